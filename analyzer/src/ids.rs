//! Handles on catalog objects. They survive renames, so a stored view or CHECK follows them.

/// Objects that migrations create are numbered from here; built-in ones lie below.
pub const FIRST_USER_ID: u32 = 1 << 20;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);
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
pub type Slot = usize;

impl SchemaId {
    pub const SYSTEM: Self = Self(11);
    pub const INFORMATION: Self = Self(12);
}

/// The types that SQL's own syntax refers to.
impl TypeId {
    pub const BOOL: Self = Self(16);
    pub const BYTEA: Self = Self(17);
    pub const CHAR: Self = Self(18);
    pub const NAME: Self = Self(19);
    pub const INT8: Self = Self(20);
    pub const INT2: Self = Self(21);
    pub const INT4: Self = Self(23);
    pub const TEXT: Self = Self(25);
    pub const OID: Self = Self(26);
    pub const TID: Self = Self(27);
    pub const XID: Self = Self(28);
    pub const CID: Self = Self(29);
    pub const JSON: Self = Self(114);
    pub const XML: Self = Self(142);
    pub const FLOAT4: Self = Self(700);
    pub const FLOAT8: Self = Self(701);
    /// A quoted literal, NULL or parameter whose context has not yet given it a type.
    pub const UNKNOWN: Self = Self(705);
    pub const BPCHAR: Self = Self(1042);
    pub const VARCHAR: Self = Self(1043);
    pub const DATE: Self = Self(1082);
    pub const TIME: Self = Self(1083);
    pub const TIMESTAMP: Self = Self(1114);
    pub const TIMESTAMPTZ: Self = Self(1184);
    pub const INTERVAL: Self = Self(1186);
    pub const TIMETZ: Self = Self(1266);
    pub const BIT: Self = Self(1560);
    pub const NUMERIC: Self = Self(1700);
    pub const RECORD: Self = Self(2249);
    pub const ANY: Self = Self(2276);
    pub const ANYARRAY: Self = Self(2277);
    pub const VOID: Self = Self(2278);
    pub const TRIGGER: Self = Self(2279);
    pub const INTERNAL: Self = Self(2281);
    pub const ANYELEMENT: Self = Self(2283);
    pub const RECORD_ARRAY: Self = Self(2287);
    pub const ANYNONARRAY: Self = Self(2776);
    pub const UUID: Self = Self(2950);
    pub const ANYENUM: Self = Self(3500);
    pub const JSONB: Self = Self(3802);
    pub const ANYRANGE: Self = Self(3831);
    pub const JSONPATH: Self = Self(4072);
    pub const ANYMULTIRANGE: Self = Self(4537);
    pub const ANYCOMPATIBLEMULTIRANGE: Self = Self(4538);
    pub const ANYCOMPATIBLE: Self = Self(5077);
    pub const ANYCOMPATIBLEARRAY: Self = Self(5078);
    pub const ANYCOMPATIBLENONARRAY: Self = Self(5079);
    pub const ANYCOMPATIBLERANGE: Self = Self(5080);

    /// Kept for the integer types that PostgreSQL does not have.
    pub(crate) const MORE_INTEGERS: std::ops::Range<u32> = 1_000_000..1_000_016;

    pub fn is_integer(self) -> bool {
        matches!(self, Self::INT2 | Self::INT4 | Self::INT8)
            || Self::MORE_INTEGERS.contains(&self.0)
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::TEXT | Self::VARCHAR)
    }
}
