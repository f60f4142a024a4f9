//! Values whose kind the schema leaves open.

use super::{Datum, Misfit, Output};
use crate::error::BoxError;
use crate::sql_types::{mysql as my, sqlite as lite};

/// A value that can be of any kind, such as one of an SQLite column without a type.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(untagged))]
pub enum AnyValue {
    /// An integer.
    Integer(i64),
    /// A floating-point number.
    Real(f64),
    /// A string. On MySQL also a decimal, a date, a time, or an integer too large for `i64`.
    Text(String),
    /// Bytes. On MySQL, a string that is not UTF-8.
    Blob(Vec<u8>),
}

impl AnyValue {
    fn read(datum: Datum<'_>) -> Result<Self, Misfit> {
        Ok(match datum {
            Datum::Integer(number) => AnyValue::Integer(number),
            Datum::Unsigned(number) if number.cast_signed() >= 0 => {
                AnyValue::Integer(number.cast_signed())
            }
            Datum::Real(number) => AnyValue::Real(number),
            Datum::Blob(bytes) => AnyValue::Blob(bytes.to_vec()),
            _ => AnyValue::Text(datum.printed()?.into_owned()),
        })
    }

    fn write(&self, out: Output<'_>) -> Result<(), BoxError> {
        match self {
            AnyValue::Integer(number) => out.integer(*number),
            AnyValue::Real(number) => out.real(*number),
            AnyValue::Text(text) => out.text(text),
            AnyValue::Blob(bytes) => out.blob(bytes),
        }
    }
}

macro_rules! sqlite_types {
    ($($sql:ident),*) => {
        reads!(AnyValue: AnyValue::read => $(lite::$sql),*);
        writes!(AnyValue: AnyValue::write => $(lite::$sql),*);
    };
}

sqlite_types!(Any, Integer, Real, Text, Blob, Numeric, Boolean, Date, Time, Datetime, Json, Uuid);

reads!(AnyValue: |datum| AnyValue::read(datum).or_else(|_| Ok(AnyValue::Blob(datum.bytes().to_vec())))
    => my::Any);
writes!(AnyValue: AnyValue::write => my::Any);
