//! Makes a tree from left to right, out of rows and whole subtrees.
//!
//! Each level has a run of cells that are not in a page yet. Cutting a page off a run adds a cell to
//! the run above. A run that is too long becomes several pages, which is a split; one that is too
//! short is kept until the next node's cells join it, which is a merge.

use std::ops::Range;

use super::node::Root;
use crate::error::Result;
use crate::pages::page::{CELL_CAPACITY, SLOT, cell};
use crate::pages::{Draft, Page, chain};

/// A run below this size does not get a page of its own, except at the right edge of the tree.
const MIN_FILL: usize = CELL_CAPACITY / 4;

/// Never more than three pages' worth, so that offsets fit in 16 bits.
struct Run {
    bytes: Vec<u8>,
    ends: Vec<u16>,
}

impl Run {
    /// The room that the first `count` cells need in a page.
    fn size_of(&self, count: usize) -> usize {
        self.start(count) + SLOT * count
    }

    fn size(&self) -> usize {
        self.bytes.len() + SLOT * self.ends.len()
    }

    fn start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| usize::from(self.ends[before]))
    }

    fn cell(&self, index: usize) -> &[u8] {
        &self.bytes[self.start(index)..self.start(index + 1)]
    }

    /// How many cells fit in `room`.
    fn count_within(&self, room: usize) -> usize {
        (1..=self.ends.len()).take_while(|&count| self.size_of(count) <= room).count()
    }

    fn remove_first(&mut self, count: usize) {
        let cut = self.start(count);
        self.bytes.drain(..cut);
        self.ends.drain(..count);
        self.ends.iter_mut().for_each(|end| *end -= cut as u16);
    }
}

#[derive(Default)]
pub(crate) struct Builder {
    runs: Vec<Run>,
    /// The lower bound of the next leaf.
    low: Vec<u8>,
    /// Whether `low` stands for a key range that no page covers yet.
    leaf_open: bool,
    /// Whether the last thing added was a new row. If the tree ends there, it is growing at its
    /// right edge, and the pages left behind are filled instead of being split in half.
    appending: bool,
}

impl Builder {
    fn run(&mut self, level: usize) -> &mut Run {
        while self.runs.len() <= level {
            self.runs.push(Run {
                bytes: Vec::with_capacity(CELL_CAPACITY),
                ends: Vec::with_capacity(512),
            });
        }
        &mut self.runs[level]
    }

    /// Says that the rows to come are from an old leaf with this lower bound.
    pub(super) fn open_leaf(&mut self, low: &[u8]) {
        if !std::mem::replace(&mut self.leaf_open, true) {
            low.clone_into(&mut self.low);
        }
    }

    /// Adds a row, stamped as written by `version`, after all that came before.
    pub(crate) fn push_row(
        &mut self,
        draft: &mut Draft<'_>,
        key: &[u8],
        value: &[u8],
        version: u64,
    ) -> Result<()> {
        self.appending = true;
        if cell::fits_inline(key, value) {
            self.push(draft, 0, |out| cell::write_inline(out, key, version, value))
        } else {
            let first = chain::write(draft, value)?;
            self.push(draft, 0, |out| cell::write_chained(out, key, version, value.len(), first))
        }
    }

    fn push(
        &mut self,
        draft: &mut Draft<'_>,
        level: usize,
        write: impl FnOnce(&mut Vec<u8>),
    ) -> Result<()> {
        let run = self.run(level);
        write(&mut run.bytes);
        run.ends.push(run.bytes.len() as u16);
        self.cut_full_pages(draft, level)
    }

