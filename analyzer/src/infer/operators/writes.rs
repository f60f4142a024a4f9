//! The rows that INSERT, UPDATE, DELETE and MERGE return.

use super::stored_rows::{Handling, Proposal, Stored};
use crate::algebra::{
    Action, Assignment, Assignments, ConflictUpdate, Expr, MergeAction, MergeArm, OnConflict, Rel,
    Scan, Write,
};
use crate::catalog::Event;
use crate::clauses::{MergeMatch, Resolution};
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

fn conflict_clauses(write: &Write) -> impl Iterator<Item = &OnConflict> + Clone {
    let first = match &write.action {
        Action::Insert { conflict, .. } => conflict.as_ref(),
        _ => None,
    };
    first.into_iter().chain(&write.later_conflicts)
}

fn events(write: &Write) -> Vec<Event> {
    match &write.action {
        Action::Insert { .. } if conflict_clauses(write).any(|clause| clause.update.is_some()) => {
            vec![Event::Insert, Event::Update]
        }
        Action::Insert { .. } => vec![Event::Insert],
        Action::Update { .. } => vec![Event::Update],
        Action::Delete { .. } => vec![Event::Delete],
        Action::Merge { .. } => vec![Event::Insert, Event::Update, Event::Delete],
    }
}

fn proposal(write: &Write, event: Event, values: Vec<Option<ValueId>>, span: Span) -> Proposal {
    let (Scan { relation, only, .. }, resolution) = (&write.target, write.resolution);
    Proposal { relation: *relation, only: *only, event, resolution, values, stays: Lit::TRUE, span }
}

impl<'a> Prover<'a> {
    pub(super) fn write(&mut self, write: &'a Write, span: Span) -> Rows {
        let relation = write.target.relation;
        let handlings: Vec<Handling> =
            events(write).into_iter().map(|event| self.handling(relation, event)).collect();
        let direct = handlings.iter().all(|handling| *handling == Handling::Direct);
        self.unstable += 1;
        // With no value bound, nothing is known of any column.
        if handlings.contains(&Handling::Unknown)
            || (!direct && !matches!(write.action, Action::Insert { .. } | Action::Update { .. }))
        {
            return Rows::new(Vec::new(), vec![self.values.identity()], Lit::FALSE);
        }
        let Outcome { mut rows, old, new, returned } = match &write.action {
            Action::Insert { source, assignments, .. } => {
                self.insert(write, source, assignments, span)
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
        let (start, mut old) = (self.mark(), Vec::new());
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
        // By the time that its turn comes, a row need no longer be as the condition found it.
        let relation = write.target.relation;
        let replaces =
            |own: Option<Resolution>| write.resolution.or(own) == Some(Resolution::Replace);
        if (self.catalog.relation(relation).indexes.iter().any(|index| replaces(index.on_conflict))
            || self.disturbs_itself(relation, events(write)[0]))
            && self.is_key(&rows, &mut self.knowledge(&rows.holds), &[], start.time).is_none()
        {
            let (now, row) = self.target(write, span);
            rows.holds.extend(now.holds);
            old = row;
        }
        (rows, old)
    }

    fn assigned(
        &mut self,
        write: &Write,
        assignments: &'a [Assignment],
        mut values: Vec<Option<ValueId>>,
        rows: &mut Rows,
    ) -> Vec<Option<ValueId>> {
        let table = self.catalog.relation(write.target.relation);
        for Assignment { slot, value } in assignments {
            let value = self.over(rows, |prover| prover.expr(value));
            let value = self.as_stored(&table.columns[*slot], value);
            // A setting decides whether the later values read the old one or the new.
            if self.rules.structure.writes.assigns_in_order
                && let Some(old) = values[*slot]
                && let Some((_, id)) = write.target.columns.slots.iter().find(|(at, _)| at == slot)
            {
                let is_new = self.values.unknown();
                let (decider, old) =
                    (self.values.flag(is_new), self.frame.columns[id.0].unwrap_or(old));
                let either = self.values.choice(is_new, decider, value, old);
                self.bind(*id, either);
            }
            values[*slot] = Some(value);
        }
        values
    }

    fn inserted(
        &mut self,
        write: &'a Write,
        assignments: &'a [Assignment],
        stays: Lit,
        rows: &mut Rows,
        span: Span,
    ) -> Stored {
        let relation = write.target.relation;
        let values = self.assigned(
            write,
            assignments,
            vec![None; self.catalog.relation(relation).columns.len()],
            rows,
        );
        self.store(Proposal { stays, ..proposal(write, Event::Insert, values, span) }, rows)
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
        let values =
            self.assigned(write, &set.columns, old.iter().copied().map(Some).collect(), rows);
        self.store(proposal(write, Event::Update, values, span), rows)
    }

    fn insert(
        &mut self,
        write: &'a Write,
        source: &'a Rel,
        assignments: &'a [Assignment],
        span: Span,
    ) -> Outcome {
        let mut rows = self.rel(source);
        let clauses = conflict_clauses(write);
        let upserts = clauses.clone().any(|clause| clause.update.is_some());
        let stays = if upserts { self.values.unknown() } else { Lit::TRUE };
        let Stored { mut row, mut may_skip, keys } =
            self.inserted(write, assignments, stays, &mut rows, span);
        let mut old = (row.clone(), self.truth(false));
        let (proposed, mut fates) = (row.clone(), vec![stays]);
        if !upserts {
            rows.dependencies.extend(keys);
        }
        // A unique index can itself say to skip a row, unless the statement deals with it.
        may_skip |= self.catalog.relation(write.target.relation).indexes.iter().any(|index| {
            let handles = |clause: &OnConflict| {
                clause.arbiters.is_empty() || clause.arbiters == [index.name.as_str()]
            };
            write.resolution.or(index.on_conflict) == Some(Resolution::Ignore)
                && !clauses.clone().any(handles)
        });
        for OnConflict { update, arbiters } in clauses {
            let Some(update) = update else {
                may_skip = true;
                continue;
            };
            let conflicts = self.values.unknown();
            fates.push(conflicts);
            let (existing, updated) =
                self.upsert(write, arbiters, update, &proposed, conflicts, &mut rows, span);
            old = (existing, self.values.flag(conflicts));
            may_skip |= updated.may_skip;
            let either = |(a, b): (&ValueId, ValueId)| self.values.choice(conflicts, old.1, *a, b);
            row = updated.row.iter().zip(row).map(either).collect();
        }
        rows.holds.push(self.values.logic.any(&fates));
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
                    self.inserted(write, assignments, Lit::TRUE, &mut facts, span)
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
