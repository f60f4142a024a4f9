//! What an editor asks about SQL.

pub use crate::stack::with_deep_stack;
