//! The clauses that refer to the select list: ORDER BY and DISTINCT. Also LIMIT.

use super::binder::{Binder, consequence};
use super::scope::Clause;
use crate::algebra::{Expr, ExprKind, Op, Rel, SortKey};
use crate::catalog::Comparison;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::{AliasReach, Need};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast;

#[derive(Clone)]
pub(super) struct Target {
    pub(super) name: String,
    pub(super) expr: Expr,
}

/// The select list, followed by what other clauses need computed beside it.
pub(super) struct SelectList {
    pub(super) targets: Vec<Target>,
    pub(super) visible: usize,
}

pub(super) struct Limit {
    count: Option<Expr>,
    offset: Option<Expr>,
    with_ties: bool,
}

impl Limit {
    pub(super) fn over(self, input: Rel) -> Rel {
        let Some(span) = self.count.as_ref().or(self.offset.as_ref()).map(|expr| expr.span) else {
            return input;
        };
        Rel::new(
            Op::Limit { input, count: self.count, offset: self.offset, with_ties: self.with_ties },
            span,
        )
    }
}

fn invalid(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::InvalidReference, span, message)
}

impl Binder<'_> {
    /// The select-list item that a position or a bare output name stands for.
    pub(super) fn listed_target(
        &mut self,
        item: &ast::Expr,
        list: &SelectList,
        clause: &str,
    ) -> Result<Option<usize>> {
        let visible = &list.targets[..list.visible];
        let free = self.structure().queries.free_ordering;
        let is_position = |text: &str| match free {
            true => text.parse::<i32>().is_ok(),
            false => self.typing.number(text).0 == TypeId::INT4,
        };
        match &*item.kind {
            ast::ExprKind::Number(text) if is_position(text) => {
                let position = text.parse().ok().filter(|n| (1..=visible.len()).contains(n));
                let outside = || match self.failed() {
                    true => consequence(),
                    false => invalid(
                        item.span,
                        format!("{clause} position {text} is not in the select list"),
                    ),
                };
                Ok(Some(position.ok_or_else(outside)? - 1))
            }
            ast::ExprKind::Number(_)
            | ast::ExprKind::String(_)
            | ast::ExprKind::Null
            | ast::ExprKind::Bool(_)
                if !free =>
            {
                let message =
                    format!("a constant in {clause} must be a position in the select list");
                Err(Diagnostic::error(Code::Syntax, item.span, message))
            }
            ast::ExprKind::Column(names) if names.len() == 1 => {
                self.observe_output(&names[0], visible);
                let mut named =
                    visible.iter().enumerate().filter(|(_, target)| names[0].is(&target.name));
                let Some((position, first)) = named.next() else { return Ok(None) };
                let takes_first = self.structure().names.aliases == AliasReach::Everywhere;
                if !takes_first && named.any(|(_, other)| !other.expr.same(&first.expr)) {
                    let message = format!("{clause} \"{}\" is ambiguous", names[0].text);
                    return Err(Diagnostic::error(Code::AmbiguousColumn, item.span, message));
                }
                let broken = first.expr.column().is_some_and(|id| self.bindings[id.0].broken);
                if broken { Err(consequence()) } else { Ok(Some(position)) }
            }
            _ => Ok(None),
        }
    }

    /// The target that `item` refers to, which is added to the list if it is not there.
    fn target(&mut self, item: &ast::Expr, list: &mut SelectList, clause: &str) -> Result<usize> {
        let position = match self.listed_target(item, list, clause)? {
            Some(position) => position,
            None => {
                let expr = self.expr(item)?;
                list.targets.iter().position(|target| target.expr.same(&expr)).unwrap_or_else(
                    || {
                        let name = self.column_name(item);
                        list.targets.push(Target { name, expr });
                        list.targets.len() - 1
                    },
                )
            }
        };
        self.settle_target(list, position)?;
        Ok(position)
    }

    pub(super) fn settle_target(&mut self, list: &mut SelectList, position: usize) -> Result<()> {
        let expr = &mut list.targets[position].expr;
        if expr.ty == TypeId::UNKNOWN {
            *expr = self.settle(expr.clone())?;
        }
        Ok(())
    }

    pub(super) fn sort_key(&mut self, key: Expr, item: &ast::OrderItem) -> Result<SortKey> {
        let expr = self.settle(key)?;
        let (mut descending, mut using) = (item.descending, None);
        if let Some(name) = &item.using {
            let operator = self.typing.operator(self.catalog, name, &[expr.ty, expr.ty])?.id;
            descending = self.catalog.operator(operator).comparison == Some(Comparison::Greater);
            self.uses.operators.insert(operator);
            using = Some(operator);
        } else {
            self.require(expr.ty, Need::Ordering, item.expr.span)?;
        }
        Ok(SortKey { expr, descending, nulls_first: item.nulls_first.unwrap_or(descending), using })
    }

    /// Each key, with its position among the targets.
    pub(super) fn order_by(
        &mut self,
        items: &[ast::OrderItem],
        list: &mut SelectList,
    ) -> Result<Vec<(usize, SortKey)>> {
        self.each(items, |binder, item| {
            let position = binder.target(&item.expr, list, "ORDER BY")?;
            let key = Expr { span: item.expr.span, ..list.targets[position].expr.clone() };
            Ok((position, binder.sort_key(key, item)?))
        })
    }

    /// The positions of the targets that DISTINCT compares.
    pub(super) fn distinct(
        &mut self,
        on: &[ast::Expr],
        order: &[(usize, SortKey)],
        list: &mut SelectList,
    ) -> Result<Vec<usize>> {
        let mut positions =
            self.each(on, |binder, item| binder.target(item, list, "DISTINCT ON"))?;
        if on.is_empty() {
            positions = (0..list.visible).collect();
            if let Some((_, key)) = order.iter().find(|(position, _)| *position >= list.visible)
                && !self.structure().queries.free_ordering
            {
                return Err(invalid(
                    key.expr.span,
                    "SELECT DISTINCT can only be ordered by items of its select list",
                ));
            }
        } else {
            let leading =
                order.iter().take_while(|(position, _)| positions.contains(position)).count();
            let unsorted =
                |position: &usize| order[..leading].iter().all(|(other, _)| other != position);
            if let Some(at) = positions.iter().position(unsorted).filter(|_| leading < order.len())
            {
                return Err(invalid(
                    on[at].span,
                    "the expressions of DISTINCT ON must come first in ORDER BY",
                ));
            }
        }
        self.each(&positions, |binder, position| {
            binder.settle_target(list, *position)?;
            let expr = &list.targets[*position].expr;
            binder.require(expr.ty, Need::Equality, expr.span)
        })?;
        Ok(positions)
    }

    /// An expression that is evaluated once for the whole query.
    pub(super) fn row_independent(
        &mut self,
        expr: &ast::Expr,
        place: &'static str,
    ) -> Result<Expr> {
        let bound = self.in_clause(Clause::Scalar(place), |binder| binder.expr(expr))?;
        match self.reads_this_level(&bound) {
            true => {
                Err(invalid(expr.span, format!("{place} cannot read a column of its own query")))
            }
            false => Ok(bound),
        }
    }

    pub(super) fn limit(&mut self, query: &ast::Query) -> Result<Limit> {
        let mut bound = |expr: &Option<ast::Expr>, place: &'static str| -> Result<Option<Expr>> {
            let Some(expr) = expr else { return Ok(None) };
            let value = self.row_independent(expr, place)?;
            let value = self.demand(value, TypeId::INT8, place)?;
            self.pair_with_column(&value, &place.to_lowercase(), None);
            Ok(Some(value).filter(|value| value.kind != ExprKind::Null))
        };
        let offset = bound(&query.offset, "OFFSET")?;
        Ok(Limit { offset, count: bound(&query.limit, "LIMIT")?, with_ties: query.with_ties })
    }
}
