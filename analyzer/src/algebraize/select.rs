//! SELECT. Its clauses are bound in the server's order, which decides the types of parameters,
//! and then stacked in the order in which they take effect.

use super::binder::{Binder, Bound, consequence};
use super::grouping::Groups;
use super::operators::joined;
use super::ordering::{SelectList, Target};
use super::scope::Clause;
use crate::algebra::{ColumnId, Expr, ExprKind, Op, Output, Rel, SortKey};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::{AliasReach, LoneHaving};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast;

pub(super) fn filtered(input: Rel, condition: Option<Expr>) -> Rel {
    let Some(condition) = condition else { return input };
    let span = condition.span;
    Rel::new(Op::Selection { input, condition }, span)
}

impl Binder<'_> {
    pub(super) fn select(&mut self, select: &ast::Select, query: &ast::Query) -> Result<Bound> {
        let span = query.span;
        let structure = self.structure();
        self.level().late_conditions = structure.names.on_sees_all.then(Vec::new);
        let source = self.source_list(&select.from).unwrap_or_else(|| Rel::unit(span));
        let windows = self.define_windows(&select.windows);
        self.recover(windows);
        let (mut list, whole) = self.select_list(&select.items);
        let is_grouped = !select.group.is_empty() || !self.level().aggregates.is_empty();
        let reach = structure.names.aliases;
        if reach == AliasReach::Everywhere {
            self.offer_aliases(&list);
        }
        let filter = self.filter(select.filter.as_ref());
        // What a name in HAVING means can depend on GROUP BY.
        let mut groups = None;
        if reach == AliasReach::AfterWhere && whole {
            self.offer_aliases(&list);
            groups = Some(self.group_by(select, &mut list));
        }
        let keys = groups.iter().flatten().flat_map(Groups::keys).cloned().collect::<Vec<_>>();
        let mut having = self.having(select.having.as_ref(), &keys);
        if !whole {
            return Err(consequence());
        }
        let order = self.order_by(&query.order, &mut list);
        let order = self.recover(order).unwrap_or_default();
        if let Some((_, call)) = self.level().aggregates.first()
            && structure.queries.lone_having == LoneHaving::Refused
            && !is_grouped
        {
            let message = "an aggregate here needs GROUP BY, or another in the select list";
            return Err(Diagnostic::error(Code::Grouping, call.span, message));
        }
        let groups = groups.unwrap_or_else(|| self.group_by(select, &mut list));
        let groups = self.recover(groups);
        let distinct =
            select.distinct.as_ref().map(|on| self.distinct(on, &order, &mut list)).transpose();
        let distinct = self.recover(distinct).flatten();
        let limit = self.limit(query)?;
        self.finish_windows()?;
        self.note_filter(filter.as_ref());

        let mut rel = filtered(source, filter);
        let mut lock = query.locks.first();
        if let Some(first) = lock.take_if(|_| structure.queries.locks_sources) {
            let locks = self.source_locks(&query.locks)?;
            rel = Rel::new(Op::Lock { input: rel, locks }, first.span);
        }
        let mut windows = std::mem::take(&mut self.level().windows);
        if let Some(groups) = groups.filter(|_| !self.failed()) {
            let having_span = select.having.as_ref().map(|having| having.span);
            let window_ids: Vec<ColumnId> = windows.iter().map(|(id, _)| *id).collect();
            let targets = list.targets.iter_mut().map(|target| &mut target.expr);
            let window_exprs = windows.iter_mut().flat_map(|(_, call)| call.exprs_mut());
            let above = targets.chain(&mut having).chain(window_exprs).collect();
            rel = self.aggregation(rel, groups, having_span, above, &window_ids)?;
        }
        rel = filtered(rel, having);
        if !windows.is_empty() {
            rel = self.lift_sets(
                rel,
                windows.iter_mut().flat_map(|(_, call)| call.exprs_mut()).collect(),
            );
            rel = Rel::new(Op::Window { input: rel, calls: windows }, span);
        }
        rel = self.lift_sets(rel, list.targets.iter_mut().map(|target| &mut target.expr).collect());
        let locks = lock.map(|_| self.locks(&query.locks, &rel, distinct.is_some())).transpose()?;
        let visible = list.visible;
        let Bound { mut rel, mut outputs } = self.projection(rel, list, span);
        if !order.is_empty() {
            let key = |(at, key): (usize, SortKey)| SortKey {
                expr: self.output_expr(&outputs[at]),
                ..key
            };
            rel =
                Rel::new(Op::Sort { input: rel, keys: order.into_iter().map(key).collect() }, span);
        }
        if let Some(positions) = distinct {
            let on = positions.iter().map(|at| outputs[*at].column).collect();
            rel = Rel::new(Op::Distinct { input: rel, on }, span);
        }
        if let Some((first, locks)) = lock.zip(locks) {
            rel = Rel::new(Op::Lock { input: rel, locks }, first.span);
        }
        outputs.truncate(visible);
        Ok(Bound { rel: limit.over(rel), outputs })
    }

    /// WHERE, with the ON clauses that have waited for it.
    fn filter(&mut self, filter: Option<&ast::Expr>) -> Option<Expr> {
        let late = self.level().late_conditions.take().unwrap_or_default();
        let bind = |condition| self.condition(Some(condition), Clause::Scalar("WHERE"));
        let conditions: Vec<Expr> = late.iter().chain(filter).filter_map(bind).collect();
        let span = conditions.last()?.span;
        Some(joined(ExprKind::And, conditions, span))
    }

    /// An item with an error keeps its name, so that its users report nothing more. Also says
    /// whether the list has all its columns, which it has not after a failed `*`.
    pub(super) fn select_list(&mut self, items: &[ast::SelectItem]) -> (SelectList, bool) {
        let mut bound: Vec<_> = items.iter().map(|item| self.select_item(item)).collect();
        if bound.iter().any(|(_, errors)| !errors.is_empty()) && self.items_see_aliases() {
            let good = bound.iter().filter(|(_, errors)| errors.is_empty());
            let targets: Vec<Target> =
                good.flat_map(|(own, _)| own.iter().flatten().cloned()).collect();
            self.among_items(&targets, |binder| {
                let failed =
                    items.iter().zip(&mut bound).filter(|(_, (_, errors))| !errors.is_empty());
                failed.for_each(|(item, own)| *own = binder.select_item(item));
            });
        }
        let (mut targets, mut whole) = (Vec::new(), true);
        for (own, errors) in bound {
            whole &= own.is_some();
            targets.extend(own.into_iter().flatten());
            errors.into_iter().for_each(|error| _ = self.recover::<()>(Err(error)));
        }
        (SelectList { visible: targets.len(), targets }, whole)
    }

    /// An item's columns, unless their number is unknown, and its errors.
    fn select_item(&mut self, item: &ast::SelectItem) -> (Option<Vec<Target>>, Vec<Diagnostic>) {
        let before = self.diagnostics.len();
        let columns = self.expanded(&item.expr);
        let columns = self.recover(columns).or_else(|| {
            let id = self.new_column("", TypeId::TEXT);
            self.bindings[id.0].broken = true;
            let is_one =
                !matches!(*item.expr.kind, ast::ExprKind::Star(_) | ast::ExprKind::Access(..));
            is_one.then(|| vec![(None, self.column_expr(id, item.expr.span))])
        });
        let target = |(name, expr): (Option<String>, Expr)| {
            let alias = || item.alias.as_ref().map(|alias| alias.text.clone());
            Target { name: name.or_else(alias).unwrap_or_else(|| self.item_name(item)), expr }
        };
        let targets = columns.map(|columns| columns.into_iter().map(target).collect());
        (targets, self.diagnostics.split_off(before))
    }

    pub(super) fn projection(&mut self, input: Rel, list: SelectList, span: Span) -> Bound {
        let (mut columns, mut outputs) = (Vec::new(), Vec::new());
        for Target { name, expr } in list.targets {
            let column = self.column_for(&name, &expr);
            outputs.push(Output { name, column, ty: expr.ty, span: expr.span });
            columns.push((column, expr));
        }
        Bound { rel: Rel::new(Op::Projection { input, columns }, span), outputs }
    }

    /// Moves the set-returning calls in `exprs` into operators of their own, innermost first.
    pub(super) fn lift_sets(&mut self, mut input: Rel, mut exprs: Vec<&mut Expr>) -> Rel {
        loop {
            let mut calls = Vec::new();
            exprs.iter_mut().for_each(|expr| _ = self.lift_innermost(expr, &mut calls));
            let Some(span) = calls.first().map(|(_, call): &(ColumnId, Expr)| call.span) else {
                return input;
            };
            input = Rel::new(Op::Expansion { input, calls }, span);
        }
    }

    /// Says whether it found a call.
    fn lift_innermost(&mut self, expr: &mut Expr, calls: &mut Vec<(ColumnId, Expr)>) -> bool {
        let mut found = false;
        for arg in &mut expr.args {
            found |= self.lift_innermost(arg, calls);
        }
        if found || !self.returns_set(expr) {
            return found;
        }
        let earlier = calls.iter().find(|(_, call)| call.same(expr) && !self.is_volatile(call));
        let id = earlier.map(|(id, _)| *id).unwrap_or_else(|| {
            let id = self.column_for("set", expr);
            calls.push((id, expr.clone()));
            id
        });
        *expr = self.column_expr(id, expr.span);
        true
    }
}
