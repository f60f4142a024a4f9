//! Values, of which we may know all, a part or nothing.

use std::cmp::Ordering;
use std::rc::Rc;

use super::text::{self, DATABASE, HOLE, SOME_TEXT};
use crate::syntax::lexer::MAX_NAME_BYTES;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    /// Any value at all, NULL included.
    Unknown,
    Null,
    Bool(bool),
    Int(i64),
    /// It may have holes. A quoted literal is text until it meets another type.
    Text(Rc<str>),
    /// A `regclass`.
    Relation(i64),
    /// A `regnamespace`.
    Schema(i64),
    /// A `regtype`.
    Type(i64),
    Array(Rc<[Value]>),
    Record(Rc<[(String, Value)]>),
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Value::Bool(value)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Value::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Value::Text(text.into())
    }
}

impl From<usize> for Value {
    fn from(number: usize) -> Self {
        i64::try_from(number).map_or(Value::Unknown, Value::Int)
    }
}

impl Value {
    pub(super) fn or_unknown(known: Option<impl Into<Value>>) -> Value {
        known.map_or(Value::Unknown, Into::into)
    }

    pub(super) fn is_known(&self) -> bool {
        match self {
            Value::Unknown => false,
            Value::Text(text) => !text::has_hole(text),
            Value::Array(items) => items.iter().all(Value::is_known),
            Value::Record(fields) => fields.iter().all(|(_, value)| value.is_known()),
            _ => true,
        }
    }

    pub(super) fn is_null(&self) -> Option<bool> {
        match self {
            Value::Null => Some(true),
            Value::Array(_) => Some(false),
            Value::Text(text) if [SOME_TEXT, DATABASE].contains(&&**text) => Some(false),
            _ => self.is_known().then_some(false),
        }
    }

    /// Whether IF or WHERE lets it pass.
    pub(super) fn passes(&self) -> Option<bool> {
        if *self == Value::Null { Some(false) } else { self.bool() }
    }

    pub(super) fn bool(&self) -> Option<bool> {
        match self {
            Value::Bool(value) => Some(*value),
            _ => match &*self.text()?.trim().to_ascii_lowercase() {
                "t" | "true" | "y" | "yes" | "on" | "1" => Some(true),
                "f" | "false" | "n" | "no" | "off" | "0" => Some(false),
                _ => None,
            },
        }
    }

    pub(super) fn int(&self) -> Option<i64> {
        match self {
            Value::Int(n) | Value::Relation(n) | Value::Schema(n) | Value::Type(n) => Some(*n),
            _ => self.text()?.trim().parse().ok(),
        }
    }

    /// Text with no holes.
    pub(super) fn text(&self) -> Option<&str> {
        match self {
            Value::Text(text) if !text::has_hole(text) => Some(text),
            _ => None,
        }
    }

    /// The elements of an array or of an array literal.
    pub(super) fn elements(&self) -> Option<Rc<[Value]>> {
        match self {
            Value::Array(items) => Some(items.clone()),
            _ => {
                let items = text::array_literal(self.text()?)?.into_iter();
                Some(items.map(|item| item.map_or(Value::Null, Value::from)).collect())
            }
        }
    }

    /// The elements of all dimensions.
    pub(super) fn leaves(&self) -> Option<Vec<Value>> {
        let mut leaves = Vec::new();
        for item in self.elements()?.iter() {
            match item {
                Value::Array(_) => leaves.extend(item.leaves()?),
                _ => leaves.push(item.clone()),
            }
        }
        Some(leaves)
    }

    pub(super) fn field(&self, name: &str) -> Value {
        match self {
            Value::Record(fields) => {
                Value::or_unknown(fields.iter().find(|(n, _)| n == name).map(|(_, v)| v.clone()))
            }
            Value::Null => Value::Null,
            _ => Value::Unknown,
        }
    }

