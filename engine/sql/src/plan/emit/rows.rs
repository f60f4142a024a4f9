//! Operators that make rows, or let them stream by.

use rowproof_values::Value;

use super::{Emitter, Label};
use crate::plan::tree::{Col, Limit, Node, Op, Scalar, Scan, SetCall};
use crate::vm::operators::{self, Constants, Producer, Seen, Sets, TableCursor};
use crate::vm::{Callee, Instruction, Outcomes, Reg};

impl Emitter {
    /// Emits code that falls through with a row, or jumps to `done`. Gives the label of the next row.
    pub(super) fn rows(&mut self, node: &Node, done: Label) -> Label {
        match &*node.op {
            Op::Scan(scan) => self.scan(scan, done),
            Op::Values { columns, rows } => self.values(columns, rows, done),
            Op::Functions { input, calls, ordinality } => {
                let next = self.rows(input, done);
                self.functions(calls, *ordinality, next)
            }
            Op::Shared { number, columns } => self.read_shared(*number, columns, done),
            Op::Working { round, columns } => self.read_store(self.rounds[round], columns, done),
            Op::Filter { input, conditions } => {
                let next = self.rows(input, done);
                conditions.iter().for_each(|condition| self.require(condition, next));
                next
            }
            Op::Compute { input, columns } => {
                let next = self.rows(input, done);
                self.assign(columns.iter().map(|(column, value)| (*column, value)));
                next
            }
            Op::Repeat { input, times } => {
                let (next, left) = (self.rows(input, done), self.fresh());
                self.put(times, left);
                let again = self.here();
                self.add(Instruction::CountDown(left, next));
                again
            }
            Op::Distinct { input, keys, adjacent } => {
                let seen = self.open();
                let next = self.rows(input, done);
                let key = self.key(keys);
                self.define(seen, Seen { key, adjacent: *adjacent });
                self.add(Instruction::Push(seen, next));
                next
            }
            Op::Append { arms, columns } => {
                self.in_turn(arms.iter().map(|arm| (Some(&arm.node), &arm.row[..])), columns, done)
            }
            Op::Limit(limit) => self.limit(limit, done),
            Op::Join(join) => self.join(join, done),
            Op::Sort { input, keys, keep, carried } => self.sort(input, keys, *keep, carried, done),
            Op::Group(group) => self.group(group, done),
            Op::Window(window) => self.window(window, done),
            Op::Recursion { arms, columns, round, distinct } => {
                self.recursion(arms, columns, *round, *distinct, done)
            }
            Op::Lock { input, locks } => self.lock(input, locks, done),
            Op::Write(write) => self.write(write, done),
        }
    }

