//! What makes rows and records of a document.

use crate::error::{Error, Result};
use crate::json::document::{Document, Shape};
use crate::json::populate::{self, row_type};
use crate::registry::{Args, Registry, Rows};
use crate::types::Type;
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.set("{json|jsonb}_array_elements", |a| {
        rows(Document::outline(&a[0])?, Shape::Array, |_, part| Ok(part.to_value()))
    });
    r.set("{json|jsonb}_array_elements_text", |a| {
        rows(Document::of(&a[0])?, Shape::Array, |_, part| part.to_text_value())
    });
    r.set("{json|jsonb}_object_keys", |a| {
        rows(Document::of(&a[0])?, Shape::Object, |key, _| Ok(key.into()))
    });
    r.set("json_each", |a| pairs(a, "json"));
    r.set("jsonb_each", |a| pairs(a, "jsonb"));
    r.set("{json|jsonb}_each_text", |a| pairs(a, "text"));
    r.scalar("{json|jsonb}_to_record", |a| record(a, &a.call.result, &a[0], &Value::Null));
    r.scalar("{json|jsonb}_populate_record", |a| record(a, &a.call.result, &a[1], &a[0]));
    r.scalar("jsonb_populate_record_valid", |a| match record(a, a.ty(0)?, &a[1], &a[0]) {
        Err(error) if !error.code().starts_with("22") => Err(error),
        Ok(Value::Null) => Ok(Value::Null),
        record => Ok(record.is_ok().into()),
    });
    r.set("{json|jsonb}_to_recordset", |a| records(a, &a[0], &Value::Null));
    r.set("{json|jsonb}_populate_recordset", |a| records(a, &a[1], &a[0]));
    r.defaults("json_populate_{record|recordset}", || vec![false.into()]);
}

fn rows(
    document: Document,
    shape: Shape,
    row: impl Fn(&str, Document) -> Result<Value>,
) -> Result<Rows> {
    if document.shape() != shape {
        let wanted = if shape == Shape::Array { "elements" } else { "members" };
        return Err(Error::parameter(format!(
            "cannot extract {wanted} from a JSON {}",
            document.shape().name()
        )));
    }
    let rows: Result<Vec<_>> =
        document.children()?.iter().map(|(key, part)| row(key, *part)).collect();
    Ok(Box::new(rows?.into_iter().map(Ok)))
}

fn pairs(a: &Args, ty: &str) -> Result<Rows> {
    rows(Document::of(&a[0])?, Shape::Object, |key, part| {
        let value = if ty == "text" { part.to_text_value()? } else { part.to_value() };
        a.call.row(&[("key", "text"), ("value", ty)], vec![key.into(), value])
    })
}

fn record(a: &Args, ty: &Type, document: &Value, base: &Value) -> Result<Value> {
    let ty = row_type(ty, base)?;
    if document.is_null() {
        Ok(base.clone())
    } else {
        populate::record(Document::of(document)?, ty, base, a.cx)
    }
}

fn records(a: &Args, document: &Value, base: &Value) -> Result<Rows> {
    let ty = row_type(&a.call.result, base)?;
    match document {
        Value::Null => Ok(Box::new(std::iter::empty())),
        _ => rows(Document::of(document)?, Shape::Array, |_, part| {
            populate::record(part, ty, base, a.cx)
        }),
    }
}
