//! Lock modes, and finding out what changed while a lock was waited for.

use std::hash::Hash;

use super::handle::{Isolation, Transaction};
use super::lock_table::{LOCK_MEMORY, Mode, Patience};
use crate::btree::{self, Row};
use crate::error::{Error, Result};
use crate::mvcc::Tree;

/// The modes of a row lock, which are PostgreSQL's. A key needs no row in order to be locked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RowLock {
    /// Keeps the row from being deleted. Conflicts with `Update` only. For foreign keys.
    KeyShare,
    /// Keeps the row as it is. Conflicts with `NoKeyUpdate` and `Update`.
    Share,
    /// What a put takes. Conflicts with all but `KeyShare`.
    NoKeyUpdate,
    /// What a delete takes. Conflicts with all.
    Update,
}

/// The modes of a tree lock. Snapshots need none, and none stops them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TreeLock {
    /// Keeps the tree from being dropped or cleared. What a row lock takes. Conflicts with `Exclusive` only.
    Read,
    /// What a write takes. Conflicts with `Share` and `Exclusive`.
    Write,
    /// Keeps writers out, as for building an index. Conflicts with `Write` and `Exclusive`.
    Share,
    /// What dropping, clearing and bulk loading take. Conflicts with all.
    Exclusive,
}

/// What to do about a lock that another transaction holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Wait {
    /// Wait, up to the transaction's time-out.
    #[default]
    Block,
    /// Fail with [`Error::LockBusy`].
    NoWait,
    /// Return [`Locked::Skipped`].
    SkipLocked,
}

/// How a request for a lock ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Locked {
    /// It is held, and what it guards is as the transaction's snapshot has it.
    Unchanged,
    /// It is held, but a commit since the snapshot changed what it guards.
    Changed,
    /// It is not held, because of [`Wait::SkipLocked`].
    Skipped,
}

impl RowLock {
    fn mode(self) -> Mode {
        Mode { bit: 1 << self as u8, conflicts: [0b1000, 0b1100, 0b1110, 0b1111][self as usize] }
    }
}

impl TreeLock {
    fn mode(self) -> Mode {
        Mode { bit: 1 << self as u8, conflicts: [0b1000, 0b1100, 0b1010, 0b1111][self as usize] }
    }
}

/// How a locked row differs between the snapshot and the latest version.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    None,
    Inserted,
    Updated,
    Deleted,
}

/// How many trees a transaction remembers its modes for.
const REMEMBERED_TREES: usize = 32;

impl Transaction {
    /// Locks a key until the transaction ends or rolls back past this point.
    ///
    /// If the row has changed since the snapshot, READ COMMITTED gets [`Locked::Changed`], and can take
    /// the statement's other locks before it retries. The other levels fail with
    /// [`Error::Serialization`]. For [`RowLock::KeyShare`], a new value is not a change.
    pub fn lock_row(
        &mut self,
        tree: Tree,
        key: &[u8],
        mode: RowLock,
        wait: Wait,
    ) -> Result<Locked> {
        match self.acquire_row(tree, TreeLock::Read, key, mode, wait) {
            Err(Error::LockBusy) if wait == Wait::SkipLocked => Ok(Locked::Skipped),
            Ok(Change::Updated) if mode == RowLock::KeyShare => Ok(Locked::Unchanged),
            Ok(Change::None) => Ok(Locked::Unchanged),
            Ok(_) if self.isolation == Isolation::ReadCommitted => Ok(Locked::Changed),
            Ok(_) => Err(Error::Serialization),
            Err(error) => Err(error),
        }
    }

