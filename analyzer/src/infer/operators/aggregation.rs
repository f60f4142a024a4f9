//! Grouping. The input's symbolic row stands for any one row of the group, so its facts carry over.

use crate::algebra::{AggregateCall, Aggregation, NullRule};
use crate::dialect::Elements;
use crate::ids::TypeId;
use crate::infer::keys::Closure;
use crate::infer::logic::{Lit, Time};
use crate::infer::prover::{Mark, Prover};
use crate::infer::rows::{Dependency, Rows};
use crate::infer::values::{Aspect, Term, ValueId};
use crate::span::Span;

/// Which rows an aggregate takes in, and when its direct arguments alone make it NULL.
pub(super) struct Intake {
    pub(super) args: Vec<ValueId>,
    pub(super) rule: NullRule,
    pub(super) takes: Lit,
    pub(super) spoiled: Lit,
}

/// For each test on a row, the number of the group's rows that pass it.
#[derive(Default)]
struct Counts(Vec<(Lit, Term)>);

impl<'a> Prover<'a> {
    pub(super) fn intake(&mut self, call: &'a AggregateCall) -> Intake {
        let (args, filter) = (self.exprs(&call.args), self.condition(call.filter.as_ref()));
        call.order.iter().for_each(|key| _ = self.expr(&key.expr));
        let rule = self.catalog.function(call.function).nulls;
        let (direct, aggregated) = args.split_at(call.direct);
        let skipped = match rule {
            NullRule::Count | NullRule::SkipsNulls | NullRule::NeedsTwo => aggregated,
            NullRule::SkipsNullFirst => &aggregated[..1],
            _ => &[],
        };
        let skipped = self.values.any_null(skipped);
        let spoiled =
            if rule == NullRule::Never { Lit::FALSE } else { self.values.any_null(direct) };
        Intake { takes: self.values.logic.and(filter, !skipped), args, rule, spoiled }
    }

    /// The term of an aggregate's result, with what follows from every row that it takes in.
    pub(super) fn aggregate_term(
        &mut self,
        call: &AggregateCall,
        ty: TypeId,
        intake: &Intake,
        holds: &[Lit],
        since: Time,
    ) -> Term {
        let term = self.values.opaque_from(ty, &intake.args);
        let traits = self.rules.semantics.call_traits(self.catalog.function(call.function));
        if traits.elements == Elements::FromArguments {
            let holes = self.makes_holes(&intake.args);
            let whole = self.for_all(&[holds, &[intake.takes]].concat(), !holes, since);
            self.guarantee(term, Aspect::Holes, false, whole);
            self.values.define(term, Aspect::Empty, Lit::FALSE);
            self.guarantee(term, Aspect::Plain, true, Lit::of(!self.is_array(intake.args[0])));
        }
        if traits.keeps_finite && self.rules.semantics.can_be_infinite(ty) {
            let finite = self.all_finite(&intake.args);
            let finite = self.for_all(holds, finite, since);
            self.guarantee(term, Aspect::Finite, true, finite);
        }
        term
    }

    /// That an aggregate may be NULL because a row fails its function's requirement, and why.
    pub(super) fn unmet(
        &mut self,
        call: &AggregateCall,
        intake: &Intake,
        holds: &[Lit],
        since: Time,
    ) -> (Lit, &'static str) {
        let function = self.catalog.function(call.function);
        let required = self.rules.semantics.requirement(self.catalog, function, &call.args);
        let Some((requirement, why)) = required else { return (Lit::FALSE, "") };
        let met = self.meets(&requirement, &intake.args);
        let always = self.for_all(&[holds, &[intake.takes]].concat(), met, since);
        (self.values.perhaps(!always), why)
    }

    fn count(&mut self, counts: &mut Counts, test: Lit) -> Term {
        counts.0.iter().find(|(other, _)| *other == test).map(|(_, count)| *count).unwrap_or_else(
            || {
                let count = self.values.opaque(TypeId::INT8);
                self.values.bound_below(count, 0);
                counts.0.push((test, count));
                count
            },
        )
    }

    fn some(&mut self, counts: &mut Counts, test: Lit, least: i128) -> Lit {
        let count = self.count(counts, test);
        self.values.at_least(count, least)
    }

