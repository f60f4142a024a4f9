//! Dates and times as items of a path.

use std::cmp::Ordering;

use super::methods::{builtin, integers};
use super::run::{Search, Stop, mismatch};
use crate::context::Context;
use crate::datetime::{Time, TimeZone, iso_8601};
use crate::error::{Error, Result};
use crate::json::binary::Jsonb;
use crate::value::Value;

#[derive(Clone)]
pub(in crate::json) struct Moment {
    value: Value,
    /// A timestamp is shown with the offset that it was written with.
    zone: TimeZone,
}

/// For each type: its method, its name in `pg_type`, and what `.type()` calls it.
const TYPES: [[&str; 3]; 5] = [
    ["date", "date", "date"],
    ["timestamp", "timestamp", "timestamp without time zone"],
    ["timestamp_tz", "timestamptz", "timestamp with time zone"],
    ["time", "time", "time without time zone"],
    ["time_tz", "timetz", "time with time zone"],
];

fn rank(value: &Value) -> Option<usize> {
    Some(match value {
        Value::Date(_) => 0,
        Value::Timestamp(_) => 1,
        Value::TimestampTz(_) => 2,
        Value::Time(_) => 3,
        Value::TimeTz(_) => 4,
        _ => return None,
    })
}

impl Moment {
    pub(super) fn new(value: &Value) -> Option<Moment> {
        rank(value).map(|_| Moment { value: value.clone(), zone: TimeZone::default() })
    }

    fn names(&self) -> [&'static str; 3] {
        TYPES[rank(&self.value).unwrap_or(0)]
    }

    pub(super) fn type_name(&self) -> &'static str {
        self.names()[2]
    }

    pub(super) fn text(&self) -> String {
        iso_8601(&self.value, &self.zone).unwrap_or_default()
    }

    pub(super) fn sql_text(&self, cx: &Context) -> Result<String> {
        builtin(self.names()[1])?.to_text(&self.value, cx)
    }

    /// `None` where there is no such cast.
    fn cast(&self, to: &str, search: &Search) -> Result<Option<Value>> {
        let (from, zone) = (self.names()[1], &search.cx.time_zone);
        let cast = match (&self.value, to) {
            _ if from == to => self.value.clone(),
            (Value::Date(date), "timestamp") => date.to_timestamp()?.into(),
            (Value::Date(date), "timestamptz") => date.to_timestamp()?.in_zone(zone)?.into(),
            (Value::Timestamp(at), "date") => at.date().into(),
            (Value::Timestamp(at), "time") => at.time().into(),
            (Value::Timestamp(at), "timestamptz") => at.in_zone(zone)?.into(),
            (Value::TimestampTz(at), "date") => at.local(zone)?.date().into(),
            (Value::TimestampTz(at), "time") => at.local(zone)?.time().into(),
            (Value::TimestampTz(at), "timetz") => at.time(zone).into(),
            (Value::TimestampTz(at), "timestamp") => at.local(zone)?.into(),
            (Value::Time(time), "timetz") => time.in_zone(zone, search.cx.transaction_start).into(),
            (Value::TimeTz(time), "time") => Time(time.micros).into(),
            _ => return Ok(None),
        };
        if from.ends_with("tz") != to.ends_with("tz") && !search.zoned {
            return Err(Error::new(
                "0A000",
                format!("cannot convert value from {from} to {to} without time zone usage"),
            )
            .with_hint("Use *_tz() function for time zone support."));
        }
        Ok(Some(cast))
    }
}

/// `None` between a time and a date or a timestamp.
pub(super) fn compare(a: &Moment, b: &Moment, search: &Search) -> Result<Option<Ordering>, Stop> {
    if (rank(&a.value) < Some(3)) != (rank(&b.value) < Some(3)) {
        return Ok(None);
    }
    let common = if rank(&a.value) > rank(&b.value) { a } else { b }.names()[1];
    let cast = |moment: &Moment| moment.cast(common, search).map_err(Stop::Failure);
    Ok(cast(a)?.zip(cast(b)?).map(|(a, b)| a.cmp(&b)))
}

/// The type whose ISO 8601 form `text` has.
fn recognize(text: &str) -> Option<&'static str> {
    let mut outline = text.trim_ascii().replace(|c: char| c.is_ascii_digit(), "0");
    while outline.contains("00") {
        outline = outline.replace("00", "0");
    }
    if outline == "0-0-0" {
        return Some("date");
    }
    let time = outline.strip_prefix("0-0-0T").or_else(|| outline.strip_prefix("0-0-0 "));
    let rest = time.unwrap_or(&outline).strip_prefix("0:0:0")?;
    let zoned = match rest.strip_prefix(".0").unwrap_or(rest).trim_ascii_start() {
        "" => false,
        "+0" | "-0" | "+0:0" | "-0:0" => true,
        zone => zone.bytes().all(|byte| byte.is_ascii_alphabetic()).then_some(true)?,
    };
    Some(TYPES[if time.is_some() { 1 } else { 3 } + usize::from(zoned)][1])
}

/// `.datetime()`, or a method that asks for one type.
pub(super) fn read(
    method: &str,
    args: &[Jsonb],
    text: &str,
    search: &Search,
) -> Result<Moment, Stop> {
    if method == "datetime" && !args.is_empty() {
        return Err(Stop::Failure(Error::unsupported("a template in .datetime()")));
    }
    let unknown = || mismatch("22031", format!("{method} format is not recognized: \"{text}\""));
    let parse = |ty| builtin(ty).and_then(|ty| ty.parse(text, search.cx)).ok();
    let value = recognize(text).and_then(parse).ok_or_else(unknown)?;
    let written = match (parse("timestamptz"), parse("timestamp")) {
        (Some(Value::TimestampTz(at)), Some(Value::Timestamp(local))) => {
            TimeZone::fixed((local.0 - at.0) / 1_000_000)
        }
        _ => None,
    };
    let mut moment = Moment { value, zone: written.unwrap_or_default() };
    if let Some([_, ty, _]) = TYPES.into_iter().find(|names| names[0] == method) {
        let cast = moment.cast(ty, search).map_err(Stop::Failure)?.ok_or_else(unknown)?;
        let precision = integers(args).ok_or_else(unknown)?;
        moment.value = builtin(ty)
            .and_then(|ty| ty.with_modifier(&precision).coerce(cast, true))
            .map_err(Stop::Mismatch)?;
    }
    Ok(moment)
}
