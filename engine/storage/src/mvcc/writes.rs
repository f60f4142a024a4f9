//! Everything that a transaction has changed, and how that becomes a version.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::overlay::Overlay;
use super::version::{Tree, Version};
use crate::btree::{self, Root};
use crate::error::{Error, Result};
use crate::pages::{Draft, PageRef, Pager};

#[derive(Clone, Default)]
pub(crate) struct Writes {
    pub(crate) trees: BTreeMap<Tree, TreeWrites>,
}

#[derive(Clone, Default)]
pub(crate) struct TreeWrites {
    /// The name, if this transaction created the tree.
    pub(crate) created: Option<Arc<str>>,
    pub(crate) base: Base,
    pub(crate) rows: Overlay,
}

/// What lies under the overlay.
#[derive(Clone, Default)]
pub(crate) enum Base {
    #[default]
    Committed,
    /// The tree is new or was cleared.
    Empty,
    Loaded(Arc<Loaded>),
    Dropped,
}

/// A tree that a bulk load wrote straight to pages. They are freed with it, unless it is committed.
pub(crate) struct Loaded {
    pub(crate) pager: Arc<Pager>,
    pub(crate) root: Root,
    pub(crate) pages: Mutex<Vec<PageRef>>,
}

impl Drop for Loaded {
    fn drop(&mut self) {
        self.pages.get_mut().iter().for_each(|&at| self.pager.free(at));
    }
}

impl TreeWrites {
    /// True once everything was rolled back. The tree may then be gone, since its lock is too.
    fn is_void(&self) -> bool {
        match self.base {
            Base::Committed => self.rows.is_empty(),
            Base::Dropped => self.created.is_some(),
            Base::Empty | Base::Loaded(_) => false,
        }
    }

    /// The root under the overlay, or `None` if the tree does not exist.
    #[inline]
    pub(crate) fn base_root(&self, tree: Tree, version: &Version) -> Option<Root> {
        match &self.base {
            Base::Committed => version.root(tree),
            Base::Empty => Some(Root::default()),
            Base::Loaded(loaded) => Some(loaded.root),
            Base::Dropped => None,
        }
    }
}

impl Writes {
    /// In order of creation, so that a tree is dropped before another takes its name.
    pub(crate) fn changed_trees(&self) -> impl Iterator<Item = (Tree, &TreeWrites)> {
        self.trees
            .iter()
            .filter(|(_, writes)| !writes.is_void())
            .map(|(&tree, writes)| (tree, writes))
    }

    pub(crate) fn loads(&self) -> impl Iterator<Item = &Loaded> {
        self.trees.values().filter_map(|writes| match &writes.base {
            Base::Loaded(loaded) => Some(&**loaded),
            _ => None,
        })
    }

    /// The version that follows `previous`, numbered by the draft's birth.
    pub(crate) fn apply(&self, draft: &mut Draft<'_>, previous: &Version) -> Result<Version> {
        let mut next = previous.clone();
        next.number = draft.birth();
        for (tree, writes) in self.changed_trees() {
            if let Some(name) = &writes.created
                && !next.add_tree(name.clone(), tree, Root::default())
            {
                return Err(Error::TreeExists((**name).into()));
            }
            let committed = next.root(tree).ok_or(Error::NoSuchTree(tree.0))?;
            if !matches!(writes.base, Base::Committed) {
                btree::retire(draft, committed)?;
            }
            match writes.base_root(tree, &next) {
                Some(base) => next.set_root(tree, btree::edit(draft, base, writes.rows.iter())?),
                None => next.remove_tree(tree),
            }
        }
        Ok(next)
    }
}
