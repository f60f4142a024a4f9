//! Gives the tokens of a date, a time or a timestamp their meanings.

use super::tokens::{
    Keyword, Shape, Token, clock, fraction, fraction_micros, keyword, offset, small, tokens,
};
use super::{Fault, Parsed};
use crate::context::Context;
use crate::datetime::calendar::{Clock, Day, split};
use crate::datetime::zone::{self, Zone};
use crate::datetime::{DAY, JULIAN_EPOCH, TimeZone};

pub(super) enum Reading {
    Point(Point),
    /// Whether it is the positive one.
    Infinity(bool),
}

pub(super) struct Point {
    /// Only a time may lack it.
    pub day: Option<Day>,
    pub micros: i64,
    pub zone: Option<Zone>,
}

// What has been given. Nothing may be given twice.
const YEAR: u16 = 1;
const MONTH: u16 = 1 << 1;
const MDAY: u16 = 1 << 2;
const DATE: u16 = YEAR | MONTH | MDAY;
const TIME: u16 = 1 << 3;
const ZONE: u16 = 1 << 4;
const DAYLIGHT: u16 = 1 << 5;
const MERIDIEM: u16 = 1 << 6;
const ERA: u16 = 1 << 7;
const WEEKDAY: u16 = 1 << 8;

#[derive(Default)]
struct Reader {
    time_only: bool,
    given: u16,
    day: Day,
    day_of_year: Option<i64>,
    clock: Clock,
    zone: Option<Zone>,
    /// The `T` or `J` before this token.
    prefix: Option<Keyword>,
    named_month: bool,
    short_year: bool,
    /// The year is as [`Day`] counts it, not as people do.
    exact_year: bool,
    before_christ: bool,
    afternoon: Option<bool>,
    add_daylight: bool,
}

pub(super) fn read(text: &str, time_only: bool, cx: &Context) -> Parsed<Reading> {
    let text = smol_str::StrExt::to_ascii_lowercase_smolstr(text);
    let tokens = tokens(&text)?;
    match tokens[..] {
        [Token { text: "infinity", sign, .. }] => return Ok(Reading::Infinity(sign >= 0)),
        [Token { text: "epoch", sign: 0, .. }] if !time_only => {
            let (day, zone) = (Some(Day::first_of(1970)), Some(Zone::Offset(0)));
            return Ok(Reading::Point(Point { day, micros: 0, zone }));
        }
        _ => {}
    }
    let mut reader = Reader { time_only, ..Reader::default() };
    let ends_joined = tokens.len() >= 2 && tokens[tokens.len() - 1].shape == Shape::Joined;
    for (index, token) in tokens.iter().enumerate() {
        // A time may come after a date, which then decides the zone's offset.
        let leads = |next: Option<Shape>| {
            index == 0 && (ends_joined || tokens.get(1).map(|t| t.shape) == next)
        };
        match token.shape {
            Shape::Number if token.sign != 0 => {
                reader.zone(Zone::Offset(offset(token.sign, token.text)?), 0)?
            }
            Shape::Word if token.sign != 0 => return Err(Fault::Syntax),
            Shape::Word => reader.word(token.text, cx)?,
            Shape::Clock => reader.colons(token.text)?,
            Shape::Joined if time_only && leads(Some(Shape::Clock)) => reader.date(token.text)?,
            Shape::Joined => reader.joined(token.text)?,
            Shape::Number if time_only && index == 0 && ends_joined && token.text.contains('.') => {
                reader.date(token.text)?;
            }
            Shape::Number => reader.digits(token.text)?,
        }
    }
    reader.finish().map(Reading::Point)
}

/// Runs of digits or of letters. The character after each is a separator, whatever it is.
fn date_parts(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_start_matches(|c: char| !c.is_ascii_alphanumeric());
        let class = if text.bytes().next()?.is_ascii_digit() {
            u8::is_ascii_digit
        } else {
            u8::is_ascii_alphabetic
        };
        let (part, rest) = text.split_at(text.bytes().take_while(class).count());
        text = rest.get(1..).unwrap_or_default();
        Some(part)
    })
}

impl Reader {
    fn give(&mut self, fields: u16) -> Parsed<()> {
        let repeated = self.given & fields != 0;
        self.given |= fields;
        if repeated { Err(Fault::Syntax) } else { Ok(()) }
    }

    fn has(&self, fields: u16) -> bool {
        self.given & fields == fields
    }

    fn zone(&mut self, zone: Zone, also: u16) -> Parsed<()> {
        self.zone = Some(zone);
        self.give(ZONE | also)
    }

    fn exact_day(&mut self, number: i64) -> Parsed<()> {
        self.day = Day::of(number);
        self.give(DATE)
    }

