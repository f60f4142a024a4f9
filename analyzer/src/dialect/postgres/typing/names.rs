//! The name that the server gives a result column that has no alias.

use crate::span::Span;
use crate::syntax::ast::{Expr, ExprKind, Step};

/// A weak name yields to that of a cast or CASE around it.
enum Found {
    Strong(String),
    Weak(String),
    Nothing,
}

pub(super) fn column_name(expr: &Expr, subquery: &dyn Fn(Span) -> Option<String>) -> String {
    match find(expr, subquery) {
        Found::Strong(name) | Found::Weak(name) => name,
        Found::Nothing => "?column?".to_owned(),
    }
}

fn find(expr: &Expr, subquery: &dyn Fn(Span) -> Option<String>) -> Found {
    let inner_or = |inner: Option<&Expr>, weak: &str| match inner.map(|e| find(e, subquery)) {
        Some(strong @ Found::Strong(_)) => strong,
        _ => Found::Weak(weak.to_owned()),
    };
    let name = match &*expr.kind {
        ExprKind::Column(names) | ExprKind::Star(names) => match names.last() {
            Some(name) => &name.text,
            None => return Found::Nothing,
        },
        ExprKind::Access(base, steps) => {
            match steps.iter().rfind(|step| matches!(step, Step::Field(_))) {
                Some(Step::Field(name)) => &name.text,
                _ => return find(base, subquery),
            }
        }
        ExprKind::Call(call) => call.label.unwrap_or(&call.name.name.text),
        ExprKind::Special(special) if !special.name.starts_with("is ") => special.name,
        ExprKind::Cast(inner, ty) => return inner_or(Some(inner), &ty.name.name.text),
        ExprKind::Case { otherwise, .. } => return inner_or(otherwise.as_ref(), "case"),
        ExprKind::Collate(inner, _) => return find(inner, subquery),
        ExprKind::Subquery(query) => {
            return subquery(query.span).map_or(Found::Nothing, Found::Strong);
        }
        ExprKind::Exists(_) => "exists",
        ExprKind::Array(_) | ExprKind::ArrayQuery(_) => "array",
        ExprKind::Row(_) => "row",
        ExprKind::Coalesce(_) => "coalesce",
        ExprKind::Greatest(_) => "greatest",
        ExprKind::Least(_) => "least",
        ExprKind::NullIf(..) => "nullif",
        ExprKind::Grouping(_) => "grouping",
        _ => return Found::Nothing,
    };
    Found::Strong(name.to_owned())
}
