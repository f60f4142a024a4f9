//! Whole queries: WITH, then a SELECT, VALUES, set operation or write, then its closing clauses.

use super::binder::{Binder, Bound, consequence};
use super::ordering::{SelectList, Target};
use super::scope::{Clause, Range};
use crate::algebra::{Arm, ColumnId, Expr, ExprKind, Op, Output, Rel, SetOperation};
use crate::clauses::SetOperator;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::{Need, SetOrdering};
use crate::ids::TypeId;
use crate::syntax::ast::{self, Body};

/// The select-list item that defines an output column, if the query is a SELECT.
pub(super) fn definition_of(rel: &mut Rel, column: ColumnId) -> Option<&mut Expr> {
    match &mut *rel.op {
        Op::Projection { columns, .. } => {
            columns.iter_mut().find(|(id, _)| *id == column).map(|(_, expr)| expr)
        }
        Op::Limit { input, .. }
        | Op::Lock { input, .. }
        | Op::Distinct { input, .. }
        | Op::Sort { input, .. } => definition_of(input, column),
        _ => None,
    }
}

/// The position of the select-list item that an arm of a set operation writes as `key`. Order has
/// no part in a proof, so any computed item passes for a computed key.
fn position_in_arms(key: &ast::Expr, query: &ast::Query) -> Option<usize> {
    let matches = |item: &ast::SelectItem| match (&*key.kind, &*item.expr.kind) {
        (ast::ExprKind::Column(names), own) => {
            let name = &names[names.len() - 1];
            item.alias.as_ref().is_some_and(|alias| name.is(&alias.text))
                || matches!(own, ast::ExprKind::Column(own) if name.is(&own[own.len() - 1].text))
        }
        (key, own) => std::mem::discriminant(key) == std::mem::discriminant(own),
    };
    match &*query.body {
        Body::Select(select) => select.items.iter().position(matches),
        Body::SetOperation(both) => {
            position_in_arms(key, &both.left).or_else(|| position_in_arms(key, &both.right))
        }
        _ => None,
    }
}

/// Replaces a key of a set operation's ORDER BY with the position of the result that it names.
fn to_position(key: &mut ast::Expr, results: &SelectList, query: &ast::Query) {
    while let ast::ExprKind::Collate(inner, _) = &*key.kind {
        *key = inner.clone();
    }
    let named = match &*key.kind {
        ast::ExprKind::Number(_) => return,
        ast::ExprKind::Column(names) => {
            results.targets.iter().position(|target| names[names.len() - 1].is(&target.name))
        }
        _ => None,
    };
    if let Some(position) = named.or_else(|| position_in_arms(key, query)) {
        *key.kind = ast::ExprKind::Number((position + 1).to_string());
    }
}

