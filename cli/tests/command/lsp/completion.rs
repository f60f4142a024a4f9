use serde_json::Value;

use super::editor::{Editor, QUERY_FILE, RUST_FILE, named};

const COLUMN: u8 = 5;
const TABLE: u8 = 7;
const FUNCTION: u8 = 3;
const KEYWORD: u8 = 14;
const TYPE: u8 = 25;

const MORE: (&str, &str) = (
    "migrations/2_more.sql",
    "CREATE SCHEMA billing; CREATE TABLE billing.bills (id int, \"Total\" int, \"order\" int);
     CREATE FUNCTION slug(title text) RETURNS text LANGUAGE sql AS 'SELECT title'",
);

fn items(editor: &mut Editor, path: &str, text: &str) -> Vec<Value> {
    editor.ask("completion", path, text)["items"].as_array().cloned().unwrap_or_default()
}

/// What the items of one kind insert.
pub(super) fn offered(editor: &mut Editor, path: &str, text: &str, kind: u8) -> String {
    let items = items(editor, path, text);
    let of_kind = items.iter().filter(|item| item["kind"] == kind);
    of_kind.map(|item| item["textEdit"]["newText"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_columns_in_scope_are_offered_in_half_typed_sql() {
    let mut editor = Editor::with(&[MORE]);
    let (users, posts) = ("id name bio email", "id author title");
    for (sql, expected) in [
        ("SELECT ▌ FROM users", users),
        ("SELECT ▌FROM users", users),
        ("SELECT id, na▌ FROM users;", users),
        ("SELECT ▌, FROM users WHERE", users),
        ("SELECT p.▌ FROM users u JOIN posts p ON", posts),
        ("SELECT count(u.▌ FROM users u JOIN", users),
        ("SELECT posts.▌", posts),
        ("SELECT * FROM users WHERE ▌", users),
        ("SELECT * FROM users WHERE nope = 1 AND (lower(▌", users),
        ("SELECT CASE WHEN ▌ FROM posts", posts),
        ("SELECT * FROM users WHERE id = = 1 AND name = 'open' OR ▌ ORDER", users),
        ("SELECT ▌ FROM users u JOIN posts p ON true", "name bio email author title u.id p.id"),
        ("SELECT 1 FROM users JOIN posts USING (▌", "id"),
        ("SELECT title AS t FROM posts ORDER BY ▌", "t id author title"),
        ("SELECT ▌ FROM (SELECT name AS n FROM users) s", "n"),
        ("SELECT 1 FROM users u WHERE EXISTS (SELECT 1 FROM posts WHERE author = u.▌", users),
        ("SELECT 1 FROM users UNION SELECT ▌ FROM posts", posts),
        ("WITH w AS (SELECT ▌ FROM posts", posts),
        ("WITH w (a) AS (SELECT id FROM posts) SELECT w.▌ FROM w", "a"),
        ("INSERT INTO posts (id, ▌", posts),
        (
            "INSERT INTO posts VALUES (1, 1, '') ON CONFLICT (id) DO UPDATE SET title = excluded.▌",
            posts,
        ),
        ("INSERT INTO posts VALUES (1, 1, '') RETURNING ▌", posts),
        ("UPDATE users SET ▌ WHERE id = :id", users),
        ("DELETE FROM posts WHERE ▌;\n-- name: r\nSELECT * FROM users", posts),
        ("SELECT ▌ FROM billing.bills", "id \"Total\" \"order\""),
        ("SELECT * FROM users WHERE name = '▌'", ""),
        ("SELECT * FROM users -- ▌", ""),
        ("SELECT * FROM users WHERE id = :▌", ""),
        ("SELECT * FROM users WHERE id = 1▌", ""),
        ("SELECT * FROM users ▌", ""),
    ] {
        assert_eq!(offered(&mut editor, QUERY_FILE, &named(sql), COLUMN), expected, "{sql}");
    }
}

#[test]
fn tables_functions_types_and_keywords_are_offered_where_they_fit() {
    let mut editor = Editor::with(&[MORE]);
    for (sql, kind, wanted, unwanted) in [
        ("SELECT * FROM ▌", TABLE, "users posts billing.bills", "name"),
        ("SELECT , FROM users u LEFT JOIN p▌", TABLE, "posts", "u"),
        ("SELECT * FROM billing.▌", TABLE, "bills", "users"),
        ("WITH recent AS (SELECT 1) SELECT * FROM ▌", TABLE, "recent users", ""),
        ("INSERT INTO ▌", TABLE, "users", ""),
        ("UPDATE ▌", TABLE, "users", ""),
        ("SELECT ▌ FROM users u", TABLE, "u", "posts"),
        ("SELECT ▌ FROM users", FUNCTION, "count lower now slug", "int4pl textin"),
        ("SELECT lo▌", FUNCTION, "lower", "upper"),
        ("SELECT sl▌(name) FROM users", FUNCTION, "slug", ""),
        ("SELECT * FROM ▌", FUNCTION, "", "lower"),
        ("SELECT 1::▌", TYPE, "text email", "users"),
        ("SELECT CAST(id AS ▌ FROM users", TYPE, "int8", ""),
        ("▌", KEYWORD, "SELECT UPDATE", "WHERE"),
        ("select * from users wh▌", KEYWORD, "where join", "WHERE"),
    ] {
        let offered = offered(&mut editor, QUERY_FILE, &named(sql), kind);
        let has = |word: &str| offered.split(' ').any(|it| it == word);
        assert!(wanted.split_whitespace().all(has), "{sql}: {offered}");
        assert!(!unwanted.split_whitespace().any(has), "{sql}: {offered}");
    }
}

#[test]
fn nothing_is_offered_on_the_line_of_a_name() {
    let mut editor = Editor::with(&[]);
    for text in ["-- name: se▌", "-- name: a :▌", "-- name: a▌\nSELECT 1"] {
        assert_eq!(editor.ask("completion", QUERY_FILE, text), Value::Null, "{text}");
    }
}

#[test]
fn a_migration_has_completion_too() {
    let mut editor = Editor::with(&[]);
    for (sql, kind, expected) in [
        ("SELECT 1; CREATE INDEX ON posts (▌", COLUMN, "id author title"),
        ("ALTER TABLE posts DROP COLUMN ▌", COLUMN, "id author title"),
        ("ALTER TABLE posts ADD x int REFERENCES users (▌)", COLUMN, "id name bio email"),
        ("CREATE INDEX i ON ▌", TABLE, "_sqlx_migrations users posts"),
    ] {
        assert_eq!(offered(&mut editor, "migrations/2_b.sql", sql, kind), expected, "{sql}");
    }
}

#[test]
fn an_item_is_spelled_as_its_place_needs() {
    let mut editor = Editor::with(&[MORE]);
    for (path, before, after) in [
        (
            QUERY_FILE,
            "-- name: é\nSELECT 'é😀', to▌ FROM billing.bills",
            "-- name: é\nSELECT 'é😀', \"Total\" FROM billing.bills",
        ),
        (
            QUERY_FILE,
            "-- name: a\nSELECT \"To▌ FROM billing.bills",
            "-- name: a\nSELECT \"Total\" FROM billing.bills",
        ),
        (
            QUERY_FILE,
            "-- name: a\nSELECT \"To▌\" FROM billing.bills",
            "-- name: a\nSELECT \"Total\" FROM billing.bills",
        ),
        (
            QUERY_FILE,
            "-- name: a\nSELECT \"▌\" FROM billing.bills",
            "-- name: a\nSELECT \"Total\" FROM billing.bills",
        ),
        (
            RUST_FILE,
            r#"f(sql!("SELECT\nto▌ FROM billing.bills""#,
            r#"f(sql!("SELECT\n\"Total\" FROM billing.bills""#,
        ),
        (
            RUST_FILE,
            r#"sql!(r"DELETE FROM billing.bills WHERE ▌")"#,
            r##"sql!(r#"DELETE FROM billing.bills WHERE "Total""#)"##,
        ),
    ] {
        let items = items(&mut editor, path, before);
        let item = items.iter().find(|item| item["label"] == "Total").expect(before);
        let mut edits = item["additionalTextEdits"].as_array().cloned().unwrap_or_default();
        edits.push(item["textEdit"].clone());
        assert_eq!(editor.edited(path, &edits), after);
    }
    assert_eq!(editor.ask("completion", RUST_FILE, "sql!(\"SELECT 1\").▌"), Value::Null);
}
