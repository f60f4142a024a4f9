//! Functions and operators. A call is nullable unless its function is known to be total.

use crate::algebra::{Expr, ExprKind, NullRule, Special};
use crate::catalog::{Comparison, Function};
use crate::dialect::{CallTraits, Elements, Meaning};
use crate::ids::{FunctionId, OperatorId, TypeId};
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::rows::Dependency;
use crate::infer::values::{Aspect, Head, Term, ValueId, Why};
use crate::span::Span;

impl<'a> Prover<'a> {
    pub(super) fn call(&mut self, id: FunctionId, spread: bool, call: &'a Expr) -> ValueId {
        let function = self.catalog.function(id);
        let mut nulls = self.rules.semantics.call_nulls(self.catalog, function, &call.args);
        let args = self.arguments_of(function, nulls, &call.args);
        if spread && nulls != NullRule::Unknown {
            // The rules speak of the arguments one by one, and a NULL array often gives NULL.
            let array = self.values[args[args.len() - 1]].term;
            let plain = self.values.aspect(array, Aspect::Holes) == Lit::FALSE
                && self.values.aspect(array, Aspect::Empty) == Lit::FALSE;
            nulls = if plain || matches!(nulls, NullRule::Never | NullRule::FirstArgument) {
                NullRule::Total
            } else {
                NullRule::Unknown
            };
        }
        let why = match nulls {
            NullRule::FiniteArguments => {
                self.why("this gives NULL for an infinite date, time or interval", call.span)
            }
            _ => Why::Function(id, self.place(call.span)),
        };
        let value = self.applied(id, spread, nulls, &args, call.ty, why);
        self.as_required(value, function, &args, call)
    }

    /// The defaults of a function that has a rule are constants other than NULL.
    pub(in crate::infer) fn arguments_of(
        &mut self,
        function: &Function,
        nulls: NullRule,
        args: &'a [Expr],
    ) -> Vec<ValueId> {
        self.may_have_written |= function.may_write();
        let argument = |(position, arg): (usize, &'a Expr)| {
            if arg.kind != ExprKind::Omitted || nulls == NullRule::Unknown {
                return self.expr(arg);
            }
            let term = self.values.apply(
                Head::Named("default", format!("{} {position}", function.name)),
                &[],
                true,
                arg.ty,
            );
            self.values.define(term, Aspect::Finite, Lit::TRUE);
            self.values.derived(term, Lit::FALSE, &[])
        };
        args.iter().enumerate().map(argument).collect()
    }

