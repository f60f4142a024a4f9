//! The facts of each relational operator, from those of its inputs.

mod aggregation;
mod folded_keys;
mod foreign_keys;
mod functions;
mod joins;
mod sets;
mod shared;
mod stored_rows;
mod tables;
mod windows;
mod writes;

use std::collections::HashSet;

use super::logic::Lit;
use super::prover::Prover;
use super::rows::Rows;
use super::values::{Aspect, Cause, Source, TermKind, Value, ValueId};
use crate::algebra::{ColumnId, Expr, Op, Rel, Utility};
use crate::span::Span;

impl<'a> Prover<'a> {
    pub(super) fn rel(&mut self, rel: &'a Rel) -> Rows {
        self.effort += 1;
        let span = rel.span;
        match &*rel.op {
            Op::Scan(scan) => self.scan(scan, span, !self.locking).0,
            Op::CteScan { cte, columns } => self.cte_scan(*cte, columns, span),
            Op::WorkingTable { cte, columns } => {
                let assumed = self.frame.working.get(cte).cloned().unwrap_or_default();
                self.summarized(
                    &assumed,
                    columns,
                    self.why("an earlier round of the recursion can give NULL", span),
                )
            }
            Op::Values { columns, rows } => self.values_list(columns, rows),
            Op::TableFunction { calls, ordinality } => self.table_function(calls, *ordinality),
            Op::Selection { input, condition } => self.selection(input, condition),
            Op::Projection { input, columns } => {
                let mut rows = self.rel(input);
                self.over(&mut rows, |prover| prover.define(columns));
                Rows { columns: columns.iter().map(|(id, _)| *id).collect(), ..rows }
            }
            Op::Expansion { input, calls } => self.expansion(input, calls),
            Op::Aggregation(aggregation) => self.aggregation(aggregation, span),
            Op::Window { input, calls } => self.window(input, calls),
            Op::Distinct { input, on } => self.distinct(input, on),
            Op::Sort { input, keys } => {
                let mut rows = self.rel(input);
                // A key such as `random()` makes a LIMIT above it pick other rows each time.
                self.over(&mut rows, |prover| {
                    keys.iter().for_each(|key| _ = prover.expr(&key.expr))
                });
                rows
            }
            Op::Limit { input, count, offset, with_ties } => {
                self.limit(input, count.as_ref(), offset.as_ref(), *with_ties)
            }
            Op::Lock { input, .. } => {
                let (start, outer) = (self.mark(), std::mem::replace(&mut self.locking, true));
                let mut rows = self.rel(input);
                self.locking = outer;
                // A row that another transaction has locked or changed can be left out.
                if self.scans.len() > start.scans {
                    rows.thin();
                    self.unstable += 1;
                }
                rows
            }
            Op::Alias { input, whole: (id, row), .. } => {
                let start = self.mark();
                let mut rows = self.rel(input);
                if !rows.dependencies.is_empty()
                    && self.is_stable_since(start)
                    && self.outer_reads(start).is_empty()
                {
                    rows.dependencies.iter_mut().for_each(|dependency| dependency.lasting = true);
                }
                if self.is_read(*id) {
                    let value = self.expr(row);
                    self.bind(*id, value);
                    rows.columns.push(*id);
                }
                rows
            }
            Op::Join(join) => self.join(join, span),
            Op::SetOperation(operation) => self.set_operation(operation),
            Op::Recursion { cte, union } => self.recursion(*cte, union, span),
            Op::Write(write) => self.write(write, span),
            Op::Utility(utility) => self.utility(utility, span),
        }
    }

    fn define(&mut self, columns: &'a [(ColumnId, Expr)]) {
        for (id, expr) in columns {
            let start = self.mark();
            let value = self.expr(expr);
            if self.rules.structure.queries.merges_volatile && !self.is_stable_since(start) {
                self.fickle.push(value);
            }
            self.bind(*id, value);
        }
    }

    fn selection(&mut self, input: &'a Rel, condition: &'a Expr) -> Rows {
        let start = self.mark();
        let mut rows = self.rel(input);
        let equalities = self.values.equalities.len();
        let passes = self.over(&mut rows, |prover| prover.condition(Some(condition)));
        rows.nonempty = self.surely_matches(&rows, start, 0..0, passes, equalities);
        if !rows.covers.is_empty() && !self.follows(&rows.holds, passes) {
            rows.covers.clear();
        }
        rows.holds.push(passes);
        rows
    }

    /// Each row that is left stands for its set, so all that held of the input still holds.
    fn distinct(&mut self, input: &'a Rel, on: &[ColumnId]) -> Rows {
        let mut rows = self.rel(input);
        if rows.columns.iter().any(|id| !on.contains(id)) {
            rows.covers.clear();
        }
        rows.add_key(self.columns(on), "DISTINCT compares only fixed values");
        rows
    }

