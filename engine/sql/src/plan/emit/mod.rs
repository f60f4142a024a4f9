//! Writes the bytecode of an optimized tree.
//!
//! Every operator is emitted by one rule. Its code is entered at the top, and falls out at the
//! bottom with a row in its columns' registers. It is given a label to jump to when it has no more
//! rows, and gives back a label to jump to for its next row. So a pipeline becomes one loop, no
//! consumer's code is written twice, and a program can stop at any row.

mod blocking;
mod joins;
mod rows;
mod scalars;
mod shared;
mod subqueries;
mod writes;

use std::collections::HashMap;
use std::sync::Arc;

use rowproof_values::{Order, Value};

use super::tree::{Col, Query, Scalar, SortKey};
use crate::vm::operators::{Blueprint, Constants, Key};
use crate::vm::{Address, Instruction, OperatorId, Program, Reg, Regs, Request};

/// Until the program is finished, an address is the number of a label.
type Label = Address;

#[derive(Default)]
struct Emitter {
    program: Program,
    /// The address of each label.
    labels: Vec<u32>,
    columns: Vec<Option<Reg>>,
    params: HashMap<usize, Reg>,
    producers: Vec<Option<shared::Producer>>,
    /// The working table of each recursion, by its `round`.
    rounds: HashMap<Col, OperatorId>,
    /// How many readers each store has.
    readers: HashMap<u32, usize>,
    /// Whether the code at hand can run more than once, so that it pays to remember constants.
    looping: bool,
}

pub(super) fn emit(query: &Query) -> Program {
    let mut emitter = Emitter { columns: vec![None; query.names.len()], ..Emitter::default() };
    emitter.open_shared(&query.shared);
    let done = emitter.label();
    let next = emitter.rows(&query.root, done);
    if let Some(outputs) = &query.outputs {
        let row = emitter.list(outputs);
        emitter.add(Instruction::Yield(row));
    }
    emitter.add(Instruction::Jump(next));
    emitter.place(done);
    emitter.finish_shared(&query.shared);
    emitter.add(Instruction::Halt);
    let Emitter { mut program, labels, params, .. } = emitter;
    for target in program.code.iter_mut().filter_map(Instruction::target_mut) {
        target.0 = labels[target.0 as usize];
    }
    program.params = params.into_iter().collect();
    program.params.sort_unstable_by_key(|(position, _)| *position);
    program
}

impl Emitter {
    fn add(&mut self, instruction: Instruction) {
        self.program.code.push(instruction);
    }

    fn label(&mut self) -> Label {
        self.labels.push(u32::MAX);
        Address(self.labels.len() as u32 - 1)
    }

    fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.program.code.len() as u32;
    }

    /// A label for the next instruction.
    fn here(&mut self) -> Label {
        let label = self.label();
        self.place(label);
        label
    }

    /// Emits code that may jump to its own end.
    fn block(&mut self, code: impl FnOnce(&mut Self, Label)) {
        let end = self.label();
        code(self, end);
        self.place(end);
    }

    /// Emits code that the surrounding code jumps over.
    fn aside(&mut self, code: impl FnOnce(&mut Self)) {
        self.block(|this, end| {
            this.add(Instruction::Jump(end));
            code(this);
        });
    }

    fn constant(&mut self, value: impl Into<Value>) -> Reg {
        self.program.registers.push(value.into());
        Reg(self.program.registers.len() as u32 - 1)
    }

    /// No register is used for two things, so none is overwritten by surprise.
    fn fresh(&mut self) -> Reg {
        self.constant(Value::Null)
    }

    fn fresh_regs(&mut self, count: usize) -> Regs {
        let first = self.program.registers.len();
        self.program.registers.resize(first + count, Value::Null);
        Regs { first: first as u32, count: count as u32 }
    }

    fn set(&mut self, reg: Reg, value: impl Into<Value>) {
        let instruction = match value.into() {
            Value::Null => Instruction::Clear(reg),
            value => Instruction::Copy(reg, self.constant(value)),
        };
        self.add(instruction);
    }

    fn column(&mut self, column: Col) -> Reg {
        let reg = self.columns[column.0].unwrap_or_else(|| self.fresh());
        *self.columns[column.0].insert(reg)
    }

    fn columns(&mut self, columns: &[Col]) -> Vec<Reg> {
        columns.iter().map(|column| self.column(*column)).collect()
    }

    fn key<'a>(&mut self, values: impl IntoIterator<Item = &'a Scalar>) -> Key {
        Key(values
            .into_iter()
            .map(|value| (self.value(value), value.ty.clone(), Order::ASCENDING))
            .collect())
    }

    fn sort_key(&mut self, keys: &[SortKey]) -> Key {
        Key(keys
            .iter()
            .map(|key| (self.value(&key.value), key.value.ty.clone(), key.order))
            .collect())
    }

    /// An operator's number, for code that comes before its registers are known.
    fn reserve(&mut self) -> OperatorId {
        self.operator(Constants { rows: Vec::new(), columns: Vec::new() })
    }

    fn define(&mut self, id: OperatorId, blueprint: impl Blueprint + 'static) {
        self.program.operators[id.0 as usize] = Arc::new(blueprint);
    }

    fn operator(&mut self, blueprint: impl Blueprint + 'static) -> OperatorId {
        self.program.operators.push(Arc::new(blueprint));
        OperatorId(self.program.operators.len() as u32 - 1)
    }

    /// Reserves an operator, and opens it here.
    fn open(&mut self) -> OperatorId {
        let id = self.reserve();
        self.add(Instruction::Open(id));
        id
    }

    /// Pushes a row, and goes on at `next` whatever the answer.
    fn push(&mut self, id: OperatorId, next: Label) {
        self.add(Instruction::Push(id, next));
        self.add(Instruction::Jump(next));
    }

    /// Pulls rows from an operator.
    fn pull(&mut self, id: OperatorId, done: Label) -> Label {
        let next = self.here();
        self.add(Instruction::Next(id, done));
        self.looping = true;
        next
    }

    fn ask(&mut self, id: OperatorId, request: Request, otherwise: Label) {
        self.add(Instruction::Ask(id, Box::new(request), otherwise));
    }

    fn tell(&mut self, id: OperatorId, request: Request) {
        self.block(|this, end| this.ask(id, request, end));
    }

    /// A label that goes on wherever the link register says.
    fn resuming(&mut self, link: Reg) -> Label {
        let label = self.here();
        self.add(Instruction::Resume(link));
        label
    }
}
