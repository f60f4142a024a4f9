//! Expressions, as values and as jumps.

use std::collections::HashSet;
use std::sync::Arc;

use rowproof_values::{Kind as TypeKind, Value};

use super::{Emitter, Label};
use crate::plan::tree::{Kind, Scalar};
use crate::vm::operators::Collect;
use crate::vm::{
    Arithmetic, Body, Callee, Comparison, Instruction, Operands, Outcomes, Purity, Reg, Regs,
};

/// The truth values that are not these.
fn other_truths(truths: Outcomes) -> Outcomes {
    Outcomes::NOT_NULL.or(Outcomes::NULL).without(truths)
}

/// The outcomes of an operand for which a test that gives `yes` or `no` has one of these truths.
fn deciding(truths: Outcomes, yes: Outcomes, no: Outcomes, null: Outcomes) -> Outcomes {
    let parts = [(Outcomes::TRUE, yes), (Outcomes::FALSE, no), (Outcomes::NULL, null)];
    let held = parts.into_iter().filter(|(truth, _)| truths.has(*truth));
    held.fold(Outcomes::NONE, |all, (_, outcomes)| all.or(outcomes))
}

/// Whether it has one value throughout a statement.
fn is_invariant(scalar: &Scalar) -> bool {
    let own = match &scalar.kind {
        Kind::Column(_) | Kind::Subquery(_) => false,
        Kind::Call(callee) => callee.purity != Purity::Volatile,
        _ => true,
    };
    own && scalar.args.iter().rev().all(is_invariant)
}

/// `a = ANY (b)`, with a hash table if the array is a long constant.
fn membership(subject: &Scalar, list: &Scalar) -> Callee {
    let answer =
        |found: bool, nulls: bool| if !found && nulls { Value::Null } else { found.into() };
    let ty = subject.ty.clone();
    if let Some(Value::Array(array)) = list.value()
        && array.elements().len() > 4
    {
        #[allow(clippy::mutable_key_type, reason = "a value's hash never changes")]
        let set: HashSet<Value, hashbrown::DefaultHashBuilder> =
            array.elements().iter().map(|element| ty.canonical(element)).collect();
        let nulls = set.contains(&Value::Null);
        return Callee::new("in set", move |args, _| {
            Ok(answer(set.contains(&ty.canonical(&args[0])), nulls))
        });
    }
    let search = Callee::new("in array", move |args, _| {
        let [subject, Value::Array(array)] = args else { return Ok(Value::Null) };
        let mut all = array.elements().iter();
        let nulls = all.clone().any(|element| element.is_null() || subject.is_null());
        Ok(answer(!subject.is_null() && all.any(|element| ty.equal(subject, element)), nulls))
    });
    search.taking_nulls()
}

impl Emitter {
    /// A register that holds the value, and must not be written.
    pub(super) fn value(&mut self, scalar: &Scalar) -> Reg {
        match &scalar.kind {
            Kind::Column(column) => self.column(*column),
            Kind::Const(value) => self.constant(value.clone()),
            Kind::Param(position) => {
                let reg = self.params.get(position).copied().unwrap_or_else(|| self.fresh());
                *self.params.entry(*position).or_insert(reg)
            }
            _ => {
                let out = self.fresh();
                match self.is_remembered(scalar) {
                    true => self.once(|this| this.compute(scalar, out)),
                    false => self.compute(scalar, out),
                }
                out
            }
        }
    }

    fn is_remembered(&self, scalar: &Scalar) -> bool {
        match &scalar.kind {
            Kind::Call(_) => self.looping && is_invariant(scalar),
            Kind::Subquery(subquery) => subquery.runs_once(scalar),
            _ => false,
        }
    }

    /// Emits code that runs only the first time that it is reached.
    pub(super) fn once(&mut self, code: impl FnOnce(&mut Self)) {
        let (left, looping) = (self.constant(1), std::mem::take(&mut self.looping));
        self.block(|this, end| {
            this.add(Instruction::CountDown(left, end));
            code(this);
        });
        self.looping = looping;
    }

    pub(super) fn put(&mut self, scalar: &Scalar, out: Reg) {
        if matches!(scalar.kind, Kind::Column(_) | Kind::Const(_) | Kind::Param(_))
            || self.is_remembered(scalar)
        {
            let value = self.value(scalar);
            self.add(Instruction::Copy(out, value));
        } else {
            self.compute(scalar, out);
        }
    }

