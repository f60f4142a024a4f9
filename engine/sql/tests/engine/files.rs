//! What a database file keeps, in this release and from earlier ones.

use std::path::Path;

use rowproof_engine::{Database, Options};

use crate::client::Client;

const SCRIPT: &str = include_str!("../fixtures/version-1.sql");

/// Statements, and their rows or SQLSTATE, on the database that the script makes.
const ANSWERS: &[(&str, &str)] = &[
    ("TABLE glad", "1|Ada@x|merry|(1,2)|36|72|108|2"),
    ("TABLE store.sale", "1|1|2.50|{a,NULL}|2020-02-29 12:00:00+00"),
    ("TABLE takings", "2.50"),
    ("SELECT nextval('ticket') FROM generate_series(1, 3)", "20;30;1"),
    ("INSERT INTO customer (years) VALUES (5) RETURNING *", "2|NULL|merry|NULL|5|10|NULL"),
    (
        "INSERT INTO customer (mood) VALUES ('ok'); SELECT id FROM customer WHERE mood < 'merry'",
        "3",
    ),
    ("INSERT INTO customer (email) VALUES ('ADA@X')", "23505"),
    ("INSERT INTO customer (years) VALUES (0)", "23514"),
    ("INSERT INTO customer (id) VALUES (9)", "428C9"),
    ("INSERT INTO store.sale DEFAULT VALUES RETURNING number, cost", "2|1.00"),
    ("INSERT INTO store.sale (number, cost) VALUES (101, 2.5)", "23505"),
    ("INSERT INTO store.sale (cost) VALUES (0)", "23514"),
    ("INSERT INTO store.sale (buyer) VALUES (9)", "23503"),
    ("BEGIN; INSERT INTO store.sale (buyer) VALUES (9); ROLLBACK", ""),
    ("DELETE FROM customer; SELECT count(*), count(buyer) FROM store.sale", "2|0"),
    ("REFRESH MATERIALIZED VIEW takings; TABLE takings", "3.50"),
    ("SELECT times(4), twice(4), col_description('customer'::regclass, 6)", "8|0|in\tyears"),
    (
        "SELECT indexname FROM pg_indexes ORDER BY 1",
        "person_email_key;person_mood_idx;person_pkey;sale_expr_cost_idx;sale_tags_idx",
    ),
    ("DROP FUNCTION times", "2BP01"),
    ("DROP SEQUENCE store.numbers", "2BP01"),
    ("DROP TABLE customer CASCADE; TABLE glad", "42P01"),
];

fn open(path: &Path) -> Database {
    Database::open(path, Options::default()).unwrap()
}

#[track_caller]
fn holds_the_script(db: &Database) {
    let mut client = Client::new(db);
    assert_eq!(db.migrate(&[("1", SCRIPT)]).unwrap(), [""; 0]);
    assert_eq!(db.check().problems, [""; 0]);
    for (sql, wanted) in ANSWERS {
        assert_eq!(client.answer(sql), *wanted, "{sql}");
    }
}

#[test]
fn a_database_is_the_same_when_reopened_or_backed_up() {
    let folder = tempfile::tempdir().unwrap();
    let [path, copy, second] = ["db", "copy", "second"].map(|name| folder.path().join(name));
    let db = open(&path);
    db.migrate(&[("1", SCRIPT)]).unwrap();
    db.backup(&copy).unwrap();
    drop(db);
    holds_the_script(&open(&path));
    open(&copy).backup(&second).unwrap();
    holds_the_script(&open(&second));
    let unsaved = Database::in_memory(Options::default()).unwrap();
    unsaved.migrate(&[("1", SCRIPT)]).unwrap();
    holds_the_script(&unsaved);
}

#[test]
fn a_file_of_the_first_release_opens() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("db");
    std::fs::write(&path, include_bytes!("../fixtures/version-1.db")).unwrap();
    holds_the_script(&open(&path));
}

#[test]
fn a_crash_keeps_commits_and_draws_and_nothing_temporary() {
    let folder = tempfile::tempdir().unwrap();
    let db = open(&folder.path().join("db"));
    let mut client = Client::new(&db);
    client.run(
        "CREATE TABLE t (a serial); CREATE TEMP TABLE brief (a int); INSERT INTO t DEFAULT VALUES",
    );
    client.run("SELECT nextval('t_a_seq')");
    client.run("BEGIN; DELETE FROM t; CREATE TABLE undone ()");
    for suffix in ["", "-log"] {
        let [from, to] =
            ["db", "crashed"].map(|name| folder.path().join(format!("{name}{suffix}")));
        std::fs::copy(from, to).unwrap();
    }
    let mut client = Client::new(&open(&folder.path().join("crashed")));
    assert_eq!(client.run("INSERT INTO t DEFAULT VALUES; TABLE t"), "1;3");
    assert_eq!(client.run("SELECT tablename FROM pg_tables"), "t");
}

#[test]
fn a_check_follows_the_labels_of_a_type_that_its_column_took_later() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("db");
    Client::new(&open(&path)).run(
        "CREATE TYPE state AS ENUM ('new', 'bad');
        CREATE TABLE t (s state CHECK (s <> 'bad'));
        ALTER TYPE state RENAME TO old;
        CREATE TYPE state AS ENUM ('new', 'done', 'bad');
        ALTER TABLE t ALTER s TYPE state USING s::text::state;
        DROP TYPE old;
        ALTER TYPE state RENAME VALUE 'bad' TO 'worse'",
    );
    assert_eq!(Client::new(&open(&path)).answer("INSERT INTO t VALUES ('worse')"), "23514");
}

#[test]
fn times_in_definitions_keep_their_values_when_reopened() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("db");
    let made = Client::new(&open(&path)).run(
        "SET timezone = 'Asia/Tokyo';
        CREATE DOMAIN recent AS timestamptz DEFAULT '2020-01-01' CHECK (VALUE >= '2020-01-01');
        CREATE TABLE t (at recent, made timestamptz DEFAULT 'now');
        CREATE UNIQUE INDEX ON t (at) WHERE at >= '2020-01-01';
        CREATE VIEW v AS SELECT '{2020-01-01}'::timestamptz[];
        CREATE FUNCTION f(a timestamptz = '2020-01-02') RETURNS interval RETURN a - '2020-01-01';
        INSERT INTO t DEFAULT VALUES RETURNING extract(epoch FROM made)",
    );
    let db = open(&path);
    assert_eq!(db.check().problems, [""; 0]);
    let mut client = Client::new(&db);
    assert_eq!(client.answer("INSERT INTO t DEFAULT VALUES"), "23505");
    assert_eq!(client.run("INSERT INTO t VALUES (NULL) RETURNING extract(epoch FROM made)"), made);
    assert_eq!(client.run("TABLE v"), r#"{"2019-12-31 15:00:00+00"}"#);
    assert_eq!(client.run("SELECT f(), f('2019-12-31 15:00')"), "1 day|00:00:00");
}
