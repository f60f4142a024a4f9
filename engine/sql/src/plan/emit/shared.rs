//! Queries whose rows are stored for others to read: shared ones, and recursive ones.
//!
//! A shared query is a coroutine. A reader that has come to the end of the stored rows jumps into
//! it, and it jumps back when it has stored one more.

use rowproof_values::Order;

use super::{Emitter, Label};
use crate::plan::tree::{Arm, Col, Shared};
use crate::vm::operators::{Key, Seen, Store};
use crate::vm::{Instruction, OperatorId, Reg, Request};

#[derive(Clone, Copy)]
pub(super) struct Producer {
    store: OperatorId,
    start: Label,
    /// Link registers: where it goes on, and where it returns to with a row and without one.
    resume: Reg,
    on_row: Reg,
    on_end: Reg,
}

impl Emitter {
    pub(super) fn open_shared(&mut self, all: &[Shared]) {
        for shared in all {
            let producer = (shared.readers > 0 || shared.writes).then(|| {
                let (store, start) = (self.open(), self.label());
                let [resume, on_row, on_end] = [(); 3].map(|()| self.fresh());
                self.add(Instruction::Link(resume, start));
                Producer { store, start, resume, on_row, on_end }
            });
            self.producers.push(producer);
        }
    }

    /// Runs the writes that no reader has finished, as the server does: last first. Then emits the
    /// code of every shared query.
    pub(super) fn finish_shared(&mut self, all: &[Shared]) {
        let producers = all.iter().zip(self.producers.clone());
        let producers: Vec<_> =
            producers.filter_map(|(shared, producer)| Some((shared, producer?))).collect();
        for (_, producer) in producers.iter().rev().filter(|(shared, _)| shared.writes) {
            self.block(|this, end| {
                let again = this.here();
                this.produce(*producer, again, end);
            });
        }
        for (shared, Producer { store, start, resume, on_row, on_end }) in producers {
            self.aside(|this| {
                let end = this.label();
                this.place(start);
                let next = this.rows(&shared.node, end);
                let row = shared.row.iter().map(|value| this.value(value)).collect();
                this.define(store, Store { row, in_rounds: false });
                if shared.readers > 0 {
                    this.add(Instruction::Push(store, next));
                }
                this.add(Instruction::Link(resume, next));
                this.add(Instruction::Resume(on_row));
                this.place(end);
                this.add(Instruction::Link(resume, end));
                this.add(Instruction::Resume(on_end));
            });
        }
    }

    fn produce(&mut self, producer: Producer, on_row: Label, on_end: Label) {
        self.add(Instruction::Link(producer.on_row, on_row));
        self.add(Instruction::Link(producer.on_end, on_end));
        self.add(Instruction::Resume(producer.resume));
    }

    pub(super) fn read_shared(
        &mut self,
        number: usize,
        columns: &[(usize, Col)],
        done: Label,
    ) -> Label {
        let (producer, more) = (self.producers[number].expect("it has this reader"), self.label());
        let next = self.read_store(producer.store, columns, more);
        self.aside(|this| {
            this.place(more);
            this.produce(producer, next, done);
        });
        next
    }

    pub(super) fn read_store(
        &mut self,
        store: OperatorId,
        columns: &[(usize, Col)],
        done: Label,
    ) -> Label {
        let reader = *self.readers.entry(store.0).and_modify(|last| *last += 1).or_default();
        let columns = columns.iter().map(|(at, column)| (*at, self.column(*column))).collect();
        self.tell(store, Request::Rewind(reader));
        let next = self.here();
        self.ask(store, Request::Read(reader, columns), done);
        self.looping = true;
        next
    }

    pub(super) fn recursion(
        &mut self,
        [seed, step]: &[Arm; 2],
        columns: &[Col],
        round: Col,
        distinct: bool,
        done: Label,
    ) -> Label {
        let (working, row) = (self.open(), self.columns(columns));
        self.rounds.insert(round, working);
        let seen = distinct.then(|| self.open());
        let (link, turn, found, again) = (self.fresh(), self.label(), self.label(), self.label());
        let arm = |this: &mut Self, arm: &Arm| {
            let next = this.rows(&arm.node, turn);
            this.assign(columns.iter().copied().zip(&arm.row));
            this.add(Instruction::Link(link, next));
        };
        arm(self, seed);
        self.add(Instruction::Jump(found));
        self.place(again);
        self.add(Instruction::Resume(link));
        self.place(turn);
        self.ask(working, Request::Turn, done);
        arm(self, step);
        self.place(found);
        if let Some(seen) = seen {
            let parts = row
                .iter()
                .zip(&seed.row)
                .map(|(reg, value)| (*reg, value.ty.clone(), Order::ASCENDING));
            self.define(seen, Seen { key: Key(parts.collect()), adjacent: false });
            self.add(Instruction::Push(seen, again));
        }
        self.define(working, Store { row, in_rounds: true });
        self.add(Instruction::Push(working, again));
        again
    }
}
