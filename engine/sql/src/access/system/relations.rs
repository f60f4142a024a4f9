//! Relations and their columns in `pg_catalog`. The system's own relations are not listed.

use rowproof_analyzer::catalog::{ColumnDefault, Relation, RelationKind};
use rowproof_analyzer::engine::shown_expr;
use rowproof_analyzer::ids::{RelationId, SchemaId};
use rowproof_values::{Kind, Value};

use super::types::{collation, length};
use super::{NULL, OWNER, Row, letter, oid, row};
use crate::access::Context;
use crate::error::Result;
use crate::schema::Schema;

pub(super) const METHODS: &[(&str, i64, char)] = &[
    ("heap", 2, 't'),
    ("btree", 403, 'i'),
    ("hash", 405, 'i'),
    ("gist", 783, 'i'),
    ("gin", 2742, 'i'),
    ("brin", 3580, 'i'),
    ("spgist", 4000, 'i'),
];

pub(super) fn kind(relation: &Relation) -> char {
    match relation.kind {
        RelationKind::View(_) => 'v',
        RelationKind::MaterializedView(..) => 'm',
        RelationKind::Sequence => 'S',
        RelationKind::Composite => 'c',
        _ => 'r',
    }
}

/// The server keeps foreign keys with triggers, and clients look for keys only where it has some.
fn is_linked(schema: &Schema, id: RelationId) -> bool {
    schema.table(id).is_ok_and(|table| table.foreign_keys.len() + table.referenced_by.len() > 0)
}

fn class(schema: &Schema, id: u32, name: &str, namespace: SchemaId, kind: char) -> Row {
    row![
        oid: oid(id), relname: name, relnamespace: oid(namespace.0), relkind: letter(kind), relowner: OWNER,
        relpersistence: letter(if schema.is_temporary(namespace) { 't' } else { 'p' }),
        reloftype: 0, reltablespace: 0, reltoastrelid: 0, relisshared: false, relhasrules: kind == 'v',
        relhassubclass: false, relrowsecurity: false, relforcerowsecurity: false, relispartition: false,
        relreplident: letter(if kind == 'r' { 'd' } else { 'n' }), reloptions: NULL, relpartbound: NULL,
    ]
}

pub(super) fn classes(cx: &Context) -> Vec<Row> {
    let (schema, mut rows) = (&**cx.schema, Vec::new());
    for (id, relation) in schema.catalog.relations.iter() {
        let stored = schema.stored(id).cloned().unwrap_or_default();
        let counted = stored.tree.and_then(|tree| cx.snapshot.row_estimate(tree).ok());
        let own = row![
            reltype: oid(relation.row_type.map_or(0, |id| id.0)), relam: if counted.is_some() { 2 } else { 0 },
            reltuples: counted.map_or(-1.0, |rows| rows as f64), relnatts: relation.columns.len() as i64,
            relchecks: relation.checks.len() as i64, relhasindex: !relation.indexes.is_empty(),
            relhastriggers: is_linked(schema, id), relispopulated: !stored.unpopulated,
        ];
        rows.push(
            [class(schema, id.0, &relation.name, relation.schema, kind(relation)), own].concat(),
        );
        for index in &relation.indexes {
            let method =
                METHODS.iter().find(|method| index.form.split(',').next() == Some(method.0));
            let own = row![
                reltype: 0, relam: method.map(|method| method.1), reltuples: -1.0, relchecks: 0,
                relnatts: index.keys.len() as i64, relhasindex: false, relhastriggers: false, relispopulated: true,
            ];
            rows.push([class(schema, index.id, &index.name, relation.schema, 'i'), own].concat());
        }
    }
    rows
}

