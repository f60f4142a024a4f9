//! The types of MySQL and MariaDB. An `enum` column is an [`Enum`](super::Enum).

use std::marker::PhantomData;

use super::{Kind, SqlType, Textual, sealed};

dialect_types! {
    Kind::Mysql;
    /// `tinyint(1)`, which `boolean` stands for.
    Boolean "tinyint(1)",
    /// `tinyint`.
    TinyInt "tinyint",
    /// `smallint`.
    SmallInt "smallint",
    /// `int` and `mediumint`.
    Int "int",
    /// `bigint`.
    BigInt "bigint",
    /// `tinyint unsigned`.
    UnsignedTinyInt "tinyint unsigned",
    /// `smallint unsigned`.
    UnsignedSmallInt "smallint unsigned",
    /// `int unsigned` and `mediumint unsigned`.
    UnsignedInt "int unsigned",
    /// `bigint unsigned`.
    UnsignedBigInt "bigint unsigned",
    /// `float`.
    Float "float",
    /// `double`.
    Double "double",
    /// `decimal`.
    Decimal "decimal",
    /// `bit`.
    Bit "bit",
    /// `year`.
    Year "year",
    /// `char`, `varchar` and the `text` types.
    Text "text",
    /// `binary`, `varbinary`, the `blob` types and the spatial ones.
    Binary "binary",
    /// `json`.
    Json "json",
    /// MariaDB's `uuid`.
    Uuid "uuid",
    /// `date`.
    Date "date",
    /// `time`.
    Time "time",
    /// `datetime`.
    Datetime "datetime",
    /// `timestamp`.
    Timestamp "timestamp",
    /// A user variable, or a parameter that nothing gives a type.
    Any "any",
    /// The type of a bare `NULL`.
    Null "null",
}

/// A `set` whose members are of the type `S`.
#[derive(Debug)]
pub struct Set<S>(PhantomData<S>);

impl<S: SqlType> sealed::Sealed for Set<S> {}

impl<S: SqlType> SqlType for Set<S> {
    const KIND: &'static Kind = &Kind::Mysql("set");
}

impl Textual for Text {}
impl Textual for Json {}
impl Textual for Any {}
impl<S: SqlType> Textual for Set<S> {}
