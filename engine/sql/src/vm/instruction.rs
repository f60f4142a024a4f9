//! The instruction set. Operands are registers, and a constant is a register that nothing writes.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use rowproof_values::{Type, Value};

use super::Callee;
use crate::error::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Reg(pub(crate) u32);

/// Registers in a row.
#[derive(Clone, Copy, Default)]
pub(crate) struct Regs {
    pub(crate) first: u32,
    pub(crate) count: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Address(pub(crate) u32);

/// One of a program's stateful operators.
#[derive(Clone, Copy)]
pub(crate) struct OperatorId(pub(crate) u32);

/// A set of the ways in which a test can come out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Outcomes(u8);

/// The range that an integer result must lie in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    Int2,
    Int4,
    Int8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// `out = a op b`, which is NULL if either is.
#[derive(Clone, Copy)]
pub(crate) struct Operands {
    pub(crate) a: Reg,
    pub(crate) b: Reg,
    pub(crate) out: Reg,
}

/// Jumps if `a` against `b` comes out as one of `on`.
#[derive(Clone, Copy)]
pub(crate) struct Comparison {
    pub(crate) a: Reg,
    pub(crate) b: Reg,
    pub(crate) on: Outcomes,
    pub(crate) to: Address,
}

#[derive(Debug)]
pub(crate) enum Instruction {
    Jump(Address),
    /// Jumps by a value's truth. Any value but `false` and NULL counts as true.
    JumpIf(Reg, Outcomes, Address),
    /// Puts an address in a register, for [`Instruction::Resume`] to jump to.
    Link(Reg, Address),
    Resume(Reg),
    /// Takes one off a counter, or jumps if it is at zero.
    CountDown(Reg, Address),
    /// Into the first register.
    Copy(Reg, Reg),
    Clear(Reg),

    CompareInts(Comparison),
    CompareTexts(Comparison),
    CompareValues(Comparison),
    /// For a type with an order of its own, such as `bpchar`.
    CompareAs(Comparison, Type),
    AddInts(Operands, Width),
    SubtractInts(Operands, Width),
    MultiplyInts(Operands, Width),
    DivideInts(Operands, Width),
    RemainderInts(Operands, Width),
    Floats(Arithmetic, Operands),
    Call(Reg, Arc<Callee>, Regs),
    /// Reads element number `b` of the array `a` and counts `b` up, or jumps past the last.
    NextElement(Operands, Address),

    /// Starts an operator afresh.
    Open(OperatorId),
    /// Gives an operator the row in its input registers. Jumps if it turns the row down.
    Push(OperatorId, Address),
    /// Puts an operator's next row in its output registers. Jumps if there is none.
    Next(OperatorId, Address),
    /// Asks something else of an operator. Jumps if the answer is no.
    Ask(OperatorId, Box<Request>, Address),

    /// Hands a row to the caller. The program goes on from here when the next is wanted.
    Yield(Regs),
    Fail(Error),
    Halt,
}

/// What only some operators understand. Each documents its own.
#[derive(Debug)]
pub(crate) enum Request {
    Seek,
    Reuse,
    Mark,
    Replay,
    Unmatched,
    Turn,
    Rewind(usize),
    /// A reader, and for each column that it wants, the position and a register.
    Read(usize, Vec<(usize, Reg)>),
}

impl Instruction {
    pub(crate) fn target_mut(&mut self) -> Option<&mut Address> {
        use Instruction::*;
        match self {
            Jump(to) | JumpIf(.., to) | Link(_, to) | CountDown(_, to) => Some(to),
            NextElement(_, to) | Push(_, to) | Next(_, to) | Ask(.., to) => Some(to),
            CompareInts(test) | CompareTexts(test) | CompareValues(test) | CompareAs(test, _) => {
                Some(&mut test.to)
            }
            _ => None,
        }
    }
}

impl Reg {
    #[inline]
    pub(crate) fn at(self) -> usize {
        self.0 as usize
    }
}

impl Regs {
    #[inline]
    pub(crate) fn of(self, registers: &[Value]) -> &[Value] {
        &registers[self.first as usize..][..self.count as usize]
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Reg> {
        (self.first..self.first + self.count).map(Reg)
    }
}

impl Outcomes {
    pub(crate) const NONE: Outcomes = Outcomes(0);
    pub(crate) const LESS: Outcomes = Outcomes(1);
    pub(crate) const EQUAL: Outcomes = Outcomes(2);
    pub(crate) const GREATER: Outcomes = Outcomes(4);
    pub(crate) const NULL: Outcomes = Outcomes(8);
    pub(crate) const FALSE: Outcomes = Outcomes(16);
    pub(crate) const TRUE: Outcomes = Outcomes(32);
    pub(crate) const ORDERED: Outcomes = Outcomes(1 | 2 | 4);
    pub(crate) const NOT_NULL: Outcomes = Outcomes(16 | 32);

    pub(crate) const fn or(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 | other.0)
    }

    pub(crate) const fn without(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 & !other.0)
    }

    #[inline]
    pub(crate) fn has(self, other: Outcomes) -> bool {
        self.0 & other.0 != 0
    }

    /// The same test with its operands swapped.
    pub(crate) fn mirrored(self) -> Outcomes {
        Outcomes(self.0 & !5 | (self.0 & 1) << 2 | (self.0 & 4) >> 2)
    }

    #[inline]
    pub(crate) fn of(order: Ordering) -> Outcomes {
        Outcomes(1 << (order as i8 + 1))
    }

    #[inline]
    pub(crate) fn truth(value: &Value) -> Outcomes {
        match value {
            Value::Null => Outcomes::NULL,
            Value::Bool(false) => Outcomes::FALSE,
            _ => Outcomes::TRUE,
        }
    }
}

/// The forms in which EXPLAIN lists operands.
macro_rules! listed {
    ($($ty:ty: |$it:ident| $format:literal $(, $arg:expr)*;)*) => {$(
        impl fmt::Debug for $ty {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let $it = self;
                write!(f, $format $(, $arg)*)
            }
        }
    )*};
}

listed! {
    Reg: |it| "r{}", it.0;
    Regs: |it| "{:?}", it.iter().collect::<Vec<_>>();
    Address: |it| "@{}", it.0;
    OperatorId: |it| "#{}", it.0;
    Operands: |it| "{:?}, {:?}, {:?}", it.out, it.a, it.b;
    Comparison: |it| "{:?}, {:?}, {:?}, {:?}", it.a, it.b, it.on, it.to;
}

impl fmt::Debug for Outcomes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = ["less", "equal", "greater", "null", "false", "true"].into_iter().enumerate();
        let held = names.filter(|(bit, _)| self.0 >> bit & 1 == 1).map(|(_, name)| name);
        f.write_str(&held.collect::<Vec<_>>().join("|"))
    }
}
