//! Dates, times and intervals.
//!
//! The server takes a great many forms, some of them only under certain settings. So this refuses
//! just three things: ISO 8601 with a field out of range, text with too little in it to make a
//! value, and an interval with a word that is no unit.

use super::cursor::{Cursor, is_space};
use super::fault::{Checked, Fault};

const MALFORMED: &str = "22007";
const OVERFLOW: &str = "22008";

/// Words that stand for a whole date or time, or that make any number a Julian day.
const SPECIAL: &str = "allballs epoch infinity j jd julian now today tomorrow yesterday";
const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec";
/// The server compares only the first ten letters of a word.
const INTERVAL_WORDS: &str = "ago at on infinity \
    us usec usecs usecond useconds microsecon ms msec msecs msecond mseconds millisecon \
    s sec secs second seconds m mm min mins minute minutes h hr hrs hour hours d day days \
    w week weeks mon mons month months y yr yrs year years dec decs decade decades \
    c cent century centuries mil mils millennia millennium";
/// Units of other uses, which an interval ignores after `1:30` or `1-6` and refuses elsewhere.
const IGNORED_UNITS: &str = "dow doy isodow isoyear j jd julian qtr quarter timezone";

fn listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry.eq_ignore_ascii_case(word))
}

fn runs(text: &str, test: fn(&char) -> bool) -> impl Iterator<Item = &str> {
    text.split(move |c| !test(&c)).filter(|run| !run.is_empty())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    runs(text, char::is_ascii_alphabetic)
}

fn numbers(text: &str) -> impl Iterator<Item = &str> {
    runs(text, char::is_ascii_digit)
}

fn require(holds: bool, sqlstate: &'static str, cause: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Fault::new(sqlstate, cause)) }
}

/// A date, with or without a time.
pub(super) fn date(text: &str) -> Checked {
    if let Some(((year, month, day), clock)) = iso_timestamp(text) {
        clock.check()?;
        let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let days = match month {
            2 => 28 + u32::from(leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        let exists = year > 0 && (1..=12).contains(&month) && (1..=days).contains(&day);
        return require(exists, OVERFLOW, "there is no such day");
    }
    // Three digits can be a day of the year, and six or more can be a whole date.
    let fields = numbers(text).map(|number| match number.len() {
        3 => 2,
        6.. => 3,
        _ => 1,
    });
    let month = words(text).any(|word| word.get(..3).is_some_and(|start| listed(MONTHS, start)));
    let complete = fields.sum::<usize>() + usize::from(month) >= 3;
    let special = words(text).any(|word| listed(SPECIAL, word));
    require(complete || special, MALFORMED, "expected a date, such as 2024-12-31")
}

/// The year, month and day of a text that is only an ISO date.
pub(super) fn plain_date(text: &str) -> Option<(u32, u32, u32)> {
    let mut cursor = Cursor::trimmed(text);
    iso_date(&mut cursor).filter(|_| cursor.is_finished())
}

pub(super) fn time(text: &str) -> Checked {
    if let Some(clock) = Clock::read(Cursor::trimmed(text)) {
        return clock.check();
    }
    let complete = text.contains(':') || numbers(text).any(|number| number.len() >= 4);
    let special = words(text).any(|word| listed(SPECIAL, word));
    require(complete || special, MALFORMED, "expected a time, such as 23:59:00")
}

/// Its numbers go unchecked: what they mean depends on the type's fields, as in `DAY TO HOUR`.
pub(super) fn interval(text: &str) -> Checked {
    let iso = text.strip_prefix('P');
    if iso.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "T-.".contains(c))) {
        return Ok(());
    }
    let endless = words(text).any(|word| word.eq_ignore_ascii_case("infinity"));
    // A lone point counts as zero.
    let counted = text.contains(|c: char| c.is_ascii_digit() || c == '.');
    require(endless || counted, MALFORMED, "expected an interval, such as 3 days")?;
    let known = |word: &str| {
        listed(INTERVAL_WORDS, &word[..word.len().min(10)])
            || listed(IGNORED_UNITS, word) && text.contains([':', '-'])
    };
    require(words(text).all(known), MALFORMED, "a word in it is no unit of time")
}

fn field(cursor: &mut Cursor, lengths: std::ops::RangeInclusive<usize>) -> Option<u32> {
    Some(cursor.digits(10)).filter(|digits| lengths.contains(&digits.len()))?.parse().ok()
}

fn field_after(cursor: &mut Cursor, separator: char) -> Option<u32> {
    cursor.eat(separator).then(|| field(cursor, 1..=2))?
}

/// With the year first, the order of the fields does not depend on `DateStyle`.
fn iso_date(cursor: &mut Cursor) -> Option<(u32, u32, u32)> {
    Some((field(cursor, 4..=4)?, field_after(cursor, '-')?, field_after(cursor, '-')?))
}

fn iso_timestamp(text: &str) -> Option<((u32, u32, u32), Clock)> {
    let mut cursor = Cursor::trimmed(text);
    let date = iso_date(&mut cursor)?;
    if cursor.is_finished() {
        return Some((date, Clock::default()));
    }
    let separated = cursor.eat_word("t") || !cursor.take_while(is_space).is_empty();
    Some((date, Clock::read(cursor).filter(|_| separated)?))
}

#[derive(Default)]
struct Clock {
    hour: u32,
    minute: u32,
    second: u32,
    /// Hours and minutes from UTC, in either direction.
    offset: (u32, u32),
}

impl Clock {
    /// `12:30[:59[.5]][Z|+02[:00]]`, and nothing after it.
    fn read(mut cursor: Cursor) -> Option<Clock> {
        let cursor = &mut cursor;
        let (hour, minute) = (field(cursor, 1..=2)?, field_after(cursor, ':')?);
        let mut clock = Clock { hour, minute, ..Clock::default() };
        if cursor.rest.starts_with(':') {
            clock.second = field_after(cursor, ':')?;
            if cursor.eat('.') {
                cursor.digits(10);
            }
        }
        cursor.skip_spaces();
        if cursor.eat('+') || cursor.eat('-') {
            let hours = field(cursor, 1..=2)?;
            clock.offset = (hours, if cursor.eat(':') { field(cursor, 1..=2)? } else { 0 });
        } else {
            cursor.eat_word("z");
        }
        cursor.is_finished().then_some(clock)
    }

    /// `24:00:00` and a leap second are allowed.
    fn check(&self) -> Checked {
        let seconds = (self.hour * 60 + self.minute) * 60 + self.second;
        let exists = self.minute < 60 && self.second <= 60 && seconds <= 24 * 60 * 60;
        require(exists, OVERFLOW, "there is no such time of day")?;
        require(self.offset.0 <= 15 && self.offset.1 < 60, "22009", "its offset is out of range")
    }
}
