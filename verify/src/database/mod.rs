//! One small blocking interface over the engine, PostgreSQL, SQLite and MySQL.
//!
//! A [`Connection`] either only reads the database that a [`Url`] names, or has a database of its
//! own that goes away with it. Values travel as text, and types by the analyzer's names.

#![cfg_attr(
    not(all(feature = "engine", feature = "mysql", feature = "postgres", feature = "sqlite")),
    allow(unused, reason = "each database uses its own part of what they share")
)]

mod connection;
#[cfg(feature = "engine")]
mod engine;
mod error;
mod interrupts;
#[cfg(feature = "mysql")]
mod mysql;
#[cfg(feature = "postgres")]
mod postgres;
mod session;
#[cfg(feature = "sqlite")]
mod sqlite;
mod url;

pub use connection::Connection;
pub(crate) use error::unless_fatal;
pub use error::{Error, Fault, Result};
pub use interrupts::catch_interrupts;
pub use session::{Argument, Column, Description, Rows};
pub use url::{Backend, Url};
