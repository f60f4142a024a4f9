//! Propositional logic: formulas, and a solver that says what follows from some of them.

mod formulas;
mod solver;

pub(super) use formulas::{Formulas, Lit, Time};
pub(super) use solver::Knowledge;
