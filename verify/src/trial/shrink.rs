//! Takes rows and columns out of a contradiction for as long as it stays one.
//!
//! Each candidate is inserted afresh and run again, so what is printed has been seen to happen.

use std::mem::discriminant;

use rowproof_analyzer::Dialect;
use rowproof_analyzer::catalog::ColumnDefault;

use super::bench::Bench;
use crate::database::Result;
use crate::hold::Contradiction;
use crate::sketch::{Step, Value};

#[derive(Clone, Debug)]
pub(super) struct Case {
    pub(super) steps: Vec<Step>,
    pub(super) arguments: Vec<Value>,
    pub(super) contradictions: Vec<Contradiction>,
}

/// The same fault may show with another number of rows.
pub(super) fn is_same_fault(a: &Contradiction, b: &Contradiction) -> bool {
    discriminant(a) == discriminant(b) && a.column() == b.column()
}

impl Case {
    pub(super) fn shrink(mut self, bench: &mut Bench<'_>, fault: &Contradiction) -> Result<Case> {
        if self.attempt(bench, fault, Vec::new())? {
            return Ok(self);
        }
        // MySQL does not check a cycle's foreign keys, so what they may refer to must stay.
        let first = self
            .steps
            .iter()
            .rposition(|it| bench.dialect == Dialect::Mysql && it.rows().len() > 1);
        let first = first.map_or(0, |last| last + 1);
        self.drop_steps(bench, fault, first)?;
        for step in first..self.steps.len() {
            let cells = self.needless_cells(bench, fault, step);
            if cells.is_empty() {
                continue;
            }
            if !self.leave_out(bench, fault, step, &cells)? && cells.len() > 1 {
                for cell in cells {
                    self.leave_out(bench, fault, step, &[cell])?;
                }
            }
        }
        // A row that has lost its foreign key needs no parent.
        self.drop_steps(bench, fault, first)?;
        Ok(self)
    }

    /// Children come after their parents, so they go first.
    fn drop_steps(
        &mut self,
        bench: &mut Bench<'_>,
        fault: &Contradiction,
        first: usize,
    ) -> Result<()> {
        for position in (first..self.steps.len()).rev() {
            let mut steps = self.steps.clone();
            steps.remove(position);
            self.attempt(bench, fault, steps)?;
        }
        Ok(())
    }

    /// The cells that an INSERT could do without, by row and position. The culprit stays in view.
    fn needless_cells(
        &self,
        bench: &Bench<'_>,
        fault: &Contradiction,
        step: usize,
    ) -> Vec<(usize, usize)> {
        let origin = fault.column().and_then(|at| bench.facts.columns[at].origin.as_ref());
        let mut found = Vec::new();
        for (at, row) in self.steps[step].rows().iter().enumerate() {
            let table = bench.catalog.relation(row.table);
            for (position, cell) in row.cells.iter().enumerate() {
                let column = &table.columns[cell.slot];
                let is_culprit =
                    origin.is_some_and(|it| it.table == table.name && it.column == column.name);
                let is_optional =
                    column.not_null.is_none() || !matches!(column.default, ColumnDefault::None);
                found.extend((is_optional && !is_culprit && !cell.stays).then_some((at, position)));
            }
        }
        found
    }

    fn leave_out(
        &mut self,
        bench: &mut Bench<'_>,
        fault: &Contradiction,
        step: usize,
        cells: &[(usize, usize)],
    ) -> Result<bool> {
        let mut steps = self.steps.clone();
        let rows = steps[step].rows_mut();
        cells.iter().for_each(|(row, cell)| rows[*row].cells[*cell].value = Value::Default);
        self.attempt(bench, fault, steps)
    }

    /// Takes these steps for its own, if they all succeed and the fault still shows.
    fn attempt(
        &mut self,
        bench: &mut Bench<'_>,
        fault: &Contradiction,
        steps: Vec<Step>,
    ) -> Result<bool> {
        let found = bench.briefly(|bench| {
            let orphans = bench.orphans()?;
            for step in &steps {
                if bench.apply(step)?.is_err() {
                    return Ok(Vec::new());
                }
            }
            if bench.orphans()? > orphans {
                return Ok(Vec::new());
            }
            Ok(bench.execute(&self.arguments)?.map(|(_, found)| found).unwrap_or_default())
        })?;
        let shows = found.iter().any(|it| is_same_fault(it, fault));
        if shows {
            (self.steps, self.contradictions) = (steps, found);
        }
        Ok(shows)
    }
}