pub(super) fn attributes(schema: &Schema) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (id, relation) in schema.catalog.relations.iter() {
        for (slot, column) in relation.live_columns() {
            let (identity, generated, has_default) = match column.default {
                ColumnDefault::None => ('\0', '\0', false),
                ColumnDefault::Value(_) => ('\0', '\0', true),
                ColumnDefault::Generated(_) => ('\0', 's', true),
                ColumnDefault::Identity { always } => (if always { 'a' } else { 'd' }, '\0', false),
            };
            let ty = schema.ty(column.ty)?;
            let (typmod, length) =
                (ty.base().with_modifier(&column.modifier).typmod(), length(&ty));
            rows.push(row![
                attrelid: oid(id.0), attname: &*column.name, attnum: slot as i64 + 1, atttypid: oid(column.ty.0),
                atttypmod: if column.modifier.is_empty() { -1 } else { typmod }, attnotnull: column.not_null.is_some(),
                atthasdef: has_default, attidentity: letter(identity), attgenerated: letter(generated),
                attisdropped: false, attislocal: true, attinhcount: 0, attcollation: collation(schema, column.ty),
                attlen: length, attbyval: (1..=8).contains(&length), attalign: letter('c'), atthasmissing: false,
                attndims: i64::from(matches!(ty.kind(), Kind::Array(_))), attcompression: letter('\0'),
                attstorage: letter(if length < 0 { 'e' } else { 'p' }), attstattarget: NULL, attacl: NULL,
                attoptions: NULL, attfdwoptions: NULL, attmissingval: NULL,
            ]);
        }
    }
    Ok(rows)
}

/// The text of a column's default or generation expression.
pub(super) fn default_text(relation: &Relation, slot: usize) -> Option<String> {
    match &relation.columns[slot].default {
        ColumnDefault::Value(expr) | ColumnDefault::Generated(expr) => {
            Some(shown_expr(expr, &relation.columns))
        }
        _ => None,
    }
}

pub(super) fn defaults(schema: &Schema) -> Vec<Row> {
    let mut rows = Vec::new();
    for (id, relation) in schema.catalog.relations.iter() {
        let texts = relation
            .live_columns()
            .filter_map(|(slot, _)| Some((slot, default_text(relation, slot)?)));
        rows.extend(
            texts.map(|(slot, text)| row![adrelid: oid(id.0), adnum: slot as i64 + 1, adbin: text]),
        );
    }
    rows
}

/// The rows of `pg_tables`, `pg_views` or `pg_matviews`.
pub(super) fn listed(cx: &Context, list: &str) -> Vec<Row> {
    let (catalog, owner) = (&cx.schema.catalog, cx.user());
    let row = |(id, relation): (_, &Relation)| {
        let (name, populated) =
            (&*relation.name, cx.schema.stored(id).is_some_and(|s| !s.unpopulated));
        let own = match (list, kind(relation)) {
            ("pg_tables", 'r') => {
                row![tablename: name, tableowner: owner, hasrules: false, hastriggers: is_linked(cx.schema, id), rowsecurity: false]
            }
            ("pg_views", 'v') => row![viewname: name, viewowner: owner],
            ("pg_matviews", 'm') => {
                row![matviewname: name, matviewowner: owner, ispopulated: populated]
            }
            _ => return None,
        };
        let schema = &*catalog.schemas[&relation.schema];
        Some([own, row![schemaname: schema, tablespace: NULL, hasindexes: !relation.indexes.is_empty()]].concat())
    };
    catalog.relations.iter().filter_map(row).collect()
}

/// The columns of both `pg_sequence` and `pg_sequences`.
pub(super) fn sequences(cx: &Context) -> Result<Vec<Row>> {
    let (catalog, mut rows) = (&cx.schema.catalog, Vec::new());
    for (id, relation) in catalog.relations.iter() {
        let Some(s) = cx.schema.stored(id).and_then(|stored| stored.sequence) else { continue };
        let (value, called) = cx.sequence_state(&s)?;
        rows.push(row![
            seqrelid: oid(id.0), seqtypid: oid(s.ty.0), seqstart: s.start, seqincrement: s.increment,
            seqmax: s.max, seqmin: s.min, seqcache: s.cache, seqcycle: s.cycle,
            schemaname: &*catalog.schemas[&relation.schema], sequencename: &*relation.name,
            sequenceowner: cx.user(), data_type: oid(s.ty.0), start_value: s.start, min_value: s.min,
            max_value: s.max, increment_by: s.increment, cycle: s.cycle, cache_size: s.cache,
            last_value: called.then_some(Value::Int(value)),
        ]);
    }
    Ok(rows)
}
