//! CREATE, ALTER and DROP, from the analyzer's new catalog to the rows that agree with it.

use std::collections::BTreeSet;
use std::sync::Arc;

use rowproof_analyzer::algebra::Plan;
use rowproof_analyzer::catalog::{Catalog, TypeKind};
use rowproof_analyzer::engine::{Applied, Definition, with_stack};
use rowproof_analyzer::ids::{RelationId, SchemaId, TypeId};
use rowproof_storage::{Locked, TreeLock, Wait};

use super::refusals::{self, holds};
use super::{Editor, Speller, expressions, rewrite, validate};
use crate::access::Context;
use crate::error::{Error, Result};
use crate::plan;
use crate::schema::{Extras, Schema};

/// Inserts the rows of a query into a table of the same columns, and counts them.
pub(super) fn fill(cx: &mut Context, id: RelationId, plan: &Plan) -> Result<u64> {
    let (table, mut count) = (cx.schema.table(id)?, 0);
    plan::each_row(cx, plan, |cx, row| {
        count += 1;
        cx.insert(&table, &mut row.to_vec())
    })?;
    cx.finish_statement().map(|()| count)
}

impl Editor<'_, '_> {
    /// Gives the command tag.
    pub(crate) fn define(mut self, definition: &Definition, text: &str) -> Result<String> {
        self.cx.require_writable(&definition.tag)?;
        let before = self.cx.schema;
        let (catalog, mut applied) =
            self.shared.definer.lock().apply(&before.catalog, definition, text)?;
        self.catalog = catalog;
        refusals::refuse_lacking(&before.catalog, &self.catalog, &applied, &definition.tag)?;
        self.fix_literals(&mut applied, definition).map_err(Error::without_position)?;
        let domain_users = self.domain_users(&applied.types);
        self.lock_out_writers(&applied, &domain_users)?;

        let (types, functions) = (applied.types.iter(), applied.functions.iter());
        let mut redefined: BTreeSet<_> =
            types.map(|id| id.0).chain(functions.map(|id| id.0)).collect();
        redefined.extend(applied.relations.iter().map(|id| id.0));
        self.changed.objects.extend(&redefined);
        for id in &applied.relations {
            self.place(*id)?;
        }
        self.define_sequences(&applied)?;
        if let Some((id, written)) = &applied.view {
            let stored = self.stored(*id);
            stored.definition = Some(Arc::new(written.clone()));
            stored.unpopulated = applied.skips_rows;
        }
        self.forget_comments();
        let after = self.save()?;
        expressions::keep_text_bound(&after, &redefined)?;

        let filled = self.with_schema(&after, |cx| {
            expressions::check_definitions(cx, &applied)?;
            for id in after.table_ids().filter(|id| applied.relations.contains(id)) {
                let table = after.table(id)?;
                let mut keys = table.foreign_keys.iter().chain(&table.referenced_by);
                keys.try_for_each(|key| cx.check_reference_types(key))?;
            }
            let existing = |id: &&RelationId| {
                [before, &after]
                    .iter()
                    .all(|schema| schema.stored(**id).is_some_and(|s| s.tree.is_some()))
            };
            for id in applied.relations.iter().filter(existing) {
                let rewritten = rewrite::bring_up_to_date(cx, before, *id, &applied.conversions)?;
                validate::table(cx, before, *id, rewritten)?;
            }
            for id in applied.relations.iter().filter(existing) {
                validate::foreign_keys(cx, before, *id, &applied.conversions)?;
            }
            if applied.constrains {
                domain_users.iter().try_for_each(|id| validate::domains(cx, *id))?;
            }
            let wanted = applied.fill.as_ref().filter(|_| !applied.skips_rows);
            wanted.map(|(id, plan)| fill(cx, *id, plan)).transpose()
        })?;
        if applied.drops_on_commit {
            let tables = applied.relations.iter().filter(|id| after.table(**id).is_ok());
            self.pending
                .dropped_on_commit
                .extend(tables.filter(|id| before.stored(**id).is_none()));
        }
        Ok(match filled {
            Some(count) => format!("SELECT {count}"),
            None if definition.is_by_query() && definition.tag == "CREATE TABLE" => {
                "CREATE TABLE AS".to_owned()
            }
            _ => definition.tag.clone(),
        })
    }

