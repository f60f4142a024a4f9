//! ON CONFLICT and ON DUPLICATE KEY UPDATE.

use super::Destination;
use crate::algebra::{ConflictUpdate, Expr, ExprKind, NullRule, OnConflict, Special};
use crate::algebraize::binder::Binder;
use crate::algebraize::cte::renamed;
use crate::algebraize::scope::{Clause, Range};
use crate::catalog::{Index, IndexKey, RelationKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::Upsert;
use crate::ids::Slot;
use crate::span::Span;
use crate::syntax::ast::{self, Arbiter, InsertColumns};

/// Collations and casts that change nothing do not tell index keys apart.
fn bare(mut expr: &Expr) -> &Expr {
    while let ExprKind::Collate(_) | ExprKind::Cast(crate::algebra::CastMethod::Relabel, _) =
        expr.kind
    {
        expr = &expr.args[0];
    }
    expr
}

impl Binder<'_> {
    /// `beside` are the tables of the INSERT's query.
    pub(super) fn on_conflict(
        &mut self,
        to: &Destination,
        conflict: &ast::OnConflict,
        columns: &InsertColumns,
        beside: &[Range],
    ) -> Result<OnConflict> {
        let form = self.structure().writes.upsert;
        self.level().ranges = vec![to.range.clone()];
        let arbiters = match &conflict.arbiter {
            Arbiter::Any if conflict.update.is_some() && form == Upsert::NamedKey => {
                let message = "ON CONFLICT DO UPDATE must name a constraint or the columns of one";
                Err(Diagnostic::error(Code::Syntax, conflict.span, message))
            }
            Arbiter::Any => Ok(Vec::new()),
            Arbiter::Constraint(name) => {
                let constraints = || {
                    to.relation
                        .indexes
                        .iter()
                        .filter(|index| index.constraint.is_some())
                        .map(|index| index.name.as_str())
                };
                match constraints().any(|other| other == name.text) || !self.knows_indexes(to) {
                    true => Ok(vec![name.text.clone()]),
                    false => {
                        let message = format!(
                            "\"{}\" has no unique or exclusion constraint \"{}\"",
                            to.relation.name, name.text
                        );
                        Err(Diagnostic::error(Code::UnknownObject, name.span, message)
                            .suggest(&name.text, constraints()))
                    }
                }
            }
            Arbiter::Index { keys, predicate } => {
                self.inferred_arbiters(to, keys, predicate.as_ref(), conflict.span)
            }
        };
        let arbiters = self.recover(arbiters).unwrap_or_default();
        let Some((set, filter)) = &conflict.update else {
            return Ok(OnConflict { arbiters, update: None });
        };
        let (excluded, range) = self.row_of(to.id, conflict.span);
        let range = Range { name: Some("excluded".into()), table: None, rowid: None, ..range };
        let in_scope = match form {
            Upsert::NamedKey => vec![Range { hidden: [].into(), ..range }],
            Upsert::AnyConflict => vec![Range { qualified_only: true, ..range }],
            Upsert::DuplicateKey => {
                let alias = self.row_alias(to, columns, &range)?;
                self.level().proposed = Some(range);
                // The target hides a table of the query that has its name.
                let others = beside.iter().filter(|other| other.name != to.range.name);
                others.cloned().chain(alias).collect()
            }
        };
        self.level().ranges.extend(in_scope);
        let assignments = self.set_clauses(to, set)?;
        let condition = self.condition(filter.as_ref(), Clause::Scalar("WHERE"));
        Ok(OnConflict {
            arbiters,
            update: Some(ConflictUpdate { excluded, assignments, condition }),
        })
    }

    /// The new row, under the names that `VALUES (…) AS name (a, b)` gives it.
    fn row_alias(
        &mut self,
        to: &Destination,
        columns: &InsertColumns,
        row: &Range,
    ) -> Result<Option<Range>> {
        let Some(alias) = &to.statement.row_alias else { return Ok(None) };
        let mut range = Range { name: Some(alias.name.text.clone()), ..row.clone() };
        range.qualified_only = alias.columns.is_empty();
        if !alias.columns.is_empty() && !columns.targets.is_empty() {
            let listed = |target: &ast::Target| {
                Some((target.column.text.clone(), row.column(&target.column).ok()??.clone()))
            };
            range.columns = columns.targets.iter().filter_map(listed).collect();
        }
        range.columns = renamed(range.columns.to_vec(), &alias.name, &alias.columns)?.into();
        Ok(Some(range))
    }

    /// `VALUES(column)` and `DEFAULT(column)`, which take a column's name and not its value.
    pub(in crate::algebraize) fn column_call(
        &mut self,
        call: &ast::Call,
        span: Span,
    ) -> Result<Option<Expr>> {
        let (Upsert::DuplicateKey, [arg]) = (self.structure().writes.upsert, &call.args[..]) else {
            return Ok(None);
        };
        let ast::ExprKind::Column(names) = &*arg.value.kind else { return Ok(None) };
        let name = &names[names.len() - 1];
        let misused = |message: &str| Diagnostic::error(Code::NotAllowed, span, message);
        match call.name.name.text.as_str() {
            "values" | "value" => {
                let row = self.levels.iter().rev().find_map(|level| level.proposed.clone());
                let row =
                    row.ok_or_else(|| misused("VALUES() belongs in ON DUPLICATE KEY UPDATE"))?;
                let message = format!("the new row has no column \"{}\"", name.text);
                let column = row.column(name)?.ok_or_else(|| {
                    Diagnostic::error(Code::UnknownColumn, name.span, message)
                        .suggest(&name.text, row.columns.iter().map(|(name, _)| name.as_str()))
                })?;
                self.read(column, span).map(Some)
            }
            "default" => {
                let column = self.column_reference(names, arg.value.span)?;
                column
                    .column()
                    .and_then(|id| self.columns[id.0].origin)
                    .ok_or_else(|| misused("DEFAULT() takes a column of a table"))?;
                let special =
                    Special { name: "default", options: String::new(), nulls: NullRule::Unknown };
                Ok(Some(Expr::leaf(ExprKind::Special(special), column.ty, span)))
            }
            _ => Ok(None),
        }
    }

    fn knows_indexes(&self, to: &Destination) -> bool {
        matches!(to.relation.kind, RelationKind::Table | RelationKind::Partitioned)
            && !to.relation.doubted
    }

    fn slot_of(&self, expr: &Expr) -> Option<Slot> {
        self.columns[bare(expr).column()?.0].origin.map(|(_, slot)| slot)
    }

    /// Whether an expression of the statement is a stored one, whose column ids are slots.
    fn is_stored(&self, written: &Expr, stored: &Expr) -> bool {
        let (written, stored) = (bare(written), bare(stored));
        match stored.column() {
            Some(slot) => self.slot_of(written) == Some(slot.0),
            None => {
                written.kind == stored.kind
                    && written.args.len() == stored.args.len()
                    && written.args.iter().zip(&stored.args).all(|(a, b)| self.is_stored(a, b))
            }
        }
    }

    /// A partial index counts if any predicate is given: whether it is the right one is left to the server.
    fn inferred_arbiters(
        &mut self,
        to: &Destination,
        keys: &[ast::Expr],
        predicate: Option<&ast::Expr>,
        span: Span,
    ) -> Result<Vec<String>> {
        let keys = self.in_clause(Clause::Stored, |binder| binder.exprs(keys))?;
        self.condition(predicate, Clause::Stored);
        let same = |written: &Expr, key: &IndexKey| match key {
            IndexKey::Column(slot) => self.slot_of(written) == Some(*slot),
            IndexKey::Expression(stored) => {
                stored.bound.as_ref().is_none_or(|bound| self.is_stored(written, bound))
            }
        };
        let on_keys = |index: &&Index| {
            index.unique
                && index.keys.iter().all(|key| keys.iter().any(|written| same(written, key)))
                && keys.iter().all(|written| index.keys.iter().any(|key| same(written, key)))
        };
        let (usable, partial): (Vec<&Index>, Vec<&Index>) = to
            .relation
            .indexes
            .iter()
            .filter(on_keys)
            .partition(|index| index.predicate.is_none() || predicate.is_some());
        if usable.is_empty() && self.knows_indexes(to) {
            let message =
                format!("\"{}\" has no unique index on exactly these keys", to.relation.name);
            let error = Diagnostic::error(Code::InvalidReference, span, message);
            return Err(match partial.first() {
                Some(index) => error.help(format!(
                    "{} is partial: repeat its WHERE clause after the keys",
                    index.name
                )),
                None => error,
            });
        }
        Ok(usable.iter().map(|index| index.name.clone()).collect())
    }
}
