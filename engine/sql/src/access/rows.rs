//! Inserting, changing, deleting and locking rows. A row is one value for each slot of its table.

use std::sync::atomic::Ordering::Relaxed;

use rowproof_analyzer::clauses::{LockMode, LockStrength, LockWait};
use rowproof_analyzer::ids::Slot;
use rowproof_storage::{Locked, RowLock, TreeLock, Wait};
use rowproof_values::{Value, key, row};
use smallvec::SmallVec;

use super::Context;
use crate::error::{Error, Result};
use crate::schema::{Deferral, Fill, Table};

/// A row's key in its table's tree.
pub(crate) type RowKey = SmallVec<[u8; 24]>;

pub(super) fn encode(values: &[Value]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(128);
    row::encode(values, &mut bytes);
    bytes
}

impl Context<'_> {
    /// Locks a table against DDL, and makes sure that none has changed it since the snapshot.
    pub(crate) fn lock_table(
        &mut self,
        table: &Table,
        mode: TreeLock,
        wait: Wait,
    ) -> Result<Locked> {
        let locked = self.txn.lock_tree(table.tree, mode, wait)?;
        let latest = self.txn.latest();
        if latest.version() != self.txn.view().version() {
            let revision = latest.get(self.session.common.revisions, &table.id.0.to_be_bytes())?;
            if revision.as_deref() != Some(&table.revision.to_be_bytes()) {
                return Err(self.conflict());
            }
        }
        Ok(locked)
    }

    /// Readies a table for writing. Every write does so, but a statement that may write no row
    /// should too, to be refused in a read-only transaction.
    #[inline]
    pub(crate) fn open(&mut self, table: &Table) -> Result<()> {
        if !self.opened.contains(&table.id) {
            if !table.temporary {
                self.require_writable("a write")?;
            }
            _ = self.lock_table(table, TreeLock::Write, Wait::Block)?;
            self.opened.push(table.id);
        }
        Ok(())
    }

    /// The value of a column that a statement leaves out. It is NULL for a generated one.
    pub(crate) fn default(&mut self, table: &Table, slot: Slot) -> Result<Value> {
        let Some(column) = &table.columns[slot] else { return Ok(Value::Null) };
        match &column.fill {
            Fill::Null | Fill::Generated(_) => Ok(Value::Null),
            Fill::Default(formula) => self.evaluate(formula, &[]),
            Fill::Identity(sequence) => self.nextval(*sequence).map(Value::Int),
        }
    }

    /// Makes [`Context::has_written`] work for the writes from now on.
    pub(crate) fn remember_writes(&mut self) {
        self.written.get_or_insert_default();
    }

    /// Whether this statement has inserted, changed or deleted a row with this key.
    pub(crate) fn has_written(&self, table: &Table, key: &[u8]) -> bool {
        self.written.as_ref().is_some_and(|written| written.contains(&(table.id, key.into())))
    }

    fn note_write(&mut self, table: &Table, key: &[u8]) {
        if let Some(written) = &mut self.written {
            written.insert((table.id, key.into()));
        }
    }

    /// The row with this key, as the statement's writes so far have left it.
    pub(crate) fn fetch(&self, table: &Table, key: &[u8]) -> Result<Option<Vec<Value>>> {
        self.txn.get(table.tree, key)?.map(|bytes| table.decode(&bytes)).transpose()
    }

    /// Adds a row, after filling in its generated columns.
    pub(crate) fn insert(&mut self, table: &Table, row: &mut [Value]) -> Result<()> {
        self.open(table)?;
        self.complete(table, row)?;
        self.store(table, row)
    }

    /// Like [`Context::insert`], but if a row is in the way in one of the unique indexes with these
    /// names, or in any if there are no names, this gives that row's key and writes nothing.
    pub(crate) fn insert_unless_conflict(
        &mut self,
        table: &Table,
        row: &mut [Value],
        arbiters: &[String],
    ) -> Result<Option<RowKey>> {
        self.open(table)?;
        self.complete(table, row)?;
        let unlocked = self.txn.savepoint();
        let named = |name: &String| arbiters.is_empty() || arbiters.contains(name);
        for index in table.indexes.iter().filter(|index| index.unique && named(&index.name)) {
            if index.deferral != Deferral::Never {
                let message =
                    "ON CONFLICT does not support deferrable unique constraints as arbiters";
                return Err(Error::new("55000", message));
            }
            let Some(entry) = self.indexed(index, row)?.filter(|entry| entry.exclusive) else {
                continue;
            };
            let locked =
                self.txn.lock_row(index.tree, &entry.key, RowLock::NoKeyUpdate, Wait::Block);
            if locked? == Locked::Changed {
                return Err(self.conflict());
            }
            if let Some(value) = self.txn.get(index.tree, &entry.key)? {
                self.txn.rollback_to(unlocked)?;
                self.txn.release(unlocked)?;
                return Ok(Some(index.row_key(&entry.key, &value)?.into()));
            }
        }
        self.txn.release(unlocked)?;
        self.store(table, row).map(|()| None)
    }

    /// The key of a row that is about to be stored.
    pub(crate) fn new_key(&self, table: &Table, row: &[Value]) -> Result<Vec<u8>> {
        let mut key = Vec::with_capacity(24);
        match table.clustering() {
            Some(index) => {
                for (part, slot) in index.keys.iter().filter_map(|part| Some((part, part.slot()?)))
                {
                    part.encode(&row[slot], &mut key)?;
                }
            }
            None => key::encode_int(table.last_row.fetch_add(1, Relaxed) + 1, &mut key),
        }
        Ok(key)
    }

    fn store(&mut self, table: &Table, row: &[Value]) -> Result<()> {
        let key = self.new_key(table, row)?;
        self.claim(table, &key, row)?;
        for index in table.indexes.iter().filter(|index| !index.clustered) {
            if let Some(entry) = self.entry(index, row, &key)? {
                self.add_entry(table, index, &entry, row)?;
            }
        }
        self.note_write(table, &key);
        table.foreign_keys.iter().try_for_each(|reference| self.refer(reference, row))
    }

    fn claim(&mut self, table: &Table, key: &[u8], row: &[Value]) -> Result<()> {
        match (self.txn.insert(table.tree, key, &encode(row))?, table.clustering()) {
            (true, _) => Ok(()),
            (false, Some(index)) => Err(self.duplicate(table, index, row)),
            (false, None) => Err(Error::internal("a row's number is taken")),
        }
    }

    /// Replaces the row that has this key, after filling in the generated columns of `row`.
    /// `assigned` are the slots in which it may differ. False if the statement has deleted the row.
    pub(crate) fn update(
        &mut self,
        table: &Table,
        key: &[u8],
        row: &mut [Value],
        assigned: &[Slot],
    ) -> Result<bool> {
        self.open(table)?;
        // A row that another transaction has changed must not be judged by its old values.
        let generates = match self.complete(table, row) {
            Err(fault) => return self.lock_for_write(table, key).and(Err(fault)),
            Ok(generates) => generates,
        };
        self.note_write(table, key);
        if !(self.rekeyed || generates || assigned.iter().any(|slot| table.keyed[*slot])) {
            self.txn.put(table.tree, key, &encode(row))?;
            return Ok(true);
        }
        let Some(old) = self.fetch(table, key)? else { return Ok(false) };
        self.rekeyed = true;
        let moved = table.clustering().map(|_| self.new_key(table, row)).transpose()?;
        let new_key = moved.as_deref().unwrap_or(key);
        if new_key == key {
            self.txn.put(table.tree, key, &encode(row))?;
        } else {
            self.txn.delete(table.tree, key)?;
            self.claim(table, new_key, row)?;
            self.note_write(table, new_key);
        }
        for index in table.indexes.iter().filter(|index| !index.clustered) {
            let (before, after) = (self.entry(index, &old, key)?, self.entry(index, row, new_key)?);
            self.replace_entry(table, index, before, after, row)?;
        }
        for reference in &table.referenced_by {
            self.unrefer(reference, table, &old, Some(row));
        }
        for reference in &table.foreign_keys {
            self.refer_again(reference, &old, row)?;
        }
        Ok(true)
    }

    /// Deletes the row that has this key. False if the statement has deleted it already.
    pub(crate) fn delete(&mut self, table: &Table, key: &[u8]) -> Result<bool> {
        self.open(table)?;
        let Some(bytes) = self.txn.get(table.tree, key)? else { return Ok(false) };
        self.rekeyed = true;
        self.txn.delete(table.tree, key)?;
        self.note_write(table, key);
        if table.referenced_by.is_empty() && table.indexes.iter().all(|index| index.clustered) {
            return Ok(true);
        }
        let old = table.decode(&bytes)?;
        for index in table.indexes.iter().filter(|index| !index.clustered) {
            let before = self.entry(index, &old, key)?;
            self.replace_entry(table, index, before, None, &old)?;
        }
        for reference in &table.referenced_by {
            self.unrefer(reference, table, &old, None);
        }
        Ok(true)
    }

    pub(super) fn lock_for_write(&mut self, table: &Table, key: &[u8]) -> Result<()> {
        match self.txn.lock_row(table.tree, key, RowLock::NoKeyUpdate, Wait::Block)? {
            Locked::Changed => Err(self.conflict()),
            _ => Ok(()),
        }
    }

    /// Locks a row as FOR UPDATE and its kin do. False if SKIP LOCKED passes over it.
    pub(crate) fn lock_row(&mut self, table: &Table, key: &[u8], mode: LockMode) -> Result<bool> {
        if !table.temporary {
            self.require_writable("SELECT FOR UPDATE")?;
        }
        let strength = match mode.strength {
            LockStrength::KeyShare => RowLock::KeyShare,
            LockStrength::Share => RowLock::Share,
            LockStrength::NoKeyUpdate => RowLock::NoKeyUpdate,
            LockStrength::Update => RowLock::Update,
        };
        let wait = match mode.wait {
            LockWait::Wait => Wait::Block,
            LockWait::NoWait => Wait::NoWait,
            LockWait::SkipLocked => Wait::SkipLocked,
        };
        match self.txn.lock_row(table.tree, key, strength, wait) {
            Ok(Locked::Changed) => Err(self.conflict()),
            Err(rowproof_storage::Error::LockBusy) => {
                let message =
                    format!("could not obtain lock on row in relation \"{}\"", table.name);
                Err(Error::new("55P03", message))
            }
            locked => Ok(locked? == Locked::Unchanged),
        }
    }
}
