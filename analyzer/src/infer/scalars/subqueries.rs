//! Subqueries. Each is described by one witness row: the row that decides its result, if it has any.

use crate::algebra::{Expr, Subquery, SubqueryKind};
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::values::{Aspect, Source, Value, ValueId};

impl<'a> Prover<'a> {
    pub(super) fn subquery(&mut self, subquery: &'a Subquery, expr: &'a Expr) -> ValueId {
        let start = self.mark();
        let locking = std::mem::take(&mut self.locking);
        let mut rows = self.rel(&subquery.rel);
        self.locking = locking;
        let row = self.columns(&subquery.columns);
        let evaluation = self.evaluation_since(start);
        let found = if rows.nonempty == Lit::TRUE { Lit::TRUE } else { self.values.unknown() };
        let surely_found = self.values.logic.implies(rows.nonempty, found);
        let present = self.values.flag(found);
        let mut facts = rows.clone();
        let mut inputs = vec![evaluation];
        let result = match subquery.kind {
            SubqueryKind::Exists => present,
            SubqueryKind::Scalar | SubqueryKind::Row => {
                let why = self.why("this subquery may find no row", expr.span);
                let fields: Vec<ValueId> =
                    row.iter().map(|id| self.values.padded(*id, present, why)).collect();
                if subquery.kind == SubqueryKind::Row {
                    self.row_value(expr.ty, &fields)
                } else {
                    fields[0]
                }
            }
            SubqueryKind::Array => {
                let (term, holes) =
                    (self.values.opaque_from(expr.ty, &row), self.makes_holes(&row));
                let whole = self.for_all(&rows.holds, !holes, start.time);
                self.guarantee(term, Aspect::Holes, false, whole);
                if !self.is_array(row[0]) {
                    self.values.define(term, Aspect::Empty, !found);
                    self.values.define(term, Aspect::Plain, Lit::TRUE);
                }
                self.values.free(term, Lit::FALSE, None)
            }
            SubqueryKind::Any => {
                let (before, equalities) = (self.mark(), self.values.equalities.len());
                self.candidates.push(row);
                let test = self.expr(&expr.args[0]);
                self.candidates.pop();
                inputs.push(self.evaluation_since(before));
                let (passes, result) =
                    (self.values.is(test, true), self.connective(true, &[present, test]));
                rows.holds.extend(&self.pending.holds);
                let matched = self.surely_matches(&rows, start, 0..0, passes, equalities);
                let is_true = self.values.is(result, true);
                self.pending.holds.push(self.values.logic.implies(matched, is_true));
                result
            }
        };
        // The server runs a subquery that reads no outer column once, whatever it calls. That does
        // not go for IN and EXISTS, which it may turn into joins that run it again and again.
        let once =
            matches!(subquery.kind, SubqueryKind::Scalar | SubqueryKind::Row | SubqueryKind::Array);
        if once && subquery.outer.is_empty() {
            inputs.clear();
            self.forget_instability(start);
        }
        facts.repeat(&inputs[..inputs.len().min(1)]);
        facts.guard(&mut self.values.logic, found);
        self.pending.holds.extend(facts.holds.into_iter().chain([surely_found]));
        self.pending.dependencies.extend(facts.dependencies);
        let value = self
            .values
            .add(Value { source: Source::From(inputs.into()), ..self.values[result].clone() });
        self.values.alias(value, result, Lit::TRUE);
        value
    }
}
