//! The things that names stand for, and what there is to say of them.

use super::text::spelled;
use crate::algebraize::observe::{SeenColumn, SeenTable};
use crate::algebraize::underlying_column;
use crate::catalog::{Catalog, ColumnDefault, FunctionKind, IndexKey, RelationKind, TypeKind};
use crate::ids::{FunctionId, RelationId, Slot, TypeId};

/// An object of one schema's catalog.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    Relation(RelationId),
    Column(RelationId, Slot),
    Function(FunctionId),
    Type(TypeId),
}

/// What kind of word something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Column,
    Table,
    Schema,
    Type,
    Keyword,
    Function,
}

#[derive(Clone, Debug)]
pub struct Description {
    pub role: Role,
    /// A function's name stands for all its overloads, and a computed column's for no object.
    pub objects: Vec<Object>,
    /// It in SQL's own words, such as `users.bio text`.
    pub declaration: String,
    /// A sentence on whether a column can be NULL, as far as its table says.
    pub nulls: Option<String>,
}

impl Description {
    pub(super) fn of(catalog: &Catalog, object: Object) -> Self {
        match object {
            Object::Relation(id) => Description::relation(catalog, id),
            Object::Column(id, slot) => Description::column(catalog, &stored(catalog, id, slot)),
            Object::Function(id) => Description::functions(catalog, &[id]),
            Object::Type(id) => Description::new(Role::Type, vec![object], type_text(catalog, id)),
        }
    }

    fn new(role: Role, objects: Vec<Object>, declaration: String) -> Self {
        Description { role, objects, declaration, nulls: None }
    }

    pub(super) fn column(catalog: &Catalog, column: &SeenColumn) -> Self {
        let Some((id, slot)) = column.origin else {
            let text =
                format!("{} {}", spelled(catalog, &column.name), catalog.type_name(column.ty));
            return Description::new(Role::Column, Vec::new(), text);
        };
        let relation = catalog.relation(id);
        let (table, own) = (&relation.name, &relation.columns[slot]);
        let nulls = match &own.not_null {
            _ if column.padded => {
                Some(format!("It can be NULL: an outer join may find no row of {table}."))
            }
            _ if !relation.is_table() || relation.doubted => None,
            Some(constraint) if constraint.valid => {
                Some(format!("{table}.{} is declared NOT NULL.", own.name))
            }
            Some(_) => Some("It can be NULL: its NOT NULL constraint is NOT VALID.".to_owned()),
            None if matches!(catalog.type_def(own.ty).kind, TypeKind::Domain(_)) => None,
            None => {
                Some(format!("It can be NULL: {table}.{} has no NOT NULL constraint.", own.name))
            }
        };
        let text = format!("{}.{}", spelled(catalog, table), column_text(catalog, id, slot));
        Description {
            nulls,
            ..Description::new(Role::Column, vec![Object::Column(id, slot)], text)
        }
    }

    pub(super) fn table(catalog: &Catalog, table: &SeenTable) -> Self {
        if let Some(id) = table.relation {
            return Description::relation(catalog, id);
        }
        let line = |column: &SeenColumn| {
            format!("{} {}", spelled(catalog, &column.name), catalog.type_name(column.ty))
        };
        let text = listed(&spelled(catalog, &table.name), table.columns.iter().map(line));
        Description::new(Role::Table, Vec::new(), text)
    }

    fn relation(catalog: &Catalog, id: RelationId) -> Self {
        let relation = catalog.relation(id);
        let kind = relation_kind(catalog, id).to_uppercase();
        let columns = shown_slots(catalog, id).map(|slot| column_text(catalog, id, slot));
        let unique = relation.indexes.iter().filter(|key| key.unique && key.predicate.is_none());
        let keys = unique.filter(|index| index.keys.len() > 1).filter_map(|index| {
            let name = |key: &IndexKey| match key {
                IndexKey::Column(slot) => Some(spelled(catalog, &relation.columns[*slot].name)),
                IndexKey::Expression(_) => None,
            };
            let names = index.keys.iter().map(name).collect::<Option<Vec<_>>>()?;
            let is_primary = relation.primary_key().is_some_and(|key| key.id == index.id);
            let kind = if is_primary { "PRIMARY KEY" } else { "UNIQUE" };
            Some(format!("{kind} ({})", names.join(", ")))
        });
        let head = format!("{kind} {}", spelled(catalog, &relation.name));
        Description::new(
            Role::Table,
            vec![Object::Relation(id)],
            listed(&head, columns.chain(keys)),
        )
    }

    pub(super) fn functions(catalog: &Catalog, ids: &[FunctionId]) -> Self {
        const MOST_SHOWN: usize = 12;
        let mut lines: Vec<_> =
            ids.iter().take(MOST_SHOWN).map(|id| signature(catalog, *id)).collect();
        if ids.len() > MOST_SHOWN {
            lines.push(format!("-- and {} more", ids.len() - MOST_SHOWN));
        }
        let objects = ids.iter().copied().map(Object::Function).collect();
        Description::new(Role::Function, objects, lines.join("\n"))
    }
}

