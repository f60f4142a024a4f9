//! Functions that give rows, in FROM or in a select list.

use crate::algebra::{ColumnId, Expr, ExprKind, NullRule, Rel, TableCall};
use crate::catalog::{Comparison, Function};
use crate::dialect::RowsRule;
use crate::ids::TypeId;
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::rows::{Dependency, Rows};
use crate::infer::values::{Aspect, TermKind, ValueId, Why};

type Bindings = Vec<(ColumnId, ValueId)>;

/// One call's rows.
struct Produced {
    rows: Rows,
    /// Its result in the current row.
    value: ValueId,
    /// For each field of the result, whether it is known never to be NULL.
    outputs: Vec<bool>,
    keyed: bool,
    /// How many rows it gives, if that is always the same.
    length: Option<usize>,
}

impl<'a> Prover<'a> {
    /// `number` is the row's position among the call's results.
    fn produce(&mut self, call: &'a Expr, number: ValueId) -> Produced {
        let mut rows = Rows::new(Vec::new(), vec![number], Lit::FALSE);
        let called = match call.kind {
            ExprKind::Call { function, spread } => {
                Some((function, self.catalog.function(function), spread))
            }
            _ => None,
        };
        let outputs = called
            .iter()
            .flat_map(|(_, function, _)| &function.outputs)
            .map(|output| output.never_null)
            .collect();
        let Some((id, function, spread)) = called.filter(|(_, function, _)| function.returns_set)
        else {
            let value = self.over(&mut rows, |prover| prover.expr(call));
            if !matches!(call.kind, ExprKind::Special(_) if call.ty == TypeId::RECORD) {
                rows.nonempty = Lit::TRUE;
                return Produced { rows, value, outputs, keyed: false, length: Some(1) };
            }
            let term = self.values.opaque_from(call.ty, &[value]);
            return Produced {
                rows,
                value: self.values.derived(term, Lit::FALSE, &[number]),
                outputs,
                keyed: false,
                length: None,
            };
        };
        let args = self
            .over(&mut rows, |prover| prover.arguments_of(function, function.nulls, &call.args));
        self.unstable += usize::from(function.volatile);
        let traits = self.rules.semantics.call_traits(function);
        let term = self.values.opaque_from(call.ty, &args);
        self.describe_result(term, traits, &args);
        let strict = self.strict_arguments(function, spread, &args);
        let no_rows = self.values.any_null(strict);
        let null = self.rule_null(
            if spread { NullRule::Unknown } else { function.nulls },
            term,
            &args,
            strict.len() == args.len(),
        );
        let why = match function.nulls {
            NullRule::Elements => self.why("the array can hold a NULL", call.span),
            _ => Why::Function(id, self.place(call.span)),
        };
        let value = self.of_row(number, term, null, why);
        let nonempty = self.has_results(function, traits.rows, &args, &mut rows, value);
        rows.nonempty = self.values.logic.and(!no_rows, nonempty);
        rows.holds.push(!no_rows);
        let length =
            match args.first().map(|array| &self.values.term(self.values[*array].term).kind) {
                Some(TermKind::Parts(items))
                    if traits.rows == RowsRule::Elements && no_rows == Lit::FALSE =>
                {
                    Some(items.len())
                }
                _ => None,
            };
        Produced {
            rows,
            value,
            outputs,
            keyed: matches!(traits.rows, RowsRule::Series | RowsRule::Keyed),
            length,
        }
    }

    /// When a call whose arguments are set gives a row. Adds what its giving one says of them.
    fn has_results(
        &mut self,
        function: &Function,
        rule: RowsRule,
        args: &[ValueId],
        rows: &mut Rows,
        value: ValueId,
    ) -> Lit {
        let term = |at: usize| self.values[args[at]].term;
        match (rule, args.len()) {
            (RowsRule::Single, _) => {
                rows.add_key(Vec::new(), "the function gives one row");
                Lit::TRUE
            }
            (RowsRule::Nonempty, _) => Lit::of(function.strict),
            (RowsRule::Elements, 1) => {
                let array = term(0);

                let empty = self.values.aspect(array, Aspect::Empty);
                rows.holds.push(!empty);
                !empty
            }
            (RowsRule::Series, 2 | 3) => {
                let (first, last) = (term(0), term(1));
                let step = if args.len() == 3 { self.values.rank(term(2)) } else { Some(1) };
                let Some(step) = step.filter(|step| *step != 0) else { return Lit::FALSE };
                let order =
                    if step > 0 { Comparison::LessOrEqual } else { Comparison::GreaterOrEqual };
                let own = self.values[value].term;
                rows.holds.extend(
                    [(first, own), (own, last), (first, last)]
                        .map(|(a, b)| self.values.compare(order, a, b)),
                );
                if first == last {
                    rows.add_key(Vec::new(), "the series ends where it starts");
                }
                self.values.compare(order, first, last)
            }
            _ => Lit::FALSE,
        }
    }

