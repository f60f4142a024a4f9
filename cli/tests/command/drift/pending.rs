//! Pending migrations, ignored objects, and databases that cannot be read.

use std::fs;
use std::net::TcpListener;

use super::databases::{Database, Kind, messages};
use crate::sandbox::{GET_USER, Ran, Sandbox};

const NICK: &str = "-- Shown in place of the name.\nALTER TABLE users ADD nick text;\n";
const SLUG: &str = "ALTER TABLE posts ADD slug text UNIQUE;\n";

/// A project of three migrations, and a database that has had the first.
fn behind(kind: Kind) -> (Sandbox, Database) {
    let project = Sandbox::with(&[
        ("migrations/2_nick.sql", NICK),
        ("migrations/3_slug.sql", SLUG),
        ("queries/users.sql", GET_USER),
        ("src/lib.rs", "fn nicks() {\n    sql!(\"SELECT nick FROM users\");\n}\n"),
    ]);
    let database = Database::with(kind, &project.read("migrations/1_init.sql"));
    (project, database)
}

#[test]
fn a_hand_edit_is_told_from_pending_migrations() {
    let (project, mut database) = behind(Kind::Engine);
    database.run("ALTER TABLE users ALTER name DROP NOT NULL");
    fs::copy(database.path(), project.path("app.db")).unwrap();
    insta::assert_snapshot!(project.run(&["drift", "--database", "app.db"]).transcript());
}

#[test]
fn pending_migrations_can_be_allowed_and_hand_edits_cannot() {
    let (project, mut database) = behind(Kind::Engine);
    database.drift(&project, &[]).exits(1);
    assert_eq!(
        database.drift(&project, &["--allow-pending"]).exits(0).findings(),
        [
            "warning pending-migration migrations/2_nick.sql:2:23",
            "warning pending-migration migrations/3_slug.sql:1:23",
            "warning broken-query src/lib.rs:2:18",
        ]
    );
    database.run("CREATE TABLE extra (id int)");
    database.drift(&project, &["--allow-pending"]).exits(1);
}

#[test]
fn what_the_engine_has_recorded_as_applied_is_not_pending() {
    let (project, _) = behind(Kind::Engine);
    let (init, mut database) =
        (project.read("migrations/1_init.sql"), Database::with(Kind::Engine, ""));
    let all = [("1_init.sql", &*init), ("2_nick.sql", NICK), ("3_slug.sql", SLUG)];
    rowproof_engine::Database::open(database.path(), Default::default())
        .unwrap()
        .migrate(&all)
        .unwrap();
    database.assert_matches(&project);
    database.run("ALTER TABLE posts DROP slug");
    let codes = database.drift(&project, &[]).exits(1).findings();
    assert_eq!(codes, ["error schema-drift migrations/3_slug.sql:1:23"; 2]);
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn each_tools_record_says_what_is_pending() {
    let (project, mut database) = behind(Kind::Postgres);
    let init = project.read("migrations/1_init.sql");
    for record in [
        "_sqlx_migrations (version, success) AS VALUES (1, true), (2, true), (3, false)",
        "__diesel_schema_migrations (version) AS VALUES ('1'), ('2')",
        "flyway_schema_history (version, success) AS VALUES ('1', true), ('2', true), (NULL, true)",
        "schema_migrations (version, dirty) AS VALUES (2, false)",
        "schema_migrations (version) AS VALUES ('001'), ('002')",
        "goose_db_version (id, version_id, is_applied) AS VALUES (1, 1, true), (2, 2, true), (3, 3, true), (4, 3, false)",
        "gorp_migrations (id, applied_at) AS VALUES ('1_init.sql', now()), ('2_nick.sql', now())",
    ] {
        // Without the record, the second migration would seem to be pending too.
        database.reset(&format!("{init} CREATE TABLE {record}"));
        let found = messages(&database.drift(&project, &[]).exits(1));
        assert!(
            found[0].starts_with("migration migrations/3_slug.sql is pending"),
            "{record}: {found:?}"
        );
        assert_eq!(found[1], "column users.nick is missing", "{record}");
    }
}

#[test]
fn an_ignored_object_is_left_out_but_a_query_that_it_breaks_is_not() {
    let project = Sandbox::with(&[
        ("queries/users.sql", GET_USER),
        ("rowproof.toml", "[drift]\nignore = ['audit.*']"),
    ]);
    let mut database = Database::with(Kind::Engine, &project.read("migrations/1_init.sql"));
    database.run(
        "CREATE SCHEMA audit; CREATE TABLE audit.log (line text); CREATE TABLE tmp_1 (id int);",
    );
    database.run("ALTER TABLE posts ADD note text; CREATE INDEX by_title ON posts (title)");
    let ignoring =
        |database: &Database, names: &[&str]| {
            messages(&database.drift(
                &project,
                &names.iter().flat_map(|name| ["--ignore", name]).collect::<Vec<_>>(),
            ))
        };
    assert_eq!(ignoring(&database, &["p*.title", "note", "pub*"]).len(), 3);
    assert!(ignoring(&database, &["tmp_*", "posts.note", "by_title"]).is_empty());
    database.run("ALTER TABLE users DROP bio");
    assert!(
        matches!(&ignoring(&database, &["*"])[..], [only] if only.starts_with("get_user now fails"))
    );
    database.drift(&project, &["--ignore", "[a"]).exits(2);
}

#[test]
fn an_engine_file_that_needs_recovery_is_read_and_left_as_it_is() {
    let (project, database) = behind(Kind::Engine);
    let open = rowproof_engine::Database::open(database.path(), Default::default()).unwrap();
    open.connect().execute_batch(&format!("{NICK}{SLUG}")).unwrap();
    assert!(database.drift(&project, &[]).exits(2).stderr.contains("cannot open"));
    // Copies of an open database's files are what a crash leaves.
    let files = ["app.db", "app.db-log"]
        .map(|name| (name, fs::read(database.path().with_file_name(name)).unwrap()));
    files.iter().for_each(|(name, bytes)| project.write(name, bytes));
    project.run(&["drift", "--database", "app.db"]).exits(0);
    assert!(files.iter().all(|(name, bytes)| fs::read(project.path(name)).unwrap() == *bytes));
}

#[test]
fn a_database_that_cannot_be_read_exits_2_and_shows_no_password() {
    let project = Sandbox::with(&[("notes.txt", "no database")]);
    // It takes each connection, and hangs up.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || listener.incoming().for_each(drop));
    let servers =
        ["postgres", "mysql"].map(|scheme| format!("{scheme}://ada:hunter2@{address}/app"));
    for url in [
        &servers[0],
        &servers[1],
        "missing.db",
        "sqlite:missing.db",
        "notes.txt",
        "odd://ada:hunter2@x",
    ] {
        for command in ["drift", "pull"] {
            let ran = Ran::from(project.command(&[command]).env("DATABASE_URL", url)).exits(2);
            assert!(
                ran.stdout.is_empty() && !ran.stderr.contains("hunter2"),
                "{}",
                ran.transcript()
            );
            assert!(
                ran.stderr.contains("cannot") || ran.stderr.contains("URL"),
                "{}",
                ran.transcript()
            );
        }
    }
    assert!(!project.run(&["drift", &servers[0]]).exits(2).stderr.contains("hunter2"));
    assert!(!project.path("missing.db").exists());
    Ran::from(project.command(&["drift"]).env_remove("DATABASE_URL")).exits(2);
    let ran = project.run(&["drift", "--dialect", "postgres", "--database", &servers[1]]).exits(2);
    assert!(ran.stderr.contains("the project's dialect is postgres"), "{}", ran.stderr);
}
