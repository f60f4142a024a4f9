//! Dates and times as fields and as text, with no date crate.

use std::fmt;

pub(super) const SECOND: i128 = 1_000_000_000;
pub(super) const DAY: i128 = 86_400 * SECOND;

/// A date as it is stored, which need not be in the calendar: MySQL has `0000-00-00`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Day {
    pub(crate) year: u16,
    pub(crate) month: u8,
    pub(crate) day: u8,
}

/// A time since midnight, or a length of time, in nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Span(pub(crate) i64);

/// A date, with a time of day if it has one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment {
    pub(crate) day: Day,
    pub(crate) time: Option<Span>,
}

/// The days before 1 January of a year, since that of the year 0.
const fn days_before(year: i64) -> i64 {
    365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400
}

fn month_lengths(year: i64) -> [i64; 12] {
    let february = days_before(year + 1) - days_before(year) - 337;
    [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

impl Day {
    /// The date so many days after 1970-01-01, if its year has four digits.
    pub(super) fn from_count(days: i128) -> Option<Day> {
        let days = i64::try_from(days).ok()?.checked_add(days_before(1970))?;
        if !(0..days_before(10_000)).contains(&days) {
            return None;
        }
        let year = (days / 366..).find(|year| days < days_before(year + 1))?;
        let (mut month, mut rest) = (1, days - days_before(year));
        for length in month_lengths(year) {
            if rest < length {
                break;
            }
            (month, rest) = (month + 1, rest - length);
        }
        Some(Day { year: year as u16, month, day: rest as u8 + 1 })
    }

    /// The days since 1970-01-01, if the calendar has this date.
    pub(super) fn count(self) -> Option<i128> {
        let (year, day) = (i64::from(self.year), i64::from(self.day));
        let lengths = month_lengths(year);
        let (length, earlier) = lengths.get(..usize::from(self.month))?.split_last()?;
        let days = days_before(year) - days_before(1970) + earlier.iter().sum::<i64>() + day - 1;
        (1..=*length).contains(&day).then_some(days.into())
    }
}

impl Span {
    pub(crate) fn new(hours: u32, minutes: u8, seconds: u8, nanoseconds: u32) -> Span {
        let seconds = (i64::from(hours) * 60 + i64::from(minutes)) * 60 + i64::from(seconds);
        Span(seconds.saturating_mul(SECOND as i64).saturating_add(nanoseconds.into()))
    }

    pub(super) fn with(self, fraction: Fraction) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            let (sign, length) = (if self.0 < 0 { "-" } else { "" }, self.0.unsigned_abs());
            let (seconds, mut part) = (length / SECOND as u64, length % SECOND as u64);
            write!(f, "{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
            let (step, fewest) = match fraction {
                Fraction::Threes => (3, 0),
                Fraction::Shortest => (1, 0),
                Fraction::AtLeastOne => (1, 1),
            };
            let (mut width, unit) = (9, 10_u64.pow(step as u32));
            while width > fewest && part % unit == 0 {
                (width, part) = (width - step, part / unit);
            }
            if width == 0 { Ok(()) } else { write!(f, ".{part:0width$}") }
        })
    }
}

/// How many digits of a second are written. None is ever dropped unless it is a trailing zero.
#[derive(Clone, Copy)]
pub(super) enum Fraction {
    Threes,
    Shortest,
    AtLeastOne,
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with(Fraction::Threes).fmt(f)
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.time {
            Some(time) => write!(f, "{} {time}", self.day),
            None => self.day.fmt(f),
        }
    }
}

/// Reads `2025-03-01`, perhaps with a time after a space or `T`, and then perhaps with an offset,
/// which comes back in seconds east of UTC.
pub(super) fn parse_moment(text: &[u8]) -> Option<(Moment, i32)> {
    let mut text = Scanner(text);
    let year = text.number(4)? as u16;
    let month = text.eat(b"-").and_then(|_| text.number(2))? as u8;
    let day = text.eat(b"-").and_then(|_| text.number(2))? as u8;
    let day = Day { year, month, day };
    if text.0.is_empty() {
        return Some((Moment { day, time: None }, 0));
    }
    let time = text.eat(b" Tt").and_then(|_| text.span(2))?;
    let offset = text.offset()?;
    (i128::from(time.0) < DAY).then_some((Moment { day, time: Some(time) }, offset))
}

