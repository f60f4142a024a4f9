//! From names to objects, along the search path.

use super::naming::Naming;
use super::{Catalog, Collation};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{CollationId, FunctionId, OperatorId, RelationId, SchemaId, TypeId};
use crate::syntax::ast::{Name, QualifiedName};

impl Catalog {
    pub(crate) fn naming(&self) -> Naming {
        Naming::of(self.builtins.dialect())
    }

    /// Whether two names of a column, an index or a result column are one.
    pub fn same_name(&self, a: &str, b: &str) -> bool {
        a == b || (self.naming().columns_ignore_case && a.eq_ignore_ascii_case(b))
    }

    pub(crate) fn find_schema(&self, name: &str) -> Option<SchemaId> {
        self.schemas.iter().find(|(_, other)| *other == name).map(|(id, _)| *id)
    }

    pub(crate) fn resolve_schema(&self, name: &Name) -> Result<SchemaId> {
        // MySQL's own information_schema alone goes by any case.
        let is_system =
            |id: SchemaId| id == SchemaId::INFORMATION && self.naming().columns_ignore_case;
        let is_it = |(id, own): &(&SchemaId, &String)| {
            name.is(own) || (is_system(**id) && own.eq_ignore_ascii_case(&name.text))
        };
        self.schemas.iter().find(is_it).map(|(id, _)| *id).ok_or_else(|| {
            let message = format!("schema \"{}\" does not exist", name.text);
            Diagnostic::error(Code::UnknownSchema, name.span, message)
                .suggest(&name.text, self.schemas.values().map(String::as_str))
        })
    }

    /// The schemas in which a name is looked up, in order.
    pub(crate) fn path(&self, schema: Option<&Name>) -> Result<Vec<SchemaId>> {
        if let Some(schema) = schema {
            return Ok(vec![self.resolve_schema(schema)?]);
        }
        let unlisted = |name: &&str| !self.search_path.iter().any(|listed| listed == name);
        let implied = [self.naming().temporary_schema, "pg_catalog"].into_iter().filter(unlisted);
        let names = implied.chain(self.search_path.iter().map(String::as_str));
        Ok(names.filter_map(|name| self.find_schema(name)).collect())
    }

    pub(crate) fn find_relation(&self, name: &QualifiedName) -> Option<RelationId> {
        let naming = self.naming();
        let own = Name { any_case: naming.tables_ignore_case, ..name.name.clone() };
        let folded = naming.columns_ignore_case.then(|| own.text.to_ascii_lowercase());
        self.path(name.schema.as_ref()).ok()?.into_iter().find_map(|schema| {
            let built_in =
                || self.builtins.find_relation(schema, folded.as_ref().unwrap_or(&own.text));
            self.relations.find_named(schema, &own).or_else(built_in)
        })
    }

    /// The definition of this name, which may have no relation.
    pub(crate) fn find_declared(&self, name: &QualifiedName) -> Option<RelationId> {
        let path = self.path(name.schema.as_ref()).ok()?;
        path.into_iter().find_map(|schema| self.declared.find_named(schema, &name.name))
    }

    pub(crate) fn resolve_relation(&self, name: &QualifiedName) -> Result<RelationId> {
        self.find_relation(name).ok_or_else(|| {
            let text = &name.name.text;
            let declared = self.find_declared(name).and_then(|id| self.declared.get(id));
            if let Some(fault) = declared.and_then(|found| found.fault.as_ref()) {
                let message = format!("\"{name}\" cannot be used: {fault}");
                return Diagnostic::error(Code::Unsupported, name.name.span, message);
            }
            let message = format!("relation \"{name}\" does not exist");
            let error = Diagnostic::error(Code::UnknownTable, name.name.span, message);
            match self.relations.named(text).next() {
                Some((_, found)) if self.schemas[&found.schema].is_empty() => error.help(
                    "if that is the program's own database, name it as `search_path` in rowproof.toml",
                ),
                Some((_, found)) => {
                    error.help(format!("did you mean `{}.{text}`?", self.schemas[&found.schema]))
                }
                None => error.suggest(text, self.relations.iter().map(|(_, r)| r.name.as_str())),
            }
        })
    }

    pub(crate) fn find_type(&self, name: &QualifiedName) -> Option<TypeId> {
        let text = &name.name.text;
        self.path(name.schema.as_ref()).ok()?.into_iter().find_map(|schema| {
            self.types.find(schema, text).or_else(|| self.builtins.find_type(schema, text))
        })
    }

    /// The overloads of a name, each with its schema's place on the path.
    pub(crate) fn find_functions(&self, name: &QualifiedName) -> Result<Vec<(FunctionId, usize)>> {
        let path = self.path(name.schema.as_ref())?;
        let mut ids = self.builtins.functions_named(&name.name.text);
        ids.extend(self.functions.named(&name.name.text).map(|(id, _)| id));
        let place = |id| path.iter().position(|schema| *schema == self.function(id).schema);
        Ok(ids.into_iter().filter_map(|id| Some((id, place(id)?))).collect())
    }

    /// The operators of a name, each with its schema's place on the path.
    pub(crate) fn find_operators(&self, name: &QualifiedName) -> Result<Vec<(OperatorId, usize)>> {
        let path = self.path(name.schema.as_ref())?;
        let mut ids = self.builtins.operators_named(&name.name.text);
        ids.extend(self.operators.named(&name.name.text).map(|(id, _)| id));
        let place = |id| path.iter().position(|schema| *schema == self.operator(id).schema);
        Ok(ids.into_iter().filter_map(|id| Some((id, place(id)?))).collect())
    }

    /// Which collations a server has depends on its host, so any other name passes as one of its own.
    pub(crate) fn resolve_collation(&self, name: &QualifiedName) -> Result<CollationId> {
        let path = self.path(name.schema.as_ref())?;
        let found = path.into_iter().find_map(|id| self.collations.find(id, &name.name.text));
        Ok(found.unwrap_or(Collation::BUILT_IN))
    }
}
