//! Walks a tree in either direction, merging a transaction's writes with the stored rows.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Bound;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::btree::Direction::{self, Backward, Forward};
use crate::btree::{Root, TreeCursor};
use crate::error::Result;
use crate::mvcc::{Base, Entry, Overlay, OverlayCursor, Reads, Span, Tree, Version};
use crate::pages::page::{Stored, compare};
use crate::pages::{PageRef, chain};

type Key = SmallVec<[u8; 32]>;

/// A position in a tree, as the tree was when the cursor was made.
///
/// It borrows nothing, so any number can be open while their transaction writes, and none sees those
/// writes. The moving methods return whether it is on a row. Moving back from past an end gives the
/// row at that end. After an error it is as if new.
pub struct Cursor {
    version: Arc<Version>,
    /// Keeps the pages of a bulk load, should that be rolled back.
    _base: Base,
    tree: Tree,
    /// Each side is on its first row at or beyond the cursor's, in `direction`.
    stored: TreeCursor,
    overlay: Option<OverlayCursor>,
    place: Place,
    direction: Direction,
    low: Bound<Key>,
    high: Bound<Key>,
    /// The current value, if it spans pages and has been asked for.
    assembled: OnceCell<Vec<u8>>,
    reads: Option<Arc<Reads>>,
    span: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Fresh,
    OnStored,
    OnOverlay,
    /// Off the end that lies in `direction`.
    Past,
}

/// Orders two keys as a walk in `direction` meets them.
#[inline]
fn order(direction: Direction, a: &[u8], b: &[u8]) -> Ordering {
    if direction == Forward { compare(a, b) } else { compare(b, a) }
}

/// Whether a walk in `direction` that stops at `end` gets to `key`.
#[inline]
fn reaches(direction: Direction, key: &[u8], end: &Bound<Key>) -> bool {
    match end {
        Bound::Unbounded => true,
        Bound::Included(end) => order(direction, key, end).is_le(),
        Bound::Excluded(end) => order(direction, key, end).is_lt(),
    }
}

fn borrowed(bound: &Bound<Key>) -> Bound<&[u8]> {
    bound.as_ref().map(|key| &key[..])
}

impl Cursor {
    pub(super) fn new(
        version: Arc<Version>,
        base: Base,
        tree: Tree,
        root: Root,
        overlay: Option<&Overlay>,
        reads: Option<Arc<Reads>>,
    ) -> Self {
        Self {
            version,
            _base: base,
            tree,
            stored: TreeCursor::new(root),
            overlay: overlay.map(Overlay::cursor),
            place: Place::Fresh,
            direction: Forward,
            low: Bound::Unbounded,
            high: Bound::Unbounded,
            assembled: OnceCell::new(),
            reads,
            span: None,
        }
    }

    /// Confines the cursor to a range of keys, and takes it off its row. Under SERIALIZABLE, what lies
    /// outside the range does not count as read.
    pub fn set_range(&mut self, low: Bound<&[u8]>, high: Bound<&[u8]>) {
        (self.low, self.high) = (low.map(Key::from_slice), high.map(Key::from_slice));
        self.place = Place::Fresh;
    }

    /// Like [`set_range`](Self::set_range), for the keys that start with `prefix`.
    pub fn set_prefix(&mut self, prefix: &[u8]) {
        self.set_range(Bound::Included(prefix), Bound::Unbounded);
        if let Some(last) = prefix.iter().rposition(|&byte| byte != u8::MAX) {
            let mut end = Key::from_slice(&prefix[..=last]);
            end[last] += 1;
            self.high = Bound::Excluded(end);
        }
    }

    /// Goes to the first row of the range whose key is at least `key`.
    pub fn seek(&mut self, key: &[u8]) -> Result<bool> {
        self.start(reaches(Backward, key, &self.low).then_some(Bound::Included(key)), Forward)
    }

    /// Goes to the last row of the range whose key is at most `key`.
    pub fn seek_back(&mut self, key: &[u8]) -> Result<bool> {
        self.start(reaches(Forward, key, &self.high).then_some(Bound::Included(key)), Backward)
    }

    /// Goes to the next row, or to the first if the cursor has not moved yet.
    #[inline]
    pub fn move_next(&mut self) -> Result<bool> {
        self.advance(Forward)
    }

    /// Goes to the previous row, or to the last if the cursor has not moved yet.
    #[inline]
    pub fn move_prev(&mut self) -> Result<bool> {
        self.advance(Backward)
    }

    /// The key of the current row. Empty if there is none.
    #[inline]
    pub fn key(&self) -> &[u8] {
        let key = match self.place {
            Place::OnStored => self.stored.key(),
            Place::OnOverlay => self.overlay_entry().map(Entry::key),
            Place::Fresh | Place::Past => None,
        };
        key.unwrap_or_default()
    }

