//! Evaluates the expressions in which a migration asks about the schema. `None` is unknown.

use std::cmp::Ordering;

use super::information::Row;
use crate::replay::by_name::Replay;
use crate::syntax::ast::{Argument, Body, Call, Expr, ExprKind, Query, Source, Test};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Null,
    Integer(i64),
    Text(String),
    /// The name of the connection's database, which the migrations do not say.
    OwnDatabase,
    /// One of these strings, by a condition that is unknown.
    OneOf(Vec<String>),
}

/// The functions that we evaluate, of which only the first is an aggregate.
const KNOWN: &[&str] =
    &["count", "@", "@@", "concat", "database", "if", "lcase", "lower", "schema", "ucase", "upper"];

impl Value {
    pub(super) fn text(&self) -> Option<String> {
        match self {
            Value::Integer(number) => Some(number.to_string()),
            Value::Text(text) => Some(text.clone()),
            Value::Null | Value::OwnDatabase | Value::OneOf(_) => None,
        }
    }

    /// Every string that it may be.
    pub(super) fn texts(self) -> Option<Vec<String>> {
        match self {
            Value::OneOf(texts) => Some(texts),
            other => Some(vec![other.text()?]),
        }
    }

    /// Whether a condition with this value passes.
    pub(super) fn truth(&self) -> Option<bool> {
        match self {
            Value::Null => Some(false),
            Value::Integer(number) => Some(*number != 0),
            _ => None,
        }
    }

    fn of(truth: bool) -> Self {
        Value::Integer(truth.into())
    }
}

fn negated_if(negated: bool, value: Value) -> Option<Value> {
    if value == Value::Null || !negated { Some(value) } else { Some(Value::of(!value.truth()?)) }
}

fn compare(operator: &str, left: &Value, right: &Value) -> Option<Value> {
    let order = match (left, right) {
        (Value::Null, _) | (_, Value::Null) => return Some(Value::Null),
        (Value::Integer(a), Value::Integer(b)) => a.cmp(b),
        (Value::OneOf(_), _) => return None,
        _ if left == right => Ordering::Equal,
        // Some names are compared in any case and some are not, and order depends on a collation.
        (Value::Text(a), Value::Text(b))
            if matches!(operator, "=" | "<>") && a.is_ascii() && b.is_ascii() =>
        {
            Some(Ordering::Less).filter(|_| !a.trim_end().eq_ignore_ascii_case(b.trim_end()))?
        }
        _ => return None,
    };
    Some(Value::of(match operator {
        "=" => order.is_eq(),
        "<>" => order.is_ne(),
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        _ => return None,
    }))
}

/// AND if `decisive` is false, and OR if it is true.
fn connect(values: impl Iterator<Item = Option<Value>>, decisive: bool) -> Option<Value> {
    let values: Vec<_> = values.collect();
    let decides = |value: &Value| *value != Value::Null && value.truth() == Some(decisive);
    if values.iter().flatten().any(decides) {
        return Some(Value::of(decisive));
    }
    values.iter().try_for_each(|value| value.as_ref()?.truth().map(drop))?;
    Some(if values.contains(&Some(Value::Null)) { Value::Null } else { Value::of(!decisive) })
}

/// What the names in an expression can stand for, beside variables.
#[derive(Clone, Copy, Default)]
struct Scope<'a> {
    row: Option<&'a Row>,
    /// How many rows `count(*)` counts.
    count: Option<usize>,
}

