//! Handles on catalog objects. They survive renames, so a stored view or CHECK follows them.

/// Objects that migrations create are numbered from here; built-in ones lie below.
pub(crate) const FIRST_USER_ID: u32 = 1 << 20;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) u32);
    )*};
}

ids! {
    SchemaId,
    /// A built-in type's number is its OID in PostgreSQL.
    TypeId,
    RelationId,
    FunctionId,
    OperatorId,
    CollationId,
}

/// A column's place in its relation. A dropped column keeps its slot, so slots never move.
pub(crate) type Slot = usize;

impl SchemaId {
    pub(crate) const SYSTEM: Self = Self(11);
    pub(crate) const INFORMATION: Self = Self(12);
}

/// The types that SQL's own syntax refers to.
impl TypeId {
    pub(crate) const BOOL: Self = Self(16);
    pub(crate) const BYTEA: Self = Self(17);
    pub(crate) const CHAR: Self = Self(18);
    pub(crate) const NAME: Self = Self(19);
    pub(crate) const INT8: Self = Self(20);
    pub(crate) const INT2: Self = Self(21);
    pub(crate) const INT4: Self = Self(23);
    pub(crate) const TEXT: Self = Self(25);
    pub(crate) const OID: Self = Self(26);
    pub(crate) const TID: Self = Self(27);
    pub(crate) const XID: Self = Self(28);
    pub(crate) const CID: Self = Self(29);
    pub(crate) const JSON: Self = Self(114);
    pub(crate) const XML: Self = Self(142);
    pub(crate) const FLOAT4: Self = Self(700);
    pub(crate) const FLOAT8: Self = Self(701);
    /// A quoted literal, NULL or parameter whose context has not yet given it a type.
    pub(crate) const UNKNOWN: Self = Self(705);
    pub(crate) const BPCHAR: Self = Self(1042);
    pub(crate) const VARCHAR: Self = Self(1043);
    pub(crate) const DATE: Self = Self(1082);
    pub(crate) const TIME: Self = Self(1083);
    pub(crate) const TIMESTAMP: Self = Self(1114);
    pub(crate) const TIMESTAMPTZ: Self = Self(1184);
    pub(crate) const INTERVAL: Self = Self(1186);
    pub(crate) const TIMETZ: Self = Self(1266);
    pub(crate) const BIT: Self = Self(1560);
    pub(crate) const NUMERIC: Self = Self(1700);
    pub(crate) const RECORD: Self = Self(2249);
    pub(crate) const ANY: Self = Self(2276);
    pub(crate) const ANYARRAY: Self = Self(2277);
    pub(crate) const VOID: Self = Self(2278);
    pub(crate) const TRIGGER: Self = Self(2279);
    pub(crate) const INTERNAL: Self = Self(2281);
    pub(crate) const ANYELEMENT: Self = Self(2283);
    pub(crate) const RECORD_ARRAY: Self = Self(2287);
    pub(crate) const ANYNONARRAY: Self = Self(2776);
    pub(crate) const UUID: Self = Self(2950);
    pub(crate) const ANYENUM: Self = Self(3500);
    pub(crate) const JSONB: Self = Self(3802);
    pub(crate) const ANYRANGE: Self = Self(3831);
    pub(crate) const JSONPATH: Self = Self(4072);
    pub(crate) const ANYMULTIRANGE: Self = Self(4537);
    pub(crate) const ANYCOMPATIBLEMULTIRANGE: Self = Self(4538);
    pub(crate) const ANYCOMPATIBLE: Self = Self(5077);
    pub(crate) const ANYCOMPATIBLEARRAY: Self = Self(5078);
    pub(crate) const ANYCOMPATIBLENONARRAY: Self = Self(5079);
    pub(crate) const ANYCOMPATIBLERANGE: Self = Self(5080);

    pub(crate) fn is_integer(self) -> bool {
        matches!(self, Self::INT2 | Self::INT4 | Self::INT8)
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self, Self::TEXT | Self::VARCHAR)
    }
}
