//! Integers, OIDs, floats and decimals.
//!
//! The server stops at the first fault that it meets, so the order of the checks decides whether
//! `99999999999x` is out of range or malformed.

use super::cursor::Cursor;
use super::fault::{Checked, Fault, require};

const WHOLE_NUMBER: &str = "expected a whole number";
const NUMBER: &str = "expected a number";

fn radix(cursor: &mut Cursor) -> u32 {
    let prefixes = [("0x", 16), ("0o", 8), ("0b", 2)];
    prefixes.into_iter().find(|(prefix, _)| cursor.eat_word(prefix)).map_or(10, |(_, radix)| radix)
}

/// Digits, with single underscores between them or after a radix prefix.
fn grouped_digits(cursor: &mut Cursor, radix: u32) -> String {
    let mut digits = cursor.digits(radix).to_owned();
    let mut ahead = *cursor;
    while (radix != 10 || !digits.is_empty()) && ahead.eat('_') && ahead.sees(|c| c.is_digit(radix))
    {
        digits.push_str(ahead.digits(radix));
        *cursor = ahead;
    }
    digits
}

/// The value of a run of digits, or the largest number if it is larger.
fn magnitude(digits: &str, radix: u32) -> i128 {
    if digits.is_empty() { 0 } else { i128::from_str_radix(digits, radix).unwrap_or(i128::MAX) }
}

fn in_range(holds: bool) -> Checked {
    if holds { Ok(()) } else { Err(Fault::out_of_range()) }
}

pub(super) fn integer(text: &str, bits: u32) -> Checked<i128> {
    let mut cursor = Cursor::trimmed(text);
    let negative = cursor.eat_sign();
    let radix = radix(&mut cursor);
    let digits = grouped_digits(&mut cursor, radix);
    let (magnitude, limit) = (magnitude(&digits, radix), 1 << (bits - 1));
    in_range(magnitude / i128::from(radix) <= limit / i128::from(radix))?;
    require(!digits.is_empty() && cursor.is_finished(), WHOLE_NUMBER)?;
    let value = if negative { -magnitude } else { magnitude };
    in_range((-limit..limit).contains(&value))?;
    Ok(value)
}

/// The server reads it with C's `strtoul`, so a leading zero means octal, and a minus wraps around.
pub(super) fn oid(text: &str) -> Checked {
    let mut cursor = Cursor::trimmed(text);
    let negative = cursor.eat_sign();
    let radix = match () {
        () if cursor.eat_word("0x") => 16,
        () if cursor.eat_word("0b") => 2,
        () if cursor.rest.starts_with('0') => 8,
        () => 10,
    };
    let digits = cursor.digits(radix);
    let value = u64::try_from(magnitude(digits, radix)).map_err(|_| Fault::out_of_range())?;
    require(!digits.is_empty() && cursor.is_finished(), WHOLE_NUMBER)?;
    let value = if negative { value.wrapping_neg() } else { value } as i64;
    in_range((i32::MIN.into()..=u32::MAX.into()).contains(&value))
}

/// The server reads it with C's `strtod`.
pub(super) fn float(text: &str, single: bool) -> Checked {
    let mut cursor = Cursor::trimmed(text);
    cursor.eat_sign();
    if cursor.eat_word("nan") {
        if cursor.eat('(') {
            cursor.take_while(|c| c.is_ascii_alphanumeric() || c == '_');
            require(cursor.eat(')'), NUMBER)?;
        }
    } else if !cursor.eat_word("infinity") && !cursor.eat_word("inf") {
        let start = cursor.rest;
        let (radix, marker) = if cursor.eat_word("0x") { (16, "p") } else { (10, "e") };
        let whole = cursor.digits(radix);
        let fraction = if cursor.eat('.') { cursor.digits(radix) } else { "" };
        require(!whole.is_empty() || !fraction.is_empty(), NUMBER)?;
        let mut ahead = cursor;
        if ahead.eat_word(marker) {
            ahead.eat_sign();
            if !ahead.digits(10).is_empty() {
                cursor = ahead;
            }
        }
        let number = &start[..start.len() - cursor.rest.len()];
        let value = if single { number.parse::<f32>().map(f64::from) } else { number.parse() };
        if let Ok(value) = value {
            let zero = whole.chars().chain(fraction.chars()).all(|digit| digit == '0');
            in_range(value.is_finite() && (value != 0.0 || zero))?;
        }
    }
    require(cursor.is_finished(), NUMBER)
}

/// Too many digits after the point pass, since a column's scale may round them away.
pub(super) fn numeric(text: &str) -> Checked {
    const MOST_WHOLE_DIGITS: i128 = 131_072;
    let mut cursor = Cursor::trimmed(text);
    if cursor.eat_word("nan") {
        return require(cursor.is_finished(), NUMBER);
    }
    cursor.eat_sign();
    if cursor.eat_word("infinity") || cursor.eat_word("inf") {
        return require(cursor.is_finished(), NUMBER);
    }
    let radix = radix(&mut cursor);
    let whole = grouped_digits(&mut cursor, radix);
    if radix != 10 {
        return require(!whole.is_empty() && cursor.is_finished(), NUMBER);
    }
    let fraction = if cursor.eat('.') { grouped_digits(&mut cursor, 10) } else { String::new() };
    let digits = whole + &fraction;
    require(!digits.is_empty(), NUMBER)?;
    let mut exponent = 0;
    if cursor.eat_word("e") {
        let negative = cursor.eat_sign();
        let digits = grouped_digits(&mut cursor, 10);
        require(!digits.is_empty(), NUMBER)?;
        let magnitude = magnitude(&digits, 10);
        in_range(magnitude <= (i32::MAX / 2).into())?;
        exponent = if negative { -magnitude } else { magnitude };
    }
    require(cursor.is_finished(), NUMBER)?;
    let significant = digits.trim_start_matches('0').len() as i128;
    in_range(
        significant == 0 || significant - fraction.len() as i128 + exponent <= MOST_WHOLE_DIGITS,
    )
}
