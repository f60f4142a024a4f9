//! The simple and the extended protocol, and COPY.

use crate::client::{Client, PASSWORD, serve};

#[test]
fn a_script_is_one_transaction() {
    let server = serve(1);
    let mut client = Client::connect(&server);
    for (sql, answers) in [
        (" -- nothing", "I Z(I)"),
        ("SELECT 1; SELECT 'a'", "T D(1) C(SELECT 1) T D(a) C(SELECT 1) Z(I)"),
        ("DELETE FROM t; SELECT 'é', nope", "C(DELETE 3) E(42703 28) Z(I)"),
        ("INSERT INTO t VALUES (1)", "E(23505 t_pkey) Z(I)"),
        ("SELECT $1", "E(42P02) Z(I)"),
        ("COMMIT", "N(25P01) C(COMMIT) Z(I)"),
        ("BEGIN; SET application_name = 'x'", "C(BEGIN) C(SET) S(application_name=x) Z(T)"),
        ("SELECT nope", "E(42703 8) S(application_name) Z(E)"),
        ("SELECT 1", "E(25P02) Z(E)"),
        ("COMMIT", "C(ROLLBACK) Z(I)"),
        ("CREATE TABLE u (n int REFERENCES t INITIALLY DEFERRED)", "C(CREATE TABLE) Z(I)"),
        ("INSERT INTO u VALUES (9)", "E(23503 u_n_fkey) Z(I)"),
        ("SELECT 1\0; SELECT 2", "E(08P01) Z(I)"),
    ] {
        assert_eq!(client.query(sql), answers, "{sql}");
    }
    assert_eq!(client.send("Q", b"SELECT '\xff'\0").answers(), "E(22021) Z(I)");
}

#[test]
fn values_are_text_or_binary() {
    let server = serve(1);
    let mut client = Client::connect(&server);
    assert_eq!(
        client.parse("s", "SELECT $1::int2 * 2::int2").send("D", "Ss\0").sync(),
        "1 t T Z(I)"
    );
    for (format, values, answers) in [
        (0, &[&b"21"[..]][..], "2 D(42) C(SELECT 1) Z(I)"),
        (1, &[&[0, 2]], r"2 D(\x00\x04) C(SELECT 1) Z(I)"),
        (0, &[b"x"], "E(22P02) Z(I)"),
        (0, &[b"\xff"], "E(22021) Z(I)"),
        (2, &[b"1"], "E(22023) Z(I)"),
        (0, &[], "E(08P01) Z(I)"),
    ] {
        assert_eq!(client.bind("", "s", format, values).execute("", 0).sync(), answers);
    }
    assert_eq!(client.parse("s", "SELECT 1").sync(), "E(42P05) Z(I)");
    assert_eq!(client.query("DEALLOCATE s"), "C(DEALLOCATE) Z(I)");
    assert_eq!(client.bind("", "s", 0, &[]).sync(), "E(26000) Z(I)");
    assert_eq!(client.parse("", "").bind("", "", 0, &[]).execute("", 0).sync(), "1 2 I Z(I)");
}

#[test]
fn a_portal_gives_rows_in_parts_until_its_transaction_ends() {
    let server = serve(1);
    let mut client = Client::connect(&server);
    client.query("BEGIN");
    client.parse("", "SELECT n FROM t ORDER BY n").bind("p", "", 0, &[]).bind("q", "", 0, &[]);
    assert_eq!(client.execute("p", 2).sync(), "1 2 2 D(1) D(2) s Z(T)");
    client.query("DELETE FROM t; DECLARE c CURSOR FOR TABLE t");
    assert_eq!(client.send("D", "Pc\0").sync(), "T Z(T)");
    assert_eq!(client.execute("p", 2).execute("q", 1).sync(), "D(3) C(SELECT 1) D(1) s Z(T)");
    client.query("ROLLBACK; BEGIN");
    assert_eq!(client.execute("q", 1).sync(), "E(34000) Z(E)");
}

#[test]
fn an_error_undoes_and_skips_everything_up_to_sync() {
    let server = serve(1);
    let mut client = Client::connect(&server);
    client.parse("", "INSERT INTO t VALUES ($1)");
    for value in [b"4", b"1", b"5"] {
        client.bind("", "", 0, &[value]).execute("", 0);
    }
    assert_eq!(client.sync(), "1 2 C(INSERT 0 1) 2 E(23505 t_pkey) Z(I)");
    assert_eq!(client.query("SELECT count(*) FROM t"), "T D(3) C(SELECT 1) Z(I)");
}

#[test]
fn rows_arrive_before_the_query_ends() {
    let server = serve(1);
    let mut client = Client::connect(&server);
    client.send("Q", "SELECT generate_series(1, 1000000000000)\0");
    assert_eq!([(); 2].map(|()| client.receive().unwrap().0), ['T', 'D']);
}

#[test]
fn copy_goes_in_and_out() {
    let server = serve(1);
    let mut client = Client::connect(&server);
    assert_eq!(client.query("COPY t FROM STDIN"), "G");
    assert_eq!(client.send("d", "4\n1").send("d", "5\n").send("c", "").answers(), "C(COPY 2) Z(I)");
    client.query("COPY t FROM STDIN");
    assert_eq!(client.send("d", "6\n").send("f", "no\0").answers(), "E(57014) Z(I)");
    let out = client.query("COPY (SELECT n FROM t WHERE n > 3 ORDER BY n) TO STDOUT");
    assert_eq!(out, "H d(4) d(15) c C(COPY 2) Z(I)");
}

#[test]
fn the_startup_message_sets_settings() {
    let server = serve(2);
    let mut client = Client::start(&server, "options\0-c app.a=x\\ y --work-mem=1MB\0");
    assert!(client.prove(PASSWORD).contains("S(session_authorization=ada)"));
    let both = client.query("SELECT current_setting('app.a') || current_setting('work_mem')");
    assert_eq!(both, "T D(x y1MB) C(SELECT 1) Z(I)");
    assert_eq!(Client::start(&server, "nope\0on\0").prove(PASSWORD), "R E(42704)");
}
