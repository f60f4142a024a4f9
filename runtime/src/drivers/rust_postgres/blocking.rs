//! The blocking postgres crate.

use postgres::fallible_iterator::FallibleIterator;
use postgres::types::{ToSql, Type};
use postgres::{Client, GenericClient, Row, RowIter, Statement, Transaction};

use super::statements::{Probe, Statements, first_cause, goes_unnamed};
use super::values::declared_type;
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

fn fetch_all<C: GenericClient>(
    client: &mut C,
    request: &Request,
) -> Result<(Vec<Row>, u64), postgres::Error> {
    let arguments: Vec<_> = request.arguments.iter().collect();
    let values = arguments.iter().map(|value| value as &(dyn ToSql + Sync));
    if goes_unnamed(request) {
        let typed: Vec<_> = values.zip(request.arguments.iter().map(declared_type)).collect();
        return match request.has_columns {
            true => Ok((client.query_typed(request.sql, &typed)?, 0)),
            false => Ok((Vec::new(), client.execute_typed(request.sql, &typed)?)),
        };
    }
    let values: Vec<_> = values.collect();
    let run = |client: &mut C, statement: &Statement| match request.has_columns {
        true => Ok((client.query(statement, &values)?, 0)),
        false => Ok((Vec::new(), client.execute(statement, &values)?)),
    };
    let cache = statements(client, request);
    let mut stale = None;
    if let Some(cache) = cache
        && let Some(statement) = cache.get(request)
    {
        match run(client, &statement) {
            Err(error) if cache.recover(&error) => stale = Some(error),
            ended => return ended,
        }
    }
    let statement = prepare(client, request, cache).map_err(|error| first_cause(stale, error))?;
    run(client, &statement)
}

async fn stream(
    client: &mut impl GenericClient,
    request: &Request,
    sink: &mut dyn Sink,
) -> Result<u64> {
    if goes_unnamed(request) {
        let typed: Vec<_> =
            request.arguments.iter().map(|value| (value, declared_type(value))).collect();
        return relay(client.query_typed_raw(request.sql, typed)?, sink).await;
    }
    let cache = statements(client, request);
    let mut stale = None;
    if let Some(cache) = cache
        && let Some(statement) = cache.get(request)
    {
        match client.query_raw(&statement, request.arguments.iter()) {
            Err(error) if cache.recover(&error) => stale = Some(error),
            started => return relay(started?, sink).await,
        }
    }
    let statement = prepare(client, request, cache).map_err(|error| first_cause(stale, error))?;
    relay(client.query_raw(&statement, request.arguments.iter())?, sink).await
}

async fn relay(mut rows: RowIter<'_>, sink: &mut dyn Sink) -> Result<u64> {
    while let Some(row) = rows.next()? {
        sink.accept(&row)?;
        sink.pause().await;
    }
    Ok(rows.rows_affected().unwrap_or(0))
}

fn statements(client: &mut impl GenericClient, request: &Request) -> Option<Statements> {
    let probe = Probe::default();
    if request.prepare {
        drop(client.execute_typed("", &[(&probe, Type::BOOL)]));
    }
    probe.statements()
}

fn prepare(
    client: &mut impl GenericClient,
    request: &Request,
    cache: Option<Statements>,
) -> Result<Statement, postgres::Error> {
    let types: Vec<_> = request.arguments.iter().map(declared_type).collect();
    let statement = client.prepare_typed(request.sql, &types)?;
    if let Some(cache) = cache {
        cache.insert(request, statement.clone());
    }
    Ok(statement)
}
