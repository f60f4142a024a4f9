//! A database in your own process, on a file or in memory, that speaks PostgreSQL's dialect.
//!
//! ```
//! use rowproof::embedded::Database;
//!
//! let db = Database::open_in_memory()?;
//! let mut conn = db.connect()?;
//! conn.execute_batch("CREATE TABLE users (name text PRIMARY KEY)")?;
//!
//! let mut transaction = conn.transaction()?;
//! transaction.execute_batch("INSERT INTO users VALUES ('ada')")?;
//! transaction.commit()?;
//! # Ok::<(), rowproof::Error>(())
//! ```
//!
//! | a query runs on | and is |
//! | --- | --- |
//! | `&mut` [`Connection`], `&mut` [`Transaction`] | blocking |
//! | `&`[`Pool`], `&mut` [`AsyncTransaction`] | async, on any runtime |

mod connection;
mod database;
mod failure;
mod pool;
mod rows;
mod session;
mod workers;

pub use connection::{CancelHandle, Connection, Transaction};
pub use database::Database;
pub use pool::{AsyncTransaction, Pool};
pub use session::Isolation;
