//! The built-in operators on numbers, strings and arrays.

use super::casts::to_text;
use crate::catalog::Catalog;
use crate::replay::procedural::text;
use crate::replay::procedural::value::Value;

pub(super) fn apply(catalog: &Catalog, operator: &str, left: &Value, right: &Value) -> Value {
    let order = || left.compare(right);
    match (operator, left, right) {
        ("||", ..) => concatenate(catalog, left, right),
        ("=", ..) => left.equals(right),
        ("<>", ..) => left.equals(right).not(),
        (_, Value::Null, _) | (_, _, Value::Null) => Value::Null,
        ("<", ..) => Value::or_unknown(order().map(|order| order.is_lt())),
        ("<=", ..) => Value::or_unknown(order().map(|order| order.is_le())),
        (">", ..) => Value::or_unknown(order().map(|order| order.is_gt())),
        (">=", ..) => Value::or_unknown(order().map(|order| order.is_ge())),
        ("<@", ..) => apply(catalog, "@>", right, left),
        ("@>" | "&&", Value::Array(_), _) | ("@>" | "&&", _, Value::Array(_)) => {
            let (Some(have), Some(wanted)) = (left.leaves(), right.leaves()) else {
                return Value::Unknown;
            };
            let mut found = wanted.iter().map(|item| {
                let have = have.iter().map(|other| (other.clone(), true));
                Value::or_unknown(quantified(catalog, "=", false, item, have).passes())
            });
            match operator {
                "@>" => found.by_ref().fold(Value::Bool(true), |all, one| all.and(&one)),
                _ => found.fold(Value::Bool(false), |any, one| any.or(&one)),
            }
        }
        (_, Value::Int(a), Value::Int(b)) => {
            arithmetic(operator, *a, *b).map_or(Value::Unknown, Value::Int)
        }
        (_, Value::Text(subject), _) => {
            let (negated, operator) = (operator.starts_with('!'), operator.trim_start_matches('!'));
            let matches = right.text().and_then(|pattern| matches(operator, subject, pattern));
            Value::or_unknown(matches.map(|matches| matches != negated))
        }
        _ => Value::Unknown,
    }
}

fn arithmetic(operator: &str, a: i64, b: i64) -> Option<i64> {
    match operator {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "/" => a.checked_div(b),
        "%" => a.checked_rem(b),
        _ => None,
    }
}

fn matches(operator: &str, subject: &str, pattern: &str) -> Option<bool> {
    match operator {
        "~~" => text::like(subject, pattern),
        "~~*" => text::like(&subject.to_lowercase(), &pattern.to_lowercase()),
        "~" | "~*" if subject.is_ascii() => {
            text::regex(pattern, operator == "~*").map(|regex| regex.is_match(subject))
        }
        _ => None,
    }
}

fn concatenate(catalog: &Catalog, left: &Value, right: &Value) -> Value {
    let nested = |value: &Value| matches!(value, Value::Array(items) if matches!(items.first(), Some(Value::Array(_))));
    // Beside an array, a value of which we know too little may be an element or another array.
    let items = |value: &Value| match value {
        Value::Array(items) => Some(items.to_vec()),
        Value::Text(text) if text.starts_with(text::is_hole) || text.starts_with('{') => None,
        Value::Unknown | Value::Null => None,
        _ => Some(vec![value.clone()]),
    };
    match (left, right) {
        _ if nested(left) != nested(right) => Value::Unknown,
        (Value::Array(_), _) | (_, Value::Array(_)) => match (items(left), items(right)) {
            (Some(left), Some(right)) => Value::Array([left, right].concat().into()),
            _ => Value::Unknown,
        },
        _ => match (to_text(catalog, left), to_text(catalog, right)) {
            (Some(left), Some(right)) => (left + &right).into(),
            _ => Value::Null,
        },
    }
}

/// `left op ANY (…)` or `left op ALL (…)`. Each item says whether it is surely there.
pub(super) fn quantified(
    catalog: &Catalog,
    operator: &str,
    all: bool,
    left: &Value,
    items: impl IntoIterator<Item = (Value, bool)>,
) -> Value {
    let neutral = Value::Bool(all);
    items.into_iter().fold(neutral.clone(), |result, (item, certain)| {
        let one = apply(catalog, operator, left, &item);
        let one = if certain { one } else { one.either(&neutral) };
        if all { result.and(&one) } else { result.or(&one) }
    })
}
