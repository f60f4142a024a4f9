//! Writes and row locks.

use rowproof_analyzer::ids::Slot;

use super::{Emitter, Label};
use crate::error::Error;
use crate::plan::tree::{Assignments, Change, Col, Conflict, Node, RowLock, Scalar, Write};
use crate::vm::operators::{Deed, Writer};
use crate::vm::{Instruction, OperatorId, Reg, Regs, Request};

/// What the code of every arm of one write shares.
#[derive(Clone, Copy)]
struct Site<'a> {
    write: &'a Write,
    key: Reg,
    /// The next input row.
    next: Label,
    /// A row has been written.
    written: Label,
}

impl Emitter {
    pub(super) fn lock(&mut self, input: &Node, locks: &[RowLock], done: Label) -> Label {
        self.program.writes = true;
        let next = self.rows(input, done);
        for RowLock { table, key, mode } in locks {
            let (table, deed, key) = (table.clone(), Deed::Lock(*mode), self.value(key));
            let id = self.operator(Writer {
                table,
                deed,
                row: Regs::default(),
                key,
                repeats: false,
                counts: false,
            });
            self.add(Instruction::Push(id, next));
        }
        next
    }

    pub(super) fn write(&mut self, write: &Write, done: Label) -> Label {
        (self.program.writes, self.program.changes_rows) = (true, true);
        let opener = self.open();
        let next = self.rows(&write.input, done);
        let key = match &write.key {
            Some(key) => self.value(key),
            None => self.fresh(),
        };
        let site = Site { write, key, next, written: self.label() };
        self.define(opener, site.writer(Deed::Delete, Regs::default()));
        for arm in &write.arms {
            self.block(|this, otherwise| {
                arm.condition.iter().for_each(|condition| this.require(condition, otherwise));
                match &arm.change {
                    Change::Nothing => this.add(Instruction::Jump(next)),
                    Change::Insert(values, conflict) => {
                        this.insert(site, opener, values, conflict.as_ref())
                    }
                    Change::Update(assignments) => {
                        this.untouched(site, opener);
                        this.update(site, assignments);
                    }
                    Change::Delete => {
                        this.untouched(site, opener);
                        this.add(Instruction::Push(opener, next));
                        this.report(site, "DELETE", None);
                    }
                }
            });
        }
        self.add(Instruction::Jump(next));
        self.place(site.written);
        next
    }

    /// Goes on only if the statement has not yet written the row.
    fn untouched(&mut self, site: Site, writer: OperatorId) {
        match site.write.once {
            _ if !site.write.repeats => {}
            None => self.ask(writer, Request::Seek, site.next),
            Some(statement) => {
                let twice = self.label();
                self.ask(writer, Request::Seek, twice);
                self.aside(|this| {
                    this.place(twice);
                    let message = format!("{statement} command cannot affect row a second time");
                    this.add(Instruction::Fail(Error::new("21000", message)));
                });
            }
        }
    }

    fn new_row(&mut self, values: &[Scalar]) -> Regs {
        let row = self.fresh_regs(values.len());
        values.iter().zip(row.iter()).for_each(|(value, reg)| self.put(value, reg));
        row
    }

    fn copy_slots(&mut self, columns: &[(Slot, Col)], row: Option<Regs>) {
        for (slot, column) in columns {
            let to = self.column(*column);
            self.add(row.map_or(Instruction::Clear(to), |row| {
                Instruction::Copy(to, Reg(row.first + *slot as u32))
            }));
        }
    }

    fn report(&mut self, site: Site, action: &str, row: Option<Regs>) {
        self.copy_slots(&site.write.new, row);
        let out = self.column(site.write.action);
        self.set(out, action);
        self.add(Instruction::Jump(site.written));
    }

    fn update(&mut self, site: Site, assignments: &Assignments) {
        self.assign(assignments.first.iter().map(|(column, value)| (*column, value)));
        let row = self.new_row(&assignments.row);
        let id = self.operator(site.writer(Deed::Update(assignments.assigned.clone()), row));
        self.add(Instruction::Push(id, site.next));
        self.report(site, "UPDATE", Some(row));
    }

    fn insert(
        &mut self,
        site: Site,
        opener: OperatorId,
        values: &[Scalar],
        conflict: Option<&Conflict>,
    ) {
        let (row, blocked) = (self.new_row(values), self.label());
        let deed =
            conflict.map_or(Deed::Insert, |conflict| Deed::InsertUnless(conflict.arbiters.clone()));
        let id = self.operator(site.writer(deed, row));
        self.add(Instruction::Push(id, blocked));
        conflict.inspect(|conflict| self.copy_slots(&conflict.existing, None));
        self.report(site, "INSERT", Some(row));
        self.place(blocked);
        let Some(conflict @ Conflict { update: Some(update), .. }) = conflict else {
            return self.add(Instruction::Jump(site.next));
        };
        self.untouched(site, opener);
        let existing =
            conflict.existing.iter().map(|(slot, column)| (*slot, self.column(*column))).collect();
        let fetch = self.operator(site.writer(Deed::Fetch(existing), Regs::default()));
        self.add(Instruction::Push(fetch, site.next));
        self.copy_slots(&conflict.excluded, Some(row));
        self.assign(conflict.first.iter().map(|(column, value)| (*column, value)));
        conflict.condition.iter().for_each(|condition| self.require(condition, site.next));
        self.update(site, update);
    }
}

impl Site<'_> {
    fn writer(&self, deed: Deed, row: Regs) -> Writer {
        let Write { table, repeats, counts, .. } = self.write;
        Writer {
            table: table.clone(),
            deed,
            row,
            key: self.key,
            repeats: *repeats,
            counts: *counts,
        }
    }
}
