//! Connections and transactions that block their thread.

use std::fmt;

use super::rows::Batch;
use super::session::{Depth, Isolation, Session};
use crate::error::Result;
use crate::execute::{BlockingDriver, LocalFuture, Sink};
use crate::query::Request;

executors!(Blocking Connection, |connection| &mut connection.0);
executors!(Blocking Transaction<'_>, |transaction| &mut *transaction.session);

/// A session with a [`Database`](super::Database), for one thread at a time: `query.run(&mut conn)`.
///
/// It keeps its queries' plans, so keep it for more than one query.
pub struct Connection(pub(super) Session);

/// A transaction: `query.run(&mut transaction)`. Dropping it rolls it back.
///
/// After a statement has failed in it, it can only be rolled back. To go on after an error, run
/// the statement in a [nested](Transaction::transaction) one.
#[must_use = "a transaction is rolled back unless you call `commit`"]
pub struct Transaction<'a> {
    session: &'a mut Session,
    depth: Depth,
    is_open: bool,
}

/// Stops the statement that a [`Connection`] is running, from any thread.
#[derive(Clone, Debug)]
pub struct CancelHandle(rowproof_engine::CancelHandle);

impl Connection {
    /// Runs a script. Without `BEGIN` in it, its statements take effect together or not at all.
    pub fn execute_batch(&mut self, script: &str) -> Result<()> {
        self.0.execute_batch(script)
    }

    /// Begins a transaction at the session's default level, which starts as `READ COMMITTED`.
    pub fn transaction(&mut self) -> Result<Transaction<'_>> {
        Transaction::begin(&mut self.0, 0, None)
    }

    /// Begins a transaction at this level.
    pub fn transaction_with(&mut self, isolation: Isolation) -> Result<Transaction<'_>> {
        Transaction::begin(&mut self.0, 0, Some(isolation))
    }

    /// A handle for another thread to keep.
    pub fn cancel_handle(&self) -> CancelHandle {
        CancelHandle(self.0.0.cancel_handle())
    }
}

impl CancelHandle {
    /// Fails the running statement with SQLSTATE `57014`. It does nothing if none is running.
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

impl<'a> Transaction<'a> {
    fn begin(session: &'a mut Session, depth: Depth, level: Option<Isolation>) -> Result<Self> {
        session.begin(depth, level)?;
        Ok(Transaction { session, depth, is_open: true })
    }

    /// Runs a script in the transaction.
    pub fn execute_batch(&mut self, script: &str) -> Result<()> {
        self.session.execute_batch(script)
    }

    /// Begins a nested transaction, as a savepoint. Its changes last only if this one commits too.
    pub fn transaction(&mut self) -> Result<Transaction<'_>> {
        Transaction::begin(self.session, self.depth + 1, None)
    }

    /// Keeps the changes. If a statement has failed in it, this rolls back and returns an error.
    pub fn commit(mut self) -> Result<()> {
        self.is_open = false;
        self.session.commit(self.depth)
    }

    /// Discards the changes.
    pub fn rollback(mut self) -> Result<()> {
        self.is_open = false;
        self.session.rollback(self.depth)
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        if self.is_open {
            _ = self.session.rollback(self.depth);
        }
    }
}

impl BlockingDriver for Session {
    fn fetch(&mut self, request: &Request, sink: &mut dyn Sink) -> Result<u64> {
        let (mut cursor, mut batch) =
            (self.start(request.sql, &request.arguments)?, Batch::default());
        loop {
            if let Some(affected) = cursor.advance(&mut batch)? {
                return Ok(affected);
            }
            if request.has_columns {
                sink.accept(&batch.row(&cursor.statement, 0))?;
            }
            batch.clear();
        }
    }

    fn stream<'a>(
        &'a mut self,
        request: &'a Request,
        sink: &'a mut dyn Sink,
    ) -> LocalFuture<'a, u64> {
        Box::pin(async move {
            let mut cursor = self.start(request.sql, &request.arguments)?;
            let mut batch = Batch::default();
            loop {
                if let Some(affected) = cursor.advance(&mut batch)? {
                    return Ok(affected);
                }
                sink.accept(&batch.row(&cursor.statement, 0))?;
                sink.pause().await;
                batch.clear();
            }
        })
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection").finish_non_exhaustive()
    }
}

impl fmt::Debug for Transaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").finish_non_exhaustive()
    }
}
