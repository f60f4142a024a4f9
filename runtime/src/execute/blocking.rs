//! `run` and `stream` on blocking drivers.

use std::fmt;
use std::future::Future;
use std::iter::FusedIterator;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use super::executor::{Executor, Mode};
use super::sink::{Coroutine, Receiver, Sink};
use crate::cardinality::Cardinality;
use crate::dialect::Postgres;
use crate::error::Result;
use crate::query::{Query, Request};

pub(crate) type LocalFuture<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + 'a>>;

/// A driver that blocks its thread.
pub(crate) trait BlockingDriver {
    /// Runs the request to its end, and returns the number of rows affected.
    fn fetch(&mut self, request: &Request, sink: &mut dyn Sink) -> Result<u64>;

    /// The same, pausing after each row. The future waits for nothing else.
    fn stream<'a>(
        &'a mut self,
        request: &'a Request,
        sink: &'a mut dyn Sink,
    ) -> LocalFuture<'a, u64>;
}

/// The same for a driver that runs queries through `&self`.
pub(crate) trait SharedBlockingDriver {
    fn fetch(&self, request: &Request, sink: &mut dyn Sink) -> Result<u64>;
    fn stream<'a>(&'a self, request: &'a Request, sink: &'a mut dyn Sink) -> LocalFuture<'a, u64>;
}

/// A blocking driver, borrowed for `'a`.
pub struct Blocking<'a>(Handle<'a>);

enum Handle<'a> {
    Shared(&'a dyn SharedBlockingDriver),
    Exclusive(&'a mut dyn BlockingDriver),
}

impl<'a> Blocking<'a> {
    pub(crate) fn exclusive(driver: &'a mut dyn BlockingDriver) -> Self {
        Blocking(Handle::Exclusive(driver))
    }

    pub(crate) fn shared(driver: &'a dyn SharedBlockingDriver) -> Self {
        Blocking(Handle::Shared(driver))
    }
}

/// An [`Executor`] that returns results at once: `fn load<'a>(db: impl BlockingExecutor<'a>)`.
///
/// For another [dialect](crate::dialect) than PostgreSQL's, name it: `BlockingExecutor<'a, Sqlite>`.
pub trait BlockingExecutor<'a, D = Postgres>: Executor<D, Mode = Blocking<'a>> {}

impl<'a, D, E: Executor<D, Mode = Blocking<'a>>> BlockingExecutor<'a, D> for E {}

impl<'a> Mode for Blocking<'a> {
    type Run<T> = Result<T>;
    type Stream<R> = RowIter<'a, R>;

    fn run<R: Send + 'static, C: Cardinality>(self, query: Query<R, C>) -> Result<C::Output<R>> {
        let (request, mut receiver) = Receiver::open(query, None)?;
        let ended = match self.0 {
            Handle::Shared(driver) => driver.fetch(&request, &mut receiver),
            Handle::Exclusive(driver) => driver.fetch(&request, &mut receiver),
        };
        receiver.output::<C>(&request, ended)
    }

    fn stream<R: Send + 'static, C: Cardinality>(self, query: Query<R, C>) -> RowIter<'a, R> {
        RowIter(Coroutine::new(|slot| -> LocalFuture<'a, ()> {
            Box::pin(async move {
                let (request, mut receiver) = Receiver::open(query, Some(slot))?;
                let ended = match self.0 {
                    Handle::Shared(driver) => driver.stream(&request, &mut receiver).await,
                    Handle::Exclusive(driver) => driver.stream(&request, &mut receiver).await,
                };
                receiver.close::<C>(&request, ended)
            })
        }))
    }
}

/// The iterator of rows that `stream` returns on a blocking executor.
#[must_use = "the query is not sent until you ask for a row"]
pub struct RowIter<'a, R>(Coroutine<R, dyn Future<Output = Result<()>> + 'a>);

impl<R> Iterator for RowIter<'_, R> {
    type Item = Result<R>;

    fn next(&mut self) -> Option<Result<R>> {
        match self.0.poll_next(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(item) => item,
            Poll::Pending => unreachable!("a blocking driver pauses only after a row"),
        }
    }
}

impl<R> FusedIterator for RowIter<'_, R> {}

impl<R> fmt::Debug for RowIter<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RowIter").finish_non_exhaustive()
    }
}
