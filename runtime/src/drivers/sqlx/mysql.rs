//! sqlx on MySQL and MariaDB.

use std::future::poll_fn;

use sqlx::encode::IsNull;
use sqlx::{Arguments, Column, Decode, Either, Encode, Executor, Row, Type};
use sqlx_mysql::{MySql, MySqlArguments, MySqlConnection, MySqlPool, MySqlRow, MySqlTypeInfo};

use super::mysql_format::Format;
use crate::codec::datum::{Datum, Habit};
use crate::dialect;
use crate::error::{BoxError, Error, ErrorKind, Result};
use crate::execute::{BoxFuture, ExclusiveDriver, SharedDriver, Sink};
use crate::query::{DataRow, Request, Statement};
use crate::sql_types::mysql::NullAs;

sqlx_executors!(dialect::Mysql, MySql, MySqlConnection);

impl SharedDriver for MySqlPool {
    fn fetch<'a>(&'a self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64> {
        Box::pin(async move { fetch(&mut *self.acquire().await?, request, sink).await })
    }
}

impl ExclusiveDriver for MySqlConnection {
    fn fetch<'a>(&'a mut self, request: &'a Request, sink: &'a mut dyn Sink) -> BoxFuture<'a, u64> {
        Box::pin(fetch(self, request, sink))
    }
}

async fn fetch(
    connection: &mut MySqlConnection,
    request: &Request,
    sink: &mut dyn Sink,
) -> Result<u64> {
    let statement = Statement::new(request, Habit::Sqlx, "SELECT NULL FROM DUAL WHERE FALSE");
    let mut arguments = MySqlArguments::default();
    arguments.reserve(statement.values.len(), 64);
    for (value, number) in statement.values {
        add(&mut arguments, value, number).map_err(sqlx::Error::Encode)?;
    }
    let query = sqlx::query_with(super::checked(statement.sql), arguments);
    let mut results = connection.fetch_many(query.persistent(statement.is_kept));
    let (mut affected, mut id, mut formats) = (0, 0, Vec::new());
    while let Some(result) = poll_fn(|context| results.as_mut().poll_next(context)).await {
        match result? {
            Either::Left(done) => {
                (affected, id) = (affected + done.rows_affected(), done.last_insert_id());
                formats.clear();
            }
            Either::Right(row) => {
                if formats.is_empty() {
                    formats.extend(row.columns().iter().map(|c| Format::of(c.type_info())));
                }
                sink.accept_data(&Formatted { row: &row, formats: &formats })?;
                sink.pause().await;
            }
        }
    }
    if request.wants_id && id != 0 {
        sink.accept_data(&Datum::Unsigned(id))?;
    }
    Ok(affected)
}

fn add(arguments: &mut MySqlArguments, value: Datum<'_>, number: u32) -> Result<(), BoxError> {
    match value {
        Datum::Null => match NullAs::numbered(number) {
            NullAs::Text => arguments.add(None::<&str>),
            NullAs::Integer => arguments.add(None::<i64>),
            NullAs::Unsigned => arguments.add(None::<u64>),
            NullAs::Real => arguments.add(None::<f64>),
            NullAs::Decimal => arguments.add(None::<Digits<'_>>),
            NullAs::Blob => arguments.add(None::<&[u8]>),
        },
        Datum::Integer(number) => arguments.add(number),
        Datum::Unsigned(number) => arguments.add(number),
        Datum::Real(number) => arguments.add(number),
        Datum::Decimal(digits) => arguments.add(Digits(digits)),
        Datum::Text(text) => arguments.add(str::from_utf8(text)?),
        other => arguments.add(other.bytes()),
    }
}

/// A decimal of any length. If it were sent as a string, the server would compute in doubles.
struct Digits<'a>(&'a str);

impl Type<MySql> for Digits<'_> {
    fn type_info() -> MySqlTypeInfo {
        <sqlx::types::Decimal as Type<MySql>>::type_info()
    }
}

impl Encode<'_, MySql> for Digits<'_> {
    fn encode_by_ref(&self, out: &mut Vec<u8>) -> Result<IsNull, BoxError> {
        Encode::<MySql>::encode(self.0, out)
    }
}

struct Formatted<'a> {
    row: &'a MySqlRow,
    formats: &'a [Format],
}

impl DataRow for Formatted<'_> {
    fn name(&self, index: usize) -> Option<&str> {
        self.row.columns().get(index).map(Column::name)
    }

    fn datum(&self, index: usize) -> Result<Option<Datum<'_>>> {
        let Some(format) = self.formats.get(index) else { return Ok(None) };
        // Only NULL has no bytes. sqlx's `is_null` would take a zero date for NULL too.
        let Ok(bytes) = Decode::<MySql>::decode(self.row.try_get_raw(index)?) else {
            return Ok(Some(Datum::Null));
        };
        format.read(bytes).map(Some).map_err(|reason| Error::new(ErrorKind::Decode, reason))
    }
}
