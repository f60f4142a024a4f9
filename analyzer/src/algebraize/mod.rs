//! Resolves names and types, and builds the algebra.

use crate::algebra::{Expr, Modifier, Plan, Uses};
use crate::catalog::{Catalog, Column};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::TypeId;
use crate::syntax::ast;

/// Where an expression that is stored with a table stands.
#[derive(Clone, Copy, Debug)]
pub(crate) enum StoredUse<'a> {
    /// A CHECK constraint, or the predicate of an index.
    Condition,
    IndexKey,
    /// A default or a generation expression, converted as an assignment to this type does.
    Value(TypeId, &'a Modifier),
}

/// Binds an expression over one row of `table`. Column ids in the result are slots of `columns`.
pub(crate) fn stored_expr(
    _catalog: &Catalog,
    _table: &str,
    _columns: &[Column],
    expr: &ast::Expr,
    _purpose: StoredUse,
) -> Result<(Expr, Uses)> {
    Err(Diagnostic::error(Code::Unsupported, expr.span, "not analyzed"))
}

/// Binds the query of a view or of CREATE TABLE AS. Any INTO clause is the caller's to look at.
pub(crate) fn definition(_catalog: &Catalog, query: &ast::Query) -> Result<Plan> {
    Err(Diagnostic::error(Code::Unsupported, query.span, "not analyzed"))
}

pub(crate) fn type_named(catalog: &Catalog, ty: &ast::TypeName) -> Result<(TypeId, Modifier)> {
    let found = catalog.find_type(&ty.name);
    let found = if ty.array { found.and_then(|id| catalog.type_def(id).array) } else { found };
    let missing = || Diagnostic::error(Code::UnknownType, ty.span, "type does not exist");
    Ok((found.ok_or_else(missing)?, ty.modifier.clone()))
}
