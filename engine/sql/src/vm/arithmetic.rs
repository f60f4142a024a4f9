//! The arithmetic that has opcodes of its own.

use rowproof_values::{Error, Result, Value};

use super::{Arithmetic, Width};

impl Arithmetic {
    #[inline(always)]
    pub(crate) fn ints(self, a: &Value, b: &Value, width: Width) -> Result<Value> {
        let (&Value::Int(a), &Value::Int(b)) = (a, b) else { return Ok(Value::Null) };
        let result = match self {
            Arithmetic::Add => a.checked_add(b),
            Arithmetic::Subtract => a.checked_sub(b),
            Arithmetic::Multiply => a.checked_mul(b),
            _ if b == 0 => return Err(Error::division_by_zero()),
            Arithmetic::Divide => a.checked_div(b),
            Arithmetic::Remainder => Some(a.wrapping_rem(b)),
        };
        let (fits, name) = match width {
            Width::Int2 => (result.filter(|n| i16::try_from(*n).is_ok()), "smallint"),
            Width::Int4 => (result.filter(|n| i32::try_from(*n).is_ok()), "integer"),
            Width::Int8 => (result, "bigint"),
        };
        fits.map(Value::Int).ok_or_else(|| Error::out_of_range(name))
    }

    /// On `float8`, where finite operands may neither overflow nor underflow.
    #[inline]
    pub(crate) fn floats(self, a: &Value, b: &Value) -> Result<Value> {
        let (&Value::Float(a), &Value::Float(b)) = (a, b) else { return Ok(Value::Null) };
        let (result, may_vanish) = match self {
            Arithmetic::Add => (a + b, true),
            Arithmetic::Subtract => (a - b, true),
            Arithmetic::Multiply => (a * b, a == 0.0 || b == 0.0),
            _ if b == 0.0 && !a.is_nan() => return Err(Error::division_by_zero()),
            Arithmetic::Divide => (a / b, a == 0.0 || b.is_infinite()),
            Arithmetic::Remainder => (a % b, true),
        };
        if result.is_infinite() && a.is_finite() && b.is_finite() {
            Err(Error::new("22003", "value out of range: overflow"))
        } else if result == 0.0 && !may_vanish {
            Err(Error::new("22003", "value out of range: underflow"))
        } else {
            Ok(Value::Float(result))
        }
    }
}
