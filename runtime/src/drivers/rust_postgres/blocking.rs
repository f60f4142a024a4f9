//! The blocking postgres crate.

use postgres::fallible_iterator::FallibleIterator;
use postgres::types::{ToSql, Type};
use postgres::{Client, GenericClient, Row, RowIter, Statement, Transaction};

use super::attempt::{Attempt, Step};
use crate::error::Result;
use crate::execute::{BlockingDriver, LocalFuture, Sink};
use crate::query::Request;

executors!(Blocking Client, |client| client);
executors!(Blocking Transaction<'_>, |transaction| transaction);

impl<C: GenericClient> BlockingDriver for C {
    /// Takes all rows at once, because the driver's iterator enters its runtime for each row.
    fn fetch(&mut self, request: &Request, sink: &mut dyn Sink) -> Result<u64> {
        let (rows, affected) = fetch_all(self, request)?;
        rows.into_iter().try_for_each(|row| sink.accept(&row))?;
        Ok(affected)
    }

    fn stream<'a>(
        &'a mut self,
        request: &'a Request,
        sink: &'a mut dyn Sink,
    ) -> LocalFuture<'a, u64> {
        Box::pin(stream(self, request, sink))
    }
}

fn fetch_all(
    client: &mut impl GenericClient,
    request: &Request,
) -> Result<(Vec<Row>, u64), postgres::Error> {
    let mut attempt = Attempt::new(client, request);
    loop {
        let statement = statement(client, request, &mut attempt)?;
        let arguments: Vec<_> = attempt.arguments().collect();
        let values: Vec<_> = arguments.iter().map(|value| value as &(dyn ToSql + Sync)).collect();
        let typed = || values.iter().copied().zip(attempt.types()).collect::<Vec<_>>();
        let ended = match (&statement, request.has_columns) {
            (Some(statement), true) => client.query(statement, &values).map(|rows| (rows, 0)),
            (Some(statement), false) => client.execute(statement, &values).map(|n| (vec![], n)),
            (None, true) => client.query_typed(request.sql, &typed()).map(|rows| (rows, 0)),
            (None, false) => client.execute_typed(request.sql, &typed()).map(|n| (vec![], n)),
        };
        match ended {
            Ok(ended) => return Ok(ended),
            Err(error) => attempt.failed(error)?,
        }
    }
}

async fn stream(
    client: &mut impl GenericClient,
    request: &Request,
    sink: &mut dyn Sink,
) -> Result<u64> {
    let mut attempt = Attempt::new(client, request);
    loop {
        let started = match statement(client, request, &mut attempt)? {
            Some(statement) => client.query_raw(&statement, attempt.arguments()),
            None => client.query_typed_raw(request.sql, attempt.typed_arguments()),
        };
        match started {
            Ok(rows) => return relay(rows, sink).await,
            Err(error) => attempt.failed(error)?,
        }
    }
}

async fn relay(mut rows: RowIter<'_>, sink: &mut dyn Sink) -> Result<u64> {
    while let Some(row) = rows.next()? {
        sink.accept(&row)?;
        sink.pause().await;
    }
    Ok(rows.rows_affected().unwrap_or(0))
}

/// Takes steps until there is a statement to run. `None` stands for the unnamed one.
fn statement(
    client: &mut impl GenericClient,
    request: &Request,
    attempt: &mut Attempt<'_>,
) -> Result<Option<Statement>, postgres::Error> {
    loop {
        match attempt.next() {
            Step::Unnamed => return Ok(None),
            Step::Probe => drop(client.execute_typed("", &[(&attempt.probe(), Type::BOOL)])),
            Step::Prepare => {
                attempt.prepared(client.prepare_typed(request.sql, &attempt.types()))?
            }
            Step::Run(statement) => return Ok(Some(statement)),
        }
    }
}
