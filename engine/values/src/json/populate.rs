//! JSON as SQL values of a given type, for `json_to_record` and its kin.

use super::document::{Document, Shape};
use crate::array::{Array, Dimension};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::record::Record;
use crate::types::{Kind, Type};
use crate::value::Value;

/// A domain's constraints are in the catalog, out of reach from here.
pub(super) fn refuse_domain(ty: &Type) -> Result<()> {
    match ty.base().oid() == ty.oid() {
        true => Ok(()),
        false => Err(Error::unsupported(format_args!("converting JSON to the domain {ty}"))),
    }
}

/// A record takes the fields that the document lacks from `base`.
pub(super) fn value(document: Document, ty: &Type, base: &Value, cx: &Context) -> Result<Value> {
    refuse_domain(ty)?;
    match (document.shape(), ty.kind()) {
        (Shape::Null, _) => Ok(Value::Null),
        (_, Kind::Json) => Ok((*document.json()).into()),
        (_, Kind::Jsonb) => document.to_jsonb().map(Value::Jsonb),
        (shape, Kind::Array(element)) if shape != Shape::String => array(document, element, cx),
        (shape, Kind::Composite(_)) if shape != Shape::String => record(document, ty, base, cx),
        _ => ty.parse(&document.unquoted()?.unwrap_or_default(), cx),
    }
}

/// The type of the records that are made from `base`, where a call says `ty`.
pub(super) fn row_type<'a>(ty: &'a Type, base: &'a Value) -> Result<&'a Type> {
    refuse_domain(ty)?;
    match (ty.kind(), base) {
        (Kind::Composite(_), _) => Ok(ty),
        (Kind::Record, Value::Record(base)) => Ok(&base.ty),
        (Kind::Record, _) => Err(Error::new("0A000", "could not determine row type for result")
            .with_hint("Pass a record that is not NULL, or list the columns in FROM.")),
        _ => Err(Error::new("42804", "the first argument must be of a row type")),
    }
}

pub(super) fn record(document: Document, ty: &Type, base: &Value, cx: &Context) -> Result<Value> {
    if document.shape() != Shape::Object {
        return Err(Error::parameter(format!(
            "cannot make a record of a JSON {}",
            document.shape().name()
        )));
    }
    let members = document.children()?;
    let fields = ty.fields().iter().enumerate().map(|(index, field)| {
        let old =
            base.as_record().ok().and_then(|base| base.fields.get(index)).unwrap_or(&Value::Null);
        match members.iter().rfind(|member| member.0 == field.name) {
            Some((_, found)) => value(*found, &field.ty, old, cx),
            None if old.is_null() => refuse_domain(&field.ty).map(|()| Value::Null),
            None => Ok(old.clone()),
        }
    });
    Ok(Record::new(ty.clone(), fields.collect::<Result<_>>()?).into())
}

/// It has as many dimensions as its first element is deep in arrays.
fn array(document: Document, element: &Type, cx: &Context) -> Result<Value> {
    let (mut level, mut dimensions) = (vec![document], Vec::new());
    while dimensions.is_empty() || level.first().is_some_and(|first| first.shape() == Shape::Array)
    {
        let (mut next, mut length) = (Vec::new(), None);
        for part in level {
            if part.shape() != Shape::Array {
                return Err(Error::new("22P02", "expected JSON array"));
            }
            let children = part.children()?;
            if *length.get_or_insert(children.len()) != children.len() {
                return Err(Error::new("22P02", "malformed JSON array").with_detail(
                    "Multidimensional arrays must have sub-arrays with matching dimensions.",
                ));
            }
            next.extend(children.into_iter().map(|child| child.1));
        }
        dimensions.push(Dimension { lower: 1, length: length.unwrap_or(0) as i32 });
        level = next;
    }
    let elements = level.into_iter().map(|part| value(part, element, &Value::Null, cx));
    Ok(Array::shaped(dimensions, elements.collect::<Result<_>>()?)?.into())
}
