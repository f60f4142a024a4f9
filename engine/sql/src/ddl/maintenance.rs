//! Statements on whole tables: TRUNCATE, LOCK, REFRESH, REINDEX and ANALYZE.

use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

use foldhash::HashMap;
use rowproof_analyzer::catalog::RelationKind;
use rowproof_analyzer::engine::{self, ObjectName};
use rowproof_analyzer::ids::RelationId;
use rowproof_storage::{Locked, TreeLock, Wait};

use super::{Editor, Uncommitted, define, refusals, rewrite};
use crate::access::Context;
use crate::error::{Error, Result};
use crate::schema::{ColumnStatistics, Statistics, Table};
use crate::shared::Shared;

fn table_named(cx: &Context, name: &ObjectName) -> Result<Arc<Table>> {
    cx.schema.table(engine::find_relation(&cx.schema.catalog, name)?)
}

fn empty(cx: &mut Context, table: &Table) -> Result<()> {
    _ = cx.lock_table(table, TreeLock::Exclusive, Wait::Block)?;
    let indexes = table.indexes.iter().filter(|index| !index.clustered).map(|index| index.tree);
    Ok(indexes.chain([table.tree]).try_for_each(|tree| cx.txn.clear_tree(tree))?)
}

pub(crate) fn truncate(
    shared: &Shared,
    cx: &mut Context,
    pending: &mut Uncommitted,
    names: &[ObjectName],
    (restart, cascade): (bool, bool),
) -> Result<()> {
    cx.require_writable("TRUNCATE TABLE")?;
    let mut tables = names.iter().map(|name| table_named(cx, name)).collect::<Result<Vec<_>>>()?;
    let mut next = 0;
    while let Some(table) = tables.get(next).cloned() {
        if !cx.schema.catalog.relation(table.id).is_table() {
            return Err(Error::new("42809", format!("\"{}\" is not a table", table.name)));
        }
        if cx.session.deferred.concerns(table.id) {
            return Err(refusals::pending_checks(&table.name));
        }
        for key in &table.referenced_by {
            if tables.iter().any(|other| other.id == key.child) {
                continue;
            }
            let child = cx.schema.table(key.child)?;
            if !cascade {
                let message = "cannot truncate a table referenced in a foreign key constraint";
                let detail = format!("Table \"{}\" references \"{}\".", child.name, table.name);
                return Err(Error::new("0A000", message).with_detail(detail));
            }
            cx.session.notice(format!("truncate cascades to table \"{}\"", child.name));
            tables.push(child);
        }
        next += 1;
    }
    if restart {
        let mut editor = Editor::start(shared, cx, pending)?;
        for (id, relation) in editor.cx.schema.catalog.relations.iter() {
            if relation.owner.is_some_and(|owner| tables.iter().any(|table| table.id == owner.0)) {
                editor.restart_sequence(id, None, true);
            }
        }
        editor.save()?;
    }
    tables.iter().try_for_each(|table| empty(cx, table))
}

/// Says whether it keeps writers out of a table that has been written since the snapshot.
pub(crate) fn lock(
    cx: &mut Context,
    names: &[ObjectName],
    mode: &str,
    nowait: bool,
) -> Result<bool> {
    let mode = match mode {
        "access share" | "row share" => TreeLock::Read,
        "row exclusive" | "share update exclusive" => TreeLock::Write,
        "share" => TreeLock::Share,
        _ => TreeLock::Exclusive,
    };
    let (wait, mut written) = (if nowait { Wait::NoWait } else { Wait::Block }, false);
    for name in names {
        let id = engine::find_relation(&cx.schema.catalog, name)?;
        if matches!(cx.schema.catalog.relation(id).kind, RelationKind::View(_)) {
            return Err(Error::unsupported("locking a view"));
        }
        let table = cx.schema.table(id)?;
        written |= cx.lock_table(&table, mode, wait)? == Locked::Changed;
    }
    Ok(written && matches!(mode, TreeLock::Share | TreeLock::Exclusive))
}

