//! `float4` and `float8`. A `float4` is held widened, and rounded again after each operation.

pub(crate) mod forms;
pub(crate) mod functions;
mod trigonometry;

use crate::error::{Error, Result};
use crate::types::{Kind, Type};

/// A result, unless it is infinite or zero where the exact result is not.
#[inline]
pub(crate) fn checked(result: f64, may_be_infinite: bool, may_be_zero: bool) -> Result<f64> {
    if result.is_infinite() && !may_be_infinite {
        return Err(overflow());
    }
    if result == 0.0 && !may_be_zero {
        return Err(Error::new("22003", "value out of range: underflow"));
    }
    Ok(result)
}

pub(crate) fn overflow() -> Error {
    Error::new("22003", "value out of range: overflow")
}

/// Rounded to the precision of the type.
#[inline]
pub(crate) fn narrowed(number: f64, ty: &Type) -> f64 {
    if matches!(ty.kind(), Kind::Float4) { (number as f32).into() } else { number }
}
