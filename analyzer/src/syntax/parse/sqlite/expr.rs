//! SQLite's expressions.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{Call, Expr, ExprKind, Name, Over, QualifiedName, Test, TypeName};
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;
use crate::syntax::parse::shared::{
    Operators, binary, call, choice, everything_from, is_null, take_arguments, text,
};

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Or,
    And,
    Not,
    Equality,
    Order,
    Bits,
    Sum,
    Product,
    Concatenation,
    Collate,
}

const MATCHES: &[&str] = &["like", "glob", "regexp", "match"];

pub(in crate::syntax::parse) fn expr(p: &mut Parser) -> Result<Expr> {
    operand(p, Level::Any)
}

fn operand(p: &mut Parser, floor: Level) -> Result<Expr> {
    p.climb(&Operators { prefixed, level, suffixed }, floor)
}

fn prefixed(p: &mut Parser, _floor: Level) -> Result<Expr> {
    let start = p.span();
    if p.eat("not") {
        return Ok(Expr::new(ExprKind::Not(operand(p, Level::Not)?), p.since(start)));
    }
    if p.is("-") || p.is("+") || p.is("~") {
        return p.signed(|p| operand(p, Level::Collate));
    }
    match p.common_operand()? {
        Some(found) => Ok(found),
        None => Ok(Expr::new(named(p)?, p.since(start))),
    }
}

fn level(p: &Parser) -> Option<Level> {
    if !matches!(p.peek().kind, Kind::Word | Kind::Operator) {
        return None;
    }
    Some(match &*p.peek().text {
        "or" => Level::Or,
        "and" => Level::And,
        "=" | "<>" | "is" | "isnull" | "notnull" | "not" | "between" | "in" => Level::Equality,
        word if MATCHES.contains(&word) => Level::Equality,
        "<" | "<=" | ">" | ">=" => Level::Order,
        "&" | "|" | "<<" | ">>" => Level::Bits,
        "+" | "-" => Level::Sum,
        "*" | "/" | "%" => Level::Product,
        "||" | "->" | "->>" => Level::Concatenation,
        "collate" => Level::Collate,
        _ => return None,
    })
}

fn suffixed(p: &mut Parser, left: Expr, level: Level) -> Result<ExprKind> {
    Ok(match level {
        Level::Or | Level::And => {
            let mut operands = vec![left];
            while p.eat(if level == Level::Or { "or" } else { "and" }) {
                operands.push(operand(p, level)?);
            }
            if level == Level::Or { ExprKind::Or(operands) } else { ExprKind::And(operands) }
        }
        Level::Collate => {
            p.advance();
            ExprKind::Collate(left, p.collation()?)
        }
        _ if p.peek().kind == Kind::Word => keyword_test(p, left)?,
        _ => {
            let (name, span) = (p.peek().text.to_string(), p.advance());
            binary(&name, span, left, operand(p, level)?)
        }
    })
}

fn keyword_test(p: &mut Parser, subject: Expr) -> Result<ExprKind> {
    if let Some(word) = p.eat_any(&["isnull", "notnull"]) {
        return Ok(is_null(subject, word == "notnull"));
    }
    if p.eat("is") {
        let negated = p.eat("not") != p.eat_all(&["distinct", "from"]);
        let right = operand(p, Level::Equality)?;
        return Ok(match *right.kind {
            ExprKind::Null => is_null(subject, negated),
            ExprKind::Bool(true) => ExprKind::Is { subject, test: Test::True, negated },
            ExprKind::Bool(false) => ExprKind::Is { subject, test: Test::False, negated },
            _ => ExprKind::Distinct { left: subject, right, negated: !negated },
        });
    }
    let (negated, span) = (p.eat("not"), p.span());
    match p.expect_any(&["null", "between", "in", "like", "glob", "regexp", "match"])? {
        "null" => Ok(is_null(subject, true)),
        "between" => {
            let low = operand(p, Level::And)?;
            p.expect("and")?;
            let high = operand(p, Level::Equality)?;
            Ok(ExprKind::Between { subject, low, high, symmetric: false, negated })
        }
        "in" if p.eat_all(&["(", ")"]) => Ok(ExprKind::In { subject, list: Vec::new(), negated }),
        "in" if p.is("(") => Ok(match p.in_parenthesis(subject, negated)? {
            // A lone subquery gives all its rows, however many parentheses it has.
            ExprKind::In { subject, list, negated } => match list.first().map(|only| &*only.kind) {
                Some(ExprKind::Subquery(query)) if list.len() == 1 => {
                    p.in_query(subject, query.clone(), negated)
                }
                _ => ExprKind::In { subject, list, negated },
            },
            other => other,
        }),
        "in" => {
            let query = p.fingerprinted(|p| {
                let start = p.span();
                Ok(everything_from(super::query::named_source(p)?, p.since(start)))
            })?;
            Ok(p.in_query(subject, query, negated))
        }
        word => p.pattern_match(subject, Name::new(word, span), negated, |p| {
            operand(p, Level::Equality)
        }),
    }
}

