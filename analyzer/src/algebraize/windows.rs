//! OVER clauses and the named windows that they build on.

use super::binder::Binder;
use super::calls::{same_call, same_keys};
use super::scope::{Clause, Level};
use crate::algebra::{AggregateCall, ColumnId, Expr, SortKey, WindowCall, same_exprs};
use crate::catalog::CastContext;
use crate::clauses::{Bound, Frame, FrameUnit};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::Need;
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast::{self, Name, Over, WindowSpec};

fn windowing(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::Windowing, span, message)
}

fn same_bound(left: &Bound<Expr>, right: &Bound<Expr>) -> bool {
    match (left, right) {
        (Bound::Preceding(a), Bound::Preceding(b)) | (Bound::Following(a), Bound::Following(b)) => {
            a.same(b)
        }
        _ => std::mem::discriminant(left) == std::mem::discriminant(right),
    }
}

fn same_window(left: &WindowCall, right: &WindowCall) -> bool {
    same_call(&left.call, &right.call)
        && same_exprs(&left.partition, &right.partition)
        && same_keys(&left.order, &right.order)
        && (left.frame.unit, left.frame.exclusion) == (right.frame.unit, right.frame.exclusion)
        && same_bound(&left.frame.start, &right.frame.start)
        && same_bound(&left.frame.end, &right.frame.end)
}

