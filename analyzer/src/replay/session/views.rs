//! Views, materialized views, and tables that a query fills.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Session;
use super::dependencies::Object;
use super::refusals::{invalid, wrong_kind};
use super::tables::push_column;
use crate::algebra::{ColumnId, Expr, ExprKind, Modifier, Op, Plan, Summary};
use crate::catalog::{Column, Relation, RelationKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{RelationId, TypeId};
use crate::syntax::ast::Name;
use crate::syntax::ddl::{CreateFromQuery, NewRelation, ObjectKind};
use crate::{algebraize, infer};

impl Session<'_> {
    pub(super) fn create_from_query(&mut self, def: &CreateFromQuery) -> Result<()> {
        let name = &def.relation.name.name;
        if def.relation.if_not_exists && self.place(&def.relation)?.is_none() {
            return Ok(());
        }
        let plan = Arc::new(algebraize::definition(self.catalog, &def.query)?);
        let columns = self.result_columns(&plan, def)?;
        let temporary = self.catalog.find_schema("pg_temp");
        let reads_temporary =
            plan.uses.relations.iter().any(|id| Some(self.relation(*id).schema) == temporary);
        let temporary = def.relation.temporary || def.kind == ObjectKind::View && reads_temporary;
        let new = NewRelation { temporary, ..def.relation.clone() };
        let schema = self.schema_for(&new)?;
        if let Some(id) = self.catalog.relations.find(schema, &name.text).filter(|_| def.replace) {
            return self.replace_view(id, name, plan, columns);
        }
        self.expire(schema, &new)?;
        self.check_relation_name(schema, name)?;
        let read = plan.uses.relations.clone();
        let kind = match def.kind {
            ObjectKind::View => RelationKind::View(plan),
            ObjectKind::MaterializedView => {
                let summary = infer::summarize(self.catalog, &plan);
                RelationKind::MaterializedView(plan, summary)
            }
            _ => RelationKind::Table,
        };
        let copies = matches!(kind, RelationKind::Table);
        let id = self.add_relation(
            Relation { columns, ..Relation::new(schema, name.text.clone(), kind) },
            &new,
        )?;
        // A doubted table may have other columns than those that `*` gave us.
        read.into_iter().filter(|_| copies).for_each(|source| self.share_doubts(source, id));
        Ok(())
    }

    fn result_columns(&self, plan: &Plan, def: &CreateFromQuery) -> Result<Vec<Column>> {
        if let Some(extra) = def.columns.get(plan.outputs.len()) {
            return Err(Diagnostic::error(
                Code::ColumnCount,
                extra.span,
                "there are more names than columns",
            ));
        }
        // A computed string may have any collation that the query reads.
        let read = plan
            .uses
            .columns
            .iter()
            .filter_map(|(id, slot)| self.relation(*id).columns[*slot].collation);
        let loose =
            |id: &_| self.catalog.collations.get(*id).is_some_and(|found| !found.deterministic);
        let loosest = read.chain(plan.uses.collations.iter().copied()).find(loose);
        let mut columns = Vec::new();
        for (position, output) in plan.outputs.iter().enumerate() {
            let name = def
                .columns
                .get(position)
                .cloned()
                .unwrap_or_else(|| Name::new(&output.name, output.span));
            let ty = if output.ty == TypeId::UNKNOWN { TypeId::TEXT } else { output.ty };
            let mut column = Column::new(name.text.clone(), ty);
            let origin = plan.columns[output.column.0].origin;
            match origin
                .map(|(id, slot)| &self.relation(id).columns[slot])
                .filter(|origin| origin.ty == ty)
            {
                Some(origin) => {
                    (column.modifier, column.collation) =
                        (origin.modifier.clone(), origin.collation)
                }
                None => {
                    column.modifier = plan
                        .cast_modifier(output.column)
                        .or_else(|| self.shared_modifier(plan, output.column))
                        .cloned()
                        .unwrap_or_default();
                    let element = self.catalog.element_type(ty).unwrap_or(ty);
                    column.collation =
                        loosest.filter(|_| self.catalog.type_def(element).category == 'S');
                }
            }
            // A view has no system columns to collide with.
            match push_column(&mut columns, column.clone(), &name) {
                Err(_)
                    if def.kind == ObjectKind::View
                        && columns.iter().all(|c| c.name != name.text) =>
                {
                    columns.push(column)
                }
                pushed => pushed?,
            }
        }
        Ok(columns)
    }

    /// The modifier of a result column that chooses among values which all have it.
    fn shared_modifier<'p>(&'p self, plan: &'p Plan, column: ColumnId) -> Option<&'p Modifier> {
        let Op::Projection { columns, .. } = &*plan.root.op else { return None };
        self.modifier_of(plan, &columns.iter().find(|(id, _)| *id == column)?.1)
    }

    fn modifier_of<'p>(&'p self, plan: &'p Plan, expr: &'p Expr) -> Option<&'p Modifier> {
        let choices: Vec<_> = match &expr.kind {
            ExprKind::Cast(_, modifier) => return Some(modifier),
            ExprKind::Column(id) => {
                let (table, slot) = plan.columns[id.0].origin?;
                return Some(&self.relation(table).columns[slot].modifier);
            }
            ExprKind::Coalesce | ExprKind::Greatest | ExprKind::Least => expr.args.iter().collect(),
            ExprKind::Case => expr.args.chunks(2).filter_map(<[_]>::last).collect(),
            ExprKind::With => vec![&expr.args[1]],
            _ => return None,
        };
        let mut modifiers = choices.into_iter().map(|choice| self.modifier_of(plan, choice));
        modifiers.next()?.filter(|first| modifiers.all(|other| other == Some(*first)))
    }

    fn replace_view(
        &mut self,
        id: RelationId,
        name: &Name,
        plan: Arc<Plan>,
        mut columns: Vec<Column>,
    ) -> Result<()> {
        if self.noun(id) != "view" {
            return Err(wrong_kind(name, "a view"));
        }
        for (position, old) in self.relation(id).columns.iter().enumerate() {
            let (span, fault) = match columns.get_mut(position) {
                None => (name.span, "drop"),
                Some(new) if new.name != old.name => {
                    (plan.outputs[position].span, "rename or move")
                }
                Some(new) if new.ty != old.ty => {
                    (plan.outputs[position].span, "change the type of")
                }
                Some(new) => {
                    new.default = old.default.clone();
                    continue;
                }
            };
            let message = format!("replacing a view cannot {fault} its column \"{}\"", old.name);
            return Err(invalid("42P16", span, message).help("drop the view first"));
        }
        // The server takes a view that reads itself, and refuses each query on it.
        let kind =
            if self.reads(&plan, id) { RelationKind::SystemView } else { RelationKind::View(plan) };
        let view = self.edit(id);
        (view.kind, view.columns) = (kind, columns);
        Ok(())
    }

    /// Whether a plan reads this view, directly or through other plain views.
    fn reads(&self, plan: &Plan, view: RelationId) -> bool {
        let (mut pending, mut seen) = (vec![plan], BTreeSet::new());
        while let Some(plan) = pending.pop() {
            for id in plan.uses.relations.iter().filter(|id| seen.insert(**id)) {
                if let RelationKind::View(plan) = &self.relation(*id).kind {
                    pending.push(plan);
                }
            }
        }
        seen.contains(&view)
    }

    /// The materialized views whose proofs may rest on any of these objects.
    pub(super) fn materialized_views_over(&self, mut pending: Vec<Object>) -> BTreeSet<RelationId> {
        let (mut found, mut seen) = (BTreeSet::new(), BTreeSet::new());
        while let Some(object) = pending.pop() {
            if !seen.insert(object.clone()) {
                continue;
            }
            let is_relation = matches!(object, Object::Relation(_));
            if let Object::Relation(id) = object {
                let parents =
                    self.catalog.relations.get(id).into_iter().flat_map(|table| &table.parents);
                pending.extend(parents.map(|parent| Object::Relation(*parent)));
            }
            for dependent in self.possible_dependents(&object) {
                let kind = match dependent {
                    Object::Relation(id) => {
                        self.catalog.relations.get(*id).map(|found| (id, &found.kind))
                    }
                    _ => None,
                };
                match kind {
                    Some((id, RelationKind::MaterializedView(..))) => _ = found.insert(*id),
                    Some((_, RelationKind::View(_))) => {}
                    _ if is_relation => continue,
                    _ => {}
                }
                pending.push(dependent.clone());
            }
        }
        found
    }

    /// Keeps of each materialized view's summary only what also holds now that these have changed.
    pub(super) fn weaken_materialized_views(&mut self, mut changed: Vec<Object>) {
        while !changed.is_empty() {
            for id in self.materialized_views_over(std::mem::take(&mut changed)) {
                let RelationKind::MaterializedView(plan, before) = &self.relation(id).kind else {
                    continue;
                };
                if *before
                    == (Summary { not_null: vec![false; plan.outputs.len()], ..Summary::default() })
                {
                    continue;
                }
                let mut summary = before.clone();
                summary.weaken(&infer::summarize(self.catalog, plan));
                if summary != *before {
                    self.edit(id).kind = RelationKind::MaterializedView(plan.clone(), summary);
                    changed.push(Object::Relation(id));
                }
            }
        }
    }
}
