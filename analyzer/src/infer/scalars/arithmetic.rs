//! The little arithmetic that constraints are written in, such as `num_nonnulls(a, b) = 1`.

use crate::catalog::Comparison;
use crate::dialect::Meaning;
use crate::ids::TypeId;
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::values::{Aspect, Head, Term, TermKind, ValueId, Why};

/// How many cases a sum of choices may be split into.
const MOST_CASES: usize = 2048;

impl Prover<'_> {
    /// The result of a call whose meaning is known, if more can be said of it than of any call.
    pub(super) fn computed(
        &mut self,
        meaning: Meaning,
        args: &[ValueId],
        why: Why,
    ) -> Option<ValueId> {
        let (term, null) = match (meaning, args) {
            (Meaning::Search, [column, _]) => return self.search(*column, args),
            (Meaning::Identity, [value]) => return Some(*value),
            (Meaning::StorageClass, [value]) => {
                let class = self.values.apply(Head::Numbered("class", 0), args, true, TypeId::TEXT);
                let none = self.values.constant(TypeId::TEXT, "null");
                let differs = self.values.compare(Comparison::NotEqual, class, none);
                self.pending.holds.push(differs);
                (self.values.choice_term(self.values[*value].null, none, class), Lit::FALSE)
            }
            (Meaning::IntegerSum | Meaning::Sum, [a, b]) => {
                let mut cases = MOST_CASES;
                (
                    self.sum(self.values[*a].term, self.values[*b].term, &mut cases)?,
                    self.values.any_null(args),
                )
            }
            (Meaning::CountsNulls(nulls), _) => {
                let (mut count, mut cases) = (self.values.constant(TypeId::INT4, "0"), MOST_CASES);
                for arg in args {
                    let null = self.values[*arg].null;
                    let one = self.values.one_if(if nulls { null } else { !null });
                    count = self.sum(one, count, &mut cases)?;
                }
                (count, Lit::FALSE)
            }
            (Meaning::IsFinite, [value]) => {
                let finite = self.all_finite(args);
                return Some(self.values.boolean(finite, self.values[*value].null, args));
            }
            (Meaning::Cardinality, [array]) => {
                let term =
                    self.values.apply(Head::Numbered("cardinality", 0), args, true, TypeId::INT4);
                let (positive, natural) =
                    (self.values.at_least(term, 1), self.values.at_least(term, 0));
                let empty = self.values.aspect(self.values[*array].term, Aspect::Empty);
                let tied = self.values.logic.choose(empty, !positive, positive);
                self.pending.holds.extend([tied, natural]);
                (term, self.values[*array].null)
            }
            (Meaning::Extent, [array, dimension])
                if self.values.rank(self.values[*dimension].term) == Some(1) =>
            {
                let (empty, any_null) = (
                    self.values.aspect(self.values[*array].term, Aspect::Empty),
                    self.values.any_null(args),
                );
                let (term, null) =
                    (self.values.opaque(TypeId::INT4), self.values.logic.or(any_null, empty));
                let value = self.values.derived(term, null, args);
                return Some(self.values.explain(value, empty, why));
            }
            _ => return None,
        };
        Some(self.values.derived(term, null, args))
    }

    /// A search of the table that `column` is of.
    fn search(&mut self, column: ValueId, args: &[ValueId]) -> Option<ValueId> {
        let TermKind::Column(scan, _) = self.values.term(self.values[column].term).kind else {
            return None;
        };
        let scan = self.scans.get(scan)?;
        let columns = &self.catalog.relation(scan.relation).columns;
        let rank = scan.row[columns.iter().position(|one| one.hidden && one.name == "rank")?];
        let [found, null] = [(); 2].map(|()| self.values.unknown());
        let ranked = self.values.logic.implies(found, !self.values[rank].null);
        self.pending.holds.push(ranked);
        Some(self.values.boolean(found, null, args))
    }

    /// The sum of two choices among constants.
    fn sum(&mut self, a: Term, b: Term, cases: &mut usize) -> Option<Term> {
        *cases = cases.checked_sub(1)?;
        match (self.values.term(a).kind.clone(), self.values.term(b).kind.clone()) {
            (TermKind::Constant(_, Some(a)), TermKind::Constant(_, Some(b))) => {
                Some(self.values.constant(TypeId::INT8, &a.checked_add(b)?.to_string()))
            }
            (TermKind::Choice(condition, then, otherwise), _) => {
                let (then, otherwise) = (self.sum(then, b, cases)?, self.sum(otherwise, b, cases)?);
                Some(self.values.choice_term(condition, then, otherwise))
            }
            (TermKind::Constant(..), TermKind::Choice(..)) => self.sum(b, a, cases),
            _ => None,
        }
    }
}
