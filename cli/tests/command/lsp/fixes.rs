use serde_json::json;

use super::editor::{Editor, QUERY_FILE, RUST_FILE};

#[test]
fn did_you_mean_is_a_fix_that_mends_the_fault() {
    let more = "CREATE SCHEMA billing; CREATE TYPE mood AS ENUM ('happy');
        CREATE TABLE billing.bills (\"Total\" int, mood mood)";
    let mut editor = Editor::with(&[("migrations/2_b.sql", more)]);
    for (path, before, after) in [
        (
            QUERY_FILE,
            "-- name: a\r\nSELECT '😀' AS a, nm▌ae FROM users",
            "-- name: a\r\nSELECT '😀' AS a, name FROM users",
        ),
        (QUERY_FILE, "-- name: a\nSELECT id FROM ▌usres", "-- name: a\nSELECT id FROM users"),
        (QUERY_FILE, "-- name: a\nSELECT lowr▌('')", "-- name: a\nSELECT lower('')"),
        (QUERY_FILE, "-- name: a\nDELETE FROM ▌bills", "-- name: a\nDELETE FROM billing.bills"),
        (
            QUERY_FILE,
            "-- name: a\nDELETE FROM public.▌bills",
            "-- name: a\nDELETE FROM billing.bills",
        ),
        (
            QUERY_FILE,
            "-- name: a\nUPDATE billing.bills SET mood = '▌hapy'",
            "-- name: a\nUPDATE billing.bills SET mood = 'happy'",
        ),
        (QUERY_FILE, "-- name: a :▌exce\nDELETE FROM users", "-- name: a :exec\nDELETE FROM users"),
        (
            RUST_FILE,
            r#"sql!("SELECT ▌total FROM billing.bills")"#,
            r#"sql!("SELECT \"Total\" FROM billing.bills")"#,
        ),
        (
            RUST_FILE,
            r#"sql!(r"SELECT ▌total FROM billing.bills")"#,
            r##"sql!(r#"SELECT "Total" FROM billing.bills"#)"##,
        ),
        ("migrations/3_c.sql", "CREATE ▌TABEL t ()", "CREATE TABLE t ()"),
        ("rowproof.toml", "▌dialet = 'postgres'", "dialect = 'postgres'"),
        ("rowproof.toml", "dialect = '▌postgress'", "dialect = \"postgres\""),
    ] {
        let actions = editor.ask("codeAction", path, before);
        let [action] = &actions.as_array().unwrap()[..] else { panic!("{before}: {actions}") };
        assert_eq!(action["kind"], "quickfix");
        let edits = action["edit"]["changes"][editor.uri(path)].as_array().unwrap();
        assert_eq!(editor.edited(path, edits), after);
        editor.edit(path, after);
        assert_eq!(editor.findings(path), [""; 0], "{after}");
    }
    for text in ["-- name: a\n▌SELECT nmae FROM users", "-- name: a\nSELECT ▌zzz FROM users"] {
        assert_eq!(editor.ask("codeAction", QUERY_FILE, text), json!([]));
    }
}
