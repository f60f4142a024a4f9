//! sqlx on SQLite.

use std::future::poll_fn;

use sqlx::error::DatabaseError;
use sqlx::{Arguments, Column, Decode, Either, Executor, Row, TypeInfo, ValueRef};
use sqlx_sqlite::{Sqlite, SqliteArguments, SqliteConnection, SqliteError, SqlitePool, SqliteRow};

use crate::codec::datum::{Datum, Habit};
use crate::dialect;
use crate::drivers::sqlite;
use crate::error::{BoxError, Error, Result};
use crate::execute::{BoxFuture, ExclusiveDriver, SharedDriver, Sink};
use crate::query::{DataRow, Request};

sqlx_executors!(dialect::Sqlite, Sqlite, SqliteConnection);

impl SharedDriver for SqlitePool {
    fn fetch<'a>(&'a self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64> {
        Box::pin(async move { fetch(&mut *self.acquire().await?, request, sink).await })
    }
}

impl ExclusiveDriver for SqliteConnection {
    fn fetch<'a>(&'a mut self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64> {
        Box::pin(fetch(self, request, sink))
    }
}

async fn fetch(
    connection: &mut SqliteConnection,
    request: &Request,
    sink: &mut dyn Sink,
) -> Result<u64> {
    let statement = sqlite::statement(request, Habit::Sqlx);
    let mut arguments = SqliteArguments::default();
    arguments.reserve(statement.values.len(), 0);
    for (value, _) in statement.values {
        add(&mut arguments, value).map_err(sqlx::Error::Encode)?;
    }
    let query = sqlx::query_with(super::checked(statement.sql), arguments);
    let mut results = connection.fetch_many(query.persistent(statement.is_kept));
    let (mut changes, mut last_rowid) = (0, None);
    while let Some(result) = poll_fn(|context| results.as_mut().poll_next(context)).await {
        match result? {
            Either::Left(done) => {
                changes += done.rows_affected();
                last_rowid = Some(done.last_insert_rowid());
            }
            Either::Right(row) => {
                last_rowid = None;
                sink.accept_data(&row)?;
                sink.pause().await;
            }
        }
    }
    // If sqlx's thread dies, its rows just stop.
    sqlite::finish(request, sink, changes, last_rowid.ok_or(sqlx::Error::WorkerCrashed)?)
}

fn add(arguments: &mut SqliteArguments, value: Datum<'_>) -> Result<(), BoxError> {
    match value {
        Datum::Null => arguments.add(None::<i64>),
        Datum::Integer(number) => arguments.add(number),
        Datum::Real(number) => arguments.add(number),
        Datum::Text(text) => arguments.add(str::from_utf8(text)?),
        other => arguments.add(other.bytes()),
    }
}

impl DataRow for SqliteRow {
    fn name(&self, index: usize) -> Option<&str> {
        self.columns().get(index).map(Column::name)
    }

    fn datum(&self, index: usize) -> Result<Option<Datum<'_>>> {
        let Ok(value) = self.try_get_raw(index) else { return Ok(None) };
        if value.is_null() {
            return Ok(Some(Datum::Null));
        }
        // This is the value's own type, not its column's.
        let datum = match value.type_info().into_owned().name() {
            "INTEGER" => Decode::<Sqlite>::decode(value).map(Datum::Integer),
            "REAL" => Decode::<Sqlite>::decode(value).map(Datum::Real),
            "TEXT" => Decode::<Sqlite>::decode(value).map(Datum::Text),
            _ => Decode::<Sqlite>::decode(value).map(Datum::Blob),
        };
        Ok(Some(datum.map_err(sqlx::Error::Decode)?))
    }
}

pub(super) fn refusal(error: &dyn DatabaseError) -> Option<Error> {
    let error = error.try_downcast_ref::<SqliteError>()?;
    Some(sqlite::refusal(error.code()?.parse().ok()?, error.message()))
}
