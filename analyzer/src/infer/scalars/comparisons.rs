//! Comparisons that convert their own operands, as SQLite's and MySQL's do.
//!
//! A converted side is a new value that the old one determines, so `code = 7` fixes a key `code`
//! only if the server compares `code` as it is.

use crate::algebra::Expr;
use crate::dialect::{CastEffect, Comparand, Rank};
use crate::ids::{OperatorId, TypeId};
use crate::infer::prover::Prover;
use crate::infer::rows::Dependency;
use crate::infer::values::{Head, TermKind, ValueId};

impl<'a> Prover<'a> {
    pub(super) fn operands(&mut self, operator: OperatorId, exprs: &'a [Expr]) -> Vec<ValueId> {
        let values = self.exprs(exprs);
        self.as_compared(operator, exprs, values)
    }

    /// The `values` of `exprs` as the operator sees them.
    pub(super) fn as_compared(
        &mut self,
        operator: OperatorId,
        exprs: &[Expr],
        values: Vec<ValueId>,
    ) -> Vec<ValueId> {
        let operator = self.catalog.operator(operator);
        if operator.comparison.is_none() || values.len() != 2 {
            return values;
        }
        let sides = [0, 1].map(|at| {
            let term = self.values.term(self.values[values[at]].term);
            let stored = matches!(term.kind, TermKind::Column(..));
            Comparand { expr: &exprs[at], collating: term.collating, stored }
        });
        let Some(compared) = self.rules.semantics.comparison(self.catalog, operator, sides) else {
            return values;
        };
        let mut pair = [0, 1].map(|at| match compared.effects[at] {
            _ if self.is_table_argument(values[at]) => self.coerced(values[at], CastEffect::Lossy),
            CastEffect::Transparent => values[at],
            effect => self.coerced(values[at], effect),
        });
        if pair.iter().any(|side| self.type_of(*side) != TypeId::BOOL) {
            pair = pair.map(|side| self.as_number(side));
        }
        pair = [self.beside(pair[0], pair[1]), self.beside(pair[1], pair[0])];
        pair.map(|side| compared.collating.map_or(side, |wanted| self.collated(side, wanted)))
            .into()
    }

    /// Comparing a hidden column of a virtual table passes the other side to its module.
    fn is_table_argument(&self, value: ValueId) -> bool {
        let TermKind::Column(scan, slot) = self.values.term(self.values[value].term).kind else {
            return false;
        };
        self.scans.get(scan).map(|scan| self.catalog.relation(scan.relation)).is_some_and(|table| {
            table.columns[slot].hidden && table.rowid.is_some_and(|rowid| rowid != slot)
        })
    }

    fn type_of(&self, value: ValueId) -> TypeId {
        self.values.term(self.values[value].term).ty
    }

    /// What it is converted to depends on the other side, so each use is its own term.
    fn coerced(&mut self, value: ValueId, effect: CastEffect) -> ValueId {
        let term = self.values.opaque(self.rules.typing.untyped().unwrap_or(TypeId::UNKNOWN));
        let coerced = self.values.derived(term, self.values[value].null, &[value]);
        if effect == CastEffect::Injective {
            self.laws.push(Dependency::new(vec![coerced], vec![value]));
        }
        coerced
    }

    /// Whole numbers are ranked apart from other values, so one is widened where a constant would
    /// otherwise be placed on the wrong scale.
    fn beside(&mut self, value: ValueId, other: ValueId) -> ValueId {
        let whole =
            |ty| matches!(self.rules.semantics.constant_rank(ty, "0"), Some(Rank::Whole(_)));
        if !whole(self.type_of(value)) || whole(self.type_of(other)) {
            return value;
        }
        let (own, theirs) = (self.values[value].term, self.values[other].term);
        let term = match self.values.term(own).kind.clone() {
            TermKind::Constant(text, _) => self.values.constant(TypeId::NUMERIC, &text),
            _ if self.values.rank(theirs).is_none() => return value,
            _ => {
                let head = Head::Cast(TypeId::NUMERIC, Vec::new());
                let term = self.values.apply(head, &[value], true, TypeId::NUMERIC);
                self.describe_cast(term, own, CastEffect::Injective);
                term
            }
        };
        let widened = self.values.derived(term, self.values[value].null, &[value]);
        self.laws.push(Dependency::new(vec![widened], vec![value]));
        widened
    }
}
