//! Random work for a transaction, checked against the model as it goes.

use std::rc::Rc;

use fastrand::Rng;

use super::model::{Bytes, Edit, Rows, Stop, Trees, compare_walk, require};
use crate::{Error, MAX_KEY_LEN, Transaction};

/// The kind of data in one run.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) keys: u32,
    /// Keys share this long a prefix. Long ones make high trees out of few rows.
    pub(super) padding: usize,
    pub(super) max_batch: u32,
}

impl Shape {
    pub(super) fn random(rng: &mut Rng, keys: u32) -> Self {
        let padding = [0, 0, 20, 900, MAX_KEY_LEN - 4][rng.usize(..5)];
        Self { keys: if padding > 20 { keys / 4 } else { keys }, padding, max_batch: keys / 8 }
    }

    pub(super) fn key(&self, number: u32) -> Bytes {
        if number == 0 {
            return Rc::new([]);
        }
        // Some short keys among the long ones, so that cells differ in size.
        let padding = if number % 7 == 3 { self.padding / 9 } else { self.padding };
        [&vec![0xff; padding][..], &number.to_be_bytes()].concat().into()
    }

    pub(super) fn random_key(&self, rng: &mut Rng) -> Bytes {
        self.key(rng.u32(..self.keys))
    }

    pub(super) fn random_value(&self, rng: &mut Rng) -> Bytes {
        let len = match rng.u8(..60) {
            0 => rng.usize(8100..20_000),
            1 => rng.usize(4060..4080).saturating_sub(self.padding),
            2..6 => rng.usize(..1500),
            _ => rng.usize(..120),
        };
        let mut value = rng.u64(..).to_le_bytes().repeat(len / 8 + 1);
        value.truncate(len);
        value.into()
    }
}

/// One transaction and its picture of the database.
pub(super) struct Work<'a> {
    rng: &'a mut Rng,
    shape: Shape,
    txn: &'a mut Transaction,
    trees: Trees,
    edits: Vec<Edit>,
    /// Which it is, of how many concurrent transactions. Each has its own keys.
    lane: (u32, u32),
}

impl<'a> Work<'a> {
    pub(super) fn new(
        rng: &'a mut Rng,
        shape: Shape,
        txn: &'a mut Transaction,
        trees: Trees,
    ) -> Self {
        Self { rng, shape, txn, trees, edits: Vec::new(), lane: (0, 1) }
    }

    pub(super) fn in_lane(self, lane: u32, lanes: u32) -> Self {
        Self { lane: (lane, lanes), ..self }
    }

    /// Ends with a put, so that the commit has something to do. With several lanes there must be a tree.
    pub(super) fn run(mut self) -> Result<Vec<Edit>, Stop> {
        let mut savepoints = Vec::new();
        for _ in 0..self.rng.u8(..6) {
            match self.rng.u8(..20) {
                0..3 => {
                    savepoints.push((self.txn.savepoint(), self.trees.clone(), self.edits.len()))
                }
                3..6 if !savepoints.is_empty() => {
                    savepoints.truncate(self.rng.usize(1..=savepoints.len()));
                    let (savepoint, trees, edits) = savepoints[savepoints.len() - 1].clone();
                    if self.rng.u8(..3) == 0 {
                        self.txn.release(savepoint)?;
                        savepoints.pop();
                    } else {
                        self.txn.rollback_to(savepoint)?;
                        self.trees = trees;
                        self.edits.truncate(edits);
                    }
                }
                6 if self.lane.1 == 1 => self.change_tree()?,
                7..10 => self.read_while_writing()?,
                10..13 => self.write_batch(self.shape.max_batch)?,
                _ => self.write_batch(3)?,
            }
        }
        let (name, number) = (self.pick_tree()?, self.rng.u32(..self.shape.keys));
        self.write(&name, number, 0)?;
        Ok(self.edits)
    }

    fn record(&mut self, edit: Edit) {
        edit.apply(&mut self.trees);
        self.edits.push(edit);
    }

    fn pick_tree(&mut self) -> Result<String, Stop> {
        if self.trees.is_empty() {
            self.txn.create_tree("a")?;
            self.record(Edit::Tree("a".into(), Some(Rc::default())));
        }
        Ok(self.rng.choice(self.trees.keys()).unwrap().clone())
    }

    fn write(&mut self, name: &str, number: u32, kind: u8) -> Result<(), Stop> {
        let tree =
            self.txn.tree(name).ok_or_else(|| Stop::Wrong(format!("tree {name} is missing")))?;
        let key = self.shape.key(number - number % self.lane.1 + self.lane.0);
        let value = self.shape.random_value(self.rng);
        match kind {
            0 => self.txn.put(tree, &key, &value)?,
            1 => {
                let inserted = self.txn.insert(tree, &key, &value)?;
                require(inserted != self.trees[name].contains_key(&key), || {
                    format!("insert gave {inserted}")
                })?;
                if !inserted {
                    return Ok(());
                }
            }
            _ => self.txn.delete(tree, &key)?,
        }
        self.record(Edit::Row(name.into(), key, (kind < 2).then_some(value)));
        Ok(())
    }

    /// Puts, inserts or deletes, of scattered keys or of a range.
    fn write_batch(&mut self, max: u32) -> Result<(), Stop> {
        let (name, kind, scattered) = (self.pick_tree()?, self.rng.u8(..3), self.rng.bool());
        let start = self.rng.u32(..self.shape.keys);
        let len = self.rng.u32(1..=max) * if kind == 2 && !scattered { 3 } else { 1 };
        for number in start..(start + len).min(self.shape.keys) {
            let number = if scattered { self.rng.u32(..self.shape.keys) } else { number };
            self.write(&name, number, kind)?;
        }
        Ok(())
    }

    /// A cursor must not see what is written after it was made.
    fn read_while_writing(&mut self) -> Result<(), Stop> {
        let (name, shape) = (self.pick_tree()?, self.shape);
        let (tree, rows) = (self.txn.tree(&name).unwrap(), self.trees[&name].clone());
        let key = shape.random_key(self.rng);
        let value = self.txn.get(tree, &key)?;
        require(value.as_deref() == rows.get(&key).map(|value| &**value), || {
            "get gave a wrong value".into()
        })?;
        let cursor = self.txn.cursor(tree)?;
        self.write_batch(3)?;
        compare_walk(self.rng, cursor, &rows, |rng| shape.random_key(rng))
    }

    fn change_tree(&mut self) -> Result<(), Stop> {
        let name = self.rng.char('a'..='c').to_string();
        let found = self.txn.tree(&name);
        require(found.is_some() == self.trees.contains_key(&name), || {
            format!("tree {name} is {found:?}")
        })?;
        let rows = match (found, self.rng.u8(..4)) {
            (None, _) => self.txn.create_tree(&name).map(|_| Some(Rows::new()))?,
            (Some(tree), 0) => self.txn.drop_tree(tree).map(|()| None)?,
            (Some(tree), 1) => self.txn.clear_tree(tree).map(|()| Some(Rows::new()))?,
            (Some(tree), _) => {
                let rows: Rows = (0..self.rng.u32(..self.shape.keys))
                    .map(|_| (self.shape.random_key(self.rng), self.shape.random_value(self.rng)))
                    .collect();
                self.txn.bulk_load::<Error>(tree, |load| {
                    rows.iter().try_for_each(|(key, value)| load.push(key, value))
                })?;
                Some(rows)
            }
        };
        self.record(Edit::Tree(name, rows.map(Rc::new)));
        Ok(())
    }
}
