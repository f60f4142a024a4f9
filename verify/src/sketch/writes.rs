//! Wishes that let a write go through. The row that it would store is sketched like any other, so
//! that it meets its checks and has its parents, but is left for the statement to insert.

use rowproof_analyzer::algebra::{
    Action, Assignment, Assignments, Expr, ExprKind, MergeAction, OnConflict, Rel, Write,
};
use rowproof_analyzer::catalog::{IndexKey, RelationKind};
use rowproof_analyzer::clauses::MergeMatch;
use rowproof_analyzer::ids::{RelationId, Slot};

use super::terms::Term;
use super::{Scope, Sketch};

impl<'a> Sketch<'a> {
    pub(super) fn write(&mut self, write: &'a Write, scope: &mut Scope<'a>) -> bool {
        let (row, granted) = match &write.action {
            Action::Insert { source, assignments, conflict } => {
                let found = self.rel(source, scope);
                let (row, fits) = self.written_row(write, &[], assignments, scope);
                if let Some(conflict) = conflict.as_ref().filter(|_| self.rng.u8(..3) == 0) {
                    self.rival(write, conflict, &row, scope);
                }
                (row, found && fits)
            }
            Action::Update { from, condition, assignments } => {
                let (old, found) = self.target(write, from.as_ref(), condition.as_ref(), scope);
                let (row, fits) = self.updated_row(write, &old, assignments, scope);
                (row, found && fits)
            }
            Action::Delete { using, condition } => {
                self.target(write, using.as_ref(), condition.as_ref(), scope)
            }
            Action::Merge { source, condition, arms } => {
                let Some(arm) = self.rng.choice(arms) else { return true };
                let (old, mut granted) = match (&arm.action, arm.when) {
                    (MergeAction::Insert(_), _) => (Vec::new(), self.rel(source, scope)),
                    (_, MergeMatch::Matched) => {
                        self.target(write, Some(source), Some(condition), scope)
                    }
                    _ => self.target(write, None, None, scope),
                };
                granted &= arm.condition.iter().all(|it| self.want(it, true, scope));
                let (row, fits) = match &arm.action {
                    MergeAction::Insert(values) => self.written_row(write, &[], values, scope),
                    MergeAction::Update(values) => self.updated_row(write, &old, values, scope),
                    _ => (old, true),
                };
                (row, granted && fits)
            }
        };
        [&write.returned, &write.old, &write.new].iter().for_each(|ids| scope.bind_row(ids, &row));
        granted
    }

    /// The row that is changed or deleted.
    fn target(
        &mut self,
        write: &'a Write,
        from: Option<&'a Rel>,
        condition: Option<&'a Expr>,
        scope: &mut Scope<'a>,
    ) -> (Vec<Term>, bool) {
        let (row, mut granted) = self.scan(&write.target, scope);
        granted &= from.is_none_or(|from| self.rel(from, scope));
        granted &= condition.is_none_or(|condition| self.want(condition, true, scope));
        (row, granted)
    }

    fn updated_row(
        &mut self,
        write: &'a Write,
        old: &[Term],
        assignments: &'a Assignments,
        scope: &mut Scope<'a>,
    ) -> (Vec<Term>, bool) {
        self.project(&assignments.rows, scope);
        self.written_row(write, old, &assignments.columns, scope)
    }

    /// `old` is empty for a new row.
    fn written_row(
        &mut self,
        write: &'a Write,
        old: &[Term],
        assignments: &'a [Assignment],
        scope: &mut Scope<'a>,
    ) -> (Vec<Term>, bool) {
        let mut values: Vec<(Slot, Term)> = old.iter().cloned().enumerate().collect();
        for Assignment { slot, value } in assignments {
            values.retain(|(other, _)| other != slot);
            if !matches!(value.kind, ExprKind::Default(..)) {
                values.push((*slot, self.term(value, scope)));
            }
        }
        let count = self.catalog.relation(write.target.relation).columns.len();
        let mut row = vec![Term::Other; count];
        values
            .iter()
            .filter(|(slot, _)| *slot < count)
            .for_each(|(slot, it)| row[*slot] = it.clone());
        let granted = self.store(write.target.relation, values);
        (row, granted)
    }

    /// Follows views down to the table that takes the values.
    fn store(&mut self, relation: RelationId, values: Vec<(Slot, Term)>) -> bool {
        let RelationKind::View(plan) = &self.catalog.relation(relation).kind else {
            return self.planned_row(relation, &values);
        };
        let Some((list, scan)) = plan.writable_source() else { return true };
        let underlying = |(position, term): (Slot, Term)| {
            let output = plan.outputs.get(position)?.column;
            let source = list.iter().find(|(column, _)| *column == output)?.1.column()?;
            Some((scan.columns.slots.iter().find(|(_, column)| *column == source)?.0, term))
        };
        self.store(scan.relation, values.into_iter().filter_map(underlying).collect())
    }

    /// Puts a row in the way of an INSERT that handles conflicts.
    fn rival(
        &mut self,
        write: &'a Write,
        conflict: &'a OnConflict,
        new: &[Term],
        scope: &mut Scope<'a>,
    ) {
        let indexes = self.catalog.relation(write.target.relation).indexes.iter();
        let is_arbiter = |name| conflict.arbiters.is_empty() || conflict.arbiters.contains(name);
        let arbiters: Vec<_> = indexes.filter(|it| it.unique && is_arbiter(&it.name)).collect();
        let Some(index) = self.rng.choice(arbiters) else { return };
        let (old, _) = self.scan(&write.target, scope);
        for key in &index.keys {
            let slots = match key {
                IndexKey::Column(slot) => vec![*slot],
                IndexKey::Expression(expr) => expr.columns.iter().map(|it| it.1).collect(),
            };
            for (old, new) in slots.iter().filter_map(|slot| old.get(*slot).zip(new.get(*slot))) {
                self.equate(old, new);
            }
        }
        if let Some(update) = &conflict.update {
            scope.bind_row(&update.excluded, new);
            if let Some(condition) = &update.condition {
                let truth = self.rng.bool();
                self.attempt(|this| this.want(condition, truth, scope));
            }
            self.updated_row(write, &old, &update.assignments, scope);
        }
    }
}
