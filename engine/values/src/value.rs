//! The value in a register: 24 bytes, cloned by a copy or by one reference count.

use std::sync::Arc;

use crate::array::Array;
use crate::bits::Bits;
use crate::datetime::{Date, Interval, Time, TimeTz, Timestamp, TimestampTz};
use crate::datum::{Datum, each_datum};
use crate::error::{Error, Result};
use crate::json::{JsonPath, Jsonb};
use crate::network::Inet;
use crate::numeric::Numeric;
use crate::range::Range;
use crate::record::Record;
use crate::text_search::{TsQuery, TsVector};

/// The most bytes that a function puts into one string.
pub(crate) const MAX_LENGTH: usize = (1 << 30) - 5;

/// A string that needs no allocation up to 23 bytes, and is shared beyond.
pub type Text = smol_str::SmolStr;

/// `Eq`, `Ord` and `Hash` are those of SQL's default operator class, with NULL equal to itself and
/// last, for every type that [`is_plain`](crate::Type::is_plain).
#[derive(Clone, Debug, Default)]
pub enum Value {
    #[default]
    Null,
    Bool(bool),
    /// `int2`, `int4`, `int8`, `oid` and the `reg` types, and `"char"` as 0 to 255.
    Int(i64),
    /// `float8`, or a `float4` widened.
    Float(f64),
    Numeric(Numeric),
    /// `text`, `varchar`, `bpchar` with its padding, `name`, `citext`, `json`, and `void` as "".
    Text(Text),
    /// `bytea` and `macaddr`.
    Bytes(Arc<[u8]>),
    Bits(Bits),
    Uuid([u8; 16]),
    Date(Date),
    Time(Time),
    TimeTz(TimeTz),
    Timestamp(Timestamp),
    TimestampTz(TimestampTz),
    Interval(Interval),
    Jsonb(Jsonb),
    JsonPath(JsonPath),
    /// `inet` and `cidr`.
    Inet(Inet),
    TsVector(TsVector),
    TsQuery(TsQuery),
    /// A label's lasting id, and its place in the order of the type as it is now.
    Enum {
        id: u32,
        position: u32,
    },
    Array(Arc<Array>),
    Record(Arc<Record>),
    Range(Arc<Range>),
    /// In order, none empty, and no two that touch.
    Multirange(Arc<[Range]>),
}

const _: () = assert!(size_of::<Value>() <= 24 && size_of::<Result<Value>>() <= 24);

/// For each variant: a conversion into a value, and a method that takes the content out.
macro_rules! variants {
    ($($variant:ident $method:ident $from:ty => $to:ty, |$v:ident| $get:expr;)*) => {$(
        impl From<$from> for Value {
            #[inline]
            fn from(content: $from) -> Value {
                Value::$variant(content.into())
            }
        }

        impl Value {
            #[inline]
            pub fn $method(&self) -> Result<$to> {
                match self {
                    Value::$variant($v) => Ok($get),
                    _ => Err(Error::mismatch(stringify!($variant))),
                }
            }
        }
    )*};
}

variants! {
    Bool as_bool bool => bool, |v| *v;
    Int as_int i64 => i64, |v| *v;
    Float as_float f64 => f64, |v| *v;
    Numeric as_numeric Numeric => &Numeric, |v| v;
    Text as_text &str => &str, |v| v.as_str();
    Bytes as_bytes Vec<u8> => &[u8], |v| v;
    Bits as_bits Bits => &Bits, |v| v;
    Uuid as_uuid [u8; 16] => [u8; 16], |v| *v;
    Date as_date Date => Date, |v| *v;
    Time as_time Time => Time, |v| *v;
    TimeTz as_timetz TimeTz => TimeTz, |v| *v;
    Timestamp as_timestamp Timestamp => Timestamp, |v| *v;
    TimestampTz as_timestamptz TimestampTz => TimestampTz, |v| *v;
    Interval as_interval Interval => Interval, |v| *v;
    Jsonb as_jsonb Jsonb => &Jsonb, |v| v;
    JsonPath as_jsonpath JsonPath => &JsonPath, |v| v;
    Inet as_inet Inet => Inet, |v| *v;
    TsVector as_tsvector TsVector => &TsVector, |v| v;
    TsQuery as_tsquery TsQuery => &TsQuery, |v| v;
    Array as_array Array => &Array, |v| v;
    Record as_record Record => &Record, |v| v;
    Range as_range Range => &Range, |v| v;
    Multirange as_multirange Vec<Range> => &[Range], |v| v;
}

impl From<i32> for Value {
    fn from(number: i32) -> Value {
        Value::Int(number.into())
    }
}

/// A length or a count.
impl From<usize> for Value {
    fn from(count: usize) -> Value {
        Value::Int(count as i64)
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Value::Text(text.into())
    }
}

impl From<&[u8]> for Value {
    fn from(bytes: &[u8]) -> Value {
        Value::Bytes(bytes.into())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(content: Option<T>) -> Value {
        content.map_or(Value::Null, Into::into)
    }
}

impl Value {
    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self, Value::Null)
    }

    /// The bytes of a string of either kind.
    pub(crate) fn as_raw(&self) -> Result<&[u8]> {
        match self {
            Value::Text(text) => Ok(text.as_bytes()),
            _ => self.as_bytes(),
        }
    }

    /// The bytes that it holds on the heap, counted as if nothing were shared.
    pub fn heap_size(&self) -> usize {
        const COUNTS: usize = 16;
        let all = |values: &[Value]| values.iter().map(Value::size).sum::<usize>();
        let bounds = |range: &Range| range.lower.value.size() + range.upper.value.size();
        each_datum!(self, |datum| datum.heap_size(), {
            Value::Text(text) if text.is_heap_allocated() => COUNTS + text.len(),
            Value::Bytes(bytes) => COUNTS + bytes.len(),
            Value::Array(array) => COUNTS + size_of::<Array>() + all(array.elements()),
            Value::Record(record) => COUNTS + size_of::<Record>() + all(&record.fields),
            Value::Range(range) => COUNTS + bounds(range),
            Value::Multirange(ranges) => COUNTS + ranges.iter().map(bounds).sum::<usize>(),
            _ => 0,
        })
    }

    /// The bytes that it takes in all.
    pub fn size(&self) -> usize {
        size_of::<Value>() + self.heap_size()
    }
}