    pub(super) fn aggregation(&mut self, aggregation: &'a Aggregation, span: Span) -> Rows {
        let start = self.mark();
        let mut rows = self.rel(&aggregation.input);
        let (keys, intakes): (Vec<ValueId>, Vec<Intake>) = self.over(&mut rows, |prover| {
            let keys = aggregation.keys.iter().map(|(_, key)| prover.expr(key)).collect();
            (keys, aggregation.calls.iter().map(|(_, call)| prover.intake(call)).collect())
        });
        let (group, mut counts, mut facts) =
            (self.values.identity(), Counts::default(), Vec::new());
        let has_rows = self.some(&mut counts, Lit::TRUE, 1);
        for ((id, call), intake) in aggregation.calls.iter().zip(&intakes) {
            let mut term =
                self.aggregate_term(call, self.column_type(*id), intake, &rows.holds, start.time);
            let growth =
                self.rules.semantics.call_traits(self.catalog.function(call.function)).growth;
            facts.extend(self.describe_aggregate(
                term,
                growth,
                &intake.args,
                &rows.holds,
                start.time,
            ));
            let any = self.some(&mut counts, intake.takes, 1);
            let (empty, why) = match intake.rule {
                NullRule::Never => (Lit::FALSE, ""),
                NullRule::Count if call.distinct => {
                    self.values.bound_below(term, 0);
                    let positive = self.values.at_least(term, 1);
                    facts.push(self.values.logic.choose(any, positive, !positive));
                    (Lit::FALSE, "")
                }
                NullRule::Count => {
                    term = self.count(&mut counts, intake.takes);
                    (Lit::FALSE, "")
                }
                NullRule::SkipsNulls | NullRule::SkipsNullFirst | NullRule::KeepsNulls => {
                    (!any, "this aggregate is NULL when it takes in no value")
                }
                NullRule::NeedsTwo if !call.distinct => (
                    !self.some(&mut counts, intake.takes, 2),
                    "this aggregate is NULL for fewer than two values",
                ),
                _ => (self.values.unknown(), "this aggregate can give NULL"),
            };
            let null = self.values.logic.or(empty, intake.spoiled);
            let value = self.of_row(group, term, null, self.why(why, call.span));
            let (unmet, why) = self.unmet(call, intake, &rows.holds, start.time);
            let value = self.null_also(value, unmet, self.why(why, call.span));
            self.bind(*id, value);
        }
        facts.extend(self.relate_counts(&counts, &rows.holds));
        // Grouping spreads the input's rows over groups, so only the whole is sure to get one.
        if self.has_empty_group(aggregation) {
            facts.push(self.values.logic.implies(rows.nonempty, has_rows));
        }
        if self.rules.structure.queries.bare_columns {
            self.bare_columns(aggregation, &keys, has_rows, &mut rows, start, span);
        }
        self.group_rows(aggregation, &keys, group, has_rows, &mut rows, span);
        rows.holds.append(&mut facts);
        let groupings = aggregation.groupings.iter().map(|(id, _)| *id);
        let results = aggregation.calls.iter().map(|(id, _)| *id).chain(groupings);
        rows.columns = aggregation
            .keys
            .iter()
            .map(|(id, _)| *id)
            .chain(aggregation.carried.iter().copied())
            .chain(results)
            .collect();
        rows
    }

    /// Whether it gives a row even if its input has none.
    fn has_empty_group(&self, aggregation: &Aggregation) -> bool {
        aggregation.sets.iter().any(Vec::is_empty)
            && (aggregation.keys.is_empty() || self.rules.structure.queries.empty_total)
    }

    /// An ungrouped column shows one row of its group. With no row it is NULL, or else a constant
    /// that the server has put in its place. A row of ROLLUP can blank it along with a key.
    fn bare_columns(
        &mut self,
        aggregation: &Aggregation,
        keys: &[ValueId],
        has_rows: Lit,
        rows: &mut Rows,
        start: Mark,
        span: Span,
    ) {
        let values = self.columns(&aggregation.carried);
        if !values.is_empty() && !rows.covers.is_empty() {
            let mut known = self.knowledge(&rows.holds);
            let dependencies = self.laws.iter().chain(&rows.dependencies);
            if !Closure::new(&self.values, &mut known, start.time).reaches(
                keys,
                &values,
                dependencies,
            ) {
                rows.covers.clear();
            }
        }
        let shown = match &aggregation.sets[..] {
            [only] if only.is_empty() => has_rows,
            [_] => return,
            _ => self.values.unknown(),
        };
        let why = self.why("a column that is not grouped is NULL where no row is behind it", span);
        let decider = self.values.flag(shown);
        for (id, value) in aggregation.carried.iter().zip(values) {
            let stand_in = self.anything(self.column_type(*id), why);
            let value = self.values.choice(shown, decider, value, stand_in);
            self.bind(*id, value);
        }
    }

