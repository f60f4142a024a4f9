//! Creating, renaming and dropping tables, and SQLite's indexes.

use super::Replay;
use super::refusals::{duplicate, invalid, missing, needed, wrong_kind};
use super::server::Source;
use crate::algebraize;
use crate::catalog::{DeclaredTable, Form};
use crate::diagnostic::Result;
use crate::ids::RelationId;
use crate::syntax::ast::{self, Body, ExprKind, Name, QualifiedName, Query};
use crate::syntax::definitions::{Change, Column, Element, Key, NewName, ObjectKind, Options};

/// A name that the server makes up, which matches in any case.
pub(super) fn made_up(text: impl Into<String>, span: crate::span::Span) -> Name {
    Name { any_case: true, ..Name::new(text, span) }
}

/// The select list and the one table of a query that reads no other.
pub(super) fn single_table(query: &Query) -> Option<(&ast::Select, &QualifiedName)> {
    let Body::Select(select) = &*query.body else { return None };
    let [only] = &select.from[..] else { return None };
    match &*only.source {
        ast::Source::Table { name, .. } if query.with.is_none() && select.group.is_empty() => {
            Some((select, name))
        }
        _ => None,
    }
}

impl Replay<'_> {
    pub(super) fn create_table(
        &mut self,
        new: &NewName,
        mut elements: Vec<Element>,
        mut options: Options,
        query: Option<&Query>,
    ) -> Result<()> {
        // `.schema` lists SQLite's own tables too.
        let is_builtin = self.find(&new.name).is_none()
            && self.server.habits().indexes_are_global
            && new.name.name.text.starts_with("sqlite_");
        if is_builtin || self.is_skipped(new) {
            return Ok(());
        }
        let schema = self.home(&new.name, false);
        let inherited = self.catalog().switches.collations.get(&schema);
        options.collation = options.collation.or(inherited.cloned());
        options.engine = options.engine.or(self.default_engine.clone());
        let read = query.map(|query| self.add_result_columns(query, &mut elements)).transpose()?;
        let mut table = DeclaredTable { options, ..DeclaredTable::default() };
        for element in elements {
            self.add_element(&mut table, element)?;
        }
        let Some(id) = self.create_completed(new, table)? else { return Ok(()) };
        match read {
            None => self.rows.note_empty(id),
            Some(read) => {
                self.note_added_rows(id);
                // A doubted table may have other columns than those that `*` gave us.
                read.into_iter().for_each(|source| self.session.share_doubts(source, id));
            }
        }
        Ok(())
    }

    fn create_completed(
        &mut self,
        new: &NewName,
        mut table: DeclaredTable,
    ) -> Result<Option<RelationId>> {
        self.complete(&new.name.name, &mut table)?;
        let references = table.references.clone();
        let id = self.create(new, Form::Table(table))?;
        id.iter().try_for_each(|id| self.check_parents(*id, &references))?;
        Ok(id)
    }

    /// The rules that both servers have for a table, and then each one's own.
    pub(super) fn complete(&self, name: &Name, table: &mut DeclaredTable) -> Result<()> {
        for (at, column) in table.columns.iter().enumerate() {
            if table.position(&column.name) != Some(at) {
                return Err(duplicate("column", &column.name));
            }
        }
        if table.columns.iter().all(|column| column.hidden) {
            return Err(invalid(name.span, "a table needs at least one visible column"));
        }
        let mut primary = table.keys.iter().filter(|key| key.is_primary());
        if let Some(second) = primary.nth(1) {
            return Err(invalid(second.span, "a table can have only one primary key"));
        }
        let keyed = table.keys.iter().flat_map(Key::columns);
        for column in keyed.chain(table.references.iter().flat_map(|key| &key.columns)) {
            self.column_position(table, column)?;
        }
        let is_uneven = |key: &&crate::syntax::definitions::Reference| {
            !key.parent_columns.is_empty() && key.parent_columns.len() != key.columns.len()
        };
        if let Some(key) = table.references.iter().find(is_uneven) {
            let message = "a foreign key needs as many columns as it references";
            return Err(invalid(key.parent.span(), message));
        }
        self.server.complete(name, table)
    }

    pub(super) fn column_position(&self, table: &DeclaredTable, name: &Name) -> Result<usize> {
        let names = table.columns.iter().map(|column| &*column.name.text);
        table.position(name).ok_or_else(|| missing("column", name).suggest(&name.text, names))
    }

    /// Adds the columns of CREATE TABLE … AS after the written ones, and gives the tables it reads.
    fn add_result_columns(
        &self,
        query: &Query,
        elements: &mut Vec<Element>,
    ) -> Result<Vec<RelationId>> {
        let plan = algebraize::definition(self.catalog(), query)?;
        let items = match &*query.body {
            Body::Select(select) if select.items.len() == plan.outputs.len() => &select.items[..],
            _ => &[],
        };
        let is_column = |item: &ast::SelectItem| {
            matches!(*item.expr.kind, ExprKind::Column(_) | ExprKind::Star(_))
        };
        let is_copy = single_table(query).is_some_and(|(select, table)| {
            select.items.iter().all(is_column)
                && self.find(table).is_some_and(|id| self.declared(id).table().is_some())
        });
        let names =
            self.distinct_names(plan.outputs.iter().map(|output| output.name.clone()).collect());
        for (at, (output, name)) in plan.outputs.iter().zip(names).enumerate() {
            let name = made_up(name, output.span);
            let is_written =
                |found: &Element| matches!(found, Element::Column(own) if name.is(&own.name.text));
            if let Some(written) = elements.iter().position(is_written) {
                let column = elements.remove(written);
                elements.push(column);
                continue;
            }
            let origin = plan.columns[output.column.0].origin;
            let origin =
                origin.map(|(id, slot)| algebraize::underlying_column(self.catalog(), id, slot));
            let column: Option<&Column> = origin
                .and_then(|(id, slot)| self.catalog().declared.get(id)?.table()?.columns.get(slot));
            let cast = items.get(at).and_then(|item| match &*item.expr.kind {
                ExprKind::Cast(_, ty) => Some(ty),
                _ => None,
            });
            let source = match column.filter(|_| cast.is_none()) {
                Some(column) => Source::Column(column, is_copy),
                None => Source::Computed(output.ty, cast),
            };
            let column = self.server.result_column(self.catalog(), name, source);
            elements.push(Element::Column(Box::new(column)));
        }
        Ok(plan.uses.relations.iter().copied().collect())
    }

    /// The copy has no foreign keys, and its checks get names of their own.
    pub(super) fn create_table_like(&mut self, new: &NewName, model: &QualifiedName) -> Result<()> {
        if self.is_skipped(new) {
            return Ok(());
        }
        let source = self.resolve(model)?;
        let mut table =
            self.declared(source).table().ok_or_else(|| wrong_kind(&model.name, "table"))?.clone();
        table.references.clear();
        for check in &mut table.checks {
            (check.names.in_mysql, check.bypassed) = (None, false);
        }
        if let Some(id) = self.create_completed(new, table)? {
            self.rows.note_empty(id);
            self.session.share_doubts(source, id);
        }
        Ok(())
    }

    pub(super) fn create_index(&mut self, table: &QualifiedName, key: Key) -> Result<()> {
        let schema = self.declared(self.resolve(table)?).schema;
        if let Some(name) = &key.name {
            if key.if_not_exists && self.index_owner(schema, name).is_some() {
                return Ok(());
            }
            self.check_vacant(schema, name)?;
        }
        self.alter_table(
            table,
            vec![Change::Add(Element::Key(Key { if_not_exists: false, ..key }))],
        )
    }

    pub(super) fn drop_index(&mut self, name: &QualifiedName, if_exists: bool) -> Result<()> {
        let path = self.catalog().path(name.schema.as_ref()).unwrap_or_default();
        match path.into_iter().find_map(|schema| self.index_owner(schema, &name.name)) {
            Some(id) => {
                if let Form::Table(table) = &mut self.edit(id).form {
                    table.keys.retain(|key| !key.is_index_named(&name.name));
                }
                self.publish(id)
            }
            None if if_exists => Ok(()),
            None => Err(missing("index", &name.name)),
        }
    }

    pub(super) fn drop_relations(
        &mut self,
        kind: ObjectKind,
        names: &[QualifiedName],
        if_exists: bool,
    ) -> Result<()> {
        let temporary = self.catalog().find_schema(self.catalog().naming().temporary_schema);
        let mut dropped = Vec::new();
        for name in names {
            let fits = |id: &RelationId| {
                kind != ObjectKind::TemporaryTable || Some(self.declared(*id).schema) == temporary
            };
            let id = match self.find(name).filter(fits) {
                Some(id) => id,
                None if if_exists => continue,
                None => {
                    return Err(self.resolve(name).err().unwrap_or(missing("table", &name.name)));
                }
            };
            let (found, noun) = (
                self.declared(id),
                match kind {
                    ObjectKind::View => "view",
                    ObjectKind::Sequence => "sequence",
                    _ => "table",
                },
            );
            if found.stands_in
                || found.noun() == noun
                || (found.noun(), noun) == ("sequence", "table")
            {
                dropped.push((id, name));
            } else if !(if_exists && self.server.habits().freezes_views) {
                return Err(wrong_kind(&name.name, noun));
            }
        }
        for (id, name) in &dropped {
            let is_kept = |child: &RelationId| dropped.iter().all(|(other, _)| other != child);
            let mut children = self.binding_children(*id).into_iter().map(|(child, _)| child);
            if let Some(child) =
                children.find(is_kept).filter(|_| !self.catalog().switches.skips_foreign_keys)
            {
                return Err(needed(
                    &name.name,
                    &format!("a foreign key of {}", self.declared(child).name),
                ));
            }
        }
        for (id, _) in dropped {
            if self.catalog().declared.get(id).is_some() {
                self.remove(id);
            }
        }
        Ok(())
    }

    /// Foreign keys follow the table, and so do SQLite's views and triggers.
    pub(super) fn rename_table(&mut self, id: RelationId, new: &QualifiedName) -> Result<()> {
        let (old_schema, old) = (self.declared(id).schema, self.declared(id).name.clone());
        let habits = self.server.habits();
        let is_temporary =
            self.catalog().schemas[&old_schema] == self.catalog().naming().temporary_schema;
        let schema = if habits.indexes_are_global || is_temporary {
            old_schema
        } else {
            self.home(new, false)
        };
        self.check_vacant(schema, &new.name)?;
        if !habits.freezes_views && !self.renames_alone {
            self.rename_table_in_views(id, &new.name)?;
            self.rename_table_in_triggers(&old, &new.name.text);
        }
        let switches = &self.catalog().switches;
        if self.renames_alone && (switches.skips_foreign_keys || !switches.enforces_foreign_keys) {
            self.note_loss(id);
        } else {
            let qualified = QualifiedName {
                schema: Some(Name::new(&self.catalog().schemas[&schema], new.span()))
                    .filter(|_| schema != old_schema),
                name: new.name.clone(),
            };
            self.edit_references_to(id, |key| {
                key.parent.name = qualified.name.clone();
                key.parent.schema = qualified.schema.clone().or(key.parent.schema.take());
            });
        }
        if let Form::Table(table) = &mut self.edit(id).form {
            let references = table.references.iter_mut().map(|key| &mut key.names);
            for names in references.chain(table.checks.iter_mut().map(|check| &mut check.names)) {
                if habits.requires_parents {
                    names.follow_rename(&old, &new.name.text);
                }
            }
        }
        self.session.catalog.declared.rename(id, schema, new.name.text.clone());
        self.changed.insert(new.name.text.to_lowercase());
        self.publish(id)?;
        self.note_arrival(id);
        Ok(())
    }
}
