//! ON CONFLICT.

use super::Destination;
use crate::algebra::{ConflictUpdate, Expr, ExprKind, OnConflict};
use crate::algebraize::binder::Binder;
use crate::algebraize::scope::{Clause, Range};
use crate::catalog::{Index, IndexKey, RelationKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::Slot;
use crate::span::Span;
use crate::syntax::ast::{self, Arbiter};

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
    pub(super) fn on_conflict(
        &mut self,
        to: &Destination,
        conflict: &ast::OnConflict,
    ) -> Result<OnConflict> {
        self.level().ranges = vec![to.range.clone()];
        let arbiters = match &conflict.arbiter {
            Arbiter::Any if conflict.update.is_some() => {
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
        self.level().ranges.push(Range {
            name: Some("excluded".into()),
            table: None,
            hidden: [].into(),
            ..range
        });
        let assignments = self.set_clauses(to, set)?;
        let condition = self.condition(filter.as_ref(), Clause::Scalar("WHERE"));
        Ok(OnConflict {
            arbiters,
            update: Some(ConflictUpdate { excluded, assignments, condition }),
        })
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