impl Replay<'_> {
    pub(super) fn evaluate(&self, expr: &Expr) -> Option<Value> {
        self.value(expr, Scope::default())
    }

    fn value(&self, expr: &Expr, scope: Scope) -> Option<Value> {
        let value = |expr: &Expr| self.value(expr, scope);
        match &*expr.kind {
            ExprKind::Null => Some(Value::Null),
            ExprKind::Bool(truth) => Some(Value::of(*truth)),
            ExprKind::Number(digits) => digits.parse().ok().map(Value::Integer),
            ExprKind::String(text) => Some(Value::Text(text.clone())),
            ExprKind::Collate(inner, _) => value(inner),
            ExprKind::Column(names) => {
                let name = names.last()?.text.to_lowercase();
                match self.programs.locals.get(&name).filter(|_| names.len() == 1) {
                    Some(local) => local.clone(),
                    None => scope.row?.iter().find(|(column, _)| *column == name)?.1.clone(),
                }
            }
            ExprKind::Operator { name, left: Some(left), right } => {
                compare(&name.name.text, &value(left)?, &value(right)?)
            }
            ExprKind::And(all) => connect(all.iter().map(value), false),
            ExprKind::Or(all) => connect(all.iter().map(value), true),
            ExprKind::Not(inner) => negated_if(true, value(inner)?),
            ExprKind::Is { subject, test: Test::Null, negated } => {
                Some(Value::of((value(subject)? == Value::Null) != *negated))
            }
            ExprKind::In { subject, list, negated } => {
                let subject = value(subject)?;
                negated_if(
                    *negated,
                    connect(list.iter().map(|item| compare("=", &subject, &value(item)?)), true)?,
                )
            }
            ExprKind::Coalesce(all) => all
                .iter()
                .map(value)
                .find(|found| *found != Some(Value::Null))
                .unwrap_or(Some(Value::Null)),
            ExprKind::Case { subject, arms, otherwise } => {
                for (condition, result) in arms {
                    let test = match subject {
                        Some(subject) => compare("=", &value(subject)?, &value(condition)?)?,
                        None => value(condition)?,
                    };
                    if test.truth()? {
                        return value(result);
                    }
                }
                otherwise.as_ref().map_or(Some(Value::Null), value)
            }
            ExprKind::Exists(query) => Some(Value::of(!self.rows_of(query)?.is_empty())),
            ExprKind::Subquery(query) => match &self.rows_of(query)?[..] {
                [] => Some(Value::Null),
                [row] => row.first()?.clone(),
                _ => None,
            },
            ExprKind::Call(call) => self.call_value(call, scope),
            _ => None,
        }
    }

    fn call_value(&self, call: &Call, scope: Scope) -> Option<Value> {
        let name = &*call.name.name.text;
        if name == "count" {
            return scope
                .count
                .filter(|_| counts_rows(call))
                .map(|count| Value::Integer(count as i64));
        }
        if let ("if", [condition, then, otherwise]) = (name, &call.args[..]) {
            let value = |arg: &Argument| self.value(&arg.value, scope);
            return match value(condition).and_then(|condition| condition.truth()) {
                Some(truth) => value(if truth { then } else { otherwise }),
                None => {
                    Some(Value::OneOf([value(then)?.texts()?, value(otherwise)?.texts()?].concat()))
                }
            };
        }
        let args: Vec<Value> =
            call.args.iter().map(|arg| self.value(&arg.value, scope)).collect::<Option<_>>()?;
        let switches = &self.catalog().switches;
        match (name, &args[..]) {
            ("@", [Value::Text(name)]) => self.programs.variables.get(&format!("@{name}")).cloned(),
            ("@@", [Value::Text(name)]) => match &**name {
                "foreign_key_checks" => Some(Value::of(!switches.skips_foreign_keys)),
                "check_constraint_checks" => Some(Value::of(!switches.skips_checks)),
                _ => None,
            },
            ("database" | "schema", []) => {
                Some(super::information::database(self.catalog().search_path.first()?))
            }
            ("concat", _) if args.contains(&Value::Null) => Some(Value::Null),
            ("concat", _) => args.iter().map(Value::text).collect::<Option<_>>().map(Value::Text),
            ("lower" | "lcase", [Value::Text(text)]) => Some(Value::Text(text.to_lowercase())),
            ("upper" | "ucase", [Value::Text(text)]) => Some(Value::Text(text.to_uppercase())),
            _ => None,
        }
    }

    /// The rows of a SELECT from nothing, or from one table of the information schema.
    pub(super) fn rows_of(&self, query: &Query) -> Option<Vec<Vec<Option<Value>>>> {
        let Body::Select(select) = &*query.body else { return None };
        let is_plain = query.with.is_none()
            && query.offset.is_none()
            && select.group.is_empty()
            && select.having.is_none();
        let all = match &select.from[..] {
            _ if !is_plain => return None,
            [] => vec![Row::new()],
            [only] => match &*only.source {
                Source::Table { name, .. }
                    if name.schema.as_ref()?.text.eq_ignore_ascii_case("information_schema") =>
                {
                    self.information(&name.name.text.to_lowercase())?
                }
                _ => return None,
            },
            _ => return None,
        };
        let mut rows = Vec::new();
        for row in &all {
            let scope = Scope { row: Some(row), count: None };
            if select
                .filter
                .as_ref()
                .map_or(Some(true), |filter| self.value(filter, scope)?.truth())?
            {
                rows.push(scope);
            }
        }
        // Any call but those that we evaluate may be an aggregate, which leaves one row.
        let (mut counts, mut is_unknown) = (false, false);
        for item in &select.items {
            crate::replay::session::walk(&item.expr, &mut |expr| {
                if let ExprKind::Call(call) = &*expr.kind {
                    counts |= call.name.name.text == "count";
                    is_unknown |= !KNOWN.contains(&&*call.name.name.text);
                }
            });
        }
        if counts {
            rows = vec![Scope { row: None, count: Some(rows.len()) }];
        }
        let mut rows: Vec<Vec<_>> = rows
            .into_iter()
            .map(|scope| select.items.iter().map(|item| self.value(&item.expr, scope)).collect())
            .collect();
        if let Some(limit) = &query.limit {
            let Value::Integer(limit) = self.evaluate(limit)? else { return None };
            // Which rows stay is known only if they are alike.
            if rows.windows(2).any(|pair| pair[0] != pair[1]) {
                rows.iter_mut().flatten().for_each(|value| *value = None);
            }
            rows.truncate(limit.try_into().ok()?);
        }
        (!is_unknown && (select.distinct.is_none() || rows.len() < 2)).then_some(rows)
    }
}

/// `count(*)`, `count(1)`, or the count of a name, which is never NULL.
fn counts_rows(call: &Call) -> bool {
    let is_never_null = |expr: &Expr| match &*expr.kind {
        ExprKind::Number(_) => true,
        ExprKind::Column(names) => ["table_name", "index_name", "constraint_name", "column_name"]
            .iter()
            .any(|own| names.last().is_some_and(|name| name.is(own))),
        _ => false,
    };
    !call.distinct && call.over.is_none() && call.args.iter().all(|arg| is_never_null(&arg.value))
}
