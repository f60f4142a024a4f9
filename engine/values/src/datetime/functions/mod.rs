//! The functions, operators and casts on dates and times, by their names in `pg_proc`.

mod casts;
mod compare;
mod construct;
mod fields;
mod operators;

use std::sync::Arc;

use super::zone::Zone;
use super::{Interval, SECOND, TimeZone, TimestampTz, template};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    r.scalar("now transaction_timestamp current_timestamp", |a| Ok(a.cx.transaction_start.into()));
    r.scalar("localtimestamp", |a| Ok(a.cx.transaction_start.local(&a.cx.time_zone)?.into()));
    r.scalar("current_date", |a| Ok(a.cx.transaction_start.local(&a.cx.time_zone)?.date().into()));
    r.scalar("localtime", |a| Ok(a.cx.transaction_start.local(&a.cx.time_zone)?.time().into()));
    r.scalar("current_time", |a| Ok(a.cx.transaction_start.time(&a.cx.time_zone).into()));
    r.scalar("statement_timestamp", |a| Ok(a.cx.statement_start.into()));
    r.scalar("clock_timestamp", |_| Ok(Context::clock().into()));
    r.scalar("timeofday", |a| {
        let pattern = template::Template::new("Dy Mon DD HH24:MI:SS.US YYYY TZ");
        pattern.write(&Context::clock().into(), &a.cx.time_zone)
    });
    r.scalar("to_char(timestamp,text) to_char(timestamptz,text) to_char(interval,text)", |a| {
        pattern(a)?.write(&a[0], &a.cx.time_zone)
    });
    r.scalar("to_date", |a| Ok(pattern(a)?.read_date(a.text(0)?, a.cx)?.into()));
    r.scalar("to_timestamp(text,text)", |a| {
        Ok(pattern(a)?.read_timestamp(a.text(0)?, a.cx)?.into())
    });
    for register in [
        casts::register,
        compare::register,
        construct::register,
        fields::register,
        operators::register,
    ] {
        register(r);
    }
}

fn pattern(a: &Args) -> Result<Arc<template::Template>> {
    let text = a.text(1)?;
    a.call.memo(text, || Ok(template::Template::new(text)))
}

/// The zone that an argument names, by a text or by an interval east of UTC.
fn zone_at(a: &Args, index: usize) -> Result<Zone> {
    let Value::Interval(span) = &a[index] else {
        // An abbreviation's meaning depends on the session's zone.
        let (name, session) = (a.text(index)?, &a.cx.time_zone);
        let found =
            a.call.memo(&[name, "\0", session.name()].concat(), || Zone::find(name, session))?;
        return Ok(Zone::clone(&found));
    };
    match *span {
        Interval { months: 0, days: 0, micros } if (micros / SECOND).abs() < i32::MAX.into() => {
            Ok(Zone::Offset((micros / SECOND) as i32))
        }
        _ => Err(Error::parameter(
            "interval time zone must be finite, and must not include months or days",
        )),
    }
}

/// The zone in which to compute with the timestamp `value`: none if it has no time zone, else the
/// one that the argument at `index` names, else the session's.
fn zone_for(value: &Value, a: &Args, index: usize) -> Result<Option<TimeZone>> {
    Ok(match value {
        Value::TimestampTz(_) if a.has(index) => Some(zone_at(a, index)?.rules()),
        Value::TimestampTz(_) => Some(a.cx.time_zone.clone()),
        _ => None,
    })
}

/// The microseconds of either kind of timestamp, or of a date's midnight.
#[inline]
fn micros_of(value: &Value) -> Result<i64> {
    match value {
        Value::Timestamp(at) => Ok(at.0),
        Value::TimestampTz(at) => Ok(at.0),
        _ => value.as_date()?.at(0),
    }
}

/// A timestamp that has a time zone if `like` has.
#[inline]
fn stamp(micros: i64, like: &Value) -> Value {
    match like {
        Value::TimestampTz(_) => TimestampTz(micros).into(),
        _ => super::Timestamp(micros).into(),
    }
}
