//! An embedded database that speaks PostgreSQL's dialect.
#![allow(dead_code, unused_imports, reason = "the planner and the connection are not here yet")]

mod access;
mod error;
mod schema;
mod settings;

pub use error::{Error, Notice, Result};
