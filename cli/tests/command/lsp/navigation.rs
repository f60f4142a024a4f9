use serde_json::json;

use super::editor::{Editor, MIGRATION, QUERY_FILE, RUST_FILE, named};

const FIRST: &str = "\
CREATE TYPE mood AS ENUM ('ok');
CREATE TABLE users (
    id int PRIMARY KEY,
    name text,
    text text,
    bio text
);
CREATE TABLE posts (
    author int REFERENCES users (id),
    id int
);
CREATE TABLE tag (tag text);
";

const SECOND: &str = "\
BEGIN; ALTER TABLE posts ADD title text; ROLLBACK;
ALTER TABLE posts ADD COLUMN title varchar;
ALTER TABLE users RENAME bio TO about;
ALTER TABLE users ALTER name SET NOT NULL;
DROP TABLE tag;
CREATE TABLE IF NOT EXISTS tag (tag int);
CREATE VIEW names AS SELECT name AS n FROM users;
CREATE FUNCTION slug(text) RETURNS text LANGUAGE sql AS 'SELECT $1';
DO $$ BEGIN
    ALTER TABLE users ADD age int;
END $$;
";

fn editor(files: &[(&str, &str)]) -> Editor {
    Editor::with(&[&[(MIGRATION, FIRST), ("migrations/2_b.sql", SECOND)], files].concat())
}

#[test]
fn a_name_leads_to_the_migration_line_that_defined_it() {
    let mut editor = editor(&[]);
    for (sql, expected) in [
        ("SELECT 1 FROM us▌ers", &["1_init.sql: CREATE TABLE «users» ("][..]),
        ("SELECT ▌u.id FROM users u", &["1_init.sql: CREATE TABLE «users» ("]),
        ("SELECT p.id▌ FROM users u, posts p", &["1_init.sql: «id» int"]),
        ("SELECT max(te▌xt) FROM users", &["1_init.sql: «text» text,"]),
        ("SELECT ▌x FROM (SELECT name AS x FROM users) s", &["1_init.sql: «name» text,"]),
        ("SELECT name FROM users ORDER BY ▌name", &["1_init.sql: «name» text,"]),
        ("SELECT u.▌name FROM users u WHERE", &["1_init.sql: «name» text,"]),
        (
            "INSERT INTO posts (▌title) VALUES ('')",
            &["2_b.sql: ALTER TABLE posts ADD COLUMN «title» varchar;"],
        ),
        (
            "SELECT ▌about FROM users",
            &["2_b.sql: ALTER TABLE users RENAME bio TO «about»;", "1_init.sql: «bio» text"],
        ),
        ("SELECT ▌tag FROM tag", &["2_b.sql: CREATE TABLE IF NOT EXISTS tag («tag» int);"]),
        ("SELECT ▌n FROM names", &["2_b.sql: CREATE VIEW names AS SELECT name AS «n» FROM users;"]),
        ("SELECT ▌age FROM users", &["2_b.sql: ALTER TABLE users ADD «age» int;"]),
        ("SELECT 'ok'::▌mood", &["1_init.sql: CREATE TYPE «mood» AS ENUM ('ok');"]),
        (
            "SELECT ▌slug('')",
            &["2_b.sql: CREATE FUNCTION «slug»(text) RETURNS text LANGUAGE sql AS 'SELECT $1';"],
        ),
        ("WITH users AS (SELECT 1 AS id) SELECT id FROM ▌users", &[]),
        ("SELECT 1 FROM users WHERE name = :▌name", &[]),
        ("SELECT 1 AS ▌name FROM users", &[]),
    ] {
        let found = editor.ask("definition", QUERY_FILE, &named(sql));
        assert_eq!(editor.lines(&found), expected, "{sql}");
    }
    let found = editor.ask("definition", RUST_FILE, r#"sql!("SELECT \"name\", ▌id FROM users")"#);
    assert_eq!(editor.lines(&found), ["1_init.sql: «id» int PRIMARY KEY,"]);
    let found =
        editor.ask("definition", MIGRATION, &format!("\n{}", FIRST.replace("(id)", "(▌id)")));
    assert_eq!(editor.lines(&found), ["1_init.sql: «id» int PRIMARY KEY,"]);
}

#[test]
fn the_queries_that_use_a_table_or_a_column_are_found() {
    let queries = "\
-- name: a
SELECT p.id FROM posts p JOIN users u ON u.id = author WHERE u.name = :name;
-- name: b
SELECT * FROM users;
-- name: c
SELECT n FROM names;
-- name: d
SELECT 'name' AS name, about FROM users WHERE nope;
";
    let call = "sql!(\"UPDATE users SET name = ''\")";
    let mut editor = editor(&[("queries/b.sql", queries), (RUST_FILE, call)]);
    let of_name = [
        "b.sql: SELECT p.id FROM posts p JOIN users u ON u.id = author WHERE u.«name» = :name;",
        "b.sql: SELECT «*» FROM users;",
        "b.sql: SELECT «n» FROM names;",
        "lib.rs: sql!(\"UPDATE users SET «name» = ''\")",
    ];
    let from_migration = editor.ask("references", MIGRATION, &FIRST.replace("name", "na▌me"));
    assert_eq!(editor.lines(&from_migration), of_name);
    assert_eq!(editor.ask("references", RUST_FILE, &call.replace("name", "▌name")), from_migration);

    let of_posts = editor.ask("references", MIGRATION, &FIRST.replace("posts", "▌posts"));
    assert_eq!(
        editor.lines(&of_posts),
        [of_name[0].replace(['«', '»'], "").replace("posts", "«posts»")]
    );
    let since_renamed = editor.ask("references", MIGRATION, &FIRST.replace("bio", "▌bio"));
    assert_eq!(
        editor.lines(&since_renamed)[1],
        "b.sql: SELECT 'name' AS name, «about» FROM users WHERE nope;"
    );

    let with_declaration = json!({
        "textDocument": { "uri": editor.uri(RUST_FILE) },
        "position": { "line": 0, "character": call.find("name") },
        "context": { "includeDeclaration": true },
    });
    let found = editor.request("textDocument/references", with_declaration);
    assert_eq!(editor.lines(&found), [&["1_init.sql: «name» text,"][..], &of_name].concat());
}
