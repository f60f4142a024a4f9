//! Where a driver puts its rows: they are counted, decoded, and kept or handed to a stream.

use std::future::{self, Future};
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};

use crate::cardinality::Cardinality;
use crate::error::{Error, ErrorKind, Result};
use crate::query::{DataRow, Decode, Query, RawRow, Request, Row};

/// Takes rows from a driver.
pub(crate) trait Sink: Send {
    fn accept(&mut self, row: &dyn RawRow) -> Result<()>;

    fn accept_data(&mut self, row: &dyn DataRow) -> Result<()>;

    fn is_streaming(&self) -> bool;
}

impl dyn Sink + '_ {
    /// Lets a stream take the last row. A driver awaits this after each `accept`.
    ///
    /// It is pending once without waking the task: [`Coroutine`] finds the row and yields it.
    pub(crate) fn pause(&self) -> impl Future<Output = ()> + Send + use<> {
        let mut pending = self.is_streaming();
        future::poll_fn(move |_| match std::mem::take(&mut pending) {
            true => Poll::Pending,
            false => Poll::Ready(()),
        })
    }
}

/// The row that a stream has yet to take.
pub(super) type Slot<R> = Arc<Mutex<Option<R>>>;

pub(super) struct Receiver<R> {
    decode: Decode<R>,
    max_rows: u64,
    count: u64,
    rows: Vec<R>,
    slot: Option<Slot<R>>,
}

impl<R> Receiver<R> {
    /// Takes a query apart. Rows go to `slot` if there is one.
    pub(super) fn open<C: Cardinality>(
        query: Query<R, C>,
        slot: Option<Slot<R>>,
    ) -> Result<(Request, Self)> {
        let Query { mut request, decode, .. } = query;
        if let Some(failure) = request.failure.take() {
            return Err(failure.in_query(request.name));
        }
        Ok((request, Receiver { decode, max_rows: C::MAX_ROWS, count: 0, rows: Vec::new(), slot }))
    }

    #[inline]
    fn take(&mut self, mut row: Row<'_>) -> Result<()> {
        if self.count == self.max_rows {
            return Err(too_many_rows(self.max_rows));
        }
        let row = (self.decode)(&mut row)?;
        self.count += 1;
        match &self.slot {
            Some(slot) => *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(row),
            None => self.rows.push(row),
        }
        Ok(())
    }

    /// What `run` returns, given how the driver ended.
    pub(super) fn output<C: Cardinality>(
        self,
        request: &Request,
        ended: Result<u64>,
    ) -> Result<C::Output<R>> {
        ended
            .and_then(|affected| C::output(self.rows, affected).ok_or_else(too_few_rows))
            .map_err(|error| error.in_query(request.name))
    }

    /// How a stream ends, given how the driver did.
    pub(super) fn close<C: Cardinality>(self, request: &Request, ended: Result<u64>) -> Result<()> {
        let lacks_a_row = C::NEEDS_A_ROW && self.count == 0;
        ended
            .and_then(|_| if lacks_a_row { Err(too_few_rows()) } else { Ok(()) })
            .map_err(|error| error.in_query(request.name))
    }
}

fn too_few_rows() -> Error {
    Error::new(ErrorKind::TooFewRows, "returned no row, but was proved to return one")
}

fn too_many_rows(max_rows: u64) -> Error {
    let message = match max_rows {
        0 => "returned a row, but was proved to return none",
        _ => "returned a second row, but was proved to return at most one",
    };
    Error::new(ErrorKind::TooManyRows, message)
}

impl<R: Send> Sink for Receiver<R> {
    fn accept(&mut self, raw: &dyn RawRow) -> Result<()> {
        self.take(Row::new(raw, self.count == 0))
    }

    fn accept_data(&mut self, data: &dyn DataRow) -> Result<()> {
        self.take(Row::of_data(data, self.count == 0))
    }

    fn is_streaming(&self) -> bool {
        self.slot.is_some()
    }
}

/// A driver's function, resumed once for each row.
pub(super) struct Coroutine<R, F: ?Sized> {
    slot: Slot<R>,
    /// Dropped as soon as it ends, which gives a pooled connection back.
    driver: Option<Pin<Box<F>>>,
}

impl<R, F: Future<Output = Result<()>> + ?Sized> Coroutine<R, F> {
    pub(super) fn new(start: impl FnOnce(Slot<R>) -> Pin<Box<F>>) -> Self {
        let slot = Slot::default();
        Coroutine { driver: Some(start(Arc::clone(&slot))), slot }
    }

    pub(super) fn poll_next(&mut self, context: &mut Context<'_>) -> Poll<Option<Result<R>>> {
        let Some(driver) = &mut self.driver else { return Poll::Ready(None) };
        if let Poll::Ready(ended) = driver.as_mut().poll(context) {
            self.driver = None;
            return Poll::Ready(ended.err().map(Err));
        }
        match self.slot.lock().unwrap_or_else(PoisonError::into_inner).take() {
            Some(row) => Poll::Ready(Some(Ok(row))),
            None => Poll::Pending,
        }
    }
}
