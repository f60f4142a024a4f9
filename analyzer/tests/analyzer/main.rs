//! The analyzer through its public interface.

mod cases;
mod limits;
mod live;
mod manual;
mod mysql;
mod sqlite;
#[path = "../../src/test_server.rs"]
mod test_server;
mod text;

use std::sync::LazyLock;

use rowproof_analyzer::{Dialect, Edition, Schema};

const SCHEMA_SQL: &str = include_str!("library/schema.sql");

/// A lending library with one of each kind of constraint.
static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
    let mut schema = Schema::new(Dialect::Postgres, Edition::First);
    assert_eq!(schema.apply(SCHEMA_SQL), []);
    schema
});
