//! `to_date` and `to_timestamp`.
//!
//! Unless the pattern has `FX`, spaces around a field are skipped, and a separator in the pattern
//! stands for any separator or for none.

use super::{Field, Item, ROMAN, Template, is_separator};
use crate::context::Context;
use crate::datetime::calendar::{Clock, Day, MONTHS, WEEKDAYS, join};
use crate::datetime::input::{Fault, beyond};
use crate::datetime::zone::{Zone, micros};
use crate::datetime::{Date, JULIAN_EPOCH, SECOND, TimestampTz, moment};
use crate::error::{Error, Result};

/// What a field sets.
#[derive(Clone, Copy)]
enum Slot {
    Year,
    Century,
    BeforeChrist,
    Month,
    Day,
    DayOfYear,
    Weekday,
    Week,
    WeekOfMonth,
    Julian,
    Hour,
    Afternoon,
    Minute,
    Second,
    SecondOfDay,
    Milli,
    Micro,
    ZoneHour,
    ZoneMinute,
}

#[derive(Default)]
struct Reader<'a> {
    rest: &'a str,
    /// Zero stands for a slot that is not set.
    slots: [i64; Slot::ZoneMinute as usize + 1],
    /// Characters that were skipped although the pattern did not ask for it, and the last of them.
    skipped: i32,
    previous: Option<char>,
    short_year: bool,
    twelve_hours: bool,
    /// Whether the fields are those of ISO weeks, once one has said.
    iso: Option<bool>,
    decimals: Option<u32>,
    zone_sign: i64,
    zone: Option<Zone>,
}

fn invalid(message: String) -> Error {
    Error::new("22007", message)
}

impl Template {
    pub(in crate::datetime) fn read_date(&self, text: &str, cx: &Context) -> Result<Date> {
        let (day, _) = self.read(text, cx)?.finish(text)?;
        Date::checked(day).map_err(|_| beyond("date", text))
    }

    pub(in crate::datetime) fn read_timestamp(
        &self,
        text: &str,
        cx: &Context,
    ) -> Result<TimestampTz> {
        let reader = self.read(text, cx)?;
        let (day, time) = reader.finish(text)?;
        let local = join(day, time);
        let east = match (reader.zone_sign, &reader.zone) {
            (0, Some(zone)) => zone.offset_for(local),
            (0, None) => cx.time_zone.offset_for(local),
            (sign, _) => match (reader.get(Slot::ZoneHour), reader.get(Slot::ZoneMinute)) {
                (hours @ 0..16, minutes @ 0..60) => (sign * (hours * 60 + minutes) * 60) as i32,
                _ => return Err(Fault::Offset.error(text, "timestamp")),
            },
        };
        let (utc, unit) = (local - micros(east), 10i128.pow(6 - reader.decimals.unwrap_or(6)));
        moment((utc + utc.signum() * (unit / 2)) / unit * unit).map(TimestampTz)
    }

    fn read<'a>(&self, text: &'a str, cx: &Context) -> Result<Reader<'a>> {
        let mut reader = Reader { rest: text, ..Reader::default() };
        let mut exact = false;
        for (index, item) in self.0.iter().enumerate() {
            if reader.rest.is_empty() {
                break;
            }
            exact |= matches!(item, Item::Field(Field { name: "FX", .. }));
            if !exact && (index == 0 || matches!(item, Item::Field(_))) {
                reader.skip_spaces();
            }
            match item {
                Item::Field(field) => {
                    let digits_follow = match self.0.get(index + 1) {
                        Some(Item::Field(next)) => next.is_numeric(),
                        Some(Item::Literal(c)) => c.is_ascii_digit(),
                        _ => false,
                    };
                    reader.field(
                        field,
                        digits_follow && !field.fill && field.ordinal.is_none(),
                        cx,
                    )?;
                    if !exact {
                        reader.skipped = 0;
                        reader.skip_spaces();
                    }
                }
                _ if exact => reader.skip(),
                Item::Separator(_) if reader.rest.starts_with(is_separator) => reader.skip(),
                Item::Literal(_) if reader.skipped <= 0 => reader.skip(),
                _ => reader.skipped -= 1,
            }
        }
        Ok(reader)
    }
}

