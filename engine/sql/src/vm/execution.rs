//! A program, and one run of it.

use std::sync::Arc;

use rowproof_storage::{Snapshot, Tree};
use rowproof_values::Value;
use rowproof_values::spill::Codec;

use super::interpreter::{self, Operators};
use super::operators::{Blueprint, Env};
use super::routine::Nesting;
use super::{Instruction, Reg, Regs};
use crate::access::Context;
use crate::error::Result;

#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The last instruction halts.
    pub(crate) code: Vec<Instruction>,
    /// What each register starts as.
    pub(crate) registers: Vec<Value>,
    /// Where each parameter that it reads is put.
    pub(crate) params: Vec<(usize, Reg)>,
    pub(crate) operators: Vec<Arc<dyn Blueprint>>,
    /// It may write or lock something, so it must not be left half run.
    pub(crate) writes: bool,
    /// It holds an INSERT, UPDATE, DELETE or MERGE.
    pub(crate) changes_rows: bool,
    /// How many rows the tables had that it was planned for.
    pub(crate) sizes: Vec<(Tree, u64)>,
}

/// It borrows nothing, and can stop after any row.
pub(crate) struct Execution {
    program: Arc<Program>,
    registers: Vec<Value>,
    operators: Operators,
    codec: Codec,
    resume: usize,
    row: Regs,
    affected: u64,
    nesting: Nesting,
}

impl Program {
    /// Whether a table has grown or shrunk so much that another plan may be better.
    pub(crate) fn is_stale(&self, snapshot: &Snapshot) -> bool {
        self.sizes.iter().any(|(tree, then)| {
            let now = snapshot.row_estimate(*tree).unwrap_or(*then);
            now.max(*then) / 4 > now.min(*then).max(16)
        })
    }
}

impl Execution {
    pub(crate) fn new(program: Arc<Program>, params: &[Value]) -> Execution {
        let mut registers = program.registers.clone();
        for (position, reg) in &program.params {
            registers[reg.at()] = params.get(*position).cloned().unwrap_or_default();
        }
        let operators = program.operators.iter().map(|_| None).collect();
        let (codec, row, nesting) = Default::default();
        Execution { program, registers, operators, codec, resume: 0, row, affected: 0, nesting }
    }

    /// Runs until there is a row, or to the end.
    pub(crate) fn next(&mut self, cx: &mut Context) -> Result<bool> {
        let mut nesting = std::mem::take(&mut self.nesting);
        let found = self.next_in(cx, cx.snapshot, &mut nesting);
        self.nesting = nesting;
        found
    }

    pub(super) fn next_in(
        &mut self,
        cx: &mut Context,
        snapshot: &Snapshot,
        nesting: &mut Nesting,
    ) -> Result<bool> {
        let (regs, codec, affected) =
            (&mut self.registers[..], &mut self.codec, &mut self.affected);
        let mut env = Env { regs, codec, cx, snapshot, nesting, affected };
        let row = interpreter::run(&self.program, &mut self.resume, &mut self.operators, &mut env)?;
        if row.is_none() {
            self.operators.clear();
        }
        self.row = row.unwrap_or_default();
        Ok(row.is_some())
    }

    pub(crate) fn row(&self) -> &[Value] {
        self.row.of(&self.registers)
    }

    /// How many rows the statement itself has inserted, changed or deleted so far.
    pub(crate) fn affected(&self) -> u64 {
        self.affected
    }
}
