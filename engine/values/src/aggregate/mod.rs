//! Aggregate functions. Each group has an accumulator, which skips the NULLs that it should.

mod collections;
pub(crate) mod ordered;
mod statistics;
mod sums;

use crate::error::Result;
use crate::polymorphic::comparable;
use crate::registry::{self, Accumulator, Args, Registry, ScalarFn};
use crate::types::Kind;
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    r.aggregate("count regr_count", |_| Box::new(Count(0)));
    r.aggregate("max max(citext)", |_| Box::new(Extreme::<true>(Value::Null)));
    r.aggregate("min min(citext)", |_| Box::new(Extreme::<false>(Value::Null)));
    r.aggregate("any_value", |_| fold(|a| Ok(a[0].clone())));
    r.aggregate("bool_and every", |_| fold(|a| Ok((a.bool(0)? && a.bool(1)?).into())));
    r.aggregate("bool_or", |_| fold(|a| Ok((a.bool(0)? || a.bool(1)?).into())));
    r.aggregate("bit_and(int{2|4|8})", |_| fold(|a| Ok((a.int(0)? & a.int(1)?).into())));
    r.aggregate("bit_or(int{2|4|8})", |_| fold(|a| Ok((a.int(0)? | a.int(1)?).into())));
    r.aggregate("bit_xor(int{2|4|8})", |_| fold(|a| Ok((a.int(0)? ^ a.int(1)?).into())));
    r.aggregate("bit_and(bit)", |_| fold_by("bitand"));
    r.aggregate("bit_or(bit)", |_| fold_by("bitor"));
    r.aggregate("bit_xor(bit)", |_| fold_by("bitxor"));
    r.aggregate("range_intersect_agg(anyrange)", |_| fold_by("range_intersect"));
    r.aggregate("range_intersect_agg(anymultirange)", |_| fold_by("multirange_intersect"));
    collections::register(r);
    ordered::register(r);
    statistics::register(r);
    sums::register(r);
}

struct Count(i64);

impl Accumulator for Count {
    fn add(&mut self, args: &Args) -> Result<()> {
        self.0 += i64::from(!args.values.iter().any(Value::is_null));
        Ok(())
    }

    fn finish(&mut self, _: &Args) -> Result<Value> {
        Ok(self.0.into())
    }
}

struct Extreme<const MAX: bool>(Value);

impl<const MAX: bool> Accumulator for Extreme<MAX> {
    fn add(&mut self, args: &Args) -> Result<()> {
        if args[0].is_null() {
            return Ok(());
        }
        let replaces = self.0.is_null() || {
            let ty = comparable(args.ty(0)?)?;
            let order = ty.compare(&args[0], &self.0);
            // Of equal values, such as 1.0 and 1.00, the server keeps the last, but for `bpchar`.
            if order.is_eq() { !matches!(ty.kind(), Kind::Bpchar) } else { order.is_gt() == MAX }
        };
        if replaces {
            self.0 = args[0].clone();
        }
        Ok(())
    }

    fn finish(&mut self, _: &Args) -> Result<Value> {
        Ok(self.0.clone())
    }

    fn memory(&self) -> usize {
        self.0.size()
    }
}

/// Starts with the first value, and combines what it has with each further one.
struct Fold {
    state: Value,
    combine: Result<ScalarFn>,
}

fn fold(combine: ScalarFn) -> Box<dyn Accumulator> {
    Box::new(Fold { state: Value::Null, combine: Ok(combine) })
}

fn fold_by(function: &str) -> Box<dyn Accumulator> {
    Box::new(Fold { state: Value::Null, combine: registry::scalar(function, &[]) })
}

impl Accumulator for Fold {
    fn add(&mut self, args: &Args) -> Result<()> {
        self.state = match [std::mem::take(&mut self.state), args[0].clone()] {
            [Value::Null, only] | [only, Value::Null] => only,
            both => self.combine.clone()?(&Args { values: &both, ..*args })?,
        };
        Ok(())
    }

    fn finish(&mut self, _: &Args) -> Result<Value> {
        Ok(self.state.clone())
    }

    fn memory(&self) -> usize {
        size_of::<Fold>() + self.state.heap_size()
    }
}