    /// Runs calls in step. Each is given with its columns, which `bind` gives values.
    fn in_step<C>(
        &mut self,
        calls: &'a [C],
        expr: fn(&C) -> &Expr,
        number: ValueId,
        bind: &dyn Fn(&mut Self, &'a C, &Produced) -> Bindings,
    ) -> Rows {
        let mut all = Rows::new(Vec::new(), vec![number], Lit::FALSE);
        let produced: Vec<Produced> =
            calls.iter().map(|call| self.produce(expr(call), number)).collect();
        let first = produced[0].length;
        let even = calls.len() == 1
            || produced.iter().all(|one| one.length.is_some() && one.length == first);
        let mut longest = Vec::new();
        for (call, one) in calls.iter().zip(produced) {
            let has_row = if even { Lit::TRUE } else { self.values.unknown() };
            let present = self.values.boolean(has_row, Lit::FALSE, &[number]);
            let why =
                self.why("a longer result beside this one pads it with NULL", expr(call).span);
            let (columns, mut rows) = (bind(self, call, &one), one.rows);
            if let Some((_, first)) = columns.first().filter(|_| one.keyed) {
                rows.add_key(vec![*first], "a function's results all differ");
            }
            for (id, value) in columns {
                let padded = self.values.padded(value, present, why);
                self.bind(id, padded);
                all.columns.push(id);
            }
            rows.guard(&mut self.values.logic, has_row);
            all.nonempty = self.values.logic.or(all.nonempty, rows.nonempty);
            all.absorb(Rows { identity: Vec::new(), ..rows });
            longest.push(has_row);
        }
        all.holds.push(self.values.logic.any(&longest));
        if even && first == Some(1) {
            all.dependencies.push(Dependency::new(Vec::new(), vec![number]));
        }
        all
    }

    fn table_columns(&mut self, table: &'a TableCall, produced: &Produced) -> Bindings {
        if !table.fields {
            return vec![(table.columns[0], produced.value)];
        }
        let slots: Vec<usize> = match self.catalog.composite(table.call.ty) {
            Some((_, row)) => row.live_columns().map(|(slot, _)| slot).collect(),
            None => (0..table.columns.len()).collect(),
        };
        let row_null = self.values[produced.value].null;
        let column = |(position, id): (usize, &ColumnId)| {
            let ty = self.column_type(*id);
            // A view can outlive a change to the fields of the type, and then has lost track of them.
            if slots.len() != table.columns.len() {
                return (
                    *id,
                    self.anything(
                        ty,
                        self.why("a field of a row value can always be NULL", table.call.span),
                    ),
                );
            }
            let mut field = self.field(produced.value, slots[position], ty, table.call.span);
            if produced.outputs.get(position) == Some(&true) || table.not_null.contains(&position) {
                field = self.values.derived(self.values[field].term, row_null, &[produced.value]);
            }
            (*id, field)
        };
        table.columns.iter().enumerate().map(column).collect()
    }

    pub(super) fn table_function(
        &mut self,
        calls: &'a [TableCall],
        ordinality: Option<ColumnId>,
    ) -> Rows {
        let (start, number) = (self.mark(), self.values.identity());
        let mut rows = self.in_step(calls, |table| &table.call, number, &Self::table_columns);
        rows.nonempty = self.for_all(&[], rows.nonempty, start.time);
        if let Some(id) = ordinality {
            // Unlike the identity, it starts anew in each evaluation.
            let term = self.values.opaque(self.column_type(id));
            self.values.bound_below(term, 1);
            let value = self.values.derived(term, Lit::FALSE, &[number]);
            rows.add_key(vec![value], "the ordinality is fixed");
            self.bind(id, value);
            rows.columns.push(id);
        }
        rows
    }

    pub(super) fn expansion(&mut self, input: &'a Rel, calls: &'a [(ColumnId, Expr)]) -> Rows {
        let start = self.mark();
        let mut rows = self.rel(input);
        let number = self.values.identity();
        let mut produced = self
            .in_step(calls, |(_, call)| call, number, &|_, (id, _), one| vec![(*id, one.value)]);
        produced.repeat(&rows.identity);
        let each_gives_one = self.for_all(&rows.holds, produced.nonempty, start.time);
        rows.nonempty = self.values.logic.and(rows.nonempty, each_gives_one);
        rows.covers.clear();
        rows.absorb(produced);
        rows
    }
}
