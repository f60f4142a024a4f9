//! Writes plans as Rust. `query` and `declarations` serve both a generated module and `sql!`.

mod declarations;
pub(crate) mod function;
pub(crate) mod inline;
pub(crate) mod module;
mod query;
pub(crate) mod signature;
mod spelling;
mod writer;
