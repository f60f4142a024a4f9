//! SQL types as Rust types, which have no values.
//!
//! They are the `S` of [`ToSql<S>`](crate::types::ToSql) and
//! [`FromSql<S>`](crate::types::FromSql), so the compiler refuses a Rust type that does not suit
//! its column or parameter. A domain counts as its base type. PostgreSQL's are here, and the
//! other dialects' in [`sqlite`] and [`mysql`].

use std::fmt;
use std::marker::PhantomData;

/// Declares types of SQLite or MySQL.
macro_rules! dialect_types {
    ($($(#[$doc:meta])* $marker:ident = $kind:ident $fields:tt,)*) => {$(
        $(#[$doc])*
        #[derive(Debug)]
        pub enum $marker {}

        impl sealed::Sealed for $marker {}

        impl SqlType for $marker {
            const KIND: &'static Kind = &Kind::$kind $fields;
        }
    )*};
}

pub mod mysql;
pub mod sqlite;

mod sealed {
    pub trait Sealed {}
}

/// An SQL type.
pub trait SqlType: sealed::Sealed + 'static {
    #[doc(hidden)]
    const KIND: &'static Kind;
}

/// An SQL type whose values are strings.
pub trait Textual: SqlType {
    /// What precedes the text in the binary format.
    #[doc(hidden)]
    const PREFIX: &'static [u8] = &[];
}

/// An SQL type as it is known at run time.
#[doc(hidden)]
#[derive(Debug)]
#[non_exhaustive]
pub enum Kind {
    Builtin { name: &'static str, oid: u32, array_oid: u32 },
    Extension(&'static str),
    Enum,
    Composite,
    Array(&'static Kind),
    Range(&'static Kind),
    Multirange(&'static Kind),
    Other,
    Sqlite(&'static str),
    Mysql(&'static str, mysql::NullAs),
}

impl Kind {
    /// Whether values of this type can come from SQLite or MySQL.
    pub(crate) const fn may_be_datum(&self) -> bool {
        matches!(self, Kind::Sqlite(_) | Kind::Mysql(..) | Kind::Enum)
    }

    /// The type's number, if it is the same on every server. On MySQL it says how to send NULL.
    pub(crate) fn oid(&self) -> Option<u32> {
        match self {
            Kind::Builtin { oid, .. } | Kind::Array(Kind::Builtin { array_oid: oid, .. }) => {
                Some(*oid)
            }
            Kind::Mysql(_, null) => Some(*null as u32),
            _ => None,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Builtin { name, .. }
            | Kind::Extension(name)
            | Kind::Sqlite(name)
            | Kind::Mysql(name, _) => f.write_str(name),
            Kind::Enum => f.write_str("an enum"),
            Kind::Composite => f.write_str("a composite type"),
            Kind::Array(element) => write!(f, "an array of {element}"),
            Kind::Range(bound) => write!(f, "a range of {bound}"),
            Kind::Multirange(bound) => write!(f, "a multirange of {bound}"),
            Kind::Other => f.write_str("another type"),
        }
    }
}

macro_rules! plain_types {
    ($($marker:ident $name:literal $($oid:literal $array_oid:literal)?,)*) => {$(
        #[doc = concat!("`", $name, "`")]
        #[derive(Debug)]
        pub enum $marker {}

        impl sealed::Sealed for $marker {}

        impl SqlType for $marker {
            const KIND: &'static Kind = &plain_types!(@kind $name $($oid $array_oid)?);
        }
    )*};
    (@kind $name:literal) => { Kind::Extension($name) };
    (@kind $name:literal $oid:literal $array_oid:literal) => {
        Kind::Builtin { name: $name, oid: $oid, array_oid: $array_oid }
    };
}

plain_types! {
    Bool "bool" 16 1000,
    Bytea "bytea" 17 1001,
    Char "\"char\"" 18 1002,
    Name "name" 19 1003,
    Int8 "int8" 20 1016,
    Int2 "int2" 21 1005,
    Int4 "int4" 23 1007,
    Text "text" 25 1009,
    Oid "oid" 26 1028,
    Xid "xid" 28 1011,
    Json "json" 114 199,
    Xml "xml" 142 143,
    Point "point" 600 1017,
    Cidr "cidr" 650 651,
    Float4 "float4" 700 1021,
    Float8 "float8" 701 1022,
    Macaddr8 "macaddr8" 774 775,
    Money "money" 790 791,
    Macaddr "macaddr" 829 1040,
    Inet "inet" 869 1041,
    Bpchar "bpchar" 1042 1014,
    Varchar "varchar" 1043 1015,
    Date "date" 1082 1182,
    Time "time" 1083 1183,
    Timestamp "timestamp" 1114 1115,
    Timestamptz "timestamptz" 1184 1185,
    Interval "interval" 1186 1187,
    Timetz "timetz" 1266 1270,
    Bit "bit" 1560 1561,
    Varbit "varbit" 1562 1563,
    Numeric "numeric" 1700 1231,
    Void "void" 2278 0,
    Uuid "uuid" 2950 2951,
    PgLsn "pg_lsn" 3220 3221,
    Jsonb "jsonb" 3802 3807,
    Jsonpath "jsonpath" 4072 4073,
    Xid8 "xid8" 5069 271,
    Citext "citext",
    Hstore "hstore",
    Ltree "ltree",
    Lquery "lquery",
}

/// An array of `S`.
#[derive(Debug)]
pub struct Array<S>(PhantomData<S>);

/// A range over `S`.
#[derive(Debug)]
pub struct Range<S>(PhantomData<S>);

/// A multirange over `S`.
#[derive(Debug)]
pub struct Multirange<S>(PhantomData<S>);

/// An enum of the schema. `ID` is a hash of its name and labels.
#[derive(Debug)]
pub enum Enum<const ID: u64> {}

/// Any enum that `[types]` maps to `String`.
#[derive(Debug)]
pub enum Label {}

/// A composite type of the schema. `ID` is a hash of its name and fields.
#[derive(Debug)]
pub enum Composite<const ID: u64> {}

/// Any type that is not listed here. It travels as [`Raw`](crate::types::Raw) bytes.
#[derive(Debug)]
pub enum Other {}

macro_rules! kinds {
    ($([$($generics:tt)*] $marker:ty => $kind:expr,)*) => {$(
        impl<$($generics)*> sealed::Sealed for $marker {}

        impl<$($generics)*> SqlType for $marker {
            const KIND: &'static Kind = &$kind;
        }
    )*};
}

kinds! {
    [S: SqlType] Array<S> => Kind::Array(S::KIND),
    [S: SqlType] Range<S> => Kind::Range(S::KIND),
    [S: SqlType] Multirange<S> => Kind::Multirange(S::KIND),
    [const ID: u64] Enum<ID> => Kind::Enum,
    [const ID: u64] Composite<ID> => Kind::Composite,
    [] Label => Kind::Enum,
    [] Other => Kind::Other,
}

impl Textual for Text {}
impl Textual for Varchar {}
impl Textual for Bpchar {}
impl Textual for Name {}
impl Textual for Xml {}
impl Textual for Citext {}
impl Textual for Label {}

impl Textual for Jsonpath {
    const PREFIX: &'static [u8] = &[1];
}

impl Textual for Ltree {
    const PREFIX: &'static [u8] = &[1];
}

impl Textual for Lquery {
    const PREFIX: &'static [u8] = &[1];
}

/// A parameter that takes what `P` takes, or an `Option` of it.
#[doc(hidden)]
pub struct Optional<P>(PhantomData<P>);

/// An array parameter whose elements are what `P` takes.
#[doc(hidden)]
pub struct Each<P>(PhantomData<P>);

/// A parameter of type `S` that `[types]` narrows to `T`.
#[doc(hidden)]
pub struct Only<T, S>(PhantomData<(T, S)>);

/// What a parameter takes: an SQL type, perhaps inside `Optional`, `Each` and `Only`.
#[doc(hidden)]
pub trait Parameter {
    type Sql: SqlType;
}

impl<S: SqlType> Parameter for S {
    type Sql = S;
}

impl<P: Parameter> Parameter for Optional<P> {
    type Sql = P::Sql;
}

impl<P: Parameter> Parameter for Each<P> {
    type Sql = Array<P::Sql>;
}

impl<T, S: SqlType> Parameter for Only<T, S> {
    type Sql = S;
}
