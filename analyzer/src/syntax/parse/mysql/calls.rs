//! MySQL's function calls, the ones with keywords among their arguments too.

use super::expr::arithmetic;
use super::types;
use crate::diagnostic::Result;
use crate::syntax::ast::{Argument, Call, Expr, ExprKind, Name};
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;
use crate::syntax::parse::shared::{call, choice, is_null, take_arguments, text, unsupported};

#[rustfmt::skip]
const UNITS: &[&str] = &[
    "microsecond", "second", "minute", "hour", "day", "week", "month", "quarter", "year",
    "second_microsecond", "minute_microsecond", "minute_second", "hour_microsecond", "hour_second",
    "hour_minute", "day_microsecond", "day_second", "day_minute", "day_hour", "year_month",
];

/// Calls that need no parentheses.
#[rustfmt::skip]
const BARE_CALLS: &[&str] = &[
    "current_date", "current_time", "current_timestamp", "current_user", "localtime",
    "localtimestamp", "utc_date", "utc_time", "utc_timestamp",
];

const RESERVED_FUNCTIONS: &[&str] =
    &["if", "insert", "interval", "left", "mod", "repeat", "replace", "right", "row_number"];

/// Tells `INTERVAL (1 + 2) DAY` from the function `INTERVAL(1, 2)`.
pub(super) fn at_interval(p: &mut Parser) -> bool {
    if !p.is_all(&["interval", "("]) {
        return p.is("interval");
    }
    let start = p.position();
    p.rewind(start + 2);
    let is_query = p.at_query(0);
    while !p.at_end() && !p.is(",") && !p.is(")") {
        p.skip();
    }
    let is_call = p.is(",") && !is_query;
    p.rewind(start);
    !is_call
}

/// The amount and the unit.
pub(super) fn interval(p: &mut Parser) -> Result<[Expr; 2]> {
    p.expect("interval")?;
    Ok([p.expr()?, unit(p)?])
}

fn unit(p: &mut Parser) -> Result<Expr> {
    let word = p.word().trim_start_matches("sql_tsi_");
    let found = UNITS.iter().find(|unit| **unit == word);
    let found = found.ok_or_else(|| p.unexpected("a unit of time, such as DAY"))?;
    Ok(text(Name::new(*found, p.advance())))
}

/// A call, or a keyword that stands for a value, if one comes next.
pub(super) fn call_or_keyword(p: &mut Parser) -> Result<Option<ExprKind>> {
    let start = p.span();
    if p.peek_at(1).is(".") {
        return p.peek_at(3).is("(").then(|| function(p)).transpose();
    }
    if !p.peek_at(1).is("(") {
        if let Some(name) = p.eat_any(BARE_CALLS) {
            return Ok(Some(call(name, Vec::new(), start)));
        }
        if p.is("match") {
            return text_search(p).map(Some);
        }
        for (word, name) in [("next", "nextval"), ("previous", "lastval")] {
            if p.eat_all(&[word, "value", "for"]) {
                return Ok(Some(call(name, vec![text(p.table()?.name)], start)));
            }
        }
        return Ok(p.eat("default").then_some(ExprKind::Default));
    }
    let word = p.word().to_owned();
    let arguments: fn(&mut Parser, &str) -> Result<ExprKind> = match &*word {
        "match" => return text_search(p).map(Some),
        "row" => |p, _| p.exprs().map(ExprKind::Row),
        "cast" | "convert" => conversion,
        "trim" => trim,
        "char" | "character" => characters,
        "substring" | "substr" | "mid" | "position" | "extract" | "timestampadd"
        | "timestampdiff" | "get_format" | "date_add" | "date_sub" | "adddate" | "subdate"
        | "values" | "value" | "default" | "nextval" | "lastval" | "json_value" => {
            keyword_arguments
        }
        _ if p.at_name()
            || BARE_CALLS.contains(&&*word)
            || RESERVED_FUNCTIONS.contains(&&*word) =>
        {
            return function(p).map(Some);
        }
        _ => return Ok(None),
    };
    p.advance();
    let mut found = p.parenthesized(|p| arguments(p, &word))?;
    if let ExprKind::Call(call) = &mut found {
        call.name.name.span = start;
    }
    Ok(Some(found))
}

fn conversion(p: &mut Parser, word: &str) -> Result<ExprKind> {
    let value = p.expr()?;
    if word == "convert" && p.eat("using") {
        let charset = p.charset()?;
        return Ok(ExprKind::Cast(value, types::string_in(&charset.text, charset.span)));
    }
    if p.is_all(&["at", "time", "zone"]) {
        return Err(unsupported(p.span(), "AT TIME ZONE"));
    }
    p.expect(if word == "cast" { "as" } else { "," })?;
    Ok(ExprKind::Cast(value, types::cast_type(p)?))
}

fn trim(p: &mut Parser, _: &str) -> Result<ExprKind> {
    let (start, side) = (p.span(), p.eat_any(&["leading", "trailing", "both"]));
    let mut args = if side.is_some() && p.is("from") { Vec::new() } else { vec![p.expr()?] };
    if side.is_some() || p.is("from") {
        p.expect("from")?;
        args.insert(0, p.expr()?);
    }
    let name = match side {
        Some("leading") => "ltrim",
        Some("trailing") => "rtrim",
        _ => "trim",
    };
    Ok(call(name, args, start))
}