/// Reads `12:30`, `12:30:05.25Z`, or one of MySQL's times such as `-100:00:00`.
pub(super) fn parse_span(text: &[u8]) -> Option<Span> {
    let mut text = Scanner(text);
    let sign = if text.eat(b"-").is_some() { -1 } else { 1 };
    let span = text.span(if text.0.get(3) == Some(&b':') { 3 } else { 2 })?;
    (text.offset()? == 0).then_some(Span(sign * span.0))
}

struct Scanner<'a>(&'a [u8]);

impl Scanner<'_> {
    fn eat(&mut self, any_of: &[u8]) -> Option<u8> {
        let (first, rest) = self.0.split_first().filter(|(first, _)| any_of.contains(first))?;
        self.0 = rest;
        Some(*first)
    }

    fn number(&mut self, digits: usize) -> Option<u32> {
        let add = |sum, digit: &u8| Some(sum * 10 + char::from(*digit).to_digit(10)?);
        self.0.split_off(..digits)?.iter().try_fold(0, add)
    }

    fn sixtieths(&mut self) -> Option<u8> {
        self.number(2).filter(|count| *count < 60).map(|count| count as u8)
    }

    fn span(&mut self, hour_digits: usize) -> Option<Span> {
        let hours = self.number(hour_digits)?;
        let minutes = self.eat(b":").and_then(|_| self.sixtieths())?;
        if self.eat(b":").is_none() {
            return Some(Span::new(hours, minutes, 0, 0));
        }
        let seconds = self.sixtieths()?;
        // Old releases of rusqlite put a colon before the fraction.
        if self.eat(b".:").is_none() {
            return Some(Span::new(hours, minutes, seconds, 0));
        }
        let digits = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let padding = 10_u32.pow(9_usize.checked_sub(digits).filter(|left| *left < 9)? as u32);
        Some(Span::new(hours, minutes, seconds, self.number(digits)? * padding))
    }

    /// The rest of the text: nothing, `Z`, `+01`, `+0100` or `+01:00`.
    fn offset(mut self) -> Option<i32> {
        self.eat(b" ");
        let seconds = match self.eat(b"Zz+-") {
            Some(sign @ (b'+' | b'-')) => {
                let hours = self.number(2).filter(|hours| *hours < 24)?;
                let has_minutes = self.eat(b":").is_some() || !self.0.is_empty();
                let minutes = if has_minutes { self.sixtieths()? } else { 0 };
                (hours as i32 * 60 + i32::from(minutes)) * if sign == b'-' { -60 } else { 60 }
            }
            _ => 0,
        };
        self.0.is_empty().then_some(seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_counted_as_the_calendar_has_them() {
        let count = |year, month, day| Day { year, month, day }.count();
        assert_eq!((count(1970, 1, 1), count(2000, 3, 1)), (Some(0), Some(11_017)));
        assert_eq!((count(0, 1, 1), count(9999, 12, 31)), (Some(-719_528), Some(2_932_896)));
        for (year, month, day) in [(0, 0, 0), (2024, 1, 0), (1900, 2, 29), (2024, 13, 1)] {
            assert_eq!(count(year, month, day), None);
        }
        for days in (-719_528..=2_932_896).step_by(97) {
            assert_eq!(Day::from_count(days).and_then(Day::count), Some(days));
        }
        assert_eq!((Day::from_count(-719_529), Day::from_count(2_932_897)), (None, None));
    }

    #[test]
    fn moments_are_read_whole_or_not_at_all() {
        let read = |text: &str| {
            parse_moment(text.as_bytes()).map(|(moment, offset)| format!("{moment} {offset}"))
        };
        for (text, expected) in [
            ("2025-03-01", "2025-03-01 0"),
            ("2025-03-01T12:30", "2025-03-01 12:30:00 0"),
            ("2025-03-01 12:30:05.25Z", "2025-03-01 12:30:05.250 0"),
            ("2025-03-01 12:30:05:000000001 -01:30", "2025-03-01 12:30:05.000000001 -5400"),
            ("2025-03-01 12:30:05+02", "2025-03-01 12:30:05 7200"),
        ] {
            assert_eq!(read(text).as_deref(), Some(expected));
        }
        for time in ["", "24:00", "12:60", "12:30:05.", "12:30:05.0123456789", "12:30+", "12:30 pm"]
        {
            assert_eq!(read(&format!("2025-03-01 {time}")), None, "{time}");
        }
        assert_eq!((read(""), read("2025-3-1"), read("２025-03-01")), (None, None, None));
    }
}
