//! Opening a file: the last checkpoint, with the log replayed on top.
//!
//! Replay writes to free pages only and ends in an ordinary checkpoint, so a crash in the middle
//! leaves the same work for the next open.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::store::{Store, Writer};
use crate::disk::{Barrier, Disk};
use crate::durability::log::LogFile;
use crate::durability::{Files, record};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::pages::Draft;

impl Store {
    pub(crate) fn open(disk: Arc<dyn Disk>, path: &Path, options: Options) -> Result<Self> {
        let (files, contents, log) = Files::open(disk, path, &options)?;
        let store = Self::new(options, Some(files), contents);
        if let Some(log) = log {
            let mut writer = store.writer.lock();
            // Until all is replayed, dropping the store must not checkpoint it and discard the log.
            writer.stopped = Some(Error::Closed);
            store.replay(&mut writer, &log)?;
            writer.stopped = None;
            let finished = match store.checkpoint_latest(&mut writer, false) {
                // The data can still be read. The first commit tries again.
                Err(error) if error.is_disk_full() => {
                    writer.checkpoint_error = Some(error);
                    log.file().sync(Barrier::FoundLog)
                }
                other => other,
            };
            finished
                .map_err(Error::without_halt)
                .inspect_err(|_| writer.stopped = Some(Error::Closed))?;
        }
        Ok(store)
    }

    fn replay(&self, writer: &mut Writer, log: &LogFile) -> Result<()> {
        log.replay(writer.last_number, |number, body| {
            let malformed =
                || Error::damaged(log.file().path(), format_args!("commit {number} is malformed"));
            let (writes, counters) = record::decode(body).ok_or_else(malformed)?;
            let mut draft = Draft::new(&self.pager, number);
            let version =
                writes.apply(&mut draft, &self.latest()).map_err(|error| match error {
                    Error::NoSuchTree(_) | Error::TreeExists(_) => malformed(),
                    other => other,
                })?;
            if let Some((last, _)) = writes.trees.last_key_value() {
                self.next_tree.fetch_max(last.0 + 1, Ordering::Relaxed);
            }
            self.counters.restore(counters);
            writer.last_number = number;
            self.publish(writer, Arc::new(version), draft.keep());
            Ok(())
        })
    }
}
