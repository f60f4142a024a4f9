//! Domains and their constraints.

use super::Session;
use super::dependencies::Object;
use super::refusals::{duplicate, invalid, missing, wrong_kind};
use crate::algebraize::StoredUse;
use crate::catalog::{Column, Domain, Relation, RelationKind, TypeKind};
use crate::diagnostic::Result;
use crate::ids::TypeId;
use crate::syntax::ast::{Expr, Name, QualifiedName};
use crate::syntax::ddl::{
    Action, Change, ColumnChange, ColumnDef, ColumnValue, Constraint, ConstraintKind,
};

impl Session<'_> {
    pub(super) fn create_domain(&mut self, name: &QualifiedName, value: &ColumnDef) -> Result<()> {
        let schema = self.creation_schema(name)?;
        let Column { ty: base, modifier, collation, .. } = self.new_column(value)?;
        let def = self.catalog.type_def(base);
        let default = match &def.kind {
            TypeKind::Domain(base) => base.default.clone(),
            _ => None,
        };
        let domain =
            Domain { base, modifier, not_null: false, default, collation, constraints: vec![] };
        let id = self.add_type(schema, &name.name, TypeKind::Domain(domain), def.category)?;
        if let Some(ColumnValue::Default(default)) = &value.value {
            self.set_domain_default(id, default)?;
        }
        value.constraints.iter().try_for_each(|constraint| self.constrain_domain(id, constraint))
    }

    fn domain(&mut self, id: TypeId) -> &mut Domain {
        match &mut self.edit_type(id).kind {
            TypeKind::Domain(domain) => domain,
            _ => unreachable!("the caller has looked at the type's kind"),
        }
    }

    /// A table whose one column is the `VALUE` of the domain's constraints.
    fn value_table(&mut self, id: TypeId) -> Relation {
        let (schema, base) = (self.catalog.type_def(id).schema, self.domain(id).base);
        let columns = vec![Column::new("value".to_owned(), base)];
        Relation { columns, ..Relation::new(schema, String::new(), RelationKind::Composite) }
    }

    fn set_domain_default(&mut self, id: TypeId, default: &Expr) -> Result<()> {
        let (table, modifier) = (self.value_table(id), self.domain(id).modifier.clone());
        let default =
            self.store(&table, default, StoredUse::Value(table.columns[0].ty, &modifier))?;
        self.domain(id).default = Some(default);
        Ok(())
    }

    fn constrain_domain(&mut self, id: TypeId, constraint: &Constraint) -> Result<()> {
        let name = constraint.name.as_ref();
        match &constraint.kind {
            ConstraintKind::NotNull(_) => self.add_domain_constraint(id, name, None),
            ConstraintKind::Check(condition) => {
                self.add_domain_constraint(id, name, Some(condition))
            }
            _ => Err(invalid("42601", constraint.span, "a domain takes only CHECK and NOT NULL")),
        }
    }

    /// Adds a CHECK, or without a condition NOT NULL.
    fn add_domain_constraint(
        &mut self,
        id: TypeId,
        name: Option<&Name>,
        condition: Option<&Expr>,
    ) -> Result<()> {
        let table = self.value_table(id);
        let check =
            condition.map(|expr| self.store(&table, expr, StoredUse::Condition)).transpose()?;
        if check.is_none() && std::mem::replace(&mut self.domain(id).not_null, true) {
            return Ok(());
        }
        let name = match name {
            Some(name) if self.domain_constraint(id, name).is_ok() => {
                return Err(duplicate("42710", "constraint", name));
            }
            Some(name) => name.text.clone(),
            None => {
                let (def, label) =
                    (self.catalog.type_def(id), if check.is_some() { "check" } else { "not_null" });
                self.constraint_name((def.schema, &def.name), "", label)
            }
        };
        self.domain(id).constraints.push((name, check));
        Ok(())
    }

    fn domain_constraint(&mut self, id: TypeId, name: &Name) -> Result<usize> {
        let names = self.domain(id).constraints.iter().map(|(name, _)| name.as_str());
        let found = names.clone().position(|other| other == name.text);
        found.ok_or_else(|| missing("constraint", name).suggest(&name.text, names))
    }

    pub(super) fn alter_domain(&mut self, id: TypeId, name: &Name, change: Change) -> Result<()> {
        let action = match change {
            Change::RenameConstraint(old, new) => {
                let position = self.domain_constraint(id, &old)?;
                self.domain(id).constraints[position].0 = new.text;
                return Ok(());
            }
            Change::Actions(actions) => actions.into_iter().next(),
            _ => None,
        };
        match action {
            Some(Action::AddConstraint(constraint)) => self.constrain_domain(id, &constraint)?,
            Some(Action::ValidateConstraint(name)) => _ = self.domain_constraint(id, &name)?,
            Some(Action::DropConstraint { name, if_exists, .. }) => {
                match self.domain_constraint(id, &name) {
                    Err(_) if if_exists => {}
                    position => {
                        let domain = self.domain(id);
                        domain.not_null &= domain.constraints[position?].1.is_some();
                        self.drop_objects(
                            vec![(Object::DomainCheck(id, name.text), name.span)],
                            false,
                        )?;
                    }
                }
            }
            Some(Action::AlterColumn(_, ColumnChange::SetNotNull)) => {
                self.add_domain_constraint(id, None, None)?
            }
            Some(Action::AlterColumn(_, ColumnChange::DropNotNull)) => {
                let domain = self.domain(id);
                domain.not_null = false;
                domain.constraints.retain(|(_, check)| check.is_some());
            }
            Some(Action::AlterColumn(_, ColumnChange::SetValue(ColumnValue::Default(default)))) => {
                self.set_domain_default(id, &default)?;
            }
            Some(Action::AlterColumn(_, ColumnChange::DropDefault)) => {
                self.domain(id).default = None
            }
            _ => return Err(wrong_kind(name, "a composite type")),
        }
        Ok(())
    }
}
