//! Operators that take all their input before they give a row.

use rowproof_analyzer::clauses::{Bound, Frame};
use rowproof_values::Value;

use super::{Emitter, Label};
use crate::plan::tree::{AggregateCall, Col, Group, Node, Scalar, SortKey, Window};
use crate::vm::operators::{self, GroupCall, GroupingSet, Key, Offset, Sort};
use crate::vm::{Instruction, Outcomes, Reg, Regs};

impl Emitter {
    /// Pushes every row of `input` into the operator that `describe` gives, and then pulls from it.
    fn through<B: operators::Blueprint + 'static>(
        &mut self,
        input: &Node,
        done: Label,
        describe: impl FnOnce(&mut Self) -> B,
    ) -> Label {
        let id = self.open();
        self.block(|this, filled| {
            let next = this.rows(input, filled);
            let blueprint = describe(this);
            this.define(id, blueprint);
            this.push(id, next);
        });
        self.pull(id, done)
    }

    pub(super) fn sort(
        &mut self,
        input: &Node,
        keys: &[SortKey],
        keep: Option<Col>,
        carried: &[Col],
        done: Label,
    ) -> Label {
        self.through(input, done, |this| Sort {
            key: this.sort_key(keys),
            carried: this.columns(carried),
            keep: keep.map(|keep| this.column(keep)),
        })
    }

    /// Emits code that is skipped unless the filter, whose register it gives, is true.
    fn filtered<T>(
        &mut self,
        filter: Option<&Scalar>,
        code: impl FnOnce(&mut Self) -> T,
    ) -> (Option<Reg>, T) {
        let (filter, end) = (filter.map(|filter| self.value(filter)), self.label());
        filter.inspect(|reg| {
            self.add(Instruction::JumpIf(*reg, Outcomes::FALSE.or(Outcomes::NULL), end))
        });
        let result = code(self);
        self.place(end);
        (filter, result)
    }

    pub(super) fn group(&mut self, group: &Group, done: Label) -> Label {
        // A direct argument that reads no row is needed even if no row comes.
        let mut direct: Vec<(Regs, Vec<(Reg, &Scalar)>)> = Vec::new();
        for (_, call) in &group.calls {
            let (regs, mut later) = (self.fresh_regs(call.direct.len()), Vec::new());
            for (reg, value) in regs.iter().zip(&call.direct) {
                match value.reads().meets(&group.input.provides()) {
                    true => later.push((reg, value)),
                    false => self.put(value, reg),
                }
            }
            direct.push((regs, later));
        }
        self.through(&group.input, done, |this| {
            let keys = this.key(group.keys.iter().map(|(_, key)| key));
            let outs: Vec<Reg> =
                group.keys.iter().map(|(column, _)| this.column(*column)).collect();
            let mut kept: Vec<(Reg, Reg)> = outs.iter().copied().zip(keys.regs()).collect();
            kept.extend(
                group
                    .constant
                    .iter()
                    .map(|(column, value)| (this.column(*column), this.value(value))),
            );
            let mut calls = Vec::new();
            for ((column, call), (regs, later)) in group.calls.iter().zip(direct) {
                for (reg, value) in later {
                    this.put(value, reg);
                    kept.push((reg, reg));
                }
                calls.push(this.group_call(call, regs, *column));
            }
            let mut row: Vec<Reg> = kept.iter().map(|(_, from)| *from).collect();
            for call in &calls {
                row.extend(
                    call.args
                        .iter()
                        .chain(call.filter)
                        .chain(call.order.iter().flat_map(Key::regs)),
                );
            }
            let mut set = |set: &Vec<usize>| {
                let absent = (0..outs.len()).filter(|at| !set.contains(at));
                let mut constants: Vec<_> = absent.map(|at| (outs[at], Value::Null)).collect();
                for (column, args) in &group.groupings {
                    let bits =
                        args.iter().fold(0, |bits, at| bits << 1 | i64::from(!set.contains(at)));
                    constants.push((this.column(*column), Value::Int(bits)));
                }
                GroupingSet {
                    key: Key(set.iter().map(|at| keys.0[*at].clone()).collect()),
                    constants,
                }
            };
            operators::Group { sets: group.sets.iter().map(&mut set).collect(), kept, calls, row }
        })
    }

    fn group_call(&mut self, call: &AggregateCall, direct: Regs, column: Col) -> GroupCall {
        let (filter, (args, mut order)) = self.filtered(call.filter.as_ref(), |this| {
            (this.list(&call.args), this.sort_key(&call.order))
        });
        if let operators::Method::Ordered(_) = call.function.method {
            let parts = args.iter().zip(&call.args).zip(&call.function.call.order);
            order.0.extend(parts.map(|((reg, arg), order)| (reg, arg.ty.clone(), *order)));
        }
        if call.distinct {
            let parts = args.iter().zip(&call.args);
            order.0.extend(parts.map(|(reg, arg)| (reg, arg.ty.clone(), Default::default())));
        }
        let (order, out) = ((!order.0.is_empty()).then_some(order), self.column(column));
        GroupCall {
            function: call.function.clone(),
            args,
            direct,
            filter,
            order,
            distinct: call.distinct,
            out,
        }
    }

    pub(super) fn window(&mut self, window: &Window, done: Label) -> Label {
        let mut frames = Vec::new();
        for (_, call) in &window.calls {
            let Frame { unit, exclusion, ref start, ref end } = call.frame;
            let [start, end] = [start, end].map(|bound| self.frame_bound(bound));
            frames.push(Frame { unit, start, end, exclusion });
        }
        self.through(&window.input, done, |this| {
            let (partition, order) = (this.key(&window.partition), this.sort_key(&window.order));
            let mut row: Vec<Reg> =
                order.regs().take(1).chain(this.columns(&window.carried)).collect();
            let mut calls = Vec::new();
            for ((column, call), frame) in window.calls.iter().zip(frames) {
                let (filter, args) =
                    this.filtered(call.filter.as_ref(), |this| this.list(&call.args));
                let start = row.len();
                row.extend(args.iter());
                let (args, at) = (start..row.len(), filter.map(|_| row.len()));
                row.extend(filter);
                let (function, out) = (call.function.clone(), this.column(*column));
                calls.push(operators::WindowCall { function, args, filter: at, frame, out });
            }
            operators::Window { partition, order, row, calls }
        })
    }

    fn frame_bound(&mut self, bound: &Bound<Offset<Scalar>>) -> Bound<Offset<Reg>> {
        let mut offset = |offset: &Offset<Scalar>| Offset {
            distance: self.value(&offset.distance),
            in_range: offset.in_range.clone(),
        };
        match bound {
            Bound::UnboundedPreceding => Bound::UnboundedPreceding,
            Bound::Preceding(distance) => Bound::Preceding(offset(distance)),
            Bound::CurrentRow => Bound::CurrentRow,
            Bound::Following(distance) => Bound::Following(offset(distance)),
            Bound::UnboundedFollowing => Bound::UnboundedFollowing,
        }
    }
}
