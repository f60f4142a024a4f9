//! Expressions: the dispatch, constants, and the forms that choose among values.

use super::binder::{Binder, consequence};
use super::convert::{array_of, cutting, with_modifier};
use super::scope::Clause;
use crate::algebra::{CastMethod, Expr, ExprKind};
use crate::catalog::TypeKind;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::Need;
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast::{self, ExprKind as Ast, Step, Test};

impl Binder<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Result<Expr> {
        match self.typing.rewrite(expr)? {
            Some(kind) => self.expr_of_kind(&kind, expr.span),
            None => self.expr_of_kind(&expr.kind, expr.span),
        }
    }

    fn expr_of_kind(&mut self, kind: &Ast, span: Span) -> Result<Expr> {
        let constant =
            |text: &str, ty| Ok(Expr::leaf(ExprKind::Literal(text.to_owned()), ty, span));
        if let Some((ty, text)) = self.typing.constant(kind) {
            return constant(&text, ty);
        }
        match kind {
            Ast::Column(names) => self.column_reference(names, span),
            Ast::Star(names) => {
                self.range_named(names).and_then(|range| self.whole_row(&range, span))
            }
            Ast::Param(position) => self.param(*position, span),
            Ast::Null => Ok(Expr::leaf(ExprKind::Null, TypeId::UNKNOWN, span)),
            Ast::Bool(value) => constant(if *value { "true" } else { "false" }, TypeId::BOOL),
            Ast::String(text) => constant(text, TypeId::UNKNOWN),
            Ast::Number(text) => {
                let (ty, text) = self.typing.number(text);
                constant(&text, ty)
            }
            Ast::Bits(text) => {
                self.typing.check_literal(self.catalog, TypeId::BIT, text, span)?;
                constant(text, TypeId::BIT)
            }
            Ast::Default => {
                let message = "DEFAULT can only stand for the whole value of a column in a write";
                Err(Diagnostic::error(Code::Syntax, span, message))
            }
            Ast::Operator { name, left, right } => {
                self.operator_expr(name, left.as_ref(), right, span)
            }
            Ast::And(operands) => self.connective(ExprKind::And, "AND", operands, span),
            Ast::Or(operands) => self.connective(ExprKind::Or, "OR", operands, span),
            Ast::Not(operand) => {
                self.connective(ExprKind::Not, "NOT", std::slice::from_ref(operand), span)
            }
            Ast::Is { subject, test, negated } => self.is_test(subject, *test, *negated, span),
            Ast::Distinct { left, right, negated } => {
                self.not_distinct(left, right, span).map(|same| negated_if(!negated, same))
            }
            Ast::Between { subject, low, high, symmetric, negated } => {
                self.between([subject, low, high], *symmetric, *negated, span)
            }
            Ast::In { subject, list, negated } => self.in_list(subject, list, *negated, span),
            Ast::InParameter { subject, list, negated } => {
                self.in_parameter(subject, list, span).map(|found| negated_if(*negated, found))
            }
            Ast::Quantified { left, operator, all, array } => {
                let [left, array] = self.pair(left, array)?;
                self.quantified(left, operator, *all, array, span)
            }
            Ast::QuantifiedQuery { left, operator, all, query } => {
                self.quantified_query(left, operator, *all, query, span)
            }
            Ast::Subquery(query) => self.scalar_subquery(query, span),
            Ast::Exists(query) => self.exists(query, span),
            Ast::ArrayQuery(query) => self.array_subquery(query, span),
            Ast::Array(items) => self.array(items, None, span),
            Ast::Row(items) => self.row(items, span),
            Ast::Case { subject, arms, otherwise } => {
                self.case(subject.as_ref(), arms, otherwise.as_ref(), span)
            }
            Ast::Cast(value, ty) => self.cast_expr(value, ty, span),
            Ast::Collate(value, name) => self.collate(value, name, span),
            Ast::Access(base, steps) => {
                self.expr(base).and_then(|base| self.access(base, steps, span))
            }
            Ast::Call(call) => self.call(call, span),
            Ast::Coalesce(items) => self.choice(ExprKind::Coalesce, "COALESCE", items, span),
            Ast::Greatest(items) => self.choice(ExprKind::Greatest, "GREATEST", items, span),
            Ast::Least(items) => self.choice(ExprKind::Least, "LEAST", items, span),
            Ast::NullIf(left, right) => self.null_if(left, right, span),
            Ast::Grouping(items) => self.grouping_call(items, span),
            Ast::Special(special) => self.special(special, span),
        }
    }

    pub(super) fn exprs<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e ast::Expr>,
    ) -> Result<Vec<Expr>> {
        self.each(exprs, Self::expr)
    }

    pub(super) fn pair(&mut self, left: &ast::Expr, right: &ast::Expr) -> Result<[Expr; 2]> {
        self.exprs([left, right])?.try_into().map_err(|_| consequence())
    }

    /// One item of a list in which `t.*` and `(value).*` stand for their columns. Those have names.
    pub(super) fn expanded(&mut self, item: &ast::Expr) -> Result<Vec<(Option<String>, Expr)>> {
        let columns = match &*item.kind {
            Ast::Star(names) => self.star(names, item.span)?,
            Ast::Access(base, steps) if matches!(steps.last(), Some(Step::AllFields(_))) => {
                let base = self.expr(base)?;
                let row = self.access(base, &steps[..steps.len() - 1], item.span)?;
                self.all_fields(row)?
            }
            _ => return Ok(vec![(None, self.value(item)?)]),
        };
        Ok(columns.into_iter().map(|(name, expr)| (Some(name), expr)).collect())
    }

    /// An expression that must not be a row, unless a row is a value.
    fn value(&mut self, expr: &ast::Expr) -> Result<Expr> {
        let value = self.expr(expr)?;
        if value.ty == TypeId::RECORD && !self.structure().names.whole_rows {
            let message = format!("one value is needed here, not {}", value.args.len());
            return Err(Diagnostic::error(Code::ColumnCount, expr.span, message));
        }
        Ok(value)
    }

    pub(super) fn boolean(&mut self, expr: &ast::Expr, construct: &str) -> Result<Expr> {
        let bound = self.expr(expr)?;
        self.forbid_sets(&bound, construct).map_err(|error| error.state("42804"))?;
        self.demand(bound, TypeId::BOOL, construct)
    }

    /// The condition of a clause. An error in it is reported, and binding goes on.
    pub(super) fn condition(&mut self, expr: Option<&ast::Expr>, clause: Clause) -> Option<Expr> {
        let expr = expr?;
        let bound = self.in_clause(clause, |binder| binder.boolean(expr, clause.name()));
        self.recover(bound)
    }

    pub(super) fn param(&mut self, position: usize, span: Span) -> Result<Expr> {
        self.param_as(false, position, span)
    }

    pub(super) fn param_as(&mut self, list: bool, position: usize, span: Span) -> Result<Expr> {
        let Some(params) = &mut self.params else {
            return Err(Diagnostic::error(
                Code::InvalidParameter,
                span,
                "there are no parameters here",
            ));
        };
        let used = params.entry(position).or_default();
        *(if list { &mut used.list } else { &mut used.single }) = true;
        if used.list && used.single {
            let message = "this parameter is a list in one place and one value in another";
            return Err(Diagnostic::error(Code::InvalidParameter, span, message));
        }
        let ty = used.ty;
        if ty.is_none() {
            self.untyped.insert(span.start(), (position, span));
        }
        Ok(Expr::leaf(ExprKind::Param(position), ty.unwrap_or(TypeId::UNKNOWN), span))
    }

    fn connective(
        &mut self,
        kind: ExprKind,
        name: &str,
        operands: &[ast::Expr],
        span: Span,
    ) -> Result<Expr> {
        Ok(Expr::test(
            kind,
            self.each(operands, |binder, operand| binder.boolean(operand, name))?,
            span,
        ))
    }

    fn is_test(
        &mut self,
        subject: &ast::Expr,
        test: Test,
        negated: bool,
        span: Span,
    ) -> Result<Expr> {
        let subject = match test {
            Test::Null => self.expr(subject)?,
            _ => self.boolean(subject, "IS")?,
        };
        let (kind, negated) = match test {
            Test::True => (ExprKind::IsTrue, negated),
            Test::False => (ExprKind::IsFalse, negated),
            Test::Null | Test::Unknown if negated => (ExprKind::IsNotNull, false),
            Test::Null | Test::Unknown => (ExprKind::IsNull, false),
        };
        if test == Test::Null {
            self.allow_null(&subject);
        }
        Ok(negated_if(negated, Expr::test(kind, vec![subject], span)))
    }

    fn choice(
        &mut self,
        kind: ExprKind,
        name: &str,
        items: &[ast::Expr],
        span: Span,
    ) -> Result<Expr> {
        let items = self.exprs(items)?;
        let (items, ty) = self.unify(items, name)?;
        if kind == ExprKind::Coalesce {
            items.iter().try_for_each(|item| self.forbid_sets(item, name))?;
            items[..items.len() - 1].iter().for_each(|item| self.allow_null(item));
        } else {
            self.require(ty, Need::Ordering, span)?;
        }
        Ok(Expr::new(kind, items, ty, span))
    }

    fn case(
        &mut self,
        subject: Option<&ast::Expr>,
        arms: &[(ast::Expr, ast::Expr)],
        otherwise: Option<&ast::Expr>,
        span: Span,
    ) -> Result<Expr> {
        let subject = subject
            .map(|value| self.expr(value).and_then(|value| self.settle(value)))
            .transpose()?;
        let arms = self.each(arms, |binder, (when, then)| {
            let mut condition = binder.expr(when)?;
            if let Some(subject) = &subject {
                let subject = Expr::leaf(ExprKind::Subject, subject.ty, subject.span);
                condition = binder.compare("=", subject, condition, when.span)?;
            }
            Ok((binder.demand(condition, TypeId::BOOL, "WHEN")?, binder.expr(then)?))
        })?;
        let missing = || Ok(Expr::leaf(ExprKind::Null, TypeId::UNKNOWN, span));
        let otherwise = otherwise.map_or_else(missing, |value| self.expr(value))?;
        // The ELSE result has the first say in the type.
        let (conditions, mut results): (Vec<Expr>, Vec<Expr>) = arms.into_iter().unzip();
        results.insert(0, otherwise);
        let (mut results, ty) = self.unify(results, "CASE")?;
        let otherwise = results.remove(0);
        let arms = conditions.into_iter().zip(results).flat_map(|(when, then)| [when, then]);
        let mut case = Expr::new(ExprKind::Case, arms.chain([otherwise]).collect(), ty, span);
        if let Some(subject) = subject {
            case = Expr::new(ExprKind::With, vec![subject, case], ty, span);
        }
        self.forbid_sets(&case, "CASE")?;
        Ok(case)
    }

    fn cast_expr(&mut self, value: &ast::Expr, ty: &ast::TypeName, span: Span) -> Result<Expr> {
        let (target, modifier) = self.type_named(ty)?;
        let base = self.catalog.base_type(target);
        let value = match (&*value.kind, &self.catalog.type_def(base).kind) {
            (Ast::Array(items), TypeKind::Array(element)) => {
                self.array(items, Some((*element, base)), value.span)?
            }
            _ => self.expr(value)?,
        };
        let mut cast = cutting(with_modifier(self.explicit(value, target)?, &modifier));
        let lost = !matches!(cast.kind, ExprKind::Cast(..)) && self.typing.cast_type(ty).is_some();
        if lost || (modifier.is_empty() && self.has_modifier(&cast) == Some(true)) {
            cast =
                Expr::new(ExprKind::Cast(CastMethod::Relabel, modifier), vec![cast], target, span);
        }
        Ok(Expr { span, ..cast })
    }

    /// `ARRAY[…]`. Under a cast, `wanted` has the element and array types.
    fn array(
        &mut self,
        items: &[ast::Expr],
        wanted: Option<(TypeId, TypeId)>,
        span: Span,
    ) -> Result<Expr> {
        let items = self.each(items, |binder, item| match &*item.kind {
            Ast::Array(inner) => binder.array(inner, wanted, item.span),
            _ => binder.expr(item),
        })?;
        let nested = items
            .iter()
            .any(|item| matches!(self.catalog.type_def(item.ty).kind, TypeKind::Array(_)));
        let (items, ty) = match wanted {
            Some((element, array)) => {
                let target = if nested { array } else { element };
                (self.each(items, |binder, item| binder.explicit(item, target))?, array)
            }
            None if items.is_empty() => {
                let error =
                    Diagnostic::error(Code::UntypedParameter, span, "an empty array has no type");
                return Err(error.help("cast it, as in `ARRAY[]::int8[]`"));
            }
            None => {
                let (items, common) = self.unify(items, "ARRAY")?;
                (items, array_of(self.catalog, common, span)?)
            }
        };
        Ok(Expr::new(ExprKind::Array, items, ty, span))
    }

    fn row(&mut self, items: &[ast::Expr], span: Span) -> Result<Expr> {
        let fields = self.each(items, Self::expanded)?.into_iter().flatten();
        let fields: Vec<Expr> = fields.map(|(_, field)| field).collect();
        let names = (1..=fields.len()).map(|n| format!("f{n}")).collect();
        Ok(Expr::new(ExprKind::Row(names), fields, TypeId::RECORD, span))
    }

    fn collate(
        &mut self,
        value: &ast::Expr,
        name: &ast::QualifiedName,
        span: Span,
    ) -> Result<Expr> {
        let value = self.expr(value)?;
        if let Some(collation) = self.typing.collation(self.catalog, &name.name) {
            let ty = value.ty;
            return Ok(Expr::new(ExprKind::Collate(collation?), vec![value], ty, span));
        }
        let inner = self.catalog.base_type(self.catalog.element_type(value.ty).unwrap_or(value.ty));
        let collatable =
            matches!(&self.catalog.type_def(inner).kind, TypeKind::Base(base) if base.collatable);
        if !collatable && value.ty != TypeId::UNKNOWN {
            let message = format!("type {} has no collations", self.catalog.type_name(value.ty));
            return Err(Diagnostic::error(Code::TypeMismatch, span, message));
        }
        let (ty, collation) = (value.ty, self.catalog.resolve_collation(name)?);
        self.uses.collations.insert(collation);
        Ok(Expr::new(ExprKind::Collate(collation), vec![value], ty, span))
    }
}

pub(super) fn negated_if(negated: bool, expr: Expr) -> Expr {
    if negated { expr.negated() } else { expr }
}
