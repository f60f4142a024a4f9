//! SQLite's INSERT, REPLACE, UPDATE and DELETE.

use super::query::{index_choice, order_and_limit, result_columns, sources};
use crate::clauses::Resolution;
use crate::diagnostic::Result;
use crate::syntax::ast::{
    Action, Arbiter, Body, InsertColumns, OnConflict, Query, Returning, Write,
};
use crate::syntax::parse::Parser;

pub(in crate::syntax::parse) fn write(p: &mut Parser) -> Result<Query> {
    let start = p.span();
    let verb = p.expect_any(&["insert", "replace", "update", "delete"])?;
    let resolution = match verb {
        "replace" => Some(Resolution::Replace),
        "delete" => p.expect("from").map(|_| None)?,
        _ => p.after("or", Parser::resolution)?,
    };
    let inserts = matches!(verb, "insert" | "replace");
    if inserts {
        p.expect("into")?;
    }
    let (table, alias) = (p.table()?, p.after("as", Parser::name)?);
    if !inserts {
        index_choice(p)?;
    }
    let mut later_conflicts = Vec::new();
    let action = match verb {
        "update" => Action::Update {
            set: p.set_clauses()?,
            from: p.after("from", sources)?.into_iter().collect(),
            filter: p.after("where", Parser::expr)?,
        },
        "delete" => Action::Delete { using: Vec::new(), filter: p.after("where", Parser::expr)? },
        _ => insert(p, &mut later_conflicts)?,
    };
    let items = p.after("returning", result_columns)?;
    let returning = items.map(|items| Returning { old: None, new: None, items });
    let write =
        Write { resolution, returning, later_conflicts, ..Write::new(table, alias, action) };
    let mut query = Query::new(Body::Write(Box::new(write)), start);
    if !inserts {
        order_and_limit(p, &mut query)?;
    }
    Ok(query)
}

fn insert(p: &mut Parser, later: &mut Vec<OnConflict>) -> Result<Action> {
    let targets = if p.is("(") { p.targets()? } else { Vec::new() };
    let columns = InsertColumns { targets, overriding: None };
    if p.eat_all(&["default", "values"]) {
        return Ok(Action::Insert { columns, source: None, conflict: None });
    }
    let source = Some(p.query()?);
    // Only the last may be without a target.
    while p.is("on") && !later.last().is_some_and(|last| matches!(last.arbiter, Arbiter::Any)) {
        later.push(p.on_conflict(|p| {
            let key = p.expr()?;
            p.eat_any(&["asc", "desc"]);
            Ok(key)
        })?);
    }
    let conflict = (!later.is_empty()).then(|| Box::new(later.remove(0)));
    Ok(Action::Insert { columns, source, conflict })
}

impl Parser<'_> {
    /// The word after `OR` or `ON CONFLICT`.
    pub(crate) fn resolution(&mut self) -> Result<Resolution> {
        Ok(match self.expect_any(&["abort", "fail", "rollback", "ignore", "replace"])? {
            "ignore" => Resolution::Ignore,
            "replace" => Resolution::Replace,
            _ => Resolution::Fail,
        })
    }
}
