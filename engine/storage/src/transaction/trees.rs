//! Creating, dropping and replacing whole trees.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use super::handle::{Isolation, Transaction, Undo};
use super::locking::{TreeLock, Wait};
use super::rows::check_sizes;
use crate::btree::Builder;
use crate::error::{Error, Result};
use crate::mvcc::{Base, Entry, Loaded, Overlay, Tree, TreeWrites};
use crate::pages::Draft;
use crate::pages::page::compare;

impl Transaction {
    /// Creates an empty tree. It waits for others that are creating or dropping the same name.
    pub fn create_tree(&mut self, name: &str) -> Result<Tree> {
        check_sizes(name.as_bytes(), &[])?;
        self.check_memory(Entry::memory_for(name.len()))?;
        self.acquire_name(name)?;
        match (self.view.tree(name).is_some(), self.latest().tree(name).is_some()) {
            (false, false) => {}
            (true, true) => return Err(Error::TreeExists(name.into())),
            (false, true) if self.isolation == Isolation::RepeatableRead => {
                return Err(Error::TreeExists(name.into()));
            }
            _ => return Err(self.conflict()),
        }
        let tree = self.shared.store.new_tree();
        self.memory.writes += Entry::memory_for(name.len());
        self.replace_tree(tree, Some(name.into()), Base::Empty);
        // No one else can see the tree, so its rows need no locks.
        self.remember_tree_mode(tree, TreeLock::Exclusive);
        Ok(tree)
    }

    /// Drops a tree, once no other transaction has a lock on it or in it. Snapshots keep it.
    pub fn drop_tree(&mut self, tree: Tree) -> Result<()> {
        self.acquire_tree(tree, TreeLock::Exclusive, Wait::Block)?;
        let version = self.view.version.clone();
        if let Some((name, _)) = version.names.iter().find(|(_, named)| **named == tree) {
            self.acquire_name(name)?;
        }
        self.replace_tree(tree, None, Base::Dropped);
        self.tree_modes.retain(|known| known.0 != tree);
        Ok(())
    }

    /// Removes every row of a tree, those committed since the snapshot too. It locks like a drop.
    pub fn clear_tree(&mut self, tree: Tree) -> Result<()> {
        self.acquire_tree(tree, TreeLock::Exclusive, Wait::Block)?;
        self.replace_tree(tree, None, Base::Empty);
        Ok(())
    }

    /// Replaces the rows of a tree by those that `fill` pushes, in ascending order of key.
    ///
    /// The rows go straight into full pages, so the memory limit does not apply to them, and the commit
    /// is a checkpoint. It locks like a drop. If `fill` fails, the tree is as before.
    pub fn bulk_load<E: From<Error>>(
        &mut self,
        tree: Tree,
        fill: impl FnOnce(&mut BulkLoad<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.acquire_tree(tree, TreeLock::Exclusive, Wait::Block)?;
        let pager = self.shared.store.pager.clone();
        // Born with this snapshot, the pages are kept for every view of this transaction.
        let draft = Draft::new(&pager, self.view.version.number);
        let mut load = BulkLoad {
            draft,
            builder: Builder::default(),
            last_key: Vec::new(),
            rows: 0,
            failure: None,
        };
        fill(&mut load)?;
        let BulkLoad { mut draft, builder, rows, failure, .. } = load;
        failure.map_or(Ok(()), Err)?;
        let root = builder.finish(&mut draft, rows)?;
        let loaded = Loaded { pager: pager.clone(), root, pages: Mutex::new(draft.keep().born) };
        self.replace_tree(
            tree,
            None,
            if rows == 0 { Base::Empty } else { Base::Loaded(Arc::new(loaded)) },
        );
        Ok(())
    }

    fn replace_tree(&mut self, tree: Tree, name: Option<Arc<str>>, base: Base) {
        let trees = &mut self.writes_mut().trees;
        let created = name.or_else(|| trees.get(&tree)?.created.clone());
        let old = trees.insert(tree, TreeWrites { created, base, rows: Overlay::default() });
        let freed = old.as_ref().map_or(0, |old| old.rows.memory());
        self.memory.writes -= freed;
        if !self.marks.is_empty() {
            self.memory.journal += size_of::<Undo>() + size_of::<TreeWrites>() + freed;
            self.journal.push(Undo::RestoreTree(tree, old.map(Box::new)));
        }
    }
}

/// Takes the rows of a [bulk load](Transaction::bulk_load).
pub struct BulkLoad<'a> {
    draft: Draft<'a>,
    builder: Builder,
    last_key: Vec<u8>,
    rows: u64,
    /// A page could not be written, so the tree has a hole and must not be finished.
    failure: Option<Error>,
}

impl BulkLoad<'_> {
    /// Adds a row. A key that is not greater than the last is refused with [`Error::Unsorted`].
    pub fn push(&mut self, key: &[u8], value: &[u8]) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)?;
        check_sizes(key, value)?;
        if self.rows > 0 && compare(key, &self.last_key).is_le() {
            return Err(Error::Unsorted);
        }
        key.clone_into(&mut self.last_key);
        self.rows += 1;
        // No row of the snapshot has this stamp, so each loaded row counts as changed.
        let stamp = self.draft.birth() + 1;
        self.builder
            .push_row(&mut self.draft, key, value, stamp)
            .inspect_err(|error| self.failure = Some(error.clone()))
    }
}

impl fmt::Debug for BulkLoad<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BulkLoad").field("rows", &self.rows).finish_non_exhaustive()
    }
}
