//! The form of `jsonb` in memory and on disk, which is read in place.
//!
//! Every part of a document is a document itself. A container starts with the end of each child, so
//! an element is one look-up away and a key one binary search. Bytes that no builder wrote read as
//! some other document, and never deeper than a builder allows.

use std::ops::Range;
use std::sync::Arc;

use super::{MAX_DEPTH, too_deep};
use crate::datum::Datum;
use crate::error::{Error, Result};
use crate::numeric::Numeric;

// The low three bits of the first byte. They are in the order of the values.
const NULL: u8 = 0;
const STRING: u8 = 1;
const NUMBER: u8 = 2;
const FALSE: u8 = 3;
const TRUE: u8 = 4;
const ARRAY: u8 = 5;
const OBJECT: u8 = 6;

/// PostgreSQL's limit on the bytes of a container.
const MAX_SIZE: usize = (1 << 28) - 1;

#[derive(Clone, Debug)]
pub struct Jsonb(Arc<[u8]>);

/// A document, or a part of one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node<'a>(&'a [u8]);

pub(super) enum View<'a> {
    Null,
    String(&'a str),
    Number(Numeric),
    Bool(bool),
    Array,
    Object,
}

impl Jsonb {
    pub(super) fn root(&self) -> Node<'_> {
        Node(&self.0)
    }

    pub(super) fn from_stored(bytes: &[u8]) -> Result<Jsonb> {
        match bytes.first() {
            Some(first) if first & 7 <= OBJECT && Node(bytes).depth() <= MAX_DEPTH => {
                Ok(Jsonb(bytes.into()))
            }
            _ => Err(Error::damaged()),
        }
    }

    pub(super) fn scalar(view: &View) -> Jsonb {
        let mut bytes = Vec::new();
        write_scalar(view, &mut bytes);
        Jsonb(bytes.into())
    }

    pub(super) fn array<'a>(items: impl IntoIterator<Item = Node<'a>>) -> Result<Jsonb> {
        let mut bytes = Vec::new();
        write_array(&items.into_iter().collect::<Vec<_>>(), &mut bytes)?;
        Ok(Jsonb(bytes.into()))
    }

    /// Of members with the same key, the last counts.
    pub(super) fn object<'a>(
        members: impl IntoIterator<Item = (&'a str, Node<'a>)>,
    ) -> Result<Jsonb> {
        let mut bytes = Vec::new();
        write_object(members.into_iter().collect(), &mut bytes)?;
        Ok(Jsonb(bytes.into()))
    }
}

impl From<Node<'_>> for Jsonb {
    fn from(node: Node) -> Jsonb {
        Jsonb(node.0.into())
    }
}

pub(super) fn write_scalar(view: &View, out: &mut Vec<u8>) {
    match view {
        View::Bool(truth) => out.push(if *truth { TRUE } else { FALSE }),
        View::String(text) => {
            out.push(STRING);
            out.extend_from_slice(text.as_bytes());
        }
        View::Number(number) => {
            out.push(NUMBER);
            number.store(out);
        }
        _ => out.push(NULL),
    }
}

pub(super) fn write_array(items: &[Node], out: &mut Vec<u8>) -> Result<()> {
    let depth = items.iter().map(|item| item.depth()).max();
    write_container(ARRAY, items.len(), depth, items.iter().map(|item| item.0), out)
}

/// Shorter keys come first.
pub(super) fn write_object(mut members: Vec<(&str, Node)>, out: &mut Vec<u8>) -> Result<()> {
    members.reverse();
    members.sort_by_key(|(key, _)| (key.len(), *key));
    members.dedup_by_key(|(key, _)| *key);
    let depth = members.iter().map(|(_, value)| value.depth()).max();
    let keys = members.iter().map(|(key, _)| key.as_bytes());
    write_container(
        OBJECT,
        members.len(),
        depth,
        keys.chain(members.iter().map(|(_, value)| value.0)),
        out,
    )
}

fn write_container<'a>(
    kind: u8,
    count: usize,
    deepest: Option<usize>,
    parts: impl Iterator<Item = &'a [u8]> + Clone,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (depth, size) = (deepest.unwrap_or(0) + 1, parts.clone().map(<[u8]>::len).sum::<usize>());
    if depth > MAX_DEPTH {
        return Err(too_deep());
    } else if size > MAX_SIZE {
        return Err(too_large());
    }
    let width = (size | 1).ilog2() as usize / 8 + 1;
    out.reserve(2 + (2 * count + 1) * width + size);
    out.extend((u16::from(kind) | (width as u16 - 1) << 3 | (depth as u16) << 5).to_le_bytes());
    let ends = parts.clone().scan(0, |end, part| {
        *end += part.len();
        Some(*end)
    });
    for number in [count].into_iter().chain(ends) {
        out.extend_from_slice(&number.to_le_bytes()[..width]);
    }
    parts.for_each(|part| out.extend_from_slice(part));
    Ok(())
}

