//! A transaction: its state, its reads and its end.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use smallvec::SmallVec;

use super::cursor::Cursor;
use super::interrupt::Interrupt;
use super::lock_table::{LOCK_MEMORY, LockTable, Owner};
use super::snapshot::Snapshot;
use crate::btree::Value;
use crate::commit::{Request, Store};
use crate::error::{Error, Result};
use crate::mvcc::{Entry, Reads, Tree, TreeWrites};
use crate::options::Durability;

/// What a transaction may see of those that run beside it. None sees uncommitted writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Isolation {
    /// Each statement has its own snapshot. Writing a row that has changed since then fails with
    /// [`Error::RetryStatement`].
    #[default]
    ReadCommitted,
    /// One snapshot throughout. Writing a row that has changed since then fails with
    /// [`Error::Serialization`].
    RepeatableRead,
    /// As above, and a commit with writes fails likewise if any key or range that it read has changed.
    Serializable,
}

/// A point that a transaction can go back to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub struct Savepoint {
    pub(super) owner: Owner,
    pub(super) serial: u64,
}

pub(crate) struct Shared {
    pub(crate) store: Store,
    pub(super) locks: LockTable,
    last_owner: AtomicU64,
}

impl Shared {
    pub(crate) fn new(store: Store) -> Self {
        Self { store, locks: LockTable::default(), last_owner: AtomicU64::new(0) }
    }

    #[cfg(test)]
    pub(crate) fn lock_waiters(&self) -> usize {
        self.locks.waiting()
    }
}

/// Writes that take effect together, or not at all. Dropping it rolls it back.
///
/// An operation that fails writes nothing, and leaves the transaction usable. It can be sent to
/// another thread.
pub struct Transaction {
    pub(super) shared: Arc<Shared>,
    pub(super) view: Snapshot,
    pub(super) isolation: Isolation,
    durability: Durability,
    pub(super) lock_timeout: Option<Duration>,
    pub(super) interrupt: Option<Interrupt>,
    /// Zero until it is needed: most readers never do.
    owner: Owner,
    pub(super) grants: usize,
    /// The modes known to be held on some trees, which spares the lock table a visit for each row.
    pub(super) tree_modes: SmallVec<[(Tree, u8); 4]>,
    pub(super) marks: SmallVec<[Mark; 2]>,
    pub(super) last_savepoint: u64,
    /// How to undo each write since the oldest savepoint.
    pub(super) journal: Vec<Undo>,
    pub(super) memory: Memory,
    changed_counters: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Memory {
    pub(super) writes: usize,
    pub(super) journal: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub(super) serial: u64,
    pub(super) journal: usize,
    pub(super) grants: usize,
    pub(super) memory: Memory,
}

pub(super) enum Undo {
    Remove(Tree, Entry),
    Restore(Tree, Entry),
    RestoreTree(Tree, Option<Box<TreeWrites>>),
}

impl Transaction {
    pub(crate) fn begin(shared: Arc<Shared>, isolation: Isolation) -> Self {
        let options = &shared.store.options;
        let budget = (options.transaction_memory / 8).min(16 << 20);
        let reads = (isolation == Isolation::Serializable).then(|| Arc::new(Reads::new(budget)));
        Self {
            view: Snapshot { version: shared.store.latest(), writes: None, reads },
            isolation,
            durability: options.durability,
            lock_timeout: options.lock_timeout,
            interrupt: None,
            owner: 0,
            grants: 0,
            tree_modes: SmallVec::new(),
            marks: SmallVec::new(),
            last_savepoint: 0,
            journal: Vec::new(),
            memory: Memory::default(),
            changed_counters: false,
            shared,
        }
    }

    /// The level that it was begun with.
    pub fn isolation(&self) -> Isolation {
        self.isolation
    }

    /// Sets what its commit promises. A durable commit also makes all earlier ones durable.
    pub fn set_durability(&mut self, durability: Durability) {
        self.durability = durability;
    }

    /// Sets how long it waits for any one lock.
    pub fn set_lock_timeout(&mut self, timeout: Option<Duration>) {
        self.lock_timeout = timeout;
    }

