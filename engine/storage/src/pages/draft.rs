//! The pages of a version that is being made.

use super::bitmap::Bitmap;
use super::page::{Page, PageRef};
use super::pager::Pager;
use crate::error::Result;

/// A page that the next version no longer reaches.
#[derive(Clone, Copy)]
pub(crate) struct Retired {
    pub(crate) at: PageRef,
    pub(crate) birth: u64,
}

/// How the pages of one version differ from those of the one before. A page may be in both lists.
#[derive(Default)]
pub(crate) struct Changes {
    pub(crate) born: Vec<PageRef>,
    pub(crate) retired: Vec<Retired>,
}

impl Changes {
    pub(crate) fn apply_to(&self, live: &mut Bitmap) {
        self.born.iter().for_each(|at| live.insert(at.number()));
        self.retired.iter().for_each(|page| live.remove(page.at.number()));
    }
}

/// Writes new pages and notes replaced ones. Dropping it undoes everything.
pub(crate) struct Draft<'a> {
    pub(crate) pager: &'a Pager,
    birth: u64,
    changes: Changes,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(pager: &'a Pager, birth: u64) -> Self {
        Self { pager, birth, changes: Changes::default() }
    }

    pub(crate) fn birth(&self) -> u64 {
        self.birth
    }

    pub(super) fn allocate(&mut self) -> PageRef {
        let at = PageRef::new(self.pager.allocate(), self.birth);
        self.changes.born.push(at);
        at
    }

    pub(super) fn fill(&mut self, at: PageRef, fill: impl FnOnce(&mut Page)) -> Result<()> {
        self.pager.put(at.number(), self.birth, fill)
    }

    pub(crate) fn add(&mut self, fill: impl FnOnce(&mut Page)) -> Result<PageRef> {
        let at = self.allocate();
        self.fill(at, fill)?;
        Ok(at)
    }

    pub(crate) fn retire(&mut self, page: &Page) {
        self.changes.retired.push(Retired { at: page.reference(), birth: page.birth() });
    }

    /// Takes over the changes of a draft that was made on top of this one.
    pub(crate) fn absorb(&mut self, mut later: Draft<'_>) {
        self.changes.born.append(&mut later.changes.born);
        self.changes.retired.append(&mut later.changes.retired);
    }

    pub(crate) fn changes(&self) -> &Changes {
        &self.changes
    }

    /// Keeps the pages. Freeing them is now up to the caller.
    pub(crate) fn keep(mut self) -> Changes {
        std::mem::take(&mut self.changes)
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        self.changes.born.iter().for_each(|&at| self.pager.free(at));
    }
}
