//! Expressions as text, with every conversion shown.

use super::{Printer, list};
use crate::algebra::{AggregateCall, Expr, ExprKind, SortKey, SubqueryKind, WindowCall};
use crate::catalog::TypeKind;
use crate::clauses::{Bound, Exclusion, FrameUnit};
use crate::ids::{OperatorId, TypeId};

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

impl<'a> Printer<'a> {
    pub(super) fn exprs(&self, exprs: &'a [Expr]) -> String {
        list(exprs, |expr| self.expr(expr))
    }

    pub(super) fn expr(&self, expr: &'a Expr) -> String {
        if let Some(text) = self.labels.as_ref().and_then(|_| self.canonical_expr(expr)) {
            return text;
        }
        let arg = |at: usize| self.expr(&expr.args[at]);
        let call = |name: &str| format!("{name}({})", self.exprs(&expr.args));
        let infix = |word: &str| {
            format!(
                "({})",
                expr.args
                    .iter()
                    .map(|arg| self.expr(arg))
                    .collect::<Vec<_>>()
                    .join(&format!(" {word} "))
            )
        };
        let postfix = |words: &str| format!("({} {words})", arg(0));
        let symbol = |id: &OperatorId| self.catalog.operator(*id).name.as_str();
        let ty = || self.catalog.type_name(expr.ty);
        match &expr.kind {
            ExprKind::Column(id) => self.column(*id),
            ExprKind::Param(position) => format!("${}", position + 1),
            ExprKind::Null => "NULL".into(),
            ExprKind::Literal(text) if matches!(expr.ty, TypeId::INT4 | TypeId::BOOL) => {
                text.clone()
            }
            ExprKind::Literal(text) if matches!(expr.ty, TypeId::TEXT | TypeId::UNKNOWN) => {
                quoted(text)
            }
            ExprKind::Literal(text) => format!("{}::{}", quoted(text), ty()),
            ExprKind::Label(id) => {
                let TypeKind::Enum(labels) = &self.catalog.type_def(expr.ty).kind else {
                    return ty();
                };
                labels
                    .iter()
                    .filter(|label| label.id == *id)
                    .map(|label| format!("{}::{}", quoted(&label.name), ty()))
                    .collect()
            }
            ExprKind::Default(..) | ExprKind::Omitted => "DEFAULT".into(),
            ExprKind::Call { function, .. } => call(&self.catalog.function(*function).name),
            ExprKind::Operator(id) if expr.args.len() == 1 => {
                format!("({} {})", symbol(id), arg(0))
            }
            ExprKind::Operator(id) => infix(symbol(id)),
            ExprKind::Special(special) if special.options.is_empty() => call(special.name),
            ExprKind::Special(special) => format!("{} [{}]", call(special.name), special.options),
            ExprKind::Cast(_, modifier) if modifier.is_empty() => format!("{}::{}", arg(0), ty()),
            ExprKind::Cast(_, modifier) => {
                format!("{}::{}({})", arg(0), ty(), list(modifier, i32::to_string))
            }
            ExprKind::Collate(id) => postfix(&format!(
                "COLLATE {}",
                self.catalog.collations.get(*id).map_or("built-in", |c| &c.name)
            )),
            ExprKind::And => infix("AND"),
            ExprKind::Or => infix("OR"),
            ExprKind::Not => format!("(NOT {})", arg(0)),
            ExprKind::IsNull => postfix("IS NULL"),
            ExprKind::IsNotNull => postfix("IS NOT NULL"),
            ExprKind::IsTrue => postfix("IS TRUE"),
            ExprKind::IsFalse => postfix("IS FALSE"),
            ExprKind::NotDistinct(_) => infix("IS NOT DISTINCT FROM"),
            ExprKind::NullIf(_) => call("nullif"),
            ExprKind::Coalesce => call("coalesce"),
            ExprKind::Greatest => call("greatest"),
            ExprKind::Least => call("least"),
            ExprKind::Case => {
                let arm = |arm: &'a [Expr]| match arm {
                    [when, then] => format!("WHEN {} THEN {} ", self.expr(when), self.expr(then)),
                    otherwise => format!("ELSE {} ", self.exprs(otherwise)),
                };
                format!("CASE {}END", expr.args.chunks(2).map(arm).collect::<String>())
            }
            ExprKind::With => format!("(WITH it = {}: {})", arg(0), arg(1)),
            ExprKind::Subject => "it".into(),
            ExprKind::Array => format!("ARRAY[{}]", self.exprs(&expr.args)),
            ExprKind::Row(_) => call("ROW"),
            ExprKind::Field(slot) => match self.catalog.composite(expr.args[0].ty) {
                Some((_, row)) => format!("({}).{}", arg(0), row.columns[*slot].name),
                None => format!("({}).f{}", arg(0), slot + 1),
            },
            ExprKind::Element => format!("{}[{}]", arg(0), self.exprs(&expr.args[1..])),
            ExprKind::Slice => call("slice"),
            ExprKind::Store => infix(":="),
            ExprKind::Quantified { operator, all } => {
                infix(&format!("{} {}", symbol(operator), if *all { "ALL" } else { "ANY" }))
            }
            ExprKind::Candidate(position) => format!("candidate{}", position + 1),
            ExprKind::Subquery(subquery) => {
                self.subqueries.borrow_mut().push(subquery);
                let name =
                    format!("{:?}(subquery {}", subquery.kind, self.subqueries.borrow().len());
                if subquery.kind == SubqueryKind::Any {
                    format!("{name}: {})", arg(0))
                } else {
                    name + ")"
                }
            }
        }
    }

    pub(super) fn sort_keys(&self, keys: &'a [SortKey]) -> String {
        list(keys, |key| {
            // The server writes `USING <` and `USING >` as the directions that they are.
            let using = key.using.filter(|_| self.labels.is_none());
            let using = using.map(|id| format!(" USING {}", self.catalog.operator(id).name));
            let direction = using.as_deref().unwrap_or(if key.descending { " DESC" } else { "" });
            let nulls = match (key.descending, key.nulls_first) {
                (false, true) => " NULLS FIRST",
                (true, false) => " NULLS LAST",
                _ => "",
            };
            format!("{}{direction}{nulls}", self.expr(&key.expr))
        })
    }

    fn order_clause(&self, keys: &'a [SortKey]) -> String {
        if keys.is_empty() { String::new() } else { format!(" ORDER BY {}", self.sort_keys(keys)) }
    }

    pub(super) fn aggregate(&self, call: &'a AggregateCall) -> String {
        let name = &self.catalog.function(call.function).name;
        let distinct = if call.distinct { "DISTINCT " } else { "" };
        let (args, order) = (self.exprs(&call.args), self.order_clause(&call.order));
        format!("{name}({distinct}{args}{order}){}", self.clause("FILTER", call.filter.as_ref()))
    }

    pub(super) fn window(&self, window: &'a WindowCall) -> String {
        let bound = |bound: &'a Bound<Expr>| match bound {
            Bound::UnboundedPreceding | Bound::UnboundedFollowing => "UNBOUNDED".to_owned(),
            Bound::Preceding(offset) => format!("{} PRECEDING", self.expr(offset)),
            Bound::CurrentRow => "CURRENT".to_owned(),
            Bound::Following(offset) => format!("{} FOLLOWING", self.expr(offset)),
        };
        let frame = &window.frame;
        let mut over = String::new();
        if !window.partition.is_empty() {
            over = format!("PARTITION BY {}", self.exprs(&window.partition));
        }
        over += &self.order_clause(&window.order);
        if !matches!(
            (frame.unit, &frame.start, &frame.end),
            (FrameUnit::Range, Bound::UnboundedPreceding, Bound::CurrentRow)
        ) {
            over += &format!(" {:?} {} TO {}", frame.unit, bound(&frame.start), bound(&frame.end));
        }
        if frame.exclusion != Exclusion::Nothing {
            over += &format!(" EXCLUDE {:?}", frame.exclusion);
        }
        format!("{} OVER ({})", self.aggregate(&window.call), over.trim_start())
    }
}
