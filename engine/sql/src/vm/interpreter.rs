//! The dispatch loop.

use std::cmp::Ordering;

use rowproof_values::Value;

use super::operators::{Env, Operator};
use super::{Arithmetic, Comparison, Instruction, Operands, OperatorId, Outcomes, Program, Regs};
use crate::error::Result;

/// Each operator is made when it is first used.
pub(super) type Operators = Vec<Option<Box<dyn Operator>>>;

#[inline(always)]
fn compare(test: &Comparison, regs: &[Value], order: impl Fn(&Value, &Value) -> Ordering) -> bool {
    let (a, b) = (&regs[test.a.at()], &regs[test.b.at()]);
    test.on.has(if a.is_null() || b.is_null() { Outcomes::NULL } else { Outcomes::of(order(a, b)) })
}

#[inline(always)]
fn operator<'a>(program: &Program, all: &'a mut Operators, id: OperatorId) -> &'a mut dyn Operator {
    let at = id.0 as usize;
    all[at].get_or_insert_with(|| program.operators[at].clone().start()).as_mut()
}

/// Runs from `resume` until the program yields a row or halts.
pub(super) fn run(
    program: &Program,
    resume: &mut usize,
    operators: &mut Operators,
    env: &mut Env,
) -> Result<Option<Regs>> {
    let mut pc = *resume;
    // After an error or the end, the program stays at its last instruction, which halts.
    *resume = program.code.len() - 1;
    macro_rules! jump_if {
        ($condition:expr, $to:expr) => {
            if $condition {
                pc = $to.0 as usize;
            }
        };
    }
    macro_rules! ints {
        ($kind:ident, $at:expr, $width:expr) => {{
            let (a, b) = (&env.regs[$at.a.at()], &env.regs[$at.b.at()]);
            env.regs[$at.out.at()] = Arithmetic::$kind.ints(a, b, *$width)?;
        }};
    }
    loop {
        let instruction = &program.code[pc];
        pc += 1;
        match instruction {
            Instruction::Jump(to) => pc = to.0 as usize,
            Instruction::JumpIf(value, on, to) => {
                jump_if!(on.has(Outcomes::truth(&env.regs[value.at()])), to);
            }
            Instruction::Link(link, to) => env.regs[link.at()] = Value::Int(to.0.into()),
            Instruction::Resume(link) => pc = env.regs[link.at()].as_int()? as usize,
            Instruction::CountDown(counter, to) => match &mut env.regs[counter.at()] {
                Value::Int(left @ 1..) => *left -= 1,
                _ => pc = to.0 as usize,
            },
            Instruction::Copy(to, from) => env.regs[to.at()] = env.regs[from.at()].clone(),
            Instruction::Clear(to) => env.regs[to.at()] = Value::Null,

            Instruction::CompareInts(test) => {
                let outcome = match (&env.regs[test.a.at()], &env.regs[test.b.at()]) {
                    (Value::Int(a), Value::Int(b)) => Outcomes::of(a.cmp(b)),
                    _ => Outcomes::NULL,
                };
                jump_if!(test.on.has(outcome), test.to);
            }
            Instruction::CompareTexts(test) => {
                let outcome = match (&env.regs[test.a.at()], &env.regs[test.b.at()]) {
                    (Value::Text(a), Value::Text(b)) => Outcomes::of(a.as_str().cmp(b.as_str())),
                    _ => Outcomes::NULL,
                };
                jump_if!(test.on.has(outcome), test.to);
            }
            Instruction::CompareValues(test) => {
                jump_if!(compare(test, env.regs, Value::cmp), test.to);
            }
            Instruction::CompareAs(test, ty) => {
                jump_if!(compare(test, env.regs, |a, b| ty.compare(a, b)), test.to);
            }
            Instruction::AddInts(at, width) => ints!(Add, at, width),
            Instruction::SubtractInts(at, width) => ints!(Subtract, at, width),
            Instruction::MultiplyInts(at, width) => ints!(Multiply, at, width),
            Instruction::DivideInts(at, width) => ints!(Divide, at, width),
            Instruction::RemainderInts(at, width) => ints!(Remainder, at, width),
            Instruction::Floats(kind, Operands { a, b, out }) => {
                env.regs[out.at()] = kind.floats(&env.regs[a.at()], &env.regs[b.at()])?;
            }
            Instruction::Call(out, callee, args) => env.regs[out.at()] = callee.call(*args, env)?,
            Instruction::NextElement(Operands { a, b, out }, to) => {
                let number = env.regs[b.at()].as_int()?;
                match env.regs[a.at()].as_array()?.elements().get(number as usize) {
                    Some(element) => env.regs[out.at()] = element.clone(),
                    None => pc = to.0 as usize,
                }
                env.regs[b.at()] = Value::Int(number + 1);
            }

            Instruction::Open(id) => operator(program, operators, *id).open(env)?,
            Instruction::Push(id, to) => {
                jump_if!(!operator(program, operators, *id).push(env)?, to);
            }
            Instruction::Next(id, to) => {
                env.tick()?;
                jump_if!(!operator(program, operators, *id).next(env)?, to);
            }
            Instruction::Ask(id, request, to) => {
                env.tick()?;
                jump_if!(!operator(program, operators, *id).ask(request, env)?, to);
            }

            Instruction::Yield(row) => {
                *resume = pc;
                return Ok(Some(*row));
            }
            Instruction::Fail(error) => return Err(error.clone()),
            Instruction::Halt => return Ok(None),
        }
    }
}
