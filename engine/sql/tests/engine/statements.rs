//! Prepared statements, portals, and the fields of errors.

use rowproof_engine::{Status, Value};

use crate::client::{Client, database};

#[test]
fn parameters_take_declared_types_or_those_of_their_places() {
    let mut conn = database("CREATE TABLE t (a int, b varchar(3))").connect();
    let statement = conn.prepare("SELECT b FROM t WHERE a = $1 AND b = $2", &[20]).unwrap();
    assert_eq!(
        statement.params().iter().map(|ty| ty.name()).collect::<Vec<_>>(),
        ["bigint", "text"]
    );
    assert_eq!(statement.columns().unwrap()[0].ty.modifier(), [3]);
    assert_eq!(conn.start(&statement, &[]).unwrap_err().code(), "08P01");
    let windowed = "SELECT rank() OVER (ORDER BY $1::int8) FROM t WHERE a = $1";
    assert_eq!(conn.prepare(windowed, &[]).unwrap().params()[0].name(), "integer");
    assert_eq!(conn.prepare("SELECT $2::int", &[]).unwrap_err().code(), "42P18");
    assert_eq!(conn.prepare("SELECT 1; SELECT 2", &[]).unwrap_err().code(), "42601");
    assert!(conn.prepare("-- nothing", &[]).unwrap().is_empty());
}

#[test]
fn a_prepared_statement_follows_other_connections_definitions() {
    let db = database("CREATE TYPE e AS ENUM ('a'); CREATE TABLE t (x e)");
    let mut conn = db.connect();
    let insert = conn.prepare("INSERT INTO t VALUES ($1)", &[]).unwrap();
    assert_eq!(conn.query("TABLE t", &[]).unwrap().len(), 0);
    Client::new(&db).run("ALTER TYPE e ADD VALUE 'b'; ALTER TABLE t ADD y int DEFAULT 7");
    let label = conn.parameter_types(&insert).unwrap()[0].parse("b", conn.values()).unwrap();
    assert_eq!(conn.start(&insert, std::slice::from_ref(&label)).unwrap().tag(), "INSERT 0 1");
    assert_eq!(conn.query("TABLE t", &[]).unwrap(), [[label, Value::Int(7)]]);
}

#[test]
fn a_portal_keeps_its_snapshot_and_ends_with_its_transaction() {
    let mut conn = database("CREATE TABLE t AS SELECT generate_series(1, 3) AS a").connect();
    conn.execute_batch("BEGIN").unwrap();
    let statement = conn.prepare("TABLE t", &[]).unwrap();
    let mut portal = conn.start(&statement, &[]).unwrap();
    conn.execute_batch("DELETE FROM t").unwrap();
    assert!(conn.next(&mut portal).unwrap());
    assert_eq!((portal.row(), conn.status()), (&[Value::Int(1)][..], Status::InTransaction));
    conn.execute_batch("COMMIT").unwrap();
    assert_eq!(conn.next(&mut portal).unwrap_err().code(), "34000");
}

#[test]
fn a_cancel_stops_the_running_statement_only() {
    let mut conn = database("").connect();
    let handle = conn.cancel_handle();
    std::thread::scope(|scope| {
        let sleeper = scope.spawn(|| conn.execute_batch("SELECT pg_sleep(60)"));
        while !sleeper.is_finished() {
            handle.cancel();
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        assert_eq!(sleeper.join().unwrap().unwrap_err().code(), "57014");
    });
    handle.cancel();
    conn.execute_batch("SELECT pg_sleep(0.001)").unwrap();
}

#[test]
fn errors_name_their_place() {
    let mut conn = database("CREATE TABLE t (a int NOT NULL, b text, UNIQUE (a, b))").connect();
    let error = conn.execute_batch("INSERT INTO t VALUES (1, 'x'), (1, 'x')").unwrap_err();
    assert_eq!(
        [error.schema(), error.table(), error.constraint(), error.detail()].map(Option::unwrap),
        ["public", "t", "t_a_b_key", "Key (a, b)=(1, x) already exists."]
    );
    assert_eq!(
        conn.execute_batch("INSERT INTO t (b) VALUES ('x')").unwrap_err().column(),
        Some("a")
    );
    assert_eq!(conn.execute_batch("SELECT 1; SELECT c FROM t").unwrap_err().position(), Some(17));
}

#[test]
fn changed_settings_are_reported_once() {
    let mut conn = database("").connect();
    assert!(conn.changed_settings().contains(&("TimeZone", "UTC".to_owned())));
    conn.execute_batch("SET application_name = shop; SET work_mem = 64").unwrap();
    assert_eq!(conn.changed_settings(), [("application_name", "shop".to_owned())]);
    assert_eq!(conn.changed_settings(), []);
}
