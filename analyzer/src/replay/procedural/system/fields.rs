//! The columns of the server's views, for each kind of object.

use super::Item;
use super::constraints::{self, index_slots};
use super::names::{self, part_oid};
use crate::catalog::{
    Catalog, Column, ColumnDefault, Event, FunctionKind, IndexConstraint, Relation, RelationKind,
    Timing, TypeKind,
};
use crate::ids::{FIRST_USER_ID, FunctionId, RelationId, SchemaId, Slot, TypeId};
use crate::replay::procedural::text::{DATABASE, HOLE, SOME_TEXT, quote_ident};
use crate::replay::procedural::value::Value;

fn oid(id: u32) -> Value {
    Value::Int(id.into())
}

fn yes_or_no(yes: bool) -> Value {
    if yes { "YES" } else { "NO" }.into()
}

fn schema_name(catalog: &Catalog, schema: SchemaId) -> Value {
    catalog.schemas[&schema].as_str().into()
}

impl Item {
    /// `catalog` must be the one that the item came from.
    pub(crate) fn field(self, catalog: &Catalog, column: &str) -> Value {
        match (self, column) {
            // Every view agrees on the name of the database, whatever it is.
            _ if column.ends_with("_catalog") || column == "catalog_name" => DATABASE.into(),
            (Item::Schema(id), "oid") => oid(id.0),
            (Item::Schema(id), "nspname" | "schema_name") => schema_name(catalog, id),
            (Item::Relation(id), _) => relation(catalog, id, column),
            (Item::Column(id, slot), _) => attribute(catalog, id, slot, column),
            (Item::Index(id, place), _) => index(catalog, id, place, column),
            (Item::IndexColumn(id, place, _), "attrelid") => index(catalog, id, place, "oid"),
            (Item::IndexColumn(_, _, key), "attnum") => (key + 1).into(),
            (Item::IndexColumn(id, place, key), "attname" | "attisdropped") => {
                let slot = index_slots(&catalog.relation(id).indexes[place]).nth(key).flatten();
                Value::or_unknown(slot.map(|slot| attribute(catalog, id, slot, column)))
            }
            (
                Item::Usage(_, _, (table, slot), _),
                "table_schema" | "table_name" | "column_name",
            ) => attribute(catalog, table, slot, column),
            (Item::Usage(.., place), "ordinal_position") => (place + 1).into(),
            (Item::Constraint(id, which) | Item::Usage(id, which, ..), _) => {
                constraints::field(catalog, id, which, column)
            }
            (Item::Inheritance { child, .. }, "inhrelid") => Value::Int(child),
            (Item::Inheritance { parent, .. }, "inhparent") => Value::Int(parent),
            (Item::Trigger(id, place, event), _) => trigger(catalog, id, place, event, column),
            (Item::Rule(id, place), "rulename") => (*catalog.relation(id).rules[place].name).into(),
            (Item::Rule(id, _), "schemaname" | "tablename") => relation(catalog, id, column),
            (Item::DomainConstraint(id, place), _) => domain_constraint(catalog, id, place, column),
            (Item::Type(id), _) => data_type(catalog, id, column),
            (Item::Label(id, _), "enumtypid") => oid(id.0),
            (Item::Label(_, place), "enumsortorder") => (place + 1).into(),
            (Item::Label(id, place), "enumlabel") => match &catalog.type_def(id).kind {
                TypeKind::Enum(labels) => labels[place].name.as_str().into(),
                _ => Value::Unknown,
            },
            (Item::Function(id), _) => routine(catalog, id, column),
            (Item::Extension(place), "extname") => {
                catalog.extensions.keys().nth(place).map_or("plpgsql", String::as_str).into()
            }
            (Item::Extension(place), "extnamespace") => {
                oid(catalog.extensions.values().nth(place).unwrap_or(&SchemaId::SYSTEM).0)
            }
            _ => Value::Unknown,
        }
    }
}

fn is_partition(catalog: &Catalog, of: &Relation) -> bool {
    of.parents.iter().any(|id| catalog.relation(*id).is_partitioned())
}

