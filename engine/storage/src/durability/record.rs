//! The body of a log record: the writes of one transaction, by key, as a list of operations.

use super::reader::{KIND_BTREE, Reader, write_key};
use crate::limits::MAX_VALUE_LEN;
use crate::mvcc::{Base, CounterChange, Entry, Tree, TreeWrites, Writes};

// The first four name the tree that the puts and deletes after them apply to.
const USE_TREE: u8 = 1;
const CREATE_TREE: u8 = 2;
const CLEAR_TREE: u8 = 3;
const DROP_TREE: u8 = 4;
const PUT: u8 = 5;
const DELETE: u8 = 6;
const SET_COUNTER: u8 = 7;
const REMOVE_COUNTER: u8 = 8;

/// About how long the record would be, or `None` if the writes include pages and so cannot be logged.
pub(crate) fn size(writes: &Writes) -> Option<usize> {
    writes
        .loads()
        .next()
        .is_none()
        .then(|| writes.trees.values().map(|tree| 9 + tree.rows.size(7)).sum())
}

pub(crate) fn encode(out: &mut Vec<u8>, writes: &Writes, counters: &[CounterChange]) {
    for (tree, writes) in writes.changed_trees() {
        out.push(match (&writes.created, &writes.base) {
            (Some(_), _) => CREATE_TREE,
            (None, Base::Committed) => USE_TREE,
            (None, Base::Dropped) => DROP_TREE,
            (None, Base::Empty | Base::Loaded(_)) => CLEAR_TREE,
        });
        out.extend_from_slice(&tree.0.to_le_bytes());
        if let Some(name) = &writes.created {
            out.push(KIND_BTREE);
            write_key(out, name.as_bytes());
        }
        for (key, value) in writes.rows.iter() {
            out.push(if value.is_some() { PUT } else { DELETE });
            write_key(out, key);
            if let Some(value) = value {
                out.extend_from_slice(&(value.len() as u32).to_le_bytes());
                out.extend_from_slice(value);
            }
        }
    }
    for &(id, value) in counters {
        out.push(if value.is_some() { SET_COUNTER } else { REMOVE_COUNTER });
        out.extend(id.to_le_bytes());
        out.extend(value.into_iter().flat_map(i64::to_le_bytes));
    }
}

/// `None` if the bytes are malformed.
pub(crate) fn decode(bytes: &[u8]) -> Option<(Writes, Vec<CounterChange>)> {
    let mut fields = Reader(bytes);
    let mut trees: Vec<(Tree, TreeWrites)> = Vec::new();
    let mut counters = Vec::new();
    while let Some(operation) = fields.u8() {
        match operation {
            USE_TREE | CREATE_TREE | CLEAR_TREE | DROP_TREE => {
                let tree = Tree(fields.serial()?);
                let mut writes = TreeWrites::default();
                if operation == CREATE_TREE {
                    fields.u8().filter(|&kind| kind == KIND_BTREE)?;
                    writes.created = Some(fields.name()?.into());
                }
                writes.base = match operation {
                    USE_TREE => Base::Committed,
                    DROP_TREE => Base::Dropped,
                    _ => Base::Empty,
                };
                trees.last().is_none_or(|last| last.0 < tree).then_some(())?;
                trees.push((tree, writes));
            }
            PUT => {
                let (key, len) = (fields.key()?, fields.u32()? as usize);
                let value = fields.bytes(len).filter(|_| len <= MAX_VALUE_LEN)?;
                trees.last_mut()?.1.rows.insert(Entry::new(key, Some(value)));
            }
            DELETE => _ = trees.last_mut()?.1.rows.insert(Entry::new(fields.key()?, None)),
            SET_COUNTER => counters.push((fields.u64()?, Some(fields.u64()? as i64))),
            REMOVE_COUNTER => counters.push((fields.u64()?, None)),
            _ => return None,
        }
    }
    Some((Writes { trees: trees.into_iter().collect() }, counters))
}
