//! Rewrites a table's rows, and builds its indexes. Both sort in memory and then load whole trees.

use std::sync::Arc;

use rowproof_analyzer::algebra::Expr;
use rowproof_analyzer::ids::{RelationId, Slot};
use rowproof_storage::Tree;
use rowproof_values::{Value, row};

use crate::access::Context;
use crate::error::{Error, Result};
use crate::schema::{Column, Fill, Formula, Index, Schema, Table};

/// Fewer pairs go through the log, which spares the commit a checkpoint.
const BULK: usize = 5000;

/// Replaces what a tree holds by these pairs, which are in order.
fn load<'a>(
    cx: &mut Context,
    tree: Tree,
    mut pairs: impl ExactSizeIterator<Item = (&'a [u8], &'a [u8])>,
) -> Result<()> {
    if pairs.len() >= BULK {
        return Ok(cx.txn.bulk_load(tree, |load| pairs.try_for_each(|(k, v)| load.push(k, v)))?);
    }
    cx.txn.clear_tree(tree)?;
    Ok(pairs.try_for_each(|(key, value)| cx.txn.put(tree, key, value))?)
}

fn duplicated(cx: &mut Context, table: &Table, index: &Index, row: &[Value]) -> Error {
    let detail = format!("{} is duplicated.", cx.indexed_text(index, row));
    let error = table.fault("23505", format!("could not create unique index \"{}\"", index.name));
    error.with_constraint(&index.name).with_detail(detail)
}

fn generation(column: &Column) -> Option<&Expr> {
    match &column.fill {
        Fill::Generated(formula) => Some(&formula.expr),
        _ => None,
    }
}

/// Makes a table's rows and entries agree with its new definition. Says whether rows were rewritten.
pub(super) fn bring_up_to_date(
    cx: &mut Context,
    before: &Schema,
    id: RelationId,
    conversions: &[(RelationId, Slot, Expr)],
) -> Result<bool> {
    let (old, new) = (before.table(id)?, cx.schema.table(id)?);
    let conversions: Vec<_> = (conversions.iter().filter(|conversion| conversion.0 == id))
        .map(|(_, slot, value)| (*slot, Formula::new(Arc::new(value.clone()))))
        .collect();
    let needs_values = |(slot, column): (Slot, &Column)| match old.columns.get(slot) {
        None => !matches!(column.fill, Fill::Null),
        Some(was) => generation(column)
            .zip(was.as_ref().and_then(generation))
            .is_some_and(|(a, b)| !a.same(b)),
    };
    let rewrites = !conversions.is_empty()
        || old.clustering().map(|key| key.id) != new.clustering().map(|key| key.id)
        || new.live_columns().any(needs_values);
    if rewrites {
        rewrite(cx, &old, &new, &conversions)?;
    }
    for index in new.indexes.iter().filter(|index| !index.clustered) {
        if rewrites || old.index(index.id).ok().is_none_or(|was| was.deferral != index.deferral) {
            build_index(cx, &new, index)?;
        }
    }
    Ok(rewrites)
}

fn rewrite(
    cx: &mut Context,
    old: &Table,
    new: &Table,
    conversions: &[(Slot, Formula)],
) -> Result<()> {
    let (mut rows, mut pairs) = (cx.txn.cursor(old.tree)?, Vec::new());
    while rows.move_next()? {
        cx.check_interrupt()?;
        let was = old.decode(rows.value()?)?;
        let mut row = vec![Value::Null; new.columns.len()];
        for (slot, _) in new.live_columns() {
            row[slot] = match (conversions.iter().find(|c| c.0 == slot), was.get(slot)) {
                (Some((_, formula)), _) => cx.evaluate(formula, &was)?,
                (None, Some(value)) => value.clone(),
                (None, None) => cx.default(new, slot)?,
            };
        }
        for (slot, column) in new.live_columns() {
            if let Fill::Generated(formula) = &column.fill {
                row[slot] = cx.evaluate(formula, &row)?;
            }
        }
        // A missing key is reported as that, and not as a duplicate.
        if let Some(key) = new.clustering() {
            super::validate::not_null(new, &key.reads, &row)?;
        }
        let mut bytes = Vec::new();
        row::encode(&row, &mut bytes);
        pairs.push((cx.new_key(new, &row)?, bytes));
    }
    pairs.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    if let Some((twins, key)) =
        pairs.windows(2).find(|pair| pair[0].0 == pair[1].0).zip(new.clustering())
    {
        return Err(duplicated(cx, new, key, &new.decode(&twins[0].1)?));
    }
    load(cx, new.tree, pairs.iter().map(|(key, value)| (&key[..], &value[..])))
}

pub(super) fn build_index(cx: &mut Context, table: &Table, index: &Index) -> Result<()> {
    let entries = cx.entries(table, index)?;
    let clash = |pair: &&[crate::access::Entry]| {
        pair[0].exclusive && pair[0].indexed() == pair[1].indexed()
    };
    if let Some([twin, _]) = entries.windows(2).find(clash) {
        let row = cx.fetch(table, index.row_key(&twin.key, &twin.value)?)?.unwrap_or_default();
        return Err(duplicated(cx, table, index, &row));
    }
    load(cx, index.tree, entries.iter().map(|entry| (&entry.key[..], &entry.value[..])))
}
