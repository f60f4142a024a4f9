use serde_json::{Value, json};

use super::editor::{Editor, MIGRATION, QUERY_FILE, RUST_FILE, named, offset};
use crate::sandbox::{GET_USER, Sandbox};

fn hover(editor: &mut Editor, path: &str, text: &str) -> String {
    editor.ask("hover", path, text)["contents"]["value"].as_str().unwrap_or_default().to_owned()
}

#[test]
fn a_query_shows_its_rust_type_and_its_rows_and_why() {
    let mut editor = Editor::with(&[]);
    let text =
        "-- name: get_▌user\n-- Finds *one* <user>.\nSELECT name, bio FROM users WHERE id = :id";
    let on_name = hover(&mut editor, QUERY_FILE, text);
    let expected = [
        "```rust\nfn get_user(id: i64) -> Option<{ name: String, bio: Option<String> }>\n```",
        "At most one row (`at_most_one`): the key of users_pkey is fixed to one value, and the row may be missing.",
        "bio can be NULL: users.bio has no NOT NULL constraint.",
        r"Finds \*one\* \<user>.",
    ];
    assert_eq!(on_name, expected.join("\n\n"));
    assert_eq!(
        hover(&mut editor, QUERY_FILE, &text.replace('▌', "").replace("WH", "WH▌")),
        on_name
    );
}

#[test]
fn each_kind_of_word_is_explained() {
    let mut editor = Editor::with(&[]);
    for (sql, parts) in [
        (
            "SELECT b▌io FROM users",
            &["bio: Option<String>", "`text`", "can be NULL", "no NOT NULL"][..],
        ),
        (
            "SELECT p.tit▌le FROM users u LEFT JOIN posts p ON author = u.id",
            &["title: Option<String>", "(`LEFT JOIN posts p`)"],
        ),
        ("SELECT bi▌o FROM users WHERE bio IS NOT NULL", &["bio: String", "never NULL"]),
        ("SELECT count(*) AS tot▌al FROM users", &["total: i64", "`int8`", "never NULL"]),
        ("SELECT ▌* FROM posts", &["id: i64", "author: i64", "title: String"]),
        ("SELECT 1 FROM users WHERE bi▌o = 'x'", &["users.bio text", "no NOT NULL constraint"]),
        (
            "SELECT 1 FROM users LEFT JOIN posts ON true WHERE tit▌le = ''",
            &["posts.title text NOT NULL", "outer join"],
        ),
        ("UPDATE users SET na▌me = 'x'", &["users.name text NOT NULL"]),
        ("SELECT nope, na▌me FROM users", &["users.name text NOT NULL"]),
        ("SELECT 1 FROM users WHERE id = :i▌d", &["id: i64", "`int8`", "users.id", "required"]),
        ("SELECT 1 FROM users WHERE id > :n AND name = :name AND id < :▌n", &["n: i64"]),
        ("UPDATE users SET name = $1, bio = $2 WHERE $▌1 <> ''", &["name: &str", "required"]),
        ("UPDATE users SET bio = $▌1", &["bio: Option<&str>", "optional"]),
        (
            "SELECT 1 FROM po▌sts",
            &["TABLE posts", "id int8 NOT NULL PRIMARY KEY", "REFERENCES users"],
        ),
        ("WITH w AS (SELECT 1 AS one) SELECT one FROM ▌w", &["w (\n    one int4\n)"]),
        ("SELECT low▌er(name) FROM users", &["lower(text) RETURNS text", "lower: String"]),
        ("DELETE FR▌OM users", &["-> u64", "rows affected"]),
    ] {
        let shown = hover(&mut editor, QUERY_FILE, &named(sql));
        assert!(parts.iter().all(|part| shown.contains(part)), "{sql}\n{shown}");
    }
}

