//! The rows of an INSERT.

use super::Destination;
use super::assign::{Place, is_forgiving};
use crate::algebra::{Assignment, ColumnId, Expr, ExprKind, Op, Rel};
use crate::algebraize::binder::{Binder, consequence};
use crate::algebraize::scope::Clause;
use crate::catalog::{Column, ColumnDefault, RelationKind, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{self, Body, InsertColumns, ValuesRow};

/// The expressions that a query's own select lists and VALUES give for an output column.
fn written_values<'a>(rel: &'a Rel, column: ColumnId, found: &mut Vec<&'a Expr>) {
    let position = |columns: &[ColumnId]| columns.iter().position(|id| *id == column);
    match &*rel.op {
        Op::Projection { columns, .. } => {
            found.extend(columns.iter().find(|(id, _)| *id == column).map(|(_, expr)| expr))
        }
        Op::Values { columns, rows } => found.extend(
            position(columns).into_iter().flat_map(|at| rows.iter().map(move |row| &row[at])),
        ),
        Op::Limit { input, .. }
        | Op::Lock { input, .. }
        | Op::Distinct { input, .. }
        | Op::Sort { input, .. } => {
            written_values(input, column, found);
        }
        Op::SetOperation(operation) => {
            for arm in [&operation.left, &operation.right] {
                if let Some(inner) = position(&operation.columns)
                    .and_then(|at| arm.values[at].without_casts().column())
                {
                    written_values(&arm.rel, inner, found);
                }
            }
        }
        _ => {}
    }
}

fn check_count(places: &[Place], listed: bool, values: usize, span: Span) -> Result<()> {
    if values == places.len() || (values < places.len() && !listed) {
        return Ok(());
    }
    let message =
        format!("the number of values, {values}, is not that of the columns, {}", places.len());
    Err(Diagnostic::error(
        Code::ColumnCount,
        places.get(values).map_or(span, |place| place.span),
        message,
    ))
}

