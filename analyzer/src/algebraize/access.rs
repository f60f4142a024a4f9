//! Fields of rows, and elements of arrays and other containers.

use super::binder::{Binder, Fields};
use crate::algebra::{Expr, ExprKind, SubqueryKind};
use crate::catalog::{CastContext, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{Slot, TypeId};
use crate::span::Span;
use crate::syntax::ast::{self, Name, Step};

impl Binder<'_> {
    /// The fields of a value of type `record`, where the expression shows them.
    pub(super) fn record_fields(&self, expr: &Expr) -> Option<Fields> {
        match &expr.kind {
            ExprKind::Row(names) => {
                Some(names.iter().cloned().zip(expr.args.iter().map(|arg| arg.ty)).collect())
            }
            ExprKind::Column(id) => self.bindings[id.0].fields.clone(),
            ExprKind::Subquery(subquery) if subquery.kind == SubqueryKind::Scalar => {
                self.bindings[subquery.columns[0].0].fields.clone()
            }
            ExprKind::Subquery(subquery) => {
                let columns = subquery.columns.iter().map(|id| &self.columns[id.0]);
                Some(columns.map(|column| (column.name.clone(), column.ty)).collect())
            }
            ExprKind::Call { function, .. } => {
                let function = self.catalog.function(*function);
                let args: Vec<TypeId> = expr.args.iter().map(|arg| arg.ty).collect();
                let name = |(at, output): (usize, &crate::catalog::OutputParameter)| match output
                    .name
                    .as_str()
                {
                    "" => format!("column{}", at + 1),
                    name => name.to_owned(),
                };
                let types = self.typing.output_types(self.catalog, function, &args);
                let fields = function.outputs.iter().enumerate().map(name).zip(types);
                (!function.outputs.is_empty()).then(|| fields.collect())
            }
            _ => None,
        }
    }

    /// The fields of a row value, each with its slot. `None` if it is none, or they are unknown.
    pub(super) fn fields(&self, row: &Expr) -> Option<Vec<(Slot, String, TypeId)>> {
        if let Some((_, relation)) = self.catalog.composite(row.ty) {
            return Some(
                relation.live_columns().map(|(slot, c)| (slot, c.name.clone(), c.ty)).collect(),
            );
        }
        let fields = self.record_fields(row).filter(|_| row.ty == TypeId::RECORD)?;
        Some(
            fields.iter().enumerate().map(|(slot, (name, ty))| (slot, name.clone(), *ty)).collect(),
        )
    }

    fn not_a_row(&self, value: &Expr) -> Diagnostic {
        let message = match value.ty {
            TypeId::RECORD => "the fields of this record are not known".to_owned(),
            ty => format!("type {} has no fields", self.catalog.type_name(ty)),
        };
        Diagnostic::error(Code::WrongObjectKind, value.span, message)
    }

    pub(super) fn select_field(&mut self, row: Expr, slot: Slot, ty: TypeId, span: Span) -> Expr {
        self.uses
            .columns
            .extend(self.catalog.composite(row.ty).map(|(relation, _)| (relation, slot)));
        Expr::new(ExprKind::Field(slot), vec![row], ty, span)
    }

    pub(super) fn all_fields(&mut self, row: Expr) -> Result<Vec<(String, Expr)>> {
        let fields = self.fields(&row).ok_or_else(|| self.not_a_row(&row))?;
        self.each(fields, |binder, (slot, name, ty)| {
            let copy = binder.copy(&row)?;
            Ok((name, binder.select_field(copy, slot, ty, row.span)))
        })
    }

    /// The fields of `row`, read from the subject of an enclosing [`ExprKind::With`].
    pub(super) fn fields_of_subject(&self, row: &Expr) -> Vec<Expr> {
        let subject = Expr::leaf(ExprKind::Subject, row.ty, row.span);
        let field =
            |(slot, _, ty)| Expr::new(ExprKind::Field(slot), vec![subject.clone()], ty, row.span);
        self.fields(row).unwrap_or_default().into_iter().map(field).collect()
    }

    fn field(&mut self, row: Expr, name: &Name, span: Span) -> Result<Expr> {
        let fields = self.fields(&row);
        if let Some((slot, _, ty)) =
            fields.iter().flatten().find(|(_, other, _)| *other == name.text)
        {
            return Ok(self.select_field(row, *slot, *ty, span));
        }
        let message =
            format!("type {} has no field \"{}\"", self.catalog.type_name(row.ty), name.text);
        let error = match &fields {
            None if row.ty != TypeId::RECORD => self.not_a_row(&row),
            _ => Diagnostic::error(Code::UnknownColumn, name.span, message)
                .suggest(&name.text, fields.iter().flatten().map(|(_, name, _)| name.as_str())),
        };
        // `(value).f` can also mean `f(value)`.
        let function = ast::QualifiedName { schema: None, name: name.clone() };
        self.plain_call(&function, vec![row], span).map_err(|_| error)
    }

    pub(super) fn access(
        &mut self,
        mut value: Expr,
        mut steps: &[Step],
        span: Span,
    ) -> Result<Expr> {
        while let Some(step) = steps.first() {
            let subscripts = steps
                .iter()
                .take_while(|step| matches!(step, Step::Index(_) | Step::Slice(..)))
                .count();
            value = match step {
                Step::Field(name) => self.field(value, name, span)?,
                Step::AllFields(span) => {
                    return Err(Diagnostic::error(
                        Code::NotAllowed,
                        *span,
                        "`.*` cannot be expanded here",
                    ));
                }
                _ => self.subscripts(value, &steps[..subscripts], span)?,
            };
            steps = &steps[subscripts.max(1)..];
        }
        Ok(value)
    }

    fn subscripts(&mut self, container: Expr, steps: &[Step], span: Span) -> Result<Expr> {
        let mismatch = |message: String| Diagnostic::error(Code::TypeMismatch, span, message);
        let base = self.catalog.base_type(container.ty);
        let def = self.catalog.type_def(base);
        let sliced = steps.iter().any(|step| matches!(step, Step::Slice(..)));
        let (element, keyed) = match &def.kind {
            TypeKind::Array(element) => (Some(*element), false),
            TypeKind::Base(_) if base == TypeId::JSONB => (Some(base), true),
            TypeKind::Base(_) if def.name == "hstore" => (Some(TypeId::TEXT), true),
            TypeKind::Base(base) => (base.element, false),
            _ => (None, false),
        };
        let element = element.filter(|_| !(keyed && sliced)).ok_or_else(|| {
            mismatch(format!(
                "cannot {} type {}",
                if sliced { "slice" } else { "subscript" },
                def.name
            ))
        })?;
        let mut args = vec![container];
        for step in steps {
            let bounds = match step {
                Step::Index(index) if sliced => vec![None, Some(index)],
                Step::Index(index) => vec![Some(index)],
                Step::Slice(low, high) => vec![low.as_ref(), high.as_ref()],
                Step::Field(_) | Step::AllFields(_) => vec![],
            };
            for bound in bounds {
                let Some(bound) = bound else {
                    let open = matches!(step, Step::Slice(..));
                    let kind = if open { ExprKind::Omitted } else { ExprKind::Literal("1".into()) };
                    args.push(Expr::leaf(kind, TypeId::INT4, span));
                    continue;
                };
                let index = self.expr(bound)?;
                let numbered =
                    base == TypeId::JSONB && self.catalog.base_type(index.ty).is_integer();
                let ty = if keyed && !numbered { TypeId::TEXT } else { TypeId::INT4 };
                let context = if base == TypeId::JSONB {
                    CastContext::Implicit
                } else {
                    CastContext::Assignment
                };
                args.push(self.convert(index, ty, context, &|from, to, span| {
                    let message = format!("this subscript must be of type {to}, not {from}");
                    Diagnostic::error(Code::TypeMismatch, span, message)
                })?);
            }
        }
        Ok(match sliced {
            true => Expr::new(ExprKind::Slice, args, base, span),
            false => Expr::new(ExprKind::Element, args, element, span),
        })
    }
}
