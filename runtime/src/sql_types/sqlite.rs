//! SQLite's types: its affinities, and the declared types that say more than an affinity does.

use super::{Kind, SqlType, Textual, sealed};

dialect_types! {
    Kind::Sqlite;
    /// The affinity `INTEGER`.
    Integer "integer",
    /// The affinity `REAL`.
    Real "real",
    /// The affinity `TEXT`.
    Text "text",
    /// `BLOB`.
    Blob "blob",
    /// An integer or a real, as in `NUMERIC` and `DECIMAL`.
    Numeric "numeric",
    /// `ANY`, no declared type, or one that says nothing of its values.
    Any "any",
    /// `BOOLEAN`.
    Boolean "boolean",
    /// `DATE`.
    Date "date",
    /// `TIME`.
    Time "time",
    /// `DATETIME` and `TIMESTAMP`.
    Datetime "datetime",
    /// `JSON`.
    Json "json",
    /// `UUID`.
    Uuid "uuid",
}

impl Textual for Text {}
impl Textual for Any {}
impl Textual for Date {}
impl Textual for Time {}
impl Textual for Datetime {}
impl Textual for Json {}
impl Textual for Uuid {}
