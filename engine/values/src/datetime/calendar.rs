//! The proleptic Gregorian calendar, over more years than date libraries cover.

use super::{DAY, HOUR, MINUTE, SECOND};

pub(super) const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
pub(super) const WEEKDAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

/// The days in 400 years, after which the calendar repeats.
pub(super) const CYCLE: i64 = 146_097;
/// From 2000-01-01 to the first of March, where a year that ends in its leap day starts.
const TO_MARCH: i64 = 60;

/// The year 0 is 1 BC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Day {
    pub year: i64,
    pub month: i64,
    pub day: i64,
}

impl Day {
    /// The day with this [`number`](Day::number).
    pub(super) fn of(number: i64) -> Day {
        let (cycle, rest) =
            ((number - TO_MARCH).div_euclid(CYCLE), (number - TO_MARCH).rem_euclid(CYCLE));
        let year = (rest - rest / 1460 + rest / 36_524 - rest / 146_096) / 365;
        let in_year = rest - (365 * year + year / 4 - year / 100);
        let from_march = (5 * in_year + 2) / 153;
        Day {
            year: 2000 + cycle * 400 + year + i64::from(from_march >= 10),
            month: (from_march + 2) % 12 + 1,
            day: in_year - (153 * from_march + 2) / 5 + 1,
        }
    }

    pub(super) fn first_of(year: i64) -> Day {
        Day { year, month: 1, day: 1 }
    }

    /// Days since 2000-01-01.
    pub(super) fn number(self) -> i64 {
        let year = self.year - 2000 - i64::from(self.month <= 2);
        let (cycle, year) = (year.div_euclid(400), year.rem_euclid(400));
        let in_year = (153 * ((self.month + 9) % 12) + 2) / 5 + self.day - 1;
        cycle * CYCLE + 365 * year + year / 4 - year / 100 + in_year + TO_MARCH
    }

    pub(super) fn month_length(self) -> i64 {
        let leap = self.year % 4 == 0 && (self.year % 100 != 0 || self.year % 400 == 0);
        match self.month {
            2 => 28 + i64::from(leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }

    pub(super) fn exists(self) -> bool {
        (1..=12).contains(&self.month) && (1..=self.month_length()).contains(&self.day)
    }

    /// The same day of another month, or that month's last.
    pub(super) fn plus_months(self, months: i64) -> Day {
        let months = self.year * 12 + self.month - 1 + months;
        let day = Day { year: months.div_euclid(12), month: months.rem_euclid(12) + 1, ..self };
        Day { day: day.day.min(day.month_length()), ..day }
    }

    /// Sunday is 0.
    pub(super) fn weekday(self) -> i64 {
        (self.number() + 6).rem_euclid(7)
    }

    /// Monday is 1.
    pub(super) fn iso_weekday(self) -> i64 {
        (self.weekday() + 6) % 7 + 1
    }

    pub(super) fn of_year(self) -> i64 {
        self.number() - Day::first_of(self.year).number() + 1
    }

    /// The ISO 8601 year and week.
    pub(super) fn iso_week(self) -> (i64, i64) {
        let thursday = Day::of(self.number() + 4 - self.iso_weekday());
        (thursday.year, (thursday.of_year() + 6) / 7)
    }

    /// The number of the Monday that starts an ISO 8601 year.
    pub(super) fn iso_year_start(year: i64) -> i64 {
        let fourth = Day { year, month: 1, day: 4 };
        fourth.number() + 1 - fourth.iso_weekday()
    }

    /// The year as people count it, without its era.
    pub(super) fn year_of_era(self) -> i64 {
        if self.year > 0 { self.year } else { 1 - self.year }
    }
}

/// A time of day or a duration. Every field has the sign of the whole.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Clock {
    pub hour: i64,
    pub minute: i64,
    pub second: i64,
    pub micro: i64,
}

impl Clock {
    pub(super) fn of(micros: i64) -> Clock {
        Clock {
            hour: micros / HOUR,
            minute: micros % HOUR / MINUTE,
            second: micros % MINUTE / SECOND,
            micro: micros % SECOND,
        }
    }

    pub(super) fn micros(self) -> i128 {
        let parts =
            [(self.hour, HOUR), (self.minute, MINUTE), (self.second, SECOND), (self.micro, 1)];
        parts.iter().map(|&(count, unit)| i128::from(count) * i128::from(unit)).sum()
    }

    /// A leap second and 24:00 count as times of day.
    pub(super) fn is_time_of_day(self) -> bool {
        self.hour >= 0
            && (0..60).contains(&self.minute)
            && (0..=60).contains(&self.second)
            && (0..=SECOND).contains(&self.micro)
            && self.micros() <= DAY.into()
    }
}

/// A finite timestamp's day and its microseconds since midnight.
pub(super) fn split(moment: i64) -> (Day, i64) {
    (Day::of(moment.div_euclid(DAY)), moment.rem_euclid(DAY))
}

pub(super) fn join(day: i64, micros: impl Into<i128>) -> i128 {
    i128::from(day) * i128::from(DAY) + micros.into()
}