    /// The value of the current row, borrowed from its page. Empty if there is no row. One that spans
    /// pages is read by the first call, which is the only way for this to fail.
    #[inline]
    pub fn value(&self) -> Result<&[u8]> {
        match (self.place, self.stored.current()) {
            (Place::OnStored, Some((leaf, index))) => match leaf.stored(index) {
                Stored::Inline(range) => Ok(&leaf.0[range]),
                Stored::Chained { first, len } => self.assemble(first, len),
            },
            (Place::OnOverlay, _) => {
                Ok(self.overlay_entry().and_then(Entry::value).unwrap_or_default())
            }
            _ => Ok(&[]),
        }
    }

    #[cold]
    fn assemble(&self, first: PageRef, len: usize) -> Result<&[u8]> {
        if let Some(bytes) = self.assembled.get() {
            return Ok(bytes);
        }
        let bytes = chain::read(&self.version.pager, first, len)?;
        Ok(self.assembled.get_or_init(|| bytes))
    }

    #[inline]
    fn overlay_entry(&self) -> Option<&Entry> {
        self.overlay.as_ref()?.current()
    }

    #[inline]
    fn end(&self, direction: Direction) -> &Bound<Key> {
        if direction == Forward { &self.high } else { &self.low }
    }

    #[inline]
    fn advance(&mut self, direction: Direction) -> Result<bool> {
        // The inner loop of a scan: the next cell of the same leaf, with nothing to merge or record.
        if self.place == Place::OnStored
            && self.direction == direction
            && self.overlay_entry().is_none()
            && self.reads.is_none()
            && self.assembled.get().is_none()
            && self.stored.step_in_leaf(direction)
        {
            let end = self.end(direction);
            let inside = matches!(end, Bound::Unbounded) || reaches(direction, self.key(), end);
            if !inside {
                self.place = Place::Past;
            }
            return Ok(inside);
        }
        self.advance_generally(direction)
    }

    fn advance_generally(&mut self, direction: Direction) -> Result<bool> {
        match (self.place, self.direction == direction) {
            (Place::Past, true) => return Ok(false),
            (Place::Fresh | Place::Past, _) => return self.start(None, direction),
            (_, false) => {
                return self.start(Some(Bound::Excluded(&Key::from_slice(self.key()))), direction);
            }
            (_, true) => {}
        }
        match (std::mem::replace(&mut self.place, Place::Fresh), &mut self.overlay) {
            (Place::OnOverlay, Some(overlay)) => overlay.step(direction),
            _ => self.stored.step(&self.version.pager, direction)?,
        }
        self.settle()
    }

    /// Begins a walk at `from`, or at the near end of the range.
    fn start(&mut self, from: Option<Bound<&[u8]>>, direction: Direction) -> Result<bool> {
        (self.place, self.direction) = (Place::Fresh, direction);
        let from =
            from.unwrap_or(borrowed(if direction == Forward { &self.low } else { &self.high }));
        self.span = self.reads.as_ref().map(|reads| reads.add_range(self.tree, from, from));
        if let Some(overlay) = &mut self.overlay {
            overlay.seek(from, direction);
        }
        self.stored.seek(&self.version.pager, from, direction)?;
        self.settle()
    }

    /// Takes the nearer of the two sides, passing over what the overlay replaces or deletes.
    fn settle(&mut self) -> Result<bool> {
        let direction = self.direction;
        let end = if direction == Forward { &self.high } else { &self.low };
        self.assembled.take();
        self.place = loop {
            let stored = self.stored.key().filter(|key| reaches(direction, key, end));
            let on_stored = if stored.is_some() { Place::OnStored } else { Place::Past };
            let Some(overlay) = &mut self.overlay else { break on_stored };
            let Some(entry) =
                overlay.current().filter(|entry| reaches(direction, entry.key(), end))
            else {
                break on_stored;
            };
            match stored.map_or(Ordering::Greater, |key| order(direction, key, entry.key())) {
                Ordering::Less => break Place::OnStored,
                Ordering::Equal => self.stored.step(&self.version.pager, direction)?,
                Ordering::Greater => {}
            }
            if entry.value().is_some() {
                break Place::OnOverlay;
            }
            overlay.step(direction);
        };
        let on_row = self.place != Place::Past;
        if let (Some(reads), Some(span)) = (&self.reads, self.span) {
            reads.extend(
                span,
                direction,
                if on_row { Bound::Included(self.key()) } else { borrowed(end) },
            );
        }
        Ok(on_row)
    }
}

impl fmt::Debug for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor")
            .field("tree", &self.tree)
            .field("key", &self.key())
            .finish_non_exhaustive()
    }
}
