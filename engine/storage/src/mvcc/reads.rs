//! What a SERIALIZABLE transaction has read.
//!
//! If all of it is the same at commit as in the snapshot, the transaction might as well have run at
//! that instant. So writers are serial in commit order, and a transaction that only reads sees a
//! prefix of that order and needs no check.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use parking_lot::Mutex;

use super::version::{Tree, Version};
use crate::btree::{self, Direction};
use crate::error::{Error, Result};

/// The memory that a range takes beside its keys.
const RANGE_OVERHEAD: usize = 96;

type KeyRange = [Bound<Vec<u8>>; 2];

pub(crate) struct Reads {
    /// Past this many bytes, a tree that is read further counts as read in full.
    budget: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// `None` stands for the whole tree.
    trees: BTreeMap<Tree, Option<Vec<KeyRange>>>,
    names: BTreeSet<Box<str>>,
    listed_names: bool,
    memory: usize,
}

/// A recorded range, which grows as its cursor moves.
#[derive(Clone, Copy)]
pub(crate) struct Span(Tree, usize);

impl Reads {
    pub(crate) fn new(budget: usize) -> Self {
        Self { budget, state: Mutex::default() }
    }

    pub(crate) fn add_name(&self, name: &str) {
        self.state.lock().names.insert(name.into());
    }

    pub(crate) fn add_all_names(&self) {
        self.state.lock().listed_names = true;
    }

    pub(crate) fn add_range(&self, tree: Tree, low: Bound<&[u8]>, high: Bound<&[u8]>) -> Span {
        let state = &mut *self.state.lock();
        let entry = state.trees.entry(tree).or_insert(Some(Vec::new()));
        if state.memory > self.budget {
            *entry = None;
        }
        let Some(ranges) = entry else { return Span(tree, 0) };
        let len = |bound| {
            if let Bound::Included(key) | Bound::Excluded(key) = bound {
                <[u8]>::len(key)
            } else {
                0
            }
        };
        state.memory += RANGE_OVERHEAD + len(low) + len(high);
        ranges.push([low, high].map(|bound| bound.map(<[u8]>::to_vec)));
        Span(tree, ranges.len() - 1)
    }

    /// Moves the end of a range that lies in `direction`.
    pub(crate) fn extend(&self, Span(tree, index): Span, direction: Direction, to: Bound<&[u8]>) {
        if let Some(Some(ranges)) = self.state.lock().trees.get_mut(&tree) {
            match (&mut ranges[index][usize::from(direction == Direction::Forward)], to) {
                (Bound::Included(end), Bound::Included(key)) => key.clone_into(end),
                (end, _) => *end = to.map(<[u8]>::to_vec),
            }
        }
    }

    /// Fails unless everything that was read in `then` is the same in `now`.
    pub(crate) fn validate(&self, then: &Version, now: &Version) -> Result<()> {
        let state = self.state.lock();
        if (state.listed_names && then.names != now.names)
            || state.names.iter().any(|name| then.names.get(&**name) != now.names.get(&**name))
        {
            return Err(Error::Serialization);
        }
        let whole = [[Bound::Unbounded, Bound::Unbounded]];
        for (&tree, ranges) in &state.trees {
            let (Some(old), Some(new)) = (then.root(tree), now.root(tree)) else {
                return Err(Error::Serialization);
            };
            for range in ranges.as_deref().unwrap_or(&whole) {
                let [low, high] = range.each_ref().map(|bound| bound.as_ref().map(Vec::as_slice));
                if btree::differs(&now.pager, old, new, (low, high))? {
                    return Err(Error::Serialization);
                }
            }
        }
        Ok(())
    }
}
