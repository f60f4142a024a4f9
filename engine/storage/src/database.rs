//! The handle that a program opens.

use std::path::{self, Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use crate::commit::{IntegrityReport, Stats, Store};
use crate::disk::{Disk, OsDisk, ShadowDisk};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::transaction::{Isolation, Shared, Snapshot, Transaction};

/// An open database. Clones share it, and can be sent to other threads.
///
/// It is closed when the last clone and the last transaction are dropped. No thread runs in the
/// background: whoever commits also does the checkpoint that falls due.
#[derive(Clone)]
pub struct Database {
    pub(crate) shared: Arc<Shared>,
}

impl Database {
    /// Opens or creates the database at `path`, and recovers it if it was not closed.
    ///
    /// While it is being written, a log lies beside it, with `-log` added to the name.
    pub fn open(path: impl AsRef<Path>, options: Options) -> Result<Self> {
        let disk: Arc<dyn Disk> =
            if options.untouched { Arc::new(ShadowDisk::default()) } else { Arc::new(OsDisk) };
        Store::open(disk, &resolve(path.as_ref())?, options).map(Self::from_store)
    }

    /// An empty database that has no file. The cache size does not bound it.
    pub fn in_memory(options: Options) -> Self {
        Self::from_store(Store::in_memory(options))
    }

    pub(crate) fn from_store(store: Store) -> Self {
        Self { shared: Arc::new(Shared::new(store)) }
    }

    /// The latest committed state.
    #[inline]
    pub fn snapshot(&self) -> Snapshot {
        Snapshot::new(self.shared.store.latest())
    }

    /// Begins a transaction, whose snapshot is taken now.
    pub fn begin(&self, isolation: Isolation) -> Transaction {
        Transaction::begin(self.shared.clone(), isolation)
    }

    /// Makes the [relaxed](crate::Durability::Relaxed) commits so far durable.
    pub fn sync(&self) -> Result<()> {
        self.shared.store.sync()
    }

    /// Moves every commit so far into the database file, and empties the log.
    pub fn checkpoint(&self) -> Result<()> {
        self.shared.store.checkpoint()
    }

    /// Reads everything back from the disk and checks it. Commits wait only while the log is read.
    pub fn check(&self) -> IntegrityReport {
        self.shared.store.check()
    }

    /// Writes the latest committed state to a new, compact database file, while writers go on.
    ///
    /// The file appears whole or not at all, and never replaces one that has anything in it.
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        self.shared.store.backup(&OsDisk, &resolve(path.as_ref())?)
    }

    /// Gives free space back to the file system. Commits wait while a tree is being rewritten.
    ///
    /// It needs room for a copy of the largest tree, and cannot free what open snapshots hold.
    pub fn compact(&self) -> Result<()> {
        self.shared.store.compact()
    }

    /// Sizes and counts.
    pub fn stats(&self) -> Stats {
        self.shared.store.stats()
    }

    /// Checkpoints and removes the log, as dropping does, but reports a failure. Commits through other
    /// handles fail from now on, and the file is unlocked when the last of them is dropped.
    pub fn close(self) -> Result<()> {
        self.shared.store.close()
    }
}

/// An absolute path without links, so that the log is found whichever way the file is named, and
/// whatever the working directory becomes.
fn resolve(path: &Path) -> Result<PathBuf> {
    let resolved = fs::canonicalize(path).or_else(|error| {
        let absolute = path::absolute(path)?;
        match (absolute.parent(), absolute.file_name()) {
            // A link to nowhere may stand for a volume that is not mounted, and must not be replaced.
            (Some(parent), Some(name))
                if error.kind() == io::ErrorKind::NotFound && !absolute.is_symlink() =>
            {
                Ok(fs::canonicalize(parent)?.join(name))
            }
            _ => Err(error),
        }
    });
    resolved.map_err(|cause| Error::io("open", path, cause))
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Database").field(&self.shared.store.pager.path()).finish()
    }
}
