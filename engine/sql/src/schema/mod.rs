//! The definitions as of one moment: the analyzer's catalog, and where each relation is stored.
//!
//! A [`Schema`] never changes. DDL makes a new one, which its transaction sees alone until it
//! commits. The [`Table`]s and [`Type`]s that statements work with are derived when first needed.

mod index;
mod names;
mod rules;
mod stored;
mod table;
mod types;

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use parking_lot::Mutex;
use rowproof_analyzer::catalog::{Catalog, RelationKind};
use rowproof_analyzer::ids::{FIRST_USER_ID, RelationId, SchemaId, TypeId};
use rowproof_values::Type;

pub(crate) use index::{Index, KeySource};
pub(crate) use rules::{Deferral, Formula};
pub(crate) use stored::{ColumnStatistics, Sequence, Statistics, Stored};
pub(crate) use table::{Action, Column, Fill, ForeignKey, Table};

use crate::error::Result;

/// The start of the stored name of each connection's schema of temporary objects.
pub(crate) const TEMPORARY_PREFIX: &str = "pg_temp_";

#[derive(Clone, Debug)]
pub(crate) struct Schema {
    /// As one connection sees it: with its search path, and its temporary objects in `pg_temp`.
    pub(crate) catalog: Catalog,
    shared: Arc<Shared>,
}

#[derive(Debug)]
struct Shared {
    generation: u64,
    extras: Extras,
    tables: Mutex<HashMap<RelationId, Arc<Table>>>,
    types: Mutex<HashMap<TypeId, Type>>,
    rules: Mutex<HashMap<TypeId, Arc<[types::DomainRule]>>>,
}

/// What the engine knows beside the analyzer's catalog.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extras {
    pub(crate) relations: BTreeMap<RelationId, Arc<Stored>>,
    /// By an object's number, and a column's slot plus one or else zero.
    pub(crate) comments: BTreeMap<(u32, u32), Arc<str>>,
}

impl Schema {
    pub(crate) fn new(catalog: Catalog, extras: Extras, generation: u64) -> Schema {
        let (tables, types, rules) = Default::default();
        Schema { catalog, shared: Arc::new(Shared { generation, extras, tables, types, rules }) }
    }

    /// A number that no other state of the definitions has had since the database was opened.
    pub(crate) fn generation(&self) -> u64 {
        self.shared.generation
    }

    pub(crate) fn extras(&self) -> &Extras {
        &self.shared.extras
    }

    pub(crate) fn stored(&self, id: RelationId) -> Option<&Stored> {
        self.shared.extras.relations.get(&id).map(|stored| &**stored)
    }

    /// The same definitions as a connection sees them. `temporary` is its own schema's stored name.
    pub(crate) fn seen_with(&self, search_path: &[String], temporary: &str) -> Schema {
        let mut seen = self.clone();
        seen.catalog.search_path = search_path.to_vec();
        for name in seen.catalog.schemas.values_mut().filter(|name| *name == temporary) {
            *name = "pg_temp".to_owned();
        }
        seen
    }

    /// Whether a relation has no tree, so that `Context::virtual_rows` must give its rows.
    pub(crate) fn is_virtual(&self, id: RelationId) -> bool {
        id.0 < FIRST_USER_ID || matches!(self.catalog.relation(id).kind, RelationKind::Sequence)
    }

    /// A table or a materialized view.
    pub(crate) fn table(&self, id: RelationId) -> Result<Arc<Table>> {
        if let Some(table) = self.shared.tables.lock().get(&id) {
            return Ok(table.clone());
        }
        let table = Arc::new(Table::derive(self, id)?);
        Ok(self.shared.tables.lock().entry(id).or_insert(table).clone())
    }

    /// The ids of all tables and materialized views.
    pub(crate) fn table_ids(&self) -> impl Iterator<Item = RelationId> {
        let relations = self.shared.extras.relations.iter();
        relations.filter(|(_, stored)| stored.tree.is_some()).map(|(id, _)| *id)
    }

    pub(crate) fn is_temporary(&self, schema: SchemaId) -> bool {
        self.catalog.schemas[&schema].starts_with("pg_temp")
    }
}
