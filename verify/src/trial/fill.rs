//! Offers a world's rows to the database, and keeps those that it takes.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use rowproof_analyzer::Dialect;
use rowproof_analyzer::ids::{RelationId, Slot};

use super::bench::Bench;
use crate::database::{Argument, Error, Result};
use crate::reach::Reach;
use crate::sketch::{Defiance, Step, Value};

/// How often a row that is refused gets other values.
const RETRIES: usize = 6;

pub(super) struct Filler<'a> {
    reach: &'a Reach,
    /// The columns that have been seen to refuse a NULL, and are not asked again.
    not_null: &'a mut BTreeSet<(RelationId, Slot)>,
    /// For each table that was offered a row: why it took none.
    pub(super) refusals: BTreeMap<RelationId, Option<Error>>,
}

impl<'a> Filler<'a> {
    pub(super) fn new(reach: &'a Reach, not_null: &'a mut BTreeSet<(RelationId, Slot)>) -> Self {
        Filler { reach, not_null, refusals: BTreeMap::new() }
    }

    /// Gives the steps that the database took, as it took them.
    pub(super) fn fill(
        &mut self,
        bench: &mut Bench<'_>,
        steps: Vec<Step>,
        defiance: Option<Defiance>,
        rng: &mut Rng,
    ) -> Result<Vec<Step>> {
        let (mut taken, mut has_all_parents) = (Vec::new(), defiance.is_none());
        for mut step in steps {
            // MySQL would not notice that a cycle lacks a parent.
            if bench.dialect == Dialect::Mysql && step.rows().len() > 1 && !has_all_parents {
                continue;
            }
            if defiance == Some(Defiance::Nulls) {
                self.add_forbidden_nulls(bench, &mut step)?;
            }
            let mut outcome = bench.apply(&step)?;
            for _ in 0..RETRIES {
                let is_about_values =
                    |it: &Error| !matches!(&*it.sqlstate, "23503" | "23505" | "57014");
                if !outcome.as_ref().is_err_and(is_about_values) || !vary(&mut step, rng) {
                    break;
                }
                outcome = bench.apply(&step)?;
            }
            for row in step.rows().iter().filter(|_| outcome.is_ok() || defiance.is_none()) {
                let refusal =
                    self.refusals.entry(row.table).or_insert_with(|| outcome.clone().err());
                // A missing parent says less than any other error.
                if outcome.is_ok() || refusal.as_ref().is_some_and(|it| it.sqlstate == "23503") {
                    *refusal = outcome.clone().err();
                }
            }
            has_all_parents &= outcome.is_ok();
            taken.extend(outcome.is_ok().then_some(step));
        }
        Ok(taken)
    }

    /// Puts NULL wherever the database takes one though the analyzer thinks that it does not.
    fn add_forbidden_nulls(&mut self, bench: &mut Bench<'_>, step: &mut Step) -> Result<()> {
        let [row] = step.rows() else { return Ok(()) };
        let (table, count) = (row.table, row.cells.len());
        for position in (0..count).filter(|_| self.reach.relations.contains(&table)) {
            let cell = &step.rows()[0].cells[position];
            let column = (table, cell.slot);
            let is_forbidden = bench.catalog.relation(table).columns[cell.slot].not_null.is_some();
            if !is_forbidden || cell.stays || self.not_null.contains(&column) {
                continue;
            }
            let mut daring = step.clone();
            daring.rows_mut()[0].cells[position].value = Value::Given(Argument::Null);
            match bench.would_take(&daring)? {
                Ok(()) => *step = daring,
                Err(error) if error.sqlstate == "23502" => _ = self.not_null.insert(column),
                Err(_) => {}
            }
        }
        Ok(())
    }
}

/// Changes some of the values that nothing depends on, and says whether there are any.
fn vary(step: &mut Step, rng: &mut Rng) -> bool {
    let cells = step.rows_mut().iter_mut().flat_map(|row| &mut row.cells);
    let mut has_choice = false;
    for cell in cells.filter(|cell| !cell.others.is_empty()) {
        has_choice = true;
        if rng.bool() {
            let other = rng.usize(..cell.others.len());
            std::mem::swap(&mut cell.value, &mut cell.others[other]);
        }
    }
    has_choice
}
