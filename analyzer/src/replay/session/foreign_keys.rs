//! Foreign keys, their copies on partitions, and the ways to write past them.

use super::Session;
use super::indexes::key_slot;
use super::lookup::column_slots;
use super::names::find_constraint;
use super::refusals::{invalid, wrong_kind};
use crate::catalog::{CastContext, ForeignKey, Index, IndexConstraint};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{RelationId, Slot, TypeId};
use crate::infer::can_be_orphaned;
use crate::syntax::ddl::{Constraint, References};

impl Session<'_> {
    pub(super) fn add_foreign_key(
        &mut self,
        id: RelationId,
        constraint: &Constraint,
        key: &References,
    ) -> Result<()> {
        let parent = self.own_relation(&key.parent)?;
        if self.noun(parent) != "table" {
            return Err(wrong_kind(&key.parent.name, "a table"));
        }
        let columns = column_slots(self.relation(id), &key.columns)?;
        let (index, parent_columns) = self.referenced_key(parent, key)?;
        if columns.len() != parent_columns.len() {
            let message = "the numbers of referencing and referenced columns differ";
            return Err(invalid("42830", constraint.span, message));
        }
        for ((name, own), theirs) in key.columns.iter().zip(&columns).zip(&parent_columns) {
            let (own, theirs) =
                (self.relation(id).columns[*own].ty, self.relation(parent).columns[*theirs].ty);
            if self.are_incomparable(own, theirs) {
                let (own, theirs) = (self.catalog.type_name(own), self.catalog.type_name(theirs));
                let message =
                    format!("column \"{}\" is of type {own}, but refers to {theirs}", name.text);
                return Err(Diagnostic::error(Code::TypeMismatch, name.span, message));
            }
        }
        let name = match &constraint.name {
            Some(name) => self.claim_constraint_name(id, name).map(|()| name.text.clone())?,
            None => self.foreign_key_name(id, &columns),
        };
        let enforced = constraint.attributes.enforced != Some(false);
        let key = ForeignKey {
            name,
            columns,
            parent,
            parent_columns,
            match_full: key.match_full,
            deferrable: constraint.attributes.deferrable == Some(true),
            initially_deferred: constraint.attributes.initially_deferred,
            cleared: column_slots(self.relation(id), &key.cleared)?,
            valid: enforced && !constraint.attributes.not_valid,
            temporal: key.temporal,
            enforced,
            bypassed: false,
            actions: key.actions,
            index,
            part_of: None,
        };
        self.install_foreign_key(id, key);
        Ok(())
    }

    fn foreign_key_name(&self, id: RelationId, columns: &[Slot]) -> String {
        let names: Vec<_> =
            columns.iter().map(|slot| &*self.relation(id).columns[*slot].name).collect();
        self.table_constraint_name(id, &names.join("_"), "fkey")
    }

    /// Whether it is certain that the server has no equality between the two.
    fn are_incomparable(&self, a: TypeId, b: TypeId) -> bool {
        let (a, b) = (self.catalog.base_type(a), self.catalog.base_type(b));
        let implicit = |from, to| {
            self.catalog.cast(from, to).is_some_and(|cast| cast.context == CastContext::Implicit)
        };
        self.catalog.type_def(a).category != self.catalog.type_def(b).category
            && !(implicit(a, b) || implicit(b, a))
            && self.unknown_extension().is_none()
    }

    /// The id of the unique index that a key refers to, and its columns in the key's order.
    fn referenced_key(&self, parent: RelationId, key: &References) -> Result<(u32, Vec<Slot>)> {
        let (table, span) = (self.relation(parent), key.parent.span());
        let slots = |index: &Index| index.keys.iter().map(key_slot).collect::<Option<Vec<_>>>();
        let wanted = column_slots(table, &key.parent_columns)?;
        let fits = |index: &&Index| match slots(index) {
            _ if wanted.is_empty() => index.constraint == Some(IndexConstraint::PrimaryKey),
            Some(slots) if index.unique && index.valid && index.predicate.is_none() => {
                slots.len() == wanted.len() && wanted.iter().all(|slot| slots.contains(slot))
            }
            _ => false,
        };
        match table.indexes.iter().filter(fits).min_by_key(|index| index.deferrable) {
            Some(index) if index.deferrable => {
                Err(invalid("55000", span, format!("the key of \"{}\" is deferrable", table.name)))
            }
            Some(index) if wanted.is_empty() => Ok((index.id, slots(index).unwrap_or_default())),
            Some(index) => Ok((index.id, wanted)),
            None if wanted.is_empty() => {
                Err(invalid("42704", span, format!("\"{}\" has no primary key", table.name)))
            }
            None => {
                let message =
                    format!("\"{}\" has no unique constraint on these columns", table.name);
                Err(invalid("42830", span, message))
            }
        }
    }

    fn install_foreign_key(&mut self, id: RelationId, key: ForeignKey) {
        self.edit(id).foreign_keys.push(key.clone());
        if self.relation(id).is_partitioned() {
            for partition in self.relation(id).children.clone() {
                self.extend_foreign_key(&key, id, partition);
            }
        }
    }

    /// Gives a partition its part of a foreign key: one of its own that is the same, or a new one.
    pub(super) fn extend_foreign_key(
        &mut self,
        key: &ForeignKey,
        table: RelationId,
        partition: RelationId,
    ) {
        let map = self.slot_map(table, partition);
        let (columns, cleared) = (map.slots(&key.columns), map.slots(&key.cleared));
        let part_of = Some(key.name.clone());
        let rest = |key: &ForeignKey| {
            (key.parent, key.match_full, key.deferrable, key.enforced, key.actions)
        };
        let own = self.edit(partition).foreign_keys.iter_mut().find(|own| {
            own.part_of.is_none()
                && (&own.columns, &own.parent_columns) == (&columns, &key.parent_columns)
                && rest(own) == rest(key)
        });
        match own {
            Some(own) => {
                own.part_of = part_of;
                own.valid |= key.valid && !own.bypassed;
                if own.bypassed {
                    self.bypass_own_keys(partition);
                }
            }
            None => {
                let name = match find_constraint(self.relation(partition), &key.name) {
                    Some(_) => self.foreign_key_name(partition, &columns),
                    None => key.name.clone(),
                };
                self.install_foreign_key(
                    partition,
                    ForeignKey { name, columns, cleared, part_of, ..key.clone() },
                );
            }
        }
    }

    /// Changes a foreign key and its parts on all partitions.
    pub(super) fn change_foreign_key(
        &mut self,
        id: RelationId,
        position: usize,
        change: &dyn Fn(&mut ForeignKey),
    ) {
        let name = Some(self.relation(id).foreign_keys[position].name.clone());
        change(&mut self.edit(id).foreign_keys[position]);
        for child in self.relation(id).children.clone() {
            if let Some(part) =
                self.relation(child).foreign_keys.iter().position(|key| key.part_of == name)
            {
                self.change_foreign_key(child, part, change);
            }
        }
    }

    /// The foreign keys into a table, or into one that it is a partition of.
    pub(super) fn keys_into(&self, id: RelationId) -> Vec<(RelationId, usize)> {
        let mut found = Vec::new();
        for parent in std::iter::successors(Some(id), |id| self.partition_parent(*id)) {
            for table in self.possible_dependent_relations(parent).into_iter().chain([parent]) {
                let keys = self.relation(table).foreign_keys.iter().enumerate();
                found.extend(
                    keys.filter(|(_, key)| key.parent == parent).map(|(at, _)| (table, at)),
                );
            }
        }
        found
    }

    /// Notes that rows of this table may have been written unchecked.
    pub(super) fn bypass_own_keys(&mut self, id: RelationId) {
        let above: Vec<_> =
            std::iter::successors(self.partition_parent(id), |id| self.partition_parent(*id))
                .collect();
        for table in self.with_heirs(id).into_iter().chain(above) {
            self.edit(table).foreign_keys.iter_mut().for_each(bypass);
        }
    }

    /// Notes that rows may have left this table while others still refer to them.
    pub(super) fn bypass_keys_into(&mut self, id: RelationId) {
        for parent in self.with_heirs(id) {
            for (table, position) in self.keys_into(parent) {
                bypass(&mut self.edit(table).foreign_keys[position]);
            }
        }
    }

    /// The orphans that a trigger lets through stay, so the key stays bypassed after it is dropped.
    pub(super) fn bypass_keys_with_cancelled_actions(&mut self) {
        let mut broken = Vec::new();
        for (id, table) in self.catalog.relations.iter() {
            if table.triggers.is_empty() && table.rules.is_empty() && table.children.is_empty() {
                continue;
            }
            let keys = table.foreign_keys.iter().enumerate();
            let keys =
                keys.filter(|(_, key)| !key.bypassed && can_be_orphaned(self.catalog, id, key));
            broken.extend(keys.map(|(position, _)| (id, position)));
        }
        for (id, position) in broken {
            bypass(&mut self.edit(id).foreign_keys[position]);
        }
    }
}

fn bypass(key: &mut ForeignKey) {
    // VALIDATE reads every row of a key that is not valid yet, but its triggers may still be off.
    (key.valid, key.bypassed) = (false, true);
}
