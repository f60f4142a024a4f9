//! Casts and collations.

use crate::algebra::{CastMethod, Expr, Modifier, NullRule};
use crate::catalog::CastContext;
use crate::dialect::CastEffect;
use crate::ids::TypeId;
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::rows::Dependency;
use crate::infer::values::{Aspect, Collating, Head, TermKind, ValueId};

impl<'a> Prover<'a> {
    pub(super) fn cast(
        &mut self,
        method: CastMethod,
        modifier: &Modifier,
        expr: &'a Expr,
    ) -> ValueId {
        let input = self.expr(&expr.args[0]);
        let (from, to) = (self.catalog.base_type(expr.args[0].ty), self.catalog.base_type(expr.ty));
        let elements = self.catalog.element_type(from).zip(self.catalog.element_type(to));
        let (inner_from, inner_to) = elements
            .map_or((from, to), |(a, b)| (self.catalog.base_type(a), self.catalog.base_type(b)));
        let effect = match self.rules.semantics.cast_effect(self.catalog, inner_from, inner_to) {
            _ if !modifier.is_empty() => CastEffect::Lossy,
            // A domain's own modifier is applied to each element.
            _ if elements.is_some_and(|(_, element)| element != inner_to) => CastEffect::Lossy,
            CastEffect::Injective if elements.is_some() => CastEffect::Lossy,
            effect => effect,
        };
        let source = self.values[input].term;
        let value = match (effect, self.values.term(source).kind.clone()) {
            (CastEffect::Transparent, _) => input,
            (CastEffect::Injective, TermKind::Constant(text, Some(_))) if to == TypeId::NUMERIC => {
                let term = self.values.constant(to, text.trim());
                self.values.derived(term, self.values[input].null, &[input])
            }
            (CastEffect::NonZero, _) => {
                let truth = self.values.is_nonzero(source);
                return self.values.boolean(truth, self.values[input].null, &[input]);
            }
            (CastEffect::OneOrZero, _) => self.as_number(input),
            _ if (from, to) == (TypeId::BOOL, TypeId::INT4) => self.as_number(input),
            _ => self.converted(input, method, modifier, expr),
        };
        let result = self.values[value].term;
        if result != source && self.rules.semantics.bounds_numbers() {
            self.describe_cast(result, source, effect);
        }
        if effect == CastEffect::Injective {
            self.laws.push(Dependency::new(vec![value], vec![input]));
        }
        if elements.is_some() && result != source {
            self.values.inherit(result, source, Aspect::Empty);
            let each =
                self.rules.typing.cast(self.catalog, inner_from, inner_to, CastContext::Explicit);
            if each.is_some_and(|method| self.is_total(method)) {
                self.values.inherit(result, source, Aspect::Holes);
            }
        } else if (from.is_integer() || self.rules.semantics.can_be_infinite(from))
            && self.rules.semantics.can_be_infinite(to)
            && result != source
        {
            let finite = self.all_finite(&[input]);
            self.guarantee(result, Aspect::Finite, true, finite);
        }
        match self.values.type_collating(expr.ty) {
            Collating::Default => value,
            own => self.collated(value, own.with(self.values.term(result).collating)),
        }
    }

    fn is_total(&self, method: CastMethod) -> bool {
        match method {
            CastMethod::Function(id) => matches!(
                self.catalog.function(id).nulls,
                NullRule::Total | NullRule::Never | NullRule::FirstArgument
            ),
            _ => true,
        }
    }

    fn converted(
        &mut self,
        input: ValueId,
        method: CastMethod,
        modifier: &Modifier,
        expr: &Expr,
    ) -> ValueId {
        let to = self.catalog.base_type(expr.ty);
        let mut converted = input;
        if let CastMethod::Function(id) = method {
            let nulls = if self.is_total(method) { NullRule::Total } else { NullRule::Unknown };
            let why = self.why("this cast can give NULL for a value that is not", expr.span);
            converted = self.applied(id, false, nulls, &[input], to, why);
        }
        let term = self.result_term(Head::Cast(to, modifier.clone()), &[converted], true, to);
        self.values.derived(term, self.values[converted].null, &[converted])
    }

    /// `value`, under the collation that it has together with `other`.
    pub(in crate::infer) fn collated_with(&mut self, value: ValueId, other: ValueId) -> ValueId {
        let [own, other] =
            [value, other].map(|id| self.values.term(self.values[id].term).collating);
        let merged = self.values.merged(own, other);
        if merged == own { value } else { self.collated(value, merged) }
    }

    /// The same string, compared in another way.
    pub(in crate::infer) fn collated(&mut self, value: ValueId, collating: Collating) -> ValueId {
        let (source, ty) = (self.values[value].term, self.values.term(self.values[value].term).ty);
        let term = match collating {
            // PostgreSQL's own collations share one id but not one order, so each use is a term.
            _ if !self.rules.semantics.tells_collations_apart() => self.values.opaque(ty),
            Collating::Unsure => self.values.opaque(ty),
            _ if self.values.term(source).collating == collating || ty == TypeId::BOOL => {
                return value;
            }
            Collating::Default => {
                self.values.apply(Head::Numbered("binary", 0), &[value], true, ty)
            }
            Collating::Exact(id) | Collating::Loose(id) => {
                self.values.apply(Head::Numbered("collate", id.0 as usize), &[value], true, ty)
            }
        };
        self.values.term_mut(term).collating = collating;
        if self.is_array(value) {
            self.values.inherit(term, source, Aspect::Holes);
        }
        let collated = self.values.derived(term, self.values[value].null, &[value]);
        self.values.alias(collated, value, Lit::TRUE);
        collated
    }
}
