//! Rows that a migration writes while constraints are switched off, which no server checks later.
//!
//! Such a constraint then proves nothing. The exception is the migration that SQLite's manual
//! prescribes: it copies every row to a new table, drops the old one, and renames the new.

use std::collections::{BTreeMap, BTreeSet};

use super::Replay;
use super::tables::single_table;
use crate::catalog::{DeclaredTable, Form};
use crate::clauses::Resolution;
use crate::ids::RelationId;
use crate::syntax::ast::{Action, Body, ExprKind, Name, QualifiedName, Query};
use crate::syntax::definitions::{Reference, Written};

/// What this migration knows of the tables' rows.
#[derive(Default)]
pub(super) struct Rows {
    /// The tables that it has made and not yet written to.
    empty: BTreeSet<RelationId>,
    /// The tables that hold a row for each of another's.
    copies: BTreeMap<RelationId, Copy>,
    /// By child and position, the foreign keys that were intact until their parent went: that
    /// parent, and its columns that they referenced.
    orphaned: BTreeMap<(RelationId, usize), (RelationId, Vec<Name>)>,
}

#[derive(Clone)]
struct Copy {
    source: RelationId,
    /// The columns that got the source's values under the same name and type.
    columns: Vec<Name>,
    /// No row was left out.
    whole: bool,
}

impl Copy {
    fn has(&self, columns: &[Name]) -> bool {
        columns.iter().all(|name| self.columns.iter().any(|own| name.is(&own.text)))
    }
}

impl Rows {
    pub(super) fn note_empty(&mut self, id: RelationId) {
        self.empty.insert(id);
    }
}

fn same_names(a: &[Name], b: &[Name]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is(&b.text))
}

/// The columns that a foreign key references, if it had this table for its parent.
fn referenced(key: &Reference, parent: &DeclaredTable) -> Vec<Name> {
    let primary = parent.keys.iter().filter(|key| key.is_primary()).flat_map(|key| key.columns());
    if key.parent_columns.is_empty() {
        primary.cloned().collect()
    } else {
        key.parent_columns.clone()
    }
}

