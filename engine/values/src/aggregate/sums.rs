//! `sum` and `avg` of exact numbers, and `sum` of floats.

use crate::error::Result;
use crate::float::{checked, narrowed};
use crate::integer::fitted;
use crate::numeric::Numeric;
use crate::registry::{Accumulator, Args, Registry};
use crate::types::Kind;
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.aggregate("sum({int2|int4|int8|numeric})", |_| Box::new(ExactSum::<false>::default()));
    r.aggregate("avg({int2|int4|int8|numeric})", |_| Box::new(ExactSum::<true>::default()));
    r.aggregate("sum(float{4|8})", |_| Box::new(FloatSum(None)));
}

/// Small numbers of one scale add up in 128 bits, which 2⁶⁴ of them cannot overflow.
#[derive(Default)]
pub(super) struct Total {
    small: i128,
    scale: u16,
    rest: Option<Numeric>,
}

impl Total {
    #[inline]
    pub(super) fn add(&mut self, number: &Numeric) -> Result<()> {
        match number.small_parts() {
            Some((small, scale)) if scale == self.scale => self.small += i128::from(small),
            Some((small, scale)) if scale > self.scale => {
                *self = Total { small: small.into(), scale, rest: Some(self.get()?) };
            }
            _ => self.rest = Some(number.add(self.rest.as_ref().unwrap_or(&Numeric::ZERO))?),
        }
        Ok(())
    }

    pub(super) fn get(&self) -> Result<Numeric> {
        Numeric::from_parts(self.small, self.scale)
            .add(self.rest.as_ref().unwrap_or(&Numeric::ZERO))
    }
}

#[derive(Default)]
struct ExactSum<const AVERAGE: bool> {
    total: Total,
    count: i64,
}

impl<const AVERAGE: bool> Accumulator for ExactSum<AVERAGE> {
    fn add(&mut self, args: &Args) -> Result<()> {
        match &args[0] {
            Value::Null => return Ok(()),
            Value::Int(number) => self.total.small += i128::from(*number),
            value => self.total.add(value.as_numeric()?)?,
        }
        self.count += 1;
        Ok(())
    }

    fn finish(&mut self, args: &Args) -> Result<Value> {
        match args.call.result.kind() {
            _ if self.count == 0 => Ok(Value::Null),
            Kind::Int8 => fitted(self.total.small.try_into().ok(), &args.call.result),
            _ if AVERAGE => self.total.get()?.div(&self.count.into()).map(Value::from),
            _ => self.total.get().map(Value::from),
        }
    }
}

struct FloatSum(Option<f64>);

impl Accumulator for FloatSum {
    fn add(&mut self, args: &Args) -> Result<()> {
        let Value::Float(x) = args[0] else { return Ok(()) };
        let sum = self.0.unwrap_or(-0.0);
        let infinite = sum.is_infinite() || x.is_infinite();
        self.0 = Some(checked(narrowed(sum + x, &args.call.result), infinite, true)?);
        Ok(())
    }

    fn finish(&mut self, _: &Args) -> Result<Value> {
        Ok(self.0.into())
    }
}
