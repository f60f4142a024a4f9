//! Generated code and errors, from small projects.

use std::fs;

use rowproof_project::{Diagnostic, Project, Source};

use crate::{Mapping, expand, generate, signature};

const SCHEMA: &str = "
    CREATE TYPE mood AS ENUM ('sad', 'very happy');
    CREATE DOMAIN email AS text;
    CREATE TYPE address AS (street text, moods mood[]);
    CREATE TABLE users (
        id bigint PRIMARY KEY, name text NOT NULL, bio text, mood mood NOT NULL, mail email,
        home address, tags text[] NOT NULL, born date, search tsvector
    );
    CREATE TABLE \"Users\" (old_id int);";

const SQLITE: &str = "dialect = 'sqlite'\n";
const SQLITE_SCHEMA: &str = "
    CREATE TABLE Users (
        id INTEGER PRIMARY KEY, age BIGINT NOT NULL, admin BOOLEAN NOT NULL, seen datetime NOT NULL,
        place GEOMETRY NOT NULL
    );";

const MYSQL: &str = "dialect = 'mysql'\n";
const MYSQL_SCHEMA: &str = "
    CREATE TABLE users (
        id int unsigned PRIMARY KEY, admin boolean NOT NULL, seen timestamp NOT NULL,
        mood enum('sad', 'ok') NOT NULL, was enum('sad', 'ok') NOT NULL, perks set('tea', 'gym') NOT NULL
    );";

fn with_project<T>(config: &str, queries: &str, test: impl FnOnce(&Project) -> T) -> T {
    let root = tempfile::tempdir().unwrap();
    let schemas = [(SQLITE, SQLITE_SCHEMA), (MYSQL, MYSQL_SCHEMA)];
    let schema =
        schemas.iter().find(|(key, _)| config.starts_with(key)).map_or(SCHEMA, |found| found.1);
    let config = format!("schema = 'schema.sql'\nqueries = 'queries.sql'\n{config}");
    for (name, text) in
        [("rowproof.toml", &*config), ("schema.sql", schema), ("queries.sql", queries)]
    {
        fs::write(root.path().join(name), text).unwrap();
    }
    test(&Project::load(root.path()).unwrap())
}

/// The generated file, or else the errors.
fn generated(config: &str, queries: &str) -> String {
    with_project(config, queries, |project| {
        let generated = generate(project).unwrap();
        generated.code.unwrap_or_else(|| {
            let errors: Vec<_> = generated.diagnostics.iter().map(Diagnostic::plain).collect();
            let root = project.config().root.join("");
            errors.join("\n\n").replace(root.to_str().unwrap(), "")
        })
    })
}

/// The types of the parameters, and what `run` returns.
fn types(config: &str, sql: &str) -> String {
    with_project(config, "", |project| {
        let sql = Source::new("", sql).place(0..sql.len());
        let facts = project.analyze_sql(&sql).facts.unwrap();
        let signature = signature(&Mapping::new(project).unwrap(), &facts, &sql, false).unwrap();
        let params: Vec<_> = signature.params.into_iter().map(|(_, ty)| ty).collect();
        format!("({}) -> {}", params.join(", "), signature.returns)
    })
}

#[test]
fn a_module() {
    insta::assert_snapshot!(generated(
        "[types]\n'users.id' = 'crate::UserId'\n[codegen]\nderives = ['serde::Serialize', 'Clone']",
        r#"
-- name: GetUser :one
-- Finds a user.
--
-- ```
-- not a [test]
-- ```
SELECT name AS "fullName", bio, mood, home
FROM users WHERE id = $1;

-- name: add_user
INSERT INTO users (id, name, bio, mood, tags) VALUES (:id, :name, :bio, :mood, :tags) RETURNING id;

-- name: set_bio
UPDATE users SET bio = :bio WHERE id = ANY(:ids);

-- name: count
SELECT count(*) FROM users;
"#
    ));
}

#[test]
fn an_expansion() {
    let sql = "SELECT id, bio, mood FROM users WHERE id = ANY(:ids) AND bio IS DISTINCT FROM :bio";
    insta::assert_snapshot!(with_project("types.users.id = 'crate::UserId'", "", |project| {
        let sql = Source::new("", sql).place(0..sql.len());
        let facts = project.analyze_sql(&sql).facts.unwrap();
        let expansion = expand(&Mapping::new(project).unwrap(), &facts, &sql, false).unwrap();
        let methods: Vec<_> =
            expansion.bindings.into_iter().map(|binding| binding.method).collect();
        expansion.query + &methods.join("\n")
    }));
}

#[test]
fn errors_in_queries() {
    insta::assert_snapshot!(generated(
        "",
        r#"
-- name: twice
SELECT id, bio AS "id!" FROM users;
-- name: Twice
SELECT search, (1, 2) FROM users;
-- name: parameter
SELECT id FROM users WHERE search @@ $1::tsquery;
-- name: escape
SELECT id AS "id: i64 } fn f() {" FROM users;
"#
    ));
}

#[test]
fn errors_in_the_configuration() {
    let config =
        "[types]\n'users.nmae' = 'A'\nint9000 = 'A'\ntext = 'A; B'\n[codegen]\nderives = 'A)] fn'";
    insta::assert_snapshot!(generated(config, ""));
}

