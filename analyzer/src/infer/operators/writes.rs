//! The rows that INSERT, UPDATE, DELETE and MERGE return.

use super::stored_rows::{Handling, Proposal, Stored};
use crate::algebra::{
    Action, Assignment, Assignments, ConflictUpdate, Expr, MergeAction, MergeArm, OnConflict, Rel,
    Write,
};
use crate::catalog::Event;
use crate::clauses::MergeMatch;
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::rows::{Dependency, Rows};
use crate::infer::values::ValueId;
use crate::span::Span;

/// What a write does to one row.
struct Outcome {
    rows: Rows,
    /// The row before and after, by slot, each with whether there is one.
    old: (Vec<ValueId>, ValueId),
    new: (Vec<ValueId>, ValueId),
    /// The new row if there is one, and otherwise the old.
    returned: Vec<ValueId>,
}

fn events(action: &Action) -> Vec<Event> {
    match action {
        Action::Insert { conflict: Some(OnConflict { update: Some(_), .. }), .. } => {
            vec![Event::Insert, Event::Update]
        }
        Action::Insert { .. } => vec![Event::Insert],
        Action::Update { .. } => vec![Event::Update],
        Action::Delete { .. } => vec![Event::Delete],
        Action::Merge { .. } => vec![Event::Insert, Event::Update, Event::Delete],
    }
}

impl<'a> Prover<'a> {
    pub(super) fn write(&mut self, write: &'a Write, span: Span) -> Rows {
        let relation = write.target.relation;
        let handlings: Vec<Handling> =
            events(&write.action).into_iter().map(|event| self.handling(relation, event)).collect();
        let direct = handlings.iter().all(|handling| *handling == Handling::Direct);
        self.unstable += 1;
        // With no value bound, nothing is known of any column.
        if handlings.contains(&Handling::Unknown)
            || (!direct && !matches!(write.action, Action::Insert { .. } | Action::Update { .. }))
        {
            return Rows::new(Vec::new(), vec![self.values.identity()], Lit::FALSE);
        }
        let Outcome { mut rows, old, new, returned } = match &write.action {
            Action::Insert { source, assignments, conflict } => {
                self.insert(write, source, assignments, conflict.as_ref(), span)
            }
            Action::Update { from, condition, assignments } => {
                let (mut rows, old) =
                    self.matching_rows(write, from.as_ref(), condition.as_ref(), direct, span);
                let stored = self.updated(write, assignments, &old, &mut rows, span);
                rows.dependencies.extend(stored.keys);
                Outcome {
                    rows,
                    old: (old, self.truth(true)),
                    new: (stored.row.clone(), self.truth(true)),
                    returned: stored.row,
                }
            }
            Action::Delete { using, condition } => {
                let (rows, old) =
                    self.matching_rows(write, using.as_ref(), condition.as_ref(), direct, span);
                Outcome {
                    rows,
                    old: (old.clone(), self.truth(true)),
                    new: (old.clone(), self.truth(false)),
                    returned: old,
                }
            }
            Action::Merge { source, condition, arms } => {
                self.merge(write, source, condition, arms, span)
            }
        };
        self.bind_row(relation, &write.returned, &returned, None);
        self.bind_row(
            relation,
            &write.old,
            &old.0,
            Some((old.1, self.why("an inserted row has no old values", span))),
        );
        self.bind_row(
            relation,
            &write.new,
            &new.0,
            Some((new.1, self.why("a deleted row has no new values", span))),
        );
        rows.covers.clear();
        rows
    }

    fn truth(&mut self, truth: bool) -> ValueId {
        self.values.boolean(Lit::of(truth), Lit::FALSE, &[])
    }

    /// A row that is being written may be newer than the snapshot in which other tables are read.
    fn target(&mut self, write: &'a Write, span: Span) -> (Rows, Vec<ValueId>) {
        let locking = std::mem::replace(&mut self.locking, true);
        let (mut rows, row) = self.scan(&write.target, span, false);
        self.locking = locking;
        rows.thin();
        (rows, row)
    }

