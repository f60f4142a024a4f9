//! SQL values as JSON, alone or gathered into an array or an object.

use std::borrow::Cow;
use std::collections::HashSet;

use super::binary::{Jsonb, View};
use super::print::{self, write_string};
use super::scan;
use crate::array::Dimension;
use crate::context::Context;
use crate::datetime::iso_8601;
use crate::error::{Error, Result};
use crate::types::{Kind, Type};
use crate::value::Value;

/// `separator` stands between the outermost elements or fields.
pub(super) fn write(
    value: &Value,
    ty: &Type,
    separator: &str,
    cx: &Context,
    out: &mut String,
) -> Result<()> {
    match (value, ty.kind()) {
        (Value::Null, _) => out.push_str("null"),
        (Value::Text(json), Kind::Json) => out.push_str(json),
        (Value::Jsonb(document), _) => print::write(document.root(), None, out),
        (Value::Array(array), Kind::Array(element)) => {
            write_array(array.elements(), array.dimensions(), element, separator, cx, out)?;
        }
        (Value::Record(record), _) => {
            out.push('{');
            for (index, (field, value)) in record.ty.fields().iter().zip(&record.fields).enumerate()
            {
                out.push_str(if index > 0 { separator } else { "" });
                write_string(&field.name, out);
                out.push(':');
                write(value, &field.ty, ",", cx, out)?;
            }
            out.push('}');
        }
        _ if is_bare(value, ty) => out.push_str(&scalar_text(value, ty, cx)?),
        _ => write_string(&scalar_text(value, ty, cx)?, out),
    }
    Ok(())
}

fn write_array(
    elements: &[Value],
    dimensions: &[Dimension],
    ty: &Type,
    separator: &str,
    cx: &Context,
    out: &mut String,
) -> Result<()> {
    out.push('[');
    if let Some((outer, inner)) = dimensions.split_first() {
        for (index, part) in elements.chunks(elements.len() / outer.length as usize).enumerate() {
            out.push_str(if index > 0 { separator } else { "" });
            match inner {
                [] => write(&part[0], ty, ",", cx, out)?,
                _ => write_array(part, inner, ty, ",", cx, out)?,
            }
        }
    }
    out.push(']');
    Ok(())
}

/// Whether it is a boolean or a number in JSON, which has no NaN or infinity.
fn is_bare(value: &Value, ty: &Type) -> bool {
    match value {
        Value::Bool(_) => true,
        Value::Int(_) => matches!(ty.kind(), Kind::Int2 | Kind::Int4 | Kind::Int8),
        Value::Float(number) => number.is_finite(),
        Value::Numeric(number) => number.is_finite(),
        _ => false,
    }
}

fn scalar_text<'a>(value: &'a Value, ty: &Type, cx: &Context) -> Result<Cow<'a, str>> {
    Ok(match value {
        Value::Text(text) => text.as_str().into(),
        Value::Bool(truth) => if *truth { "true" } else { "false" }.into(),
        Value::TimeTz(_) => ty.to_text(value, cx)?.into(),
        _ => iso_8601(value, &cx.time_zone).map_or_else(|| ty.to_text(value, cx), Ok)?.into(),
    })
}

pub(super) fn to_json(value: &Value, ty: &Type, cx: &Context) -> Result<String> {
    let mut out = String::new();
    write(value, ty, ",", cx, &mut out).map(|()| out)
}

pub(super) fn to_jsonb(value: &Value, ty: &Type, cx: &Context) -> Result<Jsonb> {
    Ok(Jsonb::scalar(&match value {
        Value::Jsonb(document) => return Ok(document.clone()),
        Value::Null => View::Null,
        Value::Bool(truth) => View::Bool(*truth),
        Value::Int(number) if is_bare(value, ty) => View::Number((*number).into()),
        Value::Text(text) if !matches!(ty.kind(), Kind::Json) => View::String(text),
        _ => return scan::parse(&to_json(value, ty, cx)?),
    }))
}

/// How a [`Builder`] treats what it is given.
#[derive(Clone, Copy, Default)]
pub(super) struct Style {
    pub object: bool,
    pub binary: bool,
    /// NULL values are left out.
    pub absent: bool,
    pub unique: bool,
    /// Spaced as the aggregates space `json`.
    pub aggregate: bool,
}

/// Gathers an array or an object, of either type.
#[derive(Default)]
pub(super) struct Builder {
    style: Style,
    text: String,
    children: Vec<(String, Jsonb)>,
    keys: HashSet<String>,
    /// In `jsonb`, a repeated key is an error only at the end.
    duplicate: Option<Error>,
    size: usize,
}

impl Builder {
    pub(super) fn new(style: Style) -> Builder {
        Builder { style, ..Builder::default() }
    }

    pub(super) fn member(
        &mut self,
        key: (&Value, &Type),
        value: (&Value, &Type),
        cx: &Context,
    ) -> Result<()> {
        if key.0.is_null() {
            let code = if self.style.binary { "22023" } else { "22004" };
            return Err(Error::new(code, "null value not allowed for object key"));
        } else if self.style.absent && !self.style.unique && value.0.is_null() {
            return Ok(());
        } else if matches!(key.0, Value::Array(_) | Value::Record(_) | Value::Jsonb(_))
            || matches!(key.1.kind(), Kind::Json)
        {
            return Err(Error::parameter(
                "key value must be scalar, not array, composite, or json",
            ));
        }
        let key = scalar_text(key.0, key.1, cx)?;
        if self.style.unique {
            self.size += key.len() + size_of::<String>();
            if !self.keys.insert(key.to_string()) {
                let error = scan::duplicate_key(&key);
                if !self.style.binary {
                    return Err(error);
                }
                self.duplicate.get_or_insert(error);
            }
        }
        self.push(&key, value, cx)
    }

    pub(super) fn element(&mut self, value: (&Value, &Type), cx: &Context) -> Result<()> {
        self.push("", value, cx)
    }

    fn push(&mut self, key: &str, (value, ty): (&Value, &Type), cx: &Context) -> Result<()> {
        if value.is_null() && self.style.absent {
            return Ok(());
        } else if self.style.binary {
            let value = to_jsonb(value, ty, cx)?;
            self.size += size_of::<(String, Jsonb)>() + key.len() + value.root().bytes().len();
            self.children.push((key.to_owned(), value));
            return Ok(());
        }
        if !self.text.is_empty() {
            let breaks = self.style.aggregate
                && !self.style.object
                && matches!(value, Value::Array(_) | Value::Record(_));
            self.text.push_str(if breaks { ", \n " } else { ", " });
        }
        if self.style.object {
            write_string(key, &mut self.text);
            self.text.push_str(" : ");
        }
        write(value, ty, ",", cx, &mut self.text)
    }

    pub(super) fn finish(&self) -> Result<Value> {
        self.duplicate.clone().map_or(Ok(()), Err)?;
        let (text, members) =
            (&self.text, self.children.iter().map(|(key, value)| (key.as_str(), value.root())));
        Ok(match self.style {
            Style { binary: true, object: true, .. } => Jsonb::object(members)?.into(),
            Style { binary: true, .. } => Jsonb::array(members.map(|member| member.1))?.into(),
            Style { object: true, aggregate: true, .. } => format!("{{ {text} }}").into(),
            Style { object: true, .. } => format!("{{{text}}}").into(),
            _ => format!("[{text}]").into(),
        })
    }

    pub(super) fn memory(&self) -> usize {
        size_of::<Builder>() + self.size + self.text.capacity()
    }
}
