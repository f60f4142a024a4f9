//! Rows, with any column one look-up away.
//!
//! A row is a count, the offset at which each column ends, and the columns' bytes. NULL takes no
//! bytes and any other value at least one. Arrays and records nest the same layout.

use smallvec::SmallVec;

use crate::array::{Array, Dimension};
use crate::datum::{Datum, each_datum, exactly, make_datum};
use crate::error::{Error, Result};
use crate::range::{Range, subtype};
use crate::record::Record;
use crate::types::{Kind, Type};
use crate::value::Value;

/// Stands for the empty string. No UTF-8 holds this byte.
const EMPTY_TEXT: u8 = 0xff;

/// Appends a row. A dropped column keeps its place, as a NULL.
pub fn encode<'a>(
    values: impl IntoIterator<Item = &'a Value, IntoIter: ExactSizeIterator>,
    out: &mut Vec<u8>,
) {
    encode_with(values.into_iter(), store, out);
}

fn encode_with<T>(
    items: impl ExactSizeIterator<Item = T>,
    store: impl Fn(T, &mut Vec<u8>),
    out: &mut Vec<u8>,
) {
    let (header, count) = (out.len(), items.len());
    push_varint(count << 2, out);
    let offsets = out.len();
    out.resize(offsets + count, 0);
    let data = out.len();
    let mut ends = SmallVec::<[u32; 32]>::new();
    for (index, item) in items.enumerate() {
        store(item, out);
        let end = (out.len() - data) as u32;
        out[offsets + index] = end as u8;
        ends.push(end);
    }
    let shift = match out.len() - data {
        0..=0xff => return,
        0x100..=0xffff => 1,
        _ => 2,
    };
    out[header] |= shift;
    let wide = ends.iter().flat_map(|end| end.to_le_bytes().into_iter().take(1 << shift));
    out.splice(offsets..data, wide.collect::<SmallVec<[u8; 128]>>());
}

/// Seven bits to a byte, the lowest first. The high bit says that more follow.
pub(super) fn push_varint(mut number: usize, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

#[inline]
pub(super) fn take_varint(bytes: &mut &[u8]) -> Result<usize> {
    let mut number = 0_u64;
    for shift in [0, 7, 14, 21, 28] {
        let byte = *bytes.split_off_first().ok_or_else(Error::damaged)?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return usize::try_from(number).map_err(|_| Error::damaged());
        }
    }
    Err(Error::damaged())
}

#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    ends: &'a [u8],
    data: &'a [u8],
    /// An offset takes `1 << shift` bytes.
    shift: usize,
}

impl<'a> Row<'a> {
    #[inline]
    pub fn new(mut bytes: &'a [u8]) -> Result<Row<'a>> {
        let header = take_varint(&mut bytes)?;
        let shift = header & 3;
        match bytes.split_at_checked(header >> 2 << shift) {
            Some((ends, data)) if shift < 3 => Ok(Row { ends, data, shift }),
            _ => Err(Error::damaged()),
        }
    }

    /// How many columns the table had when the row was written.
    #[inline]
    pub fn columns(&self) -> usize {
        self.ends.len() >> self.shift
    }

    #[inline]
    fn end(&self, column: usize) -> usize {
        match self.shift {
            0 => self.ends[column].into(),
            1 => u16::from_le_bytes(self.ends.as_chunks().0[column]).into(),
            _ => u32::from_le_bytes(self.ends.as_chunks().0[column]) as usize,
        }
    }

    /// A column's bytes: none for NULL.
    #[inline]
    pub fn raw(&self, column: usize) -> Result<&'a [u8]> {
        if column >= self.columns() {
            return Ok(&[]);
        }
        let start = if column == 0 { 0 } else { self.end(column - 1) };
        self.data.get(start..self.end(column)).ok_or_else(Error::damaged)
    }

    /// NULL for a column past [`Row::columns`], where the caller may know a default.
    #[inline]
    pub fn get(&self, column: usize, ty: &Type) -> Result<Value> {
        load(self.raw(column)?, ty)
    }

    /// An integer, date, time or timestamp column, without making a value.
    #[inline]
    pub fn int(&self, column: usize) -> Result<Option<i64>> {
        match self.raw(column)? {
            [] => Ok(None),
            bytes => load_int(bytes).map(Some),
        }
    }
}

/// Two's complement in the fewest bytes, the lowest first.
#[inline]
pub(crate) fn store_int(number: i64, out: &mut Vec<u8>) {
    let bits = 65 - (number ^ number >> 63).leading_zeros() as usize;
    // A copy of fixed size needs no call.
    out.extend_from_slice(&number.to_le_bytes());
    out.truncate(out.len() - 8 + bits.div_ceil(8));
}

#[inline]
pub(crate) fn load_int(bytes: &[u8]) -> Result<i64> {
    Ok(match *bytes {
        [a] => (a as i8).into(),
        [a, b] => i16::from_le_bytes([a, b]).into(),
        [a, b, c] => (i32::from_le_bytes([0, a, b, c]) >> 8).into(),
        [a, b, c, d] => i32::from_le_bytes([a, b, c, d]).into(),
        [a, b, c, d, e] => i64::from_le_bytes([0, 0, 0, a, b, c, d, e]) >> 24,
        [a, b, c, d, e, f] => i64::from_le_bytes([0, 0, a, b, c, d, e, f]) >> 16,
        [a, b, c, d, e, f, g] => i64::from_le_bytes([0, a, b, c, d, e, f, g]) >> 8,
        _ => i64::from_le_bytes(exactly(bytes)?),
    })
}

