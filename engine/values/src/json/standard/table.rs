//! `JSON_TABLE`: a row for each item of a path, joined to the rows of the paths nested in it.

use super::FIRST;
use super::clauses::{Behaviour, Clauses, Wrapper};
use super::query::{Query, variables};
use crate::error::{Error, Result};
use crate::json::binary::Node;
use crate::json::path::{Found, JsonPath, Search, Stop};
use crate::json::print::write_string;
use crate::record::Record;
use crate::registry::Args;
use crate::types::{Field, Kind};
use crate::value::Value;

struct Table<'a> {
    args: &'a Args<'a>,
    variables: &'a [(&'a str, Found)],
    /// `ERROR ON ERROR`.
    raises: bool,
    /// Each column's path.
    paths: Vec<JsonPath>,
    row: Vec<Value>,
    rows: Vec<Value>,
}

pub(super) fn rows(a: &Args, clauses: &Clauses) -> Result<Vec<Value>> {
    let (Value::Jsonb(document), Value::JsonPath(path)) = (&a[FIRST], &a[FIRST + 1]) else {
        return Ok(Vec::new());
    };
    let (fields, mut columns) = (a.call.result.fields(), Vec::new());
    flatten(clauses, &mut columns);
    if columns.len() != fields.len() {
        return Err(Error::mismatch("JSON_TABLE"));
    }
    let paths =
        columns.into_iter().zip(fields).map(|(column, field)| column_path(a, column, field));
    let mut table = Table {
        args: a,
        variables: &variables(a, clauses)?,
        raises: clauses.on_error == Some(Behaviour::Error),
        paths: paths.collect::<Result<_>>()?,
        row: vec![Value::Null; fields.len()],
        rows: Vec::new(),
    };
    table.level(clauses, 0, document.root(), path)?;
    Ok(table.rows)
}

fn own(level: &Clauses) -> impl Iterator<Item = &Clauses> {
    level.columns.iter().filter(|column| !column.has("nested"))
}

fn nested(level: &Clauses) -> impl Iterator<Item = &Clauses> {
    level.columns.iter().filter(|column| column.has("nested"))
}

/// A level's own columns come before those of the levels nested in it.
fn flatten<'a>(level: &'a Clauses, columns: &mut Vec<&'a Clauses>) {
    columns.extend(own(level));
    nested(level).for_each(|inner| flatten(inner, columns));
}

fn column_path(a: &Args, column: &Clauses, field: &Field) -> Result<JsonPath> {
    let Some(place) = column.path else {
        let mut text = String::from("$.");
        write_string(&field.name, &mut text);
        return JsonPath::new(&text);
    };
    a[place].as_jsonpath().cloned()
}

impl Table<'_> {
    /// Adds the rows of a level whose columns start at `first`, and gives the place after them.
    fn level(
        &mut self,
        level: &Clauses,
        first: usize,
        document: Node,
        path: &JsonPath,
    ) -> Result<usize> {
        let mut found = Vec::new();
        let (variables, silent, cx) = (self.variables, !self.raises, self.args.cx);
        match (Search { path, root: document, variables, zoned: true, silent, cx }).find(&mut found)
        {
            Err(Stop::Mismatch(_)) if silent => found.clear(),
            flow => flow.map_err(Stop::into_error)?,
        }
        for (item, ordinal) in found.into_iter().map(Found::into_jsonb).zip(1i64..) {
            let (mut place, before) = (first, self.rows.len());
            for column in own(level) {
                self.row[place] = if column.has("ordinality") {
                    ordinal.into()
                } else {
                    self.cell(column, place, item.root())?
                };
                place += 1;
            }
            for inner in nested(level) {
                let path = self.args.get(inner.path.unwrap_or(0)).as_jsonpath()?;
                place = self.level(inner, place, item.root(), path)?;
            }
            if self.rows.len() == before {
                self.rows.push(Record::new(self.args.call.result.clone(), self.row.clone()).into());
            }
        }
        let mut columns = Vec::new();
        flatten(level, &mut columns);
        self.row[first..][..columns.len()].fill(Value::Null);
        Ok(first + columns.len())
    }

    fn cell(&self, column: &Clauses, place: usize, item: Node) -> Result<Value> {
        let ty = &self.args.call.result.fields()[place].ty;
        let whole =
            matches!(ty.kind(), Kind::Json | Kind::Jsonb | Kind::Array(_) | Kind::Composite(_))
                || !column.formatted.is_empty()
                || column.wrapper.is_some_and(|wrapper| wrapper != Wrapper::Without)
                || column.omit_quotes.is_some();
        let function = if column.has("exists") {
            "json_exists"
        } else if whole {
            "json_query"
        } else {
            "json_value"
        };
        Query { args: self.args, variables: self.variables, clauses: column, ty }.run(
            function,
            item,
            &self.paths[place],
        )
    }
}
