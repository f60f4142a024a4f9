//! Whether two rows of a relation must be one row.
//!
//! Take any two rows. They agree on constants, parameters and the outer rows. Equalities that hold
//! in both, keys and other dependencies spread that agreement. If it reaches the relation's
//! identity, there is at most one row.

use std::collections::HashMap;
use std::rc::Rc;

use super::logic::{Knowledge, Lit, Time};
use super::rows::Dependency;
use super::values::{Collating, Equality, Source, Term, ValueId, Values};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Agreement {
    Unknown,
    /// Equal or both NULL. Functions can still tell them apart, as they can `1.0` and `1.00`.
    Equal,
    Identical,
}

pub(super) struct Closure<'c, 'f> {
    values: &'c Values<'c>,
    known: &'c mut Knowledge<'f>,
    /// What is older than this is the same in both rows.
    since: Time,
    agreed: HashMap<(Term, Lit), Agreement>,
    shown: HashMap<Lit, bool>,
    /// Each value's agreement, and how many agreements there were when it was found.
    memo: Vec<Option<(Agreement, usize)>>,
    version: usize,
    /// The explanations of the dependencies that were used.
    pub(super) used: Vec<Rc<str>>,
}

impl<'c, 'f> Closure<'c, 'f> {
    pub(super) fn new(values: &'c Values<'c>, known: &'c mut Knowledge<'f>, since: Time) -> Self {
        let (agreed, shown, memo) = (HashMap::new(), HashMap::new(), vec![None; values.len()]);
        Closure { values, known, since, agreed, shown, memo, version: 0, used: Vec::new() }
    }

    /// Whether two rows that agree on `given` also agree on `goal`.
    pub(super) fn reaches<'d>(
        &mut self,
        given: &[ValueId],
        goal: &[ValueId],
        dependencies: impl Iterator<Item = &'d Dependency>,
    ) -> bool {
        given.iter().for_each(|id| self.agree(*id, Agreement::Equal));
        if self.all_agree(goal) {
            return true;
        }
        let values = self.values;
        let equalities: Vec<&Equality> =
            values.equalities.iter().filter(|equality| self.shows(equality.holds)).collect();
        let mut waiting: Vec<&Dependency> = dependencies.collect();
        loop {
            let before = self.version;
            for equality in &equalities {
                let [a, b] = equality.sides;
                self.spread(a, b, equality.identical);
                self.spread(b, a, equality.identical);
            }
            waiting.retain(|dependency| {
                let ready = self.all_agree(&dependency.from);
                if ready && !self.all_agree(&dependency.to) && self.known.entails(dependency.when) {
                    dependency.to.iter().for_each(|id| self.agree(*id, Agreement::Equal));
                    self.used.extend(dependency.why.clone());
                }
                !ready
            });
            if self.all_agree(goal) || self.version == before {
                return self.all_agree(goal);
            }
        }
    }

    fn spread(&mut self, from: ValueId, to: ValueId, identical: bool) {
        let agreement = self.agreement(from);
        let [by, pinned] = [from, to].map(|id| self.values.term(self.values[id].term));
        let same_collation = by.collating == pinned.collating && by.collating != Collating::Unsure;
        // Under a loose collation, one string can equal several that an exact index keeps apart.
        let collations_allow = by.collating.is_exact() || same_collation;
        match agreement {
            Agreement::Unknown => {}
            Agreement::Identical if identical => self.agree(to, agreement),
            _ if collations_allow && self.values.semantics.equality_pins(pinned.ty, by.ty) => {
                self.agree(to, Agreement::Equal)
            }
            _ => {}
        }
    }

    fn shows(&mut self, lit: Lit) -> bool {
        match lit {
            Lit::TRUE | Lit::FALSE => lit == Lit::TRUE,
            _ => *self.shown.entry(lit).or_insert_with(|| self.known.shows(lit)),
        }
    }

    /// Values of one term are the same wherever neither is NULL.
    fn key(&mut self, id: ValueId) -> (Term, Lit) {
        let value = &self.values[id];
        (value.term, if self.shows(!value.null) { Lit::FALSE } else { value.null })
    }

    fn agree(&mut self, id: ValueId, mut agreement: Agreement) {
        let term = self.values.term(self.values[id].term);
        if term.collating.is_exact()
            && self.values.semantics.equality_is_identity(self.values.catalog, term.ty)
        {
            agreement = Agreement::Identical;
        }
        let key = self.key(id);
        let known = self.agreed.entry(key).or_insert(Agreement::Unknown);
        if *known < agreement {
            *known = agreement;
            self.version += 1;
        }
    }

    fn all_agree(&mut self, ids: &[ValueId]) -> bool {
        ids.iter().all(|id| self.agreement(*id) > Agreement::Unknown)
    }

    fn agreement(&mut self, id: ValueId) -> Agreement {
        match self.memo[id.0] {
            Some((agreement, version))
                if version == self.version || agreement == Agreement::Identical =>
            {
                return agreement;
            }
            _ => {}
        }
        let (value, key) = (&self.values[id], self.key(id));
        let stated = self.agreed.get(&key).copied().unwrap_or(Agreement::Unknown);
        let settled =
            |closure: &mut Self, truth: Lit| closure.shows(truth) || closure.shows(!truth);
        let identical = stated == Agreement::Identical
            || self.shows(value.null)
            || (key.1 == Lit::FALSE
                && self.values.truth_of(value.term).is_some_and(|truth| settled(self, truth)))
            || match &value.source {
                Source::Free(born) => *born < self.since,
                Source::From(inputs) => {
                    inputs.iter().all(|input| self.agreement(*input) == Agreement::Identical)
                }
            };
        let agreement = if identical { Agreement::Identical } else { stated };
        self.memo[id.0] = Some((agreement, self.version));
        agreement
    }
}
