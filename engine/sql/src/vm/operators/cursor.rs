//! Reads ranges of a table or an index, and decodes only the columns that are wanted.

use std::fmt;
use std::ops::Bound;
use std::sync::Arc;

use rowproof_analyzer::ids::Slot;
use rowproof_storage::Cursor;
use rowproof_values::row::Row;
use rowproof_values::{Type, Value};

use super::{Blueprint, Env, Operator, internal};
use crate::error::{Error, Result};
use crate::schema::{Index, Table};
use crate::vm::Reg;

pub(crate) struct TableCursor {
    pub(crate) table: Arc<Table>,
    /// A position among the table's indexes. `None` for a table with numbered rows.
    pub(crate) index: Option<usize>,
    /// The index holds all the columns.
    pub(crate) covering: bool,
    /// For the first keys. At most one is a list.
    pub(crate) fixed: Vec<(Match, Reg)>,
    /// For the key after those: each bound, and whether it is included.
    pub(crate) lower: Option<(Reg, bool)>,
    pub(crate) upper: Option<(Reg, bool)>,
    pub(crate) backward: bool,
    pub(crate) columns: Vec<(Slot, Reg, Type)>,
    /// Where the row's key goes.
    pub(crate) key: Option<Reg>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Match {
    Equal,
    Null,
    /// Equal to any element of an array.
    List,
}

struct Reading {
    plan: Arc<TableCursor>,
    cursor: Option<Cursor>,
    /// The cursor is in a range that may have more rows.
    within: bool,
    /// The starts of the keys that are still to be read, the next one last.
    prefixes: Vec<Vec<u8>>,
    /// A buffer that has been used, to be used again.
    spare: Vec<u8>,
    covered: Vec<Value>,
}

impl Blueprint for TableCursor {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        let (cursor, within, prefixes, spare, covered) = Default::default();
        Box::new(Reading { plan: self, cursor, within, prefixes, spare, covered })
    }
}

/// The least key that follows all keys that start with this one.
fn successor(mut key: Vec<u8>) -> Option<Vec<u8>> {
    key.truncate(key.iter().rposition(|byte| *byte != u8::MAX)? + 1);
    *key.last_mut()? += 1;
    Some(key)
}

impl TableCursor {
    fn index(&self) -> Option<&Index> {
        self.index.map(|at| &self.table.indexes[at])
    }

    #[inline]
    fn load(&self, key: &[u8], row: &[u8], regs: &mut [Value]) -> Result<()> {
        if !self.columns.is_empty() {
            let row = Row::new(row)?;
            for (slot, reg, ty) in &self.columns {
                regs[reg.at()] = row.get(*slot, ty)?;
            }
        }
        self.key.inspect(|reg| regs[reg.at()] = key.into());
        Ok(())
    }

    /// Confines the cursor to the bounds under one prefix. False if nothing can lie there.
    fn confine(&self, cursor: &mut Cursor, prefix: &[u8], regs: &[Value]) -> Result<bool> {
        if self.lower.is_none() && self.upper.is_none() {
            cursor.set_prefix(prefix);
            return Ok(true);
        }
        let part = &self.index().ok_or_else(internal)?.keys[self.fixed.len()];
        let mut sides =
            [self.lower, self.upper].map(|side| side.map(|(reg, is)| (&regs[reg.at()], is)));
        if part.order.descending {
            sides.reverse();
        }
        // No comparison holds for NULL, which lies at one end.
        sides[usize::from(!part.order.nulls_first)].get_or_insert((&Value::Null, false));
        let edge = |side: Option<(&Value, bool)>, end: bool| -> Result<Option<Vec<u8>>> {
            let mut key = prefix.to_vec();
            side.iter().try_for_each(|(value, _)| part.encode(value, &mut key))?;
            Ok(if side.is_none_or(|(_, included)| included) == end {
                successor(key)
            } else {
                Some(key)
            })
        };
        let (Some(start), end) = (edge(sides[0], false)?, edge(sides[1], true)?) else {
            return Ok(false);
        };
        if end.as_ref().is_some_and(|end| *end <= start) {
            return Ok(false);
        }
        cursor.set_range(
            Bound::Included(&start),
            end.as_deref().map_or(Bound::Unbounded, Bound::Excluded),
        );
        Ok(true)
    }
}

