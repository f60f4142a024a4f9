//! Commits a group of transactions with one write and one sync.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::{io, slice};

use super::store::{Request, Store, Writer};
use crate::durability::{Files, record};
use crate::error::{Error, Result};
use crate::mvcc::Version;
use crate::pages::Draft;

impl Store {
    /// Commits, and says whether the caller should run a checkpoint once it has released its locks.
    pub(crate) fn commit(&self, request: Request) -> Result<bool> {
        let due = Cell::new(false);
        let work = |requests: &[Request]| {
            let (results, is_due) = self.commit_group(requests);
            due.set(is_due);
            results
        };
        if request.durable && !self.in_memory {
            self.queue.submit(request, |group| work(&group))?;
        } else {
            // With no sync to share, a group gains nothing.
            work(slice::from_ref(&request)).into_iter().collect::<Result<()>>()?;
        }
        Ok(due.get())
    }

    /// The result of each request, and whether a checkpoint is due.
    pub(crate) fn commit_group(&self, requests: &[Request]) -> (Vec<Result<()>>, bool) {
        let writer = &mut *self.writer.lock();
        let results = catch_unwind(AssertUnwindSafe(|| self.commit_in_order(writer, requests)))
            .unwrap_or_else(|_| {
                // A bug must neither reach the disk in a later checkpoint nor leave the others waiting.
                let cause = Arc::new(Error::io(
                    "commit to",
                    self.pager.path(),
                    io::Error::other("a thread panicked"),
                ));
                writer.stopped = Some(Error::Halted(cause.clone()));
                vec![Err(Error::OutcomeUnknown(cause)); requests.len()]
            });
        writer.commits += results.iter().filter(|result| result.is_ok()).count() as u64;
        (results, self.is_checkpoint_due(writer))
    }

    fn commit_in_order(&self, writer: &mut Writer, requests: &[Request]) -> Vec<Result<()>> {
        // A large transaction would fill the log and be written again by the checkpoint that follows.
        let is_logged = |request: &Request| {
            record::size(&request.writes)
                .is_some_and(|size| self.in_memory || size <= self.options.log_size / 2)
        };
        let mut results = Vec::with_capacity(requests.len());
        for run in requests.chunk_by(|a, b| is_logged(a) && is_logged(b)) {
            match self.prepare(writer) {
                Err(error) => results.extend(run.iter().map(|_| Err(error.clone()))),
                Ok(()) if is_logged(&run[0]) => self.commit_logged(writer, run, &mut results),
                Ok(()) => results.push(self.commit_unlogged(writer, &run[0])),
            }
        }
        results
    }

    /// Builds the version that `request` makes of `previous`.
    fn build(
        &self,
        writer: &mut Writer,
        request: &Request,
        previous: &Version,
    ) -> Result<(Version, Draft<'_>)> {
        if let Some((reads, snapshot)) = &request.reads
            && snapshot.number != previous.number
        {
            reads.validate(snapshot, previous)?;
        }
        let mut draft = Draft::new(&self.pager, writer.next_number());
        Ok((request.writes.apply(&mut draft, previous)?, draft))
    }

    fn commit_logged(
        &self,
        writer: &mut Writer,
        requests: &[Request],
        results: &mut Vec<Result<()>>,
    ) {
        let first = results.len();
        let counters = self.counters.take_unlogged();
        let mut version = self.latest();
        let mut group: Option<Draft<'_>> = None;
        let mut sync = false;
        for request in requests {
            results.push(self.build(writer, request, &version).map(|(next, draft)| {
                if let Some(log) = writer.files.as_mut().and_then(Files::log) {
                    // The first record has the counters, since a crash may keep any prefix of the group.
                    let counters = if group.is_none() { &counters[..] } else { &[] };
                    log.stage(next.number, |out| record::encode(out, &request.writes, counters));
                }
                match &mut group {
                    Some(group) => group.absorb(draft),
                    None => group = Some(draft),
                }
                version = Arc::new(next);
                sync |= request.durable;
            }));
        }
        let Some(group) = group else { return self.counters.put_back(&counters) };
        match writer.files.as_mut().and_then(Files::log).map_or(Ok(()), |log| log.write(sync)) {
            Ok(()) => {
                writer.log_syncs += u64::from(sync && !self.in_memory);
                self.publish(writer, version, group.keep());
            }
            Err(error) => {
                self.counters.put_back(&counters);
                results[first..]
                    .iter_mut()
                    .filter(|result| result.is_ok())
                    .for_each(|lost| *lost = Err(error.clone()));
            }
        }
    }

    fn commit_unlogged(&self, writer: &mut Writer, request: &Request) -> Result<()> {
        let (version, draft) = self.build(writer, request, &self.latest())?;
        let adopted =
            request.writes.loads().flat_map(|loaded| loaded.pages.lock().clone()).collect();
        self.commit_by_checkpoint(writer, version, draft, adopted)?;
        request.writes.loads().for_each(|loaded| loaded.pages.lock().clear());
        Ok(())
    }
}
