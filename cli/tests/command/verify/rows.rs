//! Rows are found for demanding schemas, and arguments for demanding queries.

use rowproof_verify::database::Backend;

use super::assert_all_verified;

/// A fixture is a schema, then a line `-- queries`, then a query on each line.
fn check(backend: Backend, fixture: &str) {
    let (schema, queries) = fixture.split_once("-- queries\n").unwrap();
    assert_all_verified(backend, schema, queries);
}

#[test]
fn on_the_engine() {
    check(Backend::Engine, include_str!("schemas/postgres.sql"));
}

#[test]
fn on_sqlite() {
    check(Backend::Sqlite, include_str!("schemas/sqlite.sql"));
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn on_postgres() {
    check(Backend::Postgres, include_str!("schemas/postgres.sql"));
    check(Backend::Postgres, include_str!("schemas/postgres_server.sql"));
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn on_mysql() {
    check(Backend::Mysql, include_str!("schemas/mysql.sql"));
}
