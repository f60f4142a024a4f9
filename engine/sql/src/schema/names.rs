//! The names of objects by their OIDs, as `regclass` and its kin print and read them.

use rowproof_analyzer::catalog::{Index, Relation, TypeKind};
use rowproof_analyzer::engine::{self, ObjectName, quote_name};
use rowproof_analyzer::ids::{FIRST_USER_ID, FunctionId, RelationId, SchemaId, TypeId};
use rowproof_values::{Error, ObjectNames, Result, Type};

use super::Schema;

const REGPROC: u32 = 24;
const REGCLASS: u32 = 2205;
const REGTYPE: u32 = 2206;
const REGNAMESPACE: u32 = 4089;

impl Schema {
    /// The schemas in which an unqualified name is looked up, in order.
    pub(crate) fn path(&self) -> impl Iterator<Item = SchemaId> {
        let names = ["pg_temp"].into_iter().chain(self.catalog.search_path.iter().map(|n| &**n));
        names.filter_map(|name| self.schema_named(name))
    }

    pub(crate) fn schema_named(&self, name: &str) -> Option<SchemaId> {
        self.catalog.schemas.iter().find(|(_, other)| *other == name).map(|(id, _)| *id)
    }

    /// Every index, with its table.
    pub(crate) fn indexes(&self) -> impl Iterator<Item = (RelationId, &Index)> {
        let tables = self.catalog.relations.iter();
        tables.flat_map(|(id, table)| table.indexes.iter().map(move |index| (id, index)))
    }

    fn path_for(&self, name: &ObjectName) -> Vec<SchemaId> {
        match name.schema() {
            Some(schema) => self.schema_named(schema).into_iter().collect(),
            None => self.path().collect(),
        }
    }

    /// The tables with a constraint of this name in the first schema that has any, each with whether
    /// the constraint is deferrable.
    pub(crate) fn find_constraints(&self, name: &ObjectName) -> Vec<(RelationId, bool)> {
        let deferrable = |table: &Relation| {
            let keys = table.indexes.iter().filter(|index| index.constraint.is_some());
            let mut all = (keys.map(|index| (&index.name, index.deferrable)))
                .chain(table.foreign_keys.iter().map(|key| (&key.name, key.deferrable)))
                .chain(table.checks.iter().map(|check| (&check.name, false)));
            all.find(|constraint| constraint.0 == name.name()).map(|constraint| constraint.1)
        };
        let within = |schema: SchemaId| -> Vec<_> {
            let tables = self.catalog.relations.iter().filter(|(_, table)| table.schema == schema);
            tables.filter_map(|(id, table)| Some((id, deferrable(table)?))).collect()
        };
        self.path_for(name)
            .into_iter()
            .map(within)
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    pub(crate) fn find_index(&self, name: &ObjectName) -> Option<(RelationId, &Index)> {
        self.path_for(name).into_iter().find_map(|schema| {
            self.indexes().find(|(table, index)| {
                index.name == name.name() && self.catalog.relation(*table).schema == schema
            })
        })
    }

    pub(crate) fn qualified(&self, schema: SchemaId, name: &str) -> String {
        format!("{}.{}", quote_name(&self.catalog.schemas[&schema]), quote_name(name))
    }

    /// A name, with its schema unless the search path finds this object by it.
    fn shown(&self, kind: u32, oid: u32, schema: SchemaId, name: &str) -> String {
        let bare = quote_name(name);
        if self.oid(kind, &bare) == Ok(oid) { bare } else { self.qualified(schema, name) }
    }

    pub(crate) fn relation_name(&self, oid: u32) -> Option<String> {
        let found = match self.catalog.relations.get(RelationId(oid)) {
            Some(relation) => Some(relation),
            None => self.catalog.builtins.relation_at(RelationId(oid)),
        };
        let (schema, name) = found.map(|found| (found.schema, &found.name)).or_else(|| {
            let (table, index) = self.indexes().find(|(_, index)| index.id == oid)?;
            Some((self.catalog.relation(table).schema, &index.name))
        })?;
        Some(self.shown(REGCLASS, oid, schema, name))
    }

    pub(crate) fn type_name(&self, oid: u32) -> Option<String> {
        if oid < FIRST_USER_ID {
            return Type::builtin(oid).map(|ty| ty.name().to_owned());
        }
        let def = self.catalog.types.get(TypeId(oid))?;
        Some(match def.kind {
            TypeKind::Array(element) => format!("{}[]", self.type_name(element.0)?),
            _ => self.shown(REGTYPE, oid, def.schema, &def.name),
        })
    }
}

impl ObjectNames for Schema {
    fn oid(&self, kind: u32, text: &str) -> Result<u32> {
        let refused = |error: rowproof_analyzer::Diagnostic| {
            Error::new(error.sqlstate.unwrap_or("42601"), error.message)
        };
        let name = || engine::parse_name(text).ok_or(Error::new("42602", "invalid name syntax"));
        match kind {
            REGCLASS => {
                let name = name()?;
                let relation = engine::find_relation(&self.catalog, &name).map(|id| id.0);
                relation.or_else(|error| Ok(self.find_index(&name).ok_or(refused(error))?.1.id))
            }
            REGTYPE => engine::find_type(&self.catalog, text).map(|id| id.0).map_err(refused),
            REGNAMESPACE => {
                let missing = || Error::new("3F000", format!("schema \"{text}\" does not exist"));
                self.schema_named(name()?.name()).map(|id| id.0).ok_or_else(missing)
            }
            _ => Err(Error::unsupported("looking up a function or a role by its name")),
        }
    }

    fn name(&self, kind: u32, oid: u32) -> Option<String> {
        match kind {
            REGCLASS => self.relation_name(oid),
            REGTYPE => self.type_name(oid),
            REGNAMESPACE => self.catalog.schemas.get(&SchemaId(oid)).map(|name| quote_name(name)),
            REGPROC => self.catalog.functions.get(FunctionId(oid)).map(|f| quote_name(&f.name)),
            _ => None,
        }
    }
}
