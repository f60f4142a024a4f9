//! Dates, times, time zones and intervals.

use crate::error::{Error, Result};
use crate::registry::Registry;

/// Days since 2000-01-01. The least and the greatest number are the infinities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(pub i32);

/// Microseconds since midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    pub months: i32,
    pub days: i32,
    pub micros: i64,
}

/// The default is UTC.
#[derive(Clone, Debug, Default)]
pub struct TimeZone {}

impl TimeZone {
    /// Reads a value of the `TimeZone` setting.
    pub fn parse(name: &str) -> Result<TimeZone> {
        match name.eq_ignore_ascii_case("UTC") {
            true => Ok(TimeZone {}),
            false => Err(Error::unsupported(format_args!("time zone \"{name}\""))),
        }
    }

    /// What `SHOW TimeZone` gives.
    pub fn name(&self) -> &str {
        "UTC"
    }
}

crate::datum::refused_datum!(Date, Time, TimeTz, Timestamp, TimestampTz, Interval);

pub(crate) fn register(_: &mut Registry) {}
