//! Integers, booleans, floats and decimals.

use std::borrow::Cow;

use super::{Datum, Misfit, Output};
use crate::codec::numeric::Numeric;
use crate::error::BoxError;
use crate::sql_types::{mysql as my, sqlite as lite};

/// Whether the two are the same number, whatever zeros lead them or follow their points.
fn same_digits(a: &str, b: &str) -> bool {
    fn trimmed(digits: &str) -> &str {
        let digits = digits.trim_start_matches('0');
        match digits.contains('.') {
            true => digits.trim_end_matches('0').trim_end_matches('.'),
            false => digits,
        }
    }
    trimmed(a) == trimmed(b)
}

#[inline]
fn integer<T: TryFrom<i64> + TryFrom<i128>>(datum: Datum<'_>) -> Result<T, Misfit> {
    match datum {
        Datum::Integer(number) => T::try_from(number).map_err(|_| Misfit::OUT_OF_RANGE),
        other => T::try_from(whole(other)?).map_err(|_| Misfit::OUT_OF_RANGE),
    }
}

fn whole(datum: Datum<'_>) -> Result<i128, Misfit> {
    const FRACTION: Misfit = Misfit::Value("is not a whole number");
    // Beyond this a real may be an integer that was rounded, as SQLite does when one overflows.
    const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    match datum {
        Datum::Integer(number) => Ok(number.into()),
        Datum::Unsigned(number) => Ok(number.into()),
        Datum::Real(number) if number.abs() >= EXACT => {
            Err(Misfit::Value("is too large to be an exact integer"))
        }
        Datum::Real(number) if number.fract() == 0.0 => Ok(number as i128),
        Datum::Real(_) => Err(FRACTION),
        Datum::Decimal(digits) => match digits.split_once('.').unwrap_or((digits, "")) {
            (_, fraction) if fraction.bytes().any(|digit| digit != b'0') => Err(FRACTION),
            (whole, _) => whole.parse().map_err(|_| Misfit::OUT_OF_RANGE),
        },
        _ => Err(Misfit::Kind("an integer")),
    }
}

#[inline]
fn boolean(datum: Datum<'_>) -> Result<bool, Misfit> {
    match whole(datum) {
        Ok(number @ (0 | 1)) => Ok(number == 1),
        Err(Misfit::Kind(_)) => Err(Misfit::Kind("0 or 1")),
        _ => Err(Misfit::Value("is not 0 or 1")),
    }
}

#[inline]
fn double(datum: Datum<'_>) -> Result<f64, Misfit> {
    match datum {
        Datum::Real(number) => Ok(number),
        Datum::Integer(_) | Datum::Unsigned(_) => {
            let number = whole(datum)?;
            Some(number as f64).filter(|real| *real as i128 == number).ok_or(Misfit::INEXACT)
        }
        Datum::Decimal(digits) => as_real(digits).ok_or(Misfit::INEXACT),
        _ => Err(Misfit::Kind("a number")),
    }
}

/// The real that prints as these digits, if there is one.
fn as_real(digits: &str) -> Option<f64> {
    digits.parse().ok().filter(|real: &f64| same_digits(&real.to_string(), digits))
}

/// Takes a widened `f32`, or a real such as 0.1 that prints as an `f32` does.
fn single(datum: Datum<'_>) -> Result<f32, Misfit> {
    let wide = double(datum)?;
    let narrow = wide as f32;
    let is_exact = f64::from(narrow) == wide || narrow.to_string() == wide.to_string();
    is_exact.then_some(narrow).ok_or(Misfit::INEXACT)
}

fn narrowed(number: impl TryInto<i64>, out: Output<'_>) -> Result<(), BoxError> {
    out.integer(number.try_into().map_err(|_| "is too large for SQLite's 64-bit integers")?)
}

fn finite(number: impl Into<f64>, out: Output<'_>) -> Result<(), BoxError> {
    match number.into() {
        number if number.is_infinite() => Err("is infinite, which MySQL cannot hold".into()),
        number => out.real(number),
    }
}

// SQLite has one integer type, so a schema cannot say which of Rust's is meant.
macro_rules! sqlite_integers {
    ($($rust:ty),*) => {$(
        reads!($rust: integer => lite::Integer, lite::Numeric, lite::Any);
        writes!($rust: |n, out| narrowed(*n, out) => lite::Integer, lite::Numeric, lite::Any);
    )*};
}

sqlite_integers!(i8, i16, i32, i64, u8, u16, u32, u64);

reads!(i64: integer => lite::Boolean, lite::Date, lite::Time, lite::Datetime);
writes!(i64: |n, out| out.integer(*n) => lite::Boolean, lite::Date, lite::Time, lite::Datetime);
reads!(bool: boolean => lite::Boolean, lite::Integer, lite::Numeric, lite::Any);
writes!(bool: |b, out| out.integer(*b) => lite::Boolean, lite::Integer, lite::Numeric, lite::Any);
reads!(f64: double => lite::Real, lite::Integer, lite::Numeric, lite::Any);
writes!(f64: |n, out| out.real(*n) => lite::Real, lite::Numeric, lite::Any);
reads!(f32: single => lite::Real, lite::Numeric, lite::Any);
writes!(f32: |n, out| out.real(*n) => lite::Real, lite::Numeric, lite::Any);

