//! The uncommitted writes to one tree, in key order.
//!
//! This is a B+tree in memory whose nodes are shared. It is changed in place unless a cursor still
//! holds the node, which then keeps the old copy. So a cursor borrows nothing from its transaction,
//! and a statement that scans a tree while writing to it does not meet its own writes.

use std::cmp::Ordering;
use std::ops::Bound;
use std::sync::Arc;

use crate::btree::{Direction, Value};

const FANOUT: usize = 64;

/// A key with its new value, or its deletion.
#[derive(Clone)]
pub(crate) struct Entry {
    /// The start of the key, which settles most comparisons without following the pointer.
    head: u128,
    /// The key, then the value.
    bytes: Arc<[u8]>,
    key_len: u16,
    deleted: bool,
}

/// A key being looked for.
#[derive(Clone, Copy)]
struct Probe<'a>(u128, &'a [u8]);

impl<'a> Probe<'a> {
    fn new(key: &'a [u8]) -> Self {
        let mut head = [0; 16];
        let len = key.len().min(16);
        head[..len].copy_from_slice(&key[..len]);
        Self(u128::from_be_bytes(head), key)
    }
}

impl Entry {
    /// The memory that an entry takes beside its bytes, with its share of a half-full node.
    const OVERHEAD: usize = 112;

    pub(crate) fn new(key: &[u8], value: Option<&[u8]>) -> Self {
        let tail = value.unwrap_or_default();
        let mut bytes: Arc<[u8]> = std::iter::repeat_n(0, key.len() + tail.len()).collect();
        let (front, back) = Arc::make_mut(&mut bytes).split_at_mut(key.len());
        front.copy_from_slice(key);
        back.copy_from_slice(tail);
        Self { head: Probe::new(key).0, bytes, key_len: key.len() as u16, deleted: value.is_none() }
    }

    /// What an entry with a key and value of this total length counts against the memory limit.
    pub(crate) fn memory_for(len: usize) -> usize {
        len + Self::OVERHEAD
    }

    pub(crate) fn memory(&self) -> usize {
        Self::memory_for(self.bytes.len())
    }

    #[inline]
    pub(crate) fn key(&self) -> &[u8] {
        &self.bytes[..usize::from(self.key_len)]
    }

    #[inline]
    pub(crate) fn value(&self) -> Option<&[u8]> {
        (!self.deleted).then(|| &self.bytes[usize::from(self.key_len)..])
    }

    pub(crate) fn shared_value(&self) -> Option<Value> {
        (!self.deleted).then(|| Value::suffix(self.bytes.clone(), usize::from(self.key_len)))
    }

    #[inline]
    fn compare(&self, probe: Probe<'_>) -> Ordering {
        self.head.cmp(&probe.0).then_with(|| self.key().cmp(probe.1))
    }

    /// The key alone, so that a branch does not keep a replaced value alive.
    fn separator(&self) -> Self {
        Self::new(self.key(), None)
    }
}

/// A leaf if it has no children. In a branch, entry `i` is the lower bound of child `i + 1`.
/// Nodes are not merged, but none is empty.
#[derive(Clone, Default)]
struct Node {
    entries: Vec<Entry>,
    children: Vec<Arc<Node>>,
}

impl Node {
    fn search(&self, probe: Probe<'_>) -> Result<usize, usize> {
        // Ascending keys are the common case.
        if self.entries.last().is_none_or(|last| last.compare(probe).is_lt()) {
            return Err(self.entries.len());
        }
        self.entries.binary_search_by(|entry| entry.compare(probe))
    }

    fn route(&self, probe: Probe<'_>) -> usize {
        self.search(probe).map_or_else(|after| after, |at| at + 1)
    }

    /// Returns the entry that was replaced, or the new right sibling with its lower bound.
    fn insert(
        &mut self,
        entry: Entry,
        at_right_edge: bool,
    ) -> (Option<Entry>, Option<(Entry, Node)>) {
        let probe = Probe(entry.head, entry.key());
        let index = if self.children.is_empty() {
            match self.search(probe) {
                Ok(index) => {
                    return (Some(std::mem::replace(&mut self.entries[index], entry)), None);
                }
                Err(index) => {
                    self.entries.insert(index, entry);
                    index
                }
            }
        } else {
            let index = self.route(probe);
            let at_right_edge = at_right_edge && index == self.entries.len();
            let (replaced, split) =
                Arc::make_mut(&mut self.children[index]).insert(entry, at_right_edge);
            let Some((low, sibling)) = split else { return (replaced, None) };
            self.entries.insert(index, low);
            self.children.insert(index + 1, Arc::new(sibling));
            index
        };
        let appending = at_right_edge && index + 1 == self.entries.len();
        (
            None,
            (self.entries.len() == FANOUT)
                .then(|| self.split(if appending { index } else { FANOUT / 2 })),
        )
    }

    fn split(&mut self, at: usize) -> (Entry, Node) {
        let mut entries = Vec::with_capacity(FANOUT);
        entries.extend(self.entries.drain(at..));
        if self.children.is_empty() {
            (entries[0].separator(), Node { entries, children: Vec::new() })
        } else {
            (entries.remove(0), Node { entries, children: self.children.split_off(at + 1) })
        }
    }

