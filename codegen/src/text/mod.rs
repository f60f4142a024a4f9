//! Makes users' text safe to stand in Rust source: as a name, a string, a comment or a type.

pub(crate) mod docs;
pub(crate) mod literal;
pub(crate) mod names;
pub(crate) mod rust_type;
