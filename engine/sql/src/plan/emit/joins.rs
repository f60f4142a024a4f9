//! Joins. The kinds differ only in what they do with the matches of one left row.

use super::{Emitter, Label};
use crate::plan::tree::{Col, Join, JoinKind, Scalar};
use crate::vm::operators::HashJoin;
use crate::vm::{Instruction, OperatorId, Outcomes, Request};

impl Emitter {
    pub(super) fn join(&mut self, join: &Join, done: Label) -> Label {
        let keeps_right = matches!(join.kind, JoinKind::Right | JoinKind::Full);
        let left_done = if keeps_right { self.label() } else { done };
        let (table, next_left) = match &join.hash {
            Some(keys) => {
                let table = self.reserve();
                (Some(table), self.probe(join, keys, table, keeps_right, left_done))
            }
            None => (None, self.rows(&join.left, left_done)),
        };
        // Falls through with a match, and gives the label of the next.
        let matches = |this: &mut Self, no_more: Label| {
            let next = match table {
                Some(table) => this.pull(table, no_more),
                None => this.rows(&join.right, no_more),
            };
            join.conditions.iter().for_each(|condition| this.require(condition, next));
            next
        };
        match join.kind {
            JoinKind::Inner => return matches(self, next_left),
            JoinKind::Semi => _ = matches(self, next_left),
            JoinKind::Anti => self.block(|this, unmatched| {
                matches(this, unmatched);
                this.add(Instruction::Jump(next_left));
            }),
            JoinKind::Left | JoinKind::Right | JoinKind::Full => {
                let (matched, link, no_more) = (self.fresh(), self.fresh(), self.label());
                let (again, out) = (self.label(), self.label());
                self.add(Instruction::Clear(matched));
                let next =
                    matches(self, if join.kind == JoinKind::Right { next_left } else { no_more });
                self.set(matched, true);
                self.add(Instruction::Link(link, next));
                table.filter(|_| keeps_right).inspect(|table| self.ask(*table, Request::Mark, out));
                self.add(Instruction::Jump(out));
                self.place(again);
                self.add(Instruction::Resume(link));
                if let Some(table) = table.filter(|_| keeps_right) {
                    self.place(left_done);
                    self.ask(table, Request::Unmatched, done);
                    self.pad(&join.carried[0]);
                    self.add(Instruction::Link(link, left_done));
                    self.add(Instruction::Jump(out));
                }
                self.place(no_more);
                self.add(Instruction::JumpIf(matched, Outcomes::TRUE, next_left));
                self.pad(&join.carried[1]);
                self.add(Instruction::Link(link, next_left));
                self.place(out);
                return again;
            }
        }
        next_left
    }

    fn pad(&mut self, columns: &[Col]) {
        self.columns(columns).into_iter().for_each(|reg| self.add(Instruction::Clear(reg)));
    }

    /// Builds the table, and then gives the left rows, each with its matches sought.
    fn probe(
        &mut self,
        join: &Join,
        keys: &[[Scalar; 2]],
        table: OperatorId,
        keeps_unmatched: bool,
        done: Label,
    ) -> Label {
        let own = join.right.provides();
        let steady = join.right.reads().is_empty()
            && keys.iter().all(|[_, key]| key.reads().without(&own).is_empty());
        let (built, replay, sought) = (self.label(), self.label(), self.label());
        if steady {
            self.block(|this, build| {
                this.ask(table, Request::Reuse, build);
                this.add(Instruction::Jump(built));
            });
        }
        self.add(Instruction::Open(table));
        let next = self.rows(&join.right, built);
        let build_key = self.key(keys.iter().map(|[_, key]| key));
        self.push(table, next);

        let link = self.fresh();
        self.place(replay);
        self.add(Instruction::Link(link, replay));
        self.ask(table, Request::Replay, done);
        self.add(Instruction::Jump(sought));
        let again = self.resuming(link);

        self.place(built);
        let first = self.program.code.len();
        self.add(Instruction::Link(link, replay));
        let next = self.rows(&join.left, replay);
        self.program.code[first] = Instruction::Link(link, next);
        let probe_key = self.key(keys.iter().map(|[key, _]| key));
        self.ask(table, Request::Seek, next);
        self.place(sought);
        let [probe_row, build_row] = [0, 1].map(|side| self.columns(&join.carried[side]));
        self.define(
            table,
            HashJoin { build_key, build_row, probe_key, probe_row, keeps_unmatched },
        );
        again
    }
}
