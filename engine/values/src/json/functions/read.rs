//! What takes one value out of a document, or tests it.

use crate::error::{Error, Result};
use crate::json::binary::{Node, View};
use crate::json::compare::{contains, has_key};
use crate::json::document::{Document, Shape, index_in};
use crate::json::print;
use crate::registry::{self, Args, Registry};
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("json_object_field jsonb_object_field", |a| {
        json(Document::of(&a[0])?.member(a.text(1)?)?)
    });
    r.scalar("json_object_field_text jsonb_object_field_text", |a| {
        text(Document::of(&a[0])?.member(a.text(1)?)?)
    });
    r.scalar("json_array_element jsonb_array_element", |a| json(element(a)?));
    r.scalar("json_array_element_text jsonb_array_element_text", |a| text(element(a)?));
    r.scalar("json_extract_path jsonb_extract_path", |a| json(follow(&a[0], strings(a, 1))?));
    r.scalar("json_extract_path_text jsonb_extract_path_text", |a| {
        text(follow(&a[0], strings(a, 1))?)
    });
    r.scalar("json_typeof jsonb_typeof", |a| Ok(Document::outline(&a[0])?.shape().name().into()));
    r.scalar("json_array_length jsonb_array_length", |a| match Document::outline(&a[0])? {
        array if array.shape() == Shape::Array => Ok((array.children()?.len() as i64).into()),
        other if other.shape().is_scalar() => {
            Err(Error::parameter("cannot get array length of a scalar"))
        }
        _ => Err(Error::parameter("cannot get array length of a non-array")),
    });
    r.scalar("jsonb_pretty", |a| {
        let mut out = String::new();
        print::write(root(a, 0)?, Some(0), &mut out);
        Ok(out.into())
    });

    r.comparisons("jsonb_eq jsonb_ne jsonb_lt jsonb_le jsonb_gt jsonb_ge jsonb_cmp");
    r.scalar("jsonb_contains", |a| Ok(contains(root(a, 0)?, root(a, 1)?).into()));
    r.scalar("jsonb_contained", |a| Ok(contains(root(a, 1)?, root(a, 0)?).into()));
    r.scalar("jsonb_exists", |a| Ok(has_key(root(a, 0)?, a.text(1)?).into()));
    r.scalar("jsonb_exists_any", |a| Ok(each_key(a)?.any(|found| found).into()));
    r.scalar("jsonb_exists_all", |a| Ok(each_key(a)?.all(|found| found).into()));

    r.scalar("bool(jsonb)", |a| match root(a, 0)?.view() {
        View::Bool(truth) => Ok(truth.into()),
        _ => not_castable(a),
    });
    r.scalar("numeric(jsonb)", |a| number(a, None));
    r.scalar("int2(jsonb)", |a| number(a, Some("int2")));
    r.scalar("int4(jsonb)", |a| number(a, Some("int4")));
    r.scalar("int8(jsonb)", |a| number(a, Some("int8")));
    r.scalar("float4(jsonb)", |a| number(a, Some("float4")));
    r.scalar("float8(jsonb)", |a| number(a, Some("float8")));
}

pub(super) fn root<'a>(a: &Args<'a>, index: usize) -> Result<Node<'a>> {
    Ok(a.get(index).as_jsonb()?.root())
}

/// The texts from `first` on, whether they came one by one or as an array.
pub(super) fn strings<'a>(a: &Args<'a>, first: usize) -> &'a [Value] {
    a.array(first).map_or(a.values.get(first..).unwrap_or_default(), |array| array.elements())
}

fn json(found: Option<Document>) -> Result<Value> {
    Ok(found.map(Document::to_value).into())
}

fn text(found: Option<Document>) -> Result<Value> {
    found.map_or(Ok(Value::Null), Document::to_text_value)
}

/// As in PostgreSQL, a `jsonb` scalar is here an array of itself.
fn element<'a>(a: &Args<'a>) -> Result<Option<Document<'a>>> {
    match (a.get(0), a.int(1)?) {
        (Value::Jsonb(scalar), 0 | -1) if scalar.root().is_scalar() => {
            Ok(Some(scalar.root().into()))
        }
        (document, index) => Document::of(document)?.element(index),
    }
}

fn follow<'a>(document: &'a Value, path: &[Value]) -> Result<Option<Document<'a>>> {
    if path.iter().any(Value::is_null) {
        return Ok(None);
    }
    let mut found = Some(Document::of(document)?);
    for step in path {
        let Some(document) = found else { break };
        found = match (step, document.shape()) {
            (Value::Int(index), Shape::Array) => document.element(*index)?,
            (Value::Int(index), _) => document.member(&index.to_string())?,
            (Value::Text(step), Shape::Array) => {
                index_in(step).map_or(Ok(None), |index| document.element(index))?
            }
            (Value::Text(key), _) => document.member(key)?,
            _ => None,
        };
    }
    Ok(found)
}

/// `document[path…]`.
pub fn subscript(document: &Value, path: &[Value]) -> Result<Value> {
    if document.is_null() { Ok(Value::Null) } else { json(follow(document, path)?) }
}

fn each_key<'a>(a: &Args<'a>) -> Result<impl Iterator<Item = bool>> {
    let (root, keys) = (root(a, 0)?, a.array(1)?.elements());
    Ok(keys.iter().flat_map(Value::as_text).map(move |key| has_key(root, key)))
}

fn number(a: &Args, cast: Option<&str>) -> Result<Value> {
    let View::Number(number) = root(a, 0)?.view() else { return not_castable(a) };
    let Some(cast) = cast else { return Ok(number.into()) };
    let cast = a.call.memo(cast, || registry::scalar(cast, &["numeric"]))?;
    cast(&Args { values: &[number.into()], ..*a })
}

fn not_castable(a: &Args) -> Result<Value> {
    match Document::of(&a[0])?.shape() {
        Shape::Null => Ok(Value::Null),
        shape => {
            let name = if shape == Shape::Number { "numeric" } else { shape.name() };
            Err(Error::parameter(format!("cannot cast jsonb {name} to type {}", a.call.result)))
        }
    }
}
