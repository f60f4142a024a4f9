//! Literals and conversions.

use rowproof_analyzer::algebra::{CastMethod, Expr, ExprKind};
use rowproof_analyzer::catalog::TypeKind as Defined;
use rowproof_analyzer::engine;
use rowproof_analyzer::ids::{FIRST_USER_ID, TypeId};
use rowproof_values::{Kind as TypeKind, Type, Value};

use super::fold::{self, ANY_SESSION, is_plain};
use super::{Lowerer, containers};
use crate::error::Result;
use crate::plan::tree::{Kind, Scalar, builtin};
use crate::vm::{Body, Callee, Outcomes, Purity};

/// Whether every value of the one type is the same value of the other.
fn widens(from: &Type, to: &Type) -> bool {
    use TypeKind::*;
    matches!((from.kind(), to.kind()), (Int2, Int4 | Int8) | (Int4, Int8) | (Float4, Float8))
}

fn through_text(value: Scalar, to: Type) -> Scalar {
    let (from, target) = (value.ty.clone(), to.clone());
    let purity = if is_plain(&from) && is_plain(&to) { Purity::Immutable } else { Purity::Stable };
    let convert = Callee::new(format!("{from}_to_{to}"), move |args, cx| match &args[0] {
        Value::Text(text) => Ok(target.parse(text, cx)?),
        value => Ok(target.parse(&from.to_text(value, cx)?, cx)?),
    });
    fold::call(Callee { purity, ..convert }, vec![value], to)
}

/// Brings a value to a length or a precision.
pub(super) fn fitted(value: Scalar, modifier: &[i32], explicit: bool) -> Scalar {
    let (ty, exact) = (value.ty.clone(), value.ty.with_modifier(modifier));
    let name = format!("{}{modifier:?}", if explicit { "cut" } else { "fit" });
    let fit = Callee::new(name, move |args, _| Ok(exact.coerce(args[0].clone(), explicit)?));
    fold::call(fit, vec![value], ty)
}

impl Lowerer<'_> {
    /// One whose meaning depends on the session or the clock is read when the statement runs.
    pub(super) fn literal(&mut self, text: &str, ty: Type) -> Result<Scalar> {
        let fixed = match ty.kind() {
            TypeKind::Float4 | TypeKind::Float8 | TypeKind::Bytea | TypeKind::Interval => true,
            TypeKind::Date | TypeKind::Timestamp => {
                !text.contains(|c: char| c.is_alphabetic() && c != 'T')
            }
            _ => is_plain(&ty),
        };
        let value = match fixed {
            true => Scalar::constant(ty.parse(text, &ANY_SESSION)?, ty),
            false => through_text(Scalar::constant(text.into(), builtin(TypeKind::Text)), ty),
        };
        Ok(self.checked(value))
    }

    fn has_domain(&self, ty: &Type) -> bool {
        ty.oid() >= FIRST_USER_ID
            && (matches!(self.schema.catalog.type_def(TypeId(ty.oid())).kind, Defined::Domain(_))
                || ty.element().is_some_and(|element| self.has_domain(element))
                || ty.fields().iter().any(|field| self.has_domain(&field.ty)))
    }

    /// Holds a value to the constraints of the domains in its type.
    pub(super) fn checked(&self, value: Scalar) -> Scalar {
        if !self.has_domain(&value.ty) {
            return value;
        }
        let (ty, own) = (value.ty.clone(), value.ty.clone());
        let body = Body::Session(Box::new(move |cx, args| {
            cx.check_domains(&own, &args[0]).map(|()| args[0].clone())
        }));
        Scalar::call(
            Callee { name: format!("check_{ty}"), strict: false, purity: Purity::Stable, body },
            vec![value],
            ty,
        )
    }

    pub(super) fn cast(
        &mut self,
        method: CastMethod,
        modifier: &[i32],
        operand: &Expr,
        to: Type,
    ) -> Result<Scalar> {
        if modifier.is_empty() {
            let value = self.expr(operand)?;
            return self.convert(method, value, operand.ty, to);
        }
        // The conversion underneath may need the modifier, as in `5::bit(4)` and `interval '2' day`.
        let exact = to.with_modifier(modifier);
        let value = match &operand.kind {
            ExprKind::Literal(text) if *to.kind() == TypeKind::Interval => {
                self.literal(text, exact)?
            }
            ExprKind::Cast(inner @ CastMethod::Function(_), none)
                if none.is_empty() && *to.kind() == TypeKind::Bit =>
            {
                self.cast(*inner, none, &operand.args[0], exact)?
            }
            _ => self.expr(operand)?,
        };
        Ok(fitted(Scalar { ty: to, ..value }, modifier, method != CastMethod::Fit))
    }

    fn convert(
        &mut self,
        method: CastMethod,
        value: Scalar,
        from: TypeId,
        to: Type,
    ) -> Result<Scalar> {
        Ok(match method {
            _ if widens(&value.ty, &to) && to.oid() < FIRST_USER_ID => Scalar { ty: to, ..value },
            CastMethod::Function(function) => self.function(function, vec![value], to, false)?,
            CastMethod::Text => self.checked(through_text(value, to)),
            CastMethod::Parts => self.parts(value, from, to)?,
            CastMethod::Relabel | CastMethod::Fit => {
                let is_oid = |ty: &Type| matches!(ty.kind(), TypeKind::Oid | TypeKind::Reg(_));
                if is_oid(&value.ty) != is_oid(&to) {
                    let target = to.clone();
                    let relabel =
                        Callee::new(to.name(), move |args, _| Ok(target.relabel(args[0].clone())));
                    return Ok(fold::call(relabel, vec![value], to));
                }
                let is_domain = to.base().oid() != to.oid();
                let value = Scalar { ty: to, ..value };
                if is_domain { self.checked(value) } else { value }
            }
        })
    }

    /// Converts each element of an array, or each field of a row.
    fn parts(&mut self, value: Scalar, from: TypeId, to: Type) -> Result<Scalar> {
        let converted = |this: &mut Self, part: Scalar, to: &Type| {
            let subject = Expr::leaf(ExprKind::Subject, TypeId(part.ty.oid()), Default::default());
            let cast = engine::converted(&this.schema.catalog, subject, TypeId(to.oid()))?;
            this.scope.subjects.push(part);
            let cast = this.expr(&cast);
            this.scope.subjects.pop();
            cast
        };
        if let (Some(element), Some(target)) =
            (self.schema.catalog.element_type(from), to.element())
        {
            let column = self.fresh("element");
            let element = Scalar::of(column, self.ty(element)?);
            let each = converted(self, element, target)?;
            return Ok(match each.column() {
                Some(_) => Scalar { ty: to, ..value },
                None => Scalar::new(Kind::EachElement(column), vec![value, each], to),
            });
        }
        let known = value.ty.fields().to_vec();
        if known.len() != to.fields().len() {
            return Ok(self.checked(through_text(value, to)));
        }
        self.holding(value, |this, row| {
            let mut fields = Vec::new();
            for (field, target) in known.into_iter().zip(to.fields()) {
                fields.push(converted(
                    this,
                    containers::field(row.clone(), field.slot, field.ty),
                    &target.ty,
                )?);
            }
            let made = containers::row(to, fields);
            Ok(Scalar::choice(row.is(Outcomes::NULL), made.null(), made))
        })
    }
}
