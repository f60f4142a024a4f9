//! GROUP BY, with any number of grouping sets.
//!
//! Groups live in a hash table until it has spent its budget. From then on, the rows of further
//! groups are sorted by their keys on disk, and are aggregated one group at a time after the table
//! has been given out. A call with DISTINCT, ORDER BY or WITHIN GROUP sorts its arguments by group
//! and order, and sees them only when its group is given out.

use std::sync::Arc;

use rowproof_values::{Value, key};

use super::aggregate::State;
use super::{Aggregate, Blueprint, Env, Key, Operator, internal};
use crate::error::Result;
use crate::vm::memory::{Budget, KeyTable, Sorter, peak};
use crate::vm::{Reg, Regs};

#[derive(Debug)]
pub(crate) struct Group {
    pub(crate) sets: Vec<GroupingSet>,
    /// What a group keeps of its first row: from the second register, for the first.
    pub(crate) kept: Vec<(Reg, Reg)>,
    pub(crate) calls: Vec<GroupCall>,
    /// Every register that it reads of a row.
    pub(crate) row: Vec<Reg>,
}

#[derive(Debug)]
pub(crate) struct GroupingSet {
    pub(crate) key: Key,
    /// The NULLs of the keys that it leaves out, and the results of `GROUPING`.
    pub(crate) constants: Vec<(Reg, Value)>,
}

#[derive(Debug)]
pub(crate) struct GroupCall {
    pub(crate) function: Arc<Aggregate>,
    pub(crate) args: Regs,
    pub(crate) direct: Regs,
    /// The call takes a row if this is true.
    pub(crate) filter: Option<Reg>,
    pub(crate) order: Option<Key>,
    /// Of the rows that agree on `order`, it takes one.
    pub(crate) distinct: bool,
    pub(crate) out: Reg,
}

/// Some of the groups.
struct Batch {
    keys: KeyTable,
    /// The grouping set of each.
    sets: Vec<usize>,
    kept: Vec<Value>,
    states: Vec<State>,
    heap: usize,
    /// By call.
    sorters: Vec<Option<Sorter>>,
    given: usize,
}

struct Grouping {
    plan: Arc<Group>,
    batch: Option<(Batch, Budget)>,
    overflow: Option<Sorter>,
    finished: bool,
    key: Vec<u8>,
    bytes: Vec<u8>,
}

impl Blueprint for Group {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        let (key, bytes) = Default::default();
        Box::new(Grouping { plan: self, batch: None, overflow: None, finished: false, key, bytes })
    }
}

impl Batch {
    fn new(plan: &Group, budget: &Budget) -> Batch {
        let ordered = plan.calls.iter().filter(|call| call.order.is_some()).count();
        let sorter = |_| Sorter::new(budget.share(4 * ordered));
        Batch {
            keys: KeyTable::new(budget),
            sets: Vec::new(),
            kept: Vec::new(),
            states: Vec::new(),
            heap: 0,
            sorters: plan.calls.iter().map(|call| call.order.as_ref().map(sorter)).collect(),
            given: 0,
        }
    }

    fn memory(&self, plan: &Group) -> usize {
        let vectors = peak(&self.kept, plan.kept.len()) + peak(&self.states, plan.calls.len());
        self.keys.memory() + peak(&self.sets, 1) + vectors + self.heap
    }

    fn add_group(&mut self, plan: &Group, set: usize, regs: &[Value]) -> usize {
        let kept = plan.kept.iter().map(|(_, from)| regs[from.at()].clone());
        self.kept.extend(kept.inspect(|value| self.heap += value.heap_size()));
        let states = plan.calls.iter().map(|call| call.function.start());
        self.states.extend(states.inspect(|state| self.heap += state.memory()));
        self.sets.push(set);
        self.sets.len() - 1
    }

    #[inline]
    fn add_row(
        &mut self,
        plan: &Group,
        group: usize,
        env: &mut Env,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        let states = &mut self.states[group * plan.calls.len()..];
        for ((call, state), sorter) in plan.calls.iter().zip(states).zip(&mut self.sorters) {
            if call.filter.is_some_and(|reg| !matches!(env.regs[reg.at()], Value::Bool(true))) {
                continue;
            }
            if let (Some(order), Some(sorter)) = (&call.order, sorter) {
                if !call.function.expects(state, call.args.of(env.regs)) {
                    continue;
                }
                bytes.clear();
                key::encode_int(group as i64, bytes);
                order.append(env.regs, bytes)?;
                let length = bytes.len();
                call.args.of(env.regs).iter().for_each(|arg| env.codec.encode(arg, bytes));
                sorter.push(&bytes[..length], &bytes[length..])?;
            } else {
                let before = state.memory();
                call.function.add(state, call.args.of(env.regs), env.cx.values())?;
                self.heap = (self.heap + state.memory()).saturating_sub(before);
            }
        }
        Ok(())
    }

