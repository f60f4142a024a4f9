//! Trigonometric and hyperbolic functions.
//!
//! The ones in degrees are scaled by their own value at 30, 45 or 60 degrees, so that the results
//! that everyone knows come out exact.

use std::f64::consts::PI;

use super::functions::{scaled, total};
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::value::Value;

const DEGREE: f64 = PI / 180.0;

pub(super) fn register(r: &mut Registry) {
    r.scalar("degrees", |a| scaled(a, |x| x / DEGREE));
    r.scalar("radians", |a| scaled(a, |x| x * DEGREE));
    r.scalar("sin", |a| within(a, f64::MAX, f64::sin));
    r.scalar("cos", |a| within(a, f64::MAX, f64::cos));
    r.scalar("tan", |a| within(a, f64::MAX, f64::tan));
    r.scalar("cot", |a| within(a, f64::MAX, |x| 1.0 / x.tan()));
    r.scalar("asin", |a| within(a, 1.0, f64::asin));
    r.scalar("acos", |a| within(a, 1.0, f64::acos));
    r.scalar("atan", |a| total(a, f64::atan));
    r.scalar("atan2", |a| Ok(a.float(0)?.atan2(a.float(1)?).into()));

    r.scalar("sind", |a| within(a, f64::MAX, |x| folded(x, |x, sin, _| sin * sine(x))));
    r.scalar("cosd", |a| within(a, f64::MAX, |x| folded(x, |x, _, cos| cos * cosine(x))));
    r.scalar("tand", |a| within(a, f64::MAX, |x| ratio(x, sine, cosine)));
    r.scalar("cotd", |a| within(a, f64::MAX, |x| ratio(x, cosine, sine)));
    r.scalar("asind", |a| within(a, 1.0, |x| if x < 0.0 { -arcsine(-x) } else { arcsine(x) }));
    r.scalar("acosd", |a| {
        within(a, 1.0, |x| if x < 0.0 { 90.0 + arcsine(-x) } else { arccosine(x) })
    });
    r.scalar("atand", |a| total(a, |x| x.atan() / 1_f64.atan() * 45.0));
    r.scalar("atan2d", |a| Ok((a.float(0)?.atan2(a.float(1)?) / 1_f64.atan() * 45.0).into()));

    r.scalar("sinh", |a| total(a, f64::sinh));
    r.scalar("cosh", |a| total(a, f64::cosh));
    r.scalar("tanh", |a| total(a, f64::tanh));
    r.scalar("asinh", |a| total(a, libm::asinh));
    r.scalar("atanh", |a| within(a, 1.0, libm::atanh));
    r.scalar("acosh", |a| match a.float(0)? {
        ..1.0 => Err(outside()),
        x => Ok(libm::acosh(x).into()),
    });
}

fn outside() -> Error {
    Error::new("22003", "input is out of range")
}

fn within(a: &Args, limit: f64, apply: impl Fn(f64) -> f64) -> Result<Value> {
    if a.float(0)?.abs() > limit { Err(outside()) } else { total(a, apply) }
}

/// Calls `apply` with the like angle from 0 to 90 degrees, and the signs of the sine and cosine.
fn folded(angle: f64, apply: impl Fn(f64, f64, f64) -> f64) -> f64 {
    let angle = angle % 360.0;
    let (angle, sin) = if angle < 0.0 { (-angle, -1.0) } else { (angle, 1.0) };
    let (angle, sin) = if angle > 180.0 { (360.0 - angle, -sin) } else { (angle, sin) };
    if angle > 90.0 { apply(180.0 - angle, sin, -1.0) } else { apply(angle, sin, 1.0) }
}

fn sine(x: f64) -> f64 {
    if x > 30.0 { cosine(90.0 - x) } else { (x * DEGREE).sin() / (30.0 * DEGREE).sin() / 2.0 }
}

fn cosine(x: f64) -> f64 {
    let drop = |x: f64| 1.0 - (x * DEGREE).cos();
    if x > 60.0 { sine(90.0 - x) } else { 1.0 - drop(x) / drop(60.0) / 2.0 }
}

fn ratio(angle: f64, top: fn(f64) -> f64, bottom: fn(f64) -> f64) -> f64 {
    // Adding zero turns a negative zero into a plain one.
    folded(angle, |x, sin, cos| sin * cos * (top(x) / bottom(x) / (top(45.0) / bottom(45.0))) + 0.0)
}

fn arcsine(x: f64) -> f64 {
    if x > 0.5 { 90.0 - arccosine(x) } else { x.asin() / 0.5_f64.asin() * 30.0 }
}

fn arccosine(x: f64) -> f64 {
    if x <= 0.5 { 90.0 - arcsine(x) } else { x.acos() / 0.5_f64.acos() * 60.0 }
}
