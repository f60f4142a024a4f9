//! Opens a session with any of the databases, and sees to it that a scratch one is dropped.

use std::fmt;
use std::time::Duration;

use super::error::{Error, Fault, Result};
use super::interrupts;
use super::session::{Argument, Description, Rows, Session};
use super::url::{Backend, Url};

/// A session with a database.
pub struct Connection {
    // It stands first, so that it ends before its database is dropped.
    session: Box<dyn Session>,
    scratch: Option<Scratch>,
    url: Url,
}

/// A database on a server that is ours to drop.
struct Scratch {
    server: Url,
    name: Option<String>,
}

impl Connection {
    /// Opens the database that the URL names, such that statements cannot write to it.
    pub fn read_only(url: &Url) -> Result<Connection> {
        let mut session = open(url, true)?;
        match url.backend {
            Backend::Mysql => session.script("SET SESSION TRANSACTION READ ONLY")?,
            Backend::Sqlite => {}
            _ => session.script("SET default_transaction_read_only = on")?,
        }
        Ok(Connection { session, scratch: None, url: url.clone() })
    }

    /// Makes an empty database on the URL's server, which is dropped with the connection. For a
    /// file's URL it is one of the same kind in memory. What the URL names is left as it is.
    pub fn scratch(server: &Url) -> Result<Connection> {
        let template = match server.backend {
            Backend::Engine | Backend::Sqlite => return Connection::in_memory(server.backend),
            Backend::Postgres => " TEMPLATE template0",
            Backend::Mysql => "",
        };
        let name = format!("rowproof_scratch_{}_{:08x}", std::process::id(), fastrand::u32(..));
        let created = open(server, false)?.script(&format!("CREATE DATABASE {name}{template}"));
        created.map_err(|cause| {
            Error::connection(format!("cannot create a scratch database on {server}: {cause}"))
        })?;
        let url = Url { database: name.clone(), ..server.clone() };
        let scratch = Some(Scratch { server: server.clone(), name: Some(name) });
        Ok(Connection { session: open(&url, true)?, scratch, url })
    }

    /// An empty database of the engine's, in memory.
    pub fn engine() -> Result<Connection> {
        Connection::in_memory(Backend::Engine)
    }

    /// An empty SQLite database in memory, which enforces foreign keys and cannot attach files.
    pub fn sqlite() -> Result<Connection> {
        Connection::in_memory(Backend::Sqlite)
    }

    fn in_memory(backend: Backend) -> Result<Connection> {
        let url = Url::file(backend, "");
        Ok(Connection { session: open(&url, true)?, scratch: None, url })
    }

    /// The kind of database.
    pub fn backend(&self) -> Backend {
        self.url.backend
    }

    /// Where the database is. For a scratch one, that is not the URL that it was made from.
    pub fn url(&self) -> &Url {
        &self.url
    }

    /// Runs any number of statements, up to the first that fails, and passes over their rows.
    pub fn script(&mut self, sql: &str) -> Result<()> {
        interrupts::check()?;
        self.session.script(sql)
    }

    /// Describes one statement without running it.
    pub fn prepare(&mut self, sql: &str) -> Result<Description> {
        interrupts::check()?;
        self.session.prepare(sql)
    }

    /// Runs one statement.
    pub fn run(&mut self, sql: &str, arguments: &[Argument]) -> Result<Rows> {
        interrupts::check()?;
        self.session.run(sql, arguments)
    }

    /// Makes each later statement fail with SQLSTATE 57014 if it takes longer than this.
    pub fn set_timeout(&mut self, limit: Duration) -> Result<()> {
        self.session.set_timeout(limit)
    }

    /// Ends the session and drops a scratch database, as dropping does, but reports a failure.
    pub fn close(self) -> Result<()> {
        drop(self.session);
        self.scratch.map_or(Ok(()), |mut scratch| scratch.remove())
    }
}

/// Ctrl-C stops the waiting only if the session is `interruptible`.
fn open(url: &Url, interruptible: bool) -> Result<Box<dyn Session>> {
    let session: Result<Box<dyn Session>> = match url.backend {
        #[cfg(feature = "engine")]
        Backend::Engine => super::engine::open(url),
        #[cfg(feature = "postgres")]
        Backend::Postgres => super::postgres::open(url, interruptible),
        #[cfg(feature = "sqlite")]
        Backend::Sqlite => super::sqlite::open(url),
        #[cfg(feature = "mysql")]
        Backend::Mysql => super::mysql::open(url, interruptible),
        #[allow(unreachable_patterns, reason = "it is reached when a feature is off")]
        other => Err(Error::connection(format!("this build has no support for {other}"))),
    };
    let verb = if url.host.is_some() { "connect to" } else { "open" };
    session.map_err(|cause| match cause.kind {
        Fault::Interrupted => cause,
        _ => {
            let message = format!("cannot {verb} {url}: {cause}");
            Error { kind: Fault::Connection, message, ..cause }
        }
    })
}

impl Scratch {
    fn remove(&mut self) -> Result<()> {
        let Some(name) = self.name.take() else { return Ok(()) };
        let dropped = open(&self.server, false).and_then(|mut session| {
            // A statement that was interrupted is still running, and holds the database.
            let (list, end) = match self.server.backend {
                Backend::Mysql => ("id FROM information_schema.processlist WHERE db", "KILL ?"),
                _ => ("pid FROM pg_stat_activity WHERE datname", "SELECT pg_terminate_backend(?)"),
            };
            for row in session.run(&format!("SELECT {list} = '{name}'"), &[])?.rows {
                // It may have ended by now.
                _ = session.script(&end.replace('?', row[0].as_deref().unwrap_or("NULL")));
            }
            session.script(&format!("DROP DATABASE IF EXISTS {name}"))
        });
        dropped.map_err(|cause| {
            Error::connection(format!("cannot drop the scratch database {name}: {cause}"))
        })
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Err(error) = self.remove() {
            eprintln!("warning: {error}");
        }
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Connection").field(&self.url).finish()
    }
}
