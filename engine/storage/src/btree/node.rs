//! Roots, descending from them, and the values found at the bottom.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::error::Result;
use crate::pages::page::{Stored, cell};
use crate::pages::{Page, PageRef, Pager, chain};

/// One state of one tree. The default is the empty tree, which has no pages.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Root {
    pub(crate) page: PageRef,
    pub(crate) rows: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// Accepts `page` as a node, one level below its parent if it has one. This rules out cycles.
#[inline]
pub(super) fn expect_node(
    pager: &Pager,
    page: Arc<Page>,
    parent: Option<&Page>,
) -> Result<Arc<Page>> {
    if page.is_node() && parent.is_none_or(|parent| parent.level() == page.level() + 1) {
        Ok(page)
    } else {
        Err(pager.damaged(page.reference(), "does not fit its place in the tree"))
    }
}

#[inline]
pub(super) fn load_root(pager: &Pager, root: Root) -> Result<Option<Arc<Page>>> {
    if root.page == PageRef::NONE {
        Ok(None)
    } else {
        expect_node(pager, pager.get(root.page)?, None).map(Some)
    }
}

#[inline]
pub(super) fn load_child(pager: &Pager, parent: &Page, index: usize) -> Result<Arc<Page>> {
    expect_node(pager, pager.get(parent.child(index))?, Some(parent))
}

/// Whether two cells of leaves have the same key, version stamp and value.
pub(super) fn same_write(pager: &Pager, a: &Page, i: usize, b: &Page, j: usize) -> Result<bool> {
    if a.cell(i) == b.cell(j) {
        return Ok(true);
    }
    // Compaction moves chains. Their bytes must be compared, since a bulk load can repeat a stamp.
    match (a.stored(i), b.stored(j)) {
        (Stored::Chained { first, len }, Stored::Chained { first: other, .. })
            if cell::without_pointer(a.cell(i)) == cell::without_pointer(b.cell(j)) =>
        {
            Ok(chain::read(pager, first, len)? == chain::read(pager, other, len)?)
        }
        _ => Ok(false),
    }
}

/// A cell of a leaf.
pub(crate) struct Row {
    pub(super) leaf: Arc<Page>,
    pub(super) index: usize,
}

impl Row {
    /// Whether both are missing, or are the [same write](same_write).
    pub(crate) fn same(pager: &Pager, a: Option<&Self>, b: Option<&Self>) -> Result<bool> {
        match (a, b) {
            (Some(a), Some(b)) => same_write(pager, &a.leaf, a.index, &b.leaf, b.index),
            _ => Ok(a.is_none() && b.is_none()),
        }
    }

    #[inline]
    pub(crate) fn into_value(self, pager: &Pager) -> Result<Value> {
        Ok(Value(match self.leaf.stored(self.index) {
            Stored::Inline(range) => Bytes::Page(self.leaf, range),
            Stored::Chained { first, len } => Bytes::Assembled(chain::read(pager, first, len)?),
        }))
    }
}

pub(crate) fn find(pager: &Pager, root: Root, key: &[u8]) -> Result<Option<Row>> {
    let Some(mut page) = load_root(pager, root)? else { return Ok(None) };
    while page.level() > 0 {
        page = load_child(pager, &page, page.route(key))?;
    }
    Ok(page.search(0, key).ok().map(|index| Row { leaf: page, index }))
}

/// The bytes of a value. Unless it spans pages, it shares them with the page or write that holds it.
#[derive(Clone)]
pub struct Value(Bytes);

#[derive(Clone)]
enum Bytes {
    Page(Arc<Page>, Range<usize>),
    Suffix(Arc<[u8]>, usize),
    Assembled(Vec<u8>),
}

impl Value {
    pub(crate) fn suffix(bytes: Arc<[u8]>, start: usize) -> Self {
        Self(Bytes::Suffix(bytes, start))
    }
}

impl Deref for Value {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.0 {
            Bytes::Page(page, range) => &page.0[range.clone()],
            Bytes::Suffix(bytes, start) => &bytes[*start..],
            Bytes::Assembled(bytes) => bytes,
        }
    }
}

impl AsRef<[u8]> for Value {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "b\"{}\"", self.escape_ascii())
    }
}
