//! Symbolic values: what a column holds in one row that stands for every row.
//!
//! A [`Value`] is a formula for when it is NULL, and a [`Term`] for what it is otherwise. Equal
//! computations give the same term, so `lower(email)` in a query meets `lower(email)` in an index,
//! and an outer join changes only the formula.

mod causes;
mod compare;
mod numbers;
mod terms;

use std::rc::Rc;

pub(super) use causes::{Cause, Why};
pub(super) use compare::Equality;
pub(super) use numbers::WHOLE;
pub(super) use terms::{Aspect, Head, Term, TermKind};

use super::logic::{Formulas, Lit, Time};
use crate::catalog::Catalog;
pub(super) use crate::dialect::Collating;
use crate::dialect::Semantics;
use crate::ids::TypeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ValueId(pub(super) usize);

#[derive(Clone)]
pub(super) struct Value {
    pub(super) term: Term,
    pub(super) null: Lit,
    pub(super) source: Source,
    pub(super) cause: Option<Rc<Cause>>,
}

/// When two rows have the same value.
#[derive(Clone)]
pub(super) enum Source {
    /// Always, if the rows belong to a relation that is younger than this.
    Free(Time),
    /// When they have the same of all these.
    From(Rc<[ValueId]>),
}

pub(super) struct Values<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) semantics: &'static dyn Semantics,
    pub(super) logic: Formulas,
    values: Vec<Value>,
    terms: terms::Terms,
    /// Every equality that was met, true or not.
    pub(super) equalities: Vec<Equality>,
    clock: Time,
}

impl std::ops::Index<ValueId> for Values<'_> {
    type Output = Value;

    fn index(&self, id: ValueId) -> &Value {
        &self.values[id.0]
    }
}

