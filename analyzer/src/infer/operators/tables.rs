//! Scans, and what a table's constraints say of its rows.

use crate::algebra::{ColumnId, RowColumns, Scan};
use crate::catalog::{Column, ColumnDefault, ForeignKey, Index, IndexKey, Relation, RelationKind};
use crate::ids::{RelationId, Slot, TypeId};
use crate::infer::logic::Lit;
use crate::infer::prover::{Prover, TableScan};
use crate::infer::rows::{Dependency, Rows};
use crate::infer::values::{TermKind, ValueId, Why};
use crate::span::Span;

const MOST_EARLIER_SCANS: usize = 4;

/// A table together with the descendants whose rows are read or written with it.
pub(super) struct Family<'a> {
    pub(super) table: &'a Relation,
    pub(super) descendants: Vec<&'a Relation>,
    /// The server enforces the constraints of them all, and we know what those are.
    pub(super) trusted: bool,
}

impl Family<'_> {
    /// Keys and foreign keys reach into partitions, but not into tables that inherit.
    pub(super) fn shares_keys(&self) -> bool {
        self.trusted
            && (self.descendants.is_empty() || matches!(self.table.kind, RelationKind::Partitioned))
    }

    /// A NOT VALID constraint holds only of a row that `is_new`.
    pub(super) fn is_not_null(&self, slot: Slot, is_new: bool) -> bool {
        let holds =
            |column: &Column| column.not_null.as_ref().is_some_and(|rule| rule.valid || is_new);
        let column = &self.table.columns[slot];
        let in_child = |child: &&Relation| {
            child.slot(&column.name).is_some_and(|slot| holds(&child.columns[slot]))
        };
        self.trusted && holds(column) && self.descendants.iter().all(in_child)
    }
}

