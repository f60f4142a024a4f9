//! Holds what the analyzer proves against a database.
//!
//! | module | job |
//! | --- | --- |
//! | [`database`] | one blocking interface over the engine, PostgreSQL, SQLite and MySQL |
//! | [`drift`] | a live database, or a deployed commit, against the schema |
//! | `hold` | one execution against one proof |
//! | `spelling`, `reach` | names and values as SQL; what a statement touches |
//! | `sketch` | rows on which a query returns something, and arguments that find them |
//! | `load` | migrations on a scratch database, and what had to be left out |
//! | `trial` | a [`Verifier`], which puts those together and shrinks what it finds |
//!
//! Each database is behind a feature of its name. This crate serves rowproof's own crates, which
//! depend on its exact version. Its API is not stable.

pub mod database;
pub mod drift;
mod hold;
mod load;
mod reach;
mod sketch;
mod spelling;
mod trial;

pub use hold::{Contradiction, hold, hold_description};
pub use load::Omission;
pub use trial::{Refutation, Verdict, Verifier};
