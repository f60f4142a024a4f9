//! Settings that are chosen when a database is opened. None of them is stored in the file.

use std::time::Duration;

/// What a successful commit promises.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Durability {
    /// The commit is on the disk before it returns or is seen by anyone.
    #[default]
    Full,
    /// The commit is handed to the operating system. It survives the death of the process. A power
    /// failure may take the last commits, each as a whole and from the end only.
    Relaxed,
}

/// How to open a [`Database`](crate::Database).
#[derive(Debug, Clone)]
#[must_use]
pub struct Options {
    pub(crate) create: bool,
    pub(crate) untouched: bool,
    pub(crate) cache_size: usize,
    pub(crate) log_size: usize,
    pub(crate) transaction_memory: usize,
    pub(crate) durability: Durability,
    pub(crate) lock_timeout: Option<Duration>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            create: true,
            untouched: false,
            cache_size: 64 << 20,
            log_size: 32 << 20,
            transaction_memory: 1 << 30,
            durability: Durability::Full,
            lock_timeout: None,
        }
    }
}

impl Options {
    /// Whether a missing or empty file becomes a new database. The default is `true`.
    pub fn create(self, create: bool) -> Self {
        Self { create, ..self }
    }

    /// Opens the files only to read them. Whatever is written stays in memory, and is lost.
    #[doc(hidden)]
    pub fn untouched(self) -> Self {
        Self { create: false, untouched: true, ..self }
    }

    /// The size of the page cache in bytes. The default is 64 MiB.
    pub fn cache_size(self, cache_size: usize) -> Self {
        Self { cache_size, ..self }
    }

    /// The bytes of log that start a checkpoint. The default is 32 MiB.
    pub fn log_size(self, log_size: usize) -> Self {
        Self { log_size, ..self }
    }

    /// The bytes that one transaction may hold in writes, undo records and locks. The default is 1 GiB.
    pub fn transaction_memory(self, transaction_memory: usize) -> Self {
        Self { transaction_memory, ..self }
    }

    /// The durability that transactions start with. The default is [`Durability::Full`].
    pub fn durability(self, durability: Durability) -> Self {
        Self { durability, ..self }
    }

    /// The lock time-out that transactions start with. The default is to wait without limit.
    pub fn lock_timeout(self, lock_timeout: Option<Duration>) -> Self {
        Self { lock_timeout, ..self }
    }
}
