//! A state of the database that does not change.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound;
use std::sync::Arc;

use super::cursor::Cursor;
use crate::btree::{self, Root, Value};
use crate::error::{Error, Result};
use crate::mvcc::{Base, Overlay, Reads, Tree, Version, Writes};

/// One committed version and, if it came from a transaction, that transaction's writes up to then.
///
/// It never changes, never waits and blocks no one. Cloning it is cheap. While it or one of its
/// cursors lives, the pages of its version are not reused and the file stays open and locked.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) version: Arc<Version>,
    pub(super) writes: Option<Arc<Writes>>,
    /// Under SERIALIZABLE, where reads are recorded.
    pub(super) reads: Option<Arc<Reads>>,
}

/// A tree as a snapshot has it.
pub(super) struct Layers<'a> {
    pub(super) root: Root,
    pub(super) overlay: Option<&'a Overlay>,
    /// False if the transaction has replaced the committed rows, so that no other can affect them.
    pub(super) is_shared: bool,
}

impl Snapshot {
    pub(crate) fn new(version: Arc<Version>) -> Self {
        Self { version, writes: None, reads: None }
    }

    /// A number that grows with each commit. Two snapshots of an open database with the same number
    /// see the same committed data.
    pub fn version(&self) -> u64 {
        self.version.number
    }

    #[inline]
    pub(super) fn layers(&self, tree: Tree) -> Result<Layers<'_>> {
        let own = self.writes.as_ref().and_then(|writes| writes.trees.get(&tree));
        let root =
            own.map_or_else(|| self.version.root(tree), |own| own.base_root(tree, &self.version));
        let Some(root) = root else { return Err(Error::NoSuchTree(tree.0)) };
        Ok(Layers {
            root,
            overlay: own.map(|own| &own.rows).filter(|rows| !rows.is_empty()),
            is_shared: own.is_none_or(|own| matches!(own.base, Base::Committed)),
        })
    }

    fn created_trees(&self) -> impl Iterator<Item = (&Arc<str>, Tree)> {
        let own = self.writes.iter().flat_map(|writes| &writes.trees);
        own.filter_map(|(&tree, writes)| Some((writes.created.as_ref()?, tree)))
    }

    /// The tree with this name.
    pub fn tree(&self, name: &str) -> Option<Tree> {
        if let Some(reads) = &self.reads {
            reads.add_name(name);
        }
        let created =
            self.created_trees().filter(|(created, _)| &***created == name).map(|(_, tree)| tree);
        created.chain(self.version.names.get(name).copied()).find(|&tree| self.layers(tree).is_ok())
    }

    /// All trees, in order of name.
    pub fn trees(&self) -> Vec<(String, Tree)> {
        if let Some(reads) = &self.reads {
            reads.add_all_names();
        }
        let all =
            self.version.names.iter().map(|(name, &tree)| (name, tree)).chain(self.created_trees());
        let existing = all.filter(|&(_, tree)| self.layers(tree).is_ok());
        existing
            .map(|(name, tree)| (name.to_string(), tree))
            .collect::<BTreeMap<_, _>>()
            .into_iter()
            .collect()
    }

    /// The rows in a tree, without the transaction's own puts and deletes. It costs no I/O, and is
    /// meant for planning: SERIALIZABLE does not count it as a read.
    pub fn row_estimate(&self, tree: Tree) -> Result<u64> {
        Ok(self.layers(tree)?.root.rows)
    }

    /// The value of `key`.
    pub fn get(&self, tree: Tree, key: &[u8]) -> Result<Option<Value>> {
        let layers = self.layers(tree)?;
        if let Some(entry) = layers.overlay.and_then(|overlay| overlay.get(key)) {
            return Ok(entry.shared_value());
        }
        let pager = &self.version.pager;
        self.find_stored(tree, &layers, key)?.map(|row| row.into_value(pager)).transpose()
    }

    /// Whether `key` has a value, without reading that.
    pub fn contains(&self, tree: Tree, key: &[u8]) -> Result<bool> {
        let layers = self.layers(tree)?;
        match layers.overlay.and_then(|overlay| overlay.get(key)) {
            Some(entry) => Ok(entry.value().is_some()),
            None => Ok(self.find_stored(tree, &layers, key)?.is_some()),
        }
    }

    #[inline]
    fn find_stored(
        &self,
        tree: Tree,
        layers: &Layers<'_>,
        key: &[u8],
    ) -> Result<Option<btree::Row>> {
        if let Some(reads) = self.reads.as_ref().filter(|_| layers.is_shared) {
            reads.add_range(tree, Bound::Included(key), Bound::Included(key));
        }
        btree::find(&self.version.pager, layers.root, key)
    }

    /// A cursor over the whole of a tree, not yet on a row.
    pub fn cursor(&self, tree: Tree) -> Result<Cursor> {
        let layers = self.layers(tree)?;
        let reads = self.reads.clone().filter(|_| layers.is_shared);
        let base =
            self.writes.as_ref().and_then(|writes| Some(writes.trees.get(&tree)?.base.clone()));
        Ok(Cursor::new(
            self.version.clone(),
            base.unwrap_or_default(),
            tree,
            layers.root,
            layers.overlay,
            reads,
        ))
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("version", &self.version.number).finish_non_exhaustive()
    }
}
