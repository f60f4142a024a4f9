//! Holds what the analyzer proves against a database.
//!
//! | module | job |
//! | --- | --- |
//! | [`database`] | one blocking interface over the engine, PostgreSQL, SQLite and MySQL |
//! | [`drift`] | a live database, or a deployed commit, against the schema |
//! | `hold` | one execution against one proof |
//!
//! Each database is behind a feature of its name. This crate serves rowproof's own crates, which
//! depend on its exact version. Its API is not stable.

pub mod database;
pub mod drift;
mod hold;

pub use hold::{Contradiction, hold, hold_description};
