//! Full-text search: `tsvector` and `tsquery`, with the `simple` and `english` configurations.
//!
//! `words` turns text into lexemes with their positions. A `vector` is a sorted list of those, and
//! a `query` is an expression over them, which `matching` evaluates and `rank` scores.

mod functions;
mod headline;
mod matching;
mod query;
mod rank;
mod syntax;
mod vector;
mod words;

pub(crate) use functions::register;
pub use query::TsQuery;
pub use vector::TsVector;
pub(crate) use words::{config_name, config_oid};

/// A lexeme has fewer bytes than this.
const MAX_LEXEME: usize = 2047;
