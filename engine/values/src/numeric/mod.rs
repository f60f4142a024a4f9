//! Exact decimal numbers of any size, with NaN and the infinities.
//!
//! A finite number is an integer coefficient and a scale: `1.50` is 150 with scale 2. The scale is
//! part of the value, because it decides how the number prints and how many digits a quotient gets,
//! but not of its identity. A coefficient that fits 64 bits needs no allocation.

mod arithmetic;
mod forms;
pub(crate) mod functions;
mod picture;
pub(crate) mod transcendental;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::error::{Error, Result};

pub(crate) const MAX_SCALE: i32 = 16_383;
const MAX_WHOLE_DIGITS: i32 = 131_072;

#[derive(Clone, Debug)]
pub struct Numeric(Repr);

#[derive(Clone, Debug)]
enum Repr {
    Small(i64, u16),
    /// Only for a coefficient that does not fit [`Repr::Small`].
    Big(Arc<BigInt>, u16),
    NegativeInfinity,
    Infinity,
    NaN,
}

impl Numeric {
    pub const ZERO: Numeric = Numeric(Repr::Small(0, 0));
    pub const ONE: Numeric = Numeric(Repr::Small(1, 0));
    pub const NAN: Numeric = Numeric(Repr::NaN);
    pub const INFINITY: Numeric = Numeric(Repr::Infinity);
    pub const NEGATIVE_INFINITY: Numeric = Numeric(Repr::NegativeInfinity);

    /// `coefficient` divided by ten to the power of `scale`.
    #[inline]
    pub fn from_parts(coefficient: i128, scale: u16) -> Numeric {
        match i64::try_from(coefficient) {
            Ok(small) => Numeric(Repr::Small(small, scale)),
            Err(_) => Numeric(Repr::Big(Arc::new(coefficient.into()), scale)),
        }
    }

    /// The coefficient and the scale, if the number is finite and small.
    #[inline]
    pub fn small_parts(&self) -> Option<(i64, u16)> {
        match self.0 {
            Repr::Small(coefficient, scale) => Some((coefficient, scale)),
            _ => None,
        }
    }

    /// A negative scale stands for zeros after the coefficient.
    pub(crate) fn from_big(coefficient: BigInt, scale: i32) -> Result<Numeric> {
        // A digit takes more than three bits, so most numbers need no count of their digits.
        let room = i64::from(MAX_WHOLE_DIGITS) + i64::from(scale);
        let long = coefficient.bits() as i64 > 3 * room && !coefficient.is_zero();
        if scale > MAX_SCALE || long && i64::from(digits(&coefficient)) > room {
            return Err(overflow());
        }
        let padded = scale < 0 && !coefficient.is_zero();
        let coefficient = if padded { coefficient * ten_to(-scale) } else { coefficient };
        Ok(Numeric::within_limits(coefficient, scale.max(0) as u16))
    }

    fn within_limits(coefficient: BigInt, scale: u16) -> Numeric {
        match coefficient.to_i64() {
            Some(small) => Numeric(Repr::Small(small, scale)),
            None => Numeric(Repr::Big(Arc::new(coefficient), scale)),
        }
    }

    fn infinity(sign: i32) -> Numeric {
        match sign.cmp(&0) {
            Ordering::Less => Numeric::NEGATIVE_INFINITY,
            Ordering::Equal => Numeric::NAN,
            Ordering::Greater => Numeric::INFINITY,
        }
    }

