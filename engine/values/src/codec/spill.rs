//! Values in temporary files, which need no types to be read back.
//!
//! Each value starts with a tag. These bytes never outlive the query that wrote them.

use std::sync::LazyLock;

use super::row::{self, load_dimensions, push_varint, store_dimensions, take_varint};
use crate::array::{Array, count};
use crate::error::{Error, Result};
use crate::order::variant;
use crate::range::Range;
use crate::record::Record;
use crate::types::{Kind, Type};
use crate::value::Value;

/// For each tag of a value without parts, a type that reads its stored form.
static SCALARS: LazyLock<[Type; 19]> = LazyLock::new(|| {
    use Kind::*;
    let kinds = [
        Bool,
        Int8,
        Float8,
        Numeric,
        Text,
        Bytea,
        VarBit,
        Uuid,
        Date,
        Time,
        TimeTz,
        Timestamp,
        TimestampTz,
        Interval,
        Jsonb,
        JsonPath,
        Inet,
        TsVector,
        TsQuery,
    ];
    kinds.map(|kind| Type::new(0, "", kind))
});

const ENUM: u8 = 19;
const ARRAY: u8 = 20;
const RECORD: u8 = 21;
const RANGE: u8 = 22;
const MULTIRANGE: u8 = 23;
const NULL: u8 = 24;

/// Remembers the types of records, so the codec that wrote a value must read it.
#[derive(Clone, Debug, Default)]
pub struct Codec {
    records: Vec<Type>,
}

impl Codec {
    pub fn encode(&mut self, value: &Value, out: &mut Vec<u8>) {
        out.push(variant(value));
        match value {
            Value::Null => {}
            Value::Enum { id, position } => {
                push_varint(*id as usize, out);
                push_varint(*position as usize, out);
            }
            Value::Array(array) => {
                store_dimensions(array, out);
                array.elements().iter().for_each(|element| self.encode(element, out));
            }
            Value::Record(record) => {
                let known = self.records.iter().position(|ty| *ty == record.ty);
                push_varint(known.unwrap_or(self.records.len()), out);
                if known.is_none() {
                    self.records.push(record.ty.clone());
                }
                record.fields.iter().for_each(|field| self.encode(field, out));
            }
            Value::Range(range) => self.encode_range(range, out),
            Value::Multirange(ranges) => {
                push_varint(ranges.len(), out);
                ranges.iter().for_each(|range| self.encode_range(range, out));
            }
            _ => {
                out.push(0);
                let start = out.len();
                row::store(value, out);
                let length = out.len() - start;
                if length < 0x80 {
                    out[start - 1] = length as u8;
                } else {
                    let mut long = Vec::new();
                    push_varint(length, &mut long);
                    out.splice(start - 1..start, long);
                }
            }
        }
    }

    fn encode_range(&mut self, range: &Range, out: &mut Vec<u8>) {
        out.push(range.flags());
        for bound in [&range.lower, &range.upper].into_iter().filter(|b| !b.value.is_null()) {
            self.encode(&bound.value, out);
        }
    }

    /// Takes one value off the front of `bytes`.
    pub fn decode(&self, bytes: &mut &[u8]) -> Result<Value> {
        Ok(match *bytes.split_off_first().ok_or_else(Error::damaged)? {
            NULL => Value::Null,
            ENUM => {
                Value::Enum { id: take_varint(bytes)? as u32, position: take_varint(bytes)? as u32 }
            }
            ARRAY => {
                let dimensions = load_dimensions(bytes)?;
                let elements = self.decode_many(count(&dimensions)?, bytes)?;
                Array::shaped(dimensions, elements)?.into()
            }
            RECORD => {
                let ty = self.records.get(take_varint(bytes)?).ok_or_else(Error::damaged)?;
                Record::new(ty.clone(), self.decode_many(ty.fields().len(), bytes)?).into()
            }
            RANGE => self.decode_range(bytes)?.into(),
            MULTIRANGE => {
                let ranges = (0..take_varint(bytes)?).map(|_| self.decode_range(bytes));
                ranges.collect::<Result<Vec<_>>>()?.into()
            }
            tag => {
                let ty = SCALARS.get(usize::from(tag)).ok_or_else(Error::damaged)?;
                let length = take_varint(bytes)?;
                row::load(bytes.split_off(..length).ok_or_else(Error::damaged)?, ty)?
            }
        })
    }

    fn decode_many(&self, count: usize, bytes: &mut &[u8]) -> Result<Vec<Value>> {
        (0..count).map(|_| self.decode(bytes)).collect()
    }

    fn decode_range(&self, bytes: &mut &[u8]) -> Result<Range> {
        let flags = *bytes.split_off_first().ok_or_else(Error::damaged)?;
        Range::from_flags(flags, || self.decode(bytes))
    }
}
