//! SQLite's grammar of queries and writes.

mod expr;
mod query;
mod write;

pub(super) use expr::{expr, type_name};
pub(super) use query::{compound, with_clause};
pub(super) use write::write;
