//! COPY's formats. The same cases are put to PostgreSQL, with random ones beside them.

use std::io::{Read, Write};

use rowproof_engine::{Connection, Result};

use crate::client::database;

const TABLE: &str = "CREATE TEMP TABLE t (n serial, a text DEFAULT 'd', b text)";
const ROWS: &str = "COPY (SELECT a, b FROM t ORDER BY n) TO STDOUT";

/// Options, data, and the rows in the text format or else the SQLSTATE.
const CASES: &[(&str, &str, &str)] = &[
    ("FREEZE off", "a\t\\N\n\\\\N\t\n", "a\t\\N\n\\\\N\t\n"),
    ("FORMAT text", "\\101\\x42\\xg\\q\t\\t\\\n\\b", "ABxgq\t\\t\\n\\b\n"),
    ("FORMAT text", "a\tb\r\n\\.\r\nnothing", "a\tb\n"),
    ("FORMAT text", "a\tb\nc\td\r\n", "22P04"),
    ("FORMAT text", "a\tb\\.\n", "22P04"),
    ("FORMAT text", "a\n", "22P04"),
    ("FORMAT text", "a\tb\tc\n", "22P04"),
    ("FORMAT text", "\\377\tb\n", "22021"),
    ("DELIMITER '|', NULL '', DEFAULT '?'", "?|\n\\||x\n", "d\t\\N\n|\tx\n"),
    ("FORMAT csv", ",\"\"\n\"a,\"\"\n\"b, c\n\\.,\n", "\\N\t\na,\"\\nb\t c\n\\\\.\t\\N\n"),
    ("FORMAT csv, QUOTE '''', ESCAPE '\\'", "'\\'\\\\\\x',\"\n", "'\\\\\\\\x\t\"\n"),
    ("FORMAT csv, FORCE_NOT_NULL (a), FORCE_NULL (b)", ",\"\"\n", "\t\\N\n"),
    ("FORMAT csv, HEADER", "\"x\ny\"\n1,2", "1\t2\n"),
    ("FORMAT csv, HEADER match", "b,a\n", "22P04"),
    ("FORMAT csv", "a,\"b\n", "22P04"),
    ("QUOTE 'x'", "", "0A000"),
    ("FORMAT binary", "nonsense", "22P04"),
];

const OUTPUTS: &[&str] = &[
    "FORMAT text, HEADER, DELIMITER ','",
    "FORMAT csv, HEADER",
    "FORMAT csv, NULL 'a', ESCAPE '\\', FORCE_QUOTE (b)",
    "FORMAT binary",
];

fn copy_in(conn: &mut Connection, options: &str, data: &[u8]) -> Result<()> {
    conn.execute_batch("DELETE FROM t")?;
    let statement = conn.prepare(&format!("COPY t (a, b) FROM STDIN ({options})"), &[])?;
    let mut portal = conn.start(&statement, &[])?;
    data.chunks(3).try_for_each(|piece| conn.copy_data(&mut portal, piece))?;
    conn.copy_done(&mut portal)?;
    conn.sync()
}

fn copy_out(conn: &mut Connection, options: &str) -> Vec<u8> {
    let pieces = conn.query(&format!("{ROWS} ({options})"), &[]).unwrap();
    pieces.iter().flat_map(|piece| piece[0].as_bytes().unwrap()).copied().collect()
}

fn answer(conn: &mut Connection, options: &str, data: &str) -> String {
    match copy_in(conn, options, data.as_bytes()) {
        Ok(()) => String::from_utf8(copy_out(conn, "FORMAT text")).unwrap(),
        Err(error) => error.code().to_owned(),
    }
}

fn connect() -> Connection {
    let mut conn = database("").connect();
    conn.execute_batch(TABLE).unwrap();
    conn
}

#[test]
fn data_is_read_by_its_format_and_comes_back_from_every_other() {
    let mut conn = connect();
    for (options, data, wanted) in CASES {
        assert_eq!(answer(&mut conn, options, data), *wanted, "{options} {data:?}");
        let rows = copy_out(&mut conn, "FORMAT text");
        for output in OUTPUTS {
            let data = copy_out(&mut conn, output);
            copy_in(&mut conn, &output.replace(", FORCE_QUOTE (b)", ""), &data).unwrap();
            assert_eq!(copy_out(&mut conn, "FORMAT text"), rows, "{output}");
        }
    }
}

#[test]
fn a_bad_value_is_placed_and_nothing_is_kept() {
    let mut conn =
        database("CREATE DOMAIN d AS int CHECK (VALUE > 0); CREATE TABLE t (a text, b d)")
            .connect();
    let error = copy_in(&mut conn, "FREEZE", b"x\t1\ny\t0\n").unwrap_err();
    assert_eq!((error.code(), error.context()), ("23514", Some("COPY t, line 2, column b")));
    assert_eq!(conn.query("TABLE t", &[]).unwrap().len(), 0);
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn postgres_reads_and_writes_the_same() {
    let url = std::env::var("ROWPROOF_TEST_POSTGRES").expect("ROWPROOF_TEST_POSTGRES is set");
    let (mut conn, mut random) = (connect(), fastrand::Rng::with_seed(1));
    let pieces = ["a", "N", "1", "x", "\\", "\"", "\"", ",", "\t", "\n", "\r", " "];
    let mut cases: Vec<_> = CASES.iter().map(|case| (case.0, case.1.to_owned())).collect();
    for _ in 0..300 {
        let (options, delimiter) = [("FORMAT text", "\t"), ("FORMAT csv", ",")][random.usize(..2)];
        let mut field = || {
            (0..random.u8(..5)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>()
        };
        cases.push((options, format!("{}{delimiter}{}\n", field(), field())));
    }
    let connect = || {
        let mut server = postgres::Client::connect(&url, postgres::NoTls).unwrap();
        server.batch_execute(TABLE).map(|()| server).unwrap()
    };
    let mut server = connect();
    for (options, data) in cases {
        server.batch_execute("DELETE FROM t").unwrap();
        let theirs = server.copy_in(&format!("COPY t (a, b) FROM STDIN ({options})")).and_then(
            |mut sink| {
                sink.write_all(data.as_bytes()).unwrap();
                sink.finish()
            },
        );
        let theirs = theirs.err().map(|error| error.code().unwrap().code().to_owned());
        let ours = copy_in(&mut conn, options, data.as_bytes()).err().map(|error| error.code());
        assert_eq!(ours, theirs.as_deref(), "{options} {data:?}");
        if theirs.is_some_and(|code| code == "0A000") {
            // The driver loses its place when COPY fails before it begins.
            server = connect();
        }
        for output in OUTPUTS {
            let mut theirs = Vec::new();
            server
                .copy_out(&format!("{ROWS} ({output})"))
                .unwrap()
                .read_to_end(&mut theirs)
                .unwrap();
            assert_eq!(copy_out(&mut conn, output), theirs, "{options} {data:?} as {output}");
        }
    }
}