    /// The row that stands for the group is counted where it passes, and a weaker test counts no fewer.
    fn relate_counts(&mut self, counts: &Counts, holds: &[Lit]) -> Vec<Lit> {
        const MOST_COMPARED: usize = 24;
        let compared = &counts.0[..counts.0.len().min(MOST_COMPARED)];
        let mut known = self.knowledge(holds);
        let pairs = compared.iter().flat_map(|a| compared.iter().map(move |b| (*a, *b)));
        let implied: Vec<_> =
            pairs.filter(|(a, b)| a.0 != b.0 && !known.allows(&[a.0, !b.0])).collect();
        let has_rows = self.values.at_least(counts.0[0].1, 1);
        let mut facts = Vec::new();
        for (test, count) in &counts.0 {
            let (counted, any) =
                (self.values.logic.and(has_rows, *test), self.values.at_least(*count, 1));
            facts.extend([
                self.values.logic.implies(counted, any),
                self.values.logic.implies(any, has_rows),
            ]);
        }
        for (((_, fewer), (_, more)), least) in
            implied.into_iter().flat_map(|pair| [(pair, 1), (pair, 2)])
        {
            let (fewer, more) =
                (self.values.at_least(fewer, least), self.values.at_least(more, least));
            facts.push(self.values.logic.implies(fewer, more));
        }
        facts
    }

    /// Turns the input's facts into those of the groups, and binds the keys.
    fn group_rows(
        &mut self,
        aggregation: &Aggregation,
        keys: &[ValueId],
        group: ValueId,
        has_rows: Lit,
        rows: &mut Rows,
        span: Span,
    ) {
        let sets = &aggregation.sets;
        let pick = |_| {
            let truth = self.values.unknown();
            self.values.boolean(truth, Lit::FALSE, &[group])
        };
        let picks: Vec<ValueId> = (1..sets.len()).map(pick).collect();
        let by_set = |prover: &mut Self, ty: TypeId, text: &dyn Fn(usize) -> String| {
            let cases: Vec<ValueId> =
                (0..sets.len()).map(|set| prover.literal(ty, &text(set))).collect();
            prover.chosen(&picks, &cases)
        };
        let why = self.why("a grouping set leaves this key out", span);
        let mut key = vec![by_set(self, TypeId::INT4, &|set| set.to_string())];
        for (position, (id, written)) in aggregation.keys.iter().enumerate() {
            let mut value = keys[position];
            if !sets.iter().all(|set| set.contains(&position)) {
                value = self.left_out_key(value, written);
                let grouped =
                    by_set(self, TypeId::BOOL, &|set| sets[set].contains(&position).to_string());
                value = self.values.padded(value, grouped, why);
            }
            self.bind(*id, value);
            key.push(value);
        }
        for (id, positions) in &aggregation.groupings {
            let mask = |set: usize| {
                positions
                    .iter()
                    .fold(0u32, |mask, at| mask << 1 | u32::from(!sets[set].contains(at)))
            };
            let value = by_set(self, TypeId::INT4, &|set| mask(set).to_string());
            self.bind(*id, value);
        }
        if self.has_empty_group(aggregation) {
            let total = by_set(self, TypeId::BOOL, &|set| sets[set].is_empty().to_string());
            let is_total = self.values.is(total, true);
            rows.guard(&mut self.values.logic, has_rows);
            rows.holds.push(self.values.logic.or(is_total, has_rows));
            rows.thin();
            rows.nonempty = Lit::TRUE;
        } else {
            rows.holds.push(has_rows);
        }
        match &sets[..] {
            [only] if only.is_empty() => rows.dependencies.clear(),
            [_] => rows.dependencies.push(Dependency::new(rows.identity.clone(), vec![group])),
            _ => rows.covers.clear(),
        }
        if let [only] = &sets[..]
            && !only.is_empty()
        {
            rows.dependencies.push(Dependency::new(vec![group], rows.identity.clone()));
        }
        rows.identity = vec![group];
        rows.add_key(
            key,
            if keys.is_empty() {
                "an aggregate without GROUP BY gives one row"
            } else {
                "the keys of GROUP BY are fixed"
            },
        );
    }
}