fn relation(catalog: &Catalog, id: RelationId, column: &str) -> Value {
    let of = catalog.relation(id);
    let is_temporary = || catalog.schemas[&of.schema] == "pg_temp";
    match column {
        "oid" | "partrelid" => oid(id.0),
        "relname" | "tablename" | "table_name" | "viewname" | "matviewname" | "sequencename" => {
            of.name.as_str().into()
        }
        "relnamespace" => oid(of.schema.0),
        "schemaname" | "table_schema" => schema_name(catalog, of.schema),
        "reltype" => oid(of.row_type.map_or(0, |ty| ty.0)),
        "relkind" => Value::from(match of.kind {
            RelationKind::Table => "r",
            RelationKind::Partitioned => "p",
            RelationKind::Foreign => "f",
            RelationKind::View(_) | RelationKind::SystemView => "v",
            RelationKind::MaterializedView(..) => "m",
            RelationKind::Sequence => "S",
            RelationKind::Composite => "c",
        }),
        "table_type" => Value::from(match of.kind {
            _ if is_temporary() => "LOCAL TEMPORARY",
            RelationKind::Table | RelationKind::Partitioned => "BASE TABLE",
            RelationKind::Foreign => "FOREIGN",
            _ => "VIEW",
        }),
        "relispartition" => is_partition(catalog, of).into(),
        "relrowsecurity" | "rowsecurity" => of.row_security.into(),
        "relnatts" => of.columns.len().into(),
        "relchecks" => of.checks.len().into(),
        _ => Value::Unknown,
    }
}

fn index(catalog: &Catalog, id: RelationId, place: usize, column: &str) -> Value {
    let of = catalog.relation(id);
    let index = &of.indexes[place];
    match column {
        "oid" | "indexrelid" => Value::Int(names::index_oid(id, index.id)),
        "relname" | "indexname" => index.name.as_str().into(),
        "relnamespace" | "schemaname" | "tablename" => relation(catalog, id, column),
        "relkind" => if matches!(of.kind, RelationKind::Partitioned) { "I" } else { "i" }.into(),
        "relispartition" => index.parent.is_some().into(),
        "relrowsecurity" => false.into(),
        "reltype" => oid(0),
        "indrelid" => oid(id.0),
        "indisunique" => index.unique.into(),
        "indisprimary" => (index.constraint == Some(IndexConstraint::PrimaryKey)).into(),
        "indisexclusion" => (index.constraint == Some(IndexConstraint::Exclusion)).into(),
        "indnullsnotdistinct" => index.nulls_not_distinct.into(),
        "indimmediate" => (!index.deferrable).into(),
        "indisvalid" => index.valid.into(),
        "indisready" | "indislive" => true.into(),
        "indnkeyatts" => index.keys.len().into(),
        "indnatts" => (index.keys.len() + index.included.len()).into(),
        "indkey" => {
            let slots = index_slots(index).chain(index.included.iter().copied().map(Some));
            Value::Array(slots.map(|at| at.map_or(0, |at| at + 1).into()).collect())
        }
        "indpred" => index.predicate.as_ref().map_or(Value::Null, |_| SOME_TEXT.into()),
        "indexdef" => {
            let unique = if index.unique { "UNIQUE " } else { "" };
            let name = quote_ident(&index.name);
            // Each key may be followed by an operator class and a direction, which we do not keep.
            let key =
                |at: Option<Slot>| at.map_or(String::new(), |at| quote_ident(&of.columns[at].name));
            let keys: Vec<_> = index_slots(index).map(|at| format!("{}{HOLE}", key(at))).collect();
            format!("CREATE {unique}INDEX {name} ON {HOLE} ({}){HOLE}", keys.join(", ")).into()
        }
        _ => Value::Unknown,
    }
}

