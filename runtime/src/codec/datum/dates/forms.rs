//! The stored forms of a count of nanoseconds: text, Unix seconds and Julian days.

use std::fmt::{self, Display};

use crate::codec::datum::calendar::{
    DAY, Day, Fraction, Moment, SECOND, Span, parse_moment, parse_span,
};
use crate::codec::datum::{Datum, Misfit, Output};
use crate::error::BoxError;

const JULIAN_DAY_OF_1970: f64 = 2_440_587.5;
const MILLISECOND: i128 = SECOND / 1000;
const MICROSECOND: i128 = MILLISECOND / 1000;

/// The crate that a type is from, which decides its text.
#[derive(Clone, Copy)]
pub(super) enum Style {
    Chrono,
    Time,
    Jiff,
}

impl Style {
    fn fraction(self) -> Fraction {
        match self {
            Style::Chrono => Fraction::Threes,
            Style::Time => Fraction::AtLeastOne,
            Style::Jiff => Fraction::Shortest,
        }
    }
}

/// A date, time or duration. Its offset is in seconds east of UTC, and an instant's count is in UTC.
pub(super) trait Counted: Sized {
    const STYLE: Style;

    fn count(&self) -> (i128, i32);
    fn from_count(count: i128, offset: i32) -> Option<Self>;
}

fn made<T: Counted>(count: i128, offset: i32) -> Result<T, Misfit> {
    T::from_count(count, offset).ok_or(Misfit::OUT_OF_RANGE)
}

