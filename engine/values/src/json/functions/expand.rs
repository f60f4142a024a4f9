//! What makes rows and records of a document.

use crate::error::{Error, Result};
use crate::json::document::{Document, Shape};
use crate::json::populate;
use crate::record::Record;
use crate::registry::{Args, Registry, Rows};
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.set("json_array_elements jsonb_array_elements", |a| {
        rows(&a[0], Shape::Array, |_, part| Ok(part.to_value()))
    });
    r.set("json_array_elements_text jsonb_array_elements_text", |a| {
        rows(&a[0], Shape::Array, |_, part| part.to_text_value())
    });
    r.set("json_object_keys jsonb_object_keys", |a| {
        rows(&a[0], Shape::Object, |key, _| Ok(key.into()))
    });
    r.set("json_each jsonb_each", |a| {
        rows(&a[0], Shape::Object, |key, part| Ok(pair(a, key, part.to_value())))
    });
    r.set("json_each_text jsonb_each_text", |a| {
        rows(&a[0], Shape::Object, |key, part| Ok(pair(a, key, part.to_text_value()?)))
    });
    r.scalar("json_to_record jsonb_to_record", |a| {
        populate::record(Document::of(&a[0])?, &a.call.result, &Value::Null, a.cx)
    });
    r.scalar("json_populate_record jsonb_populate_record", populated);
    r.scalar("jsonb_populate_record_valid", |a| match populated(a) {
        Err(error) if !error.code().starts_with("22") => Err(error),
        record => Ok(record.is_ok().into()),
    });
    r.set("json_to_recordset jsonb_to_recordset", |a| records(a, &a[0], &Value::Null));
    r.set("json_populate_recordset jsonb_populate_recordset", |a| records(a, &a[1], &a[0]));
    r.defaults("json_populate_record json_populate_recordset", || vec![false.into()]);
}

fn rows(
    document: &Value,
    shape: Shape,
    row: impl Fn(&str, Document) -> Result<Value>,
) -> Result<Rows> {
    let document = Document::of(document)?;
    if document.shape() != shape {
        let wanted = if shape == Shape::Array { "elements" } else { "members" };
        let found = if document.shape().is_scalar() {
            "a scalar".into()
        } else {
            format!("an {}", document.shape().name())
        };
        return Err(Error::parameter(format!("cannot extract {wanted} from {found}")));
    }
    let rows: Result<Vec<_>> =
        document.children()?.iter().map(|(key, part)| row(key, *part)).collect();
    Ok(Box::new(rows?.into_iter().map(Ok)))
}

fn pair(a: &Args, key: &str, value: Value) -> Value {
    Record::new(a.call.result.clone(), vec![key.into(), value]).into()
}

fn populated(a: &Args) -> Result<Value> {
    let ty = if a.call.result.fields().is_empty() { a.ty(0)? } else { &a.call.result };
    populate::refuse_domain(ty)?;
    if a[1].is_null() {
        Ok(a[0].clone())
    } else {
        populate::record(Document::of(&a[1])?, ty, &a[0], a.cx)
    }
}

fn records(a: &Args, document: &Value, base: &Value) -> Result<Rows> {
    populate::refuse_domain(&a.call.result)?;
    match document {
        Value::Null => Ok(Box::new(std::iter::empty())),
        _ => rows(document, Shape::Array, |_, part| {
            populate::record(part, &a.call.result, base, a.cx)
        }),
    }
}
