use super::editor::{Editor, MIGRATION, QUERY_FILE, RUST_FILE, named};
use crate::sandbox::GET_USER;

#[test]
fn the_exact_token_is_underlined_in_an_unsaved_buffer() {
    let mut editor = Editor::with(&[]);
    for (path, text, expected) in [
        (QUERY_FILE, "-- name: a\nSELECT nmae FROM users", &["unknown-column nmae"][..]),
        (QUERY_FILE, "-- name: a\nSELECT name FROM users", &[]),
        (
            QUERY_FILE,
            "-- name: é\r\nSELECT '😀é' AS x,\r\n'日本' AS y, nmae FROM users\r\n",
            &["unknown-column nmae"],
        ),
        (
            QUERY_FILE,
            "\u{feff}SELECT 1;\n-- name: a\nSELECT 1 +",
            &["unnamed-statement SELECT 1", "syntax +"],
        ),
        (QUERY_FILE, "-- name: a :one\nSELECT id FROM users", &["annotation-mismatch :one"]),
        (QUERY_FILE, "-- name: a\nSELECT id AS \"n!\" FROM users", &["needless-override id"]),
        (
            QUERY_FILE,
            "-- name: a\nSELECT u.id, p.id FROM users u, posts p",
            &["duplicate-column p.id"],
        ),
        (
            QUERY_FILE,
            "-- name: a\n-- name: b\nSELECT 'x\n-- name: c\nSELECT no",
            &["missing-statement a", "syntax 'x", "unknown-column no"],
        ),
        (
            RUST_FILE,
            r#"fn é() { sql!("SELECT \"name\",\t'\u{1F600}😀\n', nmae FROM users") }"#,
            &["unknown-column nmae"],
        ),
        (RUST_FILE, r#"sql!("SELECT \"nmae\" FROM users")"#, &[r#"unknown-column \"nmae\""#]),
        (
            RUST_FILE,
            "sql!(r#\"SELECT '😀',\r\n  \"nmae\" FROM users\"#)",
            &["unknown-column \"nmae\""],
        ),
        (
            RUST_FILE,
            "sql!(as User, \"SELECT id \\\r\n   FROM usrs\\\r\n \")",
            &["unknown-table usrs"],
        ),
        (
            RUST_FILE,
            "fn f( { let = ]; sql!(\"SELECT nmae FROM users\" .. }}}",
            &["unknown-column nmae"],
        ),
        (
            RUST_FILE,
            "let s = \"open;\nf(\"x\");\nsql!(r#\"SELECT no\"#);\nsql!(\"SELECT nor\");",
            &["unknown-column no", "unknown-column nor"],
        ),
        (RUST_FILE, "let s = \"open;\nsql! { \"SELECT no\" }", &["unknown-column no"]),
        (RUST_FILE, "let s = \"open;\nsql![\"SELECT no\"];", &["unknown-column no"]),
        (RUST_FILE, "// sql!(\"SELECT no\")\nlet s = r#\"sql!(\"SELECT no\")\"#;", &[]),
        (MIGRATION, "-- é😀\r\nCREATE TABLE \"é😀\" (id bigin);", &["unknown-type bigin"]),
    ] {
        editor.edit(path, text);
        assert_eq!(editor.findings(path), expected, "{text}");
    }
}

#[test]
fn a_diagnostic_has_its_severity_and_its_advice() {
    let mut editor = Editor::with(&[]);
    editor.edit(
        QUERY_FILE,
        "-- name: a\nSELECT nmae FROM users;\n-- name: b\nSELECT 1 AS a WHERE false",
    );
    let [error, warning] = &editor.diagnostics(QUERY_FILE)[..] else { panic!() };
    assert_eq!(error["message"], "column \"nmae\" does not exist\nhelp: did you mean `name`?");
    assert_eq!([&error["severity"], &warning["severity"]], [1, 2]);
}

#[test]
fn partial_changes_land_right_and_move_the_findings_below_them() {
    let mut editor = Editor::with(&[]);
    let text = "-- name: a\r\nSELECT '😀' AS é, name FROM users;\r\n-- name: b\r\nSELECT no";
    editor.edit(QUERY_FILE, text);
    let name = text.find("name FROM").unwrap();
    editor.splice(QUERY_FILE, name + 1..name + 3, "ma");
    editor.splice(QUERY_FILE, 0..0, "-- 😀\r\n\r\n");
    assert_eq!(editor.findings(QUERY_FILE), ["unknown-column nmae", "unknown-column no"]);
}

#[test]
fn closing_a_buffer_goes_back_to_the_disk() {
    let mut editor = Editor::with(&[(QUERY_FILE, &named("SELECT saved"))]);
    editor.await_codes(QUERY_FILE, &["unknown-column"]);
    editor.edit(QUERY_FILE, GET_USER);
    assert_eq!(editor.findings(QUERY_FILE), [""; 0]);
    editor.close(QUERY_FILE);
    assert_eq!(editor.findings(QUERY_FILE), ["unknown-column saved"]);
}

#[test]
fn a_name_is_held_against_those_in_other_files() {
    let mut editor = Editor::with(&[("queries/b.sql", GET_USER)]);
    for (name, expected) in [("get_user", 1), ("GetUser", 1), ("other", 0)] {
        editor.edit(QUERY_FILE, &GET_USER.replace("get_user", name));
        assert_eq!(editor.findings("queries/b.sql"), ["duplicate-query get_user"][..expected]);
    }
}

#[test]
fn an_unsaved_migration_checks_the_closed_files_again() {
    let call = "sql!(\"SELECT bio FROM users\")";
    let mut editor = Editor::with(&[(QUERY_FILE, GET_USER), (RUST_FILE, call)]);
    editor.edit(MIGRATION, &editor.text(MIGRATION).replace("bio", "about"));
    editor.await_codes(QUERY_FILE, &["unknown-column"]);
    editor.await_codes(RUST_FILE, &["unknown-column"]);
    editor.close(MIGRATION);
    editor.await_codes(QUERY_FILE, &[]);
    editor.await_codes(RUST_FILE, &[]);
}

#[test]
fn a_query_that_does_not_name_the_edited_table_is_checked_again_too() {
    let others: String =
        (0..200).map(|n| format!("-- name: q{n}\nSELECT id FROM posts;\n")).collect();
    let queries = others + &named("SELECT bio FROM everyone");
    let view = ("migrations/2_b.sql", "CREATE VIEW everyone AS SELECT * FROM users");
    let mut editor = Editor::with(&[view, (QUERY_FILE, &queries)]);
    assert_eq!(editor.findings(QUERY_FILE), [""; 0]);
    editor.edit(MIGRATION, &editor.text(MIGRATION).replace("bio", "é"));
    editor.await_codes(QUERY_FILE, &["unknown-column"]);
    editor.close(MIGRATION);
    editor.await_codes(QUERY_FILE, &[]);
}

#[test]
fn a_file_that_was_never_saved_takes_its_place_in_its_folder() {
    let later = ("migrations/10_c.sql", "ALTER TABLE tags ADD name text");
    let mut editor = Editor::with(&[later]);
    editor.edit("queries/new.sql", &named("SELECT name FROM tags"));
    editor.edit("src/new.rs", "sql!(\"SELECT no\")");
    assert_eq!(editor.findings("queries/new.sql"), ["unknown-table tags"]);
    assert_eq!(editor.findings("src/new.rs"), ["unknown-column no"]);
    editor.edit("migrations/2_b.sql", "CREATE TABLE tags (id int)");
    assert_eq!(editor.findings("queries/new.sql"), [""; 0]);
    editor.close("migrations/2_b.sql");
    assert_eq!(editor.findings(later.0), ["unknown-table tags"]);
    editor.close("queries/new.sql");
    assert_eq!(editor.findings("queries/new.sql"), [""; 0]);
}

#[test]
fn changes_on_disk_are_seen_with_no_word_from_the_editor() {
    let mut editor = Editor::with(&[(QUERY_FILE, GET_USER)]);
    let (second, drop_bio) = ("migrations/2_b.sql", "ALTER TABLE users DROP bio");
    assert_eq!(editor.findings(QUERY_FILE), [""; 0]);
    editor.sandbox.write(second, drop_bio);
    editor.await_codes(QUERY_FILE, &["unknown-column"]);

    // A buffer does not keep a deleted migration alive.
    editor.edit(second, drop_bio);
    assert_eq!(editor.findings(QUERY_FILE), ["unknown-column bio"]);
    std::fs::remove_file(editor.sandbox.path(second)).unwrap();
    editor.await_codes(QUERY_FILE, &[]);

    editor.sandbox.write("queries/deep/b.sql", "SELECT 1");
    editor.await_codes("queries/deep/b.sql", &["unnamed-statement"]);
    editor.sandbox.write("rowproof.toml", "schema = 'db'");
    editor.await_codes("rowproof.toml", &["missing-schema"]);
    editor.sandbox.write("db/1.sql", "CREATE TABLE other ()");
    editor.await_codes(QUERY_FILE, &["unknown-table"]);
}

#[test]
fn the_configuration_is_checked_and_followed_as_it_is_typed() {
    let mut editor = Editor::with(&[(QUERY_FILE, GET_USER), ("other.sql", "CREATE TABLE t ()")]);
    for (text, own, in_query) in [
        ("shema = 'x'", &["invalid-config shema"][..], &[][..]),
        ("schema = 'other.sql'", &[], &["unknown-table users"]),
        ("[types]\n'users.no' = 'Id'", &["invalid-config 'users.no'"], &[]),
        ("queries = 'none.sql'", &["unreadable-file "], &[]),
        ("", &[], &[]),
    ] {
        editor.edit("rowproof.toml", text);
        assert_eq!(editor.findings("rowproof.toml"), own, "{text}");
        assert_eq!(editor.findings(QUERY_FILE), in_query, "{text}");
    }
}
