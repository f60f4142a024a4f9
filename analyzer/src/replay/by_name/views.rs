//! Views, which are bound again whenever something that they name has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Replay;
use super::expressions::{quoted, spliced};
use super::refusals::{duplicate, invalid};
use super::tables::made_up;
use crate::algebra::Plan;
use crate::algebraize;
use crate::algebraize::observe::{Observer, observe};
use crate::catalog::{Column, DeclaredView, Form, Frozen, Relation, RelationKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::RelationId;
use crate::span::Span;
use crate::syntax::ast::{Body, Name, Query, Statement, StatementKind};
use crate::syntax::definitions::{Kept, NewName};
use crate::syntax::lexer::{Kind, Token, tokenize_as};
use crate::syntax::parse::Parser;

impl Replay<'_> {
    pub(super) fn create_view(
        &mut self,
        new: &NewName,
        columns: Vec<Name>,
        query: Kept<Query>,
    ) -> Result<()> {
        if self.is_skipped(new) {
            return Ok(());
        }
        let mut view =
            DeclaredView { columns, words: self.words(&query.text), query, frozen: None };
        if self.server.habits().freezes_views {
            match algebraize::definition(self.catalog(), &view.query.tree) {
                Ok(plan) => {
                    self.view_columns(&view, &plan, new.name.span())?;
                    view.frozen = Some(self.freeze(&plan));
                }
                Err(error) if self.is_surely_missing(&error, &view) => return Err(error),
                // The fault may be ours, so the view is kept and only a warning is given.
                Err(_) => {}
            }
        }
        self.create(new, Form::View(view)).map(drop)
    }

    fn is_surely_missing(&self, error: &Diagnostic, view: &DeclaredView) -> bool {
        let system = ["information_schema", "performance_schema", "mysql", "sys"];
        matches!(error.code, Code::UnknownTable | Code::UnknownColumn)
            && !system.iter().any(|schema| view.words.contains(*schema))
    }

    fn words(&self, text: &str) -> BTreeSet<String> {
        let tokens = tokenize_as(self.dialect(), text, 0).into_iter();
        let names = tokens
            .filter(|token| matches!(token.kind, Kind::Word | Kind::QuotedName | Kind::String));
        names.map(|token| token.text.to_lowercase()).collect()
    }

    fn freeze(&self, plan: &Plan) -> Frozen {
        let tables = plan.uses.relations.iter().map(|id| self.catalog().relation(*id));
        let visible =
            |table: &Relation| table.columns.iter().map(|column| column.name.clone()).collect();
        Frozen {
            outputs: plan.outputs.iter().map(|output| output.name.clone()).collect(),
            inputs: tables
                .map(|table| (table.name.clone(), visible(table)))
                .collect::<BTreeMap<_, _>>(),
            search_path: self.catalog().search_path.clone(),
        }
    }

    fn views(&self) -> impl Iterator<Item = (RelationId, &DeclaredView)> {
        self.catalog().declared.iter().filter_map(|(id, found)| match &found.form {
            Form::View(view) => Some((id, view)),
            _ => None,
        })
    }

    /// Binds each view that has changed or names something that has, after the views that it reads.
    pub(super) fn bind_views(&mut self) {
        let mut stale = BTreeSet::new();
        loop {
            let is_stale = |(id, view): &(RelationId, &DeclaredView)| {
                !stale.contains(id)
                    && (self.changed.iter().any(|name| view.words.contains(name))
                        || self.changed.contains(&self.declared(*id).name.to_lowercase()))
            };
            let more: Vec<_> = self.views().filter(is_stale).map(|(id, _)| id).collect();
            if more.is_empty() {
                break;
            }
            for id in more {
                stale.insert(id);
                self.changed.insert(self.declared(id).name.to_lowercase());
            }
        }
        let is_doubted =
            |id: &RelationId| self.catalog().relations.get(*id).is_some_and(|old| old.doubted);
        let mut pending: Vec<_> = stale.iter().map(|id| (*id, is_doubted(id), None)).collect();
        stale.into_iter().for_each(|id| self.unpublish(id));
        loop {
            let before = pending.len();
            pending.retain_mut(|(id, doubted, fault)| {
                *fault = self.bind_view(*id, *doubted).err().map(|error| error.message);
                fault.is_some()
            });
            if pending.len() == before {
                break;
            }
        }
        pending.into_iter().for_each(|(id, _, fault)| self.set_fault(id, fault));
    }

    fn bind_view(&mut self, id: RelationId, doubted: bool) -> Result<()> {
        let declared = self.declared(id).clone();
        let Form::View(view) = &declared.form else { return Ok(()) };
        let plan = match &view.frozen {
            Some(frozen) => self.frozen_plan(view, frozen)?,
            None => algebraize::definition(self.catalog(), &view.query.tree)?,
        };
        let columns = self.view_columns(view, &plan, self.place)?;
        let relation =
            Relation::new(declared.schema, declared.name, RelationKind::View(Arc::new(plan)));
        self.install(id, Relation { columns, doubted, ..relation });
        self.set_fault(id, None);
        Ok(())
    }

    /// Binds a view as if its tables had no newer columns, which `*` would otherwise take in.
    fn frozen_plan(&mut self, view: &DeclaredView, frozen: &Frozen) -> Result<Plan> {
        let catalog = &mut *self.session.catalog;
        let (mut newer, mut moved) = (Vec::new(), false);
        for (name, known) in &frozen.inputs {
            for (id, table) in catalog.relations.named(name) {
                let place = |column: &Column| {
                    known.iter().position(|own| catalog.same_name(own, &column.name))
                };
                moved |= !table.columns.iter().filter_map(place).is_sorted();
                let unknown = table
                    .live_columns()
                    .filter(|(_, column)| !column.hidden && place(column).is_none());
                newer.extend(unknown.map(|(slot, _)| (id, slot)));
            }
        }
        let hide = |catalog: &mut crate::catalog::Catalog, hidden| {
            for (id, slot) in &newer {
                catalog
                    .relations
                    .get_mut(*id)
                    .into_iter()
                    .for_each(|table| table.columns[*slot].dropped = hidden);
            }
        };
        hide(catalog, true);
        let renamed = frozen.search_path.iter().all(|name| catalog.find_schema(name).is_none());
        let path = if renamed { self.default_path.clone() } else { frozen.search_path.clone() };
        let path = std::mem::replace(&mut catalog.search_path, path);
        let plan = algebraize::definition(catalog, &view.query.tree);
        catalog.search_path = path;
        hide(catalog, false);

        let mut plan = plan?;
        let mut outputs = std::mem::take(&mut plan.outputs);
        for name in &frozen.outputs {
            let Some(at) = outputs.iter().position(|output| catalog.same_name(&output.name, name))
            else {
                return Err(invalid(self.place, format!("its column \"{name}\" is gone")));
            };
            plan.outputs.push(crate::algebra::Output { name: name.clone(), ..outputs.remove(at) });
        }
        let is_positional =
            !matches!(*view.query.tree.body, Body::Select(_)) || view.words.contains("union");
        match moved && is_positional && view.query.text.contains('*') {
            true => Err(invalid(self.place, "the columns that its `*` stands for have moved")),
            false => Ok(plan),
        }
    }

    /// SQLite tells result columns of one name apart by a number.
    pub(super) fn distinct_names(&self, mut names: Vec<String>) -> Vec<String> {
        for at in (1..names.len()).filter(|_| !self.server.habits().freezes_views) {
            let (base, mut number) = (names[at].clone(), 0);
            while names[..at].iter().any(|other| other.eq_ignore_ascii_case(&names[at])) {
                number += 1;
                names[at] = format!("{base}:{number}");
            }
        }
        names
    }

    fn view_columns(&self, view: &DeclaredView, plan: &Plan, span: Span) -> Result<Vec<Column>> {
        if !view.columns.is_empty() && view.columns.len() != plan.outputs.len() {
            let message = format!(
                "it names {} columns, but its query has {}",
                view.columns.len(),
                plan.outputs.len()
            );
            return Err(Diagnostic::error(Code::ColumnCount, span, message));
        }
        let names =
            plan.outputs.iter().enumerate().map(|(at, output)| match view.columns.get(at) {
                Some(given) => given.text.clone(),
                None if self.server.habits().freezes_views && output.name.chars().count() > 64 => {
                    format!("Name_exp_{}", at + 1)
                }
                None => output.name.clone(),
            });
        let mut columns: Vec<Column> = Vec::new();
        for (name, output) in self.distinct_names(names.collect()).into_iter().zip(&plan.outputs) {
            let origin = plan.columns[output.column.0].origin;
            let origin = origin.map(|(id, slot)| &self.catalog().relation(id).columns[slot]);
            let is_taken = columns.iter().any(|other| self.catalog().same_name(&other.name, &name));
            let name = match (is_taken, origin) {
                (true, Some(_)) => return Err(duplicate("column", &made_up(name, output.span))),
                (true, None) => format!("Name_exp_{name}"),
                (false, _) => name,
            };
            let mut column = Column::new(name, output.ty);
            if let Some(origin) = origin.filter(|origin| origin.ty == output.ty) {
                (column.modifier, column.collation) = (origin.modifier.clone(), origin.collation);
                column.declared.clone_from(&origin.declared);
            }
            columns.push(column);
        }
        Ok(columns)
    }

    /// What each name in a view's text stands for.
    fn observe(&self, text: &str) -> Observer {
        let Ok(query) = self.parser(text).query() else { return Observer::default() };
        let (span, keyword) = (query.span, Name::new("select", query.span));
        let statement = Statement { kind: StatementKind::Query(query), keyword, span };
        observe(self.catalog(), &statement, None)
    }

    /// The views that have this table's name in them, each with its text.
    fn views_naming(&self, name: &str) -> Vec<(RelationId, Arc<str>)> {
        let name = name.to_lowercase();
        let naming = self.views().filter(|(_, view)| view.words.contains(&name));
        naming.map(|(id, view)| (id, view.query.text.clone())).collect()
    }

    fn rewrite_view(&mut self, id: RelationId, text: &str) {
        let (parsed, words) = (self.parser(text).kept(Parser::query), self.words(text));
        if let (Form::View(view), Ok(query)) = (&mut self.edit(id).form, parsed) {
            (view.query, view.words) = (query, words);
        }
    }

    /// The old name stays as an alias, for the columns that it qualifies.
    pub(super) fn rename_table_in_views(&mut self, table: RelationId, new: &Name) -> Result<()> {
        let waiting = format!("relation \"{}\" does not exist", new.text);
        let waits = |id: &RelationId| {
            self.declared(*id)
                .fault
                .as_ref()
                .is_some_and(|fault| fault.eq_ignore_ascii_case(&waiting))
        };
        if let Some(view) = self.views().map(|(id, _)| id).find(waits) {
            let message = format!(
                "SQLite renames no table while the view \"{}\" reads one that is missing",
                self.declared(view).name
            );
            return Err(invalid(new.span, message)
                .help("drop the view first, and create it again afterwards"));
        }
        let old = self.declared(table).name.clone();
        for (id, text) in self.views_naming(&old) {
            let (mut p, mut edits) = (self.parser(&text), Vec::new());
            let seen = self.observe(&text).tables;
            while !p.at_end() {
                let (after_in, span) = (p.previous().is("in"), p.advance());
                if !p.is(".")
                    && seen.iter().any(|(at, found)| *at == span && found.relation == Some(table))
                {
                    let is_aliased = p.is("as")
                        || p.peek().kind == Kind::String
                        || (p.at_bare_label() && !p.is("window"));
                    let alias = if is_aliased || after_in {
                        String::new()
                    } else {
                        format!(" AS {}", quoted(&old))
                    };
                    edits.push((span, quoted(&new.text) + &alias));
                }
            }
            self.rewrite_view(id, &spliced(&text, edits).0);
        }
        Ok(())
    }

    /// For each view, the names in its text that show this column.
    pub(super) fn column_in_views(
        &self,
        table: RelationId,
        column: &Name,
    ) -> Vec<(RelationId, Vec<Span>)> {
        let in_view = |(id, text): (RelationId, Arc<str>)| {
            let tokens = tokenize_as(self.dialect(), &text, 0);
            let is_named = |token: &&Token| column.is(&token.text) && token.kind != Kind::String;
            let spans: Vec<_> = tokens.iter().filter(is_named).map(|token| token.span).collect();
            let shown = self.show_column(&text, &spans, table, column);
            (
                id,
                spans
                    .into_iter()
                    .zip(shown)
                    .filter(|(_, shown)| *shown)
                    .map(|(span, _)| span)
                    .collect(),
            )
        };
        self.views_naming(&self.declared(table).name).into_iter().map(in_view).collect()
    }

    /// For each name in a view's text, whether it shows this column.
    fn show_column(
        &self,
        text: &str,
        names: &[Span],
        table: RelationId,
        column: &Name,
    ) -> Vec<bool> {
        let origin = self
            .catalog()
            .relations
            .get(table)
            .and_then(|found| Some((table, found.slot_named(column)?)));
        let seen = self.observe(text).columns;
        let shows = |name: &Span| {
            seen.iter().any(|(span, found)| span.end() == name.end() && found.origin == origin)
        };
        names.iter().map(shows).collect()
    }

    /// A name that showed the column only by way of an alias no longer does, and is left as it was.
    pub(super) fn rename_column_in_views(
        &mut self,
        table: RelationId,
        new: &Name,
        uses: Vec<(RelationId, Vec<Span>)>,
    ) {
        for (id, mut spans) in uses {
            let Form::View(view) = &self.declared(id).form else { continue };
            let text = loop {
                let edits = spans.iter().map(|span| (*span, quoted(&new.text))).collect();
                let (text, places) = spliced(&view.query.text, edits);
                match self.show_column(&text, &places, table, new).iter().position(|shows| !shows) {
                    Some(wrong) => _ = spans.remove(wrong),
                    None => break text,
                }
            };
            self.rewrite_view(id, &text);
        }
    }
}
