//! The types, and what each is made of.
//!
//! An id says more than its name where a result's type depends on it: whether a time has a
//! fraction, and how many digits a decimal has before its point.

use crate::algebra::Modifier;
use crate::catalog::{Catalog, Label, TypeDef, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::listed::Listed;
use crate::ids::{FIRST_USER_ID, SchemaId, TypeId};
use crate::syntax::ast::TypeName;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The value of a test, which is one or zero.
    Condition,
    Integer {
        bytes: u32,
        unsigned: bool,
    },
    Year,
    Bit,
    /// With the number of digits before its point.
    Decimal(u32),
    Float,
    Double,
    Date,
    Time {
        fraction: bool,
    },
    Datetime {
        fraction: bool,
    },
    /// With its place from `char` to `longtext`.
    Text(u32),
    /// With its place from `binary` to `longblob`.
    Bytes(u32),
    /// An ENUM or a SET.
    Members,
    Json,
    /// MariaDB's `uuid`, `inet4` and `inet6`, which are written as text.
    Coded,
    Geometry,
    Null,
    /// Only the run will tell.
    Any,
}

const fn whole(number: u32) -> TypeId {
    TypeId(TypeId::MORE_INTEGERS.start + number)
}

const fn own(number: u32) -> TypeId {
    TypeId(TypeId::MORE_INTEGERS.end + number)
}

/// `tinyint(1)`, which `BOOL` is short for.
pub(super) const FLAG: TypeId = whole(0);
pub(super) const UNSIGNED_FLAG: TypeId = whole(1);
pub(super) const BIGINT: TypeId = TypeId::INT8;
pub(super) const BIGINT_UNSIGNED: TypeId = whole(2);
pub(super) const DOUBLE: TypeId = TypeId::FLOAT8;
pub(super) const DATE: TypeId = TypeId::DATE;
pub(super) const TIME: TypeId = TypeId::TIME;
pub(super) const DATETIME: TypeId = TypeId::TIMESTAMP;
pub(super) const TIMESTAMP: TypeId = TypeId::TIMESTAMPTZ;
pub(super) const JSON: TypeId = TypeId::JSON;
pub(super) const ANY: TypeId = TypeId::ANY;
/// No string has an id that [`TypeId::is_text`] accepts, as two spellings can be one string.
pub(super) const VARCHAR: TypeId = own(0);
pub(super) const TEXT: TypeId = own(1);
pub(super) const LONGTEXT: TypeId = own(2);
pub(super) const VARBINARY: TypeId = own(3);
pub(super) const ONE_BIT: TypeId = own(4);
/// Of a NULL that is written as a result of CASE or UNION. MariaDB counts it as signed.
pub(super) const NULL: TypeId = own(5);
pub(super) const FINE_TIMESTAMP: TypeId = own(6);
const NARROW_DECIMALS: TypeId = own(100);

/// With more digits than these, FLOOR and CEILING give a decimal and no integer.
pub(super) const NARROW_DIGITS: u32 = 17;

const fn integer(bytes: u32, unsigned: bool) -> Kind {
    Kind::Integer { bytes, unsigned }
}