impl Replay<'_> {
    pub(super) fn note_writes(&mut self, written: &[Written], query: Option<&Query>) {
        let copy = query.and_then(|query| self.copy_in(query));
        for (id, adds, removes) in self.reached_by(written) {
            let Some(table) = self.declared(id).table() else { continue };
            let replaces =
                table.keys.iter().any(|key| key.on_conflict == Some(Resolution::Replace));
            let was_empty = self.rows.empty.contains(&id);
            if (removes || replaces) && !was_empty {
                self.rows.copies.remove(&id);
                if self.catalog().switches.skips_foreign_keys {
                    self.children(id)
                        .into_iter()
                        .for_each(|(child, at)| _ = self.bypass(child, at));
                }
            }
            match copy.clone().filter(|(target, _)| *target == id) {
                Some((_, copy)) => {
                    self.note_copied_rows(id, Copy { whole: copy.whole && !replaces, ..copy })
                }
                None if adds => self.note_added_rows(id),
                None => {}
            }
        }
    }

    /// The target of `INSERT INTO a SELECT … FROM b`, and what it gets.
    fn copy_in(&self, query: &Query) -> Option<(RelationId, Copy)> {
        let Body::Write(write) = &*query.body else { return None };
        let Action::Insert { columns, source: Some(rows), conflict: None } = &write.action else {
            return None;
        };
        let (select, from) = single_table(rows).filter(|_| query.with.is_none())?;
        let (target, source) = (self.find(&write.table)?, self.find(from)?);
        let (to, from) = (self.declared(target).table()?, self.declared(source).table()?);
        let targets: Vec<&Name> = match columns.targets.is_empty() {
            true => to
                .columns
                .iter()
                .filter(|c| !c.hidden && c.generated.is_none())
                .map(|c| &c.name)
                .collect(),
            false => columns.targets.iter().map(|target| &target.column).collect(),
        };
        let (mut values, mut aggregates) = (Vec::new(), false);
        for item in &select.items {
            match &*item.expr.kind {
                ExprKind::Star(_) => {
                    values.extend(from.columns.iter().filter(|c| !c.hidden).map(|c| Some(&c.name)))
                }
                ExprKind::Column(names) => values.push(names.last()),
                _ => values.push(None),
            }
            crate::replay::session::walk(&item.expr, &mut |expr| {
                let ExprKind::Call(call) = &*expr.kind else { return };
                let found = self.catalog().find_functions(&call.name).unwrap_or_default();
                let is_plain = |(id, _): &(_, usize)| {
                    self.catalog().function(*id).kind == crate::catalog::FunctionKind::Plain
                };
                aggregates |= found.is_empty() || !found.iter().all(is_plain);
            });
        }
        let form = |table: &DeclaredTable, name: &Name| {
            let column = &table.columns[table.position(name)?];
            Some((column.ty.name.name.text.clone(), column.collation.clone()))
        };
        let is_kept = |(to_name, value): &(&Name, Option<&Name>)| {
            value.is_some_and(|value| to_name.is(&value.text))
                && form(to, to_name) == form(from, to_name)
        };
        let columns =
            targets.into_iter().zip(values).filter(is_kept).map(|(name, _)| name.clone()).collect();
        let may_skip = write.resolution.is_some_and(|how| how != Resolution::Fail)
            || !self.declared(target).triggers.is_empty()
            || to.keys.iter().any(|key| key.on_conflict == Some(Resolution::Ignore))
            || to.columns.iter().any(|column| column.on_null == Some(Resolution::Ignore));
        let whole = rows.limit.is_none()
            && select.filter.is_none()
            && select.having.is_none()
            && !aggregates
            && !may_skip;
        Some((target, Copy { source, columns, whole }))
    }

    /// A copied foreign key holds if the source had the same.
    fn note_copied_rows(&mut self, id: RelationId, copy: Copy) {
        let (Some(to), Some(from)) =
            (self.declared(id).table(), self.declared(copy.source).table())
        else {
            return;
        };
        let is_inherited = |key: &Reference| {
            let parent = self.parent_of(id, key);
            let keeps_parent = |old: Option<RelationId>| match parent == Some(id) {
                true => old == Some(copy.source) && copy.whole && copy.has(&referenced(key, to)),
                false => old.is_some() && old == parent,
            };
            copy.has(&key.columns)
                && from.references.iter().any(|old| {
                    !old.bypassed
                        && !old.ignorable
                        && same_names(&old.columns, &key.columns)
                        && keeps_parent(self.parent_of(copy.source, old))
                        && parent.and_then(|parent| self.declared(parent).table()).is_some_and(
                            |parent| same_names(&referenced(old, parent), &referenced(key, parent)),
                        )
                })
        };
        let inherited: Vec<bool> = to.references.iter().map(is_inherited).collect();
        self.note_new_rows(id, &inherited);
        if copy.whole {
            self.rows.copies.insert(id, copy);
            self.note_arrival(id);
        }
    }

    pub(super) fn note_added_rows(&mut self, id: RelationId) {
        self.note_new_rows(id, &[]);
    }

    /// `held` says of the first foreign keys whether the new rows are known to obey them.
    fn note_new_rows(&mut self, id: RelationId, held: &[bool]) {
        self.rows.empty.remove(&id);
        self.rows.copies.retain(|_, copy| copy.source != id);
        let Some(table) = self.declared(id).table() else { return };
        let (keys, has_checks) = (table.references.len(), !table.checks.is_empty());
        if self.catalog().switches.skips_foreign_keys {
            (0..keys)
                .filter(|at| held.get(*at) != Some(&true))
                .for_each(|at| _ = self.bypass(id, at));
        }
        if self.catalog().switches.skips_checks && has_checks {
            self.set_checks_bypassed(id, true);
        }
    }

    fn set_checks_bypassed(&mut self, id: RelationId, bypassed: bool) {
        if let Form::Table(table) = &mut self.adjust(id).form {
            table.checks.iter_mut().for_each(|check| check.bypassed = bypassed);
        }
        let checks = self
            .session
            .catalog
            .relations
            .get_mut(id)
            .into_iter()
            .flat_map(|table| &mut table.checks);
        checks.for_each(|check| check.valid = check.enforced && !bypassed);
    }

    /// Says whether the key was intact, and its table may have rows.
    fn bypass(&mut self, child: RelationId, at: usize) -> bool {
        self.rows.orphaned.remove(&(child, at));
        let loses = !self.rows.empty.contains(&child) && !self.reference(child, at).bypassed;
        if loses {
            self.edit_reference(child, at, |key| key.bypassed = true);
        }
        loses
    }

    /// The rows of a table are about to leave its name.
    pub(super) fn note_loss(&mut self, id: RelationId) {
        // With checks on, dropping a table deletes its rows as DELETE does.
        if self.catalog().switches.skips_foreign_keys && !self.rows.empty.contains(&id) {
            for (child, at) in self.children(id) {
                let key = self.reference(child, at);
                let columns = self
                    .declared(id)
                    .table()
                    .map(|table| referenced(key, table))
                    .unwrap_or_default();
                if self.bypass(child, at) {
                    self.rows.orphaned.insert((child, at), (id, columns));
                }
            }
        }
    }

    /// A table has got a name, or rows, and may now be what foreign keys had lost.
    pub(super) fn note_arrival(&mut self, id: RelationId) {
        let (Some(copy), Some(table)) = (self.rows.copies.get(&id), self.declared(id).table())
        else {
            return;
        };
        let mut mended = self.children(id);
        mended.retain(|(child, at)| {
            let columns = referenced(self.reference(*child, *at), table);
            let lost = self.rows.orphaned.get(&(*child, *at));
            lost.is_some_and(|(parent, old)| *parent == copy.source && same_names(old, &columns))
                && copy.has(&columns)
        });
        mended
            .into_iter()
            .for_each(|(child, at)| self.edit_reference(child, at, |key| key.bypassed = false));
    }

    /// A table's columns or foreign keys are about to change their names or positions.
    pub(super) fn note_rearrangement(&mut self, id: RelationId) {
        self.rows.orphaned.retain(|(child, _), _| *child != id);
        self.rows.copies.retain(|target, copy| *target != id && copy.source != id);
    }

    /// The foreign keys and checks from these positions on are being added to a table with rows.
    pub(super) fn note_unchecked_additions(
        &mut self,
        id: RelationId,
        table: &mut DeclaredTable,
        references: usize,
        checks: usize,
    ) {
        if self.rows.empty.contains(&id) {
            return;
        }
        let (switches, before) = (&self.catalog().switches, self.declared(id).table());
        for key in &mut table.references[references..] {
            // A new column without a default is NULL in every row.
            let is_null = |name: &Name| {
                let column = table.columns.iter().find(|column| name.is(&column.name.text));
                before.is_some_and(|before| before.position(name).is_none())
                    && column.is_some_and(|c| {
                        !c.not_null && c.default.is_none() && c.generated.is_none()
                    })
            };
            key.bypassed = switches.skips_foreign_keys && !key.columns.iter().any(is_null);
        }
        table.checks[checks..].iter_mut().for_each(|check| check.bypassed = switches.skips_checks);
    }

    /// `-- rowproof: trust` also says that the rows of these tables, or of all, obey their constraints.
    pub(in crate::replay) fn trust(&mut self, names: Option<&[QualifiedName]>) {
        let trusted: Vec<RelationId> = match names {
            Some(names) => names.iter().filter_map(|name| self.find(name)).collect(),
            None => self.tables().map(|(id, _)| id).collect(),
        };
        for id in trusted {
            self.set_checks_bypassed(id, false);
            if let Form::Table(table) = &mut self.edit(id).form {
                table.references.iter_mut().for_each(|key| key.bypassed = false);
            }
        }
        self.publish_changes();
        self.session.trust(names);
    }
}
