//! Small structs for the SQL types that have no counterpart in the standard library.

use std::time::Duration;

use super::datum::Datum;
use super::traits::{Encoder, FromSql, ToSql, Value};
use super::wire::{self, Reader};
use crate::error::BoxError;
use crate::sql_types as sql;

/// An `interval`. Its three parts stay apart because months and days vary in length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Interval {
    /// Whole months, twelve to a year.
    pub months: i32,
    /// Whole days.
    pub days: i32,
    /// The rest.
    pub microseconds: i64,
}

/// A `timetz`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct TimeTz {
    /// Since local midnight.
    pub microseconds: i64,
    /// East of UTC: 3600 for `+01:00`.
    pub offset_seconds: i32,
}

/// A `money` amount in the smallest unit of the server's `lc_monetary`, such as cents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Money(pub i64);

/// A `point`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Point {
    /// The first coordinate.
    pub x: f64,
    /// The second coordinate.
    pub y: f64,
}

/// A `bit` or `varbit` string, leftmost bit first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BitString(pub Vec<bool>);

/// A value of a type that has no mapping, in the database's binary format.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Raw(pub Vec<u8>);

impl ToSql<sql::Interval> for Interval {
    fn to_sql(&self, out: Encoder<'_, sql::Interval>) -> Result<(), BoxError> {
        let Interval { months, days, microseconds } = self;
        out.write(&[&microseconds.to_be_bytes(), &days.to_be_bytes(), &months.to_be_bytes()])
    }
}

impl FromSql<sql::Interval> for Interval {
    fn from_sql(value: Value<'_, sql::Interval>) -> Result<Self, BoxError> {
        let mut reader = Reader(value.bytes);
        Ok(Interval {
            microseconds: i64::from_be_bytes(reader.take()?),
            days: i32::from_be_bytes(reader.take()?),
            months: i32::from_be_bytes(reader.take()?),
        })
    }
}

impl Interval {
    pub(super) fn exactly(microseconds: impl TryInto<i64>) -> Result<Self, BoxError> {
        let microseconds = microseconds.try_into().map_err(|_| "too long for an interval")?;
        Ok(Interval { microseconds, ..Interval::default() })
    }

    /// The length, with a day as 24 hours.
    pub(super) fn total_microseconds(self) -> Result<i64, BoxError> {
        if self.months != 0 {
            return Err("an interval with months has no fixed length: read it as `Interval`".into());
        }
        let total = i128::from(self.days) * 86_400_000_000 + i128::from(self.microseconds);
        Ok(total.try_into().map_err(|_| "the interval is too long for a duration")?)
    }
}

impl ToSql<sql::Interval> for Duration {
    fn to_sql(&self, out: Encoder<'_, sql::Interval>) -> Result<(), BoxError> {
        Interval::exactly(self.as_micros())?.to_sql(out)
    }
}

impl FromSql<sql::Interval> for Duration {
    fn from_sql(value: Value<'_, sql::Interval>) -> Result<Self, BoxError> {
        let total = Interval::from_sql(value)?.total_microseconds()?;
        Ok(Duration::from_micros(total.try_into().map_err(|_| "the interval is negative")?))
    }
}

impl ToSql<sql::Timetz> for TimeTz {
    fn to_sql(&self, out: Encoder<'_, sql::Timetz>) -> Result<(), BoxError> {
        let west = self.offset_seconds.saturating_neg();
        out.write(&[&self.microseconds.to_be_bytes(), &west.to_be_bytes()])
    }
}

impl FromSql<sql::Timetz> for TimeTz {
    fn from_sql(value: Value<'_, sql::Timetz>) -> Result<Self, BoxError> {
        let mut reader = Reader(value.bytes);
        Ok(TimeTz {
            microseconds: i64::from_be_bytes(reader.take()?),
            offset_seconds: i32::from_be_bytes(reader.take()?).saturating_neg(),
        })
    }
}

impl ToSql<sql::Money> for Money {
    fn to_sql(&self, out: Encoder<'_, sql::Money>) -> Result<(), BoxError> {
        out.write(&[&self.0.to_be_bytes()])
    }
}

impl FromSql<sql::Money> for Money {
    fn from_sql(value: Value<'_, sql::Money>) -> Result<Self, BoxError> {
        Ok(Money(i64::from_be_bytes(value.fixed()?)))
    }
}

impl ToSql<sql::Point> for Point {
    fn to_sql(&self, out: Encoder<'_, sql::Point>) -> Result<(), BoxError> {
        out.write(&[&self.x.to_be_bytes(), &self.y.to_be_bytes()])
    }
}

impl FromSql<sql::Point> for Point {
    fn from_sql(value: Value<'_, sql::Point>) -> Result<Self, BoxError> {
        let mut reader = Reader(value.bytes);
        Ok(Point { x: f64::from_be_bytes(reader.take()?), y: f64::from_be_bytes(reader.take()?) })
    }
}

macro_rules! bit_strings {
    ($($sql:ty),*) => {$(
        impl ToSql<$sql> for BitString {
            fn to_sql(&self, out: Encoder<'_, $sql>) -> Result<(), BoxError> {
                out.bytes.extend(wire::count(self.0.len())?);
                out.bytes.extend(self.0.chunks(8).map(|bits| {
                    bits.iter().enumerate().map(|(at, &bit)| u8::from(bit) << (7 - at)).sum::<u8>()
                }));
                Ok(())
            }
        }

        impl FromSql<$sql> for BitString {
            fn from_sql(value: Value<'_, $sql>) -> Result<Self, BoxError> {
                let mut reader = Reader(value.bytes);
                let length = reader.u32()? as usize;
                if length.div_ceil(8) != reader.0.len() {
                    return Err("the bit string does not have its stated length".into());
                }
                Ok(BitString((0..length).map(|at| reader.0[at / 8] & (0x80 >> (at % 8)) != 0).collect()))
            }
        }
    )*};
}

bit_strings!(sql::Bit, sql::Varbit);

impl ToSql<sql::Other> for Raw {
    fn to_sql(&self, out: Encoder<'_, sql::Other>) -> Result<(), BoxError> {
        out.write(&[&self.0])
    }
}

impl<S> FromSql<S> for Raw {
    fn from_sql(value: Value<'_, S>) -> Result<Self, BoxError> {
        match value.datum {
            None | Some(Datum::Text(_) | Datum::Blob(_)) => Ok(Raw(value.bytes.to_vec())),
            Some(other) => Err(format!("holds {other}, which has no bytes").into()),
        }
    }
}
