//! Conversions between types. An untyped literal or parameter gets its type here.

use super::binder::Binder;
use crate::algebra::{CastMethod, Expr, ExprKind, Modifier};
use crate::catalog::{CastContext, Catalog, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::{Need, Rules};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast;

pub(crate) fn type_named(catalog: &Catalog, ty: &ast::TypeName) -> Result<(TypeId, Modifier)> {
    if let Some(found) = Rules::of(catalog).typing.cast_type(ty) {
        return found;
    }
    catalog.path(ty.name.schema.as_ref())?;
    let found = catalog.find_type(&ty.name).ok_or_else(|| unknown_type(catalog, &ty.name))?;
    let found = if ty.array { array_of(catalog, found, ty.span)? } else { found };
    Ok((found, ty.modifier.clone()))
}

fn unknown_type(catalog: &Catalog, name: &ast::QualifiedName) -> Diagnostic {
    let text = &name.name.text;
    let error = Diagnostic::error(
        Code::UnknownType,
        name.name.span,
        format!("type \"{name}\" does not exist"),
    );
    if let Some((_, elsewhere)) = catalog.types.named(text).next() {
        return error
            .help(format!("did you mean `{}.{text}`?", catalog.schemas[&elsewhere.schema]));
    }
    if let Some(extension) = catalog.builtins.extension_with(text) {
        return error.help(format!("add `CREATE EXTENSION \"{extension}\"` to a migration"));
    }
    let declare =
        format!("if the server has it, declare it in a schema file: `CREATE TYPE {text}`");
    let own = catalog.types.iter().map(|(_, def)| def.name.as_str());
    let spelled = ["int", "integer", "bigint", "smallint", "boolean", "decimal"];
    error.help(declare).suggest(text, own.chain(catalog.builtins.type_names()).chain(spelled))
}

pub(super) fn array_of(catalog: &Catalog, element: TypeId, span: Span) -> Result<TypeId> {
    let def = catalog.type_def(element);
    let itself = matches!(def.kind, TypeKind::Array(_)).then_some(element);
    def.array.or(itself).ok_or_else(|| {
        Diagnostic::error(
            Code::UnknownType,
            span,
            format!("there is no array type for {}", def.name),
        )
    })
}

fn cast(expr: Expr, method: CastMethod, modifier: Modifier, ty: TypeId) -> Expr {
    let span = expr.span;
    Expr::new(ExprKind::Cast(method, modifier), vec![expr], ty, span)
}

pub(super) fn with_modifier(expr: Expr, modifier: &Modifier) -> Expr {
    let ty = expr.ty;
    if modifier.is_empty() { expr } else { cast(expr, CastMethod::Fit, modifier.clone(), ty) }
}

/// A cast that is written out cuts a value to its modifier.
pub(super) fn cutting(mut expr: Expr) -> Expr {
    let mut step = &mut expr;
    while let ExprKind::Cast(method, _) = &mut step.kind {
        if *method == CastMethod::Fit {
            *method = CastMethod::Relabel;
        }
        step = &mut step.args[0];
    }
    expr
}

impl Binder<'_> {
    pub(super) fn type_named(&mut self, ty: &ast::TypeName) -> Result<(TypeId, Modifier)> {
        let found = type_named(self.catalog, ty)?;
        self.uses.types.insert(found.0);
        Ok(found)
    }

    /// Converts `expr` to the type `to`. If there is no such cast, `refuse` words the error from
    /// the names of the two types.
    pub(super) fn convert(
        &mut self,
        expr: Expr,
        to: TypeId,
        context: CastContext,
        refuse: &dyn Fn(String, String, Span) -> Diagnostic,
    ) -> Result<Expr> {
        if expr.ty == to || (to == TypeId::RECORD && self.catalog.composite(expr.ty).is_some()) {
            return Ok(expr);
        }
        if expr.ty == TypeId::UNKNOWN {
            let typed = self.give_type(expr, to)?;
            return self.convert(typed, to, context, refuse);
        }
        let refusal = |expr: &Expr| {
            refuse(self.catalog.type_name(expr.ty), self.catalog.type_name(to), expr.span)
        };
        let method =
            self.typing.cast(self.catalog, expr.ty, to, context).ok_or_else(|| refusal(&expr))?;
        if expr.ty == TypeId::RECORD && self.catalog.composite(to).is_some() {
            return self.record_to_composite(expr, to, context);
        }
        if let CastMethod::Function(function) = method {
            self.uses.functions.insert(function);
        }
        Ok(self.through_base(expr, method, to))
    }

    /// Converts to a type, and on the way to the base type and modifier of a domain.
    fn through_base(&self, expr: Expr, method: CastMethod, to: TypeId) -> Expr {
        match &self.catalog.type_def(to).kind {
            TypeKind::Domain(domain) => {
                let base = self.through_base(expr, method, domain.base);
                cast(
                    with_modifier(base, &domain.modifier),
                    CastMethod::Relabel,
                    Modifier::new(),
                    to,
                )
            }
            _ if expr.ty == to => expr,
            _ => cast(expr, method, Modifier::new(), to),
        }
    }

    pub(super) fn implicit(&mut self, expr: Expr, to: TypeId) -> Result<Expr> {
        self.convert(expr, to, CastContext::Implicit, &cannot_cast)
    }

    pub(super) fn explicit(&mut self, expr: Expr, to: TypeId) -> Result<Expr> {
        self.convert(expr, to, CastContext::Explicit, &cannot_cast).map(cutting)
    }

    /// Converts the operand of a construct that takes one type only.
    pub(super) fn demand(&mut self, expr: Expr, to: TypeId, construct: &str) -> Result<Expr> {
        self.convert(expr, to, CastContext::Assignment, &|from, to, span| {
            let message = format!("the argument of {construct} must be of type {to}, not {from}");
            Diagnostic::error(Code::TypeMismatch, span, message)
        })
    }

    /// What has no type by now becomes text, or the dialect's type for such values.
    pub(super) fn settle(&mut self, expr: Expr) -> Result<Expr> {
        let ty = match expr.kind {
            ExprKind::Literal(_) => TypeId::TEXT,
            ExprKind::Null => self.typing.null_type(),
            _ => self.typing.untyped().unwrap_or(TypeId::TEXT),
        };
        if expr.ty == TypeId::UNKNOWN { self.give_type(expr, ty) } else { Ok(expr) }
    }

    /// The result is of another type only for a parameter that keeps an earlier one.
    fn give_type(&mut self, mut expr: Expr, to: TypeId) -> Result<Expr> {
        let base = self.catalog.base_type(to);
        self.uses.types.insert(to);
        match &expr.kind {
            ExprKind::Param(position) => {
                self.untyped.remove(&expr.span.start());
                let used = self.params.get_or_insert_default().entry(*position).or_default();
                if let Some(untyped) = self.typing.untyped() {
                    let vague = [untyped, self.typing.null_type()];
                    used.ty = used.ty.or(Some(to).filter(|ty| !vague.contains(ty)));
                    used.guessed |= used.ty != Some(to);
                    return Ok(Expr { ty: used.ty.unwrap_or(to), ..expr });
                }
                let earlier = *used.ty.get_or_insert(to);
                if earlier != to {
                    let (earlier, now) =
                        (self.catalog.type_name(earlier), self.catalog.type_name(to));
                    let message = format!("this parameter is {now} here, but {earlier} elsewhere");
                    let error = Diagnostic::error(Code::UntypedParameter, expr.span, message);
                    return Err(error.state("42P08").help("cast it, or use two parameters"));
                }
                return Ok(Expr { ty: to, ..expr });
            }
            ExprKind::Literal(text) => {
                self.typing.check_literal(self.catalog, base, text, expr.span)?;
                if let TypeKind::Enum(labels) = &self.catalog.type_def(base).kind
                    && let Some(label) = labels.iter().find(|label| label.name == *text)
                {
                    expr.kind = ExprKind::Label(label.id);
                }
            }
            ExprKind::Collate(_) => {
                let inner = self.implicit(expr.args.remove(0), base)?;
                expr.args.push(inner);
            }
            ExprKind::Null => {}
            _ => expr = cast(expr, CastMethod::Text, Modifier::new(), base),
        }
        Ok(self.through_base(Expr { ty: base, ..expr }, CastMethod::Relabel, to))
    }

    fn record_to_composite(
        &mut self,
        record: Expr,
        to: TypeId,
        context: CastContext,
    ) -> Result<Expr> {
        let columns =
            self.catalog.composite(to).into_iter().flat_map(|(_, row)| row.live_columns());
        let columns: Vec<_> = columns.map(|(_, column)| column).collect();
        let refusal = cannot_cast("record".into(), self.catalog.type_name(to), record.span);
        let width = self.record_fields(&record).map(|fields| fields.len());
        if width != Some(columns.len()) {
            return Err(refusal.help(format!("it needs a row of {} values", columns.len())));
        }
        if !matches!(record.kind, ExprKind::Row(_)) {
            return Ok(self.through_base(record, CastMethod::Parts, to));
        }
        let fields =
            self.each(record.args.into_iter().zip(&columns), |binder, (field, column)| {
                Ok(with_modifier(
                    binder.convert(field, column.ty, context, &cannot_cast)?,
                    &column.modifier,
                ))
            })?;
        let names = columns.iter().map(|column| column.name.clone()).collect();
        let row = Expr::new(ExprKind::Row(names), fields, self.catalog.base_type(to), record.span);
        Ok(self.through_base(row, CastMethod::Relabel, to))
    }

    pub(super) fn common_type(&self, exprs: &[&Expr], construct: &str) -> Result<TypeId> {
        let types: Vec<TypeId> = exprs.iter().map(|expr| expr.ty).collect();
        self.typing.common_type(self.catalog, &types).map_err(|(so_far, position)| {
            let (so_far, other) =
                (self.catalog.type_name(so_far), self.catalog.type_name(types[position]));
            let message = format!("{construct} types {so_far} and {other} cannot be matched");
            Diagnostic::error(Code::TypeMismatch, exprs[position].span, message)
        })
    }

    /// Converts all to their common type.
    pub(super) fn unify(
        &mut self,
        exprs: Vec<Expr>,
        construct: &str,
    ) -> Result<(Vec<Expr>, TypeId)> {
        let ty = self.common_type(&exprs.iter().collect::<Vec<_>>(), construct)?;
        Ok((self.each(exprs, |binder, expr| binder.implicit(expr, ty))?, ty))
    }

    pub(super) fn require(&self, ty: TypeId, need: Need, span: Span) -> Result<()> {
        if self.typing.supports(self.catalog, ty, need) {
            return Ok(());
        }
        let what = if need == Need::Equality { "equality" } else { "ordering" };
        let message = format!("type {} has no {what} operator", self.catalog.type_name(ty));
        let error = Diagnostic::error(Code::UnknownOperator, span, message);
        Err(if ty == TypeId::JSON { error.help("jsonb has one") } else { error })
    }
}

fn cannot_cast(from: String, to: String, span: Span) -> Diagnostic {
    Diagnostic::error(Code::InvalidCast, span, format!("cannot cast type {from} to {to}"))
}