impl Field {
    fn is_numeric(&self) -> bool {
        !self.name.contains('.')
            && !matches!(
                self.name,
                "AD" | "BC"
                    | "AM"
                    | "PM"
                    | "DAY"
                    | "DY"
                    | "MONTH"
                    | "MON"
                    | "RM"
                    | "FX"
                    | "OF"
                    | "TZ"
                    | "TZH"
            )
    }
}

impl Reader<'_> {
    fn get(&self, slot: Slot) -> i64 {
        self.slots[slot as usize]
    }

    fn set(&mut self, slot: Slot, value: i64, field: &Field) -> Result<()> {
        match std::mem::replace(&mut self.slots[slot as usize], value) {
            earlier if earlier == 0 || earlier == value => Ok(()),
            _ => Err(invalid(format!(
                "conflicting values for \"{}\" field in formatting string",
                field.name
            ))),
        }
    }

    fn skip(&mut self) {
        let mut chars = self.rest.chars();
        self.previous = chars.next();
        self.rest = chars.as_str();
    }

    fn skip_spaces(&mut self) {
        while self.rest.starts_with(|c: char| c.is_ascii_whitespace()) {
            self.skip();
            self.skipped += 1;
        }
    }

    fn invalid_value(&self, length: usize, field: &Field) -> Error {
        let shown: String = self.rest.chars().take(length).collect();
        invalid(format!("invalid value \"{shown}\" for \"{}\"", field.name))
    }

    /// A number and its length, which is just `width` if it is `fixed`.
    fn number(&mut self, width: usize, fixed: bool, field: &Field) -> Result<(i64, usize)> {
        let before = self.rest.len();
        self.rest = self.rest.trim_ascii_start();
        if fixed && self.rest.len() < width {
            return Err(invalid(format!(
                "source string too short for \"{}\" formatting field",
                field.name
            )));
        }
        let sign = usize::from(self.rest.starts_with(['+', '-']));
        let length = sign + self.rest[sign..].bytes().take_while(u8::is_ascii_digit).count();
        if length == sign || fixed && (length < width || width == sign) {
            return Err(self.invalid_value(width, field));
        }
        let (digits, rest) = self.rest.split_at(if fixed { width } else { length });
        let number = digits.parse::<i32>().map_err(|_| {
            Error::new(
                "22008",
                format!("value for \"{}\" in source string is out of range", field.name),
            )
        })?;
        self.rest = rest;
        Ok((number.into(), before - rest.len()))
    }

    /// The place of the longest of the words that comes next.
    fn word<'w>(&mut self, words: impl IntoIterator<Item = &'w str>, field: &Field) -> Result<i64> {
        let starts = |word: &str| {
            self.rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        let found = words
            .into_iter()
            .enumerate()
            .filter(|found| starts(found.1))
            .max_by_key(|found| found.1.len());
        let length = self.rest.chars().take_while(|c| !c.is_ascii_whitespace()).count();
        let (index, word) = found.ok_or_else(|| self.invalid_value(length, field))?;
        self.rest = &self.rest[word.len()..];
        Ok(index as i64)
    }

    fn field(&mut self, field: &Field, fixed: bool, cx: &Context) -> Result<()> {
        let name = field.name;
        let gregorian =
            ["D", "MM", "MON", "RM", "W", "Y"].iter().any(|start| name.starts_with(start));
        if (gregorian || name.starts_with('I'))
            && !matches!(name, "DAY" | "DY")
            && self.iso.replace(!gregorian) == Some(gregorian)
        {
            return Err(invalid("invalid combination of date conventions".into()).with_hint(
                "Do not mix Gregorian and ISO week date conventions in a formatting template.",
            ));
        }
        self.twelve_hours |= matches!(name, "HH" | "HH12" | "AM" | "PM" | "A.M." | "P.M.");
        let (slot, value) = match name {
            "FX" => return Ok(()),
            "TZ" | "OF" | "TZH" => return self.zone(field, fixed, cx),
            "AM" | "PM" => (Slot::Afternoon, self.word(["AM", "PM"], field)?),
            "A.M." | "P.M." => (Slot::Afternoon, self.word(["A.M.", "P.M."], field)?),
            "AD" | "BC" => (Slot::BeforeChrist, self.word(["AD", "BC"], field)?),
            "A.D." | "B.C." => (Slot::BeforeChrist, self.word(["A.D.", "B.C."], field)?),
            "MONTH" => (Slot::Month, self.word(MONTHS, field)? + 1),
            "MON" => (Slot::Month, self.word(MONTHS.map(|month| &month[..3]), field)? + 1),
            "RM" => (Slot::Month, self.word(ROMAN, field)? + 1),
            "DAY" => (Slot::Weekday, self.word(WEEKDAYS, field)?),
            "DY" => (Slot::Weekday, self.word(WEEKDAYS.map(|day| &day[..3]), field)?),
            _ => {
                let set = self.numeric(field, fixed)?;
                if field.ordinal.is_some() && name != "TZM" {
                    (0..2).for_each(|_| self.skip());
                }
                let Some(set) = set else { return Ok(()) };
                set
            }
        };
        self.set(slot, value, field)?;
        // From here on, Sunday is weekday 1.
        if matches!(name, "DAY" | "DY" | "ID") {
            self.slots[slot as usize] = if value >= 7 { 1 } else { value + 1 };
        }
        Ok(())
    }

    fn numeric(&mut self, field: &Field, fixed: bool) -> Result<Option<(Slot, i64)>> {
        let name = field.name;
        if name == "Y,YYY" {
            let thousands = self.number(1, false, field)?.0;
            self.word([","], field)?;
            return Ok(Some((Slot::Year, thousands * 1000 + self.number(3, fixed, field)?.0)));
        }
        let width = match name {
            "HH12" | "HH24" | "TZM" => 2,
            "IDDD" => 3,
            "ID" => 1,
            _ if matches!(name, "MS" | "US") || name.starts_with("FF") => field.decimals() as usize,
            _ => name.len(),
        };
        let (number, length) = self.number(width, fixed, field)?;
        let decimals = |places: usize| number * 10i64.pow(places.saturating_sub(length) as u32);
        Ok(Some(match name {
            "Q" => return Ok(None),
            "HH" | "HH12" | "HH24" => (Slot::Hour, number),
            "MI" => (Slot::Minute, number),
            "SS" => (Slot::Second, number),
            "SSSS" | "SSSSS" => (Slot::SecondOfDay, number),
            "MS" => (Slot::Milli, decimals(3)),
            "MM" => (Slot::Month, number),
            "DD" => (Slot::Day, number),
            "DDD" | "IDDD" => (Slot::DayOfYear, number),
            "D" | "ID" => (Slot::Weekday, number),
            "WW" | "IW" => (Slot::Week, number),
            "W" => (Slot::WeekOfMonth, number),
            "CC" => (Slot::Century, number),
            "J" => (Slot::Julian, number),
            "TZM" => {
                self.zone_sign += i64::from(self.zone_sign == 0);
                (Slot::ZoneMinute, number)
            }
            _ if name.starts_with(['Y', 'I']) => {
                self.short_year = width <= 2;
                // Fewer than four digits are the year nearest to 2020 that ends in them.
                let century = match number {
                    _ if width == 4 || length >= 4 => 0,
                    ..70 | 100..520 => 2000,
                    70..100 => 1900,
                    _ => 1000,
                };
                (Slot::Year, century + number)
            }
            _ => {
                self.decimals = Some(field.decimals());
                (Slot::Micro, decimals(6))
            }
        }))
    }

    fn zone(&mut self, field: &Field, fixed: bool, cx: &Context) -> Result<()> {
        let letters = self.rest.bytes().take_while(u8::is_ascii_alphabetic).count().min(10);
        if field.name == "TZ" && letters > 0 {
            let named = |length: usize| {
                Some((
                    Zone::abbreviation(&self.rest[..length].to_ascii_lowercase(), &cx.time_zone)?.0,
                    length,
                ))
            };
            let (zone, length) = (1..=letters)
                .rev()
                .find_map(named)
                .ok_or_else(|| self.invalid_value(usize::MAX, field))?;
            (self.zone, self.zone_sign, self.rest) = (Some(zone), 0, &self.rest[length..]);
            return Ok(());
        }
        // A minus that was skipped as a separator, after more than the pattern has, is the sign.
        let mut negative = self.skipped > 0 && self.previous == Some('-');
        if self.rest.starts_with(['+', '-', ' ']) {
            negative = self.rest.starts_with('-');
            self.skip();
        }
        self.zone_sign = if negative { -1 } else { 1 };
        let hours = self.number(2, fixed, field)?.0;
        self.set(Slot::ZoneHour, hours, field)?;
        if field.name != "TZH" && self.rest.starts_with(':') {
            self.skip();
            let minutes = self.number(2, fixed, field)?.0;
            self.set(Slot::ZoneMinute, minutes, field)?;
        }
        Ok(())
    }

    /// As [`Day`] counts it.
    fn year(&self) -> i64 {
        let sign = if self.get(Slot::BeforeChrist) != 0 { -1 } else { 1 };
        match (self.get(Slot::Year), sign * self.get(Slot::Century)) {
            (0, 0) => 0,
            (0, century) => (century - i64::from(century > 0)) * 100 + 1,
            (year, century) if century != 0 && self.short_year => match year % 100 {
                0 => century * 100 + i64::from(century < 0),
                year if century > 0 => (century - 1) * 100 + year,
                year => (century + 1) * 100 - year + 1,
            },
            (year, _) => sign * year + i64::from(sign * year < 0),
        }
    }

    fn clock(&self) -> Result<Clock> {
        let given = |slot: Slot, otherwise: i64| {
            Some(self.get(slot)).filter(|value| *value != 0).unwrap_or(otherwise)
        };
        let whole = Clock::of(self.get(Slot::SecondOfDay) * SECOND);
        let mut hour = given(Slot::Hour, whole.hour);
        if self.twelve_hours {
            if !(1..=12).contains(&hour) {
                return Err(invalid(format!("hour \"{hour}\" is invalid for the 12-hour clock"))
                    .with_hint("Use the 24-hour clock, or give an hour between 1 and 12."));
            }
            hour = hour % 12 + 12 * self.get(Slot::Afternoon);
        }
        let (minute, second) =
            (given(Slot::Minute, whole.minute), given(Slot::Second, whole.second));
        Ok(Clock {
            hour,
            minute,
            second,
            micro: self.get(Slot::Milli) * 1000 + self.get(Slot::Micro),
        })
    }

    /// The day's number and the time of day.
    fn finish(&self, text: &str) -> Result<(i64, i128)> {
        let (clock, iso) = (self.clock()?, self.iso == Some(true));
        let given = |slot: Slot| Some(self.get(slot)).filter(|value| *value != 0);
        let out_of_range = || Fault::Field.error(text, "timestamp");
        let mut day = given(Slot::Julian)
            .map_or(Day::first_of(self.year()), |day| Day::of(day - JULIAN_EPOCH));
        let mut of_year = given(Slot::DayOfYear);
        match given(Slot::Week) {
            Some(week) if iso => {
                let weekday =
                    given(Slot::Weekday).map_or(0, |day| if day > 1 { day - 2 } else { 6 });
                day = Day::of(Day::iso_year_start(day.year) + (week - 1) * 7 + weekday);
            }
            Some(week) => of_year = Some((week - 1) * 7 + 1),
            None => {}
        }
        day.day = given(Slot::WeekOfMonth)
            .map(|week| (week - 1) * 7 + 1)
            .or(given(Slot::Day))
            .unwrap_or(day.day);
        day.month = given(Slot::Month).unwrap_or(day.month);
        if let Some(number) = of_year.filter(|_| day.month <= 1 || day.day <= 1) {
            if day.year == 0 && given(Slot::BeforeChrist).is_none() {
                return Err(invalid(
                    "cannot calculate day of year without year information".into(),
                ));
            }
            let start =
                if iso { Day::iso_year_start(day.year) } else { Day::first_of(day.year).number() };
            day = match Day::of(start + number - 1) {
                found if iso => found,
                found if found.year != day.year => return Err(out_of_range()),
                found if day.month > 1 => Day { month: day.month, ..found },
                found => Day { day: if day.day > 1 { day.day } else { found.day }, ..found },
            };
        }
        let in_day =
            clock.is_time_of_day() && clock.hour < 24 && clock.second < 60 && clock.micro < SECOND;
        if day.exists() && in_day {
            Ok((day.number(), clock.micros()))
        } else {
            Err(out_of_range())
        }
    }
}
