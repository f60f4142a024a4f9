//! Storing values into columns: assignment casts, DEFAULT, and the SET clause.

use std::collections::HashMap;

use super::{Destination, written_through};
use crate::algebra::{Assignment, Assignments, Expr, ExprKind, Modifier};
use crate::algebraize::binder::Binder;
use crate::algebraize::convert::with_modifier;
use crate::algebraize::scope::Clause;
use crate::catalog::{CastContext, Catalog, Column, ColumnDefault, RelationKind, TypeKind};
use crate::clauses::Resolution;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::WritableViews;
use crate::ids::{RelationId, Slot, TypeId};
use crate::span::Span;
use crate::syntax::ast::{self, Overriding, SetClause};

/// A column, or a part of one, that takes a value.
pub(super) struct Place {
    pub(super) slot: Slot,
    /// For a part: an element, slice or field, over the column as it was.
    pub(super) part: Option<Expr>,
    pub(super) span: Span,
}

/// The table column that a column of a view shows, through any number of views.
pub(crate) fn underlying_column(
    catalog: &Catalog,
    mut relation: RelationId,
    mut slot: Slot,
) -> (RelationId, Slot) {
    // Replacing a view can make it read itself.
    const MOST_VIEWS: usize = 100;
    for _ in 0..MOST_VIEWS {
        let RelationKind::View(plan) = &catalog.relation(relation).kind else { break };
        let Some(origin) =
            plan.outputs.get(slot).and_then(|output| plan.columns[output.column.0].origin)
        else {
            break;
        };
        (relation, slot) = origin;
    }
    (relation, slot)
}

pub(super) fn refuses_null(catalog: &Catalog, column: &Column) -> bool {
    let mut ty = column.ty;
    while let TypeKind::Domain(domain) = &catalog.type_def(ty).kind {
        if domain.not_null {
            return true;
        }
        ty = domain.base;
    }
    column.not_null.is_some()
}

/// Whether a NULL for this NOT NULL column is dealt with in some other way than by an error.
pub(super) fn is_forgiving(to: &Destination, column: &Column) -> bool {
    to.statement.resolution.or(column.on_null).is_some_and(|how| how != Resolution::Fail)
}

/// Puts `container` at the root of a chain of elements and fields.
fn rebase(part: &mut Expr, container: Expr) {
    match part.kind {
        ExprKind::Element | ExprKind::Slice | ExprKind::Field(_) => {
            rebase(&mut part.args[0], container)
        }
        _ => *part = container,
    }
}

