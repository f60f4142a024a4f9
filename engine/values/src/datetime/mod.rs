//! Dates, times, time zones and intervals.
//!
//! Values are counts from 2000-01-01 in the proleptic Gregorian calendar, as in PostgreSQL's binary
//! forms. `input` reads text and `output` writes it; `template` does both by a pattern. `convert`
//! and `arithmetic` compute, and `functions` gives all of that its SQL names.

mod arithmetic;
mod calendar;
mod convert;
mod forms;
mod functions;
mod input;
mod interval;
mod output;
mod template;
mod units;
mod zone;

pub(crate) use functions::register;
pub use interval::Interval;
pub(crate) use output::iso_8601;
pub use zone::TimeZone;

use crate::error::{Error, Result};

const SECOND: i64 = 1_000_000;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
/// The Julian day of 2000-01-01. Day 0, in 4714 BC, is the first that a value can fall on.
const JULIAN_EPOCH: i64 = 2_451_545;
/// Seconds from 1970 to 2000.
const UNIX_EPOCH: i64 = crate::context::EPOCH_MICROS / SECOND;

/// Days since 2000-01-01. The least and the greatest number are the infinities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(pub i32);

/// Microseconds since midnight, up to and including 24:00.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TimeTz {
    pub micros: i64,
    /// Seconds west of UTC.
    pub zone: i32,
}

/// Microseconds since 2000-01-01 00:00. The least and the greatest number are the infinities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(pub i64);

/// A [`Timestamp`] in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimestampTz(pub i64);

impl Date {
    /// The day after 5874897-12-31.
    const END: i64 = 2_145_031_949;

    pub fn is_finite(self) -> bool {
        self.0 != i32::MIN && self.0 != i32::MAX
    }

    fn checked(days: i64) -> Result<Date> {
        match (-JULIAN_EPOCH..Date::END).contains(&days) {
            true => Ok(Date(days as i32)),
            false => Err(out_of_range("date")),
        }
    }
}

impl Timestamp {
    /// The moment after the year 294276.
    const END: i64 = 9_223_371_331_200_000_000;

    pub fn is_finite(self) -> bool {
        is_finite(self.0)
    }
}

impl TimestampTz {
    pub fn is_finite(self) -> bool {
        is_finite(self.0)
    }
}

impl TimeTz {
    fn utc(self) -> i64 {
        self.micros + i64::from(self.zone) * SECOND
    }
}

impl Ord for TimeTz {
    fn cmp(&self, other: &TimeTz) -> std::cmp::Ordering {
        (self.utc(), self.zone).cmp(&(other.utc(), other.zone))
    }
}

impl PartialOrd for TimeTz {
    fn partial_cmp(&self, other: &TimeTz) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

fn is_finite(moment: i64) -> bool {
    moment != i64::MIN && moment != i64::MAX
}

/// A count of microseconds, if a finite timestamp can hold it.
fn moment(micros: i128) -> Result<i64> {
    match (i128::from(-JULIAN_EPOCH * DAY)..i128::from(Timestamp::END)).contains(&micros) {
        true => Ok(micros as i64),
        false => Err(out_of_range("timestamp")),
    }
}

#[cold]
fn out_of_range(what: &str) -> Error {
    Error::new("22008", format!("{what} out of range"))
}
