//! `JSON_OBJECT`, `JSON_ARRAY`, `JSON`, `JSON_SCALAR`, `JSON_SERIALIZE` and `IS JSON`.

use std::borrow::Cow;

use super::FIRST;
use super::clauses::Clauses;
use crate::error::{Error, Result};
use crate::json::document::{Document, Shape};
use crate::json::encode::{Builder, Style, to_json};
use crate::json::populate::refuse_domain;
use crate::json::scan::{self, Rigour};
use crate::registry::Args;
use crate::types::{Kind, Type};
use crate::value::Value;

/// A string, bytes or a document, as what is meant to be JSON text.
pub(super) fn source(value: &Value) -> Result<Cow<'_, str>> {
    match value {
        Value::Text(text) => Ok(text.as_str().into()),
        Value::Jsonb(document) => Ok(document.root().text().into()),
        Value::Bytes(bytes) => str::from_utf8(bytes)
            .map(Cow::Borrowed)
            .map_err(|_| Error::new("22021", "invalid byte sequence for encoding \"UTF8\"")),
        _ => Err(Error::new("42804", "cannot use a type that is not a string as JSON text")),
    }
}

/// JSON text, or `jsonb`, as the type that `RETURNING` names.
fn returned(document: Value, a: &Args) -> Result<Value> {
    let ty = &a.call.result;
    refuse_domain(ty)?;
    match (&document, ty.kind()) {
        (Value::Text(_), Kind::Json) | (Value::Jsonb(_), Kind::Jsonb) => Ok(document),
        (_, Kind::Bytea) => Ok(source(&document)?.as_bytes().into()),
        _ => ty.parse(&source(&document)?, a.cx),
    }
}

pub(super) fn container(a: &Args, clauses: &Clauses) -> Result<Value> {
    let json = Type::named("json").ok_or_else(|| Error::mismatch("json"))?;
    let mut parts = Vec::new();
    for place in FIRST..a.values.len() {
        let (values, ty) = match clauses.has("query") {
            true => (a.array(place)?.elements(), a.ty(place)?.element().unwrap_or(&json)),
            false => (std::slice::from_ref(a.get(place)), a.ty(place)?),
        };
        if clauses.has("query") && a.array(place)?.dimensions().len() > 1 {
            return Err(Error::unsupported("JSON_ARRAY of a query that gives arrays"));
        }
        for value in values {
            parts.push(match clauses.formatted.contains(&place) && !value.is_null() {
                true => (json.parse(&source(value)?, a.cx)?, &json),
                false => (value.clone(), ty),
            });
        }
    }
    if clauses.has("query") && parts.is_empty() {
        return Ok(Value::Null);
    }
    let object = a.text(0)? == "json_object";
    let mut builder = Builder::new(Style {
        object,
        binary: matches!(a.call.result.kind(), Kind::Jsonb),
        absent: clauses.absent.unwrap_or(!object),
        unique: clauses.unique,
        aggregate: clauses.has("query"),
    });
    for part in parts.chunks(1 + usize::from(object)) {
        match part {
            [key, value] => builder.member((&key.0, key.1), (&value.0, value.1), a.cx)?,
            _ => builder.element((&part[0].0, part[0].1), a.cx)?,
        }
    }
    returned(builder.finish()?, a)
}

pub(super) fn single(a: &Args, clauses: &Clauses) -> Result<Value> {
    let text = match &a[FIRST] {
        Value::Null => return Ok(Value::Null),
        value if a.text(0)? == "json_scalar" => to_json(value, a.ty(FIRST)?, a.cx)?.into(),
        value => source(value)?,
    };
    scan::check(&text, if clauses.unique { Rigour::UniqueKeys } else { Rigour::Grammar })?;
    returned((*text).into(), a)
}

pub(super) fn test(a: &Args, clauses: &Clauses) -> Result<Value> {
    if a[FIRST].is_null() {
        return Ok(Value::Null);
    }
    let text = source(&a[FIRST])?;
    match scan::check(&text, if clauses.unique { Rigour::UniqueKeys } else { Rigour::Grammar }) {
        Err(error) if error.code().starts_with("22") => return Ok(false.into()),
        checked => checked?,
    }
    let unwanted = match Document::outline(&(*text).into())?.shape() {
        Shape::Array => ["object", "scalar"],
        Shape::Object => ["array", "scalar"],
        _ => ["array", "object"],
    };
    Ok((!unwanted.iter().any(|word| clauses.has(word))).into())
}
