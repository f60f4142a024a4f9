//! Runs a query on any driver, blocking or async.
//!
//! A driver is one async function that sends a request and hands each row to a [`Sink`]. For
//! `stream`, the sink pauses that function after each row, which makes it a coroutine: it keeps its
//! connection and its borrows in plain local variables. A blocking driver is the same function,
//! except that the pause is all that it ever waits for.

mod asynchronous;
mod blocking;
mod executor;
mod sink;

pub(crate) use asynchronous::{Async, BoxFuture, ExclusiveDriver, SharedDriver};
pub use asynchronous::{AsyncExecutor, RowStream, Running};
pub(crate) use blocking::{Blocking, BlockingDriver, LocalFuture, SharedBlockingDriver};
pub use blocking::{BlockingExecutor, RowIter};
pub(crate) use executor::Sealed;
pub use executor::{Executor, Unprepared, set_prepared_statements};
pub(crate) use sink::Sink;
