//! Reads dates, times and intervals, in the forms that PostgreSQL takes with `DateStyle` `ISO, MDY`.
//!
//! `tokens` cuts the text into words and numbers. `point` gives each a meaning from its shape and
//! from what came before it; `span` does the same for intervals, from the right.

mod point;
mod span;
mod tokens;

use self::point::{Point, Reading};
pub(super) use self::tokens::offset;
use super::calendar::{Day, join};
use super::zone::{self, Zone};
use super::{Date, Interval, TimeTz, moment};
use crate::context::Context;
use crate::error::{Error, Result};

/// Why a text is no value.
#[derive(Debug)]
pub(super) enum Fault {
    Syntax,
    Field,
    Offset,
    Other(Error),
}

type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub(super) fn error(self, text: &str, type_name: &str) -> Error {
        let (code, problem) = match self {
            Fault::Syntax => ("22007", format!("invalid input syntax for type {type_name}")),
            Fault::Field if type_name == "interval" => {
                ("22015", "interval field value out of range".into())
            }
            Fault::Field => ("22008", "date/time field value out of range".into()),
            Fault::Offset => ("22009", "time zone displacement out of range".into()),
            Fault::Other(error) => return error,
        };
        Error::new(code, format!("{problem}: \"{text}\""))
    }
}

pub(super) fn beyond(type_name: &str, text: &str) -> Error {
    Error::new("22008", format!("{type_name} out of range: \"{text}\""))
}

pub(super) fn date(text: &str, cx: &Context) -> Result<Date> {
    match point::read(text, false, cx).map_err(|fault| fault.error(text, "date"))? {
        Reading::Infinity(positive) => Ok(Date(if positive { i32::MAX } else { i32::MIN })),
        Reading::Point(point) => {
            Date::checked(point.day.map_or(0, Day::number)).map_err(|_| beyond("date", text))
        }
    }
}

/// Unless it is `zoned`, a zone in the text is checked and left out.
pub(super) fn timestamp(text: &str, zoned: bool, cx: &Context) -> Result<i64> {
    let name = if zoned { "timestamp with time zone" } else { "timestamp" };
    let point = match point::read(text, false, cx).map_err(|fault| fault.error(text, name))? {
        Reading::Infinity(positive) => return Ok(if positive { i64::MAX } else { i64::MIN }),
        Reading::Point(point) => point,
    };
    let local = join(point.day.map_or(0, Day::number), point.micros);
    let east = if zoned { point.offset_for(local, cx) } else { 0 };
    moment(local - zone::micros(east)).map_err(|_| beyond("timestamp", text))
}

pub(super) fn time(text: &str, type_name: &str, cx: &Context) -> Result<TimeTz> {
    let point = match point::read(text, true, cx).map_err(|fault| fault.error(text, type_name))? {
        Reading::Point(point) => point,
        Reading::Infinity(_) => return Err(Fault::Syntax.error(text, type_name)),
    };
    if point.day.is_none()
        && matches!(&point.zone, Some(Zone::Named(zone)) if zone.constant().is_none())
    {
        return Err(Fault::Syntax.error(text, type_name));
    }
    let today = || cx.transaction_start.wall(&cx.time_zone).0.date().0.into();
    let local = join(point.day.map_or_else(today, Day::number), point.micros);
    Ok(TimeTz { micros: point.micros, zone: -point.offset_for(local, cx) })
}

/// `fields` is the mask of a type such as `interval day to hour`, which says what a bare number is.
pub(super) fn interval(text: &str, fields: Option<i32>) -> Result<Interval> {
    let read = match span::read(text, fields) {
        Err(Fault::Syntax) => span::read_iso_8601(text),
        read => read,
    };
    read.map_err(|fault| fault.error(text, "interval"))
}

impl Point {
    fn offset_for(&self, local: i128, cx: &Context) -> i32 {
        self.zone
            .as_ref()
            .map_or_else(|| cx.time_zone.offset_for(local), |zone| zone.offset_for(local))
    }
}