// One Rust integer is sent as each of MySQL's, so that the type of a literal argument is inferred.
// It and the wider ones read it.
macro_rules! mysql_integers {
    ($($sql:ty: $write:ident $rust:ty $(, $wider:ty)*;)*) => {$(
        writes!($rust: |n, out| out.$write(*n) => $sql);
        reads!($rust: integer => $sql);
        $(reads!($wider: integer => $sql);)*
    )*};
}

mysql_integers! {
    my::Boolean: integer i8, i16, i32, i64;
    my::TinyInt: integer i8, i16, i32, i64;
    my::SmallInt: integer i16, i32, i64;
    my::Int: integer i32, i64;
    my::BigInt: integer i64;
    my::UnsignedTinyInt: unsigned u8, u16, u32, u64, i16, i32, i64;
    my::UnsignedSmallInt: unsigned u16, u32, u64, i32, i64;
    my::UnsignedInt: unsigned u32, u64, i64;
    my::UnsignedBigInt: unsigned u64;
    my::Year: unsigned u16, u32, u64, i16, i32, i64;
    my::Bit: unsigned u64;
    my::Any: integer i32;
    my::Any: integer i64;
    my::Any: unsigned u32;
    my::Any: unsigned u64;
}

// What `count`, `sum` and a comparison give is often wanted as these.
reads!(u64: integer => my::BigInt, my::Decimal);
reads!(i64: integer => my::UnsignedBigInt, my::Decimal);
reads!(bool: boolean => my::Boolean, my::TinyInt, my::UnsignedTinyInt, my::Bit, my::Int, my::BigInt, my::Any);
writes!(bool: |b, out| out.integer(*b) => my::Boolean, my::TinyInt, my::UnsignedTinyInt, my::Bit, my::Any);
reads!(f32: single => my::Float);
writes!(f32: |n, out| finite(*n, out) => my::Float);
reads!(f64: double => my::Double, my::Float, my::Decimal, my::Any);
writes!(f64: |n, out| finite(*n, out) => my::Double, my::Any);
reads!((): |_| Err(Misfit::Kind("NULL")) => my::Null);

/// A real gives the fewest digits that tell it from its neighbours, which are the ones it was made from.
fn digits(datum: Datum<'_>) -> Result<Cow<'_, str>, Misfit> {
    match datum {
        Datum::Real(number) => Ok(number.to_string().into()),
        Datum::Blob(_) | Datum::Moment(_) | Datum::Span(_) => Err(Misfit::Kind("a number")),
        _ => datum.printed(),
    }
}

fn numeric(datum: Datum<'_>) -> Result<Numeric, Misfit> {
    digits(datum)?.parse().map_err(|_| Misfit::Value("is not a decimal number"))
}

/// SQLite has no decimals, so one goes into a numeric column as an integer or a real.
fn integer_or_real(digits: &str, out: Output<'_>) -> Result<(), BoxError> {
    if let Ok(number) = integer::<i64>(Datum::Decimal(digits)) {
        return out.integer(number);
    }
    let lost =
        || format!("{digits:.60} has more digits than a real keeps: store it in a TEXT column");
    out.real(as_real(digits).ok_or_else(lost)?)
}

fn mysql_decimal(digits: &str, out: Output<'_>) -> Result<(), BoxError> {
    const MAX_DIGITS: usize = 65;
    match digits.bytes().filter(u8::is_ascii_digit).count() {
        1..=MAX_DIGITS => out.decimal(digits),
        _ => Err(format!("{digits:.80} is not a decimal of at most {MAX_DIGITS} digits").into()),
    }
}

macro_rules! decimals {
    ($rust:ty: $read:expr) => {
        reads!($rust: $read => lite::Numeric, lite::Integer, lite::Real, lite::Text, lite::Any);
        writes!($rust: |n, out| integer_or_real(&n.to_string(), out) => lite::Numeric, lite::Real, lite::Any);
        writes!($rust: |n, out| out.text(n) => lite::Text);
        reads!($rust: $read => my::Decimal, my::Int, my::BigInt, my::UnsignedInt, my::UnsignedBigInt, my::Any);
        writes!($rust: |n, out| mysql_decimal(&n.to_string(), out) => my::Decimal, my::Any);
    };
}

decimals!(Numeric: numeric);
#[cfg(feature = "decimal")]
decimals!(rust_decimal::Decimal: decimal);

#[cfg(feature = "decimal")]
fn decimal(datum: Datum<'_>) -> Result<rust_decimal::Decimal, Misfit> {
    const TOO_LONG: Misfit = Misfit::Value(
        "does not fit a `Decimal`: round it in SQL, or read it as `rowproof::types::Numeric`",
    );
    let number = numeric(datum)?;
    let digits = number.as_str();
    // Parsing rounds, which does no harm if it drops only zeros.
    let rounded = || {
        digits.parse().ok().filter(|n: &rust_decimal::Decimal| same_digits(&n.to_string(), digits))
    };
    rust_decimal::Decimal::from_str_exact(digits).ok().or_else(rounded).ok_or(TOO_LONG)
}
