//! Calls that give NULL for some numbers, such as a division, and what is known of their results.

use crate::algebra::Expr;
use crate::catalog::{Comparison, Function};
use crate::dialect::{CastEffect, Growth, Requirement};
use crate::infer::logic::{Lit, Time};
use crate::infer::prover::Prover;
use crate::infer::values::{Aspect, Term, TermKind, ValueId, WHOLE, Why};

/// That a number is below zero, and that it is above.
#[derive(Clone, Copy)]
struct Sign {
    negative: Lit,
    positive: Lit,
}

impl Prover<'_> {
    /// A call's `value`, made NULL where its arguments may lack what the function requires.
    pub(super) fn as_required(
        &mut self,
        value: ValueId,
        function: &Function,
        args: &[ValueId],
        call: &Expr,
    ) -> ValueId {
        let required = self.rules.semantics.requirement(self.catalog, function, &call.args);
        let Some((requirement, why)) = required else { return value };
        let (met, term) = (self.meets(&requirement, args), self.values[value].term);
        let undefined = self.values.aspect(term, Aspect::Undefined);
        let fails = self.values.logic.and(!met, undefined);
        self.null_also(value, fails, self.why(why, call.span))
    }

    /// `value`, or NULL where `fails` holds.
    pub(in crate::infer) fn null_also(&mut self, value: ValueId, fails: Lit, why: Why) -> ValueId {
        if fails == Lit::FALSE {
            return value;
        }
        let null = self.values.logic.or(self.values[value].null, fails);
        let result = self.values.derived(self.values[value].term, null, &[value]);
        self.values.explain(result, fails, why)
    }

    pub(in crate::infer) fn meets(&mut self, requirement: &Requirement, args: &[ValueId]) -> Lit {
        let (at, comparison, bound) = match requirement {
            Requirement::NonZero(at) => (at, Comparison::NotEqual, 0),
            Requirement::AtLeast(at, bound) => (at, Comparison::GreaterOrEqual, *bound),
            Requirement::AtMost(at, bound) => (at, Comparison::LessOrEqual, *bound),
            Requirement::Positive(at) => (at, Comparison::Greater, 0),
            Requirement::Finite(at) => return self.values.is_bounded(self.values[args[*at]].term),
            Requirement::Dated(at) => return self.all_finite(&[args[*at]]),
            Requirement::All(parts) | Requirement::Any(parts) => {
                let met: Vec<Lit> = parts.iter().map(|part| self.meets(part, args)).collect();
                return match requirement {
                    Requirement::All(_) => self.values.logic.all(&met),
                    _ => self.values.logic.any(&met),
                };
            }
        };
        self.values.against(self.values[args[*at]].term, comparison, bound).unwrap_or(Lit::FALSE)
    }

    /// A condition as one or zero. Any other value stays as it is.
    pub(super) fn as_number(&mut self, value: ValueId) -> ValueId {
        match self.values.as_number(self.values[value].term) {
            term if term == self.values[value].term => value,
            term => self.values.derived(term, self.values[value].null, &[value]),
        }
    }

    fn sign(&mut self, term: Term) -> Option<Sign> {
        Some(Sign {
            negative: self.values.against(term, Comparison::Less, 0)?,
            positive: self.values.against(term, Comparison::Greater, 0)?,
        })
    }

    fn state(&mut self, premises: &[Lit], conclusion: Lit) {
        let premise = self.values.logic.all(premises);
        self.pending.holds.push(self.values.logic.implies(premise, conclusion));
    }

    fn same_sign(&mut self, a: Sign, b: Sign) {
        for (a, b) in [(a.negative, b.negative), (a.positive, b.positive)] {
            self.state(&[a], b);
            self.state(&[b], a);
        }
    }

    pub(super) fn describe_cast(&mut self, result: Term, source: Term, effect: CastEffect) {
        if !self.values.term(result).ty.is_integer() {
            self.values.term_mut(result).magnitude = self.values.magnitude(source);
        }
        if matches!(effect, CastEffect::KeepsSign | CastEffect::Injective)
            && let (Some(result), Some(source)) = (self.sign(result), self.sign(source))
        {
            self.same_sign(result, source);
        }
    }

    /// Says how large a call's result can be, and what its sign is.
    pub(super) fn describe_number(&mut self, result: Term, growth: Growth, args: &[ValueId]) {
        if growth == Growth::Unknown {
            return;
        }
        let args: Vec<Term> = args.iter().map(|arg| self.values[*arg].term).collect();
        self.values.term_mut(result).magnitude = self.grown(growth, &args);
        let Some(own) = self.sign(result) else { return };
        match growth {
            Growth::Natural | Growth::Absolute => self.state(&[], !own.negative),
            Growth::Positive => self.state(&[], own.positive),
            _ => {}
        }
        if let Some(shifted) = self.sign_of_shift(growth, &args) {
            self.same_sign(own, shifted);
        }
        let signs: Option<Vec<Sign>> = args.iter().map(|arg| self.sign(*arg)).collect();
        let whole = |at: usize| self.values.term(args[at]).ty.is_integer();
        let flipped = |sign: Sign| Sign { negative: sign.positive, positive: sign.negative };
        match (growth, signs.as_deref().unwrap_or_default()) {
            (Growth::Sum, &[a, b]) => self.sign_of_sum(own, a, b),
            (Growth::Difference, &[a, b]) => self.sign_of_sum(own, a, flipped(b)),
            (Growth::Negation, &[a]) => self.same_sign(own, flipped(a)),
            (Growth::Absolute, &[a]) => {
                self.state(&[a.negative], own.positive);
                self.state(&[a.positive], own.positive);
            }
            // Two fractions can be too small for their product to be told from zero.
            (Growth::Product, &[a, b]) if whole(0) || whole(1) => {
                for (a, b) in [(a, b), (flipped(a), flipped(b))] {
                    self.state(&[a.positive, b.positive], own.positive);
                    self.state(&[a.positive, b.negative], own.negative);
                }
                self.state(&[!a.negative, !b.negative], !own.negative);
            }
            (Growth::Product | Growth::Quotient, &[a, b]) => {
                self.state(&[!a.negative, !b.negative], !own.negative);
            }
            (Growth::Greatest | Growth::Least, signs) if !signs.is_empty() => {
                let turn = |sign| if growth == Growth::Least { flipped(sign) } else { sign };
                let (negative, positive): (Vec<Lit>, Vec<Lit>) =
                    signs.iter().map(|sign| (turn(*sign).negative, turn(*sign).positive)).unzip();
                let logic = &mut self.values.logic;
                let sign = Sign { negative: logic.all(&negative), positive: logic.any(&positive) };
                self.same_sign(turn(own), sign);
            }
            _ => {}
        }
    }

    /// The sign of a whole number plus or minus a whole constant.
    fn sign_of_shift(&mut self, growth: Growth, args: &[Term]) -> Option<Sign> {
        let &[a, b] = args else { return None };
        args.iter().all(|arg| self.values.term(*arg).ty.is_integer()).then_some(())?;
        let (term, zero, reversed) = match (growth, self.values.rank(a), self.values.rank(b)) {
            (Growth::Sum, _, Some(shift)) => (a, -shift, false),
            (Growth::Sum, Some(shift), _) => (b, -shift, false),
            (Growth::Difference, _, Some(shift)) => (a, shift, false),
            (Growth::Difference, Some(shift), _) => (b, shift, true),
            _ => return None,
        };
        let below = !self.values.at_least(term, zero);
        let above = self.values.at_least(term, zero + 1);
        let (negative, positive) = if reversed { (above, below) } else { (below, above) };
        Some(Sign { negative, positive })
    }

    fn sign_of_sum(&mut self, own: Sign, a: Sign, b: Sign) {
        self.state(&[!a.negative, !b.negative], !own.negative);
        self.state(&[a.positive, !b.negative], own.positive);
        self.state(&[!a.negative, b.positive], own.positive);
    }

    fn grown(&self, growth: Growth, args: &[Term]) -> Option<u32> {
        let size = |at: usize| self.values.magnitude(*args.get(at)?);
        let largest = || (0..args.len()).try_fold(0, |most, at| Some(size(at)?.max(most)));
        match growth {
            Growth::Unknown => None,
            Growth::Bounded | Growth::Natural | Growth::Positive => Some(WHOLE),
            Growth::Sum | Growth::Difference => largest()?.checked_add(1),
            Growth::Greatest | Growth::Least => largest(),
            Growth::Absolute | Growth::Negation | Growth::Pick => size(0),
            Growth::Near | Growth::Total => size(0)?.checked_add(WHOLE),
            Growth::Product => size(0)?.checked_add(size(1)?),
            // Only a whole divisor or a ranked constant is known to be no tiny fraction.
            Growth::Quotient => match self.values.term(*args.get(1)?) {
                divisor if divisor.ty.is_integer() => size(0),
                divisor if matches!(divisor.kind, TermKind::Constant(_, Some(_))) => {
                    size(0)?.checked_add(WHOLE)
                }
                _ => None,
            },
        }
    }

    /// The same for an aggregate over rows of which `holds` are true. Gives the facts to add.
    pub(in crate::infer) fn describe_aggregate(
        &mut self,
        result: Term,
        growth: Growth,
        args: &[ValueId],
        holds: &[Lit],
        since: Time,
    ) -> Vec<Lit> {
        if growth == Growth::Unknown {
            return Vec::new();
        }
        let args: Vec<Term> = args.iter().map(|arg| self.values[*arg].term).collect();
        self.values.term_mut(result).magnitude = self.grown(growth, &args);
        let (own, each) = (self.sign(result), args.first().and_then(|arg| self.sign(*arg)));
        match (growth, own, each) {
            (Growth::Positive, Some(own), _) => vec![own.positive],
            (Growth::Natural, Some(own), _) => vec![!own.negative],
            (Growth::Pick | Growth::Total, Some(own), Some(each)) => {
                [(each.positive, own.positive), (!each.negative, !own.negative)]
                    .map(|(each, own)| {
                        let always = self.for_all(holds, each, since);
                        self.values.logic.implies(always, own)
                    })
                    .to_vec()
            }
            _ => Vec::new(),
        }
    }
}
