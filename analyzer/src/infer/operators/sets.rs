//! UNION, INTERSECT and EXCEPT.

use crate::algebra::{Arm, SetOperation};
use crate::clauses::SetOperator;
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::rows::{Dependency, Rows};
use crate::infer::values::{Equality, ValueId};

/// A long chain of unions would restate every arm's dependencies at every link.
const MOST_DEPENDENCIES: usize = 64;

impl<'a> Prover<'a> {
    pub(super) fn arm(&mut self, arm: &'a Arm) -> (Rows, Vec<ValueId>) {
        let mut rows = self.rel(&arm.rel);
        let values = self.over(&mut rows, |prover| prover.exprs(&arm.values));
        (rows, values)
    }

    pub(super) fn set_operation(&mut self, operation: &'a SetOperation) -> Rows {
        let equalities = self.values.equalities.len();
        let (left, right) = (self.arm(&operation.left), self.arm(&operation.right));
        let (mut rows, values) = match operation.operator {
            SetOperator::Union => self.union(left, right, equalities),
            SetOperator::Intersect => self.intersection(left, right),
            SetOperator::Except => {
                let (mut rows, values) = left;
                if !self.knowledge(&right.0.holds).is_contradictory() {
                    rows.thin();
                }
                (rows, self.compared_with(values, &right.1))
            }
        };
        operation.columns.iter().zip(&values).for_each(|(id, value)| self.bind(*id, *value));
        if !operation.all {
            rows.add_key(values, "the set operation drops duplicates, and its columns are fixed");
        }
        Rows { columns: operation.columns.clone(), ..rows }
    }

    /// The left side's values, under the collations that the two sides have together.
    fn compared_with(&mut self, left: Vec<ValueId>, right: &[ValueId]) -> Vec<ValueId> {
        left.into_iter().zip(right).map(|(left, right)| self.collated_with(left, *right)).collect()
    }

    /// Each row is one of the left side, which has a row of its own on the right that equals it.
    fn intersection(
        &mut self,
        (mut rows, left): (Rows, Vec<ValueId>),
        (mut other, right): (Rows, Vec<ValueId>),
    ) -> (Rows, Vec<ValueId>) {
        rows.holds.extend(
            left.iter()
                .zip(&right)
                .map(|(a, b)| self.values.equal(*a, *b, true))
                .collect::<Vec<_>>(),
        );
        rows.dependencies.push(Dependency::new(rows.identity.clone(), other.identity.clone()));
        rows.dependencies
            .push(Dependency::new(std::mem::take(&mut other.identity), rows.identity.clone()));
        rows.absorb(other);
        rows.thin();
        (rows, self.compared_with(left, &right))
    }

    fn union(
        &mut self,
        left: (Rows, Vec<ValueId>),
        right: (Rows, Vec<ValueId>),
        equalities: usize,
    ) -> (Rows, Vec<ValueId>) {
        let is_left = self.values.unknown();
        let from_left = self.values.flag(is_left);
        let from_right = self.negation(from_left);
        let column = |(a, b): (&ValueId, &ValueId)| {
            let value = self.values.choice(is_left, from_left, *a, *b);
            self.equal_in_both(value, is_left, [*a, *b], equalities);
            self.pass_on_folding(value, [*a, *b]);
            value
        };
        let values = left.1.iter().zip(&right.1).map(column).collect();
        let mut rows = Rows::new(
            Vec::new(),
            vec![from_left],
            self.values.logic.or(left.0.nonempty, right.0.nonempty),
        );
        for (mut arm, present) in [(left.0, from_left), (right.0, from_right)] {
            if arm.dependencies.len() > MOST_DEPENDENCIES {
                arm.dependencies.clear();
            }
            self.make_optional(&mut arm, present);
            rows.absorb(arm);
        }
        let identity = self.values.bundle(&rows.identity);
        rows.dependencies.push(Dependency::new(
            vec![identity],
            std::mem::replace(&mut rows.identity, vec![identity]),
        ));
        (rows, values)
    }

    /// If both arms equate their column with one and the same value, the union's column equals it.
    fn equal_in_both(&mut self, value: ValueId, is_left: Lit, arms: [ValueId; 2], since: usize) {
        const MOST_EQUALITIES: usize = 200;
        let recent = &self.values.equalities
            [since.max(self.values.equalities.len().saturating_sub(MOST_EQUALITIES))..];
        let same = |a: ValueId, b: ValueId| {
            (self.values[a].term, self.values[a].null) == (self.values[b].term, self.values[b].null)
        };
        let [left, right] = arms.map(|arm| {
            let mut found = vec![(arm, Lit::TRUE)];
            for equality in recent.iter().filter(|equality| !equality.identical) {
                let [a, b] = equality.sides;
                found.extend(
                    [(a, b), (b, a)]
                        .iter()
                        .filter(|(own, _)| same(*own, arm))
                        .map(|(_, other)| (*other, equality.holds)),
                );
            }
            found
        });
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (*a, *b)));
        for ((other, in_left), (_, in_right)) in
            pairs.filter(|(a, b)| same(a.0, b.0)).collect::<Vec<_>>()
        {
            let holds = self.values.logic.choose(is_left, in_left, in_right);
            self.values.equalities.push(Equality {
                sides: [value, other],
                holds,
                identical: false,
                terms_equal: None,
            });
        }
    }
}
