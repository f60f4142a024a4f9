//! Whether a key range differs between two states of a tree.
//!
//! Subtrees that the two share are skipped unread, so the cost follows what was written in between,
//! not the size of the range. This is why SERIALIZABLE needs no record of past commits.

use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use super::node::{Root, Row, find, load_child, load_root, same_write};
use crate::error::Result;
use crate::pages::{Page, Pager};

type KeyRange<'a> = (Bound<&'a [u8]>, Bound<&'a [u8]>);

pub(crate) fn differs(pager: &Pager, old: Root, new: Root, range: KeyRange<'_>) -> Result<bool> {
    if old == new {
        return Ok(false);
    }
    if let (Bound::Included(key), Bound::Included(high)) = range
        && key == high
    {
        let (old, new) = (find(pager, old, key)?, find(pager, new, key)?);
        return Ok(!Row::same(pager, old.as_ref(), new.as_ref())?);
    }
    let (mut old, mut new) = (Frontier::new(pager, old, range)?, Frontier::new(pager, new, range)?);
    loop {
        match (old.first(), new.first()) {
            (None, None) => return Ok(false),
            (Some((a, i)), Some((b, j)))
                if a.level() == b.level() && same_cell(pager, a, i, b, j)? =>
            {
                old.skip();
                new.skip();
            }
            // Open the higher side, until both are down to rows.
            (a, b) => match [a, b].map(|side| side.map_or(0, |(page, _)| page.level())) {
                [0, 0] => return Ok(true),
                [a, b] if a >= b => old.open()?,
                _ => new.open()?,
            },
        }
    }
}

fn same_cell(pager: &Pager, a: &Page, i: usize, b: &Page, j: usize) -> Result<bool> {
    if a.level() == 0 { same_write(pager, a, i, b, j) } else { Ok(a.child(i) == b.child(j)) }
}

/// What remains of the range in one tree: for each page on a path, the cells not yet dealt with.
struct Frontier<'a> {
    pager: &'a Pager,
    range: KeyRange<'a>,
    path: Vec<(Arc<Page>, std::ops::Range<usize>)>,
}

impl<'a> Frontier<'a> {
    fn new(pager: &'a Pager, root: Root, range: KeyRange<'a>) -> Result<Self> {
        let mut frontier = Self { pager, range, path: Vec::new() };
        if let Some(page) = load_root(pager, root)? {
            frontier.enter(page);
        }
        Ok(frontier)
    }

    fn enter(&mut self, page: Arc<Page>) {
        let route = |bound, unbounded| match bound {
            Bound::Included(key) | Bound::Excluded(key) => page.route(key),
            Bound::Unbounded => unbounded,
        };
        let mut cells = route(self.range.0, 0)..route(self.range.1, page.count() - 1) + 1;
        if page.level() == 0 {
            let outside = |index| !RangeBounds::<[u8]>::contains(&self.range, page.key(index));
            cells.start += usize::from(outside(cells.start));
            cells.end -= usize::from(outside(cells.end - 1));
        }
        if !cells.is_empty() {
            self.path.push((page, cells));
        }
    }

    fn first(&self) -> Option<(&Page, usize)> {
        self.path.last().map(|(page, cells)| (&**page, cells.start))
    }

    fn skip(&mut self) {
        self.path.pop_if(|(_, cells)| {
            cells.start += 1;
            cells.start == cells.end
        });
    }

    /// Replaces the first cell, which is a branch's, by the cells of its child.
    fn open(&mut self) -> Result<()> {
        if let Some((branch, index)) = self.first() {
            let child = load_child(self.pager, branch, index)?;
            self.skip();
            self.enter(child);
        }
        Ok(())
    }
}