    /// Zero unless the number is finite.
    pub(crate) fn coefficient(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Repr::Small(small, _) => Cow::Owned((*small).into()),
            Repr::Big(big, _) => Cow::Borrowed(big),
            _ => Cow::Owned(BigInt::ZERO),
        }
    }

    /// The coefficient that the number has at another scale, rounded half away from zero.
    pub(crate) fn coefficient_at(&self, scale: i32) -> BigInt {
        shifted(&self.coefficient(), scale - self.scale())
    }

    /// The digits after the point.
    #[inline]
    pub fn scale(&self) -> i32 {
        match self.0 {
            Repr::Small(_, scale) | Repr::Big(_, scale) => scale.into(),
            _ => 0,
        }
    }

    /// -1, 0 or 1. Zero for NaN.
    pub fn sign(&self) -> i32 {
        match &self.0 {
            Repr::Small(small, _) => small.signum() as i32,
            Repr::Big(big, _) if big.is_negative() => -1,
            Repr::NegativeInfinity => -1,
            Repr::Big(..) | Repr::Infinity => 1,
            Repr::NaN => 0,
        }
    }

    #[inline]
    pub fn is_finite(&self) -> bool {
        matches!(self.0, Repr::Small(..) | Repr::Big(..))
    }

    pub fn is_nan(&self) -> bool {
        matches!(self.0, Repr::NaN)
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    pub fn is_integer(&self) -> bool {
        self.is_finite() && self.trimmed().scale() == 0
    }

    /// The power of ten of the first digit. Zero for zero.
    pub(crate) fn exponent(&self) -> i32 {
        match &self.0 {
            Repr::Small(0, _) => 0,
            Repr::Small(small, _) => small.unsigned_abs().ilog10() as i32 - self.scale(),
            Repr::Big(big, _) => digits(big) - 1 - self.scale(),
            _ => 0,
        }
    }

    /// Without zeros at the end of its fraction.
    pub fn trimmed(&self) -> Numeric {
        match &self.0 {
            &Repr::Small(mut small, mut scale) => {
                while scale > 0 && small % 10 == 0 {
                    (small, scale) = (small / 10, scale - 1);
                }
                Numeric(Repr::Small(small, scale))
            }
            Repr::Big(big, scale) if *scale > 0 && big.is_even() => {
                let text = big.to_string();
                let zeros = (text.len() - text.trim_end_matches('0').len()).min((*scale).into());
                Numeric::within_limits(&**big / ten_to(zeros as i32), scale - zeros as u16)
            }
            _ => self.clone(),
        }
    }

    /// Rounded half away from zero. `None` if that does not fit.
    pub fn to_i64(&self) -> Option<i64> {
        self.round(0).ok()?.small_parts().map(|(whole, _)| whole)
    }

    /// The nearest float, which may be infinite or zero where the number is not.
    pub fn to_f64(&self) -> f64 {
        match self.0 {
            // Both operands are exact, so the quotient is rounded correctly.
            Repr::Small(small, scale) if small.unsigned_abs() < 1 << 53 && scale <= 18 => {
                small as f64 / 10_i64.pow(scale.into()) as f64
            }
            _ => self.to_string().parse().unwrap_or(f64::NAN),
        }
    }

    /// To 15 significant digits, as a cast does.
    pub fn from_f64(number: f64) -> Numeric {
        Numeric::from_float(number, 15)
    }

    pub(crate) fn from_float(number: f64, digits: usize) -> Numeric {
        let text = format!("{number:.*e}", digits - 1);
        text.parse().map_or(Numeric::NAN, |number: Numeric| number.trimmed())
    }

    /// The place among the kinds of number, in order.
    fn class(&self) -> i32 {
        match self.0 {
            Repr::NaN => 3,
            Repr::Infinity | Repr::NegativeInfinity => 2 * self.sign(),
            _ => self.sign(),
        }
    }
}

/// Two small coefficients at the larger of their scales, and that scale.
#[inline]
fn aligned(a: &Numeric, b: &Numeric) -> Option<(i128, i128, u16)> {
    let ((a, a_scale), (b, b_scale)) = (a.small_parts()?, b.small_parts()?);
    if a_scale == b_scale {
        return Some((a.into(), b.into(), a_scale));
    }
    let factor = i128::from(10_i64.checked_pow(a_scale.abs_diff(b_scale).into())?);
    Some(match a_scale < b_scale {
        true => (i128::from(a) * factor, b.into(), b_scale),
        false => (a.into(), i128::from(b) * factor, a_scale),
    })
}

pub(crate) fn ten_to(power: i32) -> BigInt {
    BigInt::from(10).pow(power.unsigned_abs())
}

/// Times ten to the power of `places`, rounded half away from zero.
fn shifted(number: &BigInt, places: i32) -> BigInt {
    match places.cmp(&0) {
        Ordering::Less => rounded_quotient(number, &ten_to(places)),
        Ordering::Equal => number.clone(),
        Ordering::Greater => number * ten_to(places),
    }
}

fn rounded_quotient(dividend: &BigInt, divisor: &BigInt) -> BigInt {
    let (quotient, remainder) = dividend.div_rem(divisor);
    match remainder.magnitude() * 2_u8 >= *divisor.magnitude() {
        true => quotient + dividend.signum() * divisor.signum(),
        false => quotient,
    }
}

/// The decimal digits of a number that is not zero.
fn digits(number: &BigInt) -> i32 {
    let at_least = (number.bits().saturating_sub(1) as f64 * std::f64::consts::LOG10_2) as i32 + 1;
    at_least + i32::from(number.magnitude() >= ten_to(at_least).magnitude())
}

fn overflow() -> Error {
    Error::new("22003", "value overflows numeric format")
}

impl From<i64> for Numeric {
    #[inline]
    fn from(number: i64) -> Numeric {
        Numeric(Repr::Small(number, 0))
    }
}

impl From<i128> for Numeric {
    fn from(number: i128) -> Numeric {
        Numeric::from_parts(number, 0)
    }
}

impl Ord for Numeric {
    #[inline]
    fn cmp(&self, other: &Numeric) -> Ordering {
        if let Some((a, b, _)) = aligned(self, other) {
            return a.cmp(&b);
        }
        let scale = self.scale().max(other.scale());
        let by_class = self.class().cmp(&other.class());
        by_class.then_with(|| self.coefficient_at(scale).cmp(&other.coefficient_at(scale)))
    }
}

impl PartialOrd for Numeric {
    #[inline]
    fn partial_cmp(&self, other: &Numeric) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Numeric {
    #[inline]
    fn eq(&self, other: &Numeric) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Numeric {}

impl Hash for Numeric {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.trimmed().0 {
            Repr::Small(small, scale) => (small, scale).hash(state),
            Repr::Big(big, scale) => (big, scale).hash(state),
            _ => self.class().hash(state),
        }
    }
}
