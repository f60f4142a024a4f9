//! Functions that are written in SQL.

use std::sync::{Arc, OnceLock};

use rowproof_analyzer::algebra::{Expr, ExprKind, Output, Plan};
use rowproof_analyzer::catalog::Catalog;
use rowproof_analyzer::engine;
use rowproof_analyzer::ids::{FunctionId, TypeId};
use rowproof_values::{Kind as TypeKind, Type};

use super::{Lowerer, Subject};
use crate::access::Context;
use crate::error::{Error, Result};
use crate::plan::tree::Scalar;
use crate::vm::Routine;

/// The value that a function of this type makes of a row of its last statement.
fn result(catalog: &Catalog, last: &Plan, ty: &Type) -> Result<Expr> {
    let (id, span) = (TypeId(ty.oid()), Default::default());
    let mismatch =
        || Error::new("42P13", format!("return type mismatch in function declared to return {ty}"));
    let read = |output: &Output| Expr::leaf(ExprKind::Column(output.column), output.ty, span);
    let assigned = |output: &Output, ty: &Type| {
        engine::assigned(catalog, read(output), TypeId(ty.oid()), &ty.modifier().to_vec())
            .map_err(|_| mismatch())
    };
    let row = |names: Vec<String>, fields| Expr::new(ExprKind::Row(names.into()), fields, id, span);
    match (ty.kind(), &last.outputs[..]) {
        (TypeKind::Void, _) => Ok(Expr::leaf(ExprKind::Null, id, span)),
        (_, [only]) if only.ty == id => Ok(read(only)),
        (TypeKind::Record, all) => {
            Ok(row(all.iter().map(|o| o.name.clone()).collect(), all.iter().map(read).collect()))
        }
        (TypeKind::Composite(fields), all) if fields.len() == all.len() => {
            let values =
                all.iter().zip(&**fields).map(|(output, field)| assigned(output, &field.ty));
            Ok(row(
                fields.iter().map(|field| field.name.clone()).collect(),
                values.collect::<Result<_>>()?,
            ))
        }
        (_, [only]) => assigned(only, ty),
        _ => Err(mismatch()),
    }
}

impl Lowerer<'_> {
    pub(super) fn routine(
        &self,
        id: FunctionId,
        args: &[Scalar],
        ty: &Type,
    ) -> Result<Arc<Routine>> {
        let function = self.schema.catalog.function(id);
        match function.body.as_ref().map(|body| body.language.as_str()) {
            Some("sql") => {}
            Some(language) => {
                return Err(Error::unsupported(format_args!(
                    "function {}, in {language},",
                    function.name
                )));
            }
            None => return Err(Error::unsupported(format_args!("function {}", function.name))),
        }
        let types: Vec<TypeId> = args.iter().map(|arg| TypeId(arg.ty.oid())).collect();
        let (signature, ty, compile) =
            (format!("{id:?} {types:?} {ty:?}"), ty.clone(), self.compile);
        let compile = Box::new(move |cx: &Context| {
            let (catalog, mut programs) = (&cx.schema.catalog, Vec::new());
            let plans = engine::bind_body(catalog, catalog.function(id), &types)?;
            for (at, plan) in plans.iter().enumerate() {
                let value =
                    (at + 1 == plans.len()).then(|| result(catalog, plan, &ty)).transpose()?;
                let subject = value
                    .as_ref()
                    .map_or(Subject::Statement(plan), |value| Subject::Result(plan, value));
                programs.push(compile(cx.schema, subject, cx.snapshot)?);
                if programs[at].changes_rows && !catalog.function(id).volatile {
                    return Err(Error::new(
                        "0A000",
                        "a write is not allowed in a non-volatile function",
                    ));
                }
            }
            Ok(programs)
        });
        Ok(Arc::new(Routine {
            signature,
            volatile: function.volatile,
            compile,
            programs: OnceLock::new(),
        }))
    }
}
