use serde_json::json;

use crate::sandbox::{GET_USER, Sandbox};

const MAIN: &str = r###"fn main() {
    let fine = sql!("SELECT name FROM users WHERE id = $1", 1);
    let é = sql!("SELECT \"id\",\t'\u{e9}', nmae \
                  FROM users");
    let raw = rowproof::sql!(as Row, r#"
        SELECT "title" FROM psots
    "#);
}
"###;

fn faulty() -> Sandbox {
    let queries = "-- name: everyone :one\nSELECT name FROM users;\n\n-- name: twice\nSELECT id, id FROM users;\n";
    Sandbox::with(&[("src/main.rs", MAIN), ("queries/a.sql", queries)])
}

#[test]
fn findings_point_into_query_files_and_literals() {
    insta::assert_snapshot!(faulty().run(&["check"]).exits(1).transcript());
}

#[test]
fn json_has_a_line_for_each_finding() {
    let lines = faulty().run(&["check", "--format", "json"]).exits(1).json_lines();
    let places: Vec<_> = lines
        .iter()
        .map(|l| json!([l["severity"], l["file"], l["line"], l["column"], l["end_column"]]))
        .collect();
    let expected = json!([
        ["warning", "queries/a.sql", 1, 19, 23],
        ["error", "queries/a.sql", 5, 12, 14],
        ["error", "src/main.rs", 3, 45, 49],
        ["error", "src/main.rs", 6, 29, 34],
    ]);
    assert_eq!(json!(places), expected);
}

#[test]
fn a_clean_project_prints_only_a_summary() {
    let sandbox =
        Sandbox::with(&[("queries/a.sql", GET_USER), ("src/lib.rs", r#"sql!("SELECT 1")"#)]);
    let ran = sandbox.run(&["check"]).exits(0);
    assert_eq!(ran.stdout, "");
    assert_eq!(ran.stderr, "checked 1 named query and 1 sql! call: 0 errors, 0 warnings\n");
}

#[test]
fn warnings_alone_do_not_fail() {
    let sandbox = Sandbox::with(&[("src/lib.rs", r#"sql!("SELECT name FROM users WHERE false")"#)]);
    assert_eq!(
        sandbox.run(&["check", "--format", "json"]).exits(0).json_lines()[0]["code"],
        "no-rows"
    );
}

#[test]
fn positions_are_the_same_in_a_file_saved_on_windows() {
    let sandbox = Sandbox::with(&[]);
    let text = "\u{feff}-- name: a\r\n-- größe\r\nSELECT 'é', nmae FROM users";
    sandbox
        .write("queries/A.SQL", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let found = &sandbox.run(&["check", "--format", "json"]).exits(1).json_lines()[0];
    assert_eq!(json!([found["line"], found["column"]]), json!([3, 13]));
}