    fn remove(&mut self, probe: Probe<'_>) -> Option<Entry> {
        if self.children.is_empty() {
            return self.search(probe).ok().map(|index| self.entries.remove(index));
        }
        let index = self.route(probe);
        let removed = Arc::make_mut(&mut self.children[index]).remove(probe);
        if self.children[index].is_empty() {
            self.children.remove(index);
            if !self.entries.is_empty() {
                self.entries.remove(index.saturating_sub(1));
            }
        }
        removed
    }

    fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.children.is_empty()
    }

    fn collect_leaves<'a>(&'a self, leaves: &mut Vec<&'a [Entry]>) {
        if self.children.is_empty() {
            leaves.push(&self.entries);
        }
        self.children.iter().for_each(|child| child.collect_leaves(leaves));
    }
}

/// The first entry that a walk in `direction` meets, starting at `from`.
fn seek(
    node: &Arc<Node>,
    from: Bound<Probe<'_>>,
    direction: Direction,
) -> Option<(Arc<Node>, usize)> {
    let forward = direction == Direction::Forward;
    let is_leaf = node.children.is_empty();
    // How many entries lie before the place where the walk starts.
    let before = match from {
        Bound::Unbounded if forward => 0,
        Bound::Unbounded => node.entries.len(),
        Bound::Included(probe) | Bound::Excluded(probe) => match node.search(probe) {
            Ok(at) => at + usize::from(!is_leaf || forward == matches!(from, Bound::Excluded(_))),
            Err(after) => after,
        },
    };
    if is_leaf {
        let index = if forward { before } else { before.checked_sub(1)? };
        return (index < node.entries.len()).then(|| (node.clone(), index));
    }
    seek(&node.children[before], from, direction).or_else(|| {
        let sibling = if forward { before + 1 } else { before.checked_sub(1)? };
        seek(node.children.get(sibling)?, Bound::Unbounded, direction)
    })
}

#[derive(Clone, Default)]
pub(crate) struct Overlay {
    root: Arc<Node>,
    entries: usize,
    /// The total length of the keys and values.
    bytes: usize,
}

impl Overlay {
    pub(crate) fn is_empty(&self) -> bool {
        self.entries == 0
    }

    pub(crate) fn memory(&self) -> usize {
        self.bytes + self.entries * Entry::OVERHEAD
    }

    /// The total length of the keys and values, with `each` more for every entry.
    pub(crate) fn size(&self, each: usize) -> usize {
        self.bytes + self.entries * each
    }

    pub(crate) fn get(&self, key: &[u8]) -> Option<&Entry> {
        let probe = Probe::new(key);
        let mut node = &*self.root;
        while !node.children.is_empty() {
            node = &node.children[node.route(probe)];
        }
        node.search(probe).ok().map(|index| &node.entries[index])
    }

    /// Returns the entry that had the same key.
    pub(crate) fn insert(&mut self, entry: Entry) -> Option<Entry> {
        self.entries += 1;
        self.bytes += entry.bytes.len();
        let (replaced, split) = Arc::make_mut(&mut self.root).insert(entry, true);
        if let Some((low, sibling)) = split {
            self.root = Arc::new(Node {
                entries: vec![low],
                children: vec![self.root.clone(), Arc::new(sibling)],
            });
        }
        replaced.inspect(|old| self.forget(old))
    }

    pub(crate) fn remove(&mut self, key: &[u8]) {
        if let Some(old) = Arc::make_mut(&mut self.root).remove(Probe::new(key)) {
            self.forget(&old);
        }
    }

    fn forget(&mut self, entry: &Entry) {
        self.entries -= 1;
        self.bytes -= entry.bytes.len();
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[u8], Option<&[u8]>)> {
        let mut leaves = Vec::new();
        self.root.collect_leaves(&mut leaves);
        leaves.into_iter().flatten().map(|entry| (entry.key(), entry.value()))
    }

    pub(crate) fn cursor(&self) -> OverlayCursor {
        OverlayCursor { root: self.root.clone(), at: None }
    }
}

/// A position in an overlay as it was when the cursor was made.
pub(crate) struct OverlayCursor {
    root: Arc<Node>,
    at: Option<(Arc<Node>, usize)>,
}

impl OverlayCursor {
    #[inline]
    pub(crate) fn current(&self) -> Option<&Entry> {
        self.at.as_ref().map(|(leaf, index)| &leaf.entries[*index])
    }

    pub(crate) fn seek(&mut self, from: Bound<&[u8]>, direction: Direction) {
        self.at = seek(&self.root, from.map(Probe::new), direction);
    }

    pub(crate) fn step(&mut self, direction: Direction) {
        let Some((leaf, index)) = &mut self.at else { return };
        match direction {
            Direction::Forward if *index + 1 < leaf.entries.len() => *index += 1,
            Direction::Backward if *index > 0 => *index -= 1,
            _ => {
                self.at = seek(
                    &self.root,
                    Bound::Excluded(Probe::new(leaf.entries[*index].key())),
                    direction,
                )
            }
        }
    }
}
