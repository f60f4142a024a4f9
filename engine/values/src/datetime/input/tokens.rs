//! The pieces of a date, a time or an interval.

use smallvec::SmallVec;

use super::{Fault, Parsed};
use crate::datetime::calendar::{Clock, MONTHS, WEEKDAYS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Digits, perhaps with a decimal point.
    Number,
    Word,
    /// Parts with `-`, `/` or `.` between them: a date, or the name of a zone.
    Joined,
    /// Numbers with colons between them.
    Clock,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub shape: Shape,
    /// 1 or -1 after a sign, else 0.
    pub sign: i32,
    pub text: &'a str,
}

const MAX_TOKENS: usize = 25;
const MAX_LENGTH: usize = 256;

/// `text` is in lower case.
pub(super) fn tokens(text: &str) -> Parsed<SmallVec<[Token<'_>; 8]>> {
    let bytes = text.as_bytes();
    let peek = |at: usize| bytes.get(at).copied().unwrap_or(0);
    let skip = |from: usize, class: fn(&u8) -> bool, also: &[u8]| {
        from + bytes[from..].iter().take_while(|byte| class(byte) || also.contains(byte)).count()
    };
    let (digit, letter, either) =
        (u8::is_ascii_digit, u8::is_ascii_alphabetic, u8::is_ascii_alphanumeric);
    let mut found = SmallVec::<[Token; 8]>::new();
    let mut at = 0;
    while at < bytes.len() {
        let mut sign = 0;
        let (shape, end) = match bytes[at] {
            b'0'..=b'9' => {
                let end = skip(at, digit, b"");
                match peek(end) {
                    b':' => (Shape::Clock, skip(end, digit, b":.")),
                    mark @ (b'-' | b'/' | b'.') if digit(&peek(end + 1)) => {
                        match skip(end + 1, digit, b"") {
                            end if peek(end) == mark => (Shape::Joined, skip(end, digit, &[mark])),
                            end => (if mark == b'.' { Shape::Number } else { Shape::Joined }, end),
                        }
                    }
                    mark @ (b'-' | b'/' | b'.') => (Shape::Joined, skip(end, either, &[mark])),
                    _ => (Shape::Number, end),
                }
            }
            b'.' => (Shape::Number, skip(at + 1, digit, b"")),
            b'a'..=b'z' => {
                let end = skip(at, letter, b"");
                let goes_on = match peek(end) {
                    b'-' | b'/' | b'.' => true,
                    b'+' | b'0'..=b'9' => keyword(&text[at..end]).is_none(),
                    _ => false,
                };
                if goes_on {
                    (Shape::Joined, skip(end, either, b"+-/_.:"))
                } else {
                    (Shape::Word, end)
                }
            }
            mark @ (b'+' | b'-') => {
                sign = if mark == b'-' { -1 } else { 1 };
                at = skip(at + 1, u8::is_ascii_whitespace, b"\x0b");
                match peek(at) {
                    b'0'..=b'9' => (Shape::Number, skip(at, digit, b":.-")),
                    b'a'..=b'z' => (Shape::Word, skip(at, letter, b"")),
                    _ => return Err(Fault::Syntax),
                }
            }
            byte if byte.is_ascii_punctuation() || byte.is_ascii_whitespace() || byte == 0x0b => {
                at += 1;
                continue;
            }
            _ => return Err(Fault::Syntax),
        };
        if found.len() == MAX_TOKENS || end - at >= MAX_LENGTH {
            return Err(Fault::Syntax);
        }
        found.push(Token { shape, sign, text: &text[at..end] });
        at = end;
    }
    Ok(found)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Month(i64),
    Weekday,
    Afternoon(bool),
    BeforeChrist(bool),
    /// The `T` of ISO 8601.
    TimeFollows,
    JulianFollows,
    /// The name of a field, which has no place in a date.
    Label,
    Filler,
    Daylight,
    Now,
    /// Days from today.
    Today(i64),
    Midnight,
    Epoch,
    Infinity,
}

