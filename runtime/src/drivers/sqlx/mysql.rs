//! sqlx on MySQL and MariaDB.

use std::future::poll_fn;

use sqlx::encode::IsNull;
use sqlx::{Arguments, Column, Decode, Either, Encode, Executor, Row, Type, TypeInfo};
use sqlx_mysql::{MySql, MySqlArguments, MySqlConnection, MySqlPool, MySqlRow, MySqlTypeInfo};

use crate::codec::datum::calendar::{Day, Moment, Span};
use crate::codec::datum::{Datum, Habit};
use crate::dialect;
use crate::error::{BoxError, Error, ErrorKind, Result};
use crate::execute::{BoxFuture, ExclusiveDriver, SharedDriver, Sink};
use crate::query::{DataRow, Request, Statement};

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
    for value in statement.values {
        add(&mut arguments, value).map_err(sqlx::Error::Encode)?;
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

fn add(arguments: &mut MySqlArguments, value: Datum<'_>) -> Result<(), BoxError> {
    match value {
        Datum::Null => arguments.add(None::<&str>),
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

/// How the binary protocol lays out a column's values.
#[derive(Clone, Copy)]
enum Format {
    Signed,
    Unsigned,
    Bits,
    Float,
    Decimal,
    Date,
    Datetime,
    Time,
    String,
}

impl Format {
    fn of(ty: &MySqlTypeInfo) -> Format {
        match ty.name() {
            "BIT" => Format::Bits,
            "FLOAT" | "DOUBLE" => Format::Float,
            "DECIMAL" => Format::Decimal,
            "DATE" => Format::Date,
            "DATETIME" | "TIMESTAMP" => Format::Datetime,
            "TIME" => Format::Time,
            "YEAR" => Format::Unsigned,
            "BOOLEAN" | "TINYINT" | "SMALLINT" | "MEDIUMINT" | "INT" | "BIGINT"
                if !<u64 as Type<MySql>>::compatible(ty) =>
            {
                Format::Signed
            }
            name if name == "BOOLEAN" || name.ends_with("UNSIGNED") => Format::Unsigned,
            _ => Format::String,
        }
    }

    fn read(self, bytes: &[u8]) -> Option<Datum<'_>> {
        let push = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        let little_endian = || bytes.iter().rev().fold(0, push);
        Some(match (self, bytes.len()) {
            (Format::String, _) => Datum::Text(bytes),
            (Format::Signed, length @ 1..=8) => {
                let spare = 64 - 8 * length;
                Datum::Integer((little_endian() << spare).cast_signed() >> spare)
            }
            (Format::Unsigned, 1..=8) => Datum::Unsigned(little_endian()),
            (Format::Bits, 0..=8) => Datum::Unsigned(bytes.iter().fold(0, push)),
            (Format::Float, 4) => Datum::Real(f32::from_bits(little_endian() as u32).into()),
            (Format::Float, 8) => Datum::Real(f64::from_bits(little_endian())),
            (Format::Decimal, _) => Datum::Decimal(str::from_utf8(bytes).ok()?),
            (Format::Date | Format::Datetime, _) => {
                let [y0, y1, month, day, hours, minutes, seconds, fraction @ ..] =
                    padded::<11>(bytes)?;
                let time = Span::new(hours.into(), minutes, seconds, nanoseconds(fraction)?);
                let day = Day { year: u16::from_le_bytes([y0, y1]), month, day };
                Datum::Moment(Moment {
                    day,
                    time: matches!(self, Format::Datetime).then_some(time),
                })
            }
            (Format::Time, _) => {
                let [sign, d0, d1, d2, d3, hours, minutes, seconds, fraction @ ..] =
                    padded::<12>(bytes)?;
                let days = u32::from_le_bytes([d0, d1, d2, d3]);
                let hours = days.checked_mul(24)?.checked_add(hours.into())?;
                let Span(length) = Span::new(hours, minutes, seconds, nanoseconds(fraction)?);
                Datum::Span(Span(if sign == 0 { length } else { -length }))
            }
            _ => return None,
        })
    }
}

/// The fields of a date or time, which follow their length and leave out trailing zeros.
fn padded<const N: usize>(bytes: &[u8]) -> Option<[u8; N]> {
    let (mut fields, sent) = ([0; N], bytes.get(1..)?);
    fields.get_mut(..sent.len())?.copy_from_slice(sent);
    Some(fields)
}

fn nanoseconds(microseconds: [u8; 4]) -> Option<u32> {
    u32::from_le_bytes(microseconds).checked_mul(1000)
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
        let malformed = || Error::new(ErrorKind::Decode, "the server sent a malformed value");
        format.read(bytes).map(Some).ok_or_else(malformed)
    }
}
