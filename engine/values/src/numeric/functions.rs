//! The SQL functions on `numeric`.

use num_bigint::BigInt;
use num_integer::Integer;

use super::Numeric;
use crate::error::{Error, Result};
use crate::integer::fitted;
use crate::integer::functions::{bad_bucket, bad_frame_offset, reversed_bounds, zero_step};
use crate::registry::{Args, Registry, Rows};
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    r.comparisons("numeric_{eq|ne|lt|le|gt|ge|cmp|larger|smaller}");
    r.scalar("numeric_add", |a| binary(a, Numeric::add));
    r.scalar("numeric_sub", |a| binary(a, Numeric::sub));
    r.scalar("numeric_mul", |a| binary(a, Numeric::mul));
    r.scalar("numeric_div", |a| binary(a, Numeric::div));
    r.scalar("numeric_div_trunc div", |a| binary(a, Numeric::div_trunc));
    r.scalar("numeric_mod mod(numeric,numeric)", |a| binary(a, Numeric::rem));
    r.scalar("numeric_power {pow|power}(numeric,numeric)", |a| binary(a, Numeric::power));
    r.scalar("numeric_log log(numeric,numeric)", |a| binary(a, |base, x| x.log(base)));
    r.scalar("gcd(numeric,numeric)", |a| binary(a, |x, y| common(x, y, BigInt::gcd)));
    r.scalar("lcm(numeric,numeric)", |a| binary(a, |x, y| common(x, y, BigInt::lcm)));
    r.scalar("numeric_uplus", |a| Ok(a[0].clone()));
    r.scalar("numeric_uminus", |a| Ok(a.numeric(0)?.neg().into()));
    r.scalar("numeric_abs abs(numeric)", |a| Ok(a.numeric(0)?.abs().into()));
    r.scalar("numeric_inc", |a| unary(a, |x| x.add(&Numeric::ONE)));
    r.scalar("numeric_sqrt sqrt(numeric)", |a| unary(a, Numeric::sqrt));
    r.scalar("numeric_exp exp(numeric)", |a| unary(a, Numeric::exp));
    r.scalar("numeric_ln ln(numeric)", |a| unary(a, Numeric::ln));
    r.scalar("{log|log10}(numeric)", |a| unary(a, |x| x.log(&10_i64.into())));
    r.scalar("{ceil|ceiling}(numeric)", |a| unary(a, Numeric::ceil));
    r.scalar("floor(numeric)", |a| unary(a, Numeric::floor));
    r.scalar("round(numeric{|,int4})", |a| unary(a, |x| x.round(a.int_or(1, 0)? as i32)));
    r.scalar("trunc(numeric{|,int4})", |a| unary(a, |x| x.trunc(a.int_or(1, 0)? as i32)));
    r.scalar("sign(numeric)", |a| {
        unary(a, |x| Ok(if x.is_nan() { Numeric::NAN } else { i64::from(x.sign()).into() }))
    });
    r.scalar("scale", |a| Ok(finite_scale(a.numeric(0)?)));
    r.scalar("min_scale", |a| Ok(finite_scale(&a.numeric(0)?.trimmed())));
    r.scalar("trim_scale", |a| Ok(a.numeric(0)?.trimmed().into()));
    r.scalar("factorial", factorial);
    r.scalar("width_bucket(numeric,numeric,numeric,int4)", width_bucket);
    r.scalar("random(numeric,numeric)", random);
    r.scalar("in_range(numeric,numeric,numeric,bool,bool)", in_range);
    r.set("generate_series(numeric,numeric{|,numeric})", generate_series);

    r.scalar("numeric(int{2|4|8})", |a| Ok(Numeric::from(a.int(0)?).into()));
    r.scalar("numeric(float4)", |a| Ok(Numeric::from_float(a.float(0)?, 6).into()));
    r.scalar("numeric(float8)", |a| Ok(Numeric::from_f64(a.float(0)?).into()));
    r.scalar("int{2|4|8}(numeric)", |a| match a.numeric(0)? {
        x if x.is_finite() => fitted(x.to_i64(), &a.call.result),
        x => {
            let what = if x.is_nan() { "NaN" } else { "infinity" };
            Err(Error::new("0A000", format!("cannot convert {what} to {}", a.call.result.base())))
        }
    });
    r.scalar("float4(numeric)", |a| a.call.result.parse(&a.numeric(0)?.to_string(), a.cx));
    r.scalar("float8(numeric)", |a| match a.numeric(0)?.to_f64() {
        number if number.is_normal() => Ok(number.into()),
        _ => a.call.result.parse(&a.numeric(0)?.to_string(), a.cx),
    });
    super::picture::register(r);
}