fn attribute(catalog: &Catalog, id: RelationId, slot: Slot, column: &str) -> Value {
    let of: &Column = &catalog.relation(id).columns[slot];
    match (column, &of.default) {
        ("attrelid", _) => oid(id.0),
        ("table_name" | "table_schema", _) => relation(catalog, id, column),
        ("attnum" | "ordinal_position", _) => (slot + 1).into(),
        ("attisdropped", _) => of.dropped.into(),
        ("attname", _) if of.dropped => format!("........pg.dropped.{}........", slot + 1).into(),
        ("atttypid", _) if of.dropped => oid(0),
        ("attnotnull" | "atthasdef", _) if of.dropped => false.into(),
        _ if of.dropped => Value::Unknown,
        ("attname" | "column_name", _) => of.name.as_str().into(),
        ("atttypid", _) => oid(of.ty.0),
        ("attnotnull", _) => of.not_null.is_some().into(),
        ("is_nullable", _) => {
            let by_domain =
                matches!(&catalog.type_def(of.ty).kind, TypeKind::Domain(d) if d.not_null);
            yes_or_no(of.not_null.is_none() && !by_domain)
        }
        ("atthasdef", ColumnDefault::Value(_) | ColumnDefault::Generated(_)) => true.into(),
        ("atthasdef", _) => false.into(),
        ("column_default", ColumnDefault::Value(_)) => SOME_TEXT.into(),
        ("column_default", _) => Value::Null,
        ("attidentity", ColumnDefault::Identity { always }) => {
            if *always { "a" } else { "d" }.into()
        }
        ("attgenerated", ColumnDefault::Generated(_)) => Value::Unknown,
        ("attidentity" | "attgenerated", _) => "".into(),
        ("is_identity", default) => yes_or_no(matches!(default, ColumnDefault::Identity { .. })),
        ("is_generated", ColumnDefault::Generated(_)) => "ALWAYS".into(),
        ("is_generated", _) => "NEVER".into(),
        _ => column_type(catalog, of, column),
    }
}

/// The standard's views see through one domain.
fn column_type(catalog: &Catalog, of: &Column, column: &str) -> Value {
    let declared = catalog.type_def(of.ty);
    let (ty, modifier, domain) = match &declared.kind {
        TypeKind::Domain(domain) => (domain.base, &domain.modifier, Some(declared.name.as_str())),
        _ => (of.ty, &of.modifier, None),
    };
    let def = catalog.type_def(ty);
    let modifier = |place: usize| modifier.get(place).map(|n| Value::Int((*n).into()));
    match (column, ty) {
        ("atttypmod", _) => Value::or_unknown(names::typmod(of.ty, &of.modifier).map(Value::Int)),
        ("domain_name", _) => domain.map_or(Value::Null, Value::from),
        ("udt_name", _) => def.name.as_str().into(),
        ("udt_schema", _) => schema_name(catalog, def.schema),
        ("data_type", _) if matches!(def.kind, TypeKind::Array(_)) => "ARRAY".into(),
        ("data_type", _) if def.schema != SchemaId::SYSTEM => "USER-DEFINED".into(),
        ("data_type", _) => names::type_text(catalog, ty, -1).into(),
        ("character_maximum_length", _)
            if ["varchar", "bpchar", "bit", "varbit"].contains(&&*def.name) =>
        {
            modifier(0).unwrap_or(Value::Null)
        }
        ("character_maximum_length", _) => Value::Null,
        ("numeric_precision", TypeId::NUMERIC) => modifier(0).unwrap_or(Value::Null),
        ("numeric_scale", TypeId::NUMERIC) => {
            modifier(1).or(modifier(0).map(|_| Value::Int(0))).unwrap_or(Value::Null)
        }
        _ => Value::Unknown,
    }
}

