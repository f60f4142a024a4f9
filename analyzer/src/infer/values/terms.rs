//! Terms: values apart from their being NULL, and the propositions about one of them.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::{ValueId, Values};
use crate::algebra::Modifier;
use crate::catalog::TypeKind;
use crate::dialect::{Collating, Rank};
use crate::ids::{CollationId, FunctionId, Slot, TypeId};
use crate::infer::logic::{Lit, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::infer) struct Term(usize);

/// What makes a term out of its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::infer) enum Head {
    /// With whether its last argument is an array of the variadic ones.
    Function(FunctionId, bool),
    Cast(TypeId, Modifier),
    Named(&'static str, String),
    Numbered(&'static str, usize),
    Whole(i128),
    Text(TypeId, String),
    Truth(Lit),
    Choice(Lit),
}

#[derive(Clone)]
pub(in crate::infer) enum TermKind {
    Opaque,
    /// Its text, and its place in its type's order if that is known. Two ranks that differ by one
    /// have no value between them.
    Constant(Rc<str>, Option<i128>),
    /// A column of the scan with this number.
    Column(usize, Slot),
    Choice(Lit, Term, Term),
    /// The fields of a row by slot, or the elements of an array of one dimension.
    Parts(Rc<[(Slot, ValueId)]>),
}

#[derive(Clone, Copy)]
pub(in crate::infer) enum Aspect {
    /// A boolean is true.
    Truth,
    /// A value of another type is true as a condition. Unlike `Truth`, this does not fix the value.
    Passes,
    /// A call gives NULL though its arguments would allow a value.
    Undefined,
    /// An array holds a NULL.
    Holes,
    /// An array has no elements.
    Empty,
    /// An array is empty, or has one dimension that starts at one.
    Plain,
    /// A date, time or interval is not infinite.
    Finite,
}

pub(in crate::infer) struct TermInfo {
    /// Never a domain.
    pub(in crate::infer) ty: TypeId,
    pub(in crate::infer) kind: TermKind,
    pub(in crate::infer) collating: Collating,
    /// For a number: a power of ten that it surely stays within, on either side of zero.
    pub(in crate::infer) magnitude: Option<u32>,
    pub(super) born: Time,
    aspects: [Option<Lit>; 7],
    /// For each rank, that the term is at most that.
    pub(super) at_most: BTreeMap<i128, Lit>,
    /// That it equals some string constant. No two of these hold together.
    pub(super) spellings: Vec<Lit>,
}

#[derive(Default)]
pub(super) struct Terms {
    pub(super) all: Vec<TermInfo>,
    known: HashMap<(Head, Vec<(Term, Lit)>), Term>,
    /// That the first is less than the second, or, with `true`, equal to it.
    pub(super) relations: HashMap<(Term, Term, bool), Lit>,
    /// Some value so far compares under a collation that is not exact.
    met_loose: Cell<bool>,
}

impl Values<'_> {
    pub(in crate::infer) fn term(&self, term: Term) -> &TermInfo {
        &self.terms.all[term.0]
    }

    pub(in crate::infer) fn term_mut(&mut self, term: Term) -> &mut TermInfo {
        &mut self.terms.all[term.0]
    }

    pub(in crate::infer) fn collating(&self, collation: Option<CollationId>) -> Collating {
        let collating =
            collation.map_or(Collating::Default, |id| self.semantics.collating(self.catalog, id));
        self.terms.met_loose.set(self.terms.met_loose.get() || !collating.is_exact());
        collating
    }

    /// How a value compares that may be either of two.
    pub(in crate::infer) fn merged(&self, a: Collating, b: Collating) -> Collating {
        if a == b || self.semantics.collations_flow() { a.with(b) } else { Collating::Unsure }
    }

    /// The collation that a domain, or an array of one, gives its values.
    pub(in crate::infer) fn type_collating(&self, mut ty: TypeId) -> Collating {
        loop {
            ty = match &self.catalog.type_def(ty).kind {
                TypeKind::Domain(domain) if domain.collation.is_some() => {
                    return self.collating(domain.collation);
                }
                TypeKind::Domain(domain) => domain.base,
                TypeKind::Array(element) => *element,
                _ => return Collating::Default,
            };
        }
    }

    pub(in crate::infer) fn is_collatable(&self, ty: TypeId) -> bool {
        let ty = self.catalog.base_type(self.catalog.element_type(ty).unwrap_or(ty));
        match &self.catalog.type_def(ty).kind {
            TypeKind::Base(base) => base.collatable,
            _ => self.semantics.column_collation(ty, None).is_some(),
        }
    }

    fn new_term(&mut self, ty: TypeId, born: Time, inherited: Collating) -> Term {
        let inherited = if inherited != Collating::Default && self.is_collatable(ty) {
            inherited
        } else {
            Collating::Default
        };
        self.terms.all.push(TermInfo {
            ty: self.catalog.base_type(ty),
            kind: TermKind::Opaque,
            collating: self.type_collating(ty).with(inherited),
            magnitude: None,
            born,
            aspects: [None; 7],
            at_most: BTreeMap::new(),
            spellings: Vec::new(),
        });
        Term(self.terms.all.len() - 1)
    }

    /// A new unknown.
    pub(in crate::infer) fn opaque(&mut self, ty: TypeId) -> Term {
        self.opaque_from(ty, &[])
    }

    /// A new unknown that is made from these, and so compares as they do.
    pub(in crate::infer) fn opaque_from(&mut self, ty: TypeId, inputs: &[ValueId]) -> Term {
        let collating = inputs.iter().fold(Collating::Default, |all, id| {
            self.merged(all, self.term(self[*id].term).collating)
        });
        let born = self.tick();
        self.new_term(ty, born, collating)
    }

    /// A new unknown that is made from values that we have lost sight of.
    pub(in crate::infer) fn untraced(&mut self, ty: TypeId) -> Term {
        let loose = self.terms.met_loose.get()
            || self.catalog.collations.iter().any(|(_, collation)| !collation.deterministic);
        let born = self.tick();
        self.new_term(ty, born, if loose { Collating::Unsure } else { Collating::Default })
    }

    fn interned(&mut self, head: Head, args: Vec<(Term, Lit)>, ty: TypeId) -> Term {
        let key = (head, args);
        if let Some(term) = self.terms.known.get(&key) {
            return *term;
        }
        let (mut born, mut collating) = (0, Collating::Default);
        if let Head::Truth(lit) | Head::Choice(lit) = key.0 {
            born = self.logic.born(lit);
        }
        for (term, null) in &key.1 {
            born = born.max(self.term(*term).born).max(self.logic.born(*null));
        }
        if self.semantics.collations_flow() || matches!(key.0, Head::Cast(..) | Head::Choice(_)) {
            let own = key.1.iter().map(|(term, _)| self.term(*term).collating);
            collating = own.reduce(|a, b| self.merged(a, b)).unwrap_or(collating);
        }
        let term = self.new_term(ty, born, collating);
        self.terms.known.insert(key, term);
        term
    }

    /// The result of a computation. A `strict` one has no result for NULL arguments, so whether
    /// they are NULL is no part of it.
    pub(in crate::infer) fn apply(
        &mut self,
        head: Head,
        args: &[ValueId],
        strict: bool,
        ty: TypeId,
    ) -> Term {
        let arg = |id: &ValueId| (self[*id].term, if strict { Lit::FALSE } else { self[*id].null });
        self.interned(head, args.iter().map(arg).collect(), ty)
    }

    pub(super) fn truth_term(&mut self, truth: Lit) -> Term {
        let term = self.interned(Head::Truth(truth), Vec::new(), TypeId::BOOL);
        self.define(term, Aspect::Truth, truth);
        term
    }

    pub(in crate::infer) fn choice_term(
        &mut self,
        condition: Lit,
        then: Term,
        otherwise: Term,
    ) -> Term {
        let args = vec![(then, Lit::FALSE), (otherwise, Lit::FALSE)];
        let term = self.interned(Head::Choice(condition), args, self.term(then).ty);
        self.term_mut(term).kind = TermKind::Choice(condition, then, otherwise);
        let sizes = self.magnitude(then).zip(self.magnitude(otherwise));
        self.term_mut(term).magnitude = sizes.map(|(a, b)| a.max(b));
        term
    }

    pub(in crate::infer) fn constant(&mut self, ty: TypeId, text: &str) -> Term {
        // Strings of one spelling must be one term, since different terms are taken to differ.
        let ty = if ty.is_text() { TypeId::TEXT } else { ty };
        let (head, rank) = match self.semantics.constant_rank(ty, text) {
            Some(Rank::Whole(truth)) if ty == TypeId::BOOL => {
                return self.truth_term(Lit::of(truth != 0));
            }
            Some(Rank::Whole(rank)) => (Head::Whole(rank), Some(rank)),
            // Doubled, to leave room for the values between two fractions.
            Some(Rank::Fraction(rank)) => (Head::Text(ty, text.to_owned()), rank.checked_mul(2)),
            None => (Head::Text(ty, text.to_owned()), None),
        };
        let term = self.interned(head, Vec::new(), ty);
        self.term_mut(term).kind = TermKind::Constant(text.into(), rank);
        term
    }

    /// One where `condition` holds, and zero elsewhere.
    pub(in crate::infer) fn one_if(&mut self, condition: Lit) -> Term {
        let (one, zero) = (self.constant(TypeId::INT4, "1"), self.constant(TypeId::INT4, "0"));
        self.choice_term(condition, one, zero)
    }

    pub(in crate::infer) fn label(&mut self, ty: TypeId, id: u32) -> Term {
        let TypeKind::Enum(labels) = &self.catalog.type_def(ty).kind else {
            return self.opaque(ty);
        };
        let Some(position) = labels.iter().position(|label| label.id == id) else {
            return self.opaque(ty);
        };
        let term = self.constant(ty, &labels[position].name);
        self.term_mut(term).kind =
            TermKind::Constant(labels[position].name.as_str().into(), Some(position as i128));
        term
    }

    /// Says what an aspect of a term is, unless that is already settled. Gives what it now is.
    pub(in crate::infer) fn define(&mut self, term: Term, aspect: Aspect, lit: Lit) -> Lit {
        *self.term_mut(term).aspects[aspect as usize].get_or_insert(lit)
    }

    pub(in crate::infer) fn aspect(&mut self, term: Term, aspect: Aspect) -> Lit {
        if let Some(lit) = self.term(term).aspects[aspect as usize] {
            return lit;
        }
        let known = match (self.term(term).kind.clone(), aspect) {
            (TermKind::Choice(condition, then, otherwise), _) => {
                let (then, otherwise) = (self.aspect(then, aspect), self.aspect(otherwise, aspect));
                Some(self.logic.choose(condition, then, otherwise))
            }
            (TermKind::Constant(text, _), Aspect::Finite) => {
                self.semantics.constant_is_finite(&text).then_some(Lit::TRUE)
            }
            (TermKind::Constant(text, _), Aspect::Holes) => self
                .semantics
                .array_elements(&text)
                .map(|elements| Lit::of(elements.contains(&None))),
            (TermKind::Constant(text, _), Aspect::Empty) => {
                self.semantics.array_elements(&text).map(|elements| Lit::of(elements.is_empty()))
            }
            _ => None,
        };
        let lit = known.unwrap_or_else(|| self.logic.atom(self.term(term).born));
        self.define(term, aspect, lit)
    }

    /// That a boolean is true, if any formula speaks of it.
    pub(in crate::infer) fn truth_of(&self, term: Term) -> Option<Lit> {
        self.term(term).aspects[Aspect::Truth as usize]
    }

    /// Gives `to` an aspect of `from`.
    pub(in crate::infer) fn inherit(&mut self, to: Term, from: Term, aspect: Aspect) {
        let lit = self.aspect(from, aspect);
        self.define(to, aspect, lit);
    }
}
