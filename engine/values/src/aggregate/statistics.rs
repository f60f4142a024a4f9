//! Variances, and regression. Floats use the method of Youngs and Cramer, as the server does, so
//! that the results agree to the last digit.

use super::sums::Total;
use crate::error::Result;
use crate::float::overflow;
use crate::numeric::Numeric;
use crate::registry::{Accumulator, Args, Call, Registry};
use crate::types::Kind;
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.aggregate("var_pop", |call| spread(call, false, false));
    r.aggregate("var_samp variance", |call| spread(call, true, false));
    r.aggregate("stddev_pop", |call| spread(call, false, true));
    r.aggregate("stddev_samp stddev", |call| spread(call, true, true));
    r.aggregate("avg(float{4|8}) regr_avgy", |_| moments(|m| Some(m.y.sum / m.count)));
    r.aggregate("regr_avgx", |_| moments(|m| Some(m.x.sum / m.count)));
    r.aggregate("regr_sxx", |_| moments(|m| Some(m.x.squares)));
    r.aggregate("regr_syy", |_| moments(|m| Some(m.y.squares)));
    r.aggregate("regr_sxy", |_| moments(|m| Some(m.products)));
    r.aggregate("covar_pop", |_| moments(|m| Some(m.products / m.count)));
    r.aggregate("covar_samp", |_| moments(|m| Some(m.products / nonzero(m.count - 1.0)?)));
    r.aggregate("regr_slope", |_| moments(|m| Some(m.products / nonzero(m.x.squares)?)));
    r.aggregate("regr_intercept", |_| {
        moments(|m| Some((m.y.sum - m.x.sum * m.products / nonzero(m.x.squares)?) / m.count))
    });
    r.aggregate("corr", |_| {
        moments(|m| Some(m.products / (nonzero(m.x.squares)? * nonzero(m.y.squares)?).sqrt()))
    });
    r.aggregate("regr_r2", |_| {
        moments(|m| {
            let both = nonzero(m.x.squares)? * m.y.squares;
            Some(if m.y.squares == 0.0 { 1.0 } else { m.products * m.products / both })
        })
    });
}

fn nonzero(number: f64) -> Option<f64> {
    (number != 0.0).then_some(number)
}

fn spread(call: &Call, sample: bool, root: bool) -> Box<dyn Accumulator> {
    fn of_sample(m: &Moments) -> Option<f64> {
        Some(m.y.squares / nonzero(m.count - 1.0)?)
    }
    match (call.result.kind(), sample, root) {
        (Kind::Numeric, ..) => Box::new(ExactSpread { sample, root, ..Default::default() }),
        (_, false, false) => moments(|m| Some(m.y.squares / m.count)),
        (_, false, true) => moments(|m| Some((m.y.squares / m.count).sqrt())),
        (_, true, false) => moments(of_sample),
        (_, true, true) => moments(|m| of_sample(m).map(f64::sqrt)),
    }
}

#[derive(Default)]
struct ExactSpread {
    sample: bool,
    root: bool,
    count: i64,
    sum: Total,
    squares: Total,
}

impl Accumulator for ExactSpread {
    fn add(&mut self, args: &Args) -> Result<()> {
        let number = match &args[0] {
            Value::Null => return Ok(()),
            Value::Int(number) => &Numeric::from(*number),
            value => value.as_numeric()?,
        };
        self.count += 1;
        self.sum.add(number)?;
        self.squares.add(&number.mul(number)?)
    }

    fn finish(&mut self, _: &Args) -> Result<Value> {
        let freedom = self.count - i64::from(self.sample);
        if freedom <= 0 {
            return Ok(Value::Null);
        }
        let (count, sum) = (Numeric::from(self.count), self.sum.get()?);
        let excess = count.mul(&self.squares.get()?)?.sub(&sum.mul(&sum)?)?;
        if excess <= Numeric::ZERO {
            return Ok(Numeric::ZERO.into());
        }
        let variance = excess.div(&count.mul(&freedom.into())?)?;
        Ok(if self.root { variance.sqrt_to(variance.scale())? } else { variance }.into())
    }
}

#[derive(Clone, Copy, Default)]
struct Variable {
    sum: f64,
    /// The sum of the squared distances from the mean.
    squares: f64,
}

/// Of the first argument, `y`, and of the second, `x`, if there is one.
struct Moments {
    count: f64,
    y: Variable,
    x: Variable,
    products: f64,
    result: fn(&Moments) -> Option<f64>,
}

fn moments(result: fn(&Moments) -> Option<f64>) -> Box<dyn Accumulator> {
    let none = Variable::default();
    Box::new(Moments { count: 0.0, y: none, x: none, products: 0.0, result })
}

impl Variable {
    /// Takes in the `count`th value, and gives `count` times its distance from the new mean.
    fn add(&mut self, value: f64, count: f64, weigh: impl Fn(f64) -> f64) -> Result<f64> {
        let was_finite = self.sum.is_finite() && value.is_finite();
        self.sum += value;
        let distance = value * count - self.sum;
        if count > 1.0 {
            self.squares += weigh(distance * distance);
        }
        if !was_finite {
            self.squares = f64::NAN;
        } else if self.sum.is_infinite() || self.squares.is_infinite() {
            return Err(overflow());
        }
        Ok(distance)
    }
}

impl Accumulator for Moments {
    fn add(&mut self, args: &Args) -> Result<()> {
        let pairs = (self.count + 1.0) * self.count;
        match *args.values {
            [Value::Float(y)] => _ = self.y.add(y, self.count + 1.0, |square| square / pairs)?,
            [Value::Float(y), Value::Float(x)] => {
                let weigh = |product: f64| product * (1.0 / pairs);
                let y = self.y.add(y, self.count + 1.0, weigh)?;
                let x = self.x.add(x, self.count + 1.0, weigh)?;
                self.products += if self.count > 0.0 { weigh(x * y) } else { x * y };
            }
            _ => return Ok(()),
        }
        self.count += 1.0;
        Ok(())
    }

    fn finish(&mut self, _: &Args) -> Result<Value> {
        Ok((self.result)(self).filter(|_| self.count > 0.0).into())
    }
}
