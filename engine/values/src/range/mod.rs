//! Ranges and multiranges.
//!
//! Each bound is a cut through the line of values: just before a value, just after it, or at one
//! of the ends. A range holds what lies between its two cuts, so every test on ranges is a
//! comparison of cuts, with no cases for open and closed bounds.

pub(crate) mod forms;
pub(crate) mod functions;

use std::cmp::Ordering;

use crate::datetime::Date;
use crate::error::{Error, Result};
use crate::integer::fitted;
use crate::types::Type;
use crate::value::Value;

/// An empty range has two bounds without a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub empty: bool,
    pub lower: Bound,
    pub upper: Bound,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bound {
    /// NULL if the range has no limit on this side.
    pub value: Value,
    pub inclusive: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cut<'a> {
    Start,
    /// Before the value, or after it if the flag is set.
    At(&'a Value, bool),
    End,
}

const UNLIMITED: Bound = Bound { value: Value::Null, inclusive: false };

impl Range {
    pub const EMPTY: Range = Range { empty: true, lower: UNLIMITED, upper: UNLIMITED };

    /// A value of the range type `ty`. That of a discrete type is closed below and open above.
    pub fn new(mut lower: Bound, mut upper: Bound, ty: &Type) -> Result<Range> {
        const DISCRETE: [u32; 3] = [3904, 3912, 3926];
        let subtype = subtype(ty)?;
        if !subtype.is_plain() {
            return Err(Error::unsupported(format_args!("a range of {subtype}")));
        }
        if !lower.value.is_null() && lower.value > upper.value {
            let message = "range lower bound must be less than or equal to range upper bound";
            return Err(Error::new("22000", message));
        }
        lower.inclusive &= !lower.value.is_null();
        upper.inclusive &= !upper.value.is_null();
        let mut range = Range { empty: false, lower, upper };
        if range.start() < range.end() && DISCRETE.contains(&ty.base().oid()) {
            range.lower.step_unless(true, subtype)?;
            range.upper.step_unless(false, subtype)?;
        }
        Ok(if range.start() < range.end() { range } else { Range::EMPTY })
    }

    fn between(start: Cut, end: Cut) -> Range {
        let bound = |cut: Cut, is_end: bool| match cut {
            Cut::At(value, after) => Bound { value: value.clone(), inclusive: after == is_end },
            _ => UNLIMITED,
        };
        match start < end {
            true => Range { empty: false, lower: bound(start, false), upper: bound(end, true) },
            false => Range::EMPTY,
        }
    }

    fn start(&self) -> Cut<'_> {
        match &self.lower.value {
            Value::Null => Cut::Start,
            value => Cut::At(value, !self.lower.inclusive),
        }
    }

    fn end(&self) -> Cut<'_> {
        match &self.upper.value {
            Value::Null => Cut::End,
            value => Cut::At(value, self.upper.inclusive),
        }
    }

    /// The multirange that covers the same values as `ranges`.
    pub fn merged(mut ranges: Vec<Range>) -> Vec<Range> {
        ranges.retain(|range| !range.empty);
        ranges.sort();
        ranges.dedup_by(|next, kept| {
            let touches = next.start() <= kept.end();
            // Of equal bounds, such as 1.0 and 1.00, the server keeps the later.
            if next.start() == kept.start() {
                kept.lower = next.lower.clone();
            }
            if touches && next.end() >= kept.end() {
                kept.upper = next.upper.clone();
            }
            touches
        });
        ranges
    }

    /// The byte of flags that the binary form and the stored form start with.
    pub(crate) fn flags(&self) -> u8 {
        let (lower, upper) = (&self.lower, &self.upper);
        let flags =
            [lower.inclusive, upper.inclusive, lower.value.is_null(), upper.value.is_null()];
        if self.empty { 1 } else { (1..).zip(flags).map(|(at, set)| u8::from(set) << at).sum() }
    }

    /// The reverse of [`Range::flags`]. `next` gives the value of each bound that has one.
    pub(crate) fn from_flags(flags: u8, mut next: impl FnMut() -> Result<Value>) -> Result<Range> {
        if flags & 1 != 0 {
            return Ok(Range::EMPTY);
        }
        let mut bound = |inclusive: u8, unlimited: u8| match flags & unlimited {
            0 => next().map(|value| Bound { value, inclusive: flags & inclusive != 0 }),
            _ => Ok(UNLIMITED),
        };
        Ok(Range { empty: false, lower: bound(2, 8)?, upper: bound(4, 16)? })
    }
}

impl Bound {
    /// Moves to the next value, unless the bound is already as `inclusive` says.
    fn step_unless(&mut self, inclusive: bool, subtype: &Type) -> Result<()> {
        const LAST_DATE: i32 = 2_145_031_948;
        self.value = match self.value {
            _ if self.inclusive == inclusive => return Ok(()),
            Value::Int(number) => fitted(number.checked_add(1), subtype)?,
            Value::Date(Date(i32::MIN | i32::MAX)) => return Ok(()),
            Value::Date(Date(LAST_DATE..)) => return Err(Error::new("22008", "date out of range")),
            Value::Date(Date(days)) => Value::Date(Date(days + 1)),
            _ => return Ok(()),
        };
        self.inclusive = inclusive;
        Ok(())
    }
}

pub(crate) fn subtype(range: &Type) -> Result<&Type> {
    range.element().ok_or_else(|| Error::mismatch("range"))
}

impl Ord for Range {
    fn cmp(&self, other: &Range) -> Ordering {
        (!self.empty, self.start(), self.end()).cmp(&(!other.empty, other.start(), other.end()))
    }
}

impl PartialOrd for Range {
    fn partial_cmp(&self, other: &Range) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
