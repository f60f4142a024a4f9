//! Keys whose bytes compare as their values do. A key of several columns is their keys in a row.
//!
//! Equal values have equal keys, and no column's key is a prefix of another's. So a descending
//! column is an ascending one with every bit inverted. NULL is one byte, 0x00 or 0xFF, with which no
//! other key starts.

use crate::array::Array;
use crate::datetime::{Date, Time, Timestamp, TimestampTz};
use crate::datum::{Datum, each_datum};
use crate::error::{Error, Result};
use crate::order::{Order, float_bits};
use crate::range::{Range, subtype};
use crate::record::Record;
use crate::types::{Kind, Type};
use crate::value::Value;

const FIRST: u8 = 0x00;
const LAST: u8 = 0xff;
/// Starts the key of any value but an integer.
const PRESENT: u8 = 0x01;
/// Starts the key of zero. Other integers add or subtract the count of their bytes.
const ZERO: u8 = 0x80;

/// All integer types have the same keys, and so have both float types.
#[inline]
pub fn encode(value: &Value, ty: &Type, order: Order, out: &mut Vec<u8>) -> Result<()> {
    let start = out.len();
    match value {
        Value::Null => {
            out.push(if order.nulls_first { FIRST } else { LAST });
            return Ok(());
        }
        Value::Int(number) => encode_int(*number, out),
        _ if ty.is_plain() => encode_other(value, ty, out)?,
        _ => encode_other(&ty.canonical(value), ty, out)?,
    }
    if order.descending {
        invert(&mut out[start..]);
    }
    Ok(())
}

/// What [`encode`] gives an integer in ascending order.
#[inline]
pub fn encode_int(number: i64, out: &mut Vec<u8>) {
    let magnitude = if number < 0 { !number } else { number };
    let length = 8 - magnitude.leading_zeros() as u8 / 8;
    out.push(if number < 0 { ZERO - 1 - length } else { ZERO + length });
    out.extend_from_slice(&number.to_be_bytes()[usize::from(8 - length)..]);
}

/// Bytes and a final zero. Within them, 0 is written as 1 1, and 1 as 1 2.
pub(crate) fn encode_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    let mut rest = bytes;
    while let Some(at) = rest.iter().position(|&byte| byte <= 1) {
        out.extend_from_slice(&rest[..at]);
        out.extend([1, rest[at] + 1]);
        rest = &rest[at + 1..];
    }
    out.extend_from_slice(rest);
    out.push(0);
}

pub(crate) fn invert(bytes: &mut [u8]) {
    bytes.iter_mut().for_each(|byte| *byte = !*byte);
}

fn encode_other(value: &Value, ty: &Type, out: &mut Vec<u8>) -> Result<()> {
    let inner = || ty.element().ok_or_else(|| Error::mismatch(ty.name()));
    out.push(PRESENT);
    each_datum!(value, |datum| datum.key(out), {
        Value::Null | Value::Int(_) => return Err(Error::mismatch(ty.name())),
        Value::Bool(truth) => out.push((*truth).into()),
        Value::Float(number) => {
            let bits = float_bits(*number);
            out.extend(if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }.to_be_bytes());
        }
        Value::Text(text) => encode_bytes(text.as_bytes(), out),
        Value::Bytes(bytes) => encode_bytes(bytes, out),
        Value::Uuid(bytes) => out.extend_from_slice(bytes),
        Value::Enum { id, .. } => out.extend_from_slice(&ty.label(*id)?.key),
        Value::Array(array) => encode_array(array, inner()?, out)?,
        Value::Record(record) => encode_record(record, out)?,
        Value::Range(range) => encode_range(range, ty, out)?,
        Value::Multirange(ranges) => {
            ranges.iter().try_for_each(|range| encode_range(range, inner()?, out))?;
            out.push(FIRST);
        }
    });
    Ok(())
}

fn encode_array(array: &Array, element: &Type, out: &mut Vec<u8>) -> Result<()> {
    array.elements().iter().try_for_each(|value| encode(value, element, Order::ASCENDING, out))?;
    out.push(FIRST);
    array.shape().for_each(|number| encode_int(number.into(), out));
    Ok(())
}

/// NULL fields at the end are left out, so that keys stay as they are when the type gains a field.
fn encode_record(record: &Record, out: &mut Vec<u8>) -> Result<()> {
    let kept = record.fields.iter().rposition(|field| !field.is_null()).map_or(0, |at| at + 1);
    for (ty, field) in record.typed().take(kept) {
        match field {
            Value::Null => out.extend([LAST, 0]),
            _ => encode(field, ty, Order::ASCENDING, out)?,
        }
    }
    out.extend([LAST, 1]);
    Ok(())
}

