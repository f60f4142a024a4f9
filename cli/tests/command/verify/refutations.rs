//! Wrong overrides and wrong proofs are found, shrunk and shown.

use rowproof_verify::database::Backend;

use super::{assert_all_verified, lines, project, replay, scratch, verdicts, verify};
use crate::sandbox::Sandbox;

const SCHEMA: &str = "
    CREATE TABLE users (id integer PRIMARY KEY, name varchar(20) NOT NULL, bio text, age integer);
    CREATE TABLE posts (
        id integer PRIMARY KEY, author integer NOT NULL, state varchar(10) NOT NULL, title text,
        FOREIGN KEY (author) REFERENCES users (id), CHECK (state <> 'live' OR title IS NOT NULL)
    );";

#[test]
fn a_forced_nullable_column_is_refuted() {
    let query = "-- name: get_bio\nSELECT bio AS \"bio!\" FROM users WHERE name = $1;";
    let ran = Sandbox::with(&[("queries/users.sql", query)]).run(&["verify"]).exits(1);
    let lines: Vec<&str> = lines(&ran.stdout).collect();
    assert_eq!(lines.len(), 4, "{}", ran.transcript());
    assert_eq!(lines[0], "contradicted  get_bio (queries/users.sql:1)");
    assert_eq!(lines[1], "-- column bio! is NULL, but its `!` says that it never is");
    let name = lines[3].strip_prefix("-- arguments: $1 = ").unwrap();
    assert_eq!(lines[2], format!("INSERT INTO users (id, name, bio) VALUES (1, {name}, NULL);"));
    assert!(ran.stderr.ends_with("0 verified, 1 contradicted, 0 not verified\n"), "{}", ran.stderr);
}

/// Each needs another kind of trouble, and this many rows.
const WRONG_OVERRIDES: [(&str, usize); 9] = [
    ("SELECT bio AS \"x!\" FROM users WHERE name = :name", 1),
    ("SELECT max(id) AS \"x!\" FROM users", 0),
    ("SELECT p.id AS \"x!\" FROM users u LEFT JOIN posts p ON p.author = u.id WHERE u.id = :id", 1),
    ("SELECT (SELECT max(id) FROM posts WHERE author = u.id) AS \"x!\" FROM users u", 1),
    ("SELECT nullif(name, '') AS \"x!\" FROM users", 1),
    ("SELECT CASE WHEN name <> 'root' THEN 1 END AS \"x!\" FROM users", 1),
    ("SELECT title AS \"x!\" FROM posts WHERE state = 'draft' AND author IN (:ids...)", 2),
    (
        "SELECT u.bio AS \"x!\" FROM posts p JOIN users u ON u.id = p.author WHERE p.state = 'live' AND u.age BETWEEN 41 AND 42 AND u.name LIKE 'x_z%'",
        2,
    ),
    ("SELECT lag(id) OVER (ORDER BY id) AS \"x!\" FROM users", 1),
];

fn refutes_wrong_overrides(backend: Backend) {
    let quote = if backend == Backend::Mysql { "`" } else { "\"" };
    let queries = WRONG_OVERRIDES.map(|(sql, _)| sql.replace('"', quote));
    let ran = verify(backend, SCHEMA, &queries.join("\n")).exits(1);
    assert_eq!(verdicts(&ran), ["contradicted"; 9], "{}", ran.transcript());
    let mut connection = scratch(backend);
    connection.script(SCHEMA).unwrap();
    for ((sql, (_, size)), report) in queries.iter().zip(WRONG_OVERRIDES).zip(ran.json_lines()) {
        let case = &report["cases"][0];
        assert_eq!(case["statements"].as_array().unwrap().len(), size, "{report}");
        assert!(replay(&mut connection, sql, case).rows.contains(&vec![None]), "{report}");
    }
}

/// The migration misleads the analyzer, so that its proofs are wrong.
fn refutes_wrong_proofs(backend: Backend) {
    let schema = "
        CREATE TABLE users (id int PRIMARY KEY, name text NOT NULL, email text NOT NULL, age int);
        CREATE TABLE posts (id int PRIMARY KEY, author int NOT NULL);
        -- rowproof: ignore
        ALTER TABLE users ALTER name DROP NOT NULL, ALTER age TYPE bigint;
        -- rowproof: assume CREATE UNIQUE INDEX ON users (email);
        -- rowproof: assume ALTER TABLE posts ADD FOREIGN KEY (author) REFERENCES users;";
    let queries = [
        "SELECT name FROM users",
        "SELECT id FROM users WHERE email = :email",
        "SELECT u.id FROM posts p LEFT JOIN users u ON u.id = p.author",
        "SELECT age FROM users",
    ];
    let ran = verify(backend, schema, &queries.join("\n")).exits(1);
    let cases: Vec<_> = ran.json_lines().iter().map(|line| line["cases"][0].clone()).collect();
    let found: Vec<_> = cases.iter().map(|case| case["contradictions"][0].as_str()).collect();
    let expected = [
        "column name is NULL, but was proved never to be",
        "it returns 2 rows, but was proved to return at_most_one",
        "column id is NULL, but was proved never to be",
        "column age is int8, but the proof has int4",
    ];
    assert_eq!(found, expected.map(Some), "{}", ran.transcript());
    let mut connection = scratch(backend);
    connection.script(schema).unwrap();
    let mut rows = |at: usize| replay(&mut connection, queries[at], &cases[at]).rows;
    assert_eq!((rows(0), rows(1).len(), rows(2)), (vec![vec![None]], 2, vec![vec![None]]));
}

