//! Types, casts and collations.

use super::StoredExpr;
use crate::algebra::{CastMethod, Modifier};
use crate::ids::{CollationId, RelationId, SchemaId, TypeId};

#[derive(Clone, Debug)]
pub struct TypeDef {
    pub schema: SchemaId,
    /// An array type is named `_element`, as on the server.
    pub name: String,
    pub kind: TypeKind,
    /// The server's `typcategory`, such as `N` for numbers. A domain has its base type's.
    pub category: char,
    /// Whether overload resolution prefers it within its category.
    pub preferred: bool,
    pub array: Option<TypeId>,
    /// The extension that brought it.
    pub extension: Option<String>,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Base(BaseType),
    Pseudo,
    Array(TypeId),
    /// In sort order.
    Enum(Vec<Label>),
    /// A table's row type, or a composite type, whose fields are that relation's columns.
    Composite(RelationId),
    Domain(Domain),
    Range {
        subtype: TypeId,
        multirange: TypeId,
    },
    Multirange {
        range: TypeId,
    },
}

#[derive(Clone, Debug, Default)]
pub struct BaseType {
    /// GROUP BY and DISTINCT work on it.
    pub equality: bool,
    /// ORDER BY works on it.
    pub ordering: bool,
    pub collatable: bool,
    /// What a subscript gives, for a type such as `int2vector` or `point` that is no true array.
    pub element: Option<TypeId>,
}

#[derive(Clone, Debug)]
pub struct Label {
    /// Unique within the enum, and unchanged by a rename.
    pub id: u32,
    pub name: String,
}

#[derive(Clone, Debug)]
pub struct Domain {
    pub base: TypeId,
    pub modifier: Modifier,
    /// This refuses a NULL that is converted to the domain. It does not keep every NULL out.
    pub not_null: bool,
    pub default: Option<StoredExpr>,
    pub collation: Option<CollationId>,
    /// By name. The one without a condition is NOT NULL.
    pub constraints: Vec<(String, Option<StoredExpr>)>,
}

/// Where a cast applies without being written, from the most places to the fewest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CastContext {
    Implicit,
    Assignment,
    Explicit,
}

#[derive(Clone, Copy, Debug)]
pub struct Cast {
    pub context: CastContext,
    pub method: CastMethod,
}

/// A collation that a migration created. The server's own are all deterministic, and share
/// [`Collation::BUILT_IN`].
#[derive(Clone, Debug)]
pub struct Collation {
    pub schema: SchemaId,
    pub name: String,
    /// Strings are equal only if their bytes are.
    pub deterministic: bool,
}

impl Collation {
    pub const BUILT_IN: CollationId = CollationId(100);
}