    /// A strict variadic function gets its last arguments in an array, which is never NULL itself.
    pub(in crate::infer) fn strict_arguments<'v>(
        &self,
        function: &Function,
        spread: bool,
        args: &'v [ValueId],
    ) -> &'v [ValueId] {
        let packs = function.variadic
            && !spread
            && function.params.last().is_some_and(|param| param.ty != TypeId::ANY);
        match function.strict {
            true if packs => &args[..function.params.len() - 1],
            true => args,
            false => &[],
        }
    }

    pub(super) fn applied(
        &mut self,
        id: FunctionId,
        spread: bool,
        nulls: NullRule,
        args: &[ValueId],
        ty: TypeId,
        why: Why,
    ) -> ValueId {
        let function = self.catalog.function(id);
        let strict = self.strict_arguments(function, spread, args);
        let traits = self.rules.semantics.call_traits(function);
        if !spread && let Some(value) = self.computed(traits.meaning, args, why) {
            return value;
        }
        let term = match function.volatile || traits.sees_types {
            true => self.values.opaque_from(ty, args),
            false => {
                self.result_term(Head::Function(id, spread), args, strict.len() == args.len(), ty)
            }
        };
        self.describe_result(term, traits, args);
        self.describe_number(term, traits.growth, args);
        let (forced, own) = (
            self.values.any_null(strict),
            self.rule_null(nulls, term, args, strict.len() == args.len()),
        );
        let null = self.values.logic.or(forced, own);
        let mut value = self.values.derived(term, null, args);
        if function.volatile {
            self.unstable += 1;
            value = self.values.free(term, null, self.values[value].cause.clone());
        } else if let ([a, b], Meaning::IntegerSum | Meaning::IntegerDifference) =
            (args, traits.meaning)
        {
            for (known, other) in [(*a, *b), (*b, *a)] {
                self.laws.push(Dependency {
                    when: !null,
                    ..Dependency::new(vec![value, known], vec![other])
                });
            }
        }
        self.values.explain(value, own, why)
    }

    /// A CHECK was evaluated when the row was written, and its calls may give other results today.
    pub(super) fn result_term(
        &mut self,
        head: Head,
        args: &[ValueId],
        strict: bool,
        ty: TypeId,
    ) -> Term {
        if self.in_check && !self.rules.semantics.calls_are_timeless() {
            self.values.opaque_from(ty, args)
        } else {
            self.values.apply(head, args, strict, ty)
        }
    }

    /// When a call is NULL by its rule. What a `strict` function does with NULL is left out.
    pub(in crate::infer) fn rule_null(
        &mut self,
        rule: NullRule,
        result: Term,
        args: &[ValueId],
        strict: bool,
    ) -> Lit {
        let any_null = if strict { Lit::FALSE } else { self.values.any_null(args) };
        let possible = match rule {
            NullRule::Never => Lit::FALSE,
            NullRule::FirstArgument => return self.values.any_null(&args[..args.len().min(1)]),
            NullRule::AllArguments => return self.values.all_null(args),
            NullRule::Total => any_null,
            NullRule::FiniteArguments => {
                let finite = self.all_finite(args);
                self.values.logic.or(any_null, !finite)
            }
            NullRule::Elements => {
                let arrays: Vec<ValueId> =
                    args.iter().copied().filter(|arg| self.is_array(*arg)).collect();
                let holes = self.any_holes(&arrays);
                self.values.logic.or(any_null, holes)
            }
            _ => Lit::TRUE,
        };
        if possible == Lit::FALSE {
            return possible;
        }
        let undefined = self.values.aspect(result, Aspect::Undefined);
        self.values.logic.and(possible, undefined)
    }

    pub(in crate::infer) fn is_array(&self, value: ValueId) -> bool {
        self.catalog.element_type(self.values.term(self.values[value].term).ty).is_some()
    }

    /// That one of these arrays holds a NULL.
    pub(in crate::infer) fn any_holes(&mut self, arrays: &[ValueId]) -> Lit {
        let hole = |array: &ValueId| {
            let holes = self.values.aspect(self.values[*array].term, Aspect::Holes);
            self.values.logic.and(!self.values[*array].null, holes)
        };
        let holes: Vec<Lit> = arrays.iter().map(hole).collect();
        self.values.logic.any(&holes)
    }

    /// That an array made of these values holds a NULL. One that is an array may be an element
    /// itself, if its type is a domain, or else gives its own elements.
    pub(in crate::infer) fn makes_holes(&mut self, items: &[ValueId]) -> Lit {
        let arrays: Vec<ValueId> =
            items.iter().copied().filter(|item| self.is_array(*item)).collect();
        let (within, null) = (self.any_holes(&arrays), self.values.any_null(items));
        self.values.logic.or(within, null)
    }

    /// That none of these is of a type with infinities and is one.
    pub(in crate::infer) fn all_finite(&mut self, values: &[ValueId]) -> Lit {
        let finite = |value: &ValueId| {
            let term = self.values[*value].term;
            let infinite = self.rules.semantics.can_be_infinite(self.values.term(term).ty);
            if infinite { self.values.aspect(term, Aspect::Finite) } else { Lit::TRUE }
        };
        let finite: Vec<Lit> = values.iter().map(finite).collect();
        self.values.logic.all(&finite)
    }

    /// Says that an aspect of a term is true, or false if not `wanted`, at least where `sure` holds.
    pub(in crate::infer) fn guarantee(
        &mut self,
        term: Term,
        aspect: Aspect,
        wanted: bool,
        sure: Lit,
    ) {
        let otherwise = self.values.perhaps(!sure);
        self.values.define(term, aspect, if wanted { !otherwise } else { otherwise });
    }

    pub(in crate::infer) fn describe_result(
        &mut self,
        result: Term,
        traits: CallTraits,
        args: &[ValueId],
    ) {
        if traits.keeps_finite && self.rules.semantics.can_be_infinite(self.values.term(result).ty)
        {
            let finite = self.all_finite(args);
            self.guarantee(result, Aspect::Finite, true, finite);
        }
        let holes = match (traits.elements, args) {
            (Elements::NeverNull, _) => Lit::FALSE,
            (Elements::FromArguments, _) => self.makes_holes(args),
            (Elements::Removing, [array, removed]) => {
                let holes = self.any_holes(&[*array]);
                self.values.logic.and(holes, !self.values[*removed].null)
            }
            _ => return,
        };
        self.guarantee(result, Aspect::Holes, false, !holes);
    }

    pub(super) fn operator(
        &mut self,
        id: OperatorId,
        operands: &[ValueId],
        ty: TypeId,
        span: Span,
    ) -> ValueId {
        let operator = self.catalog.operator(id);
        let pins = |a, b| self.rules.semantics.equality_pins(a, b);
        let by_zone = operator
            .left
            .is_some_and(|left| !pins(left, operator.right) || !pins(operator.right, left));
        let comparison = operator.comparison.filter(|_| !(by_zone && self.in_check));
        let (Some(comparison), &[a, b]) = (comparison, operands) else {
            let nulls = self.catalog.function(operator.function).nulls;
            return self.applied(
                operator.function,
                false,
                nulls,
                operands,
                ty,
                Why::Operator(id, self.place(span)),
            );
        };
        // Bounds from both sides can add up to an equality, as `n < 2` does for a row number.
        let nearest = match (comparison, self.values.rank(self.values[b].term)) {
            (Comparison::Less, Some(rank)) if operator.right.is_integer() => {
                Some(self.literal(TypeId::INT8, &(rank - 1).to_string()))
            }
            (Comparison::Less | Comparison::Greater, _) => None,
            _ => Some(b),
        };
        if let Some(nearest) = nearest {
            self.values.equal(a, nearest, false);
        }
        let truth = self.values.compare(comparison, self.values[a].term, self.values[b].term);
        let null = self.values.any_null(operands);
        self.values.boolean(truth, null, operands)
    }

    pub(super) fn not_distinct(&mut self, operator: OperatorId, expr: &'a Expr) -> ValueId {
        let operands = self.operands(operator, &expr.args);
        if self.catalog.operator(operator).comparison == Some(Comparison::Equal) {
            let same = self.values.equal(operands[0], operands[1], true);
            return self.values.boolean(same, Lit::FALSE, &operands);
        }
        let (any_null, all_null) =
            (self.values.any_null(&operands), self.values.all_null(&operands));
        let by_nulls = self.values.boolean(all_null, Lit::FALSE, &operands);
        let by_operator = self.operator(operator, &operands, TypeId::BOOL, expr.span);
        self.values.choice(any_null, by_operator, by_nulls, by_operator)
    }

    pub(super) fn special(&mut self, special: &Special, expr: &'a Expr) -> ValueId {
        let args = self.exprs(&expr.args);
        let head = Head::Named(special.name, format!("{} {}", special.options, expr.ty.0));
        // With no arguments it reads the clock, which stands still, or the row, which does not.
        let is_clock = args.is_empty() && matches!(self.catalog.type_def(expr.ty).category, 'D');
        let term = match args.is_empty() && !is_clock {
            true => self.values.opaque(expr.ty),
            false => self.result_term(head, &args, false, expr.ty),
        };
        if is_clock {
            self.values.define(term, Aspect::Finite, Lit::TRUE);
        }
        let null = self.rule_null(special.nulls, term, &args, false);
        let value = match args.is_empty() && !is_clock {
            true => self.values.free(term, null, None),
            false => self.values.derived(term, null, &args),
        };
        self.values.explain(
            value,
            null,
            self.why("this function can give NULL even when no argument is", expr.span),
        )
    }
}
