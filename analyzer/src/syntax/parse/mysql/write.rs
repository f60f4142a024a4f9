//! MySQL's INSERT, REPLACE, UPDATE and DELETE.

use super::from::sources;
use super::query::{count, result_columns};
use crate::clauses::Resolution;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{
    Action, Alias, Arbiter, Body, Expr, ExprKind, FromItem, InsertColumns, Name, OnConflict,
    QualifiedName, Query, Returning, SetClause, SeveralTables, Source, Target, ValuesRow, Write,
};
use crate::syntax::parse::Parser;
use crate::syntax::parse::shared::unsupported;

pub(in crate::syntax::parse) fn write(p: &mut Parser) -> Result<Query> {
    let start = p.span();
    let verb = p.expect_any(&["insert", "replace", "update", "delete"])?;
    let mut resolution = (verb == "replace").then_some(Resolution::Replace);
    while let Some(option) = modifier(p, verb) {
        resolution = resolution.or((option == "ignore").then_some(Resolution::Ignore));
    }
    let mut write = match verb {
        "update" => update(p)?,
        "delete" => delete(p)?,
        _ => insert(p, verb == "insert")?,
    };
    write.resolution = resolution;
    let (mut order, mut limit) = (Vec::new(), None);
    if verb == "update" || (verb == "delete" && write.several.is_none()) {
        (order, limit) = (p.order_by()?, p.after("limit", count)?);
    }
    if verb != "update" && write.several.is_none() {
        let items = p.after("returning", result_columns)?;
        write.returning = items.map(|items| Returning { old: None, new: None, items });
    }
    Ok(Query { order, limit, ..Query::new(Body::Write(Box::new(write)), start) })
}

fn modifier(p: &mut Parser, verb: &str) -> Option<&'static str> {
    p.eat_any(match verb {
        "insert" => &["low_priority", "delayed", "high_priority", "ignore"],
        "replace" => &["low_priority", "delayed"],
        "update" => &["low_priority", "ignore"],
        _ => &["low_priority", "quick", "ignore"],
    })
}

fn target(p: &mut Parser) -> Result<Target> {
    let mut names = match *p.column_reference()?.kind {
        ExprKind::Column(names) => names,
        _ => Vec::new(),
    };
    let column = names.pop().ok_or_else(|| p.unexpected("a column"))?;
    Ok(Target { table: names.pop(), column, steps: Vec::new() })
}

fn assignments(p: &mut Parser) -> Result<Vec<(Target, Expr)>> {
    p.list(|p| Ok((target(p)?, p.expect_any(&["=", ":="]).and_then(|_| p.expr())?)))
}

fn set_clauses(p: &mut Parser) -> Result<Vec<SetClause>> {
    Ok(assignments(p)?.into_iter().map(|(target, value)| SetClause::One(target, value)).collect())
}

fn insert(p: &mut Parser, may_update: bool) -> Result<Write> {
    p.eat("into");
    let table = p.table()?;
    p.after("partition", Parser::names)?;
    let mut targets = Vec::new();
    if !p.eat_all(&["(", ")"]) && p.is("(") && !p.at_parenthesized_query() {
        targets = p.parenthesized(|p| p.list(target))?;
    }
    let start = p.span();
    let rows = if targets.is_empty() && p.eat("set") {
        let values;
        (targets, values) = assignments(p)?.into_iter().unzip();
        Some(vec![ValuesRow { values, span: p.since(start) }])
    } else {
        p.eat_any(&["values", "value"]).map(|_| p.list(row)).transpose()?
    };
    let mut row_alias = None;
    let source = match rows {
        Some(rows) => {
            let source = values(rows, targets.is_empty(), p.since(start))?;
            row_alias = p.after("as", |p| {
                let name = p.name()?;
                Ok(Alias { name: p.as_table(name), columns: p.optional_names()? })
            })?;
            source
        }
        None => Some(p.query()?),
    };
    let mut conflict = None;
    let start = p.span();
    if may_update && p.eat("on") {
        p.expect_all(&["duplicate", "key", "update"])?;
        let span = p.since(start);
        p.in_upsert = true;
        let update = Some((set_clauses(p)?, None));
        conflict = Some(Box::new(OnConflict { arbiter: Arbiter::Any, update, span }));
    }
    let columns = InsertColumns { targets, overriding: None };
    Ok(Write { row_alias, ..Write::new(table, None, Action::Insert { columns, source, conflict }) })
}