/// The first of a kind is the one that expressions have.
const TYPES: &[(TypeId, &str, Kind)] = &[
    (BIGINT, "bigint", integer(8, false)),
    (VARCHAR, "varchar", Kind::Text(1)),
    (TypeId::INT4, "int", integer(4, false)),
    (TypeId::BOOL, "bigint", Kind::Condition),
    (BIGINT_UNSIGNED, "bigint unsigned", integer(8, true)),
    (whole(3), "int unsigned", integer(4, true)),
    (whole(4), "mediumint", integer(3, false)),
    (whole(5), "mediumint unsigned", integer(3, true)),
    (TypeId::INT2, "smallint", integer(2, false)),
    (whole(6), "smallint unsigned", integer(2, true)),
    (whole(7), "tinyint", integer(1, false)),
    (whole(8), "tinyint unsigned", integer(1, true)),
    (FLAG, "tinyint", integer(1, false)),
    (UNSIGNED_FLAG, "tinyint unsigned", integer(1, true)),
    (TypeId::NUMERIC, "decimal", Kind::Decimal(65)),
    (DOUBLE, "double", Kind::Double),
    (TypeId::FLOAT4, "float", Kind::Float),
    (DATE, "date", Kind::Date),
    (DATETIME, "datetime", Kind::Datetime { fraction: false }),
    (own(8), "datetime", Kind::Datetime { fraction: true }),
    (TIMESTAMP, "timestamp", Kind::Datetime { fraction: false }),
    (FINE_TIMESTAMP, "timestamp", Kind::Datetime { fraction: true }),
    (TIME, "time", Kind::Time { fraction: false }),
    (own(9), "time", Kind::Time { fraction: true }),
    (own(10), "year", Kind::Year),
    (own(11), "bit", Kind::Bit),
    (ONE_BIT, "bit", Kind::Bit),
    (own(12), "char", Kind::Text(0)),
    (own(13), "tinytext", Kind::Text(2)),
    (TEXT, "text", Kind::Text(3)),
    (own(14), "mediumtext", Kind::Text(4)),
    (LONGTEXT, "longtext", Kind::Text(5)),
    (own(15), "binary", Kind::Bytes(0)),
    (VARBINARY, "varbinary", Kind::Bytes(1)),
    (own(16), "tinyblob", Kind::Bytes(2)),
    (own(17), "blob", Kind::Bytes(3)),
    (own(18), "mediumblob", Kind::Bytes(4)),
    (own(19), "longblob", Kind::Bytes(5)),
    (JSON, "json", Kind::Json),
    (TypeId::UUID, "uuid", Kind::Coded),
    (own(20), "inet4", Kind::Coded),
    (own(21), "inet6", Kind::Coded),
    (own(22), "geometry", Kind::Geometry),
    (NULL, "null", Kind::Null),
    (ANY, "any", Kind::Any),
    (TypeId::TEXT, "varchar", Kind::Text(1)),
];

#[rustfmt::skip]
const SHAPES: &[&str] = &[
    "point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon",
    "geometrycollection",
];

pub(super) fn add_to(listed: &mut Listed) {
    for (id, name, kind) in TYPES {
        listed.add_type(*id, name, 'U', kind.has_collation());
    }
    for digits in 0..=NARROW_DIGITS {
        listed.add_type(Kind::Decimal(digits).id(), "decimal", 'U', false);
    }
}

pub(super) fn kind(ty: TypeId) -> Kind {
    match ty.0.checked_sub(NARROW_DECIMALS.0) {
        _ if ty.0 >= FIRST_USER_ID => Kind::Members,
        Some(digits) => Kind::Decimal(digits),
        None => TYPES.iter().find(|(id, ..)| *id == ty).map_or(Kind::Any, |(.., kind)| *kind),
    }
}

pub(super) fn named(name: &str) -> Option<TypeId> {
    TYPES.iter().find(|(_, own, _)| *own == name).map(|(id, ..)| *id)
}

impl Kind {
    pub(super) fn id(self) -> TypeId {
        match self {
            Kind::Decimal(digits @ ..=NARROW_DIGITS) => TypeId(NARROW_DECIMALS.0 + digits),
            Kind::Decimal(_) => TypeId::NUMERIC,
            _ => TYPES.iter().find(|(.., kind)| *kind == self).map_or(VARCHAR, |(id, ..)| *id),
        }
    }

    pub(super) fn is_whole(self) -> bool {
        matches!(self, Kind::Condition | Kind::Integer { .. } | Kind::Year | Kind::Bit)
    }

    pub(super) fn is_unsigned(self) -> bool {
        matches!(self, Kind::Integer { unsigned: true, .. } | Kind::Year | Kind::Bit)
    }

    pub(super) fn is_real(self) -> bool {
        matches!(self, Kind::Float | Kind::Double)
    }

    pub(super) fn is_number(self) -> bool {
        self.is_whole() || self.is_real() || matches!(self, Kind::Decimal(_))
    }

    pub(super) fn has_date(self) -> bool {
        matches!(self, Kind::Date | Kind::Datetime { .. })
    }

