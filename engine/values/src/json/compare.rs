//! The order of `jsonb` values, and containment.
//!
//! Null is less than a string, a number, a boolean, an array and an object, in that order, and a
//! container with fewer children is less than one with more. As in PostgreSQL, a whole document
//! that is an empty array is less than all others.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use super::binary::{Jsonb, Node, View};
use crate::codec::key::{encode_bytes, encode_int};
use crate::datum::Datum;

fn is_least(root: Node) -> bool {
    root.is_array() && root.len() == 0
}

fn compare(a: Node, b: Node) -> Ordering {
    let order = a.rank().cmp(&b.rank()).then_with(|| a.len().cmp(&b.len()));
    if order.is_ne() {
        return order;
    }
    let (mut a_keys, mut b_keys) =
        (a.members().map(|member| member.0), b.members().map(|member| member.0));
    for index in 0..a.len() {
        match a_keys.next().cmp(&b_keys.next()) {
            Ordering::Equal => match compare(a.child(index), b.child(index)) {
                Ordering::Equal => {}
                order => return order,
            },
            order => return order,
        }
    }
    match (a.view(), b.view()) {
        (View::String(a), View::String(b)) => a.cmp(b),
        (View::Number(a), View::Number(b)) => a.cmp(&b),
        _ => Ordering::Equal,
    }
}

pub(super) fn key(root: Node, out: &mut Vec<u8>) {
    if is_least(root) { out.push(0) } else { write_key(root, out) }
}

fn write_key(node: Node, out: &mut Vec<u8>) {
    out.push(node.rank() + 1);
    match node.view() {
        View::Null | View::Bool(_) => {}
        View::String(text) => encode_bytes(text.as_bytes(), out),
        View::Number(number) => number.key(out),
        View::Array | View::Object => encode_int(node.len() as i64, out),
    }
    let mut members = node.members();
    for child in node.children() {
        if let Some((key, _)) = members.next() {
            encode_bytes(key.as_bytes(), out);
        }
        write_key(child, out);
    }
}

/// `@>`. A whole document that is an array also contains each of its scalars.
pub(super) fn contains(whole: Node, part: Node) -> bool {
    match whole.is_array() && part.is_scalar() {
        true => whole.children().any(|element| includes(element, part)),
        false => includes(whole, part),
    }
}

fn includes(whole: Node, part: Node) -> bool {
    if whole.rank() != part.rank() || part.is_scalar() {
        return compare(whole, part).is_eq();
    }
    if part.is_object() {
        for (key, value) in part.members() {
            match whole.member(key) {
                Some(found) if includes(found, value) => {}
                _ => return false,
            }
        }
        return true;
    }
    'wanted: for wanted in part.children() {
        for element in whole.children() {
            if includes(element, wanted) {
                continue 'wanted;
            }
        }
        return false;
    }
    true
}

/// `?`: whether `key` is a key of an object, a string in an array, or the string itself.
pub(super) fn has_key(node: Node, key: &str) -> bool {
    let is_key = |node: Node| matches!(node.view(), View::String(text) if text == key);
    is_key(node) || node.member(key).is_some() || node.is_array() && node.children().any(is_key)
}

impl Ord for Jsonb {
    fn cmp(&self, other: &Jsonb) -> Ordering {
        let (a, b) = (self.root(), other.root());
        is_least(b).cmp(&is_least(a)).then_with(|| compare(a, b))
    }
}

impl PartialOrd for Jsonb {
    fn partial_cmp(&self, other: &Jsonb) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Jsonb {
    fn eq(&self, other: &Jsonb) -> bool {
        self.root().bytes() == other.root().bytes() || self.cmp(other).is_eq()
    }
}

impl Eq for Jsonb {}

impl Hash for Jsonb {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let mut bytes = Vec::new();
        key(self.root(), &mut bytes);
        state.write(&bytes);
    }
}