fn encode_range(range: &Range, ty: &Type, out: &mut Vec<u8>) -> Result<()> {
    out.push(if range.empty { 1 } else { 2 });
    if !range.empty {
        for (bound, is_lower) in [(&range.lower, true), (&range.upper, false)] {
            let order = Order { descending: false, nulls_first: is_lower };
            encode(&bound.value, subtype(ty)?, order, out)?;
            out.push((bound.inclusive != is_lower).into());
        }
    }
    Ok(())
}

/// Whether a key holds all of its value. That of `1.50` or of `-0.0` does not.
pub fn is_decodable(ty: &Type) -> bool {
    use Kind::*;
    matches!(ty.kind(), Int2 | Int4 | Int8 | Oid | Reg(_) | Char | Bool | Uuid | Enum(_))
        || matches!(ty.kind(), Text | Varchar | Name | Bytea)
        || matches!(ty.kind(), Date | Time | Timestamp | TimestampTz)
}

/// Takes one column of a type that [`is_decodable`] off the front of `bytes`.
#[inline]
pub fn decode(bytes: &mut &[u8], ty: &Type, order: Order) -> Result<Value> {
    let mut reader = Reader { bytes, mask: if order.descending { 0xff } else { 0 } };
    match (reader.byte()?, ty.kind()) {
        (FIRST | LAST, _) => Ok(Value::Null),
        (header, Kind::Int2 | Kind::Int4 | Kind::Int8 | Kind::Oid | Kind::Reg(_) | Kind::Char) => {
            reader.int_after(header).map(Value::Int)
        }
        (PRESENT, _) => reader.other(ty),
        _ => Err(Error::damaged()),
    }
}

struct Reader<'a, 'b> {
    bytes: &'a mut &'b [u8],
    /// Undoes the inversion of a descending column.
    mask: u8,
}

impl Reader<'_, '_> {
    #[inline]
    fn byte(&mut self) -> Result<u8> {
        self.bytes.split_off_first().map(|byte| byte ^ self.mask).ok_or_else(Error::damaged)
    }

    #[inline]
    fn int_after(&mut self, header: u8) -> Result<i64> {
        let (length, sign) =
            if header < ZERO { (ZERO - 1 - header, -1) } else { (header - ZERO, 0) };
        let digits = self.bytes.split_off(..usize::from(length)).filter(|_| length <= 8);
        let digits = digits.ok_or_else(Error::damaged)?;
        Ok(digits.iter().fold(sign, |number, byte| number << 8 | i64::from(byte ^ self.mask)))
    }

    fn int(&mut self) -> Result<i64> {
        let header = self.byte()?;
        self.int_after(header)
    }

    fn string(&mut self, make: fn(&[u8]) -> Result<Value>) -> Result<Value> {
        if let (0, Some(end)) = (self.mask, self.bytes.iter().position(|&byte| byte <= 1))
            && let (plain, [0, rest @ ..]) = self.bytes.split_at(end)
        {
            *self.bytes = rest;
            return make(plain);
        }
        let mut string = Vec::new();
        loop {
            match self.byte()? {
                0 => return make(&string),
                1 => string.push(self.byte()?.wrapping_sub(1)),
                byte => string.push(byte),
            }
        }
    }

    fn other(&mut self, ty: &Type) -> Result<Value> {
        Ok(match ty.kind() {
            Kind::Bool => Value::Bool(self.byte()? != 0),
            Kind::Text | Kind::Varchar | Kind::Name => self.string(super::row::load_text)?,
            Kind::Bytea => self.string(|bytes| Ok(bytes.into()))?,
            Kind::Date => Date(self.int()?.try_into().map_err(|_| Error::damaged())?).into(),
            Kind::Time => Time(self.int()?).into(),
            Kind::Timestamp => Timestamp(self.int()?).into(),
            Kind::TimestampTz => TimestampTz(self.int()?).into(),
            Kind::Uuid => {
                let uuid: [u8; 16] =
                    crate::datum::exactly(self.bytes.split_off(..16).unwrap_or(&[]))?;
                Value::Uuid(uuid.map(|byte| byte ^ self.mask))
            }
            Kind::Enum(labels) => {
                let mut key = smallvec::SmallVec::<[u8; 16]>::new();
                while let high @ 1.. = self.byte()? {
                    key.extend([high, self.byte()?]);
                }
                key.push(0);
                let found = labels.all().binary_search_by(|label| label.key[..].cmp(&key));
                found.ok().and_then(|position| labels.at(position)).ok_or_else(Error::damaged)?
            }
            _ => return Err(Error::mismatch("decodable key")),
        })
    }
}
