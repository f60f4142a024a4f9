//! Comparisons under a type's total order, with the laws that tie them together.

use super::{Aspect, Term, TermKind, ValueId, Values};
use crate::catalog::{Comparison, TypeKind};
use crate::ids::TypeId;
use crate::infer::logic::Lit;

/// How many string constants a term is known to tell apart. The laws grow with the square of it.
const MOST_SPELLINGS: usize = 64;

/// Two values that are equal, or both NULL, wherever `holds` is true.
#[derive(Clone, Copy)]
pub(in crate::infer) struct Equality {
    pub(in crate::infer) sides: [ValueId; 2],
    pub(in crate::infer) holds: Lit,
    /// They are then one value, and not only equal by some operator.
    pub(in crate::infer) identical: bool,
    /// For an operator: that the terms are equal, whether or not the values are NULL.
    pub(in crate::infer) terms_equal: Option<Lit>,
}

impl Values<'_> {
    pub(in crate::infer) fn compare(&mut self, comparison: Comparison, a: Term, b: Term) -> Lit {
        match comparison {
            Comparison::Equal => self.relate(a, b, true),
            Comparison::NotEqual => !self.relate(a, b, true),
            Comparison::Less => self.relate(a, b, false),
            Comparison::Greater => self.relate(b, a, false),
            Comparison::LessOrEqual => !self.relate(b, a, false),
            Comparison::GreaterOrEqual => !self.relate(a, b, false),
        }
    }

    /// That two values are equal and not NULL, or, if `nulls_match`, both NULL.
    pub(in crate::infer) fn equal(&mut self, a: ValueId, b: ValueId, nulls_match: bool) -> Lit {
        let terms_equal = self.relate(self[a].term, self[b].term, true);
        let either_null = self.any_null(&[a, b]);
        let both_null = if nulls_match { self.all_null(&[a, b]) } else { Lit::FALSE };
        let equal = self.logic.and(!either_null, terms_equal);
        let holds = self.logic.or(equal, both_null);
        self.equalities.push(Equality {
            sides: [a, b],
            holds,
            identical: false,
            terms_equal: Some(terms_equal),
        });
        holds
    }

    /// That a whole number is at least `bound`.
    pub(in crate::infer) fn at_least(&mut self, term: Term, bound: i128) -> Lit {
        !self.at_most(term, bound - 1)
    }

    /// Declares a new term to be no less than `bound` in any row.
    pub(in crate::infer) fn bound_below(&mut self, term: Term, bound: i128) {
        self.term_mut(term).at_most.insert(bound - 1, Lit::FALSE);
    }

    pub(in crate::infer) fn rank(&self, term: Term) -> Option<i128> {
        match self.term(term).kind {
            TermKind::Constant(_, rank) => rank,
            _ => None,
        }
    }

    fn is_constant(&self, term: Term) -> bool {
        matches!(self.term(term).kind, TermKind::Constant(..))
    }

    /// That `a` equals `b`, or else that it is less.
    fn relate(&mut self, a: Term, b: Term, equal: bool) -> Lit {
        if a == b {
            return Lit::of(equal);
        }
        let key = if equal { (a.min(b), a.max(b), true) } else { (a, b, false) };
        if let Some(lit) = self.terms.relations.get(&key) {
            return *lit;
        }
        let exact = self.term(a).collating.is_exact() && self.term(b).collating.is_exact();
        let lit = match (self.term(a).kind.clone(), self.term(b).kind.clone()) {
            _ if self.term(a).ty == TypeId::BOOL => {
                let (a, b) = (self.aspect(a, Aspect::Truth), self.aspect(b, Aspect::Truth));
                if equal { self.logic.choose(a, b, !b) } else { self.logic.and(!a, b) }
            }
            (TermKind::Choice(condition, then, otherwise), TermKind::Constant(..)) if exact => {
                let (then, otherwise) =
                    (self.relate(then, b, equal), self.relate(otherwise, b, equal));
                self.logic.choose(condition, then, otherwise)
            }
            (TermKind::Constant(..), TermKind::Choice(condition, then, otherwise)) if exact => {
                let (then, otherwise) =
                    (self.relate(a, then, equal), self.relate(a, otherwise, equal));
                self.logic.choose(condition, then, otherwise)
            }
            _ if equal => self.equality(a, b, exact),
            (_, TermKind::Constant(_, Some(rank))) => self.at_most(a, rank.saturating_sub(1)),
            (TermKind::Constant(_, Some(rank)), _) => !self.at_most(b, rank),
            _ => {
                let less = self.logic.atom(self.term(a).born.max(self.term(b).born));
                if let Some(greater) = self.terms.relations.get(&(b, a, false)) {
                    self.logic.law(less, !*greater);
                }
                less
            }
        };
        self.terms.relations.insert(key, lit);
        lit
    }

    fn equality(&mut self, a: Term, b: Term, exact: bool) -> Lit {
        let spelled = |term: Term| exact && self.is_constant(term) && self.term(term).ty.is_text();
        let subject = match (spelled(a), spelled(b)) {
            (true, true) => return Lit::FALSE,
            (true, false) => Some(b),
            (false, true) => Some(a),
            (false, false) => None,
        };
        let (less, greater) = (self.relate(a, b, false), self.relate(b, a, false));
        let equal = self.logic.and(!less, !greater);
        if let Some(subject) =
            subject.filter(|subject| self.term(*subject).spellings.len() < MOST_SPELLINGS)
        {
            for other in self.term(subject).spellings.clone() {
                self.logic.law(equal, !other);
            }
            self.term_mut(subject).spellings.push(equal);
        }
        equal
    }

    fn at_most(&mut self, term: Term, rank: i128) -> Lit {
        let info = self.term(term);
        if let Some(own) = self.rank(term) {
            return Lit::of(own <= rank);
        }
        if let TypeKind::Enum(labels) = &self.catalog.type_def(info.ty).kind
            && !(0..labels.len() as i128 - 1).contains(&rank)
        {
            return Lit::of(rank >= 0);
        }
        let below = info.at_most.range(..rank).next_back().map(|(_, lit)| *lit);
        let above = match info.at_most.range(rank..).next() {
            Some((known, lit)) if *known == rank || *lit == Lit::FALSE => return *lit,
            above => above.map(|(_, lit)| *lit),
        };
        let lit = self.logic.atom(info.born);
        below.into_iter().for_each(|below| self.logic.law(below, lit));
        above.into_iter().for_each(|above| self.logic.law(lit, above));
        self.term_mut(term).at_most.insert(rank, lit);
        lit
    }
}
