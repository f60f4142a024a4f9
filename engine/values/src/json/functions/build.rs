//! What makes a document of SQL values.

use crate::error::{Error, Result};
use crate::json::encode::{self, Builder, Style};
use crate::registry::{Accumulator, Args, Call, Registry};
use crate::types::Kind;
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("to_json row_to_json array_to_json", |a| {
        let mut out = String::new();
        let separator = if a.has(1) && a.bool(1)? { ",\n " } else { "," };
        encode::write(&a[0], a.ty(0)?, separator, a.cx, &mut out)?;
        Ok(out.into())
    });
    r.scalar("to_jsonb", |a| encode::to_jsonb(&a[0], a.ty(0)?, a.cx).map(Value::Jsonb));
    r.scalar("json_build_array jsonb_build_array", |a| {
        let Some(elements) = a.variadic(0)? else { return Ok(Value::Null) };
        let mut array = Builder::new(style(a.call, false));
        elements.into_iter().try_for_each(|element| array.element(element, a.cx))?;
        array.finish()
    });
    r.scalar("json_build_object jsonb_build_object", |a| {
        let Some(parts) = a.variadic(0)? else { return Ok(Value::Null) };
        let (pairs, []) = parts.as_chunks() else {
            return Err(Error::parameter("argument list must have even number of elements"));
        };
        let mut object = Builder::new(style(a.call, true));
        pairs.iter().try_for_each(|[key, value]| object.member(*key, *value, a.cx))?;
        object.finish()
    });
    r.scalar("json_object jsonb_object", object_of_texts);

    r.aggregate("json_agg jsonb_agg json_object_agg jsonb_object_agg", |call| {
        gather(call, false, false)
    });
    r.aggregate(
        "json_agg_strict jsonb_agg_strict json_object_agg_strict jsonb_object_agg_strict",
        |call| gather(call, true, false),
    );
    r.aggregate("json_object_agg_unique jsonb_object_agg_unique", |call| gather(call, false, true));
    r.aggregate("json_object_agg_unique_strict jsonb_object_agg_unique_strict", |call| {
        gather(call, true, true)
    });
}

fn style(call: &Call, object: bool) -> Style {
    Style { object, binary: matches!(call.result.kind(), Kind::Jsonb), ..Style::default() }
}

fn object_of_texts(a: &Args) -> Result<Value> {
    let wrong = |message| Err(Error::new("2202E", message));
    let (first, text) = (a.array(0)?, a.ty(0)?.element().ok_or_else(|| Error::mismatch("array"))?);
    let pairs: Vec<(&Value, &Value)> = match (first.dimensions(), a.array(1)) {
        ([] | [_], Ok(values)) if values.dimensions().len() == first.dimensions().len() => {
            if values.elements().len() != first.elements().len() {
                return wrong("mismatched array dimensions");
            }
            first.elements().iter().zip(values.elements()).collect()
        }
        ([only], Err(_)) if only.length % 2 != 0 => {
            return wrong("array must have even number of elements");
        }
        ([_, inner], Err(_)) if inner.length != 2 => return wrong("array must have two columns"),
        ([] | [_] | [_, _], Err(_)) => {
            first.elements().chunks(2).map(|pair| (&pair[0], &pair[1])).collect()
        }
        _ => return wrong("wrong number of array subscripts"),
    };
    let mut object = Builder::new(style(a.call, true));
    for (key, value) in pairs {
        if key.is_null() {
            return Err(Error::new("22004", "null value not allowed for object key"));
        }
        object.member((key, text), (value, text), a.cx)?;
    }
    object.finish()
}

struct Gather {
    builder: Builder,
    has_rows: bool,
}

fn gather(call: &Call, absent: bool, unique: bool) -> Box<dyn Accumulator> {
    let style = Style { absent, unique, aggregate: true, ..style(call, call.args.len() == 2) };
    Box::new(Gather { builder: Builder::new(style), has_rows: false })
}

impl Accumulator for Gather {
    fn add(&mut self, a: &Args) -> Result<()> {
        self.has_rows = true;
        match a.has(1) {
            true => self.builder.member((&a[0], a.ty(0)?), (&a[1], a.ty(1)?), a.cx),
            false => self.builder.element((&a[0], a.ty(0)?), a.cx),
        }
    }

    fn finish(&mut self, _: &Args) -> Result<Value> {
        if self.has_rows { self.builder.finish() } else { Ok(Value::Null) }
    }

    fn memory(&self) -> usize {
        self.builder.memory()
    }
}
