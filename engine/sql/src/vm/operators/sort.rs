//! ORDER BY, and top-N when a limit is known.

use std::sync::Arc;

use super::{Blueprint, Env, Key, Operator, internal};
use crate::error::Result;
use crate::vm::Reg;
use crate::vm::memory::Sorter;

#[derive(Debug)]
pub(crate) struct Sort {
    pub(crate) key: Key,
    pub(crate) carried: Vec<Reg>,
    /// How many rows are wanted, or NULL for all.
    pub(crate) keep: Option<Reg>,
}

struct Sorting {
    plan: Arc<Sort>,
    sorter: Option<Sorter>,
    finished: bool,
    bytes: Vec<u8>,
}

impl Blueprint for Sort {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        Box::new(Sorting { plan: self, sorter: None, finished: false, bytes: Vec::new() })
    }
}

impl Operator for Sorting {
    fn open(&mut self, env: &mut Env) -> Result<()> {
        let keep = self.plan.keep.and_then(|keep| env.regs[keep.at()].as_int().ok());
        let keep = keep.and_then(|keep| usize::try_from(keep).ok()).unwrap_or(usize::MAX);
        (self.sorter, self.finished) = (Some(Sorter::keeping(env.budget(), keep)), false);
        Ok(())
    }

    fn push(&mut self, env: &mut Env) -> Result<bool> {
        let sorter = self.sorter.as_mut().ok_or_else(internal)?;
        self.plan.key.encode(env.regs, &mut self.bytes)?;
        if sorter.wants(&self.bytes) {
            let length = self.bytes.len();
            env.save(&self.plan.carried, &mut self.bytes);
            sorter.push(&self.bytes[..length], &self.bytes[length..])?;
        }
        Ok(true)
    }

    fn next(&mut self, env: &mut Env) -> Result<bool> {
        let Some(sorter) = &mut self.sorter else { return Ok(false) };
        match std::mem::replace(&mut self.finished, true) {
            true => sorter.advance()?,
            false => sorter.finish(&mut || env.tick())?,
        }
        match sorter.current() {
            Some((_, row)) => env.restore(&self.plan.carried, row)?,
            None => self.sorter = None,
        }
        Ok(self.sorter.is_some())
    }
}
