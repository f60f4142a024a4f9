//! Aggregates with `WITHIN GROUP`: percentiles, the mode, and the rank of a hypothetical row.

use std::cmp::Ordering;

use super::collections::{Collected, not_null};
use crate::error::{Error, Result};
use crate::order::Order;
use crate::registry::{self, Accumulator, Args, Registry};
use crate::types::Type;
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.aggregate("percentile_disc", |_| {
        Collected::boxed(not_null, |v, a| percentiles(v, a, discrete))
    });
    r.aggregate("percentile_cont", |_| {
        Collected::boxed(not_null, |values, a| percentiles(values, a, continuous))
    });
    r.aggregate("mode", |_| {
        Collected::boxed(not_null, |values, a| {
            let ty = sort(values, a)?;
            let runs = values.chunk_by(|x, y| ty.equal(x, y));
            Ok(runs.rev().max_by_key(|run| run.len()).map(|run| run[0].clone()).into())
        })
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

/// Sorts the values of the aggregated argument, and gives its type.
fn sort<'a>(values: &mut [Value], a: &Args<'a>) -> Result<&'a Type> {
    let (ty, order) = (a.ty(a.call.args.len().saturating_sub(1))?, order(a, 0));
    values.sort_by(|x, y| order.compare(ty, x, y));
    Ok(ty)
}

/// With no rows, a single fraction is still checked.
fn no_percentile(a: &Args) -> Result<Value> {
    if matches!(a[0], Value::Float(_)) {
        percentiles(&mut [Value::Null], a, discrete)
    } else {
        Ok(Value::Null)
    }
}

type Pick = fn(&[Value], f64, &Args) -> Result<Value>;

fn percentiles(values: &mut [Value], a: &Args, pick: Pick) -> Result<Value> {
    if values.is_empty() {
        return no_percentile(a);
    }
    sort(values, a)?;
    let one = |fraction: &Value| match *fraction {
        Value::Float(fraction @ 0.0..=1.0) => pick(values, fraction, a),
        Value::Float(other) => {
            Err(Error::new("22003", format!("percentile value {other} is not between 0 and 1")))
        }
        _ => Ok(Value::Null),
    };
    match &a[0] {
        Value::Array(fractions) => fractions.try_map(one).map(Value::from),
        fraction => one(fraction),
    }
}

fn discrete(values: &[Value], fraction: f64, _: &Args) -> Result<Value> {
    Ok(values[((fraction * values.len() as f64).ceil() as usize).saturating_sub(1)].clone())
}

fn continuous(values: &[Value], fraction: f64, a: &Args) -> Result<Value> {
    let place = fraction * (values.len() - 1) as f64;
    let (low, high) = (&values[place.floor() as usize], &values[place.ceil() as usize]);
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
