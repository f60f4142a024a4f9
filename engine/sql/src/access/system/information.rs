//! The views of `information_schema` that migrations and tools ask most.

use rowproof_analyzer::catalog::{Column, ColumnDefault, Relation, RelationKind, TypeKind};
use rowproof_analyzer::ids::{SchemaId, Slot, TypeId};

use super::relations::{default_text, kind};
use super::{NULL, Row, row};
use crate::access::Context;
use crate::error::Result;

fn yes(on: bool) -> &'static str {
    if on { "YES" } else { "NO" }
}

fn place(cx: &Context, table: &Relation) -> Row {
    let schema = &*cx.schema.catalog.schemas[&table.schema];
    row![table_catalog: cx.database_name(), table_schema: schema, table_name: &*table.name]
}

fn table(cx: &Context, table: &Relation) -> Row {
    let (table_type, insertable) = match &table.kind {
        RelationKind::View(plan) => ("VIEW", plan.writable_source().is_some()),
        _ if cx.schema.is_temporary(table.schema) => ("LOCAL TEMPORARY", true),
        _ => ("BASE TABLE", true),
    };
    let own = row![
        table_type: table_type, is_insertable_into: yes(insertable), is_typed: "NO", commit_action: NULL,
        self_referencing_column_name: NULL, reference_generation: NULL,
        user_defined_type_catalog: NULL, user_defined_type_schema: NULL, user_defined_type_name: NULL,
    ];
    [place(cx, table), own].concat()
}

fn column(cx: &Context, table: &Relation, (slot, column): (Slot, &Column)) -> Result<Row> {
    let catalog = &cx.schema.catalog;
    let (base, ty) =
        (catalog.base_type(column.ty), cx.schema.ty(column.ty)?.with_modifier(&column.modifier));
    let def = catalog.type_def(base);
    let data_type = match def.kind {
        TypeKind::Array(_) => "ARRAY",
        _ if def.schema == SchemaId::SYSTEM => ty.base().name(),
        _ => "USER-DEFINED",
    };
    let modifier = |place: usize| ty.modifier().get(place).copied();
    let (precision, scale) = match base {
        TypeId::INT2 => (Some(16), Some(0)),
        TypeId::INT4 => (Some(32), Some(0)),
        TypeId::INT8 => (Some(64), Some(0)),
        TypeId::FLOAT4 => (Some(24), None),
        TypeId::FLOAT8 => (Some(53), None),
        TypeId::NUMERIC => (modifier(0), modifier(0).map(|_| modifier(1).unwrap_or(0))),
        _ => (None, None),
    };
    let generated = matches!(column.default, ColumnDefault::Generated(_));
    let identity =
        if let ColumnDefault::Identity { always } = column.default { Some(always) } else { None };
    let text = default_text(table, slot);
    let refuses_null =
        matches!(&catalog.type_def(column.ty).kind, TypeKind::Domain(domain) if domain.not_null);
    let own = row![
        column_name: &*column.name, ordinal_position: slot as i64 + 1, data_type: data_type,
        column_default: text.clone().filter(|_| !generated), generation_expression: text.filter(|_| generated),
        is_nullable: yes(column.not_null.is_none() && !refuses_null),
        character_maximum_length: modifier(0).filter(|_| matches!(def.category, 'S' | 'V')),
        numeric_precision: precision, numeric_scale: scale,
        udt_schema: &*catalog.schemas[&def.schema], udt_name: &*def.name,
        domain_name: (base != column.ty).then(|| catalog.type_name(column.ty)),
        is_identity: yes(identity.is_some()), is_generated: if generated { "ALWAYS" } else { "NEVER" },
        identity_generation: identity.map(|always| if always { "ALWAYS" } else { "BY DEFAULT" }),
    ];
    Ok([place(cx, table), own].concat())
}

pub(super) fn rows(cx: &Context, view: &str) -> Result<Option<Vec<Row>>> {
    let catalog = &cx.schema.catalog;
    let tables =
        catalog.relations.iter().map(|found| found.1).filter(|table| "rv".contains(kind(table)));
    Ok(Some(match view {
        "schemata" => {
            let row = |name: &String| row![catalog_name: cx.database_name(), schema_name: &**name, schema_owner: cx.user()];
            catalog.schemas.values().map(row).collect()
        }
        "tables" => tables.map(|found| table(cx, found)).collect(),
        "columns" => {
            let columns = tables
                .flat_map(|table| table.live_columns().map(move |found| column(cx, table, found)));
            columns.collect::<Result<_>>()?
        }
        _ => return Ok(None),
    }))
}
