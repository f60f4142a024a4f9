//! `numeric`, without loss.
//!
//! The server sends groups of four decimal digits, aligned at the decimal point:
//! 12345.6 is the groups 1, 2345 and 6000, with weight 1 (the first group counts 10000¹) and scale 1.

use std::fmt::{self, Write};
use std::str::FromStr;

use super::traits::{Encoder, FromSql, ToSql, Value};
use super::wire::Reader;
use crate::error::BoxError;
use crate::sql_types as sql;

/// Any `numeric` value as its text: `-12.50`, `NaN`, `Infinity`. Equality compares the text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "String")
)]
pub struct Numeric(String);

pub(super) const POSITIVE: u16 = 0;
pub(super) const NEGATIVE: u16 = 0x4000;
const SPECIALS: [(&str, u16); 3] = [("NaN", 0xC000), ("Infinity", 0xD000), ("-Infinity", 0xF000)];

/// A `numeric` as the server sends it.
pub(super) struct Groups<'a> {
    pub(super) weight: i16,
    pub(super) sign: u16,
    pub(super) scale: u16,
    groups: &'a [[u8; 2]],
}

impl<'a> Groups<'a> {
    pub(super) fn read(value: &Value<'a, sql::Numeric>) -> Result<Self, BoxError> {
        let mut reader = Reader(value.bytes);
        let count = u16::from_be_bytes(reader.take()?);
        let number = Groups {
            weight: i16::from_be_bytes(reader.take()?),
            sign: u16::from_be_bytes(reader.take()?),
            scale: u16::from_be_bytes(reader.take()?),
            groups: reader.0.as_chunks().0,
        };
        if number.groups.len() != usize::from(count) || number.iter().any(|group| group > 9999) {
            return Err("the numeric is malformed".into());
        }
        Ok(number)
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = u16> {
        self.groups.iter().copied().map(u16::from_be_bytes)
    }

    /// The group that counts 10000 to the power of `weight`.
    fn at(&self, weight: i32) -> u16 {
        let index = usize::try_from(i32::from(self.weight) - weight).ok();
        index.and_then(|index| self.groups.get(index)).map_or(0, |group| u16::from_be_bytes(*group))
    }
}

pub(super) fn write(
    out: Encoder<'_, sql::Numeric>,
    (weight, sign, scale): (i16, u16, u16),
    groups: &[u16],
) -> Result<(), BoxError> {
    let count = u16::try_from(groups.len()).map_err(|_| "too many digits for a numeric")?;
    let header = [count, weight.cast_unsigned(), sign, scale];
    out.bytes.extend(header.iter().chain(groups).flat_map(|word| word.to_be_bytes()));
    Ok(())
}

impl Numeric {
    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn special(&self) -> Option<u16> {
        SPECIALS.iter().find(|(text, _)| *text == self.0).map(|(_, sign)| *sign)
    }

    /// The sign, and the digits before and after the point.
    fn parts(&self) -> (u16, &str, &str) {
        let (sign, digits) =
            self.0.strip_prefix('-').map_or((POSITIVE, &*self.0), |digits| (NEGATIVE, digits));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        (sign, whole, fraction)
    }
}

impl TryFrom<String> for Numeric {
    type Error = BoxError;

    fn try_from(text: String) -> Result<Self, BoxError> {
        let number = Numeric(text);
        let (_, whole, fraction) = number.parts();
        let mut digits = whole.bytes().chain(fraction.bytes());
        let plain = !whole.is_empty() && digits.all(|digit| digit.is_ascii_digit());
        if !plain && number.special().is_none() {
            return Err(format!("`{number}` is not a decimal number such as -12.50").into());
        }
        Ok(number)
    }
}

impl FromStr for Numeric {
    type Err = BoxError;

    fn from_str(text: &str) -> Result<Self, BoxError> {
        text.to_owned().try_into()
    }
}

impl fmt::Display for Numeric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl ToSql<sql::Numeric> for Numeric {
    fn to_sql(&self, out: Encoder<'_, sql::Numeric>) -> Result<(), BoxError> {
        if let Some(sign) = self.special() {
            return write(out, (0, sign, 0), &[]);
        }
        let (sign, whole, fraction) = self.parts();
        let group = |digits: &[u8]| digits.iter().fold(0, |sum, d| sum * 10 + u16::from(d - b'0'));
        let padded = |digits: &[u8]| group(digits) * 10_u16.pow(4 - digits.len() as u32);
        let before = whole.as_bytes().rchunks(4).rev().map(group);
        let too_long = |_| "too many digits for a numeric";
        let weight = i16::try_from(before.len() - 1).map_err(too_long)?;
        let scale = u16::try_from(fraction.len()).map_err(too_long)?;
        let groups: Vec<u16> = before.chain(fraction.as_bytes().chunks(4).map(padded)).collect();
        write(out, (weight, sign, scale), &groups)
    }
}

impl FromSql<sql::Numeric> for Numeric {
    fn from_sql(value: Value<'_, sql::Numeric>) -> Result<Self, BoxError> {
        let number = Groups::read(&value)?;
        if let Some((text, _)) = SPECIALS.iter().find(|(_, sign)| *sign == number.sign) {
            return Ok(Numeric((*text).to_owned()));
        }
        let mut text = String::from(if number.sign == NEGATIVE { "-" } else { "" });
        let top = i32::from(number.weight).max(0);
        write!(text, "{}", number.at(top))?;
        for weight in (0..top).rev() {
            write!(text, "{:04}", number.at(weight))?;
        }
        if number.scale > 0 {
            text.push('.');
            let end = text.len() + usize::from(number.scale);
            for place in 1..=i32::from(number.scale.div_ceil(4)) {
                write!(text, "{:04}", number.at(-place))?;
            }
            text.truncate(end);
        }
        Ok(Numeric(text))
    }
}
