//! The SQL functions on floats.

use std::f64::consts::{PI, TAU};

use super::{checked, narrowed};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::integer::fitted;
use crate::integer::functions::{bad_bucket, bad_frame_offset};
use crate::numeric::transcendental::{
    COMPLEX_POWER, NEGATIVE_ROOT, ZERO_TO_NEGATIVE, logarithm_error, power_error,
};
use crate::order::compare_floats;
use crate::registry::{Args, Registry};
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    r.comparisons("float{4|8|48|84}{eq|ne|lt|le|gt|ge} btfloat{4|8|48|84}cmp");
    r.comparisons("float{4|8}{larger|smaller}");
    r.scalar("float{4|8|48|84}pl", |a| binary(a, |x, y| (x + y, true)));
    r.scalar("float{4|8|48|84}mi", |a| binary(a, |x, y| (x - y, true)));
    r.scalar("float{4|8|48|84}mul", |a| binary(a, |x, y| (x * y, x == 0.0 || y == 0.0)));
    r.scalar("float{4|8|48|84}div", |a| match a.float(1)? == 0.0 && !a.float(0)?.is_nan() {
        true => Err(Error::division_by_zero()),
        false => binary(a, |x, y| (x / y, x == 0.0 || y.is_infinite())),
    });
    r.scalar("float{4|8}up", |a| Ok(a[0].clone()));
    r.scalar("float{4|8}um", |a| total(a, |x| -x));
    r.scalar("float{4|8}abs abs(float{4|8})", |a| total(a, f64::abs));
    r.scalar("{ceil|ceiling}(float8)", |a| total(a, f64::ceil));
    r.scalar("floor(float8)", |a| total(a, f64::floor));
    r.scalar("dround round(float8)", |a| total(a, f64::round_ties_even));
    r.scalar("dtrunc trunc(float8)", |a| total(a, f64::trunc));
    r.scalar("sign(float8)", |a| total(a, |x| f64::from(i8::from(x > 0.0) - i8::from(x < 0.0))));
    r.scalar("dcbrt cbrt", |a| total(a, f64::cbrt));
    r.scalar("erf", |a| total(a, libm::erf));
    r.scalar("erfc", |a| total(a, libm::erfc));
    r.scalar("pi", |_| Ok(PI.into()));
    r.scalar("dsqrt sqrt(float8)", |a| match a.float(0)? {
        ..0.0 => Err(power_error(NEGATIVE_ROOT)),
        x => Ok(x.sqrt().into()),
    });
    r.scalar("dexp exp(float8)", |a| {
        let x = a.float(0)?;
        checked(x.exp(), x.is_infinite(), x.is_infinite()).map(Value::Float)
    });
    r.scalar("dlog1 ln(float8)", |a| logarithm(a, f64::ln));
    r.scalar("dlog10 {log|log10}(float8)", |a| logarithm(a, f64::log10));
    r.scalar("dpow {pow|power}(float8,float8)", power);
    r.scalar("width_bucket(float8,float8,float8,int4)", width_bucket);
    r.scalar("in_range({float4,float4|float8,float8},float8,bool,bool)", in_range);

    r.scalar("random()", |a| Ok(fraction(a.cx).into()));
    r.scalar("random_normal", |a| {
        let radius = (-2.0 * (1.0 - fraction(a.cx)).ln()).sqrt();
        Ok((a.float(0)? + a.float(1)? * radius * (TAU * fraction(a.cx)).sin()).into())
    });
    r.defaults("random_normal", || vec![0.0.into(), 1.0.into()]);
    r.scalar("setseed", |a| match a.float(0)? {
        seed @ -1.0..=1.0 => {
            a.cx.seed(seed.to_bits());
            Ok("".into())
        }
        seed => Err(Error::parameter(format!(
            "setseed parameter {seed} is out of allowed range [-1,1]"
        ))),
    });

    r.scalar("float8(int{2|4|8})", |a| Ok((a.int(0)? as f64).into()));
    r.scalar("float4(int{2|4|8})", |a| Ok(f64::from(a.int(0)? as f32).into()));
    r.scalar("float8(float4)", |a| Ok(a[0].clone()));
    r.scalar("float4(float8)", |a| scaled(a, |x| (x as f32).into()));
    r.scalar("int{2|4|8}(float{4|8})", |a| {
        let whole = a.float(0)?.round_ties_even();
        let fits = (i64::MIN as f64..-(i64::MIN as f64)).contains(&whole);
        fitted(fits.then_some(whole as i64), &a.call.result)
    });
    super::trigonometry::register(r);
}

