//! NOT NULL, which since PostgreSQL 18 is a constraint with a name.

use super::Session;
use super::indexes::key_slot;
use super::lookup::column_slot;
use super::names::{find_constraint, key_label};
use super::refusals::invalid;
use crate::catalog::{ColumnDefault, NotNull, Relation};
use crate::diagnostic::Result;
use crate::ids::{RelationId, Slot};
use crate::span::Span;
use crate::syntax::ast::Name;
use crate::syntax::ddl::{Constraint, ConstraintKind, IndexRole};

fn in_primary_key(table: &Relation, slot: Slot) -> bool {
    table
        .primary_key()
        .is_some_and(|index| index.keys.iter().any(|key| key_slot(key) == Some(slot)))
}

impl Session<'_> {
    /// SET NOT NULL.
    pub(super) fn require_value(
        &mut self,
        id: RelationId,
        column: &Name,
        recurse: bool,
    ) -> Result<()> {
        let table = self.relation(id);
        let slot = column_slot(table, column)?;
        let no_inherit = !recurse && !table.children.is_empty() && !table.is_partitioned();
        self.add_not_null(id, slot, NotNull { no_inherit, ..NotNull::new(String::new()) }, recurse);
        Ok(())
    }

    /// Makes the columns of a primary key NOT NULL.
    pub(super) fn require_key_values(
        &mut self,
        id: RelationId,
        key: &Constraint,
        recurse: bool,
    ) -> Result<()> {
        let ConstraintKind::Index(index) = &key.kind else { return Ok(()) };
        for key in index.keys.iter().filter(|_| index.role == IndexRole::PrimaryKey) {
            let name = Name::new(key_label(&key.expr), key.expr.span);
            let slot = column_slot(self.relation(id), &name)?;
            if self.relation(id).columns[slot].not_null.is_none() {
                let lacks = |(child, slot): &(_, Slot)| {
                    self.relation(*child).columns[*slot].not_null.is_none()
                };
                let no_inherit = !recurse && self.child_columns(id, slot).iter().any(lacks);
                self.add_not_null(
                    id,
                    slot,
                    NotNull { no_inherit, ..NotNull::new(String::new()) },
                    recurse,
                );
            }
        }
        Ok(())
    }

    /// Adds the constraint, or merges it into the column's own. An empty name asks for a default.
    pub(super) fn add_not_null(
        &mut self,
        id: RelationId,
        slot: Slot,
        mut new: NotNull,
        recurse: bool,
    ) {
        let table = self.relation(id);
        let column = &table.columns[slot];
        let mut validates = false;
        if let Some(old) = &column.not_null {
            // Otherwise the server only counts one more reason for it, and reads no row.
            validates = new.valid && !old.valid && new.local && old.local;
            new.name = old.name.clone();
            new.valid = old.valid;
            new.local |= old.local;
            new.no_inherit &= old.no_inherit;
        } else if new.name.is_empty() || find_constraint(table, &new.name).is_some() {
            new.name = self.table_constraint_name(id, &column.name, "not_null");
        }
        if recurse && !new.no_inherit {
            for (child, slot) in self.child_columns(id, slot) {
                self.add_not_null(child, slot, NotNull { local: false, ..new.clone() }, true);
            }
        }
        self.edit(id).columns[slot].not_null = Some(new);
        if validates {
            self.validate_not_null(id, slot);
        }
    }

    pub(super) fn validate_not_null(&mut self, id: RelationId, slot: Slot) {
        let Some(not_null) = &mut self.edit(id).columns[slot].not_null else { return };
        if !std::mem::replace(&mut not_null.valid, true) && !not_null.no_inherit {
            for (child, slot) in self.child_columns(id, slot) {
                self.validate_not_null(child, slot);
            }
        }
    }

    /// Whether a parent's constraint makes this column NOT NULL.
    pub(super) fn inherits_not_null(&self, id: RelationId, slot: Slot) -> bool {
        let table = self.relation(id);
        table.parents.iter().map(|parent| self.relation(*parent)).any(|parent| {
            let column = parent.slot(&table.columns[slot].name).map(|slot| &parent.columns[slot]);
            column.and_then(|column| column.not_null.as_ref()).is_some_and(|c| !c.no_inherit)
        })
    }

    /// PostgreSQL 15 lets a child that is no partition drop what it inherits.
    pub(super) fn drop_not_null(
        &mut self,
        id: RelationId,
        slot: Slot,
        recurse: bool,
        span: Span,
    ) -> Result<()> {
        let table = self.relation(id);
        let column = &table.columns[slot];
        let refuse =
            |state, why| Err(invalid(state, span, format!("column \"{}\" {why}", column.name)));
        if matches!(column.default, ColumnDefault::Identity { .. }) {
            return refuse("42601", "is an identity column");
        } else if in_primary_key(table, slot) {
            return refuse("42P16", "is in a primary key");
        } else if self.partition_parent(id).is_some() && self.inherits_not_null(id, slot) {
            return refuse("42P16", "is NOT NULL in the partitioned table");
        }
        match self.edit(id).columns[slot].not_null.take() {
            Some(dropped) if !dropped.no_inherit => self.release_children(id, slot, recurse, span),
            _ => Ok(()),
        }
    }

    /// Drops what the children had only from this column, or without `recurse` leaves it to them.
    pub(super) fn release_children(
        &mut self,
        id: RelationId,
        slot: Slot,
        recurse: bool,
        span: Span,
    ) -> Result<()> {
        for (child, slot) in self.child_columns(id, slot) {
            let needed = in_primary_key(self.relation(child), slot);
            let inherited = self.inherits_not_null(child, slot);
            match &mut self.edit(child).columns[slot].not_null {
                Some(not_null) if !recurse || needed => not_null.local = true,
                Some(not_null) if !not_null.local && !inherited => {
                    self.drop_not_null(child, slot, true, span)?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}