    fn give(&mut self, plan: &Group, env: &mut Env) -> Result<()> {
        let group = self.given;
        self.given += 1;
        for ((to, _), value) in plan.kept.iter().zip(&mut self.kept[group * plan.kept.len()..]) {
            env.regs[to.at()] = std::mem::take(value);
        }
        for (to, value) in &plan.sets[self.sets[group]].constants {
            env.regs[to.at()] = value.clone();
        }
        let states = &mut self.states[group * plan.calls.len()..];
        for ((call, state), sorter) in plan.calls.iter().zip(states).zip(&mut self.sorters) {
            let mut state = std::mem::replace(state, State::Count(0));
            if let Some(sorter) = sorter {
                call.function.begin_sorted(&mut state, call.direct.of(env.regs));
                add_sorted(call, &mut state, sorter, group, env)?;
            }
            let direct = call.direct.of(env.regs);
            env.regs[call.out.at()] = call.function.finish(&mut state, direct, env.cx.values())?;
        }
        Ok(())
    }
}

fn add_sorted(
    call: &GroupCall,
    state: &mut State,
    sorter: &mut Sorter,
    group: usize,
    env: &mut Env,
) -> Result<()> {
    if group == 0 {
        sorter.finish(&mut || env.tick())?;
    }
    let (mut prefix, mut last, mut args) = (Vec::new(), Vec::new(), Vec::new());
    key::encode_int(group as i64, &mut prefix);
    while let Some((key, mut row)) = sorter.current().filter(|(key, _)| key.starts_with(&prefix)) {
        env.tick()?;
        if !call.distinct || key != last {
            args.clear();
            while !row.is_empty() {
                args.push(env.codec.decode(&mut row)?);
            }
            call.function.add(state, &args, env.cx.values())?;
            key.clone_into(&mut last);
        }
        sorter.advance()?;
    }
    Ok(())
}

impl Grouping {
    /// Makes a batch of the next group that did not fit, if there is one.
    fn refill(&mut self, env: &mut Env) -> Result<()> {
        let (plan, budget) = (&*self.plan, self.batch.take().ok_or_else(internal)?.1);
        let Some(rows) = &mut self.overflow else { return Ok(()) };
        let mut batch = Batch::new(plan, &budget);
        while let Some((key, mut row)) = rows.current() {
            if !batch.sets.is_empty() && key != self.key {
                break;
            }
            env.tick()?;
            let set = env.codec.decode(&mut row)?.as_int()? as usize;
            env.restore(&plan.row, row)?;
            if batch.sets.is_empty() {
                key.clone_into(&mut self.key);
                batch.add_group(plan, set, env.regs);
            }
            batch.add_row(plan, 0, env, &mut self.bytes)?;
            rows.advance()?;
        }
        self.batch = (!batch.sets.is_empty()).then_some((batch, budget));
        Ok(())
    }
}

impl Operator for Grouping {
    fn open(&mut self, env: &mut Env) -> Result<()> {
        let budget = env.budget();
        let mut batch = Batch::new(&self.plan, &budget);
        // A set with no keys has its one group even if no row comes.
        for (number, set) in self.plan.sets.iter().enumerate() {
            if set.key.0.is_empty() {
                batch.keys.add(&number.to_be_bytes())?;
                batch.add_group(&self.plan, number, env.regs);
            }
        }
        (self.batch, self.overflow, self.finished) = (Some((batch, budget)), None, false);
        Ok(())
    }

    fn push(&mut self, env: &mut Env) -> Result<bool> {
        let (plan, (batch, budget)) = (&*self.plan, self.batch.as_mut().ok_or_else(internal)?);
        for (number, set) in plan.sets.iter().enumerate() {
            self.key.clear();
            if plan.sets.len() > 1 {
                self.key.extend(number.to_be_bytes());
            } else if set.key.0.is_empty() {
                return batch.add_row(plan, 0, env, &mut self.bytes).map(|()| true);
            }
            set.key.append(env.regs, &mut self.key)?;
            let group = match batch.keys.find(&self.key) {
                Some(group) => group,
                None if self.overflow.is_none() && batch.memory(plan) < budget.bytes / 2 => {
                    batch.keys.add(&self.key)?;
                    batch.add_group(plan, number, env.regs)
                }
                None => {
                    self.bytes.clear();
                    env.codec.encode(&Value::Int(number as i64), &mut self.bytes);
                    env.save(&plan.row, &mut self.bytes);
                    let rows = self.overflow.get_or_insert_with(|| Sorter::new(budget.share(4)));
                    rows.push(&self.key, &self.bytes)?;
                    continue;
                }
            };
            batch.add_row(plan, group, env, &mut self.bytes)?;
        }
        Ok(true)
    }

    fn next(&mut self, env: &mut Env) -> Result<bool> {
        if !std::mem::replace(&mut self.finished, true)
            && let Some(rows) = &mut self.overflow
        {
            rows.finish(&mut || env.tick())?;
        }
        if self.batch.as_ref().is_some_and(|(batch, _)| batch.given == batch.sets.len()) {
            self.refill(env)?;
        }
        let Some((batch, _)) = &mut self.batch else {
            self.overflow = None;
            return Ok(false);
        };
        batch.give(&self.plan, env).map(|()| true)
    }
}
