//! The four operations and rounding, with the result scales that PostgreSQL chooses.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{MAX_SCALE, MAX_WHOLE_DIGITS, Numeric, Repr, aligned, rounded_quotient, ten_to};
use crate::error::{Error, Result};

/// An inexact result has at least this many digits.
pub(super) const SIGNIFICANT: i32 = 16;
/// The most digits that an inexact result has after the point.
pub(super) const MAX_INEXACT_SCALE: i32 = 1000;

#[allow(clippy::should_implement_trait, reason = "these can fail, and take references")]
impl Numeric {
    #[inline]
    pub fn add(&self, other: &Numeric) -> Result<Numeric> {
        match aligned(self, other) {
            Some((a, b, scale)) => Ok(Numeric::from_parts(a + b, scale)),
            None => self.add_wide(other),
        }
    }

    fn add_wide(&self, other: &Numeric) -> Result<Numeric> {
        if self.is_nan() || other.is_nan() {
            return Ok(Numeric::NAN);
        }
        if !self.is_finite() || !other.is_finite() {
            return Ok(Numeric::infinity(self.class() / 2 + other.class() / 2));
        }
        let scale = self.scale().max(other.scale());
        Numeric::from_big(self.coefficient_at(scale) + other.coefficient_at(scale), scale)
    }

    #[inline]
    pub fn sub(&self, other: &Numeric) -> Result<Numeric> {
        self.add(&other.neg())
    }

    pub fn mul(&self, other: &Numeric) -> Result<Numeric> {
        let scale = self.scale() + other.scale();
        if let (Repr::Small(a, _), Repr::Small(b, _), ..=MAX_SCALE) = (&self.0, &other.0, scale) {
            return Ok(Numeric::from_parts(i128::from(*a) * i128::from(*b), scale as u16));
        }
        if !self.is_finite() || !other.is_finite() {
            return Ok(Numeric::infinity(self.sign() * other.sign()));
        }
        let product = &*self.coefficient() * &*other.coefficient();
        let kept = scale.min(MAX_SCALE);
        Numeric::from_big(super::shifted(&product, kept - scale), kept)
    }

    pub fn div(&self, divisor: &Numeric) -> Result<Numeric> {
        if let Some(special) = self.special_quotient(divisor)? {
            return Ok(special);
        }
        let ((weight, first), (divisor_weight, divisor_first)) = (self.lead(), divisor.lead());
        let weight = weight - divisor_weight - i32::from(first <= divisor_first);
        let scale = (SIGNIFICANT - 4 * weight).max(self.scale()).max(divisor.scale());
        let scale = scale.min(MAX_INEXACT_SCALE);
        let places = scale + divisor.scale() - self.scale();
        if let (Repr::Small(a, _), Repr::Small(b, _), 0..=38) = (&self.0, &divisor.0, places)
            && let Some(a) = i128::from(*a).checked_mul(10_i128.pow(places as u32))
        {
            let b = i128::from(*b);
            let away = if (a % b).abs() * 2 >= b.abs() { a.signum() * b.signum() } else { 0 };
            return Ok(Numeric::from_parts(a / b + away, scale as u16));
        }
        let (a, b) = (self.coefficient(), divisor.coefficient());
        let quotient = match places < 0 {
            true => rounded_quotient(&a, &(&*b * ten_to(places))),
            false => rounded_quotient(&(&*a * ten_to(places)), &b),
        };
        Numeric::from_big(quotient, scale)
    }

    /// The whole part of the quotient.
    pub fn div_trunc(&self, divisor: &Numeric) -> Result<Numeric> {
        if let Some(special) = self.special_quotient(divisor)? {
            return Ok(special);
        }
        let scale = self.scale().max(divisor.scale());
        Numeric::from_big(self.coefficient_at(scale) / divisor.coefficient_at(scale), 0)
    }

