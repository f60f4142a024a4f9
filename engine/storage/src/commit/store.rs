//! The state that all handles of a database share, and its checkpoints.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::{Mutex, MutexGuard};

use super::queue::Queue;
use crate::disk::Barrier;
use crate::durability::{Contents, Files};
use crate::error::{Error, Result};
use crate::mvcc::{Counters, History, Reads, Tree, Version, Writes};
use crate::options::Options;
use crate::pages::{Changes, Draft, PAGE_SIZE, PageRef, Pager};

/// A transaction that is ready to commit. It holds locks on all that it wrote.
pub(crate) struct Request {
    pub(crate) writes: Arc<Writes>,
    /// What it read, and in which version, if that must not have changed.
    pub(crate) reads: Option<(Arc<Reads>, Arc<Version>)>,
    pub(crate) durable: bool,
}

pub(crate) struct Store {
    pub(crate) options: Options,
    pub(crate) pager: Arc<Pager>,
    pub(crate) counters: Counters,
    /// Locked only to copy or replace the handle.
    latest: Mutex<Arc<Version>>,
    latest_number: AtomicU64,
    pub(super) next_tree: AtomicU64,
    pub(super) in_memory: bool,
    pub(super) writer: Mutex<Writer>,
    pub(super) queue: Queue<Request, Result<()>>,
    /// Held through a whole checkpoint, most of which leaves `writer` free.
    checkpointing: Mutex<()>,
}

pub(super) struct Writer {
    /// `None` in memory.
    pub(super) files: Option<Files>,
    pub(super) history: History,
    /// The last version number given out. That of a failed commit is not used again, so nothing that
    /// it left in the log can be taken for its successor.
    pub(super) last_number: u64,
    /// Why no more is written, beside a halted file.
    pub(super) stopped: Option<Error>,
    /// After a checkpoint fails, the next waits until the log is this long.
    retry_at: u64,
    pub(super) commits: u64,
    pub(super) log_syncs: u64,
    pub(super) checkpoints: u64,
    pub(super) checkpoint_error: Option<Error>,
}

impl Writer {
    pub(super) fn check_writable(&self) -> Result<()> {
        self.stopped.clone().map_or(Ok(()), Err)?;
        self.files.as_ref().map_or(Ok(()), Files::check_writable)
    }

    pub(super) fn next_number(&mut self) -> u64 {
        self.last_number += 1;
        self.last_number
    }
}

impl Store {
    pub(super) fn new(options: Options, files: Option<Files>, contents: Contents) -> Self {
        let Contents { version, live, counters: values, next_tree } = contents;
        let counters = Counters::default();
        counters.restore(values.into_iter().map(|(id, value)| (id, Some(value))));
        Self {
            options,
            pager: version.pager.clone(),
            counters,
            latest_number: AtomicU64::new(version.number),
            next_tree: AtomicU64::new(next_tree),
            in_memory: files.is_none(),
            writer: Mutex::new(Writer {
                files,
                history: History::new(&version, live),
                last_number: version.number,
                stopped: None,
                retry_at: 0,
                commits: 0,
                log_syncs: 0,
                checkpoints: 0,
                checkpoint_error: None,
            }),
            latest: Mutex::new(version),
            queue: Queue::new(),
            checkpointing: Mutex::new(()),
        }
    }

    pub(crate) fn in_memory(options: Options) -> Self {
        Self::new(options, None, Contents::empty(Arc::new(Pager::new(None, 0))))
    }

    #[inline]
    pub(crate) fn latest(&self) -> Arc<Version> {
        self.latest.lock().clone()
    }

    /// The latest version, unless that is `known`.
    #[inline]
    pub(crate) fn newer_than(&self, known: &Version) -> Option<Arc<Version>> {
        (self.latest_number.load(Ordering::Acquire) != known.number).then(|| self.latest())
    }

    pub(crate) fn new_tree(&self) -> Tree {
        Tree(self.next_tree.fetch_add(1, Ordering::Relaxed))
    }

    /// Shows `version` to new snapshots.
    pub(super) fn publish(&self, writer: &mut Writer, version: Arc<Version>, changes: Changes) {
        writer.history.push(&version, changes);
        let mut latest = self.latest.lock();
        // Before the unlock: whoever has seen this version must not be told that an older one is the latest.
        self.latest_number.store(version.number, Ordering::Release);
        let previous = std::mem::replace(&mut *latest, version);
        drop(latest);
        drop(previous);
        writer.history.reclaim(&self.pager);
    }

    /// What a checkpoint of the latest version would hold.
    pub(super) fn contents(&self, writer: &Writer) -> Contents {
        Contents {
            version: self.latest(),
            live: writer.history.live().clone(),
            counters: self.counters.all(),
            next_tree: self.next_tree.load(Ordering::Relaxed),
        }
    }

