//! From the names in DDL to the objects that they mean, and to the schemas that new ones go in.

use super::Session;
use super::dependencies::{Object, Part};
use super::refusals::{invalid, missing, wrong_kind};
use crate::algebra::Modifier;
use crate::algebraize;
use crate::catalog::{Collation, FunctionKind, Relation, RelationKind, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{CollationId, FIRST_USER_ID, RelationId, SchemaId, Slot, TypeId};
use crate::syntax::ast::{Name, QualifiedName, TypeName};
use crate::syntax::ddl::{ColumnName, Detail, ObjectKind, ObjectName};

pub(super) fn column_slot(table: &Relation, name: &Name) -> Result<Slot> {
    table.slot(&name.text).ok_or_else(|| {
        let message = format!("column \"{}\" of \"{}\" does not exist", name.text, table.name);
        Diagnostic::error(Code::UnknownColumn, name.span, message)
            .suggest(&name.text, table.live_columns().map(|(_, column)| column.name.as_str()))
    })
}

pub(super) fn column_slots(table: &Relation, names: &[Name]) -> Result<Vec<Slot>> {
    names.iter().map(|name| column_slot(table, name)).collect()
}

impl Session<'_> {
    /// The schema that a new object of this name goes in.
    pub(super) fn creation_schema(&mut self, name: &QualifiedName) -> Result<SchemaId> {
        let catalog = &*self.catalog;
        let usable = |name: &&String| *name == "pg_temp" || catalog.find_schema(name).is_some();
        let first = || catalog.search_path.iter().find(usable);
        let schema = name.schema.clone().or_else(|| Some(Name::new(first()?, name.name.span)));
        match schema {
            Some(schema) if schema.text == "pg_temp" => Ok(self.temporary_schema()),
            Some(schema) => catalog.resolve_schema(&schema),
            None => {
                let message = "no schema on the search path exists to create this in";
                Err(Diagnostic::error(Code::UnknownSchema, name.span(), message))
            }
        }
    }

    pub(super) fn temporary_schema(&mut self) -> SchemaId {
        self.catalog.find_schema("pg_temp").unwrap_or_else(|| self.add_schema("pg_temp"))
    }

    /// A relation that migrations may change.
    pub(super) fn own_relation(&self, name: &QualifiedName) -> Result<RelationId> {
        let id = self.catalog.resolve_relation(name)?;
        match id.0 >= FIRST_USER_ID {
            true => Ok(id),
            false => Err(invalid("42501", name.span(), format!("\"{name}\" is a system catalog"))),
        }
    }

    pub(super) fn own_table(&self, name: &QualifiedName) -> Result<RelationId> {
        let id = self.own_relation(name)?;
        if self.relation(id).is_table() { Ok(id) } else { Err(wrong_kind(&name.name, "a table")) }
    }

    pub(super) fn column_named(&self, name: &ColumnName) -> Result<(RelationId, Slot)> {
        let table = self.catalog.resolve_relation(&name.table)?;
        Ok((table, column_slot(self.relation(table), &name.column)?))
    }

    pub(super) fn type_named(&mut self, ty: &TypeName) -> Result<(TypeId, Modifier)> {
        if self.catalog.find_type(&ty.name).is_none() {
            self.presume_extension_type(&ty.name);
        }
        algebraize::type_named(self.catalog, ty)
    }

    /// The collation that is written, or else the one that a domain brings.
    pub(super) fn collation_for(
        &self,
        ty: TypeId,
        written: Option<&QualifiedName>,
    ) -> Result<Option<CollationId>> {
        match (written, &self.catalog.type_def(ty).kind) {
            (Some(name), _) if name.name.text == "default" => Ok(None),
            (Some(name), _) => self.catalog.resolve_collation(name).map(Some),
            (None, TypeKind::Domain(domain)) => Ok(domain.collation),
            (None, TypeKind::Array(element)) => self.collation_for(*element, None),
            _ => Ok(None),
        }
    }

    pub(super) fn is_composite(&self, id: RelationId) -> bool {
        matches!(self.relation(id).kind, RelationKind::Composite)
    }

    pub(super) fn noun(&self, id: RelationId) -> &'static str {
        match self.relation(id).kind {
            RelationKind::Table | RelationKind::Partitioned => "table",
            RelationKind::Foreign => "foreign table",
            RelationKind::View(_) | RelationKind::SystemView => "view",
            RelationKind::MaterializedView(..) => "materialized view",
            RelationKind::Sequence => "sequence",
            RelationKind::Composite => "type",
        }
    }

    /// Refuses `DROP VIEW` for a table, and the like.
    pub(super) fn check_kind(&self, object: &Object, name: &ObjectName) -> Result<()> {
        let noun = name.kind.noun();
        let fits = match (object, name.kind) {
            (Object::Relation(id), _) => self.noun(*id) == noun,
            (Object::Part(_, Part::Index(_)), kind) => kind == ObjectKind::Index,
            (Object::Type(id), ObjectKind::Domain) => {
                matches!(self.catalog.type_def(*id).kind, TypeKind::Domain(_))
            }
            (Object::Function(id), kind) => match self.catalog.function(*id).kind {
                _ if kind == ObjectKind::Routine => true,
                FunctionKind::Plain | FunctionKind::Window => kind == ObjectKind::Function,
                FunctionKind::Procedure => kind == ObjectKind::Procedure,
                _ => kind == ObjectKind::Aggregate,
            },
            _ => true,
        };
        let article = if noun.starts_with(['a', 'i']) { "an" } else { "a" };
        if fits { Ok(()) } else { Err(wrong_kind(&name.name.name, &format!("{article} {noun}"))) }
    }

    /// Gives `None` only with `if_exists`.
    pub(super) fn find_object(
        &mut self,
        name: &ObjectName,
        if_exists: bool,
    ) -> Result<Option<Object>> {
        match self.object_named(name, !if_exists) {
            Err(error)
                if if_exists
                    && matches!(
                        error.code,
                        Code::UnknownSchema
                            | Code::UnknownTable
                            | Code::UnknownType
                            | Code::UnknownFunction
                            | Code::UnknownOperator
                            | Code::UnknownObject
                    ) =>
            {
                Ok(None)
            }
            found => found.map(Some),
        }
    }

    /// Looking for a similar name reads every table, so it is done only if `suggest`.
    fn object_named(&mut self, object: &ObjectName, suggest: bool) -> Result<Object> {
        let (catalog, name) = (&*self.catalog, &object.name.name);
        let absent = || missing(&object.kind.noun(), name);
        let path = catalog.path(object.name.schema.as_ref())?;
        match (object.kind, &object.detail) {
            (ObjectKind::Schema, _) => catalog.resolve_schema(name).map(Object::Schema),
            (ObjectKind::Extension, _) => match catalog.extensions.contains_key(&name.text) {
                true => Ok(Object::Extension(name.text.clone())),
                false => Err(absent().suggest(&name.text, catalog.extensions.keys().map(|n| &**n))),
            },
            (ObjectKind::EventTrigger, _) => {
                match catalog.event_triggers.contains_key(&name.text) {
                    true => Ok(Object::EventTrigger(name.text.clone())),
                    false => Err(absent()),
                }
            }
            (ObjectKind::Type | ObjectKind::Domain, _) if !suggest => {
                catalog.find_type(&object.name).map(Object::Type).ok_or_else(absent)
            }
            (ObjectKind::Type | ObjectKind::Domain, _) => {
                let (span, name) = (object.name.span(), object.name.clone());
                let ty = TypeName::new(name, Vec::new(), span);
                algebraize::type_named(catalog, &ty).map(|(id, _)| Object::Type(id))
            }
            (ObjectKind::Collation, _) => match catalog.resolve_collation(&object.name)? {
                Collation::BUILT_IN => Err(absent()),
                id => Ok(Object::Collation(id)),
            },
            (ObjectKind::Operator, Detail::Types(left, right)) => {
                self.operator_named(&object.name, left.as_ref(), right).map(Object::Operator)
            }
            (_, Detail::Types(Some(source), target)) => self.cast_named(source, target),
            (kind, Detail::On(table)) => {
                let id = catalog.resolve_relation(table)?;
                let (table, text) = (catalog.relation(id), name.text.clone());
                let (names, part): (Vec<&str>, _) = match kind {
                    ObjectKind::Rule => {
                        (table.rules.iter().map(|r| &*r.name).collect(), Part::Rule(text))
                    }
                    _ => (table.triggers.iter().map(|t| &*t.name).collect(), Part::Trigger(text)),
                };
                match names.contains(&&*name.text) {
                    true => Ok(Object::Part(id, part)),
                    false => Err(absent().suggest(&name.text, names)),
                }
            }
            (
                ObjectKind::Function
                | ObjectKind::Procedure
                | ObjectKind::Routine
                | ObjectKind::Aggregate,
                _,
            ) => self.routine_named(object).map(Object::Function),
            (kind, _) => {
                let found =
                    path.into_iter().find_map(|schema| self.relation_or_index(schema, &name.text));
                match (found, kind) {
                    (Some(found), _) => Ok(found),
                    (None, _) if !suggest => Err(absent()),
                    (None, ObjectKind::Index) => {
                        let indexes =
                            catalog.relations.iter().flat_map(|(_, table)| &table.indexes);
                        Err(absent().suggest(&name.text, indexes.map(|index| &*index.name)))
                    }
                    (None, _) => self.own_relation(&object.name).map(Object::Relation),
                }
            }
        }
    }

    /// Relations and indexes share one space of names.
    pub(super) fn relation_or_index(&self, schema: SchemaId, name: &str) -> Option<Object> {
        self.catalog.relations.find(schema, name).map(Object::Relation).or_else(|| {
            self.possible_holders(name).find_map(|holder| {
                let Object::Relation(id) = holder else { return None };
                let table =
                    self.catalog.relations.get(id).filter(|table| table.schema == schema)?;
                let index = table.indexes.iter().find(|index| index.name == name)?;
                Some(Object::Part(id, Part::Index(index.id)))
            })
        })
    }
}
