//! The pipeline for one statement: parse, algebraize, infer, and report in public terms.

use crate::algebra::{Action, Op, Plan};
use crate::algebraize::{self, Algebraized, underlying_column};
use crate::catalog::{Catalog, TypeKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::dialect::Rules;
use crate::explain;
use crate::facts::{Analysis, Cardinality, Column, Facts, Field, Origin, Param, Shape, Type};
use crate::ids::{RelationId, Slot, TypeId};
use crate::infer::{self, Argument};
use crate::syntax::statement;

pub(crate) fn algebra(catalog: &Catalog, sql: &str) -> Option<String> {
    let (statements, parameters) = statement::parse_all(catalog.builtins.dialect(), sql).ok()?;
    let (algebraized, _) = algebraize::statements(catalog, &statements, &parameters);
    Some(explain::tree(catalog, &algebraized?.plan))
}

pub(crate) fn analyze(catalog: &Catalog, sql: &str) -> Analysis {
    let (statements, parameters) = match statement::parse_all(catalog.builtins.dialect(), sql) {
        Ok(parsed) => parsed,
        Err(error) => return Analysis { facts: None, diagnostics: vec![error] },
    };
    let span = statements[0].span.to(statements[statements.len() - 1].span);
    let (algebraized, mut diagnostics) = algebraize::statements(catalog, &statements, &parameters);
    let facts = algebraized.map(|Algebraized { plan, params }| {
        let params =
            params.into_values().zip(parameters.written.values()).map(|(used, written)| Param {
                name: written.name.clone(),
                name_hint: used.hint.filter(|_| written.name.is_none()),
                ty: match public_type(catalog, used.ty.unwrap_or(TypeId::UNKNOWN)) {
                    element if used.list => list_of(element),
                    ty => ty,
                },
                list: used.list,
                optional: written.optional || (used.takes_null && !used.refuses_null),
                optional_elements: written.optional_elements,
                origin: origin(catalog, used.origin),
                span: written.span,
            });
        let params: Vec<Param> = params.collect();
        let argument = |param: &Param| Argument {
            optional: param.optional,
            optional_elements: param.optional_elements,
        };
        let proof = infer::prove(catalog, &plan, &params.iter().map(argument).collect::<Vec<_>>());
        let columns = plan.outputs.iter().zip(proof.nulls).map(|(output, nulls)| Column {
            name: output.name.clone(),
            ty: public_type(catalog, output.ty),
            null_reason: nulls.clone().err(),
            not_null_reason: nulls.ok(),
            origin: origin(catalog, plan.columns[output.column.0].origin),
            span: output.span,
        });
        if proof.cardinality == Cardinality::ExactlyZero && !plan.outputs.is_empty() {
            let message = format!("this query never returns a row: {}", proof.cardinality_reason);
            diagnostics.push(Diagnostic::warning(Code::NoRows, span, message));
        }
        let (sql, placeholders) = parameters.server_sql(span);
        Facts {
            dialect: catalog.builtins.dialect(),
            sets_rowid: statements.len() == 1 && sets_rowid(catalog, &plan),
            sql,
            placeholders,
            params,
            columns: columns.collect(),
            cardinality: proof.cardinality,
            cardinality_reason: proof.cardinality_reason,
        }
    });
    diagnostics.extend(parameters.warnings);
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start());
    Analysis { facts, diagnostics }
}

/// An upsert that updates leaves the last rowid as it was, and so does a table without rowids.
fn sets_rowid(catalog: &Catalog, plan: &Plan) -> bool {
    let Op::Write(write) = &*plan.root.op else { return false };
    let Action::Insert { conflict, .. } = &write.action else { return false };
    catalog.relation(write.target.relation).rowid.is_some()
        && conflict.iter().chain(&write.later_conflicts).all(|conflict| conflict.update.is_none())
}

fn origin(catalog: &Catalog, column: Option<(RelationId, Slot)>) -> Option<Origin> {
    let (relation, slot) =
        column.map(|(relation, slot)| underlying_column(catalog, relation, slot))?;
    let table = catalog.relation(relation);
    let schema = catalog.schemas[&table.schema].clone();
    Some(Origin { schema, table: table.name.clone(), column: table.columns[slot].name.clone() })
}

fn list_of(element: Type) -> Type {
    let (name, schema) = (format!("{}[]", element.name), element.schema.clone());
    let shape = Shape::Array(Box::new(element));
    Type { name, schema, domains: Vec::new(), declared: None, shape }
}

pub(crate) fn public_type(catalog: &Catalog, id: TypeId) -> Type {
    Rules::of(catalog).typing.reported(catalog, id, catalog_type(catalog, id))
}

fn catalog_type(catalog: &Catalog, id: TypeId) -> Type {
    let def = catalog.type_def(id);
    let inner = |id: TypeId| Box::new(public_type(catalog, id));
    let (mut name, mut schema) = (def.name.clone(), catalog.schemas[&def.schema].clone());
    let shape = match &def.kind {
        TypeKind::Domain(domain) => {
            let mut base = public_type(catalog, domain.base);
            base.domains.insert(0, name);
            return base;
        }
        TypeKind::Array(element) => {
            let element = inner(*element);
            (name, schema) = (format!("{}[]", element.name), element.schema.clone());
            Shape::Array(element)
        }
        TypeKind::Enum(labels) => {
            Shape::Enum(labels.iter().map(|label| label.name.clone()).collect())
        }
        TypeKind::Composite(relation) => {
            let columns = catalog.relation(*relation).live_columns();
            Shape::Composite(
                columns.map(|(_, c)| Field { name: c.name.clone(), ty: *inner(c.ty) }).collect(),
            )
        }
        TypeKind::Range { subtype, .. } => Shape::Range(inner(*subtype)),
        TypeKind::Multirange { range } => match catalog.type_def(*range).kind {
            TypeKind::Range { subtype, .. } => Shape::Multirange(inner(subtype)),
            _ => Shape::Scalar,
        },
        TypeKind::Base(_) | TypeKind::Pseudo => Shape::Scalar,
    };
    Type { name, schema, domains: Vec::new(), declared: None, shape }
}
