//! A number as text, on the wire, in a key and in a row.

use std::fmt::{self, Write};
use std::str::FromStr;

use num_bigint::BigInt;
use smol_str::ToSmolStr;

use super::{MAX_SCALE, Numeric, Repr, overflow};
use crate::codec::{key, row};
use crate::context::Context;
use crate::datum::Datum;
use crate::error::{Error, Result};
use crate::forms::{Wire, trim_space};
use crate::integer::{split_radix, split_sign, without_separators};
use crate::types::Type;
use crate::value::Text;

impl FromStr for Numeric {
    type Err = Error;

    fn from_str(text: &str) -> Result<Numeric> {
        let invalid = || Error::syntax("numeric", text);
        let trimmed = trim_space(text);
        let (negative, unsigned) = split_sign(trimmed);
        let sign = if negative { -1 } else { 1 };
        if trimmed.eq_ignore_ascii_case("nan") {
            return Ok(Numeric::NAN);
        }
        if unsigned.eq_ignore_ascii_case("inf") || unsigned.eq_ignore_ascii_case("infinity") {
            return Ok(Numeric::infinity(sign));
        }
        let (radix, digits) = split_radix(unsigned);
        if radix != 10 {
            let digits = without_separators(digits, radix).ok_or_else(invalid)?;
            let whole = BigInt::parse_bytes(digits.as_bytes(), radix).ok_or_else(invalid)?;
            return Numeric::from_big(whole * sign, 0);
        }
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let (small_exponent, exponent) = split_sign(exponent);
        let [Some(whole), Some(fraction), Some(exponent)] =
            [whole, fraction, exponent].map(|digits| without_separators(digits, 10))
        else {
            return Err(invalid());
        };
        if exponent.is_empty() || whole.is_empty() && fraction.is_empty() {
            return Err(invalid());
        }
        let exponent: i32 =
            exponent.parse().ok().filter(|e| *e <= i32::MAX / 2).ok_or_else(overflow)?;
        let scale = fraction.len() as i32 + if small_exponent { exponent } else { -exponent };
        if whole.len() + fraction.len() <= 38 && (0..=MAX_SCALE).contains(&scale) {
            let digits = whole.bytes().chain(fraction.bytes());
            let coefficient = digits.fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0'));
            return Ok(Numeric::from_parts(coefficient * i128::from(sign), scale as u16));
        }
        // Converting digits takes quadratic time, so far too many are refused first.
        let digits = [whole, fraction].concat();
        if digits.trim_start_matches('0').len() as i32 > super::MAX_WHOLE_DIGITS + MAX_SCALE {
            return Err(overflow());
        }
        Numeric::from_big(digits.parse::<BigInt>().map_err(|_| invalid())? * sign, scale)
    }
}

impl Numeric {
    /// The digits of the coefficient.
    fn digits(&self) -> Text {
        match &self.0 {
            Repr::Small(small, _) => small.unsigned_abs().to_smolstr(),
            _ => self.coefficient().magnitude().to_smolstr(),
        }
    }
}

impl fmt::Display for Numeric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.sign() < 0 {
            f.write_char('-')?;
        }
        if !self.is_finite() {
            return f.write_str(if self.is_nan() { "NaN" } else { "Infinity" });
        }
        let (digits, scale) = (self.digits(), self.scale() as usize);
        match digits.len().saturating_sub(scale) {
            _ if scale == 0 => f.write_str(&digits),
            0 => write!(f, "0.{digits:0>scale$}"),
            whole => write!(f, "{}.{}", &digits[..whole], &digits[whole..]),
        }
    }
}

/// In a row, the first byte is the scale, or one of these.
const LONG_SCALE: u8 = 0xfc;
const NEGATIVE_INFINITY: u8 = 0xfd;
const INFINITY: u8 = 0xfe;
const NAN: u8 = 0xff;

impl Datum for Numeric {
    fn parse(text: &str, _: &Type, _: &Context) -> Result<Self> {
        text.parse()
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        let _ = write!(out, "{self}");
    }

    fn receive(bytes: &[u8], ty: &Type) -> Result<Self> {
        let invalid = || Error::binary("numeric");
        let mut wire = Wire::new(bytes, ty);
        let (count, weight) = (wire.i16()? as u16, wire.i16()?);
        let (sign, scale) = (wire.i16()? as u16, i32::from(wire.i16()?));
        let mut coefficient = BigInt::ZERO;
        for _ in 0..count {
            let group = Some(wire.i16()?).filter(|group| (0..10_000).contains(group));
            coefficient = coefficient * 10_000 + group.ok_or_else(invalid)?;
        }
        wire.end()?;
        match sign {
            _ if !(0..=MAX_SCALE).contains(&scale) => return Err(invalid()),
            0x0000 => {}
            0x4000 => coefficient = -coefficient,
            0xc000 => return Ok(Numeric::NAN),
            0xd000 => return Ok(Numeric::INFINITY),
            0xf000 => return Ok(Numeric::NEGATIVE_INFINITY),
            _ => return Err(invalid()),
        }
        let places = scale + 4 * (i32::from(weight) + 1 - i32::from(count));
        let factor = super::ten_to(places);
        Numeric::from_big(
            if places < 0 { coefficient / factor } else { coefficient * factor },
            scale,
        )
    }

