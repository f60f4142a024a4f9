//! The hash join. With no key it is a nested loop over rows that it has kept.
//!
//! The build side is pushed. Then, for each row of the probe side, [`Request::Seek`] finds the rows
//! with its key and `Next` gives them. When the build side outgrows the budget, the join becomes a
//! merge of two external sorts, which no skew in the keys can hurt: `Seek` then sets its row aside
//! and says no, and after the last one [`Request::Replay`] brings each back, as if it were sought.
//!
//! For right and full joins, [`Request::Mark`] notes the current build row, and
//! [`Request::Unmatched`] gives those that were never marked.

use std::sync::Arc;

use rowproof_values::Value;
use rowproof_values::spill::Codec;

use super::{Blueprint, Env, Key, Operator, internal};
use crate::error::Result;
use crate::vm::memory::{Budget, KeyTable, Sorter, Spool, SpoolReader, peak};
use crate::vm::{Reg, Request};

#[derive(Debug)]
pub(crate) struct HashJoin {
    pub(crate) build_key: Key,
    pub(crate) build_row: Vec<Reg>,
    pub(crate) probe_key: Key,
    pub(crate) probe_row: Vec<Reg>,
    pub(crate) keeps_unmatched: bool,
}

const END: usize = usize::MAX;

struct Table {
    budget: Budget,
    keys: KeyTable,
    /// For each key, its first and its last row.
    chains: Vec<(usize, usize)>,
    /// For each row, the next with the same key.
    links: Vec<usize>,
    values: Vec<Value>,
    heap: usize,
}

struct Merging {
    budget: Budget,
    /// Each payload starts with the row's number.
    build: Sorter,
    probe: Sorter,
    started: bool,
    /// The build rows of one key, each followed by its number.
    group: Spool,
    group_key: Option<Vec<u8>>,
    /// Every build row, if the unmatched ones are wanted.
    all: Spool,
    reader: SpoolReader,
}

enum Side {
    Closed,
    Memory(Table),
    Disk(Box<Merging>),
}

struct Joining {
    plan: Arc<HashJoin>,
    side: Side,
    rows: usize,
    /// The next match, as a row of the table or of the group.
    next: usize,
    current: usize,
    marks: Vec<u64>,
    /// How many rows have been looked at for being unmatched.
    swept: usize,
    key: Vec<u8>,
}

impl Blueprint for HashJoin {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        let (side, marks, key) = (Side::Closed, Vec::new(), Vec::new());
        Box::new(Joining { plan: self, side, rows: 0, next: END, current: 0, marks, swept: 0, key })
    }
}

fn load(regs: &mut [Value], to: &[Reg], row: &[Value]) {
    to.iter().zip(row).for_each(|(reg, value)| regs[reg.at()] = value.clone());
}

impl Table {
    /// Says whether there is room for another.
    fn add(&mut self, key: &[u8], row: &[Reg], regs: &[Value]) -> Result<bool> {
        let number = self.links.len();
        match self.keys.find(key) {
            Some(known) => {
                let last = std::mem::replace(&mut self.chains[known].1, number);
                self.links[last] = number;
            }
            None => {
                self.keys.add(key)?;
                self.chains.push((number, number));
            }
        }
        self.links.push(END);
        let row = row.iter().map(|reg| &regs[reg.at()]);
        let width = row.len();
        self.values.extend(row.inspect(|value| self.heap += value.heap_size()).cloned());
        let vectors = peak(&self.chains, 1) + peak(&self.links, 1) + peak(&self.values, width);
        Ok(self.keys.memory() + vectors + self.heap < self.budget.bytes / 8 * 5)
    }

    fn spilled(&self, plan: &HashJoin, env: &mut Env) -> Result<Merging> {
        let (budget, width) = (self.budget.clone(), plan.build_row.len());
        let mut merging = Merging {
            build: Sorter::new(budget.share(4)),
            probe: Sorter::new(budget.share(3)),
            started: false,
            group: Spool::new(budget.share(8), width + 1),
            group_key: None,
            all: Spool::new(budget.share(16), width),
            reader: SpoolReader::default(),
            budget,
        };
        let row = |number: usize| self.values[number * width..][..width].iter();
        for (key, (mut number, _)) in self.chains.iter().copied().enumerate() {
            while number != END {
                merging.add(self.keys.key(key), number, row(number), env.codec)?;
                number = self.links[number];
            }
        }
        for number in (0..self.links.len()).filter(|_| plan.keeps_unmatched) {
            merging.all.push(row(number).cloned(), env.codec)?;
        }
        Ok(merging)
    }
}

