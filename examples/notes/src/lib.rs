//! A notebook in SQLite. `db` is generated from queries/, and the rest uses it beside `sql!`.
//!
//! On each driver, it fills an empty database, pins a note, and looks notes up by tag and by word.

mod notebook;
mod on_rusqlite;
#[cfg(feature = "sqlx")]
mod on_sqlx;

pub use on_rusqlite::on_rusqlite;
#[cfg(feature = "sqlx")]
pub use on_sqlx::on_sqlx;

mod db {
    rowproof::include_queries!();
}

/// rowproof.toml gives this type to the columns that hold a note's id.
#[derive(Clone, Copy, Debug, PartialEq)]
struct NoteId(i64);
rowproof::newtype!(NoteId(i64));

const SCHEMA: &str =
    concat!(include_str!("../migrations/1_notes.sql"), include_str!("../migrations/2_search.sql"));

/// The lines that the program prints.
pub type Report = Result<Vec<String>, Box<dyn std::error::Error + Send + Sync>>;
