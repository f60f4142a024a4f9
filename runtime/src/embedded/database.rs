//! Opening, migrating and backing up.

use std::path::Path;
use std::sync::Arc;

use rowproof_engine::Options;
use rowproof_project::{Diagnostic, up_script, up_scripts};

use super::connection::Connection;
use super::failure::failure;
use super::pool::Pool;
use super::session::Session;
use super::workers::Workers;
use crate::error::{Error, ErrorKind, Result};

/// An open database. Clones share it, and threads can share one.
///
/// It closes when the last clone, [`Connection`] and [`Pool`] have been dropped. Its own methods
/// block, so async code calls them as it starts.
#[derive(Clone, Debug)]
pub struct Database(rowproof_engine::Database);

impl Database {
    /// Opens the database at `path`, or creates it. It can be open only once at a time.
    pub fn open(path: impl AsRef<Path>) -> Result<Database> {
        rowproof_engine::Database::open(path, Options::default()).map(Database).map_err(failure)
    }

    /// A new, empty database that has no file. All its connections see the same data.
    pub fn open_in_memory() -> Result<Database> {
        rowproof_engine::Database::in_memory(Options::default()).map(Database).map_err(failure)
    }

    /// A connection for blocking code. Any number can read and write at once.
    pub fn connect(&self) -> Result<Connection> {
        Ok(Connection(Session(self.0.connect())))
    }

    /// This many connections for async code, each with a thread of its own.
    pub fn pool(&self, connections: usize) -> Result<Pool> {
        if connections == 0 {
            return Err(Error::new(ErrorKind::Driver, "a pool needs at least one connection"));
        }
        Ok(Pool(Arc::new(Workers::start(&self.0, connections)?)))
    }

    /// Applies the migrations in `folder` that the database has not had, and returns their names.
    ///
    /// The files and their order are those that `sql!` takes from the folder, without down halves.
    /// Each runs as one transaction. None runs if one that was applied has been edited or is
    /// missing, or if a new one comes before one that was applied.
    pub fn migrate(&self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        let scripts = up_scripts(folder.as_ref()).map_err(|faults| {
            let faults: Vec<_> = faults.iter().map(Diagnostic::to_string).collect();
            Error::new(ErrorKind::Driver, faults.join("; "))
        })?;
        self.apply(&scripts)
    }

    /// The same for migrations that the program carries, in order:
    /// `&[("1_init.sql", include_str!("../migrations/1_init.sql"))]`.
    ///
    /// [`migrate`](Database::migrate) names a file by its path within the folder.
    pub fn migrate_scripts(&self, scripts: &[(&str, &str)]) -> Result<Vec<String>> {
        let up = |(name, text): &(&str, &str)| (name.to_string(), up_script(text));
        self.apply(&scripts.iter().map(up).collect::<Vec<_>>())
    }

    fn apply(&self, scripts: &[(String, String)]) -> Result<Vec<String>> {
        let scripts: Vec<_> = scripts.iter().map(|(name, sql)| (&**name, &**sql)).collect();
        self.0.migrate(&scripts).map_err(failure)
    }

    /// Writes what has been committed to a new database file, while others go on writing.
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        self.0.backup(path).map_err(failure)
    }
}
