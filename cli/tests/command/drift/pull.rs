//! Where `pull` writes, and what it leaves alone.

use super::databases::{Database, Kind};
use crate::sandbox::Sandbox;

#[test]
fn it_replaces_only_its_own_file() {
    let (project, mut database) =
        (Sandbox::empty(), Database::with(Kind::Engine, "CREATE TABLE a (id int)"));
    let url = database.url();
    let pull = |flags: &[&str]| project.run(&[&["pull", "--database", &url], flags].concat());
    project.run(&["init"]).exits(0);
    pull(&[]).exits(0);
    database.run("CREATE TABLE b (id int)");
    pull(&[]).exits(0);
    database.assert_matches(&project);
    let text = project.read("migrations/0001_schema.sql");
    assert_eq!(pull(&["--output", "-"]).exits(0).stdout, text);

    project.write("migrations/0002_more.sql", "CREATE TABLE c (id int);");
    assert!(pull(&[]).exits(2).stderr.contains("has migrations already"));
    pull(&["--output", "migrations/0002_more.sql"]).exits(2);
    assert_eq!(project.read("migrations/0002_more.sql"), "CREATE TABLE c (id int);");
    pull(&["--schema", "db/schema.sql"]).exits(0);
    assert_eq!(project.read("db/schema.sql"), text);
}

#[test]
fn it_leaves_no_file_beside_an_sqlite_database() {
    let database = Database::with(Kind::Sqlite, "PRAGMA journal_mode = WAL; CREATE TABLE a (id)");
    let ran = Sandbox::empty().run(&["pull", "--database", &database.url(), "--output", "-"]);
    assert!(ran.exits(0).stdout.contains("CREATE TABLE a (id);"));
    assert_eq!(database.path().parent().unwrap().read_dir().unwrap().count(), 1);
}