    fn fix_literals(&mut self, applied: &mut Applied, definition: &Definition) -> Result<()> {
        let written = Schema::new(self.catalog.clone(), Extras::default(), self.generation);
        let speller = Speller::new(&written, self.cx.values());
        let (before, catalog) = (&self.cx.schema.catalog, &mut self.catalog);
        with_stack(true, || speller.definitions(before, catalog, applied, definition))?;
        self.shared.definer.lock().amend(catalog);
        Ok(())
    }

    /// The tables with a column that can hold a domain that was changed.
    fn domain_users(&self, types: &[TypeId]) -> Vec<RelationId> {
        let (before, after) = (&self.cx.schema.catalog, &self.catalog);
        let is_domain = |catalog: &Catalog, id| {
            catalog.types.get(id).is_some_and(|def| matches!(def.kind, TypeKind::Domain(_)))
        };
        let domains: Vec<_> =
            types.iter().filter(|id| is_domain(before, **id) && is_domain(after, **id)).collect();
        let uses = |id: &RelationId| {
            let mut columns = before.relation(*id).live_columns();
            columns.any(|(_, column)| domains.iter().any(|id| holds(before, column.ty, **id)))
        };
        if domains.is_empty() {
            Vec::new()
        } else {
            self.cx.schema.table_ids().filter(uses).collect()
        }
    }

    /// Waits for the writers of each table that changes, and tells later ones that it has. Those of
    /// a table at the other end of a foreign key count too, since they read this one.
    fn lock_out_writers(&mut self, applied: &Applied, others: &[RelationId]) -> Result<()> {
        let before = self.cx.schema;
        let changes = |id: &RelationId| applied.relations.contains(id);
        let mut affected: BTreeSet<_> = applied.relations.iter().chain(others).copied().collect();
        for (id, table) in before.catalog.relations.iter().chain(self.catalog.relations.iter()) {
            let linked =
                table.foreign_keys.iter().filter(|key| changes(&id) || changes(&key.parent));
            affected.extend(linked.flat_map(|key| [id, key.parent]));
        }
        for id in affected {
            let stays = self.catalog.relations.get(id).is_some();
            if let Some(tree) = before.stored(id).and_then(|stored| stored.tree) {
                if changes(&id) && self.cx.session.deferred.concerns(id) {
                    return Err(refusals::pending_checks(&before.catalog.relation(id).name));
                }
                if self.cx.txn.lock_tree(tree, TreeLock::Share, Wait::Block)? == Locked::Changed
                    && stays
                {
                    return Err(self.cx.conflict());
                }
            }
            if stays {
                self.stored(id).revision = self.generation;
            }
        }
        Ok(())
    }

    fn forget_comments(&mut self) {
        let (before, catalog) = (self.cx.schema, &self.catalog);
        let exists =
            |&(number, column): &(u32, u32)| match catalog.relations.get(RelationId(number)) {
                Some(relation) => column == 0 || !relation.columns[column as usize - 1].dropped,
                None if catalog.has_type(TypeId(number)) => true,
                None if catalog.schemas.contains_key(&SchemaId(number)) => true,
                None => {
                    let table = before.indexes().find(|(_, index)| index.id == number);
                    let table = table.and_then(|(id, _)| catalog.relations.get(id));
                    table.is_some_and(|table| table.indexes.iter().any(|index| index.id == number))
                }
            };
        let gone = self.extras.comments.extract_if(.., |place, _| !exists(place));
        self.changed.comments.extend(gone.map(|(place, _)| place));
    }

    /// Marks a materialized view as filled or not, and fills it.
    pub(super) fn populate(mut self, id: RelationId, plan: Option<&Plan>) -> Result<()> {
        let generation = self.generation;
        let stored = self.stored(id);
        (stored.unpopulated, stored.revision) = (plan.is_none(), generation);
        let after = self.save()?;
        plan.map_or(Ok(()), |plan| self.with_schema(&after, |cx| fill(cx, id, plan).map(drop)))
    }
}
