//! One committed state of the database.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::btree::Root;
use crate::pages::Pager;

/// Names a tree for as long as it exists, across reopening, compaction and backup.
///
/// The id of a tree whose creation was committed is never given to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tree(pub(crate) u64);

impl Tree {
    /// The number to store in order to refer to this tree.
    pub fn id(self) -> u64 {
        self.0
    }

    /// The tree with this [`id`](Self::id). Using one that does not exist is an error.
    pub fn from_id(id: u64) -> Self {
        Self(id)
    }
}

/// Roots are spread over shared buckets, so that a commit copies few of them.
const BUCKETS: usize = 16;

#[derive(Clone)]
pub(crate) struct Version {
    pub(crate) pager: Arc<Pager>,
    /// Grows with each commit. A commit that fails leaves a gap.
    pub(crate) number: u64,
    pub(crate) names: Arc<BTreeMap<Arc<str>, Tree>>,
    /// Each sorted by tree.
    roots: [Arc<Vec<(Tree, Root)>>; BUCKETS],
}

impl Version {
    pub(crate) fn empty(pager: Arc<Pager>, number: u64) -> Self {
        Self { pager, number, names: Arc::default(), roots: Default::default() }
    }

    #[inline]
    pub(crate) fn root(&self, tree: Tree) -> Option<Root> {
        let bucket = &self.roots[tree.0 as usize % BUCKETS];
        bucket.binary_search_by_key(&tree, |entry| entry.0).ok().map(|index| bucket[index].1)
    }

    pub(crate) fn trees(&self) -> impl Iterator<Item = (&Arc<str>, Tree, Root)> {
        self.names.iter().filter_map(|(name, &tree)| Some((name, tree, self.root(tree)?)))
    }

    pub(crate) fn set_root(&mut self, tree: Tree, root: Root) {
        let bucket = Arc::make_mut(&mut self.roots[tree.0 as usize % BUCKETS]);
        match bucket.binary_search_by_key(&tree, |entry| entry.0) {
            Ok(index) => bucket[index].1 = root,
            Err(index) => bucket.insert(index, (tree, root)),
        }
    }

    /// False, with nothing changed, if the name or the id is taken.
    pub(crate) fn add_tree(&mut self, name: Arc<str>, tree: Tree, root: Root) -> bool {
        if self.names.contains_key(&name) || self.root(tree).is_some() {
            return false;
        }
        Arc::make_mut(&mut self.names).insert(name, tree);
        self.set_root(tree, root);
        true
    }

    pub(crate) fn remove_tree(&mut self, tree: Tree) {
        Arc::make_mut(&mut self.names).retain(|_, named| *named != tree);
        Arc::make_mut(&mut self.roots[tree.0 as usize % BUCKETS]).retain(|entry| entry.0 != tree);
    }
}
