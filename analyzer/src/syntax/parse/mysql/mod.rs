//! The grammar of queries and writes that MySQL 8 or MariaDB takes.

mod calls;
mod expr;
mod from;
mod query;
mod types;
mod write;

pub(super) use expr::expr;
pub(super) use query::{compound, with_clause};
pub(super) use types::column_type;
pub(super) use write::write;
