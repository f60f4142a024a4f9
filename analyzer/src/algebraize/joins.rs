//! Joins, and the merged columns of USING and NATURAL.

use super::binder::Binder;
use super::from::{Item, whole_row_of};
use super::operators::joined;
use super::scope::{Clause, Range, check_distinct_names};
use crate::algebra::{ColumnId, Expr, ExprKind, Join, Op, Rel};
use crate::clauses::JoinKind;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::UsingOrder;
use crate::syntax::ast::{self, Alias, FromItem, JoinCondition, Name};

type Columns = Vec<(String, Expr)>;

/// Takes the one column of this name out of a join's side.
fn take_column(columns: &mut Columns, name: &Name, side: &str) -> Result<Expr> {
    let named = |(other, _): &(String, Expr)| name.is(other);
    let Some(at) = columns.iter().position(named) else {
        let message = format!("the {side} side of this join has no column \"{}\"", name.text);
        let error = Diagnostic::error(Code::UnknownColumn, name.span, message);
        return Err(error.suggest(&name.text, columns.iter().map(|(name, _)| name.as_str())));
    };
    let (_, column) = columns.remove(at);
    if columns.iter().any(named) {
        let message =
            format!("the {side} side of this join has more than one column \"{}\"", name.text);
        return Err(Diagnostic::error(Code::AmbiguousColumn, name.span, message));
    }
    Ok(column)
}

