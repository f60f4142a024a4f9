//! deadpool-postgres.

use deadpool_postgres::{Client, ClientWrapper, Pool, PoolError, Transaction};

use super::asynchronous::fetch;
use crate::error::{Error, ErrorKind};
use crate::execute::{BoxFuture, SharedDriver, Sink};
use crate::query::Request;

executors!(shared Pool, |pool| pool);
executors!(shared Client, |client| &***client);
executors!(shared ClientWrapper, |client| &**client);
executors!(shared Transaction<'_>, |transaction| transaction.client());

impl SharedDriver for Pool {
    fn fetch<'a>(&'a self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64> {
        Box::pin(async move {
            let client = self.get().await?;
            fetch(&client, request, sink).await
        })
    }
}

impl From<PoolError> for Error {
    fn from(error: PoolError) -> Self {
        match error {
            PoolError::Backend(error) => error.into(),
            error => Error::new(ErrorKind::Driver, error.to_string()).caused_by(error),
        }
    }
}