    /// Roughly its bytes. Each level of nesting doubles them, so that a limit bounds depth too.
    pub(super) fn size(&self) -> usize {
        match self {
            Value::Text(text) => text.len(),
            Value::Array(items) => 2 * items.iter().map(|item| 1 + item.size()).sum::<usize>(),
            Value::Record(fields) => 2 * fields.iter().map(|(_, v)| 1 + v.size()).sum::<usize>(),
            _ => 1,
        }
    }

    pub(super) fn not(&self) -> Value {
        match self {
            Value::Null => Value::Null,
            _ => Value::or_unknown(self.bool().map(|value| !value)),
        }
    }

    pub(super) fn and(&self, other: &Value) -> Value {
        match (self.bool(), other.bool()) {
            (Some(false), _) | (_, Some(false)) => Value::Bool(false),
            (Some(true), Some(true)) => Value::Bool(true),
            _ if self.passes().is_some() && other.passes().is_some() => Value::Null,
            _ => Value::Unknown,
        }
    }

    pub(super) fn or(&self, other: &Value) -> Value {
        self.not().and(&other.not()).not()
    }

    /// SQL's `=`.
    pub(super) fn equals(&self, other: &Value) -> Value {
        match (self, other) {
            (Value::Null, _) | (_, Value::Null) => Value::Null,
            (Value::Unknown, _) | (_, Value::Unknown) => Value::Unknown,
            (Value::Text(a), Value::Text(b)) => match (text::has_hole(a), text::has_hole(b)) {
                // A literal beside a name is cut as names are.
                (false, false) => {
                    let cut = |long: &str, name: &str| {
                        long[..long.floor_char_boundary(MAX_NAME_BYTES)] == *name
                    };
                    Value::Bool(a == b || if a.len() > b.len() { cut(a, b) } else { cut(b, a) })
                }
                (true, true) if **a == *DATABASE && a == b => Value::Bool(true),
                (true, false) if !text::may_be(a, b) => Value::Bool(false),
                (false, true) if !text::may_be(b, a) => Value::Bool(false),
                _ => Value::Unknown,
            },
            (Value::Record(a), Value::Record(b)) if a.len() == b.len() => {
                let pairs = a.iter().zip(b.iter());
                pairs.fold(Value::Bool(true), |all, ((_, a), (_, b))| all.and(&a.equals(b)))
            }
            (Value::Array(_), _) | (_, Value::Array(_)) => {
                let (Some(a), Some(b)) = (self.elements(), other.elements()) else {
                    return Value::Unknown;
                };
                let pairs = a.iter().zip(b.iter());
                pairs.fold((a.len() == b.len()).into(), |all, (a, b)| all.and(&a.same(b)))
            }
            _ => Value::or_unknown(self.compare(other).map(Ordering::is_eq)),
        }
    }

    /// `IS NOT DISTINCT FROM`.
    pub(super) fn same(&self, other: &Value) -> Value {
        match (self.is_null(), other.is_null()) {
            (Some(false), Some(false)) => self.equals(other),
            (Some(a), Some(b)) => Value::Bool(a == b),
            _ => Value::Unknown,
        }
    }

    /// The order of numbers and booleans. That of text depends on its type and collation.
    pub(super) fn compare(&self, other: &Value) -> Option<Ordering> {
        match (self, other) {
            (Value::Text(_), Value::Text(_)) => None,
            (Value::Bool(_), _) | (_, Value::Bool(_)) => Some(self.bool()?.cmp(&other.bool()?)),
            _ => Some(self.int()?.cmp(&other.int()?)),
        }
    }

    /// What is known of a value that is either of these.
    pub(super) fn either(&self, other: &Value) -> Value {
        match (self, other) {
            _ if self == other => self.clone(),
            (Value::Text(a), Value::Text(b)) => {
                let common = a.chars().zip(b.chars()).take_while(|(a, b)| a == b);
                let length = common.map(|(c, _)| c.len_utf8()).sum();
                match length == 0
                    || text::may_hold_ddl(&a[length..])
                    || text::may_hold_ddl(&b[length..])
                {
                    true => Value::Unknown,
                    false => format!("{}{HOLE}", &a[..length]).into(),
                }
            }
            _ => Value::Unknown,
        }
    }
}
