//! Schemas, which MySQL calls databases, and the names in them.

use super::Replay;
use super::refusals::duplicate;
use crate::catalog::{Declared, Form};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{RelationId, SchemaId};
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::definitions::NewName;

impl Replay<'_> {
    pub(super) fn find(&self, name: &QualifiedName) -> Option<RelationId> {
        self.catalog().find_declared(name)
    }

    pub(super) fn resolve(&self, name: &QualifiedName) -> Result<RelationId> {
        self.find(name).ok_or_else(|| match self.catalog().resolve_relation(name) {
            Err(error) => error,
            Ok(_) => {
                let message = format!("\"{name}\" is the server's own, and cannot be changed");
                Diagnostic::error(Code::NotAllowed, name.span(), message)
            }
        })
    }

    /// The schema of this name. Others than migrations may have made it, so it need not be known.
    fn schema(&mut self, name: &Name) -> SchemaId {
        self.catalog().resolve_schema(name).unwrap_or_else(|_| {
            let id = SchemaId(self.session.catalog.fresh_id());
            self.session.catalog.schemas.insert(id, name.text.clone());
            id
        })
    }

    /// The schema in which an object of this name is made.
    pub(super) fn home(&mut self, name: &QualifiedName, temporary: bool) -> SchemaId {
        let naming = self.catalog().naming();
        let current =
            self.catalog().search_path.first().map_or(naming.default_schema, |first| first);
        let unqualified =
            Name::new(if temporary { naming.temporary_schema } else { current }, name.span());
        self.schema(name.schema.as_ref().filter(|_| !temporary).unwrap_or(&unqualified))
    }

    /// The name of the index in this schema that has taken a name, where indexes can.
    pub(super) fn index_owner(&self, schema: SchemaId, name: &Name) -> Option<RelationId> {
        let global = self.server.habits().indexes_are_global;
        let mut tables =
            self.tables().filter(|(id, _)| global && self.declared(*id).schema == schema);
        tables
            .find(|(_, table)| table.keys.iter().any(|key| key.is_index_named(name)))
            .map(|(id, _)| id)
    }

    pub(super) fn check_vacant(&self, schema: SchemaId, name: &Name) -> Result<()> {
        match self.catalog().declared.find_named(schema, name) {
            Some(id) => Err(duplicate(self.declared(id).noun(), name)),
            None if self.index_owner(schema, name).is_some() => Err(duplicate("index", name)),
            None => Ok(()),
        }
    }

    /// Whether IF NOT EXISTS makes the statement do nothing.
    pub(super) fn is_skipped(&mut self, new: &NewName) -> bool {
        let schema = self.home(&new.name, new.temporary);
        new.if_not_exists && self.catalog().declared.find_named(schema, &new.name.name).is_some()
    }

    /// Adds a definition, unless IF NOT EXISTS finds one.
    pub(super) fn create(&mut self, new: &NewName, form: Form) -> Result<Option<RelationId>> {
        if self.is_skipped(new) {
            return Ok(None);
        }
        let (schema, name) = (self.home(&new.name, new.temporary), &new.name.name);
        let mut declared = Declared::new(schema, name.text.clone(), form);
        if let Some(id) = self.catalog().declared.find_named(schema, name) {
            let old = self.declared(id);
            declared.stands_in = old.fault.is_some() && declared.table().is_some();
            if declared.stands_in
                || (new.replace && (old.stands_in || old.noun() == declared.noun()))
            {
                self.remove(id);
            }
        }
        self.check_vacant(schema, name)?;
        let id = RelationId(self.session.catalog.fresh_id());
        self.changed.insert(name.text.to_lowercase());
        self.session.catalog.declared.insert(id, declared);
        self.publish(id)?;
        if new.if_not_exists && self.catalog().relations.get(id).is_some() {
            self.session.doubt_if_perhaps_created(id, &name.text);
            self.session.doubt_if_perhaps_created(id, &name.text.to_lowercase());
        }
        Ok(Some(id))
    }

    pub(super) fn remove(&mut self, id: RelationId) {
        self.note_loss(id);
        self.changed.insert(self.declared(id).name.to_lowercase());
        self.session.catalog.declared.remove(id);
        self.unpublish(id);
    }

    fn members(&self, schema: Option<SchemaId>) -> Vec<RelationId> {
        let all = self.catalog().declared.iter();
        all.filter(|(_, found)| Some(found.schema) == schema).map(|(id, _)| id).collect()
    }

    pub(super) fn drop_temporary_objects(&mut self) {
        let temporary = self.catalog().find_schema(self.catalog().naming().temporary_schema);
        self.members(temporary).into_iter().for_each(|id| self.remove(id));
    }

    pub(super) fn create_database(&mut self, name: &Name, collation: Option<String>) {
        if self.catalog().resolve_schema(name).is_err() {
            let id = self.schema(name);
            self.session.catalog.switches.collations.extend(collation.map(|given| (id, given)));
        }
    }

    pub(super) fn alter_database(&mut self, name: Option<Name>, collation: Option<String>) {
        // A name that we do not know can only be that of the connection's own.
        let named = name.and_then(|name| self.catalog().resolve_schema(&name).ok());
        let id = named.unwrap_or_else(|| self.home(&QualifiedName::plain("", self.place), false));
        self.session.catalog.switches.collations.extend(collation.map(|given| (id, given)));
    }

    pub(super) fn drop_database(&mut self, name: &Name) {
        let schema = self.catalog().resolve_schema(name).ok();
        self.members(schema).into_iter().for_each(|id| self.remove(id));
        let routines = self.catalog().functions.iter().filter(|(_, f)| Some(f.schema) == schema);
        for (id, name) in routines.map(|(id, f)| (id, f.name.clone())).collect::<Vec<_>>() {
            self.session.catalog.functions.remove(id);
            self.changed.insert(name);
        }
    }

    /// The first database that is used is the one that the program connects to.
    pub(super) fn use_database(&mut self, name: &Name) {
        let (id, unnamed) = (self.schema(name), self.catalog().find_schema(""));
        if let Some(unnamed) = unnamed.filter(|_| self.default_path == [""]) {
            self.default_path.insert(0, name.text.clone());
            let has_routines = self.catalog().functions.iter().any(|(_, f)| f.schema == id);
            if self.members(Some(id)).is_empty() && !has_routines {
                let catalog = &mut *self.session.catalog;
                catalog.schemas.remove(&id);
                catalog.schemas.insert(unnamed, name.text.clone());
                let collation = catalog.switches.collations.remove(&id);
                catalog.switches.collations.extend(collation.map(|given| (unnamed, given)));
                self.default_path.pop();
            }
        }
        self.session.catalog.search_path = match self.default_path.first() == Some(&name.text) {
            true => self.default_path.clone(),
            false => vec![name.text.clone()],
        };
    }
}
