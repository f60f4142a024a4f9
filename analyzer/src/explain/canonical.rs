//! The algebra as text that is the same however the SQL was spelled.
//!
//! A server gives a definition back in its own words: `n > 0` as `(n > (0)::numeric)`, with other
//! aliases, and under today's names. So this form has no aliases, no parentheses that only group
//! ANDs or ORs, and no casts that the server would add by itself. A constant is marked, since only
//! its type knows whether `'1 hour'` and `'01:00:00'` are one value.

use std::cell::RefCell;
use std::collections::HashMap;

use super::{Node, Printer, list};
use crate::algebra::{CastMethod, ColumnId, Expr, ExprKind, Op, Plan, Rel, Scan};
use crate::catalog::{CastContext, Catalog, Collation, Column};
use crate::dialect::Rules;
use crate::ids::TypeId;
use crate::settings::Dialect;

/// It stands before a constant's type, between that and its text, and after it. No SQL has one.
pub(crate) const MARK: char = '\0';

/// The names of the columns that come straight from a table.
pub(super) type Labels = RefCell<HashMap<ColumnId, String>>;

pub(crate) fn query(catalog: &Catalog, plan: &Plan) -> String {
    Printer { labels: Some(Labels::default()), ..Printer::new(catalog, plan) }.tree()
}

/// An expression over one row that has these columns.
pub(crate) fn expression(catalog: &Catalog, columns: &[Column], expr: &Expr) -> String {
    let (outputs, ctes, uses) = Default::default();
    let plan = Plan { root: Rel::unit(expr.span), outputs, columns: Vec::new(), ctes, uses };
    let labels = columns.iter().enumerate().map(|(slot, it)| (ColumnId(slot), it.name.clone()));
    let labels = Some(RefCell::new(labels.collect()));
    Printer { labels, ..Printer::new(catalog, &plan) }.expr(expr)
}

fn is_constant(expr: &Expr) -> bool {
    let expr = expr.without_casts();
    match expr.kind {
        ExprKind::Literal(_) | ExprKind::Null | ExprKind::Label(_) => true,
        ExprKind::Array => expr.args.iter().all(is_constant),
        _ => false,
    }
}

/// The finest field in the mask of an interval's modifier.
fn last_field(mask: i32) -> &'static str {
    let fields = [(12, "second"), (11, "minute"), (10, "hour"), (3, "day"), (1, "month")];
    fields.iter().find(|(bit, _)| mask & (1 << bit) != 0).map_or("year", |(_, name)| name)
}

/// MySQL and MariaDB give a function back under one of its names.
fn usual_name(function: &str) -> &str {
    match function {
        "lcase" => "lower",
        "ucase" => "upper",
        "substr" | "mid" => "substring",
        "octet_length" => "length",
        "character_length" => "char_length",
        "ceiling" => "ceil",
        "power" => "pow",
        "sha" => "sha1",
        "dayofmonth" => "day",
        "now" | "localtime" | "localtimestamp" => "current_timestamp",
        "curdate" => "current_date",
        "curtime" => "current_time",
        other => other,
    }
}

/// Whether a condition, or with `negated` its opposite, is an AND or else an OR.
fn is_conjunction(expr: &Expr, negated: bool) -> Option<bool> {
    match expr.kind {
        ExprKind::Not => is_conjunction(&expr.args[0], !negated),
        ExprKind::And => Some(!negated),
        ExprKind::Or => Some(negated),
        _ => None,
    }
}

fn opposite(symbol: &str) -> Option<&'static str> {
    let pairs = [("=", "<>"), ("<", ">="), (">", "<=")];
    pairs
        .into_iter()
        .flat_map(|(a, b)| [(a, b), (b, a)])
        .find(|pair| pair.0 == symbol)
        .map(|pair| pair.1)
}

impl<'a> Printer<'a> {
    /// Names the columns of a scan after its table, which is numbered in case it is read twice.
    pub(super) fn canonical_scan(&self, scan: &Scan, labels: &Labels) -> String {
        let table = self.catalog.relation(scan.relation);
        let mut labels = labels.borrow_mut();
        let number = self.scans.replace(self.scans.get() + 1);
        let own = scan.columns.slots.iter().filter_map(|(slot, id)| {
            table.columns.get(*slot).map(|column| (column.name.as_str(), *id))
        });
        let others =
            scan.columns.system.iter().copied().chain(scan.columns.whole.map(|id| ("*", id)));
        labels.extend(own.chain(others).map(|(name, id)| (id, format!("{number}.{name}"))));
        let only = if scan.only { "ONLY " } else { "" };
        format!("{only}{}.{} {number}", self.catalog.schemas[&table.schema], table.name)
    }