impl Binder<'_> {
    /// Refuses a LIMIT after IN, ANY or ALL where the server does.
    pub(super) fn check_compared_query(&self, query: &ast::Query) -> Result<()> {
        let Some(limit) = query.limit.as_ref().filter(|_| !self.structure().queries.limit_after_in)
        else {
            return Ok(());
        };
        let message = "a subquery after IN, ANY or ALL cannot have a LIMIT";
        let error = Diagnostic::error(Code::NotAllowed, limit.span, message);
        Err(error.help("put it in another: `SELECT * FROM (… LIMIT n) AS limited`"))
    }

    /// Binds a query in the current level. An output that is an untyped literal or parameter stays
    /// untyped, for a UNION or an INSERT around it to decide.
    pub(super) fn query(&mut self, query: &ast::Query) -> Result<Bound> {
        if let Some(with) = &query.with {
            self.with_clause(with);
        }
        match &*query.body {
            Body::Select(select) => self.select(select, query),
            Body::Values(rows) => self.values(rows, query),
            Body::Write(write) => self.write(write, query),
            Body::SetOperation(operation) => {
                let left = self.in_level(|binder| binder.query(&operation.left));
                let left = self.recover(left);
                self.level().padded += usize::from(operation.operator == SetOperator::Except);
                let right = self.in_level(|binder| binder.query(&operation.right))?;
                let (union, outputs) =
                    self.set_operation(operation, left.ok_or_else(consequence)?, right)?;
                self.close(
                    Bound { rel: Rel::new(Op::SetOperation(union), query.span), outputs },
                    query,
                )
            }
        }
    }

    pub(super) fn typed_query(&mut self, query: &ast::Query) -> Result<Bound> {
        let mut bound = self.query(query)?;
        for position in 0..bound.outputs.len() {
            let output = &mut bound.outputs[position];
            if output.ty == TypeId::UNKNOWN
                && let Some(expr) = definition_of(&mut bound.rel, output.column)
            {
                *expr = self.settle(expr.clone())?;
                (output.ty, self.columns[output.column.0].ty) = (expr.ty, expr.ty);
            }
        }
        Ok(bound)
    }

    /// Gives an output this type, if it has none yet.
    pub(super) fn type_output(
        &mut self,
        bound: &mut Bound,
        position: usize,
        ty: TypeId,
    ) -> Result<()> {
        let output = &mut bound.outputs[position];
        if output.ty == TypeId::UNKNOWN
            && let Some(expr) = definition_of(&mut bound.rel, output.column)
        {
            *expr = self.implicit(expr.clone(), ty)?;
            (output.ty, self.columns[output.column.0].ty) = (ty, ty);
        }
        Ok(())
    }

    pub(super) fn output_expr(&self, output: &Output) -> Expr {
        self.column_expr(output.column, output.span)
    }

    pub(super) fn set_operation(
        &mut self,
        operation: &ast::SetOperation,
        mut left: Bound,
        mut right: Bound,
    ) -> Result<(SetOperation, Vec<Output>)> {
        let keyword = operation.operator.keyword();
        if self.failed() {
            return Err(consequence());
        }
        let mut locks = operation.left.locks.iter().chain(&operation.right.locks);
        if let Some(lock) = locks.next().filter(|_| !self.structure().queries.locks_sources) {
            let message = format!("a side of {keyword} cannot lock rows");
            let error = Diagnostic::error(Code::NotAllowed, lock.span, message);
            return Err(
                error.help("put it in a subquery: `SELECT * FROM (… FOR UPDATE) AS locked`")
            );
        }
        if left.outputs.len() != right.outputs.len() {
            let (left, right) = (left.outputs.len(), right.outputs.len());
            let message = format!("the sides of this {keyword} have {left} and {right} columns");
            return Err(Diagnostic::error(Code::ColumnCount, operation.right.span, message));
        }
        let typed_nulls = self.typing.untyped().is_some();
        let (mut left_values, mut right_values) = (Vec::new(), Vec::new());
        let outputs = self.each(0..left.outputs.len(), |binder, at| {
            // Where NULL has a type of its own, that has a say.
            for side in [&mut left, &mut right].into_iter().filter(|_| typed_nulls) {
                let item = definition_of(&mut side.rel, side.outputs[at].column);
                if item.is_some_and(|item| item.kind == ExprKind::Null) {
                    binder.type_output(side, at, binder.typing.null_type())?;
                }
            }
            let sides = [&left, &right].map(|side| binder.output_expr(&side.outputs[at]));
            let ty = binder.common_type(&[&sides[0], &sides[1]], keyword)?;
            for (side, values) in [(&mut left, &mut left_values), (&mut right, &mut right_values)] {
                binder.type_output(side, at, ty)?;
                values.push(binder.implicit(binder.output_expr(&side.outputs[at]), ty)?);
            }
            let first = &left.outputs[at];
            if !operation.all || operation.operator != SetOperator::Union {
                binder.require(ty, Need::Equality, first.span)?;
            }
            let column = binder.column_for(&first.name, &left_values[left_values.len() - 1]);
            let other = right_values
                .last()
                .and_then(Expr::column)
                .and_then(|id| binder.columns[id.0].origin);
            binder.bindings[column.0].has_modifier = None;
            let origin = &mut binder.columns[column.0].origin;
            *origin = origin.filter(|origin| Some(*origin) == other);
            Ok(Output { column, ty, ..first.clone() })
        })?;
        let operation = SetOperation {
            operator: operation.operator,
            all: operation.all,
            left: Arm { rel: left.rel, values: left_values },
            right: Arm { rel: right.rel, values: right_values },
            columns: outputs.iter().map(|output| output.column).collect(),
        };
        Ok((operation, outputs))
    }

    fn values(&mut self, written: &[ast::ValuesRow], query: &ast::Query) -> Result<Bound> {
        let mut rows: Vec<Vec<Expr>> = self.in_clause(Clause::Scalar("VALUES"), |binder| {
            binder.each(written, |binder, row| {
                let items = binder.each(&row.values, Self::expanded)?;
                Ok(items.into_iter().flatten().map(|(_, value)| value).collect())
            })
        })?;
        let width = rows[0].len();
        if let Some((row, written)) = rows.iter().zip(written).find(|(row, _)| row.len() != width) {
            let message = format!("this row has {} values, but the first has {width}", row.len());
            return Err(Diagnostic::error(Code::ColumnCount, written.span, message));
        }
        let outputs = self.each(0..width, |binder, at| {
            let ty = binder
                .common_type(&rows.iter().map(|row| &row[at]).collect::<Vec<_>>(), "VALUES")?;
            for row in &mut rows {
                let value =
                    std::mem::replace(&mut row[at], Expr::leaf(ExprKind::Null, ty, query.span));
                row[at] = binder.implicit(value, ty)?;
            }
            let (stem, first) = binder.structure().names.values;
            let name = format!("{stem}{}", first + at);
            Ok(Output { column: binder.new_column(&name, ty), name, ty, span: rows[0][at].span })
        })?;
        let columns = outputs.iter().map(|output| output.column).collect();
        self.close(
            Bound { rel: Rel::new(Op::Values { columns, rows }, query.span), outputs },
            query,
        )
    }

    /// The ORDER BY and LIMIT of a VALUES list or a set operation.
    pub(super) fn close(
        &mut self,
        Bound { mut rel, outputs }: Bound,
        query: &ast::Query,
    ) -> Result<Bound> {
        let rules = &self.structure().queries;
        if let Some(lock) = query.locks.first().filter(|_| !rules.locks_sources) {
            return Err(Diagnostic::error(
                Code::NotAllowed,
                lock.span,
                "only a SELECT can lock rows",
            ));
        }
        if !query.order.is_empty() {
            let target = |output: &Output| Target {
                name: output.name.clone(),
                expr: self.output_expr(output),
            };
            let targets: Vec<Target> = outputs.iter().map(target).collect();
            let columns =
                targets.iter().map(|target| (target.name.clone(), target.expr.clone())).collect();
            self.level().ranges = vec![Range { columns, ..Range::default() }];
            let mut list = SelectList { visible: targets.len(), targets };
            let mut items = query.order.clone();
            if rules.set_ordering == SetOrdering::ArmItems {
                items.iter_mut().for_each(|item| to_position(&mut item.expr, &list, query));
            }
            let order =
                self.in_clause(Clause::Scalar("this ORDER BY"), |b| b.order_by(&items, &mut list))?;
            self.level().ranges.clear();
            if let (Some(extra), Body::SetOperation(_)) =
                (list.targets.get(list.visible), &*query.body)
                && rules.set_ordering != SetOrdering::Expressions
            {
                let message = "a set operation can only be ordered by its result columns";
                return Err(Diagnostic::error(Code::NotAllowed, extra.expr.span, message));
            }
            let keys = order.into_iter().map(|(_, key)| key).collect();
            rel = Rel::new(Op::Sort { input: rel, keys }, query.span);
        }
        let limit = self.limit(query)?;
        Ok(Bound { rel: limit.over(rel), outputs })
    }
}
