//! What a migration's replay lets pass, and the server or the engine does not.

use std::collections::BTreeSet;

use rowproof_analyzer::algebra::{CastMethod, Expr, ExprKind};
use rowproof_analyzer::catalog::{
    Catalog, ColumnDefault, Function, IndexConstraint, IndexKey, Relation, RelationKind, TypeKind,
    Written,
};
use rowproof_analyzer::engine::{self, Applied};
use rowproof_analyzer::ids::{FunctionId, RelationId, TypeId};
use rowproof_values::{Kind, Type};

use super::define::holds;
use super::tables::method;
use crate::access::Context;
use crate::error::{Error, Result};
use crate::plan;
use crate::schema::{Fill, KeySource, Schema, Table};

/// Those whose types the engine has. A function of theirs that it lacks is refused when it is used.
const EXTENSIONS: &[&str] =
    &["btree_gin", "btree_gist", "citext", "pg_trgm", "pgcrypto", "uuid-ossp"];

const METHODS: &[&str] = &["btree", "hash", "gin", "gist", "spgist", "brin"];

pub(crate) fn missing_column(column: &str, table: &str) -> Error {
    Error::new("42703", format!("column \"{column}\" of relation \"{table}\" does not exist"))
}

pub(super) fn pending_checks(table: &str) -> Error {
    Error::new(
        "55006",
        format!("cannot change \"{table}\" because it has pending constraint checks"),
    )
}

fn lacking(relation: &Relation) -> Option<&'static str> {
    let exclusion = Some(IndexConstraint::Exclusion);
    Some(match () {
        () if !relation.parents.is_empty() => "inheritance",
        () if relation.of_type.is_some() => "a typed table",
        () if relation.indexes.iter().any(|index| index.constraint == exclusion) => {
            "an exclusion constraint"
        }
        () if relation.foreign_keys.iter().any(|key| key.temporal) => "a PERIOD foreign key",
        () if relation.foreign_keys.iter().any(|key| key.bypassed) => "switching triggers off",
        () => return None,
    })
}

/// Looks at the new catalog, before anything is stored.
pub(super) fn refuse_lacking(
    before: &Catalog,
    after: &Catalog,
    applied: &Applied,
    tag: &str,
) -> Result<()> {
    if let Some(name) = after.extensions.keys().find(|name| !EXTENSIONS.contains(&name.as_str())) {
        return Err(Error::unsupported(format_args!("extension \"{name}\"")));
    }
    let brought =
        applied.types.iter().any(|id| before.types.get(*id).is_some_and(|t| t.extension.is_some()))
            || applied
                .functions
                .iter()
                .any(|id| before.functions.get(*id).is_some_and(|f| f.extension.is_some()));
    if brought && before.extensions.len() == after.extensions.len() {
        return Err(Error::unsupported(format_args!("{tag} on an extension's object")));
    }
    if before
        .extensions
        .values()
        .any(|id| after.schemas.get(id).is_some_and(|name| *name != before.schemas[id]))
    {
        return Err(Error::unsupported("renaming the schema of an extension"));
    }
    let temporary = |relation: &Relation| after.schemas[&relation.schema] == "pg_temp";
    for (id, relation) in
        applied.relations.iter().filter_map(|id| Some((*id, after.relations.get(*id)?)))
    {
        if let Some(what) = lacking(relation) {
            return Err(Error::unsupported(what));
        }
        if relation
            .foreign_keys
            .iter()
            .any(|key| temporary(after.relation(key.parent)) != temporary(relation))
        {
            let message = "a foreign key cannot link a temporary table and a permanent one";
            return Err(Error::new("42P16", message));
        }
        if relation.columns.len() > 1600 {
            return Err(Error::new("54011", "tables can have at most 1600 columns"));
        }
        for index in &relation.indexes {
            let method = method(index);
            if !METHODS.contains(&method) {
                return Err(Error::new(
                    "42704",
                    format!("access method \"{method}\" does not exist"),
                ));
            }
            if index.unique && method != "btree" {
                return Err(Error::unsupported(format_args!("a unique {method} index")));
            }
        }
        if let Some(old) = before.relations.get(id) {
            refuse_stored_row_type(after, old, relation)?;
            refuse_stranded_defaults(after, old, relation)?;
        }
    }
    Ok(())
}

/// A default that stays when its column changes type must convert from the type that it had.
fn refuse_stranded_defaults(catalog: &Catalog, old: &Relation, new: &Relation) -> Result<()> {
    for (was, now) in old.columns.iter().zip(&new.columns).filter(|(was, now)| was.ty != now.ty) {
        if let (ColumnDefault::Value(before), ColumnDefault::Value(after)) =
            (&was.default, &now.default)
            && let Some(value) = before.bound.as_deref().filter(|_| before.written == after.written)
            && engine::assigned(catalog, value.without_casts().clone(), now.ty, &now.modifier)
                .is_err()
        {
            let (column, ty) = (&now.name, catalog.type_name(now.ty));
            let message = format!(
                "default for column \"{column}\" cannot be cast automatically to type {ty}"
            );
            return Err(Error::new("42804", message));
        }
    }
    Ok(())
}

/// Values of a row type are not rewritten where they are stored, nor are their keys.
fn refuse_stored_row_type(catalog: &Catalog, old: &Relation, new: &Relation) -> Result<()> {
    let mut kept = old.columns.iter().zip(&new.columns).filter(|(_, now)| !now.dropped);
    let converts = kept.any(|(was, now)| (was.ty, &was.modifier) != (now.ty, &now.modifier));
    let reshaped = !old.live_columns().map(|c| c.0).eq(new.live_columns().map(|c| c.0));
    let Some(row_type) = new.row_type.filter(|_| converts || reshaped) else { return Ok(()) };
    for (_, table) in
        catalog.relations.iter().filter(|(_, r)| !matches!(r.kind, RelationKind::View(_)))
    {
        for (slot, column) in table.live_columns().filter(|(_, c)| holds(catalog, c.ty, row_type)) {
            let reads = |key: &IndexKey| match key {
                IndexKey::Column(read) => *read == slot,
                IndexKey::Expression(expr) => expr.columns.iter().any(|read| read.1 == slot),
            };
            if converts || table.indexes.iter().flat_map(|index| &index.keys).any(reads) {
                let (name, user, column) = (&new.name, &table.name, &column.name);
                let message = format!(
                    "cannot alter \"{name}\" because column \"{user}.{column}\" uses its row type"
                );
                return Err(Error::new("0A000", message));
            }
        }
    }
    Ok(())
}

/// The database opens only if all its SQL text binds. The analyzer knows what depends on what, and
/// this makes sure of it for the text that names something that has changed.
pub(super) fn keep_text_bound(schema: &Schema, changed: &BTreeSet<u32>) -> Result<()> {
    let affected =
        |written: &Written| written.objects.iter().any(|object| changed.contains(&object.id));
    for (id, relation) in schema.catalog.relations.iter().filter(|(id, _)| !changed.contains(&id.0))
    {
        let mut exprs = relation.stored_exprs().filter_map(|expr| expr.written.as_deref());
        let outcome = match schema.stored(id).and_then(|stored| stored.definition.as_deref()) {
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

fn is_immutable(catalog: &Catalog, expr: &Expr) -> bool {
    let varies = |id: FunctionId| catalog.function(id).volatile || catalog.function(id).stable;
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
        if !is_immutable(catalog, &formula.expr) {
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
