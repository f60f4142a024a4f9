//! Aggregates, and the order of rows.

use std::cmp::Ordering;

use super::Scope;
use super::casts::to_text;
use super::functions::built_in;
use crate::catalog::{Function, FunctionKind};
use crate::replay::procedural::conditions::Outcome;
use crate::replay::procedural::evaluator::Evaluator;
use crate::replay::procedural::operands::operands;
use crate::replay::procedural::value::Value;
use crate::syntax::ast::{Call, Expr, ExprKind, OrderItem};

/// Whether `test` holds of a call in `expr`, outside its subqueries.
pub(super) fn has_call(expr: &Expr, test: &impl Fn(&Call) -> bool) -> bool {
    let here = match &*expr.kind {
        ExprKind::Call(call) => test(call),
        ExprKind::Special(special) => special.name.ends_with("agg"),
        _ => false,
    };
    here || operands(expr).0.into_iter().any(|operand| has_call(operand, test))
}

/// Sorts items by their keys, and says whether we know the order. Names sort by their bytes.
pub(super) fn sort<T>(items: &mut [(Vec<Value>, T)], order: &[OrderItem]) -> bool {
    fn rank(value: &Value) -> Option<(Option<i64>, Option<&str>)> {
        match value {
            Value::Text(_) => Some((None, Some(value.text()?))),
            Value::Bool(value) => Some((Some(i64::from(*value)), None)),
            Value::Null => Some((None, None)),
            _ => Some((Some(value.int()?), None)),
        }
    }
    let known = items.iter().all(|(keys, _)| keys.iter().all(|key| rank(key).is_some()));
    if !known || order.iter().any(|item| item.using.is_some()) {
        return items.len() < 2;
    }
    items.sort_by(|(a, _), (b, _)| {
        let each = a.iter().zip(b).zip(order).map(|((a, b), item)| {
            let nulls = (*a == Value::Null).cmp(&(*b == Value::Null));
            let reversed_if =
                |yes: bool, order: Ordering| if yes { order.reverse() } else { order };
            reversed_if(item.nulls_first.unwrap_or(item.descending), nulls)
                .then(reversed_if(item.descending, rank(a).cmp(&rank(b))))
        });
        each.fold(Ordering::Equal, Ordering::then)
    });
    true
}

impl Evaluator<'_, '_> {
    pub(super) fn may_call(&self, call: &Call, test: impl Fn(&Function) -> bool) -> bool {
        let catalog = &*self.session.catalog;
        let found = catalog.find_functions(&call.name).unwrap_or_default();
        found.iter().any(|(id, _)| test(catalog.function(*id)))
    }

    pub(super) fn is_aggregate(&self, call: &Call) -> bool {
        let plain = |kind| matches!(kind, FunctionKind::Plain | FunctionKind::Procedure);
        call.over.is_none() && self.may_call(call, |function| !plain(function.kind))
    }

    pub(super) fn aggregate(&mut self, call: &Call, scope: Scope) -> Outcome<Value> {
        let Some(group) = scope.group else { return Ok(Value::Unknown) };
        let mut inputs = Vec::new();
        for rows in group {
            let scope = Scope { rows, group: None, ..scope };
            let filter =
                call.filter.as_ref().map(|filter| self.value(filter, scope)).transpose()?;
            match filter.map_or(Some(true), |filter| filter.passes()) {
                None => return Ok(Value::Unknown),
                Some(false) => continue,
                Some(true) => {}
            }
            let keys = call.order.iter().map(|item| self.value(&item.expr, scope));
            let (keys, args) = (keys.collect::<Outcome<Vec<_>>>()?, self.arguments(call, scope)?);
            self.spend(if call.distinct { inputs.len() / 16 } else { 0 })?;
            if call.distinct && !args.iter().all(Value::is_known) {
                return Ok(Value::Unknown);
            }
            if !call.distinct || inputs.iter().all(|(_, other)| *other != args) {
                inputs.push((keys, args));
            }
        }
        if !sort(&mut inputs, &call.order) {
            return Ok(Value::Unknown);
        }
        let inputs: Vec<_> = inputs.into_iter().map(|(_, args)| args).collect();
        Ok(Value::or_unknown(self.fold(built_in(call), &inputs)))
    }

    fn fold(&self, name: &str, inputs: &[Vec<Value>]) -> Option<Value> {
        let first = |args: &Vec<Value>| args.first().cloned().unwrap_or(Value::Bool(true));
        if name == "array_agg" && !inputs.is_empty() {
            return Some(Value::Array(inputs.iter().map(first).collect()));
        }
        let present = inputs.iter().filter(|args| first(args) != Value::Null);
        let mut values = present.clone().map(first);
        Some(match name {
            "count" => {
                values.try_fold(0, |count, value| value.is_null().map(|_| count + 1))?.into()
            }
            "array_agg" | "string_agg" | "bool_and" | "every" | "bool_or" | "min" | "max"
            | "sum"
                if values.clone().next().is_none() =>
            {
                Value::Null
            }
            "string_agg" => {
                let mut pieces = present.flat_map(|args| args.iter().rev()).skip(1);
                let text = |piece| to_text(self.session.catalog, piece).unwrap_or_default();
                pieces.by_ref().map(text).collect::<String>().into()
            }
            "bool_and" | "every" => values.reduce(|a, b| a.and(&b))?,
            "bool_or" => values.reduce(|a, b| a.or(&b))?,
            "sum" => Value::Int(values.try_fold(0i64, |sum, value| sum.checked_add(value.int()?))?),
            "min" | "max" => {
                let best = values.next()?;
                values.try_fold(best, |best, value| {
                    let order =
                        if value == best { Ordering::Equal } else { value.compare(&best)? };
                    Some(if order.is_gt() == (name == "max") { value } else { best })
                })?
            }
            _ => return None,
        })
    }
}
