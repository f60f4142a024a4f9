//! Connections and transactions for async code.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::failure::refusal;
use super::session::{Depth, Isolation};
use super::workers::{Lease, Workers};
use crate::error::Result;
use crate::execute::{BoxFuture, ExclusiveDriver, SharedDriver, Sink};
use crate::query::Request;

executors!(shared Pool, |pool| pool);
executors!(Async AsyncTransaction<'_>, |transaction| transaction);

/// Connections for async code: `query.run(&pool).await`. Clones share them.
///
/// Each connection has a thread, so a query never blocks the task's, and any runtime will do.
/// A task waits while all are in use. Dropping a query's future cancels it, and a write then takes
/// effect wholly or not at all.
#[derive(Clone)]
pub struct Pool(pub(super) Arc<Workers>);

/// A transaction on one connection of a [`Pool`]: `query.run(&mut transaction).await`.
///
/// It behaves as a [`Transaction`](super::Transaction) does. Dropping it rolls it back.
#[must_use = "a transaction is rolled back unless you call `commit`"]
pub struct AsyncTransaction<'a> {
    lease: Arc<Lease>,
    depth: Depth,
    is_open: bool,
    outer: PhantomData<&'a mut ()>,
}

impl Pool {
    /// Runs a script on any connection. Its statements take effect together or not at all, unless
    /// it has transactions of its own, which it must end.
    pub async fn execute_batch(&self, script: &str) -> Result<()> {
        let (lease, script) = (self.0.lease().await?, script.to_owned());
        let done = lease.call(move |session| match session.execute_batch(&script) {
            Ok(()) if !session.is_idle() => {
                Err(refusal("25001", "the script left a transaction open, which was rolled back"))
            }
            outcome => outcome,
        });
        done.await
    }

    /// Begins a transaction at the default level, which starts as `READ COMMITTED`.
    pub async fn transaction(&self) -> Result<AsyncTransaction<'static>> {
        AsyncTransaction::begin(Arc::new(self.0.lease().await?), 0, None).await
    }

    /// Begins a transaction at this level.
    pub async fn transaction_with(
        &self,
        isolation: Isolation,
    ) -> Result<AsyncTransaction<'static>> {
        AsyncTransaction::begin(Arc::new(self.0.lease().await?), 0, Some(isolation)).await
    }
}

impl AsyncTransaction<'_> {
    async fn begin(lease: Arc<Lease>, depth: Depth, level: Option<Isolation>) -> Result<Self> {
        // It exists before the wait, so that it is rolled back if this future is dropped.
        let mut transaction = AsyncTransaction { lease, depth, is_open: true, outer: PhantomData };
        let begun = transaction.lease.call(move |session| session.begin(depth, level)).await;
        transaction.is_open = begun.is_ok();
        begun.map(|()| transaction)
    }

    /// Runs a script in the transaction.
    pub async fn execute_batch(&mut self, script: &str) -> Result<()> {
        let script = script.to_owned();
        self.lease.call(move |session| session.execute_batch(&script)).await
    }

    /// Begins a nested transaction, as a savepoint. Its changes last only if this one commits too.
    pub async fn transaction(&mut self) -> Result<AsyncTransaction<'_>> {
        AsyncTransaction::begin(self.lease.clone(), self.depth + 1, None).await
    }

    /// Keeps the changes. If a statement has failed in it, this rolls back and returns an error.
    pub async fn commit(mut self) -> Result<()> {
        self.is_open = false;
        let depth = self.depth;
        self.lease.call(move |session| session.commit(depth)).await
    }

    /// Discards the changes.
    pub async fn rollback(mut self) -> Result<()> {
        self.is_open = false;
        let depth = self.depth;
        self.lease.call(move |session| session.rollback(depth)).await
    }
}

impl Drop for AsyncTransaction<'_> {
    fn drop(&mut self) {
        let depth = self.depth;
        if self.is_open {
            self.lease.submit(move |session| _ = session.rollback(depth));
        }
    }
}

impl SharedDriver for Pool {
    fn fetch<'a>(&'a self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64> {
        Box::pin(async move { self.0.lease().await?.fetch(request, sink).await })
    }
}

impl ExclusiveDriver for AsyncTransaction<'_> {
    fn fetch<'a>(&'a mut self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64> {
        Box::pin(self.lease.fetch(request, sink))
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").finish_non_exhaustive()
    }
}

impl fmt::Debug for AsyncTransaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AsyncTransaction").finish_non_exhaustive()
    }
}
