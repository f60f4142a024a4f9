//! Window functions. An aggregate has a value if its frame surely holds the current row.

use crate::algebra::{ColumnId, Expr, ExprKind, NullRule, Rel, WindowCall};
use crate::catalog::FunctionKind;
use crate::clauses::{Bound, Exclusion, Frame, FrameUnit};
use crate::dialect::{Growth, RowsRule};
use crate::ids::TypeId;
use crate::infer::logic::{Lit, Time};
use crate::infer::prover::Prover;
use crate::infer::rows::{Dependency, Rows};
use crate::infer::values::ValueId;

fn holds_current_row(frame: &Frame<Expr>) -> bool {
    let text = |offset: &Expr| match &offset.without_casts().kind {
        ExprKind::Literal(text) => Some(text.clone()),
        _ => None,
    };
    let is_zero = |offset: &Expr| text(offset).as_deref() == Some("0");
    // An interval such as '1 month -29 days' counts as positive, but can step the wrong way.
    let steps_away = |offset: &Expr| {
        frame.unit != FrameUnit::Range
            || offset.ty != TypeId::INTERVAL
            || text(offset)
                .is_some_and(|text| !text.contains('-') && !text.to_lowercase().contains("ago"))
    };
    let starts = match &frame.start {
        Bound::Preceding(offset) => steps_away(offset),
        Bound::Following(offset) => is_zero(offset),
        _ => true,
    };
    let ends = match &frame.end {
        Bound::Preceding(offset) => is_zero(offset),
        Bound::Following(offset) => steps_away(offset),
        _ => true,
    };
    starts && ends && matches!(frame.exclusion, Exclusion::Nothing | Exclusion::Ties)
}

/// Whether every row of a partition has the whole of it as its frame.
fn spans_partition(WindowCall { order, frame, .. }: &WindowCall) -> bool {
    let all_peers = order.is_empty() && frame.unit == FrameUnit::Range;
    frame.exclusion == Exclusion::Nothing
        && (all_peers
            || matches!(
                (&frame.start, &frame.end),
                (Bound::UnboundedPreceding, Bound::UnboundedFollowing)
            ))
}

impl<'a> Prover<'a> {
    pub(super) fn window(&mut self, input: &'a Rel, calls: &'a [(ColumnId, WindowCall)]) -> Rows {
        let start = self.mark();
        let mut rows = self.rel(input);
        // The results depend on the other rows, so the row's own identity does not fix them alone.
        let position = self.values.identity();
        rows.dependencies.push(Dependency::new(rows.identity.clone(), vec![position]));
        for (id, window) in calls {
            let value = self.window_call(*id, window, position, &mut rows, start.time);
            self.bind(*id, value);
            rows.columns.push(*id);
        }
        rows
    }

    fn window_call(
        &mut self,
        id: ColumnId,
        window: &'a WindowCall,
        position: ValueId,
        rows: &mut Rows,
        since: Time,
    ) -> ValueId {
        let call = &window.call;
        let (intake, mut key) = self.over(rows, |prover| {
            let offsets = [&window.frame.start, &window.frame.end].into_iter().filter_map(
                |bound| match bound {
                    Bound::Preceding(offset) | Bound::Following(offset) => Some(offset),
                    _ => None,
                },
            );
            window
                .order
                .iter()
                .map(|key| &key.expr)
                .chain(offsets)
                .for_each(|expr| _ = prover.expr(expr));
            (prover.intake(call), prover.exprs(&window.partition))
        });
        let term = self.aggregate_term(call, self.column_type(id), &intake, &rows.holds, since);
        let in_frame = Lit::of(holds_current_row(&window.frame));
        let always_set = |prover: &mut Self, arg: ValueId| {
            prover.for_all(&rows.holds, !prover.values[arg].null, since)
        };
        let function = self.catalog.function(call.function);
        let rule = self.rules.semantics.window_nulls(self.catalog, function, &call.args);
        let (set, why) = match (rule, &intake.args[..]) {
            (NullRule::Never | NullRule::Count, _) => (Lit::TRUE, ""),
            // `ntile` reads its argument on the partition's first row.
            (NullRule::Total, [arg]) => (always_set(self, *arg), "the argument can be NULL"),
            (NullRule::SkipsNulls | NullRule::SkipsNullFirst | NullRule::KeepsNulls, _) => (
                self.values.logic.and(in_frame, intake.takes),
                "the frame may hold no value for this aggregate",
            ),
            (NullRule::FrameValue, [arg]) => {
                let set = always_set(self, *arg);
                (
                    self.values.logic.and(in_frame, set),
                    "the frame may be empty, or its row's value NULL",
                )
            }
            (NullRule::Neighbour, [arg, offset, default]) => {
                let (set, own_null) =
                    (always_set(self, *arg), self.values.any_null(&[*offset, *default]));
                (
                    self.values.logic.and(set, !own_null),
                    "the other row's value, the offset or the default can be NULL",
                )
            }
            (NullRule::Neighbour, _) => {
                (Lit::FALSE, "there may be no such row, and there is no default")
            }
            _ => (Lit::FALSE, "this window function can give NULL"),
        };
        let null = self.values.perhaps(!set);
        let value = self.of_row(position, term, null, self.why(why, call.span));
        let (unmet, why) = self.unmet(call, &intake, &rows.holds, since);
        let value = self.null_also(value, unmet, self.why(why, call.span));
        let traits = self.rules.semantics.call_traits(function);
        let facts = self.describe_aggregate(term, traits.growth, &intake.args, &rows.holds, since);
        // A frame that slides takes values out of its sum again, and a fraction's is then inexact.
        if traits.growth != Growth::Total || self.values.term(term).ty.is_integer() {
            rows.holds.extend(facts);
        }
        if rule == NullRule::Count && traits.growth == Growth::Natural {
            let (counted, some) =
                (self.values.logic.and(in_frame, intake.takes), self.values.at_least(term, 1));
            rows.holds.push(self.values.logic.implies(counted, some));
        }
        if function.kind == FunctionKind::Aggregate && spans_partition(window) {
            rows.dependencies.push(Dependency::new(key.clone(), vec![value]));
        }
        if traits.rows == RowsRule::Numbering {
            self.values.bound_below(term, 1);
            key.push(value);
            rows.add_key(key, "a row number and its partition are fixed");
        }
        value
    }
}
