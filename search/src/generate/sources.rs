//! FROM: its items, and the joins between them.

use std::mem::take;
use std::rc::Rc;

use super::Generator;
use super::model::{Attribute, Origin, Table};
use super::scope::{Column, Columns, Context, Scope, qualified};
use crate::vocabulary::{Form, Marks};

pub(super) struct Source {
    pub(super) sql: String,
    pub(super) columns: Columns,
    /// The alias, if it is one stored table and nothing else.
    pub(super) lockable: Option<String>,
}

impl Generator<'_> {
    /// Also gives the columns that the holes of `make` declare.
    pub(super) fn declaring<T>(
        &mut self,
        make: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<(T, Vec<Attribute>)> {
        let outer = take(&mut self.declared);
        let made = make(self);
        let declared = std::mem::replace(&mut self.declared, outer);
        Some((made?, declared))
    }

    /// One FROM item, which can read `outer`.
    pub(super) fn source(&mut self, section: &str, outer: &Columns) -> Option<Source> {
        let (scope, slots) =
            (Scope::new(Vec::new(), outer.clone()), [("alias", self.new_name("a"))]);
        self.choose(section, None, |this, form| {
            let (sql, declared) =
                this.declaring(|this| this.fill(form, None, Context::new(&scope, &slots)))?;
            let alias = &slots[0].1;
            let columns = if declared.is_empty() {
                take(&mut this.joined)
            } else {
                qualified(alias, &declared)
            };
            let is_table =
                this.tables.iter().any(|table| !table.is_view && sql.text.starts_with(&table.name));
            Some(Source { sql: sql.text, columns, lockable: is_table.then(|| alias.clone()) })
        })
    }

    pub(super) fn stored(&mut self) -> Option<String> {
        let tables: Vec<_> = self.tables.iter().filter(|table| table.exists).collect();
        (!tables.is_empty()).then_some(())?;
        // Much is proved of no rows, but little can be refuted by them.
        let weight = |table: &&Table| if table.rows.is_empty() { 1 } else { 3 };
        let table = tables[self.dice.weighted(&tables, weight)];
        self.marks |= table.marks & Marks::SPREADING;
        self.reads_table = true;
        self.declared = self.read_anew(&table.columns);
        Some(table.name.clone())
    }

    pub(super) fn cte(&mut self) -> Option<String> {
        let (name, attributes) = self.dice.one_of(&self.ctes)?.clone();
        self.declared = self.read_anew(&attributes);
        Some(name)
    }

    pub(super) fn read_anew(&mut self, attributes: &[Attribute]) -> Vec<Attribute> {
        self.names += 1;
        let anew = |origin: Origin| Origin { reading: origin.reading * 31 + self.names, ..origin };
        attributes
            .iter()
            .map(|old| Attribute { origin: old.origin.map(anew), ..old.clone() })
            .collect()
    }

    pub(super) fn bracketed_join(&mut self, scope: &Scope) -> Option<String> {
        self.spend(2)?;
        let left = self.source("source", &scope.outer)?;
        let (joined, _) = self.join(&left, &scope.outer, false)?;
        self.joined = joined.columns;
        Some(joined.sql)
    }

    pub(super) fn from(&mut self, outer: &Columns) -> Option<Source> {
        const MOST_JOINS: usize = 3;
        let mut from = self.source("source", outer)?;
        for _ in 0..MOST_JOINS {
            let joined = self.part(|this| {
                this.dice.chance(40).then_some(())?;
                this.spend(2)?;
                this.join(&from, outer, true)
            });
            let Some((joined, marks)) = joined else { break };
            from = joined;
            if marks.has(Marks::LAST) {
                break;
            }
        }
        Some(from)
    }

    fn join(
        &mut self,
        left: &Source,
        outer: &Columns,
        may_be_last: bool,
    ) -> Option<(Source, Marks)> {
        self.marked(|this| {
            this.choose("join", None, |this, form| {
                (may_be_last || !form.marks.has(Marks::LAST)).then_some(())?;
                this.join_as(form, left, outer)
            })
        })
    }

    fn join_as(&mut self, form: &Form, left: &Source, outer: &Columns) -> Option<Source> {
        let around = [&left.columns[..], outer].concat();
        let (slot, right) = match form.has("lateral") {
            true => ("lateral", self.source("lateral-source", &around)?),
            false => ("right", self.source("source", outer)?),
        };
        let mut slots = vec![("left", left.sql.clone()), (slot, right.sql)];
        let mut columns = [&left.columns[..], &right.columns].concat();
        if form.has("shared") || form.has("natural") {
            let merged = self.shared(&left.columns, &right.columns, form.has("natural"))?;
            let names: Vec<&str> = merged.iter().map(|column| column.sql.as_str()).collect();
            slots.extend([("shared", names.join(", ")), ("natural", "NATURAL".to_owned())]);
            merged.iter().for_each(|column| {
                self.echoes.push((column.ty, column.sql.clone().into(), vec![column.clone()]))
            });
            columns.extend(merged);
        }
        let sees_out = form.has("link") && self.dice.chance(15);
        let scope = Scope::new(right.columns, if sees_out { around } else { left.columns.clone() });
        let sql = self.fill(form, None, Context::new(&scope, &slots))?.text;
        Some(Source { sql, columns, lockable: None })
    }

    /// The columns that USING or NATURAL merges. Each side must have each name once.
    fn shared(&mut self, left: &Columns, right: &Columns, all: bool) -> Option<Columns> {
        let count =
            |side: &Columns, name: &str| side.iter().filter(|column| column.name == name).count();
        let is_single = |column: &&Rc<Column>| {
            count(left, &column.name) == 1 && count(right, &column.name) == 1
        };
        let mut common: Vec<_> =
            left.iter().filter(|column| count(right, &column.name) > 0).collect();
        if all {
            common.iter().all(is_single).then_some(())?;
        } else {
            common.retain(is_single);
            let first = self.dice.below(common.len().max(1));
            let count = 1 + usize::from(self.dice.chance(20));
            common = common.into_iter().skip(first).take(count).collect();
        }
        let merged = |column: &&Rc<Column>| {
            let attribute = Attribute { key: true, origin: None, ..column.attribute.clone() };
            Rc::new(Column { attribute, sql: column.name.clone(), source: None, reaches_in: false })
        };
        (!common.is_empty()).then(|| common.iter().map(merged).collect())
    }
}
