//! Merges sorted writes into a tree.

use std::iter::Peekable;

use super::builder::Builder;
use super::node::{Root, load_child, load_root};
use crate::error::Result;
use crate::pages::page::{Stored, compare};
use crate::pages::{Draft, Page, chain};

/// A key with its new value, or with `None` to delete it.
type Write<'a> = (&'a [u8], Option<&'a [u8]>);

/// The tree after `writes`, whose keys are strictly ascending.
pub(crate) fn edit<'w>(
    draft: &mut Draft<'_>,
    root: Root,
    writes: impl Iterator<Item = Write<'w>>,
) -> Result<Root> {
    let mut editor =
        Editor { builder: Builder::default(), writes: writes.peekable(), rows: root.rows };
    if editor.writes.peek().is_none() {
        return Ok(root);
    }
    match load_root(draft.pager, root)? {
        Some(page) => editor.visit(draft, &page, &[], None)?,
        None => editor.append(draft, None)?,
    }
    editor.builder.finish(draft, editor.rows)
}

struct Editor<I: Iterator> {
    builder: Builder,
    writes: Peekable<I>,
    rows: u64,
}

impl<'w, I: Iterator<Item = Write<'w>>> Editor<I> {
    fn peek_below(&mut self, high: Option<&[u8]>) -> Option<Write<'w>> {
        self.writes
            .peek()
            .copied()
            .filter(|(key, _)| high.is_none_or(|high| compare(key, high).is_lt()))
    }

    /// Replaces `page`, which covers the keys from `low` up to `high`.
    fn visit(
        &mut self,
        draft: &mut Draft<'_>,
        page: &Page,
        low: &[u8],
        high: Option<&[u8]>,
    ) -> Result<()> {
        draft.retire(page);
        if page.level() == 0 {
            self.builder.open_leaf(low);
            return self.visit_leaf(draft, page, high);
        }
        let mut index = 0;
        while index < page.count() {
            let touched = self.peek_below(high).map_or(page.count(), |(key, _)| page.route(key));
            if index < touched && self.builder.close_below(draft, usize::from(page.level()))? {
                self.builder.push_cells(draft, page, index..touched)?;
                index = touched;
            } else {
                let child = load_child(draft.pager, page, index)?;
                let child_high =
                    if index + 1 < page.count() { Some(page.key(index + 1)) } else { high };
                self.visit(draft, &child, page.key(index), child_high)?;
                index += 1;
            }
        }
        Ok(())
    }

    fn visit_leaf(
        &mut self,
        draft: &mut Draft<'_>,
        leaf: &Page,
        high: Option<&[u8]>,
    ) -> Result<()> {
        let mut index = 0;
        while index < leaf.count()
            && let Some((key, value)) = self.peek_below(high)
        {
            // A batch that rewrites a range finds each key in the next cell.
            let found = if leaf.key(index) == key { Ok(index) } else { leaf.search(index, key) };
            let (Ok(position) | Err(position)) = found;
            self.builder.push_cells(draft, leaf, index..position)?;
            index = position;
            if found.is_ok() {
                if let Stored::Chained { first, len } = leaf.stored(position) {
                    chain::retire(draft, first, len)?;
                }
                self.rows = self.rows.saturating_sub(1);
                index += 1;
            }
            self.take_write(draft, key, value)?;
        }
        self.builder.push_cells(draft, leaf, index..leaf.count())?;
        self.append(draft, high)
    }

    /// The writes that come after every old row of a leaf need no search.
    fn append(&mut self, draft: &mut Draft<'_>, high: Option<&[u8]>) -> Result<()> {
        while let Some((key, value)) = self.peek_below(high) {
            self.take_write(draft, key, value)?;
        }
        Ok(())
    }

    fn take_write(
        &mut self,
        draft: &mut Draft<'_>,
        key: &[u8],
        value: Option<&[u8]>,
    ) -> Result<()> {
        self.writes.next();
        let Some(value) = value else { return Ok(()) };
        self.rows = self.rows.saturating_add(1);
        self.builder.push_row(draft, key, value, draft.birth())
    }
}
