use std::path::{Path, PathBuf};

use rowproof_project::{Config, DateCrate, Project, Source};

use crate::folder::{Folder, brief};

fn parse(text: &str) -> Config {
    Config::parse(Path::new("app"), &Source::new("rowproof.toml", text)).unwrap()
}

fn errors(text: &str) -> String {
    let folder = Folder::with(&[("rowproof.toml", text)]);
    folder.plain(&Config::load(folder.path()).unwrap_err())
}

#[test]
fn no_file_gives_the_defaults() {
    let folder = Folder::with(&[]);
    let config = Config::load(folder.path()).unwrap();
    assert_eq!(config.schema, [folder.path().join("migrations")]);
    assert_eq!(config.queries, [folder.path().join("queries")]);
    assert_eq!(config.output, folder.path().join("src/db.rs"));
    assert!(config.file.is_none());
}

#[test]
fn every_key_is_read() {
    let config = parse(
        r#"
        edition = 1
        dialect = "postgres"
        schema = ["db/base.sql", 'db\migrations']
        queries = "sql"
        output = "src/queries.rs"
        search_path = ["app", "public"]
        [types]
        uuid = "crate::Id"
        "users.id" = "crate::UserId"
        posts.id = "crate::PostId"
        [codegen]
        derives = ["serde::Serialize"]
        dates = "jiff"
        "#,
    );
    assert_eq!(config.schema, ["app/db/base.sql", "app/db/migrations"].map(PathBuf::from));
    assert_eq!(config.queries, [Path::new("app/sql")]);
    assert_eq!(config.output, Path::new("app/src/queries.rs"));
    assert_eq!(config.search_path.unwrap(), ["app", "public"]);
    let types: Vec<_> =
        config.types.iter().map(|one| (&*one.sql.value, &*one.rust.value)).collect();
    assert_eq!(
        types,
        [("uuid", "crate::Id"), ("users.id", "crate::UserId"), ("posts.id", "crate::PostId")]
    );
    assert_eq!(config.codegen.derives[0].value, "serde::Serialize");
    assert_eq!(config.codegen.dates, Some(DateCrate::Jiff));
}

#[test]
fn a_search_path_can_be_written_as_the_server_has_it() {
    let config = parse(r#"search_path = 'App, "Mixed Case",public'"#);
    assert_eq!(config.search_path.unwrap(), ["app", "Mixed Case", "public"]);
}

#[test]
fn every_fault_is_reported_in_its_place() {
    insta::assert_snapshot!(errors(
        r#"shema = "db"
edition = 2
dialect = "sqlit"
queries = 7
output = ""
dates = "time"
[types]
"a.b" = "A"
a.b = "B"
[codegen]
dates = "crono"
search_path = "app"
colour = true
"#
    ));
}

#[test]
fn broken_toml_is_located() {
    let folder = Folder::with(&[("rowproof.toml", "edition = 1\nschema = migrations\n")]);
    assert_eq!(brief(&Config::load(folder.path()).unwrap_err()), ["invalid-config 2:10"]);
}

#[test]
fn the_search_path_reaches_the_analyzer() {
    let folder = Folder::with(&[
        ("rowproof.toml", "search_path = ['app', 'public']"),
        ("migrations/1_a.sql", "CREATE SCHEMA app; CREATE TABLE app.t (a int)"),
    ]);
    assert!(folder.load().schema().analyze("SELECT a FROM t").facts.is_some());
}

#[test]
fn only_the_default_query_folder_may_be_missing() {
    let folder = Folder::with(&[("migrations/1_a.sql", "")]);
    assert!(folder.load().query_files().unwrap().is_empty());
    folder.write("rowproof.toml", "queries = 'sql'");
    let project = Project::load(folder.path()).unwrap();
    assert_eq!(brief(&project.query_files().unwrap_err()), ["unreadable-file"]);
}

#[test]
fn foreign_keys_is_a_switch_for_sqlite() {
    assert!(!parse("dialect = 'sqlite'").foreign_keys);
    assert!(parse("dialect = 'sqlite'\nforeign_keys = true").foreign_keys);
    assert!(errors("dialect = 'sqlite'\nforeign_keys = 'on'").contains("takes `true` or `false`"));
    assert!(errors("dialect = 'mysql'\nforeign_keys = false").contains("`sqlite` only"));
}
