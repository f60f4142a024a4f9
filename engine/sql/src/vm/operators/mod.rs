//! The parts of a program that keep state between instructions.
//!
//! A program holds a [`Blueprint`] for each, which names the registers that it reads and writes.
//! An execution makes an [`Operator`] from it when an instruction first needs one.

mod aggregate;
mod cursor;
mod group;
mod join;
mod lists;
mod seen;
mod sets;
mod sort;
mod store;
mod window;
mod writer;

use std::fmt::Debug;
use std::sync::Arc;

use rowproof_storage::Snapshot;
use rowproof_values::spill::Codec;
use rowproof_values::{Order, Type, Value, key};

pub(crate) use aggregate::{Aggregate, Method, Ranking};
pub(crate) use cursor::{Match, TableCursor};
pub(crate) use group::{Group, GroupCall, GroupingSet};
pub(crate) use join::HashJoin;
pub(crate) use lists::{Collect, Constants};
pub(crate) use seen::Seen;
pub(crate) use sets::{Producer, SetCall, Sets, Source};
pub(crate) use sort::Sort;
pub(crate) use store::Store;
pub(crate) use window::{Offset, Window, WindowCall, WindowFunction};
pub(crate) use writer::{Deed, Writer};

use super::memory::Budget;
use super::routine::Nesting;
use super::{Reg, Request};
use crate::access::Context;
use crate::error::{Error, Result};

pub(crate) trait Blueprint: Debug + Send + Sync {
    fn start(self: Arc<Self>) -> Box<dyn Operator>;
}

/// Each method is the instruction of its name. `false` makes the instruction jump.
pub(crate) trait Operator: Send {
    fn open(&mut self, env: &mut Env) -> Result<()>;

    fn push(&mut self, _: &mut Env) -> Result<bool> {
        Err(internal())
    }

    fn next(&mut self, _: &mut Env) -> Result<bool> {
        Err(internal())
    }

    fn ask(&mut self, _: &Request, _: &mut Env) -> Result<bool> {
        Err(internal())
    }
}

/// What an instruction can reach.
pub(crate) struct Env<'a, 'b> {
    pub(super) regs: &'a mut [Value],
    pub(super) codec: &'a mut Codec,
    pub(super) cx: &'a mut Context<'b>,
    /// What cursors read. In a volatile function it is newer than the context's.
    pub(super) snapshot: &'a Snapshot,
    pub(super) nesting: &'a mut Nesting,
    pub(super) affected: &'a mut u64,
}

/// Registers that make up a key, each with its type and direction.
#[derive(Clone, Default)]
pub(crate) struct Key(pub(crate) Vec<(Reg, Type, Order)>);

#[cold]
pub(super) fn internal() -> Error {
    Error::internal("a program misuses an operator")
}

impl Env<'_, '_> {
    /// Every loop calls this, so that a statement can be cancelled or run out of time anywhere.
    #[inline]
    pub(super) fn tick(&mut self) -> Result<()> {
        self.nesting.ticks = self.nesting.ticks.wrapping_add(1);
        if self.nesting.ticks.is_multiple_of(64) { self.cx.check_interrupt() } else { Ok(()) }
    }

    fn budget(&self) -> Budget {
        Budget { bytes: self.cx.work_mem(), directory: self.cx.temp_dir().into() }
    }

    fn save(&mut self, regs: &[Reg], out: &mut Vec<u8>) {
        regs.iter().for_each(|reg| self.codec.encode(&self.regs[reg.at()], out));
    }

    fn restore(&mut self, regs: &[Reg], mut bytes: &[u8]) -> Result<()> {
        for reg in regs {
            self.regs[reg.at()] = self.codec.decode(&mut bytes)?;
        }
        Ok(())
    }
}

impl Key {
    #[inline]
    fn append(&self, regs: &[Value], out: &mut Vec<u8>) -> Result<()> {
        for (reg, ty, order) in &self.0 {
            key::encode(&regs[reg.at()], ty, *order, out)?;
        }
        Ok(())
    }

    #[inline]
    fn encode(&self, regs: &[Value], out: &mut Vec<u8>) -> Result<()> {
        out.clear();
        self.append(regs, out)
    }

    fn has_null(&self, regs: &[Value]) -> bool {
        self.regs().any(|reg| regs[reg.at()].is_null())
    }

    pub(crate) fn regs(&self) -> impl Iterator<Item = Reg> {
        self.0.iter().map(|part| part.0)
    }
}

impl Debug for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.regs()).finish()
    }
}
