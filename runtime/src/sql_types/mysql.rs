//! The types of MySQL and MariaDB. An `enum` column is an [`Enum`](super::Enum).

use std::marker::PhantomData;

use super::{Kind, SqlType, Textual, sealed};

dialect_types! {
    /// `tinyint(1)`, which `boolean` stands for.
    Boolean = Mysql("tinyint(1)", NullAs::Integer),
    /// `tinyint`.
    TinyInt = Mysql("tinyint", NullAs::Integer),
    /// `smallint`.
    SmallInt = Mysql("smallint", NullAs::Integer),
    /// `int` and `mediumint`.
    Int = Mysql("int", NullAs::Integer),
    /// `bigint`.
    BigInt = Mysql("bigint", NullAs::Integer),
    /// `tinyint unsigned`.
    UnsignedTinyInt = Mysql("tinyint unsigned", NullAs::Unsigned),
    /// `smallint unsigned`.
    UnsignedSmallInt = Mysql("smallint unsigned", NullAs::Unsigned),
    /// `int unsigned` and `mediumint unsigned`.
    UnsignedInt = Mysql("int unsigned", NullAs::Unsigned),
    /// `bigint unsigned`.
    UnsignedBigInt = Mysql("bigint unsigned", NullAs::Unsigned),
    /// `float`.
    Float = Mysql("float", NullAs::Real),
    /// `double`.
    Double = Mysql("double", NullAs::Real),
    /// `decimal`.
    Decimal = Mysql("decimal", NullAs::Decimal),
    /// `bit`.
    Bit = Mysql("bit", NullAs::Unsigned),
    /// `year`.
    Year = Mysql("year", NullAs::Unsigned),
    /// `char`, `varchar` and the `text` types.
    Text = Mysql("text", NullAs::Text),
    /// `binary`, `varbinary`, the `blob` types and the spatial ones.
    Binary = Mysql("binary", NullAs::Blob),
    /// `json`.
    Json = Mysql("json", NullAs::Text),
    /// MariaDB's `uuid`.
    Uuid = Mysql("uuid", NullAs::Text),
    /// `date`.
    Date = Mysql("date", NullAs::Text),
    /// `time`.
    Time = Mysql("time", NullAs::Text),
    /// `datetime`.
    Datetime = Mysql("datetime", NullAs::Text),
    /// `timestamp`.
    Timestamp = Mysql("timestamp", NullAs::Text),
    /// A user variable, or a parameter that nothing gives a type.
    Any = Mysql("any", NullAs::Text),
    /// The type of a bare `NULL`.
    Null = Mysql("null", NullAs::Text),
}

/// What a NULL is sent as. MariaDB gives `COALESCE(?, n)` the type of the argument, even a NULL one.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum NullAs {
    Text,
    Integer,
    Unsigned,
    Real,
    Decimal,
    Blob,
}

impl NullAs {
    const ALL: [NullAs; 6] =
        [Self::Text, Self::Integer, Self::Unsigned, Self::Real, Self::Decimal, Self::Blob];

    /// The one that stands in place of a type's number.
    pub(crate) fn numbered(number: u32) -> NullAs {
        Self::ALL.into_iter().find(|null| *null as u32 == number).unwrap_or(NullAs::Text)
    }
}

/// A `set` whose members are of the type `S`.
#[derive(Debug)]
pub struct Set<S>(PhantomData<S>);

impl<S: SqlType> sealed::Sealed for Set<S> {}

impl<S: SqlType> SqlType for Set<S> {
    const KIND: &'static Kind = &Kind::Mysql("set", NullAs::Text);
}

impl Textual for Text {}
impl Textual for Json {}
impl Textual for Any {}
impl<S: SqlType> Textual for Set<S> {}
