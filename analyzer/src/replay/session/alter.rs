//! ALTER, and the order in which the server runs the subcommands of ALTER TABLE.

use super::Session;
use super::columns::implies_not_null;
use super::dependencies::{Object, Part};
use super::lookup::column_slot;
use super::names::{self, constraint_named, find_constraint};
use super::refusals::{invalid, wrong_kind};
use super::tables::distinct_indexes;
use crate::catalog::{NotNull, RelationKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::RelationId;
use crate::syntax::ast::Name;
use crate::syntax::ddl::{
    Action, Attributes, Change, ColumnChange, ColumnDef, ColumnValue, Constraint, ConstraintKind,
    Detail, ObjectKind, ObjectName,
};

/// The server runs a statement's subcommands in this order, however they are written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pass {
    Drop,
    ChangeType,
    AddColumn,
    NotNull,
    PromoteIndex,
    AddIndex,
    AddOtherConstraint,
    Rest,
}

fn pass(action: &Action) -> Pass {
    match action {
        Action::DropColumn { .. } | Action::DropConstraint { .. } => Pass::Drop,
        Action::AddColumn { .. } => Pass::AddColumn,
        Action::AlterColumn(_, change) => match change {
            ColumnChange::Type { .. } => Pass::ChangeType,
            ColumnChange::SetNotNull => Pass::NotNull,
            ColumnChange::SetValue(_) => Pass::AddOtherConstraint,
            ColumnChange::SetIdentity { .. } => Pass::Rest,
            _ => Pass::Drop,
        },
        Action::AddConstraint(constraint) => match constraint.kind {
            ConstraintKind::NotNull(_) => Pass::NotNull,
            ConstraintKind::UsingIndex { .. } => Pass::PromoteIndex,
            ConstraintKind::Index(_) => Pass::AddIndex,
            _ => Pass::AddOtherConstraint,
        },
        _ => Pass::Rest,
    }
}

/// The subcommands that a new column's constraints stand for.
fn implied_actions(column: &ColumnDef) -> Vec<Action> {
    let is_index = |constraint: &&Constraint| matches!(constraint.kind, ConstraintKind::Index(_));
    let others = column.constraints.iter().filter(|constraint| !is_index(constraint)).cloned();
    let constraints = others.chain(distinct_indexes(column.constraints.iter().filter(is_index)));
    let mut actions: Vec<_> = constraints.map(Action::AddConstraint).collect();
    if implies_not_null(column) {
        actions.push(Action::AlterColumn(column.name.clone(), ColumnChange::SetNotNull));
    }
    actions
}

