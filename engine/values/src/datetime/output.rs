//! Text forms: the `ISO` date style and the `postgres` interval style.

use super::calendar::{Clock, Day, split};
use super::{Date, Interval, TimeTz, TimeZone, TimestampTz, is_finite};
use crate::value::Value;

/// With leading zeros up to `width`.
fn write_digits(number: u64, width: u32, out: &mut String) {
    let length = number.checked_ilog10().unwrap_or(0).max(width - 1);
    out.extend(
        (0..=length).rev().map(|place| char::from(b'0' + (number / 10u64.pow(place) % 10) as u8)),
    );
}

fn write_infinity(positive: bool, out: &mut String) {
    out.push_str(if positive { "infinity" } else { "-infinity" });
}

fn write_day(day: Day, out: &mut String) {
    write_digits(day.year_of_era() as u64, 4, out);
    for field in [day.month, day.day] {
        out.push('-');
        write_digits(field as u64, 2, out);
    }
}

fn write_era(day: Day, out: &mut String) {
    if day.year <= 0 {
        out.push_str(" BC");
    }
}

/// Without its sign.
pub(super) fn write_clock(micros: i64, out: &mut String) {
    let clock = Clock::of(micros);
    write_digits(clock.hour.unsigned_abs(), 2, out);
    for field in [clock.minute, clock.second] {
        out.push(':');
        write_digits(field.unsigned_abs(), 2, out);
    }
    if clock.micro != 0 {
        out.push('.');
        write_digits(clock.micro.unsigned_abs(), 6, out);
        out.truncate(out.trim_end_matches('0').len());
    }
}

pub(super) fn write_offset(east: i32, always_minutes: bool, out: &mut String) {
    let seconds = u64::from(east.unsigned_abs());
    out.push(if east < 0 { '-' } else { '+' });
    write_digits(seconds / 3600, 2, out);
    for (field, shown) in [
        (seconds / 60 % 60, always_minutes || seconds % 3600 != 0),
        (seconds % 60, seconds % 60 != 0),
    ] {
        if shown {
            out.push(':');
            write_digits(field, 2, out);
        }
    }
}

pub(super) fn write_date(date: Date, out: &mut String) {
    if !date.is_finite() {
        return write_infinity(date.0 > 0, out);
    }
    let day = Day::of(date.0.into());
    write_day(day, out);
    write_era(day, out);
}

pub(super) fn write_timetz(time: TimeTz, iso_8601: bool, out: &mut String) {
    write_clock(time.micros, out);
    write_offset(-time.zone, iso_8601, out);
}

/// With a zone, `at` is in UTC.
pub(super) fn write_timestamp(at: i64, zone: Option<&TimeZone>, iso_8601: bool, out: &mut String) {
    if !is_finite(at) {
        return write_infinity(at > 0, out);
    }
    let wall = zone.map(|zone| TimestampTz(at).wall(zone));
    let (day, time) = split(wall.map_or(at, |wall| wall.0.0));
    write_day(day, out);
    out.push(if iso_8601 { 'T' } else { ' ' });
    write_clock(time, out);
    if let Some((_, east)) = wall {
        write_offset(east, iso_8601, out);
    }
    write_era(day, out);
}

/// The form that a date, a time or a timestamp has in JSON. `None` for any other value.
pub(crate) fn iso_8601(value: &Value, zone: &TimeZone) -> Option<String> {
    let mut out = String::new();
    match value {
        Value::Date(date) => write_date(*date, &mut out),
        Value::Time(time) => write_clock(time.0, &mut out),
        Value::TimeTz(time) => write_timetz(*time, true, &mut out),
        Value::Timestamp(at) => write_timestamp(at.0, None, true, &mut out),
        Value::TimestampTz(at) => write_timestamp(at.0, Some(zone), true, &mut out),
        _ => return None,
    }
    Some(out)
}

pub(super) fn write_interval(span: Interval, out: &mut String) {
    if !span.is_finite() {
        return write_infinity(span.months > 0, out);
    }
    // A positive field shows its sign after a negative one.
    let mut previous = 0;
    let mut lead = |field: i64, out: &mut String| {
        if previous != 0 {
            out.push(' ');
        }
        out.push_str(if field < 0 {
            "-"
        } else if previous < 0 {
            "+"
        } else {
            ""
        });
        previous = field;
    };
    for (count, unit) in
        [(span.months / 12, " year"), (span.months % 12, " mon"), (span.days, " day")]
    {
        if count != 0 {
            lead(count.into(), out);
            write_digits(count.unsigned_abs().into(), 1, out);
            out.extend([unit, if count == 1 { "" } else { "s" }]);
        }
    }
    if span.micros != 0 || (span.months, span.days) == (0, 0) {
        lead(span.micros, out);
        write_clock(span.micros, out);
    }
}
