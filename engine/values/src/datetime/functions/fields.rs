//! `extract`, `date_part`, `date_trunc` and `isfinite`.

use super::{micros_of, stamp, zone_for};
use crate::datetime::calendar::{Clock, Day, join, split};
use crate::datetime::units::Unit;
use crate::datetime::zone::micros;
use crate::datetime::{
    DAY, Interval, JULIAN_EPOCH, SECOND, TimeZone, TimestampTz, UNIX_EPOCH, is_finite, moment,
};
use crate::error::{Error, Result};
use crate::numeric::Numeric;
use crate::registry::{Args, Registry};
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("extract", |a| {
        Ok(match field(a, &a[1])? {
            Field::Whole(number) => Numeric::from(number).into(),
            Field::Decimal(digits, scale, _) => Numeric::from_parts(digits, scale).into(),
            Field::Julian(day, time) => {
                Numeric::from(time).div(&DAY.into())?.add(&day.into())?.into()
            }
            Field::Infinite(positive) => Numeric::from_f64(infinity(positive)).into(),
            Field::Undefined => Value::Null,
        })
    });
    r.scalar("date_part", |a| {
        let value =
            if let Value::Date(date) = a[1] { date.to_timestamp()?.into() } else { a[1].clone() };
        Ok(match field(a, &value)? {
            Field::Whole(number) => (number as f64).into(),
            Field::Decimal(_, _, float) => float.into(),
            Field::Julian(day, time) => (day as f64 + seconds(time, 1) / 86_400.0).into(),
            Field::Infinite(positive) => infinity(positive).into(),
            Field::Undefined => Value::Null,
        })
    });
    r.scalar("date_trunc", truncate);
    r.scalar("isfinite", |a| Ok(infinite(&a[0]).is_none().into()));
}

enum Field {
    Whole(i64),
    /// Digits and their scale, and the float that `date_part` gives.
    Decimal(i128, u16, f64),
    /// A Julian day, and microseconds of it.
    Julian(i64, i64),
    Infinite(bool),
    /// A field that cycles, of an infinity.
    Undefined,
}

fn infinity(positive: bool) -> f64 {
    if positive { f64::INFINITY } else { f64::NEG_INFINITY }
}

/// Whether an infinite value is the positive one.
pub(super) fn infinite(value: &Value) -> Option<bool> {
    match value {
        Value::Date(date) if !date.is_finite() => Some(date.0 > 0),
        Value::Timestamp(at) if !at.is_finite() => Some(at.0 > 0),
        Value::TimestampTz(at) if !at.is_finite() => Some(at.0 > 0),
        Value::Interval(span) if !span.is_finite() => Some(span.months > 0),
        _ => None,
    }
}

/// In units of which a second has `parts`.
fn seconds(micros: i64, parts: i64) -> f64 {
    (micros / SECOND * parts) as f64 + (micros % SECOND) as f64 / (SECOND / parts) as f64
}

fn unit(a: &Args) -> Result<Option<Unit>> {
    Ok(Unit::named(&smol_str::StrExt::to_ascii_lowercase_smolstr(a.text(0)?)))
}

fn bad_unit(a: &Args, known: bool) -> Error {
    let name = a.text(0).unwrap_or_default().to_ascii_lowercase();
    let ty = a.ty(1).map_or("this", |ty| ty.base().name());
    match known {
        true => Error::new("0A000", format!("unit \"{name}\" not supported for type {ty}")),
        false => Error::parameter(format!("unit \"{name}\" not recognized for type {ty}")),
    }
}

fn field(a: &Args, value: &Value) -> Result<Field> {
    let unit = unit(a)?.ok_or_else(|| bad_unit(a, false))?;
    if let Some(positive) = infinite(value) {
        let is_span = matches!(value, Value::Interval(_));
        let lacks = match value {
            Value::Date(_) => unit < Unit::Day || (Unit::Zone..=Unit::ZoneMinute).contains(&unit),
            _ => is_span && (Unit::Zone..Unit::Epoch).contains(&unit),
        };
        let grows = (Unit::Year..=Unit::Millennium).contains(&unit)
            || unit >= Unit::IsoYear
            || is_span && matches!(unit, Unit::Hour | Unit::Day);
        return match lacks {
            true => Err(bad_unit(a, true)),
            false => Ok(if grows { Field::Infinite(positive) } else { Field::Undefined }),
        };
    }
    let epoch = |micros: i128| Field::Decimal(micros, 6, micros as f64 / 1e6);
    let found = match (value, unit) {
        (Value::Interval(span), _) => of_interval(*span, unit),
        (Value::Date(date), Unit::Epoch) => {
            Some(Field::Whole(i64::from(date.0) * 86_400 + UNIX_EPOCH))
        }
        (Value::Date(date), _) => of_day(Day::of(date.0.into()), unit),
        (Value::Time(time), Unit::Epoch) => Some(epoch(time.0.into())),
        (Value::Time(time), _) => of_clock(time.0, unit),
        (Value::TimeTz(time), Unit::Epoch) => Some(Field::Decimal(
            time.utc().into(),
            6,
            time.micros as f64 / 1e6 + f64::from(time.zone),
        )),
        (Value::TimeTz(time), _) => {
            of_clock(time.micros, unit).or_else(|| of_offset(-time.zone, unit))
        }
        (_, Unit::Epoch) => {
            Some(epoch(i128::from(micros_of(value)?) + i128::from(UNIX_EPOCH * SECOND)))
        }
        (Value::TimestampTz(at), _) => {
            let (wall, east) = at.wall(&a.cx.time_zone);
            of_timestamp(wall.0, unit).or_else(|| of_offset(east, unit))
        }
        _ => of_timestamp(micros_of(value)?, unit),
    };
    found.ok_or_else(|| bad_unit(a, true))
}

