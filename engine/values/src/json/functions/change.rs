//! What gives a changed copy of a document.

use super::read::{root, strings};
use crate::error::{Error, Result};
use crate::json::binary::{Jsonb, Node, View};
use crate::json::document::{Document, Shape, place};
use crate::json::edit::{Change, Edit, concatenate};
use crate::registry::{Args, Registry};
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("jsonb_concat", |a| Ok(concatenate(root(a, 0)?, root(a, 1)?)?.into()));
    r.scalar("jsonb_delete", delete);
    r.scalar("jsonb_delete_path", |a| edit(a, Change::Delete, Node::NULL));
    r.scalar("jsonb_set", |a| set(a, root(a, 2)?));
    r.defaults("jsonb_set", || vec![true.into()]);
    r.scalar("jsonb_set_lax", set_lax);
    r.defaults("jsonb_set_lax", || vec![true.into(), "use_json_null".into()]);
    r.scalar("jsonb_insert", |a| {
        edit(a, if a.bool(3)? { Change::InsertAfter } else { Change::InsertBefore }, root(a, 2)?)
    });
    r.scalar("json_strip_nulls jsonb_strip_nulls", |a| {
        let in_arrays = a.bool(1)?;
        let keep = |parent, child: Document| {
            child.shape() != Shape::Null || parent == Shape::Array && !in_arrays
        };
        Document::of(&a[0])?.rewritten(&keep, &|text| Ok(text.to_owned()))
    });
    r.defaults("jsonb_insert json_strip_nulls jsonb_strip_nulls", || vec![false.into()]);
}

fn flat<'a>(a: &Args<'a>) -> Result<&'a [Value]> {
    match a.array(1).map_or(1, |array| array.dimensions().len()) {
        0 | 1 => Ok(strings(a, 1)),
        _ => Err(Error::new("2202E", "wrong number of array subscripts")),
    }
}

fn delete(a: &Args) -> Result<Value> {
    let (root, keys) = (root(a, 0)?, flat(a)?);
    let listed = |key: &str| keys.iter().any(|listed| listed.as_text() == Ok(key));
    let kept = match (&a[1], root.is_object()) {
        _ if root.is_scalar() => Err(Error::parameter("cannot delete from scalar")),
        (Value::Int(_), true) => {
            Err(Error::parameter("cannot delete from object using integer index"))
        }
        (Value::Int(index), false) => {
            let gone = place(*index, root.len());
            Jsonb::array(
                root.children()
                    .enumerate()
                    .filter(|found| Some(found.0) != gone)
                    .map(|found| found.1),
            )
        }
        (_, true) => Jsonb::object(root.members().filter(|member| !listed(member.0))),
        (_, false) => Jsonb::array(
            root.children()
                .filter(|node| !matches!(node.view(), View::String(text) if listed(text))),
        ),
    };
    kept.map(Value::Jsonb)
}

fn edit(a: &Args, change: Change, new: Node) -> Result<Value> {
    let (root, path) = (root(a, 0)?, flat(a)?);
    if root.is_scalar() {
        let verb = if change == Change::Delete { "delete" } else { "set" };
        return Err(Error::parameter(format!("cannot {verb} path in scalar")));
    } else if root.len() == 0 && matches!(change, Change::Delete | Change::Replace) {
        return Ok(a[0].clone());
    }
    Edit { change, path, new }.apply(root).map(Value::Jsonb)
}

fn set(a: &Args, new: Node) -> Result<Value> {
    edit(a, if a.bool(3)? { Change::Set } else { Change::Replace }, new)
}

fn set_lax(a: &Args) -> Result<Value> {
    match (&a[2], a.text(4)) {
        _ if [0, 1, 3].iter().any(|index| a[*index].is_null()) => Ok(Value::Null),
        (Value::Jsonb(new), Ok(_)) => set(a, new.root()),
        (_, Ok("use_json_null")) => set(a, Node::NULL),
        (_, Ok("delete_key")) => edit(a, Change::Delete, Node::NULL),
        (_, Ok("return_target")) => Ok(a[0].clone()),
        (_, Ok("raise_exception")) => Err(Error::new("22004", "JSON value must not be null")),
        _ => Err(Error::parameter(
            "null_value_treatment must be \"delete_key\", \"return_target\", \
             \"use_json_null\", or \"raise_exception\"",
        )),
    }
}
