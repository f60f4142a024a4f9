//! Where a keyword may serve as a name, in each dialect. Each list is sorted.

pub(crate) mod mysql;
mod postgres;
pub(crate) mod sqlite;

pub(crate) use postgres::{can_be_bare_label, can_name_column, is_reserved};
