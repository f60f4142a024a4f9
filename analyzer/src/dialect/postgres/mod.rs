//! PostgreSQL 18.

pub(crate) mod builtins;
pub(crate) mod literals;
pub(super) mod semantics;
pub(super) mod typing;
