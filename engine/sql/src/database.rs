//! The handle that a program opens.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rowproof_analyzer::engine::{self, Definer};
use rowproof_storage::Isolation;

use crate::access::Common;
use crate::connection::Connection;
use crate::description::{self, Trees};
use crate::dump::{self, Definitions};
use crate::error::Result;
use crate::plan;
use crate::schema::{Schema, TEMPORARY_PREFIX};
use crate::settings::Settings;
use crate::shared::Shared;

/// How to open a [`Database`]. None of it is stored.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    storage: rowproof_storage::Options,
    transaction_memory: usize,
    temp_dir: PathBuf,
    settings: Vec<(String, String)>,
}

impl Default for Options {
    fn default() -> Self {
        let (storage, settings) = Default::default();
        Options { storage, transaction_memory: 1 << 30, temp_dir: std::env::temp_dir(), settings }
    }
}

impl Options {
    /// Whether a missing file becomes a new database. The default is `true`.
    pub fn create(self, create: bool) -> Self {
        Options { storage: self.storage.create(create), ..self }
    }

    /// Opens the files only to read them. Whatever is written stays in memory, and is lost.
    #[doc(hidden)]
    pub fn untouched(self) -> Self {
        Options { storage: self.storage.untouched(), ..self }
    }

    /// The size of the page cache in bytes. The default is 64 MiB.
    pub fn cache_size(self, bytes: usize) -> Self {
        Options { storage: self.storage.cache_size(bytes), ..self }
    }

    /// The bytes that one transaction may hold in writes and locks. The default is 1 GiB.
    pub fn transaction_memory(self, bytes: usize) -> Self {
        Options { transaction_memory: bytes, ..self }
    }

    /// Where sorts and joins spill. The default is the system's folder for temporary files.
    pub fn temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Options { temp_dir: folder.into(), ..self }
    }

    /// Gives every connection a setting, such as `work_mem`, to start with.
    pub fn setting(mut self, name: &str, value: &str) -> Self {
        self.settings.push((name.to_lowercase(), value.to_owned()));
        self
    }

    fn for_storage(&self) -> rowproof_storage::Options {
        self.storage.clone().transaction_memory(self.transaction_memory)
    }
}

/// An open database. Clones share it, and can be sent to other threads.
///
/// It is closed when the last clone and the last [`Connection`] are dropped.
#[derive(Clone)]
pub struct Database {
    shared: Arc<Shared>,
}

/// What [`Database::check`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct IntegrityReport {
    /// The tables and materialized views that were checked.
    pub tables: u64,
    /// Their rows.
    pub rows: u64,
    /// One line for each fault, with its place. Empty if the database is sound.
    pub problems: Vec<String>,
}

impl Database {
    /// Opens or creates the database at `path`. Only one process can have it open.
    pub fn open(path: impl AsRef<Path>, options: Options) -> Result<Database> {
        Database::over(rowproof_storage::Database::open(path, options.for_storage())?, options)
    }

    /// An empty database that has no file.
    pub fn in_memory(options: Options) -> Result<Database> {
        Database::over(rowproof_storage::Database::in_memory(options.for_storage()), options)
    }

    fn over(storage: rowproof_storage::Database, options: Options) -> Result<Database> {
        let mut settings = Settings::new();
        options.settings.iter().try_for_each(|(name, value)| settings.configure(name, value))?;
        let mut txn = storage.begin(Isolation::ReadCommitted);
        let trees = Trees::open(&mut txn)?;
        txn.commit()?;
        let snapshot = storage.snapshot();
        let (mut catalog, extras) =
            engine::with_stack(true, || description::load(&snapshot, trees))?;
        let definer = Definer::new(&mut catalog);
        let temporary = catalog.schemas.values().filter(|name| name.starts_with(TEMPORARY_PREFIX));
        let cleaning: String =
            temporary.map(|name| format!("DROP SCHEMA {name} CASCADE;")).collect();
        let schema = Schema::new(catalog, extras, trees.generation(&snapshot)?);
        let common = Common {
            storage,
            revisions: trees.revisions,
            locks: trees.locks,
            sequences: Default::default(),
            temp_dir: options.temp_dir,
            evaluate: plan::evaluate,
        };
        let shared =
            Shared::new(common, trees, (schema, definer), settings, options.transaction_memory);
        let database = Database { shared: Arc::new(shared) };
        // What connections left when their process died. No connection has the number zero.
        Connection::internal(database.shared.clone()).execute_batch(&cleaning)?;
        Ok(database)
    }

    /// A session of its own. Any number can work at once.
    pub fn connect(&self) -> Connection {
        Connection::new(self.shared.clone(), self.shared.new_connection())
    }

    /// Applies each migration that the database has not had, in a transaction of its own, and gives
    /// the names of those. Each comes as its name and its SQL, in order.
    ///
    /// It fails before applying any if the database has had one that is now missing or different,
    /// or if a new one stands before one that it has had.
    pub fn migrate(&self, migrations: &[(&str, &str)]) -> Result<Vec<String>> {
        let mut applied = Vec::new();
        while let Some(name) = self.connect().apply_next(migrations)? {
            applied.push(name.to_owned());
        }
        Ok(applied)
    }

    /// What it defines, as a catalog and as DDL.
    #[doc(hidden)]
    pub fn definitions(&self) -> Result<Definitions> {
        let (schema, snapshot) =
            (self.shared.committed_schema(), self.shared.common.storage.snapshot());
        let (mut records, mut migrations) =
            (snapshot.cursor(self.shared.trees.migrations)?, Vec::new());
        while records.move_next()? {
            migrations.push(String::from_utf8_lossy(records.key()).into_owned());
        }
        let statements = engine::with_stack(true, || dump::statements(&schema));
        Ok(Definitions { catalog: schema.catalog.clone(), statements, migrations })
    }

    /// Reads everything back from the disk, and holds each index against its table. Writers go on.
    pub fn check(&self) -> IntegrityReport {
        let problems = self.shared.common.storage.check().problems;
        let mut report = IntegrityReport { tables: 0, rows: 0, problems };
        match self.connect().check_tables(&mut report.problems) {
            Ok(counts) => (report.tables, report.rows) = counts,
            Err(error) => report.problems.push(error.to_string()),
        }
        report
    }

    /// Writes the latest committed state to a new database file, while writers go on.
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.shared.common.storage.backup(path)?)
    }

    /// Moves the log into the database file, as dropping does, but reports a failure. Commits on
    /// connections that are still open fail from now on.
    pub fn close(self) -> Result<()> {
        Ok(self.shared.common.storage.clone().close()?)
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shared.common.storage.fmt(f)
    }
}
