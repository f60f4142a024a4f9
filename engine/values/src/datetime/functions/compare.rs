//! Comparisons within and across types, `OVERLAPS`, and the bounds of window frames.

use std::cmp::Ordering;

use super::operators::plus;
use crate::datetime::zone::micros;
use crate::datetime::{Interval, TimeZone, Timestamp};
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::value::Value;

/// The names of one comparison between any two of date, timestamp and timestamptz.
macro_rules! across {
    ($name:literal) => {
        concat!("{date|timestamp|timestamptz}_", $name, "_{date|timestamp|timestamptz}")
    };
}

pub(super) fn register(r: &mut Registry) {
    r.comparisons(
        "{date|time|timetz|timestamp|timestamptz|interval}_{eq|ne|lt|le|gt|ge|cmp|larger|smaller}",
    );
    r.scalar(across!("eq"), |a| Ok(order(a)?.is_eq().into()));
    r.scalar(across!("ne"), |a| Ok(order(a)?.is_ne().into()));
    r.scalar(across!("lt"), |a| Ok(order(a)?.is_lt().into()));
    r.scalar(across!("le"), |a| Ok(order(a)?.is_le().into()));
    r.scalar(across!("gt"), |a| Ok(order(a)?.is_gt().into()));
    r.scalar(across!("ge"), |a| Ok(order(a)?.is_ge().into()));
    r.scalar(across!("cmp"), |a| Ok((order(a)? as i64).into()));
    r.scalar("overlaps", overlaps);
    r.scalar(
        "in_range(date,date,interval,bool,bool) in_range(time,time,interval,bool,bool)
         in_range(timetz,timetz,interval,bool,bool) in_range(interval,interval,interval,bool,bool)
         in_range(timestamp,timestamp,interval,bool,bool)
         in_range(timestamptz,timestamptz,interval,bool,bool)",
        in_range,
    );
}

fn order(a: &Args) -> Result<Ordering> {
    compare_moments(&a[0], &a[1], &a.cx.time_zone)
}

/// Orders dates and timestamps of either kind, also where a cast would be out of range.
fn compare_moments(a: &Value, b: &Value, zone: &TimeZone) -> Result<Ordering> {
    let zoned = matches!(a, Value::TimestampTz(_)) || matches!(b, Value::TimestampTz(_));
    let place = |value: &Value| -> Result<i128> {
        let (local, finite) = match value {
            Value::TimestampTz(at) => return Ok(at.0.into()),
            Value::Timestamp(at) => (at.0.into(), at.is_finite()),
            _ => value.as_date().map(|date| (date.midnight(), date.is_finite()))?,
        };
        let east = if zoned && finite { zone.offset_for(local) } else { 0 };
        Ok(if finite { (local - micros(east)).min(Timestamp::END.into()) } else { local })
    };
    Ok(place(a)?.cmp(&place(b)?))
}

fn overlaps(a: &Args) -> Result<Value> {
    // A period's known end comes first. Its other end is later, or NULL.
    let period = |start: &Value, end: &Value| -> Result<(Value, Value)> {
        let end = match end {
            Value::Interval(_) if start.is_null() => Value::Null,
            Value::Interval(span) => plus(start, *span, &a.cx.time_zone)?,
            _ => end.clone(),
        };
        Ok(if *start <= end { (start.clone(), end) } else { (end, start.clone()) })
    };
    let (one, other) = (period(&a[0], &a[1])?, period(&a[2], &a[3])?);
    let (early, late) = if one.0 <= other.0 { (one, other) } else { (other, one) };
    Ok(if late.0.is_null() || early.1.is_null() {
        Value::Null
    } else if early.0 != late.0 && late.0 < early.1 {
        true.into()
    } else if late.1.is_null() {
        Value::Null
    } else {
        (early.0 == late.0).into()
    })
}

/// Whether a value is on the given side of `base` plus or minus an offset.
fn in_range(a: &Args) -> Result<Value> {
    let (offset, subtract, less) = (a[2].as_interval()?, a.bool(3)?, a.bool(4)?);
    for date in a.values.iter().flat_map(Value::as_date) {
        date.to_timestamp()?;
    }
    let is_time = matches!(a[0], Value::Time(_) | Value::TimeTz(_));
    if if is_time { offset.micros < 0 } else { offset < Interval::default() } {
        return Err(Error::new("22013", "invalid preceding or following size in window function"));
    }
    // A time does not wrap around midnight here.
    let reach = i128::from(offset.micros) * if subtract { -1 } else { 1 };
    let order = match (&a[0], &a[1]) {
        (Value::Time(value), Value::Time(base)) => i128::from(value.0 - base.0).cmp(&reach),
        (Value::TimeTz(value), Value::TimeTz(base)) => {
            i128::from(value.utc() - base.utc()).cmp(&reach).then(value.zone.cmp(&base.zone))
        }
        (value, base) => {
            match plus(base, if subtract { offset.negated()? } else { offset }, &a.cx.time_zone) {
                // Infinity less infinity bounds nothing.
                Err(_) if !offset.is_finite() => Ordering::Equal,
                Ok(bound @ Value::Interval(_)) => value.cmp(&bound),
                bound => compare_moments(value, &bound?, &a.cx.time_zone)?,
            }
        }
    };
    Ok(if less { order.is_le() } else { order.is_ge() }.into())
}
