//! Adding, changing and dropping columns, in a table and in those that take their columns from it.

use super::Session;
use super::dependencies::{Object, Part};
use super::lookup::column_slot;
use super::refusals::{duplicate, invalid};
use super::stored::walk;
use super::tables::{bare_copy, push_column};
use crate::algebraize::{self, StoredUse};
use crate::catalog::{Column, ColumnDefault, IndexKey, RelationKind, StoredExpr, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{RelationId, Slot, TypeId};
use crate::span::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, QualifiedName, TypeName};
use crate::syntax::ddl::{ColumnChange, ColumnDef, ColumnValue, Constraint};

fn serial_type(column: &ColumnDef) -> Option<TypeId> {
    let ty = column.ty.as_ref().filter(|ty| ty.name.schema.is_none() && !ty.array)?;
    match &*ty.name.name.text {
        "smallserial" | "serial2" => Some(TypeId::INT2),
        "serial" | "serial4" => Some(TypeId::INT4),
        "bigserial" | "serial8" => Some(TypeId::INT8),
        _ => None,
    }
}

fn is_serial(column: &ColumnDef) -> bool {
    serial_type(column).is_some()
}

/// Whether it is serial, an identity or a primary key.
pub(super) fn implies_not_null(column: &ColumnDef) -> bool {
    is_serial(column)
        || matches!(column.value, Some(ColumnValue::Identity { .. }))
        || column.constraints.iter().any(Constraint::is_primary_key)
}

