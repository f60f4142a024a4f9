//! `drift --base`, in a repository whose project is in a subfolder.

use std::process::Command;

use super::databases::messages;
use crate::sandbox::{Ran, Sandbox};

const SCHEMA: &str = "\
CREATE TYPE mood AS ENUM ('sad', 'glad');
CREATE TABLE users (id int PRIMARY KEY, name varchar(20) NOT NULL, bio text, feels mood);
CREATE TABLE tags (name text NOT NULL);
";

const QUERIES: &str = "\
-- name: get_user
SELECT id, name, feels FROM users WHERE id = :id;

-- name: add_user
INSERT INTO users (id, name, bio) VALUES (:id, :name, :bio);

-- name: all_tags
SELECT * FROM tags;
";

fn git(repository: &Sandbox, arguments: &[&str]) -> String {
    let mut command = Command::new("git");
    command
        .env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap())
        .current_dir(repository.path(""));
    command.args(["-c", "user.name=Test", "-c", "user.email=test@example.com"]).args(arguments);
    Ran::from(&mut command).exits(0).stdout
}

fn committed(files: &[(&str, &str)]) -> Sandbox {
    let repository = Sandbox::empty();
    files.iter().for_each(|(path, text)| repository.write(path, text));
    for arguments in [&["init"][..], &["add", "."], &["commit", "-m", "Deploy"], &["tag", "live"]] {
        git(&repository, arguments);
    }
    repository
}

fn deployed() -> Sandbox {
    committed(&[
        ("api/Cargo.toml", "[package]"),
        ("api/rowproof.toml", "schema = '../db/schema.ddl'\nqueries = 'sql'"),
        ("api/sql/users.sql", QUERIES),
        ("api/src/lib.rs", "fn bios() {\n    sql!(\"SELECT bio FROM users\");\n}\n"),
        ("db/schema.ddl", SCHEMA),
    ])
}

fn drift(repository: &Sandbox, format: &str) -> Ran {
    let mut command = repository.command(&["drift", "--base", "live", "--format", format]);
    Ran::from(command.current_dir(repository.path("api")))
}

#[test]
fn breaking_changes_are_told_from_harmless_ones() {
    let repository = deployed();
    for (change, expected) in [
        ("", &[][..]),
        ("CREATE TABLE posts (id int); CREATE INDEX ON users (name)", &[]),
        ("ALTER TABLE users ADD nick text, ADD age int NOT NULL DEFAULT 0", &[]),
        ("ALTER TABLE users ALTER name TYPE text", &[]),
        (
            "ALTER TABLE users ADD age int NOT NULL",
            &["add_user now fails (it gives users.age no value): column users.age is new"],
        ),
        (
            "ALTER TABLE users ALTER bio SET NOT NULL",
            &["add_user can no longer pass NULL for :bio: column users.bio is now NOT NULL"],
        ),
        (
            "ALTER TABLE users ALTER name DROP NOT NULL",
            &["get_user may now return NULL in name: column users.name now allows NULL"],
        ),
        (
            "ALTER TABLE users DROP CONSTRAINT users_pkey",
            &["get_user may now return many rows: users_pkey is gone"],
        ),
        (
            "ALTER TABLE users ALTER id TYPE bigint",
            &["get_user now returns id as int8, not int4: column users.id now has type int8"],
        ),
        (
            "ALTER TABLE tags ADD color text",
            &["all_tags now returns (name, color), not (name): column tags.color is new"],
        ),
        (
            "ALTER TYPE mood ADD VALUE 'calm'",
            &[
                "get_user may now return the unknown label 'calm' in feels: enum mood now has the labels ('sad', 'glad', 'calm')",
            ],
        ),
    ] {
        repository.write("db/schema.ddl", format!("{SCHEMA}{change}"));
        assert_eq!(
            messages(&drift(&repository, "json").exits(i32::from(!expected.is_empty()))),
            expected
        );
    }
    repository
        .write("db/schema.ddl", format!("{SCHEMA}ALTER TABLE users ALTER name TYPE varchar(5)"));
    assert_eq!(
        drift(&repository, "json").exits(0).findings(),
        ["warning stricter-schema sql/users.sql:5:1"]
    );
}

#[test]
fn it_reads_the_commit_and_leaves_the_working_tree_and_the_index_alone() {
    let repository = deployed();
    // The present code and configuration have moved on, and are right.
    repository.write("api/rowproof.toml", "schema = 'migrations'\nqueries = []");
    repository.write("api/migrations/1_init.sql", SCHEMA);
    repository.write("api/migrations/2_about.sql", "ALTER TABLE users RENAME bio TO about;\n");
    repository.write("api/src/lib.rs", "");
    git(&repository, &["rm", "-r", "api/sql", "db"]);
    let state = || {
        (
            std::fs::read(repository.path(".git/index")).unwrap(),
            git(&repository, &["ls-files", "--others"]),
        )
    };
    let before = state();
    insta::assert_snapshot!(drift(&repository, "human").transcript());
    assert!(state() == before);
}

#[test]
fn the_other_crates_of_a_workspace_are_deployed_too() {
    let repository = committed(&[
        ("Cargo.toml", "[workspace]\nmembers = ['db', 'web', 'jobs']"),
        ("db/Cargo.toml", "[package]"),
        ("db/migrations/1_init.sql", SCHEMA),
        ("web/Cargo.toml", "[package]"),
        ("web/rowproof.toml", "schema = '../db/migrations'"),
        ("web/src/lib.rs", "fn f() { sql!(\"SELECT bio FROM users\"); }"),
        ("jobs/Cargo.toml", "[dependencies]\nsqlx = '0.8'"),
        (
            "jobs/src/lib.rs",
            "fn f() { sqlx::migrate!(\"../db/migrations\"); sqlx::query!(\"SELECT bio FROM users\"); }",
        ),
    ]);
    repository.write("db/migrations/2_drop.sql", "ALTER TABLE users DROP bio");
    let ran = repository.run(&["drift", "--project", "db", "--base", "live", "--format", "json"]);
    assert_eq!(
        ran.exits(1).findings(),
        ["error broken-query jobs/src/lib.rs:1:67", "error broken-query web/src/lib.rs:1:23"]
    );
}

#[test]
fn what_git_cannot_give_exits_2() {
    let repository = committed(&[("README", "")]);
    repository.write("migrations/1_init.sql", SCHEMA);
    let cause = |reference: &str| {
        repository.run(&["drift", &format!("--base={reference}")]).exits(2).stderr
    };
    assert!(cause("nowhere").contains("unknown ref `nowhere`"));
    assert!(cause("--all").contains("unknown ref `--all`"));
    assert!(cause("live").contains("at `live`: there is no schema at migrations"));
}
