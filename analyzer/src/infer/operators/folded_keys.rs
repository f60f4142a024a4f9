//! Keys of grouping sets that PostgreSQL's planner turns into constants.
//!
//! With a value for `$1`, it folds the key `coalesce($1, a)` wherever that stands. The result column
//! is still NULL in a set that leaves the key out, but a condition on the key sees the constant:
//!
//! ```sql
//! SELECT coalesce($1, a) FROM t GROUP BY ROLLUP (1) HAVING coalesce($1, a) IS NOT NULL  -- has a NULL
//! ```
//!
//! Conditions of outer queries are pushed down to there, so each reading of such a key is its own.

use crate::algebra::{Expr, ExprKind};
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::values::ValueId;

impl Prover<'_> {
    /// Whether the planner might make a constant of it.
    fn may_fold(&self, expr: &Expr) -> bool {
        let is_set = |arg: &Expr| match arg.without_casts().kind {
            ExprKind::Param(position) => !self.arguments[position].optional,
            ExprKind::Literal(_) | ExprKind::Label(_) | ExprKind::Array | ExprKind::Omitted => true,
            _ => false,
        };
        match expr.kind {
            ExprKind::Column(_) | ExprKind::Subquery(_) | ExprKind::Subject => false,
            ExprKind::Coalesce | ExprKind::Case => self.may_fold(&expr.args[0]),
            ExprKind::And | ExprKind::Or | ExprKind::With => {
                expr.args.iter().any(|arg| self.may_fold(arg))
            }
            // A function in SQL is inlined.
            ExprKind::Call { function, .. } if self.catalog.function(function).body.is_some() => {
                true
            }
            // One NULL makes a strict call a constant.
            _ => {
                let folding: Vec<&Expr> =
                    expr.args.iter().filter(|arg| self.may_fold(arg)).collect();
                folding.len() == expr.args.len() || !folding.into_iter().all(is_set)
            }
        }
    }

    /// The value of a key that some grouping set leaves out.
    pub(super) fn left_out_key(&mut self, value: ValueId, written: &Expr) -> ValueId {
        if !self.may_fold(written) {
            return value;
        }
        let term = self.values.opaque_from(written.ty, &[value]);
        self.folded_keys.insert(term);
        self.values.derived(term, self.values[value].null, &[value])
    }

    /// A condition on a union is pushed into its arms.
    pub(super) fn pass_on_folding(&mut self, union: ValueId, arms: [ValueId; 2]) {
        if arms.iter().any(|arm| self.folded_keys.contains(&self.values[*arm].term)) {
            self.folded_keys.insert(self.values[union].term);
        }
    }

    /// What an expression sees of a column.
    pub(in crate::infer) fn perhaps_folded(&mut self, column: ValueId) -> ValueId {
        let (term, null) = (self.values[column].term, self.values[column].null);
        if null == Lit::FALSE || !self.folded_keys.contains(&term) {
            return column;
        }
        let null = self.values.perhaps(null);
        self.values.derived(term, null, &[column])
    }
}
