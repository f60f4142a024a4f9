//! The dialects as Rust types, so that a query does not compile on another database's driver.
//!
//! They are the `D` of [`Query`](crate::Query) and [`Executor`](crate::Executor), where
//! [`Postgres`] is the default.

/// PostgreSQL, and the embedded engine.
#[derive(Debug)]
pub enum Postgres {}

/// SQLite.
#[derive(Debug)]
pub enum Sqlite {}

/// MySQL and MariaDB.
#[derive(Debug)]
pub enum Mysql {}