impl Binder<'_> {
    pub(in crate::algebraize) fn assign(
        &mut self,
        value: Expr,
        ty: TypeId,
        modifier: &Modifier,
        place: &str,
    ) -> Result<Expr> {
        let value = self.convert(value, ty, CastContext::Assignment, &|from, to, span| {
            let message = format!("{place} is of type {to}, but this value is of type {from}");
            Diagnostic::error(Code::TypeMismatch, span, message)
                .help(format!("cast it with `::{to}`"))
        })?;
        Ok(with_modifier(value, modifier))
    }

    /// A new row has no earlier value for a part to be stored into, so `existing` is false for it.
    pub(super) fn place(
        &mut self,
        to: &Destination,
        target: &ast::Target,
        existing: bool,
    ) -> Result<Place> {
        let name = &target.column;
        self.observe_target(name, &to.range, to.relation.slot_named(name));
        if let Some(table) = &target.table
            && !to.range.name.as_ref().is_some_and(|own| table.is(own))
        {
            let message = format!("\"{}\" is not the table that is written to", table.text);
            return Err(Diagnostic::error(Code::UnknownTable, table.span, message));
        }
        let slot = to.relation.slot_named(name).ok_or_else(|| {
            let message =
                format!("column \"{}\" of \"{}\" does not exist", name.text, to.relation.name);
            let error = Diagnostic::error(Code::UnknownColumn, name.span, message);
            match to.range.name.as_ref() == Some(&name.text) {
                true => error.help("a column that is set is written without its table"),
                false => error
                    .suggest(&name.text, to.relation.live_columns().map(|(_, c)| c.name.as_str())),
            }
        })?;
        let mut part = None;
        if !target.steps.is_empty() {
            let whole = match to.range.column(name)?.filter(|_| existing) {
                Some(column) => self.read(column, name.span)?,
                None => Expr::leaf(ExprKind::Null, to.relation.columns[slot].ty, name.span),
            };
            part = Some(self.access(whole, &target.steps, name.span)?);
        }
        Ok(Place { slot, part, span: name.span })
    }

    pub(super) fn place_type(&self, to: &Destination, place: &Place) -> TypeId {
        place.part.as_ref().map_or(to.relation.columns[place.slot].ty, |part| part.ty)
    }

    /// The items of a row of values. DEFAULT gets its column once the item meets its place.
    pub(super) fn row_values(
        &mut self,
        to: &Destination,
        items: &[ast::Expr],
    ) -> Result<Vec<Expr>> {
        let items = self.each(items, |binder, item| match *item.kind {
            ast::ExprKind::Default => Ok(vec![(
                None,
                Expr::leaf(ExprKind::Default(to.id, 0), TypeId::UNKNOWN, item.span),
            )]),
            _ => binder.expanded(item),
        })?;
        Ok(items.into_iter().flatten().map(|(_, value)| value).collect())
    }

    /// Converts a value for its place.
    pub(super) fn stored(
        &mut self,
        to: &Destination,
        place: &Place,
        value: Expr,
        overriding: Option<Overriding>,
    ) -> Result<Expr> {
        let column = &to.relation.columns[place.slot];
        let default = Expr::leaf(ExprKind::Default(to.id, place.slot), column.ty, value.span);
        let described = format!("column \"{}\"", column.name);
        match (&value.kind, &place.part) {
            (ExprKind::Default(..), None) => return Ok(default),
            (ExprKind::Default(..), Some(_)) => {
                return Err(Diagnostic::error(
                    Code::NotAllowed,
                    value.span,
                    "a part of a column has no default",
                ));
            }
            (_, Some(part)) => {
                return self.assign(
                    value,
                    part.ty,
                    &Modifier::new(),
                    &format!("this part of {described}"),
                );
            }
            (_, None) => {}
        }
        let value = self.assign(value, column.ty, &column.modifier, &described)?;
        self.note_stored(to, place, &value);
        let (table, slot) = underlying_column(self.catalog, to.id, place.slot);
        match (&self.catalog.relation(table).columns[slot].default, overriding) {
            (ColumnDefault::Identity { .. }, Some(Overriding::User)) => Ok(default),
            (ColumnDefault::Generated(_), _) | (ColumnDefault::Identity { always: true }, None) => {
                let message = format!("{described} is generated, so it can only be set to DEFAULT");
                Err(Diagnostic::error(Code::GeneratedColumn, value.span, message))
            }
            _ => Ok(value),
        }
    }

    /// A parameter that is stored straight takes NULL if its column does.
    pub(super) fn note_stored(&mut self, to: &Destination, place: &Place, value: &Expr) {
        if place.part.is_some() {
            return;
        }
        let (table, slot) = underlying_column(self.catalog, to.id, place.slot);
        let required = refuses_null(self.catalog, &self.catalog.relation(table).columns[slot]);
        if let Some(param) = self.param_use(value) {
            param.takes_null |= !required;
            param.refuses_null |= required;
        }
        let name = &to.relation.columns[place.slot].name;
        self.pair_with_column(value, name, Some((to.id, place.slot)));
        let column = &self.catalog.relation(table).columns[slot];
        let counts = matches!(column.default, ColumnDefault::Identity { .. })
            && !self.structure().writes.stores_verbatim;
        if required
            && !counts
            && !is_forgiving(to, column)
            && value.without_casts().kind == ExprKind::Null
            && to.relation.triggers.is_empty()
        {
            let message =
                format!("column \"{name}\" refuses NULL, so this fails whenever it writes a row");
            self.diagnostics.push(Diagnostic::warning(Code::NullViolation, value.span, message));
        }
    }

    /// Adds an assignment. Where a column cannot be assigned more than once, its parts still can.
    pub(super) fn add_assignment(
        &self,
        to: &Destination,
        all: &mut Vec<Assignment>,
        place: &Place,
        value: Expr,
    ) -> Result<()> {
        if self.structure().writes.repeated_targets {
            all.push(Assignment { slot: place.slot, value });
            return Ok(());
        }
        let column = &to.relation.columns[place.slot];
        let earlier =
            all.iter().position(|other| other.slot == place.slot).map(|at| all.remove(at).value);
        let value = match (place.part.clone(), earlier) {
            (None, None) => value,
            (Some(part), None) => {
                Expr::new(ExprKind::Store, vec![part, value], column.ty, place.span)
            }
            (Some(mut part), Some(earlier)) if earlier.kind == ExprKind::Store => {
                rebase(&mut part, earlier);
                Expr::new(ExprKind::Store, vec![part, value], column.ty, place.span)
            }
            _ => {
                let message = format!("column \"{}\" is assigned more than once", column.name);
                return Err(
                    Diagnostic::error(Code::DuplicateName, place.span, message).state("42601")
                );
            }
        };
        all.push(Assignment { slot: place.slot, value });
        Ok(())
    }

    /// Refuses to set a column that a view computes, or one column under two of its names in a view.
    pub(super) fn check_view_columns<'a>(
        &self,
        to: &Destination,
        assignments: impl Iterator<Item = &'a Assignment>,
    ) -> Result<()> {
        let reached = written_through(self.catalog, to.relation, to.statement).skip(1).last();
        let of_one_table = matches!(self.structure().writes.views, WritableViews::OfOneTable);
        if !of_one_table || !reached.is_some_and(|relation| relation.is_table()) {
            return Ok(());
        }
        let mut assigned = HashMap::new();
        for Assignment { slot, value } in
            assignments.filter(|one| one.value.kind != ExprKind::Store)
        {
            let stored = underlying_column(self.catalog, to.id, *slot);
            if !self.catalog.relation(stored.0).is_table() {
                let name = &to.relation.columns[*slot].name;
                let message =
                    format!("column \"{name}\" is computed by its view, so it cannot be set");
                return Err(Diagnostic::error(Code::NotAllowed, value.span, message));
            }
            let earlier = assigned.insert(stored, *slot);
            if let Some(twin) = earlier.filter(|twin| twin != slot) {
                let [a, b] = [twin, *slot].map(|slot| &to.relation.columns[slot].name);
                let message =
                    format!("\"{a}\" and \"{b}\" are one column, which is assigned more than once");
                return Err(
                    Diagnostic::error(Code::DuplicateName, value.span, message).state("42601")
                );
            }
        }
        Ok(())
    }

    /// The server reads all the values before it converts any.
    pub(super) fn set_clauses(
        &mut self,
        to: &Destination,
        clauses: &[SetClause],
    ) -> Result<Assignments> {
        let mut set = Assignments::default();
        self.in_clause(Clause::Scalar("SET"), |binder| {
            let mut pairs = Vec::new();
            let read = binder.each(clauses, |binder, clause| {
                match clause {
                    SetClause::One(target, value)
                        if matches!(*value.kind, ast::ExprKind::Default) =>
                    {
                        pairs.push((
                            target,
                            binder.row_values(to, std::slice::from_ref(value))?.remove(0),
                        ));
                    }
                    SetClause::One(target, value) => pairs.push((target, binder.expr(value)?)),
                    SetClause::Several(targets, source) => {
                        pairs.extend(targets.iter().zip(binder.several(
                            to,
                            targets.len(),
                            source,
                            &mut set,
                        )?));
                    }
                }
                Ok(())
            });
            binder.each(pairs, |binder, (target, value)| {
                let place = binder.place(to, target, true)?;
                let value = binder.stored(to, &place, value, None)?;
                binder.add_assignment(to, &mut set.columns, &place, value)
            })?;
            read
        })?;
        self.check_view_columns(to, set.columns.iter())?;
        Ok(set)
    }

    /// The right side of `SET (a, b) = …`.
    fn several(
        &mut self,
        to: &Destination,
        width: usize,
        source: &ast::Expr,
        set: &mut Assignments,
    ) -> Result<Vec<Expr>> {
        let values = match &*source.kind {
            ast::ExprKind::Row(items) => self.row_values(to, items)?,
            ast::ExprKind::Subquery(query) => {
                let row = self.row_subquery(query, source.span)?;
                let id = self.column_for("row", &row);
                set.rows.push((id, row));
                let fields = self.all_fields(self.column_expr(id, source.span))?;
                fields.into_iter().map(|(_, field)| field).collect()
            }
            _ => {
                let message = "several columns can only be set from a subquery or a ROW(…)";
                return Err(Diagnostic::error(Code::NotAllowed, source.span, message));
            }
        };
        if values.len() != width {
            let message = format!("{width} columns are set, but there are {} values", values.len());
            return Err(Diagnostic::error(Code::ColumnCount, source.span, message));
        }
        Ok(values)
    }
}
