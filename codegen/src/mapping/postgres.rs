//! The Rust type of each of PostgreSQL's built-in types, and of the common extensions' types.

use rowproof_analyzer::Type;

use super::plain::Entry;
use super::plain::Plain::{self, Bytes, Copied, Owned, Primitive};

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

pub(super) fn entry(ty: &Type) -> Option<&'static Entry> {
    let built_in = if ty.schema == "pg_catalog" { BUILT_IN } else { &[] };
    built_in.iter().chain(EXTENSIONS).find(|entry| entry.0 == ty.name)
}
