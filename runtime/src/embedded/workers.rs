//! Threads that each own a connection, and do for async code what would block it.
//!
//! A task leases a thread, and sends it jobs, which run in order. So cleaning up needs no `await`:
//! a drop sends one more job, and the last job of a lease is what offers the thread again.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use async_channel::{Receiver, Sender};
use rowproof_engine::{CancelHandle, Statement};

use super::rows::Batch;
use super::session::Session;
use crate::codec::argument::Arguments;
use crate::error::{Error, ErrorKind, Result};
use crate::execute::Sink;
use crate::query::Request;

/// As much as a main thread usually has.
const STACK: usize = 8 << 20;

type Job = Box<dyn FnOnce(&mut Session) + Send>;

pub(super) struct Workers {
    all: Vec<Worker>,
    /// The positions of those that are free. Tasks wait here in turn.
    free: (Sender<usize>, Receiver<usize>),
}

struct Worker {
    jobs: Sender<Job>,
    cancel: CancelHandle,
    thread: JoinHandle<()>,
}

/// The use of one worker. Dropping it cancels the worker's statement, and rolls back.
pub(super) struct Lease {
    workers: Arc<Workers>,
    position: usize,
}

/// Some rows, and after the last of them how the statement ended.
struct Reply {
    rows: Option<(Statement, Batch)>,
    end: Option<Result<u64>>,
}

fn lost<E>(_: E) -> Error {
    Error::new(ErrorKind::Driver, "the engine panicked, and the transaction has failed")
}

impl Workers {
    pub(super) fn start(database: &rowproof_engine::Database, count: usize) -> Result<Workers> {
        let mut workers = Workers { all: Vec::new(), free: async_channel::unbounded() };
        for position in 0..count {
            let (mut session, (jobs, queue)) =
                (Session(database.connect()), async_channel::unbounded::<Job>());
            let cancel = session.0.cancel_handle();
            let work = move || {
                while let Ok(job) = queue.recv_blocking() {
                    if panic::catch_unwind(AssertUnwindSafe(|| job(&mut session))).is_err() {
                        session.0.fail();
                    }
                }
            };
            let thread = thread::Builder::new().name("rowproof".into()).stack_size(STACK);
            let thread = thread.spawn(work).map_err(|cause| {
                Error::new(ErrorKind::Driver, "cannot start a thread").caused_by(cause)
            })?;
            workers.all.push(Worker { jobs, cancel, thread });
            _ = workers.free.0.try_send(position);
        }
        Ok(workers)
    }

    pub(super) async fn lease(self: &Arc<Self>) -> Result<Lease> {
        let position = self.free.1.recv().await.map_err(lost)?;
        Ok(Lease { workers: self.clone(), position })
    }
}

/// Waits for the threads, so that the file can be opened again at once. No lease is left, so
/// whatever they still run has been cancelled.
impl Drop for Workers {
    fn drop(&mut self) {
        for Worker { jobs, thread, .. } in self.all.drain(..) {
            drop(jobs);
            _ = thread.join();
        }
    }
}

impl Lease {
    /// Has `job` run after those before it, whether or not anyone waits.
    pub(super) fn submit(&self, job: impl FnOnce(&mut Session) + Send + 'static) {
        _ = self.workers.all[self.position].jobs.try_send(Box::new(job));
    }

    /// The same, with a future of its result.
    pub(super) fn call<F>(&self, job: F) -> impl Future<Output = Result<()>> + use<F>
    where
        F: FnOnce(&mut Session) -> Result<()> + Send + 'static,
    {
        let (answer, answered) = async_channel::bounded(1);
        self.submit(move |session| _ = answer.try_send(job(session)));
        async move { answered.recv().await.map_err(lost)? }
    }

    pub(super) async fn fetch(&self, request: &Request, sink: &mut dyn Sink) -> Result<u64> {
        // The worker waits while the task is behind, so that a stream holds few rows.
        let (replies, received) = async_channel::bounded(1);
        let (sql, arguments, eager) = (request.sql, request.arguments.clone(), sink.is_streaming());
        self.submit(move |session| produce(session, (sql, &arguments), eager, &replies));
        loop {
            let Reply { rows, end } = received.recv().await.map_err(lost)?;
            if let Some((statement, batch)) = rows.filter(|_| request.has_columns) {
                for index in 0..batch.len() {
                    sink.accept(&batch.row(&statement, index))?;
                    sink.pause().await;
                }
            }
            if let Some(end) = end {
                return end;
            }
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let (free, position) = (self.workers.free.0.clone(), self.position);
        self.workers.all[position].cancel.cancel_all();
        self.submit(move |session| {
            session.0.rollback();
            session.0.cancel_handle().resume();
            _ = free.try_send(position);
        });
    }
}

/// With `eager`, a row is sent at once if the task has taken all before it.
fn produce(
    session: &mut Session,
    (sql, arguments): (&str, &Arguments),
    eager: bool,
    replies: &Sender<Reply>,
) {
    if replies.is_closed() {
        return;
    }
    let mut cursor = match session.start(sql, arguments) {
        Ok(cursor) => cursor,
        Err(error) => {
            _ = replies.try_send(Reply { rows: None, end: Some(Err(error)) });
            return;
        }
    };
    let mut batch = Batch::default();
    loop {
        let end = cursor.advance(&mut batch).transpose();
        let is_last = end.is_some();
        if is_last || batch.is_full() || eager && replies.is_empty() {
            let rows = Some((cursor.statement.clone(), std::mem::take(&mut batch)));
            if replies.send_blocking(Reply { rows, end }).is_err() || is_last {
                return;
            }
        }
    }
}
