//! The register machine that runs every query.
//!
//! A [`Program`] is a flat list of instructions over a flat list of registers, so a query of any
//! depth runs in constant stack. Loops, conditions and expressions are instructions. What needs a
//! data structure, such as a cursor, a sort or a hash table, is an [operator](operators) that the
//! instructions open, push rows into and pull rows from.
//!
//! ```text
//! SELECT a + 1 FROM t WHERE b > 5     0  Open #0
//!                                     1  Next #0, @6             a to r0, b to r1
//!                                     2  CompareInts r1, r2, less|equal|null, @1
//!                                     3  AddInts r3, r0, r4, Int4
//!                                     4  Yield [r3]
//!                                     5  Jump @1
//!                                     6  Halt
//! ```

mod arithmetic;
mod callee;
mod execution;
mod instruction;
mod interpreter;
mod memory;
pub(crate) mod operators;
mod routine;

pub(crate) use callee::{Body, Callee, Purity};
pub(crate) use execution::{Execution, Program};
pub(crate) use instruction::*;
pub(crate) use memory::{Budget, Sorter};
pub(crate) use routine::Routine;
