//! Rows that are kept to be read again: a shared query's, or a recursion's working table.

use std::sync::Arc;

use super::{Blueprint, Env, Operator, internal};
use crate::error::Result;
use crate::vm::memory::{Spool, SpoolReader};
use crate::vm::{Reg, Request};

/// Any number of readers use [`Request::Rewind`] and [`Request::Read`].
#[derive(Debug)]
pub(crate) struct Store {
    pub(crate) row: Vec<Reg>,
    /// Readers see no new row until [`Request::Turn`], which drops the old rows and says whether
    /// there are new ones.
    pub(crate) in_rounds: bool,
}

struct Storing {
    plan: Arc<Store>,
    incoming: Option<Spool>,
    last_round: Option<Spool>,
    readers: Vec<(usize, SpoolReader)>,
}

impl Blueprint for Store {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        Box::new(Storing { plan: self, incoming: None, last_round: None, readers: Vec::new() })
    }
}

impl Operator for Storing {
    fn open(&mut self, env: &mut Env) -> Result<()> {
        let budget = env.budget().share(if self.plan.in_rounds { 2 } else { 1 });
        self.incoming = Some(Spool::new(budget, self.plan.row.len()));
        Ok(())
    }

    fn push(&mut self, env: &mut Env) -> Result<bool> {
        let row = self.plan.row.iter().map(|reg| env.regs[reg.at()].clone());
        self.incoming.as_mut().ok_or_else(internal)?.push(row, env.codec)?;
        Ok(true)
    }

    fn ask(&mut self, request: &Request, env: &mut Env) -> Result<bool> {
        match request {
            Request::Turn => {
                self.last_round = self.incoming.take();
                self.open(env)?;
                return Ok(self.last_round.as_ref().is_some_and(|rows| rows.len() > 0));
            }
            Request::Rewind(reader) => {
                self.readers.resize_with(self.readers.len().max(reader + 1), Default::default);
                self.readers[*reader] = Default::default();
            }
            Request::Read(reader, columns) => {
                let rows = if self.plan.in_rounds { &self.last_round } else { &self.incoming };
                let (position, page) = &mut self.readers[*reader];
                let Some(rows) = rows.as_ref().filter(|rows| *position < rows.len()) else {
                    return Ok(false);
                };
                let row = rows.row(*position, page, env.codec)?;
                columns.iter().for_each(|(at, reg)| env.regs[reg.at()] = row[*at].clone());
                *position += 1;
            }
            _ => return Err(internal()),
        }
        Ok(true)
    }
}
