//! Values made from their fields.

use crate::datetime::calendar::{Clock, Day, join};
use crate::datetime::zone::{Zone, micros};
use crate::datetime::{
    Date, Interval, Time, Timestamp, TimestampTz, UNIX_EPOCH, input, moment, out_of_range,
};
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("make_date", |a| Ok(Date::checked(day(a)?)?.into()));
    r.scalar("make_time", |a| Ok(Time(time(a, 0)?).into()));
    r.scalar("make_timestamp", |a| Ok(Timestamp(local(a)?).into()));
    r.scalar("make_timestamptz", |a| {
        let local = i128::from(local(a)?);
        let zone =
            if a.has(6) { zone(a.text(6)?, a)? } else { Zone::Named(a.cx.time_zone.clone()) };
        Ok(TimestampTz(moment(local - micros(zone.offset_for(local)))?).into())
    });
    r.scalar("make_interval", |a| {
        let int = |index| a.int(index).map(i128::from);
        let (months, days) = (int(0)? * 12 + int(1)?, int(2)? * 7 + int(3)?);
        Interval::checked([int(0)? * 12, int(2)? * 7, 0])
            .and(Interval::checked([months, days, 0]))?;
        let seconds = (a.float(6)? * 1e6).round_ties_even();
        if seconds.is_infinite() && a.float(6)?.is_finite() {
            return Err(Error::new("22003", "value out of range: overflow"));
        } else if seconds.is_nan() || seconds.abs() > 1e19 {
            return Err(out_of_range("interval"));
        }
        let time = Clock { hour: a.int(4)?, minute: a.int(5)?, ..Clock::default() }.micros();
        Ok(Interval::checked([months, days, time + seconds as i128])?.into())
    });
    r.defaults("make_interval", || [vec![Value::Int(0); 6], vec![Value::Float(0.0)]].concat());
    r.scalar("to_timestamp(float8)", |a| {
        let micros = ((a.float(0)? - UNIX_EPOCH as f64) * 1e6).round_ties_even();
        match a.float(0)? {
            seconds if seconds.is_nan() => Err(Error::new("22008", "timestamp cannot be NaN")),
            seconds if seconds.is_infinite() => Ok(TimestampTz(seconds as i64).into()),
            _ => Ok(TimestampTz(moment(micros as i128)?).into()),
        }
    });
}

/// A negative year is BC.
fn day(a: &Args) -> Result<i64> {
    let (year, month, day) = (a.int(0)?, a.int(1)?, a.int(2)?);
    match (Day { year: year + i64::from(year < 0), month, day }) {
        found if year != 0 && found.exists() => Ok(found.number()),
        _ => Err(Error::new(
            "22008",
            format!("date field value out of range: {year}-{month:02}-{day:02}"),
        )),
    }
}

fn time(a: &Args, first: usize) -> Result<i64> {
    let (hour, minute, seconds) = (a.int(first)?, a.int(first + 1)?, a.float(first + 2)?);
    let micros = (seconds * 1e6).round_ties_even();
    match (Clock { hour, minute, ..Clock::of(micros as i64) }, micros) {
        (clock, 0.0..6e7) if clock.is_time_of_day() => Ok(clock.micros() as i64),
        (clock, 6e7) if (Clock { second: 60, ..clock }).is_time_of_day() => {
            Ok(clock.micros() as i64 + micros as i64)
        }
        _ => Err(Error::new(
            "22008",
            format!("time field value out of range: {hour}:{minute:02}:{seconds:02}"),
        )),
    }
}

fn local(a: &Args) -> Result<i64> {
    moment(join(day(a)?, time(a, 3)?))
}

/// Here an offset counts to the east, as it does in a timestamp.
fn zone(name: &str, a: &Args) -> Result<Zone> {
    let sign = match name.bytes().next() {
        Some(b'+') => 1,
        Some(b'-') => -1,
        Some(b'0'..=b'9') => {
            let message = format!("invalid input syntax for type numeric time zone: \"{name}\"");
            return Err(Error::parameter(message)
                .with_hint("Numeric time zones must have \"-\" or \"+\" as first character."));
        }
        _ => return Zone::find(name, &a.cx.time_zone),
    };
    match input::offset(sign, &name[1..]) {
        Ok(east) => Ok(Zone::Offset(east)),
        Err(input::Fault::Syntax) => Zone::find(name, &a.cx.time_zone),
        Err(_) => Err(Error::parameter(format!("numeric time zone \"{name}\" out of range"))),
    }
}
