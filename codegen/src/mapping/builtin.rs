//! The Rust type of each built-in SQL type, and of the common extensions' types.

use rowproof_analyzer::Type;
use rowproof_project::DateCrate;

/// How a type without parts appears in Rust.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Plain {
    /// A type of the language, such as `i64`.
    Primitive(&'static str),
    String,
    Bytes,
    /// A type in `rowproof::types` that is `Copy`.
    Copied(&'static str),
    /// Any other type in `rowproof::types`.
    Owned(&'static str),
}

use Plain::{Bytes, Copied, Owned, Primitive};

/// The catalog's name, the marker in `rowproof::sql_types`, and the Rust type.
type Entry = (&'static str, &'static str, Plain);

const BUILT_IN: &[Entry] = &[
    ("int8", "Int8", Primitive("i64")),
    ("text", "Text", Plain::String),
    ("int4", "Int4", Primitive("i32")),
    ("bool", "Bool", Primitive("bool")),
    ("varchar", "Varchar", Plain::String),
    ("timestamptz", "Timestamptz", Copied("Timestamptz")),
    ("uuid", "Uuid", Copied("Uuid")),
    ("bit", "Bit", Owned("BitString")),
    ("bpchar", "Bpchar", Plain::String),
    ("bytea", "Bytea", Bytes),
    ("char", "Char", Primitive("i8")),
    ("cidr", "Cidr", Copied("Inet")),
    ("date", "Date", Copied("Date")),
    ("float4", "Float4", Primitive("f32")),
    ("float8", "Float8", Primitive("f64")),
    ("inet", "Inet", Copied("Inet")),
    ("int2", "Int2", Primitive("i16")),
    ("interval", "Interval", Copied("Interval")),
    ("json", "Json", Owned("JsonValue")),
    ("jsonb", "Jsonb", Owned("JsonValue")),
    ("jsonpath", "Jsonpath", Plain::String),
    ("macaddr", "Macaddr", Primitive("[u8; 6]")),
    ("macaddr8", "Macaddr8", Primitive("[u8; 8]")),
    ("money", "Money", Copied("Money")),
    ("name", "Name", Plain::String),
    ("numeric", "Numeric", Copied("Decimal")),
    ("oid", "Oid", Primitive("u32")),
    ("pg_lsn", "PgLsn", Primitive("u64")),
    ("point", "Point", Copied("Point")),
    ("time", "Time", Copied("Time")),
    ("timestamp", "Timestamp", Copied("Timestamp")),
    ("timetz", "Timetz", Copied("TimeTz")),
    ("varbit", "Varbit", Owned("BitString")),
    ("void", "Void", Primitive("()")),
    ("xid", "Xid", Primitive("u32")),
    ("xid8", "Xid8", Primitive("u64")),
    ("xml", "Xml", Plain::String),
];

/// These are in whichever schema their extension was put.
const EXTENSIONS: &[Entry] = &[
    ("citext", "Citext", Plain::String),
    ("hstore", "Hstore", Owned("Hstore")),
    ("lquery", "Lquery", Plain::String),
    ("ltree", "Ltree", Plain::String),
];

fn entry(ty: &Type) -> Option<&'static Entry> {
    let built_in = if ty.schema == "pg_catalog" { BUILT_IN } else { &[] };
    built_in.iter().chain(EXTENSIONS).find(|entry| entry.0 == ty.name)
}

/// The marker of a scalar type.
pub(crate) fn marker(ty: &Type) -> &'static str {
    entry(ty).map_or("Other", |entry| entry.1)
}

/// The Rust type of a scalar type. Without `dates`, the features of `rowproof` pick the date crate.
pub(super) fn rust_type(ty: &Type, dates: Option<DateCrate>) -> Option<Plain> {
    use DateCrate::{Chrono, Jiff, Time};
    let &(name, _, plain) = entry(ty)?;
    Some(Copied(match (name, dates) {
        ("date", Some(Chrono)) => "chrono::NaiveDate",
        ("time", Some(Chrono)) => "chrono::NaiveTime",
        ("timestamp", Some(Chrono)) => "chrono::NaiveDateTime",
        ("timestamptz", Some(Chrono)) => "chrono::DateTime<rowproof::types::chrono::Utc>",
        ("date", Some(Time)) => "time::Date",
        ("time", Some(Time)) => "time::Time",
        ("timestamp", Some(Time)) => "time::PrimitiveDateTime",
        ("timestamptz", Some(Time)) => "time::OffsetDateTime",
        ("date", Some(Jiff)) => "jiff::civil::Date",
        ("time", Some(Jiff)) => "jiff::civil::Time",
        ("timestamp", Some(Jiff)) => "jiff::civil::DateTime",
        ("timestamptz", Some(Jiff)) => "jiff::Timestamp",
        _ => return Some(plain),
    }))
}
