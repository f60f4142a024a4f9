//! A table as statements read and write it.
//!
//! Its tree maps each row's key to the row, with every column at its slot. The key is the primary
//! key, or a number that SQL never sees. A row that is older than a column lacks it, and reads NULL.

use std::sync::Arc;
use std::sync::atomic::AtomicI64;

use rowproof_analyzer::algebra::Expr;
use rowproof_analyzer::catalog::{self, ColumnDefault, RelationKind, TypeKind};
use rowproof_analyzer::engine;
use rowproof_analyzer::ids::{RelationId, Slot};
use rowproof_storage::Tree;
use rowproof_values::row::Row;
use rowproof_values::{Type, Value};

use super::index::Index;
use super::rules::{Deferral, Formula};
use super::{Schema, Statistics};
use crate::error::{Error, Result};

#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) id: RelationId,
    pub(crate) schema: String,
    pub(crate) name: String,
    pub(crate) tree: Tree,
    /// By slot. `None` for one that was dropped.
    pub(crate) columns: Vec<Option<Column>>,
    /// Those that hold entries, and before them the primary key if the table is clustered by it.
    pub(crate) indexes: Vec<Index>,
    /// By name, as the server checks them.
    pub(crate) checks: Vec<(String, Formula)>,
    pub(crate) foreign_keys: Vec<Arc<ForeignKey>>,
    pub(crate) referenced_by: Vec<Arc<ForeignKey>>,
    /// By slot: whether an index or a foreign key depends on the column.
    pub(crate) keyed: Vec<bool>,
    pub(crate) statistics: Option<Arc<Statistics>>,
    /// False for a materialized view WITH NO DATA, which must not be read.
    pub(crate) populated: bool,
    pub(crate) temporary: bool,
    pub(crate) revision: u64,
    pub(crate) last_row: Arc<AtomicI64>,
}

#[derive(Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    /// With the column's modifier.
    pub(crate) ty: Type,
    pub(crate) not_null: bool,
    pub(crate) fill: Fill,
}

/// Where a column's value comes from when a statement gives none.
#[derive(Debug)]
pub(crate) enum Fill {
    Null,
    /// Its default, or its domain's. It has the column's type, with any domain's checks.
    Default(Formula),
    Identity(RelationId),
    Generated(Formula),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Nothing,
    Restrict,
    Cascade,
    SetNull,
    SetDefault,
}

#[derive(Debug)]
pub(crate) struct ForeignKey {
    pub(crate) name: String,
    pub(crate) child: RelationId,
    pub(crate) parent: RelationId,
    /// The id of the parent's unique index.
    pub(crate) index: u32,
    pub(crate) columns: Vec<Slot>,
    pub(crate) parent_columns: Vec<Slot>,
    pub(crate) match_full: bool,
    pub(crate) deferral: Deferral,
    pub(crate) on_update: Action,
    pub(crate) on_delete: Action,
    /// The columns that ON DELETE sets.
    pub(crate) cleared: Vec<Slot>,
}

impl ForeignKey {
    fn derive(child: RelationId, key: &catalog::ForeignKey) -> Arc<ForeignKey> {
        let [on_update, on_delete] = key.actions.map(|word| match word {
            "restrict" => Action::Restrict,
            "cascade" => Action::Cascade,
            "null" => Action::SetNull,
            "default" => Action::SetDefault,
            _ => Action::Nothing,
        });
        Arc::new(ForeignKey {
            name: key.name.clone(),
            child,
            parent: key.parent,
            index: key.index,
            columns: key.columns.clone(),
            parent_columns: key.parent_columns.clone(),
            match_full: key.match_full,
            deferral: Deferral::new(key.deferrable, key.initially_deferred),
            on_update,
            on_delete,
            cleared: if key.cleared.is_empty() { &key.columns } else { &key.cleared }.clone(),
        })
    }
}

fn fill(schema: &Schema, table: RelationId, slot: Slot, column: &catalog::Column) -> Result<Fill> {
    let catalog = &schema.catalog;
    Ok(match (&column.default, &catalog.type_def(column.ty).kind) {
        (ColumnDefault::Value(expr), _) => Fill::Default(Formula::of(expr)?),
        (ColumnDefault::Generated(expr), _) => Fill::Generated(Formula::of(expr)?),
        (ColumnDefault::Identity { .. }, _) => {
            let owned = catalog.relations.iter().filter(|(_, r)| r.owner == Some((table, slot)));
            Fill::Identity(owned.last().ok_or_else(|| Error::internal("a lost sequence"))?.0)
        }
        (ColumnDefault::None, TypeKind::Domain(domain)) => {
            let value = match domain.default.as_ref().and_then(|expr| expr.bound.as_deref()) {
                Some(default) => default.clone(),
                None => {
                    let null = rowproof_analyzer::algebra::ExprKind::Null;
                    Expr::leaf(null, catalog.base_type(column.ty), Default::default())
                }
            };
            let value = engine::assigned(catalog, value, column.ty, &column.modifier)?;
            Fill::Default(Formula::new(Arc::new(value)))
        }
        (ColumnDefault::None, _) => Fill::Null,
    })
}

