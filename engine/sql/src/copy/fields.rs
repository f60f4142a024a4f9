//! Cuts text and CSV data into lines, and lines into fields.

use std::borrow::Cow;

use super::format::{Format, Kind};
use crate::error::{Error, Result};

pub(super) struct Field<'a> {
    /// As it stands in the data. Only this is compared with the markers of NULL and DEFAULT.
    pub(super) raw: &'a [u8],
    pub(super) text: Cow<'a, [u8]>,
}

pub(super) struct Lines<'a> {
    format: &'a Format,
    rest: &'a [u8],
    /// How the first line ended. All others must end so.
    ending: Option<&'a [u8]>,
}

pub(super) fn malformed(message: impl Into<String>) -> Error {
    Error::new("22P04", message)
}

impl<'a> Lines<'a> {
    pub(super) fn new(format: &'a Format, data: &'a [u8]) -> Self {
        Lines { format, rest: data, ending: None }
    }

    /// Reads the next line's fields, and says whether there was one.
    pub(super) fn read(&mut self, fields: &mut Vec<Field<'a>>) -> Result<bool> {
        fields.clear();
        let csv = self.format.kind == Kind::Csv;
        if self.rest.is_empty() || !csv && matches!(self.rest, [b'\\', b'.', b'\r' | b'\n', ..]) {
            return Ok(false);
        }
        loop {
            fields.push(if csv { self.csv_field()? } else { self.text_field()? });
            let length = match self.rest {
                [] => return Ok(true),
                [b'\r', b'\n', ..] if self.ending != Some(b"\r") => 2,
                _ => 1,
            };
            let separator;
            (separator, self.rest) = self.rest.split_at(length);
            if separator == [self.format.delimiter] {
                continue;
            }
            if *self.ending.get_or_insert(separator) == separator {
                return Ok(true);
            }
            let kind = if csv { "unquoted" } else { "literal" };
            let what = if separator == b"\n" { "newline" } else { "carriage return" };
            return Err(malformed(format!("{kind} {what} found in data")));
        }
    }

    /// The length of what stands before the field's end, or before the byte `special`.
    fn plain(&self, from: usize, special: u8) -> usize {
        let stops = |byte: &u8| {
            matches!(*byte, b'\r' | b'\n') || *byte == self.format.delimiter || *byte == special
        };
        self.rest[from..].iter().position(stops).map_or(self.rest.len(), |length| from + length)
    }

    fn field(&mut self, length: usize, text: Cow<'a, [u8]>) -> Field<'a> {
        let raw;
        (raw, self.rest) = self.rest.split_at(length);
        Field { raw, text }
    }

    fn text_field(&mut self) -> Result<Field<'a>> {
        let (data, mut at) = (self.rest, self.plain(0, b'\\'));
        let mut text = Cow::Borrowed(&data[..at]);
        while data.get(at) == Some(&b'\\') {
            let (byte, length) = unescape(&data[at + 1..])?;
            let start = at + 1 + length;
            at = self.plain(start, b'\\');
            text.to_mut().extend(byte.iter().chain(&data[start..at]));
        }
        Ok(self.field(at, text))
    }

    fn csv_field(&mut self) -> Result<Field<'a>> {
        let Format { quote, escape, .. } = *self.format;
        let (data, mut at) = (self.rest, self.plain(0, quote));
        let mut text = Cow::Borrowed(&data[..at]);
        while data.get(at) == Some(&quote) {
            let text = text.to_mut();
            at += 1;
            loop {
                match data[at..] {
                    [] => return Err(malformed("unterminated CSV quoted field")),
                    [first, next, ..] if first == escape && (next == quote || next == escape) => {
                        text.push(next);
                        at += 1;
                    }
                    [first, ..] if first == quote => break,
                    [first, ..] => text.push(first),
                }
                at += 1;
            }
            let start = at + 1;
            at = self.plain(start, quote);
            text.extend(&data[start..at]);
        }
        Ok(self.field(at, text))
    }
}

/// The byte that a backslash and what follows it stand for, and the length of what follows.
fn unescape(after: &[u8]) -> Result<(Option<u8>, usize)> {
    let number = |digits: &[u8], radix: u32, most: usize| {
        let digits = digits.iter().take(most).map_while(|digit| char::from(*digit).to_digit(radix));
        digits.fold((0, 0), |(value, count), digit| (value * radix + digit, count + 1))
    };
    let (value, length) = match after {
        [] => return Ok((None, 0)),
        [b'.', ..] => return Err(malformed("end-of-copy marker is not alone on its line")),
        [b'0'..=b'7', ..] => number(after, 8, 3),
        [b'x', digit, ..] if digit.is_ascii_hexdigit() => {
            let (value, length) = number(&after[1..], 16, 2);
            (value, length + 1)
        }
        [letter, ..] => (
            b"btnvfr".iter().position(|c| c == letter).map_or((*letter).into(), |at| 8 + at as u32),
            1,
        ),
    };
    Ok((Some(value as u8), length))
}