/// An operand that starts with a word, a quoted name or a string.
fn named(p: &mut Parser) -> Result<ExprKind> {
    let start = p.span();
    if let Some(clock) = p.eat_any(&["current_date", "current_time", "current_timestamp"]) {
        return Ok(call(clock, Vec::new(), start));
    }
    if p.eat("cast") {
        return p.parenthesized(|p| {
            let value = p.expr()?;
            p.expect("as")?;
            Ok(ExprKind::Cast(value, type_name(p)?))
        });
    }
    if p.is("raise") {
        let message = "RAISE can only be used in a trigger";
        return Err(Diagnostic::error(Code::Syntax, start, message));
    }
    match p.peek().kind {
        Kind::String if !p.peek_at(1).is(".") => Ok(*text(p.string()?).kind),
        Kind::Word | Kind::QuotedName if p.at_name() && p.peek_at(1).is("(") => function(p),
        Kind::Word | Kind::QuotedName | Kind::String => {
            let mut column = *p.column_reference()?.kind;
            if let ExprKind::Column(names) = &mut column
                && let [name] = &mut names[..]
            {
                name.or_string = p.source[start.range()].starts_with('"');
            }
            Ok(column)
        }
        _ => Err(p.unexpected("an expression")),
    }
}

fn function(p: &mut Parser) -> Result<ExprKind> {
    let mut call = p.open_call()?;
    p.expect(")")?;
    if p.eat_all(&["filter", "("]) {
        p.expect("where")?;
        call.filter = Some(p.expr()?);
        p.expect(")")?;
    }
    // With nothing that it could go on with, OVER is an alias.
    let before = p.position();
    if p.eat("over") && p.is("(") {
        call.over = Some(Over::Spec(p.window_spec()?));
    } else if p.position() > before && p.at_name() {
        call.over = Some(Over::Named(p.name()?));
    } else {
        p.rewind(before);
    }
    Ok(conditional(call))
}

/// The functions that choose among their arguments, as the syntax that they stand for.
fn conditional(mut call: Call) -> ExprKind {
    let build: fn(Vec<Expr>) -> ExprKind = match (&*call.name.name.text, call.args.len()) {
        ("coalesce", 2..) | ("ifnull", 2) => ExprKind::Coalesce,
        ("iif" | "if", 2..) => choice,
        ("nullif", 2) => |mut args| ExprKind::NullIf(args.remove(0), args.remove(0)),
        _ => return ExprKind::Call(call),
    };
    take_arguments(&mut call).map_or(ExprKind::Call(call), build)
}

/// Any words, or none, with up to two numbers after them.
pub(in crate::syntax::parse) fn type_name(p: &mut Parser) -> Result<TypeName> {
    let (start, mut words, mut modifier) = (p.span(), Vec::new(), Vec::new());
    while (p.at_bare_label() || p.peek().kind == Kind::String)
        && !p.is_all(&["generated", "always"])
    {
        words.push(p.label()?.text.to_ascii_lowercase());
    }
    if words.is_empty() {
        return Ok(TypeName::new(QualifiedName::plain("", start), modifier, start));
    }
    if p.eat("(") {
        while modifier.is_empty() || (modifier.len() < 2 && p.eat(",")) {
            p.eat_any(&["+", "-"]);
            if p.peek().kind != Kind::Number {
                return Err(p.unexpected("a number"));
            }
            modifier.push(p.peek().text.parse().unwrap_or(i32::MAX));
            p.advance();
        }
        p.expect(")")?;
    }
    let span = p.since(start);
    let mut ty = TypeName::new(QualifiedName::plain(words.join(" "), span), modifier, span);
    let written = &p.source[span.range()];
    let unquoted = written.starts_with(['"', '\'', '`', '[']) && words.len() == 1;
    ty.details.written = match unquoted && ty.modifier.is_empty() {
        true => written[1..written.len() - 1].to_owned(),
        false => written.to_owned(),
    };
    Ok(ty)
}