impl Session<'_> {
    pub(super) fn alter(
        &mut self,
        name: &ObjectName,
        if_exists: bool,
        change: Change,
    ) -> Result<()> {
        let found =
            self.find_object(name, if_exists).map_err(|error| match (name.kind, error.code) {
                (ObjectKind::Index, Code::UnknownObject) => error.state("42P01"),
                _ => error,
            });
        let Some(object) = found? else { return Ok(()) };
        let written = &name.name.name;
        // These words also serve for objects of other kinds.
        match (name.kind, &change) {
            (ObjectKind::Table | ObjectKind::Function, _)
            | (ObjectKind::Index, Change::Rename(_)) => {}
            _ => self.check_kind(&object, name)?,
        }
        if object.number().is_none()
            && !matches!(object, Object::Extension(_) | Object::EventTrigger(_))
        {
            let why = "it changes one of the server's own objects";
            self.doubt(name.name.span(), why, super::Suspects::All);
            return Ok(());
        }
        let recurse = !matches!(name.detail, Detail::Only);
        match (object, change) {
            (object, Change::Rename(new)) => self.rename(object, written, &new),
            (object, Change::SetSchema(schema)) => self.set_schema(object, written, &schema),
            (Object::Type(id), change) => self.alter_type(id, name, change),
            (Object::Relation(id), Change::Actions(actions)) => {
                self.alter_relation(id, written, actions, recurse)
            }
            (Object::Relation(id), Change::RenameColumn(old, new)) => {
                self.rename_column(id, &old, &new, recurse)
            }
            (Object::Relation(id), Change::RenameConstraint(old, new)) => {
                self.rename_constraint(id, &old, &new)
            }
            (Object::Relation(id), Change::OwnedBy(owner)) => self.set_owner(id, owner.as_ref()),
            (Object::Part(table, Part::Index(id)), Change::AttachIndex(part)) => {
                self.attach_index(table, id, &part)
            }
            // Older dumps attach an index with ALTER TABLE.
            (Object::Part(table, Part::Index(id)), Change::Actions(actions)) => {
                match &actions[..] {
                    [Action::Attach(part)] => self.attach_index(table, id, part),
                    _ => Err(wrong_kind(written, "a table")),
                }
            }
            (Object::Part(_, Part::Index(_)), Change::RenameColumn(..)) => Ok(()),
            (Object::Function(id), Change::Routine(options)) => {
                self.alter_routine(id, &options);
                Ok(())
            }
            (Object::EventTrigger(name), Change::Enable(enable)) => {
                self.catalog.event_triggers.entry(name).and_modify(|trigger| trigger.1 = enable);
                Ok(())
            }
            _ => Err(wrong_kind(written, "an object that can be changed this way")),
        }
    }

    pub(super) fn alter_relation(
        &mut self,
        id: RelationId,
        name: &Name,
        mut actions: Vec<Action>,
        recurse: bool,
    ) -> Result<()> {
        let fits = |action: &Action| match (&self.relation(id).kind, action) {
            (RelationKind::Table | RelationKind::Partitioned | RelationKind::Foreign, _) => true,
            (RelationKind::View(_) | RelationKind::SystemView, Action::AlterColumn(_, change)) => {
                matches!(
                    change,
                    ColumnChange::SetValue(ColumnValue::Default(_)) | ColumnChange::DropDefault
                )
            }
            (RelationKind::Composite, Action::AlterColumn(_, change)) => {
                matches!(change, ColumnChange::Type { .. })
            }
            (RelationKind::Composite, Action::AddColumn { .. } | Action::DropColumn { .. }) => true,
            _ => false,
        };
        if !actions.iter().all(fits) {
            return Err(wrong_kind(name, "a table"));
        }
        actions.sort_by_key(pass);
        let later =
            actions.split_off(actions.partition_point(|action| pass(action) <= Pass::AddColumn));
        let mut implied = Vec::new();
        for action in &actions {
            implied.extend(self.act(id, action, recurse)?);
        }
        implied.extend(later);
        implied.sort_by_key(pass);
        implied.iter().try_for_each(|action| self.act(id, action, recurse).map(drop))
    }

    /// Runs one subcommand, and gives those that it leaves for later passes.
    fn act(&mut self, id: RelationId, action: &Action, recurse: bool) -> Result<Vec<Action>> {
        // An earlier CASCADE can take the table itself.
        let Some(table) = self.catalog.relations.get(id) else { return Ok(Vec::new()) };
        match action {
            Action::AddColumn { column, if_not_exists } => {
                if self.add_column(id, column, *if_not_exists, recurse)? {
                    return Ok(implied_actions(column));
                }
            }
            Action::DropColumn { name, if_exists: true, .. }
                if table.slot(&name.text).is_none() => {}
            Action::DropColumn { name, cascade, .. } => {
                self.drop_column(id, name, *cascade, recurse)?
            }
            Action::AlterColumn(name, change) => self.alter_column(id, name, change, recurse)?,
            Action::AddConstraint(constraint) => self.add_constraint(id, constraint, recurse)?,
            Action::DropConstraint { name, if_exists: true, .. }
                if find_constraint(table, &name.text).is_none() => {}
            Action::DropConstraint { name, cascade, .. } => {
                self.drop_constraint(id, name, *cascade, recurse)?
            }
            Action::ValidateConstraint(name) => self.validate_constraint(id, name)?,
            Action::AlterConstraint(name, attributes) => {
                self.alter_constraint(id, name, *attributes)?
            }
            Action::EnableTrigger(triggers, enable) => {
                self.enable_triggers(id, triggers, *enable, recurse)?
            }
            Action::RowSecurity(enable) => self.edit(id).row_security = *enable,
            Action::Inherit(parent) => self.adopt(self.parent_named(parent, false)?, id, parent)?,
            Action::NoInherit(parent) => {
                self.disown(self.parent_named(parent, false)?, id, parent.span())?
            }
            Action::Of(ty) => self.set_type(id, ty.as_ref())?,
            Action::Attach(partition) | Action::Detach { partition, .. }
                if !table.is_partitioned() =>
            {
                return Err(wrong_kind(&Name::new(&table.name, partition.span()), "partitioned"));
            }
            Action::Attach(partition) => self.adopt(id, self.own_table(partition)?, partition)?,
            Action::Detach { partition: name, concurrently } => {
                let partition = self.own_table(name)?;
                self.disown(id, partition, name.span())?;
                if *concurrently {
                    self.keep_bound(id, partition, name.span())?;
                }
            }
        }
        Ok(Vec::new())
    }

    pub(super) fn add_constraint(
        &mut self,
        id: RelationId,
        constraint: &Constraint,
        recurse: bool,
    ) -> Result<()> {
        match &constraint.kind {
            ConstraintKind::NotNull(column) => {
                let slot = column_slot(self.relation(id), column)?;
                let not_null = NotNull {
                    valid: !constraint.attributes.not_valid,
                    no_inherit: constraint.attributes.inherit == Some(false),
                    ..NotNull::new(
                        constraint.name.as_ref().map_or(String::new(), |name| name.text.clone()),
                    )
                };
                self.add_not_null(id, slot, not_null, recurse);
                Ok(())
            }
            ConstraintKind::Check(condition) => self.add_check(id, constraint, condition, recurse),
            ConstraintKind::Index(index) => self.add_key(id, constraint, index, recurse),
            ConstraintKind::UsingIndex { index, primary } => {
                self.promote_index(id, constraint, index, *primary)
            }
            ConstraintKind::ForeignKey(key) => self.add_foreign_key(id, constraint, key),
        }
    }

    fn drop_constraint(
        &mut self,
        id: RelationId,
        name: &Name,
        cascade: bool,
        recurse: bool,
    ) -> Result<()> {
        let table = self.relation(id);
        let part = match constraint_named(table, name)? {
            names::Constraint::NotNull(slot) if !self.inherits_not_null(id, slot) => {
                return self.drop_not_null(id, slot, recurse, name.span);
            }
            names::Constraint::Check(_) if !self.inherits_check(id, &name.text) => {
                self.drop_check(id, name, recurse);
                return Ok(());
            }
            names::Constraint::Index(at) if table.indexes[at].parent.is_none() => {
                Part::Index(table.indexes[at].id)
            }
            names::Constraint::ForeignKey(at) if table.foreign_keys[at].part_of.is_none() => {
                Part::ForeignKey(name.text.clone())
            }
            _ => {
                return Err(invalid(
                    "42P16",
                    name.span,
                    format!("constraint \"{}\" is inherited", name.text),
                ));
            }
        };
        self.drop_objects(vec![(Object::Part(id, part), name.span)], cascade)
    }

    fn validate_constraint(&mut self, id: RelationId, name: &Name) -> Result<()> {
        let table = self.relation(id);
        match constraint_named(table, name)? {
            names::Constraint::NotNull(slot) => self.validate_not_null(id, slot),
            names::Constraint::Check(at) => self.validate_check(id, at, name.span)?,
            names::Constraint::ForeignKey(at) if table.foreign_keys[at].enforced => {
                self.change_foreign_key(id, at, &|key| key.valid = !key.bypassed);
            }
            names::Constraint::ForeignKey(_) => {
                return Err(invalid(
                    "55000",
                    name.span,
                    "a constraint that is NOT ENFORCED cannot be validated",
                ));
            }
            names::Constraint::Index(_) => {
                return Err(wrong_kind(name, "a constraint that can be validated"));
            }
        }
        Ok(())
    }

    fn alter_constraint(
        &mut self,
        id: RelationId,
        name: &Name,
        attributes: Attributes,
    ) -> Result<()> {
        let table = self.relation(id);
        match (constraint_named(table, name)?, attributes.inherit) {
            (names::Constraint::ForeignKey(at), None) => self.change_foreign_key(id, at, &|key| {
                key.deferrable = attributes.deferrable.unwrap_or(key.deferrable);
                if attributes.deferrable.is_some() {
                    key.initially_deferred = attributes.initially_deferred;
                }
                // Enforcing it makes new triggers, and reads every row.
                if let Some(enforced) = attributes.enforced.filter(|new| *new != key.enforced) {
                    (key.enforced, key.valid, key.bypassed) = (enforced, enforced, false);
                }
            }),
            (names::Constraint::NotNull(slot), Some(inherit)) => {
                let Some(not_null) = &mut self.edit(id).columns[slot].not_null else {
                    return Ok(());
                };
                not_null.no_inherit = !inherit;
                let not_null = not_null.clone();
                match inherit {
                    true => self.add_not_null(id, slot, not_null, true),
                    false => self.release_children(id, slot, false, name.span)?,
                }
            }
            _ => {
                let message = format!("constraint \"{}\" cannot be changed this way", name.text);
                return Err(Diagnostic::error(Code::WrongObjectKind, name.span, message));
            }
        }
        Ok(())
    }
}
