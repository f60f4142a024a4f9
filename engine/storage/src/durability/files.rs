//! A database file and its log, as a pair: opening them, checkpoints, and the life of the log.
//!
//! The log is made by the first commit and removed on close. In between, the superblocks say that it
//! is needed and give its salt. So a closed database is one file, and an open or crashed one cannot
//! be mistaken for complete without its log. Superblocks are written only while a log exists, so
//! where there is none, no write of them was cut short.

use std::path::Path;
use std::sync::Arc;

use super::image;
use super::log::{self, Log, LogFile};
use super::manifest::Contents;
use super::superblock::{Superblock, Superblocks};
use crate::disk::{Barrier, Disk, File};
use crate::error::{Error, Result};
use crate::mvcc::Version;
use crate::options::Options;
use crate::pages::{Draft, PageRef, Pager};

pub(crate) struct Files {
    disk: Arc<dyn Disk>,
    file: Arc<File>,
    superblocks: Superblocks,
    /// Held so that its pages are not reused.
    checkpointed: Arc<Version>,
    manifest_pages: Vec<PageRef>,
    log: Option<Log>,
}

impl Files {
    /// Returns the last checkpoint, and the log to replay on it if there is one. Nothing is written
    /// to an existing database before both have passed their checks.
    pub(crate) fn open(
        disk: Arc<dyn Disk>,
        path: &Path,
        options: &Options,
    ) -> Result<(Self, Contents, Option<LogFile>)> {
        let size = disk.size_of(path).map_err(|cause| Error::io("open", path, cause))?;
        if options.create && size.unwrap_or(0) == 0 {
            match image::write(&*disk, path, &Contents::empty(Arc::new(Pager::new(None, 0))), path)
            {
                Ok(()) | Err(Error::FileExists(_)) => {}
                Err(error) => return Err(error),
            }
        }
        let file = Arc::new(File::open(&*disk, path)?);
        file.lock()?;
        let mut superblocks = Superblocks::read(file.clone())?;
        let pager = Arc::new(Pager::new(Some(file.clone()), options.cache_size));
        let (contents, manifest_pages) =
            Contents::read(&pager, &superblocks.current(), file.size()?)?;
        let log = find_log(&*disk, &log::path_for(path), &superblocks.current())?;

        let mut busy = contents.live.clone();
        manifest_pages.iter().for_each(|at| busy.insert(at.number()));
        pager.set_busy(busy);
        if log.is_some() {
            superblocks.settle().map_err(|error| error.without_commit().without_halt())?;
            if !superblocks.current().needs_log {
                _ = disk.remove(&log::path_for(path));
            }
        }
        let found = log.filter(|_| superblocks.current().needs_log);
        let checkpointed = contents.version.clone();
        Ok((
            Self { disk, file, superblocks, checkpointed, manifest_pages, log: None },
            contents,
            found,
        ))
    }

    pub(crate) fn file(&self) -> &Arc<File> {
        &self.file
    }

    pub(crate) fn checkpointed(&self) -> u64 {
        self.checkpointed.number
    }

    pub(crate) fn needs_log(&self) -> bool {
        self.superblocks.current().needs_log
    }

    pub(crate) fn log(&mut self) -> Option<&mut Log> {
        self.log.as_mut()
    }

    pub(crate) fn log_len(&self) -> u64 {
        self.log.as_ref().map_or(0, Log::len)
    }

    pub(crate) fn check_writable(&self) -> Result<()> {
        self.file.check_writable()?;
        self.log.as_ref().map_or(Ok(()), |log| log.stored.file().check_writable())
    }

    /// Makes a new log. Any old one must be finished with.
    pub(crate) fn start_log(&mut self) -> Result<()> {
        let current = self.superblocks.current();
        assert!(!current.needs_log, "replacing a log that recovery needs");
        let log = Log::create(&*self.disk, self.file.path(), current.database, current.version)?;
        let next = Superblock { log_salt: log.stored.salt, needs_log: true, ..current };
        self.superblocks.switch_to(next).map_err(Error::without_commit)?;
        self.log = Some(log);
        Ok(())
    }

    /// Makes `contents` the checkpoint, and then empties the log or, without `keep_log`, removes it.
    ///
    /// After any error but `OutcomeUnknown`, the old checkpoint and its log still stand.
    pub(crate) fn checkpoint(&mut self, contents: &Contents, keep_log: bool) -> Result<()> {
        self.check_writable()?;
        if !self.needs_log() {
            self.start_log()?;
        }
        let pager = &contents.version.pager;
        let needs_log = keep_log && self.log.is_some();
        let mut draft = Draft::new(pager, contents.version.number);
        let next =
            contents.write(&mut draft, Superblock { needs_log, ..self.superblocks.current() })?;
        pager.flush()?;
        self.file.sync(Barrier::Pages)?;
        self.superblocks.switch_to(next)?;

        self.checkpointed = contents.version.clone();
        std::mem::replace(&mut self.manifest_pages, draft.keep().born)
            .into_iter()
            .for_each(|at| pager.free(at));
        match &mut self.log {
            Some(log) if needs_log => log.restart(next.version),
            _ => {
                self.log = None;
                // If it stays, the next open knows it by its salt and does not replay it.
                _ = self.disk.remove(&log::path_for(self.file.path()));
            }
        }
        Ok(())
    }

    /// Reads back the superblocks, the manifest and the log.
    pub(crate) fn verify(&self) -> Vec<Error> {
        let current = self.superblocks.current();
        let mut problems = self.superblocks.verify();
        problems.extend(
            self.file
                .size()
                .and_then(|size| Contents::read(&self.checkpointed.pager, &current, size))
                .err(),
        );
        if let Some(log) = &self.log {
            let reopened = LogFile::open(&*self.disk, log.stored.file().path());
            problems.extend(
                reopened.and_then(|found| found.verify(current.version, log.last_version())).err(),
            );
        }
        problems
    }
}

/// The log, if there is one. One that `superblock` does not need must hold nothing of value.
fn find_log(disk: &dyn Disk, path: &Path, superblock: &Superblock) -> Result<Option<LogFile>> {
    let wrong = |detail| Err(Error::WrongLog { path: path.into(), detail });
    if disk.size_of(path).map_err(|cause| Error::io("open", path, cause))?.is_none() {
        if superblock.needs_log {
            return wrong(
                "is missing; the database was not closed, and its last commits are in the log",
            );
        }
        return Ok(None);
    }
    let log = LogFile::open(disk, path)?;
    if log.database != superblock.database {
        return wrong("belongs to another database");
    }
    if log.salt != superblock.log_salt && (superblock.needs_log || log.has_records()?) {
        return wrong("belongs to an earlier or later copy of the database file");
    }
    if superblock.needs_log {
        log.verify(superblock.version, 0)?;
    }
    Ok(Some(log))
}
