//! Roots, powers and logarithms.
//!
//! Each estimates the size of its result as PostgreSQL does, to choose the same scale. It then
//! computes in fixed point with guard digits, and rounds once.

use std::f64::consts::{LN_10, LOG10_E};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::arithmetic::{MAX_INEXACT_SCALE, SIGNIFICANT};
use super::{MAX_WHOLE_DIGITS, Numeric, digits, overflow, rounded_quotient, shifted, ten_to};
use crate::error::{Error, Result};

const GUARD: i32 = 24;
/// The power of `e` from which on a result counts as too large, or as zero.
const MAX_EXPONENT: f64 = 6000.0;

/// The scale of a result whose first digit is about at `exponent`.
fn result_scale(exponent: i32, operands: &[&Numeric]) -> i32 {
    let scales = operands.iter().map(|operand| operand.scale());
    scales.fold(SIGNIFICANT - exponent, i32::max).min(MAX_INEXACT_SCALE)
}

pub(crate) fn power_error(message: &str) -> Error {
    Error::new("2201F", message)
}

pub(crate) const NEGATIVE_ROOT: &str = "cannot take square root of a negative number";
pub(crate) const ZERO_TO_NEGATIVE: &str = "zero raised to a negative power is undefined";
pub(crate) const COMPLEX_POWER: &str =
    "a negative number raised to a non-integer power yields a complex result";

pub(crate) fn logarithm_error(of_zero: bool) -> Error {
    let what = if of_zero { "zero" } else { "a negative number" };
    Error::new("2201E", format!("cannot take logarithm of {what}"))
}

impl Numeric {
    pub fn sqrt(&self) -> Result<Numeric> {
        self.sqrt_to(result_scale(self.exponent().div_euclid(4) * 2 + 1, &[self]))
    }

    pub(crate) fn sqrt_to(&self, scale: i32) -> Result<Numeric> {
        if self.sign() < 0 {
            return Err(power_error(NEGATIVE_ROOT));
        }
        if !self.is_finite() {
            return Ok(self.clone());
        }
        let places = (scale + 1).max(self.scale());
        Numeric::from_big(shifted(&self.coefficient_at(2 * places).sqrt(), scale - places), scale)
    }

    pub fn exp(&self) -> Result<Numeric> {
        if !self.is_finite() {
            return Ok(if self.sign() < 0 { Numeric::ZERO } else { self.clone() });
        }
        let size = self.to_f64();
        let scale = result_scale((size * LOG10_E).clamp(-2000.0, 2000.0) as i32, &[self]);
        exp_to(size, scale, |places| self.coefficient_at(places))
    }

    pub fn ln(&self) -> Result<Numeric> {
        self.check_logarithm()?;
        if !self.is_finite() {
            return Ok(self.clone());
        }
        let scale = result_scale(self.ln_exponent(), &[self]);
        Numeric::from_big(shifted(&self.ln_at(scale + GUARD), -GUARD), scale)
    }

    pub fn log(&self, base: &Numeric) -> Result<Numeric> {
        if self.is_nan() || base.is_nan() {
            return Ok(Numeric::NAN);
        }
        base.check_logarithm().and(self.check_logarithm())?;
        match (base.is_finite(), self.is_finite()) {
            (true, true) if *base == Numeric::ONE => return Err(Error::division_by_zero()),
            (true, true) => {}
            (true, false) => return Ok(Numeric::INFINITY),
            (false, true) => return Ok(Numeric::ZERO),
            (false, false) => return Ok(Numeric::NAN),
        }
        let scale = result_scale(self.ln_exponent() - base.ln_exponent(), &[self, base]);
        let places = scale + GUARD + 2 * (-base.ln_exponent()).max(0);
        let dividend = self.ln_at(places) * ten_to(scale);
        Numeric::from_big(rounded_quotient(&dividend, &base.ln_at(places)), scale)
    }

    fn check_logarithm(&self) -> Result<()> {
        if self.sign() > 0 || self.is_nan() { Ok(()) } else { Err(logarithm_error(self.is_zero())) }
    }

    pub fn power(&self, exponent: &Numeric) -> Result<Numeric> {
        if self.is_nan() || exponent.is_nan() {
            let is_one = exponent.is_zero() || *self == Numeric::ONE;
            return Ok(if is_one { Numeric::ONE } else { Numeric::NAN });
        }
        if self.is_zero() && exponent.sign() < 0 {
            return Err(power_error(ZERO_TO_NEGATIVE));
        }
        if self.sign() < 0 && exponent.is_finite() && !exponent.is_integer() {
            return Err(power_error(COMPLEX_POWER));
        }
        let base = self.abs();
        let whole = exponent.is_integer().then(|| exponent.coefficient_at(0));
        let result = match whole.as_ref().and_then(BigInt::to_i32) {
            _ if !base.is_finite() || !exponent.is_finite() => {
                [Numeric::ZERO, Numeric::ONE, Numeric::INFINITY]
                    [(1 + base.cmp(&Numeric::ONE) as i32 * exponent.sign()) as usize]
                    .clone()
            }
            Some(times) => base.repeated_product(times, exponent)?,
            None if base.is_zero() => Numeric::ZERO.round(SIGNIFICANT)?,
            None => base.real_power(exponent)?,
        };
        Ok(if self.sign() < 0 && whole.is_some_and(|n| n.is_odd()) { result.neg() } else { result })
    }

