//! A type's description, complete enough that no catalog is needed to handle its values.

mod builtin;
mod enums;

use std::fmt;
use std::sync::Arc;

pub use enums::{EnumType, Label};

use crate::error::{Error, Result};

/// Shared, so that a clone is cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type(Arc<Definition>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Definition {
    oid: u32,
    name: String,
    kind: Kind,
    modifier: Vec<i32>,
    /// For a domain, the type that it is declared over.
    base: Option<Type>,
    plain: bool,
}

/// How a type's values behave. A domain has the kind of its base type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Bool,
    Int2,
    Int4,
    Int8,
    Oid,
    /// `regclass`, `regtype` and their kin, with the OID of the type: an OID that prints as a name.
    Reg(u32),
    Float4,
    Float8,
    Numeric,
    /// `text`, and `unknown` and `cstring`, which behave like it.
    Text,
    Varchar,
    Bpchar,
    Name,
    Citext,
    /// `"char"`.
    Char,
    Bytea,
    Bit,
    VarBit,
    Uuid,
    Date,
    Time,
    TimeTz,
    Timestamp,
    TimestampTz,
    Interval,
    Json,
    Jsonb,
    JsonPath,
    Inet,
    Cidr,
    MacAddr,
    TsVector,
    TsQuery,
    Void,
    Enum(Arc<EnumType>),
    /// With the type of the elements.
    Array(Type),
    Composite(Arc<[Field]>),
    /// `record` with unknown fields. Each value knows its own.
    Record,
    /// With the subtype.
    Range(Type),
    /// With the range type.
    Multirange(Type),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    /// Its place in stored values, which stays when other fields are dropped.
    pub slot: usize,
}

impl Type {
    /// `name` is the one for messages, such as `integer`.
    pub fn new(oid: u32, name: impl Into<String>, kind: Kind) -> Type {
        let plain = match &kind {
            Kind::Bpchar | Kind::Citext => false,
            Kind::Array(element) => element.is_plain(),
            _ => true,
        };
        let name = name.into();
        Type(Arc::new(Definition { oid, name, kind, modifier: Vec::new(), base: None, plain }))
    }

    /// The constraints of a domain are the caller's to check.
    pub fn domain(oid: u32, name: impl Into<String>, base: Type) -> Type {
        let definition = Definition::clone(&base.0);
        Type(Arc::new(Definition { oid, name: name.into(), base: Some(base), ..definition }))
    }

    /// `labels` are ids and names, in sort order. A label added later must have a higher id.
    pub fn enumeration(oid: u32, name: impl Into<String>, labels: Vec<(u32, String)>) -> Type {
        Type::new(oid, name, Kind::Enum(Arc::new(EnumType::new(labels))))
    }

    pub fn array(oid: u32, element: Type) -> Type {
        Type::new(oid, format!("{element}[]"), Kind::Array(element))
    }

    /// An anonymous `record` whose fields are known.
    pub fn record(fields: impl IntoIterator<Item = (String, Type)>) -> Type {
        let field = |(slot, (name, ty))| Field { name, ty, slot };
        let fields = fields.into_iter().enumerate().map(field).collect();
        Type::new(builtin::RECORD, "record", Kind::Composite(fields))
    }

    /// With a length, a precision, or a precision and a scale, as written in SQL. The modifier of
    /// an array is that of its elements.
    pub fn with_modifier(&self, modifier: &[i32]) -> Type {
        if modifier.is_empty() || modifier == self.modifier() {
            return self.clone();
        }
        let mut definition = Definition::clone(&self.0);
        definition.modifier = modifier.to_vec();
        if let Kind::Array(element) = &mut definition.kind {
            *element = element.with_modifier(modifier);
        }
        Type(Arc::new(definition))
    }

    #[inline]
    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn oid(&self) -> u32 {
        self.0.oid
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    #[inline]
    pub fn modifier(&self) -> &[i32] {
        &self.0.modifier
    }

    /// The type under all domains.
    pub fn base(&self) -> &Type {
        self.0.base.as_ref().map_or(self, Type::base)
    }

    /// Whether [`Value`](crate::Value)'s own order, equality and hash are right for this type.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.0.plain
    }

    /// An array's element type, a range's subtype or a multirange's range type.
    pub fn element(&self) -> Option<&Type> {
        match self.kind() {
            Kind::Array(inner) | Kind::Range(inner) | Kind::Multirange(inner) => Some(inner),
            _ => None,
        }
    }

    /// Empty unless it is a composite type.
    pub fn fields(&self) -> &[Field] {
        match self.kind() {
            Kind::Composite(fields) => fields,
            _ => &[],
        }
    }

    pub fn labels(&self) -> Option<&EnumType> {
        match self.kind() {
            Kind::Enum(labels) => Some(labels),
            _ => None,
        }
    }

    pub(crate) fn label(&self, id: u32) -> Result<&Label> {
        self.labels()
            .and_then(|labels| labels.label(id))
            .ok_or_else(|| Error::mismatch(self.name()))
    }

    /// The modifier as the protocol and `pg_attribute` give it, or -1.
    pub fn typmod(&self) -> i32 {
        const HEADER: i32 = 4;
        match (self.kind(), self.modifier()) {
            (_, []) => -1,
            (Kind::Array(element), _) => element.typmod(),
            (Kind::Varchar | Kind::Bpchar, [length, ..]) => length + HEADER,
            (Kind::Numeric, [precision]) => (precision << 16) + HEADER,
            (Kind::Numeric, [precision, scale, ..]) => (precision << 16 | scale & 0x7ff) + HEADER,
            (Kind::Interval, [fields]) => fields << 16 | 0xffff,
            (Kind::Interval, [fields, precision, ..]) => fields << 16 | precision & 0xffff,
            (_, [first, ..]) => *first,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
