//! Sums and differences of dates, times, timestamps and intervals.

use super::calendar::{Day, join, split};
use super::zone::micros;
use super::{DAY, Date, Interval, TimeZone, TimestampTz, is_finite, moment, out_of_range};
use crate::error::{Error, Result};

/// Adds months, then days, then the time. With a zone, months and days keep the local time of day.
pub(super) fn add(mut at: i64, span: Interval, zone: Option<&TimeZone>) -> Result<i64> {
    if !span.is_finite() {
        let end = span.micros;
        return if is_finite(at) || at == end { Ok(end) } else { Err(out_of_range("timestamp")) };
    }
    if !is_finite(at) {
        return Ok(at);
    }
    let locally = |at: i64, change: &dyn Fn(i64) -> i64| {
        let wall = zone.map_or(at, |zone| TimestampTz(at).wall(zone).0.0);
        let changed = join(change(wall.div_euclid(DAY)), wall.rem_euclid(DAY));
        moment(changed - zone.map_or(0, |zone| micros(zone.offset_for(changed))))
    };
    if span.months != 0 {
        at = locally(at, &|day| Day::of(day).plus_months(span.months.into()).number())?;
    }
    if span.days != 0 {
        at = locally(at, &|day| day + i64::from(span.days))?;
    }
    moment(i128::from(at) + i128::from(span.micros))
}

/// The difference of two timestamps, if one of them is infinite.
fn infinite_difference(a: i64, b: i64) -> Option<Result<Interval>> {
    (!is_finite(a) || !is_finite(b))
        .then(|| if a == b { Err(out_of_range("interval")) } else { Ok(Interval::infinity(a > b)) })
}

/// In days and time.
pub(super) fn difference(a: i64, b: i64) -> Result<Interval> {
    infinite_difference(a, b).unwrap_or_else(|| {
        let micros = a.checked_sub(b).ok_or_else(|| out_of_range("interval"))?;
        Ok(Interval { months: 0, days: (micros / DAY) as i32, micros: micros % DAY })
    })
}

/// In months, days and time. A borrowed month is as long as that of the earlier timestamp.
pub(super) fn age(a: i64, b: i64, zone: Option<&TimeZone>) -> Result<Interval> {
    if let Some(infinite) = infinite_difference(a, b) {
        return infinite;
    }
    let local = |at: i64| split(zone.map_or(at, |zone| TimestampTz(at).wall(zone).0.0));
    let ((late, late_time), (early, early_time)) = (local(a.max(b)), local(a.min(b)));
    let micros = late_time - early_time;
    let mut days = late.day - early.day - i64::from(micros < 0);
    let mut months = (late.year - early.year) * 12 + late.month - early.month;
    while days < 0 {
        days += early.month_length();
        months -= 1;
    }
    let sign = if a < b { -1 } else { 1 };
    Interval::checked([months, days, micros.rem_euclid(DAY)].map(|field| (sign * field).into()))
}

/// A time of day wraps around midnight.
pub(super) fn add_to_time(time: i64, span: Interval) -> Result<i64> {
    match span.is_finite() {
        true => Ok((time + span.micros % DAY).rem_euclid(DAY)),
        false => Err(Error::new("22008", "cannot add infinite interval to time")),
    }
}

impl Date {
    pub(super) fn plus(self, days: i64) -> Result<Date> {
        if self.is_finite() { Date::checked(i64::from(self.0) + days) } else { Ok(self) }
    }

    pub(super) fn days_since(self, other: Date) -> Result<i64> {
        match self.is_finite() && other.is_finite() {
            true => Ok(i64::from(self.0) - i64::from(other.0)),
            false => Err(Error::new("22008", "cannot subtract infinite dates")),
        }
    }
}

/// The start of the stretch of length `stride`, counted from `origin`, in which `at` falls.
pub(super) fn bin(stride: Interval, at: i64, origin: i64) -> Result<i64> {
    let refuse = |code, message| Err(Error::new(code, message));
    if !is_finite(at) {
        return Ok(at);
    } else if !is_finite(origin) {
        return Err(out_of_range("origin"));
    } else if !stride.is_finite() {
        return refuse("22008", "timestamps cannot be binned into infinite intervals");
    } else if stride.months != 0 {
        return refuse(
            "0A000",
            "timestamps cannot be binned into intervals containing months or years",
        );
    }
    let stride = i64::try_from(stride.length()).map_err(|_| out_of_range("interval"))?;
    if stride <= 0 {
        return refuse("22008", "stride must be greater than zero");
    }
    let since = at.checked_sub(origin).ok_or_else(|| out_of_range("interval"))?;
    moment(i128::from(at) - i128::from(since.rem_euclid(stride)))
}
