//! SQL that is checked when you compile, against your migrations and with no database.
//!
//! ```text
//! let user = sql!("SELECT name, bio FROM users WHERE id = :id").run(&pool).await?;
//! ```
//!
//! `sql!` and the functions generated from query files both give a [`Query`]. Its
//! [`run`](Query::run) returns the shape that was proved: here an `Option` of a row with
//! `name: String` and `bio: Option<String>`.
//!
//! | feature | adds |
//! | --- | --- |
//! | `embedded` | the module `embedded`: a database in your process, with nothing to install |
//! | `tokio-postgres`, `deadpool`, `postgres`, `sqlx-postgres` | that driver's [`Executor`]s |
//! | `rusqlite`, `sqlx-sqlite`, `sqlx-mysql` | the same, for those [dialects](dialect) |
//! | `chrono`, `time`, `jiff`, `uuid`, `json`, `decimal` | that crate's [`types`] |
//! | `serde` | `Serialize` and `Deserialize` for the types of this crate and of those crates |

// Each driver uses a part of what is there for drivers.
#![cfg_attr(
    not(all(
        feature = "postgres",
        feature = "tokio-postgres",
        feature = "sqlx-postgres",
        feature = "rusqlite",
        feature = "sqlx-mysql",
        feature = "chrono",
        feature = "time",
        feature = "jiff",
    )),
    allow(dead_code, unused_imports, unused_macros)
)]

pub mod cardinality;
mod codec;
pub mod dialect;
#[macro_use]
mod drivers;
#[cfg(feature = "embedded")]
pub mod embedded;
mod error;
mod execute;
mod non_empty;
mod query;
pub mod sql_types;
pub mod types;

pub use error::{Error, ErrorKind, Result};
pub use execute::{
    AsyncExecutor, BlockingExecutor, Executor, RowIter, RowStream, Running, Unprepared,
    set_prepared_statements,
};
pub use non_empty::NonEmpty;
pub use query::Query;
pub use rowproof_macros::{schema_types, sql};

/// What generated code needs. Checked-in files use it, so it stays compatible.
#[doc(hidden)]
pub mod __private {
    pub use crate::codec::argument::{Empty, Null};
    pub use crate::codec::declared::{Labelled, read_label, unknown_label, write_label};
    pub use crate::codec::lookup::{Declared, Find, Lookup};
}

/// Includes what `rowproof_codegen::build()` generated: `mod db { rowproof::include_queries!(); }`.
#[macro_export]
macro_rules! include_queries {
    () => {
        ::core::include!(::core::concat!(
            ::core::env!("OUT_DIR", "call `rowproof_codegen::build()` in build.rs"),
            "/rowproof.rs"
        ));
    };
}