    /// Adds cells of an old page as they are. For a branch, the levels below must be closed.
    pub(super) fn push_cells(
        &mut self,
        draft: &mut Draft<'_>,
        page: &Page,
        cells: Range<usize>,
    ) -> Result<()> {
        if cells.is_empty() {
            return Ok(());
        }
        self.appending = false;
        let level = usize::from(page.level());
        let run = self.run(level);
        let (base, start) = (run.bytes.len(), page.cell_start(cells.start));
        run.bytes.extend_from_slice(&page.0[start..page.cell_start(cells.end)]);
        run.ends.extend(page.cell_ends(cells).map(|end| (base + end - start) as u16));
        self.cut_full_pages(draft, level)
    }

    /// Leaves more than a page behind, so that the end of the run can be shared out evenly.
    fn cut_full_pages(&mut self, draft: &mut Draft<'_>, level: usize) -> Result<()> {
        while self.runs[level].size() > 2 * CELL_CAPACITY {
            self.cut(draft, level, self.runs[level].count_within(CELL_CAPACITY))?;
        }
        Ok(())
    }

    /// Makes a page of the first `count` cells of a run.
    fn cut(&mut self, draft: &mut Draft<'_>, level: usize, count: usize) -> Result<()> {
        self.run(level + 1);
        let (below, above) = self.runs.split_at_mut(level + 1);
        let (run, parent) = (&mut below[level], &mut above[0]);
        let at = draft.add(|page| {
            page.fill_node(level as u8, &run.bytes[..run.start(count)], &run.ends[..count])
        })?;
        cell::write_branch(
            &mut parent.bytes,
            if level == 0 { &self.low } else { cell::key(run.cell(0)) },
            at,
        );
        parent.ends.push(parent.bytes.len() as u16);
        if level == 0 && count < run.ends.len() {
            separator(cell::key(run.cell(count - 1)), cell::key(run.cell(count)))
                .clone_into(&mut self.low);
        }
        run.remove_first(count);
        self.cut_full_pages(draft, level + 1)
    }

    /// Puts all of a run into pages.
    fn flush(&mut self, draft: &mut Draft<'_>, level: usize, fill_up: bool) -> Result<()> {
        while let run = &self.runs[level]
            && let cells @ 1.. = run.ends.len()
        {
            let count = match run.size().div_ceil(CELL_CAPACITY) {
                1 => cells,
                _ if fill_up => run.count_within(CELL_CAPACITY),
                pages => {
                    let even = (run.count_within(run.size() / pages) + 1)
                        .min(run.count_within(CELL_CAPACITY));
                    // Three branch cells always fit, so each side can have two. That bounds the height.
                    if level == 0 { even } else { even.min(cells - 2).max(2) }
                }
            };
            self.cut(draft, level, count)?;
        }
        Ok(())
    }

    /// Prepares for old cells at `level`, by putting the runs below it into pages. False if one of
    /// them is too short, and needs the contents of the next subtree.
    pub(super) fn close_below(&mut self, draft: &mut Draft<'_>, level: usize) -> Result<bool> {
        for below in 0..level {
            let open = below == 0 && self.leaf_open;
            let run = self.run(below);
            if open || !run.ends.is_empty() {
                if run.size() < MIN_FILL || (below > 0 && run.ends.len() < 2) {
                    return Ok(false);
                }
                self.flush(draft, below, false)?;
                self.leaf_open = false;
            }
        }
        Ok(true)
    }

    pub(crate) fn finish(mut self, draft: &mut Draft<'_>, rows: u64) -> Result<Root> {
        let mut level = 0;
        while let Some(top) = self.runs.iter().rposition(|run| !run.ends.is_empty()) {
            if level > 0 && level == top && self.runs[top].ends.len() == 1 {
                return Ok(Root { page: cell::pointer(self.runs[top].cell(0)), rows });
            }
            self.flush(draft, level, self.appending)?;
            level += 1;
        }
        Ok(Root::default())
    }
}

/// The shortest prefix of `right` that is greater than `left`.
fn separator<'a>(left: &[u8], right: &'a [u8]) -> &'a [u8] {
    let shared = left.iter().zip(right).take_while(|(a, b)| a == b).count();
    &right[..right.len().min(shared + 1)]
}
