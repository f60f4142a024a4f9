//! Aggregation and windows.

use std::sync::Arc;

use rowproof_analyzer::algebra::{self, Aggregation, ColumnId, Expr, Rel, same_exprs};
use rowproof_analyzer::catalog::{Function, FunctionKind};
use rowproof_analyzer::clauses::{Bound, Frame, FrameUnit};
use rowproof_analyzer::ids::TypeId;
use rowproof_values::registry::{self, Call};
use rowproof_values::{Kind as TypeKind, OrderedSet, Type, Value};

use super::{Lowerer, fold, physical};
use crate::error::{Error, Result};
use crate::plan::tree::{
    AggregateCall, Col, Group, Node, Op, Scalar, SortKey, Window, WindowCall, builtin,
};
use crate::vm::Callee;
use crate::vm::operators::{Aggregate, Method, Offset, Ranking, WindowFunction};

fn ranking(name: &str) -> Option<Ranking> {
    Some(match name {
        "rank" => Ranking::Rank,
        "dense_rank" => Ranking::DenseRank,
        "percent_rank" => Ranking::PercentRank,
        "cume_dist" => Ranking::CumeDist,
        _ => return None,
    })
}

fn window_function(name: &str) -> Result<WindowFunction> {
    Ok(match name {
        "row_number" => WindowFunction::RowNumber,
        "ntile" => WindowFunction::Ntile,
        "lag" => WindowFunction::Lag,
        "lead" => WindowFunction::Lead,
        "first_value" => WindowFunction::FirstValue,
        "last_value" => WindowFunction::LastValue,
        "nth_value" => WindowFunction::NthValue,
        _ => WindowFunction::Ranking(
            ranking(name).ok_or_else(|| Error::unsupported(format_args!("function {name}")))?,
        ),
    })
}

fn same_window(a: &algebra::WindowCall, b: &algebra::WindowCall) -> bool {
    let same = |(a, b): (&algebra::SortKey, &algebra::SortKey)| {
        a.expr.same(&b.expr) && (a.descending, a.nulls_first) == (b.descending, b.nulls_first)
    };
    same_exprs(&a.partition, &b.partition)
        && a.order.len() == b.order.len()
        && a.order.iter().zip(&b.order).all(same)
}

