//! rusqlite. The connection keeps the prepared statements itself.

use std::pin::pin;
use std::rc::Rc;
use std::sync::MutexGuard;
use std::task::{Context, Poll, Waker};

use rusqlite::fallible_iterator::FallibleIterator;
use rusqlite::types::{Null, ValueRef};
use rusqlite::{Batch, Connection, Row, Savepoint, Statement, Transaction, ffi};

use super::sqlite;
use crate::codec::datum::{Datum, Habit};
use crate::dialect::Sqlite;
use crate::error::{Error, ErrorKind, Result};
use crate::execute::{LocalFuture, SharedBlockingDriver, Sink};
use crate::query::{DataRow, Request};

macro_rules! connections {
    ($($type:ty),*) => {$(
        executors!(@impl Sqlite, Blocking::shared, |connection: &Connection| connection,
            &'a $type, &'a mut $type, &'a &$type, &'a &mut $type, &'a mut &mut $type);
    )*};
}

connections!(
    Connection,
    Transaction<'_>,
    Savepoint<'_>,
    MutexGuard<'_, Connection>,
    Rc<Connection>
);

impl SharedBlockingDriver for Connection {
    fn fetch(&self, request: &Request, sink: &mut dyn Sink) -> Result<u64> {
        match pin!(fetch(self, request, sink)).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(ended) => ended,
            Poll::Pending => unreachable!("only a stream's sink pauses"),
        }
    }

    fn stream<'a>(&'a self, request: &'a Request, sink: &'a mut dyn Sink) -> LocalFuture<'a, u64> {
        Box::pin(fetch(self, request, sink))
    }
}

async fn fetch(connection: &Connection, request: &Request, sink: &mut dyn Sink) -> Result<u64> {
    let statement = sqlite::statement(request, Habit::Rusqlite);
    let mut values = statement.values.into_iter().map(|(value, _)| value);
    let (mut kept, mut once) = (None, None);
    let prepared = match statement.is_kept {
        true => connection.prepare_cached(&statement.sql).map(|one| &mut **kept.insert(one)),
        false => connection.prepare(&statement.sql).map(|one| once.insert(one)),
    };
    let mut changes = 0;
    if let Err(rusqlite::Error::MultipleStatement) = prepared {
        let mut batch = Batch::new(connection, &statement.sql);
        while let Some(mut one) = batch.next()? {
            changes += run(connection, &mut one, &mut values, sink).await?;
        }
    } else {
        changes = run(connection, prepared?, &mut values, sink).await?;
    }
    sqlite::finish(request, sink, changes, connection.last_insert_rowid())
}

/// Runs a statement on as many of the values as it takes, and gives how many rows it changed.
async fn run(
    connection: &Connection,
    prepared: &mut Statement<'_>,
    values: impl Iterator<Item = Datum<'_>>,
    sink: &mut dyn Sink,
) -> Result<u64> {
    for (number, value) in (1..=prepared.parameter_count()).zip(values) {
        bind(prepared, number, value)?;
    }
    let before = connection.total_changes();
    let mut rows = prepared.raw_query();
    while let Some(row) = rows.next()? {
        sink.accept_data(row)?;
        sink.pause().await;
    }
    // Only INSERT, UPDATE and DELETE set `changes`, and only the total counts what triggers do.
    Ok(if connection.total_changes() == before { 0 } else { connection.changes() })
}

/// These are the types that every supported release binds.
fn bind(prepared: &mut Statement<'_>, number: usize, value: Datum<'_>) -> rusqlite::Result<()> {
    match value {
        Datum::Null => prepared.raw_bind_parameter(number, Null),
        Datum::Integer(integer) => prepared.raw_bind_parameter(number, integer),
        Datum::Real(real) => prepared.raw_bind_parameter(number, real),
        Datum::Text(text) => prepared.raw_bind_parameter(number, str::from_utf8(text)?),
        other => prepared.raw_bind_parameter(number, other.bytes()),
    }
}

impl DataRow for Row<'_> {
    fn name(&self, index: usize) -> Option<&str> {
        self.as_ref().column_name(index).ok()
    }

    fn datum(&self, index: usize) -> Result<Option<Datum<'_>>> {
        Ok(Some(match self.get_ref(index) {
            Ok(ValueRef::Null) => Datum::Null,
            Ok(ValueRef::Integer(number)) => Datum::Integer(number),
            Ok(ValueRef::Real(number)) => Datum::Real(number),
            Ok(ValueRef::Text(text)) => Datum::Text(text),
            Ok(ValueRef::Blob(bytes)) => Datum::Blob(bytes),
            Err(rusqlite::Error::InvalidColumnIndex(_)) => return Ok(None),
            Err(error) => return Err(error.into()),
        }))
    }
}

/// Also for what the driver returns itself, such as a deferred constraint's error from `commit`.
impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        // The variants that hold SQLite's code depend on rusqlite's release and features.
        let failure = std::error::Error::source(&error).and_then(|cause| cause.downcast_ref());
        let ours = match failure {
            Some(ffi::Error { extended_code, .. }) => {
                sqlite::refusal(*extended_code, &error.to_string())
            }
            None => Error::new(ErrorKind::Driver, error.to_string()),
        };
        ours.caused_by(error)
    }
}
