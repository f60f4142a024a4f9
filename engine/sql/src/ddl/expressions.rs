//! Makes sure that the SQL which is stored with the definitions can be bound and run.

use std::collections::BTreeSet;

use rowproof_analyzer::algebra::{CastMethod, Expr, ExprKind, Op, Plan};
use rowproof_analyzer::catalog::{Catalog, ColumnDefault, Function, TypeKind, Written};
use rowproof_analyzer::engine::{self, Applied};
use rowproof_analyzer::ids::{FunctionId, RelationId, TypeId};
use rowproof_values::{Kind, Type};

use crate::access::Context;
use crate::error::{Error, Result};
use crate::plan;
use crate::schema::{Fill, KeySource, Schema, Table};

/// The database opens only if all its SQL text binds. The analyzer knows what depends on what, and
/// this makes sure of it for the text that names something that has changed.
pub(super) fn keep_text_bound(schema: &Schema, changed: &BTreeSet<u32>) -> Result<()> {
    let affected =
        |written: &Written| written.objects.iter().any(|object| changed.contains(&object.id));
    for (id, relation) in schema.catalog.relations.iter().filter(|(id, _)| !changed.contains(&id.0))
    {
        let view = schema.stored(id).and_then(|stored| stored.definition.as_deref());
        let texts = relation.stored_exprs().filter_map(|expr| expr.written.as_deref());
        if texts
            .chain(view)
            .any(|written| affected(written) && spells_old_label(&schema.catalog, written))
        {
            let user = &relation.name;
            return Err(Error::unsupported(format_args!(
                "renaming a label that \"{user}\" has in an array or row literal"
            )));
        }
        let mut exprs = relation.stored_exprs().filter_map(|expr| expr.written.as_deref());
        let outcome = match view {
            Some(view) if affected(view) => {
                engine::with_stack(true, || engine::bind_view(&schema.catalog, view).map(drop))
            }
            _ if exprs.any(affected) => engine::with_stack(true, || {
                engine::bind_relation(&mut schema.catalog.clone(), id, "")
            }),
            _ => Ok(()),
        };
        if let Err(cause) = outcome {
            let message =
                format!("the definition of \"{}\" depends on what this changes", relation.name);
            return Err(Error::new("2BP01", message).with_detail(cause.message));
        }
    }
    Ok(())
}

/// A label on its own is bound by its id, but one within a literal is read by its name when used.
fn spells_old_label(catalog: &Catalog, written: &Written) -> bool {
    let literals = || written.text.split('\'').filter(|text| text.starts_with(['{', '(']));
    written.objects.iter().any(|object| {
        match catalog.types.get(TypeId(object.id)).map(|def| &def.kind) {
            Some(TypeKind::Enum(labels)) => object.parts.iter().any(|(id, was)| {
                labels.iter().any(|label| label.id == *id && label.name != *was)
                    && literals().any(|text| text.contains(was))
            }),
            _ => false,
        }
    })
}

/// The server looks into an SQL function that is one expression, whatever it is declared to be.
fn is_immutable_inside(catalog: &Catalog, id: FunctionId, callers: &[FunctionId]) -> bool {
    let function = catalog.function(id);
    let params: Vec<_> = function.params.iter().map(|param| param.ty).collect();
    let plans = engine::bind_body(catalog, function, &params).unwrap_or_default();
    let [Plan { root, ctes, .. }] = &plans[..] else { return false };
    let Op::Projection { input, columns } = &*root.op else { return false };
    let is_plain = |expr: &Expr| {
        expr.find(&|part| matches!(part.kind, ExprKind::Subquery(_))).is_none()
            && is_immutable(catalog, expr, &[callers, &[id]].concat())
    };
    matches!(&*input.op, Op::Values { columns, .. } if columns.is_empty())
        && ctes.is_empty()
        && !callers.contains(&id)
        && columns.iter().all(|(_, expr)| is_plain(expr))
}

fn is_immutable(catalog: &Catalog, expr: &Expr, callers: &[FunctionId]) -> bool {
    let varies = |id: FunctionId| {
        (catalog.function(id).volatile || catalog.function(id).stable)
            && !is_immutable_inside(catalog, id, callers)
    };
    let by_settings = |ty: TypeId| "DTEACR".contains(catalog.type_def(ty).category);
    let mutable = |expr: &Expr| match &expr.kind {
        ExprKind::Call { function, .. } | ExprKind::Cast(CastMethod::Function(function), _) => {
            varies(*function)
        }
        ExprKind::Operator(operator) | ExprKind::Quantified { operator, .. } => {
            varies(catalog.operator(*operator).function)
        }
        ExprKind::Cast(CastMethod::Text, _) => by_settings(expr.ty) || by_settings(expr.args[0].ty),
        ExprKind::Special(_) => expr.args.is_empty(),
        _ => false,
    };
    expr.find(&mutable).is_none()
}

