//! Going back part of the way. A statement is a savepoint that may also move the snapshot.

use super::handle::{Isolation, Mark, Savepoint, Transaction, Undo};
use crate::error::{Error, Result};

impl Transaction {
    /// Marks the present writes and locks. Savepoints nest.
    pub fn savepoint(&mut self) -> Savepoint {
        self.last_savepoint += 1;
        let serial = self.last_savepoint;
        self.marks.push(Mark {
            serial,
            journal: self.journal.len(),
            grants: self.grants,
            memory: self.memory,
        });
        Savepoint { owner: self.owner(), serial }
    }

    /// Undoes the writes and releases the locks since `savepoint`. It stays, and later ones end.
    pub fn rollback_to(&mut self, savepoint: Savepoint) -> Result<()> {
        let mark = self.undo_writes(savepoint)?;
        self.release_locks(mark.grants);
        Ok(())
    }

    /// Ends `savepoint` and those after it, and keeps what was done since.
    pub fn release(&mut self, savepoint: Savepoint) -> Result<()> {
        let index = self.find_mark(savepoint)?;
        self.marks.truncate(index);
        if self.marks.is_empty() {
            self.journal.clear();
            self.journal.shrink_to(64);
            self.memory.journal = 0;
        }
        Ok(())
    }

    /// Under READ COMMITTED, moves to a snapshot of the latest version. Otherwise does nothing.
    ///
    /// A statement that only reads needs no more than this.
    #[inline]
    pub fn refresh(&mut self) {
        if self.isolation == Isolation::ReadCommitted
            && let Some(latest) = self.shared.store.newer_than(&self.view.version)
        {
            self.view.version = latest;
        }
    }

    /// [Refreshes](Self::refresh), and takes a savepoint to [release](Self::release) when the statement ends.
    pub fn begin_statement(&mut self) -> Savepoint {
        self.refresh();
        self.savepoint()
    }

    /// The answer to [`Error::RetryStatement`]: undoes the statement's writes, and refreshes. Its locks
    /// are kept, so no row makes it retry twice.
    pub fn retry_statement(&mut self, statement: Savepoint) -> Result<()> {
        self.undo_writes(statement)?;
        self.refresh();
        Ok(())
    }

    /// Runs `body` as one statement: again while it fails with [`Error::RetryStatement`], and with its
    /// writes undone if it fails otherwise.
    pub fn statement<T>(&mut self, mut body: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        let start = self.begin_statement();
        let mut result = body(self);
        while let Err(Error::RetryStatement) = result {
            self.retry_statement(start)?;
            result = body(self);
        }
        if result.is_err() {
            self.rollback_to(start)?;
        }
        self.release(start)?;
        result
    }

    fn find_mark(&mut self, savepoint: Savepoint) -> Result<usize> {
        let index = self.marks.iter().rposition(|mark| mark.serial == savepoint.serial);
        index.filter(|_| savepoint.owner == self.owner()).ok_or(Error::NoSuchSavepoint)
    }

    fn undo_writes(&mut self, savepoint: Savepoint) -> Result<Mark> {
        let index = self.find_mark(savepoint)?;
        self.marks.truncate(index + 1);
        let mark = self.marks[index];
        for undo in self.journal.split_off(mark.journal).into_iter().rev() {
            let trees = &mut self.writes_mut().trees;
            match undo {
                Undo::Remove(tree, entry) => {
                    trees.entry(tree).or_default().rows.remove(entry.key())
                }
                Undo::Restore(tree, entry) => _ = trees.entry(tree).or_default().rows.insert(entry),
                Undo::RestoreTree(tree, Some(writes)) => _ = trees.insert(tree, *writes),
                Undo::RestoreTree(tree, None) => _ = trees.remove(&tree),
            }
        }
        self.memory = mark.memory;
        self.tree_modes.clear();
        Ok(mark)
    }
}