impl<'a> Prover<'a> {
    pub(super) fn family(&self, id: RelationId, only: bool) -> Family<'a> {
        let (catalog, table) = (self.catalog, self.catalog.relation(id));
        let descendants = if only { Vec::new() } else { catalog.descendants(id) };
        let descendants: Vec<&Relation> =
            descendants.into_iter().map(|id| catalog.relation(id)).collect();
        let trusted = descendants
            .iter()
            .chain([&table])
            .all(|one| !one.doubted && !matches!(one.kind, RelationKind::Foreign));
        Family { table, descendants, trusted }
    }

    /// Also gives the row, by slot.
    pub(super) fn scan(
        &mut self,
        scan: &'a Scan,
        span: Span,
        in_snapshot: bool,
    ) -> (Rows, Vec<ValueId>) {
        let relation = self.catalog.relation(scan.relation);
        let (mut rows, row) = match &relation.kind {
            RelationKind::View(plan) if !relation.doubted => self.view(scan.relation, plan, span),
            _ => self.table(scan.relation, scan.only, span, in_snapshot),
        };
        if let Some(sample) = &scan.sample {
            self.over(&mut rows, |prover| prover.exprs(&sample.args));
            self.unstable += 1;
            rows.thin();
        }
        rows.columns = self.bind_row(scan.relation, &scan.columns, &row, None);
        for (name, id) in scan.columns.system.iter().filter(|(name, _)| *name == "ctid") {
            if self.is_read(*id)
                && (scan.only || relation.children.is_empty())
                && matches!(relation.kind, RelationKind::Table)
            {
                rows.add_key(vec![self.column(*id)], &format!("{name} is fixed to one value"));
            }
        }
        (rows, row)
    }

    /// Gives values to those of a row's columns that are read, and says which. The row is there
    /// only where `present` is true, if that is given.
    pub(super) fn bind_row(
        &mut self,
        relation: RelationId,
        ids: &RowColumns,
        row: &[ValueId],
        present: Option<(ValueId, Why)>,
    ) -> Vec<ColumnId> {
        let table = self.catalog.relation(relation);
        let mut values: Vec<_> = ids
            .slots
            .iter()
            .filter(|(_, id)| self.is_read(*id))
            .map(|(slot, id)| (*id, row[*slot]))
            .collect();
        for (_, id) in &ids.system {
            if self.is_read(*id) {
                let term = self.values.opaque(self.column_type(*id));
                values.push((*id, self.values.free(term, Lit::FALSE, None)));
            }
        }
        if let Some(id) = ids.whole.filter(|id| self.is_read(*id)) {
            let fields: Vec<ValueId> = table.live_columns().map(|(slot, _)| row[slot]).collect();
            values.push((id, self.row_value(table.row_type.unwrap_or(TypeId::RECORD), &fields)));
        }
        for (id, value) in &values {
            let value =
                present.map_or(*value, |(present, why)| self.values.padded(*value, present, why));
            self.bind(*id, value);
        }
        values.into_iter().map(|(id, _)| id).collect()
    }

    pub(super) fn table(
        &mut self,
        id: RelationId,
        only: bool,
        span: Span,
        in_snapshot: bool,
    ) -> (Rows, Vec<ValueId>) {
        let family = self.family(id, only);
        let table = family.table;
        let stored = match &table.kind {
            RelationKind::MaterializedView(_, summary) if family.trusted => Some(summary),
            _ => None,
        };
        let (identity, real, number) =
            (self.values.identity(), self.values.unknown(), self.scans.len());
        let mut row = Vec::new();
        for (slot, column) in table.columns.iter().enumerate() {
            if column.dropped {
                row.push(identity);
                continue;
            }
            let term = if stored.is_some() {
                self.values.untraced(column.ty)
            } else {
                self.values.opaque(column.ty)
            };
            self.values.term_mut(term).kind = TermKind::Column(number, slot);
            let collation = self.rules.semantics.column_collation(column.ty, column.collation);
            if collation.is_some() {
                self.values.term_mut(term).collating = self.values.collating(collation);
            }
            if self.rules.semantics.is_unsigned(column.ty) {
                self.values.bound_below(term, 0);
            }
            let not_null = family.is_not_null(slot, false)
                || stored.is_some_and(|s| s.not_null.get(slot) == Some(&true));
            let null = if not_null { Lit::FALSE } else { self.values.unknown() };
            row.push(self.of_row(identity, term, null, Why::Column(id, slot, self.place(span))));
        }
        let is_sequence = matches!(table.kind, RelationKind::Sequence);
        let nonempty = Lit::of(
            (is_sequence || stored.is_some_and(|summary| summary.nonempty)) && family.trusted,
        );
        let mut rows =
            Rows::new(Vec::new(), if is_sequence { Vec::new() } else { vec![identity] }, nonempty);
        rows.holds.push(real);
        self.constrain(&family, &row, Lit::TRUE, &mut rows, span);
        let keys = self.keys(&family, &row, identity, real, span);
        self.laws.extend(keys);
        for key in stored.iter().flat_map(|summary| &summary.keys) {
            rows.add_key(
                key.iter().map(|slot| row[*slot]).collect(),
                "the view's query has a key that is fixed",
            );
        }
        let hollow = only && matches!(table.kind, RelationKind::Partitioned);
        // A system view can show other rows each time that it is read.
        let steady = !matches!(table.kind, RelationKind::SystemView);
        self.unstable += usize::from(!steady || !family.trusted);
        if family.trusted && steady && !table.row_security && !hollow && in_snapshot {
            rows.covers.push(number);
            // A row that an earlier scan has in hand is one of this scan's too.
            let same = |earlier: &&TableScan| {
                earlier.in_snapshot && earlier.relation == id && (earlier.only || !only)
            };
            let seen: Vec<Lit> = self
                .scans
                .iter()
                .rev()
                .filter(same)
                .take(MOST_EARLIER_SCANS)
                .map(|earlier| earlier.real)
                .collect();
            rows.nonempty = self.values.logic.any(&[&[rows.nonempty], &seen[..]].concat());
        }
        let in_snapshot = in_snapshot && family.trusted && table.is_table();
        self.scans.push(TableScan { relation: id, only, real, row: row.clone(), in_snapshot });
        (rows, row)
    }

    /// Adds what CHECK constraints, generation expressions and MATCH FULL say of a stored row. The last
    /// holds only if the row `stays` in the table.
    pub(super) fn constrain(
        &mut self,
        family: &Family<'a>,
        row: &[ValueId],
        stays: Lit,
        rows: &mut Rows,
        span: Span,
    ) {
        if !family.trusted {
            return;
        }
        let alone = family.descendants.is_empty();
        self.over(rows, |prover| {
            prover.in_check = true;
            for check in family
                .table
                .checks
                .iter()
                .filter(|check| check.valid && (alone || !check.no_inherit))
            {
                if let Some(result) = prover.stored(&check.condition, row, span) {
                    let fails = prover.values.is(result, false);
                    prover.pending.holds.push(!fails);
                }
            }
            prover.in_check = false;
            for (slot, column) in family.table.live_columns().filter(|_| alone) {
                if let ColumnDefault::Generated(expr) = &column.default
                    // A function of the migrations may have been replaced since the row was written.
&& expr.uses.functions.iter().all(|id| prover.catalog.function(*id).body.is_none())
&& let Some(value) = prover.stored(expr, row, span)
                {
                    let (stored, computed) =
                        (prover.values[row[slot]].null, prover.values[value].null);
                    let alike = prover.values.logic.choose(stored, computed, !computed);
                    prover.values.alias(row[slot], value, alike);
                    prover.pending.holds.push(alike);
                }
            }
            let enforced = |key: &&ForeignKey| key.match_full && key.valid && !key.deferrable;
            for key in
                family.table.foreign_keys.iter().filter(enforced).filter(|_| family.shares_keys())
            {
                let columns: Vec<ValueId> = key.columns.iter().map(|slot| row[*slot]).collect();
                let (any, all) =
                    (prover.values.any_null(&columns), prover.values.all_null(&columns));
                let whole = prover.values.logic.implies(any, all);
                prover.pending.holds.push(prover.values.logic.implies(stays, whole));
            }
        });
    }

    /// An index's keys on a row, and that the row takes part in its uniqueness.
    pub(super) fn index_entry(
        &mut self,
        index: &'a Index,
        row: &[ValueId],
        span: Span,
    ) -> Option<(Vec<ValueId>, Lit)> {
        let key = |key: &'a IndexKey| match key {
            IndexKey::Column(slot) => Some(row[*slot]),
            IndexKey::Expression(expr) => self.stored(expr, row, span),
        };
        let mut keys: Vec<ValueId> = index.keys.iter().map(key).collect::<Option<_>>()?;
        if self.rules.semantics.tells_collations_apart() {
            for (key, collation) in keys.iter_mut().zip(&index.collations) {
                if collation.is_some() {
                    let ty = self.values.term(self.values[*key].term).ty;
                    let collation = self.rules.semantics.column_collation(ty, *collation);
                    *key = self.collated(*key, self.values.collating(collation));
                }
            }
        }
        let mut listed =
            if index.nulls_not_distinct { Lit::TRUE } else { !self.values.any_null(&keys) };
        if let Some(predicate) = &index.predicate {
            let value = self.stored(predicate, row, span)?;
            let passes = self.values.is(value, true);
            listed = self.values.logic.and(listed, passes);
        }
        Some((keys, listed))
    }

    /// What the unique indexes say of two rows that are both `real`.
    pub(super) fn keys(
        &mut self,
        family: &Family<'a>,
        row: &[ValueId],
        identity: ValueId,
        real: Lit,
        span: Span,
    ) -> Vec<Dependency> {
        let usable = |index: &&Index| {
            index.unique
                && index.valid
                && !index.uncertain
                && !index.deferrable
                && family.shares_keys()
        };
        let mut unused = Rows::new(Vec::new(), Vec::new(), Lit::TRUE);
        let key = |index: &'a Index| {
            let (from, listed) =
                self.over(&mut unused, |prover| prover.index_entry(index, row, span))?;
            let why = Some(format!("the key of {} is fixed to one value", index.name).into());
            Some(Dependency {
                when: self.values.logic.and(real, listed),
                why,
                ..Dependency::new(from, vec![identity])
            })
        };
        family.table.indexes.iter().filter(usable).filter_map(key).collect()
    }
}