impl Object {
    pub(super) fn name(self, catalog: &Catalog) -> &str {
        match self {
            Object::Relation(id) => &catalog.relation(id).name,
            Object::Column(id, slot) => &catalog.relation(id).columns[slot].name,
            Object::Function(id) => &catalog.function(id).name,
            Object::Type(id) => &catalog.type_def(id).name,
        }
    }

    /// Whether to read `column` is to read this, directly or through views.
    pub(super) fn is_read_by(self, catalog: &Catalog, column: &SeenColumn) -> bool {
        column.origin.is_some_and(|(id, slot)| {
            let (table, own) = underlying_column(catalog, id, slot);
            [Object::Column(id, slot), Object::Column(table, own)].contains(&self)
        })
    }
}

/// A column as its relation has it.
pub(super) fn stored(catalog: &Catalog, id: RelationId, slot: Slot) -> SeenColumn {
    let column = &catalog.relation(id).columns[slot];
    SeenColumn { name: column.name.clone(), ty: column.ty, origin: Some((id, slot)), padded: false }
}

/// The columns that `*` gives.
pub(super) fn shown_slots(catalog: &Catalog, id: RelationId) -> impl Iterator<Item = Slot> {
    catalog.relation(id).live_columns().filter(|(_, column)| !column.hidden).map(|(slot, _)| slot)
}

pub(super) fn relation_kind(catalog: &Catalog, id: RelationId) -> &'static str {
    match catalog.relation(id).kind {
        RelationKind::Table | RelationKind::Partitioned | RelationKind::Foreign => "table",
        RelationKind::View(_) | RelationKind::SystemView => "view",
        RelationKind::MaterializedView(..) => "materialized view",
        RelationKind::Sequence => "sequence",
        RelationKind::Composite => "type",
    }
}

pub(super) fn signature(catalog: &Catalog, id: FunctionId) -> String {
    let function = catalog.function(id);
    let params = function.params.iter().enumerate().map(|(at, param)| {
        let is_variadic = function.variadic && at + 1 == function.params.len();
        let text = format!("{} {}", param.name, catalog.type_name(param.ty));
        format!("{}{}", if is_variadic { "VARIADIC " } else { "" }, text.trim_start())
    });
    let call = format!("{}({})", function.name, params.collect::<Vec<_>>().join(", "));
    let set = if function.returns_set { "SETOF " } else { "" };
    match function.kind {
        FunctionKind::Procedure => call,
        _ => format!("{call} RETURNS {set}{}", catalog.type_name(function.returns)),
    }
}

fn column_text(catalog: &Catalog, id: RelationId, slot: Slot) -> String {
    let relation = catalog.relation(id);
    let column = &relation.columns[slot];
    let ty =
        if column.declared.is_empty() { &catalog.type_name(column.ty) } else { &column.declared };
    let mut text = format!("{} {ty}", spelled(catalog, &column.name));
    let mut keys = relation.indexes.iter().filter(|index| {
        let is_on_it = matches!(index.keys[..], [IndexKey::Column(key)] if key == slot);
        is_on_it && index.unique && index.predicate.is_none()
    });
    let is_key = keys.clone().next().is_some();
    let is_primary = relation.primary_key().is_some_and(|key| keys.any(|own| own.id == key.id));
    for (holds, words) in [
        (column.not_null.is_some(), " NOT NULL"),
        (is_primary, " PRIMARY KEY"),
        (is_key && !is_primary, " UNIQUE"),
        (matches!(column.default, ColumnDefault::Value(_)), " DEFAULT …"),
        (matches!(column.default, ColumnDefault::Generated(_)), " GENERATED …"),
    ] {
        text += if holds { words } else { "" };
    }
    for key in relation.foreign_keys.iter().filter(|key| key.columns == [slot]) {
        if let Some(parent) = catalog.relations.get(key.parent) {
            text += &format!(" REFERENCES {}", spelled(catalog, &parent.name));
        }
    }
    text
}

fn type_text(catalog: &Catalog, id: TypeId) -> String {
    let name = spelled(catalog, &catalog.type_def(id).name);
    match &catalog.type_def(id).kind {
        TypeKind::Enum(labels) => {
            let quoted = labels.iter().map(|label| format!("'{}'", label.name.replace('\'', "''")));
            listed(&format!("TYPE {name} AS ENUM"), quoted)
        }
        TypeKind::Domain(domain) => format!("DOMAIN {name} AS {}", catalog.type_name(domain.base)),
        TypeKind::Composite(fields) => Description::relation(catalog, *fields).declaration,
        _ => format!("TYPE {name}"),
    }
}

fn listed(head: &str, items: impl Iterator<Item = String>) -> String {
    let lines: Vec<String> = items.map(|item| format!("\n    {item}")).collect();
    format!("{head} ({}\n)", lines.join(","))
}