fn of_timestamp(at: i64, unit: Unit) -> Option<Field> {
    let (day, time) = (at.div_euclid(DAY), at.rem_euclid(DAY));
    match unit {
        Unit::Julian => Some(Field::Julian(day + JULIAN_EPOCH, time)),
        _ => of_clock(time, unit).or_else(|| of_day(Day::of(day), unit)),
    }
}

fn of_clock(micros: i64, unit: Unit) -> Option<Field> {
    let (clock, in_minute) = (Clock::of(micros), micros % (60 * SECOND));
    Some(match unit {
        Unit::Microsecond => Field::Whole(in_minute),
        Unit::Millisecond => Field::Decimal(in_minute.into(), 3, seconds(in_minute, 1000)),
        Unit::Second => Field::Decimal(in_minute.into(), 6, seconds(in_minute, 1)),
        Unit::Minute => Field::Whole(clock.minute),
        Unit::Hour => Field::Whole(clock.hour),
        _ => return None,
    })
}

fn of_offset(east: i32, unit: Unit) -> Option<Field> {
    Some(Field::Whole(i64::from(match unit {
        Unit::Zone => east,
        Unit::ZoneHour => east / 3600,
        Unit::ZoneMinute => east / 60 % 60,
        _ => return None,
    })))
}

fn of_day(day: Day, unit: Unit) -> Option<Field> {
    // No year, century or millennium has the number zero.
    let counted = |year: i64, length: i64| (year - 1).div_euclid(length) + i64::from(year > 0);
    Some(Field::Whole(match unit {
        Unit::Day => day.day,
        Unit::Week => day.iso_week().1,
        Unit::Month => day.month,
        Unit::Quarter => (day.month + 2) / 3,
        Unit::Year => counted(day.year, 1),
        Unit::Decade => day.year.div_euclid(10),
        Unit::Century => counted(day.year, 100),
        Unit::Millennium => counted(day.year, 1000),
        Unit::Weekday => day.weekday(),
        Unit::IsoWeekday => day.iso_weekday(),
        Unit::DayOfYear => day.of_year(),
        Unit::IsoYear => counted(day.iso_week().0, 1),
        Unit::Julian => day.number() + JULIAN_EPOCH,
        _ => return None,
    }))
}

fn of_interval(span: Interval, unit: Unit) -> Option<Field> {
    let (months, days) = (i64::from(span.months), i64::from(span.days));
    Some(Field::Whole(match unit {
        Unit::Day => days,
        Unit::Week => days / 7,
        Unit::Month => months % 12,
        Unit::Quarter => months % 12 / 3 + if months < 0 { -1 } else { 1 },
        Unit::Epoch => {
            // A year has 365.25 days here.
            let parts = [months / 12 * 31_557_600, months % 12 * 30 * 86_400, days * 86_400];
            let exact = i128::from(parts.iter().sum::<i64>()) * i128::from(SECOND)
                + i128::from(span.micros);
            let float = parts.iter().fold(span.micros as f64 / 1e6, |sum, part| sum + *part as f64);
            return Some(Field::Decimal(exact, 6, float));
        }
        _ => match unit.months() {
            Some(length) => months / length,
            None => return of_clock(span.micros, unit),
        },
    }))
}

fn truncate(a: &Args) -> Result<Value> {
    let zone = zone_for(&a[1], a, 2)?;
    let unit =
        unit(a)?.filter(|unit| *unit <= Unit::ZoneMinute).ok_or_else(|| bad_unit(a, false))?;
    match &a[1] {
        Value::Interval(span) => {
            let truncated = span.truncated(unit).ok_or_else(|| bad_unit(a, true))?;
            Ok(if span.is_finite() { truncated } else { *span }.into())
        }
        _ if unit > Unit::Millennium => Err(bad_unit(a, true)),
        value => Ok(stamp(start_of(micros_of(value)?, unit, zone.as_ref())?, value)),
    }
}

/// Within a day the offset from UTC stays, so that an hour that is repeated stays two hours.
fn start_of(at: i64, unit: Unit, zone: Option<&TimeZone>) -> Result<i64> {
    if !is_finite(at) {
        return Ok(at);
    }
    let wall = zone.map_or(at, |zone| TimestampTz(at).wall(zone).0.0);
    if let Some(length) = unit.length().filter(|_| unit < Unit::Day) {
        return moment((at - wall.rem_euclid(length)).into());
    }
    let day = split(wall).0;
    let first_year = |length: i64| Day::first_of(day.year - (day.year - 1).rem_euclid(length));
    let start = match unit {
        Unit::Day => day,
        Unit::Week => Day::of(day.number() + 1 - day.iso_weekday()),
        Unit::Month => Day { day: 1, ..day },
        Unit::Quarter => Day { month: day.month - (day.month - 1) % 3, day: 1, ..day },
        Unit::Year => first_year(1),
        Unit::Decade => Day::first_of(day.year - day.year.rem_euclid(10)),
        Unit::Century => first_year(100),
        _ => first_year(1000),
    };
    let local = join(start.number(), 0);
    moment(local - zone.map_or(0, |zone| micros(zone.offset_for(local))))
}
