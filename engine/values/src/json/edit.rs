//! Copies of a `jsonb` document with one place changed.

use std::borrow::Cow;

use super::binary::{Jsonb, Node, too_large};
use super::document::{index_in, place};
use crate::error::{Error, Result};
use crate::value::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    Delete,
    Replace,
    /// Replaces, or adds what only the last step lacks.
    Set,
    InsertBefore,
    InsertAfter,
    /// Assignment to a subscript, which adds all that the path lacks.
    Store,
}

pub(super) struct Edit<'a> {
    pub change: Change,
    /// Texts, or the integers of subscripts.
    pub path: &'a [Value],
    pub new: Node<'a>,
}

/// How many nulls an assignment may add to reach its index.
const MAX_GAP: usize = 1 << 24;

/// The document after `SET document[path…] = new`.
pub fn assign(document: &Value, path: &[Value], new: &Value) -> Result<Value> {
    if path.iter().any(Value::is_null) {
        return Err(Error::new("22004", "jsonb subscript in assignment must not be null"));
    }
    let document = match (document, path.first()) {
        (Value::Null, Some(Value::Int(_))) => Jsonb::array([])?,
        (Value::Null, _) => Jsonb::object([])?,
        _ => document.as_jsonb()?.clone(),
    };
    let new = if new.is_null() { Node::NULL } else { new.as_jsonb()?.root() };
    Ok(Edit { change: Change::Store, path, new }.apply(document.root())?.into())
}

impl Edit<'_> {
    pub(super) fn apply(&self, root: Node) -> Result<Jsonb> {
        if self.path.is_empty() { Ok(root.into()) } else { self.within(root, 0) }
    }

    fn step(&self, level: usize) -> Result<Cow<'_, str>> {
        match &self.path[level] {
            Value::Null => {
                Err(Error::new("22004", format!("path element at position {} is null", level + 1)))
            }
            Value::Int(index) => Ok(index.to_string().into()),
            step => step.as_text().map(Cow::Borrowed),
        }
    }

    fn within(&self, node: Node, level: usize) -> Result<Jsonb> {
        let step = self.step(level)?;
        if node.is_scalar() {
            return if self.change == Change::Store { Err(occupied()) } else { Ok(node.into()) };
        }
        let index = if node.is_array() { self.index(&step, node.len(), level)? } else { 0 };
        let found = match node.is_array() {
            true => place(index, node.len()).map(|place| node.child(place)),
            false => node.member(&step),
        };
        let last = level + 1 == self.path.len();
        let new = match (found, self.change) {
            (Some(child), _) if !last => Some(self.within(child, level + 1)?),
            (None, Change::Store) => Some(self.scaffold(level + 1)?),
            (None, change) if !last || matches!(change, Change::Delete | Change::Replace) => {
                return Ok(node.into());
            }
            (_, Change::Delete) => None,
            _ => Some(self.new.into()),
        };
        let inserts = last && matches!(self.change, Change::InsertBefore | Change::InsertAfter);
        self.rebuild(node, (&step, index), new.as_ref().map(Jsonb::root), inserts)
    }

    fn rebuild(
        &self,
        node: Node,
        (key, index): (&str, i64),
        new: Option<Node>,
        inserts: bool,
    ) -> Result<Jsonb> {
        if node.is_object() {
            if inserts && node.member(key).is_some() {
                return Err(occupied());
            }
            return Jsonb::object(
                node.members().filter(|member| member.0 != key).chain(new.map(|new| (key, new))),
            );
        }
        let mut elements: Vec<_> = node.children().collect();
        let replaced = match place(index, node.len()) {
            Some(place) if !inserts => place..place + 1,
            Some(place) if self.change == Change::InsertAfter => place + 1..place + 1,
            Some(place) => place..place,
            None if index < 0 => 0..0,
            None => {
                if self.change == Change::Store {
                    elements.extend(gap(index - node.len() as i64)?);
                }
                elements.len()..elements.len()
            }
        };
        elements.splice(replaced, new);
        Jsonb::array(elements)
    }

    fn index(&self, step: &str, length: usize, level: usize) -> Result<i64> {
        let problem = |code, what| {
            Error::new(code, format!("path element at position {} is {what}", level + 1))
        };
        match index_in(step) {
            None => Err(problem("22P02", format!("not an integer: \"{step}\""))),
            Some(index) if self.change == Change::Store && index < -(length as i64) => {
                Err(problem("22023", format!("out of range: {index}")))
            }
            Some(index) => Ok(index),
        }
    }

    /// The new value, inside a container for each step from `level` on.
    fn scaffold(&self, level: usize) -> Result<Jsonb> {
        (level..self.path.len()).try_rfold(self.new.into(), |inner: Jsonb, level| {
            let step = self.step(level)?;
            match index_in(&step) {
                Some(index) => Jsonb::array(gap(index)?.chain([inner.root()])),
                None => Jsonb::object([(&*step, inner.root())]),
            }
        })
    }
}

fn gap<'a>(length: i64) -> Result<impl Iterator<Item = Node<'a>>> {
    match usize::try_from(length).unwrap_or(0) {
        length @ ..=MAX_GAP => Ok(std::iter::repeat_n(Node::NULL, length)),
        _ => Err(too_large()),
    }
}

fn occupied() -> Error {
    Error::parameter("cannot replace existing key")
}

/// `||`. Unless both are objects, each that is not an array counts as one of one element.
pub(super) fn concatenate(a: Node, b: Node) -> Result<Jsonb> {
    if a.is_object() && b.is_object() {
        return Jsonb::object(a.members().chain(b.members()));
    }
    Jsonb::array(
        [a, b]
            .into_iter()
            .flat_map(|node| if node.is_array() { node.children().collect() } else { vec![node] }),
    )
}
