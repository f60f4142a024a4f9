//! Holds the rows that a table has against constraints that are new to it.

use rowproof_analyzer::algebra::Expr;
use rowproof_analyzer::catalog::{Check, Column, ForeignKey};
use rowproof_analyzer::ids::{RelationId, Slot};
use rowproof_values::Value;

use crate::access::Context;
use crate::error::Result;
use crate::schema::{Schema, Table};

fn each_row(
    cx: &mut Context,
    table: &Table,
    mut visit: impl FnMut(&mut Context, &[Value]) -> Result<()>,
) -> Result<()> {
    let mut rows = cx.txn.cursor(table.tree)?;
    while rows.move_next()? {
        cx.check_interrupt()?;
        visit(cx, &table.decode(rows.value()?)?)?;
    }
    Ok(())
}

pub(super) fn not_null(table: &Table, slots: &[Slot], row: &[Value]) -> Result<()> {
    let Some(slot) = slots.iter().find(|slot| row[**slot].is_null()) else { return Ok(()) };
    let (column, relation) = (&table.column(*slot).name, &table.name);
    let message = format!("column \"{column}\" of relation \"{relation}\" contains null values");
    Err(table.fault("23502", message).with_column(column))
}

/// Validates NOT NULL and CHECK: all of them if the rows were `rewritten`.
pub(super) fn table(
    cx: &mut Context,
    before: &Schema,
    id: RelationId,
    rewritten: bool,
) -> Result<()> {
    let (old, new, table) =
        (before.catalog.relation(id), cx.schema.catalog.relation(id), cx.schema.table(id)?);
    let proved = |column: &Column| column.not_null.as_ref().is_some_and(|rule| rule.valid);
    let slots: Vec<_> = (new.live_columns())
        .filter(|(slot, now)| {
            proved(now) && (rewritten || !old.columns.get(*slot).is_some_and(proved))
        })
        .map(|(slot, _)| slot)
        .collect();
    let is_new = |now: &Check| {
        let same = |was: &Check| {
            was.valid && was.condition.written == now.condition.written && was.name == now.name
        };
        now.valid && (rewritten || !old.checks.iter().any(same))
    };
    let wanted =
        |name: &String| new.checks.iter().any(|check| check.name == *name && is_new(check));
    let checks: Vec<_> = table.checks.iter().filter(|(name, _)| wanted(name)).collect();
    if slots.is_empty() && checks.is_empty() {
        return Ok(());
    }
    each_row(cx, &table, |cx, row| {
        not_null(&table, &slots, row)?;
        for (name, condition) in &checks {
            if cx.evaluate(condition, row)? == Value::Bool(false) {
                let relation = &table.name;
                let message = format!(
                    "check constraint \"{name}\" of relation \"{relation}\" is violated by some row"
                );
                return Err(table.fault("23514", message).with_constraint(name));
            }
        }
        Ok(())
    })
}

/// Validates a table's new foreign keys, and those from or to a column that has another type.
pub(super) fn foreign_keys(
    cx: &mut Context,
    before: &Schema,
    id: RelationId,
    conversions: &[(RelationId, Slot, Expr)],
) -> Result<()> {
    let (schema, table) = (cx.schema, cx.schema.table(id)?);
    let converted =
        |id, slots: &[Slot]| conversions.iter().any(|c| c.0 == id && slots.contains(&c.1));
    for key in table.foreign_keys.iter().chain(&table.referenced_by) {
        let holds_in = |schema: &Schema| {
            let same = |other: &ForeignKey| {
                (&other.name, &other.columns, other.index) == (&key.name, &key.columns, key.index)
                    && other.parent_columns == key.parent_columns
                    && other.match_full == key.match_full
            };
            let child = schema.catalog.relations.get(key.child);
            child.is_some_and(|child| {
                child.foreign_keys.iter().any(|other| other.valid && same(other))
            })
        };
        let moved =
            converted(key.child, &key.columns) || converted(key.parent, &key.parent_columns);
        if holds_in(schema) && (moved || !holds_in(before)) {
            cx.validate_reference(key)?;
        }
    }
    Ok(())
}

/// Holds every value of a table against its domains.
pub(super) fn domains(cx: &mut Context, id: RelationId) -> Result<()> {
    let table = cx.schema.table(id)?;
    each_row(cx, &table, |cx, row| {
        table.live_columns().try_for_each(|(slot, column)| {
            let checked = cx.check_domains(&column.ty, &row[slot]);
            checked.map_err(|error| error.with_table(&table.name).with_column(&column.name))
        })
    })
}
