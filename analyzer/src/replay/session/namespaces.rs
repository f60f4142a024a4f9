//! Schemas and extensions.

use super::Session;
use super::refusals::{duplicate, invalid, missing};
use super::types::opaque;
use crate::diagnostic::Result;
use crate::dialect::postgres::builtins::{install_extension, required_extensions};
use crate::ids::SchemaId;
use crate::span::Span;
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::ddl::Statement;

impl Session<'_> {
    pub(super) fn add_schema(&mut self, name: &str) -> SchemaId {
        let id = SchemaId(self.catalog.fresh_id());
        self.catalog.schemas.insert(id, name.to_owned());
        id
    }

    pub(super) fn create_schema(
        &mut self,
        name: &Name,
        if_not_exists: bool,
        mut elements: Vec<Statement>,
        span: Span,
    ) -> Result<()> {
        if name.text.starts_with("pg_") {
            return Err(invalid("42939", name.span, "names that begin with pg_ are the server's"));
        }
        if self.catalog.find_schema(&name.text).is_some() {
            return if if_not_exists { Ok(()) } else { Err(duplicate("42P06", "schema", name)) };
        }
        self.add_schema(&name.text);
        elements.sort_by_key(|element| match element {
            Statement::CreateSequence { .. } => 0,
            Statement::CreateTable(_) => 1,
            Statement::CreateFromQuery(_) => 2,
            _ => 3,
        });
        let path = self.catalog.search_path.clone();
        self.catalog.search_path.insert(0, name.text.clone());
        elements.into_iter().try_for_each(|element| self.apply(element, span))?;
        self.catalog.search_path = path;
        Ok(())
    }

    pub(super) fn create_extension(
        &mut self,
        name: &Name,
        if_not_exists: bool,
        schema: Option<&Name>,
        cascade: bool,
    ) -> Result<()> {
        if self.catalog.extensions.contains_key(&name.text) || name.text == "plpgsql" {
            return if if_not_exists { Ok(()) } else { Err(duplicate("42710", "extension", name)) };
        }
        for required in required_extensions(&name.text) {
            let required = Name::new(required, name.span);
            if !cascade && !self.catalog.extensions.contains_key(&required.text) {
                return Err(
                    missing("required extension", &required).help("add CASCADE to create it too")
                );
            }
            self.create_extension(&required, true, schema, cascade)?;
        }
        let id =
            self.creation_schema(&QualifiedName { schema: schema.cloned(), name: name.clone() })?;
        if !install_extension(self.catalog, &name.text, id) {
            self.history.unknown_extensions.insert(name.text.clone());
        }
        self.catalog.extensions.insert(name.text.clone(), id);
        Ok(())
    }

    /// An installed extension whose objects we do not know.
    pub(super) fn unknown_extension(&self) -> Option<(String, SchemaId)> {
        let mut names = self.history.unknown_extensions.iter();
        names.find_map(|name| Some((name.clone(), *self.catalog.extensions.get(name)?)))
    }

    /// The unknown extension that an object of this name may have come with, and its schema.
    pub(super) fn presumed_source(&self, name: &QualifiedName) -> Option<(String, SchemaId)> {
        let path = self.catalog.path(name.schema.as_ref()).ok()?;
        self.history.unknown_extensions.iter().find_map(|extension| {
            let schema = *self.catalog.extensions.get(extension)?;
            path.contains(&schema).then(|| (extension.clone(), schema))
        })
    }

    /// Takes a type that no migration created for one of an unknown extension, if there is one.
    pub(super) fn presume_extension_type(&mut self, name: &QualifiedName) {
        if let Some((extension, schema)) = self.presumed_source(name)
            && self.catalog.builtins.extension_with(&name.name.text).is_none()
            && let Ok(id) = self.add_type(schema, &name.name, opaque(), 'U')
        {
            self.edit_type(id).extension = Some(extension);
        }
    }
}