fn trigger(catalog: &Catalog, id: RelationId, at: usize, on: Option<Event>, column: &str) -> Value {
    let of = catalog.relation(id);
    let trigger = &of.triggers[at];
    match column {
        "oid" => Value::Int(part_oid("trigger", id, &trigger.name)),
        "tgname" | "trigger_name" => trigger.name.as_str().into(),
        "tgrelid" => oid(id.0),
        "tgfoid" => oid(trigger.function.0),
        "tgisinternal" => false.into(),
        "tgparentid" if !trigger.inherited => oid(0),
        "trigger_schema" | "event_object_schema" => schema_name(catalog, of.schema),
        "event_object_table" => of.name.as_str().into(),
        "event_manipulation" => Value::or_unknown(on.map(|on| format!("{on:?}").to_uppercase())),
        "action_orientation" => if trigger.for_each_row { "ROW" } else { "STATEMENT" }.into(),
        "action_timing" => Value::from(match trigger.timing {
            Timing::Before => "BEFORE",
            Timing::After => "AFTER",
            Timing::InsteadOf => "INSTEAD OF",
        }),
        _ => Value::Unknown,
    }
}

fn data_type(catalog: &Catalog, id: TypeId, column: &str) -> Value {
    let def = catalog.type_def(id);
    match (column, &def.kind) {
        ("oid", _) => oid(id.0),
        ("typname" | "domain_name", _) => def.name.as_str().into(),
        ("typnamespace", _) => oid(def.schema.0),
        ("domain_schema", _) => schema_name(catalog, def.schema),
        ("typcategory", _) => def.category.to_string().into(),
        ("typisdefined", _) => true.into(),
        ("typarray", _) => oid(def.array.map_or(0, |array| array.0)),
        ("typelem", TypeKind::Array(element)) => oid(element.0),
        ("typrelid", TypeKind::Composite(relation)) => oid(relation.0),
        ("typbasetype", TypeKind::Domain(domain)) => oid(domain.base.0),
        ("typnotnull", TypeKind::Domain(domain)) => domain.not_null.into(),
        ("typelem", _) if id.0 >= FIRST_USER_ID => oid(0),
        ("typrelid" | "typbasetype", _) => oid(0),
        ("typtype", kind) => Value::from(match kind {
            TypeKind::Base(_) | TypeKind::Array(_) => "b",
            TypeKind::Pseudo => "p",
            TypeKind::Enum(_) => "e",
            TypeKind::Composite(_) => "c",
            TypeKind::Domain(_) => "d",
            TypeKind::Range { .. } => "r",
            TypeKind::Multirange { .. } => "m",
        }),
        _ => Value::Unknown,
    }
}

fn domain_constraint(catalog: &Catalog, id: TypeId, place: usize, column: &str) -> Value {
    let def = catalog.type_def(id);
    let TypeKind::Domain(domain) = &def.kind else { return Value::Unknown };
    let (name, condition) = &domain.constraints[place];
    match column {
        "conname" | "constraint_name" => name.as_str().into(),
        "contype" => if condition.is_some() { "c" } else { "n" }.into(),
        "contypid" => oid(id.0),
        "conrelid" | "confrelid" | "conindid" => oid(0),
        "connamespace" => oid(def.schema.0),
        "constraint_schema" => schema_name(catalog, def.schema),
        "domain_name" | "domain_schema" => data_type(catalog, id, column),
        _ => Value::Unknown,
    }
}

fn routine(catalog: &Catalog, id: FunctionId, column: &str) -> Value {
    let function = catalog.function(id);
    match (column, function.kind) {
        ("oid", _) => oid(id.0),
        ("proname" | "routine_name", _) => function.name.as_str().into(),
        ("pronamespace", _) => oid(function.schema.0),
        ("routine_schema" | "specific_schema", _) => schema_name(catalog, function.schema),
        ("pronargs", _) => function.params.len().into(),
        ("prorettype", _) => oid(function.returns.0),
        ("proretset", _) => function.returns_set.into(),
        ("prokind", FunctionKind::Plain) => "f".into(),
        ("prokind", FunctionKind::Procedure) => "p".into(),
        ("prokind", FunctionKind::Window) => "w".into(),
        ("prokind", _) => "a".into(),
        ("routine_type", FunctionKind::Plain) => "FUNCTION".into(),
        ("routine_type", FunctionKind::Procedure) => "PROCEDURE".into(),
        _ => Value::Unknown,
    }
}
