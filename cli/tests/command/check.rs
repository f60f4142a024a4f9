use serde_json::json;

use crate::sandbox::{GET_USER, Ran, Sandbox};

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

/// A project in a folder of a repository, with text that each format must escape.
fn in_repository(format: &str) -> String {
    let sandbox =
        Sandbox::with(&[(".git/HEAD", ""), ("é a,b/rowproof.toml", "schema = '../migrations'")]);
    sandbox.write(
        "é a,b/queries/a.sql",
        "-- name: a\nSELECT \"{5%}\n::error::x\" FROM users;\n-- name: b\nSELECT nmae FROM users",
    );
    let mut command = sandbox.command(&["check", "--format", format]);
    Ran::from(command.current_dir(sandbox.path("é a,b/queries"))).exits(1).stdout
}

#[test]
fn github_has_one_command_for_each_finding_with_the_path_from_the_repository() {
    assert_eq!(
        in_repository("github").lines().collect::<Vec<_>>(),
        [
            r#"::error file=é a%2Cb/queries/a.sql,line=2,endLine=3,title=unknown-column::column "{5%25}%0A::error::x" does not exist"#,
            r#"::error file=é a%2Cb/queries/a.sql,line=5,endLine=5,col=8,endColumn=11,title=unknown-column::column "nmae" does not exist%0Ahelp: did you mean `name`?"#,
        ]
    );
}

#[test]
fn sarif_is_one_log_also_without_findings() {
    let log: serde_json::Value = serde_json::from_str(&in_repository("sarif")).unwrap();
    assert_eq!(log["runs"][0]["tool"]["driver"]["rules"], json!([{ "id": "unknown-column" }]));
    let region = json!({ "startLine": 2, "startColumn": 8, "endLine": 3, "endColumn": 12 });
    let file = json!({ "uri": "%C3%A9%20a%2Cb/queries/a.sql" });
    let expected = json!({
        "ruleId": "unknown-column",
        "level": "error",
        "message": { "text": "column \"{{5%}}\n::error::x\" does not exist" },
        "locations": [{ "physicalLocation": { "artifactLocation": file, "region": region } }],
    });
    assert_eq!(log["runs"][0]["results"][0], expected);

    let clean = Sandbox::with(&[]).run(&["check", "--format", "sarif"]).exits(0).json_lines();
    assert_eq!(clean[0]["runs"][0]["results"], json!([]));
}

#[test]
fn an_override_that_repeats_the_proof_is_a_warning() {
    let call =
        r##"sql!(r#"SELECT name AS "a!", bio AS "b!", name AS "c?", bio AS "d?" FROM users"#)"##;
    let ran = Sandbox::with(&[("src/lib.rs", call)]).run(&["check", "--format", "json"]).exits(0);
    assert_eq!(
        ran.findings(),
        ["warning needless-override src/lib.rs:1:16", "warning needless-override src/lib.rs:1:57"]
    );
}

fn workspace() -> Sandbox {
    let (wrong, manifest) =
        (r#"sql!("SELECT nothing")"#, "[package]\n[dependencies]\nb.path = '../../b'");
    let sandbox = Sandbox::empty();
    sandbox.write("Cargo.toml", "[workspace]\nmembers = ['crates/*']\nexclude = ['crates/old']");
    for folder in ["crates/a", "crates/old", "b", "stranger"] {
        sandbox.write(&format!("{folder}/Cargo.toml"), manifest);
        sandbox.write(&format!("{folder}/migrations/1.sql"), "CREATE TABLE t (a int)");
        sandbox.write(&format!("{folder}/src/lib.rs"), wrong);
    }
    sandbox.write("crates/plain/Cargo.toml", "[package]");
    sandbox.write("crates/plain/migrations/1.sql", "of another tool");
    sandbox.write("crates/files/Cargo.toml", "[package]");
    sandbox.write("crates/files/rowproof.toml", "schema = '../a/migrations'");
    sandbox.write("crates/files/queries/a.sql", "-- name: a\nSELECT a, b FROM t");
    sandbox
}

#[test]
fn the_root_of_a_workspace_checks_its_members_and_a_member_only_itself() {
    let check = |arguments: &[&str]| {
        workspace().run(&[&["check", "--format", "json"], arguments].concat()).exits(1).findings()
    };
    let all = ["b/src/lib.rs:1:14", "crates/a/src/lib.rs:1:14", "crates/files/queries/a.sql:2:11"];
    assert_eq!(check(&[]), all.map(|place| format!("error unknown-column {place}")));
    assert_eq!(check(&["--project", "b"]), ["error unknown-column b/src/lib.rs:1:14"]);
}

#[test]
fn a_member_without_its_schema_fails_the_run_and_hides_nothing() {
    let sandbox = workspace();
    std::fs::remove_dir_all(sandbox.path("b/migrations")).unwrap();
    let ran = sandbox.run(&["check", "--format", "json"]).exits(2);
    assert_eq!(ran.findings().len(), 2);
    assert!(ran.stderr.contains("b/migrations"), "{}", ran.stderr);
}

#[test]
fn a_migration_is_no_query_file_however_its_folder_is_spelled() {
    let sandbox = Sandbox::with(&[("rowproof.toml", "queries = '.'"), ("a.sql", GET_USER)]);
    assert!(sandbox.run(&["check"]).exits(0).stderr.starts_with("checked 1 named query"));
}
