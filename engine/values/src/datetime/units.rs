//! The names of fields, as intervals, `extract` and `date_trunc` spell them.

/// The units of time are in order of size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unit {
    Microsecond,
    Millisecond,
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Quarter,
    Year,
    Decade,
    Century,
    Millennium,
    Zone,
    ZoneHour,
    ZoneMinute,
    Weekday,
    IsoWeekday,
    DayOfYear,
    IsoYear,
    Julian,
    Epoch,
}

impl Unit {
    /// `word` is in lower case. As in PostgreSQL, only its first ten letters count.
    pub(super) fn named(word: &str) -> Option<Unit> {
        Some(match word.get(..10).unwrap_or(word) {
            "us" | "usec" | "usecs" | "usecond" | "useconds" | "microsecon" => Unit::Microsecond,
            "ms" | "msec" | "msecs" | "msecond" | "mseconds" | "millisecon" => Unit::Millisecond,
            "s" | "sec" | "secs" | "second" | "seconds" => Unit::Second,
            "m" | "min" | "mins" | "minute" | "minutes" => Unit::Minute,
            "h" | "hr" | "hrs" | "hour" | "hours" => Unit::Hour,
            "d" | "day" | "days" => Unit::Day,
            "w" | "week" | "weeks" => Unit::Week,
            "mon" | "mons" | "month" | "months" => Unit::Month,
            "qtr" | "quarter" => Unit::Quarter,
            "y" | "yr" | "yrs" | "year" | "years" => Unit::Year,
            "dec" | "decs" | "decade" | "decades" => Unit::Decade,
            "c" | "cent" | "century" | "centuries" => Unit::Century,
            "mil" | "mils" | "millennia" | "millennium" => Unit::Millennium,
            "timezone" => Unit::Zone,
            "timezone_h" => Unit::ZoneHour,
            "timezone_m" => Unit::ZoneMinute,
            "dow" => Unit::Weekday,
            "isodow" => Unit::IsoWeekday,
            "doy" => Unit::DayOfYear,
            "isoyear" => Unit::IsoYear,
            "j" | "jd" | "julian" => Unit::Julian,
            "epoch" => Unit::Epoch,
            _ => return None,
        })
    }

    /// Microseconds, for a day or less.
    pub(super) fn length(self) -> Option<i64> {
        [1, 1000, super::SECOND, super::MINUTE, super::HOUR, super::DAY].get(self as usize).copied()
    }

    /// Months, for a month or more.
    pub(super) fn months(self) -> Option<i64> {
        let place = (self as usize).checked_sub(Unit::Month as usize)?;
        [1, 3, 12, 120, 1200, 12_000].get(place).copied()
    }

    /// The smallest field in the mask of an interval type's modifier.
    pub(super) fn least_in(mask: i32) -> Unit {
        let bits = [
            (12, Unit::Second),
            (11, Unit::Minute),
            (10, Unit::Hour),
            (3, Unit::Day),
            (1, Unit::Month),
        ];
        bits.into_iter().find(|(bit, _)| mask >> bit & 1 == 1).map_or(Unit::Year, |found| found.1)
    }
}