    /// The rows that an UPDATE or DELETE changes. It changes each once, unless it is not `direct`.
    fn matching_rows(
        &mut self,
        write: &'a Write,
        from: Option<&'a Rel>,
        condition: Option<&'a Expr>,
        direct: bool,
        span: Span,
    ) -> (Rows, Vec<ValueId>) {
        let mut old = Vec::new();
        let target = self.side(|prover| {
            let (rows, row) = prover.target(write, span);
            old = row;
            rows
        });
        let identity = target.rows.identity.clone();
        let from = self.side(|prover| {
            from.map_or(Rows::new(Vec::new(), Vec::new(), Lit::TRUE), |from| prover.rel(from))
        });
        let pair = self.pair(target, from, condition, false);
        let mut rows = self.inner_join(pair);
        if direct {
            rows.dependencies.push(Dependency::new(identity, rows.identity.clone()));
        }
        rows.thin();
        (rows, old)
    }

    fn assigned(
        &mut self,
        assignments: &'a [Assignment],
        mut values: Vec<Option<ValueId>>,
        rows: &mut Rows,
    ) -> Vec<Option<ValueId>> {
        self.over(rows, |prover| {
            assignments.iter().for_each(|one| values[one.slot] = Some(prover.expr(&one.value)))
        });
        values
    }

    fn inserted(
        &mut self,
        write: &'a Write,
        assignments: &'a [Assignment],
        rows: &mut Rows,
        span: Span,
    ) -> Stored {
        let relation = write.target.relation;
        let values = self.assigned(
            assignments,
            vec![None; self.catalog.relation(relation).columns.len()],
            rows,
        );
        self.store(
            Proposal { relation, only: write.target.only, event: Event::Insert, values, span },
            rows,
        )
    }

    fn updated(
        &mut self,
        write: &'a Write,
        set: &'a Assignments,
        old: &[ValueId],
        rows: &mut Rows,
        span: Span,
    ) -> Stored {
        self.over(rows, |prover| prover.define(&set.rows));
        let values = self.assigned(&set.columns, old.iter().copied().map(Some).collect(), rows);
        self.store(
            Proposal {
                relation: write.target.relation,
                only: write.target.only,
                event: Event::Update,
                values,
                span,
            },
            rows,
        )
    }

    fn insert(
        &mut self,
        write: &'a Write,
        source: &'a Rel,
        assignments: &'a [Assignment],
        conflict: Option<&'a OnConflict>,
        span: Span,
    ) -> Outcome {
        let mut rows = self.rel(source);
        let Stored { mut row, mut may_skip, keys } =
            self.inserted(write, assignments, &mut rows, span);
        let mut old = (row.clone(), self.truth(false));
        match conflict {
            None => rows.dependencies.extend(keys),
            Some(OnConflict { update: None, .. }) => {
                rows.dependencies.extend(keys);
                may_skip = true;
            }
            Some(OnConflict { update: Some(update), arbiters }) => {
                let conflicts = self.values.unknown();
                let (existing, updated) =
                    self.upsert(write, arbiters, update, &row, conflicts, &mut rows, span);
                old = (existing, self.values.flag(conflicts));
                may_skip |= updated.may_skip;
                row = updated
                    .row
                    .iter()
                    .zip(row)
                    .map(|(a, b)| self.values.choice(conflicts, old.1, *a, b))
                    .collect();
            }
        }
        if may_skip {
            rows.thin();
        }
        Outcome { rows, old, new: (row.clone(), self.truth(true)), returned: row }
    }

    /// The row that an insert `conflicts` with, and what DO UPDATE makes of it.
    #[expect(clippy::too_many_arguments)]
    fn upsert(
        &mut self,
        write: &'a Write,
        arbiters: &[String],
        update: &'a ConflictUpdate,
        proposed: &[ValueId],
        conflicts: Lit,
        rows: &mut Rows,
        span: Span,
    ) -> (Vec<ValueId>, Stored) {
        let relation = write.target.relation;
        let (mut facts, existing) = match self.catalog.relation(relation).is_table() {
            true => self.target(write, span),
            // The row in the way need not be one that the view shows.
            false => {
                let (facts, row) = self.table(relation, false, span, false);
                self.bind_row(relation, &write.target.columns, &row, None);
                (facts, row)
            }
        };
        self.bind_row(relation, &update.excluded, proposed, None);
        let indexes = &self.catalog.relation(relation).indexes;
        if let [name] = arbiters
            && let Some(index) = indexes.iter().find(|index| index.unique && index.name == *name)
            && let Some((ours, listed)) =
                self.over(&mut facts, |prover| prover.index_entry(index, &existing, span))
            && let Some((theirs, _)) =
                self.over(&mut facts, |prover| prover.index_entry(index, proposed, span))
        {
            facts.holds.push(listed);
            facts.holds.extend(
                ours.into_iter()
                    .zip(theirs)
                    .map(|(a, b)| self.values.equal(a, b, true))
                    .collect::<Vec<_>>(),
            );
        }
        let passes = self.over(&mut facts, |prover| prover.condition(update.condition.as_ref()));
        let always = self.follows(&[&rows.holds[..], &facts.holds].concat(), passes);
        facts.holds.push(passes);
        let mut updated = self.updated(write, &update.assignments, &existing, &mut facts, span);
        updated.may_skip |= !always;
        facts.guard(&mut self.values.logic, conflicts);
        rows.holds.append(&mut facts.holds);
        (existing, updated)
    }

