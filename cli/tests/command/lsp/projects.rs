use serde_json::json;

use super::editor::{Editor, named};
use crate::sandbox::Sandbox;

const USES_NAME: &str = "-- name: q\nSELECT name FROM t";

fn sandbox(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::empty();
    files.iter().for_each(|(path, text)| sandbox.write(path, text));
    sandbox
}

#[test]
fn each_project_of_a_workspace_has_its_own_schema() {
    let mut editor = Editor::on(sandbox(&[
        ("a/rowproof.toml", ""),
        ("a/migrations/1.sql", "CREATE TABLE t (name text)"),
        ("a/queries/q.sql", USES_NAME),
        ("a/b/Cargo.toml", "[dependencies]\nrowproof = '1'"),
        ("a/b/migrations/1.sql", "CREATE TABLE t (id int)"),
        ("a/b/src/lib.rs", "sql!(\"SELECT name, id FROM t\")"),
        ("broken/rowproof.toml", "= ="),
        ("foreign/Cargo.toml", "[dependencies]\ndiesel = '2'"),
        ("foreign/migrations/1.sql", "CREATE TABLE `t` ()"),
    ]));
    editor.edit("foreign/migrations/1.sql", "CREATE TABLE `t` ()");
    assert_eq!(editor.findings("a/queries/q.sql"), [""; 0]);
    assert_eq!(editor.findings("a/b/src/lib.rs"), ["unknown-column name"]);
    assert_eq!(editor.diagnostics("broken/rowproof.toml")[0]["code"], "invalid-config");
    assert_eq!(editor.findings("foreign/migrations/1.sql"), [""; 0]);

    editor.sandbox.write("c/queries/q.sql", USES_NAME);
    editor.sandbox.write("c/rowproof.toml", "schema = '../a/b/migrations'");
    editor.await_codes("c/queries/q.sql", &["unknown-column"]);
    std::fs::remove_file(editor.sandbox.path("c/rowproof.toml")).unwrap();
    editor.await_codes("c/queries/q.sql", &[]);
}

#[test]
fn projects_can_share_their_migrations() {
    let config = "schema = '../db'";
    let mut editor = Editor::on(sandbox(&[
        ("db/1.sql", "CREATE TABLE t (name text)"),
        ("a/rowproof.toml", config),
        ("a/queries/a.sql", USES_NAME),
        ("b/rowproof.toml", config),
        ("b/queries/b.sql", USES_NAME),
    ]));
    let found = editor.ask("references", "db/1.sql", "CREATE TABLE t (▌name text)");
    assert_eq!(
        editor.lines(&found),
        ["a.sql: SELECT «name» FROM t", "b.sql: SELECT «name» FROM t"]
    );
    editor.edit("db/1.sql", "CREATE TABLE t (id int); DROP TABLE no");
    assert_eq!(editor.findings("db/1.sql"), ["unknown-table no"]);
    assert_eq!(editor.findings("a/queries/a.sql"), ["unknown-column name"]);
    assert_eq!(editor.findings("b/queries/b.sql"), ["unknown-column name"]);
}

#[test]
fn migrations_at_the_top_of_a_workspace_have_the_dialect_of_the_crate_that_uses_them() {
    let migration = "CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT)";
    for manifest in ["", "[workspace]\n[workspace.dependencies]\nrowproof = '1'"] {
        let mut editor = Editor::on(sandbox(&[
            ("Cargo.toml", manifest),
            ("migrations/1.sql", migration),
            ("db/rowproof.toml", "dialect = 'sqlite'\nschema = '../migrations'"),
            ("db/queries/q.sql", USES_NAME),
        ]));
        editor.edit("migrations/1.sql", migration);
        assert_eq!(editor.findings("migrations/1.sql"), [""; 0], "{manifest}");
        assert_eq!(editor.findings("db/queries/q.sql"), ["unknown-column name"]);
    }
}

#[test]
fn projects_come_and_go_with_folders_and_with_open_files() {
    let files =
        [("a/rowproof.toml", ""), ("a/migrations/1.sql", ""), ("a/queries/q.sql", USES_NAME)];
    let mut editor = Editor::spawn(sandbox(&files), &[]);
    editor.request("initialize", json!({ "rootUri": null, "capabilities": {} }));
    let folder = json!([{ "uri": editor.uri("a"), "name": "a" }]);
    for (added, removed, expected) in [(&folder, &json!([]), 1), (&json!([]), &folder, 0)] {
        let event = json!({ "event": { "added": added, "removed": removed } });
        editor.notify("workspace/didChangeWorkspaceFolders", event);
        assert_eq!(editor.findings("a/queries/q.sql").len(), expected);
    }
    editor.edit("a/migrations/1.sql", "");
    assert_eq!(editor.findings("a/queries/q.sql"), ["unknown-table t"]);
}

#[test]
fn flags_stand_in_for_the_configuration() {
    let files = [("db.sql", "CREATE TABLE t (id int)"), ("queries/q.sql", USES_NAME)];
    let mut editor = Editor::spawn(sandbox(&files), &["--stdio", "--schema", "db.sql"]);
    editor.initialize(json!({}));
    assert_eq!(editor.findings("queries/q.sql"), ["unknown-column name"]);
}

#[cfg(unix)]
#[test]
fn a_file_keeps_the_name_by_which_the_editor_knows_it() {
    let sandbox =
        sandbox(&[("real/migrations/1.sql", "DROP TABLE no"), ("real/queries/q.sql", "")]);
    std::os::unix::fs::symlink("real", sandbox.path("link")).unwrap();
    let mut editor = Editor::spawn(sandbox, &[]);
    editor.request("initialize", json!({ "rootUri": editor.uri("link"), "capabilities": {} }));
    editor.edit("link/queries/q.sql", &named("SELECT no"));
    assert_eq!(editor.findings("link/queries/q.sql"), ["unknown-column no"]);
    assert_eq!(editor.findings("link/migrations/1.sql"), ["unknown-table no"]);
}