    fn limit(
        &mut self,
        input: &'a Rel,
        count: Option<&'a Expr>,
        offset: Option<&'a Expr>,
        with_ties: bool,
    ) -> Rows {
        let start = self.mark();
        let mut rows = self.rel(input);
        let nonempty = rows.nonempty;
        rows.thin();
        // Whether a bound is a number, NULL being none, that is at least this much.
        let mut reaches = |prover: &mut Self, bound: Option<&'a Expr>, least: [i128; 3]| {
            let Some(bound) = bound else { return (Lit::FALSE, [Lit::FALSE; 3]) };
            let value = prover.over(&mut rows, |prover| prover.expr(bound));
            let (term, set) = (prover.values[value].term, !prover.values[value].null);
            (set, least.map(|least| prover.values.at_least(term, least)))
        };
        let (mut limited, [natural, some, several]) = reaches(self, count, [0, 1, 2]);
        let (has_offset, [skips, ..]) = reaches(self, offset, [1; 3]);
        let logic = &mut self.values.logic;
        if self.rules.structure.queries.negative_limits {
            limited = logic.and(limited, natural);
        }
        let (lets_through, skips, single) = (
            logic.implies(limited, some),
            logic.and(has_offset, skips),
            logic.and(limited, !several),
        );
        let kept = logic.all(&[nonempty, lets_through, !skips]);
        rows.nonempty = if logic.born(kept) < start.time { kept } else { Lit::FALSE };
        let is_distinct = matches!(*input.op, Op::Distinct { .. });
        if skips == Lit::TRUE
            && (!is_distinct || self.rules.structure.queries.offsets_distinct)
            && self.is_key(&rows, &mut self.knowledge(&rows.holds), &[], start.time).is_some()
        {
            rows.holds.push(Lit::FALSE);
        }
        rows.holds.push(lets_through);
        if single != Lit::FALSE && !with_ties {
            rows.add_key_when(Vec::new(), single, "LIMIT lets at most one row through");
        }
        rows
    }

    fn values_list(&mut self, columns: &[ColumnId], written: &'a [Vec<Expr>]) -> Rows {
        let mut rows = Rows::new(columns.to_vec(), Vec::new(), Lit::TRUE);
        let table: Vec<Vec<ValueId>> =
            self.over(&mut rows, |prover| written.iter().map(|row| prover.exprs(row)).collect());
        if let [only] = &table[..] {
            columns.iter().zip(only).for_each(|(id, value)| self.bind(*id, *value));
            return rows;
        }
        let identity = self.values.identity();
        rows.identity.push(identity);
        let picked = self.pick_one(identity, table.len());
        for (position, id) in columns.iter().enumerate() {
            let cells: Vec<ValueId> = table.iter().map(|row| row[position]).collect();
            let value = match &picked {
                Some(picks) => self.chosen(picks, &cells),
                None => self.one_of(identity, *id, &cells),
            };
            self.bind(*id, value);
            let mut seen = HashSet::new();
            let distinct = |cell: &ValueId| {
                let term = self.values.term(self.values[*cell].term);
                let told_apart = matches!(term.kind, TermKind::Constant(_, rank) if rank.is_some() || term.ty.is_text());
                let rank = self.values.rank(self.values[*cell].term).ok_or(self.values[*cell].term);
                told_apart && self.values[*cell].null == Lit::FALSE && seen.insert(rank)
            };
            if cells.iter().all(distinct) {
                rows.add_key(vec![value], "the values of a VALUES column all differ");
            }
        }
        rows
    }

    /// For a short list of cases, a boolean for each but the last: the first true one is the case.
    fn pick_one(&mut self, identity: ValueId, cases: usize) -> Option<Vec<ValueId>> {
        const MOST_CASES: usize = 32;
        let pick = |_| {
            let truth = self.values.unknown();
            self.values.boolean(truth, Lit::FALSE, &[identity])
        };
        (cases <= MOST_CASES).then(|| (1..cases).map(pick).collect())
    }

    /// The case that the first true one of `picks` stands for, or else the last.
    fn chosen(&mut self, picks: &[ValueId], cases: &[ValueId]) -> ValueId {
        picks.iter().zip(cases).rev().fold(cases[cases.len() - 1], |otherwise, (pick, case)| {
            let picked = self.values.is(*pick, true);
            self.values.choice(picked, *pick, *case, otherwise)
        })
    }

    /// One of many values, without keeping track of which.
    fn one_of(&mut self, identity: ValueId, column: ColumnId, cells: &[ValueId]) -> ValueId {
        let (term, possible) =
            (self.values.opaque_from(self.column_type(column), cells), self.values.any_null(cells));
        if self.is_array(cells[0]) {
            let holes = self.any_holes(cells);
            self.guarantee(term, Aspect::Holes, false, !holes);
        }
        let cause = cells.iter().find_map(|cell| self.values[*cell].cause.clone());
        let null = self.values.perhaps(possible);
        self.values.add(Value { term, null, source: Source::From([identity].into()), cause })
    }

    fn utility(&mut self, utility: &Utility, span: Span) -> Rows {
        for id in &utility.columns {
            let (term, null) = (
                self.values.opaque(self.column_type(*id)),
                self.values.perhaps(Lit::of(utility.nullable)),
            );
            let value = self.values.free(
                term,
                null,
                Cause::leaf(null, self.why("the server does not promise a value", span)),
            );
            self.bind(*id, value);
        }
        let identity = utility.many.then(|| self.values.identity());
        Rows::new(utility.columns.clone(), identity.into_iter().collect(), Lit::TRUE)
    }
}