impl Merging {
    fn add<'a>(
        &mut self,
        key: &[u8],
        number: usize,
        row: impl Iterator<Item = &'a Value>,
        codec: &mut Codec,
    ) -> Result<()> {
        let mut payload = Vec::new();
        codec.encode(&Value::Int(number as i64), &mut payload);
        row.for_each(|value| codec.encode(value, &mut payload));
        self.build.push(key, &payload)
    }

    /// Restores the next probe row, and gathers the build rows of its key.
    fn replay(&mut self, plan: &HashJoin, env: &mut Env) -> Result<bool> {
        if std::mem::replace(&mut self.started, true) {
            self.probe.advance()?;
        } else {
            self.build.finish(&mut || env.tick())?;
            self.probe.finish(&mut || env.tick())?;
        }
        let Some((key, row)) = self.probe.current() else { return Ok(false) };
        env.restore(&plan.probe_row, row)?;
        if self.group_key.as_deref() == Some(key) {
            return Ok(true);
        }
        self.group = Spool::new(self.budget.share(8), plan.build_row.len() + 1);
        (self.group_key, self.reader) = (Some(key.to_vec()), SpoolReader::default());
        let mut values = Vec::new();
        while let Some((other, mut row)) = self.build.current().filter(|(other, _)| *other <= key) {
            env.tick()?;
            if other == key {
                while !row.is_empty() {
                    values.push(env.codec.decode(&mut row)?);
                }
                values.rotate_left(1);
                self.group.push(values.drain(..), env.codec)?;
            }
            self.build.advance()?;
        }
        Ok(true)
    }
}

impl Joining {
    fn seek(&mut self, env: &mut Env) -> Result<bool> {
        self.next = END;
        if self.plan.probe_key.has_null(env.regs) {
            return Ok(true);
        }
        self.plan.probe_key.encode(env.regs, &mut self.key)?;
        match &mut self.side {
            Side::Memory(table) => {
                self.next = table.keys.find(&self.key).map_or(END, |key| table.chains[key].0);
                Ok(true)
            }
            Side::Disk(merging) => {
                let length = self.key.len();
                env.save(&self.plan.probe_row, &mut self.key);
                merging.probe.push(&self.key[..length], &self.key[length..]).map(|()| false)
            }
            Side::Closed => Err(internal()),
        }
    }

    fn unmatched(&mut self, env: &mut Env) -> Result<bool> {
        let marked =
            |row: &usize| self.marks.get(row / 64).is_some_and(|w| w >> (row % 64) & 1 == 1);
        let Some(number) = (self.swept..self.rows).find(|row| !marked(row)) else {
            return Ok(false);
        };
        let width = self.plan.build_row.len();
        let row = match &mut self.side {
            Side::Memory(table) => &table.values[number * width..][..width],
            Side::Disk(merging) => {
                if self.swept == 0 {
                    merging.reader = SpoolReader::default();
                }
                merging.all.row(number, &mut merging.reader, env.codec)?
            }
            Side::Closed => return Err(internal()),
        };
        load(env.regs, &self.plan.build_row, row);
        (self.swept, self.next) = (number + 1, END);
        Ok(true)
    }
}

impl Operator for Joining {
    fn open(&mut self, env: &mut Env) -> Result<()> {
        let budget = env.budget();
        let (keys, chains, links) = (KeyTable::new(&budget), Vec::new(), Vec::new());
        self.side =
            Side::Memory(Table { budget, keys, chains, links, values: Vec::new(), heap: 0 });
        (self.rows, self.swept, self.marks) = (0, 0, Vec::new());
        Ok(())
    }

    fn push(&mut self, env: &mut Env) -> Result<bool> {
        let plan = &*self.plan;
        if !plan.keeps_unmatched && plan.build_key.has_null(env.regs) {
            return Ok(true);
        }
        plan.build_key.encode(env.regs, &mut self.key)?;
        match &mut self.side {
            Side::Memory(table) => {
                if !table.add(&self.key, &plan.build_row, env.regs)? {
                    self.side = Side::Disk(Box::new(table.spilled(plan, env)?));
                }
            }
            Side::Disk(merging) => {
                let row = || plan.build_row.iter().map(|reg| &env.regs[reg.at()]);
                merging.add(&self.key, self.rows, row(), env.codec)?;
                if plan.keeps_unmatched {
                    merging.all.push(row().cloned(), env.codec)?;
                }
            }
            Side::Closed => return Err(internal()),
        }
        self.rows += 1;
        Ok(true)
    }

    fn next(&mut self, env: &mut Env) -> Result<bool> {
        let width = self.plan.build_row.len();
        let row = match &mut self.side {
            Side::Memory(table) if self.next != END => {
                (self.current, self.next) = (self.next, table.links[self.next]);
                &table.values[self.current * width..][..width]
            }
            Side::Disk(merging) if self.next < merging.group.len() => {
                let row = merging.group.row(self.next, &mut merging.reader, env.codec)?;
                (self.current, self.next) = (row[width].as_int()? as usize, self.next + 1);
                row
            }
            _ => return Ok(false),
        };
        load(env.regs, &self.plan.build_row, row);
        Ok(true)
    }

    fn ask(&mut self, request: &Request, env: &mut Env) -> Result<bool> {
        match (request, &mut self.side) {
            (Request::Seek, _) => self.seek(env),
            // Whether the build side of an earlier run is still at hand.
            (Request::Reuse, side) => {
                (self.swept, self.marks) = (0, Vec::new());
                Ok(matches!(side, Side::Memory(_)))
            }
            (Request::Mark, _) => {
                self.marks.resize(self.rows.div_ceil(64), 0);
                self.marks[self.current / 64] |= 1 << (self.current % 64);
                Ok(true)
            }
            (Request::Replay, Side::Disk(merging)) => {
                self.next = 0;
                merging.replay(&self.plan, env)
            }
            (Request::Replay, _) => Ok(false),
            (Request::Unmatched, _) => self.unmatched(env),
            _ => Err(internal()),
        }
    }
}
