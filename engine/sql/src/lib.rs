//! An embedded database that speaks PostgreSQL's dialect.
//!
//! ```
//! use rowproof_engine::{Database, Options, Value};
//!
//! let db = Database::in_memory(Options::default())?;
//! let mut conn = db.connect();
//! conn.execute_batch("CREATE TABLE planets (name text PRIMARY KEY, moons int)")?;
//! conn.query("INSERT INTO planets VALUES ($1, $2)", &["Mars".into(), 2.into()])?;
//! assert_eq!(conn.query("SELECT sum(moons) FROM planets", &[])?, [[Value::Int(2)]]);
//! # Ok::<(), rowproof_engine::Error>(())
//! ```
//!
//! Programs use it through the `embedded` feature of the `rowproof` crate. This crate's own
//! interface is not stable.
//!
//! Each module uses only those above it in this list:
//!
//! | module | job |
//! | --- | --- |
//! | `settings` | what SET and SHOW work on |
//! | `schema` | the definitions as of one moment, and how tables and indexes are laid out |
//! | `description` | the definitions as they are stored |
//! | `access` | writing rows under their constraints; sequences; the system's own relations |
//! | `vm`, `plan` | from the analyzer's tree to bytecode, and running that |
//! | `shared` | what connections share, and which definitions go with a snapshot |
//! | `ddl`, `copy` | the statements that are no queries |
//! | `connection` | statements, portals and transactions |
//! | `dump` | the definitions as DDL |
//! | `database` | opening, migrating, checking and backing up |

mod access;
mod connection;
mod copy;
mod database;
mod ddl;
mod description;
mod dump;
mod error;
mod plan;
mod schema;
mod settings;
mod shared;
mod vm;

pub use connection::{
    CancelHandle, Column, Connection, Copying, Parsed, Portal, Statement, Status,
};
pub use database::{Database, IntegrityReport, Options};
#[doc(hidden)]
pub use dump::{Definition, Definitions};
pub use error::{Error, Notice, Result};
pub use rowproof_values::{Type, Value};
