//! Writing rows.

use std::sync::Arc;

use super::handle::{Isolation, Transaction, Undo};
use super::locking::{Change, RowLock, TreeLock, Wait};
use crate::error::{Error, Result};
use crate::limits::{MAX_KEY_LEN, MAX_VALUE_LEN};
use crate::mvcc::{Entry, Tree, Writes};

pub(super) fn check_sizes(key: &[u8], value: &[u8]) -> Result<()> {
    if key.len() > MAX_KEY_LEN {
        Err(Error::KeyTooLong(key.len()))
    } else if value.len() > MAX_VALUE_LEN {
        Err(Error::ValueTooLong(value.len()))
    } else {
        Ok(())
    }
}

impl Transaction {
    /// Gives `key` a value, whether or not it has one.
    pub fn put(&mut self, tree: Tree, key: &[u8], value: &[u8]) -> Result<()> {
        self.overwrite(tree, key, Some(value), RowLock::NoKeyUpdate)
    }

    /// Removes `key`, if it is there.
    pub fn delete(&mut self, tree: Tree, key: &[u8]) -> Result<()> {
        self.overwrite(tree, key, None, RowLock::Update)
    }

    /// Gives `key` a value unless it has one, and returns whether it did.
    ///
    /// It waits for others that are writing the key and then goes by the latest version, so the key is
    /// unique at every level. Under SERIALIZABLE, a row that the snapshot lacks is a serialization
    /// failure. When it returns false, it leaves no new lock on the row.
    pub fn insert(&mut self, tree: Tree, key: &[u8], value: &[u8]) -> Result<bool> {
        self.check_write(key, value)?;
        self.acquire_tree(tree, TreeLock::Write, Wait::Block)?;
        let grants = self.grants;
        let exists = match self.acquire_row(
            tree,
            TreeLock::Write,
            key,
            RowLock::NoKeyUpdate,
            Wait::Block,
        )? {
            Change::None => self.view.contains(tree, key)?,
            Change::Inserted | Change::Updated if self.isolation != Isolation::Serializable => true,
            _ => return Err(self.conflict()),
        };
        if exists {
            self.release_locks(grants);
        } else {
            self.record(tree, Entry::new(key, Some(value)));
        }
        Ok(!exists)
    }

    fn check_write(&self, key: &[u8], value: &[u8]) -> Result<()> {
        check_sizes(key, value)?;
        self.check_memory(Entry::memory_for(key.len() + value.len()))
    }

    fn overwrite(
        &mut self,
        tree: Tree,
        key: &[u8],
        value: Option<&[u8]>,
        mode: RowLock,
    ) -> Result<()> {
        self.check_write(key, value.unwrap_or_default())?;
        if self.acquire_row(tree, TreeLock::Write, key, mode, Wait::Block)? != Change::None {
            return Err(self.conflict());
        }
        self.record(tree, Entry::new(key, value));
        Ok(())
    }

    pub(super) fn writes_mut(&mut self) -> &mut Writes {
        Arc::make_mut(self.view.writes.get_or_insert_default())
    }

    fn record(&mut self, tree: Tree, entry: Entry) {
        self.memory.writes += entry.memory();
        let undo = (!self.marks.is_empty()).then(|| entry.clone());
        let replaced = self.writes_mut().trees.entry(tree).or_default().rows.insert(entry);
        let freed = replaced.as_ref().map_or(0, Entry::memory);
        self.memory.writes -= freed;
        if let Some(entry) = undo {
            self.memory.journal += size_of::<Undo>() + freed;
            self.journal
                .push(replaced.map_or(Undo::Remove(tree, entry), |old| Undo::Restore(tree, old)));
        }
    }
}