pub(super) fn too_large() -> Error {
    Error::new(
        "54000",
        format!("total size of jsonb elements exceeds the maximum of {MAX_SIZE} bytes"),
    )
}

impl<'a> Node<'a> {
    pub(super) const NULL: Node<'static> = Node(&[NULL]);

    /// What one of the `write` functions appended to `bytes`.
    pub(super) fn within(bytes: &'a [u8], place: Range<usize>) -> Node<'a> {
        Node(&bytes[place])
    }

    pub(super) fn bytes(self) -> &'a [u8] {
        self.0
    }

    /// Orders values of different kinds, and `false` before `true`.
    pub(super) fn rank(self) -> u8 {
        self.0.first().map_or(NULL, |first| first & 7)
    }

    pub(super) fn is_array(self) -> bool {
        self.rank() == ARRAY
    }

    pub(super) fn is_object(self) -> bool {
        self.rank() == OBJECT
    }

    pub(super) fn is_scalar(self) -> bool {
        !self.is_array() && !self.is_object()
    }

    pub(super) fn view(self) -> View<'a> {
        match self.rank() {
            STRING => View::String(str::from_utf8(&self.0[1..]).unwrap_or_default()),
            NUMBER => Numeric::load(&self.0[1..]).map_or(View::Null, View::Number),
            FALSE | TRUE => View::Bool(self.rank() == TRUE),
            ARRAY => View::Array,
            OBJECT => View::Object,
            _ => View::Null,
        }
    }

    fn depth(self) -> usize {
        match self.0 {
            [low, high, ..] if !self.is_scalar() => {
                usize::from(u16::from_le_bytes([*low, *high]) >> 5)
            }
            _ => 0,
        }
    }

    fn width(self) -> usize {
        self.0.first().map_or(1, |first| usize::from(first >> 3 & 3) + 1)
    }

    /// A number of a container's header: the count, and then the ends.
    #[inline]
    fn header(self, index: usize) -> usize {
        let start = 2 + index * self.width();
        let bytes = self.0.get(start..start + self.width()).unwrap_or_default();
        bytes.iter().rev().fold(0, |number, byte| number << 8 | usize::from(*byte))
    }

    /// The elements or members of a container, and zero for a scalar.
    pub(super) fn len(self) -> usize {
        if self.is_scalar() { 0 } else { self.header(0).min(self.0.len()) }
    }

    #[inline]
    fn part(self, index: usize) -> &'a [u8] {
        let parts = self.len() * if self.is_object() { 2 } else { 1 };
        let data = self.0.get(2 + (parts + 1) * self.width()..).unwrap_or_default();
        let start = if index == 0 { 0 } else { self.header(index) };
        data.get(start..self.header(index + 1)).unwrap_or_default()
    }

    /// An element, or a member's value.
    pub(super) fn child(self, index: usize) -> Node<'a> {
        let child = Node(self.part(index + if self.is_object() { self.len() } else { 0 }));
        if child.0.is_empty() || child.depth() >= self.depth() { Node::NULL } else { child }
    }

    /// The elements, or the members' values.
    pub(super) fn children(self) -> impl Iterator<Item = Node<'a>> + Clone {
        (0..self.len()).map(move |index| self.child(index))
    }

    /// None unless it is an object.
    pub(super) fn members(self) -> impl Iterator<Item = (&'a str, Node<'a>)> {
        let key = move |index| str::from_utf8(self.part(index)).unwrap_or_default();
        (0..if self.is_object() { self.len() } else { 0 })
            .map(move |index| (key(index), self.child(index)))
    }

    pub(super) fn member(self, key: &str) -> Option<Node<'a>> {
        let mut range = 0..if self.is_object() { self.len() } else { 0 };
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            let found = self.part(middle);
            match (found.len(), found).cmp(&(key.len(), key.as_bytes())) {
                std::cmp::Ordering::Equal => return Some(self.child(middle)),
                std::cmp::Ordering::Less => range.start = middle + 1,
                std::cmp::Ordering::Greater => range.end = middle,
            }
        }
        None
    }
}
