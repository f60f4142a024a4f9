//! PostgreSQL 18.

pub(crate) mod builtins;
pub(crate) mod literals;
