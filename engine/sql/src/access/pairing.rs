//! How the type of a foreign key's column meets the type of the column that it refers to.
//!
//! The two are compared in the parent's type, and a cascade assigns the parent's value to the child.

use rowproof_values::{Kind, Type, Value};

use crate::error::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pairing {
    /// Equal values of the two are the same values, with the same keys.
    Alike,
    /// The same strings, which the child's type compares by a rule of its own.
    Folded,
    /// An integer refers to a `numeric`.
    Whole,
    /// A `bpchar` refers to a string in which trailing spaces count.
    PaddedChild,
    PaddedParent,
}

fn unpadded(value: &Value) -> Value {
    match value {
        Value::Text(text) => text.trim_end_matches(' ').into(),
        other => other.clone(),
    }
}

impl Pairing {
    /// `None` for a pair that the engine cannot compare.
    pub(super) fn of(child: &Type, parent: &Type) -> Option<Pairing> {
        use Kind::*;
        Some(match (child.kind(), parent.kind()) {
            _ if child.base().oid() == parent.base().oid() => Pairing::Alike,
            (Int2 | Int4 | Int8, Int2 | Int4 | Int8) | (Text | Varchar, Text | Varchar) => {
                Pairing::Alike
            }
            (Int2 | Int4 | Int8, Numeric) => Pairing::Whole,
            (Citext, Text | Varchar) => Pairing::Folded,
            (Bpchar, Text | Varchar) => Pairing::PaddedChild,
            (Text | Varchar, Bpchar) => Pairing::PaddedParent,
            _ => return None,
        })
    }

    /// A child's value in its parent's type.
    pub(super) fn upward(self, value: &Value) -> Value {
        match (self, value) {
            (Pairing::Whole, Value::Int(whole)) => Value::Numeric((*whole).into()),
            (Pairing::PaddedChild, _) => unpadded(value),
            _ => value.clone(),
        }
    }

    /// A parent's value in its child's type, but for the child's length or width.
    pub(super) fn downward(self, value: &Value, child: &Type) -> Result<Value> {
        match (self, value) {
            (Pairing::Whole, Value::Numeric(number)) => {
                let name = match child.kind() {
                    Kind::Int2 => "smallint",
                    Kind::Int4 => "integer",
                    _ => "bigint",
                };
                if !number.is_finite() {
                    let what = if number.is_nan() { "NaN" } else { "infinity" };
                    return Err(Error::new("0A000", format!("cannot convert {what} to {name}")));
                }
                let whole = number.to_i64();
                Ok(Value::Int(whole.ok_or_else(|| rowproof_values::Error::out_of_range(name))?))
            }
            (Pairing::PaddedParent, _) => Ok(unpadded(value)),
            _ => Ok(value.clone()),
        }
    }
}

/// Why two types have no pairing. PostgreSQL takes those that share an operator family, and a child
/// that has an implicit cast to its parent.
pub(super) fn refusal(constraint: &str, child: &Type, parent: &Type) -> Error {
    use Kind::*;
    match (child.kind(), parent.kind()) {
        (Int2 | Int4 | Int8 | Numeric | Float4 | Float8, Float4 | Float8)
        | (Int2 | Int4 | Int8 | Oid | Reg(_), Oid | Reg(_))
        | (Date | Timestamp | TimestampTz, Date | Timestamp | TimestampTz)
        | (Time, TimeTz | Interval)
        | (Name | Char, Text | Varchar)
        | (Text | Varchar | Bpchar, Name)
        | (Bit | VarBit, Bit | VarBit)
        | (Inet | Cidr, Inet | Cidr) => {
            Error::unsupported(format_args!("a foreign key from type {child} to type {parent}"))
        }
        _ => {
            let message = format!("foreign key constraint \"{constraint}\" cannot be implemented");
            let detail = format!("Key columns are of incompatible types: {child} and {parent}.");
            Error::new("42804", message).with_detail(detail)
        }
    }
}
