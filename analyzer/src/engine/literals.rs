//! Finds the literals of a statement, for the engine to spell in another way.

use crate::algebra::{
    Action, Assignment, Assignments, Expr, ExprKind, MergeAction, Op, Plan, Rel, SetOperation,
};
use crate::clauses::Bound;
use crate::span::Span;
use crate::syntax::lexer::{Kind, tokenize};

/// Every literal in an expression and in its subqueries.
pub fn literals_of_expr(expr: &Expr) -> Vec<&Expr> {
    let mut found = Literals(Vec::new());
    found.exprs([expr]);
    found.0
}

/// Every literal in a query or a write.
pub fn literals_of_plan(plan: &Plan) -> Vec<&Expr> {
    let mut found = Literals(Vec::new());
    found.rel(&plan.root);
    plan.ctes.iter().for_each(|cte| found.rel(&cte.body));
    found.0
}

/// Where a literal's string is in the text that it was bound from. Its own span takes in any cast.
pub fn string_of(literal: &Expr, text: &str) -> Option<Span> {
    let tokens = tokenize(text.get(literal.span.range())?, 0);
    let string = tokens.iter().find(|token| token.kind == Kind::String)?;
    let is_own = matches!(&literal.kind, ExprKind::Literal(own) if *own == string.text);
    is_own.then(|| string.span.shifted(literal.span.start()))
}

/// The strings between `ON CONFLICT` and `DO`, which no tree keeps.
pub fn conflict_strings(text: &str) -> Vec<(Span, String)> {
    let (mut found, mut within) = (Vec::new(), false);
    for pair in tokenize(text, 0).windows(2) {
        within = (within || pair[0].is("on") && pair[1].is("conflict")) && !pair[1].is("do");
        if within && pair[1].kind == Kind::String {
            found.push((pair[1].span, pair[1].text.to_string()));
        }
    }
    found
}

struct Literals<'a>(Vec<&'a Expr>);

impl<'a> Literals<'a> {
    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        for expr in exprs {
            expr.walk(&mut |part| match &part.kind {
                ExprKind::Literal(_) => self.0.push(part),
                ExprKind::Subquery(subquery) => self.rel(&subquery.rel),
                _ => {}
            });
        }
    }

    fn over(&mut self, input: &'a Rel, exprs: impl IntoIterator<Item = &'a Expr>) {
        self.rel(input);
        self.exprs(exprs);
    }

    fn rel(&mut self, rel: &'a Rel) {
        match &*rel.op {
            Op::CteScan { .. } | Op::WorkingTable { .. } | Op::Utility(_) => {}
            Op::Scan(scan) => self.exprs(scan.sample.iter().flat_map(|sample| &sample.args)),
            Op::Values { rows, .. } => self.exprs(rows.iter().flatten()),
            Op::TableFunction { calls, .. } => self.exprs(calls.iter().map(|call| &call.call)),
            Op::Selection { input, condition } => self.over(input, [condition]),
            Op::Projection { input, columns } | Op::Expansion { input, calls: columns } => {
                self.over(input, columns.iter().map(|(_, expr)| expr));
            }
            Op::Aggregation(grouped) => {
                self.over(&grouped.input, grouped.keys.iter().map(|(_, key)| key));
                self.exprs(grouped.calls.iter().flat_map(|(_, call)| call.exprs()));
            }
            Op::Window { input, calls } => {
                self.rel(input);
                for (_, window) in calls {
                    self.exprs(window.call.exprs().chain(&window.partition));
                    self.exprs(window.order.iter().map(|key| &key.expr));
                    for bound in [&window.frame.start, &window.frame.end] {
                        if let Bound::Preceding(offset) | Bound::Following(offset) = bound {
                            self.exprs([offset]);
                        }
                    }
                }
            }
            Op::Distinct { input, .. } | Op::Lock { input, .. } | Op::Alias { input, .. } => {
                self.rel(input);
            }
            Op::Sort { input, keys } => self.over(input, keys.iter().map(|key| &key.expr)),
            Op::Limit { input, count, offset, .. } => self.over(input, count.iter().chain(offset)),
            Op::Join(join) => {
                self.rel(&join.left);
                self.over(&join.right, &join.condition);
            }
            Op::SetOperation(SetOperation { left, right, .. })
            | Op::Recursion { union: SetOperation { left, right, .. }, .. } => {
                self.over(&left.rel, &left.values);
                self.over(&right.rel, &right.values);
            }
            Op::Write(write) => self.action(&write.action),
        }
    }

    fn values(&mut self, assignments: &'a [Assignment]) {
        self.exprs(assignments.iter().map(|assignment| &assignment.value));
    }

    fn set_clause(&mut self, assignments: &'a Assignments) {
        self.exprs(assignments.rows.iter().map(|(_, row)| row));
        self.values(&assignments.columns);
    }

    fn action(&mut self, action: &'a Action) {
        match action {
            Action::Insert { source, assignments, conflict } => {
                self.rel(source);
                self.values(assignments);
                if let Some(update) = conflict.as_ref().and_then(|on| on.update.as_ref()) {
                    self.set_clause(&update.assignments);
                    self.exprs(&update.condition);
                }
            }
            Action::Update { from, condition, assignments } => {
                from.iter().for_each(|from| self.rel(from));
                self.exprs(condition);
                self.set_clause(assignments);
            }
            Action::Delete { using, condition } => {
                using.iter().for_each(|using| self.rel(using));
                self.exprs(condition);
            }
            Action::Merge { source, condition, arms } => {
                self.over(source, [condition]);
                for arm in arms {
                    self.exprs(&arm.condition);
                    match &arm.action {
                        MergeAction::Insert(assignments) => self.values(assignments),
                        MergeAction::Update(assignments) => self.set_clause(assignments),
                        MergeAction::Delete | MergeAction::Nothing => {}
                    }
                }
            }
        }
    }
}
