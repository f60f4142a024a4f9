//! What a self-contained type supplies, so that the forms and codecs can treat them all alike.

use std::hash::Hash;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::types::Type;

/// `Ord`, `Eq` and `Hash` are those of the type's default operator class.
pub(crate) trait Datum: Sized + Ord + Hash {
    /// Reads the text form. The caller applies the modifier of `ty` afterwards.
    fn parse(text: &str, ty: &Type, cx: &Context) -> Result<Self>;

    fn print(&self, ty: &Type, cx: &Context, out: &mut String);

    /// Reads the protocol's binary form, which must fill `bytes`.
    fn receive(bytes: &[u8], ty: &Type) -> Result<Self>;

    fn send(&self, ty: &Type, out: &mut Vec<u8>);

    /// Appends bytes that compare as the values do. No key may be a prefix of another.
    fn key(&self, out: &mut Vec<u8>);

    /// Appends the form kept in rows: at least one byte.
    fn store(&self, out: &mut Vec<u8>);

    /// Reads what [`Datum::store`] wrote. Any other bytes give some value or [`Error::damaged`].
    fn load(bytes: &[u8]) -> Result<Self>;

    /// Fits the value to a modifier that is not empty.
    fn coerce(self, _ty: &Type, _explicit: bool) -> Result<Self> {
        Ok(self)
    }

    fn heap_size(&self) -> usize {
        0
    }
}

/// Stored bytes that must have a fixed length.
pub(crate) fn exactly<const N: usize>(bytes: &[u8]) -> Result<[u8; N]> {
    bytes.try_into().map_err(|_| Error::damaged())
}

/// A `match` on a value, with one arm for all the variants that hold a [`Datum`].
macro_rules! each_datum {
    ($value:expr, |$datum:ident| $body:expr, { $($rest:tt)* }) => {
        match $value {
            Value::Numeric($datum) => $body,
            Value::Bits($datum) => $body,
            Value::Date($datum) => $body,
            Value::Time($datum) => $body,
            Value::TimeTz($datum) => $body,
            Value::Timestamp($datum) => $body,
            Value::TimestampTz($datum) => $body,
            Value::Interval($datum) => $body,
            Value::Jsonb($datum) => $body,
            Value::JsonPath($datum) => $body,
            Value::Inet($datum) => $body,
            Value::TsVector($datum) => $body,
            Value::TsQuery($datum) => $body,
            $($rest)*
        }
    };
}

/// A `match` on a kind, with one arm that makes a value from a `Result` of any [`Datum`].
macro_rules! make_datum {
    ($kind:expr, $make:expr, { $($rest:tt)* }) => {
        match $kind {
            Kind::Numeric => $make.map(Value::Numeric),
            Kind::Bit | Kind::VarBit => $make.map(Value::Bits),
            Kind::Date => $make.map(Value::Date),
            Kind::Time => $make.map(Value::Time),
            Kind::TimeTz => $make.map(Value::TimeTz),
            Kind::Timestamp => $make.map(Value::Timestamp),
            Kind::TimestampTz => $make.map(Value::TimestampTz),
            Kind::Interval => $make.map(Value::Interval),
            Kind::Jsonb => $make.map(Value::Jsonb),
            Kind::JsonPath => $make.map(Value::JsonPath),
            Kind::Inet | Kind::Cidr => $make.map(Value::Inet),
            Kind::TsVector => $make.map(Value::TsVector),
            Kind::TsQuery => $make.map(Value::TsQuery),
            $($rest)*
        }
    };
}

pub(crate) use {each_datum, make_datum};