impl Operator for Reading {
    fn open(&mut self, env: &mut Env) -> Result<()> {
        let (plan, regs) = (&*self.plan, &*env.regs);
        self.within = false;
        self.prefixes.clear();
        let values = plan.fixed.iter().filter(|(kind, _)| *kind != Match::Null).map(|(_, reg)| reg);
        let bounds = plan.lower.iter().chain(&plan.upper).map(|(reg, _)| reg);
        if values.chain(bounds).any(|reg| regs[reg.at()].is_null()) {
            return Ok(());
        }
        self.spare.clear();
        self.prefixes.push(std::mem::take(&mut self.spare));
        for ((kind, reg), part) in
            plan.fixed.iter().zip(plan.index().iter().flat_map(|index| &index.keys))
        {
            let value = &regs[reg.at()];
            if *kind != Match::List {
                self.prefixes.iter_mut().try_for_each(|prefix| part.encode(value, prefix))?;
                continue;
            }
            let start = self.prefixes.pop().ok_or_else(internal)?;
            for element in value.as_array()?.elements().iter().filter(|element| !element.is_null())
            {
                let mut prefix = start.clone();
                part.encode(element, &mut prefix)?;
                self.prefixes.push(prefix);
            }
            self.prefixes.sort_unstable_by(|a, b| if plan.backward { a.cmp(b) } else { b.cmp(a) });
            self.prefixes.dedup();
        }
        if self.cursor.is_none() {
            let tree = plan.index().map_or(plan.table.tree, |index| index.tree);
            self.cursor = Some(env.snapshot.cursor(tree)?);
        }
        Ok(())
    }

    fn next(&mut self, env: &mut Env) -> Result<bool> {
        let (plan, Some(cursor)) = (&*self.plan, &mut self.cursor) else { return Ok(false) };
        while !(self.within
            && if plan.backward { cursor.move_prev()? } else { cursor.move_next()? })
        {
            self.within = false;
            let Some(prefix) = self.prefixes.pop() else { return Ok(false) };
            self.within = plan.confine(cursor, &prefix, env.regs)?;
            self.spare = prefix;
        }
        let Some(index) = plan.index().filter(|index| !index.clustered) else {
            return plan.load(cursor.key(), cursor.value()?, env.regs).map(|()| true);
        };
        let key = index.row_key(cursor.key(), cursor.value()?)?;
        if !plan.covering {
            let row = env.snapshot.get(plan.table.tree, key)?;
            let lost = || {
                Error::new("XX002", format!("index \"{}\" has an entry with no row", index.name))
            };
            return plan.load(key, &row.ok_or_else(lost)?, env.regs).map(|()| true);
        }
        self.covered.resize(plan.table.columns.len(), Value::Null);
        if !plan.columns.is_empty() {
            index.decode(cursor.key(), &mut self.covered)?;
            plan.table
                .clustering()
                .iter()
                .try_for_each(|own| own.decode(key, &mut self.covered))?;
        }
        for (slot, reg, _) in &plan.columns {
            std::mem::swap(&mut env.regs[reg.at()], &mut self.covered[*slot]);
        }
        plan.key.inspect(|reg| env.regs[reg.at()] = key.into());
        Ok(true)
    }
}

impl fmt::Debug for TableCursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns =
            self.columns.iter().map(|(slot, reg, _)| (&self.table.column(*slot).name, reg));
        f.debug_struct("Cursor")
            .field("on", self.index().map_or(&self.table.name, |index| &index.name))
            .field("fixed", &self.fixed)
            .field("bounds", &[self.lower, self.upper])
            .field("columns", &columns.collect::<Vec<_>>())
            .field("key", &self.key)
            .finish()
    }
}
