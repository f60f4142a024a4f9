//! `int2`, `int4`, `int8` and `oid`, which all compute in 64 bits and check their range after.

pub(crate) mod functions;

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::forms::trim_space;
use crate::types::{Kind, Type};
use crate::value::Value;

/// A result as a value of an integer type. `None` has overflowed already.
#[inline]
pub(crate) fn fitted(number: Option<i64>, ty: &Type) -> Result<Value> {
    match (number, ty.kind()) {
        (Some(number), Kind::Int8) => Ok(Value::Int(number)),
        (Some(number), Kind::Int4) if i32::try_from(number).is_ok() => Ok(Value::Int(number)),
        (Some(number), Kind::Int2) if i16::try_from(number).is_ok() => Ok(Value::Int(number)),
        _ => Err(Error::out_of_range(ty.base().name())),
    }
}

pub(crate) fn parse(text: &str, ty: &Type) -> Result<Value> {
    let name = ty.base().name();
    let (negative, unsigned) = split_sign(trim_space(text));
    let (radix, digits) = split_radix(unsigned);
    let Some(digits) = without_separators(digits, radix).filter(|digits| !digits.is_empty()) else {
        // The server reads from the left, and may meet an overflow before the stray character.
        let start = digits.split(|c: char| !c.is_digit(radix)).next().unwrap_or_default();
        let before_last = &start[..start.len().saturating_sub(1)];
        let limit = (1 << (functions::width(ty) - 1)) / u64::from(radix);
        let fits = before_last.is_empty()
            || u64::from_str_radix(before_last, radix).is_ok_and(|n| n <= limit);
        return Err(if fits { Error::syntax(name, text) } else { too_large(text, name) });
    };
    let magnitude = u64::from_str_radix(&digits, radix).ok().map(i128::from);
    let number = magnitude.and_then(|m| i64::try_from(if negative { -m } else { m }).ok());
    fitted(number, ty).map_err(|_| too_large(text, name))
}

/// Reads an OID as C does: a leading zero means octal, and a negative number wraps around.
pub(crate) fn parse_oid(text: &str) -> Result<Value> {
    let (negative, unsigned) = split_sign(trim_space(text));
    let (radix, digits) = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
        [b'0', ..] => (8, unsigned),
        _ => (10, unsigned),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(Error::syntax("oid", text));
    }
    match u32::from_str_radix(digits, radix) {
        Ok(oid) if !negative => Ok(Value::Int(oid.into())),
        Ok(oid) if oid <= 1 << 31 => Ok(Value::Int(oid.wrapping_neg().into())),
        _ => Err(too_large(text, "oid")),
    }
}

fn too_large(text: &str, type_name: &str) -> Error {
    Error::new("22003", format!("value \"{text}\" is out of range for type {type_name}"))
}

/// Whether a number starts with a minus, and the rest after any sign.
pub(crate) fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// The base that a prefix such as `0x` gives, and the digits after it.
pub(crate) fn split_radix(text: &str) -> (u32, &str) {
    let radix = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o' | b'O', ..] => 8,
        [b'0', b'b' | b'B', ..] => 2,
        _ => return (10, text),
    };
    (radix, text[2..].strip_prefix('_').unwrap_or(&text[2..]))
}

/// Digits without the single underscores that may stand between them.
pub(crate) fn without_separators(digits: &str, radix: u32) -> Option<Cow<'_, str>> {
    let plain = |digits: &str| digits.chars().all(|digit| digit.is_digit(radix));
    if plain(digits) {
        return Some(Cow::Borrowed(digits));
    }
    let grouped = digits.split('_').all(|group| !group.is_empty() && plain(group));
    grouped.then(|| Cow::Owned(digits.replace('_', "")))
}
