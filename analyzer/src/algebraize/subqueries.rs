//! Queries inside expressions.

use std::sync::Arc;

use super::binder::Binder;
use super::convert::array_of;
use super::expr::negated_if;
use super::grouping::unknown_result;
use super::scope::Clause;
use crate::algebra::{Expr, ExprKind, Op, Rel, Subquery, SubqueryKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast;

fn subquery_expr(subquery: Subquery, args: Vec<Expr>, ty: TypeId, span: Span) -> Expr {
    Expr::new(ExprKind::Subquery(Arc::new(subquery)), args, ty, span)
}

impl Binder<'_> {
    fn subquery(&mut self, kind: SubqueryKind, query: &ast::Query) -> Result<Subquery> {
        if self.level().clause == Clause::Stored {
            let message = format!("a subquery is not allowed in {}", Clause::Stored.name());
            return Err(Diagnostic::error(Code::NotAllowed, query.span, message));
        }
        let mark = self.references.len();
        let bound = self.in_level(|binder| {
            binder.level().in_expression = true;
            binder.typed_query(query)
        })?;
        let outer = self.outer_references(mark);
        self.references.splice(mark.., outer.iter().copied());
        if let Some(first) = bound.outputs.first() {
            self.subquery_names.insert(query.span, first.name.clone());
        }
        let columns: Vec<_> = bound.outputs.iter().map(|output| output.column).collect();
        if columns.iter().any(|id| self.bindings[id.0].broken) {
            return Err(super::binder::consequence());
        }
        if matches!(kind, SubqueryKind::Scalar | SubqueryKind::Array) && columns.len() != 1 {
            let message = format!("this subquery must return one column, not {}", columns.len());
            return Err(Diagnostic::error(Code::ColumnCount, query.span, message));
        }
        Ok(Subquery {
            kind,
            rel: bound.rel,
            columns,
            outer,
            fingerprint: query.fingerprint.clone(),
        })
    }

    pub(super) fn scalar_subquery(&mut self, query: &ast::Query, span: Span) -> Result<Expr> {
        let any_width = !self.structure().names.whole_rows;
        let kind = if any_width { SubqueryKind::Row } else { SubqueryKind::Scalar };
        let subquery = self.subquery(kind, query)?;
        if let [column] = subquery.columns[..] {
            let subquery = Subquery { kind: SubqueryKind::Scalar, ..subquery };
            return Ok(subquery_expr(subquery, Vec::new(), self.columns[column.0].ty, span));
        }
        // Where a row is no value of its own, a subquery of several columns is a row of them.
        let fields = self.all_fields(subquery_expr(subquery, Vec::new(), TypeId::RECORD, span))?;
        let (names, fields): (Vec<String>, Vec<Expr>) = fields.into_iter().unzip();
        Ok(Expr::new(ExprKind::Row(names.into()), fields, TypeId::RECORD, span))
    }

    pub(super) fn row_subquery(&mut self, query: &ast::Query, span: Span) -> Result<Expr> {
        Ok(subquery_expr(
            self.subquery(SubqueryKind::Row, query)?,
            Vec::new(),
            TypeId::RECORD,
            span,
        ))
    }

    pub(super) fn exists(&mut self, query: &ast::Query, span: Span) -> Result<Expr> {
        Ok(subquery_expr(
            self.subquery(SubqueryKind::Exists, query)?,
            Vec::new(),
            TypeId::BOOL,
            span,
        ))
    }

    pub(super) fn array_subquery(&mut self, query: &ast::Query, span: Span) -> Result<Expr> {
        let subquery = self.subquery(SubqueryKind::Array, query)?;
        let ty = array_of(self.catalog, self.columns[subquery.columns[0].0].ty, span)?;
        Ok(subquery_expr(subquery, Vec::new(), ty, span))
    }

    /// `x op ALL (…)` is `NOT (NOT x op ANY (…))`.
    pub(super) fn quantified_query(
        &mut self,
        left: &ast::Expr,
        operator: &ast::QualifiedName,
        all: bool,
        query: &ast::Query,
        span: Span,
    ) -> Result<Expr> {
        self.check_compared_query(query)?;
        let subquery = self.subquery(SubqueryKind::Any, query);
        let subquery = self.recover(subquery);
        let left = self.expr(left)?;
        let subquery = subquery.ok_or_else(super::binder::consequence)?;
        let is_row = matches!(left.kind, ExprKind::Row(_)) && left.ty == TypeId::RECORD;
        let left = if is_row { left.args } else { vec![left] };
        let candidate = |(position, id): (usize, &crate::algebra::ColumnId)| {
            Expr::leaf(ExprKind::Candidate(position), self.columns[id.0].ty, query.span)
        };
        let right = subquery.columns.iter().enumerate().map(candidate).collect();
        let test = negated_if(all, self.row_comparison(operator, left, right, span)?);
        let reliable = self.structure().queries.windows_after_in || !has_windows(&subquery.rel);
        let found = negated_if(all, subquery_expr(subquery, vec![test], TypeId::BOOL, span));
        Ok(if reliable { found } else { unknown_result("windowed", found) })
    }
}

/// Whether a query's own select list has a window call.
fn has_windows(rel: &Rel) -> bool {
    match &*rel.op {
        Op::Window { .. } => true,
        Op::Projection { input, .. }
        | Op::Sort { input, .. }
        | Op::Distinct { input, .. }
        | Op::Limit { input, .. } => has_windows(input),
        Op::SetOperation(both) => has_windows(&both.left.rel) || has_windows(&both.right.rel),
        _ => false,
    }
}