fn is_ordered(ty: &Type) -> bool {
    !matches!(ty.kind(), Kind::Json | Kind::JsonPath)
        && ty.element().is_none_or(is_ordered)
        && ty.fields().iter().all(|field| is_ordered(&field.ty))
}

/// Looks at what the statement has defined, by the new definitions. The engine must be able to run
/// each expression, so that a table which it accepts can be written to.
pub(super) fn check_definitions(cx: &mut Context, applied: &Applied) -> Result<()> {
    let (schema, catalog) = (cx.schema, &cx.schema.catalog);
    for (id, def) in applied.types.iter().filter_map(|id| Some((*id, catalog.types.get(*id)?))) {
        if matches!(def.kind, TypeKind::Domain(_) | TypeKind::Composite(_)) {
            schema.ty(id)?;
            let rules = schema.domain_rules(id)?;
            rules
                .iter()
                .flat_map(|rule| &rule.check)
                .try_for_each(|check| plan::prepare(check, cx))?;
        }
    }
    for id in &applied.relations {
        if schema.stored(*id).is_some_and(|stored| stored.tree.is_some()) {
            check_table(cx, *id, &*schema.table(*id)?)?;
        }
    }
    if cx.session.settings.current.check_function_bodies {
        for function in applied.functions.iter().filter_map(|id| catalog.functions.get(*id)) {
            check_body(catalog, function).map_err(Error::without_position)?;
        }
    }
    Ok(())
}

fn check_table(cx: &mut Context, id: RelationId, table: &Table) -> Result<()> {
    let (catalog, mut fixed) = (&cx.schema.catalog, Vec::new());
    let relation = catalog.relation(id);
    for (slot, column) in table.live_columns() {
        match &column.fill {
            Fill::Default(formula) => plan::prepare(formula, cx)?,
            Fill::Generated(formula) => fixed.push(("generation expression", formula)),
            _ => {}
        }
        let generated =
            |slot: usize| matches!(relation.columns[slot].default, ColumnDefault::Generated(_));
        if let ColumnDefault::Generated(expr) = &relation.columns[slot].default
            && let Some((name, _)) = expr.columns.iter().find(|read| generated(read.1))
        {
            let message =
                format!("cannot use generated column \"{name}\" in column generation expression");
            return Err(Error::new("42P17", message));
        }
    }
    for index in &table.indexes {
        fixed.extend(index.predicate.iter().map(|formula| ("index predicate", formula)));
        if index.clustered
            && (1..index.reads.len()).any(|at| index.reads[..at].contains(&index.reads[at]))
        {
            return Err(Error::new("42701", "a column appears twice in the primary key"));
        }
        for key in &index.keys {
            if !is_ordered(&key.ty) {
                let message = format!(
                    "data type {} has no default operator class for access method \"btree\"",
                    key.ty
                );
                return Err(Error::new("42704", message));
            }
            if let KeySource::Expression(formula) = &key.source {
                fixed.push(("index expression", formula));
            }
        }
    }
    for (place, formula) in fixed {
        if !is_immutable(catalog, &formula.expr, &[]) {
            return Err(Error::new(
                "42P17",
                format!("functions in {place} must be marked IMMUTABLE"),
            ));
        }
        plan::prepare(formula, cx)?;
    }
    table.checks.iter().try_for_each(|(_, condition)| plan::prepare(condition, cx))
}

fn check_body(catalog: &Catalog, function: &Function) -> Result<()> {
    let is_pseudo = |ty: TypeId| matches!(catalog.type_def(ty).kind, TypeKind::Pseudo);
    let params: Vec<_> = function.params.iter().map(|param| param.ty).collect();
    if function.body.is_none() || params.iter().copied().any(is_pseudo) {
        return Ok(());
    }
    let plans = engine::bind_body(catalog, function, &params)?;
    let converts = |from: TypeId| {
        let value = Expr::leaf(ExprKind::Null, from, Default::default());
        engine::assigned(catalog, value, function.returns, &Vec::new()).is_ok()
    };
    let fits = match plans.last().map_or(&[][..], |plan| &plan.outputs) {
        _ if function.returns == TypeId::VOID => true,
        [] => false,
        _ if is_pseudo(function.returns) || catalog.composite(function.returns).is_some() => true,
        outputs => outputs.len() == 1 && converts(outputs[0].ty),
    };
    let returns = catalog.type_name(function.returns);
    let message = format!("return type mismatch in function declared to return {returns}");
    if fits { Ok(()) } else { Err(Error::new("42P13", message)) }
}