pub(crate) fn refresh(
    shared: &Shared,
    cx: &mut Context,
    pending: &mut Uncommitted,
    name: &ObjectName,
    with_data: bool,
) -> Result<()> {
    cx.require_writable("REFRESH MATERIALIZED VIEW")?;
    let (schema, id) = (cx.schema, engine::find_relation(&cx.schema.catalog, name)?);
    let RelationKind::MaterializedView(plan, _) = &schema.catalog.relation(id).kind else {
        return Err(Error::new("0A000", format!("\"{}\" is not a materialized view", name.name())));
    };
    let view = schema.table(id)?;
    if view.populated == with_data {
        empty(cx, &view)?;
        return if with_data { define::fill(cx, id, plan).map(drop) } else { Ok(()) };
    }
    let editor = Editor::start(shared, cx, pending)?;
    empty(editor.cx, &view)?;
    editor.populate(id, with_data.then_some(plan))
}

/// Builds again every index of a table, or of the table of an index.
pub(crate) fn reindex(cx: &mut Context, name: &ObjectName) -> Result<()> {
    let table = match cx.schema.find_index(name) {
        Some((id, _)) => cx.schema.table(id)?,
        None => table_named(cx, name)?,
    };
    if cx.lock_table(&table, TreeLock::Share, Wait::Block)? == Locked::Changed {
        return Err(cx.conflict());
    }
    let mut indexes = table.indexes.iter().filter(|index| !index.clustered);
    indexes.try_for_each(|index| rewrite::build_index(cx, &table, index))
}

/// Counts NULLs and different values in an even sample of the rows.
fn survey(cx: &Context, table: &Table) -> Result<Statistics> {
    const SAMPLE: u64 = 30_000;
    let share = SAMPLE as f64 / cx.snapshot.row_estimate(table.tree)?.max(SAMPLE) as f64;
    let hashes = foldhash::quality::FixedState::default();
    let mut counts = vec![(0u64, HashMap::<u64, u32>::default()); table.columns.len()];
    let (mut cursor, mut rows, mut sampled) = (cx.snapshot.cursor(table.tree)?, 0u64, 0u64);
    while cursor.move_next()? {
        rows += 1;
        if hashes.hash_one(rows) as f64 > share * u64::MAX as f64 {
            continue;
        }
        cx.check_interrupt()?;
        sampled += 1;
        let row = table.decode(cursor.value()?)?;
        for (slot, column) in table.live_columns() {
            let mut hasher = hashes.build_hasher();
            column.ty.hash(&row[slot], &mut hasher);
            match row[slot].is_null() {
                true => counts[slot].0 += 1,
                false => *counts[slot].1.entry(hasher.finish()).or_default() += 1,
            }
        }
    }
    let scale = rows as f64 / sampled.max(1) as f64;
    let estimate = |(nulls, seen): &(u64, HashMap<u64, u32>)| {
        // Haas and Stokes: the more values were seen only once, the more were not seen at all.
        let (n, once) =
            ((sampled - nulls) as f64, seen.values().filter(|n| **n == 1).count() as f64);
        let distinct = n * seen.len() as f64 / (n - once + once / scale);
        ColumnStatistics {
            distinct: distinct.round() as u64,
            nulls: (*nulls as f64 * scale) as u64,
        }
    };
    let columns = table.live_columns().map(|(slot, _)| (slot, estimate(&counts[slot]))).collect();
    Ok(Statistics { rows, columns })
}

impl Editor<'_, '_> {
    pub(crate) fn analyze(mut self, tables: &[RelationId]) -> Result<()> {
        for id in tables {
            let statistics = survey(self.cx, &*self.cx.schema.table(*id)?)?;
            self.stored(*id).statistics = Some(Arc::new(statistics));
        }
        self.save().map(drop)
    }
}
