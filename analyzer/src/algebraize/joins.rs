//! Joins, and the merged columns of USING and NATURAL.

use super::binder::Binder;
use super::from::{Item, whole_row_of};
use super::operators::joined;
use super::scope::{Clause, Range, check_distinct_names};
use crate::algebra::{Expr, ExprKind, Join, Op, Rel};
use crate::clauses::JoinKind;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{self, Alias, FromItem, JoinCondition, Name};

type Columns = Vec<(String, Expr)>;

/// Takes the one column of this name out of a join's side.
fn take_column(columns: &mut Columns, name: &Name, side: &str) -> Result<Expr> {
    let named = |(other, _): &(String, Expr)| *other == name.text;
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
        ranges.extend(right.ranges);
        let broken = ranges.iter().any(|range| range.broken);

        let (mut condition, mut merged) = (None, Vec::new());
        let using = match &join.condition {
            JoinCondition::On(on) => {
                let outside = std::mem::replace(&mut self.level().ranges, ranges);
                condition = self.condition(Some(on), Clause::Scalar("a join's ON clause"));
                ranges = std::mem::replace(&mut self.level().ranges, outside);
                Vec::new()
            }
            JoinCondition::Using { columns, .. } if !broken => columns.clone(),
            JoinCondition::Natural => {
                let common = left_columns
                    .iter()
                    .filter(|(name, _)| right_columns.iter().any(|(other, _)| other == name));
                common.map(|(name, _)| Name::new(name, join.span)).collect()
            }
            _ => Vec::new(),
        };
        if !using.is_empty() {
            let tests = self.each(&using, |binder, name| {
                binder.observe_using(name, [&left_columns, &right_columns]);
                if merged.iter().any(|(other, _)| *other == name.text) {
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
        let columns = [merged, left_columns, right_columns].concat();
        if alias.is_some() {
            // The join's row as one value is made of them all.
            columns.iter().for_each(|(_, column)| {
                column.each_column(&mut |id, _| self.columns[id.0].read = true)
            });
        }
        let mut item = self.aliased(rel, columns, None, alias, join.span)?;
        item.ranges[0].broken = broken;
        if alias.is_none() {
            ranges.iter_mut().for_each(|range| range.qualified_only = true);
            item.ranges.splice(0..0, ranges);
        }
        Ok(item)
    }

    fn merged_column(&mut self, kind: JoinKind, left: &Expr, right: &Expr) -> Result<Expr> {
        let (mut sides, ty) = self.unify(vec![left.clone(), right.clone()], "USING")?;
        Ok(match kind {
            JoinKind::Inner if left.ty != ty && right.ty == ty => sides.remove(1),
            JoinKind::Inner | JoinKind::Left => sides.remove(0),
            JoinKind::Right => sides.remove(1),
            JoinKind::Full => Expr::new(ExprKind::Coalesce, sides, ty, left.span),
        })
    }
}
