//! The SQL functions on integers, booleans and OIDs.

use num_integer::Integer;

use super::fitted;
use crate::error::{Error, Result};
use crate::registry::{Args, Registry, Rows};
use crate::types::{Kind, Type};
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    r.comparisons("{int{2|4|8|24|28|42|48|82|84}|oid|bool|char}{eq|ne|lt|le|gt|ge}");
    r.comparisons("bt{int{2|4|8|24|28|42|48|82|84}|oid|bool|char}cmp");
    r.comparisons("{int2|int4|int8|oid}{larger|smaller}");
    r.scalar("int{2|4|8|24|28|42|48|82|84}pl", |a| binary(a, i64::checked_add));
    r.scalar("int{2|4|8|24|28|42|48|82|84}mi", |a| binary(a, i64::checked_sub));
    r.scalar("int{2|4|8|24|28|42|48|82|84}mul", |a| binary(a, i64::checked_mul));
    r.scalar("int{2|4|8|24|28|42|48|82|84}div", |a| divide(a, i64::checked_div));
    r.scalar("int{2|4|8}mod mod({int2,int2|int4,int4|int8,int8})", |a| {
        divide(a, |x, y| Some(x.wrapping_rem(y)))
    });
    r.scalar("int{2|4|8}up", |a| Ok(a[0].clone()));
    r.scalar("int{2|4|8}um", |a| fitted(a.int(0)?.checked_neg(), &a.call.result));
    r.scalar("int{2|4|8}abs abs(int{2|4|8})", |a| fitted(a.int(0)?.checked_abs(), &a.call.result));
    r.scalar("int{4|8}inc", |a| fitted(a.int(0)?.checked_add(1), &a.call.result));
    r.scalar("gcd({int4,int4|int8,int8})", |a| {
        binary(a, |x, y| i128::from(x).gcd(&y.into()).try_into().ok())
    });
    r.scalar("lcm({int4,int4|int8,int8})", |a| {
        binary(a, |x, y| i128::from(x).lcm(&y.into()).try_into().ok())
    });
    r.scalar("int{2|4|8}and", |a| Ok((a.int(0)? & a.int(1)?).into()));
    r.scalar("int{2|4|8}or", |a| Ok((a.int(0)? | a.int(1)?).into()));
    r.scalar("int{2|4|8}xor", |a| Ok((a.int(0)? ^ a.int(1)?).into()));
    r.scalar("int{2|4|8}not", |a| Ok((!a.int(0)?).into()));
    r.scalar("int{2|4|8}shl", |a| shift(a, |x, places| x << places));
    r.scalar("int{2|4|8}shr", |a| shift(a, |x, places| x >> places));
    r.scalar("to_hex", |a| Ok(format!("{:x}", unsigned(a)?).into()));
    r.scalar("to_oct", |a| Ok(format!("{:o}", unsigned(a)?).into()));
    r.scalar("to_bin", |a| Ok(format!("{:b}", unsigned(a)?).into()));
    r.scalar("random({int4,int4|int8,int8})", random);
    r.scalar("in_range({int2,int2|int4,int4|int8,int8},int{2|4|8},bool,bool)", in_range);
    r.set("generate_series({int4,int4{|,int4}|int8,int8{|,int8}})", generate_series);

    r.scalar("int{2|4|8}({int2|int4|int8|oid})", |a| fitted(Some(a.int(0)?), &a.call.result));
    r.scalar("oid(int8)", |a| match u32::try_from(a.int(0)?) {
        Ok(_) => Ok(a[0].clone()),
        Err(_) => Err(Error::out_of_range("OID")),
    });
    r.scalar("int4(char)", |a| Ok(Value::Int((a.int(0)? as i8).into())));
    r.scalar("char(int4)", |a| match i8::try_from(a.int(0)?) {
        Ok(byte) => Ok(Value::Int((byte as u8).into())),
        Err(_) => Err(Error::out_of_range("\"char\"")),
    });
    r.scalar("int4(bool)", |a| Ok(Value::Int(a.bool(0)?.into())));
    r.scalar("bool(int4)", |a| Ok((a.int(0)? != 0).into()));
    r.scalar("booland_statefunc", |a| Ok((a.bool(0)? && a.bool(1)?).into()));
    r.scalar("boolor_statefunc", |a| Ok((a.bool(0)? || a.bool(1)?).into()));
}

