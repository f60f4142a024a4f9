//! A lending library. `db` is generated from queries/, and the rest uses it beside `sql!`.
//!
//! On each driver, it fills an empty database, lends a book and reports on the shelves.

mod asynchronous;
mod blocking;
mod db;
mod desk;

pub use asynchronous::{on_deadpool, on_sqlx, on_tokio_postgres};
pub use blocking::on_postgres;

/// rowproof.toml gives this type to the columns that hold a book's id.
#[derive(Clone, Copy, Debug, PartialEq)]
struct BookId(i64);
rowproof::newtype!(BookId(i64));

const SCHEMA: &str = concat!(
    include_str!("../../../catalog-fixtures/library/0001_books.sql"),
    include_str!("../../../catalog-fixtures/library/0002_loans.sql"),
);

/// The lines of a day's report.
pub type Report = Result<Vec<String>, Box<dyn std::error::Error + Send + Sync>>;
