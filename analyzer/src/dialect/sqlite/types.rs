//! Storage classes, affinities and declared types.
//!
//! A declared type such as `BOOLEAN` or `VARCHAR` is a domain over the class that it holds, so that
//! it follows its values through a query.

use crate::algebra::Modifier;
use crate::catalog::{Catalog, Domain, TypeDef, TypeKind};
use crate::dialect::listed::Listed;
use crate::ids::{SchemaId, TypeId};

pub(super) const INTEGER: TypeId = TypeId::INT8;
pub(super) const REAL: TypeId = TypeId::FLOAT8;
/// An integer or a real.
pub(super) const NUMERIC: TypeId = TypeId::NUMERIC;
pub(super) const TEXT: TypeId = TypeId::TEXT;
pub(super) const BLOB: TypeId = TypeId::BYTEA;
/// A value of any class.
pub(super) const ANY: TypeId = TypeId(1);
/// Text from a column with numeric affinity, such as a `DATETIME`.
pub(super) const UNGUARDED_TEXT: TypeId = TypeId(2);
/// A value of any class from a column with numeric affinity, such as a `UUID`.
pub(super) const UNGUARDED_ANY: TypeId = TypeId(3);
/// A bare NULL, which goes with every other type.
pub(super) const NULL: TypeId = TypeId(4);

pub(super) fn add_to(listed: &mut Listed) {
    for (id, name, category) in [
        (TypeId::BOOL, "integer", 'B'),
        (TypeId::INT4, "integer", 'N'),
        (INTEGER, "integer", 'N'),
        (REAL, "real", 'N'),
        (NUMERIC, "numeric", 'N'),
        (TEXT, "text", 'S'),
        (UNGUARDED_TEXT, "text", 'S'),
        (BLOB, "blob", 'U'),
        (ANY, "any", 'U'),
        (UNGUARDED_ANY, "any", 'U'),
        (NULL, "any", 'U'),
    ] {
        listed.add_type(id, name, category, id != TypeId::BOOL);
    }
}

/// The type that a letter stands for in the tables of functions and columns.
pub(super) const fn lettered(letter: u8) -> TypeId {
    match letter {
        b'i' => INTEGER,
        b'r' => REAL,
        b'n' => NUMERIC,
        b't' => TEXT,
        b'b' => BLOB,
        _ => ANY,
    }
}

pub(super) fn is_whole(ty: TypeId) -> bool {
    ty.is_integer() || ty == TypeId::BOOL
}

pub(super) fn is_number(ty: TypeId) -> bool {
    is_whole(ty) || matches!(ty, REAL | NUMERIC | NULL)
}

pub(super) fn is_text(ty: TypeId) -> bool {
    matches!(ty, TEXT | UNGUARDED_TEXT)
}

pub(super) fn is_any(ty: TypeId) -> bool {
    matches!(ty, ANY | UNGUARDED_ANY)
}

/// The class that a CAST to this name gives, by the rules for a column's affinity.
pub(super) fn affinity(name: &str) -> TypeId {
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    match () {
        () if has(&["int"]) => INTEGER,
        () if has(&["char", "clob", "text"]) => TEXT,
        () if has(&["blob"]) => BLOB,
        () if has(&["real", "floa", "doub"]) => REAL,
        () => NUMERIC,
    }
}

/// What a column holds. Numeric affinity is also that of every name that SQLite does not know.
fn class(name: &str, strict: bool) -> TypeId {
    match (affinity(name), name) {
        (_, "") => ANY,
        (_, "any") if strict => ANY,
        (NUMERIC, "bool" | "boolean" | "bit") => INTEGER,
        (NUMERIC, "numeric" | "decimal" | "dec" | "number" | "num" | "money") => NUMERIC,
        (NUMERIC, "json" | "string" | "enum") => UNGUARDED_TEXT,
        (NUMERIC, _) if name.starts_with("date") || name.starts_with("time") => UNGUARDED_TEXT,
        (NUMERIC, _) => UNGUARDED_ANY,
        (class, _) => class,
    }
}

/// The type of a column whose declared type has this name, in lower case.
pub(super) fn declared(catalog: &mut Catalog, name: &str, strict: bool) -> TypeId {
    let base = class(name, strict);
    if name.is_empty() || name == catalog.type_def(base).name {
        return base;
    }
    let name = name.to_ascii_uppercase();
    catalog.types.find(SchemaId::SYSTEM, &name).unwrap_or_else(|| {
        let domain = Domain {
            base,
            modifier: Modifier::new(),
            not_null: false,
            default: None,
            collation: None,
            constraints: Vec::new(),
        };
        let def =
            TypeDef { name, kind: TypeKind::Domain(domain), ..catalog.type_def(base).clone() };
        let id = TypeId(catalog.fresh_id());
        catalog.types.insert(id, def);
        id
    })
}

/// The type that covers the values of both. No value is converted on the way.
pub(super) fn common(catalog: &Catalog, a: TypeId, b: TypeId) -> TypeId {
    let is_flag = |ty| matches!(catalog.type_def(ty).name.as_str(), "BOOL" | "BOOLEAN");
    match (a, b) {
        _ if a == b => a,
        (TypeId::UNKNOWN, other) | (other, TypeId::UNKNOWN) | (NULL, other) | (other, NULL) => {
            other
        }
        (TypeId::BOOL, other) | (other, TypeId::BOOL) if is_flag(other) => other,
        _ => match [a, b].map(|ty| catalog.base_type(ty)) {
            [a, b] if is_whole(a) && is_whole(b) => INTEGER,
            [a, b] if a == b => a,
            [a, b] if is_number(a) && is_number(b) => NUMERIC,
            [a, b] if is_text(a) && is_text(b) => UNGUARDED_TEXT,
            _ => ANY,
        },
    }
}
