//! `run` and `stream` on async drivers.

use std::fmt;
use std::future::{self, Future};
use std::pin::Pin;
use std::task::{Context, Poll};

use super::executor::{Executor, Mode};
use super::sink::{Coroutine, Receiver, Sink};
use crate::cardinality::Cardinality;
use crate::dialect::Postgres;
use crate::error::Result;
use crate::query::{Query, Request};

pub(crate) type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + Send + 'a>>;

/// A driver that runs queries through `&self`.
pub(crate) trait SharedDriver: Sync {
    /// Runs the request to its end, and returns the number of rows affected.
    fn fetch<'a>(&'a self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64>;
}

/// A driver that runs queries through `&mut self`.
pub(crate) trait ExclusiveDriver: Send {
    /// Runs the request to its end, and returns the number of rows affected.
    fn fetch<'a>(&'a mut self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64>;
}

/// An async driver, borrowed for `'a`.
pub struct Async<'a>(Handle<'a>);

enum Handle<'a> {
    Shared(&'a dyn SharedDriver),
    Exclusive(&'a mut dyn ExclusiveDriver),
}

impl<'a> Async<'a> {
    pub(crate) fn shared(driver: &'a dyn SharedDriver) -> Self {
        Async(Handle::Shared(driver))
    }

    pub(crate) fn exclusive(driver: &'a mut dyn ExclusiveDriver) -> Self {
        Async(Handle::Exclusive(driver))
    }

    fn fetch<'b>(&'b mut self, request: &'b Request, sink: &'b mut dyn Sink) -> BoxFuture<'b, u64> {
        match &mut self.0 {
            Handle::Shared(driver) => driver.fetch(request, sink),
            Handle::Exclusive(driver) => driver.fetch(request, sink),
        }
    }
}

/// An [`Executor`] whose results are awaited: `async fn load(db: impl AsyncExecutor<'_>)`.
///
/// For another [dialect](crate::dialect) than PostgreSQL's, name it: `AsyncExecutor<'_, Sqlite>`.
pub trait AsyncExecutor<'a, D = Postgres>: Executor<D, Mode = Async<'a>> + Send {}

impl<'a, D, E: Executor<D, Mode = Async<'a>> + Send> AsyncExecutor<'a, D> for E {}

impl<'a> Mode for Async<'a> {
    type Run<T> = Running<'a, T>;
    type Stream<R> = RowStream<'a, R>;

    fn run<R: Send + 'static, C: Cardinality>(
        mut self,
        query: Query<R, C>,
    ) -> Running<'a, C::Output<R>> {
        Running(Box::pin(async move {
            let (request, mut receiver) = Receiver::open(query, None)?;
            let ended = self.fetch(&request, &mut receiver).await;
            receiver.output::<C>(&request, ended)
        }))
    }

    fn stream<R: Send + 'static, C: Cardinality>(mut self, query: Query<R, C>) -> RowStream<'a, R> {
        RowStream(Coroutine::new(|slot| -> BoxFuture<'a, ()> {
            Box::pin(async move {
                let (request, mut receiver) = Receiver::open(query, Some(slot))?;
                let ended = self.fetch(&request, &mut receiver).await;
                receiver.close::<C>(&request, ended)
            })
        }))
    }
}

/// The future that `run` returns on an async executor. It is `Send`.
#[must_use = "the query is not sent until you `.await` it"]
pub struct Running<'a, T>(BoxFuture<'a, T>);

impl<T> Future for Running<'_, T> {
    type Output = Result<T>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<T>> {
        self.0.as_mut().poll(context)
    }
}

impl<T> fmt::Debug for Running<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Running").finish_non_exhaustive()
    }
}

/// The `Stream` of rows that `stream` returns on an async executor. It is `Send` and `Unpin`.
#[must_use = "the query is not sent until you ask for a row"]
pub struct RowStream<'a, R>(Coroutine<R, dyn Future<Output = Result<()>> + Send + 'a>);

impl<R> RowStream<'_, R> {
    /// The next row, or `None` at the end. Dropping the future loses no row.
    pub async fn next(&mut self) -> Option<Result<R>> {
        future::poll_fn(|context| self.0.poll_next(context)).await
    }
}

impl<R> futures_core::Stream for RowStream<'_, R> {
    type Item = Result<R>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<R>>> {
        self.0.poll_next(context)
    }
}

impl<R> fmt::Debug for RowStream<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RowStream").finish_non_exhaustive()
    }
}
