//! Runs one test on each driver, each in a database of its own.

use std::net::TcpListener;
use std::sync::atomic::{AtomicUsize, Ordering};

use postgres::NoTls;
use rowproof::cardinality::{Cardinality, HasRows};
use rowproof::embedded::{Connection, Database, Pool};
use rowproof::{Query, Result};
use rowproof_server::{Password, Server};
use tokio::runtime::Runtime;

pub(crate) const SCHEMA: &str = include_str!("../../catalog-fixtures/oddities/0001_schema.sql");

/// Makes two tests of each function that takes a [`Db`]. One runs it on the engine: embedded, and
/// through `serve`. The other runs it on PostgreSQL. `on` gives another schema than this crate's.
macro_rules! everywhere {
    ($($test:ident),* $(,)?) => {
        everywhere!(@ &crate::harness::engine_schema(), crate::harness::SCHEMA; $($test),*);
    };
    (on $schema:expr; $($test:ident),*) => {
        everywhere!(@ $schema, $schema; $($test),*);
    };
    (@ $on_the_engine:expr, $on_postgresql:expr; $($test:ident),*) => {
        mod engine {$(
            #[test]
            fn $test() {
                crate::harness::on_the_engine($on_the_engine, super::$test);
            }
        )*}
        mod postgresql {$(
            #[test]
            #[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
            fn $test() {
                crate::harness::on_each_driver_with($on_postgresql, super::$test);
            }
        )*}
    };
}
pub(crate) use everywhere;

/// A database that is dropped with this value.
pub(crate) struct Scratch {
    pub(crate) url: String,
    host: Host,
}

enum Host {
    Postgres { name: String, server: Box<postgres::Client> },
    Served { database: rowproof_engine::Database, _server: Server },
    Embedded(Database),
}

/// The schema, without what the engine refuses.
pub(crate) fn engine_schema() -> String {
    let lacking = ["hstore", "ltree", "floatrange"];
    let lines = SCHEMA.lines().filter(|line| !lacking.iter().any(|word| line.contains(word)));
    lines
        .collect::<Vec<_>>()
        .join("\n")
        .replace("EXCLUDE USING gist (shown WITH &&)", "CHECK (true)")
}

impl Scratch {
    pub(crate) fn empty() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let url = std::env::var("ROWPROOF_TEST_POSTGRES").expect("ROWPROOF_TEST_POSTGRES is set");
        let name =
            format!("rowproof_{}_{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let mut server = postgres::Client::connect(&url, NoTls).unwrap();
        server.batch_execute(&format!("CREATE DATABASE {name}")).unwrap();
        server.batch_execute(&format!("ALTER DATABASE {name} SET timezone = 'UTC'")).unwrap();
        let joiner = if url.contains('?') { '&' } else { '?' };
        let url = format!("{url}{joiner}dbname={name}");
        Scratch { url, host: Host::Postgres { name, server: Box::new(server) } }
    }

    /// With the schema that this crate is compiled against.
    pub(crate) fn migrated() -> Self {
        let scratch = Scratch::empty();
        scratch.execute(SCHEMA);
        scratch
    }

    /// An empty database of the engine, behind PostgreSQL's protocol.
    pub(crate) fn served() -> Self {
        let database = rowproof_engine::Database::in_memory(Default::default()).unwrap();
        let (listener, password) = (TcpListener::bind("127.0.0.1:0"), Password::new("secret"));
        let server =
            Server::start(listener.unwrap(), database.clone(), password.unwrap(), 9).unwrap();
        let url = format!("postgres://ada:secret@{}/any", server.address());
        Scratch { url, host: Host::Served { database, _server: server } }
    }

    pub(crate) fn connect(&self) -> postgres::Client {
        postgres::Client::connect(&self.url, NoTls).unwrap()
    }

    /// Runs a script on another connection, behind the back of the driver under test.
    pub(crate) fn execute(&self, script: &str) {
        match &self.host {
            Host::Postgres { .. } => self.connect().batch_execute(script).unwrap(),
            Host::Served { database, .. } => database.connect().execute_batch(script).unwrap(),
            Host::Embedded(database) => database.connect().unwrap().execute_batch(script).unwrap(),
        }
    }

    pub(crate) async fn tokio_postgres(&self) -> tokio_postgres::Client {
        let (client, connection) = tokio_postgres::connect(&self.url, NoTls).await.unwrap();
        tokio::spawn(connection);
        client
    }

    /// Both pools have one connection, so that a test sees the same session throughout.
    pub(crate) fn deadpool(&self) -> deadpool_postgres::Pool {
        let manager = deadpool_postgres::Manager::new(self.url.parse().unwrap(), NoTls);
        deadpool_postgres::Pool::builder(manager).max_size(1).build().unwrap()
    }

    pub(crate) async fn sqlx(&self) -> sqlx::PgPool {
        sqlx::postgres::PgPoolOptions::new().max_connections(1).connect(&self.url).await.unwrap()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let Host::Postgres { name, server } = &mut self.host else { return };
        let dropped = server.batch_execute(&format!("DROP DATABASE {name} (FORCE)"));
        assert!(dropped.is_ok() || std::thread::panicking(), "{dropped:?}");
    }
}