impl Binder<'_> {
    /// Whether a row must have a value for every place.
    fn needs_all(&self, columns: &InsertColumns, values: usize) -> bool {
        !columns.targets.is_empty() || !(self.structure().writes.short_rows || values == 0)
    }

    pub(super) fn insert_places(
        &mut self,
        to: &Destination,
        columns: &InsertColumns,
    ) -> Result<Vec<Place>> {
        if columns.targets.is_empty() {
            let place = |(slot, _)| Place { slot, part: None, span: to.range.span };
            let covers_generated = self.structure().writes.rows_cover_generated;
            let is_covered = |(_, column): &(_, &Column)| {
                let generated = matches!(column.default, ColumnDefault::Generated(_));
                !column.hidden && (covers_generated || !generated)
            };
            return Ok(to.relation.live_columns().filter(is_covered).map(place).collect());
        }
        let places =
            self.each(&columns.targets, |binder, target| binder.place(to, target, false))?;
        for (at, place) in places.iter().enumerate() {
            if places[..at].iter().any(|other| {
                other.slot == place.slot && (other.part.is_none() || place.part.is_none())
            }) {
                let message = format!(
                    "column \"{}\" is listed more than once",
                    to.relation.columns[place.slot].name
                );
                return Err(
                    Diagnostic::error(Code::DuplicateName, place.span, message).state("42701")
                );
            }
        }
        Ok(places)
    }

    /// One row of VALUES, converted for its places.
    pub(super) fn insert_row(
        &mut self,
        to: &Destination,
        columns: &InsertColumns,
        places: &[Place],
        row: &ValuesRow,
    ) -> Result<Vec<Expr>> {
        let values = self.row_values(to, &row.values)?;
        check_count(places, self.needs_all(columns, values.len()), values.len(), row.span)?;
        self.each(places.iter().zip(values), |binder, (place, value)| {
            binder.stored(to, place, value, columns.overriding)
        })
    }

    pub(super) fn insert_assignments(
        &mut self,
        to: &Destination,
        places: &[Place],
        values: Vec<Expr>,
    ) -> Result<Vec<Assignment>> {
        let mut all = Vec::new();
        places
            .iter()
            .zip(values)
            .try_for_each(|(place, value)| self.add_assignment(to, &mut all, place, value))?;
        self.check_view_columns(
            to,
            all.iter().filter(|one| !matches!(one.value.kind, ExprKind::Default(..))),
        )?;
        self.warn_of_omissions(to, &all);
        Ok(all)
    }

    fn warn_of_omissions(&mut self, to: &Destination, assignments: &[Assignment]) {
        let relation = to.relation;
        if !matches!(relation.kind, RelationKind::Table)
            || relation.doubted
            || !relation.triggers.is_empty()
            || !relation.rules.is_empty()
        {
            return;
        }
        for (slot, column) in relation.live_columns() {
            let from_type = match self.catalog.type_def(column.ty).kind {
                TypeKind::Domain(_) => true,
                TypeKind::Enum(_) => !self.structure().writes.stores_verbatim,
                _ => false,
            };
            let no_default = matches!(column.default, ColumnDefault::None)
                && !from_type
                && !column.hidden
                && !is_forgiving(to, column);
            if column.not_null.is_some()
                && no_default
                && assignments.iter().all(|other| other.slot != slot)
            {
                let message = format!(
                    "column \"{}\" is NOT NULL and has no default, but is given no value",
                    column.name
                );
                self.diagnostics.push(Diagnostic::warning(
                    Code::NullViolation,
                    to.range.span,
                    message,
                ));
            }
        }
    }

    /// Leaves the tables of its query in scope.
    pub(super) fn insert(
        &mut self,
        to: &Destination,
        columns: &InsertColumns,
        source: Option<&ast::Query>,
        span: Span,
    ) -> Result<(Rel, Vec<Assignment>)> {
        let places = self.insert_places(to, columns)?;
        let (rel, values) = match source.map(|query| (query, &*query.body)) {
            None => (Rel::unit(span), Vec::new()),
            Some((query, Body::Values(rows))) if query.is_bare() => {
                self.insert_values(to, columns, &places, rows, query.span)?
            }
            Some((query, _)) => self.insert_query(to, columns, &places, query)?,
        };
        Ok((rel, self.insert_assignments(to, &places, values)?))
    }

    fn insert_values(
        &mut self,
        to: &Destination,
        columns: &InsertColumns,
        places: &[Place],
        written: &[ValuesRow],
        span: Span,
    ) -> Result<(Rel, Vec<Expr>)> {
        let clause =
            if written.len() == 1 { Clause::Producer("VALUES") } else { Clause::Scalar("VALUES") };
        if self.structure().writes.assigns_in_order {
            // The row as far as it has been filled, of which nothing is known.
            let (_, row) = self.target_row(to.id, to.statement);
            self.level().ranges = vec![row];
        }
        let rows = self.in_clause(clause, |b| {
            b.each(written, |b, row| b.insert_row(to, columns, places, row))
        });
        self.level().ranges.clear();
        let mut rows = rows?;
        if let [row] = &mut rows[..] {
            return Ok((self.lift_sets(Rel::unit(span), row.iter_mut().collect()), rows.remove(0)));
        }
        for (row, written) in rows.iter().zip(written) {
            check_count(&places[..rows[0].len()], true, row.len(), written.span)?;
        }
        let column = |(place, value): (&Place, &Expr)| {
            self.new_column(&to.relation.columns[place.slot].name, value.ty)
        };
        let ids: Vec<ColumnId> = places.iter().zip(&rows[0]).map(column).collect();
        let values = ids.iter().map(|id| self.column_expr(*id, span)).collect();
        Ok((Rel::new(Op::Values { columns: ids, rows }, span), values))
    }

    fn insert_query(
        &mut self,
        to: &Destination,
        columns: &InsertColumns,
        places: &[Place],
        query: &ast::Query,
    ) -> Result<(Rel, Vec<Expr>)> {
        let (bound, tables) = self
            .in_level(|binder| (binder.query(query), std::mem::take(&mut binder.level().ranges)));
        let mut bound = bound?;
        self.level().ranges = tables;
        if self.failed() {
            return Err(consequence());
        }
        let width = bound.outputs.len();
        check_count(places, self.needs_all(columns, width), width, query.span)?;
        let values = self.each(
            places.iter().enumerate().take(bound.outputs.len()),
            |binder, (at, place)| {
                binder.type_output(&mut bound, at, binder.place_type(to, place))?;
                let mut written = Vec::new();
                written_values(&bound.rel, bound.outputs[at].column, &mut written);
                written.into_iter().for_each(|value| binder.note_stored(to, place, value));
                binder.stored(to, place, binder.output_expr(&bound.outputs[at]), columns.overriding)
            },
        )?;
        Ok((bound.rel, values))
    }
}