    /// `None` for an expression that is shown as usual.
    pub(super) fn canonical_expr(&self, expr: &'a Expr) -> Option<String> {
        let operand = || self.expr(&expr.args[0]);
        Some(match &expr.kind {
            ExprKind::Literal(text) => self.constant(expr.ty, text),
            // `INTERVAL '2' DAY` comes back as two days.
            ExprKind::Cast(_, modifier) if expr.ty == TypeId::INTERVAL && !modifier.is_empty() => {
                match &expr.args[0].kind {
                    ExprKind::Literal(text) if text.parse::<f64>().is_ok() => {
                        self.constant(expr.ty, &format!("{text} {}", last_field(modifier[0])))
                    }
                    _ => operand(),
                }
            }
            ExprKind::Call { function, spread: true } => {
                let (last, others) = expr.args.split_last()?;
                let spread = Some(last.without_casts()).filter(|it| it.kind == ExprKind::Array)?;
                let args = list(others.iter().chain(&spread.args), |arg| self.expr(arg));
                format!("{}({args})", self.catalog.function(*function).name)
            }
            ExprKind::Call { function, .. }
                if self.catalog.builtins.dialect() == Dialect::Mysql =>
            {
                let name = usual_name(&self.catalog.function(*function).name);
                format!("{name}({})", self.exprs(&expr.args))
            }
            // The server writes out the clauses that were left to their defaults.
            ExprKind::Special(special) => format!("{}({})", special.name, self.exprs(&expr.args)),
            ExprKind::Cast(..) if self.tests_a_number(expr) => self.condition(expr, false),
            ExprKind::Cast(method, _) if self.goes_without_saying(*method, expr) => operand(),
            ExprKind::Collate(Collation::BUILT_IN) => operand(),
            ExprKind::And | ExprKind::Or | ExprKind::Not => self.condition(expr, false),
            _ => return None,
        })
    }

    /// A condition or its opposite, with each NOT moved inward as MariaDB moves it.
    fn condition(&self, expr: &'a Expr, negated: bool) -> String {
        if let Some(all) = is_conjunction(expr, negated) {
            return format!(
                "({})",
                self.terms(expr, negated, all).join(if all { " AND " } else { " OR " })
            );
        }
        let arg = |at: usize| self.expr(&expr.args[at]);
        let symbol = match expr.kind {
            ExprKind::Operator(id) if expr.args.len() == 2 => {
                opposite(&self.catalog.operator(id).name)
            }
            _ => None,
        };
        match (&expr.kind, symbol) {
            (ExprKind::Not, _) => self.condition(&expr.args[0], !negated),
            _ if self.tests_a_number(expr) => {
                let zero = self.constant(expr.args[0].ty, "0");
                format!("({} {} {zero})", arg(0), if negated { "=" } else { "<>" })
            }
            _ if !negated => self.expr(expr),
            (ExprKind::IsNull, _) => format!("({} IS NOT NULL)", arg(0)),
            (ExprKind::IsNotNull, _) => format!("({} IS NULL)", arg(0)),
            (_, Some(symbol)) => format!("({} {symbol} {})", arg(0), arg(1)),
            _ => format!("(NOT {})", self.expr(expr)),
        }
    }

    /// The operands of nested ANDs, or of nested ORs.
    fn terms(&self, expr: &'a Expr, negated: bool, all: bool) -> Vec<String> {
        match expr.kind {
            _ if is_conjunction(expr, negated) != Some(all) => vec![self.condition(expr, negated)],
            ExprKind::Not => self.terms(&expr.args[0], !negated, all),
            _ => expr.args.iter().flat_map(|arg| self.terms(arg, negated, all)).collect(),
        }
    }

    /// MySQL takes any number but zero for true.
    fn tests_a_number(&self, expr: &Expr) -> bool {
        let is_condition = matches!(expr.kind, ExprKind::Cast(..)) && expr.ty == TypeId::BOOL;
        is_condition && self.catalog.builtins.dialect() == Dialect::Mysql && !is_constant(expr)
    }

    fn constant(&self, ty: TypeId, text: &str) -> String {
        let ty = self.catalog.type_def(ty);
        let (schema, name) = (&self.catalog.schemas[&ty.schema], &ty.name);
        format!("{MARK}{schema}.{name}{MARK}{}{MARK}", text.replace(MARK, "\\0"))
    }

    /// `None` for an operator that is shown as usual.
    pub(super) fn canonical_rel(&self, rel: &'a Rel) -> Option<Node> {
        match &*rel.op {
            Op::Alias { input, .. } => Some(self.rel(input)),
            Op::Lock { input, .. } => Some(self.node(&[input], || "Lock".to_owned())),
            // A view that is a VALUES list comes back as a query that reads the list.
            Op::Projection { input, columns } => {
                let Op::Alias { input, .. } = &*input.op else { return None };
                let Op::Values { columns: own, .. } = &*input.op else { return None };
                let read = columns.iter().map(|(_, value)| value.column());
                read.eq(own.iter().copied().map(Some)).then(|| {
                    let node = self.rel(input);
                    let labels =
                        columns.iter().zip(own).map(|((new, _), old)| (*new, self.column(*old)));
                    let labels: Vec<_> = labels.collect();
                    self.labels.iter().for_each(|all| all.borrow_mut().extend(labels.clone()));
                    node
                })
            }
            _ => None,
        }
    }

    fn goes_without_saying(&self, method: CastMethod, cast: &Expr) -> bool {
        let (from, typing) = (&cast.args[0], Rules::of(self.catalog).typing);
        matches!(method, CastMethod::Relabel | CastMethod::Fit)
            || is_constant(from)
            || typing.cast(self.catalog, from.ty, cast.ty, CastContext::Implicit).is_some()
    }
}