#[test]
fn the_nearest_override_wins() {
    let config =
        "[types]\ntext = 'Text'\nemail = 'Email'\n'public.users.bio' = 'Bio'\nbigint = 'Id'";
    for (sql, expected) in [
        ("SELECT name FROM users", "() -> Vec<Text>"),
        ("SELECT tags FROM users", "() -> Vec<Vec<Text>>"),
        ("SELECT mail FROM users", "() -> Vec<Option<Email>>"),
        ("SELECT bio FROM users WHERE id = $1", "(Id) -> Option<Option<Bio>>"),
        (r#"SELECT bio AS "b!: Alias" FROM users WHERE bio = $1"#, "(&Bio) -> Vec<Alias>"),
        (r#"SELECT tags AS "t: Vec<Option<_>>" FROM users"#, "() -> Vec<Vec<Option<Text>>>"),
    ] {
        assert_eq!(types(config, sql), expected, "{sql}");
    }
}

#[test]
fn an_override_lets_no_null_into_a_parameter() {
    let config = "[types]\n'users.tags' = 'Vec<Option<String>>'\n'users.name' = 'Option<String>'";
    assert_eq!(
        types(config, "SELECT name, tags FROM users WHERE name = $1 AND tags = $2"),
        "(&str, &[String]) -> Vec<{ name: Option<String>, tags: Vec<Option<String>> }>"
    );
    assert_eq!(types(config, "UPDATE users SET tags = $1[?]"), "(&[Option<String>]) -> u64");
}

#[test]
fn the_date_crate_can_be_pinned() {
    let sql = "SELECT now(), current_date AS today";
    assert_eq!(types("", sql), "() -> { now: Timestamptz, today: Date }");
    assert_eq!(
        types("codegen.dates = 'jiff'", sql),
        "() -> { now: jiff::Timestamp, today: jiff::civil::Date }"
    );
}

#[test]
fn tables_whose_names_meet_get_a_record_each() {
    let sql = r#"SELECT a AS "a!", b AS "b!" FROM users a, "Users" b"#;
    assert_eq!(
        types("types.tsvector = 'rowproof::types::Raw'", sql),
        "() -> Vec<{ a: UsersRecord, b: UsersRecord2 }>"
    );
}

#[test]
fn the_inner_module_is_not_named_like_its_file() {
    let code = generated("output = 'src/generated.rs'", "");
    assert!(code.contains("pub use self::items::*;") && code.contains("mod items {"), "{code}");
}

#[test]
fn a_module_for_mysql() {
    insta::assert_snapshot!(generated(
        MYSQL,
        "
-- name: find
SELECT * FROM users WHERE mood IN (:moods...) AND (id = :id OR id > :id);

-- name: grant
UPDATE users SET perks = ? WHERE id = ?;
"
    ));
}

#[test]
fn a_declared_type_can_be_mapped() {
    let sql = "SELECT age, admin, seen, place FROM users WHERE id = ?";
    assert_eq!(
        types(SQLITE, sql),
        "(i64) -> Option<{ age: i64, admin: bool, seen: Timestamp, place: AnyValue }>"
    );
    let config =
        "[types]\nINTEGER = 'i32'\nDateTime = 'Seen'\ngeometry = 'Place'\n'users.ID' = 'Id'";
    assert_eq!(
        types(&[SQLITE, config].concat(), sql),
        "(Id) -> Option<{ age: i32, admin: bool, seen: Seen, place: Place }>"
    );
    let unknown = generated(&[SQLITE, "types.timestampz = 'A'"].concat(), "");
    assert!(unknown.contains("no type or table column `timestampz`"), "{unknown}");

    let config = "codegen.dates = 'jiff'\n[types]\nboolean = 'i8'\n'int unsigned' = 'Id'";
    assert_eq!(
        types(&[MYSQL, config].concat(), "SELECT id, admin, seen FROM users"),
        "() -> Vec<{ id: Id, admin: i8, seen: jiff::Timestamp }>"
    );
}

#[test]
fn an_enum_of_mysql_is_named_after_its_column() {
    for (config, sql, expected) in [
        ("", "SELECT mood FROM users WHERE was = ?", "(UsersWas) -> Vec<UsersMood>"),
        ("", "SELECT perks FROM users WHERE perks = ?", "(&[UsersPerks]) -> Vec<Vec<UsersPerks>>"),
        ("", "SELECT mood FROM users UNION SELECT was FROM users", "() -> Vec<String>"),
        (
            "types.enum = 'String'",
            "SELECT perks FROM users WHERE mood = ?",
            "(&str) -> Vec<Vec<String>>",
        ),
        ("types.set = 'String'", "SELECT perks FROM users", "() -> Vec<String>"),
        (
            "types.users.perks = 'Perks'",
            "SELECT perks FROM users WHERE perks IN (:p...)",
            "(&[Perks]) -> Vec<Perks>",
        ),
    ] {
        assert_eq!(types(&[MYSQL, config].concat(), sql), expected, "{sql}");
    }
}
