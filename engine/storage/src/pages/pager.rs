//! Pages by reference: from the cache, or else from the file.

use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;

use super::bitmap::Bitmap;
use super::cache::Cache;
use super::page::{PAGE_SIZE, Page, PageRef};
use crate::disk::File;
use crate::error::{Error, Result};

/// Pages 0 and 1 hold the superblocks.
pub(crate) const FIRST_PAGE: u64 = 2;
const PAGES_PER_WRITE: usize = 32;

pub(crate) struct Pager {
    /// Without a file the cache has no bound, and is the only home of the pages.
    file: Option<Arc<File>>,
    cache: Cache,
    /// The pages that anything can reach: a version, a superblock or a draft.
    busy: Mutex<Bitmap>,
    /// Held while writing, so that a late write of a freed page cannot land on its successor.
    write_buffer: Mutex<Vec<u8>>,
}

impl Pager {
    pub(crate) fn new(file: Option<Arc<File>>, cache_size: usize) -> Self {
        let cache = Cache::new(file.is_some().then_some(cache_size / PAGE_SIZE));
        let pager = Self { file, cache, busy: Mutex::default(), write_buffer: Mutex::default() };
        pager.set_busy(Bitmap::default());
        pager
    }

    /// Says which pages are in use in a file that was just opened.
    pub(crate) fn set_busy(&self, mut busy: Bitmap) {
        (0..FIRST_PAGE).for_each(|number| busy.insert(number));
        *self.busy.lock() = busy;
    }

    pub(crate) fn path(&self) -> &Path {
        self.file.as_ref().map_or(Path::new("the database in memory"), |file| file.path())
    }

    #[cold]
    pub(crate) fn damaged(&self, at: PageRef, symptom: &str) -> Error {
        Error::damaged(self.path(), format_args!("page {} {symptom}", at.number()))
    }

    #[inline]
    pub(crate) fn get(&self, at: PageRef) -> Result<Arc<Page>> {
        if let Some(page) = self.cache.get(at) {
            return Ok(page);
        }
        let page = self.read(at)?;
        self.cache.insert(at, page.clone(), false);
        Ok(page)
    }

    /// Like `get`, but a page that has been written comes from the file even if it is cached.
    pub(crate) fn get_stored(&self, at: PageRef) -> Result<Arc<Page>> {
        self.cache.get_dirty(at).map_or_else(|| self.read(at), Ok)
    }

    fn read(&self, at: PageRef) -> Result<Arc<Page>> {
        let file = self.file.as_ref().ok_or_else(|| self.damaged(at, "does not exist"))?;
        let mut page = self.cache.buffer();
        file.read_at(&mut Arc::make_mut(&mut page).0, at.offset())?;
        page.verify(at).map_err(|symptom| self.damaged(at, symptom))?;
        Ok(page)
    }

    /// Takes the lowest free page, which keeps the end of the file free.
    pub(super) fn allocate(&self) -> u64 {
        self.busy.lock().insert_lowest()
    }

    /// Gives an allocated page its contents.
    pub(super) fn put(&self, number: u64, birth: u64, fill: impl FnOnce(&mut Page)) -> Result<()> {
        let mut page = self.cache.buffer();
        let contents = Arc::make_mut(&mut page);
        fill(contents);
        contents.set_identity(number, birth);
        self.cache.insert(PageRef::new(number, birth), page, true);
        if self.cache.is_half_dirty() { self.flush() } else { Ok(()) }
    }

    /// Takes a page out of the cache, if it can be read again from the file.
    pub(crate) fn evict(&self, at: PageRef) {
        self.cache.remove_if_clean(at);
    }

    /// Frees a page that nothing can reach. If it was never written, it never will be.
    pub(crate) fn free(&self, at: PageRef) {
        self.cache.remove(at);
        self.busy.lock().remove(at.number());
    }

    /// Writes every page that is dirty now, without a sync.
    pub(crate) fn flush(&self) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        for batch in self.cache.dirty_pages().chunks(PAGES_PER_WRITE) {
            let mut buffer = self.write_buffer.lock();
            let pages: Vec<_> = batch.iter().filter_map(|&at| self.cache.get_dirty(at)).collect();
            for run in pages.chunk_by(|a, b| a.reference().number() + 1 == b.reference().number()) {
                buffer.clear();
                run.iter().for_each(|page| page.write_sealed(&mut buffer));
                file.write_at(&buffer, run[0].reference().offset())?;
                run.iter().for_each(|page| self.cache.mark_clean(page));
            }
        }
        Ok(())
    }

    /// Cuts the free pages off the end of the file.
    pub(crate) fn trim(&self) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        let busy = self.busy.lock();
        let size = busy.end() * PAGE_SIZE as u64;
        if file.size()? > size { file.truncate(size) } else { Ok(()) }
    }

    pub(crate) fn busy_pages(&self) -> u64 {
        self.busy.lock().count()
    }

    pub(crate) fn cached_pages(&self) -> u64 {
        self.cache.len() as u64
    }
}