pub(crate) fn runtime() -> Runtime {
    tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap()
}

enum Driver {
    Postgres(Box<postgres::Client>),
    Tokio(tokio_postgres::Client),
    Deadpool(deadpool_postgres::Pool),
    Sqlx(sqlx::PgPool),
    Embedded(Box<Connection>),
    Pool(Pool),
}

/// One driver, behind blocking calls.
pub(crate) struct Db {
    pub(crate) name: &'static str,
    /// Whether to wrap the executor in `Unprepared`.
    pub(crate) unprepared: bool,
    driver: Driver,
    runtime: Runtime,
    pub(crate) scratch: Scratch,
}

pub(crate) fn on_each_driver(test: impl Fn(&mut Db)) {
    on_each_driver_with(SCHEMA, test);
}

pub(crate) fn on_each_driver_with(schema: &str, test: impl Fn(&mut Db)) {
    for name in ["postgres", "tokio-postgres", "deadpool", "sqlx"] {
        let scratch = Scratch::empty();
        scratch.execute(schema);
        test(&mut Db::open(name, scratch));
    }
}

pub(crate) fn on_the_engine(schema: &str, test: impl Fn(&mut Db)) {
    let embedded = || Scratch {
        url: String::new(),
        host: Host::Embedded(Database::open_in_memory().unwrap()),
    };
    for name in ["embedded", "pool", "tokio-postgres", "sqlx"] {
        let scratch =
            if matches!(name, "embedded" | "pool") { embedded() } else { Scratch::served() };
        scratch.execute(schema);
        test(&mut Db::open(name, scratch));
    }
}

/// Evaluates `$blocking` or awaits `$async`, with `$executor` bound to the driver's.
macro_rules! dispatch {
    ($db:ident, |$executor:ident| $blocking:expr, $async:expr) => {
        match &mut $db.driver {
            Driver::Postgres(client) => dispatch!(@ $db, $executor = &mut **client, $blocking),
            Driver::Embedded(conn) => dispatch!(@ $db, $executor = &mut **conn, $blocking),
            Driver::Pool(pool) => dispatch!(@ $db, $executor = &*pool, $db.runtime.block_on($async)),
            Driver::Tokio(client) => dispatch!(@ $db, $executor = &*client, $db.runtime.block_on($async)),
            Driver::Deadpool(pool) => dispatch!(@ $db, $executor = &*pool, $db.runtime.block_on($async)),
            Driver::Sqlx(pool) => dispatch!(@ $db, $executor = &*pool, $db.runtime.block_on($async)),
        }
    };
    (@ $db:ident, $executor:ident = $value:expr, $body:expr) => {
        if $db.unprepared {
            let $executor = rowproof::Unprepared($value);
            $body
        } else {
            let $executor = $value;
            $body
        }
    };
}

impl Db {
    fn open(name: &'static str, scratch: Scratch) -> Db {
        println!("on {name}");
        let runtime = runtime();
        let driver = match (name, &scratch.host) {
            ("pool", Host::Embedded(database)) => Driver::Pool(database.pool(1).unwrap()),
            (_, Host::Embedded(database)) => {
                Driver::Embedded(Box::new(database.connect().unwrap()))
            }
            ("postgres", _) => Driver::Postgres(Box::new(scratch.connect())),
            ("tokio-postgres", _) => Driver::Tokio(runtime.block_on(scratch.tokio_postgres())),
            ("deadpool", _) => Driver::Deadpool(scratch.deadpool()),
            _ => Driver::Sqlx(runtime.block_on(scratch.sqlx())),
        };
        Db { name, unprepared: false, driver, runtime, scratch }
    }

    /// Whether the database is PostgreSQL, which has some things that the engine lacks.
    pub(crate) fn is_postgresql(&self) -> bool {
        matches!(self.scratch.host, Host::Postgres { .. })
    }

    pub(crate) fn try_run<R: Send + 'static, C: Cardinality>(
        &mut self,
        query: Query<R, C>,
    ) -> Result<C::Output<R>> {
        dispatch!(self, |executor| query.run(executor), query.run(executor))
    }

    #[track_caller]
    pub(crate) fn run<R: Send + 'static, C: Cardinality>(
        &mut self,
        query: Query<R, C>,
    ) -> C::Output<R> {
        self.try_run(query).unwrap()
    }

    #[track_caller]
    pub(crate) fn error<R: Send + 'static, C: Cardinality>(
        &mut self,
        query: Query<R, C>,
    ) -> rowproof::Error {
        self.try_run(query).err().expect("the query fails")
    }

    /// Takes at most `limit` items, and drops the stream.
    pub(crate) fn stream<R: Send + 'static, C: HasRows>(
        &mut self,
        query: Query<R, C>,
        limit: usize,
    ) -> Vec<Result<R>> {
        dispatch!(
            self,
            |executor| query.stream(executor).take(limit).collect(),
            take(query.stream(executor), limit)
        )
    }
}

async fn take<R>(mut rows: rowproof::RowStream<'_, R>, limit: usize) -> Vec<Result<R>> {
    let mut items = Vec::new();
    while items.len() < limit
        && let Some(item) = rows.next().await
    {
        items.push(item);
    }
    items
}
