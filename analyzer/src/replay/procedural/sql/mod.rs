//! SQL expressions and queries, over constants, variables and the catalog.
//!
//! Nothing here checks types. Whatever we do not implement has an unknown value, and a table of
//! the user's has one row of unknown values that stands for any number of rows.

mod aggregates;
mod casts;
mod expr;
mod from;
mod functions;
mod lookups;
mod operators;
mod query;

use std::rc::Rc;

use super::rows::Rows;
use super::system::Item;
use super::value::Value;
use crate::catalog::Catalog;
use crate::syntax::ast::Name;

/// A member of a FROM clause.
struct Table {
    name: String,
    /// Empty where they are unknown.
    columns: Vec<String>,
    /// For one of the server's views: the catalog as it was when the query began.
    catalog: Option<Rc<Catalog>>,
}

/// The row at which a table stands.
#[derive(Clone)]
enum Row {
    /// Any of its rows. What is false even so is false for each of them.
    Any,
    /// What an outer join puts in place of a missing row.
    Nulls,
    Values(Rc<[Value]>),
    System(Item),
}

impl Table {
    fn value(&self, row: &Row, column: usize) -> Value {
        match (row, &self.catalog) {
            (Row::Nulls, _) => Value::Null,
            (Row::Values(values), _) => Value::or_unknown(values.get(column).cloned()),
            (Row::System(item), Some(catalog)) => item.field(catalog, &self.columns[column]),
            _ => Value::Unknown,
        }
    }
}

/// The names that an expression sees, beside the variables.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope<'a> {
    tables: &'a [Table],
    /// One for each table.
    rows: &'a [Row],
    /// The rows that an aggregate ranges over, if they are certain.
    group: Option<&'a [Vec<Row>]>,
    ctes: &'a [(String, Rows)],
    outer: Option<&'a Scope<'a>>,
}

impl Scope<'_> {
    fn levels(&self) -> impl Iterator<Item = &Scope<'_>> {
        std::iter::successors(Some(self), |scope| scope.outer)
    }

    /// The table and the column that a name stands for at this level.
    fn place(&self, names: &[Name]) -> Option<(usize, usize)> {
        let (column, qualifiers) = names.split_last()?;
        self.tables.iter().enumerate().find_map(|(place, table)| {
            if qualifiers.last().is_some_and(|qualifier| qualifier.text != table.name) {
                return None;
            }
            Some((place, table.columns.iter().position(|name| *name == column.text)?))
        })
    }

    fn column(&self, names: &[Name]) -> Option<Value> {
        for scope in self.levels() {
            if let Some((table, column)) = scope.place(names) {
                return Some(scope.tables[table].value(&scope.rows[table], column));
            }
            // A table whose columns we do not know may hide those of the outer queries.
            let hides = |table: &Table| match names {
                [.., qualifier, _] => qualifier.text == table.name,
                _ => table.columns.is_empty() && scope.outer_has(names),
            };
            if scope.tables.iter().any(hides) {
                return Some(Value::Unknown);
            }
        }
        None
    }

    /// The tables that `*` or `name.*` stands for.
    fn starred(&self, names: &[Name]) -> impl Iterator<Item = (usize, &Table)> {
        let named = |table: &Table| names.last().is_none_or(|name| name.text == table.name);
        self.tables.iter().enumerate().filter(move |(_, table)| named(table))
    }

    fn outer_has(&self, names: &[Name]) -> bool {
        self.levels().skip(1).any(|outer| outer.place(names).is_some())
    }
}