impl Binder<'_> {
    fn side(&mut self, item: &FromItem, padded: bool) -> Item {
        self.level().padded += usize::from(padded);
        let item = self.source(item);
        self.level().padded -= usize::from(padded);
        item
    }

    pub(super) fn join(&mut self, join: &ast::Join, alias: Option<&Alias>) -> Result<Item> {
        let (kind, first_column) = (join.kind, self.columns.len());
        let keeps_right = matches!(kind, JoinKind::Right | JoinKind::Full);
        let left = self.side(&join.left, keeps_right);
        let (mark, left_columns) = (self.references.len(), first_column..self.columns.len());
        let beside = self.level().lateral.len();
        self.level().lateral.extend(left.ranges);
        let right = self.side(&join.right, matches!(kind, JoinKind::Left | JoinKind::Full));
        let mut ranges = self.level().lateral.split_off(beside);
        let lateral = self.reference_into(mark, left_columns);
        if let Some(span) = lateral.filter(|_| keeps_right) {
            let message = "the right side of a RIGHT or FULL join cannot read the left side";
            return Err(Diagnostic::error(Code::InvalidReference, span, message));
        }
        check_distinct_names(&ranges, &right.ranges)?;
        let own = |ranges: &[Range]| {
            ranges.last().map(|range| range.columns.to_vec()).unwrap_or_default()
        };
        let (mut left_columns, mut right_columns) = (own(&ranges), own(&right.ranges));
        // System columns are reached through their table alone.
        let sides = ranges.last().into_iter().chain(right.ranges.last());
        let hidden: Columns = sides
            .flat_map(|range| range.hidden.iter().cloned())
            .filter(|(_, column)| column.column().is_some_and(|id| self.is_declared(id)))
            .collect();
        ranges.extend(right.ranges);
        let broken = ranges.iter().any(|range| range.broken);

        let (mut condition, mut merged) = (None, Vec::new());
        let using = match &join.condition {
            JoinCondition::On(on) => {
                let outside = std::mem::replace(&mut self.level().ranges, ranges);
                condition = self.on_clause(on, kind);
                ranges = std::mem::replace(&mut self.level().ranges, outside);
                Vec::new()
            }
            JoinCondition::Using { columns, .. } if !broken => columns.clone(),
            JoinCondition::Natural => {
                let any_case = self.catalog.same_name("a", "A");
                let named =
                    |(name, _): &(String, Expr)| Name { any_case, ..Name::new(name, join.span) };
                let is_shared = |name: &Name| right_columns.iter().any(|(other, _)| name.is(other));
                left_columns.iter().map(named).filter(is_shared).collect()
            }
            _ => Vec::new(),
        };
        // A natural join is arranged as one even if its sides share no name.
        let merges = !using.is_empty() || matches!(join.condition, JoinCondition::Natural);
        let sides = merges.then(|| [left_columns.clone(), right_columns.clone()]);
        if !using.is_empty() {
            let tests = self.each(&using, |binder, name| {
                binder.observe_using(name, [&left_columns, &right_columns]);
                if merged.iter().any(|(other, _): &(String, Expr)| name.is(other)) {
                    let message =
                        format!("column \"{}\" appears more than once in USING", name.text);
                    return Err(
                        Diagnostic::error(Code::DuplicateName, name.span, message).state("42701")
                    );
                }
                let left =
                    binder.read(&take_column(&mut left_columns, name, "left")?, name.span)?;
                let right =
                    binder.read(&take_column(&mut right_columns, name, "right")?, name.span)?;
                merged.push((name.text.clone(), binder.merged_column(kind, &left, &right)?));
                binder.compare("=", left, right, name.span)
            })?;
            condition = Some(joined(ExprKind::And, tests, join.span));
        }
        if kind == JoinKind::Inner || keeps_right || self.level().padded > 0 {
            self.note_filter(condition.as_ref());
        }
        let op =
            Join { kind, left: left.rel, right: right.rel, condition, lateral: lateral.is_some() };
        let rel = Rel::new(Op::Join(op), join.span);
        ranges.retain(|range| range.name.is_some());
        if let JoinCondition::Using { alias: Some(name), .. } = &join.condition {
            let mut range = Range {
                name: Some(name.text.clone()),
                columns: merged.clone().into(),
                span: name.span,
                ..Range::default()
            };
            range.whole = Some(whole_row_of(&range));
            check_distinct_names(&ranges, std::slice::from_ref(&range))?;
            ranges.push(range);
        }
        let columns = match sides {
            Some(sides) => self.arranged(kind, merged, sides, [left_columns, right_columns]),
            None => [left_columns, right_columns].concat(),
        };
        if alias.is_some() {
            // The join's row as one value is made of them all.
            columns.iter().for_each(|(_, column)| {
                column.each_column(&mut |id, _| self.columns[id.0].read = true)
            });
        }
        let mut item = self.aliased(rel, columns, None, alias, join.span)?;
        item.ranges[0].broken = broken;
        item.ranges[0].hidden = hidden.into();
        if alias.is_none() {
            ranges.iter_mut().for_each(|range| range.qualified_only = true);
            item.ranges.splice(0..0, ranges);
        }
        Ok(item)
    }

    fn is_declared(&self, column: ColumnId) -> bool {
        let origin = self.columns[column.0].origin;
        origin.is_some_and(|(table, slot)| self.catalog.relation(table).columns[slot].hidden)
    }

    /// Where ON sees all that WHERE does, one that needs more than its own join waits for WHERE.
    fn on_clause(&mut self, on: &ast::Expr, kind: JoinKind) -> Option<Expr> {
        let before = self.diagnostics.len();
        let condition = self.condition(Some(on), Clause::Scalar("a join's ON clause"));
        let level = self.level();
        if condition.is_none()
            && kind == JoinKind::Inner
            && level.padded == 0
            && let Some(late) = &mut level.late_conditions
        {
            late.push(on.clone());
            self.diagnostics.truncate(before);
        }
        condition
    }

    /// The columns of a join, from those that it merges, those of its sides, and what is left of them.
    fn arranged(
        &self,
        kind: JoinKind,
        merged: Columns,
        [left, right]: [Columns; 2],
        [left_rest, right_rest]: [Columns; 2],
    ) -> Columns {
        let shared = |(name, _): &(String, Expr)| {
            let found = merged.iter().find(|(other, _)| self.catalog.same_name(name, other));
            found.map(|(_, column)| (name.clone(), column.clone()))
        };
        match self.structure().names.using {
            UsingOrder::Listed => [merged.clone(), left_rest, right_rest].concat(),
            UsingOrder::InPlace => {
                left.into_iter().map(|own| shared(&own).unwrap_or(own)).chain(right_rest).collect()
            }
            UsingOrder::OfKeptSide if kind == JoinKind::Right => {
                right.iter().filter_map(shared).chain(right_rest).chain(left_rest).collect()
            }
            UsingOrder::OfKeptSide => {
                left.iter().filter_map(shared).chain(left_rest).chain(right_rest).collect()
            }
        }
    }

    fn merged_column(&mut self, kind: JoinKind, left: &Expr, right: &Expr) -> Result<Expr> {
        // A merged column that keeps the place of one side's keeps its type too.
        if self.structure().names.using != UsingOrder::Listed && kind != JoinKind::Full {
            return Ok(if kind == JoinKind::Right { right } else { left }.clone());
        }
        let (mut sides, ty) = self.unify(vec![left.clone(), right.clone()], "USING")?;
        Ok(match kind {
            JoinKind::Inner if left.ty != ty && right.ty == ty => sides.remove(1),
            JoinKind::Inner | JoinKind::Left => sides.remove(0),
            JoinKind::Right => sides.remove(1),
            JoinKind::Full => Expr::new(ExprKind::Coalesce, sides, ty, left.span),
        })
    }
}
