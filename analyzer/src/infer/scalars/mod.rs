//! The symbolic value of an expression, by SQL's three-valued logic.

mod arithmetic;
mod calls;
mod casts;
mod comparisons;
mod containers;
mod numbers;
mod subqueries;

use super::logic::Lit;
use super::prover::Prover;
use super::values::{Aspect, Cause, Head, Source, Value, ValueId, Why};
use crate::algebra::{Expr, ExprKind};
use crate::catalog::StoredExpr;
use crate::ids::TypeId;
use crate::span::Span;

impl<'a> Prover<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr) -> ValueId {
        let value = self.evaluate(expr);
        match self.rules.semantics.result_collating(self.catalog, expr) {
            Some(collating) => self.collated(value, collating),
            None => value,
        }
    }

    fn evaluate(&mut self, expr: &'a Expr) -> ValueId {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Column(id) => {
                let value = self.column(*id);
                self.perhaps_folded(value)
            }
            ExprKind::Param(position) => self.param(*position, expr),
            ExprKind::Null => self.null(expr.ty, self.why("this gives NULL", span)),
            ExprKind::Literal(text) => self.literal(expr.ty, text),
            ExprKind::Label(id) => {
                let term = self.values.label(expr.ty, *id);
                self.values.derived(term, Lit::FALSE, &[])
            }
            ExprKind::Default(relation, slot) => self.default_value(*relation, *slot, span),
            ExprKind::Omitted => {
                self.anything(expr.ty, self.why("an argument is left to its default", span))
            }
            ExprKind::Call { function, spread } => self.call(*function, *spread, expr),
            ExprKind::Operator(operator) => {
                let operands = self.operands(*operator, &expr.args);
                let value = self.operator(*operator, &operands, expr.ty, span);
                let function = self.catalog.function(self.catalog.operator(*operator).function);
                self.as_required(value, function, &operands, expr)
            }
            ExprKind::Special(special) => self.special(special, expr),
            ExprKind::Cast(method, modifier) => self.cast(*method, modifier, expr),
            ExprKind::Collate(collation) => {
                let value = self.expr(&expr.args[0]);
                self.collated(value, self.values.collating(Some(*collation)))
            }
            ExprKind::And | ExprKind::Or => {
                let operands = self.exprs(&expr.args);
                self.connective(expr.kind == ExprKind::And, &operands)
            }
            ExprKind::Not => {
                let operand = self.expr(&expr.args[0]);
                self.negation(operand)
            }
            ExprKind::IsNull | ExprKind::IsNotNull | ExprKind::IsTrue | ExprKind::IsFalse => {
                let subject = self.expr(&expr.args[0]);
                let truth = match expr.kind {
                    ExprKind::IsTrue | ExprKind::IsFalse => {
                        self.values.is(subject, expr.kind == ExprKind::IsTrue)
                    }
                    _ => self.null_test(subject, expr.kind == ExprKind::IsNull, span),
                };
                self.values.boolean(truth, Lit::FALSE, &[subject])
            }
            ExprKind::NotDistinct(operator) => self.not_distinct(*operator, expr),
            ExprKind::NullIf(operator) => {
                let start = self.mark();
                let mut operands = self.exprs(&expr.args);
                let is_recomputed =
                    self.rules.structure.queries.nullif_recomputes && !self.is_stable_since(start);
                let compared = self.as_compared(*operator, &expr.args, operands.clone());
                let equal = self.operator(*operator, &compared, TypeId::BOOL, span);
                let null =
                    self.null(expr.ty, self.why("NULLIF gives NULL for equal arguments", span));
                let is_equal = self.values.is(equal, true);
                if is_recomputed {
                    let why = self.why("NULLIF computes its first argument again", span);
                    operands[0] = self.anything(expr.ty, why);
                }
                let value = self.values.choice(is_equal, equal, null, operands[0]);
                self.collated_with(value, operands[1])
            }
            ExprKind::Coalesce => self.coalesce(&expr.args),
            ExprKind::Greatest | ExprKind::Least => self.extreme(expr),
            ExprKind::Case => self.case(expr),
            ExprKind::With => {
                let subject = self.expr(&expr.args[0]);
                self.subjects.push(subject);
                let result = self.expr(&expr.args[1]);
                self.subjects.pop();
                result
            }
            ExprKind::Subject => self.subjects[self.subjects.len() - 1],
            ExprKind::Candidate(position) => self.candidates[self.candidates.len() - 1][*position],
            ExprKind::Array => self.array(expr),
            ExprKind::Row(_) => {
                let fields = self.exprs(&expr.args);
                self.row_value(expr.ty, &fields)
            }
            ExprKind::Field(slot) => {
                let row = self.expr(&expr.args[0]);
                self.field(row, *slot, expr.ty, span)
            }
            ExprKind::Element | ExprKind::Slice | ExprKind::Store => self.subscripted(expr),
            ExprKind::Quantified { operator, all } => self.quantified(*operator, *all, expr),
            ExprKind::Subquery(subquery) => self.subquery(subquery, expr),
        }
    }

    pub(super) fn exprs(&mut self, exprs: &'a [Expr]) -> Vec<ValueId> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// That a condition is true. No condition is always true.
    pub(super) fn condition(&mut self, condition: Option<&'a Expr>) -> Lit {
        condition.map_or(Lit::TRUE, |condition| {
            let value = self.expr(condition);
            self.values.is(value, true)
        })
    }

    /// The value of a table's own expression on one of its rows, if it was understood.
    pub(super) fn stored(
        &mut self,
        stored: &'a StoredExpr,
        row: &[ValueId],
        used_at: Span,
    ) -> Option<ValueId> {
        let expr = stored.bound.as_deref()?;
        let (reads, unstable) = (self.reads.len(), self.unstable);
        let value = self.in_frame(None, used_at, |prover| {
            prover.frame.columns = row.iter().copied().map(Some).collect();
            prover.expr(expr)
        });
        self.reads.truncate(reads);
        self.unstable = unstable;
        Some(value)
    }

    pub(super) fn null(&mut self, ty: TypeId, why: Why) -> ValueId {
        let term = self.values.apply(Head::Numbered("null", ty.0 as usize), &[], true, ty);
        let (source, cause) = (Source::From([].into()), Cause::leaf(Lit::TRUE, why));
        self.values.add(Value { term, null: Lit::TRUE, source, cause })
    }

    pub(super) fn literal(&mut self, ty: TypeId, text: &str) -> ValueId {
        let mut term = self.values.constant(ty, text);
        if self.frame.used_at.is_some() && !self.rules.semantics.constant_is_timeless(ty, text) {
            term = self.values.opaque(ty);
            self.values.define(term, Aspect::Finite, Lit::TRUE);
        }
        self.values.derived(term, Lit::FALSE, &[])
    }

    fn param(&mut self, position: usize, expr: &Expr) -> ValueId {
        let term = self.values.apply(Head::Numbered("parameter", position), &[], true, expr.ty);
        let argument = self.arguments[position];
        if !argument.optional_elements {
            self.values.define(term, Aspect::Holes, Lit::FALSE);
        }
        let null = if argument.optional {
            self.values.aspect(term, Aspect::Undefined)
        } else {
            Lit::FALSE
        };
        let value = self.values.derived(term, null, &[]);
        self.values.explain(value, null, self.why("this parameter is optional", expr.span))
    }

    pub(super) fn negation(&mut self, operand: ValueId) -> ValueId {
        let truth = self.values.aspect(self.values[operand].term, Aspect::Truth);
        self.values.boolean(!truth, self.values[operand].null, &[operand])
    }

    pub(super) fn connective(&mut self, and: bool, operands: &[ValueId]) -> ValueId {
        let [all, any] = [and, !and].map(|wanted| {
            operands.iter().map(|id| self.values.is(*id, wanted)).collect::<Vec<_>>()
        });
        let (all, any) = (self.values.logic.all(&all), self.values.logic.any(&any));
        let nullable = operands.iter().any(|id| self.values[*id].null != Lit::FALSE);
        let null = if nullable { self.values.logic.and(!all, !any) } else { Lit::FALSE };
        self.values.boolean(if and { all } else { any }, null, operands)
    }

    fn coalesce(&mut self, args: &'a [Expr]) -> ValueId {
        let items = self.exprs(args);
        let first_set = |otherwise: ValueId, item: ValueId| {
            self.values.choice(!self.values[item].null, item, item, otherwise)
        };
        items.into_iter().rev().reduce(first_set).expect("COALESCE has an argument")
    }

    /// GREATEST and LEAST pass over NULLs, and give one of their arguments.
    fn extreme(&mut self, expr: &'a Expr) -> ValueId {
        let items = self.exprs(&expr.args);
        let name = if expr.kind == ExprKind::Greatest { "greatest" } else { "least" };
        let (term, null) = (
            self.values.apply(Head::Numbered(name, 0), &items, false, expr.ty),
            self.values.all_null(&items),
        );
        self.values.derived(term, null, &items)
    }

    fn case(&mut self, expr: &'a Expr) -> ValueId {
        let (otherwise, arms) = expr.args.split_last().expect("CASE has an ELSE result");
        let arms = self.exprs(arms);
        let mut result = match otherwise.kind == ExprKind::Null && otherwise.span == expr.span {
            true => self.null(expr.ty, self.why("this CASE has no ELSE", expr.span)),
            false => self.expr(otherwise),
        };
        for arm in arms.chunks_exact(2).rev() {
            let taken = self.values.is(arm[0], true);
            result = self.values.choice(taken, arm[0], arm[1], result);
        }
        result
    }
}