pub(super) fn keyword(word: &str) -> Option<Keyword> {
    let names =
        |name: &&str| name.eq_ignore_ascii_case(word) || name[..3].eq_ignore_ascii_case(word);
    Some(match word {
        "t" => Keyword::TimeFollows,
        "am" | "pm" => Keyword::Afternoon(word == "pm"),
        "ad" | "bc" => Keyword::BeforeChrist(word == "bc"),
        "j" | "jd" | "julian" => Keyword::JulianFollows,
        "y" | "m" | "d" | "h" | "mm" | "s" | "dow" | "doy" | "isodow" | "isoyear" => Keyword::Label,
        "at" | "on" => Keyword::Filler,
        "dst" => Keyword::Daylight,
        "now" => Keyword::Now,
        "yesterday" => Keyword::Today(-1),
        "today" => Keyword::Today(0),
        "tomorrow" => Keyword::Today(1),
        "allballs" => Keyword::Midnight,
        "epoch" => Keyword::Epoch,
        "infinity" => Keyword::Infinity,
        "sept" => Keyword::Month(9),
        "tues" | "weds" | "thur" | "thurs" => Keyword::Weekday,
        _ if WEEKDAYS.iter().any(names) => Keyword::Weekday,
        _ => Keyword::Month(MONTHS.iter().position(names)? as i64 + 1),
    })
}

/// The digits at the start of `text`, which count as zero if there are none, and the rest.
pub(super) fn leading(text: &str, most: i128) -> Parsed<(i128, &str)> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let number = if digits.is_empty() { Some(0) } else { digits.parse().ok() };
    number.filter(|number| *number <= most).map(|number| (number, rest)).ok_or(Fault::Field)
}

pub(super) fn small(text: &str) -> Parsed<(i64, &str)> {
    leading(text, i32::MAX.into()).map(|(number, rest)| (number as i64, rest))
}

/// A decimal point and its digits, or nothing.
pub(super) fn fraction(text: &str) -> Parsed<f64> {
    match text.strip_prefix('.') {
        _ if text.is_empty() => Ok(0.0),
        Some("") => Ok(0.0),
        Some(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            text.parse().map_err(|_| Fault::Syntax)
        }
        _ => Err(Fault::Syntax),
    }
}

pub(super) fn fraction_micros(text: &str) -> Parsed<i64> {
    Ok((fraction(text)? * 1e6).round_ties_even() as i64)
}

/// Two numbers are minutes and seconds if they have a fraction or `from_minutes` says so.
pub(super) fn clock(text: &str, from_minutes: bool) -> Parsed<Clock> {
    let (first, rest) =
        leading(text, i64::MAX.into()).map(|(number, rest)| (number as i64, rest))?;
    let (second, rest) = small(rest.strip_prefix(':').ok_or(Fault::Syntax)?)?;
    let clock = match rest.strip_prefix(':') {
        Some(rest) => {
            let (third, rest) = small(rest)?;
            Clock { hour: first, minute: second, second: third, micro: fraction_micros(rest)? }
        }
        None if rest.is_empty() && !from_minutes => {
            Clock { hour: first, minute: second, second: 0, micro: 0 }
        }
        None => Clock { hour: 0, minute: first, second, micro: fraction_micros(rest)? },
    };
    if clock.minute > 59 || clock.second > 60 { Err(Fault::Field) } else { Ok(clock) }
}

/// Seconds east of UTC, from what follows the sign: `5`, `0530`, `5:30` or `5:30:15`.
pub(in crate::datetime) fn offset(sign: i32, text: &str) -> Parsed<i32> {
    let part = |text| small(text).map_err(|_| Fault::Offset);
    let (mut hours, mut rest) = part(text)?;
    let mut smaller = [0, 0];
    if rest.is_empty() && text.len() > 2 {
        (hours, smaller[0]) = (hours / 100, hours % 100);
    }
    for field in &mut smaller {
        if let Some(after) = rest.strip_prefix(':') {
            (*field, rest) = part(after)?;
        }
    }
    if hours > 15 || smaller[0] > 59 || smaller[1] > 59 {
        return Err(Fault::Offset);
    }
    match rest.is_empty() {
        true => Ok(sign * (hours * 3600 + smaller[0] * 60 + smaller[1]) as i32),
        false => Err(Fault::Syntax),
    }
}
