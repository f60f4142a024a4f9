//! Everything that can go wrong.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use crate::limits::{MAX_KEY_LEN, MAX_VALUE_LEN};

/// The result of a storage operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. Except for [`Error::OutcomeUnknown`], it changed no data.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a file operation.
    #[non_exhaustive]
    Io {
        /// The file.
        path: Arc<Path>,
        /// What was being done to it.
        action: &'static str,
        /// The refusal.
        cause: Arc<io::Error>,
    },
    /// The database is already open, in this process or another.
    InUse(Arc<Path>),
    /// The file is something other than a database.
    NotADatabase(Arc<Path>),
    /// The file needs a later release.
    #[non_exhaustive]
    NewerFormat {
        /// The file.
        path: Arc<Path>,
        /// What it has that this release lacks.
        detail: Box<str>,
    },
    /// Stored bytes are not those that were written.
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: Arc<Path>,
        /// The place and the symptom.
        detail: Box<str>,
    },
    /// The log is missing, or does not belong to the database file beside it.
    #[non_exhaustive]
    WrongLog {
        /// The log.
        path: Arc<Path>,
        /// What is wrong, and what to do.
        detail: &'static str,
    },
    /// A backup would have replaced this file.
    FileExists(Arc<Path>),
    /// The disk failed in the middle of this commit. Reopening shows either all of it or none.
    OutcomeUnknown(Arc<Error>),
    /// After this failure of the disk, nothing is written until the database is reopened.
    Halted(Arc<Error>),
    /// The database was closed through another handle.
    Closed,
    /// Under READ COMMITTED, a row changed after the statement's snapshot was taken.
    /// Call [`Transaction::retry_statement`](crate::Transaction::retry_statement) and run it again.
    RetryStatement,
    /// A concurrent commit conflicts with this transaction. Run the whole transaction again.
    Serialization,
    /// Waiting for a lock would have closed a circle of waiting transactions.
    Deadlock,
    /// A lock was not granted within the time-out.
    LockTimeout,
    /// A lock is held by another transaction and [`Wait::NoWait`](crate::Wait::NoWait) was given.
    LockBusy,
    /// A lock wait was ended by an [`Interrupt`](crate::Interrupt).
    Interrupted,
    /// The transaction would pass its memory limit, of this many bytes.
    MemoryLimit(usize),
    /// A key or tree name of this many bytes is longer than [`MAX_KEY_LEN`].
    KeyTooLong(usize),
    /// A value of this many bytes is longer than [`MAX_VALUE_LEN`].
    ValueTooLong(usize),
    /// The tree with this id was dropped, or is not in this snapshot.
    NoSuchTree(u64),
    /// A tree has this name already.
    TreeExists(Box<str>),
    /// The savepoint was released or rolled over, or belongs to another transaction.
    NoSuchSavepoint,
    /// A bulk load was given a key that is not greater than the one before.
    Unsorted,
}

impl Error {
    /// Whether the disk or the user's quota had no room.
    pub fn is_disk_full(&self) -> bool {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        matches!(self, Self::Io { cause, .. } if matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge))
    }

    pub(crate) fn io(action: &'static str, path: &Path, cause: io::Error) -> Self {
        Self::Io { path: path.into(), action, cause: Arc::new(cause) }
    }

    #[cold]
    pub(crate) fn damaged(path: &Path, detail: impl fmt::Display) -> Self {
        Self::Damaged { path: path.into(), detail: detail.to_string().into() }
    }

    pub(crate) fn newer_format(path: &Path, detail: impl fmt::Display) -> Self {
        Self::NewerFormat { path: path.into(), detail: detail.to_string().into() }
    }

    /// For a failed sync of a file that is then thrown away, and so halts nothing.
    pub(crate) fn without_halt(self) -> Self {
        match self {
            Self::Halted(cause) => Arc::unwrap_or_clone(cause),
            other => other,
        }
    }

    /// For a failure that left no commit in doubt, because none was being made.
    pub(crate) fn without_commit(self) -> Self {
        match self {
            Self::OutcomeUnknown(cause) => Self::Halted(cause),
            other => other,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io { path, action, cause } => {
                write!(f, "could not {action} {}: {cause}", path.display())
            }
            Self::InUse(path) => {
                write!(f, "{} is already open, in this process or another", path.display())
            }
            Self::NotADatabase(path) => write!(f, "{} is not a rowproof database", path.display()),
            Self::NewerFormat { path, detail } => {
                write!(f, "{} needs a later release of rowproof: it has {detail}", path.display())
            }
            Self::Damaged { path, detail } => write!(f, "{} is damaged: {detail}", path.display()),
            Self::WrongLog { path, detail } => write!(f, "the log {} {detail}", path.display()),
            Self::FileExists(path) => write!(f, "{} already exists", path.display()),
            Self::OutcomeUnknown(cause) => {
                write!(
                    f,
                    "the commit may or may not have happened; reopen the database to see: {cause}"
                )
            }
            Self::Halted(cause) => {
                write!(f, "the database takes no writes until it is reopened: {cause}")
            }
            Self::Closed => f.write_str("the database is closed"),
            Self::RetryStatement => {
                f.write_str("a row changed during the statement, which must be run again")
            }
            Self::Serialization => {
                f.write_str("could not serialize access due to a concurrent transaction")
            }
            Self::Deadlock => f.write_str("deadlock detected"),
            Self::LockTimeout => f.write_str("timed out waiting for a lock"),
            Self::LockBusy => f.write_str("the lock is held by another transaction"),
            Self::Interrupted => f.write_str("interrupted while waiting for a lock"),
            Self::MemoryLimit(limit) => {
                write!(f, "the transaction needs more than its limit of {limit} bytes")
            }
            Self::KeyTooLong(len) => {
                write!(f, "a key of {len} bytes is over the limit of {MAX_KEY_LEN}")
            }
            Self::ValueTooLong(len) => {
                write!(f, "a value of {len} bytes is over the limit of {MAX_VALUE_LEN}")
            }
            Self::NoSuchTree(id) => write!(f, "tree {id} does not exist"),
            Self::TreeExists(name) => write!(f, "a tree named {name:?} already exists"),
            Self::NoSuchSavepoint => {
                f.write_str("the savepoint does not exist in this transaction")
            }
            Self::Unsorted => f.write_str("the keys of a bulk load must be strictly ascending"),
        }
    }
}

impl std::error::Error for Error {}
