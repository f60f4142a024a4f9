//! Aggregates with `WITHIN GROUP`: percentiles, the mode, and the rank of a hypothetical row.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::collections::{Collected, not_null};
use crate::error::{Error, Result};
use crate::order::Order;
use crate::registry::{self, Accumulator, Args, Registry};
use crate::types::Type;
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.aggregate("percentile_disc", |_| {
        Collected::boxed(not_null, |values, a| OrderedSet::Discrete.of_unsorted(values, a))
    });
    r.aggregate("percentile_cont", |_| {
        Collected::boxed(not_null, |values, a| OrderedSet::Continuous.of_unsorted(values, a))
    });
    r.aggregate("mode", |_| {
        Collected::boxed(not_null, |values, a| OrderedSet::Mode.of_unsorted(values, a))
    });
    r.aggregate("rank(any)", |_| hypothetical(|p| (p.before + 1).into()));
    r.aggregate("dense_rank(any)", |_| hypothetical(|p| (p.distinct_before + 1).into()));
    r.aggregate("percent_rank(any)", |_| {
        hypothetical(|p| (p.before as f64 / p.rows.max(1) as f64).into())
    });
    r.aggregate("cume_dist(any)", |_| {
        hypothetical(|p| ((p.up_to + 1) as f64 / (p.rows + 1) as f64).into())
    });
}

fn order(a: &Args, column: usize) -> Order {
    a.call.order.get(column).copied().unwrap_or(Order::ASCENDING)
}

/// An aggregate that reads its values once, in order, and keeps few of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderedSet {
    Discrete,
    Continuous,
    Mode,
}

impl OrderedSet {
    pub fn named(name: &str) -> Option<OrderedSet> {
        match name {
            "percentile_disc" => Some(OrderedSet::Discrete),
            "percentile_cont" => Some(OrderedSet::Continuous),
            "mode" => Some(OrderedSet::Mode),
            _ => None,
        }
    }

    /// Begins on `count` values, none of them NULL. `direct` holds the direct arguments.
    pub fn start(self, count: usize, direct: &[Value]) -> OrderedPass {
        let fractions = match direct {
            [Value::Array(fractions)] => fractions.elements(),
            other => other,
        };
        let mut picked = BTreeMap::new();
        for fraction in fractions.iter().filter(|_| count > 0) {
            if let Value::Float(fraction @ 0.0..=1.0) = *fraction {
                let place = self.place(fraction, count);
                picked.extend([place.floor(), place.ceil()].map(|at| (at as usize, Value::Null)));
            }
        }
        OrderedPass {
            kind: self,
            seen: 0,
            picked,
            run: (Value::Null, 0),
            longest: (Value::Null, 0),
        }
    }

    /// Where a percentile lies among the values, counted from zero.
    fn place(self, fraction: f64, count: usize) -> f64 {
        match self {
            OrderedSet::Continuous => fraction * (count - 1) as f64,
            _ => ((fraction * count as f64).ceil() - 1.0).max(0.0),
        }
    }

    fn of_unsorted(self, values: &mut [Value], a: &Args) -> Result<Value> {
        let (ty, order) = (a.ty(a.call.args.len().saturating_sub(1))?, order(a, 0));
        values.sort_by(|x, y| order.compare(ty, x, y));
        let mut pass = self.start(values.len(), a.values);
        values.iter().for_each(|value| pass.add(value, ty));
        pass.finish(a)
    }
}

/// The state of an [`OrderedSet`].
#[derive(Debug)]
pub struct OrderedPass {
    kind: OrderedSet,
    seen: usize,
    /// The values at the places that the percentiles need.
    picked: BTreeMap<usize, Value>,
    /// The first of the latest equal values, and their number.
    run: (Value, usize),
    longest: (Value, usize),
}

