//! Decides when a replaced page can be reused.
//!
//! A retired page waits on the list of the newest version that reaches it. When the last holder of
//! that version lets go, the page moves to the next older version if it was born by then, and is
//! freed otherwise. So a long reader keeps only the pages of its own version: whatever is written
//! and replaced after it is reused as usual. A checkpoint is one more holder.

use std::sync::atomic::{Ordering, fence};
use std::sync::{Arc, Weak};

use super::version::Version;
use crate::pages::{Bitmap, Changes, Pager, Retired};

pub(crate) struct History {
    /// The pages that the newest version reaches.
    live: Bitmap,
    /// Oldest first.
    held: Vec<Held>,
}

struct Held {
    number: u64,
    version: Weak<Version>,
    retired: Vec<Retired>,
}

impl History {
    pub(crate) fn new(version: &Arc<Version>, live: Bitmap) -> Self {
        let mut history = Self { live, held: Vec::new() };
        history.push(version, Changes::default());
        history
    }

    pub(crate) fn live(&self) -> &Bitmap {
        &self.live
    }

    /// Records the newest version, which differs from the one before by `changes`.
    pub(crate) fn push(&mut self, version: &Arc<Version>, changes: Changes) {
        changes.apply_to(&mut self.live);
        self.hand_down(&version.pager, self.held.len(), changes.retired);
        self.held.push(Held {
            number: version.number,
            version: Arc::downgrade(version),
            retired: Vec::new(),
        });
    }

    /// Frees what only the versions that have been let go could reach.
    pub(crate) fn reclaim(&mut self, pager: &Pager) {
        for index in (0..self.held.len()).rev() {
            if self.held[index].version.strong_count() == 0 {
                // Pairs with the release of the last handle, so that its reads are over.
                fence(Ordering::Acquire);
                let gone = self.held.remove(index);
                // Whoever keeps these pages now is most likely the checkpoint, which reads nothing.
                gone.retired.iter().for_each(|page| pager.evict(page.at));
                self.hand_down(pager, index, gone.retired);
            }
        }
    }

    /// Offers pages to the version before `index`.
    fn hand_down(&mut self, pager: &Pager, index: usize, pages: Vec<Retired>) {
        for page in pages {
            match self.held[..index].last_mut() {
                Some(older) if page.birth <= older.number => older.retired.push(page),
                _ => pager.free(page.at),
            }
        }
    }

    /// How many retired pages wait for the holders of this version.
    pub(crate) fn pages_kept_for(&self, number: u64) -> usize {
        let index = self.held.binary_search_by_key(&number, |held| held.number);
        index.map_or(0, |index| self.held[index].retired.len())
    }
}
