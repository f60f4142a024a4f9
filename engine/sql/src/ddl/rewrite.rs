//! Rewrites a table's rows, and builds its indexes.

use std::sync::Arc;

use rowproof_analyzer::algebra::Expr;
use rowproof_analyzer::ids::{RelationId, Slot};
use rowproof_values::{Value, row};

use super::loading::Load;
use crate::access::Context;
use crate::error::{Error, Result};
use crate::schema::{Column, Fill, Formula, Index, Schema, Table};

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
    let (mut rows, mut load, mut bytes) = (cx.txn.cursor(old.tree)?, Load::new(cx), Vec::new());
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
        let key = cx.new_key(new, &row)?;
        bytes.clear();
        row::encode(&row, &mut bytes);
        load.push(&key, key.len(), &bytes)?;
    }
    match load.finish(cx, new.tree)? {
        Some((_, twin)) => Err(duplicated(cx, new, &new.indexes[0], &new.decode(&twin)?)),
        None => Ok(()),
    }
}

pub(super) fn build_index(cx: &mut Context, table: &Table, index: &Index) -> Result<()> {
    let mut load = Load::new(cx);
    cx.each_entry(table, index, |entry| {
        load.push(&entry.key, if entry.exclusive { entry.indexed().len() } else { 0 }, &entry.value)
    })?;
    let Some((key, value)) = load.finish(cx, index.tree)? else { return Ok(()) };
    let twin = cx.fetch(table, index.row_key(&key, &value)?)?;
    Err(duplicated(cx, table, index, &twin.ok_or_else(|| Error::internal("a lost row"))?))
}
