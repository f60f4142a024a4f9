//! A database of any of the four kinds, which a test can write to and the command can read.

use std::path::PathBuf;

use rowproof_verify::database::{Connection, Url};
use tempfile::TempDir;

use crate::sandbox::{Ran, Sandbox};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Engine,
    Sqlite,
    Postgres,
    Mysql,
}

pub(super) enum Database {
    File(Kind, TempDir),
    Server(Kind, Box<Connection>),
}

impl Database {
    pub(super) fn with(kind: Kind, sql: &str) -> Database {
        let server = |variable: &str| {
            let url = Url::parse(&std::env::var(variable).expect(variable)).unwrap();
            Database::Server(kind, Box::new(Connection::scratch(&url).unwrap()))
        };
        let mut database = match kind {
            Kind::Postgres => server("ROWPROOF_TEST_POSTGRES"),
            Kind::Mysql => server("ROWPROOF_TEST_MYSQL"),
            _ => Database::File(kind, TempDir::new().unwrap()),
        };
        database.run(sql);
        database
    }

    pub(super) fn path(&self) -> PathBuf {
        let Database::File(_, folder) = self else { panic!("a server has no file") };
        folder.path().join("app.db")
    }

    pub(super) fn url(&self) -> String {
        match self {
            Database::Server(_, connection) => connection.url().to_string(),
            Database::File(..) => self.path().display().to_string(),
        }
    }

    pub(super) fn try_run(&mut self, sql: &str) -> Result<(), String> {
        match self {
            Database::Server(_, connection) => connection.script(sql).map_err(|it| it.to_string()),
            Database::File(Kind::Sqlite, _) => {
                let connection = rusqlite::Connection::open(self.path()).unwrap();
                connection
                    .execute_batch(&format!("PRAGMA synchronous = OFF; {sql}"))
                    .map_err(|it| it.to_string())
            }
            Database::File(..) => {
                let database =
                    rowproof_engine::Database::open(self.path(), Default::default()).unwrap();
                database.connect().execute_batch(sql).map_err(|it| it.to_string())
            }
        }
    }

    #[track_caller]
    pub(super) fn run(&mut self, sql: &str) {
        self.try_run(sql).unwrap_or_else(|error| panic!("{error}, in:\n{sql}"));
    }

    /// Makes it hold only this. Creating a database takes PostgreSQL much longer than a schema does.
    pub(super) fn reset(&mut self, sql: &str) {
        match self {
            Database::Server(Kind::Postgres, _) => {
                self.run(&format!("DROP SCHEMA public CASCADE; CREATE SCHEMA public; {sql}"));
            }
            Database::Server(kind, _) | Database::File(kind, _) => {
                *self = Database::with(*kind, sql)
            }
        }
    }

    pub(super) fn drift(&self, project: &Sandbox, flags: &[&str]) -> Ran {
        project.run(&[&["drift", "--database", &self.url(), "--format", "json"], flags].concat())
    }

    #[track_caller]
    pub(super) fn assert_matches(&self, project: &Sandbox) {
        let ran = self.drift(project, &[]).exits(0);
        assert!(
            ran.stdout.is_empty() && ran.stderr.ends_with("no drift\n"),
            "{}",
            ran.transcript()
        );
    }

    /// What `pull` writes is free of errors, matches this database, and creates one that `project` matches.
    #[track_caller]
    pub(super) fn assert_pulls(&self, project: &Sandbox) {
        let pulled = Sandbox::empty();
        let ran = pulled.run(&["pull", "--database", &self.url()]).exits(0);
        assert!(ran.stderr.lines().all(|line| line.starts_with("wrote ")), "{}", ran.stderr);
        pulled.run(&["check"]).exits(0);
        self.assert_matches(&pulled);
        let (Database::Server(kind, _) | Database::File(kind, _)) = self;
        Database::with(*kind, &pulled.read("migrations/0001_schema.sql")).assert_matches(project);
    }
}

/// The message of each finding.
pub(super) fn messages(ran: &Ran) -> Vec<String> {
    ran.json_lines().iter().map(|found| found["message"].as_str().unwrap().to_owned()).collect()
}