    /// Registers in a row that hold the values, and must not be written.
    pub(super) fn list(&mut self, scalars: &[Scalar]) -> Regs {
        if let [only] = scalars {
            return Regs { first: self.value(only).0, count: 1 };
        }
        let regs = self.fresh_regs(scalars.len());
        for (scalar, reg) in scalars.iter().zip(regs.iter()) {
            match scalar.value() {
                Some(value) => self.program.registers[reg.at()] = value.clone(),
                None => self.put(scalar, reg),
            }
        }
        regs
    }

    fn compute(&mut self, scalar: &Scalar, out: Reg) {
        let args = &scalar.args[..];
        match &scalar.kind {
            Kind::Column(_) | Kind::Const(_) | Kind::Param(_) => self.put(scalar, out),
            Kind::Fail(error) => self.add(Instruction::Fail(error.clone())),
            Kind::Call(callee) => self.call(callee.clone(), args, out),
            Kind::InArray => self.call(Arc::new(membership(&args[0], &args[1])), args, out),
            Kind::Arithmetic(kind, width) => {
                let at = Operands { a: self.value(&args[0]), b: self.value(&args[1]), out };
                self.add(match (kind, *width) {
                    (_, None) => Instruction::Floats(*kind, at),
                    (Arithmetic::Add, Some(width)) => Instruction::AddInts(at, width),
                    (Arithmetic::Subtract, Some(width)) => Instruction::SubtractInts(at, width),
                    (Arithmetic::Multiply, Some(width)) => Instruction::MultiplyInts(at, width),
                    (Arithmetic::Divide, Some(width)) => Instruction::DivideInts(at, width),
                    (Arithmetic::Remainder, Some(width)) => Instruction::RemainderInts(at, width),
                });
            }
            Kind::Compare(order) => {
                let operands = [self.value(&args[0]), self.value(&args[1])];
                let tests = [(Value::Bool(true), *order), (Value::Null, Outcomes::NULL)];
                self.decide(out, tests, |this, on, to| this.compare(&args[0], operands, on, to));
            }
            Kind::Is(truths) => {
                self.decide(out, [(Value::Bool(true), *truths)], |this, on, to| {
                    this.branch(&args[0], on, to)
                });
            }
            Kind::Not => {
                let operand = self.value(&args[0]);
                let tests = [(Value::Bool(true), Outcomes::FALSE), (Value::Null, Outcomes::NULL)];
                self.decide(out, tests, |this, on, to| {
                    this.add(Instruction::JumpIf(operand, on, to))
                });
            }
            Kind::And | Kind::Or => {
                let decisive = matches!(scalar.kind, Kind::Or);
                self.search(out, decisive, |this, found| {
                    for arg in args {
                        this.block(|this, next| this.weigh(arg, out, decisive, found, next));
                    }
                });
            }
            Kind::Coalesce => self.block(|this, end| {
                for arg in args {
                    this.put(arg, out);
                    this.add(Instruction::JumpIf(out, Outcomes::NOT_NULL, end));
                }
            }),
            Kind::Case => self.block(|this, end| {
                for arm in args.chunks_exact(2) {
                    this.block(|this, next| {
                        this.require(&arm[0], next);
                        this.put(&arm[1], out);
                        this.add(Instruction::Jump(end));
                    });
                }
                this.put(&args[args.len() - 1], out);
            }),
            Kind::Let(column) => {
                let bound = self.column(*column);
                self.put(&args[0], bound);
                self.put(&args[1], out);
            }
            Kind::AnyElement(column) | Kind::EachElement(column) => {
                let element = self.column(*column);
                self.over_elements(scalar, element, out);
            }
            Kind::Subquery(subquery) => self.subquery(subquery, args, out),
        }
    }

    fn call(&mut self, callee: Arc<Callee>, args: &[Scalar], out: Reg) {
        let acts = matches!(callee.body, Body::Session(_) | Body::Routine(_));
        self.program.writes |= acts && callee.purity == Purity::Volatile;
        let args = self.list(args);
        self.add(Instruction::Call(out, callee, args));
    }

    /// Gives the value of the first test that jumps, or else false.
    fn decide<const N: usize>(
        &mut self,
        out: Reg,
        tests: [(Value, Outcomes); N],
        jump: impl Fn(&mut Self, Outcomes, Label),
    ) {
        self.block(|this, end| {
            for (value, on) in tests {
                this.set(out, value);
                jump(this, on, end);
            }
            this.set(out, false);
        });
    }

