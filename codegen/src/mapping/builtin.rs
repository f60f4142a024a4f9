//! The Rust types of the SQL types that have no parts. Each dialect has a table of them.

use rowproof_analyzer::{Dialect, Type};
use rowproof_project::DateCrate;

use super::plain::{Entry, Plain};
use super::{mysql, postgres, sqlite};

fn entry(dialect: Dialect, ty: &Type) -> Option<&'static Entry> {
    match dialect {
        Dialect::Sqlite => sqlite::entry(ty),
        Dialect::Mysql => mysql::entry(ty),
        _ => postgres::entry(ty),
    }
}

/// Whether a key of `[types]` names a type that SQLite or MySQL has in any schema.
pub(super) fn is_named(dialect: Dialect, key: &str) -> bool {
    let table = if dialect == Dialect::Sqlite { sqlite::TYPES } else { mysql::TYPES };
    table.iter().any(|entry| entry.0.eq_ignore_ascii_case(key))
}

/// The path of a scalar type's marker within `rowproof::sql_types`.
pub(crate) fn marker(dialect: Dialect, ty: &Type) -> &'static str {
    let unknown = if dialect == Dialect::Mysql { "mysql::Binary" } else { "Other" };
    entry(dialect, ty).map_or(unknown, |entry| entry.1)
}

/// The Rust type of a scalar type. Without `dates`, the features of `rowproof` pick the date crate.
pub(super) fn rust_type(dialect: Dialect, ty: &Type, dates: Option<DateCrate>) -> Option<Plain> {
    use DateCrate::{Chrono, Jiff, Time};
    let plain = entry(dialect, ty)?.2;
    let (Plain::Copied(name), Some(dates)) = (plain, dates) else { return Some(plain) };
    Some(Plain::Copied(match (name, dates) {
        ("Date", Chrono) => "chrono::NaiveDate",
        ("Time", Chrono) => "chrono::NaiveTime",
        ("Timestamp", Chrono) => "chrono::NaiveDateTime",
        ("Timestamptz", Chrono) => "chrono::DateTime<rowproof::types::chrono::Utc>",
        ("Date", Time) => "time::Date",
        ("Time", Time) => "time::Time",
        ("Timestamp", Time) => "time::PrimitiveDateTime",
        ("Timestamptz", Time) => "time::OffsetDateTime",
        ("Date", Jiff) => "jiff::civil::Date",
        ("Time", Jiff) => "jiff::civil::Time",
        ("Timestamp", Jiff) => "jiff::civil::DateTime",
        ("Timestamptz", Jiff) => "jiff::Timestamp",
        _ => name,
    }))
}
