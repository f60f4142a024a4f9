//! The tables of the information schema that migrations ask, as far as the two servers agree.

use super::values::Value;
use crate::catalog::{Declared, DeclaredTable};
use crate::ids::RelationId;
use crate::replay::by_name::Replay;
use crate::syntax::ast::Name;
use crate::syntax::definitions::{ConstraintNames, Key};

/// A column that is missing is unknown too.
pub(super) type Row = Vec<(&'static str, Option<Value>)>;

pub(super) fn database(name: &str) -> Value {
    if name.is_empty() { Value::OwnDatabase } else { Value::Text(name.to_owned()) }
}

fn text(text: &str) -> Option<Value> {
    Some(Value::Text(text.to_owned()))
}

fn named(name: Option<&Name>) -> Option<Value> {
    text(&name?.text)
}

fn number(at: usize) -> Option<Value> {
    Some(Value::Integer(at as i64 + 1))
}

fn agreed(names: &ConstraintNames) -> Option<Value> {
    named(names.own.as_ref().filter(|own| Some(&own.text) == names.in_mysql.as_ref()))
}

fn unique_keys(table: &DeclaredTable) -> impl Iterator<Item = &Key> {
    table.keys.iter().filter(|key| key.is_unique())
}

fn constraints(table: &DeclaredTable) -> Vec<Row> {
    let row = |name, kind| vec![("constraint_name", name), ("constraint_type", text(kind))];
    let keys = unique_keys(table).map(|key| {
        row(named(key.name.as_ref()), if key.is_primary() { "PRIMARY KEY" } else { "UNIQUE" })
    });
    let references = table.references.iter().map(|key| row(agreed(&key.names), "FOREIGN KEY"));
    keys.chain(references)
        .chain(table.checks.iter().map(|check| row(agreed(&check.names), "CHECK")))
        .collect()
}

fn index_columns(table: &DeclaredTable) -> Vec<Row> {
    let parts =
        table.keys.iter().flat_map(|key| key.parts.iter().enumerate().map(move |part| (key, part)));
    let row = |(key, (at, part)): (&Key, (usize, &crate::syntax::definitions::KeyPart))| {
        vec![
            ("index_name", named(key.name.as_ref())),
            ("column_name", named(part.name())),
            ("seq_in_index", number(at)),
            ("non_unique", Some(Value::Integer((!key.is_unique()).into()))),
        ]
    };
    parts.map(row).collect()
}

fn key_columns(table: &DeclaredTable) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut add = |name, column, parent, referenced| {
        rows.push(vec![
            ("constraint_name", name),
            ("column_name", named(Some(column))),
            ("referenced_table_name", parent),
            ("referenced_column_name", referenced),
        ]);
    };
    for key in unique_keys(table) {
        key.columns().for_each(|column| {
            add(named(key.name.as_ref()), column, Some(Value::Null), Some(Value::Null))
        });
    }
    for key in &table.references {
        for (at, column) in key.columns.iter().enumerate() {
            add(
                agreed(&key.names),
                column,
                named(Some(&key.parent.name)),
                named(key.parent_columns.get(at)),
            );
        }
    }
    rows
}

impl Replay<'_> {
    /// It is unknown while any table is in doubt.
    pub(super) fn information(&self, view: &str) -> Option<Vec<Row>> {
        let catalog = self.catalog();
        if catalog.relations.iter().any(|(_, table)| table.doubted) {
            return None;
        }
        let mut all = Vec::new();
        for (id, found) in catalog.declared.iter() {
            let schema = &catalog.schemas[&found.schema];
            if schema != catalog.naming().temporary_schema {
                let places =
                    ["table_schema", "constraint_schema", "index_schema", "trigger_schema"];
                let shared = places.map(|column| (column, Some(database(schema))));
                let shared = shared.into_iter().chain(
                    ["table_name", "event_object_table"].map(|column| (column, text(&found.name))),
                );
                all.extend(
                    self.rows_about(view, id, found)?
                        .into_iter()
                        .map(|row| shared.clone().chain(row).collect()),
                );
            }
        }
        Some(all)
    }

    fn rows_about(&self, view: &str, id: RelationId, found: &Declared) -> Option<Vec<Row>> {
        let of_table =
            |rows: fn(&DeclaredTable) -> Vec<Row>| found.table().map(rows).unwrap_or_default();
        Some(match view {
            "tables" => vec![vec![(
                "table_type",
                text(if found.noun() == "view" { "VIEW" } else { "BASE TABLE" }),
            )]],
            "views" => Vec::from_iter((found.noun() == "view").then(Row::new)),
            "triggers" => {
                found.triggers.iter().map(|own| vec![("trigger_name", text(&own.name))]).collect()
            }
            "statistics" => of_table(index_columns),
            "table_constraints" => of_table(constraints),
            "key_column_usage" => of_table(key_columns),
            "referential_constraints" => of_table(|table| {
                let row = |key: &crate::syntax::definitions::Reference| {
                    vec![
                        ("constraint_name", agreed(&key.names)),
                        ("referenced_table_name", named(Some(&key.parent.name))),
                    ]
                };
                table.references.iter().map(row).collect()
            }),
            "columns" => {
                let columns = self
                    .catalog()
                    .relations
                    .get(id)
                    .into_iter()
                    .flat_map(|own| &own.columns)
                    .enumerate();
                let row = |(at, column): (usize, &crate::catalog::Column)| {
                    let declared = found.table().and_then(|table| table.columns.get(at));
                    let ty = declared.map(|own| &own.ty).filter(|ty| ty.name.name.text != "json");
                    let length = ty
                        .filter(|ty| ty.name.name.text.ends_with("char"))
                        .and_then(|ty| ty.modifier.first());
                    vec![
                        ("column_name", text(&column.name)),
                        ("ordinal_position", number(at)),
                        (
                            "is_nullable",
                            declared.and_then(|own| text(if own.not_null { "NO" } else { "YES" })),
                        ),
                        ("data_type", ty.and_then(|ty| text(&ty.name.name.text))),
                        (
                            "character_maximum_length",
                            length.map(|length| Value::Integer((*length).into())),
                        ),
                    ]
                };
                columns.map(row).collect()
            }
            _ => return None,
        })
    }
}