#[inline]
pub(super) fn load_text(bytes: &[u8]) -> Result<Value> {
    match str::from_utf8(bytes) {
        Ok(text) => Ok(text.into()),
        Err(_) if bytes == [EMPTY_TEXT] => Ok("".into()),
        Err(_) => Err(Error::damaged()),
    }
}

#[inline]
fn load_float(bytes: &[u8]) -> Result<Value> {
    Ok(Value::Float(match bytes.try_into() {
        Ok(single) => f32::from_le_bytes(single).into(),
        Err(_) => f64::from_le_bytes(exactly(bytes)?),
    }))
}

/// Appends the bytes of one column.
pub fn store(value: &Value, out: &mut Vec<u8>) {
    each_datum!(value, |datum| datum.store(out), {
        Value::Null => {}
        Value::Bool(truth) => out.push((*truth).into()),
        Value::Int(number) => store_int(*number, out),
        Value::Float(number) if f64::from(*number as f32) == *number => {
            out.extend((*number as f32).to_le_bytes());
        }
        Value::Float(number) => out.extend(number.to_le_bytes()),
        Value::Text(text) if text.is_empty() => out.push(EMPTY_TEXT),
        Value::Text(text) => out.extend_from_slice(text.as_bytes()),
        Value::Bytes(bytes) => {
            out.push(0);
            out.extend_from_slice(bytes);
        }
        Value::Uuid(bytes) => out.extend_from_slice(bytes),
        Value::Enum { id, .. } => store_int((*id).into(), out),
        Value::Array(array) => {
            store_dimensions(array, out);
            encode(array.elements(), out);
        }
        Value::Record(record) => {
            let slots = record.ty.fields().iter().map(|field| field.slot + 1).max().unwrap_or(0);
            encode((0..slots).map(|slot| record.slot(slot).unwrap_or(&Value::Null)), out);
        }
        Value::Range(range) => store_range(range, out),
        Value::Multirange(ranges) => encode_with(ranges.iter(), store_range, out),
    })
}

pub(super) fn store_dimensions(array: &Array, out: &mut Vec<u8>) {
    push_varint(array.dimensions().len(), out);
    for dimension in array.dimensions() {
        push_varint(dimension.lower as u32 as usize, out);
        push_varint(dimension.length as usize, out);
    }
}

pub(super) fn load_dimensions(bytes: &mut &[u8]) -> Result<Vec<Dimension>> {
    let rank = take_varint(bytes)?;
    let mut next = || take_varint(bytes).map(|number| number as i32);
    (0..rank).map(|_| Ok(Dimension { lower: next()?, length: next()? })).collect()
}

fn store_range(range: &Range, out: &mut Vec<u8>) {
    out.push(range.flags());
    let limits = [&range.lower.value, &range.upper.value].into_iter().filter(|v| !v.is_null());
    encode(limits.collect::<SmallVec<[_; 2]>>(), out);
}

/// Reads what [`store`] wrote.
#[inline]
pub fn load(bytes: &[u8], ty: &Type) -> Result<Value> {
    match ty.kind() {
        _ if bytes.is_empty() => Ok(Value::Null),
        Kind::Int2 | Kind::Int4 | Kind::Int8 => load_int(bytes).map(Value::Int),
        Kind::Text | Kind::Varchar => load_text(bytes),
        Kind::Float4 | Kind::Float8 => load_float(bytes),
        _ => load_any(bytes, ty),
    }
}

fn load_any(mut bytes: &[u8], ty: &Type) -> Result<Value> {
    make_datum!(ty.kind(), Datum::load(bytes), {
        Kind::Bool => Ok(Value::Bool(exactly(bytes)? != [0])),
        Kind::Int2 | Kind::Int4 | Kind::Int8 | Kind::Oid | Kind::Reg(_) | Kind::Char => {
            load_int(bytes).map(Value::Int)
        }
        Kind::Float4 | Kind::Float8 => load_float(bytes),
        Kind::Text | Kind::Varchar | Kind::Bpchar | Kind::Name | Kind::Citext | Kind::Json
        | Kind::Void => load_text(bytes),
        Kind::Bytea | Kind::MacAddr => {
            bytes.strip_prefix(&[0]).map(Value::from).ok_or_else(Error::damaged)
        }
        Kind::Uuid => exactly(bytes).map(Value::Uuid),
        Kind::Enum(labels) => labels.by_id(load_int(bytes)? as u32).ok_or_else(Error::damaged),
        Kind::Array(element) => {
            let dimensions = load_dimensions(&mut bytes)?;
            let row = Row::new(bytes)?;
            let elements = (0..row.columns()).map(|at| row.get(at, element));
            let array = Array::shaped(dimensions, elements.collect::<Result<_>>()?);
            array.map(Value::from).map_err(|_| Error::damaged())
        }
        Kind::Composite(fields) => {
            let row = Row::new(bytes)?;
            let fields = fields.iter().map(|field| row.get(field.slot, &field.ty));
            Ok(Record::new(ty.base().clone(), fields.collect::<Result<_>>()?).into())
        }
        Kind::Record => Err(Error::unsupported("a stored value of type record")),
        Kind::Range(_) => load_range(bytes, ty).map(Value::from),
        Kind::Multirange(range) => {
            let row = Row::new(bytes)?;
            let ranges = (0..row.columns()).map(|at| load_range(row.raw(at)?, range));
            ranges.collect::<Result<Vec<_>>>().map(Value::from)
        }
    })
}

fn load_range(bytes: &[u8], ty: &Type) -> Result<Range> {
    let (flags, rest) = bytes.split_first().ok_or_else(Error::damaged)?;
    let (row, mut column) = (Row::new(rest)?, 0);
    Range::from_flags(*flags, || {
        column += 1;
        row.get(column - 1, subtype(ty)?)
    })
}
