//! Casts and `AT TIME ZONE`.

use super::zone_at;
use crate::datetime::convert::shifted;
use crate::datetime::zone::Zone;
use crate::datetime::{DAY, Date, Interval, Time, Timestamp, TimestampTz};
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("date(timestamp)", |a| Ok(a[0].as_timestamp()?.date().into()));
    r.scalar("date(timestamptz)", |a| {
        let date = a[0].as_timestamptz()?.wall(&a.cx.time_zone).0.date();
        Ok(if date.is_finite() { Date::checked(date.0.into())? } else { date }.into())
    });
    r.scalar("time(timestamp)", |a| Ok(a[0].as_timestamp()?.time().into()));
    r.scalar("time(timestamptz)", |a| {
        Ok(a[0].as_timestamptz()?.wall(&a.cx.time_zone).0.time().into())
    });
    r.scalar("time(timetz)", |a| Ok(Time(a[0].as_timetz()?.micros).into()));
    r.scalar("time(interval)", |a| match a[0].as_interval()? {
        span if span.is_finite() => Ok(Time(span.micros.rem_euclid(DAY)).into()),
        _ => Err(Error::new("22008", "cannot convert infinite interval to time")),
    });
    r.scalar("timetz(time)", |a| {
        Ok(a[0].as_time()?.in_zone(&a.cx.time_zone, a.cx.transaction_start).into())
    });
    r.scalar("timetz(timestamptz)", |a| Ok(a[0].as_timestamptz()?.time(&a.cx.time_zone).into()));
    r.scalar("interval(time)", |a| Ok(Interval::of_micros(a[0].as_time()?.0).into()));
    r.scalar("timestamp(date)", |a| Ok(a[0].as_date()?.to_timestamp()?.into()));
    r.scalar("timestamp(timestamptz)", |a| {
        Ok(a[0].as_timestamptz()?.local(&a.cx.time_zone)?.into())
    });
    r.scalar("timestamptz(date)", |a| {
        Ok(a[0].as_date()?.to_timestamp()?.in_zone(&a.cx.time_zone)?.into())
    });
    r.scalar("timestamptz(timestamp)", |a| {
        Ok(a[0].as_timestamp()?.in_zone(&a.cx.time_zone)?.into())
    });

    r.scalar("timestamp(date,time) datetime_pl", |a| Ok(on_date(&a[0], &a[1])?.into()));
    r.scalar("timedate_pl", |a| Ok(on_date(&a[1], &a[0])?.into()));
    r.scalar("timestamptz(date,time)", |a| {
        Ok(on_date(&a[0], &a[1])?.in_zone(&a.cx.time_zone)?.into())
    });
    r.scalar("timestamptz(date,timetz) datetimetz_pl", |a| zoned_on_date(&a[0], &a[1]));
    r.scalar("timetzdate_pl", |a| zoned_on_date(&a[1], &a[0]));

    r.scalar("timezone", |a| match a.has(1) {
        true if super::fields::infinite(&a[1]).is_some() => {
            at_time_zone(&a[1], &Zone::Offset(0), a)
        }
        true => at_time_zone(&a[1], &zone_at(a, 0)?, a),
        false => at_time_zone(&a[0], &Zone::Named(a.cx.time_zone.clone()), a),
    });
}

fn on_date(date: &Value, time: &Value) -> Result<Timestamp> {
    date.as_date()?.at(time.as_time()?.0).map(Timestamp)
}

fn zoned_on_date(date: &Value, time: &Value) -> Result<Value> {
    Ok(TimestampTz(date.as_date()?.at(time.as_timetz()?.utc())?).into())
}

fn at_time_zone(value: &Value, zone: &Zone, a: &Args) -> Result<Value> {
    Ok(match *value {
        Value::Timestamp(Timestamp(at)) => {
            TimestampTz(shifted(at, || -zone.offset_for(at.into()))?).into()
        }
        Value::TimestampTz(TimestampTz(at)) => {
            Timestamp(shifted(at, || zone.offset_at(at))?).into()
        }
        _ => value.as_timetz()?.at_offset(zone.offset_at(a.cx.transaction_start.0)).into(),
    })
}