    pub(super) fn assign<'a>(&mut self, pairs: impl Iterator<Item = (Col, &'a Scalar)>) {
        for (column, value) in pairs {
            let out = self.column(column);
            self.put(value, out);
        }
    }

    fn scan(&mut self, scan: &Scan, done: Label) -> Label {
        let (access, path, table) = (&scan.access, &scan.paths[scan.access.path], &scan.table);
        let own = table.clustering().map(|_| 0);
        let cursor = TableCursor {
            table: table.clone(),
            index: path.index.or(own),
            covering: scan.is_covered_by(path),
            fixed: access.fixed.iter().map(|(kind, value)| (*kind, self.value(value))).collect(),
            lower: access.lower.as_ref().map(|(value, included)| (self.value(value), *included)),
            upper: access.upper.as_ref().map(|(value, included)| (self.value(value), *included)),
            backward: access.backward,
            columns: (scan.columns.iter())
                .map(|(slot, column)| (*slot, self.column(*column), table.column(*slot).ty.clone()))
                .collect(),
            key: scan.key.map(|key| self.column(key)),
        };
        let id = self.open();
        self.define(id, cursor);
        self.pull(id, done)
    }

    fn values(&mut self, columns: &[Col], rows: &[Vec<Scalar>], done: Label) -> Label {
        if let [row] = rows {
            self.assign(columns.iter().copied().zip(row));
            return done;
        }
        let constant = |row: &Vec<Scalar>| row.iter().map(|value| value.value().cloned()).collect();
        let Some(rows) = rows.iter().map(constant).collect::<Option<Vec<Vec<Value>>>>() else {
            return self.in_turn(rows.iter().map(|row| (None, &row[..])), columns, done);
        };
        let (id, columns) = (self.open(), self.columns(columns));
        self.define(id, Constants { rows, columns });
        self.pull(id, done)
    }

    /// The rows of one arm after another's. An arm with no node is one row.
    fn in_turn<'a>(
        &mut self,
        arms: impl Iterator<Item = (Option<&'a Node>, &'a [Scalar])>,
        columns: &[Col],
        done: Label,
    ) -> Label {
        let (link, out) = (self.fresh(), self.label());
        for (node, row) in arms {
            self.block(|this, end| {
                let next = node.map_or(end, |node| this.rows(node, end));
                this.assign(columns.iter().copied().zip(row));
                this.add(Instruction::Link(link, next));
                this.add(Instruction::Jump(out));
            });
        }
        self.add(Instruction::Jump(done));
        let next = self.resuming(link);
        self.place(out);
        next
    }

    fn functions(&mut self, calls: &[SetCall], ordinality: Option<Col>, done: Label) -> Label {
        let mut emitted = Vec::new();
        for SetCall { source, args, columns, fields, declared } in calls {
            self.program.writes |=
                source.volatile && matches!(source.producer, Producer::Routine(_));
            let (args, columns) = (self.list(args), self.columns(columns));
            emitted.push(operators::SetCall {
                source: source.clone(),
                args,
                columns,
                fields: *fields,
                declared: declared.clone(),
            });
        }
        let (id, ordinality) = (self.open(), ordinality.map(|column| self.column(column)));
        self.define(id, Sets { calls: emitted, ordinality });
        self.pull(id, done)
    }

    fn limit(&mut self, limit: &Limit, done: Label) -> Label {
        let counters = self.fresh_regs(2);
        let [skip, left] = [0, 1].map(|at| Reg(counters.first + at));
        limit.offset.iter().for_each(|offset| self.put(offset, skip));
        let Some(count) = &limit.count else {
            let next = self.rows(&limit.input, done);
            self.skip(skip, next);
            return next;
        };
        self.put(count, left);
        let wanted = self.column(limit.wanted);
        match limit.offset {
            None => self.add(Instruction::Copy(wanted, left)),
            Some(_) => {
                let sum = Callee::new("sum", |args, _| {
                    Ok(args[0].as_int()?.checked_add(args[1].as_int()?).into())
                });
                self.add(Instruction::Call(wanted, sum.into(), counters));
            }
        }
        let (ties, tied) = ((!limit.ties.is_empty()).then(|| self.open()), self.fresh());
        ties.inspect(|_| self.add(Instruction::Clear(tied)));
        // The count is checked before the input is asked for a row, which might lock or fail.
        self.add(Instruction::CountDown(left, done));
        let next = self.rows(&limit.input, done);
        if limit.offset.is_some() {
            self.skip(skip, next);
        }
        let (again, spent) = (self.label(), self.label());
        if let Some(ties) = ties {
            let key = self.key(&limit.ties);
            self.define(ties, Seen { key, adjacent: true });
            self.block(|this, same| {
                this.add(Instruction::Push(ties, same));
                this.add(Instruction::JumpIf(tied, Outcomes::TRUE, done));
            });
        }
        self.aside(|this| {
            this.place(again);
            this.add(Instruction::CountDown(left, if ties.is_some() { spent } else { done }));
            this.add(Instruction::Jump(next));
            this.place(spent);
            if ties.is_some() {
                this.set(tied, true);
                this.add(Instruction::Jump(next));
            }
        });
        again
    }

    fn skip(&mut self, counter: Reg, next: Label) {
        self.block(|this, end| {
            this.add(Instruction::CountDown(counter, end));
            this.add(Instruction::Jump(next));
        });
    }
}
