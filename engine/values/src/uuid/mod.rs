//! UUIDs.

use crate::bytea::encodings::to_hex;
use crate::error::{Error, Result};

/// Takes braces around the digits, and a hyphen after any group of four.
pub(crate) fn parse(text: &str) -> Result<[u8; 16]> {
    let invalid = || Error::syntax("uuid", text);
    let inner = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let mut chars = inner.chars().peekable();
    let mut number = 0_u128;
    for place in 0..32 {
        if place > 0 && place % 4 == 0 {
            chars.next_if_eq(&'-');
        }
        let digit = chars.next().and_then(|c| c.to_digit(16)).ok_or_else(invalid)?;
        number = number << 4 | u128::from(digit);
    }
    if chars.next().is_some() { Err(invalid()) } else { Ok(number.to_be_bytes()) }
}

pub(crate) fn print(uuid: &[u8; 16], out: &mut String) {
    to_hex(&uuid[..4], out);
    for group in [4..6, 6..8, 8..10, 10..16] {
        out.push('-');
        to_hex(&uuid[group], out);
    }
}
