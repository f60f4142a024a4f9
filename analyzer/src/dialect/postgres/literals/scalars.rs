//! Booleans, UUIDs, byte strings and bit strings.

use super::cursor::{Cursor, is_space};
use super::fault::{Checked, Fault, require};

pub(super) fn boolean(text: &str) -> Checked {
    let word = text.trim_matches(is_space).to_ascii_lowercase();
    let words = ["true", "false", "yes", "no", "on", "off", "1", "0"];
    let unambiguous = words.iter().filter(|full| full.starts_with(&word)).count() == 1;
    require(unambiguous, "expected true or false")
}

pub(super) fn uuid(text: &str) -> Checked {
    const CAUSE: &str = "expected 32 hexadecimal digits";
    let text = text.strip_prefix('{').and_then(|text| text.strip_suffix('}')).unwrap_or(text);
    let mut digits = 0;
    for group in text.split('-') {
        let whole = !group.is_empty() && group.len() % 4 == 0;
        require(whole && group.bytes().all(|byte| byte.is_ascii_hexdigit()), CAUSE)?;
        digits += group.len();
    }
    require(digits == 32, CAUSE)
}

pub(super) fn bytes(text: &str) -> Checked {
    if let Some(hex) = text.strip_prefix("\\x") {
        let pairs =
            |run: &str| run.len().is_multiple_of(2) && run.chars().all(|c| c.is_ascii_hexdigit());
        return match hex.split([' ', '\t', '\n', '\r']).all(pairs) {
            true => Ok(()),
            false => Err(Fault::new("22023", "expected pairs of hexadecimal digits after `\\x`")),
        };
    }
    let mut rest = text.as_bytes();
    loop {
        rest = match rest {
            [] => return Ok(()),
            [b'\\', b'\\', rest @ ..] => rest,
            [b'\\', b'0'..=b'3', b'0'..=b'7', b'0'..=b'7', rest @ ..] => rest,
            [b'\\', ..] => {
                return Err(Fault::syntax("expected `\\` or three octal digits after `\\`"));
            }
            [_, rest @ ..] => rest,
        };
    }
}

pub(super) fn bits(text: &str) -> Checked {
    let mut cursor = Cursor::new(text);
    let hex = !cursor.eat_word("b") && cursor.eat_word("x");
    cursor.digits(if hex { 16 } else { 2 });
    let cause = if hex { "expected hexadecimal digits" } else { "expected binary digits" };
    require(cursor.rest.is_empty(), cause)
}