impl Binder<'_> {
    pub(super) fn define_windows(&mut self, windows: &[(Name, WindowSpec)]) -> Result<()> {
        for (name, spec) in windows {
            if self.level().window_names.iter().any(|(other, _)| other.text == name.text) {
                return Err(windowing(
                    name.span,
                    format!("window \"{}\" is already defined", name.text),
                ));
            }
            let spec = self.inherited(spec)?;
            self.level().window_names.push((name.clone(), spec));
        }
        Ok(())
    }

    /// The server reads windows after all other clauses, so those are the first to type a parameter.
    /// It starts with the named ones, and checks them even if no call uses them.
    pub(super) fn finish_windows(&mut self) -> Result<()> {
        let named = std::mem::take(&mut self.level().window_names);
        self.each(&named, |binder, (_, spec)| binder.window(spec))?;
        for (at, spec) in std::mem::take(&mut self.level().late_windows) {
            let parts = self.window(&spec)?;
            let (_, window) = &mut self.level().windows[at];
            (window.partition, window.order, window.frame) = parts;
        }
        Ok(())
    }

    fn named_window(&mut self, name: &Name) -> Result<WindowSpec> {
        let windows = &self.level().window_names;
        let found = windows.iter().find(|(other, _)| other.text == name.text);
        found.map(|(_, spec)| spec.clone()).ok_or_else(|| {
            Diagnostic::error(
                Code::UnknownObject,
                name.span,
                format!("window \"{}\" does not exist", name.text),
            )
            .suggest(&name.text, windows.iter().map(|(name, _)| name.text.as_str()))
        })
    }

    fn inherited(&mut self, spec: &WindowSpec) -> Result<WindowSpec> {
        let Some(name) = &spec.base else { return Ok(spec.clone()) };
        let base = self.named_window(name)?;
        let overridden = match () {
            () if !spec.partition.is_empty() => "PARTITION BY",
            () if !spec.order.is_empty() && !base.order.is_empty() => "ORDER BY",
            () if base.frame.is_some() => "frame",
            () => {
                let order = if spec.order.is_empty() { base.order } else { spec.order.clone() };
                return Ok(WindowSpec {
                    order,
                    frame: spec.frame.clone(),
                    has_parameter: base.has_parameter || spec.has_parameter,
                    fingerprint: spec.fingerprint.clone(),
                    span: spec.span,
                    ..base
                });
            }
        };
        Err(windowing(
            spec.span,
            format!("cannot override the {overridden} of window \"{}\"", name.text),
        ))
    }

    pub(super) fn window_call(
        &mut self,
        call: AggregateCall,
        over: &Over,
        name: &str,
        ty: TypeId,
    ) -> Result<ColumnId> {
        let clause = self.level().clause;
        if clause != Clause::Select {
            return Err(windowing(
                call.span,
                format!("a window function is not allowed in {}", clause.name()),
            ));
        }
        if let Some(inner) = call.exprs().find_map(|arg| self.window_within(arg)) {
            return Err(windowing(inner, "window function calls cannot be nested"));
        }
        if let Some(filter) = &call.filter {
            self.check_window_filter(filter)?;
        }
        let spec = match over {
            Over::Named(name) => self.named_window(name)?,
            Over::Spec(spec) => self.inherited(spec)?,
        };
        let waits = spec.has_parameter && self.typing.untyped().is_none();
        let (partition, order, frame) =
            if waits { Default::default() } else { self.window(&spec)? };
        let window = WindowCall { call, partition, order, frame };
        let Level { windows, late_windows, .. } = self.level();
        let is_same = |at: &usize| {
            let late = late_windows.iter().find(|(other, _)| other == at);
            same_window(&windows[*at].1, &window)
                && late.map(|(_, late)| &late.fingerprint) == waits.then_some(&spec.fingerprint)
        };
        if let Some(at) = (0..windows.len()).find(is_same) {
            return Ok(windows[at].0);
        }
        late_windows.extend(waits.then_some((windows.len(), spec)));
        let id = self.new_column(name, ty);
        self.level().windows.push((id, window));
        Ok(id)
    }

    /// The arguments of a window call can be aggregates, but not so its FILTER.
    fn check_window_filter(&mut self, filter: &Expr) -> Result<()> {
        let (Level { aggregates, groupings, .. }, mut found) = (self.level(), None);
        filter.each_column(&mut |id, span| {
            let mut results =
                aggregates.iter().map(|(id, _)| id).chain(groupings.iter().map(|(id, _)| id));
            found = found.or(results.any(|result| *result == id).then_some(span));
        });
        match found.filter(|_| !self.structure().queries.aggregates_in_filter) {
            Some(span) => Err(Diagnostic::error(
                Code::Grouping,
                span,
                "an aggregate is not allowed in FILTER",
            )),
            None => Ok(()),
        }
    }

    /// Where `expr` uses the result of one of this query's window calls.
    pub(super) fn window_within(&self, expr: &Expr) -> Option<Span> {
        let windows = &self.levels.last()?.windows;
        expr.find(&|part| windows.iter().any(|(id, _)| part.column() == Some(*id)))
            .map(|part| part.span)
    }

    fn window(&mut self, spec: &WindowSpec) -> Result<(Vec<Expr>, Vec<SortKey>, Frame<Expr>)> {
        let (partition, order) = self.in_clause(Clause::WindowKey, |binder| {
            let order = binder.each(&spec.order, |b, item| {
                b.expr(&item.expr).and_then(|key| b.sort_key(key, item))
            });
            let partition = binder.each(&spec.partition, |b, key| {
                let key = b.expr(key).and_then(|key| b.settle(key))?;
                b.require(key.ty, Need::Equality, key.span).map(|()| key)
            });
            (partition, order)
        });
        let (partition, order) = (partition?, order?);
        let Some(written) = &spec.frame else { return Ok((partition, order, Frame::default())) };
        let free = self.structure().queries.free_ordering;
        if written.unit == FrameUnit::Groups && order.is_empty() && !free {
            return Err(windowing(spec.span, "a GROUPS frame needs an ORDER BY clause"));
        }
        let mut bound = |bound: &Bound<ast::Expr>| -> Result<Bound<Expr>> {
            Ok(match bound {
                Bound::UnboundedPreceding => Bound::UnboundedPreceding,
                Bound::Preceding(offset) => {
                    Bound::Preceding(self.frame_offset(offset, written.unit, &order)?)
                }
                Bound::CurrentRow => Bound::CurrentRow,
                Bound::Following(offset) => {
                    Bound::Following(self.frame_offset(offset, written.unit, &order)?)
                }
                Bound::UnboundedFollowing => Bound::UnboundedFollowing,
            })
        };
        let (start, end) = (bound(&written.start)?, bound(&written.end)?);
        Ok((
            partition,
            order,
            Frame { unit: written.unit, start, end, exclusion: written.exclusion },
        ))
    }

    fn frame_offset(
        &mut self,
        offset: &ast::Expr,
        unit: FrameUnit,
        order: &[SortKey],
    ) -> Result<Expr> {
        const PLACE: &str = "a frame offset";
        let offset = self.row_independent(offset, PLACE)?;
        if unit != FrameUnit::Range {
            return self.demand(offset, TypeId::INT8, PLACE);
        }
        let [key] = order else {
            return Err(windowing(
                offset.span,
                "a RANGE frame with an offset needs exactly one ORDER BY key",
            ));
        };
        let key = self.catalog.base_type(key.expr.ty);
        let [over, by] = [key, offset.ty].map(|ty| self.catalog.type_name(ty));
        let message = format!("a RANGE frame over {over} cannot have an offset of type {by}");
        let refusal = Diagnostic::error(Code::NotAllowed, offset.span, message);
        let Some(ty) = self.typing.range_offset(key, offset.ty) else { return Err(refusal) };
        self.convert(offset, ty, CastContext::Implicit, &|_, _, _| refusal.clone())
    }
}
