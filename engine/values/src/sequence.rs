//! Positions in a string of characters, bytes or bits, which SQL counts from 1.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::registry::Args;

/// The items that `substring(x, start [, length])` asks for. They may lie past the end.
pub(crate) fn substring(a: &Args) -> Result<Range<usize>> {
    let (start, length) = (a.int(1)?, a.int_or(2, u32::MAX.into())?);
    if length < 0 {
        return Err(negative_length());
    }
    Ok(offset(start)..offset(start + length))
}

/// How many items `overlay(x, y, start [, length])` keeps before `y`, and where it goes on after.
pub(crate) fn overlay(a: &Args, inserted: usize) -> Result<(usize, usize)> {
    let start = a.int(2)?;
    if start <= 0 {
        return Err(negative_length());
    }
    let end = start + a.int_or(3, inserted as i64)?;
    i32::try_from(end).map_err(|_| Error::out_of_range("integer"))?;
    Ok((offset(start), offset(end)))
}

fn offset(position: i64) -> usize {
    usize::try_from((position - 1).max(0)).unwrap_or(usize::MAX)
}

fn negative_length() -> Error {
    Error::new("22011", "negative substring length not allowed")
}

/// The part of `range` that lies within `items`.
pub(crate) fn part<T>(items: &[T], range: Range<usize>) -> &[T] {
    &items[range.start.min(items.len())..range.end.min(items.len())]
}

pub(crate) fn overlaid<T: Clone>(a: &Args, items: &[T], inserted: &[T]) -> Result<Vec<T>> {
    let (kept, resumed) = overlay(a, inserted.len())?;
    Ok([part(items, 0..kept), inserted, part(items, resumed..usize::MAX)].concat())
}

/// Zero if `wanted` is not there.
pub(crate) fn position<T: PartialEq>(items: &[T], wanted: &[T]) -> i64 {
    if wanted.is_empty() {
        return 1;
    }
    items.windows(wanted.len()).position(|window| window == wanted).map_or(0, |at| at as i64 + 1)
}

/// The second argument of `get_bit` and its kin, which count from 0.
pub(crate) fn index(a: &Args, length: usize) -> Result<usize> {
    let (index, last) = (a.int(1)?, length as i64 - 1);
    if !(0..=last).contains(&index) {
        return Err(Error::new("2202E", format!("index {index} out of valid range, 0..{last}")));
    }
    Ok(index as usize)
}

/// The last argument of `set_bit`.
pub(crate) fn new_bit(a: &Args) -> Result<bool> {
    match a.int(2)? {
        bit @ (0 | 1) => Ok(bit == 1),
        _ => Err(Error::parameter("new bit must be 0 or 1")),
    }
}
