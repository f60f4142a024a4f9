//! Intervals: months, days and microseconds, kept apart because their lengths vary.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use super::calendar::join;
use super::{DAY, SECOND, out_of_range};
use crate::error::{Error, Result};

/// Compares as if every month had 30 days and every day 24 hours. An infinity has the least or the
/// greatest number in every field.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interval {
    pub months: i32,
    pub days: i32,
    pub micros: i64,
}

impl Interval {
    pub(super) fn infinity(positive: bool) -> Interval {
        match positive {
            true => Interval { months: i32::MAX, days: i32::MAX, micros: i64::MAX },
            false => Interval { months: i32::MIN, days: i32::MIN, micros: i64::MIN },
        }
    }

    pub(super) fn of_micros(micros: i64) -> Interval {
        Interval { months: 0, days: 0, micros }
    }

    pub fn is_finite(self) -> bool {
        !matches!(
            (self.months, self.days, self.micros),
            (i32::MAX, i32::MAX, i64::MAX) | (i32::MIN, i32::MIN, i64::MIN)
        )
    }

    /// A finite interval, if the months, days and microseconds fit one.
    pub(super) fn checked([months, days, micros]: [i128; 3]) -> Result<Interval> {
        match (months.try_into(), days.try_into(), micros.try_into()) {
            (Ok(months), Ok(days), Ok(micros))
                if (Interval { months, days, micros }).is_finite() =>
            {
                Ok(Interval { months, days, micros })
            }
            _ => Err(out_of_range("interval")),
        }
    }

    fn fields(self) -> [i128; 3] {
        [self.months.into(), self.days.into(), self.micros.into()]
    }

    /// The microseconds by which it is compared.
    pub(super) fn length(self) -> i128 {
        join(i64::from(self.months) * 30 + i64::from(self.days), self.micros)
    }

    pub(super) fn negated(self) -> Result<Interval> {
        match self.is_finite() {
            true => Interval::checked(self.fields().map(|field| -field)),
            false => Ok(Interval::infinity(self.months < 0)),
        }
    }

    pub(super) fn plus(self, other: Interval) -> Result<Interval> {
        self.combine(other, 1)
    }

    pub(super) fn minus(self, other: Interval) -> Result<Interval> {
        self.combine(other, -1)
    }

    fn combine(self, other: Interval, sign: i128) -> Result<Interval> {
        if !other.is_finite() {
            let other = Interval::infinity((other.months > 0) == (sign > 0));
            return if self.is_finite() || self == other {
                Ok(other)
            } else {
                Err(out_of_range("interval"))
            };
        }
        if !self.is_finite() {
            return Ok(self);
        }
        let (a, b) = (self.fields(), other.fields());
        Interval::checked([0, 1, 2].map(|field| a[field] + sign * b[field]))
    }

    pub(super) fn times(self, factor: f64) -> Result<Interval> {
        if self.is_finite() && factor.is_finite() {
            return self.scaled(|field| field * factor);
        }
        match self.length().signum() as f64 * factor {
            sign if sign.is_nan() || sign == 0.0 => Err(out_of_range("interval")),
            sign => Ok(Interval::infinity(sign > 0.0)),
        }
    }

    pub(super) fn divided(self, divisor: f64) -> Result<Interval> {
        if divisor == 0.0 {
            Err(Error::division_by_zero())
        } else if divisor.is_nan() || !self.is_finite() && divisor.is_infinite() {
            Err(out_of_range("interval"))
        } else if self.is_finite() {
            self.scaled(|field| field / divisor)
        } else {
            self.times(divisor)
        }
    }

    /// Fractions of a month go to the days, and fractions of a day to the time, never upwards.
    fn scaled(self, scale: impl Fn(f64) -> f64) -> Result<Interval> {
        let to_micros = |number: f64| (number * 1e6).round_ties_even() / 1e6;
        let (months, days) = (scale(self.months.into()), scale(self.days.into()));
        if months.abs().max(days.abs()) > 2f64.powi(31) {
            return Err(out_of_range("interval"));
        }
        let spare_days = to_micros(months.fract() * 30.0);
        let seconds = to_micros((days.fract() + spare_days - spare_days.trunc()) * 86_400.0);
        let carried = (seconds / 86_400.0).trunc();
        let micros = scale(self.micros as f64) + (seconds - carried * 86_400.0) * SECOND as f64;
        let days = days.trunc() + carried + spare_days.trunc();
        Interval::checked([months, days, micros.round_ties_even()].map(|field| field as i128))
    }

    /// Carries 24 hours into a day, 30 days into a month, or both, and gives them one sign.
    pub(super) fn justified(self, hours: bool, days: bool) -> Result<Interval> {
        if !self.is_finite() {
            return Ok(self);
        }
        let [mut months, mut whole_days, mut micros] = self.fields();
        let day = i128::from(DAY);
        if hours {
            let total = (whole_days + if days { months * 30 } else { 0 }) * day + micros;
            (whole_days, micros) = (total / day, total % day);
            months = if days { 0 } else { months };
        }
        if days {
            let total = months * 30 + whole_days;
            (months, whole_days) = (total / 30, total % 30);
        }
        Interval::checked([months, whole_days, micros])
    }
}

impl Ord for Interval {
    fn cmp(&self, other: &Interval) -> Ordering {
        self.length().cmp(&other.length())
    }
}

impl PartialOrd for Interval {
    fn partial_cmp(&self, other: &Interval) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Interval {
    fn eq(&self, other: &Interval) -> bool {
        self.length() == other.length()
    }
}

impl Eq for Interval {}

impl Hash for Interval {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.length().hash(state);
    }
}
