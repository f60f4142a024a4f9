//! SQLite's SELECT and its FROM clause.

use crate::clauses::{JoinKind, SetOperator};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{
    Alias, Body, Expr, ExprKind, FromItem, GroupItem, Join, JoinCondition, Query, Select,
    SelectItem, SetOperation, Source, TableCall, With,
};
use crate::syntax::keywords::sqlite::JOIN_WORDS;
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

pub(in crate::syntax::parse) fn with_clause(p: &mut Parser) -> Result<With> {
    let mut with = p.plain_ctes(|p| {
        _ = p.eat("materialized") || p.eat_all(&["not", "materialized"]);
        Ok(())
    })?;
    // Each sees itself and those after it, with or without the keyword.
    with.recursive |= with.ctes.iter().enumerate().any(|(at, cte)| {
        with.ctes[at..].iter().any(|later| cte.mentions.contains(&later.name.text))
    });
    Ok(with)
}

/// All set operators bind alike, and no arm has parentheses or clauses of its own.
pub(in crate::syntax::parse) fn compound(p: &mut Parser) -> Result<Query> {
    let start = p.span();
    let mut query = arm(p)?;
    let mut ends_in_values = matches!(*query.body, Body::Values(_));
    while let Some(keyword) = p.eat_any(&["union", "intersect", "except"]) {
        p.sink()?;
        let (operator, all) = match keyword {
            "union" => (SetOperator::Union, p.eat("all")),
            "except" => (SetOperator::Except, false),
            _ => (SetOperator::Intersect, false),
        };
        let operation = SetOperation { operator, all, left: query, right: arm(p)? };
        ends_in_values = matches!(*operation.right.body, Body::Values(_));
        query = Query::new(Body::SetOperation(Box::new(operation)), p.since(start));
    }
    if !ends_in_values {
        order_and_limit(p, &mut query)?;
    }
    Ok(query)
}

pub(super) fn order_and_limit(p: &mut Parser, query: &mut Query) -> Result<()> {
    query.order = p.order_by()?;
    p.limit_clause(query, |p| p.expr())
}

fn arm(p: &mut Parser) -> Result<Query> {
    let start = p.span();
    let body = match p.expect_any(&["select", "values"])? {
        "select" => Body::Select(Box::new(select(p)?)),
        _ => Body::Values(p.list(Parser::values_row)?),
    };
    Ok(Query::new(body, p.since(start)))
}

fn select(p: &mut Parser) -> Result<Select> {
    let distinct = (p.eat_any(&["distinct", "all"]) == Some("distinct")).then(Vec::new);
    let mut select = Select { distinct, items: result_columns(p)?, ..Select::default() };
    select.from.extend(p.after("from", sources)?);
    select.filter = p.after("where", Parser::expr)?;
    if p.eat("group") {
        p.expect("by")?;
        select.group = p.list(|p| Ok(GroupItem::Together(vec![p.expr()?])))?;
    }
    p.having_and_windows(&mut select)?;
    Ok(select)
}

/// A column without an alias is named by its text up to the next token, comments and all.
pub(super) fn result_columns(p: &mut Parser) -> Result<Vec<SelectItem>> {
    p.list(|p| {
        p.result_column(|p, span| match p.peek().kind {
            Kind::End => span,
            _ => {
                let text = p.source[span.start()..p.span().start()].trim_ascii_end();
                Span::new(span.start(), span.start() + text.len())
            }
        })
    })
}

/// A comma binds as JOIN does, so the whole clause is one chain of joins.
pub(super) fn sources(p: &mut Parser) -> Result<FromItem> {
    p.nested(|p| {
        let start = p.span();
        let mut left = source(p)?;
        if p.is_all(&["on", "conflict"]) {
            let help = "write `WHERE true` before ON CONFLICT, or SQLite reads a join's ON";
            return Err(p.unexpected("a join before ON").help(help));
        }
        while p.is(",") || p.is("join") || JOIN_WORDS.contains(&p.word()) {
            p.sink()?;
            let source = Box::new(Source::Join(join(p, left)?));
            left = FromItem { source, alias: None, span: p.since(start) };
        }
        Ok(left)
    })
}

fn join(p: &mut Parser, left: FromItem) -> Result<Join> {
    let start = p.span();
    let mut words = Vec::new();
    if !p.eat(",") {
        words.extend(std::iter::from_fn(|| p.eat_any(JOIN_WORDS)).take(3));
        p.expect("join")?;
    }
    let has = |word| words.contains(&word);
    let kind = match (has("left") || has("full"), has("right") || has("full")) {
        (true, true) => JoinKind::Full,
        (true, false) => JoinKind::Left,
        (false, true) => JoinKind::Right,
        (false, false) => JoinKind::Inner,
    };
    if if kind == JoinKind::Inner { has("outer") } else { has("inner") || has("cross") } {
        return Err(Diagnostic::error(
            Code::Syntax,
            p.since(start),
            "there is no such kind of join",
        ));
    }
    let right = source(p)?;
    let span = p.since(start);
    let condition = match if has("natural") { None } else { p.join_condition()? } {
        Some(condition) => condition,
        None if has("natural") => JoinCondition::Natural,
        None if kind == JoinKind::Inner => JoinCondition::Cross,
        None => JoinCondition::On(Expr::new(ExprKind::Bool(true), span)),
    };
    Ok(Join { kind, left, right, condition, span })
}

fn source(p: &mut Parser) -> Result<FromItem> {
    let start = p.span();
    let (source, inner_alias) = if p.at_parenthesized_query() {
        (Source::Subquery { query: p.parenthesized(Parser::query)?, lateral: false }, None)
    } else if p.is("(") {
        let inner = p.parenthesized(sources)?;
        (*inner.source, inner.alias)
    } else {
        (named_source(p)?, None)
    };
    let alias = p.optional_alias(true)?.map(|name| Alias { name, columns: Vec::new() });
    if matches!(source, Source::Table { .. }) {
        index_choice(p)?;
    }
    Ok(FromItem { source: Box::new(source), alias: alias.or(inner_alias), span: p.since(start) })
}

/// A table, or a call of a table-valued function.
pub(super) fn named_source(p: &mut Parser) -> Result<Source> {
    let start = p.span();
    if !p.peek_at(if p.peek_at(1).is(".") { 3 } else { 1 }).is("(") || !p.at_name() {
        return p.mentioned_table();
    }
    let call = ExprKind::Call(p.open_call()?);
    p.expect(")")?;
    let call = TableCall { call: Expr::new(call, p.since(start)), definitions: Vec::new() };
    Ok(Source::Functions { calls: vec![call], ordinality: false })
}

pub(super) fn index_choice(p: &mut Parser) -> Result<()> {
    if p.eat_all(&["indexed", "by"]) {
        p.name()?;
    } else {
        p.eat_all(&["not", "indexed"]);
    }
    Ok(())
}
