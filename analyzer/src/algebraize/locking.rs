//! `FOR UPDATE` and its kin.

use super::binder::Binder;
use super::scope::Range;
use crate::algebra::{Expr, Lock, Op, Rel};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::Locking;

fn lock(clause: &Locking) -> Lock {
    Lock { mode: clause.mode, of: clause.of.iter().map(|name| name.text.clone()).collect() }
}

impl Binder<'_> {
    /// Notes a condition that may turn an outer join below it into an inner one.
    pub(super) fn note_filter(&mut self, condition: Option<&Expr>) {
        let filtered = &mut self.level().filtered;
        condition.inspect(|condition| condition.each_column(&mut |id, _| filtered.push(id)));
    }

    /// The locks of a query that locks the rows which it reads, and so can be of any shape.
    pub(super) fn source_locks(&mut self, clauses: &[Locking]) -> Result<Vec<Lock>> {
        self.each(clauses, |binder, clause| {
            binder.each(&clause.of, |b, name| b.range_named(std::slice::from_ref(name)))?;
            Ok(lock(clause))
        })
    }

    /// `input` is what the select list is computed from.
    pub(super) fn locks(
        &mut self,
        clauses: &[Locking],
        input: &Rel,
        distinct: bool,
    ) -> Result<Vec<Lock>> {
        let Some(first) = clauses.first() else { return Ok(Vec::new()) };
        let below = match &*input.op {
            Op::Selection { input, .. } => input,
            _ => input,
        };
        let obstacle = match &*below.op {
            _ if distinct => Some("DISTINCT"),
            Op::Aggregation(_) => Some("grouping or aggregates"),
            Op::Window { .. } => Some("window functions"),
            Op::Expansion { .. } => Some("set-returning functions in the select list"),
            _ => None,
        };
        if let Some(obstacle) = obstacle {
            let message = format!("a query with {obstacle} cannot lock rows");
            return Err(Diagnostic::error(Code::NotAllowed, first.span, message));
        }
        self.each(clauses, |binder, clause| {
            let named =
                binder.each(&clause.of, |b, name| b.range_named(std::slice::from_ref(name)))?;
            let locked = if named.is_empty() { binder.level().ranges.clone() } else { named };
            if let Some(range) = locked.iter().find(|range| range.padded)
                && binder.surely_stays_padded()
            {
                let name = range.name.as_deref().unwrap_or_default();
                let message =
                    format!("cannot lock \"{name}\", which an outer join can leave without a row");
                let error = Diagnostic::error(Code::NotAllowed, clause.span, message);
                return Err(error.help("name the other tables with OF"));
            }
            Ok(lock(clause))
        })
    }

    /// The server allows the lock where a filter makes the join an inner one, so any filter that
    /// reads a padded table, or that an enclosing query might add, gets the benefit of the doubt.
    fn surely_stays_padded(&self) -> bool {
        let [level] = &self.levels[..] else { return false };
        let filtered = |range: &Range| {
            range
                .columns
                .iter()
                .filter_map(|(_, expr)| expr.column())
                .any(|id| level.filtered.contains(&id))
        };
        !level.ranges.iter().any(|range| range.padded && filtered(range))
    }
}
