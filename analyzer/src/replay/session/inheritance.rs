//! Parents and children, partitions, and typed tables.

use super::Session;
use super::refusals::{duplicate, invalid, wrong_kind};
use crate::algebraize;
use crate::catalog::{Column, ColumnDefault, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{RelationId, Slot};
use crate::span::Span;
use crate::syntax::ast::{QualifiedName, TypeName};

fn mismatch(span: Span, message: String) -> Result<()> {
    Err(Diagnostic::error(Code::TypeMismatch, span, message))
}

impl Session<'_> {
    /// The table that this one is a partition of.
    pub(super) fn partition_parent(&self, id: RelationId) -> Option<RelationId> {
        self.relation(id).parents.first().copied().filter(|id| self.relation(*id).is_partitioned())
    }

    /// The tables that take their columns straight from this relation.
    pub(super) fn heirs(&self, id: RelationId) -> Vec<RelationId> {
        if !self.is_composite(id) {
            return self.relation(id).children.clone();
        }
        let mut tables = self.possible_dependent_relations(id);
        tables.retain(|table| self.relation(*table).of_type == Some(id));
        tables
    }

    /// This relation, and every table that takes its columns from it at any depth.
    pub(super) fn with_heirs(&self, id: RelationId) -> Vec<RelationId> {
        let (mut all, mut seen) = (vec![id], std::collections::BTreeSet::new());
        let mut next = 0;
        while let Some(table) = all.get(next) {
            all.extend(self.heirs(*table).into_iter().filter(|heir| seen.insert(*heir)));
            next += 1;
        }
        all
    }

    /// This column in each child.
    pub(super) fn child_columns(&self, id: RelationId, slot: Slot) -> Vec<(RelationId, Slot)> {
        let table = self.relation(id);
        let name = &table.columns[slot].name;
        table
            .children
            .iter()
            .filter_map(|child| Some((*child, self.relation(*child).slot(name)?)))
            .collect()
    }

    /// Refuses ONLY for a change that the children must share.
    pub(super) fn require_recursion(
        &self,
        id: RelationId,
        recurse: bool,
        span: Span,
    ) -> Result<()> {
        match recurse || self.relation(id).children.is_empty() {
            true => Ok(()),
            false => {
                Err(invalid("42P16", span, "this change must be made in the child tables too")
                    .help("leave out ONLY"))
            }
        }
    }

    pub(super) fn parent_named(
        &self,
        name: &QualifiedName,
        partitioned: bool,
    ) -> Result<RelationId> {
        let id = self.own_table(name)?;
        match (partitioned, self.relation(id).is_partitioned()) {
            (true, false) => {
                Err(invalid("42P17", name.span(), format!("\"{name}\" is not partitioned")))
            }
            (false, is_partitioned) if is_partitioned || self.partition_parent(id).is_some() => {
                Err(wrong_kind(&name.name, "a table that can be inherited from"))
            }
            _ => Ok(id),
        }
    }

    pub(super) fn composite_named(&self, name: &QualifiedName) -> Result<RelationId> {
        let ty = TypeName::new(name.clone(), Vec::new(), name.span());
        match self.catalog.type_def(algebraize::type_named(self.catalog, &ty)?.0).kind {
            TypeKind::Composite(fields) if self.is_composite(fields) => Ok(fields),
            _ => Err(wrong_kind(&name.name, "a composite type")),
        }
    }

    pub(super) fn link(&mut self, parent: RelationId, child: RelationId) {
        self.edit(parent).children.push(child);
        self.edit(child).parents.push(parent);
        self.share_doubts(parent, child);
        self.share_doubts(child, parent);
    }

    pub(super) fn check_same_type(
        &self,
        column: &Column,
        child: RelationId,
        slot: Slot,
        span: Span,
    ) -> Result<()> {
        let child = self.relation(child);
        match child.columns[slot].ty == column.ty {
            true => Ok(()),
            false => mismatch(
                span,
                format!("column \"{}\" of \"{}\" has another type", column.name, child.name),
            ),
        }
    }

    /// Checks that a table has every column of a parent or a type, and with `exactly` no other.
    fn check_columns(
        &self,
        source: RelationId,
        id: RelationId,
        exactly: bool,
        span: Span,
    ) -> Result<()> {
        let (source, table) = (self.relation(source), self.relation(id));
        let name = &table.name;
        for (_, column) in source.live_columns() {
            let Some(slot) = table.slot(&column.name) else {
                return mismatch(span, format!("\"{name}\" lacks column \"{}\"", column.name));
            };
            self.check_same_type(column, id, slot, span)?;
            let required = column.not_null.as_ref().is_some_and(|c| !c.no_inherit);
            if required && table.columns[slot].not_null.is_none() {
                return mismatch(
                    span,
                    format!("column \"{}\" of \"{name}\" must be NOT NULL", column.name),
                );
            }
        }
        match table
            .live_columns()
            .find(|(_, column)| exactly && source.slot(&column.name).is_none())
        {
            Some((_, extra)) => {
                mismatch(span, format!("\"{}\" has no column \"{}\"", source.name, extra.name))
            }
            None => Ok(()),
        }
    }

    /// INHERIT, or ATTACH PARTITION.
    pub(super) fn adopt(
        &mut self,
        parent: RelationId,
        child: RelationId,
        name: &QualifiedName,
    ) -> Result<()> {
        let (partition, span) = (self.relation(parent).is_partitioned(), name.span());
        let table = self.relation(child);
        if self.partition_parent(child).is_some() || partition && !table.parents.is_empty() {
            let message = format!("\"{}\" has a parent already", table.name);
            return Err(Diagnostic::error(Code::WrongObjectKind, span, message));
        }
        if table.parents.contains(&parent) {
            return Err(duplicate("42P07", "parent", &name.name));
        }
        if self.with_heirs(child).contains(&parent) {
            return Err(invalid("42P07", span, "a table cannot inherit from itself"));
        }
        self.check_columns(parent, child, partition, span)?;
        for check in self.relation(parent).checks.iter().filter(|check| !check.no_inherit) {
            if table.checks.iter().all(|own| own.name != check.name) {
                return mismatch(
                    span,
                    format!("\"{}\" lacks constraint \"{}\"", table.name, check.name),
                );
            }
        }
        self.link(parent, child);
        if !partition {
            return Ok(());
        }
        self.take_ownership(child, false);
        for (slot, column) in self.relation(parent).columns.clone().into_iter().enumerate() {
            if matches!(column.default, ColumnDefault::Identity { .. }) {
                for table in self.with_heirs(child) {
                    let slot = self.slot_map(parent, table).slot(slot);
                    self.edit(table).columns[slot].default = column.default.clone();
                }
            }
        }
        self.furnish_partition(parent, child, span)
    }

    /// Gives a new partition the indexes, foreign keys and row triggers of its table.
    pub(super) fn furnish_partition(
        &mut self,
        parent: RelationId,
        partition: RelationId,
        span: Span,
    ) -> Result<()> {
        let table = self.relation(parent);
        let (indexes, keys, triggers) =
            (table.indexes.clone(), table.foreign_keys.clone(), table.triggers.clone());
        indexes.iter().try_for_each(|index| self.extend_index(index, parent, partition, span))?;
        keys.iter().for_each(|key| self.extend_foreign_key(key, parent, partition));
        triggers.iter().for_each(|trigger| self.extend_trigger(trigger, parent, partition));
        Ok(())
    }

    /// Makes a table's own what no parent gives it, and with `keep` leaves it what was its own.
    fn take_ownership(&mut self, id: RelationId, keep: bool) {
        let table = self.relation(id);
        let given = |name: &str| {
            table.parents.iter().any(|parent| self.relation(*parent).slot(name).is_some())
        };
        let columns: Vec<_> = table
            .live_columns()
            .map(|(slot, c)| (slot, given(&c.name), self.inherits_not_null(id, slot)))
            .collect();
        let checks: Vec<_> =
            table.checks.iter().map(|check| self.inherits_check(id, &check.name)).collect();
        let table = self.edit(id);
        let settle = |local: &mut bool, inherited: bool| *local = !inherited || keep && *local;
        for (slot, column, not_null) in columns {
            settle(&mut table.columns[slot].local, column);
            table.columns[slot]
                .not_null
                .iter_mut()
                .for_each(|own| settle(&mut own.local, not_null));
        }
        table
            .checks
            .iter_mut()
            .zip(checks)
            .for_each(|(own, inherited)| settle(&mut own.local, inherited));
    }

    /// NO INHERIT, or DETACH PARTITION.
    pub(super) fn disown(
        &mut self,
        parent: RelationId,
        child: RelationId,
        span: Span,
    ) -> Result<()> {
        if !self.relation(child).parents.contains(&parent) {
            let (child, parent) = (&self.relation(child).name, &self.relation(parent).name);
            return Err(Diagnostic::error(
                Code::UnknownTable,
                span,
                format!("\"{child}\" is no child of \"{parent}\""),
            ));
        }
        self.edit(parent).children.retain(|other| *other != child);
        self.edit(child).parents.retain(|other| *other != parent);
        self.take_ownership(child, true);
        if !self.relation(parent).is_partitioned() {
            return Ok(());
        }
        let inherited: Vec<_> = self
            .relation(child)
            .triggers
            .iter()
            .filter(|t| t.inherited)
            .map(|t| t.name.clone())
            .collect();
        for id in self.with_heirs(child) {
            let table = self.edit(id);
            table.triggers.retain(|trigger| !inherited.contains(&trigger.name));
            for column in &mut table.columns {
                if matches!(column.default, ColumnDefault::Identity { .. }) {
                    column.default = ColumnDefault::None;
                }
            }
        }
        let table = self.edit(child);
        table.indexes.iter_mut().for_each(|index| index.parent = None);
        table.foreign_keys.iter_mut().for_each(|key| key.part_of = None);
        Ok(())
    }

    /// OF a type, or NOT OF.
    pub(super) fn set_type(&mut self, id: RelationId, name: Option<&QualifiedName>) -> Result<()> {
        let fields = name.map(|name| self.composite_named(name)).transpose()?;
        if let Some((fields, name)) = fields.zip(name) {
            self.check_columns(fields, id, true, name.span())?;
        }
        let table = self.edit(id);
        table.of_type = fields;
        table.columns.iter_mut().for_each(|column| column.local = fields.is_none());
        Ok(())
    }
}
