//! pg_catalog and information_schema, answered from our catalog.
//!
//! A row is only a handle on an object, and a column is computed when it is asked for. Since the
//! views name their columns differently, one function for each kind of object serves them all.
//! Any other column is unknown, and so is any other view.

mod constraints;
mod fields;
pub(super) mod names;

use crate::catalog::{Catalog, Event, Relation, RelationKind, TypeKind};
use crate::ids::{FunctionId, RelationId, SchemaId, Slot, TypeId};

pub(super) use constraints::{Constraint, definition as constraint_definition};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Item {
    Schema(SchemaId),
    Relation(RelationId),
    Column(RelationId, Slot),
    Index(RelationId, usize),
    /// An index and one of its keys.
    IndexColumn(RelationId, usize, usize),
    Constraint(RelationId, Constraint),
    /// A constraint, a column that it uses, and that column's place in the key.
    Usage(RelationId, Constraint, (RelationId, Slot), usize),
    /// Two relations or two indexes.
    Inheritance {
        child: i64,
        parent: i64,
    },
    Trigger(RelationId, usize, Option<Event>),
    Rule(RelationId, usize),
    Type(TypeId),
    Label(TypeId, usize),
    DomainConstraint(TypeId, usize),
    Function(FunctionId),
    /// By its place in the catalog's list. The place after the last is PL/pgSQL's.
    Extension(usize),
}

/// The rows of one of the server's own relations, if we know them. Of the server's functions it
/// lists those that have one of `mentioned` as their name, and of its relations none.
pub(super) fn items(
    catalog: &Catalog,
    view: &Relation,
    mentioned: impl FnOnce() -> Vec<String>,
) -> Option<Vec<Item>> {
    let mut items = Vec::new();
    match &*view.name {
        "pg_namespace" | "schemata" => {
            items.extend(catalog.schemas.keys().copied().map(Item::Schema));
        }
        "pg_extension" => items.extend((0..=catalog.extensions.len()).map(Item::Extension)),
        "pg_type" => {
            let names = catalog.builtins.type_names().into_iter();
            let built_in = names.filter_map(|n| catalog.builtins.find_type(SchemaId::SYSTEM, n));
            items.extend(catalog.types.iter().map(|(id, _)| id).chain(built_in).map(Item::Type));
        }
        "domains" => {
            let domains =
                catalog.types.iter().filter(|(_, t)| matches!(t.kind, TypeKind::Domain(_)));
            items.extend(domains.map(|(id, _)| Item::Type(id)));
        }
        "pg_enum" => {
            for (id, def) in catalog.types.iter() {
                if let TypeKind::Enum(labels) = &def.kind {
                    items.extend((0..labels.len()).map(|place| Item::Label(id, place)));
                }
            }
        }
        "pg_proc" | "routines" => {
            let built_in =
                mentioned().into_iter().flat_map(|name| catalog.builtins.functions_named(&name));
            let all = catalog.functions.iter().map(|(id, _)| id).chain(built_in);
            items.extend(all.map(Item::Function));
        }
        "domain_constraints" => {}
        name => {
            // Asking about a sample tells a view with no rows from one that we do not know.
            let sample = Relation::new(SchemaId::SYSTEM, String::new(), RelationKind::Table);
            add_parts(&mut Vec::new(), name, RelationId(0), &sample)?;
            for (id, relation) in catalog.relations.iter() {
                add_parts(&mut items, name, id, relation)?;
            }
        }
    }
    if matches!(&*view.name, "pg_constraint" | "check_constraints" | "domain_constraints") {
        for (id, def) in catalog.types.iter() {
            if let TypeKind::Domain(domain) = &def.kind {
                items
                    .extend((0..domain.constraints.len()).map(|at| Item::DomainConstraint(id, at)));
            }
        }
    }
    Some(items)
}

pub(super) fn index(catalog: &Catalog, oid: i64) -> Option<Item> {
    let id = names::part_owner(oid);
    let mut indexes = catalog.relations.get(id)?.indexes.iter();
    let place = indexes.position(|index| names::index_oid(id, index.id) == oid)?;
    Some(Item::Index(id, place))
}

/// Adds the rows that one relation has in `view`.
fn add_parts(items: &mut Vec<Item>, view: &str, id: RelationId, of: &Relation) -> Option<()> {
    let is_view = matches!(of.kind, RelationKind::View(_));
    let indexes = (0..of.indexes.len()).map(|place| Item::Index(id, place));
    let mut listed = |is_listed: bool| items.extend(is_listed.then_some(Item::Relation(id)));
    match view {
        "pg_tables" => listed(matches!(of.kind, RelationKind::Table | RelationKind::Partitioned)),
        "tables" => listed(of.is_table() || is_view),
        "pg_views" | "views" => listed(is_view),
        "pg_matviews" => listed(matches!(of.kind, RelationKind::MaterializedView(..))),
        "pg_sequences" => listed(matches!(of.kind, RelationKind::Sequence)),
        "pg_partitioned_table" => listed(matches!(of.kind, RelationKind::Partitioned)),
        "pg_class" => items.extend([Item::Relation(id)].into_iter().chain(indexes)),
        "pg_index" | "pg_indexes" => items.extend(indexes),
        "columns" if !of.is_table() && !is_view => {}
        "columns" => items.extend(of.live_columns().map(|(slot, _)| Item::Column(id, slot))),
        "pg_attribute" => {
            items.extend((0..of.columns.len()).map(|slot| Item::Column(id, slot)));
            for (place, index) in of.indexes.iter().enumerate() {
                items.extend((0..index.keys.len()).map(|key| Item::IndexColumn(id, place, key)));
            }
        }
        "pg_inherits" => {
            for parent in &of.parents {
                items.push(Item::Inheritance { child: id.0.into(), parent: parent.0.into() });
                items.extend(of.indexes.iter().filter_map(|index| {
                    let parent = names::index_oid(*parent, index.parent?);
                    Some(Item::Inheritance { child: names::index_oid(id, index.id), parent })
                }));
            }
        }
        "pg_trigger" => items.extend((0..of.triggers.len()).map(|t| Item::Trigger(id, t, None))),
        "triggers" => {
            for (place, trigger) in of.triggers.iter().enumerate() {
                let events = trigger.events.iter().filter(|event| **event != Event::Truncate);
                items.extend(events.map(|event| Item::Trigger(id, place, Some(*event))));
            }
        }
        "pg_rules" => items.extend((0..of.rules.len()).map(|place| Item::Rule(id, place))),
        _ => constraints::add(items, view, id, of)?,
    }
    Some(())
}