    fn merge(
        &mut self,
        write: &'a Write,
        source: &'a Rel,
        on: &'a Expr,
        arms: &'a [MergeArm],
        span: Span,
    ) -> Outcome {
        let (start, mut old) = (self.mark(), Vec::new());
        let source = self.side(|prover| prover.rel(source));
        let nonempty = source.rows.nonempty;
        let target = self.side(|prover| {
            let (rows, row) = prover.target(write, span);
            old = row;
            rows
        });
        let (pair, why) = (
            self.pair(source, target, Some(on), false),
            self.why("a row of this side may have no match", span),
        );
        let (mut rows, [has_source, has_target]) =
            if arms.iter().any(|arm| arm.when == MergeMatch::NotMatchedBySource) {
                self.full_join(pair, why)
            } else {
                let (rows, has_target) = self.left_join(pair, why);
                (rows, [self.truth(true), has_target])
            };
        let [in_source, in_target] = [has_source, has_target].map(|has| self.values.is(has, true));
        // For each arm that writes: that it is the one taken, the row that it leaves, and more.
        let (mut undecided, mut taken, mut surely_written, mut kept) =
            (Lit::TRUE, Vec::new(), Vec::new(), Vec::new());
        let mut effects = Rows::new(Vec::new(), Vec::new(), Lit::TRUE);
        for arm in arms {
            let passes = self.over(&mut rows, |prover| prover.condition(arm.condition.as_ref()));
            let applies = self.values.logic.all(&match arm.when {
                MergeMatch::Matched => [passes, in_source, in_target],
                MergeMatch::NotMatched => [passes, in_source, !in_target],
                MergeMatch::NotMatchedBySource => [passes, !in_source, in_target],
            });
            let is_taken = self.values.logic.and(undecided, applies);
            undecided = self.values.logic.and(undecided, !applies);
            let mut facts = Rows::new(Vec::new(), Vec::new(), Lit::TRUE);
            let stored = match &arm.action {
                MergeAction::Nothing => continue,
                MergeAction::Insert(assignments) => {
                    self.inserted(write, assignments, &mut facts, span)
                }
                MergeAction::Update(set) => self.updated(write, set, &old, &mut facts, span),
                MergeAction::Delete => Stored {
                    row: old.clone(),
                    may_skip: self.may_skip_delete(write),
                    keys: Vec::new(),
                },
            };
            facts.guard(&mut self.values.logic, is_taken);
            effects.holds.append(&mut facts.holds);
            surely_written.extend((!stored.may_skip).then_some(is_taken));
            kept.extend((!matches!(arm.action, MergeAction::Delete)).then_some(is_taken));
            taken.push((is_taken, stored.row));
        }
        let (surely_written, kept) =
            (self.values.logic.any(&surely_written), self.values.logic.any(&kept));
        let each_written =
            self.for_all(&[&rows.holds[..], &[in_source]].concat(), surely_written, start.time);
        rows.nonempty = self.values.logic.and(nonempty, each_written);
        rows.holds.push(
            self.values.logic.any(&taken.iter().map(|(is_taken, _)| *is_taken).collect::<Vec<_>>()),
        );
        rows.absorb(effects);
        let mut returned = old.clone();
        for (is_taken, row) in taken {
            let decider = self.values.flag(is_taken);
            returned = row
                .into_iter()
                .zip(returned)
                .map(|(a, b)| self.values.choice(is_taken, decider, a, b))
                .collect();
        }
        Outcome {
            rows,
            old: (old, has_target),
            new: (returned.clone(), self.values.flag(kept)),
            returned,
        }
    }
}