#[inline]
fn binary(a: &Args, apply: impl Fn(i64, i64) -> Option<i64>) -> Result<Value> {
    fitted(apply(a.int(0)?, a.int(1)?), &a.call.result)
}

fn divide(a: &Args, apply: impl Fn(i64, i64) -> Option<i64>) -> Result<Value> {
    if a.int(1)? == 0 { Err(Error::division_by_zero()) } else { binary(a, apply) }
}

/// The bits of an integer type.
pub(crate) fn width(ty: &Type) -> u32 {
    match ty.kind() {
        Kind::Int2 => 16,
        Kind::Int8 => 64,
        _ => 32,
    }
}

/// The low bits of a number, read as a signed value of the type.
pub(crate) fn wrapped(number: i64, ty: &Type) -> Value {
    let spare = 64 - width(ty);
    Value::Int(number << spare >> spare)
}

/// The distance wraps around as on common processors, where an `int2` shifts as an `int4`.
fn shift(a: &Args, apply: fn(i64, u32) -> i64) -> Result<Value> {
    let places = a.int(1)? as u32 % width(&a.call.result).max(32);
    Ok(wrapped(apply(a.int(0)?, places), &a.call.result))
}

fn unsigned(a: &Args) -> Result<u64> {
    Ok(a.int(0)? as u64 & u64::MAX >> (64 - width(a.ty(0)?)))
}

fn random(a: &Args) -> Result<Value> {
    let (low, high) = (a.int(0)?, a.int(1)?);
    if low > high {
        return Err(reversed_bounds());
    }
    let bits = u128::from(a.cx.random()) << 64 | u128::from(a.cx.random());
    Ok(low.wrapping_add((bits % (u128::from(high.abs_diff(low)) + 1)) as i64).into())
}

fn in_range(a: &Args) -> Result<Value> {
    let [value, base, offset] = [a.int(0)?, a.int(1)?, a.int(2)?].map(i128::from);
    if offset < 0 {
        return Err(bad_frame_offset());
    }
    let edge = if a.bool(3)? { base - offset } else { base + offset };
    Ok(if a.bool(4)? { value <= edge } else { value >= edge }.into())
}

fn generate_series(a: &Args) -> Result<Rows> {
    let (start, stop, step) = (a.int(0)?, a.int(1)?, a.int_or(2, 1)?);
    if step == 0 {
        return Err(zero_step());
    }
    let all = std::iter::successors(Some(start), move |last| last.checked_add(step));
    let within = move |n: &i64| if step > 0 { *n <= stop } else { *n >= stop };
    Ok(Box::new(all.take_while(within).map(|n| Ok(Value::Int(n)))))
}

pub(crate) fn zero_step() -> Error {
    Error::parameter("step size cannot equal zero")
}

pub(crate) fn reversed_bounds() -> Error {
    Error::parameter("lower bound must be less than or equal to upper bound")
}

pub(crate) fn bad_frame_offset() -> Error {
    Error::new("22013", "invalid preceding or following size in window function")
}

/// Checks the arguments of `width_bucket`.
pub(crate) fn bad_bucket(count: i64, has_nan: bool, finite: bool, equal: bool) -> Result<()> {
    let message = match () {
        () if count <= 0 => "count must be greater than zero",
        () if has_nan => "operand, lower bound, and upper bound cannot be NaN",
        () if !finite => "lower and upper bounds must be finite",
        () if equal => "lower bound cannot equal upper bound",
        () => return Ok(()),
    };
    Err(Error::new("2201G", message))
}
