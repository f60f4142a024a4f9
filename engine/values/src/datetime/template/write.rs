//! `to_char`.

use super::{Case, Field, Item, ROMAN, Template};
use crate::datetime::calendar::{Clock, Day, MONTHS, WEEKDAYS, split};
use crate::datetime::{JULIAN_EPOCH, TimeZone};
use crate::error::{Error, Result};
use crate::value::Value;

/// What is shown: a local time, or an interval with its years, months and days in `day`.
struct Subject<'a> {
    day: Day,
    clock: Clock,
    is_interval: bool,
    /// The zone and the instant, for a timestamp that has them.
    zoned: Option<(&'a TimeZone, i64)>,
}

impl Template {
    /// NULL for an infinity or an empty pattern.
    pub(in crate::datetime) fn write(&self, value: &Value, zone: &TimeZone) -> Result<Value> {
        let ((day, time), zoned) = match *value {
            _ if self.0.is_empty() => return Ok(Value::Null),
            Value::Timestamp(at) if at.is_finite() => (split(at.0), None),
            Value::TimestampTz(at) if at.is_finite() => {
                (split(at.wall(zone).0.0), Some((zone, at.0)))
            }
            Value::Interval(span) if span.is_finite() => {
                let months = i64::from(span.months);
                (
                    (
                        Day { year: months / 12, month: months % 12, day: span.days.into() },
                        span.micros,
                    ),
                    None,
                )
            }
            _ => return Ok(Value::Null),
        };
        let is_interval = matches!(value, Value::Interval(_));
        let subject = Subject { day, clock: Clock::of(time), is_interval, zoned };
        let mut out = String::new();
        for item in &self.0 {
            match item {
                Item::Separator(c) | Item::Literal(c) => out.push(*c),
                Item::Field(field) => match subject.number(field)? {
                    Some(digits) => out.extend([&digits, ordinal(&digits, field.ordinal).as_str()]),
                    None => out.push_str(&subject.words(field)?),
                },
            }
        }
        Ok(out.into())
    }
}

fn ordinal(digits: &str, case: Option<Case>) -> String {
    let suffix = match digits.as_bytes() {
        [.., b'1', _] => "th",
        [.., b'1'] => "st",
        [.., b'2'] => "nd",
        [.., b'3'] => "rd",
        _ => "th",
    };
    case.map(|case| case.apply(suffix)).unwrap_or_default()
}