fn row(p: &mut Parser) -> Result<ValuesRow> {
    let start = p.span();
    p.eat("row");
    match p.eat_all(&["(", ")"]) {
        true => Ok(ValuesRow { values: Vec::new(), span: p.since(start) }),
        false => p.values_row(),
    }
}

/// There is no source for the one row of defaults, `()`.
fn values(rows: Vec<ValuesRow>, unlisted: bool, span: crate::span::Span) -> Result<Option<Query>> {
    match rows.iter().all(|row| row.values.is_empty()) && unlisted {
        true if rows.len() == 1 => Ok(None),
        true => Err(unsupported(span, "a list of several empty rows")),
        false => Ok(Some(Query::new(Body::Values(rows), span))),
    }
}

/// The first table of a list, and its alias.
fn first_table(sources: &[FromItem]) -> Option<(QualifiedName, Option<Name>)> {
    sources.iter().find_map(|item| match &*item.source {
        Source::Table { name, .. } => {
            Some((name.clone(), item.alias.as_ref().map(|alias| alias.name.clone())))
        }
        Source::Join(join) => [&join.left, &join.right]
            .into_iter()
            .find_map(|side| first_table(std::slice::from_ref(side))),
        _ => None,
    })
}

/// A write of a list of tables, which is an ordinary one if the list is one table.
fn write_of(sources: Vec<FromItem>, deleted: Vec<QualifiedName>, action: Action) -> Result<Write> {
    let Some((table, alias)) = first_table(&sources) else {
        let message = "there is no table here to write to";
        return Err(Diagnostic::error(Code::WrongObjectKind, sources[0].span, message));
    };
    let is_one = matches!(&sources[..], [only] if matches!(*only.source, Source::Table { .. }));
    let own = alias.as_ref().unwrap_or(&table.name);
    let is_plain = is_one && deleted.iter().all(|name| name.name.is(&own.text));
    let several = (!is_plain).then_some(SeveralTables { sources, deleted });
    Ok(Write { several, ..Write::new(table, alias, action) })
}

fn update(p: &mut Parser) -> Result<Write> {
    let tables = sources(p)?;
    p.expect("set")?;
    let (set, filter) = (set_clauses(p)?, p.after("where", Parser::expr)?);
    write_of(tables, Vec::new(), Action::Update { set, from: Vec::new(), filter })
}

fn delete(p: &mut Parser) -> Result<Write> {
    let from_first = p.eat("from");
    let mut deleted = p.list(|p| {
        let first = p.name().map(|name| p.as_table(name))?;
        let mut name = QualifiedName { schema: None, name: first };
        if !p.is_all(&[".", "*"]) && p.eat(".") {
            let table = p.label()?;
            name = QualifiedName { schema: Some(name.name), name: p.as_table(table) };
        }
        p.eat_all(&[".", "*"]);
        Ok(name)
    })?;
    let action = |p: &mut Parser| {
        Ok(Action::Delete { using: Vec::new(), filter: p.after("where", Parser::expr)? })
    };
    if from_first && deleted.len() == 1 && !p.is("using") {
        let alias = p.optional_alias(false)?.map(|name| p.as_table(name));
        p.after("partition", Parser::names)?;
        return Ok(Write::new(deleted.remove(0), alias, action(p)?));
    }
    p.expect(if from_first { "using" } else { "from" })?;
    let tables = sources(p)?;
    write_of(tables, deleted, action(p)?)
}