    pub(super) fn is_temporal(self) -> bool {
        self.has_date() || matches!(self, Kind::Time { .. })
    }

    pub(super) fn has_fraction(self) -> bool {
        matches!(self, Kind::Time { fraction: true } | Kind::Datetime { fraction: true })
    }

    pub(super) fn has_collation(self) -> bool {
        matches!(self, Kind::Text(_) | Kind::Members | Kind::Json | Kind::Any)
    }

    pub(super) fn is_string(self) -> bool {
        matches!(self, Kind::Text(_) | Kind::Bytes(_) | Kind::Members)
    }

    /// How many digits it can have before the point, when it is read as an exact number.
    pub(super) fn digits(self) -> u32 {
        match self {
            Kind::Condition | Kind::Null => 1,
            Kind::Integer { bytes, .. } => (1u128 << (8 * bytes)).ilog10() + 1,
            Kind::Year | Kind::Members => 5,
            Kind::Decimal(digits) => digits,
            Kind::Date | Kind::Time { .. } => 8,
            Kind::Datetime { .. } => 14,
            _ => 20,
        }
    }
}

/// A type that needs nothing of the catalog.
pub(super) fn written(ty: &TypeName) -> Result<TypeId> {
    let name = &ty.name.name;
    let length = ty.modifier.first().copied();
    let id = named(if SHAPES.contains(&&*name.text) { "geometry" } else { &name.text });
    let id = id.filter(|id| !matches!(kind(*id), Kind::Null | Kind::Any)).ok_or_else(|| {
        let message = format!("type \"{}\" does not exist", name.text);
        Diagnostic::error(Code::UnknownType, name.span, message)
            .suggest(&name.text, TYPES.iter().map(|(_, name, _)| *name))
    })?;
    let (unsigned, fraction) = (ty.details.unsigned, length.is_some_and(|digits| digits > 0));
    Ok(match kind(id) {
        Kind::Integer { bytes: 1, .. } if length == Some(1) && unsigned => UNSIGNED_FLAG,
        Kind::Integer { bytes: 1, .. } if length == Some(1) => FLAG,
        Kind::Integer { bytes, .. } => integer(bytes, unsigned).id(),
        Kind::Bit if length.is_none_or(|bits| bits == 1) => ONE_BIT,
        Kind::Decimal(_) => {
            let scale = ty.modifier.get(1).copied().unwrap_or(0);
            let precision = length.filter(|digits| *digits > 0).unwrap_or(10);
            Kind::Decimal(precision.saturating_sub(scale).max(0).unsigned_abs()).id()
        }
        Kind::Datetime { .. } if id == TIMESTAMP && fraction => FINE_TIMESTAMP,
        Kind::Datetime { .. } if fraction => Kind::Datetime { fraction }.id(),
        Kind::Time { .. } => Kind::Time { fraction }.id(),
        Kind::Text(size) if ty.details.charset.as_deref() == Some("binary") => {
            Kind::Bytes(size).id()
        }
        _ => id,
    })
}

/// The type of a column. Columns with the same members share one.
pub(super) fn declared(catalog: &mut Catalog, ty: &TypeName) -> Result<(TypeId, Modifier)> {
    let (name, members) = (&ty.name.name.text, &ty.details.labels);
    if name != "enum" && name != "set" {
        return Ok((written(ty)?, ty.modifier.clone()));
    }
    let is_same = |def: &TypeDef| matches!(&def.kind, TypeKind::Enum(labels) if labels.iter().map(|l| &l.name).eq(members));
    let found = catalog.types.named(name).find(|(_, def)| is_same(def)).map(|(id, _)| id);
    let id = found.unwrap_or_else(|| {
        let labels = members.iter().zip(0..).map(|(name, id)| Label { id, name: name.clone() });
        let def = TypeDef {
            schema: SchemaId::SYSTEM,
            name: name.clone(),
            kind: TypeKind::Enum(labels.collect()),
            ..catalog.type_def(VARCHAR).clone()
        };
        let id = TypeId(catalog.fresh_id());
        catalog.types.insert(id, def);
        id
    });
    Ok((id, Modifier::new()))
}
