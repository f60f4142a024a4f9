//! One view of `json` and `jsonb`, for what works alike on both.

use std::borrow::Cow;

use super::binary::{Jsonb, Node, View};
use super::print::write_string;
use super::scan::{self, Rigour};
use crate::error::Result;
use crate::value::Value;

/// A document or a part of one.
#[derive(Clone, Copy)]
pub(crate) struct Document<'a>(Form<'a>);

#[derive(Clone, Copy)]
enum Form<'a> {
    /// With no spaces around it.
    Text(&'a str),
    Binary(Node<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Null,
    String,
    Number,
    Boolean,
    Array,
    Object,
}

impl Shape {
    /// What `json_typeof` gives.
    pub(super) fn name(self) -> &'static str {
        ["null", "string", "number", "boolean", "array", "object"][self as usize]
    }

    pub(crate) fn is_scalar(self) -> bool {
        !matches!(self, Shape::Array | Shape::Object)
    }
}

impl<'a> From<Node<'a>> for Document<'a> {
    fn from(node: Node<'a>) -> Document<'a> {
        Document(Form::Binary(node))
    }
}

/// The place that an index stands for, which counts from the end if it is negative.
pub(super) fn place(index: i64, length: usize) -> Option<usize> {
    let place = if index < 0 { index + length as i64 } else { index };
    usize::try_from(place).ok().filter(|place| *place < length)
}

/// A step of a path, as an index.
pub(super) fn index_in(step: &str) -> Option<i64> {
    step.trim_ascii_start().parse::<i32>().ok().map(i64::from)
}

impl<'a> Document<'a> {
    /// As in PostgreSQL, `json` with an escape that text cannot hold cannot be taken apart.
    pub(crate) fn of(value: &'a Value) -> Result<Document<'a>> {
        if let Value::Text(text) = value
            && text.contains("\\u")
        {
            scan::check(text, Rigour::Characters)?;
        }
        Document::outline(value)
    }

    /// For what does not look into strings.
    pub(super) fn outline(value: &'a Value) -> Result<Document<'a>> {
        match value {
            Value::Text(text) => Ok(Document(Form::Text(text.trim_ascii()))),
            _ => Ok(value.as_jsonb()?.root().into()),
        }
    }

    pub(crate) fn shape(self) -> Shape {
        match self.0 {
            Form::Text(text) => match text.bytes().next() {
                Some(b'{') => Shape::Object,
                Some(b'[') => Shape::Array,
                Some(b'"') => Shape::String,
                Some(b't' | b'f') => Shape::Boolean,
                Some(b'n') | None => Shape::Null,
                _ => Shape::Number,
            },
            Form::Binary(node) => match node.view() {
                View::Null => Shape::Null,
                View::String(_) => Shape::String,
                View::Number(_) => Shape::Number,
                View::Bool(_) => Shape::Boolean,
                View::Array => Shape::Array,
                View::Object => Shape::Object,
            },
        }
    }

    /// The members of an object, or the elements of an array with empty keys.
    pub(crate) fn children(self) -> Result<Vec<(Cow<'a, str>, Document<'a>)>> {
        Ok(match self.0 {
            Form::Binary(node) if node.is_object() => {
                node.members().map(|(key, value)| (key.into(), value.into())).collect()
            }
            Form::Binary(node) => {
                node.children().map(|element| ("".into(), element.into())).collect()
            }
            Form::Text(_) if self.shape().is_scalar() => Vec::new(),
            Form::Text(text) => scan::parts(text)?
                .into_iter()
                .map(|(key, part)| (key, Document(Form::Text(part))))
                .collect(),
        })
    }

    pub(super) fn member(self, key: &str) -> Result<Option<Document<'a>>> {
        Ok(match self.0 {
            Form::Binary(node) => node.member(key).map(Document::from),
            Form::Text(_) if self.shape() != Shape::Object => None,
            Form::Text(_) => {
                self.children()?.into_iter().rfind(|member| member.0 == key).map(|member| member.1)
            }
        })
    }

    pub(super) fn element(self, index: i64) -> Result<Option<Document<'a>>> {
        Ok(match self.0 {
            _ if self.shape() != Shape::Array => None,
            Form::Binary(node) => place(index, node.len()).map(|place| node.child(place).into()),
            Form::Text(_) => {
                let elements = self.children()?;
                place(index, elements.len()).map(|place| elements[place].1)
            }
        })
    }

    /// Of the type that it came from.
    pub(super) fn to_value(self) -> Value {
        match self.0 {
            Form::Text(text) => text.into(),
            Form::Binary(node) => Jsonb::from(node).into(),
        }
    }

    pub(super) fn to_jsonb(self) -> Result<Jsonb> {
        match self.0 {
            Form::Text(text) => scan::parse(text),
            Form::Binary(node) => Ok(node.into()),
        }
    }

    pub(super) fn json(self) -> Cow<'a, str> {
        match self.0 {
            Form::Text(text) => text.into(),
            Form::Binary(node) => node.text().into(),
        }
    }

    /// What `->>` gives: a string without its quotes, and nothing for null.
    pub(crate) fn unquoted(self) -> Result<Option<Cow<'a, str>>> {
        Ok(match self.0 {
            Form::Text(text) if text.len() >= 2 && text.starts_with('"') && text.ends_with('"') => {
                Some(scan::unescape(&text[1..text.len() - 1])?)
            }
            Form::Text("null") => None,
            Form::Text(text) => Some(text.into()),
            Form::Binary(node) => match node.view() {
                View::Null => None,
                View::String(text) => Some(text.into()),
                _ => Some(node.text().into()),
            },
        })
    }

    pub(super) fn to_text_value(self) -> Result<Value> {
        Ok(self.unquoted()?.as_deref().into())
    }

    /// A value of the type that it came from, without the children that `keep` refuses. `keep` is
    /// also told the shape of their container.
    pub(crate) fn rewritten(
        self,
        keep: &dyn Fn(Shape, Document) -> bool,
        string: &dyn Fn(&str) -> Result<String>,
    ) -> Result<Value> {
        let mut out = String::new();
        self.rewrite(keep, string, &mut out)?;
        Ok(if matches!(self.0, Form::Text(_)) { out.into() } else { scan::parse(&out)?.into() })
    }

    fn rewrite(
        self,
        keep: &dyn Fn(Shape, Document) -> bool,
        string: &dyn Fn(&str) -> Result<String>,
        out: &mut String,
    ) -> Result<()> {
        let shape = self.shape();
        match shape {
            Shape::String => write_string(&string(&self.unquoted()?.unwrap_or_default())?, out),
            _ if shape.is_scalar() => out.push_str(&self.json()),
            _ => {
                out.push(if shape == Shape::Array { '[' } else { '{' });
                let start = out.len();
                for (key, child) in
                    self.children()?.into_iter().filter(|child| keep(shape, child.1))
                {
                    out.push_str(if out.len() > start { "," } else { "" });
                    if shape == Shape::Object {
                        write_string(&key, out);
                        out.push(':');
                    }
                    child.rewrite(keep, string, out)?;
                }
                out.push(if shape == Shape::Array { ']' } else { '}' });
            }
        }
        Ok(())
    }
}
