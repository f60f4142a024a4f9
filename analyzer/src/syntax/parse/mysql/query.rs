//! MySQL's SELECT, and the clauses around it.

use super::from::sources;
use crate::clauses::{LockMode, LockStrength, LockWait};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{
    Alias, Body, Expr, ExprKind, GroupItem, Locking, Name, QualifiedName, Query, Select,
    SelectInto, SelectItem, Source, With,
};
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;
use crate::syntax::parse::shared::{everything_from, unsupported};

#[rustfmt::skip]
const OPTIONS: &[&str] = &[
    "all", "distinct", "distinctrow", "high_priority", "straight_join", "sql_small_result",
    "sql_big_result", "sql_buffer_result", "sql_cache", "sql_no_cache", "sql_calc_found_rows",
];

pub(in crate::syntax::parse) fn with_clause(p: &mut Parser) -> Result<With> {
    let with = p.plain_ctes(|_| Ok(()))?;
    if p.is("cycle") { Err(unsupported(p.span(), "CYCLE … RESTRICT")) } else { Ok(with) }
}

pub(in crate::syntax::parse) fn compound(p: &mut Parser) -> Result<Query> {
    let start = p.span();
    let mut query = p.set_operations(&["union", "except"], arm)?;
    // In `(… LIMIT 5) ORDER BY x`, both apply.
    let is_cut = query.limit.is_some() || query.offset.is_some();
    if is_cut && matches!(p.word(), "order" | "limit" | "offset" | "fetch") {
        query = everything_from(Source::Subquery { query, lateral: false }, p.since(start));
        if let Body::Select(select) = &mut *query.body {
            select.from[0].alias = Some(Alias { name: Name::new("", start), columns: Vec::new() });
        }
    }
    if p.is("order") {
        query.order = p.order_by()?;
    }
    if p.is_all(&["with", "rollup"]) {
        return Err(unsupported(p.span(), "WITH ROLLUP after ORDER BY"));
    }
    p.limit_clause(&mut query, count)?;
    if query.limit.is_none() {
        standard_limit(p, &mut query)?;
    }
    let mut into = destination(p)?;
    while let Some(lock) = locking(p)? {
        query.locks.push(lock);
    }
    into = into.or(destination(p)?);
    let mut first = &mut query;
    loop {
        match &mut *first.body {
            Body::SetOperation(operation) => first = &mut operation.left,
            Body::Select(select) if into.is_some() => break select.into = into,
            _ => break,
        }
    }
    Ok(query)
}

/// A limit is a whole number or a parameter, and no other expression.
pub(super) fn count(p: &mut Parser) -> Result<Expr> {
    let whole = p.peek().kind == Kind::Number && !p.peek().text.contains(['.', 'e', 'E']);
    let found = if whole || p.peek().kind == Kind::Param { p.common_operand()? } else { None };
    found.ok_or_else(|| p.unexpected("a whole number or a parameter"))
}

/// MariaDB's `OFFSET n ROWS FETCH FIRST m ROWS ONLY`.
fn standard_limit(p: &mut Parser, query: &mut Query) -> Result<()> {
    if p.eat("offset") {
        query.offset = Some(count(p)?);
        p.expect_any(&["row", "rows"])?;
    }
    let start = p.span();
    p.after("fetch", |p| p.fetch(query, start, count)).map(drop)
}

fn locking(p: &mut Parser) -> Result<Option<Locking>> {
    let start = p.span();
    let strength = if p.eat_all(&["for", "update"]) {
        LockStrength::Update
    } else if p.eat_all(&["for", "share"]) || p.eat_all(&["lock", "in", "share", "mode"]) {
        LockStrength::Share
    } else {
        return Ok(None);
    };
    let of = p.after("of", |p| p.list(|p| Ok(p.table()?.name)))?.unwrap_or_default();
    let wait = match p.eat_any(&["nowait", "skip", "wait"]) {
        Some("nowait") => LockWait::NoWait,
        Some("skip") => p.expect("locked").map(|_| LockWait::SkipLocked)?,
        Some(_) => count(p).map(|_| LockWait::Wait)?,
        None => LockWait::Wait,
    };
    Ok(Some(Locking { mode: LockMode { strength, wait }, of, span: p.since(start) }))
}

/// `INTO` variables or a file. The names of the variables stand in the place of a table's.
fn destination(p: &mut Parser) -> Result<Option<SelectInto>> {
    let start = p.span();
    if !p.eat("into") {
        return Ok(None);
    }
    let mut names = Vec::new();
    if p.eat_any(&["outfile", "dumpfile"]).is_some() {
        while !p.at_end() && !matches!(p.word(), "from" | "for" | "lock") {
            p.skip();
        }
    } else {
        names = p.list(|p| match p.is("@") {
            true => Ok(format!("@{}", p.variable_name()?.text)),
            false => Ok(p.name()?.text.to_lowercase()),
        })?;
    }
    let table = QualifiedName::plain(names.join(","), p.since(start));
    Ok(Some(SelectInto { table, temporary: false }))
}

fn arm(p: &mut Parser) -> Result<Query> {
    let start = p.span();
    if p.is("(") {
        return p.parenthesized(Parser::query);
    }
    let body = match p.expect_any(&["select", "values", "table"])? {
        "select" => Body::Select(Box::new(select(p)?)),
        "values" => Body::Values(p.list(|p| {
            p.eat("row");
            p.values_row()
        })?),
        _ => return Ok(everything_from(p.mentioned_table()?, p.since(start))),
    };
    Ok(Query::new(body, p.since(start)))
}

fn select(p: &mut Parser) -> Result<Select> {
    let mut select = Select::default();
    while let Some(option) = p.eat_any(OPTIONS) {
        select.distinct = select.distinct.or(option.starts_with("distinct").then(Vec::new));
    }
    select.items = result_columns(p)?;
    select.into = destination(p)?;
    if !p.eat_all(&["from", "dual"]) {
        select.from = p.after("from", sources)?.unwrap_or_default();
    }
    select.filter = p.after("where", Parser::expr)?;
    if p.eat("group") {
        p.expect("by")?;
        select.group = group(p)?;
    }
    p.having_and_windows(&mut select)?;
    Ok(select)
}

pub(super) fn result_columns(p: &mut Parser) -> Result<Vec<SelectItem>> {
    let items = p.list(|p| p.result_column(|_, span| span))?;
    let is_star =
        |item: &&SelectItem| matches!(&*item.expr.kind, ExprKind::Star(of) if of.is_empty());
    match items[1..].iter().find(is_star) {
        Some(star) => {
            let message = "a `*` without a table's name must come first";
            Err(Diagnostic::error(Code::Syntax, star.expr.span, message))
        }
        None => Ok(items),
    }
}

fn group(p: &mut Parser) -> Result<Vec<GroupItem>> {
    let keys = |p: &mut Parser| {
        p.list(|p| {
            let key = p.expr()?;
            p.eat_any(&["asc", "desc"]);
            Ok(vec![key])
        })
    };
    if p.peek_at(1).is("(") && p.eat("rollup") {
        return Ok(vec![GroupItem::Rollup(p.parenthesized(keys)?)]);
    }
    let keys = keys(p)?;
    Ok(match p.eat_all(&["with", "rollup"]) {
        true => vec![GroupItem::Rollup(keys)],
        false => keys.into_iter().map(GroupItem::Together).collect(),
    })
}
