//! A bounded cache of pages, with clock eviction.
//!
//! It does no I/O and evicts only clean pages, so a reader never waits for a write. Whoever adds
//! dirty pages keeps their number down.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use foldhash::HashMap;
use parking_lot::Mutex;

use super::page::{PAGE_SIZE, Page, PageRef};

const SHARDS: usize = 16;
/// The buffers that a cache without a bound keeps for reuse.
const UNBOUNDED_SPARE: usize = 256;

pub(super) struct Cache {
    shards: [Mutex<Shard>; SHARDS],
    shard_capacity: usize,
    dirty: AtomicUsize,
    /// Buffers to use again. Giving them back to the allocator would strand memory in the arenas of
    /// whichever threads first asked for it. None is made while one is here, so they add nothing to the peak.
    spare: Mutex<Vec<Arc<Page>>>,
    max_spare: usize,
}

#[derive(Default)]
#[repr(align(128))]
struct Shard {
    entries: HashMap<PageRef, Entry>,
    ring: Vec<PageRef>,
    hand: usize,
}

struct Entry {
    page: Arc<Page>,
    ring_index: u32,
    /// Read since the hand last passed. A page starts without it, so one scan cannot flush the cache.
    referenced: bool,
    dirty: bool,
}

impl Shard {
    fn remove(&mut self, at: PageRef) -> Option<Entry> {
        let entry = self.entries.remove(&at)?;
        self.ring.swap_remove(entry.ring_index as usize);
        if let Some(moved) =
            self.ring.get(entry.ring_index as usize).and_then(|at| self.entries.get_mut(at))
        {
            moved.ring_index = entry.ring_index;
        }
        Some(entry)
    }

    fn evict(&mut self) -> Option<Entry> {
        for _ in 0..2 * self.ring.len() {
            self.hand = (self.hand + 1) % self.ring.len();
            let at = self.ring[self.hand];
            let entry = self.entries.get_mut(&at)?;
            if !std::mem::take(&mut entry.referenced) && !entry.dirty {
                return self.remove(at);
            }
        }
        None
    }
}

impl Cache {
    pub(super) fn new(pages: Option<usize>) -> Self {
        Self {
            shards: Default::default(),
            shard_capacity: (pages.unwrap_or(usize::MAX) / SHARDS).max(1),
            dirty: AtomicUsize::new(0),
            spare: Mutex::default(),
            max_spare: pages.unwrap_or(UNBOUNDED_SPARE),
        }
    }

    #[inline]
    fn shard(&self, at: PageRef) -> &Mutex<Shard> {
        &self.shards[at.number() as usize % SHARDS]
    }

    #[inline]
    pub(super) fn get(&self, at: PageRef) -> Option<Arc<Page>> {
        let mut shard = self.shard(at).lock();
        let entry = shard.entries.get_mut(&at)?;
        entry.referenced = true;
        Some(entry.page.clone())
    }

    pub(super) fn get_dirty(&self, at: PageRef) -> Option<Arc<Page>> {
        self.shard(at)
            .lock()
            .entries
            .get(&at)
            .filter(|entry| entry.dirty)
            .map(|entry| entry.page.clone())
    }

    pub(super) fn insert(&self, at: PageRef, page: Arc<Page>, dirty: bool) {
        let mut shard = self.shard(at).lock();
        if shard.entries.contains_key(&at) {
            // Two readers missed at once.
            if !dirty {
                return;
            }
            self.retire(shard.remove(at));
        }
        while shard.ring.len() >= self.shard_capacity {
            let Some(evicted) = shard.evict() else { break };
            self.retire(Some(evicted));
        }
        let ring_index = shard.ring.len() as u32;
        shard.ring.push(at);
        shard.entries.insert(at, Entry { page, ring_index, referenced: false, dirty });
        self.dirty.fetch_add(usize::from(dirty), Relaxed);
    }

    pub(super) fn remove(&self, at: PageRef) {
        self.retire(self.shard(at).lock().remove(at));
    }

    pub(super) fn remove_if_clean(&self, at: PageRef) {
        let mut shard = self.shard(at).lock();
        if shard.entries.get(&at).is_some_and(|entry| !entry.dirty) {
            self.retire(shard.remove(at));
        }
    }

    fn retire(&self, entry: Option<Entry>) {
        let Some(Entry { page, dirty, .. }) = entry else { return };
        self.dirty.fetch_sub(usize::from(dirty), Relaxed);
        let mut spare = self.spare.lock();
        if Arc::strong_count(&page) == 1 && spare.len() < self.max_spare {
            spare.push(page);
        }
    }

    /// An unshared page with any contents.
    pub(super) fn buffer(&self) -> Arc<Page> {
        let spare = self.spare.lock().pop();
        spare.unwrap_or_else(|| Arc::new(Page([0; PAGE_SIZE])))
    }

    /// Records that `page` was written, unless it has been freed since.
    pub(super) fn mark_clean(&self, page: &Arc<Page>) {
        let at = page.reference();
        if let Some(entry) = self.shard(at).lock().entries.get_mut(&at)
            && Arc::ptr_eq(&entry.page, page)
            && std::mem::take(&mut entry.dirty)
        {
            self.dirty.fetch_sub(1, Relaxed);
        }
    }

    pub(super) fn is_half_dirty(&self) -> bool {
        self.dirty.load(Relaxed) > self.shard_capacity * (SHARDS / 2)
    }

    /// The dirty pages, in file order.
    pub(super) fn dirty_pages(&self) -> Vec<PageRef> {
        let mut pages = Vec::new();
        for shard in &self.shards {
            pages.extend(
                shard.lock().entries.iter().filter(|(_, entry)| entry.dirty).map(|(at, _)| *at),
            );
        }
        pages.sort_unstable_by_key(|at| at.number());
        pages
    }

    pub(super) fn len(&self) -> usize {
        self.shards.iter().map(|shard| shard.lock().ring.len()).sum()
    }
}
