//! A random search for statements on which the analyzer, the engine and a database disagree.
//!
//! Each module uses only those above it in this list:
//!
//! | module | job |
//! | --- | --- |
//! | `dice` | random choices that can be replayed and simplified |
//! | `vocabulary` | a dialect's SQL, as typed templates |
//! | `generate` | schemas, rows and statements |
//! | `check` | runs a statement everywhere, and holds the answers against each other |
//! | `shrink` | makes a finding's statement and schema small |
//! | `tally`, `search` | the loop over schemas and statements, and its figures |

mod check;
mod dice;
mod generate;
#[cfg(test)]
mod mariadb_tests;
mod search;
mod shrink;
mod tally;
#[cfg(test)]
mod tests;
mod vocabulary;

pub use search::{Event, Search};
pub use shrink::Reproduction;
pub use tally::Tally;
pub use vocabulary::Vocabulary;
