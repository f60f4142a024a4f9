//! What an editor asks about SQL: what a name refers to, what could stand at the cursor, and where
//! a migration defined an object.
//!
//! The answers come from the binder that checks the statement, so they follow its idea of scope.
//! A statement that does not parse is first patched until it does (`repair`). Where the binder has
//! nothing to say, as in DDL, the tables that the statement names are the scope (`outline`).

mod completion;
mod definitions;
mod names;
mod outline;
mod repair;
mod symbol;
mod text;

pub use completion::{Candidate, Completions, complete};
pub use definitions::{Definitions, Site};
pub use names::{name_at, parameter_at, result_columns_at, uses};
pub use symbol::{Description, Object, Role};

pub use crate::stack::with_deep_stack;
