use serde_json::json;

use crate::sandbox::{GET_USER, Ran, Sandbox};

const QUERIES: &str = "\
-- name: titles
SELECT u.email, p.title, 1 AS \"n?\"
FROM users u LEFT JOIN posts p ON p.author = u.id;

-- name: set_bio
UPDATE users SET bio = $2 WHERE id = $1;
";

#[test]
fn json_has_the_promised_shape() {
    let ran = Sandbox::with(&[("queries/a.sql", GET_USER)])
        .run(&["describe", "--format", "json"])
        .exits(0);
    let expected = json!({
        "name": "get_user",
        "cardinality": "at_most_one",
        "params": [{"name": "id", "type": "int8", "nullable": false}],
        "columns": [
            {"name": "name", "type": "text", "nullable": false},
            {"name": "bio", "type": "text", "nullable": true},
        ],
        "diagnostics": [],
    });
    assert_eq!(ran.json_lines(), [expected]);
    assert_eq!(ran.stderr, "");
}

#[test]
fn json_reports_the_analysis_before_any_override() {
    let sql = r#"SELECT email AS "n!", email AS "n!" FROM users"#;
    let ran = Sandbox::with(&[]).run(&["describe", "--format", "json", "-e", sql]).exits(0);
    let column = json!({"name": "n!", "type": "text", "nullable": true, "domain": "email"});
    assert_eq!(ran.json_lines()[0]["columns"], json!([column, column]));
}

#[test]
fn every_query_gets_its_line_whatever_is_wrong_with_the_rest() {
    let queries = format!(
        "SELECT 0;\n-- name: quote\nSELECT 'a;\n-- name: empty\n-- name: typo\nSELECT 'é', nmae FROM users;\n{GET_USER}{GET_USER}"
    );
    let sandbox = Sandbox::with(&[
        ("q.sql", &queries),
        ("migrations/2_bad.sql", "ALTER TABLE nowhere ADD a int"),
    ]);
    let ran = sandbox.run(&["describe", "q.sql", "--format", "json"]).exits(1);
    let lines = ran.json_lines();
    let brief = |line: &serde_json::Value| {
        json!([line["name"], line["cardinality"], line["diagnostics"][0]["code"]])
    };
    let expected = json!([
        ["quote", null, "syntax"],
        ["empty", null, "missing-statement"],
        ["typo", null, "unknown-column"],
        ["get_user", "at_most_one", null],
        ["get_user", null, "duplicate-query"],
    ]);
    assert_eq!(json!(lines.iter().map(brief).collect::<Vec<_>>()), expected);
    let typo = &lines[2]["diagnostics"][0];
    assert_eq!(json!([typo["sqlstate"], typo["line"], typo["column"]]), json!(["42703", 6, 13]));
    assert!(
        ran.stderr.contains("migrations/2_bad.sql:1:13") && ran.stderr.contains("q.sql:1:1"),
        "{ran:?}"
    );
}

#[test]
fn human_output() {
    let sandbox = Sandbox::with(&[("queries/a.sql", GET_USER), ("queries/b.sql", QUERIES)]);
    insta::assert_snapshot!(sandbox.run(&["describe"]).transcript());
}

#[test]
fn explain_gives_reasons_and_the_algebra() {
    let sandbox = Sandbox::with(&[("queries/b.sql", QUERIES)]);
    let human = sandbox.run(&["describe", "--explain"]).exits(0).stdout;
    assert!(human.contains("(at 3:14)"), "the place of the LEFT JOIN: {human}");
    let line = &sandbox.run(&["describe", "--explain", "--format", "json"]).json_lines()[0];
    for text in [&line["algebra"], &line["cardinality_reason"], &line["columns"][1]["null_reason"]]
    {
        let text = text.as_str().unwrap();
        assert!(!text.is_empty() && text.lines().all(|part| human.contains(part)), "{text}");
    }
}

#[test]
fn flags_stand_in_for_the_configuration() {
    let sandbox = Sandbox::empty();
    sandbox.write("a.sql", "CREATE TABLE t (a int)");
    sandbox.write("b.sql", "ALTER TABLE t ADD b text");
    let flags = ["--schema", "a.sql", "describe", "--schema", "b.sql", "--dialect", "postgres"];
    let ran = sandbox
        .run(&[&flags[..], &["--format", "json", "-e", "-- all\nSELECT * FROM t"]].concat())
        .exits(0);
    assert_eq!(ran.json_lines()[0]["columns"][1]["name"], "b");
}

#[test]
fn the_project_is_found_from_below_or_named() {
    let sandbox = Sandbox::with(&[("queries/a.sql", GET_USER), ("src/deep/mod.rs", "")]);
    let below =
        Ran::from(sandbox.command(&["describe"]).current_dir(sandbox.path("src/deep"))).exits(0);
    assert!(below.stdout.starts_with("get_user (../../queries/a.sql:1:10)"), "{below:?}");
    let named = Sandbox::empty()
        .run(&["describe", "--project", sandbox.path("").to_str().unwrap()])
        .exits(0);
    assert!(named.stdout.starts_with("get_user"), "{named:?}");
}

#[test]
fn what_keeps_it_from_running_exits_2() {
    let sandbox = Sandbox::with(&[("typo/rowproof.toml", "shema = 'db'\n")]);
    let runs = [
        sandbox.run(&["describe", "--dialect", "sqlit"]),
        sandbox.run(&["describe", "--schema", "nowhere"]),
        sandbox.run(&["describe", "--project", "nowhere"]),
        sandbox.run(&["describe", "--project", "typo"]),
        sandbox.run(&["describe", "nothing.sql"]),
    ];
    insta::assert_snapshot!(runs.map(|ran| ran.exits(2).transcript()).concat());
}
