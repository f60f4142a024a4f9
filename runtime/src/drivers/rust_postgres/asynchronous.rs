//! tokio-postgres.

use std::future::poll_fn;
use std::pin::pin;

use futures_core::Stream;
use tokio_postgres::types::Type;
use tokio_postgres::{Client, RowStream, Transaction};

use super::statements::{Probe, first_cause, goes_unnamed};
use super::values::declared_type;
use crate::error::Result;
use crate::execute::{BoxFuture, SharedDriver, Sink};
use crate::query::Request;

executors!(shared Client, |client| client);
executors!(shared Transaction<'_>, |transaction| transaction.client());

impl SharedDriver for Client {
    fn fetch<'a>(&'a self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64> {
        Box::pin(fetch(self, request, sink))
    }
}

pub(super) async fn fetch(client: &Client, request: &Request, sink: &mut dyn Sink) -> Result<u64> {
    let mut rows = pin!(start(client, request).await?);
    while let Some(row) = poll_fn(|context| rows.as_mut().poll_next(context)).await {
        sink.accept(&row?)?;
        sink.pause().await;
    }
    Ok(rows.rows_affected().unwrap_or(0))
}

async fn start(client: &Client, request: &Request) -> Result<RowStream, tokio_postgres::Error> {
    let arguments = || request.arguments.iter();
    if goes_unnamed(request) {
        let typed: Vec<_> = arguments().map(|value| (value, declared_type(value))).collect();
        return Box::pin(client.query_typed_raw(request.sql, typed)).await;
    }
    let probe = Probe::default();
    if request.prepare {
        drop(client.execute_typed("", &[(&probe, Type::BOOL)]).await);
    }
    let cache = probe.statements();
    let mut stale = None;
    if let Some(cache) = cache
        && let Some(statement) = cache.get(request)
    {
        match client.query_raw(&statement, arguments()).await {
            Err(error) if cache.recover(&error) => stale = Some(error),
            started => return started,
        }
    }
    let types: Vec<_> = arguments().map(declared_type).collect();
    // Boxed, to keep the future of the usual path small.
    let prepared = Box::pin(client.prepare_typed(request.sql, &types)).await;
    let statement = prepared.map_err(|error| first_cause(stale, error))?;
    if let Some(cache) = cache {
        cache.insert(request, statement.clone());
    }
    client.query_raw(&statement, arguments()).await
}
