//! The server counts days and microseconds from 2000-01-01. The date crates count from 1970.

use crate::codec::structs::Interval;
use crate::codec::traits::{Encoder, FromSql, ToSql, Value};
use crate::error::BoxError;
use crate::sql_types as sql;

const DAYS_TO_2000: i32 = 10_957;
const MICROSECONDS_A_DAY: i64 = 86_400_000_000;
const MICROSECONDS_TO_2000: i64 = DAYS_TO_2000 as i64 * MICROSECONDS_A_DAY;

const INFINITE: &str = "is infinite, which the Rust type cannot be";
pub(super) const OUT_OF_RANGE: &str = "is outside the range of the Rust type";

/// An SQL type that counts some unit from a start: 1970, or for a time of day, midnight.
pub(super) trait Counted: Sized {
    fn write(count: i64, out: Encoder<'_, Self>) -> Result<(), BoxError>;
    fn read(value: Value<'_, Self>) -> Result<i64, BoxError>;
}

impl Counted for sql::Date {
    fn write(days: i64, out: Encoder<'_, Self>) -> Result<(), BoxError> {
        out.write(&[&i32::try_from(days - i64::from(DAYS_TO_2000))?.to_be_bytes()])
    }

    fn read(value: Value<'_, Self>) -> Result<i64, BoxError> {
        match i32::from_be_bytes(value.fixed()?) {
            i32::MIN | i32::MAX => Err(INFINITE.into()),
            days => Ok(i64::from(days) + i64::from(DAYS_TO_2000)),
        }
    }
}

impl Counted for sql::Time {
    fn write(microseconds: i64, out: Encoder<'_, Self>) -> Result<(), BoxError> {
        out.write(&[&microseconds.to_be_bytes()])
    }

    fn read(value: Value<'_, Self>) -> Result<i64, BoxError> {
        match i64::from_be_bytes(value.fixed()?) {
            microseconds @ 0..MICROSECONDS_A_DAY => Ok(microseconds),
            _ => Err("is 24:00:00, which the Rust type cannot be".into()),
        }
    }
}

macro_rules! timestamps {
    ($($sql:ty),*) => {$(
        impl Counted for $sql {
            fn write(microseconds: i64, out: Encoder<'_, Self>) -> Result<(), BoxError> {
                let since_2000 = microseconds.checked_sub(MICROSECONDS_TO_2000).ok_or("is too early")?;
                out.write(&[&since_2000.to_be_bytes()])
            }

            fn read(value: Value<'_, Self>) -> Result<i64, BoxError> {
                match i64::from_be_bytes(value.fixed()?) {
                    i64::MIN | i64::MAX => Err(INFINITE.into()),
                    since_2000 => Ok(since_2000.checked_add(MICROSECONDS_TO_2000).ok_or(OUT_OF_RANGE)?),
                }
            }
        }
    )*};
}

timestamps!(sql::Timestamp, sql::Timestamptz);

impl Counted for sql::Interval {
    fn write(microseconds: i64, out: Encoder<'_, Self>) -> Result<(), BoxError> {
        Interval::exactly(microseconds)?.to_sql(out)
    }

    fn read(value: Value<'_, Self>) -> Result<i64, BoxError> {
        Interval::from_sql(value)?.total_microseconds()
    }
}

/// Converts a type by two expressions: to its count, and from a count to an `Option` of it.
macro_rules! counted {
    ($($rust:ty as $sql:ident: |$this:ident| $to:expr, |$count:ident| $from:expr;)*) => {$(
        impl ToSql<sql::$sql> for $rust {
            fn to_sql(&self, out: Encoder<'_, sql::$sql>) -> Result<(), BoxError> {
                let $this = *self;
                let count = i64::try_from(i128::from($to)).map_err(|_| "is too large to send")?;
                Counted::write(count, out)
            }
        }

        impl FromSql<sql::$sql> for $rust {
            fn from_sql(value: Value<'_, sql::$sql>) -> Result<Self, BoxError> {
                let $count = Counted::read(value)?;
                Ok(Option::ok_or($from, super::epoch::OUT_OF_RANGE)?)
            }
        }
    )*};
}

pub(super) use counted;
