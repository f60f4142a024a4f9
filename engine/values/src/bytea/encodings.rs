//! Bytes as text: the two forms of `bytea`, and the formats of `encode` and `decode`.

use std::fmt::Write;

use crate::error::{Error, Result};

pub(crate) fn parse(text: &str) -> Result<Vec<u8>> {
    text.strip_prefix("\\x").map_or_else(|| from_escaped(text), from_hex)
}

pub(crate) fn print(bytes: &[u8], escaped: bool, out: &mut String) {
    if escaped {
        return to_escaped(bytes, |byte| (b' '..=b'~').contains(&byte), out);
    }
    out.push_str("\\x");
    to_hex(bytes, out);
}

pub(crate) fn to_hex(bytes: &[u8], out: &mut String) {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    out.extend(digits.map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])));
}

pub(super) fn from_hex(text: &str) -> Result<Vec<u8>> {
    let digit = |c: char| {
        c.to_digit(16)
            .ok_or_else(|| Error::parameter(format!("invalid hexadecimal digit: \"{c}\"")))
    };
    let odd = || Error::parameter("invalid hexadecimal data: odd number of digits");
    let mut bytes = Vec::with_capacity(text.len() / 2);
    let mut chars = text.chars();
    while let Some(high) = chars.find(|c| !matches!(c, ' ' | '\n' | '\t' | '\r')) {
        bytes.push((digit(high)? << 4 | digit(chars.next().ok_or_else(odd)?)?) as u8);
    }
    Ok(bytes)
}

/// Bytes that are not `plain` become three octal digits.
pub(super) fn to_escaped(bytes: &[u8], plain: fn(u8) -> bool, out: &mut String) {
    for &byte in bytes {
        match byte {
            b'\\' => out.push_str("\\\\"),
            _ if plain(byte) => out.push(byte.into()),
            _ => _ = write!(out, "\\{byte:03o}"),
        }
    }
}

pub(super) fn from_escaped(text: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text.as_bytes();
    loop {
        let byte;
        (byte, rest) = match rest {
            [] => return Ok(bytes),
            [b'\\', b'\\', rest @ ..] => (b'\\', rest),
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', rest @ ..] => {
                ((a & 7) << 6 | (b & 7) << 3 | c & 7, rest)
            }
            [b'\\', ..] => return Err(Error::new("22P02", "invalid input syntax for type bytea")),
            [byte, rest @ ..] => (*byte, rest),
        };
        bytes.push(byte);
    }
}