    fn send(&self, _: &Type, out: &mut Vec<u8>) {
        let (sign, scale) = match self.0 {
            Repr::NaN => (0xc000, 0),
            // The server sends this scale with the infinities.
            Repr::Infinity => (0xd000, 32),
            Repr::NegativeInfinity => (0xf000, 32),
            _ => (if self.sign() < 0 { 0x4000 } else { 0 }, self.scale() as u16),
        };
        let weight = self.exponent().div_euclid(4);
        let padding = "000"[self.exponent().rem_euclid(4) as usize..].to_owned();
        let digits = padding + &self.digits();
        let group = |digits: &[u8]| {
            (0..4).fold(0, |sum, at| sum * 10 + digits.get(at).map_or(0, |d| u16::from(d - b'0')))
        };
        let groups = digits.trim_end_matches('0').as_bytes().chunks(4).map(group);
        let header = [groups.len() as u16, weight as u16, sign, scale];
        out.extend(header.into_iter().chain(groups).flat_map(u16::to_be_bytes));
    }

    fn key(&self, out: &mut Vec<u8>) {
        out.push((self.class() + 3) as u8);
        if !self.is_finite() || self.is_zero() {
            return;
        }
        let start = out.len();
        key::encode_int(self.exponent().into(), out);
        let pair = |pair: &[u8]| 1 + (pair[0] - b'0') * 10 + pair.get(1).map_or(0, |d| d - b'0');
        out.extend(self.digits().trim_end_matches('0').as_bytes().chunks(2).map(pair));
        out.push(0);
        if self.sign() < 0 {
            key::invert(&mut out[start..]);
        }
    }

    fn store(&self, out: &mut Vec<u8>) {
        match self.0 {
            Repr::NaN => return out.push(NAN),
            Repr::Infinity => return out.push(INFINITY),
            Repr::NegativeInfinity => return out.push(NEGATIVE_INFINITY),
            Repr::Small(_, scale) | Repr::Big(_, scale) => match u8::try_from(scale) {
                Ok(scale @ ..LONG_SCALE) => out.push(scale),
                _ => out.extend([LONG_SCALE].into_iter().chain(scale.to_le_bytes())),
            },
        }
        match self.0 {
            Repr::Small(small, _) => row::store_int(small, out),
            _ => out.extend(self.coefficient().to_signed_bytes_le()),
        }
    }

    #[inline]
    fn load(bytes: &[u8]) -> Result<Self> {
        let (scale, coefficient) = match bytes {
            [scale, rest @ ..] if *scale < LONG_SCALE => (u16::from(*scale), rest),
            [LONG_SCALE, low, high @ ..0x40, rest @ ..] => {
                (u16::from_le_bytes([*low, *high]), rest)
            }
            [NAN] => return Ok(Numeric::NAN),
            [INFINITY] => return Ok(Numeric::INFINITY),
            [NEGATIVE_INFINITY] => return Ok(Numeric::NEGATIVE_INFINITY),
            _ => return Err(Error::damaged()),
        };
        if coefficient.len() <= 8 {
            return Ok(Numeric(Repr::Small(row::load_int(coefficient)?, scale)));
        }
        Numeric::from_big(BigInt::from_signed_bytes_le(coefficient), scale.into())
    }

    fn coerce(self, ty: &Type, _: bool) -> Result<Self> {
        let (precision, scale) = match *ty.modifier() {
            [] => return Ok(self),
            [precision] => (precision, 0),
            [precision, scale, ..] => (precision, scale),
        };
        let rounded = self.round(scale)?;
        let whole = precision - scale;
        let demand = match rounded.0 {
            Repr::NaN | Repr::Small(0, _) => return Ok(rounded),
            Repr::Infinity | Repr::NegativeInfinity => "cannot hold an infinite value".to_owned(),
            _ if rounded.exponent() < whole => return Ok(rounded),
            _ if whole == 0 => "must round to an absolute value less than 1".to_owned(),
            _ => format!("must round to an absolute value less than 10^{whole}"),
        };
        let detail = format!("A field with precision {precision}, scale {scale} {demand}.");
        Err(Error::new("22003", "numeric field overflow").with_detail(detail))
    }

    fn heap_size(&self) -> usize {
        match &self.0 {
            Repr::Big(big, _) => 48 + big.bits() as usize / 8,
            _ => 0,
        }
    }
}