impl<'a> Values<'a> {
    pub(super) fn new(catalog: &'a Catalog, semantics: &'static dyn Semantics) -> Self {
        let (logic, terms) = (Formulas::new(), terms::Terms::default());
        Values {
            catalog,
            semantics,
            logic,
            values: Vec::new(),
            terms,
            equalities: Vec::new(),
            clock: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    /// A time after all that exists, and not after anything to come.
    pub(super) fn now(&self) -> Time {
        self.clock + 1
    }

    fn tick(&mut self) -> Time {
        self.clock += 1;
        self.clock
    }

    /// A proposition of which nothing is known.
    pub(super) fn unknown(&mut self) -> Lit {
        let born = self.tick();
        self.logic.atom(born)
    }

    /// A formula that can be true only where `possible` is.
    pub(super) fn perhaps(&mut self, possible: Lit) -> Lit {
        let unknown = self.unknown();
        self.logic.and(possible, unknown)
    }

    pub(super) fn add(&mut self, value: Value) -> ValueId {
        self.values.push(value);
        ValueId(self.values.len() - 1)
    }

    /// A value that can differ between any two rows.
    pub(super) fn free(&mut self, term: Term, null: Lit, cause: Option<Rc<Cause>>) -> ValueId {
        let source = Source::Free(self.tick());
        self.add(Value { term, null, source, cause })
    }

    /// A value that `inputs` determine. They also explain its NULLs.
    pub(super) fn derived(&mut self, term: Term, null: Lit, inputs: &[ValueId]) -> ValueId {
        let cause = if null == Lit::FALSE { None } else { self.causes_of(inputs) };
        self.add(Value { term, null, source: Source::From(inputs.into()), cause })
    }

    /// A value that stands for a row: two rows have the same only if they are one.
    pub(super) fn identity(&mut self) -> ValueId {
        let term = self.opaque(TypeId::INT8);
        self.free(term, Lit::FALSE, None)
    }

    /// One value that is the same exactly when all these are identical.
    pub(super) fn bundle(&mut self, parts: &[ValueId]) -> ValueId {
        let term = self.opaque(TypeId::INT8);
        self.derived(term, Lit::FALSE, parts)
    }

    pub(super) fn boolean(&mut self, truth: Lit, null: Lit, inputs: &[ValueId]) -> ValueId {
        let term = self.truth_term(truth);
        self.derived(term, null, inputs)
    }

    /// A proposition as a value that can differ between any two rows.
    pub(super) fn flag(&mut self, truth: Lit) -> ValueId {
        let term = self.truth_term(truth);
        self.free(term, Lit::FALSE, None)
    }

    /// Whether a boolean is `wanted`, and so not NULL.
    pub(super) fn is(&mut self, id: ValueId, wanted: bool) -> Lit {
        let truth = self.aspect(self[id].term, Aspect::Truth);
        self.logic.and(!self[id].null, if wanted { truth } else { !truth })
    }

    pub(super) fn any_null(&mut self, ids: &[ValueId]) -> Lit {
        let nulls: Vec<Lit> = ids.iter().map(|id| self[*id].null).collect();
        self.logic.any(&nulls)
    }

    pub(super) fn all_null(&mut self, ids: &[ValueId]) -> Lit {
        let nulls: Vec<Lit> = ids.iter().map(|id| self[*id].null).collect();
        self.logic.all(&nulls)
    }

    /// Notes that `copy` is `original` wherever `when` holds.
    pub(super) fn alias(&mut self, copy: ValueId, original: ValueId, when: Lit) {
        if when != Lit::FALSE {
            self.equalities.push(Equality {
                sides: [copy, original],
                holds: when,
                identical: true,
                terms_equal: None,
            });
        }
    }

    /// `inner` where the boolean `present` is true, and NULL elsewhere.
    pub(super) fn padded(&mut self, inner: ValueId, present: ValueId, why: Why) -> ValueId {
        let is_present = self.is(present, true);
        if is_present == Lit::TRUE {
            return inner;
        }
        let null = self.logic.or(!is_present, self[inner].null);
        let cause = Cause::either(Cause::leaf(!is_present, why), self[inner].cause.clone());
        let padded = self.add(Value {
            term: self[inner].term,
            null,
            source: Source::From([present, inner].into()),
            cause,
        });
        self.alias(padded, inner, is_present);
        padded
    }

    /// `then` where `condition` holds, which the value `decider` settles, and `otherwise` elsewhere.
    pub(super) fn choice(
        &mut self,
        condition: Lit,
        decider: ValueId,
        then: ValueId,
        otherwise: ValueId,
    ) -> ValueId {
        let (a, b) = (self[then].clone(), self[otherwise].clone());
        let same_collation = self.term(a.term).collating == self.term(b.term).collating;
        let term = match condition {
            Lit::TRUE if same_collation => return then,
            Lit::FALSE if same_collation => return otherwise,
            _ if same_collation && (b.null == Lit::TRUE || a.term == b.term) => a.term,
            _ if same_collation && a.null == Lit::TRUE => b.term,
            _ => self.choice_term(condition, a.term, b.term),
        };
        let null = self.logic.choose(condition, a.null, b.null);
        let cause =
            Cause::either(Cause::only_if(condition, a.cause), Cause::only_if(!condition, b.cause));
        let chosen = self.add(Value {
            term,
            null,
            source: Source::From([decider, then, otherwise].into()),
            cause,
        });
        self.alias(chosen, then, condition);
        self.alias(chosen, otherwise, !condition);
        chosen
    }

    /// The same value, in a row where a constraint has ruled out NULL.
    pub(super) fn surely_set(&mut self, id: ValueId) -> ValueId {
        match self[id].null {
            Lit::FALSE => id,
            null => {
                let (term, ty) = (self[id].term, self.term(self[id].term).ty);
                let term = if null == Lit::TRUE { self.opaque(ty) } else { term };
                self.derived(term, Lit::FALSE, &[id])
            }
        }
    }

    /// Adds an explanation, for the rows where `when` holds, after those that the value has.
    pub(super) fn explain(&mut self, id: ValueId, when: Lit, why: Why) -> ValueId {
        let cause = &mut self.values[id.0].cause;
        *cause = Cause::either(cause.take(), Cause::leaf(when, why));
        id
    }

    /// Lets the explanations of `other` follow those that the value has.
    pub(super) fn add_causes(&mut self, id: ValueId, other: ValueId) -> ValueId {
        self.values[id.0].cause = self.causes_of(&[id, other]);
        id
    }

    fn causes_of(&self, ids: &[ValueId]) -> Option<Rc<Cause>> {
        ids.iter().fold(None, |causes, id| Cause::either(causes, self[*id].cause.clone()))
    }
}