    fn time(&mut self, clock: Clock) -> Parsed<()> {
        self.clock = clock;
        self.give(TIME)
    }

    fn colons(&mut self, text: &str) -> Parsed<()> {
        if self.prefix.take().is_some_and(|prefix| prefix != Keyword::TimeFollows) {
            return Err(Fault::Syntax);
        }
        match clock(text, false)? {
            clock if self.time_only || clock.is_time_of_day() => self.time(clock),
            _ => Err(Fault::Field),
        }
    }

    /// A date; or, where no date can be, a zone's name or a number with a negative offset.
    fn joined(&mut self, text: &str) -> Parsed<()> {
        if !self.time_only && self.prefix.is_none() && !self.has(MONTH | MDAY) {
            return self.date(text);
        }
        if self.prefix.is_none() && !text.starts_with(|c: char| c.is_ascii_digit()) {
            let zone = TimeZone::named(text).ok_or_else(|| Fault::Other(zone::unknown(text)))?;
            return self.zone(Zone::Named(zone), 0);
        }
        let (number, west) =
            text.split_once('-').filter(|_| !self.has(TIME)).ok_or(Fault::Syntax)?;
        self.zone(Zone::Offset(offset(-1, west)?), 0)?;
        if self.prefix.is_some() && !self.time_only {
            self.digits(number)
        } else {
            self.run_together(number, self.time_only)
        }
    }

    fn date(&mut self, text: &str) -> Parsed<()> {
        let parts = || date_parts(text);
        let is_number = |part: &&str| part.starts_with(|c: char| c.is_ascii_digit());
        let mut named_month = false;
        for word in parts().filter(|part| !is_number(part)) {
            let Some(Keyword::Month(month)) = keyword(word) else { return Err(Fault::Syntax) };
            (self.day.month, named_month) = (month, true);
            self.give(MONTH)?;
        }
        parts().filter(is_number).try_for_each(|number| self.field(number, named_month))?;
        if self.given & !ZONE == DATE { Ok(()) } else { Err(Fault::Syntax) }
    }

    fn digits(&mut self, text: &str) -> Parsed<()> {
        match (self.prefix.take(), text.find('.')) {
            (Some(Keyword::JulianFollows), point) => {
                let (day, rest) = small(text)?;
                self.exact_year = true;
                self.exact_day(day - JULIAN_EPOCH)?;
                let micros = (fraction(rest)? * DAY as f64) as i64;
                point.map_or(Ok(()), |_| self.time(Clock::of(micros)))
            }
            (Some(Keyword::TimeFollows), _) => self.run_together(text, true),
            (Some(_), _) => Err(Fault::Syntax),
            _ if self.time_only => self.run_together(text, true),
            (_, Some(_)) if self.given & DATE == 0 => self.date(text),
            (_, Some(3..)) => self.run_together(text, false),
            _ if text.len() >= 6 && (self.given & DATE == 0 || !self.has(TIME)) => {
                self.run_together(text, false)
            }
            _ => self.field(text, self.named_month),
        }
    }