impl Lowerer<'_> {
    pub(super) fn aggregation(&mut self, aggregation: &Aggregation) -> Result<Node> {
        let Aggregation { input, keys, sets, carried, calls, groupings } = aggregation;
        let input = self.rel(input)?;
        let key_values: Vec<Scalar> =
            keys.iter().map(|(_, key)| self.expr(key)).collect::<Result<_>>()?;
        let carried_values: Vec<Scalar> =
            carried.iter().map(|id| self.column(*id)).collect::<Result<_>>()?;
        let mut lowered = Vec::new();
        for (id, call) in calls {
            lowered.push((self.aggregate_call(call, *id)?, *id));
        }
        // From here on, the id of a grouped column means the group's value.
        let group = Group {
            input,
            keys: keys.iter().map(|(id, _)| self.define(*id)).zip(key_values).collect(),
            sets: sets.clone(),
            constant: self.define_all(carried).into_iter().zip(carried_values).collect(),
            calls: lowered.into_iter().map(|(call, id)| (self.define(id), call)).collect(),
            groupings: groupings
                .iter()
                .map(|(id, args)| (self.define(*id), args.clone()))
                .collect(),
        };
        Ok(Op::Group(group).into())
    }

    fn aggregate_call(
        &mut self,
        call: &algebra::AggregateCall,
        id: ColumnId,
    ) -> Result<AggregateCall> {
        let function = self.schema.catalog.function(call.function);
        let (mut args, mut order) = (self.exprs(&call.args)?, self.sort_keys(&call.order)?);
        let types = args.iter().map(|arg| arg.ty.clone()).collect();
        let mut site = Call::new(types, self.ty(self.plan()?.columns[id.0].ty)?);
        let method = self.method(function, &site)?;
        if function.kind != FunctionKind::Aggregate {
            site.order = order.drain(..).map(|key| key.order).collect();
        }
        let direct = if matches!(method, Method::Hypothetical(_)) { 0 } else { call.direct };
        Ok(AggregateCall {
            function: Arc::new(Aggregate { name: function.name.clone(), method, call: site }),
            direct: args.drain(..direct).collect(),
            args,
            distinct: call.distinct || matches!(method, Method::Hypothetical(Ranking::DenseRank)),
            order,
            filter: call.filter.as_ref().map(|filter| self.expr(filter)).transpose()?,
        })
    }

    fn method(&self, function: &Function, site: &Call) -> Result<Method> {
        Ok(match (function.name.as_str(), site.args.first().map(Type::kind)) {
            (name, _) if !self.is_built_in(function) => {
                return Err(Error::unsupported(format_args!("the user-defined aggregate {name}")));
            }
            ("count", _) => Method::Count,
            (name @ ("min" | "max"), _) if site.result.oid() == TypeId::TID.0 => {
                Method::Library(registry::aggregate(name, &["bytea"])?)
            }
            _ if site.args.iter().any(|arg| arg.oid() == TypeId::TID.0) => {
                return Err(physical::misused_row_id());
            }
            ("sum", Some(TypeKind::Int2 | TypeKind::Int4)) => Method::Sum,
            (name, _) => match (ranking(name), OrderedSet::named(name)) {
                (Some(ranking), _) => Method::Hypothetical(ranking),
                (_, Some(kind)) => Method::Ordered(kind),
                _ => Method::Library(registry::aggregate(name, &self.declared(function))?),
            },
        })
    }

    /// Calls over the same partitions and order share a sort.
    pub(super) fn windows(
        &mut self,
        input: &Rel,
        calls: &[(ColumnId, algebra::WindowCall)],
    ) -> Result<Node> {
        let mut node = self.rel(input)?;
        let mut waiting: Vec<_> = calls.iter().collect();
        while let Some((_, first)) = waiting.first().copied() {
            let mut computed = Vec::new();
            let mut partition = self.exprs(&first.partition)?;
            let mut order = self.sort_keys(&first.order)?;
            for key in partition.iter_mut().chain(order.iter_mut().map(|key| &mut key.value)) {
                if key.column().is_none() {
                    let column = self.fresh("window key");
                    computed
                        .push((column, std::mem::replace(key, Scalar::of(column, key.ty.clone()))));
                }
            }
            let mut lowered: Vec<(Col, WindowCall)> = Vec::new();
            for (id, call) in waiting.extract_if(.., |(_, other)| same_window(first, other)) {
                let call = self.window_call(call, *id)?;
                lowered.push((self.define(*id), call));
            }
            let keys =
                partition.iter().cloned().map(SortKey::ascending).chain(order.iter().cloned());
            let input = node.computing(computed).sorted(keys.collect());
            node =
                Op::Window(Window { input, partition, order, calls: lowered, carried: Vec::new() })
                    .into();
            // Each is a level of the tree.
            self.room = self.room.saturating_sub(1);
        }
        self.deeper(|_| Ok(node))
    }

    fn window_call(&mut self, window: &algebra::WindowCall, id: ColumnId) -> Result<WindowCall> {
        let function = self.schema.catalog.function(window.call.function);
        let (function, args, filter) = match function.kind {
            FunctionKind::Window => {
                (window_function(&function.name)?, self.exprs(&window.call.args)?, None)
            }
            _ => {
                let call = self.aggregate_call(&window.call, id)?;
                (WindowFunction::Aggregate(call.function), call.args, call.filter)
            }
        };
        let Frame { unit, exclusion, ref start, ref end } = window.frame;
        let [start, end] = [start, end].map(|bound| {
            Ok::<_, Error>(match bound {
                Bound::UnboundedPreceding => Bound::UnboundedPreceding,
                Bound::Preceding(distance) => Bound::Preceding(self.offset(window, distance)?),
                Bound::CurrentRow => Bound::CurrentRow,
                Bound::Following(distance) => Bound::Following(self.offset(window, distance)?),
                Bound::UnboundedFollowing => Bound::UnboundedFollowing,
            })
        });
        Ok(WindowCall {
            function,
            args,
            filter,
            frame: Frame { unit, start: start?, end: end?, exclusion },
        })
    }

    fn offset(&mut self, window: &algebra::WindowCall, distance: &Expr) -> Result<Offset<Scalar>> {
        let (catalog, ranged) = (&self.schema.catalog, window.frame.unit == FrameUnit::Range);
        let mut in_range = None;
        if let (true, [key]) = (ranged, &window.order[..]) {
            let types = [key.expr.ty, key.expr.ty, distance.ty].map(|ty| catalog.base_type(ty));
            let mut declared: Vec<&str> =
                types.iter().map(|ty| catalog.type_def(*ty).name.as_str()).collect();
            declared.extend(["bool", "bool"]);
            let (mut args, flag) = (
                types.iter().map(|ty| self.ty(*ty)).collect::<Result<Vec<_>>>()?,
                builtin(TypeKind::Bool),
            );
            args.extend([flag.clone(), flag.clone()]);
            in_range =
                Some((registry::scalar("in_range", &declared)?, Arc::new(Call::new(args, flag))));
        }
        let check = Callee::new("offset", move |args, _| match &args[0] {
            Value::Null => Err(Error::new("22004", "a frame's offset must not be null")),
            Value::Int(..0) if !ranged => {
                Err(Error::new("22013", "a frame's offset must not be negative"))
            }
            distance => Ok(distance.clone()),
        });
        let distance = self.expr(distance)?;
        let ty = distance.ty.clone();
        Ok(Offset { distance: fold::call(check.taking_nulls(), vec![distance], ty), in_range })
    }
}