fn characters(p: &mut Parser, _: &str) -> Result<ExprKind> {
    let start = p.span();
    let bytes = call("char", p.exprs()?, start);
    Ok(match p.after("using", Parser::charset)? {
        Some(charset) => ExprKind::Cast(
            Expr::new(bytes, p.since(start)),
            types::string_in(&charset.text, charset.span),
        ),
        None => bytes,
    })
}

fn keyword_arguments(p: &mut Parser, word: &str) -> Result<ExprKind> {
    let (start, mut name) = (p.span(), word);
    let mut args = vec![match word {
        "extract" | "timestampadd" | "timestampdiff" => unit(p)?,
        "get_format" => {
            text(Name::new(p.expect_any(&["date", "time", "datetime", "timestamp"])?, start))
        }
        "position" => arithmetic(p)?,
        "values" | "value" | "default" => p.column_reference()?,
        "nextval" | "lastval" => text(p.table()?.name),
        _ => p.expr()?,
    }];
    match word {
        "values" | "value" => name = "values",
        "default" | "nextval" | "lastval" => {}
        "extract" => args.push(p.expect("from").and_then(|_| p.expr())?),
        "position" => {
            name = "locate";
            args.push(p.expect("in").and_then(|_| p.expr())?);
        }
        "substring" | "substr" | "mid" if p.eat("from") => {
            args.push(p.expr()?);
            args.extend(p.after("for", Parser::expr)?);
        }
        "date_add" | "date_sub" | "adddate" | "subdate" => {
            name = if word.contains("add") { "date_add" } else { "date_sub" };
            p.expect(",")?;
            args.extend(match word.starts_with("date_") || at_interval(p) {
                true => interval(p)?,
                false => [p.expr()?, text(Name::new("day", start))],
            });
        }
        _ => args.extend(p.expect(",").and_then(|_| p.exprs())?),
    }
    let found = call(name, args, start);
    if word != "json_value" {
        return Ok(found);
    }
    let returning = p.after("returning", types::cast_type)?;
    json_fallbacks(p)?;
    Ok(match returning {
        Some(ty) => ExprKind::Cast(Expr::new(found, p.since(start)), ty),
        None => found,
    })
}

/// `NULL ON EMPTY`, `DEFAULT '0' ON ERROR` and the like.
pub(super) fn json_fallbacks(p: &mut Parser) -> Result<()> {
    while let Some(word) = p.eat_any(&["null", "error", "default"]) {
        if word == "default" {
            arithmetic(p)?;
        }
        p.expect("on")?;
        p.expect_any(&["empty", "error"])?;
    }
    Ok(())
}

fn text_search(p: &mut Parser) -> Result<ExprKind> {
    let start = p.expect("match")?;
    let columns = |p: &mut Parser| p.list(Parser::column_reference);
    let mut args = if p.is("(") { p.parenthesized(columns)? } else { columns(p)? };
    p.expect_all(&["against", "("])?;
    args.push(arithmetic(p)?);
    if !p.eat_all(&["in", "boolean", "mode"]) {
        p.eat_all(&["in", "natural", "language", "mode"]);
        p.eat_all(&["with", "query", "expansion"]);
    }
    p.expect(")")?;
    Ok(call("match", args, start))
}

fn function(p: &mut Parser) -> Result<ExprKind> {
    let is_builtin = p.peek().kind == Kind::Word;
    let mut call = p.open_call()?;
    if call.name.name.text == "group_concat" && p.eat("separator") {
        let value = p.common_operand()?.map_or_else(|| p.string().map(text), Ok)?;
        call.args.push(Argument { name: None, value });
    }
    if p.is("limit") {
        return Err(unsupported(p.span(), "LIMIT inside an aggregate"));
    }
    p.expect(")")?;
    if p.eat_all(&["within", "group"]) {
        (call.order, call.within_group) = (p.parenthesized(Parser::order_by)?, true);
    }
    p.eat_all(&["respect", "nulls"]);
    p.filter_and_window(&mut call)?;
    Ok(if is_builtin { conditional(call) } else { ExprKind::Call(call) })
}

/// The functions that choose among their arguments, as the syntax that they stand for.
fn conditional(mut call: Call) -> ExprKind {
    let build: fn(Vec<Expr>) -> ExprKind = match (&*call.name.name.text, call.args.len()) {
        ("coalesce", 1..) | ("ifnull" | "nvl", 2) => ExprKind::Coalesce,
        ("nvl2", 3) => |mut args| {
            let (span, tested) = (args[0].span, args.remove(0));
            args.insert(0, Expr::new(is_null(tested, true), span));
            choice(args)
        },
        ("isnull", 1) => |mut args| is_null(args.remove(0), false),
        ("nullif", 2) => |mut args| ExprKind::NullIf(args.remove(0), args.remove(0)),
        ("grouping", 1..) => ExprKind::Grouping,
        _ => return ExprKind::Call(call),
    };
    take_arguments(&mut call).map_or(ExprKind::Call(call), build)
}
