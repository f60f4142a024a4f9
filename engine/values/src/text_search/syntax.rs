//! How a lexeme is written, in a vector or in a query.

use super::MAX_LEXEME;
use crate::error::{Error, Result};

/// The letters of the weights, from the least.
pub(super) const WEIGHTS: [char; 4] = ['D', 'C', 'B', 'A'];

pub(super) fn weight(letter: char) -> Option<u16> {
    WEIGHTS
        .iter()
        .position(|weight| weight.eq_ignore_ascii_case(&letter))
        .map(|weight| weight as u16)
}

pub(super) fn invalid(type_name: &str, text: &str) -> Error {
    Error::new("42601", format!("syntax error in {type_name}: \"{text}\""))
}

pub(super) fn check_length(lexeme: &str) -> Result<()> {
    match lexeme.len() {
        ..MAX_LEXEME => Ok(()),
        length => Err(Error::new(
            "54000",
            format!("word is too long ({length} bytes, max {} bytes)", MAX_LEXEME - 1),
        )),
    }
}

/// Takes a lexeme that is in quotes, or else ends at a space, a colon or one of `ends`.
pub(super) fn take_lexeme(rest: &mut &str, ends: &str) -> Option<String> {
    let quoted = rest.starts_with('\'');
    let (mut chars, mut lexeme) = (rest[usize::from(quoted)..].chars(), String::new());
    loop {
        *rest = chars.as_str();
        match chars.next() {
            Some('\\') => lexeme.push(chars.next()?),
            Some('\'') if quoted && chars.as_str().starts_with('\'') => lexeme.extend(chars.next()),
            Some('\'') if quoted => {
                *rest = chars.as_str();
                break;
            }
            Some(c)
                if quoted
                    || !(c.is_ascii_whitespace()
                        || ends.contains(c)
                        || c == ':' && !lexeme.is_empty()) =>
            {
                lexeme.push(c)
            }
            None if quoted => return None,
            _ => break,
        }
    }
    Some(lexeme).filter(|lexeme| !lexeme.is_empty())
}

pub(super) fn write_lexeme(lexeme: &str, out: &mut String) {
    out.push('\'');
    for c in lexeme.chars() {
        out.extend(std::iter::repeat_n(c, if c == '\'' || c == '\\' { 2 } else { 1 }));
    }
    out.push('\'');
}

/// Takes a lexeme that ends with a zero byte, as the binary forms have it.
pub(super) fn take_terminated<'a>(bytes: &mut &'a [u8]) -> Option<&'a str> {
    let lexeme = bytes.split_off(..=bytes.iter().position(|byte| *byte == 0)?)?;
    str::from_utf8(&lexeme[..lexeme.len() - 1]).ok().filter(|lexeme| lexeme.len() < MAX_LEXEME)
}
