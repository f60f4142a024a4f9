//! MySQL's FROM clause.

use super::{calls, types};
use crate::clauses::JoinKind;
use crate::diagnostic::Result;
use crate::syntax::ast::{
    Alias, DocumentColumn, FromItem, Join, JoinCondition, Role, Source, Special,
};
use crate::syntax::parse::Parser;
use crate::syntax::parse::shared::{cross_join, text, unsupported};

/// A comma binds looser than JOIN.
pub(super) fn sources(p: &mut Parser) -> Result<Vec<FromItem>> {
    p.list(|p| p.sink().and_then(|()| joined(p)))
}

fn joined(p: &mut Parser) -> Result<FromItem> {
    p.nested(|p| {
        let start = p.span();
        let mut left = source(p)?;
        while matches!(
            p.word(),
            "join" | "inner" | "cross" | "straight_join" | "left" | "right" | "natural"
        ) {
            p.sink()?;
            left = join(p, left)?;
            left.span = p.since(start);
        }
        Ok(left)
    })
}

fn join(p: &mut Parser, left: FromItem) -> Result<FromItem> {
    let start = p.span();
    let natural = p.eat("natural");
    let kind = match p.eat_any(&["left", "right", "inner", "cross"]) {
        Some("left") => JoinKind::Left,
        Some("right") => JoinKind::Right,
        _ => JoinKind::Inner,
    };
    _ = kind != JoinKind::Inner && p.eat("outer");
    if p.span() != start || !p.eat("straight_join") {
        p.expect("join")?;
    }
    // In `a JOIN b JOIN c ON x ON y`, the right side takes every join up to its own condition.
    let right = if natural { source(p)? } else { joined(p)? };
    let span = p.since(start);
    let condition = match if natural { None } else { p.join_condition()? } {
        Some(condition) => condition,
        None if natural => JoinCondition::Natural,
        None if kind == JoinKind::Inner => return Ok(crossed_with_first(left, right)),
        None => return Err(p.unexpected_among(&["on", "using"])),
    };
    let source = Box::new(Source::Join(Join { kind, left, right, condition, span }));
    Ok(FromItem { source, alias: None, span })
}

/// A join without a condition is with the next table alone, and the joins after it take both.
fn crossed_with_first(left: FromItem, right: FromItem) -> FromItem {
    let span = left.span.to(right.span);
    match *right.source {
        Source::Join(join) if join.left.span.start() == right.span.start() => {
            let join = Join { left: crossed_with_first(left, join.left), ..join };
            FromItem { source: Box::new(Source::Join(join)), alias: None, span }
        }
        source => cross_join(left, FromItem { source: Box::new(source), ..right }),
    }
}

fn source(p: &mut Parser) -> Result<FromItem> {
    let start = p.span();
    if p.eat_all(&["{", "oj"]) {
        let inner = joined(p)?;
        return p.expect("}").map(|_| FromItem { span: p.since(start), ..inner });
    }
    let lateral = p.is_all(&["lateral", "("]) && p.eat("lateral");
    if p.is("(") && !lateral && !p.at_parenthesized_query() {
        let inner = p.parenthesized(sources)?.into_iter().reduce(cross_join);
        let inner = inner.ok_or_else(|| p.unexpected("a table"))?;
        return Ok(FromItem { span: p.since(start), ..inner });
    }
    let source = if p.is("(") {
        Source::Subquery { query: p.parenthesized(Parser::query)?, lateral }
    } else if p.is_all(&["json_table", "("]) {
        json_table(p)?
    } else {
        let table = p.mentioned_table()?;
        p.after("partition", Parser::names)?;
        table
    };
    if p.is_all(&["for", "system_time"]) {
        return Err(unsupported(p.span(), "FOR SYSTEM_TIME"));
    }
    let is_table = matches!(source, Source::Table { .. });
    let alias = match p.optional_alias(false)? {
        Some(name) if is_table => Some(Alias { name: p.as_table(name), columns: Vec::new() }),
        Some(name) => Some(Alias { name: p.as_table(name), columns: p.optional_names()? }),
        None if is_table => None,
        None => return Err(p.unexpected("an alias, which every derived table must have")),
    };
    while is_table && index_hint(p)? {}
    Ok(FromItem { source: Box::new(source), alias, span: p.since(start) })
}

fn index_hint(p: &mut Parser) -> Result<bool> {
    if p.eat_any(&["use", "ignore", "force"]).is_none() {
        return Ok(false);
    }
    p.expect_any(&["index", "key"])?;
    if p.eat("for") && p.expect_any(&["join", "order", "group"])? != "join" {
        p.expect("by")?;
    }
    if !p.eat_all(&["(", ")"]) {
        p.parenthesized(|p| p.list(Parser::label))?;
    }
    Ok(true)
}

fn json_table(p: &mut Parser) -> Result<Source> {
    p.expect_all(&["json_table", "("])?;
    let document = p.expr()?;
    p.expect(",")?;
    let args = vec![(Role::Any, document), (Role::Any, text(p.string()?))];
    let mut columns = Vec::new();
    json_columns(p, &mut columns, true)?;
    p.expect(")")?;
    let call = Special { name: "json_table", args, returning: None, options: Vec::new() };
    Ok(Source::Document { call, columns })
}

fn json_columns(p: &mut Parser, columns: &mut Vec<DocumentColumn>, top: bool) -> Result<()> {
    p.expect_all(&["columns", "("])?;
    p.list(|p| {
        if p.is("nested") && (p.peek_at(1).is("path") || p.peek_at(2).is("columns")) {
            p.advance();
            p.eat("path");
            p.string()?;
            return p.nested(|p| json_columns(p, columns, false));
        }
        let name = p.name()?;
        let counts = p.eat_all(&["for", "ordinality"]);
        let ty = if counts { types::named("int", name.span) } else { p.type_name()? };
        if !counts {
            p.charset_clause()?;
            p.after("collate", Parser::collation)?;
            p.eat("exists");
            p.expect("path")?;
            p.string()?;
            calls::json_fallbacks(p)?;
        }
        columns.push(DocumentColumn { name, ty, never_null: counts && top });
        Ok(())
    })?;
    p.expect(")").map(drop)
}
