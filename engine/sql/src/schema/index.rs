//! An index as statements read and write it.
//!
//! An entry's key is the row's indexed values, and then the row's own key unless those values alone
//! are unique. Its value is the length of the first part in two bytes, and then the row's key if the
//! entry's key lacks it.

use rowproof_analyzer::algebra::ExprKind;
use rowproof_analyzer::catalog::{self, IndexKey, Relation};
use rowproof_analyzer::ids::Slot;
use rowproof_storage::Tree;
use rowproof_values::{Order, Type, Value, key};

use super::Schema;
use super::rules::{Deferral, Formula};
use crate::error::Result;

#[derive(Debug)]
pub(crate) struct Index {
    pub(crate) id: u32,
    pub(crate) name: String,
    pub(crate) tree: Tree,
    /// Its tree is the table's own: a key is a row's key, and a value is the row.
    pub(crate) clustered: bool,
    pub(crate) keys: Vec<Key>,
    /// Only rows for which this is true have an entry.
    pub(crate) predicate: Option<Formula>,
    /// Unless its deferral is `Never`, it can hold duplicates for a time.
    pub(crate) unique: bool,
    pub(crate) nulls_not_distinct: bool,
    pub(crate) deferral: Deferral,
    /// The columns that its keys and its predicate read.
    pub(crate) reads: Vec<Slot>,
}

#[derive(Debug)]
pub(crate) struct Key {
    pub(crate) source: KeySource,
    pub(crate) ty: Type,
    pub(crate) order: Order,
    /// For messages.
    pub(crate) label: String,
}

#[derive(Debug)]
pub(crate) enum KeySource {
    Column(Slot),
    Expression(Formula),
}

impl Key {
    pub(crate) fn slot(&self) -> Option<Slot> {
        match self.source {
            KeySource::Column(slot) => Some(slot),
            KeySource::Expression(_) => None,
        }
    }

    #[inline]
    pub(crate) fn encode(&self, value: &Value, out: &mut Vec<u8>) -> Result<()> {
        Ok(key::encode(value, &self.ty, self.order, out)?)
    }
}

impl Index {
    pub(super) fn derive(
        schema: &Schema,
        table: &Relation,
        index: &catalog::Index,
        tree: Tree,
        clustered: bool,
    ) -> Result<Index> {
        let mut reads: Vec<_> =
            index.predicate.iter().flat_map(|expr| &expr.columns).map(|read| read.1).collect();
        let column = |slot: Slot| {
            let column = &table.columns[slot];
            (KeySource::Column(slot), column.ty, column.name.clone())
        };
        let mut keys = Vec::new();
        for (key, &(descending, nulls_first)) in index.keys.iter().zip(&index.directions) {
            let (source, ty, label) = match key {
                IndexKey::Column(slot) => column(*slot),
                IndexKey::Expression(stored) => {
                    let formula = Formula::of(stored)?;
                    let mut bare = &*formula.expr;
                    while let ExprKind::Collate(_) = bare.kind {
                        bare = &bare.args[0];
                    }
                    reads.extend(stored.columns.iter().map(|read| read.1));
                    let text = stored.written.as_ref().map(|written| written.text.clone());
                    match (bare.column(), bare.ty) {
                        (Some(id), _) => column(id.0),
                        (None, ty) => {
                            (KeySource::Expression(formula), ty, text.unwrap_or_default())
                        }
                    }
                }
            };
            let order = Order { descending, nulls_first };
            keys.push(Key { source, ty: schema.ty(ty)?, order, label });
        }
        reads.extend(keys.iter().filter_map(Key::slot));
        Ok(Index {
            id: index.id,
            name: index.name.clone(),
            tree,
            clustered,
            keys,
            predicate: index.predicate.as_ref().map(Formula::of).transpose()?,
            unique: index.unique,
            nulls_not_distinct: index.nulls_not_distinct,
            deferral: Deferral::new(index.deferrable, index.initially_deferred),
            reads,
        })
    }

    /// The key in the table's tree of the row that an entry stands for.
    #[inline]
    pub(crate) fn row_key<'a>(&self, key: &'a [u8], value: &'a [u8]) -> Result<&'a [u8]> {
        let found = match value {
            _ if self.clustered => Some(key),
            [high, low] => key.get(usize::from(u16::from_be_bytes([*high, *low]))..),
            _ => value.get(2..),
        };
        found.ok_or_else(|| rowproof_values::Error::damaged().into())
    }

    /// Whether [`Index::decode`] gives this column. On a table's `clustering()` and a row's key, it
    /// gives the primary key's.
    pub(crate) fn covers(&self, slot: Slot) -> bool {
        self.decodable().any(|key| key.slot() == Some(slot))
    }

    /// Puts the columns that it [covers](Index::covers) from an entry's key into a row, by slot.
    pub(crate) fn decode(&self, mut bytes: &[u8], row: &mut [Value]) -> Result<()> {
        for key in self.decodable() {
            let value = key::decode(&mut bytes, &key.ty, key.order)?;
            if let Some(slot) = key.slot() {
                row[slot] = value;
            }
        }
        Ok(())
    }

    fn decodable(&self) -> impl Iterator<Item = &Key> {
        self.keys.iter().take_while(|key| key::is_decodable(&key.ty))
    }
}
