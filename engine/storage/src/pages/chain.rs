//! Byte strings that span pages: long values, and the manifest of a checkpoint.

use std::sync::Arc;

use super::draft::Draft;
use super::page::{CHAIN_CAPACITY, Page, PageRef};
use super::pager::Pager;
use crate::error::Result;

/// Stores `bytes`, which is not empty, and returns the first page.
pub(crate) fn write(draft: &mut Draft<'_>, bytes: &[u8]) -> Result<PageRef> {
    let first = draft.allocate();
    let mut at = first;
    let mut pieces = bytes.chunks(CHAIN_CAPACITY);
    while let Some(piece) = pieces.next() {
        let next = if pieces.len() == 0 { PageRef::NONE } else { draft.allocate() };
        draft.fill(at, |page| page.fill_chain(piece, next))?;
        at = next;
    }
    Ok(first)
}

/// Follows a chain of `len` bytes. `load` supplies each page, and may take note of it.
pub(crate) fn walk_with(
    pager: &Pager,
    mut at: PageRef,
    mut len: usize,
    mut load: impl FnMut(PageRef) -> Result<Arc<Page>>,
    mut visit: impl FnMut(&Page),
) -> Result<()> {
    while len > 0 {
        let page = load(at)?;
        let is_last = page.chain_next() == PageRef::NONE;
        if page.is_node()
            || page.count() != len.min(CHAIN_CAPACITY)
            || is_last != (page.count() == len)
        {
            return Err(pager.damaged(at, "does not fit the chain that leads to it"));
        }
        visit(&page);
        len -= page.count();
        at = page.chain_next();
    }
    Ok(())
}

pub(crate) fn walk(
    pager: &Pager,
    first: PageRef,
    len: usize,
    visit: impl FnMut(&Page),
) -> Result<()> {
    walk_with(pager, first, len, |at| pager.get(at), visit)
}

pub(crate) fn read(pager: &Pager, first: PageRef, len: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len);
    walk(pager, first, len, |page| bytes.extend_from_slice(page.chain_bytes()))?;
    Ok(bytes)
}

pub(crate) fn retire(draft: &mut Draft<'_>, first: PageRef, len: usize) -> Result<()> {
    walk(draft.pager, first, len, |page| draft.retire(page))
}
