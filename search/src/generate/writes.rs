//! INSERT, UPDATE, DELETE and MERGE.

use super::Generator;
use super::model::{Attribute, Table, unqualified};
use super::queries::Request;
use super::scope::{Column, Columns, Context, Scope, qualified};
use crate::vocabulary::{Form, Marks, Ty};

impl<'g> Generator<'g> {
    pub(super) fn write(&mut self, section: &str) -> Option<String> {
        let writable =
            |at: &usize| self.tables[*at].exists && self.tables[*at].marks.has(Marks::WRITABLE);
        let targets: Vec<usize> = (0..self.tables.len()).filter(writable).collect();
        self.target = Some(*self.dice.one_of(&targets)?);
        let table = self.target()?;
        self.marks |= table.marks & Marks::SPREADING;
        // Two writes of one statement run in any order.
        if self.writes > 0 {
            self.marks |= Marks::LOOSE;
        }
        self.writes += 1;
        self.reads_table = true;
        self.choose(section, None, |this, form| this.write_as(form, table))
    }

    fn target(&self) -> Option<&'g Table> {
        Some(&self.tables[self.target?])
    }

    fn write_as(&mut self, form: &Form, table: &Table) -> Option<String> {
        let alias = if form.has("alias") { self.new_name("a") } else { table.name.clone() };
        let attributes = self.read_anew(&table.columns);
        let target = qualified(&alias, &attributes);
        let mut slots = vec![("table", table.name.clone()), ("alias", alias)];
        let mut other = Columns::new();
        if form.has("from") || form.has("one") {
            let (slot, from) = match form.has("from") {
                true => ("from", self.from(&Vec::new())?),
                false => ("one", self.source("source", &Vec::new())?),
            };
            other = from.columns.into_iter().filter(|column| column.reaches_in).collect();
            slots.push((slot, from.sql));
        }
        let mut excluded = Columns::new();
        for attribute in &attributes {
            let sql = self.phrase(
                "excluded",
                Context::new(&Scope::default(), &[("name", attribute.name.clone())]),
            )?;
            excluded.push(
                Column { attribute: attribute.clone(), sql, source: None, reaches_in: false }
                    .into(),
            );
        }
        let versions = ["old", "new"]
            .map(|version| qualified(version, &self.read_anew(&table.columns)))
            .concat();
        let scopes = [
            ("target", Scope::new(target.clone(), Vec::new())),
            ("other", Scope::new(other.clone(), Vec::new())),
            ("upsert", Scope::new([target.clone(), excluded].concat(), Vec::new())),
            ("versions", Scope::new([target.clone(), versions].concat(), Vec::new())),
        ];
        let scope = Scope::new(target, other);
        Some(
            self.fill(form, None, Context { scopes: &scopes, ..Context::new(&scope, &slots) })?
                .text,
        )
    }

    /// The list of RETURNING.
    pub(super) fn returned(&mut self, scope: &Scope) -> Option<String> {
        let scope = Scope::new([&scope.own[..], &scope.outer].concat(), Vec::new());
        let (items, outputs) =
            self.items(Request { types: &[], outer: &Vec::new(), named: true }, &scope)?;
        self.declared = outputs;
        Some(items)
    }

    /// The positions of the columns that must be given, and of some that may be.
    fn listed(&mut self, table: &Table) -> Vec<usize> {
        let listed = |at: &usize| {
            let marks = table.columns[*at].marks;
            !marks.has(Marks::GENERATED)
                && !self.dice.chance(if marks.has(Marks::REQUIRED) { 4 } else { 35 })
        };
        (0..table.columns.len()).filter(listed).collect()
    }

    /// `(columns) VALUES (…)`, with up to `most` rows.
    pub(super) fn insert_rows(&mut self, most: usize, scope: &Scope) -> Option<String> {
        let table = self.target()?;
        let (listed, mut rows) = (self.listed(table), Vec::new());
        for _ in 0..=self.dice.below(most) {
            let (row, mut cells) = (self.row(table, true)?, Vec::new());
            for at in &listed {
                let section = if row[*at].is_some() { "cell" } else { "null-cell" };
                let context = Context { aim: Some(&row[*at]), ..Context::new(scope, &[]) };
                cells.push(self.expand(section, Some(table.columns[*at].ty), context)?.text);
            }
            rows.push(format!("({})", cells.join(", ")));
        }
        Some(format!("({}) VALUES {}", names(&table.columns, &listed)?, rows.join(", ")))
    }

    /// `(columns) SELECT …`.
    pub(super) fn insert_query(&mut self, section: &str) -> Option<String> {
        let table = self.target()?;
        let listed = self.listed(table);
        let types: Vec<Ty> = listed.iter().map(|at| table.columns[*at].ty).collect();
        let names = names(&table.columns, &listed)?;
        let (query, _) =
            self.query(section, Request { types: &types, outer: &Vec::new(), named: false })?;
        Some(format!("({names}) {}", query.sql))
    }

    pub(super) fn assignments(&mut self, context: Context) -> Option<String> {
        let table = self.target()?;
        let mut free: Vec<usize> = (0..table.columns.len()).rev().collect();
        free.retain(|at| !table.columns[*at].marks.has(Marks::GENERATED));
        let (row, mut assignments) = (self.row(table, true)?, Vec::new());
        while !free.is_empty() && (assignments.is_empty() || self.dice.chance(30)) {
            let at = free.remove(self.dice.below(free.len()));
            let slots = [("name", table.columns[at].name.clone())];
            let context = Context { slots: &slots, aim: Some(&row[at]), ..context };
            assignments.push(self.expand("assigned", Some(table.columns[at].ty), context)?.text);
        }
        (!assignments.is_empty()).then(|| assignments.join(", "))
    }

    /// What follows ON CONFLICT to name a key.
    pub(super) fn arbiter(&mut self) -> Option<String> {
        let keys: Vec<_> =
            self.target()?.keys.iter().filter(|key| !key.marks.has(Marks::WEAK)).collect();
        let key = self.dice.one_of(&keys)?;
        let predicate =
            key.predicate.as_ref().map_or(String::new(), |predicate| format!(" WHERE {predicate}"));
        Some(unqualified(&format!("({}){predicate}", key.parts.join(", "))))
    }
}

pub(super) fn names(columns: &[Attribute], positions: &[usize]) -> Option<String> {
    let names: Vec<&str> = positions.iter().map(|at| columns[*at].name.as_str()).collect();
    (!names.is_empty()).then(|| names.join(", "))
}