    /// With the sign of the dividend.
    pub fn rem(&self, divisor: &Numeric) -> Result<Numeric> {
        if let Some(special) = self.special_quotient(divisor)? {
            return Ok(if special.is_zero() { self.clone() } else { Numeric::NAN });
        }
        if let Some((a, b, scale)) = aligned(self, divisor) {
            return Ok(Numeric::from_parts(a % b, scale));
        }
        let scale = self.scale().max(divisor.scale());
        Numeric::from_big(self.coefficient_at(scale) % divisor.coefficient_at(scale), scale)
    }

    fn special_quotient(&self, divisor: &Numeric) -> Result<Option<Numeric>> {
        Ok(match (self.is_finite(), divisor.is_finite()) {
            _ if self.is_nan() || divisor.is_nan() => Some(Numeric::NAN),
            _ if divisor.is_zero() => return Err(Error::division_by_zero()),
            (true, true) => None,
            (true, false) => Some(Numeric::ZERO),
            (false, true) => Some(Numeric::infinity(self.sign() * divisor.sign())),
            (false, false) => Some(Numeric::NAN),
        })
    }

    /// The place and the value of the first digit in base 10,000, from which PostgreSQL estimates
    /// the size of a quotient.
    fn lead(&self) -> (i32, u64) {
        let weight = self.exponent().div_euclid(4);
        let places = self.scale() + 4 * weight;
        let first = match &self.0 {
            Repr::Small(0, _) => 0,
            Repr::Small(small, _) if places < 0 => {
                small.unsigned_abs() * 10_u64.pow(-places as u32)
            }
            Repr::Small(small, _) => small.unsigned_abs() / 10_u64.pow(places as u32),
            _ => (&*self.coefficient() / ten_to(places)).magnitude().to_u64().unwrap_or(0),
        };
        (weight, first)
    }

    #[inline]
    pub fn neg(&self) -> Numeric {
        match &self.0 {
            Repr::Small(small, scale) => Numeric::from_parts(-i128::from(*small), *scale),
            Repr::Big(big, scale) => Numeric::within_limits(-&**big, *scale),
            _ => Numeric::infinity(-self.sign()),
        }
    }

    pub fn abs(&self) -> Numeric {
        if self.sign() < 0 { self.neg() } else { self.clone() }
    }

    /// Half away from zero, to `scale` digits after the point, or before it if negative.
    pub fn round(&self, scale: i32) -> Result<Numeric> {
        if !self.is_finite() || scale == self.scale() {
            return Ok(self.clone());
        }
        if let (Repr::Small(small, _), 0..=MAX_SCALE) = (&self.0, scale)
            && let Some(factor) = 10_i64.checked_pow(scale.abs_diff(self.scale()))
        {
            let (small, factor) = (i128::from(*small), i128::from(factor));
            let coefficient = match scale > self.scale() {
                true => small * factor,
                false => (small + small.signum() * (factor / 2)) / factor,
            };
            return Ok(Numeric::from_parts(coefficient, scale as u16));
        }
        let scale = scale.clamp(-MAX_WHOLE_DIGITS - 1, MAX_SCALE);
        Numeric::from_big(self.coefficient_at(scale), scale)
    }

    /// Like [`Numeric::round`], but toward zero.
    pub fn trunc(&self, scale: i32) -> Result<Numeric> {
        if !self.is_finite() || scale >= self.scale() {
            return self.round(scale);
        }
        let scale = scale.max(-MAX_WHOLE_DIGITS);
        let kept: BigInt = &*self.coefficient() / ten_to(self.scale() - scale);
        Numeric::from_big(kept, scale)
    }

    pub fn floor(&self) -> Result<Numeric> {
        let whole = self.trunc(0)?;
        if whole > *self { whole.sub(&Numeric::ONE) } else { Ok(whole) }
    }

    pub fn ceil(&self) -> Result<Numeric> {
        Ok(self.neg().floor()?.neg())
    }
}
