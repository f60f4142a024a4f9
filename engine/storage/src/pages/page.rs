//! The bytes of a page: a header, then either cells in key order or a piece of a chain.
//!
//! A page is checked once, by [`Page::verify`], as it comes from the disk. After that the accessors
//! cannot go out of bounds.

use std::cmp::Ordering;
use std::hint::black_box;
use std::ops::Range;

use crate::limits::{MAX_KEY_LEN, MAX_VALUE_LEN};

pub(crate) const PAGE_SIZE: usize = 8192;
const HEADER: usize = 32;
/// The bytes of a chain that one page holds.
pub(crate) const CHAIN_CAPACITY: usize = PAGE_SIZE - HEADER;
/// The size of a cell's entry in the offset array.
pub(crate) const SLOT: usize = 2;
/// The room for cells and their slots. One more slot marks the end of the last cell.
pub(crate) const CELL_CAPACITY: usize = PAGE_SIZE - HEADER - SLOT;
/// Two cells of this size fit in a leaf.
const MAX_LEAF_CELL: usize = CELL_CAPACITY / 2 - SLOT;
/// Set in a leaf cell's key length when the value is in a chain.
const CHAINED: u16 = 0x8000;
const ROW_STAMP: usize = 4;
/// No tree of 2^40 pages is higher.
const MAX_LEVEL: u8 = 48;

const NODE: u8 = 1;
const CHAIN: u8 = 2;

/// A page number (40 bits), with the low 24 bits of the version that wrote the page. The second part
/// exposes a page whose write was lost, since what stays behind has a valid checksum too.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(crate) struct PageRef(pub(crate) u64);

impl PageRef {
    pub(crate) const NONE: Self = Self(0);

    pub(crate) fn new(number: u64, birth: u64) -> Self {
        Self(number | birth << 40)
    }

    #[inline]
    pub(crate) fn number(self) -> u64 {
        self.0 & ((1 << 40) - 1)
    }

    pub(crate) fn offset(self) -> u64 {
        self.number() * PAGE_SIZE as u64
    }
}

/// Where the value of a leaf cell is.
pub(crate) enum Stored {
    /// In this range of the page.
    Inline(Range<usize>),
    Chained {
        first: PageRef,
        len: usize,
    },
}

#[derive(Clone)]
pub(crate) struct Page(pub(crate) [u8; PAGE_SIZE]);

/// Byte order, with the first eight bytes compared at once.
#[inline]
pub(crate) fn compare(a: &[u8], b: &[u8]) -> Ordering {
    match (a.first_chunk::<8>(), b.first_chunk::<8>()) {
        (Some(x), Some(y)) if x != y => u64::from_be_bytes(*x).cmp(&u64::from_be_bytes(*y)),
        _ => a.cmp(b),
    }
}

/// Cells outside a page. Each is a key length, a key, and a rest that depends on the level.
pub(crate) mod cell {
    use super::{CHAINED, MAX_LEAF_CELL, PageRef, ROW_STAMP};

    #[inline]
    pub(crate) fn key(cell: &[u8]) -> &[u8] {
        &cell[2..2 + usize::from(u16::from_le_bytes([cell[0], cell[1]]) & !CHAINED)]
    }

    /// The page that ends a branch cell, or the cell of a chained value.
    pub(crate) fn pointer(cell: &[u8]) -> PageRef {
        PageRef(cell.last_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes)))
    }

    /// All that comes before the [`pointer()`].
    pub(crate) fn without_pointer(cell: &[u8]) -> &[u8] {
        &cell[..cell.len() - size_of::<PageRef>()]
    }

    pub(crate) fn fits_inline(key: &[u8], value: &[u8]) -> bool {
        2 + key.len() + ROW_STAMP + value.len() <= MAX_LEAF_CELL
    }

    fn write(out: &mut Vec<u8>, flags: u16, key: &[u8]) {
        out.extend_from_slice(&(key.len() as u16 | flags).to_le_bytes());
        out.extend_from_slice(key);
    }

    pub(crate) fn write_branch(out: &mut Vec<u8>, key: &[u8], child: PageRef) {
        write(out, 0, key);
        out.extend_from_slice(&child.0.to_le_bytes());
    }

    /// The row is stamped with its version, so that rewriting the same value still counts as a change.
    pub(crate) fn write_inline(out: &mut Vec<u8>, key: &[u8], version: u64, value: &[u8]) {
        write(out, 0, key);
        out.extend_from_slice(&(version as u32).to_le_bytes());
        out.extend_from_slice(value);
    }

    pub(crate) fn write_chained(
        out: &mut Vec<u8>,
        key: &[u8],
        version: u64,
        len: usize,
        first: PageRef,
    ) {
        write(out, CHAINED, key);
        out.extend_from_slice(&(version as u32).to_le_bytes());
        out.extend_from_slice(&(len as u64).to_le_bytes());
        out.extend_from_slice(&first.0.to_le_bytes());
    }
}