impl Session<'_> {
    /// A column with its name, type and collation.
    pub(super) fn new_column(&mut self, column: &ColumnDef) -> Result<Column> {
        match (serial_type(column), &column.ty) {
            (None, Some(ty)) => self.typed_column(&column.name, ty, column.collation.as_ref()),
            (ty, _) => Ok(Column::new(column.name.text.clone(), ty.unwrap_or(TypeId::UNKNOWN))),
        }
    }

    fn typed_column(
        &mut self,
        name: &Name,
        written: &TypeName,
        collation: Option<&QualifiedName>,
    ) -> Result<Column> {
        let (ty, modifier) = self.type_named(written)?;
        if matches!(self.catalog.type_def(ty).kind, TypeKind::Pseudo) {
            let message = format!("column \"{}\" has the pseudo-type {}", name.text, written.name);
            return Err(invalid("42P16", written.span, message));
        }
        let collation = self.collation_for(ty, collation)?;
        Ok(Column { modifier, collation, ..Column::new(name.text.clone(), ty) })
    }

    /// Gives a column the default, identity or generation expression of its definition.
    pub(super) fn define_value(&mut self, id: RelationId, column: &ColumnDef) -> Result<()> {
        let slot = column_slot(self.relation(id), &column.name)?;
        let value = match &column.value {
            Some(_) if is_serial(column) => {
                let message = format!("column \"{}\" has two defaults", column.name.text);
                return Err(Diagnostic::error(Code::Syntax, column.name.span, message));
            }
            Some(value) => self.column_value(id, slot, value, column.name.span)?,
            None if is_serial(column) => {
                let next = self.serial_default(id, slot, column.name.span)?;
                self.column_value(id, slot, &ColumnValue::Default(next), column.name.span)?
            }
            None => return Ok(()),
        };
        self.edit(id).columns[slot].default = value;
        Ok(())
    }

    fn column_value(
        &mut self,
        id: RelationId,
        slot: Slot,
        value: &ColumnValue,
        span: Span,
    ) -> Result<ColumnDefault> {
        let table = self.relation(id);
        let purpose = StoredUse::Value(table.columns[slot].ty, &table.columns[slot].modifier);
        Ok(match value {
            ColumnValue::Default(expr) if matches!(*expr.kind, ExprKind::Null) => {
                // It still overrides a domain's default.
                match self.catalog.type_def(table.columns[slot].ty).kind {
                    TypeKind::Domain(_) => ColumnDefault::Value(self.store(table, expr, purpose)?),
                    _ => ColumnDefault::None,
                }
            }
            ColumnValue::Default(expr) => {
                refuse_columns(expr)?;
                ColumnDefault::Value(self.store(table, expr, purpose)?)
            }
            ColumnValue::Generated(expr) => {
                ColumnDefault::Generated(self.store(table, expr, purpose)?)
            }
            ColumnValue::Identity { .. } if !table.columns[slot].ty.is_integer() => {
                return Err(invalid("22023", span, "an identity column must have an integer type"));
            }
            ColumnValue::Identity { always, sequence } => {
                self.add_column_sequence(id, slot, sequence.as_ref())?;
                ColumnDefault::Identity { always: *always }
            }
        })
    }

    /// Adds the column, but not its constraints. Says whether it was added.
    pub(super) fn add_column(
        &mut self,
        id: RelationId,
        column: &ColumnDef,
        if_not_exists: bool,
        recurse: bool,
    ) -> Result<bool> {
        let (table, name) = (self.relation(id), &column.name);
        if self.partition_parent(id).is_some() || table.of_type.is_some() {
            let message = format!("\"{}\" takes all its columns from elsewhere", table.name);
            return Err(Diagnostic::error(Code::WrongObjectKind, name.span, message));
        }
        if table.slot(&name.text).is_some() {
            return if if_not_exists { Ok(false) } else { Err(duplicate("42701", "column", name)) };
        }
        self.require_recursion(id, recurse, name.span)?;
        let new = self.new_column(column)?;
        self.refuse_containing(new.ty, id, name)?;
        push_column(&mut self.edit(id).columns, new, name)?;
        self.define_value(id, column)?;
        if if_not_exists {
            self.doubt_if_perhaps_created(id, &name.text);
        }
        self.hand_down_column(id, name).map(|()| true)
    }

    /// A row type that held itself would have no end.
    fn refuse_containing(&self, ty: TypeId, id: RelationId, name: &Name) -> Result<()> {
        let mut pending = vec![ty];
        let mut seen = std::collections::BTreeSet::new();
        while let Some(ty) = pending.pop() {
            match &self.catalog.type_def(ty).kind {
                _ if !seen.insert(ty) => {}
                TypeKind::Composite(fields) if *fields == id => {
                    return Err(invalid("42P16", name.span, "a row type cannot contain itself"));
                }
                TypeKind::Composite(fields) => {
                    pending
                        .extend(self.relation(*fields).live_columns().map(|(_, field)| field.ty));
                }
                TypeKind::Domain(domain) => pending.push(domain.base),
                TypeKind::Array(inner)
                | TypeKind::Range { subtype: inner, .. }
                | TypeKind::Multirange { range: inner } => pending.push(*inner),
                _ => {}
            }
        }
        Ok(())
    }

    fn hand_down_column(&mut self, id: RelationId, name: &Name) -> Result<()> {
        let column = self.relation(id).columns[column_slot(self.relation(id), name)?].clone();
        for heir in self.heirs(id) {
            if let Some(slot) = self.relation(heir).slot(&name.text) {
                self.check_same_type(&column, heir, slot, name.span)?;
                continue;
            }
            self.refuse_containing(column.ty, heir, name)?;
            self.edit(heir).columns.push(bare_copy(&column, false));
            let slot = self.relation(heir).columns.len() - 1;
            self.hand_down_value(id, &column.default, heir, slot);
            self.hand_down_column(heir, name)?;
        }
        Ok(())
    }

    fn hand_down_value(
        &mut self,
        id: RelationId,
        value: &ColumnDefault,
        heir: RelationId,
        slot: Slot,
    ) {
        self.edit(heir).columns[slot].default = match value {
            ColumnDefault::Generated(expr) => {
                ColumnDefault::Generated(self.slot_map(id, heir).expr(expr))
            }
            ColumnDefault::Identity { .. } if !self.relation(id).is_partitioned() => return,
            other => other.clone(),
        };
    }

    /// The slot of a column that the table may drop, rename or give another type.
    pub(super) fn own_column(&self, id: RelationId, name: &Name) -> Result<Slot> {
        let table = self.relation(id);
        let slot = column_slot(table, name)?;
        if table.of_type.is_some() {
            let message = format!("\"{}\" takes its columns from a type", table.name);
            return Err(Diagnostic::error(Code::WrongObjectKind, name.span, message));
        }
        match table.parents.iter().any(|parent| self.relation(*parent).slot(&name.text).is_some()) {
            true => {
                Err(invalid("42P16", name.span, format!("column \"{}\" is inherited", name.text)))
            }
            false => Ok(slot),
        }
    }

    fn refuse_partition_key(&self, id: RelationId, slot: Slot, name: &Name) -> Result<()> {
        let table = self.relation(id);
        if !table.partition_key.contains(&slot) {
            return Ok(());
        }
        let message =
            format!("column \"{}\" is in the partition key of \"{}\"", name.text, table.name);
        Err(invalid("42P16", name.span, message))
    }

    pub(super) fn drop_column(
        &mut self,
        id: RelationId,
        name: &Name,
        cascade: bool,
        recurse: bool,
    ) -> Result<()> {
        let mut doomed = vec![(id, self.own_column(id, name)?)];
        if self.relation(id).is_partitioned() {
            self.require_recursion(id, recurse, name.span)?;
        }
        let mut next = 0;
        while let Some((table, slot)) = doomed.get(next).copied() {
            self.refuse_partition_key(table, slot, name)?;
            for heir in self.heirs(table) {
                let slot = column_slot(self.relation(heir), name)?;
                let keeps = |parent: &RelationId| {
                    let slot = self.relation(*parent).slot(&name.text);
                    slot.is_some_and(|slot| !doomed.contains(&(*parent, slot)))
                };
                let heir_table = self.relation(heir);
                let kept = heir_table.columns[slot].local || heir_table.parents.iter().any(keeps);
                if !recurse {
                    self.edit(heir).columns[slot].local = true;
                } else if !kept {
                    doomed.push((heir, slot));
                }
            }
            next += 1;
        }
        let part = |(table, slot)| (Object::Part(table, Part::Column(slot)), name.span);
        self.drop_objects(doomed.into_iter().map(part).collect(), cascade)
    }

    pub(super) fn alter_column(
        &mut self,
        id: RelationId,
        name: &Name,
        change: &ColumnChange,
        recurse: bool,
    ) -> Result<()> {
        let slot = column_slot(self.relation(id), name)?;
        let column = &self.relation(id).columns[slot];
        let refuse = |state, fault| {
            Err(invalid(state, name.span, format!("column \"{}\" {fault}", name.text)))
        };
        use {ColumnChange as Change, ColumnDefault as Now};
        let value = match (change, &column.default) {
            (Change::Type { ty, collation, using }, _) => {
                self.require_recursion(id, recurse, name.span)?;
                let new = self.typed_column(name, ty, collation.as_ref())?;
                return self.change_type(id, name, &new, *using);
            }
            (Change::SetNotNull, _) => return self.require_value(id, name, recurse),
            (Change::DropNotNull, _) => return self.drop_not_null(id, slot, recurse, name.span),
            (
                Change::SetValue(ColumnValue::Default(_)) | Change::DropDefault,
                Now::Identity { .. } | Now::Generated(_),
            ) => {
                return refuse("42601", "is generated, and has no default");
            }
            (Change::SetValue(ColumnValue::Identity { .. }), _) if column.not_null.is_none() => {
                return refuse("55000", "must be NOT NULL to become an identity");
            }
            (Change::SetValue(value @ ColumnValue::Identity { .. }), Now::None)
            | (Change::SetValue(value @ ColumnValue::Generated(_)), Now::Generated(_))
            | (Change::SetValue(value @ ColumnValue::Default(_)), _) => {
                self.column_value(id, slot, value, name.span)?
            }
            (Change::SetValue(ColumnValue::Identity { .. }), _) => {
                return refuse("55000", "already has a default or is generated");
            }
            (Change::SetIdentity { always }, Now::Identity { .. }) => {
                Now::Identity { always: *always }
            }
            (Change::DropIdentity { .. }, Now::Identity { .. }) => {
                let sequence = self.identity_sequence(id, slot).map(Object::Relation);
                self.drop_objects(
                    sequence.map(|object| (object, name.span)).into_iter().collect(),
                    false,
                )?;
                Now::None
            }
            (Change::DropDefault, _) | (Change::DropExpression { .. }, Now::Generated(_)) => {
                Now::None
            }
            (
                Change::DropIdentity { if_exists: true }
                | Change::DropExpression { if_exists: true },
                _,
            ) => return Ok(()),
            (Change::SetIdentity { .. } | Change::DropIdentity { .. }, _) => {
                return refuse("55000", "is no identity column");
            }
            (Change::SetValue(_) | Change::DropExpression { .. }, _) => {
                return refuse("55000", "is no generated column");
            }
        };
        let identity = matches!(change, Change::DropIdentity { .. });
        if recurse && (!identity || self.relation(id).is_partitioned()) {
            for heir in self.catalog.descendants(id) {
                self.hand_down_value(id, &value, heir, column_slot(self.relation(heir), name)?);
            }
        }
        self.edit(id).columns[slot].default = value;
        Ok(())
    }

    fn change_type(
        &mut self,
        id: RelationId,
        name: &Name,
        new: &Column,
        using: bool,
    ) -> Result<()> {
        self.own_column(id, name)?;
        if !using && self.relation(id).is_table() {
            self.check_automatic_cast(id, name, new)?;
        }
        for table in self.with_heirs(id) {
            let slot = column_slot(self.relation(table), name)?;
            self.refuse_partition_key(table, slot, name)?;
            self.refuse_containing(new.ty, table, name)?;
            for link in self.dependents(&Object::Part(table, Part::Column(slot))) {
                let fixed = match link.dependent {
                    Object::Relation(id) => {
                        !matches!(self.relation(id).kind, RelationKind::Sequence)
                    }
                    Object::Part(_, Part::Column(_) | Part::Trigger(_)) => true,
                    _ => false,
                };
                if fixed {
                    let user = self.describe(&link.dependent);
                    let message = format!("cannot change the type of a column that {user} uses");
                    return Err(Diagnostic::error(Code::NotAllowed, name.span, message));
                }
            }
            let column = &mut self.edit(table).columns[slot];
            (column.ty, column.modifier, column.collation) =
                (new.ty, new.modifier.clone(), new.collation);
            self.rebind_readers(table, slot);
        }
        Ok(())
    }

    fn check_automatic_cast(&self, id: RelationId, name: &Name, new: &Column) -> Result<()> {
        let table = self.relation(id);
        let value = Expr::new(ExprKind::Column(vec![name.clone()]), name.span);
        let purpose = StoredUse::Value(new.ty, &new.modifier);
        match algebraize::stored_expr(self.catalog, &table.name, &table.columns, &value, purpose) {
            Err(error)
                if error.code == Code::TypeMismatch && self.unknown_extension().is_none() =>
            {
                let (column, ty) = (&name.text, self.catalog.type_name(new.ty));
                let message = format!("column \"{column}\" cannot be cast automatically to {ty}");
                let error = Diagnostic::error(Code::TypeMismatch, name.span, message);
                Err(error.help(format!("say how with `USING {column}::{ty}`")))
            }
            _ => Ok(()),
        }
    }

    /// Binds again each expression that reads or fills this column.
    fn rebind_readers(&mut self, id: RelationId, slot: Slot) {
        let table = self.relation(id);
        let (mut checks, mut indexes) = (table.checks.clone(), table.indexes.clone());
        let rebind = |expr: &mut StoredExpr, purpose| {
            if expr.columns.iter().any(|(_, read)| *read == slot) {
                self.rebind(table, expr, purpose);
            }
        };
        checks.iter_mut().for_each(|check| rebind(&mut check.condition, StoredUse::Condition));
        for index in &mut indexes {
            index.predicate.iter_mut().for_each(|expr| rebind(expr, StoredUse::Condition));
            for (key, label) in index.keys.iter_mut().zip(&mut index.labels) {
                match key {
                    IndexKey::Expression(expr) => rebind(expr, StoredUse::IndexKey),
                    // The index is built again, under the column's present name.
                    IndexKey::Column(key) if *key == slot => {
                        label.clone_from(&table.columns[slot].name)
                    }
                    IndexKey::Column(_) => {}
                }
            }
        }
        let column = &table.columns[slot];
        let mut value = column.default.clone();
        if let ColumnDefault::Value(expr) | ColumnDefault::Generated(expr) = &mut value {
            self.rebind(table, expr, StoredUse::Value(column.ty, &column.modifier));
        }
        let table = self.edit(id);
        (table.checks, table.indexes, table.columns[slot].default) = (checks, indexes, value);
    }
}

fn refuse_columns(default: &Expr) -> Result<()> {
    let mut column = None;
    walk(default, &mut |expr| {
        if matches!(*expr.kind, ExprKind::Column(_)) {
            column.get_or_insert(expr.span);
        }
    });
    let Some(span) = column else { return Ok(()) };
    let error = Diagnostic::error(Code::NotAllowed, span, "a default cannot read a column");
    Err(error.help("a string is written in single quotes"))
}
