//! Each feature once more, on SQLite and on MySQL.

use super::completion::offered;
use super::editor::{Editor, MIGRATION, QUERY_FILE, named};
use super::robustness::type_in;

const SCHEMA: &str = "\
CREATE TABLE Users (id INTEGER PRIMARY KEY, Name VARCHAR(9) NOT NULL, `order` INT);
CREATE VIEW names AS SELECT Name FROM Users;
ALTER TABLE Users ADD COLUMN bio TEXT;
ALTER TABLE Users RENAME COLUMN bio TO about;
";

fn check(dialect: &str, quoted: &str, function: &str) {
    let config = format!("dialect = '{dialect}'");
    let mut editor = Editor::with(&[("rowproof.toml", &config), (MIGRATION, SCHEMA)]);
    assert_eq!(editor.findings(MIGRATION), [""; 0]);

    editor.edit(QUERY_FILE, "");
    let sql = "SELECT u.NAME, `order` FROM Users u WHERE about LIKE ? AND id IN (SELECT 1) LIMIT ?";
    type_in(&mut editor, QUERY_FILE, 0, &named(sql));
    assert_eq!(editor.findings(QUERY_FILE), [""; 0]);

    let fixes = editor.ask("codeAction", QUERY_FILE, &named("SELECT ▌abuot FROM Users"));
    assert_eq!(editor.findings(QUERY_FILE), ["unknown-column abuot"]);
    assert_eq!(fixes[0]["title"], "Change to `about`");

    for (sql, part) in [
        ("SEL▌ECT name FROM Users WHERE id = ?", "-> Option<String>"),
        ("SELECT ▌about FROM Users", "can be NULL"),
        ("SELECT 1 AS a FROM Users WHERE id = ? AND name = ▌?", ": &str"),
    ] {
        let shown = editor.ask("hover", QUERY_FILE, &named(sql)).to_string();
        assert!(shown.contains(part), "{sql}: {shown}");
    }

    let columns = format!("id Name {quoted} about");
    for sql in [
        "SELECT count(u.▌ FROM Users u JOIN",
        "UPDATE Users SET ▌",
        "INSERT INTO Users (▌",
        "CREATE INDEX i ON Users (▌",
    ] {
        assert_eq!(offered(&mut editor, QUERY_FILE, &named(sql), 5), columns, "{sql}");
    }
    assert!(
        offered(&mut editor, QUERY_FILE, &named("SELECT * FROM ▌"), 7).ends_with("Users names")
    );
    assert!(
        offered(&mut editor, QUERY_FILE, &named("SELECT ▌"), 3).split(' ').any(|it| it == function)
    );

    for (sql, expected) in [
        ("SELECT ▌NAME FROM Users", "«Name» VARCHAR"),
        ("SELECT 1 FROM ▌names", "VIEW «names»"),
        ("SELECT ▌about FROM Users", "TO «about»"),
    ] {
        let found = editor.ask("definition", QUERY_FILE, &named(sql));
        assert!(editor.lines(&found).concat().contains(expected), "{sql}: {found}");
    }
    let found = editor.ask("references", MIGRATION, &SCHEMA.replace("bio TEXT", "▌bio TEXT"));
    assert_eq!(editor.lines(&found), ["a.sql: SELECT «about» FROM Users"]);
    assert_eq!(editor.leave().1, "");
}

#[test]
fn sqlite() {
    check("sqlite", "\"order\"", "unixepoch");
}

#[test]
fn mysql() {
    check("mysql", "`order`", "date_format");
}
