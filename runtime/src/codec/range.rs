//! Ranges and multiranges.

use std::ops::{self, Bound};

use super::traits::{Encoder, FromSql, ToSql, Value};
use super::wire::{self, Reader};
use crate::error::BoxError;
use crate::sql_types as sql;

/// A range. `Range::from(1..5)` makes one from any of Rust's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Range<T> {
    /// The range that holds nothing.
    Empty,
    /// The values between a lower and an upper bound.
    Between(Bound<T>, Bound<T>),
}

impl<T> From<ops::Range<T>> for Range<T> {
    fn from(range: ops::Range<T>) -> Self {
        Range::Between(Bound::Included(range.start), Bound::Excluded(range.end))
    }
}

impl<T> From<ops::RangeInclusive<T>> for Range<T> {
    fn from(range: ops::RangeInclusive<T>) -> Self {
        let (start, end) = range.into_inner();
        Range::Between(Bound::Included(start), Bound::Included(end))
    }
}

impl<T> From<ops::RangeFrom<T>> for Range<T> {
    fn from(range: ops::RangeFrom<T>) -> Self {
        Range::Between(Bound::Included(range.start), Bound::Unbounded)
    }
}

impl<T> From<ops::RangeTo<T>> for Range<T> {
    fn from(range: ops::RangeTo<T>) -> Self {
        Range::Between(Bound::Unbounded, Bound::Excluded(range.end))
    }
}

impl<T> From<ops::RangeToInclusive<T>> for Range<T> {
    fn from(range: ops::RangeToInclusive<T>) -> Self {
        Range::Between(Bound::Unbounded, Bound::Included(range.end))
    }
}

impl<T> From<ops::RangeFull> for Range<T> {
    fn from(_: ops::RangeFull) -> Self {
        Range::Between(Bound::Unbounded, Bound::Unbounded)
    }
}

const EMPTY: u8 = 1;
// The flags of the lower bound. Those of the upper bound are one bit higher.
const INCLUDED: u8 = 2;
const UNBOUNDED: u8 = 8;

impl<S, T: ToSql<S>> ToSql<sql::Range<S>> for Range<T> {
    fn to_sql(&self, out: Encoder<'_, sql::Range<S>>) -> Result<(), BoxError> {
        let Range::Between(lower, upper) = self else { return out.write(&[&[EMPTY]]) };
        let flags = |bound: &Bound<T>| match bound {
            Bound::Included(_) => INCLUDED,
            Bound::Excluded(_) => 0,
            Bound::Unbounded => UNBOUNDED,
        };
        out.bytes.push(flags(lower) | flags(upper) << 1);
        for bound in [lower, upper] {
            if let Bound::Included(value) | Bound::Excluded(value) = bound {
                wire::framed(out.bytes, |out| value.to_sql(Encoder::new(out)))?;
            }
        }
        Ok(())
    }
}

impl<S, T: FromSql<S>> FromSql<sql::Range<S>> for Range<T> {
    fn from_sql(value: Value<'_, sql::Range<S>>) -> Result<Self, BoxError> {
        let mut reader = Reader(value.bytes);
        let [flags] = reader.take()?;
        if flags & EMPTY != 0 {
            return Ok(Range::Empty);
        }
        let mut bound = |flags: u8| -> Result<Bound<T>, BoxError> {
            if flags & UNBOUNDED != 0 {
                return Ok(Bound::Unbounded);
            }
            let value = Value::<S>::read(reader.framed()?, "a bound is NULL")?;
            Ok(if flags & INCLUDED != 0 { Bound::Included(value) } else { Bound::Excluded(value) })
        };
        Ok(Range::Between(bound(flags)?, bound(flags >> 1)?))
    }
}

impl<S, T: ToSql<S>> ToSql<sql::Multirange<S>> for [Range<T>] {
    fn to_sql(&self, out: Encoder<'_, sql::Multirange<S>>) -> Result<(), BoxError> {
        out.bytes.extend(wire::count(self.len())?);
        self.iter().try_for_each(|range| {
            wire::framed(out.bytes, |out| range.to_sql(Encoder::<sql::Range<S>>::new(out)))
        })
    }
}

impl<S, T: ToSql<S>> ToSql<sql::Multirange<S>> for Vec<Range<T>> {
    fn to_sql(&self, out: Encoder<'_, sql::Multirange<S>>) -> Result<(), BoxError> {
        self.as_slice().to_sql(out)
    }
}

impl<S, T: FromSql<S>> FromSql<sql::Multirange<S>> for Vec<Range<T>> {
    fn from_sql(value: Value<'_, sql::Multirange<S>>) -> Result<Self, BoxError> {
        let mut reader = Reader(value.bytes);
        (0..reader.u32()?)
            .map(|_| Value::<sql::Range<S>>::read(reader.framed()?, "a range is NULL"))
            .collect()
    }
}
