//! What becomes of a row on its way into a table: defaults, triggers, generation and constraints.

use super::tables::Family;
use crate::algebra::{Plan, Write};
use crate::catalog::{
    Column, ColumnDefault, Event, ForeignKey, RelationKind, Timing, Trigger, TypeKind,
};
use crate::clauses::Resolution;
use crate::dialect::WritableViews;
use crate::ids::{RelationId, Slot};
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::rows::{Dependency, Rows};
use crate::infer::trigger::{self, Change, TriggerEffect};
use crate::infer::values::{Collating, ValueId, Why};
use crate::span::Span;

/// A row that a statement is about to write.
pub(super) struct Proposal {
    pub(super) relation: RelationId,
    pub(super) only: bool,
    pub(super) event: Event,
    pub(super) resolution: Option<Resolution>,
    /// By slot. A column without a value gets its default in a new row, and is unknown in an old one.
    pub(super) values: Vec<Option<ValueId>>,
    /// That no conflict turns it into an update. Only then does a foreign key look at it.
    pub(super) stays: Lit,
    pub(super) span: Span,
}

pub(super) struct Stored {
    pub(super) row: Vec<ValueId>,
    /// A trigger or a foreign server may leave the row out.
    pub(super) may_skip: bool,
    /// The keys among the rows that one statement writes, given a row's identity.
    pub(super) keys: Vec<Dependency>,
}

/// How much of a write the server does by itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Handling {
    Direct,
    /// A trigger or a foreign server does it, once for each source row.
    Delegated,
    /// A rule may put any statement in its place.
    Unknown,
}

impl<'a> Prover<'a> {
    pub(in crate::infer) fn default_value(
        &mut self,
        relation: RelationId,
        slot: Slot,
        span: Span,
    ) -> ValueId {
        let column = &self.catalog.relation(relation).columns[slot];
        let mut default = match &column.default {
            ColumnDefault::Value(expr) => Some(expr),
            ColumnDefault::Identity { .. } => {
                let term = self.values.opaque(column.ty);
                return self.values.free(term, Lit::FALSE, None);
            }
            ColumnDefault::None if self.catalog.relation(relation).is_table() => None,
            _ => {
                return self
                    .anything(column.ty, self.why("the column's default is not known", span));
            }
        };
        if let TypeKind::Domain(domain) = &self.catalog.type_def(column.ty).kind {
            default = default.or(domain.default.as_ref());
        }
        match default {
            None => self.null(
                column.ty,
                self.why("the column is left to its default, which is NULL", span),
            ),
            Some(expr) => match self.stored(expr, &[], span) {
                Some(value) => value,
                None => self
                    .anything(column.ty, self.why("the column's default is not understood", span)),
            },
        }
    }