/// Only SQLite has dates that are numbers.
pub(super) fn not_a_number(datum: Datum<'_>) -> Result<Datum<'_>, Misfit> {
    match datum {
        Datum::Integer(_) | Datum::Real(_) => Err(Misfit::Kind("a date")),
        _ => Ok(datum),
    }
}

/// The count in UTC, and the offset.
fn moment(datum: Datum<'_>) -> Result<(i128, i32), Misfit> {
    let in_range = |count: i128, reason| {
        Day::from_count(count.div_euclid(DAY)).map(|_| (count, 0)).ok_or(Misfit::Value(reason))
    };
    let (Moment { day, time }, offset) = match datum {
        Datum::Moment(moment) => (moment, 0),
        Datum::Text(text) => parse_moment(text)
            .ok_or(Misfit::Value("is not a date such as 2025-03-01 or 2025-03-01 12:30:00"))?,
        Datum::Integer(seconds) => {
            let reason = "as seconds since 1970 is not in the years 0 to 9999";
            return in_range(i128::from(seconds) * SECOND, reason);
        }
        // SQLite, too, rounds a Julian day to milliseconds.
        Datum::Real(days) => {
            let milliseconds = ((days - JULIAN_DAY_OF_1970) * 86_400_000.0).round() as i64;
            let reason = "as a Julian day is not in the years 0 to 9999";
            return in_range(i128::from(milliseconds) * MILLISECOND, reason);
        }
        _ => return Err(Misfit::Kind("a date")),
    };
    let days = day.count().ok_or(Misfit::Value("is not in the calendar"))?;
    Ok((days * DAY + i128::from(time.unwrap_or_default().0) - i128::from(offset) * SECOND, offset))
}

pub(super) fn instant<T: Counted>(datum: Datum<'_>) -> Result<T, Misfit> {
    moment(datum).and_then(|(count, offset)| made(count, offset))
}

pub(super) fn local<T: Counted>(datum: Datum<'_>) -> Result<T, Misfit> {
    match moment(datum)? {
        (count, 0) => made(count, 0),
        _ => Err(Misfit::Value("has an offset: read it as `rowproof::types::Timestamptz`")),
    }
}

pub(super) fn date<T: Counted>(datum: Datum<'_>) -> Result<T, Misfit> {
    match moment(datum)? {
        (count, 0) if count % DAY == 0 => made(count, 0),
        _ => Err(Misfit::Value("has a time of day or an offset, and the Rust type is a date")),
    }
}

fn span(datum: Datum<'_>) -> Result<i128, Misfit> {
    let span = match datum {
        Datum::Span(span) => span,
        Datum::Text(text) => {
            parse_span(text).ok_or(Misfit::Value("is not a time such as 12:30:00"))?
        }
        _ => return Err(Misfit::Kind("a time")),
    };
    Ok(span.0.into())
}

pub(super) fn duration<T: Counted>(datum: Datum<'_>) -> Result<T, Misfit> {
    made(span(datum)?, 0)
}

pub(super) fn time_of_day<T: Counted>(datum: Datum<'_>) -> Result<T, Misfit> {
    match (span(datum)?, datum) {
        (count @ 0..DAY, _) => made(count, 0),
        (_, Datum::Span(_)) => Err(Misfit::Value("is not a time of day: read it as a duration")),
        _ => Err(Misfit::Value("is not a time of day")),
    }
}

fn split(count: i128) -> Result<(Day, Span), BoxError> {
    let day = Day::from_count(count.div_euclid(DAY)).ok_or("is not in the years 0 to 9999")?;
    Ok((day, Span(count.rem_euclid(DAY) as i64)))
}

pub(super) fn date_text(date: &impl Counted, out: Output<'_>) -> Result<(), BoxError> {
    out.text(split(date.count().0)?.0)
}

pub(super) fn time_text<T: Counted>(time: &T, out: Output<'_>) -> Result<(), BoxError> {
    match time.count().0 {
        count @ 0..DAY => out.text(Span(count as i64).with(T::STYLE.fraction())),
        _ => Err("is a leap second, which SQLite cannot read".into()),
    }
}

pub(super) fn local_text<T: Counted>(time: &T, out: Output<'_>) -> Result<(), BoxError> {
    let (day, time) = split(time.count().0)?;
    let separator = if matches!(T::STYLE, Style::Jiff) { 'T' } else { ' ' };
    out.text(format_args!("{day}{separator}{}", time.with(T::STYLE.fraction())))
}

pub(super) fn instant_text<T: Counted>(time: &T, out: Output<'_>) -> Result<(), BoxError> {
    let (count, offset) = time.count();
    // The text has no room for the seconds of an offset, so such an instant is written in UTC.
    let offset = if offset % 60 == 0 { offset } else { 0 };
    let (day, time) = split(count + i128::from(offset) * SECOND)?;
    let text = |separator: char, fraction, has_z: bool| {
        fmt::from_fn(move |f| {
            write!(f, "{day}{separator}{}", time.with(fraction))?;
            let (sign, minutes) = (if offset < 0 { '-' } else { '+' }, offset.abs() / 60);
            match has_z && offset == 0 {
                true => 'Z'.fmt(f),
                false => write!(f, "{sign}{:02}:{:02}", minutes / 60, minutes % 60),
            }
        })
    };
    let (spaced, shortest) =
        (text(' ', T::STYLE.fraction(), false), text('T', Fraction::Shortest, true));
    match T::STYLE {
        Style::Chrono => out.text_by_habit(spaced, text('T', Fraction::Threes, false)),
        Style::Time => out.text_by_habit(spaced, shortest),
        Style::Jiff => out.text(shortest),
    }
}

pub(super) fn unix_seconds(time: &impl Counted, out: Output<'_>) -> Result<(), BoxError> {
    let count = time.count().0;
    split(count)?;
    out.integer(count.div_euclid(SECOND) as i64)
}

/// Computed as `julianday` does, so that the two are equal.
pub(super) fn julian_day(time: &impl Counted, out: Output<'_>) -> Result<(), BoxError> {
    let count = time.count().0;
    split(count)?;
    let milliseconds = count.div_euclid(MILLISECOND) as f64 + JULIAN_DAY_OF_1970 * 86_400_000.0;
    out.real(milliseconds / 86_400_000.0)
}

/// MySQL would round what is finer than a microsecond, perhaps into the next day.
pub(super) fn mysql_moment(time: &impl Counted, out: Output<'_>) -> Result<(), BoxError> {
    let (day, time) = split(time.count().0.div_euclid(MICROSECOND) * MICROSECOND)?;
    out.text(Moment { day, time: Some(time) })
}

pub(super) fn mysql_time(time: &impl Counted, out: Output<'_>) -> Result<(), BoxError> {
    const LIMIT: i128 = 839 * 3600 * SECOND;
    match time.count().0 / MICROSECOND * MICROSECOND {
        count if count.abs() < LIMIT => out.text(Span(count as i64)),
        _ => Err("is longer than the 838 hours that a `time` holds".into()),
    }
}
