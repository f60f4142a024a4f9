//! What `CREATE EXTENSION` adds to a catalog.

use std::collections::BTreeMap;

use super::extensions::{EXTENSIONS, required_extensions, section};
use super::rows::{self, Scope};
use super::system::SYSTEM;
use super::table::{fields, name};
use crate::catalog::Catalog;
use crate::ids::{FunctionId, OperatorId, RelationId, SchemaId, TypeId};

/// Adds an extension's objects to `schema`. It leaves `catalog.extensions` to the caller.
///
/// Returns false, having changed nothing, if the extension is not a known one or if the types of
/// its [`required_extensions`] are missing.
pub(crate) fn install_extension(catalog: &mut Catalog, name: &str, schema: SchemaId) -> bool {
    if name.contains('\t') || EXTENSIONS.position(name).is_none() {
        return false;
    }
    let Some(mut types) = required_types(catalog, name) else { return false };
    // Rows refer to each other in circles, so every id is chosen before any row is read.
    let mut numbered = |kind| -> BTreeMap<_, _> {
        section(name, kind).map(|row| (fields::<1>(row)[0], catalog.fresh_id())).collect()
    };
    types.extend(numbered("types"));
    let (relations, functions) = (numbered("relations"), numbered("functions"));
    let scope = Extension { name, schema, types, relations, functions };

    let key = |row| fields::<1>(row)[0];
    for row in section(name, "types") {
        catalog.types.insert(scope.type_id(key(row)), rows::type_def(row, &scope));
    }
    for row in section(name, "relations") {
        catalog.relations.insert(scope.relation_id(key(row)), rows::relation(row, &scope));
    }
    for row in section(name, "functions") {
        catalog.functions.insert(scope.function_id(key(row)), rows::function(row, &scope));
    }
    for row in section(name, "operators") {
        let id = OperatorId(catalog.fresh_id());
        catalog.operators.insert(id, rows::operator(row, &scope));
    }
    catalog.casts.extend(section(name, "casts").map(|row| rows::cast(row, &scope)));
    true
}

/// The ids of the types of the extensions that this one requires, if the catalog has them all.
fn required_types(catalog: &Catalog, extension: &str) -> Option<BTreeMap<&'static str, u32>> {
    let mut types = BTreeMap::new();
    for required in required_extensions(extension) {
        for name in section(required, "types").map(name) {
            let mut named = catalog.types.named(name);
            let (id, _) = named.find(|(_, ty)| ty.extension.as_deref() == Some(required))?;
            types.insert(name, id.0);
        }
    }
    Some(types)
}

struct Extension<'a> {
    name: &'a str,
    schema: SchemaId,
    types: BTreeMap<&'static str, u32>,
    relations: BTreeMap<&'static str, u32>,
    functions: BTreeMap<&'static str, u32>,
}

impl Scope for Extension<'_> {
    fn schema(&self) -> SchemaId {
        self.schema
    }

    fn extension(&self) -> Option<String> {
        Some(self.name.to_owned())
    }

    fn type_id(&self, name: &str) -> TypeId {
        self.types.get(name).map_or_else(|| SYSTEM.type_id(name), |id| TypeId(*id))
    }

    fn relation_id(&self, name: &str) -> RelationId {
        RelationId(self.relations[name])
    }

    fn function_id(&self, signature: &str) -> FunctionId {
        let own = self.functions.get(signature);
        own.map_or_else(|| SYSTEM.function_id(signature), |id| FunctionId(*id))
    }
}