#[inline]
fn unary(a: &Args, apply: impl Fn(&Numeric) -> Result<Numeric>) -> Result<Value> {
    apply(a.numeric(0)?).map(Value::Numeric)
}

#[inline]
fn binary(a: &Args, apply: impl Fn(&Numeric, &Numeric) -> Result<Numeric>) -> Result<Value> {
    apply(a.numeric(0)?, a.numeric(1)?).map(Value::Numeric)
}

fn finite_scale(number: &Numeric) -> Value {
    number.is_finite().then(|| number.scale()).into()
}

/// A common divisor or multiple.
fn common(x: &Numeric, y: &Numeric, find: fn(&BigInt, &BigInt) -> BigInt) -> Result<Numeric> {
    if !x.is_finite() || !y.is_finite() {
        return Ok(Numeric::NAN);
    }
    let scale = x.scale().max(y.scale());
    Numeric::from_big(find(&x.coefficient_at(scale), &y.coefficient_at(scale)), scale)
}

fn factorial(a: &Args) -> Result<Value> {
    match a.int(0)? {
        ..0 => Err(Error::new("22003", "factorial of a negative number is undefined")),
        last @ 0..=32_177 => Ok(Numeric::from_big((1..=last).product(), 0)?.into()),
        _ => Err(super::overflow()),
    }
}

fn width_bucket(a: &Args) -> Result<Value> {
    let (x, first, last, count) = (a.numeric(0)?, a.numeric(1)?, a.numeric(2)?, a.int(3)?);
    let has_nan = x.is_nan() || first.is_nan() || last.is_nan();
    bad_bucket(count, has_nan, first.is_finite() && last.is_finite(), first == last)?;
    let direction = last.cmp(first);
    let bucket = if first.cmp(x) == direction {
        Some(0)
    } else if last.cmp(x) != direction {
        Some(count + 1)
    } else {
        let before = x.sub(first)?.mul(&count.into())?.div_trunc(&last.sub(first)?)?;
        before.to_i64().map(|before| before + 1)
    };
    fitted(bucket, &a.call.result)
}

fn random(a: &Args) -> Result<Value> {
    let (low, high) = (finite(a, 0, "lower bound")?, finite(a, 1, "upper bound")?);
    if low > high {
        return Err(reversed_bounds());
    }
    let scale = low.scale().max(high.scale());
    let choices: BigInt = high.coefficient_at(scale) - low.coefficient_at(scale) + 1;
    // With 64 bits to spare, the remainder is as good as even.
    let bits = (0..choices.bits() / 64 + 2).fold(BigInt::ZERO, |n, _| (n << 64) + a.cx.random());
    Ok(Numeric::from_big(low.coefficient_at(scale) + bits % choices, scale)?.into())
}

fn finite<'a>(a: &Args<'a>, index: usize, what: &str) -> Result<&'a Numeric> {
    match a.numeric(index)? {
        number if number.is_finite() => Ok(number),
        number if number.is_nan() => Err(Error::parameter(format!("{what} cannot be NaN"))),
        _ => Err(Error::parameter(format!("{what} cannot be infinity"))),
    }
}

fn in_range(a: &Args) -> Result<Value> {
    let (value, base, offset) = (a.numeric(0)?, a.numeric(1)?, a.numeric(2)?);
    if offset.is_nan() || offset.sign() < 0 {
        return Err(bad_frame_offset());
    }
    let edge = if a.bool(3)? { base.sub(offset)? } else { base.add(offset)? };
    // Infinitely far from an infinity lies every number.
    let everything = edge.is_nan() && !base.is_nan() && !value.is_nan();
    Ok((everything || if a.bool(4)? { *value <= edge } else { *value >= edge }).into())
}

fn generate_series(a: &Args) -> Result<Rows> {
    let (start, stop) = (finite(a, 0, "start value")?, finite(a, 1, "stop value")?.clone());
    let step = if a.has(2) { finite(a, 2, "step size")?.clone() } else { Numeric::ONE };
    let sign = step.sign();
    if sign == 0 {
        return Err(zero_step());
    }
    let all = std::iter::successors(Some(start.clone()), move |last| last.add(&step).ok());
    Ok(Box::new(all.take_while(move |n| n.cmp(&stop) as i32 != sign).map(|n| Ok(n.into()))))
}