impl Table {
    pub(super) fn derive(schema: &Schema, id: RelationId) -> Result<Table> {
        let (catalog, relation) = (&schema.catalog, schema.catalog.relation(id));
        let Some((stored, tree)) = schema.stored(id).and_then(|s| Some((s, s.tree?))) else {
            return Err(match relation.kind {
                RelationKind::Table if schema.is_virtual(id) => {
                    Error::unsupported(format_args!("writing to \"{}\"", relation.name))
                }
                _ => Error::new("42809", format!("\"{}\" is not a table", relation.name)),
            });
        };
        let mut columns: Vec<_> = relation.columns.iter().map(|_| None).collect();
        for (slot, column) in relation.live_columns() {
            columns[slot] = Some(Column {
                name: column.name.clone(),
                ty: schema.ty(column.ty)?.with_modifier(&column.modifier),
                not_null: column.not_null.is_some(),
                fill: fill(schema, id, slot, column)?,
            });
        }
        let mut indexes = Vec::new();
        for index in &relation.indexes {
            match stored.index_trees.get(&index.id) {
                Some(tree) => indexes.push(Index::derive(schema, relation, index, *tree, false)?),
                None if stored.clustered_by == Some(index.id) => {
                    indexes.insert(0, Index::derive(schema, relation, index, tree, true)?);
                }
                None => {}
            }
        }
        let mut checks = Vec::new();
        for check in relation.checks.iter().filter(|check| check.enforced) {
            checks.push((check.name.clone(), Formula::of(&check.condition)?));
        }
        checks.sort_by(|a, b| a.0.cmp(&b.0));
        let keys = |wanted: &dyn Fn(RelationId, RelationId) -> bool| -> Vec<_> {
            let all = catalog.relations.iter();
            all.flat_map(|(child, table)| table.foreign_keys.iter().map(move |key| (child, key)))
                .filter(|(child, key)| key.enforced && wanted(*child, key.parent))
                .map(|(child, key)| ForeignKey::derive(child, key))
                .collect()
        };
        let foreign_keys = keys(&|child, _| child == id);
        let mut keyed = vec![false; columns.len()];
        let indexed = indexes.iter().flat_map(|index| &index.reads);
        for slot in indexed.chain(foreign_keys.iter().flat_map(|key| &key.columns)) {
            keyed[*slot] = true;
        }
        Ok(Table {
            id,
            schema: catalog.schemas[&relation.schema].clone(),
            name: relation.name.clone(),
            tree,
            columns,
            indexes,
            checks,
            foreign_keys,
            referenced_by: keys(&|_, parent| parent == id),
            keyed,
            statistics: stored.statistics.clone(),
            populated: !stored.unpopulated,
            temporary: schema.is_temporary(relation.schema),
            revision: stored.revision,
            last_row: stored.last_row.clone(),
        })
    }

    /// A column that has not been dropped.
    pub(crate) fn column(&self, slot: Slot) -> &Column {
        self.columns[slot].as_ref().expect("nothing refers to a dropped column")
    }

    pub(crate) fn live_columns(&self) -> impl Iterator<Item = (Slot, &Column)> {
        self.columns.iter().enumerate().filter_map(|(slot, column)| Some((slot, column.as_ref()?)))
    }

    /// The primary key, if it gives the rows their keys and their order.
    pub(crate) fn clustering(&self) -> Option<&Index> {
        self.indexes.first().filter(|index| index.clustered)
    }

    pub(crate) fn index(&self, id: u32) -> Result<&Index> {
        let found = self.indexes.iter().find(|index| index.id == id);
        found.ok_or_else(|| Error::internal("a lost index"))
    }

    /// Every column of a stored row, by slot.
    pub(crate) fn decode(&self, bytes: &[u8]) -> Result<Vec<Value>> {
        let row = Row::new(bytes)?;
        let mut values = vec![Value::Null; self.columns.len()];
        for (slot, column) in self.live_columns() {
            values[slot] = row.get(slot, &column.ty)?;
        }
        Ok(values)
    }

    /// An error that names this table in its fields.
    pub(crate) fn fault(&self, code: &'static str, message: String) -> Error {
        Error::new(code, message).with_schema(&self.schema).with_table(&self.name)
    }
}
