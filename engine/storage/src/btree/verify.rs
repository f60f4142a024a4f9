//! Checks trees against their invariants, reading from the file rather than the cache.

use std::sync::Arc;

use super::node::{Root, expect_node};
use crate::error::{Error, Result};
use crate::pages::page::Stored;
use crate::pages::{Bitmap, Page, PageRef, Pager, chain};

pub(crate) struct Verifier<'a> {
    pager: &'a Pager,
    /// The pages that are on record as in use, and that no tree has reached so far.
    pub(crate) unreached: Bitmap,
    problems: Vec<Error>,
}

impl<'a> Verifier<'a> {
    pub(crate) fn new(pager: &'a Pager, live: Bitmap) -> Self {
        Self { pager, unreached: live, problems: Vec::new() }
    }

    /// Everything that is wrong with a tree. What lies below a damaged page is not looked at.
    pub(crate) fn check(&mut self, root: Root) -> Vec<Error> {
        let rows = if root.page == PageRef::NONE {
            0
        } else {
            self.count_rows(root.page, None, &[], None)
        };
        if self.problems.is_empty() && rows != root.rows {
            let symptom = format!("is the root of {rows} rows, but {} are on record", root.rows);
            self.problems.push(self.pager.damaged(root.page, &symptom));
        }
        std::mem::take(&mut self.problems)
    }

    fn reach(&mut self, at: PageRef) -> Result<Arc<Page>> {
        if !self.unreached.contains(at.number()) {
            return Err(self.pager.damaged(at, "is used twice, or is both used and free"));
        }
        self.unreached.remove(at.number());
        self.pager.get_stored(at)
    }

    fn count_rows(
        &mut self,
        at: PageRef,
        parent: Option<&Page>,
        low: &[u8],
        high: Option<&[u8]>,
    ) -> u64 {
        self.check_node(at, parent, low, high).unwrap_or_else(|problem| {
            self.problems.push(problem);
            0
        })
    }

    fn check_node(
        &mut self,
        at: PageRef,
        parent: Option<&Page>,
        low: &[u8],
        high: Option<&[u8]>,
    ) -> Result<u64> {
        let pager = self.pager;
        let page = expect_node(pager, self.reach(at)?, parent)?;
        let upper =
            |index: usize| if index + 1 < page.count() { Some(page.key(index + 1)) } else { high };
        let starts_well = if page.level() == 0 { low <= page.key(0) } else { low == page.key(0) };
        if !starts_well
            || !(0..page.count())
                .all(|index| upper(index).is_none_or(|next| page.key(index) < next))
        {
            return Err(pager.damaged(at, "has keys out of order"));
        }
        let mut rows = 0;
        for index in 0..page.count() {
            if page.level() > 0 {
                rows +=
                    self.count_rows(page.child(index), Some(&page), page.key(index), upper(index));
                continue;
            }
            rows += 1;
            if let Stored::Chained { first, len } = page.stored(index)
                && let Err(problem) =
                    chain::walk_with(pager, first, len, |at| self.reach(at), |_| ())
            {
                self.problems.push(problem);
            }
        }
        Ok(rows)
    }
}
