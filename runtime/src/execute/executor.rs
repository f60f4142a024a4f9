//! What a query runs on.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::cardinality::{Cardinality, HasRows};
use crate::dialect::Postgres;
use crate::query::Query;

/// A reference to a client, connection, pool or transaction of the [dialect](crate::dialect) `D`.
///
/// | feature | by `&` or `&mut` | by `&mut` only |
/// | --- | --- | --- |
/// | `embedded` | `Pool` | `Connection`, `Transaction`, `AsyncTransaction` |
/// | `tokio-postgres` | `Client`, `Transaction` | |
/// | `deadpool` | `Pool`, `Client`, `Transaction` | |
/// | `sqlx-postgres` | `PgPool` | `PgConnection`, `PoolConnection`, `Transaction` |
/// | `postgres` | | `Client`, `Transaction` |
/// | `rusqlite` | `Connection`, `Transaction`, `Savepoint` | |
/// | `sqlx-sqlite` | `SqlitePool` | `SqliteConnection`, `PoolConnection`, `Transaction` |
/// | `sqlx-mysql` | `MySqlPool` | `MySqlConnection`, `PoolConnection`, `Transaction` |
///
/// To be generic over them, take an [`AsyncExecutor`](crate::AsyncExecutor) or a
/// [`BlockingExecutor`](crate::BlockingExecutor).
#[diagnostic::on_unimplemented(
    message = "a query in the dialect `{D}` cannot run on `{Self}`",
    label = "expected `&pool`, `&client`, `&mut connection` or `&mut transaction`",
    note = "each driver needs its feature of rowproof: `embedded`, `tokio-postgres`, `deadpool`, `postgres`, `sqlx-postgres`, `rusqlite`, `sqlx-sqlite` or `sqlx-mysql`",
    note = "`dialect` in rowproof.toml must be the driver's, and a generic executor must name it, as in `impl AsyncExecutor<'_, Sqlite>`"
)]
pub trait Executor<D = Postgres>: Sealed {
    #[doc(hidden)]
    type Mode: Mode;

    #[doc(hidden)]
    const PREPARES: bool = true;

    #[doc(hidden)]
    fn into_mode(self) -> Self::Mode;
}

pub trait Sealed {}

/// Blocking or async.
pub trait Mode {
    type Run<T>;
    type Stream<R>;

    fn run<R: Send + 'static, C: Cardinality>(self, query: Query<R, C>) -> Self::Run<C::Output<R>>;
    fn stream<R: Send + 'static, C: Cardinality>(self, query: Query<R, C>) -> Self::Stream<R>;
}

/// Runs a query without keeping a prepared statement, as a transaction-mode pooler requires:
/// `query.run(Unprepared(&pool))`.
#[derive(Clone, Copy, Debug)]
pub struct Unprepared<E>(pub E);

impl<E> Sealed for Unprepared<E> {}

#[diagnostic::do_not_recommend]
impl<D, E: Executor<D>> Executor<D> for Unprepared<E> {
    type Mode = E::Mode;
    const PREPARES: bool = false;

    fn into_mode(self) -> E::Mode {
        self.0.into_mode()
    }
}

static PREPARE: AtomicBool = AtomicBool::new(true);

/// With `false`, every later query of this process runs as if its executor were [`Unprepared`].
pub fn set_prepared_statements(enabled: bool) {
    PREPARE.store(enabled, Ordering::Relaxed);
}

impl<R: Send + 'static, C: Cardinality, D> Query<R, C, D> {
    /// Runs the query, and returns what its [cardinality](crate::cardinality) says.
    ///
    /// A blocking executor gives a [`Result`](crate::Result). An async one gives a
    /// [`Running`](crate::Running), a future of the same.
    pub fn run<E: Executor<D>>(self, executor: E) -> <E::Mode as Mode>::Run<C::Output<R>> {
        executor.into_mode().run(self.on::<E>())
    }

    /// Yields the rows one by one, as they arrive. An error is the last item.
    ///
    /// A blocking executor gives a [`RowIter`](crate::RowIter), and an async one a
    /// [`RowStream`](crate::RowStream). The query is sent when the first row is asked for.
    pub fn stream<E: Executor<D>>(self, executor: E) -> <E::Mode as Mode>::Stream<R>
    where
        C: HasRows,
    {
        executor.into_mode().stream(self.on::<E>())
    }

    /// The dialect has been checked by now, so all modes take one type.
    fn on<E: Executor<D>>(mut self) -> Query<R, C> {
        self.request.prepare = E::PREPARES && PREPARE.load(Ordering::Relaxed);
        Query::assemble(self.request, self.decode)
    }
}
