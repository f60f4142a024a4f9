//! Types, casts and collations.

use super::StoredExpr;
use crate::algebra::{CastMethod, Modifier};
use crate::ids::{CollationId, RelationId, SchemaId, TypeId};

#[derive(Clone, Debug)]
pub(crate) struct TypeDef {
    pub(crate) schema: SchemaId,
    /// An array type is named `_element`, as on the server.
    pub(crate) name: String,
    pub(crate) kind: TypeKind,
    /// The server's `typcategory`, such as `N` for numbers. A domain has its base type's.
    pub(crate) category: char,
    /// Whether overload resolution prefers it within its category.
    pub(crate) preferred: bool,
    pub(crate) array: Option<TypeId>,
    /// The extension that brought it.
    pub(crate) extension: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeKind {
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
pub(crate) struct BaseType {
    /// GROUP BY and DISTINCT work on it.
    pub(crate) equality: bool,
    /// ORDER BY works on it.
    pub(crate) ordering: bool,
    pub(crate) collatable: bool,
    /// What a subscript gives, for a type such as `int2vector` or `point` that is no true array.
    pub(crate) element: Option<TypeId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    /// Unique within the enum, and unchanged by a rename.
    pub(crate) id: u32,
    pub(crate) name: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Domain {
    pub(crate) base: TypeId,
    pub(crate) modifier: Modifier,
    /// This refuses a NULL that is converted to the domain. It does not keep every NULL out.
    pub(crate) not_null: bool,
    pub(crate) default: Option<StoredExpr>,
    pub(crate) collation: Option<CollationId>,
    /// By name. The one without a condition is NOT NULL.
    pub(crate) constraints: Vec<(String, Option<StoredExpr>)>,
}

/// Where a cast applies without being written, from the most places to the fewest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CastContext {
    Implicit,
    Assignment,
    Explicit,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cast {
    pub(crate) context: CastContext,
    pub(crate) method: CastMethod,
}

/// A collation that a migration created. The server's own are all deterministic, and share
/// [`Collation::BUILT_IN`].
#[derive(Clone, Debug)]
pub(crate) struct Collation {
    pub(crate) schema: SchemaId,
    pub(crate) name: String,
    /// Strings are equal only if their bytes are.
    pub(crate) deterministic: bool,
}

impl Collation {
    pub(crate) const BUILT_IN: CollationId = CollationId(100);
}
