//! Types in `pg_catalog`: the built-in ones that the engine has, and the database's own.

use rowproof_analyzer::catalog::{TypeDef, TypeKind};
use rowproof_analyzer::ids::{SchemaId, TypeId};
use rowproof_values::{Kind, Type};

use super::{OWNER, Row, letter, oid, row};
use crate::schema::Schema;

fn all(schema: &Schema) -> impl Iterator<Item = (TypeId, &TypeDef)> {
    let catalog = &schema.catalog;
    let names = catalog.builtins.type_names().into_iter();
    let ids = names.filter_map(|name| catalog.builtins.find_type(SchemaId::SYSTEM, name));
    let ids = ids.filter(|id| Type::builtin(id.0).is_some());
    ids.map(|id| (id, catalog.type_def(id))).chain(catalog.types.iter())
}

/// The OID of a type's default collation, or zero.
pub(super) fn collation(schema: &Schema, id: TypeId) -> i64 {
    let catalog = &schema.catalog;
    let scalar = catalog.base_type(catalog.element_type(id).unwrap_or(id));
    if matches!(&catalog.type_def(scalar).kind, TypeKind::Base(base) if base.collatable) {
        100
    } else {
        0
    }
}

/// `pg_type.typlen`.
pub(crate) fn length(ty: &Type) -> i64 {
    match ty.kind() {
        Kind::Bool | Kind::Char => 1,
        Kind::Int2 => 2,
        Kind::Int4
        | Kind::Oid
        | Kind::Reg(_)
        | Kind::Float4
        | Kind::Date
        | Kind::Enum(_)
        | Kind::Void => 4,
        Kind::Int8 | Kind::Float8 | Kind::Time | Kind::Timestamp | Kind::TimestampTz => 8,
        Kind::MacAddr => 6,
        Kind::TimeTz => 12,
        Kind::Uuid | Kind::Interval => 16,
        Kind::Name => 64,
        _ => -1,
    }
}

pub(super) fn types(schema: &Schema) -> Vec<Row> {
    let row = |(id, def): (TypeId, &TypeDef)| {
        let (mut element, mut fields, mut domain) = (0, 0, None);
        let kind = match &def.kind {
            TypeKind::Base(_) => 'b',
            TypeKind::Pseudo => 'p',
            TypeKind::Enum(_) => 'e',
            TypeKind::Range { .. } => 'r',
            TypeKind::Multirange { .. } => 'm',
            TypeKind::Array(of) => {
                element = of.0;
                'b'
            }
            TypeKind::Composite(relation) => {
                fields = relation.0;
                'c'
            }
            TypeKind::Domain(over) => {
                domain = Some(over);
                'd'
            }
        };
        let ty = schema.ty(id).ok();
        row![
            oid: oid(id.0), typname: &*def.name, typnamespace: oid(def.schema.0), typowner: OWNER,
            typtype: letter(kind), typcategory: letter(def.category), typispreferred: def.preferred,
            typisdefined: true, typdelim: letter(','), typrelid: oid(fields), typelem: oid(element),
            typarray: oid(def.array.map_or(0, |id| id.0)), typlen: ty.as_ref().map_or(-1, length),
            typnotnull: domain.is_some_and(|domain| domain.not_null),
            typbasetype: oid(domain.map_or(0, |domain| domain.base.0)),
            typtypmod: ty.as_ref().map_or(-1, Type::typmod), typcollation: collation(schema, id),
        ]
    };
    all(schema).map(row).collect()
}

pub(super) fn labels(schema: &Schema) -> Vec<Row> {
    let mut rows = Vec::new();
    for (id, def) in schema.catalog.types.iter() {
        let TypeKind::Enum(labels) = &def.kind else { continue };
        rows.extend(labels.iter().zip(1..).map(|(label, place)| {
            row![oid: oid(label.id), enumtypid: oid(id.0), enumsortorder: f64::from(place), enumlabel: &*label.name]
        }));
    }
    rows
}

pub(super) fn ranges(schema: &Schema) -> Vec<Row> {
    let row = |(id, def): (TypeId, &TypeDef)| match def.kind {
        TypeKind::Range { subtype, multirange } => Some(
            row![rngtypid: oid(id.0), rngsubtype: oid(subtype.0), rngmultitypid: oid(multirange.0), rngcollation: 0],
        ),
        _ => None,
    };
    all(schema).filter_map(row).collect()
}
