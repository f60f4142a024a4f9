//! Changes or locks the row that is pushed. The table's constraints and indexes are kept below.

use std::fmt;
use std::sync::Arc;

use rowproof_analyzer::clauses::{LockMode, LockStrength, LockWait};
use rowproof_analyzer::ids::Slot;
use rowproof_values::Value;

use super::{Blueprint, Env, Operator, internal};
use crate::error::Result;
use crate::schema::Table;
use crate::vm::{Reg, Regs, Request};

/// `Push` says whether it did its deed. [`Request::Seek`] says whether the row is still untouched.
pub(crate) struct Writer {
    pub(crate) table: Arc<Table>,
    pub(crate) deed: Deed,
    /// The new row, by slot. Its generated columns are filled in.
    pub(crate) row: Regs,
    pub(crate) key: Reg,
    /// The statement may meet a row that it has already written.
    pub(crate) repeats: bool,
    pub(crate) counts: bool,
}

#[derive(Debug)]
pub(crate) enum Deed {
    Insert,
    /// If a row is in the way in these indexes, its key is put in `key` instead.
    InsertUnless(Vec<String>),
    /// Locks the row that was in the way, and reads these slots of it.
    Fetch(Vec<(Slot, Reg)>),
    /// With the slots that are assigned.
    Update(Vec<Slot>),
    Delete,
    Lock(LockMode),
}

impl Blueprint for Writer {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        Box::new(self)
    }
}

impl Operator for Arc<Writer> {
    fn open(&mut self, env: &mut Env) -> Result<()> {
        if self.repeats {
            env.cx.remember_writes();
        }
        env.cx.open(&self.table)
    }

    fn ask(&mut self, _: &Request, env: &mut Env) -> Result<bool> {
        Ok(!env.cx.has_written(&self.table, env.regs[self.key.at()].as_bytes()?))
    }

    fn push(&mut self, env: &mut Env) -> Result<bool> {
        let (table, key) = (&*self.table, env.regs[self.key.at()].clone());
        let row = &mut env.regs[self.row.first as usize..][..self.row.count as usize];
        let done = match &self.deed {
            Deed::Insert => env.cx.insert(table, row).map(|()| true)?,
            Deed::InsertUnless(arbiters) => {
                let obstacle = env.cx.insert_unless_conflict(table, row, arbiters)?;
                obstacle.map(|key| env.regs[self.key.at()] = key[..].into()).is_none()
            }
            Deed::Fetch(columns) => {
                let mode = LockMode { strength: LockStrength::NoKeyUpdate, wait: LockWait::Wait };
                env.cx.lock_row(table, key.as_bytes()?, mode)?;
                let mut row = env.cx.fetch(table, key.as_bytes()?)?.ok_or_else(internal)?;
                columns
                    .iter()
                    .for_each(|(slot, reg)| env.regs[reg.at()] = std::mem::take(&mut row[*slot]));
                return Ok(true);
            }
            Deed::Update(assigned) => env.cx.update(table, key.as_bytes()?, row, assigned)?,
            Deed::Delete => env.cx.delete(table, key.as_bytes()?)?,
            // An outer join has left this table without a row.
            Deed::Lock(_) if matches!(key, Value::Null) => return Ok(true),
            Deed::Lock(mode) => return env.cx.lock_row(table, key.as_bytes()?, *mode),
        };
        *env.affected += u64::from(done && self.counts);
        Ok(done)
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer")
            .field("table", &self.table.name)
            .field("deed", &self.deed)
            .field("row", &self.row)
            .field("key", &self.key)
            .finish()
    }
}
