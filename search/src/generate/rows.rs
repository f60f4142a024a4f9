//! Rows. They try to obey the constraints, and the database judges whether they do.

use super::Generator;
use super::model::{Row, Table};
use super::scope::{Context, Scope};
use super::writes::names;
use crate::vocabulary::Marks;

impl Generator<'_> {
    /// A row for the table. A `fresh` one mostly has keys that no stored row has.
    pub(super) fn row(&mut self, table: &Table, fresh: bool) -> Option<Row> {
        self.part(|this| {
            let mut row = Row::new();
            let fresh = fresh && !this.dice.chance(30);
            for (at, column) in table.columns.iter().enumerate() {
                let is_key = table.keys.iter().any(|key| key.columns.contains(&at));
                let new = |this: &mut Self| {
                    this.choose("value", Some(column.ty), |_, form| {
                        form.marks.has(Marks::FRESH).then(|| form.text().to_owned())
                    })
                };
                row.push(if !column.marks.has(Marks::REQUIRED) && this.dice.chance(30) {
                    None
                } else if let Some(value) = (fresh && is_key).then(|| new(this)).flatten() {
                    Some(value)
                } else {
                    Some(this.random_value(column.ty, Marks::FRESH)?)
                });
            }
            for reference in &table.references {
                let follows = !this.dice.chance(10);
                let Some(parent) = this.dice.one_of(&this.tables[reference.parent].rows) else {
                    continue;
                };
                for (own, theirs) in reference.pairs.iter().filter(|_| follows) {
                    if row[*own].is_some() && parent[*theirs].is_some() {
                        row[*own].clone_from(&parent[*theirs]);
                    }
                }
            }
            Some(row)
        })
    }

    /// A row to start with. It mostly keeps clear of the keys of the rows before it.
    pub(super) fn stored_row(&mut self, table: &Table) -> Option<Row> {
        let mut row = self.row(table, false)?;
        for _ in 0..self.dice.below(4) {
            let mut keys = table
                .keys
                .iter()
                .filter(|key| !key.marks.has(Marks::WEAK) && key.predicate.is_none());
            if keys.any(|key| {
                table.rows.iter().any(|other| key.columns.iter().all(|at| other[*at] == row[*at]))
            }) {
                row = self.row(table, false)?;
            }
        }
        Some(row)
    }

    /// The statement that stores a row, in the table or in one that has its columns.
    pub(super) fn insertion(&mut self, name: &str, table: &Table, row: &Row) -> Option<String> {
        let mut given: Vec<usize> = (0..row.len()).collect();
        given.retain(|at| !table.columns[*at].marks.has(Marks::GENERATED));
        let (scope, mut cells) = (Scope::default(), Vec::new());
        for at in &given {
            let context = Context { aim: Some(&row[*at]), ..Context::new(&scope, &[]) };
            cells.push(match row[*at] {
                None => "NULL".to_owned(),
                Some(_) => self.expand("stored-value", Some(table.columns[*at].ty), context)?.text,
            });
        }
        Some(format!(
            "INSERT INTO {name} ({}) VALUES ({})",
            names(&table.columns, &given)?,
            cells.join(", ")
        ))
    }
}
