//! All I/O goes through [`Disk`], so that tests can lose, reorder, tear and fail it.
//!
//! Nothing is durable until a [`Barrier`] says so: a file's contents after its own sync, its name
//! after a sync of its directory.

mod os;
mod shadow;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::error::{Error, Result};
pub(crate) use os::OsDisk;
pub(crate) use shadow::ShadowDisk;

/// A write in flight at a power failure may destroy the aligned blocks of this size that it touches.
pub(crate) const BLOCK_SIZE: u64 = 4096;

/// Why a sync is needed. The tests remove each in turn, and see the simulation fail.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Barrier {
    /// Log records, before their commits are acknowledged.
    Commit,
    /// The erasure of a record whose write failed, before its commit is reported as failed.
    Erase,
    /// The database's name, whose creator may have died before syncing it, before a log appears beside it.
    FoundName,
    /// A new log's header, before the log gets its name.
    NewLog,
    /// A new log's name, before a superblock demands it.
    LogName,
    /// The log that a dead process left, before its commits are shown without a checkpoint.
    FoundLog,
    /// A checkpoint's pages, before a superblock points to them.
    Pages,
    /// The superblocks that a dead process left, before one is overwritten or a page is reused.
    FoundSuperblock,
    /// One superblock, before the other is overwritten.
    FirstSuperblock,
    /// The other superblock, before the log and the old pages are reused.
    SecondSuperblock,
    /// A new database or backup, before it gets its name.
    Image,
    /// Its name, before it is reported as made.
    ImageName,
}

/// A file system.
pub(crate) trait Disk: Send + Sync {
    /// Opens an existing file to read and write.
    fn open(&self, path: &Path) -> io::Result<Box<dyn RawFile>>;
    /// Opens a file, which is created if missing with the permissions of `like`, if that exists.
    fn create(&self, path: &Path, like: &Path) -> io::Result<Box<dyn RawFile>>;
    /// The length of the file, or `None` if there is none.
    fn size_of(&self, path: &Path) -> io::Result<Option<u64>>;
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;
    fn remove(&self, path: &Path) -> io::Result<()>;
    /// Makes the names durable in the directory that holds `path`.
    fn sync_directory(&self, path: &Path, why: Barrier) -> io::Result<()>;
    /// A number for identities and salts.
    fn random(&self) -> u64;
}

/// An open file.
pub(crate) trait RawFile: Send + Sync {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()>;
    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()>;
    fn size(&self) -> io::Result<u64>;
    fn truncate(&self, size: u64) -> io::Result<()>;
    fn sync(&self, why: Barrier) -> io::Result<()>;
    /// Takes an exclusive lock that ends with the handle or the process. False if it is taken.
    fn try_lock(&self) -> io::Result<bool>;
}

/// `path` with `suffix` added to its file name.
pub(crate) fn sibling(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Where a file is written before it is renamed to `path`, so that it appears whole or not at all.
pub(crate) fn temporary_path(path: &Path) -> PathBuf {
    sibling(path, ".rowproof-tmp")
}

pub(crate) fn sync_name(disk: &dyn Disk, path: &Path, why: Barrier) -> Result<()> {
    disk.sync_directory(path, why).map_err(|cause| Error::io("sync the directory of", path, cause))
}

/// An open file that names itself in errors, and takes no more writes once a sync has failed.
///
/// A kernel may drop the pages that it could not write and report that only once, so a second sync
/// would succeed without having stored them.
pub(crate) struct File {
    raw: Box<dyn RawFile>,
    path: Arc<Path>,
    /// Syncs take turns: of two at once, only one might hear of a failure.
    syncing: Mutex<()>,
    failure: OnceLock<Arc<Error>>,
}

impl File {
    pub(crate) fn new(raw: Box<dyn RawFile>, path: &Path) -> Self {
        Self { raw, path: path.into(), syncing: Mutex::new(()), failure: OnceLock::new() }
    }

    pub(crate) fn open(disk: &dyn Disk, path: &Path) -> Result<Self> {
        Ok(Self::new(disk.open(path).map_err(|cause| Error::io("open", path, cause))?, path))
    }

    pub(crate) fn path(&self) -> &Arc<Path> {
        &self.path
    }

    pub(crate) fn lock(&self) -> Result<()> {
        match self.raw.try_lock() {
            Ok(true) => Ok(()),
            Ok(false) => Err(Error::InUse(self.path.clone())),
            Err(cause) => Err(Error::io("lock", &self.path, cause)),
        }
    }

    pub(crate) fn read_at(&self, buffer: &mut [u8], offset: u64) -> Result<()> {
        self.raw.read_at(buffer, offset).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => Error::damaged(
                &self.path,
                format_args!("it ends before byte {}", offset + buffer.len() as u64),
            ),
            _ => Error::io("read", &self.path, cause),
        })
    }

    pub(crate) fn write_at(&self, bytes: &[u8], offset: u64) -> Result<()> {
        self.check_writable()?;
        self.raw.write_at(bytes, offset).map_err(|cause| Error::io("write", &self.path, cause))
    }

    pub(crate) fn size(&self) -> Result<u64> {
        self.raw.size().map_err(|cause| Error::io("measure", &self.path, cause))
    }

    pub(crate) fn truncate(&self, size: u64) -> Result<()> {
        self.check_writable()?;
        self.raw.truncate(size).map_err(|cause| Error::io("truncate", &self.path, cause))
    }

    pub(crate) fn sync(&self, why: Barrier) -> Result<()> {
        let _turn = self.syncing.lock();
        self.check_writable()?;
        self.raw
            .sync(why)
            .map_err(|cause| Error::Halted(self.halt(Error::io("sync", &self.path, cause))))
    }

    /// Refuses all further writes, and returns the first cause of that.
    pub(crate) fn halt(&self, cause: Error) -> Arc<Error> {
        self.failure.get_or_init(|| Arc::new(cause)).clone()
    }

    pub(crate) fn check_writable(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |cause| Err(Error::Halted(cause.clone())))
    }
}
