//! The escapes of `E'…'` and `U&'…'` strings.

use std::iter::Peekable;
use std::str::Chars;

const BAD_UNICODE: &str = "invalid Unicode escape";

/// Reads up to `most` digits, and says how many there were.
fn digits(chars: &mut Peekable<Chars>, radix: u32, most: usize) -> (u32, usize) {
    let (mut value, mut count) = (0u32, 0);
    while count < most
        && let Some(digit) = chars.peek().and_then(|c| c.to_digit(radix))
    {
        chars.next();
        (value, count) = (value * radix + digit, count + 1);
    }
    (value, count)
}

/// Collects bytes and code points, joining UTF-16 surrogate pairs.
#[derive(Default)]
struct Decoded {
    bytes: Vec<u8>,
    high_surrogate: Option<u32>,
}

impl Decoded {
    fn push(&mut self, c: char) {
        self.bytes.extend(c.encode_utf8(&mut [0; 4]).bytes());
    }

    fn code_point(
        &mut self,
        chars: &mut Peekable<Chars>,
        width: usize,
    ) -> Result<(), &'static str> {
        let (value, count) = digits(chars, 16, width);
        let value = match (self.high_surrogate.take(), value) {
            _ if count != width => return Err(BAD_UNICODE),
            (None, 0xD800..=0xDBFF) => {
                self.high_surrogate = Some(value);
                return Ok(());
            }
            (Some(high), 0xDC00..=0xDFFF) => 0x10000 + ((high & 0x3FF) << 10) + (value & 0x3FF),
            (Some(_), _) => return Err(BAD_UNICODE),
            (None, _) => value,
        };
        self.push(char::from_u32(value).ok_or(BAD_UNICODE)?);
        Ok(())
    }

    fn finish(self) -> Result<String, &'static str> {
        if self.high_surrogate.is_some() {
            return Err(BAD_UNICODE);
        }
        let text = String::from_utf8(self.bytes).ok().filter(|text| !text.contains('\0'));
        text.ok_or("the escapes in this string do not make valid text")
    }
}

pub(super) fn backslash(text: &str) -> Result<String, &'static str> {
    let mut out = Decoded::default();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        if c != '\\' {
            out.push(c);
        } else if chars.peek().is_some_and(|c| c.is_digit(8)) {
            out.bytes.push(digits(&mut chars, 8, 3).0 as u8);
        } else {
            match chars.next().unwrap_or('\\') {
                'x' => match digits(&mut chars, 16, 2) {
                    (_, 0) => out.push('x'),
                    (value, _) => out.bytes.push(value as u8),
                },
                'u' => out.code_point(&mut chars, 4)?,
                'U' => out.code_point(&mut chars, 8)?,
                'b' => out.push('\u{8}'),
                'f' => out.push('\u{c}'),
                'n' => out.push('\n'),
                'r' => out.push('\r'),
                't' => out.push('\t'),
                'v' => out.push('\u{b}'),
                other => out.push(other),
            }
        }
    }
    out.finish()
}

pub(super) fn unicode(text: &str, escape: char) -> Result<String, &'static str> {
    let mut out = Decoded::default();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        if c != escape || chars.next_if_eq(&escape).is_some() {
            out.push(c);
        } else {
            let width = if chars.next_if_eq(&'+').is_some() { 6 } else { 4 };
            out.code_point(&mut chars, width)?;
        }
    }
    out.finish()
}