/// `apply` gives the result, and whether it may be zero.
#[inline]
fn binary(a: &Args, apply: impl Fn(f64, f64) -> (f64, bool)) -> Result<Value> {
    let (x, y) = (a.float(0)?, a.float(1)?);
    let (result, may_be_zero) = apply(x, y);
    let result = narrowed(result, &a.call.result);
    checked(result, x.is_infinite() || y.is_infinite(), may_be_zero).map(Value::Float)
}

/// A function that cannot fail.
pub(super) fn total(a: &Args, apply: impl Fn(f64) -> f64) -> Result<Value> {
    Ok(apply(a.float(0)?).into())
}

/// A function that is infinite or zero only where its argument is.
pub(super) fn scaled(a: &Args, apply: impl Fn(f64) -> f64) -> Result<Value> {
    let x = a.float(0)?;
    checked(apply(x), x.is_infinite(), x == 0.0).map(Value::Float)
}

fn logarithm(a: &Args, apply: fn(f64) -> f64) -> Result<Value> {
    match a.float(0)? {
        x @ ..=0.0 => Err(logarithm_error(x == 0.0)),
        x => Ok(apply(x).into()),
    }
}

fn power(a: &Args) -> Result<Value> {
    let (x, y) = (a.float(0)?, a.float(1)?);
    if x == 0.0 && y < 0.0 {
        return Err(power_error(ZERO_TO_NEGATIVE));
    }
    if x < 0.0 && y.floor() < y {
        return Err(power_error(COMPLEX_POWER));
    }
    let infinite = x.is_infinite() || y.is_infinite();
    checked(x.powf(y), infinite, infinite || x == 0.0).map(Value::Float)
}

fn width_bucket(a: &Args) -> Result<Value> {
    let (x, first, last, count) = (a.float(0)?, a.float(1)?, a.float(2)?, a.int(3)?);
    let has_nan = x.is_nan() || first.is_nan() || last.is_nan();
    bad_bucket(count, has_nan, first.is_finite() && last.is_finite(), first == last)?;
    let [x, first, last] = if first < last { [x, first, last] } else { [-x, -first, -last] };
    let shrink = if (last - first).is_infinite() { 0.5 } else { 1.0 };
    let share = (x * shrink - first * shrink) / (last * shrink - first * shrink);
    let bucket = match () {
        () if x < first => 0,
        () if x >= last => count + 1,
        () => ((count as f64 * share) as i64).min(count - 1) + 1,
    };
    fitted(Some(bucket), &a.call.result)
}

fn in_range(a: &Args) -> Result<Value> {
    let (value, base, offset) = (a.float(0)?, a.float(1)?, a.float(2)?);
    if offset.is_nan() || offset < 0.0 {
        return Err(bad_frame_offset());
    }
    let edge = if a.bool(3)? { base - offset } else { base + offset };
    // Infinitely far from an infinity lies every number.
    let everything = edge.is_nan() && !base.is_nan() && !value.is_nan();
    let order = compare_floats(value, edge);
    Ok((everything || if a.bool(4)? { order.is_le() } else { order.is_ge() }).into())
}

/// At least 0 and less than 1.
fn fraction(cx: &Context) -> f64 {
    (cx.random() >> 11) as f64 / (1_u64 << 53) as f64
}
