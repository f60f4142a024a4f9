//! What the store should hold, as plain maps.

use std::collections::BTreeMap;
use std::ops::{Bound, RangeBounds};
use std::rc::Rc;

use fastrand::Rng;

use crate::{Error, Snapshot};

pub(super) type Bytes = Rc<[u8]>;
pub(super) type Rows = BTreeMap<Bytes, Bytes>;
pub(super) type Trees = BTreeMap<String, Rc<Rows>>;

/// Why a random test stopped.
#[derive(Debug)]
pub(super) enum Stop {
    Store(Error),
    /// The store disagrees with the model.
    Wrong(String),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Store(error)
    }
}

pub(super) fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Stop::Wrong(otherwise())) }
}

#[derive(Clone)]
pub(super) enum Edit {
    Row(String, Bytes, Option<Bytes>),
    Tree(String, Option<Rc<Rows>>),
}

impl Edit {
    pub(super) fn apply(&self, trees: &mut Trees) {
        match self.clone() {
            Self::Row(name, key, Some(value)) => {
                _ = Rc::make_mut(trees.get_mut(&name).unwrap()).insert(key, value)
            }
            Self::Row(name, key, None) => {
                _ = Rc::make_mut(trees.get_mut(&name).unwrap()).remove(&key)
            }
            Self::Tree(name, Some(rows)) => _ = trees.insert(name, rows),
            Self::Tree(name, None) => _ = trees.remove(&name),
        }
    }
}

pub(super) fn read_all(snapshot: &Snapshot) -> Result<Trees, Error> {
    let mut trees = Trees::new();
    for (name, tree) in snapshot.trees() {
        let (mut cursor, mut rows) = (snapshot.cursor(tree)?, Rows::new());
        while cursor.move_next()? {
            rows.insert(cursor.key().into(), cursor.value()?.into());
        }
        trees.insert(name, Rc::new(rows));
    }
    Ok(trees)
}

pub(super) fn random_bound(rng: &mut Rng, key: Bytes) -> Bound<Bytes> {
    match rng.u8(..3) {
        0 => Bound::Included(key),
        1 => Bound::Excluded(key),
        _ => Bound::Unbounded,
    }
}

pub(super) fn borrowed(bound: &Bound<Bytes>) -> Bound<&[u8]> {
    bound.as_ref().map(|key| &**key)
}

/// Moves a cursor at random over a random range, and compares each step with `rows`.
pub(super) fn compare_walk(
    rng: &mut Rng,
    mut cursor: crate::Cursor,
    rows: &Rows,
    random_key: impl Fn(&mut Rng) -> Bytes,
) -> Result<(), Stop> {
    let [low, high] = [(); 2].map(|()| {
        let key = random_key(rng);
        random_bound(rng, key)
    });
    cursor.set_range(borrowed(&low), borrowed(&high));
    let range = (low, high);
    let inside: Vec<(&Bytes, &Bytes)> =
        rows.iter().filter(|(key, _)| range.contains(*key)).collect();
    let len = inside.len() as isize;
    // An index into `inside`, or one off either end.
    let mut at: Option<isize> = None;
    for _ in 0..6 {
        let (action, key) = (rng.u8(..4), random_key(rng));
        for _ in 0..if action < 2 { 1 } else { rng.usize(1..40) } {
            let (found, expected) = match action {
                0 => (cursor.seek(&key)?, inside.partition_point(|row| *row.0 < key) as isize),
                1 => (
                    cursor.seek_back(&key)?,
                    inside.partition_point(|row| *row.0 <= key) as isize - 1,
                ),
                2 => (cursor.move_next()?, at.map_or(0, |at| (at + 1).min(len))),
                _ => (cursor.move_prev()?, at.map_or(len - 1, |at| (at - 1).max(-1))),
            };
            at = Some(expected);
            let row = if found { Some((cursor.key(), cursor.value()?)) } else { None };
            let wanted = usize::try_from(expected)
                .ok()
                .and_then(|at| inside.get(at))
                .map(|row| (&**row.0, &**row.1));
            require(row == wanted, || {
                format!("cursor action {action} did not reach row {expected} of {len}")
            })?;
        }
    }
    Ok(())
}
