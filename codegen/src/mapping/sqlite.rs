//! The Rust type of each of SQLite's affinities, and of the declared types that say more.

use rowproof_analyzer::Type;

use super::plain::Plain::{self, Bytes, Copied, Owned, Primitive};
use super::plain::{Entry, by_declared};

pub(super) const TYPES: &[Entry] = &[
    ("integer", "sqlite::Integer", Primitive("i64")),
    ("real", "sqlite::Real", Primitive("f64")),
    ("text", "sqlite::Text", Plain::String),
    ("blob", "sqlite::Blob", Bytes),
    ("numeric", "sqlite::Numeric", Primitive("f64")),
    ("any", "sqlite::Any", Owned("AnyValue")),
    ("BOOLEAN", "sqlite::Boolean", Primitive("bool")),
    ("BOOL", "sqlite::Boolean", Primitive("bool")),
    ("DECIMAL", "sqlite::Numeric", Copied("Decimal")),
    ("DEC", "sqlite::Numeric", Copied("Decimal")),
    ("MONEY", "sqlite::Numeric", Copied("Decimal")),
    ("DATE", "sqlite::Date", Copied("Date")),
    ("TIME", "sqlite::Time", Copied("Time")),
    ("TIME WITHOUT TIME ZONE", "sqlite::Time", Copied("Time")),
    ("DATETIME", "sqlite::Datetime", Copied("Timestamp")),
    ("TIMESTAMP", "sqlite::Datetime", Copied("Timestamp")),
    ("TIMESTAMP WITHOUT TIME ZONE", "sqlite::Datetime", Copied("Timestamp")),
    ("TIMESTAMPTZ", "sqlite::Datetime", Copied("Timestamptz")),
    ("TIMESTAMP WITH TIME ZONE", "sqlite::Datetime", Copied("Timestamptz")),
    ("JSON", "sqlite::Json", Owned("JsonValue")),
    ("JSONB", "sqlite::Json", Owned("JsonValue")),
    ("UUID", "sqlite::Uuid", Copied("Uuid")),
    ("GUID", "sqlite::Uuid", Copied("Uuid")),
];

pub(super) fn entry(ty: &Type) -> Option<&'static Entry> {
    by_declared(TYPES, ty)
}
