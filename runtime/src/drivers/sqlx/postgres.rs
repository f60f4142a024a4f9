//! sqlx on PostgreSQL.

use std::future::poll_fn;

use sqlx::encode::IsNull;
use sqlx::error::DatabaseError;
use sqlx::postgres::types::Oid;
use sqlx::postgres::{
    PgArgumentBuffer, PgArguments, PgDatabaseError, PgRow, PgTypeInfo, PgTypeKind,
};
use sqlx::{Arguments, Column, Either, Executor, Row, TypeInfo, ValueRef};
use sqlx::{PgConnection, PgPool, Postgres};

use crate::codec::argument::Encoded;
use crate::codec::server_type::{Parts, ServerType};
use crate::error::{BoxError, Error, Refusal, Result};
use crate::execute::{BoxFuture, ExclusiveDriver, SharedDriver, Sink};
use crate::query::{RawRow, Request};

sqlx_executors!(crate::dialect::Postgres, Postgres, PgConnection);

impl SharedDriver for PgPool {
    fn fetch<'a>(&'a self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64> {
        Box::pin(async move {
            if request.prepare {
                return fetch(&mut *self.acquire().await?, request, sink).await;
            }
            // sqlx parses and binds in two round trips. Only a transaction keeps a pooler from
            // sending them to different servers.
            let mut transaction = self.begin().await?;
            let affected = fetch(&mut transaction, request, sink).await?;
            transaction.commit().await?;
            Ok(affected)
        })
    }
}

impl ExclusiveDriver for PgConnection {
    fn fetch<'a>(&'a mut self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64> {
        Box::pin(fetch(self, request, sink))
    }
}

async fn fetch(
    connection: &mut PgConnection,
    request: &Request,
    sink: &mut dyn Sink,
) -> Result<u64> {
    let mut arguments = PgArguments::default();
    arguments.reserve(request.arguments.len(), 64);
    for argument in request.arguments.iter() {
        arguments.add(argument).map_err(sqlx::Error::Encode)?;
    }
    let query = sqlx::query_with(request.sql, arguments).persistent(request.prepare);
    let mut results = connection.fetch_many(query);
    let mut affected = 0;
    while let Some(result) = poll_fn(|context| results.as_mut().poll_next(context)).await {
        match result? {
            Either::Left(done) => affected += done.rows_affected(),
            Either::Right(row) => {
                sink.accept(&row)?;
                sink.pause().await;
            }
        }
    }
    Ok(affected)
}

impl sqlx::Type<Postgres> for Encoded<'_> {
    fn type_info() -> PgTypeInfo {
        PgTypeInfo::with_oid(Oid(0))
    }
}

impl sqlx::Encode<'_, Postgres> for Encoded<'_> {
    fn encode_by_ref(&self, out: &mut PgArgumentBuffer) -> Result<IsNull, BoxError> {
        let Some(bytes) = self.bytes else { return Ok(IsNull::Yes) };
        out.extend_from_slice(bytes);
        Ok(IsNull::No)
    }

    fn produces(&self) -> Option<PgTypeInfo> {
        Some(PgTypeInfo::with_oid(Oid(self.oid)))
    }
}

impl RawRow for PgRow {
    fn column(&self, index: usize) -> Option<(&str, &dyn ServerType)> {
        self.columns().get(index).map(|column| (column.name(), column.type_info() as _))
    }

    fn value(&self, index: usize) -> Result<Option<&[u8]>> {
        let value = self.try_get_raw(index)?;
        Ok(if value.is_null() { None } else { value.as_bytes().ok() })
    }
}

impl ServerType for PgTypeInfo {
    fn oid(&self) -> u32 {
        PgTypeInfo::oid(self).map_or(0, |oid| oid.0)
    }

    fn name(&self) -> &str {
        TypeInfo::name(self)
    }

    fn parts(&self) -> Parts<'_> {
        // sqlx gives this name to a type that it has not resolved, and panics if asked its kind.
        if TypeInfo::name(self) == "?" {
            return Parts::None;
        }
        match self.kind() {
            PgTypeKind::Domain(base) => Parts::Domain(base),
            PgTypeKind::Array(element) => Parts::Array(element),
            PgTypeKind::Range(bound) => Parts::Range(bound),
            PgTypeKind::Enum(_) => Parts::Enum,
            PgTypeKind::Composite(_) => Parts::Composite,
            PgTypeKind::Simple | PgTypeKind::Pseudo => Parts::None,
        }
    }
}

pub(super) fn refusal(error: &dyn DatabaseError) -> Option<Error> {
    let error = error.try_downcast_ref::<PgDatabaseError>()?;
    Some(Error::refused(Refusal {
        sqlstate: error.code(),
        message: error.message(),
        constraint: error.constraint(),
        table: error.table(),
        column: error.column(),
    }))
}
