//! Views and WITH queries, recursive ones too.
//!
//! Each use is read anew, so that its row is independent of any other use's and loses no fact. Uses
//! can multiply without bound, so past a budget a [`Summary`] stands in for the rest.

use crate::algebra::{ColumnId, Plan, Rel, SetOperation, Summary};
use crate::ids::{RelationId, TypeId};
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::rows::Rows;
use crate::infer::values::{Aspect, ValueId, Why};
use crate::span::Span;

/// How many operators are read before summaries are used.
const BUDGET: usize = 600;
/// How many views may lie within each other before the inner ones prove nothing.
const DEEPEST_VIEW: usize = 64;

impl<'a> Prover<'a> {
    pub(super) fn view(
        &mut self,
        id: RelationId,
        plan: &'a Plan,
        span: Span,
    ) -> (Rows, Vec<ValueId>) {
        let outputs: Vec<ColumnId> = plan.outputs.iter().map(|output| output.column).collect();
        let types: Vec<TypeId> = plan.outputs.iter().map(|output| output.ty).collect();
        let why = self.why("nothing in this view rules NULL out", span);
        if self.open_views.contains(&id) || self.open_views.len() > DEEPEST_VIEW {
            self.unstable += 1;
            return self.summary_rows(&Summary::default(), &types, why);
        }
        self.open_views.push(id);
        let read = if self.effort < BUDGET {
            self.in_frame(Some(plan), span, |prover| {
                (prover.rel(&plan.root), prover.columns(&outputs))
            })
        } else {
            let summary = match self.view_summaries.get(&id) {
                Some(summary) => summary.clone(),
                None => {
                    self.in_frame(Some(plan), span, |prover| prover.summarize(&plan.root, &outputs))
                }
            };
            self.unstable += 1;
            let read = self.summary_rows(&summary, &types, why);
            self.view_summaries.insert(id, summary);
            read
        };
        self.open_views.pop();
        read
    }

    pub(super) fn cte_scan(&mut self, index: usize, columns: &[ColumnId], span: Span) -> Rows {
        let cte = &self.frame.plan.expect("only a plan has WITH queries").ctes[index];
        let (start, locking) = (self.mark(), std::mem::take(&mut self.locking));
        let rows = if self.effort < BUDGET {
            let rows = self.rel(&cte.body);
            let values = self.columns(&cte.columns);
            columns.iter().zip(values).for_each(|(id, value)| self.bind(*id, value));
            Rows { columns: columns.to_vec(), ..rows }
        } else {
            let summary = self
                .frame
                .summaries
                .get(&index)
                .cloned()
                .unwrap_or_else(|| self.summarize(&cte.body, &cte.columns));
            self.unstable += 1;
            let rows = self.summarized(
                &summary,
                columns,
                self.why("nothing in this WITH query rules NULL out", span),
            );
            self.frame.summaries.insert(index, summary);
            rows
        };
        self.locking = locking;
        // Unless it merges them, the server computes a WITH query once if running it again could
        // change it.
        let merges = self.rules.structure.queries.merges_volatile;
        if !merges && cte.outer.is_empty() && self.frame.working.is_empty() {
            self.forget_instability(start);
        }
        rows
    }

    pub(in crate::infer) fn summarize(&mut self, rel: &'a Rel, columns: &[ColumnId]) -> Summary {
        /// Looking for keys costs a search for each column.
        const WIDEST_SEARCH: usize = 32;
        let start = self.mark();
        let rows = self.rel(rel);
        let values = self.columns(columns);
        let nulls = self.never_null(&rows, &values);
        let mut known = self.knowledge(&rows.holds);
        let mut is_key = |key: &[usize]| {
            let given: Vec<ValueId> = key.iter().map(|at| values[*at]).collect();
            self.is_key(&rows, &mut known, &given, start.time).is_some()
        };
        let mut key: Vec<usize> = (0..values.len()).collect();
        let mut keys = Vec::new();
        if is_key(&[]) {
            keys.push(Vec::new());
        } else if key.len() <= WIDEST_SEARCH && is_key(&key) {
            for position in (0..key.len()).rev() {
                let smaller: Vec<usize> =
                    key.iter().copied().filter(|at| *at != position).collect();
                key = if is_key(&smaller) { smaller } else { key };
            }
            keys.push(key);
        }
        Summary { keys, nonempty: rows.nonempty == Lit::TRUE, ..nulls }
    }

    fn never_null(&mut self, rows: &Rows, values: &[ValueId]) -> Summary {
        let holes =
            |id: &ValueId| if self.is_array(*id) { self.any_holes(&[*id]) } else { Lit::TRUE };
        let holes: Vec<Lit> = values.iter().map(holes).collect();
        let mut known = self.knowledge(&rows.holds);
        let not_null = values.iter().map(|id| known.entails(!self.values[*id].null)).collect();
        let no_holes = holes.into_iter().map(|holes| known.entails(!holes)).collect();
        Summary { not_null, no_holes, ..Summary::default() }
    }

    fn summary_rows(
        &mut self,
        summary: &Summary,
        types: &[TypeId],
        why: Why,
    ) -> (Rows, Vec<ValueId>) {
        let identity = self.values.identity();
        let column = |(position, ty): (usize, &TypeId)| {
            let null = self.values.perhaps(Lit::of(summary.not_null.get(position) != Some(&true)));
            let term = self.values.untraced(*ty);
            if summary.no_holes.get(position) == Some(&true) {
                self.values.define(term, Aspect::Holes, Lit::FALSE);
            }
            self.of_row(identity, term, null, why)
        };
        let values: Vec<ValueId> = types.iter().enumerate().map(column).collect();
        let mut rows = Rows::new(Vec::new(), vec![identity], Lit::of(summary.nonempty));
        for key in &summary.keys {
            rows.add_key(
                key.iter().map(|at| values[*at]).collect(),
                "a key of an inner query is fixed",
            );
        }
        (rows, values)
    }

    /// Rows of which nothing is known but the summary.
    pub(super) fn summarized(&mut self, summary: &Summary, columns: &[ColumnId], why: Why) -> Rows {
        let types: Vec<TypeId> = columns.iter().map(|id| self.column_type(*id)).collect();
        let (rows, values) = self.summary_rows(summary, &types, why);
        columns.iter().zip(values).for_each(|(id, value)| self.bind(*id, value));
        Rows { columns: columns.to_vec(), ..rows }
    }

    /// Assumes that what the seed never leaves NULL stays so, and gives that up column by column
    /// until a round keeps what is left.
    pub(super) fn recursion(&mut self, cte: usize, union: &'a SetOperation, span: Span) -> Rows {
        const MOST_NESTED: usize = 3;
        let (seed, first) = self.arm(&union.left);
        let mut assumed = self.never_null(&seed, &first);
        if self.frame.working.len() >= MOST_NESTED {
            assumed = Summary::default();
        }
        loop {
            self.frame.working.insert(cte, assumed.clone());
            self.frame.summaries.clear();
            let (step, next) = self.arm(&union.right);
            let before = assumed.clone();
            assumed.weaken(&self.never_null(&step, &next));
            if assumed == before {
                break;
            }
        }
        self.frame.working.remove(&cte);
        if !union.all {
            assumed.keys.push((0..union.columns.len()).collect());
        }
        let rows = self.summarized(
            &assumed,
            &union.columns,
            self.why("the recursive query can give NULL here", span),
        );
        // Any row of the result goes back to a row of the seed.
        Rows { holds: seed.holds, nonempty: seed.nonempty, ..rows }
    }
}
