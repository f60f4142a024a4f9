//! Runs each test in a database of its own.

use std::sync::atomic::{AtomicUsize, Ordering};

use sqlx::mysql::{MySqlConnectOptions, MySqlConnection, MySqlPool, MySqlPoolOptions};
use sqlx::{AssertSqlSafe, Connection};
use tokio::runtime::Runtime;

pub(crate) type Dialect = rowproof::dialect::Mysql;

/// Makes a test of each function that takes a [`Db`].
macro_rules! everywhere {
    ($($test:ident),*) => {
        mod on_sqlx {$(
            #[test]
            #[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
            fn $test() {
                super::$test(&mut crate::harness::Db::open());
            }
        )*}
    };
}
pub(crate) use everywhere;

/// Awaits `$async`, with `$executor` bound to the pool.
macro_rules! dispatch {
    ($db:ident, |$executor:ident| $blocking:expr, $async:expr) => {{
        let $executor = &$db.pool;
        $db.runtime.block_on($async)
    }};
}
pub(crate) use dispatch;

/// A pool behind blocking calls, and a database that is dropped with it.
pub(crate) struct Db {
    /// It has one connection, so that a test sees the same session throughout.
    pub(crate) pool: MySqlPool,
    pub(crate) runtime: Runtime,
    name: String,
    options: MySqlConnectOptions,
}

async fn execute(options: &MySqlConnectOptions, script: &str) -> sqlx::Result<()> {
    let mut connection = MySqlConnection::connect_with(options).await?;
    sqlx::raw_sql(AssertSqlSafe(script)).execute(&mut connection).await?;
    connection.close().await
}

impl Db {
    pub(crate) fn open() -> Db {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let url = std::env::var("ROWPROOF_TEST_MYSQL").expect("ROWPROOF_TEST_MYSQL is set");
        let (process, count) = (std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let (name, runtime) =
            (format!("rowproof_drivers_{process}_{count}"), crate::both::runtime());
        let server: MySqlConnectOptions = url.parse().unwrap();
        let create = format!("CREATE DATABASE {name} CHARACTER SET utf8mb4");
        runtime.block_on(execute(&server, &create)).unwrap();
        let options = server.database(&name);
        let pool = MySqlPoolOptions::new().max_connections(1).connect_with(options.clone());
        let db = Db { pool: runtime.block_on(pool).unwrap(), runtime, name, options };
        db.execute(include_str!("../schema.sql"));
        db
    }

    /// The server prepares a statement again when its table has changed, so the connection stays.
    pub(crate) fn reconnect(&mut self) {}

    pub(crate) async fn connect(&self) -> MySqlConnection {
        MySqlConnection::connect_with(&self.options).await.unwrap()
    }

    /// Runs a script on another connection, behind the back of the driver under test.
    pub(crate) fn execute(&self, script: &str) {
        self.runtime.block_on(execute(&self.options, script)).unwrap();
    }
}

impl Drop for Db {
    fn drop(&mut self) {
        self.runtime.block_on(self.pool.close());
        let script = format!("DROP DATABASE {}", self.name);
        let dropped = self.runtime.block_on(execute(&self.options, &script));
        assert!(dropped.is_ok() || std::thread::panicking(), "{dropped:?}");
    }
}
