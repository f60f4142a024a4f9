//! A lending library. `db` is generated from queries/, and the rest uses it beside `sql!`.
//!
//! On each driver, it fills an empty database, lends a book and reports on the shelves.

#[cfg(feature = "postgresql")]
mod asynchronous;
mod blocking;
mod db;
mod desk;

#[cfg(feature = "postgresql")]
pub use asynchronous::{on_deadpool, on_sqlx, on_tokio_postgres};
pub use blocking::on_embedded;
#[cfg(feature = "postgresql")]
pub use blocking::on_postgres;

/// rowproof.toml gives this type to the columns that hold a book's id.
#[derive(Clone, Copy, Debug, PartialEq)]
struct BookId(i64);
rowproof::newtype!(BookId(i64));

const MIGRATIONS: [(&str, &str); 2] = [
    ("0001_books.sql", include_str!("../../../catalog-fixtures/library/0001_books.sql")),
    ("0002_loans.sql", include_str!("../../../catalog-fixtures/library/0002_loans.sql")),
];

#[cfg(feature = "postgresql")]
fn schema() -> String {
    MIGRATIONS.map(|(_, script)| script).concat()
}

/// The lines of a day's report.
pub type Report = Result<Vec<String>, Box<dyn std::error::Error + Send + Sync>>;
