//! The way down an expression.

use crate::syntax::ast::{Expr, ExprKind};

/// The expressions directly inside one, in the order in which they are written, and whether
/// they are all that it holds. Subqueries are left out.
pub(super) fn operands(expr: &Expr) -> (Vec<&Expr>, bool) {
    let all = match &*expr.kind {
        ExprKind::Call(call) => call.args.iter().map(|arg| &arg.value).collect(),
        ExprKind::Operator { left, right, .. } => left.iter().chain([right]).collect(),
        ExprKind::And(items)
        | ExprKind::Or(items)
        | ExprKind::Array(items)
        | ExprKind::Row(items)
        | ExprKind::Coalesce(items) => items.iter().collect(),
        ExprKind::Not(inner) | ExprKind::Is { subject: inner, .. } | ExprKind::Cast(inner, _) => {
            vec![inner]
        }
        ExprKind::Distinct { left, right, .. }
        | ExprKind::Quantified { left, array: right, .. } => {
            vec![left, right]
        }
        ExprKind::Between { subject, low, high, .. } => vec![subject, low, high],
        ExprKind::In { subject, list, .. } => [subject].into_iter().chain(list).collect(),
        ExprKind::Case { subject, arms, otherwise } => {
            subject.iter().chain(arms.iter().flat_map(|(a, b)| [a, b])).chain(otherwise).collect()
        }
        ExprKind::Column(_) | ExprKind::Null | ExprKind::Bool(_) => Vec::new(),
        ExprKind::Number(_) | ExprKind::String(_) => Vec::new(),
        ExprKind::Greatest(items) | ExprKind::Least(items) => {
            return (items.iter().collect(), false);
        }
        ExprKind::NullIf(left, right) => return (vec![left, right], false),
        ExprKind::QuantifiedQuery { left: inner, .. }
        | ExprKind::Collate(inner, _)
        | ExprKind::Access(inner, _) => return (vec![inner], false),
        ExprKind::Special(special) => {
            return (special.args.iter().map(|(_, a)| a).collect(), false);
        }
        _ => return (Vec::new(), false),
    };
    (all, true)
}