    /// An OR, or with `decisive` false an AND, over what `code` [weighs](Self::weigh).
    pub(super) fn search(&mut self, out: Reg, decisive: bool, code: impl FnOnce(&mut Self, Label)) {
        let found = self.label();
        self.set(out, !decisive);
        code(self, found);
        self.aside(|this| {
            this.place(found);
            this.set(out, decisive);
        });
    }

    /// One operand of a search. It falls through only for a NULL.
    pub(super) fn weigh(
        &mut self,
        operand: &Scalar,
        out: Reg,
        decisive: bool,
        found: Label,
        next: Label,
    ) {
        let value = self.value(operand);
        self.add(Instruction::JumpIf(value, Outcomes::truth(&Value::Bool(!decisive)), next));
        self.add(Instruction::JumpIf(value, Outcomes::NOT_NULL, found));
        self.add(Instruction::Clear(out));
    }

    fn over_elements(&mut self, scalar: &Scalar, element: Reg, out: Reg) {
        let (array, body, count) = (self.value(&scalar.args[0]), &scalar.args[1], self.fresh());
        let each = |this: &mut Self, code: &mut dyn FnMut(&mut Self, Label)| {
            this.set(count, 0);
            this.block(|this, done| {
                let next = this.here();
                this.add(Instruction::NextElement(
                    Operands { a: array, b: count, out: element },
                    done,
                ));
                code(this, next);
                this.add(Instruction::Jump(next));
            });
        };
        self.add(Instruction::Clear(out));
        self.block(|this, end| {
            this.add(Instruction::JumpIf(array, Outcomes::NULL, end));
            if matches!(scalar.kind, Kind::AnyElement(_)) {
                return this.search(out, true, |this, found| {
                    each(this, &mut |this, next| this.weigh(body, out, true, found, next));
                });
            }
            let list = this.open();
            each(this, &mut |this, next| {
                let value = this.value(body);
                this.define(list, Collect { value, like: Some(array), out });
                this.add(Instruction::Push(list, next));
            });
            this.add(Instruction::Next(list, end));
        });
    }

    fn compare(&mut self, left: &Scalar, [a, b]: [Reg; 2], on: Outcomes, to: Label) {
        use TypeKind::*;
        let test = Comparison { a, b, on, to };
        self.add(match left.ty.kind() {
            Int2 | Int4 | Int8 => Instruction::CompareInts(test),
            Text | Varchar | Name => Instruction::CompareTexts(test),
            _ if left.ty.is_plain() => Instruction::CompareValues(test),
            _ => Instruction::CompareAs(test, left.ty.clone()),
        });
    }

    /// Jumps unless the condition is true.
    pub(super) fn require(&mut self, condition: &Scalar, otherwise: Label) {
        self.branch(condition, other_truths(Outcomes::TRUE), otherwise);
    }

    /// Jumps if the value's truth is one of these.
    fn branch(&mut self, scalar: &Scalar, on: Outcomes, to: Label) {
        let args = &scalar.args[..];
        match &scalar.kind {
            Kind::Compare(order) => {
                let operands = [self.value(&args[0]), self.value(&args[1])];
                let on = deciding(on, *order, Outcomes::ORDERED.without(*order), Outcomes::NULL);
                self.compare(&args[0], operands, on, to);
            }
            Kind::Not => {
                self.branch(
                    &args[0],
                    deciding(on, Outcomes::FALSE, Outcomes::TRUE, Outcomes::NULL),
                    to,
                );
            }
            Kind::Is(truths) => {
                self.branch(
                    &args[0],
                    deciding(on, *truths, other_truths(*truths), Outcomes::NONE),
                    to,
                );
            }
            Kind::And | Kind::Or if on.has(Outcomes::TRUE) != on.has(Outcomes::FALSE) => {
                // With false below NULL below true, AND is the least operand and OR the greatest.
                if on.has(Outcomes::TRUE) == matches!(scalar.kind, Kind::Or) {
                    return args.iter().for_each(|arg| self.branch(arg, on, to));
                }
                self.block(|this, end| {
                    args.iter().for_each(|arg| this.branch(arg, other_truths(on), end));
                    this.add(Instruction::Jump(to));
                });
            }
            _ => {
                let value = self.value(scalar);
                self.add(Instruction::JumpIf(value, on, to));
            }
        }
    }
}
