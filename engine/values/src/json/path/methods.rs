//! The item methods that give one item for one.

use super::moments;
use super::run::{Found, Item, Search, Stop, mismatch};
use crate::error::{Error, Result};
use crate::json::binary::{Jsonb, View};
use crate::json::document::Document;
use crate::numeric::Numeric;
use crate::types::Type;
use crate::value::Value;

pub(super) fn builtin(name: &str) -> Result<Type> {
    Type::named(name).ok_or_else(|| Error::mismatch(name))
}

/// The arguments of a method that takes integers.
pub(super) fn integers(args: &[Jsonb]) -> Option<Vec<i32>> {
    args.iter().map(|arg| arg.root().text().parse().ok()).collect()
}

pub(super) fn apply(
    name: &str,
    args: &[Jsonb],
    item: Item,
    search: &Search,
) -> Result<Found, Stop> {
    let unfit = |code| {
        mismatch(code, format!("jsonpath item method .{name}() cannot be applied to this item"))
    };
    let node = match (name, item) {
        ("type", Item::Moment(moment)) => {
            return Ok(Found::scalar(&View::String(moment.type_name())));
        }
        ("string", Item::Moment(moment)) => {
            return Ok(Found::scalar(&View::String(&moment.text())));
        }
        (_, Item::Moment(_)) => crate::json::binary::Node::NULL,
        (_, Item::Json(node)) => node,
    };
    let parsed = |ty: &str, text: &str| builtin(ty).and_then(|ty| ty.parse(text, search.cx)).ok();
    let text;
    let result = match (name, node.view()) {
        ("type", _) => Some(View::String(Document::from(node).shape().name())),
        ("size", _) => {
            Some(View::Number((if node.is_array() { node.len() as i64 } else { 1 }).into()))
        }
        ("keyvalue", _) => return Err(unfit("2203C")),
        (_, view) if name.starts_with("date") || name.starts_with("time") => {
            let View::String(text) = view else { return Err(unfit("22031")) };
            return moments::read(name, args, text, search).map(Found::Moment);
        }
        ("string", view @ View::String(_)) | ("boolean", view @ View::Bool(_)) => Some(view),
        ("string", View::Number(_) | View::Bool(_)) => {
            text = node.text();
            Some(View::String(&text))
        }
        ("boolean", View::Number(_)) => {
            parsed("int4", &node.text()).map(|number| View::Bool(number != Value::Int(0)))
        }
        ("boolean", View::String(text)) if text.trim() == text => {
            parsed("bool", text).map(|truth| View::Bool(truth == Value::Bool(true)))
        }
        (_, View::Number(number)) => of_number(name, args, number)?.map(View::Number),
        (_, View::String(text)) => {
            let number = match name {
                "double" => parsed("float8", text)
                    .and_then(|float| float.as_float().ok())
                    .map(Numeric::from_f64),
                "integer" | "bigint" => {
                    parsed("int8", text).and_then(|int| int.as_int().ok()).map(Numeric::from)
                }
                "number" | "decimal" => text.parse().ok(),
                _ => None,
            };
            number
                .filter(Numeric::is_finite)
                .map_or(Ok(None), |number| of_number(name, args, number))?
                .map(View::Number)
        }
        _ => None,
    };
    result.map(|view| Found::scalar(&view)).ok_or_else(|| unfit("22036"))
}

fn of_number(name: &str, args: &[Jsonb], number: Numeric) -> Result<Option<Numeric>, Stop> {
    Ok(match name {
        "abs" => Some(number.abs()),
        "floor" => number.floor().ok(),
        "ceiling" => number.ceil().ok(),
        "double" => Some(number.to_f64())
            .filter(|float| float.is_finite() && (*float != 0.0 || number.is_zero()))
            .map(|_| number),
        "bigint" => number.to_i64().map(Numeric::from),
        "integer" => {
            number.to_i64().filter(|whole| i32::try_from(*whole).is_ok()).map(Numeric::from)
        }
        _ => match integers(args).as_deref() {
            None => None,
            Some([]) => Some(number),
            Some(modifier @ ([1..=1000] | [1..=1000, -1000..=1000])) => {
                let fitted = builtin("numeric")
                    .and_then(|ty| ty.with_modifier(modifier).coerce(number.into(), true));
                fitted.ok().and_then(|fitted| fitted.as_numeric().ok().cloned())
            }
            Some(_) => {
                return Err(Stop::Failure(Error::parameter(
                    "the precision or scale of .decimal() is out of range",
                )));
            }
        },
    })
}
