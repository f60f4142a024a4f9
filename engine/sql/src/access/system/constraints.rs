//! Indexes and constraints in `pg_catalog`, and their definitions as text.

use rowproof_analyzer::catalog::{Check, ForeignKey, Index, IndexConstraint, IndexKey, Relation};
use rowproof_analyzer::engine::{quote_name, shown_expr};
use rowproof_analyzer::ids::{RelationId, Slot};
use rowproof_values::{Array, Value};

use super::{NULL, Row, letter, oid, row};
use crate::schema::Schema;

#[derive(Clone, Copy)]
enum Constraint<'a> {
    Key(&'a Index),
    Check(&'a Check),
    Reference(&'a ForeignKey),
}

/// Constraints have no lasting numbers. Their OIDs count from here, above those of all objects.
const FIRST_OID: u32 = 1 << 31;

fn all(schema: &Schema) -> impl Iterator<Item = (u32, (RelationId, Constraint<'_>))> {
    (FIRST_OID..).zip(schema.catalog.relations.iter().flat_map(|(id, table)| {
        let keys =
            table.indexes.iter().filter(|index| index.constraint.is_some()).map(Constraint::Key);
        let checks = table.checks.iter().map(Constraint::Check);
        keys.chain(checks)
            .chain(table.foreign_keys.iter().map(Constraint::Reference))
            .map(move |c| (id, c))
    }))
}

fn names(table: &Relation, slots: &[Slot]) -> String {
    slots.iter().map(|slot| quote_name(&table.columns[*slot].name)).collect::<Vec<_>>().join(", ")
}

fn numbers(slots: impl IntoIterator<Item = Slot>) -> Value {
    Array::new(slots.into_iter().map(|slot| Value::Int(slot as i64 + 1)).collect()).into()
}

fn slots(index: &Index) -> Vec<Slot> {
    let slot = |key: &IndexKey| if let IndexKey::Column(slot) = key { Some(*slot) } else { None };
    index.keys.iter().filter_map(slot).collect()
}

fn when(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}

pub(crate) fn index_definition(schema: &Schema, number: u32) -> Option<String> {
    let (id, index) = schema.indexes().find(|(_, index)| index.id == number)?;
    let (table, mut form) = (schema.catalog.relation(id), index.form.split(','));
    let method = form.next()?;
    let keys =
        index.keys.iter().zip(&index.directions).zip(form).map(|((key, direction), class)| {
            let key = match key {
                IndexKey::Column(slot) => names(table, &[*slot]),
                IndexKey::Expression(expr) => format!("({})", shown_expr(expr, &table.columns)),
            };
            let order = match direction {
                (false, false) => "",
                (false, true) => " NULLS FIRST",
                (true, false) => " DESC NULLS LAST",
                (true, true) => " DESC",
            };
            format!("{key}{}{class}{order}", when(!class.is_empty(), " "))
        });
    let (keys, name) = (keys.collect::<Vec<_>>().join(", "), quote_name(&index.name));
    let (unique, on) = (when(index.unique, "UNIQUE "), schema.qualified(table.schema, &table.name));
    let mut text = format!("CREATE {unique}INDEX {name} ON {on} USING {method} ({keys})");
    text +=
        when(!index.included.is_empty(), &format!(" INCLUDE ({})", names(table, &index.included)));
    text += when(index.nulls_not_distinct, " NULLS NOT DISTINCT");
    text.extend(
        index.predicate.iter().map(|expr| format!(" WHERE {}", shown_expr(expr, &table.columns))),
    );
    Some(text)
}

fn action(word: &str) -> (char, &'static str) {
    match word {
        "restrict" => ('r', "RESTRICT"),
        "cascade" => ('c', "CASCADE"),
        "null" => ('n', "SET NULL"),
        "default" => ('d', "SET DEFAULT"),
        _ => ('a', ""),
    }
}

impl<'a> Constraint<'a> {
    fn name(self) -> &'a str {
        match self {
            Constraint::Key(index) => &index.name,
            Constraint::Check(check) => &check.name,
            Constraint::Reference(key) => &key.name,
        }
    }

    /// Whether it is deferrable, initially deferred, enforced and valid.
    fn flags(self) -> [bool; 4] {
        match self {
            Constraint::Key(index) => [index.deferrable, index.initially_deferred, true, true],
            Constraint::Check(check) => [false, false, check.enforced, check.valid],
            Constraint::Reference(key) => {
                [key.deferrable, key.initially_deferred, key.enforced, key.valid]
            }
        }
    }
}

pub(crate) fn constraint_definition(schema: &Schema, number: u32) -> Option<String> {
    let (_, (id, constraint)) = all(schema).find(|found| found.0 == number)?;
    definition(schema, id, constraint)
}

/// The name and the definition of each constraint of a table.
pub(crate) fn table_constraints(schema: &Schema, table: RelationId) -> Vec<(&str, String)> {
    let own = all(schema).map(|found| found.1).filter(|(id, _)| *id == table);
    own.filter_map(|(id, it)| Some((it.name(), definition(schema, id, it)?))).collect()
}

fn definition(schema: &Schema, id: RelationId, constraint: Constraint) -> Option<String> {
    let table = schema.catalog.relation(id);
    let mut text = match constraint {
        Constraint::Key(index) if index.constraint == Some(IndexConstraint::PrimaryKey) => {
            format!("PRIMARY KEY ({})", names(table, &slots(index)))
        }
        Constraint::Key(index) => {
            format!(
                "UNIQUE {}({})",
                when(index.nulls_not_distinct, "NULLS NOT DISTINCT "),
                names(table, &slots(index))
            )
        }
        Constraint::Check(check) => {
            format!("CHECK ({})", shown_expr(&check.condition, &table.columns))
        }
        Constraint::Reference(key) => {
            let (own, theirs) = (
                names(table, &key.columns),
                names(schema.catalog.relation(key.parent), &key.parent_columns),
            );
            let mut text = format!(
                "FOREIGN KEY ({own}) REFERENCES {}({theirs})",
                schema.relation_name(key.parent.0)?
            );
            text += when(key.match_full, " MATCH FULL");
            for (event, (_, words)) in ["UPDATE", "DELETE"].into_iter().zip(key.actions.map(action))
            {
                text += when(!words.is_empty(), &format!(" ON {event} {words}"));
            }
            text + when(!key.cleared.is_empty(), &format!(" ({})", names(table, &key.cleared)))
        }
    };
    let [deferrable, deferred, enforced, valid] = constraint.flags();
    text.extend([when(deferrable, " DEFERRABLE"), when(deferred, " INITIALLY DEFERRED")]);
    text.extend([when(!enforced, " NOT ENFORCED"), when(enforced && !valid, " NOT VALID")]);
    Some(text)
}

/// The columns of both `pg_index` and `pg_indexes`.
pub(super) fn indexes(schema: &Schema) -> Vec<Row> {
    let row = |(id, index): (RelationId, &Index)| {
        let table = schema.catalog.relation(id);
        row![
            indexrelid: oid(index.id), indrelid: oid(id.0), indnkeyatts: index.keys.len() as i64,
            indnatts: (index.keys.len() + index.included.len()) as i64, indisunique: index.unique,
            indnullsnotdistinct: index.nulls_not_distinct, indisexclusion: false, indimmediate: !index.deferrable,
            indisprimary: index.constraint == Some(IndexConstraint::PrimaryKey), indisclustered: false,
            indisvalid: true, indisready: true, indislive: true, indisreplident: false,
            indpred: index.predicate.as_ref().map(|expr| shown_expr(expr, &table.columns)),
            schemaname: &*schema.catalog.schemas[&table.schema], tablename: &*table.name,
            indexname: &*index.name, tablespace: NULL, indexdef: index_definition(schema, index.id),
        ]
    };
    schema.indexes().map(row).collect()
}

pub(super) fn constraints(schema: &Schema) -> Vec<Row> {
    let row = |(number, (id, constraint)): (u32, (RelationId, Constraint))| {
        let (kind, index, columns) = match constraint {
            Constraint::Key(index) => {
                let primary = index.constraint == Some(IndexConstraint::PrimaryKey);
                (if primary { 'p' } else { 'u' }, index.id, numbers(slots(index)))
            }
            Constraint::Check(check) => {
                ('c', 0, numbers(check.condition.columns.iter().map(|c| c.1)))
            }
            Constraint::Reference(key) => ('f', key.index, numbers(key.columns.clone())),
        };
        let key = if let Constraint::Reference(key) = constraint { Some(key) } else { None };
        let on = |event: usize| letter(key.map_or(' ', |key| action(key.actions[event]).0));
        let [deferrable, deferred, enforced, valid] = constraint.flags();
        row![
            oid: oid(number), conname: constraint.name(), connamespace: oid(schema.catalog.relation(id).schema.0),
            contype: letter(kind), condeferrable: deferrable, condeferred: deferred, conenforced: enforced,
            convalidated: valid, conrelid: oid(id.0), contypid: 0, conindid: oid(index), conparentid: 0,
            confrelid: oid(key.map_or(0, |key| key.parent.0)), confupdtype: on(0), confdeltype: on(1),
            confmatchtype: letter(key.map_or(' ', |key| if key.match_full { 'f' } else { 's' })),
            conislocal: true, coninhcount: 0, conperiod: false, conkey: columns,
            confkey: key.map(|key| numbers(key.parent_columns.clone())),
        ]
    };
    all(schema).map(row).collect()
}