    fn real_power(&self, exponent: &Numeric) -> Result<Numeric> {
        let extra = exponent.exponent().max(0) + 1;
        let product = |places| {
            let exact = self.ln_at(places + extra) * &*exponent.coefficient();
            shifted(&exact, -extra - exponent.scale())
        };
        // A large exponent needs a precise logarithm, so rule out a hopeless one first.
        let size = match self.ln_exponent() + exponent.exponent() {
            _ if *self == Numeric::ONE => {
                return Numeric::ONE.round(result_scale(0, &[self, exponent]));
            }
            6.. => f64::from(self.cmp(&Numeric::ONE) as i32 * exponent.sign()) * MAX_EXPONENT,
            _ => {
                let places = (8 - self.ln_exponent()).max(0);
                let rough = self.ln_at(places) * &*exponent.coefficient();
                format!("{}e-{places}", shifted(&rough, -exponent.scale())).parse().unwrap_or(0.0)
            }
        };
        exp_to(size, result_scale((size * LOG10_E) as i32, &[self, exponent]), product)
    }

    /// By squaring, keeping only as many digits as the result needs.
    fn repeated_product(&self, times: i32, exponent: &Numeric) -> Result<Numeric> {
        let size = if self.is_zero() { 0.0 } else { f64::from(times) * self.rough_log10() };
        if size > f64::from(MAX_WHOLE_DIGITS) {
            return Err(overflow());
        }
        if size + 1.0 < -f64::from(MAX_INEXACT_SCALE) {
            return Numeric::ZERO.round(MAX_INEXACT_SCALE);
        }
        let scale = result_scale(size as i32, &[self, exponent]);
        if self.is_zero() {
            return Numeric::from(i64::from(times == 0)).round(scale);
        }
        let kept = (scale + size as i32).max(0) + GUARD;
        let multiply = |(a, a_scale): &(BigInt, i32), (b, b_scale): &(BigInt, i32)| {
            let product = a * b;
            let excess = (digits(&product) - kept).max(0);
            (shifted(&product, -excess), a_scale + b_scale - excess)
        };
        let base = (self.coefficient().into_owned(), self.scale());
        let mut result = (BigInt::from(1), 0);
        for bit in (0..32 - times.unsigned_abs().leading_zeros()).rev() {
            result = multiply(&result, &result);
            if times.unsigned_abs() >> bit & 1 == 1 {
                result = multiply(&result, &base);
            }
        }
        let coefficient = match times < 0 {
            true => rounded_quotient(&shifted(&1.into(), scale + result.1), &result.0),
            false => shifted(&result.0, scale - result.1),
        };
        Numeric::from_big(coefficient, scale)
    }

    fn rough_log10(&self) -> f64 {
        let first = self.coefficient_at(15 - self.exponent()).to_f64().unwrap_or(1e15);
        (first / 1e15).log10() + f64::from(self.exponent())
    }

    /// About where the first digit of the logarithm is.
    fn ln_exponent(&self) -> i32 {
        if (Numeric::from_parts(9, 1)..=Numeric::from_parts(11, 1)).contains(self) {
            return self.sub(&Numeric::ONE).map_or(0, |distance| distance.exponent());
        }
        (self.rough_log10() * LN_10).abs().log10() as i32
    }

    /// The logarithm of a positive number, in units of ten to the power of `-places`.
    fn ln_at(&self, places: i32) -> BigInt {
        let work = places + GUARD;
        let mut sum = ln_fixed(self.coefficient_at(work - self.exponent()), work);
        if self.exponent() != 0 {
            sum += ln_fixed(ten_to(work + 1), work) * self.exponent();
        }
        shifted(&sum, -GUARD)
    }
}

/// The logarithm of a number from 1 to 10. Square roots bring it near 1, where
/// `ln x = 2 (z + z³/3 + z⁵/5 + …)` with `z = (x - 1) / (x + 1)` converges quickly.
fn ln_fixed(mut x: BigInt, places: i32) -> BigInt {
    let one = ten_to(places);
    let mut roots = 0;
    while (&x - &one) * 4096 > one {
        (x, roots) = ((x * &one).sqrt(), roots + 1);
    }
    let mut power = (&x - &one) * &one / (&x + &one);
    let square = &power * &power / &one;
    let (mut sum, mut divisor) = (BigInt::ZERO, 1);
    while !power.is_zero() {
        sum += &power / divisor;
        (power, divisor) = (power * &square / &one, divisor + 2);
    }
    sum << (roots + 1)
}

/// `e` to the power of a number that is about `size`, and that `exact` gives to any places.
fn exp_to(size: f64, scale: i32, exact: impl Fn(i32) -> BigInt) -> Result<Numeric> {
    if size.abs() >= MAX_EXPONENT {
        return if size > 0.0 { Err(overflow()) } else { Numeric::ZERO.round(scale) };
    }
    let places = scale + (size * LOG10_E).max(0.0) as i32 + 2 * GUARD;
    let one = ten_to(places);
    let (mut x, mut halvings) = (exact(places), 0);
    while x.abs() * 256 > one {
        (x, halvings) = (x / 2, halvings + 1);
    }
    let (mut sum, mut term, mut index) = (BigInt::ZERO, one.clone(), 1);
    while !term.is_zero() {
        sum += &term;
        (term, index) = (term * &x / &one / index, index + 1);
    }
    for _ in 0..halvings {
        sum = &sum * &sum / &one;
    }
    // The server keeps eight more digits before it rounds, which decides a near tie.
    Numeric::from_big(shifted(&shifted(&sum, scale + 8 - places), -8), scale)
}