    /// Lets `interrupt` end its lock waits.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.interrupt = Some(interrupt);
    }

    /// What it sees now: its snapshot with its own writes. A clone does not see later writes.
    #[inline]
    pub fn view(&self) -> &Snapshot {
        &self.view
    }

    /// The newest committed version with its own writes, whatever the isolation level.
    ///
    /// This is for checking a constraint after taking the lock that guards it. SERIALIZABLE does not
    /// record these reads.
    pub fn latest(&self) -> Snapshot {
        Snapshot {
            version: self.shared.store.latest(),
            writes: self.view.writes.clone(),
            reads: None,
        }
    }

    /// [`Snapshot::tree`] of its [view](Self::view).
    pub fn tree(&self, name: &str) -> Option<Tree> {
        self.view.tree(name)
    }

    /// [`Snapshot::get`] of its [view](Self::view).
    #[inline]
    pub fn get(&self, tree: Tree, key: &[u8]) -> Result<Option<Value>> {
        self.view.get(tree, key)
    }

    /// [`Snapshot::cursor`] of its [view](Self::view).
    pub fn cursor(&self, tree: Tree) -> Result<Cursor> {
        self.view.cursor(tree)
    }

    /// The present value of a counter. Counters are outside snapshots.
    pub fn counter(&self, id: u64) -> Option<i64> {
        self.shared.store.counters.get(id)
    }

    /// Atomically replaces a counter by what `update` makes of it, and returns that. `None` is a
    /// counter that does not exist. `update` must not use the database.
    ///
    /// Everyone sees the change at once, and no rollback undoes it. It is stored with the next commit
    /// of any transaction, at the latest with this one's.
    pub fn update_counter(
        &mut self,
        id: u64,
        update: impl FnOnce(Option<i64>) -> Option<i64>,
    ) -> Option<i64> {
        self.changed_counters = true;
        self.shared.store.counters.update(id, update)
    }

    /// Makes its writes durable and visible. After any error but [`Error::OutcomeUnknown`], it is
    /// rolled back.
    pub fn commit(mut self) -> Result<()> {
        let Some(request) = self.take_request() else { return Ok(()) };
        let shared = self.shared.clone();
        let result = shared.store.commit(request);
        drop(self);
        if result? {
            shared.store.checkpoint_unless_running();
        }
        Ok(())
    }

    /// Discards its writes and releases its locks, as dropping it does.
    pub fn rollback(self) {}

    pub(crate) fn take_request(&mut self) -> Option<Request> {
        self.journal = Vec::new();
        let writes =
            self.view.writes.take().filter(|writes| writes.changed_trees().next().is_some());
        let reads = self
            .view
            .reads
            .take()
            .filter(|_| writes.is_some())
            .map(|reads| (reads, self.view.version.clone()));
        let writes = writes.or_else(|| self.changed_counters.then(Arc::default))?;
        Some(Request { writes, reads, durable: self.durability == Durability::Full })
    }

    pub(super) fn owner(&mut self) -> Owner {
        if self.owner == 0 {
            self.owner = self.shared.last_owner.fetch_add(1, Ordering::Relaxed) + 1;
        }
        self.owner
    }

    /// The error for a row or tree that is no longer as the snapshot has it.
    pub(super) fn conflict(&self) -> Error {
        if self.isolation == Isolation::ReadCommitted {
            Error::RetryStatement
        } else {
            Error::Serialization
        }
    }

    /// Refuses to take `more` bytes if that would pass the limit.
    pub(super) fn check_memory(&self, more: usize) -> Result<()> {
        let limit = self.shared.store.options.transaction_memory;
        let used = self.memory.writes + self.memory.journal + self.grants * LOCK_MEMORY;
        if used + more > limit { Err(Error::MemoryLimit(limit)) } else { Ok(()) }
    }

    pub(super) fn release_locks(&mut self, keep: usize) {
        if self.grants > keep {
            self.shared.locks.release(self.owner, keep);
            self.grants = keep;
            self.tree_modes.clear();
        }
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        self.release_locks(0);
    }
}

impl fmt::Debug for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction")
            .field("isolation", &self.isolation)
            .field("view", &self.view)
            .finish_non_exhaustive()
    }
}
