//! How two schemas differ, and what that does to a statement that was proved on one of them.
//!
//! ```text
//! expected ─► objects ─┐
//!                      ├─► differences ─► effects on a statement, each with its causes
//! found ────► objects ─┘
//! ```
//!
//! Ids mean nothing outside their catalog, so each catalog is first put into words: a list of named
//! objects, each with a phrase for every aspect that counts.

mod causes;
mod differences;
mod effects;
mod mysql;
mod objects;
mod phrase;
mod tables;
#[cfg(test)]
mod tests;
mod trace;
mod usage;

pub use differences::{Change, Difference, differences};
pub use effects::{Effect, Harm, effects};
pub use mysql::COLLATION;
pub use objects::{Kind, Name};
pub use phrase::Constants;
pub use trace::Trace;

use std::sync::Arc;

use crate::catalog::Catalog;
use crate::{Dialect, Edition, Schema};

/// A schema that has the definitions of the embedded engine.
pub fn of_catalog(catalog: Catalog, edition: Edition) -> Schema {
    let mut schema = Schema::new(Dialect::Postgres, edition);
    schema.catalog = catalog;
    schema
}

/// The schemas in which unqualified names are looked up.
pub fn search_path(schema: &Schema) -> &[String] {
    &schema.catalog.search_path
}

/// Takes a schema for what a server has said of itself, so that no table of it is in doubt.
pub fn lift_doubts(schema: &mut Schema) {
    let relations = &mut schema.catalog.relations;
    let doubted: Vec<_> = relations.iter().filter(|(_, it)| it.doubted).map(|(id, _)| id).collect();
    for id in doubted {
        relations.get_mut(id).into_iter().for_each(|relation| relation.doubted = false);
    }
}

/// Marks an index as one whose building has failed, which no DDL can say.
pub fn invalidate_index(schema: &mut Schema, index: &Name) {
    let catalog = &mut schema.catalog;
    let table = index.relation(catalog).and_then(|id| catalog.relations.get_mut(id));
    let indexes = table.into_iter().flat_map(|table| &mut table.indexes);
    indexes.filter(|it| it.name == index.part).for_each(|it| it.valid = false);
}

/// Leaves the bodies of these routines out of the comparison. The server keeps no text of a body
/// that is not written as a string.
pub fn forget_bodies(schema: &mut Schema, routine: &Name) {
    let Catalog { functions, schemas, .. } = &mut schema.catalog;
    let named =
        functions.named(&routine.owner).filter(|it| schemas[&it.1.schema] == routine.schema);
    for id in named.map(|(id, _)| id).collect::<Vec<_>>() {
        let body = functions.get_mut(id).and_then(|function| function.body.as_mut());
        body.into_iter().for_each(|body| Arc::make_mut(body).text.clear());
    }
}
