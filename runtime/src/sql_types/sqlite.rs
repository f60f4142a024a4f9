//! SQLite's types: its affinities, and the declared types that say more than an affinity does.

use super::{Kind, SqlType, Textual, sealed};

dialect_types! {
    /// The affinity `INTEGER`.
    Integer = Sqlite("integer"),
    /// The affinity `REAL`.
    Real = Sqlite("real"),
    /// The affinity `TEXT`.
    Text = Sqlite("text"),
    /// `BLOB`.
    Blob = Sqlite("blob"),
    /// An integer or a real, as in `NUMERIC` and `DECIMAL`.
    Numeric = Sqlite("numeric"),
    /// `ANY`, no declared type, or one that says nothing of its values.
    Any = Sqlite("any"),
    /// `BOOLEAN`.
    Boolean = Sqlite("boolean"),
    /// `DATE`.
    Date = Sqlite("date"),
    /// `TIME`.
    Time = Sqlite("time"),
    /// `DATETIME` and `TIMESTAMP`.
    Datetime = Sqlite("datetime"),
    /// `JSON`.
    Json = Sqlite("json"),
    /// `UUID`.
    Uuid = Sqlite("uuid"),
}

impl Textual for Text {}
impl Textual for Any {}
impl Textual for Date {}
impl Textual for Time {}
impl Textual for Datetime {}
impl Textual for Json {}
impl Textual for Uuid {}