impl Page {
    #[inline]
    fn u16_at(&self, at: usize) -> u16 {
        u16::from_le_bytes([self.0[at], self.0[at + 1]])
    }

    #[inline]
    fn u64_at(&self, at: usize) -> u64 {
        self.0[at..].first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes))
    }

    #[inline]
    pub(crate) fn is_node(&self) -> bool {
        self.0[4] == NODE
    }

    /// The height above the leaves.
    #[inline]
    pub(crate) fn level(&self) -> u8 {
        self.0[5]
    }

    /// The cells of a node, or the bytes of a chain page.
    #[inline]
    pub(crate) fn count(&self) -> usize {
        usize::from(self.u16_at(6))
    }

    /// No version before this one can reach the page.
    pub(crate) fn birth(&self) -> u64 {
        self.u64_at(16)
    }

    pub(crate) fn reference(&self) -> PageRef {
        PageRef::new(self.u64_at(8), self.birth())
    }

    pub(crate) fn chain_next(&self) -> PageRef {
        PageRef(self.u64_at(24))
    }

    pub(crate) fn chain_bytes(&self) -> &[u8] {
        &self.0[HEADER..HEADER + self.count()]
    }

    /// Where cell `index` starts, which is where the one before it ends.
    #[inline]
    pub(crate) fn cell_start(&self, index: usize) -> usize {
        usize::from(self.u16_at(HEADER + SLOT * index))
    }

    /// Where each of the given cells ends.
    pub(crate) fn cell_ends(&self, cells: Range<usize>) -> impl Iterator<Item = usize> {
        let slots = &self.0[HEADER + SLOT * (cells.start + 1)..HEADER + SLOT * (cells.end + 1)];
        slots.as_chunks().0.iter().map(|slot| usize::from(u16::from_le_bytes(*slot)))
    }

    #[inline]
    pub(crate) fn cell(&self, index: usize) -> &[u8] {
        &self.0[self.cell_start(index)..self.cell_start(index + 1)]
    }

    #[inline(always)]
    pub(crate) fn key(&self, index: usize) -> &[u8] {
        cell::key(&self.0[self.cell_start(index)..])
    }

    #[inline]
    pub(crate) fn child(&self, index: usize) -> PageRef {
        PageRef(self.u64_at(self.cell_start(index + 1) - 8))
    }

    #[inline]
    pub(crate) fn stored(&self, index: usize) -> Stored {
        let (start, end) = (self.cell_start(index), self.cell_start(index + 1));
        match self.u16_at(start) {
            len if len & CHAINED == 0 => {
                Stored::Inline(start + 2 + usize::from(len) + ROW_STAMP..end)
            }
            _ => Stored::Chained {
                first: PageRef(self.u64_at(end - 8)),
                len: self.u64_at(end - 16) as usize,
            },
        }
    }

    /// Points a branch cell at another child, or a chained cell at another chain.
    pub(crate) fn set_pointer(&mut self, index: usize, to: PageRef) {
        let end = self.cell_start(index + 1);
        self.0[end - 8..end].copy_from_slice(&to.0.to_le_bytes());
    }

    /// The cell with this key, or else where it would go, at `from` or after.
    pub(crate) fn search(&self, from: usize, key: &[u8]) -> Result<usize, usize> {
        let (mut low, mut high) = (from, self.count());
        let mut steps = 0u32;
        while low < high {
            // A leaf is seldom in the processor's cache. Touching the cells of the next three steps
            // together overlaps their misses.
            if self.level() == 0 && steps.is_multiple_of(3) {
                black_box((1..8).fold(0, |bits, eighth| {
                    bits | self.0[self.cell_start(low + (high - low) * eighth / 8)]
                }));
            }
            steps += 1;
            let middle = (low + high) / 2;
            match compare(self.key(middle), key) {
                Ordering::Less => low = middle + 1,
                Ordering::Equal => return Ok(middle),
                Ordering::Greater => high = middle,
            }
        }
        Err(low)
    }

    /// The child of a branch that covers `key`.
    #[inline]
    pub(crate) fn route(&self, key: &[u8]) -> usize {
        self.search(1, key).unwrap_or_else(|after| after - 1)
    }

    fn fill(
        &mut self,
        kind: u8,
        level: u8,
        count: usize,
        next: PageRef,
        body_at: usize,
        body: &[u8],
    ) {
        self.0[..6].copy_from_slice(&[0, 0, 0, 0, kind, level]);
        self.0[6..8].copy_from_slice(&(count as u16).to_le_bytes());
        self.0[24..HEADER].copy_from_slice(&next.0.to_le_bytes());
        self.0[body_at..body_at + body.len()].copy_from_slice(body);
        self.0[body_at + body.len()..].fill(0);
    }

    /// Makes this a node of `cells`, which end at `ends`.
    pub(crate) fn fill_node(&mut self, level: u8, cells: &[u8], ends: &[u16]) {
        let start = HEADER + SLOT * (ends.len() + 1);
        self.fill(NODE, level, ends.len(), PageRef::NONE, start, cells);
        self.0[HEADER..HEADER + SLOT].copy_from_slice(&(start as u16).to_le_bytes());
        for (slot, end) in self.0[HEADER + SLOT..start].as_chunks_mut().0.iter_mut().zip(ends) {
            *slot = (start as u16 + end).to_le_bytes();
        }
    }

    pub(crate) fn fill_chain(&mut self, bytes: &[u8], next: PageRef) {
        self.fill(CHAIN, 0, bytes.len(), next, HEADER, bytes);
    }

    pub(crate) fn set_identity(&mut self, number: u64, birth: u64) {
        self.0[8..16].copy_from_slice(&number.to_le_bytes());
        self.0[16..24].copy_from_slice(&birth.to_le_bytes());
    }

    /// Appends the page as it goes to the disk, with its checksum.
    pub(crate) fn write_sealed(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&crc32c::crc32c(&self.0[4..]).to_le_bytes());
        out.extend_from_slice(&self.0[4..]);
    }

    /// Checks bytes from the disk, and says what is wrong with them.
    pub(crate) fn verify(&self, expected: PageRef) -> Result<(), &'static str> {
        if self.0[..4] != crc32c::crc32c(&self.0[4..]).to_le_bytes() {
            return Err("fails its checksum");
        }
        if self.u64_at(8) != expected.number() {
            return Err("holds a page that belongs elsewhere");
        }
        if self.reference() != expected {
            return Err("holds another version than the one that points to it");
        }
        match self.0[4] {
            NODE if self.cells_are_well_formed() => Ok(()),
            CHAIN if (1..=CHAIN_CAPACITY).contains(&self.count()) => Ok(()),
            NODE | CHAIN => Err("has an impossible layout"),
            _ => Err("is of an unknown kind"),
        }
    }

    fn cells_are_well_formed(&self) -> bool {
        let mut start = HEADER + SLOT * (self.count() + 1);
        if self.count() == 0
            || self.level() > MAX_LEVEL
            || start > PAGE_SIZE
            || self.cell_start(0) != start
        {
            return false;
        }
        self.cell_ends(0..self.count()).all(|end| {
            let start = std::mem::replace(&mut start, end);
            if end > PAGE_SIZE || end < start + 2 || end - start > MAX_LEAF_CELL {
                return false;
            }
            let key_len = usize::from(self.u16_at(start) & !CHAINED);
            let rest = (end - start - 2).checked_sub(key_len).filter(|_| key_len <= MAX_KEY_LEN);
            match (self.level(), self.u16_at(start) & CHAINED) {
                (0, 0) => rest >= Some(ROW_STAMP),
                (0, _) => {
                    rest == Some(ROW_STAMP + 16)
                        && (1..=MAX_VALUE_LEN as u64).contains(&self.u64_at(end - 16))
                }
                (_, flags) => flags == 0 && rest == Some(8),
            }
        })
    }
}
