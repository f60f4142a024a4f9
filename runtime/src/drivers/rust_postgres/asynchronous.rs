//! tokio-postgres.

use std::future::poll_fn;
use std::pin::pin;

use futures_core::Stream;
use tokio_postgres::types::Type;
use tokio_postgres::{Client, RowStream, Transaction};

use super::attempt::{Attempt, Step};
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

/// The rarer steps are boxed, to keep the future small.
async fn start(client: &Client, request: &Request) -> Result<RowStream, tokio_postgres::Error> {
    let mut attempt = Attempt::new(client, request);
    loop {
        match attempt.next() {
            Step::Unnamed => {
                let arguments = attempt.typed_arguments();
                return Box::pin(client.query_typed_raw(request.sql, arguments)).await;
            }
            Step::Probe => drop(client.execute_typed("", &[(&attempt.probe(), Type::BOOL)]).await),
            Step::Prepare => {
                let types = attempt.types();
                attempt.prepared(Box::pin(client.prepare_typed(request.sql, &types)).await)?;
            }
            Step::Run(statement) => {
                let started = client.query_raw(&statement, attempt.arguments()).await;
                match started {
                    Ok(rows) => return Ok(rows),
                    Err(error) => attempt.failed(error)?,
                }
            }
        }
    }
}
