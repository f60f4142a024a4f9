//! Floats as text.

use std::fmt::Write;

use num_bigint::BigInt;

use crate::error::{Error, Result};
use crate::forms::trim_space;
use crate::integer::split_sign;
use crate::numeric::{Numeric, ten_to};

/// `single` is for a `float4`.
pub(crate) fn parse(text: &str, single: bool) -> Result<f64> {
    let name = if single { "real" } else { "double precision" };
    let trimmed = trim_space(text);
    let unsigned = split_sign(trimmed).1;
    if let [b'0', b'x' | b'X', digit, ..] = unsigned.as_bytes()
        && (digit.is_ascii_hexdigit() || *digit == b'.')
    {
        return Err(Error::unsupported("a hexadecimal floating-point number"));
    }
    let Some(number) = read(trimmed, single) else {
        // A number that is out of range is reported before any junk that follows it.
        let mut starts = (1..trimmed.len().min(400)).rev().filter_map(|end| trimmed.get(..end));
        let start = starts.find(|start| read(start, single).is_some());
        let overflow = start.and_then(|start| parse(start, single).err());
        return Err(overflow.unwrap_or_else(|| Error::syntax(name, text)));
    };
    let mantissa = unsigned.split(['e', 'E']).next().unwrap_or_default();
    if (number.is_infinite() || number == 0.0) && mantissa.contains(|c| matches!(c, '1'..='9')) {
        return Err(Error::new("22003", format!("\"{trimmed}\" is out of range for type {name}")));
    }
    Ok(number)
}

fn read(text: &str, single: bool) -> Option<f64> {
    if single { text.parse::<f32>().ok().map(f64::from) } else { text.parse().ok() }
}

/// With `extra_digits` above zero, the shortest text that reads back as the same number.
pub(crate) fn print(number: f64, single: bool, extra_digits: i32, out: &mut String) {
    if number.is_nan() {
        return out.push_str("NaN");
    }
    if number.is_sign_negative() {
        out.push('-');
    }
    if number.is_infinite() {
        return out.push_str("Infinity");
    }
    let precision = (if single { 6 } else { 15 } + extra_digits.min(0)).max(1);
    let text = match extra_digits > 0 {
        true => shortest(number.abs(), single),
        false => format!("{:.*e}", precision as usize - 1, number.abs()),
    };
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let (first, rest) = (&mantissa[..1], mantissa.get(2..).unwrap_or("").trim_end_matches('0'));
    let places = exponent.unsigned_abs() as usize;
    let _ = match exponent {
        _ if exponent < -4 || exponent >= precision => {
            let point = if rest.is_empty() { "" } else { "." };
            write!(out, "{first}{point}{rest}e{exponent:+03}")
        }
        ..0 => write!(out, "0.{first:0>places$}{rest}"),
        _ if rest.len() <= places => write!(out, "{first}{rest:0<places$}"),
        _ => write!(out, "{first}{}.{}", &rest[..places], &rest[places..]),
    };
}

/// Rust's shortest form, in scientific notation, but for two cases in which PostgreSQL differs: it
/// breaks a tie toward the even digit, and never prints a text that lies halfway between two floats.
fn shortest(number: f64, single: bool) -> String {
    let text = if single { format!("{:e}", number as f32) } else { format!("{number:e}") };
    let length = text.find('e').unwrap_or(1).saturating_sub(1).max(1);
    let (exact_integers, long) = if single { (1_u64 << 24, 7) } else { (1 << 53, 16) };
    let coarse = number >= exact_integers as f64;
    if !coarse && length < long {
        return text;
    }
    let fits = |text: &String| {
        read(text, single) == Some(number) && !(coarse && is_halfway(text, number, single))
    };
    let rounded = |digits: usize| format!("{number:.*e}", digits - 1);
    let longer = (length + 1..=17).map(rounded);
    [rounded(length), text.clone()].into_iter().chain(longer).find(fits).unwrap_or(text)
}

fn is_halfway(text: &str, number: f64, single: bool) -> bool {
    let whole = |number: f64| format!("{number:.0}").parse::<BigInt>().ok();
    let neighbours = match single {
        true => [(number as f32).next_down().into(), (number as f32).next_up().into()],
        false => [number.next_down(), number.next_up()],
    };
    let (Ok(shown), Some(exact)) = (text.parse::<Numeric>(), whole(number)) else { return false };
    let twice = &*shown.coefficient() * 2;
    neighbours.into_iter().filter_map(whole).any(|n| (n + &exact) * ten_to(shown.scale()) == twice)
}
