//! Subqueries that are left in expressions.

use rowproof_values::{Order, Value};

use super::Emitter;
use crate::error::Error;
use crate::plan::tree::{Answer, Node, Scalar, Subquery};
use crate::vm::operators::{Collect, Key, Seen};
use crate::vm::{Instruction, Outcomes, Reg, Request};

impl Emitter {
    pub(super) fn subquery(&mut self, subquery: &Subquery, args: &[Scalar], out: Reg) {
        let node = &subquery.node;
        match subquery.answer {
            Answer::Exists => self.block(|this, done| {
                this.set(out, false);
                this.rows(node, done);
                this.set(out, true);
            }),
            Answer::Only => self.block(|this, done| {
                let (allowed, second) = (this.fresh(), this.label());
                this.set(allowed, 1);
                this.add(Instruction::Clear(out));
                let next = this.rows(node, done);
                this.add(Instruction::CountDown(allowed, second));
                this.put(&args[0], out);
                this.add(Instruction::Jump(next));
                this.place(second);
                let message = "more than one row returned by a subquery used as an expression";
                this.add(Instruction::Fail(Error::new("21000", message)));
            }),
            Answer::Array => {
                let list = self.open();
                self.block(|this, done| {
                    let next = this.rows(node, done);
                    let value = this.value(&args[0]);
                    this.define(list, Collect { value, like: None, out });
                    this.push(list, next);
                });
                self.block(|this, end| this.add(Instruction::Next(list, end)));
            }
            Answer::Any => self.search(out, true, |this, found| {
                this.block(|this, done| {
                    let next = this.rows(node, done);
                    this.weigh(&args[0], out, true, found, next);
                    this.add(Instruction::Jump(next));
                });
            }),
            Answer::Hashed => self.hashed(node, &args[0], &args[1], out),
        }
    }

    fn hashed(&mut self, node: &Node, subject: &Scalar, candidate: &Scalar, out: Reg) {
        // The answers for a subject that is NULL, and for one that is not in the set.
        let (if_null, if_missing) = (self.constant(false), self.constant(false));
        let key = self.fresh();
        let parts = Key(vec![(key, candidate.ty.clone(), Order::ASCENDING)]);
        let set = self.operator(Seen { key: parts, adjacent: false });
        self.once(|this| {
            this.add(Instruction::Open(set));
            this.block(|this, done| {
                let next = this.rows(node, done);
                this.put(candidate, key);
                this.add(Instruction::Clear(if_null));
                this.block(|this, present| {
                    this.add(Instruction::JumpIf(key, Outcomes::NOT_NULL, present));
                    this.add(Instruction::Clear(if_missing));
                });
                this.push(set, next);
            });
        });
        self.put(subject, key);
        self.block(|this, end| {
            this.add(Instruction::Copy(out, if_null));
            this.add(Instruction::JumpIf(key, Outcomes::NULL, end));
            this.add(Instruction::Copy(out, if_missing));
            this.ask(set, Request::Seek, end);
            this.set(out, Value::Bool(true));
        });
    }
}
