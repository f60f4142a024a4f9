//! The Rust type of each of MySQL's types, and names for its enums and sets, which have none.

use rowproof_analyzer::{Origin, Shape, Type};

use super::plain::Plain::{self, Bytes, Copied, Owned, Primitive};
use super::plain::{Entry, by_declared};

pub(super) const TYPES: &[Entry] = &[
    ("tinyint(1)", "mysql::Boolean", Primitive("bool")),
    ("BOOLEAN", "mysql::Boolean", Primitive("bool")),
    ("tinyint", "mysql::TinyInt", Primitive("i8")),
    ("smallint", "mysql::SmallInt", Primitive("i16")),
    ("mediumint", "mysql::Int", Primitive("i32")),
    ("int", "mysql::Int", Primitive("i32")),
    ("bigint", "mysql::BigInt", Primitive("i64")),
    ("tinyint unsigned", "mysql::UnsignedTinyInt", Primitive("u8")),
    ("smallint unsigned", "mysql::UnsignedSmallInt", Primitive("u16")),
    ("mediumint unsigned", "mysql::UnsignedInt", Primitive("u32")),
    ("int unsigned", "mysql::UnsignedInt", Primitive("u32")),
    ("bigint unsigned", "mysql::UnsignedBigInt", Primitive("u64")),
    ("float", "mysql::Float", Primitive("f32")),
    ("double", "mysql::Double", Primitive("f64")),
    ("decimal", "mysql::Decimal", Copied("Decimal")),
    ("bit(1)", "mysql::Bit", Primitive("bool")),
    ("bit", "mysql::Bit", Primitive("u64")),
    ("year", "mysql::Year", Primitive("u16")),
    ("char", "mysql::Text", Plain::String),
    ("varchar", "mysql::Text", Plain::String),
    ("tinytext", "mysql::Text", Plain::String),
    ("text", "mysql::Text", Plain::String),
    ("mediumtext", "mysql::Text", Plain::String),
    ("longtext", "mysql::Text", Plain::String),
    ("enum", "mysql::Text", Plain::String),
    ("set", "mysql::Text", Plain::String),
    ("inet4", "mysql::Text", Plain::String),
    ("inet6", "mysql::Text", Plain::String),
    ("binary", "mysql::Binary", Bytes),
    ("varbinary", "mysql::Binary", Bytes),
    ("tinyblob", "mysql::Binary", Bytes),
    ("blob", "mysql::Binary", Bytes),
    ("mediumblob", "mysql::Binary", Bytes),
    ("longblob", "mysql::Binary", Bytes),
    ("geometry", "mysql::Binary", Bytes),
    ("vector", "mysql::Binary", Bytes),
    ("json", "mysql::Json", Owned("JsonValue")),
    ("uuid", "mysql::Uuid", Copied("Uuid")),
    ("date", "mysql::Date", Copied("Date")),
    ("time", "mysql::Time", Copied("Time")),
    ("datetime", "mysql::Datetime", Copied("Timestamp")),
    ("timestamp", "mysql::Timestamp", Copied("Timestamptz")),
    ("any", "mysql::Any", Owned("AnyValue")),
    ("null", "mysql::Null", Primitive("()")),
];

pub(super) fn entry(ty: &Type) -> Option<&'static Entry> {
    by_declared(TYPES, ty)
}

/// Whether a type that [`ColumnEnums::resolve`] gave is a set.
pub(crate) fn is_set(ty: &Type) -> bool {
    ty.name == "set" && matches!(ty.shape, Shape::Array(_))
}

/// The `enum` and `set` columns of a schema.
#[derive(Clone, Debug, Default)]
pub(super) struct ColumnEnums(Vec<(Origin, Type)>);

impl ColumnEnums {
    pub(super) fn new(mut columns: Vec<(Origin, Type)>) -> Self {
        columns.retain(|(_, ty)| matches!(ty.shape, Shape::Enum(_)));
        ColumnEnums(columns)
    }

    /// An enum for each column, called `table.column`.
    pub(super) fn types(&self) -> Vec<Type> {
        self.0.iter().map(|(origin, ty)| named(origin, ty)).collect()
    }

    /// Makes an enum the one of its column, and a set an array of that. If the value is not a
    /// column's own, the labels may still tell the column. Otherwise it is just text.
    pub(super) fn resolve(&self, ty: &Type, origin: Option<&Origin>) -> Type {
        let shape = match &ty.shape {
            Shape::Array(element) => Shape::Array(Box::new(self.resolve(element, origin))),
            Shape::Enum(_) => {
                let alike = || self.0.iter().filter(|(_, other)| other.shape == ty.shape);
                let own = alike().find(|(column, _)| Some(column) == origin);
                match own.or_else(|| alike().next().filter(|_| alike().count() == 1)) {
                    Some((column, _)) if ty.name == "set" => {
                        Shape::Array(Box::new(named(column, ty)))
                    }
                    Some((column, _)) => return named(column, ty),
                    None => Shape::Scalar,
                }
            }
            other => other.clone(),
        };
        let mut resolved = ty.clone();
        resolved.shape = shape;
        resolved
    }
}

fn named(column: &Origin, ty: &Type) -> Type {
    let mut named = ty.clone();
    (named.schema, named.name) = (String::new(), format!("{}.{}", column.table, column.column));
    named.declared = Some("enum".to_owned());
    named
}