    /// `YYYYMMDD`, `HHMMSS` or `HHMM`.
    fn run_together(&mut self, text: &str, is_time: bool) -> Parsed<()> {
        let (digits, decimals) = text.split_at(text.find('.').unwrap_or(text.len()));
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(Fault::Syntax);
        }
        let part = |from: usize, to: usize| small(&digits[from..to]).map(|number| number.0);
        match digits.len() {
            length @ 6.. if !is_time && decimals.is_empty() && !self.has(DATE) => {
                let (year, month) = (part(0, length - 4)?, part(length - 4, length - 2)?);
                self.day = Day { year, month, day: part(length - 2, length)? };
                self.short_year = length == 6;
                self.give(DATE)
            }
            length @ (4 | 6) => {
                let micro = fraction_micros(decimals)?;
                self.time(Clock {
                    hour: part(0, 2)?,
                    minute: part(2, 4)?,
                    second: part(4, length)?,
                    micro,
                })
            }
            _ => Err(Fault::Syntax),
        }
    }

    /// One number, which is the next field of the date that is missing.
    fn field(&mut self, text: &str, named_month: bool) -> Parsed<()> {
        let (number, rest) = small(text)?;
        if rest.len() == text.len() {
            return Err(Fault::Syntax);
        } else if !rest.is_empty() {
            self.clock.micro = fraction_micros(rest)?;
        }
        let long = text.len() >= 3;
        let field = match self.given & DATE {
            YEAR if text.len() == 3 && (1..=366).contains(&number) => {
                self.day_of_year = Some(number);
                return self.give(MONTH | MDAY);
            }
            DATE => return self.run_together(text, true),
            0 if long => YEAR,
            0 | YEAR | MDAY => MONTH,
            MONTH if named_month && long => YEAR,
            given if given == MONTH | MDAY => YEAR,
            given if given & MONTH != 0 => MDAY,
            _ => return Err(Fault::Syntax),
        };
        match field {
            YEAR => (self.day.year, self.short_year) = (number, !long),
            MONTH => self.day.month = number,
            _ => self.day.day = number,
        }
        self.give(field)
    }

    fn word(&mut self, word: &str, cx: &Context) -> Parsed<()> {
        let Some(keyword) = keyword(word) else {
            let named = || TimeZone::named(word).map(|zone| (Zone::Named(zone), false));
            let (zone, daylight) =
                Zone::abbreviation(word, &cx.time_zone).or_else(named).ok_or(Fault::Syntax)?;
            return self.zone(zone, if daylight { DAYLIGHT } else { 0 });
        };
        let now = || cx.transaction_start.wall(&cx.time_zone);
        match keyword {
            Keyword::Filler => Ok(()),
            Keyword::Afternoon(afternoon) => {
                self.afternoon = Some(afternoon);
                self.give(MERIDIEM)
            }
            Keyword::BeforeChrist(before) => {
                self.before_christ = before;
                self.give(ERA)
            }
            Keyword::Daylight => {
                self.add_daylight = true;
                self.give(DAYLIGHT)
            }
            Keyword::TimeFollows if !self.time_only && !self.has(DATE) => Err(Fault::Syntax),
            Keyword::TimeFollows | Keyword::JulianFollows | Keyword::Label => {
                self.prefix.replace(keyword).map_or(Ok(()), |_| Err(Fault::Syntax))
            }
            Keyword::Midnight => {
                self.time(Clock::default())?;
                self.zone(Zone::Offset(0), 0)
            }
            Keyword::Now => {
                let (wall, east) = now();
                let (day, micros) = split(wall.0);
                self.time(Clock::of(micros))?;
                if self.time_only {
                    return Ok(());
                }
                self.exact_day(day.number())?;
                self.zone(Zone::Offset(east), 0)
            }
            _ if self.time_only => Err(Fault::Syntax),
            Keyword::Today(days) => self.exact_day(i64::from(now().0.date().0) + days),
            Keyword::Weekday => self.give(WEEKDAY),
            Keyword::Month(month) => {
                // In "8 Jan", the number that was taken for the month is the day.
                let was_day = self.given & (MONTH | MDAY) == MONTH
                    && !self.named_month
                    && (1..=31).contains(&self.day.month);
                if was_day {
                    self.day.day = self.day.month;
                }
                (self.day.month, self.named_month) = (month, true);
                self.give(if was_day { MDAY } else { MONTH })
            }
            Keyword::Epoch | Keyword::Infinity => Err(Fault::Syntax),
        }
    }

    fn checked_day(&self) -> Parsed<Day> {
        let mut day = self.day;
        if self.has(YEAR) && !self.exact_year {
            day.year = match day.year {
                1.. if self.before_christ => 1 - day.year,
                0..70 if self.short_year && !self.before_christ => day.year + 2000,
                70.. if self.short_year => day.year + 1900,
                1.. => day.year,
                _ => return Err(Fault::Field),
            };
        }
        if let Some(number) = self.day_of_year {
            day = Day::of(Day::first_of(day.year).number() + number - 1);
        }
        let wrong = self.has(MONTH) && !(1..=12).contains(&day.month)
            || self.has(MDAY) && !(1..=31).contains(&day.day)
            || self.has(DATE) && !day.exists();
        if wrong { Err(Fault::Field) } else { Ok(day) }
    }

    fn finish(mut self) -> Parsed<Point> {
        if self.prefix.is_some() {
            return Err(Fault::Syntax);
        }
        let day = self.checked_day()?;
        if let Some(afternoon) = self.afternoon {
            if self.clock.hour > 12 {
                return Err(Fault::Field);
            }
            self.clock.hour = self.clock.hour % 12 + if afternoon { 12 } else { 0 };
        }
        if self.time_only && !self.clock.is_time_of_day() {
            return Err(Fault::Field);
        }
        if !self.has(if self.time_only { TIME } else { DATE }) {
            return Err(Fault::Syntax);
        }
        let day = self.has(DATE).then_some(day);
        let zone = match self.zone {
            Some(Zone::Offset(east)) if self.add_daylight => Some(Zone::Offset(east + 3600)),
            _ if self.add_daylight => return Err(Fault::Syntax),
            zone => zone,
        };
        Ok(Point { day, micros: self.clock.micros() as i64, zone })
    }
}