    /// Locks a tree until the transaction ends or rolls back past this point.
    ///
    /// At every level, [`Locked::Changed`] says that the tree has been written or compacted since the
    /// snapshot. If it has been dropped, this fails as a write would.
    pub fn lock_tree(&mut self, tree: Tree, mode: TreeLock, wait: Wait) -> Result<Locked> {
        match self.acquire_tree(tree, mode, wait) {
            Err(Error::LockBusy) if wait == Wait::SkipLocked => return Ok(Locked::Skipped),
            other => other?,
        };
        let latest = self.shared.store.newer_than(&self.view.version);
        let changed =
            latest.is_some_and(|latest| latest.root(tree) != self.view.version.root(tree));
        Ok(if changed { Locked::Changed } else { Locked::Unchanged })
    }

    fn acquire(&mut self, name: impl Hash, mode: Mode, wait: Wait) -> Result<()> {
        self.check_memory(LOCK_MEMORY)?;
        let owner = self.owner();
        let locks = &self.shared.locks;
        let patience = Patience {
            block: wait == Wait::Block,
            timeout: self.lock_timeout,
            interrupt: self.interrupt.as_ref(),
        };
        self.grants = locks.acquire(owner, locks.resource(name), mode, patience)?;
        Ok(())
    }

    pub(super) fn acquire_name(&mut self, name: &str) -> Result<()> {
        self.acquire((0u8, name), TreeLock::Exclusive.mode(), Wait::Block)
    }

    /// Locks a tree and makes sure that it still exists. Returns whether it is held exclusively.
    pub(super) fn acquire_tree(&mut self, tree: Tree, mode: TreeLock, wait: Wait) -> Result<bool> {
        let (bit, exclusive) = (mode.mode().bit, TreeLock::Exclusive.mode().bit);
        let held = self.tree_modes.iter().find(|known| known.0 == tree).map_or(0, |known| known.1);
        if held & (bit | exclusive) != 0 {
            return Ok(held & exclusive != 0);
        }
        let is_shared = self.view.layers(tree)?.is_shared;
        self.acquire((1u8, tree), mode.mode(), wait)?;
        if is_shared
            && self
                .shared
                .store
                .newer_than(&self.view.version)
                .is_some_and(|now| now.root(tree).is_none())
        {
            return Err(self.conflict());
        }
        self.remember_tree_mode(tree, mode);
        Ok(mode == TreeLock::Exclusive)
    }

    pub(super) fn remember_tree_mode(&mut self, tree: Tree, mode: TreeLock) {
        let bit = mode.mode().bit;
        match self.tree_modes.iter().position(|known| known.0 == tree) {
            Some(index) => self.tree_modes[index].1 |= bit,
            None if self.tree_modes.len() < REMEMBERED_TREES => self.tree_modes.push((tree, bit)),
            None => self.tree_modes[tree.0 as usize % REMEMBERED_TREES] = (tree, bit),
        }
    }

    pub(super) fn acquire_row(
        &mut self,
        tree: Tree,
        intent: TreeLock,
        key: &[u8],
        mode: RowLock,
        wait: Wait,
    ) -> Result<Change> {
        // As in PostgreSQL, NOWAIT and SKIP LOCKED are about rows only.
        if !self.acquire_tree(tree, intent, Wait::Block)? {
            self.acquire((2u8, tree, key), mode.mode(), wait)?;
        }
        let Some(latest) = self.shared.store.newer_than(&self.view.version) else {
            return Ok(Change::None);
        };
        let then = self.view.layers(tree)?;
        let Some(now) = latest.root(tree).filter(|&now| then.is_shared && now != then.root) else {
            return Ok(Change::None);
        };
        // A row that this transaction has written has been locked ever since it was found unchanged.
        if then.overlay.is_some_and(|overlay| overlay.get(key).is_some()) {
            return Ok(Change::None);
        }
        let (old, new) =
            (btree::find(&latest.pager, then.root, key)?, btree::find(&latest.pager, now, key)?);
        Ok(match (old.as_ref(), new.as_ref()) {
            (old, new) if Row::same(&latest.pager, old, new)? => Change::None,
            (None, _) => Change::Inserted,
            (_, None) => Change::Deleted,
            _ => Change::Updated,
        })
    }
}