    /// Gets ready for a commit: makes sure of a log, and frees the pages that readers have let go.
    pub(super) fn prepare(&self, writer: &mut Writer) -> Result<()> {
        writer.check_writable()?;
        writer.history.reclaim(&self.pager);
        // Recovery found no room for its checkpoint, so the old log is still in use.
        if writer.files.as_mut().is_some_and(|files| files.needs_log() && files.log().is_none()) {
            self.checkpoint_latest(writer, false)?;
        }
        writer.files.as_mut().filter(|files| !files.needs_log()).map_or(Ok(()), Files::start_log)
    }

    fn write_checkpoint(
        &self,
        writer: &mut Writer,
        contents: &Contents,
        keep_log: bool,
    ) -> Result<()> {
        let Some(files) = &mut writer.files else { return Ok(()) };
        files.checkpoint(contents, keep_log)?;
        writer.checkpoints += 1;
        (writer.retry_at, writer.checkpoint_error) = (0, None);
        Ok(())
    }

    pub(super) fn checkpoint_latest(&self, writer: &mut Writer, keep_log: bool) -> Result<()> {
        writer.check_writable()?;
        // First too, so that no page is written that nothing reaches.
        writer.history.reclaim(&self.pager);
        self.write_checkpoint(writer, &self.contents(writer), keep_log)
            .map_err(Error::without_commit)?;
        writer.history.reclaim(&self.pager);
        Ok(())
    }

    /// Commits a version with no log record, by making it the checkpoint. `adopted` are further new
    /// pages, which the caller owns until this succeeds.
    pub(super) fn commit_by_checkpoint(
        &self,
        writer: &mut Writer,
        version: Version,
        draft: Draft<'_>,
        adopted: Vec<PageRef>,
    ) -> Result<()> {
        let mut contents = Contents { version: Arc::new(version), ..self.contents(writer) };
        adopted.iter().for_each(|at| contents.live.insert(at.number()));
        draft.changes().apply_to(&mut contents.live);
        self.write_checkpoint(writer, &contents, true)?;
        let mut changes = draft.keep();
        changes.born.extend(adopted);
        self.publish(writer, contents.version, changes);
        Ok(())
    }

    pub(crate) fn checkpoint(&self) -> Result<()> {
        self.checkpoint_in_turn(self.checkpointing.lock())
    }

    fn checkpoint_in_turn(&self, _turn: MutexGuard<'_, ()>) -> Result<()> {
        let file = {
            let writer = self.writer.lock();
            writer.check_writable()?;
            match &writer.files {
                Some(files) if files.checkpointed() != self.latest().number => files.file().clone(),
                _ => return Ok(()),
            }
        };
        // The bulk of the work, while commits go on. They wait only for what they dirty meanwhile.
        self.pager.flush()?;
        file.sync(Barrier::Pages)?;
        self.checkpoint_latest(&mut self.writer.lock(), true)
    }

    /// Whether the log is full, or the last checkpoint keeps too many replaced pages from reuse.
    pub(super) fn is_checkpoint_due(&self, writer: &Writer) -> bool {
        let Some(files) = &writer.files else { return false };
        let kept = writer.history.pages_kept_for(files.checkpointed()) as u64;
        let allowed =
            ((self.options.log_size / PAGE_SIZE * 2) as u64).max(writer.history.live().count() / 4);
        files.log_len() > writer.retry_at
            && (files.log_len() >= self.options.log_size as u64 || kept > allowed)
    }

    /// A failure here is not that of any commit: the log just grows on, and the statistics tell.
    pub(crate) fn checkpoint_unless_running(&self) {
        if let Some(turn) = self.checkpointing.try_lock()
            && self.is_checkpoint_due(&self.writer.lock())
            && let Err(error) = self.checkpoint_in_turn(turn)
        {
            let mut writer = self.writer.lock();
            writer.retry_at =
                writer.files.as_ref().map_or(0, Files::log_len) + self.options.log_size as u64 / 4;
            writer.checkpoint_error = Some(error);
        }
    }

    /// Makes every commit so far durable.
    pub(crate) fn sync(&self) -> Result<()> {
        let mut writer = self.writer.lock();
        writer.check_writable()?;
        let log = writer.files.as_mut().and_then(Files::log);
        log.map_or(Ok(()), |log| log.write(true).map_err(Error::without_commit))
    }

    pub(crate) fn close(&self) -> Result<()> {
        let _turn = self.checkpointing.lock();
        let writer = &mut *self.writer.lock();
        if matches!(writer.stopped, Some(Error::Closed)) {
            return Ok(());
        }
        let mut result = writer.check_writable();
        if result.is_ok()
            && (self.counters.has_unlogged() || writer.files.as_ref().is_some_and(Files::needs_log))
        {
            // The sync keeps relaxed commits even if the checkpoint finds no room.
            let log = writer.files.as_mut().and_then(Files::log);
            result = (log.map_or(Ok(()), |log| log.write(true).map_err(Error::without_commit)))
                .and_then(|()| self.checkpoint_latest(writer, false))
                .map(|()| _ = self.pager.trim());
        }
        writer.stopped = Some(Error::Closed);
        result
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        // If this fails, the log stays and the next open recovers from it.
        _ = self.close();
    }
}
