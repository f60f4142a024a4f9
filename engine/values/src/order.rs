//! Order, equality and hashing, as PostgreSQL's default operator classes have them.
//!
//! NaN equals itself and follows every number, `1.0` equals `1.00`, text compares by its bytes, and
//! NULL equals itself and comes last. Only `bpchar`, which ignores trailing spaces, and `citext`,
//! which ignores case, need their type to be compared.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use crate::datum::each_datum;
use crate::text::characters::lower;
use crate::types::{Kind, Type};
use crate::value::Value;

/// The direction of one column of a sort or an index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Order {
    pub descending: bool,
    pub nulls_first: bool,
}

impl Order {
    /// Ascending, NULLs last.
    pub const ASCENDING: Order = Order { descending: false, nulls_first: false };
    /// Descending, NULLs first.
    pub const DESCENDING: Order = Order { descending: true, nulls_first: true };

    #[inline]
    pub fn compare(self, ty: &Type, a: &Value, b: &Value) -> Ordering {
        let reversed = if a.is_null() || b.is_null() { self.nulls_first } else { self.descending };
        if reversed { ty.compare(b, a) } else { ty.compare(a, b) }
    }
}

impl Type {
    #[inline]
    pub fn compare(&self, a: &Value, b: &Value) -> Ordering {
        if self.is_plain() { a.cmp(b) } else { self.canonical(a).cmp(&self.canonical(b)) }
    }

    /// `IS NOT DISTINCT FROM`.
    #[inline]
    pub fn equal(&self, a: &Value, b: &Value) -> bool {
        self.compare(a, b).is_eq()
    }

    #[inline]
    pub fn hash(&self, value: &Value, state: &mut impl Hasher) {
        if self.is_plain() { value.hash(state) } else { self.canonical(value).hash(state) }
    }

    /// A value whose own order, equality and hash are those that this type gives to `value`.
    pub fn canonical(&self, value: &Value) -> Value {
        match (self.kind(), value) {
            _ if self.is_plain() => value.clone(),
            (Kind::Bpchar, Value::Text(text)) => text.trim_end_matches(' ').into(),
            (Kind::Citext, Value::Text(text)) => lower(text).into(),
            (Kind::Array(element), Value::Array(array)) => {
                array.with_elements(array.elements().iter().map(|v| element.canonical(v))).into()
            }
            _ => value.clone(),
        }
    }
}

#[inline]
pub(crate) fn compare_floats(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
}

/// The same bits for all floats that are equal.
pub(crate) fn float_bits(number: f64) -> u64 {
    if number.is_nan() { 0x7ff8 << 48 } else { (number + 0.0).to_bits() }
}

impl Ord for Value {
    #[inline]
    fn cmp(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Text(a), Value::Text(b)) => a.as_str().cmp(b.as_str()),
            (Value::Float(a), Value::Float(b)) => compare_floats(*a, *b),
            _ => compare_others(self, other),
        }
    }
}

fn compare_others(a: &Value, b: &Value) -> Ordering {
    macro_rules! alike {
        ($($variant:ident)*) => {
            match (a, b) {
                $((Value::$variant(a), Value::$variant(b)) => a.cmp(b),)*
                (Value::Enum { position: a, .. }, Value::Enum { position: b, .. }) => a.cmp(b),
                _ => variant(a).cmp(&variant(b)),
            }
        };
    }
    alike!(Bool Numeric Bytes Bits Uuid Date Time TimeTz Timestamp TimestampTz Interval Jsonb
        JsonPath Inet TsVector TsQuery Array Record Range Multirange)
}

/// A number for each variant, with NULL last.
pub(crate) fn variant(value: &Value) -> u8 {
    match value {
        Value::Bool(_) => 0,
        Value::Int(_) => 1,
        Value::Float(_) => 2,
        Value::Numeric(_) => 3,
        Value::Text(_) => 4,
        Value::Bytes(_) => 5,
        Value::Bits(_) => 6,
        Value::Uuid(_) => 7,
        Value::Date(_) => 8,
        Value::Time(_) => 9,
        Value::TimeTz(_) => 10,
        Value::Timestamp(_) => 11,
        Value::TimestampTz(_) => 12,
        Value::Interval(_) => 13,
        Value::Jsonb(_) => 14,
        Value::JsonPath(_) => 15,
        Value::Inet(_) => 16,
        Value::TsVector(_) => 17,
        Value::TsQuery(_) => 18,
        Value::Enum { .. } => 19,
        Value::Array(_) => 20,
        Value::Record(_) => 21,
        Value::Range(_) => 22,
        Value::Multirange(_) => 23,
        Value::Null => 24,
    }
}

impl PartialOrd for Value {
    #[inline]
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Text(a), Value::Text(b)) => a.as_str() == b.as_str(),
            _ => self.cmp(other).is_eq(),
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        each_datum!(self, |datum| datum.hash(state), {
            Value::Null => state.write_u8(0xff),
            Value::Bool(truth) => truth.hash(state),
            Value::Int(number) => state.write_i64(*number),
            Value::Float(number) => state.write_u64(float_bits(*number)),
            Value::Text(text) => text.as_str().hash(state),
            Value::Bytes(bytes) => bytes.hash(state),
            Value::Uuid(bytes) => state.write(bytes),
            Value::Enum { id, .. } => state.write_u32(*id),
            Value::Array(array) => array.hash(state),
            Value::Record(record) => record.hash(state),
            Value::Range(range) => range.hash(state),
            Value::Multirange(ranges) => ranges.hash(state),
        })
    }
}