impl OrderedPass {
    pub fn add(&mut self, value: &Value, ty: &Type) {
        if let Some(place) = self.picked.get_mut(&self.seen) {
            *place = value.clone();
        }
        self.seen += 1;
        if self.kind == OrderedSet::Mode {
            match self.run.1 > 0 && ty.equal(&self.run.0, value) {
                true => self.run.1 += 1,
                false => self.run = (value.clone(), 1),
            }
            if self.run.1 > self.longest.1 {
                self.longest = self.run.clone();
            }
        }
    }

    /// `a` holds the direct arguments.
    pub fn finish(&self, a: &Args) -> Result<Value> {
        match a.values {
            [] => Ok(self.longest.0.clone()),
            // With no rows, only a single fraction is still checked.
            [Value::Array(_), ..] if self.seen == 0 => Ok(Value::Null),
            [Value::Array(all), ..] => all.try_map(|one| self.percentile(one, a)).map(Value::from),
            [fraction, ..] => self.percentile(fraction, a),
        }
    }

    fn percentile(&self, fraction: &Value, a: &Args) -> Result<Value> {
        match *fraction {
            Value::Float(0.0..=1.0) if self.seen == 0 => Ok(Value::Null),
            Value::Float(fraction @ 0.0..=1.0) => {
                let place = self.kind.place(fraction, self.seen);
                let at = |place: f64| self.picked.get(&(place as usize)).unwrap_or(&Value::Null);
                between(at(place.floor()), at(place.ceil()), place, a)
            }
            Value::Float(other) => {
                Err(Error::new("22003", format!("percentile value {other} is not between 0 and 1")))
            }
            _ => Ok(Value::Null),
        }
    }
}

fn between(low: &Value, high: &Value, place: f64, a: &Args) -> Result<Value> {
    let call = |name, values: [Value; 2]| {
        let second = if name == "interval_mul" { "float8" } else { "interval" };
        registry::scalar(name, &["interval", second])?(&Args { values: &values, ..*a })
    };
    match (low, high) {
        _ if place.fract() == 0.0 => Ok(low.clone()),
        (Value::Float(low), Value::Float(high)) => Ok((low + place.fract() * (high - low)).into()),
        _ => {
            let gap = call("interval_mi", [high.clone(), low.clone()])?;
            call("interval_pl", [call("interval_mul", [gap, place.fract().into()])?, low.clone()])
        }
    }
}

/// Where the hypothetical row falls among the real ones.
struct Place {
    rows: usize,
    before: usize,
    distinct_before: usize,
    up_to: usize,
}

struct Hypothetical {
    /// The values of all rows, one row after another.
    values: Vec<Value>,
    size: usize,
    result: fn(Place) -> Value,
}

fn hypothetical(result: fn(Place) -> Value) -> Box<dyn Accumulator> {
    Box::new(Hypothetical { values: Vec::new(), size: 0, result })
}

impl Accumulator for Hypothetical {
    fn add(&mut self, args: &Args) -> Result<()> {
        self.size += args.values.iter().map(Value::size).sum::<usize>();
        self.values.extend_from_slice(args.values);
        Ok(())
    }

    fn finish(&mut self, a: &Args) -> Result<Value> {
        let compare = |x: &[Value], y: &[Value]| {
            let columns = a.call.args.iter().zip(x.iter().zip(y)).enumerate();
            let mut orders = columns.map(|(at, (ty, (x, y)))| order(a, at).compare(ty, x, y));
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        };
        let mut rows: Vec<_> = self.values.chunks(a.values.len().max(1)).collect();
        rows.sort_by(|x, y| compare(x, y));
        let before = rows.partition_point(|row| compare(row, a.values).is_lt());
        Ok((self.result)(Place {
            rows: rows.len(),
            before,
            distinct_before: rows[..before].chunk_by(|x, y| compare(x, y).is_eq()).count(),
            up_to: rows.partition_point(|row| compare(row, a.values).is_le()),
        }))
    }

    fn memory(&self) -> usize {
        size_of::<Self>() + self.size
    }
}