#[test]
fn wrong_overrides_and_proofs_are_refuted() {
    refutes_wrong_overrides(Backend::Engine);
    refutes_wrong_overrides(Backend::Sqlite);
    refutes_wrong_proofs(Backend::Engine);
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn wrong_overrides_and_proofs_are_refuted_on_postgres() {
    refutes_wrong_overrides(Backend::Postgres);
    refutes_wrong_proofs(Backend::Postgres);
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn wrong_overrides_are_refuted_on_mysql() {
    refutes_wrong_overrides(Backend::Mysql);
}

#[test]
fn a_json_member_that_is_there_may_be_null() {
    let schema = "CREATE TABLE notes (id int PRIMARY KEY, body jsonb NOT NULL);";
    let query = "SELECT body ->> 'k' AS \"x!\" FROM notes WHERE body ? 'k'";
    let ran = verify(Backend::Engine, schema, query).exits(1);
    assert_eq!(verdicts(&ran), ["contradicted"], "{}", ran.transcript());
}

#[test]
fn right_overrides_stand() {
    let queries = "
        SELECT title AS \"x!\" FROM posts WHERE state = 'live'
        SELECT (SELECT max(name) FROM users WHERE id = p.author) AS \"x!\" FROM posts p
        SELECT bio AS \"x?\", name AS \"y?\" FROM users";
    assert_all_verified(Backend::Engine, SCHEMA, queries);
}

#[test]
fn what_shows_nothing_is_not_verified() {
    let queries = "
        SELECT id FROM users WHERE md5(name) = name
        DELETE FROM users WHERE md5(name) = name
        SELECT 1 / (id - id) FROM users UNION ALL SELECT 1 / 0
        SELECT 1::money
        SELECT CASE WHEN bio IS NULL THEN '' ELSE ts_headline('german', bio, 'a') END FROM users
        COMMIT";
    let ran = verify(Backend::Engine, SCHEMA, queries).exits(0);
    let reasons = [
        "it never returned a row",
        "it never wrote a row",
        "it failed every time: division by zero",
        "the embedded engine cannot run it",
        "it cannot run: text search configuration",
        "it was not run",
    ];
    assert_eq!(verdicts(&ran).len(), reasons.len());
    for (verdict, reason) in verdicts(&ran).iter().zip(reasons) {
        assert!(verdict.starts_with(&format!("not_verified: {reason}")), "{verdict}");
    }
    project(Backend::Engine, SCHEMA, queries).run(&["verify", "--strict"]).exits(1);
}

#[test]
fn files_pick_the_queries_and_the_seed_picks_the_rows() {
    let sandbox = Sandbox::with(&[
        ("queries/good.sql", "-- name: good\nSELECT name FROM users;"),
        ("queries/broken.sql", "-- name: broken\nSELECT nome FROM users;"),
        ("src/main.rs", "fn f() { sql!(r#\"SELECT bio AS \"bio!\", name FROM users\"#); }"),
    ]);
    let one = sandbox.run(&["verify", "queries/good.sql"]).exits(0);
    assert_eq!(one.stdout, "verified      good (queries/good.sql:1)\n");
    let broken = sandbox.run(&["verify", "queries/broken.sql"]).exits(1);
    assert!(broken.stdout.contains("it has errors") && broken.stderr.contains("nome"));
    sandbox.run(&["verify", "queries/missing.sql"]).exits(2);

    let output = |seed: &str| sandbox.run(&["verify", "--seed", seed]).exits(1).stdout;
    let first = output("1");
    assert!(first.contains("contradicted  sql! (src/main.rs:1)"), "{first}");
    assert_eq!(first, output("1"));
    assert!(["2", "3", "4"].iter().any(|seed| output(seed) != first));
}

#[test]
fn text_that_is_read_as_a_date_may_be_none() {
    let (schema, sql) = ("CREATE TABLE t (d TEXT NOT NULL)", r#"SELECT date(d) AS "a!" FROM t"#);
    assert_eq!(verdicts(&verify(Backend::Sqlite, schema, sql).exits(1)), ["contradicted"]);
}