#[test]
fn it_works_inside_literals_and_migrations_and_leaves_rust_alone() {
    let mut editor = Editor::with(&[]);
    for (path, text, start) in [
        (
            RUST_FILE,
            r#"é(); sql!("SELECT '😀\n' AS \"a\", ▌bio FROM users")"#,
            "```rust\nbio: Option<String>",
        ),
        (
            RUST_FILE,
            r#"sql!(r"SEL▌ECT id FROM users LIMIT :n")"#,
            "```rust\nsql!(n: i64) -> Vec<i64>",
        ),
        (
            RUST_FILE,
            r#"sql!(as a::User, ▌"SELECT id, bio FROM users")"#,
            "```rust\nsql!() -> Vec<a::User>",
        ),
        (MIGRATION, "CREATE TABLE t (a▌ int NOT NULL)", "```sql\nt.a int4 NOT NULL"),
    ] {
        let shown = hover(&mut editor, path, text);
        assert!(shown.starts_with(start), "{text}\n{shown}");
    }
    for text in [r#"s▌ql!("SELECT 1")"#, r#"sql!("SELECT $1::int", ▌x)"#, r#"f("SEL▌ECT 1")"#]
    {
        assert_eq!(editor.ask("hover", RUST_FILE, text), Value::Null);
    }
}

#[test]
fn an_editor_without_markdown_gets_plain_text() {
    let mut editor = Editor::spawn(Sandbox::with(&[(QUERY_FILE, "")]), &[]);
    editor.initialize(json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } }));
    let shown = editor.ask("hover", QUERY_FILE, &named("SELECT ▌id FROM users"));
    assert_eq!(shown["contents"]["kind"], "plaintext");
    assert!(shown["contents"]["value"].as_str().unwrap().starts_with("id: i64\n"));
}

/// The text with its hints in «».
fn hinted(editor: &mut Editor, path: &str, lines: u32) -> String {
    let range =
        json!({ "start": { "line": 0, "character": 0 }, "end": { "line": lines, "character": 0 } });
    let params = json!({ "textDocument": { "uri": editor.uri(path) }, "range": range });
    let mut text = editor.text(path);
    for hint in editor.request("textDocument/inlayHint", params).as_array().unwrap().iter().rev() {
        text.insert_str(
            offset(&text, &hint["position"]),
            &format!("«{}»", hint["label"].as_str().unwrap()),
        );
    }
    text
}

#[test]
fn hints_show_the_return_shape_and_follow_the_schema() {
    let rust =
        "sql!(\"SELECT count(*) FROM users\").run(); sql!(as U, \"SELECT 1 AS é\"); sql!(\"no\")";
    let wide = "-- name: b :many\nSELECT u.*, title, author, bio AS again FROM users u, posts;\n";
    let queries = format!("{GET_USER}{wide}");
    let mut editor =
        Editor::spawn(Sandbox::with(&[(QUERY_FILE, &queries), (RUST_FILE, rust)]), &[]);
    editor.initialize(json!({ "workspace": { "inlayHint": { "refreshSupport": true } } }));
    editor.edit(QUERY_FILE, &queries);
    editor.edit(RUST_FILE, rust);
    assert_eq!(
        hinted(&mut editor, RUST_FILE, 9),
        "sql!(\"SELECT count(*) FROM users\"«-> i64»).run(); sql!(as U, \"SELECT 1 AS é\"«-> U»); sql!(\"no\")"
    );
    let all = hinted(&mut editor, QUERY_FILE, 9);
    assert!(all.contains("get_user«-> Option<{ name: String, bio: Option<String> }>»\n"), "{all}");
    assert!(all.contains(":many«-> Vec<{ id: i64, name: String, bio: Option<String>, email: Option<String>, … }>»"), "{all}");

    editor.asked.clear();
    editor.edit("migrations/2_b.sql", "ALTER TABLE users ALTER bio SET NOT NULL");
    let first = hinted(&mut editor, QUERY_FILE, 1);
    assert!(first.contains("bio: String }>»") && first.matches('«').count() == 1, "{first}");
    assert_eq!(editor.asked, ["workspace/inlayHint/refresh"]);
}
