//! A position in one state of one tree.

use std::ops::Bound;
use std::sync::Arc;

use smallvec::SmallVec;

use super::node::{Direction, Root, load_child, load_root};
use crate::error::Result;
use crate::pages::page::compare;
use crate::pages::{Page, Pager};

pub(crate) struct TreeCursor {
    root: Root,
    /// The branches above the leaf, each with the child that was taken.
    path: SmallVec<[(Arc<Page>, usize); 4]>,
    /// `None` before the first seek, past either end, and after an error.
    leaf: Option<Arc<Page>>,
    index: usize,
}

impl TreeCursor {
    pub(crate) fn new(root: Root) -> Self {
        Self { root, path: SmallVec::new(), leaf: None, index: 0 }
    }

    #[inline]
    pub(crate) fn current(&self) -> Option<(&Page, usize)> {
        self.leaf.as_deref().map(|leaf| (leaf, self.index))
    }

    #[inline]
    pub(crate) fn key(&self) -> Option<&[u8]> {
        self.current().map(|(leaf, index)| leaf.key(index))
    }

    /// Goes to the first row that a walk in `direction` meets, starting at `from`.
    pub(crate) fn seek(
        &mut self,
        pager: &Pager,
        from: Bound<&[u8]>,
        direction: Direction,
    ) -> Result<()> {
        let (Bound::Included(key) | Bound::Excluded(key)) = from else {
            self.leaf = None;
            self.path.clear();
            return load_root(pager, self.root)?
                .map_or(Ok(()), |root| self.descend_edge(pager, root, direction));
        };
        let Some(leaf) = self.leaf_for(pager, key)? else { return Ok(()) };
        let last = leaf.count() - 1;
        let (index, step) = match (leaf.search(0, key), direction) {
            (Ok(index), _) => (index, matches!(from, Bound::Excluded(_))),
            (Err(after), Direction::Forward) => (after.min(last), after > last),
            (Err(after), Direction::Backward) => (after.saturating_sub(1), after == 0),
        };
        (self.leaf, self.index) = (Some(leaf), index);
        if step { self.step(pager, direction) } else { Ok(()) }
    }

    /// The leaf that covers `key`. Nearby seeks stay in the same leaf, and the others reuse the
    /// branches that they have in common with the last.
    fn leaf_for(&mut self, pager: &Pager, key: &[u8]) -> Result<Option<Arc<Page>>> {
        if let Some(leaf) = self.leaf.take()
            && compare(leaf.key(0), key).is_le()
            && compare(key, leaf.key(leaf.count() - 1)).is_le()
        {
            return Ok(Some(leaf));
        }
        if self.path.is_empty() {
            match load_root(pager, self.root)? {
                Some(root) if root.level() > 0 => self.path.push((root, 0)),
                leaf => return Ok(leaf),
            }
        }
        let mut depth = 0;
        loop {
            let (branch, taken) = &mut self.path[depth];
            let index = branch.route(key);
            let same = std::mem::replace(taken, index) == index;
            depth += 1;
            if !same || depth == self.path.len() {
                self.path.truncate(depth);
                let child = load_child(pager, &self.path[depth - 1].0, index)?;
                if child.level() == 0 {
                    return Ok(Some(child));
                }
                self.path.push((child, 0));
            }
        }
    }

    fn descend_edge(
        &mut self,
        pager: &Pager,
        mut page: Arc<Page>,
        direction: Direction,
    ) -> Result<()> {
        loop {
            let index = if direction == Direction::Forward { 0 } else { page.count() - 1 };
            if page.level() == 0 {
                (self.leaf, self.index) = (Some(page), index);
                return Ok(());
            }
            let child = load_child(pager, &page, index)?;
            self.path.push((std::mem::replace(&mut page, child), index));
        }
    }

    /// Steps, unless that would leave the leaf.
    #[inline]
    pub(crate) fn step_in_leaf(&mut self, direction: Direction) -> bool {
        let next =
            self.leaf.as_ref().and_then(|leaf| neighbour(self.index, leaf.count(), direction));
        self.index = next.unwrap_or(self.index);
        next.is_some()
    }

    #[inline]
    pub(crate) fn step(&mut self, pager: &Pager, direction: Direction) -> Result<()> {
        if self.step_in_leaf(direction) || self.leaf.is_none() {
            Ok(())
        } else {
            self.step_leaf(pager, direction)
        }
    }

    fn step_leaf(&mut self, pager: &Pager, direction: Direction) -> Result<()> {
        self.leaf = None;
        while let Some((branch, taken)) = self.path.last_mut() {
            if let Some(index) = neighbour(*taken, branch.count(), direction) {
                *taken = index;
                let child = load_child(pager, branch, index)?;
                return self.descend_edge(pager, child, direction);
            }
            self.path.pop();
        }
        Ok(())
    }
}

#[inline]
fn neighbour(index: usize, count: usize, direction: Direction) -> Option<usize> {
    match direction {
        Direction::Forward => Some(index + 1).filter(|&next| next < count),
        Direction::Backward => index.checked_sub(1),
    }
}
