//! `float4` and `float8`. A `float4` is held widened, and rounded again after each operation.

pub(crate) mod forms;

use crate::error::{Error, Result};

/// A result, unless it is infinite or zero where the exact result is not.
#[inline]
pub(crate) fn checked(result: f64, may_be_infinite: bool, may_be_zero: bool) -> Result<f64> {
    if result.is_infinite() && !may_be_infinite {
        return Err(Error::new("22003", "value out of range: overflow"));
    }
    if result == 0.0 && !may_be_zero {
        return Err(Error::new("22003", "value out of range: underflow"));
    }
    Ok(result)
}
