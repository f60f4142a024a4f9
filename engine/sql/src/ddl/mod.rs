//! Statements that change definitions.
//!
//! The analyzer makes the new catalog. The engine compares that with the old one, and so learns
//! which trees to create or drop, which rows to rewrite, and which constraints to validate.
//!
//! Transactions take turns at this: the first definition locks the catalog until the commit. A
//! writer of rows is held up only by a change to its own table, or to one that a foreign key links.

mod define;
mod expressions;
mod literals;
mod loading;
mod maintenance;
mod refusals;
mod rewrite;
mod sequences;
mod tables;
mod validate;

use std::sync::Arc;

use rowproof_analyzer::catalog::Catalog;
use rowproof_analyzer::engine;
use rowproof_analyzer::ids::RelationId;
use rowproof_storage::{Locked, RowLock, Wait};

pub(crate) use literals::Speller;
pub(crate) use maintenance::{lock, refresh, reindex, truncate};
pub(crate) use refusals::missing_column;

use crate::access::Context;
use crate::description::{self, Changed, HEADER};
use crate::error::Result;
use crate::schema::{Extras, Schema, Stored, TEMPORARY_PREFIX};
use crate::shared::Shared;

/// What a transaction's definitions leave for its end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Uncommitted {
    /// The definitions, if it has changed them.
    pub(crate) schema: Option<Arc<Schema>>,
    /// The counters that nothing will use once it has committed.
    pub(crate) spent_counters: Vec<u64>,
    pub(crate) dropped_on_commit: Vec<RelationId>,
}

/// One statement's change of the definitions.
pub(crate) struct Editor<'a, 'c> {
    shared: &'a Shared,
    /// Its schema is the one from before the statement.
    cx: &'a mut Context<'c>,
    pending: &'a mut Uncommitted,
    catalog: Catalog,
    extras: Extras,
    changed: Changed,
    generation: u64,
}

pub(crate) fn temporary_schema(connection: u32) -> String {
    format!("{TEMPORARY_PREFIX}{connection}")
}

impl<'a, 'c> Editor<'a, 'c> {
    /// Waits for any other transaction that has changed definitions.
    pub(crate) fn start(
        shared: &'a Shared,
        cx: &'a mut Context<'c>,
        pending: &'a mut Uncommitted,
    ) -> Result<Self> {
        let locked = cx.txn.lock_row(shared.trees.revisions, &HEADER, RowLock::Update, Wait::Block);
        if locked? == Locked::Changed {
            return Err(cx.conflict());
        }
        let (catalog, extras) = (cx.schema.catalog.clone(), cx.schema.extras().clone());
        let (changed, generation) = (Changed::default(), shared.new_generation());
        Ok(Editor { shared, cx, pending, catalog, extras, changed, generation })
    }

    fn stored(&mut self, id: RelationId) -> &mut Stored {
        self.changed.objects.insert(id.0);
        Arc::make_mut(self.extras.relations.entry(id).or_default())
    }

    /// Stores the definitions as they are now, and gives them as the connection sees them.
    fn save(&mut self) -> Result<Arc<Schema>> {
        let (mut catalog, temporary) = (self.catalog.clone(), temporary_schema(self.cx.session.id));
        for name in catalog.schemas.values_mut().filter(|name| *name == "pg_temp") {
            name.clone_from(&temporary);
        }
        let schema = Arc::new(Schema::new(catalog, self.extras.clone(), self.generation));
        description::save(self.cx.txn, self.shared.trees, &schema, &self.changed)?;
        self.pending.schema = Some(schema.clone());
        Ok(Arc::new(schema.seen_with(&self.catalog.search_path, &temporary)))
    }

    /// Works on rows by the new definitions. What it reads is as it was before the statement.
    fn with_schema<T>(
        &mut self,
        schema: &Arc<Schema>,
        work: impl FnOnce(&mut Context) -> Result<T>,
    ) -> Result<T> {
        work(&mut Context::new(schema, self.cx.snapshot, self.cx.txn, self.cx.session))
    }

    pub(crate) fn comment(
        mut self,
        kind: &str,
        object: &engine::ObjectName,
        column: Option<&str>,
        text: Option<&str>,
    ) -> Result<()> {
        use rowproof_values::ObjectNames;
        self.cx.require_writable("COMMENT")?;
        let parts = object.schema().into_iter().chain([object.name()]).map(engine::quote_name);
        let reg_type = match kind {
            "relation" => 2205,
            "type" => 2206,
            _ => 4089,
        };
        let number = self.cx.schema.oid(reg_type, &parts.collect::<Vec<_>>().join("."))?;
        let relation = self.catalog.relations.get(RelationId(number));
        let slot = column.map(|column| {
            let slot = relation.and_then(|relation| relation.slot(column));
            slot.ok_or_else(|| refusals::missing_column(column, object.name()))
        });
        if number < rowproof_analyzer::ids::FIRST_USER_ID {
            return Err(crate::error::Error::unsupported("a comment on a built-in object"));
        }
        let place = (number, slot.transpose()?.map_or(0, |slot| slot as u32 + 1));
        match text.filter(|text| !text.is_empty()) {
            Some(text) => self.extras.comments.insert(place, text.into()),
            None => self.extras.comments.remove(&place),
        };
        self.changed.comments.push(place);
        self.save().map(drop)
    }
}
