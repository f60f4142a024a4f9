//! Operators, and the syntax that is defined by them: BETWEEN, IN, ANY and comparisons of rows.

use super::binder::Binder;
use super::convert::array_of;
use super::expr::negated_if;
use crate::algebra::{Expr, ExprKind};
use crate::catalog::CastContext;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast::{self, QualifiedName};

fn is_row(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Row(_)) && expr.ty == TypeId::RECORD
}

/// AND or OR over one or more operands.
pub(super) fn joined(kind: ExprKind, mut operands: Vec<Expr>, span: Span) -> Expr {
    if operands.len() == 1 { operands.remove(0) } else { Expr::test(kind, operands, span) }
}

impl Binder<'_> {
    pub(super) fn operator_expr(
        &mut self,
        name: &QualifiedName,
        left: Option<&ast::Expr>,
        right: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let Some(left) = left else {
            let operand = self.expr(right)?;
            return self.operator(name, vec![operand], span);
        };
        if let (ast::ExprKind::Row(_), ast::ExprKind::Subquery(query)) = (&*left.kind, &*right.kind)
        {
            let left = self.expr(left)?;
            let row = self.row_subquery(query, right.span)?;
            let fields = self.fields_of_subject(&row);
            let test = self.row_comparison(name, left.args, fields, span)?;
            return Ok(Expr::test(ExprKind::With, vec![row, test], span));
        }
        let [left, right] = self.pair(left, right)?;
        self.binary(name, left, right, span)
    }

    fn binary(
        &mut self,
        name: &QualifiedName,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Result<Expr> {
        match is_row(&left) && is_row(&right) {
            true => self.row_comparison(name, left.args, right.args, span),
            false => self.operator(name, vec![left, right], span),
        }
    }

    fn operator(&mut self, name: &QualifiedName, operands: Vec<Expr>, span: Span) -> Result<Expr> {
        let overload = self.typing.operator_on(self.catalog, name, &operands)?;
        self.uses.functions.insert(self.catalog.operator(overload.id).function);
        self.uses.operators.insert(overload.id);
        let operands = operands.into_iter().zip(overload.targets);
        let operands = self.each(operands, |binder, (operand, ty)| binder.implicit(operand, ty))?;
        if let [left, right] = &operands[..] {
            let compares = self.catalog.operator(overload.id).comparison.is_some();
            self.pair_operands(left, right, compares);
            self.pair_operands(right, left, compares);
        }
        Ok(Expr::new(ExprKind::Operator(overload.id), operands, overload.returns, span))
    }

    fn pair_operands(&mut self, param: &Expr, other: &Expr, compares: bool) {
        if self.param_use(param).is_some()
            && let Some(column) = other.without_casts().column()
        {
            let column = self.columns[column.0].clone();
            self.pair_with_column(param, &column.name, column.origin.filter(|_| compares));
        }
    }

    /// An operator that some other syntax stands for, and that must give a boolean.
    pub(super) fn compare(
        &mut self,
        symbol: &str,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Result<Expr> {
        let test = self.binary(&QualifiedName::plain(symbol, span), left, right, span)?;
        self.demand(test, TypeId::BOOL, symbol)
    }

    pub(super) fn row_comparison(
        &mut self,
        name: &QualifiedName,
        left: Vec<Expr>,
        right: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        if left.len() != right.len() || left.is_empty() {
            let message = format!("cannot compare {} values with {}", left.len(), right.len());
            return Err(Diagnostic::error(Code::ColumnCount, span, message));
        }
        let mut tests = self.each(left.into_iter().zip(right), |binder, (left, right)| {
            let test = binder.operator(name, vec![left, right], span)?;
            binder.demand(test, TypeId::BOOL, "a row comparison")
        })?;
        let symbol = name.name.text.as_str();
        let strict = match symbol {
            "<>" => return Ok(joined(ExprKind::Or, tests, span)),
            _ if symbol == "=" || tests.len() == 1 => {
                return Ok(joined(ExprKind::And, tests, span));
            }
            "<" | "<=" => "<",
            ">" | ">=" => ">",
            _ => {
                let message = format!("operator {symbol} cannot compare rows");
                return Err(Diagnostic::error(Code::NotAllowed, name.span(), message));
            }
        };
        // The first pair that is not equal decides.
        let mut result = tests.remove(tests.len() - 1);
        for test in tests.iter().rev() {
            let mut pair = |symbol: &str| {
                let operands = vec![self.copy(&test.args[0])?, self.copy(&test.args[1])?];
                self.operator(&QualifiedName::plain(symbol, span), operands, span)
            };
            let tie = Expr::test(ExprKind::And, vec![pair("=")?, result], span);
            result = Expr::test(ExprKind::Or, vec![pair(strict)?, tie], span);
        }
        Ok(result)
    }

    pub(super) fn not_distinct(
        &mut self,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let [left, right] = self.pair(left, right)?;
        self.allow_null(&left);
        self.allow_null(&right);
        let bare_null = |expr: &Expr| expr.kind == ExprKind::Null && expr.ty == TypeId::UNKNOWN;
        let (other, null) = if bare_null(&left) { (&right, &left) } else { (&left, &right) };
        if bare_null(null)
            && other.ty != TypeId::RECORD
            && self.catalog.composite(other.ty).is_none()
        {
            return Ok(Expr::test(ExprKind::IsNull, vec![other.clone()], span));
        }
        let rows = is_row(&left) && is_row(&right) && left.args.len() == right.args.len();
        let pairs = match rows && !left.args.is_empty() {
            true => left.args.into_iter().zip(right.args).collect(),
            false => vec![(left, right)],
        };
        let tests = self.each(pairs, |binder, (left, right)| {
            binder.allow_null(&left);
            binder.allow_null(&right);
            let (operator, operands) = binder.equality(left, right, span)?;
            Ok(Expr::test(ExprKind::NotDistinct(operator), operands, span))
        })?;
        Ok(joined(ExprKind::And, tests, span))
    }

    fn equality(
        &mut self,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Result<(crate::ids::OperatorId, Vec<Expr>)> {
        let test = self.operator(&QualifiedName::plain("=", span), vec![left, right], span)?;
        match test.kind {
            ExprKind::Operator(operator) if test.ty == TypeId::BOOL => Ok((operator, test.args)),
            _ => {
                Err(Diagnostic::error(Code::TypeMismatch, span, "this `=` does not give a boolean"))
            }
        }
    }

    pub(super) fn null_if(
        &mut self,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let [left, right] = self.pair(left, right)?;
        let (operator, operands) = self.equality(left, right, span)?;
        let ty = operands[0].ty;
        Ok(Expr::new(ExprKind::NullIf(operator), operands, ty, span))
    }

    pub(super) fn between(
        &mut self,
        [subject, low, high]: [&ast::Expr; 3],
        symmetric: bool,
        negated: bool,
        span: Span,
    ) -> Result<Expr> {
        let (symbols, within, across) = match negated {
            false => ([">=", "<="], ExprKind::And, ExprKind::Or),
            true => (["<", ">"], ExprKind::Or, ExprKind::And),
        };
        let mut operands = self.exprs([subject, low])?;
        let orders: &[[usize; 2]] = if symmetric { &[[1, 2], [2, 1]] } else { &[[1, 2]] };
        let ranges = self.each(orders, |binder, bounds| {
            let tests = binder.each(symbols.iter().zip(bounds), |binder, (symbol, bound)| {
                // The server reads the upper bound after the first test has typed its parameters.
                if *bound == operands.len() {
                    operands.push(binder.expr(high)?);
                }
                let (subject, bound) =
                    (binder.reread(&operands[0])?, binder.reread(&operands[*bound])?);
                binder.compare(symbol, subject, bound, span)
            })?;
            Ok(Expr::test(within.clone(), tests, span))
        })?;
        Ok(joined(across, ranges, span))
    }

    /// A copy as if it were read anew: a parameter has the type that it has been given since.
    fn reread(&mut self, expr: &Expr) -> Result<Expr> {
        let known =
            self.param_use(expr).and_then(|param| param.ty).filter(|_| expr.ty == TypeId::UNKNOWN);
        if known.is_some() {
            self.untyped.remove(&expr.span.start());
        }
        Ok(Expr { ty: known.unwrap_or(expr.ty), ..self.copy(expr)? })
    }

    pub(super) fn in_list(
        &mut self,
        subject: &ast::Expr,
        list: &[ast::Expr],
        negated: bool,
        span: Span,
    ) -> Result<Expr> {
        let mut items = self.exprs([subject].into_iter().chain(list))?;
        let subject = items.remove(0);
        if let Some(symbol) = self.typing.membership() {
            return self
                .one_of(symbol, subject, items, span)
                .map(|found| negated_if(negated, found));
        }
        let symbol = if negated { "<>" } else { "=" };
        let mut tests = Vec::new();
        // Two or more items that read no column share one type with the subject, if they can.
        let constants: Vec<&Expr> = items.iter().filter(|item| !self.reads_source(item)).collect();
        if let Some(ty) = self.list_type(&subject, &constants) {
            let (varying, constants): (Vec<Expr>, Vec<Expr>) =
                items.into_iter().partition(|item| self.reads_source(item));
            let constants = self.each(constants, |binder, item| binder.implicit(item, ty))?;
            constants.iter().for_each(|item| self.pair_operands(item, &subject, true));
            let array =
                Expr::new(ExprKind::Array, constants, array_of(self.catalog, ty, span)?, span);
            let (subject, name) = (self.copy(&subject)?, QualifiedName::plain(symbol, span));
            tests.push(self.quantified(subject, &name, negated, array, span)?);
            items = varying;
        }
        for item in items {
            let subject = self.reread(&subject)?;
            tests.push(self.compare(symbol, subject, item, span)?);
        }
        Ok(joined(if negated { ExprKind::And } else { ExprKind::Or }, tests, span))
    }

    fn one_of(
        &mut self,
        symbol: &str,
        subject: Expr,
        items: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        if items.is_empty() {
            return Ok(Expr::leaf(ExprKind::Literal("false".into()), TypeId::BOOL, span));
        }
        let symbol = if is_row(&subject) { "=" } else { symbol };
        let tests = self.each(items, |binder, item| {
            let subject = binder.reread(&subject)?;
            binder.compare(symbol, subject, item, span)
        })?;
        Ok(joined(ExprKind::Or, tests, span))
    }

    /// `subject IN (:list...)`.
    pub(super) fn in_parameter(
        &mut self,
        subject: &ast::Expr,
        list: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let subject = self.expr(subject)?;
        let (ast::ExprKind::Param(position), false) = (&*list.kind, is_row(&subject)) else {
            let message = "a list parameter holds single values, not rows";
            return Err(Diagnostic::error(Code::InvalidParameter, list.span, message));
        };
        let list = self.param_as(true, *position, list.span)?;
        let symbol = QualifiedName::plain(self.typing.membership().unwrap_or("="), span);
        let test = self.operator(&symbol, vec![subject, list], span)?;
        match (test.kind, &test.args[1].kind) {
            (ExprKind::Operator(operator), ExprKind::Param(_)) => {
                Ok(Expr::test(ExprKind::Quantified { operator, all: false }, test.args, span))
            }
            _ => {
                let message = "this list is searched for values of different types";
                Err(Diagnostic::error(Code::TypeMismatch, test.args[1].span, message))
            }
        }
    }

    fn list_type(&self, subject: &Expr, items: &[&Expr]) -> Option<TypeId> {
        let types: Vec<TypeId> = [&subject].into_iter().chain(items).map(|expr| expr.ty).collect();
        let ty = self.typing.common_type(self.catalog, &types).ok()?;
        let converts = |from: &TypeId| {
            self.typing.cast(self.catalog, *from, ty, CastContext::Implicit).is_some()
        };
        let arrayable = ty != TypeId::RECORD && self.catalog.type_def(ty).array.is_some();
        (items.len() > 1 && arrayable && types.iter().all(converts)).then_some(ty)
    }

    /// Whether a column of this query's FROM stands in it. None does in `count(*)` or `rank() OVER (…)`.
    fn reads_source(&self, expr: &Expr) -> bool {
        let Some(level) = self.levels.last() else { return false };
        let mut reads = false;
        expr.each_column(&mut |id, _| {
            let windows = level.windows.iter().map(|(id, window)| (id, &window.call));
            let mut calls = level.aggregates.iter().map(|(id, call)| (id, call)).chain(windows);
            reads |= match calls.find(|(result, _)| **result == id) {
                Some((_, call)) => call.exprs().any(|operand| self.reads_source(operand)),
                None => self.bindings[id.0].level >= self.levels.len(),
            };
        });
        reads
    }

    pub(super) fn reads_this_level(&self, expr: &Expr) -> bool {
        let mut reads = false;
        expr.each_column(&mut |id, _| reads |= self.bindings[id.0].level >= self.levels.len());
        reads
    }

    pub(super) fn quantified(
        &mut self,
        left: Expr,
        name: &QualifiedName,
        all: bool,
        array: Expr,
        span: Span,
    ) -> Result<Expr> {
        let wrong = |message: String, span| Diagnostic::error(Code::WrongObjectKind, span, message);
        let element = match array.ty {
            TypeId::UNKNOWN => TypeId::UNKNOWN,
            ty => self.catalog.element_type(ty).ok_or_else(|| {
                wrong(
                    format!("ANY and ALL need an array, not {}", self.catalog.type_name(ty)),
                    array.span,
                )
            })?,
        };
        let overload = self.typing.operator(self.catalog, name, &[left.ty, element])?;
        if overload.returns != TypeId::BOOL {
            return Err(wrong(
                "ANY and ALL need an operator that gives a boolean".into(),
                name.span(),
            ));
        }
        self.uses.functions.insert(self.catalog.operator(overload.id).function);
        self.uses.operators.insert(overload.id);
        let array_type = self.catalog.type_def(overload.targets[1]).array.ok_or_else(|| {
            let message = format!(
                "there is no array type for {}",
                self.catalog.type_name(overload.targets[1])
            );
            Diagnostic::error(Code::UnknownType, array.span, message)
        })?;
        let operands =
            vec![self.implicit(left, overload.targets[0])?, self.implicit(array, array_type)?];
        self.pair_operands(&operands[1], &operands[0], true);
        Ok(Expr::test(ExprKind::Quantified { operator: overload.id, all }, operands, span))
    }
}
