//! RENAME and SET SCHEMA. Ids stay, so whatever uses an object follows it.

use super::Session;
use super::dependencies::{Object, Part};
use super::lookup::column_slot;
use super::names::{Constraint, constraint_named};
use super::refusals::{duplicate, invalid, wrong_kind};
use crate::catalog::TypeKind;
use crate::diagnostic::Result;
use crate::ids::{RelationId, SchemaId, TypeId};
use crate::syntax::ast::Name;

impl Session<'_> {
    pub(super) fn rename(&mut self, object: Object, old: &Name, new: &Name) -> Result<()> {
        let text = new.text.clone();
        match object {
            Object::Schema(_) if self.catalog.find_schema(&text).is_some() => {
                return Err(duplicate("42P06", "schema", new));
            }
            Object::Schema(id) => _ = self.catalog.schemas.insert(id, text),
            Object::EventTrigger(name) => {
                let triggers = &mut self.catalog.event_triggers;
                let trigger = triggers.remove(&name);
                triggers.extend(trigger.map(|trigger| (text, trigger)));
            }
            Object::Part(table, Part::Index(id)) => self.rename_index(table, id, new)?,
            Object::Part(table, Part::Trigger(name)) => {
                if self.relation(table).triggers.iter().any(|trigger| trigger.name == text) {
                    return Err(duplicate("42710", "trigger", new));
                }
                for id in self.with_heirs(table) {
                    let triggers = self.edit(id).triggers.iter_mut();
                    let same = triggers.filter(|t| t.name == name && (id == table || t.inherited));
                    same.for_each(|trigger| trigger.name = text.clone());
                }
            }
            Object::Part(table, Part::Rule(name)) => {
                let rules = self.edit(table).rules.iter_mut();
                rules.filter(|rule| rule.name == name).for_each(|rule| rule.name = text.clone());
            }
            object => match self.place_of(&object) {
                Some((schema, _)) => self.move_object(object, schema, new)?,
                None => return Err(wrong_kind(old, "an object that can be renamed")),
            },
        }
        Ok(())
    }

    pub(super) fn set_schema(&mut self, object: Object, name: &Name, schema: &Name) -> Result<()> {
        let schema = self.catalog.resolve_schema(schema)?;
        let mut objects = match &object {
            Object::Extension(_) => {
                self.dependents(&object).into_iter().map(|link| link.dependent).collect()
            }
            Object::Relation(id) => {
                let sequences = self.owned_sequences(*id).into_iter().map(|(_, id)| id);
                sequences.chain([*id]).map(Object::Relation).collect()
            }
            _ if self.place_of(&object).is_some() => vec![object.clone()],
            _ => return Err(wrong_kind(name, "an object that can move to another schema")),
        };
        objects.dedup();
        for member in objects {
            if let Some((_, text)) = self.place_of(&member).filter(|(now, _)| *now != schema) {
                self.move_object(member, schema, &Name::new(text, name.span))?;
            }
        }
        if let Object::Extension(name) = object {
            self.catalog.extensions.insert(name, schema);
        }
        Ok(())
    }

    fn place_of(&self, object: &Object) -> Option<(SchemaId, String)> {
        let catalog = &*self.catalog;
        let (schema, name) = match *object {
            Object::Relation(id) => catalog.relations.get(id).map(|it| (it.schema, &it.name))?,
            Object::Type(id) => catalog.types.get(id).map(|it| (it.schema, &it.name))?,
            Object::Function(id) => catalog.functions.get(id).map(|it| (it.schema, &it.name))?,
            Object::Operator(id) => catalog.operators.get(id).map(|it| (it.schema, &it.name))?,
            Object::Collation(id) => catalog.collations.get(id).map(|it| (it.schema, &it.name))?,
            _ => return None,
        };
        Some((schema, name.clone()))
    }

    fn move_object(&mut self, object: Object, schema: SchemaId, name: &Name) -> Result<()> {
        let text = name.text.clone();
        match object {
            Object::Relation(id) => {
                self.check_relation_name(schema, name)?;
                let table = self.relation(id);
                for index in table.indexes.iter().filter(|_| table.schema != schema) {
                    self.check_relation_name(schema, &Name::new(&index.name, name.span))?;
                }
                if let Some(row_type) = table.row_type {
                    self.move_type(row_type, schema, name)?;
                }
                self.catalog.relations.rename(id, schema, text);
            }
            Object::Type(id) => match self.catalog.type_def(id).kind {
                TypeKind::Composite(fields) => {
                    self.move_object(Object::Relation(fields), schema, name)?
                }
                _ => self.move_type(id, schema, name)?,
            },
            Object::Function(id) => {
                let params = self.catalog.function(id).params.iter().map(|param| param.ty);
                if self.overload(schema, &text, &params.collect::<Vec<_>>()).is_some() {
                    return Err(duplicate("42723", "function", name));
                }
                self.catalog.functions.rename(id, schema, text);
            }
            Object::Operator(id) => self.catalog.operators.rename(id, schema, text),
            Object::Collation(_) if self.catalog.collations.find(schema, &text).is_some() => {
                return Err(duplicate("42710", "collation", name));
            }
            Object::Collation(id) => self.catalog.collations.rename(id, schema, text),
            _ => {}
        }
        Ok(())
    }

    fn move_type(&mut self, id: TypeId, schema: SchemaId, name: &Name) -> Result<()> {
        self.free_type_name(schema, name)?;
        self.catalog.types.rename(id, schema, name.text.clone());
        if let Some(array) = self.catalog.type_def(id).array {
            self.catalog.types.rename(array, schema, String::new());
            let name = self.array_name(schema, &name.text);
            self.catalog.types.rename(array, schema, name);
        }
        Ok(())
    }

    fn rename_index(&mut self, table: RelationId, id: u32, new: &Name) -> Result<()> {
        self.check_relation_name(self.relation(table).schema, new)?;
        if self.index(table, id).constraint.is_some() {
            self.claim_constraint_name(table, new)?;
        }
        self.edit_index(table, id).name = new.text.clone();
        Ok(())
    }

    pub(super) fn rename_column(
        &mut self,
        id: RelationId,
        old: &Name,
        new: &Name,
        recurse: bool,
    ) -> Result<()> {
        self.own_column(id, old)?;
        self.require_recursion(id, recurse, old.span)?;
        let family = self.with_heirs(id);
        for member in &family {
            let table = self.relation(*member);
            if table.slot(&new.text).is_some() {
                return Err(duplicate("42701", "column", new));
            }
            let mut others = table.parents.iter().filter(|parent| !family.contains(parent));
            if others.any(|parent| self.relation(*parent).slot(&old.text).is_some()) {
                let message = format!("\"{}\" inherits this column from elsewhere too", table.name);
                return Err(invalid("42P16", old.span, message));
            }
            let slot = column_slot(table, old)?;
            self.edit(*member).columns[slot].name = new.text.clone();
        }
        Ok(())
    }

    pub(super) fn rename_constraint(
        &mut self,
        id: RelationId,
        old: &Name,
        new: &Name,
    ) -> Result<()> {
        let found = constraint_named(self.relation(id), old)?;
        self.claim_constraint_name(id, new)?;
        match found {
            Constraint::Index(at) => {
                self.rename_index(id, self.relation(id).indexes[at].id, new)?
            }
            Constraint::Check(_) if self.inherits_check(id, &old.text) => {
                return Err(invalid(
                    "42P16",
                    old.span,
                    format!("constraint \"{}\" is inherited", old.text),
                ));
            }
            Constraint::Check(at) => {
                self.change_check(id, at, |check| check.name = new.text.clone())
            }
            Constraint::NotNull(_) => {
                for table in self.with_heirs(id) {
                    let all = self.edit(table).columns.iter_mut().flat_map(|c| &mut c.not_null);
                    all.filter(|c| c.name == old.text).for_each(|c| c.name = new.text.clone());
                }
            }
            Constraint::ForeignKey(at) => {
                self.edit(id).foreign_keys[at].name = new.text.clone();
                for child in self.relation(id).children.clone() {
                    let parts =
                        self.edit(child).foreign_keys.iter_mut().flat_map(|key| &mut key.part_of);
                    parts
                        .filter(|name| **name == old.text)
                        .for_each(|name| *name = new.text.clone());
                }
            }
        }
        Ok(())
    }
}
