//! The sign and the size of a number, which decide whether arithmetic on it gives NULL.

use super::{Aspect, Term, TermKind, Values};
use crate::catalog::Comparison;
use crate::ids::TypeId;
use crate::infer::logic::Lit;

/// The power of ten that a whole number of 64 bits stays within.
pub(in crate::infer) const WHOLE: u32 = 20;
/// A double that stays within this power of ten is finite.
const FINITE: u32 = 308;

impl Values<'_> {
    /// That a term compares so with a whole number. `None` if its type is not one of numbers.
    pub(in crate::infer) fn against(
        &mut self,
        term: Term,
        comparison: Comparison,
        bound: i64,
    ) -> Option<Lit> {
        let term = self.as_number(term);
        let (ty, text) = (self.term(term).ty, bound.to_string());
        self.semantics.constant_rank(ty, &text)?;
        let bound = self.constant(ty, &text);
        Some(self.compare(comparison, term, bound))
    }

    /// A condition as one or zero. Any other term stays as it is.
    pub(in crate::infer) fn as_number(&mut self, term: Term) -> Term {
        if self.term(term).ty != TypeId::BOOL {
            return term;
        }
        let truth = self.aspect(term, Aspect::Truth);
        self.one_if(truth)
    }

    /// That a term is true as a condition.
    pub(in crate::infer) fn is_nonzero(&mut self, term: Term) -> Lit {
        let differs = self.against(term, Comparison::NotEqual, 0);
        differs.unwrap_or_else(|| self.aspect(term, Aspect::Passes))
    }

    /// A power of ten that a term surely stays within, on either side of zero.
    pub(in crate::infer) fn magnitude(&self, term: Term) -> Option<u32> {
        let info = self.term(term);
        match &info.kind {
            TermKind::Constant(text, _) => {
                let number = text.trim().parse::<f64>().ok().filter(|number| number.is_finite())?;
                Some(number.abs().max(1.0).log10() as u32 + 1)
            }
            _ if info.ty == TypeId::BOOL => Some(1),
            _ => info.magnitude.or(info.ty.is_integer().then_some(WHOLE)),
        }
    }

    /// That a term is no infinity when it is read as a number.
    pub(in crate::infer) fn is_bounded(&mut self, term: Term) -> Lit {
        const FAR: i64 = 10_000_000_000_000;
        if self.magnitude(term).is_some_and(|power| power <= FINITE) {
            return Lit::TRUE;
        }
        let sides = [(Comparison::LessOrEqual, FAR), (Comparison::GreaterOrEqual, -FAR)]
            .map(|(comparison, bound)| self.against(term, comparison, bound).unwrap_or(Lit::FALSE));
        self.logic.all(&sides)
    }
}
