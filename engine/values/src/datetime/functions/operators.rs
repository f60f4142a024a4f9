//! Arithmetic, series, and the aggregates of intervals.

use super::{micros_of, stamp, zone_for};
use crate::datetime::arithmetic::{add, add_to_time, age, bin, difference};
use crate::datetime::{Interval, Time, TimeTz, TimeZone};
use crate::error::{Error, Result};
use crate::registry::{Accumulator, Args, Registry, Rows};
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("date_pli", |a| Ok(a[0].as_date()?.plus(a.int(1)?)?.into()));
    r.scalar("integer_pl_date", |a| Ok(a[1].as_date()?.plus(a.int(0)?)?.into()));
    r.scalar("date_mii", |a| Ok(a[0].as_date()?.plus(-a.int(1)?)?.into()));
    r.scalar("date_mi", |a| Ok(a[0].as_date()?.days_since(a[1].as_date()?)?.into()));
    r.scalar("time_mi_time", |a| {
        Ok(Interval::of_micros(a[0].as_time()?.0 - a[1].as_time()?.0).into())
    });
    r.scalar("timestamp_mi timestamptz_mi", |a| {
        Ok(difference(micros_of(&a[0])?, micros_of(&a[1])?)?.into())
    });
    r.scalar(
        "date_pl_interval time_pl_interval timetz_pl_interval timestamp_pl_interval
         timestamptz_pl_interval interval_pl date_add",
        |a| shift(a, a[1].as_interval()?),
    );
    r.scalar("date_mi_interval timestamp_mi_interval timestamptz_mi_interval date_subtract", |a| {
        shift(a, a[1].as_interval()?.negated()?)
    });
    r.scalar("time_mi_interval timetz_mi_interval", |a| match a[1].as_interval()? {
        span if span.is_finite() => {
            shift(a, Interval::of_micros(-(span.micros % crate::datetime::DAY)))
        }
        _ => Err(Error::new("22008", "cannot subtract infinite interval from time")),
    });
    r.scalar("interval_pl_{date|time|timetz|timestamp|timestamptz}", |a| {
        plus(&a[1], a[0].as_interval()?, &a.cx.time_zone)
    });
    r.scalar("interval_mi", |a| Ok(a[0].as_interval()?.minus(a[1].as_interval()?)?.into()));
    r.scalar("interval_um", |a| Ok(a[0].as_interval()?.negated()?.into()));
    r.scalar("interval_mul", |a| Ok(a[0].as_interval()?.times(a.float(1)?)?.into()));
    r.scalar("mul_d_interval", |a| Ok(a[1].as_interval()?.times(a.float(0)?)?.into()));
    r.scalar("interval_div", |a| Ok(a[0].as_interval()?.divided(a.float(1)?)?.into()));
    r.scalar("justify_hours", |a| Ok(a[0].as_interval()?.justified(true, false)?.into()));
    r.scalar("justify_days", |a| Ok(a[0].as_interval()?.justified(false, true)?.into()));
    r.scalar("justify_interval", |a| Ok(a[0].as_interval()?.justified(true, true)?.into()));
    r.scalar("age", age_of);
    r.scalar("date_bin", |a| {
        Ok(stamp(bin(a[0].as_interval()?, micros_of(&a[1])?, micros_of(&a[2])?)?, &a[1]))
    });
    r.set(
        "generate_series(timestamp,timestamp,interval) generate_series(timestamptz,timestamptz,interval)
         generate_series(timestamptz,timestamptz,interval,text)",
        series,
    );
    r.aggregate("sum(interval)", |_| Box::new(Total::default()));
    r.aggregate("avg(interval)", |_| Box::new(Total { average: true, ..Total::default() }));
}

pub(super) fn plus(value: &Value, span: Interval, zone: &TimeZone) -> Result<Value> {
    Ok(match value {
        Value::Interval(other) => other.plus(span)?.into(),
        Value::Time(time) => Time(add_to_time(time.0, span)?).into(),
        Value::TimeTz(time) => TimeTz { micros: add_to_time(time.micros, span)?, ..*time }.into(),
        Value::TimestampTz(at) => stamp(add(at.0, span, Some(zone))?, value),
        _ => stamp(add(micros_of(value)?, span, None)?, value),
    })
}

fn shift(a: &Args, span: Interval) -> Result<Value> {
    match a.has(2) {
        true => plus(&a[0], span, &super::zone_at(a, 2)?.rules()),
        false => plus(&a[0], span, &a.cx.time_zone),
    }
}

fn age_of(a: &Args) -> Result<Value> {
    let (zone, first) = (zone_for(&a[0], a, 2)?, micros_of(&a[0])?);
    if a.has(1) {
        return Ok(age(first, micros_of(&a[1])?, zone.as_ref())?.into());
    }
    let today = a.cx.transaction_start.local(&a.cx.time_zone)?.date().to_timestamp()?;
    let today = zone.as_ref().map_or(Ok(today.0), |zone| today.in_zone(zone).map(|at| at.0))?;
    Ok(age(today, first, zone.as_ref())?.into())
}

fn series(a: &Args) -> Result<Rows> {
    let (like, end, step) = (a[0].clone(), micros_of(&a[1])?, a[2].as_interval()?);
    let (zone, direction) = (zone_for(&a[0], a, 3)?, step.cmp(&Interval::default()));
    if direction.is_eq() {
        return Err(Error::parameter("step size cannot equal zero"));
    } else if !step.is_finite() {
        return Err(Error::parameter("step size cannot be infinite"));
    }
    let next = move |at: &Result<i64>| at.as_ref().ok().map(|at| add(*at, step, zone.as_ref()));
    let all = std::iter::successors(Some(micros_of(&a[0])), next);
    let within = all.take_while(move |at| !at.as_ref().is_ok_and(|at| at.cmp(&end) == direction));
    Ok(Box::new(within.map(move |at| Ok(stamp(at?, &like)))))
}

#[derive(Default)]
struct Total {
    average: bool,
    /// The finite values and the infinite ones are summed apart.
    finite: Interval,
    infinite: Interval,
    count: u64,
}

impl Accumulator for Total {
    fn add(&mut self, a: &Args) -> Result<()> {
        if let Value::Interval(span) = a[0] {
            let sum = if span.is_finite() { &mut self.finite } else { &mut self.infinite };
            *sum = sum.plus(span)?;
            self.count += 1;
        }
        Ok(())
    }

    fn finish(&mut self, _: &Args) -> Result<Value> {
        let sum = self.finite.plus(self.infinite)?;
        Ok(match self.count {
            0 => Value::Null,
            count if self.average => sum.divided(count as f64)?.into(),
            _ => sum.into(),
        })
    }
}