    fn row_triggers(family: &Family<'a>, timing: Timing, event: Event) -> Vec<&'a Trigger> {
        let all = family
            .descendants
            .iter()
            .copied()
            .chain([family.table])
            .flat_map(|table| &table.triggers);
        all.filter(|t| {
            t.enabled && t.for_each_row && t.timing == timing && t.events.contains(&event)
        })
        .collect()
    }

    /// The view's definition, if the server writes through it to the one relation under it.
    fn written_through(&self, family: &Family<'a>, event: Event) -> Option<&'a Plan> {
        match &family.table.kind {
            RelationKind::View(plan)
                if Self::row_triggers(family, Timing::InsteadOf, event).is_empty() =>
            {
                Some(plan)
            }
            _ => None,
        }
    }

    pub(super) fn handling(&self, mut relation: RelationId, event: Event) -> Handling {
        const MOST_VIEWS: usize = 64;
        for _ in 0..MOST_VIEWS {
            let family = self.family(relation, false);
            let doubted =
                family.table.doubted || family.descendants.iter().any(|table| table.doubted);
            // Without views of its own making, the server does not say what it returns for a row
            // that one already has.
            let opaque = !family.table.is_table()
                && event != Event::Insert
                && self.rules.structure.writes.views == WritableViews::None;
            // A virtual table whose rowid is one of its columns fills it in after RETURNING has read it.
            let fills_late = event == Event::Insert
                && family.table.engine.is_some()
                && family.table.rowid.is_some_and(|slot| !family.table.columns[slot].hidden);
            if doubted
                || opaque
                || fills_late
                || family.table.rules.iter().any(|rule| rule.instead && rule.event == event)
            {
                break;
            }
            match self.written_through(&family, event).map(Plan::writable_source) {
                Some(Some((_, scan))) => relation = scan.relation,
                Some(None) => break,
                None if family.trusted && family.table.is_table() => return Handling::Direct,
                None => return Handling::Delegated,
            }
        }
        Handling::Unknown
    }

    fn effects(&self, family: &Family<'a>, event: Event) -> Vec<TriggerEffect> {
        // An update that moves a row to another partition also deletes and inserts it.
        let moves =
            event == Event::Update && matches!(family.table.kind, RelationKind::Partitioned);
        let events =
            if moves { vec![Event::Update, Event::Delete, Event::Insert] } else { vec![event] };
        let of_event = |event: Event| {
            let triggers = [Timing::Before, Timing::InsteadOf]
                .into_iter()
                .flat_map(move |timing| Self::row_triggers(family, timing, event));
            triggers.map(move |found| trigger::effect(self.catalog.function(found.function), event))
        };
        events.into_iter().flat_map(of_event).collect()
    }

    pub(super) fn may_skip_delete(&self, write: &Write) -> bool {
        let family = self.family(write.target.relation, write.target.only);
        !family.table.is_table()
            || self.effects(&family, Event::Delete).iter().any(|effect| effect.may_skip)
    }

    /// What a column holds once a value is assigned to it.
    pub(super) fn as_stored(&mut self, column: &Column, value: ValueId) -> ValueId {
        if self.rules.structure.writes.stores_verbatim {
            return value;
        }
        let (term, null) = (self.values.opaque(column.ty), self.values[value].null);
        match column.default {
            ColumnDefault::Identity { .. } => self.values.free(term, Lit::FALSE, None),
            _ => self.values.derived(term, null, &[value]),
        }
    }

    /// Whether writing one row of a table can change another before the statement comes to it:
    /// through a trigger, or through a foreign key's action that leads back to the table.
    pub(super) fn disturbs_itself(&self, relation: RelationId, event: Event) -> bool {
        if !self.rules.structure.writes.row_by_row {
            return false;
        }
        let (mut reached, mut next) = (vec![relation], 0);
        while let Some(&changed) = reached.get(next) {
            let fires = |found: &&Trigger| changed != relation || found.events.contains(&event);
            let mut triggers = self.catalog.relation(changed).triggers.iter().filter(fires);
            if triggers.any(|found| {
                let body = self.catalog.function(found.function).body.as_ref();
                let body = body.and_then(|body| body.trigger.as_ref());
                changed != relation || body.is_none_or(|body| body.writes_own_table)
            }) {
                return true;
            }
            let acts = |key: &ForeignKey| {
                let action = |at: usize| matches!(key.actions[at], "cascade" | "null" | "default");
                key.parent == changed && event != Event::Insert && (action(0) || action(1))
            };
            for (id, child) in self.catalog.relations.iter() {
                match child.foreign_keys.iter().any(acts) {
                    true if id == relation => return true,
                    true if !reached.contains(&id) => reached.push(id),
                    _ => {}
                }
            }
            next += 1;
        }
        false
    }

    /// The row as it is stored. What the constraints say of it is added to `rows`.
    pub(super) fn store(&mut self, proposal: Proposal, rows: &mut Rows) -> Stored {
        let Proposal { relation, event, stays, span, .. } = proposal;
        let partitioned = matches!(self.catalog.relation(relation).kind, RelationKind::Partitioned);
        let family =
            self.family(relation, !partitioned && (proposal.only || event == Event::Insert));
        if let Some(plan) = self.written_through(&family, event) {
            return self.store_through(plan, proposal, rows);
        }
        let effects = self.effects(&family, event);
        let identity = self.values.identity();
        let (mut row, mut may_skip) = (Vec::new(), proposal.resolution == Some(Resolution::Ignore));
        for (slot, column) in family.table.columns.iter().enumerate() {
            if column.dropped {
                row.push(identity);
                continue;
            }
            let change = effects
                .iter()
                .map(|effect| effect.change(&column.name))
                .max()
                .unwrap_or(Change::Kept);
            let stamped = event == Event::Update && column.stamped_on_update;
            let change = if stamped { change.max(Change::NeverToNull) } else { change };
            let generated = matches!(column.default, ColumnDefault::Generated(_));
            let mut value = match proposal.values[slot] {
                _ if generated || !family.trusted => {
                    self.anything(column.ty, Why::Column(relation, slot, self.place(span)))
                }
                _ if change == Change::Any => {
                    self.anything(column.ty, self.why("a trigger may set this column", span))
                }
                Some(value) => value,
                None if event == Event::Insert => {
                    let value =
                        self.over(rows, |prover| prover.default_value(relation, slot, span));
                    self.as_stored(column, value)
                }
                None => self.anything(column.ty, Why::Column(relation, slot, self.place(span))),
            };
            if change == Change::NeverToNull {
                let (term, null) =
                    (self.values.opaque(column.ty), self.values.perhaps(self.values[value].null));
                value = self.values.free(term, null, self.values[value].cause.clone());
            }
            if family.is_not_null(slot, true) {
                may_skip |= self.values[value].null != Lit::FALSE
                    && proposal.resolution.or(column.on_null) == Some(Resolution::Ignore);
                value = self.values.surely_set(value);
            }
            let collation = self.rules.semantics.column_collation(column.ty, column.collation);
            let collating = match self.values.collating(collation) {
                Collating::Default => self.values.type_collating(column.ty),
                own => own,
            };
            let differs = collating != self.values.term(self.values[value].term).collating;
            row.push(if differs { self.collated(value, collating) } else { value });
        }
        self.constrain(&family, &row, stays, rows, span);
        let mut keys = self.keys(&family, &row, identity, Lit::TRUE, span);
        keys.iter_mut().for_each(|key| key.to.clone_from(&rows.identity));
        // Code that runs between two rows can change the first, and so free its key for the second.
        let mut named = self.frame.plan.iter().flat_map(|plan| &plan.uses.functions);
        let mut resolutions = family.table.indexes.iter().map(|index| index.on_conflict);
        let replaces =
            resolutions.any(|own| proposal.resolution.or(own) == Some(Resolution::Replace));
        if !effects.is_empty()
            || replaces
            || self.disturbs_itself(relation, event)
            || self.may_have_written
            || named.any(|id| self.catalog.function(*id).may_write())
        {
            keys.clear();
        }
        Stored {
            row,
            may_skip: may_skip || !family.trusted || effects.iter().any(|effect| effect.may_skip),
            keys,
        }
    }

    /// The new row need not pass the view's filter, so only its select list is applied.
    fn store_through(&mut self, plan: &'a Plan, proposal: Proposal, rows: &mut Rows) -> Stored {
        let Proposal { relation, event, span, .. } = proposal;
        let (list, scan) =
            plan.writable_source().expect("a view that is written through has one source");
        let view = self.catalog.relation(relation);
        let mut values = vec![None; self.catalog.relation(scan.relation).columns.len()];
        for (slot, (_, shown)) in list.iter().enumerate().take(view.columns.len()) {
            let has_default = event == Event::Insert
                && !matches!(view.columns[slot].default, ColumnDefault::None);
            let value = proposal.values[slot]
                .or_else(|| has_default.then(|| self.default_value(relation, slot, span)));
            if let Some((below, _)) =
                scan.columns.slots.iter().find(|(_, id)| shown.column() == Some(*id))
            {
                // A column that the view shows twice may have been set under either name.
                values[*below] = match (values[*below], value) {
                    (Some(_), Some(_)) => Some(
                        self.anything(shown.ty, self.why("the view shows this column twice", span)),
                    ),
                    (earlier, value) => earlier.or(value),
                };
            }
        }
        let stored = self
            .store(Proposal { relation: scan.relation, only: scan.only, values, ..proposal }, rows);
        let row = self.in_frame(Some(plan), span, |prover| {
            prover.bind_row(scan.relation, &scan.columns, &stored.row, None);
            prover.over(rows, |prover| list.iter().map(|(_, shown)| prover.expr(shown)).collect())
        });
        Stored { row, ..stored }
    }
}
