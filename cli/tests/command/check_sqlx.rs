//! `check` on crates that are written for sqlx.

use serde_json::json;

use crate::sandbox::Sandbox;

const MANIFEST: (&str, &str) = ("Cargo.toml", "[package]\n[dependencies]\nsqlx = '0.9'");
const JOINED: &str = "SELECT u.name, p.title FROM users u LEFT JOIN posts p ON p.author = u.id";

fn findings(sandbox: &Sandbox, status: i32) -> Vec<String> {
    sandbox.run(&["check", "--format", "json"]).exits(status).findings()
}

fn saved(sql: &str, nullable: &[bool]) -> serde_json::Value {
    json!({ "db_name": "PostgreSQL", "query": sql, "describe": { "nullable": nullable } })
}

#[test]
fn each_macro_is_read_with_its_place() {
    let calls = r##"use sqlx::{query_scalar as one, Row};
use other::query_as_unchecked;
sqlx::query!("SELECT a");
query_as!(Pair<A, B>, r#"SELECT b"#, x);
one!("SELECT id, " + "c FROM users");
::sqlx::query_unchecked!["SELECT d"];
query_file_as!(User, "queries/user.sql", 1);
query_file!("queries/missing.sql");
query!(r#"SELECT count(*) AS "n!" FROM users WHERE id = $1"#, 1);
query_as_unchecked!(User, "not sqlx's"); other::query!("nor this"); sqlx::query("no macro");
"##;
    let file = ("queries/user.sql", "-- One user.\nSELECT e FROM users;\n");
    assert_eq!(
        findings(&Sandbox::with(&[MANIFEST, ("src/lib.rs", calls), file]), 1),
        [
            "error unreadable-file src/lib.rs:8:13",
            "error unknown-column src/lib.rs:3:22",
            "error unknown-column src/lib.rs:4:33",
            "error unknown-column src/lib.rs:5:23",
            "error unknown-column src/lib.rs:6:34",
            "error unknown-column queries/user.sql:2:8",
            "warning needless-override src/lib.rs:9:18",
        ]
    );
}

#[test]
fn a_bare_name_is_not_sqlx_in_a_crate_without_it() {
    assert!(findings(&Sandbox::with(&[("src/lib.rs", r#"query!("{ graph }")"#)]), 0).is_empty());
}

#[test]
fn a_column_that_sqlx_took_for_non_null_is_an_error_unless_it_has_room_for_null() {
    let cases = [
        ("query!(", "p.title", true),
        ("query!(", r#"p.title AS "t: Title""#, true),
        ("query!(", r#"p.title AS "t!""#, false),
        ("query!(", r#"p.title AS "t: Option<Title>""#, false),
        ("query_as!(T, ", r#"p.title AS "t: _""#, false),
        ("query_as_unchecked!(T, ", "p.title", false),
    ];
    for (call, column, is_missed) in cases {
        let sql = JOINED.replace("p.title", column);
        let (code, file) = (format!("{call}\n{sql:?})"), saved(&sql, &[false, false]).to_string());
        let sandbox =
            Sandbox::with(&[MANIFEST, ("src/lib.rs", &code), (".sqlx/query-1.json", &file)]);
        let expected = if is_missed { vec!["error missed-null src/lib.rs:2:17"] } else { vec![] };
        assert_eq!(findings(&sandbox, is_missed.into()), expected, "{code}");
    }
}

#[test]
fn what_was_saved_for_no_call_gives_warnings() {
    let old = json!({ "db": "PostgreSQL", "1": saved(JOINED, &[false, false]), "2": saved("SELECT bio FROM users", &[true]) });
    let files = [MANIFEST, ("sqlx-data.json", &old.to_string()), (".sqlx/query-1.json", "{")];
    let ran = Sandbox::with(&files).run(&["check", "--format", "json"]).exits(0);
    let codes: Vec<_> = ran.json_lines().iter().map(|found| found["code"].clone()).collect();
    assert_eq!(codes, ["unreadable-file", "missed-null"]);
    assert!(ran.stderr.contains("2 other queries saved by sqlx"), "{}", ran.stderr);
}

#[test]
fn a_member_finds_the_schema_that_sqlx_would_have_run_on() {
    let sandbox = Sandbox::empty();
    sandbox.write("Cargo.toml", "[workspace]\nmembers = ['api', 'db', 'jobs']");
    for member in ["api", "db", "jobs"] {
        sandbox.write(&format!("{member}/Cargo.toml"), MANIFEST.1);
    }
    sandbox.write("db/migrations/1.sql", "CREATE TABLE users (name text)");
    sandbox.write("api/src/lib.rs", r#"query!("SELECT name FROM users")"#);
    sandbox.write(".sqlx/query-1.json", saved("SELECT name FROM users", &[false]).to_string());
    sandbox.write("jobs/steps/1.sql", "CREATE TABLE jobs (id int)");
    sandbox.write("jobs/src/lib.rs", r#"sqlx::migrate!("./steps"); query!("SELECT id FROM jobs")"#);
    assert_eq!(findings(&sandbox, 1), ["error missed-null api/src/lib.rs:1:16"]);
    let alone = sandbox.run(&["check", "--format", "json", "--project", "api"]).exits(1);
    assert_eq!(alone.findings(), findings(&sandbox, 1));

    sandbox.write("jobs/migrations/1.sql", "CREATE TABLE jobs (id int)");
    let unclear = sandbox.run(&["check"]).exits(2).stderr;
    assert!(unclear.contains("which schema serves the queries of api/Cargo.toml"), "{unclear}");
}
