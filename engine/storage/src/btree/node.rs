//! Roots, descending from them, and the values found at the bottom.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::error::Result;
use crate::pages::page::Stored;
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

/// A cell of a leaf.
pub(crate) struct Row {
    pub(super) leaf: Arc<Page>,
    pub(super) index: usize,
}

impl Row {
    /// The key, the value and the version stamp: equal cells are the same write.
    pub(crate) fn cell(&self) -> &[u8] {
        self.leaf.cell(self.index)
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
