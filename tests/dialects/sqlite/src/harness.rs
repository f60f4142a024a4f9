//! Runs one test on each driver, each in a database file of its own.

use std::path::PathBuf;

use rusqlite::Connection;
use sqlx::sqlite::{SqliteConnectOptions, SqlitePool, SqlitePoolOptions};
use tempfile::TempDir;
use tokio::runtime::Runtime;

pub(crate) type Dialect = rowproof::dialect::Sqlite;

/// Makes a test on each driver of each function that takes a [`Db`].
macro_rules! everywhere {
    ($($test:ident),*) => {
        crate::harness::everywhere!(on_rusqlite, false: $($test),*);
        crate::harness::everywhere!(on_sqlx, true: $($test),*);
    };
    ($driver:ident, $is_sqlx:literal: $($test:ident),*) => {
        mod $driver {$(
            #[test]
            fn $test() {
                super::$test(&mut crate::harness::Db::open($is_sqlx));
            }
        )*}
    };
}
pub(crate) use everywhere;

/// Evaluates `$blocking` or awaits `$async`, with `$executor` bound to the driver's.
macro_rules! dispatch {
    ($db:ident, |$executor:ident| $blocking:expr, $async:expr) => {
        match &$db.driver {
            crate::harness::Driver::Rusqlite($executor) => $blocking,
            crate::harness::Driver::Sqlx($executor) => $db.runtime.block_on($async),
        }
    };
}
pub(crate) use dispatch;

pub(crate) enum Driver {
    Rusqlite(Connection),
    Sqlx(SqlitePool),
}

/// One driver, behind blocking calls.
pub(crate) struct Db {
    pub(crate) driver: Driver,
    pub(crate) runtime: Runtime,
    folder: TempDir,
}

impl Db {
    pub(crate) fn open(is_sqlx: bool) -> Db {
        let folder = TempDir::new().unwrap();
        let driver = Driver::Rusqlite(Connection::open_in_memory().unwrap());
        let mut db = Db { driver, runtime: crate::both::runtime(), folder };
        db.execute(include_str!("../schema.sql"));
        db.driver = db.driver(is_sqlx);
        db
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join("test.db")
    }

    fn driver(&self, is_sqlx: bool) -> Driver {
        match is_sqlx {
            true => Driver::Sqlx(self.runtime.block_on(self.pool())),
            false => Driver::Rusqlite(self.connect()),
        }
    }

    /// sqlx reads a statement's columns when it prepares it, from the schema that it last saw.
    /// rusqlite follows a change, so its connection stays.
    pub(crate) fn reconnect(&mut self) {
        if matches!(self.driver, Driver::Sqlx(_)) {
            self.driver = self.driver(true);
        }
    }

    pub(crate) fn connect(&self) -> Connection {
        let connection = Connection::open(self.path()).unwrap();
        connection.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = OFF").unwrap();
        connection
    }

    /// It has one connection, so that a test sees the same one throughout.
    pub(crate) async fn pool(&self) -> SqlitePool {
        let options =
            SqliteConnectOptions::new().filename(self.path()).pragma("synchronous", "OFF");
        SqlitePoolOptions::new().max_connections(1).connect_with(options).await.unwrap()
    }

    /// Runs a script on another connection, behind the back of the driver under test.
    pub(crate) fn execute(&self, script: &str) {
        self.connect().execute_batch(script).unwrap();
    }
}