impl Subject<'_> {
    /// The day, for a field that an interval does not have.
    fn date(&self) -> Result<Day> {
        match self.is_interval {
            true => Err(Error::new("22007", "invalid format specification for an interval value")
                .with_hint("Intervals are not tied to specific calendar dates.")),
            false => Ok(self.day),
        }
    }

    fn number(&self, field: &Field) -> Result<Option<String>> {
        let (day, clock) = (self.day, self.clock);
        let shown = |year: i64| if self.is_interval || year > 0 { year } else { 1 - year };
        let of_year = || {
            if self.is_interval {
                (day.year * 12 + day.month) * 30 + day.day
            } else {
                day.of_year()
            }
        };
        // These read an interval as a date, which gives numbers that mean nothing.
        let dated = || {
            self.date().map_err(|_| {
                Error::unsupported(format_args!("pattern {} for an interval", field.name))
            })
        };
        let (number, width) = match field.name {
            "HH" | "HH12" if clock.hour % 12 == 0 => (12, 2 + usize::from(clock.hour < 0)),
            "HH" | "HH12" => (clock.hour % 12, 2),
            "HH24" => (clock.hour, 2),
            "MI" => (clock.minute, 2),
            "SS" => (clock.second, 2),
            "SSSS" | "SSSSS" => (clock.hour * 3600 + clock.minute * 60 + clock.second, 0),
            "MS" | "US" | "FF1" | "FF2" | "FF3" | "FF4" | "FF5" | "FF6" => {
                let width = field.decimals() as usize;
                return Ok(Some(format!("{:0width$}", clock.micro / 10i64.pow(6 - width as u32))));
            }
            "MM" => (day.month, 2),
            "DD" => (day.day, 2 - usize::from(day.day < 0)),
            "DDD" => (of_year(), 3 - usize::from(of_year() < 0)),
            "IDDD" => ((dated()?.iso_week().1 - 1) * 7 + day.iso_weekday(), 3),
            "D" => (self.date()?.weekday() + 1, 0),
            "ID" => (self.date()?.iso_weekday(), 0),
            "W" => ((day.day - 1) / 7 + 1, 0),
            "WW" => ((of_year() - 1) / 7 + 1, 2 - usize::from(of_year() < -12)),
            "IW" => (dated()?.iso_week().1, 2),
            "Q" if day.month != 0 => ((day.month - 1) / 3 + 1, 0),
            "CC" if self.is_interval => (day.year / 100, 2),
            "CC" => (if day.year > 0 { (day.year - 1) / 100 + 1 } else { day.year / 100 - 1 }, 2),
            "Y,YYY" => {
                return Ok(Some(format!(
                    "{},{:03}",
                    shown(day.year) / 1000,
                    shown(day.year) % 1000
                )));
            }
            "YYYY" => (shown(day.year), 4),
            "IYYY" => (shown(dated()?.iso_week().0), 4),
            "YYY" | "YY" | "Y" | "IYY" | "IY" | "I" => {
                let year =
                    if field.name.starts_with('I') { dated()?.iso_week().0 } else { day.year };
                (shown(year) % 10i64.pow(field.name.len() as u32), field.name.len())
            }
            "J" => (dated()?.number() + JULIAN_EPOCH, 0),
            _ => return Ok(None),
        };
        let width = if field.fill { 0 } else { width + usize::from(number < 0) };
        Ok(Some(format!("{number:0width$}")))
    }

    fn words(&self, field: &Field) -> Result<String> {
        let month = || self.date().map(|day| MONTHS[day.month as usize - 1]);
        let weekday = || self.date().map(|day| WEEKDAYS[day.weekday() as usize]);
        let east = || self.date().map(|_| self.zoned.map_or(0, |(zone, at)| zone.offset_at(at)));
        let sign = |east: i32| if east < 0 { '-' } else { '+' };
        let afternoon = self.clock.hour % 24 >= 12;
        let padded = !field.fill && !field.translate;
        let text = match field.name {
            "AM" | "PM" => if afternoon { "PM" } else { "AM" }.into(),
            "A.M." | "P.M." => if afternoon { "P.M." } else { "A.M." }.into(),
            "AD" | "BC" => if self.date()?.year > 0 { "AD" } else { "BC" }.into(),
            "A.D." | "B.C." => if self.date()?.year > 0 { "A.D." } else { "B.C." }.into(),
            "MONTH" => format!("{:1$}", month()?, if padded { 9 } else { 0 }),
            "MON" => month()?[..3].into(),
            "DAY" => format!("{:1$}", weekday()?, if padded { 9 } else { 0 }),
            "DY" => weekday()?[..3].into(),
            "RM" if (self.day.year, self.day.month) == (0, 0) => String::new(),
            "RM" => {
                let index = match self.day.month {
                    0 => {
                        if self.day.year < 0 {
                            0
                        } else {
                            11
                        }
                    }
                    month @ ..0 => 12 + month,
                    month => month - 1,
                };
                format!("{:1$}", ROMAN[index as usize], if field.fill { 0 } else { 4 })
            }
            "TZ" => self
                .date()
                .map(|_| self.zoned.map(|(zone, at)| zone.abbreviation_at(at)))?
                .unwrap_or_default(),
            "TZH" => format!("{}{:02}", sign(east()?), east()?.abs() / 3600),
            "TZM" => format!("{:02}", east()?.abs() / 60 % 60),
            "OF" => {
                let (east, width) = (east()?, if field.fill { 0 } else { 2 });
                let minutes = (east % 3600 != 0).then(|| format!(":{:02}", east.abs() / 60 % 60));
                format!(
                    "{}{:0width$}{}",
                    sign(east),
                    east.abs() / 3600,
                    minutes.unwrap_or_default()
                )
            }
            _ => String::new(),
        };
        Ok(field.case.apply(&text))
    }
}

impl Field {
    /// How many decimals of a second `MS`, `US` or `FF1` to `FF6` has.
    pub(super) fn decimals(&self) -> u32 {
        match self.name {
            "MS" => 3,
            name => name.strip_prefix("FF").and_then(|digit| digit.parse().ok()).unwrap_or(6),
        }
    }
}
