//! MySQL's operators and operands.

use super::{calls, types};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, QualifiedName, Test};
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;
use crate::syntax::parse::shared::{Operators, binary, call, is_null, text, unsupported};

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Or,
    Xor,
    And,
    Not,
    Comparison,
    Predicate,
    BitOr,
    BitAnd,
    Shift,
    Sum,
    Product,
    BitXor,
    Sign,
    Collate,
}

const PREDICATES: &[&str] = &["in", "between", "like", "regexp", "rlike"];

pub(in crate::syntax::parse) fn expr(p: &mut Parser) -> Result<Expr> {
    operand(p, Level::Any)
}

/// An expression with no comparison and no keyword such as IN outside parentheses.
pub(super) fn arithmetic(p: &mut Parser) -> Result<Expr> {
    operand(p, Level::Predicate)
}

fn operand(p: &mut Parser, floor: Level) -> Result<Expr> {
    p.climb(&Operators { prefixed, level, suffixed }, floor)
}

fn prefixed(p: &mut Parser, floor: Level) -> Result<Expr> {
    let start = p.span();
    let kind = if floor <= Level::Not && p.eat("not") {
        ExprKind::Not(operand(p, Level::Not)?)
    } else if p.eat("!") {
        ExprKind::Not(operand(p, Level::Sign)?)
    } else if p.is("-") || p.is("+") || p.is("~") {
        return p.signed(|p| operand(p, Level::Sign));
    } else if p.eat("binary") {
        ExprKind::Cast(operand(p, Level::Sign)?, types::named("binary", start))
    } else if calls::at_interval(p) {
        let [amount, unit] = calls::interval(p)?;
        // The offset of a window's frame.
        if p.is("preceding") || p.is("following") {
            return Ok(amount);
        }
        p.expect("+")?;
        call("date_add", vec![operand(p, Level::Sum)?, amount, unit], start)
    } else if let Some(found) = p.common_operand()? {
        return Ok(found);
    } else {
        named(p)?
    };
    Ok(Expr::new(kind, p.since(start)))
}

fn level(p: &Parser) -> Option<Level> {
    if !matches!(p.peek().kind, Kind::Word | Kind::Operator) {
        return None;
    }
    Some(match &*p.peek().text {
        "or" | "||" => Level::Or,
        "xor" => Level::Xor,
        "and" | "&&" => Level::And,
        "=" | "<>" | "<" | "<=" | ">" | ">=" | "<=>" | "is" => Level::Comparison,
        "not" if PREDICATES.iter().any(|word| p.peek_at(1).is(word)) => Level::Predicate,
        "in" if p.is_all(&["in", "boolean", "mode"]) || p.peek_at(1).is("natural") => return None,
        word if PREDICATES.contains(&word) => Level::Predicate,
        "sounds" if p.peek_at(1).is("like") => Level::Predicate,
        "member" if p.peek_at(1).is("of") || p.peek_at(1).is("(") => Level::Predicate,
        "|" => Level::BitOr,
        "&" => Level::BitAnd,
        "<<" | ">>" => Level::Shift,
        "+" | "-" => Level::Sum,
        "*" | "/" | "%" | "div" | "mod" => Level::Product,
        "^" => Level::BitXor,
        "collate" => Level::Collate,
        _ => return None,
    })
}

fn suffixed(p: &mut Parser, left: Expr, level: Level) -> Result<ExprKind> {
    match level {
        Level::Or | Level::And => return connective(p, left, level),
        Level::Predicate => return predicate(p, left),
        _ => {}
    }
    let (name, span) = (p.peek().text.to_string(), p.advance());
    Ok(match &*name {
        "collate" => ExprKind::Collate(left, p.collation()?),
        "is" => {
            let negated = p.eat("not");
            let test = match p.expect_any(&["null", "true", "false", "unknown"])? {
                "true" => Test::True,
                "false" => Test::False,
                _ => return Ok(is_null(left, negated)),
            };
            ExprKind::Is { subject: left, test, negated }
        }
        "<=>" => ExprKind::Distinct { left, right: operand(p, level)?, negated: true },
        _ if level == Level::Comparison && at_quantifier(p) => {
            let all = p.eat_any(&["any", "some", "all"]) == Some("all");
            let operator = QualifiedName::plain(name, span);
            ExprKind::QuantifiedQuery { left, operator, all, query: p.subquery()? }
        }
        "+" | "-" if calls::at_interval(p) => {
            let [amount, unit] = calls::interval(p)?;
            call(if name == "+" { "date_add" } else { "date_sub" }, vec![left, amount, unit], span)
        }
        "mod" => binary("%", span, left, operand(p, level)?),
        _ => binary(&name, span, left, operand(p, level)?),
    })
}

fn at_quantifier(p: &Parser) -> bool {
    matches!(p.word(), "any" | "some" | "all") && p.peek_at(1).is("(")
}

fn connective(p: &mut Parser, left: Expr, level: Level) -> Result<ExprKind> {
    let mut operands = vec![left];
    while self::level(p) == Some(level) {
        let (pipes, span) = (p.is("||"), p.advance());
        operands.push(operand(p, level)?);
        if pipes {
            spell_out_or(p, span, &operands[operands.len() - 2..]);
        }
    }
    Ok(if level == Level::Or { ExprKind::Or(operands) } else { ExprKind::And(operands) })
}

/// sqlx turns PIPES_AS_CONCAT on, so the server is sent the word, which has one meaning.
fn spell_out_or(p: &mut Parser, span: Span, operands: &[Expr]) {
    let spaced = p.source[span.end()..].starts_with(char::is_whitespace);
    p.respell(span, if spaced { "OR" } else { "OR " });
    let is_string = |operand: &Expr| match &*operand.kind {
        ExprKind::Operator { name, right, .. } if name.name.text == "like" => {
            matches!(*right.kind, ExprKind::String(_))
        }
        other => matches!(other, ExprKind::String(_)),
    };
    if operands.iter().any(is_string) {
        let warning = Diagnostic::warning(Code::TypeMismatch, span, "in MySQL, `||` means OR");
        p.warnings.push(Diagnostic { sqlstate: None, ..warning.help("join strings with CONCAT") });
    }
}

fn predicate(p: &mut Parser, subject: Expr) -> Result<ExprKind> {
    let (negated, span) = (p.eat("not"), p.span());
    if p.eat_all(&["sounds", "like"]) {
        return Ok(binary("sounds like", p.since(span), subject, arithmetic(p)?));
    }
    if p.eat("member") {
        p.eat("of");
        return Ok(binary("member of", p.since(span), subject, p.parenthesized(Parser::expr)?));
    }
    match p.expect_any(PREDICATES)? {
        "in" => p.in_parenthesis(subject, negated),
        "between" => {
            let low = operand(p, Level::Comparison)?;
            p.expect("and")?;
            let high = operand(p, Level::Comparison)?;
            Ok(ExprKind::Between { subject, low, high, symmetric: false, negated })
        }
        word => {
            let keyword = Name::new(if word == "like" { "like" } else { "regexp" }, span);
            let test = p.pattern_match(subject, keyword, negated, arithmetic)?;
            // MySQL refuses this, and MariaDB takes what follows for a part of the pattern.
            match p.is("not") && level(p).is_some() {
                true => Err(p.unexpected("parentheses, since these operators do not chain")),
                false => Ok(test),
            }
        }
    }
}

/// An operand that starts with a word, a quoted name, a string or `@`.
fn named(p: &mut Parser) -> Result<ExprKind> {
    if p.peek().kind == Kind::String {
        return Ok(*strings(p)?.kind);
    }
    if p.is("@") || p.is("@@") {
        return variable(p);
    }
    if p.is("{") {
        return Err(unsupported(p.span(), "an ODBC escape"));
    }
    if !matches!(p.peek().kind, Kind::Word | Kind::QuotedName) {
        return Err(p.unexpected("an expression"));
    }
    if let Some(literal) = typed_literal(p)? {
        return Ok(literal);
    }
    if let Some(call) = calls::call_or_keyword(p)? {
        return Ok(call);
    }
    let (column, span) = (p.column_reference()?, p.span());
    Ok(match p.eat_any(&["->", "->>"]) {
        Some(arrow) => binary(arrow, span, column, text(p.string()?)),
        None => *column.kind,
    })
}

/// Strings in a row are one.
fn strings(p: &mut Parser) -> Result<Expr> {
    let mut whole = p.string()?;
    while let Ok(next) = p.string() {
        (whole.text, whole.span) = (whole.text + &next.text, whole.span.to(next.span));
    }
    Ok(text(whole))
}

/// `DATE '…'` and its kin, or a string after its character set.
fn typed_literal(p: &mut Parser) -> Result<Option<ExprKind>> {
    let (start, next) = (p.span(), p.peek_at(1).kind);
    let ty = match (p.word(), next) {
        (word @ ("date" | "time"), Kind::String) => types::named(word, start),
        ("timestamp", Kind::String) => types::named("datetime", start),
        (word, Kind::String | Kind::Bits) => {
            match word.strip_prefix('_').filter(|charset| types::is_charset(charset)) {
                Some(charset) => types::string_in(charset, start),
                None => return Ok(None),
            }
        }
        _ => return Ok(None),
    };
    p.advance();
    let value = p.common_operand()?.map_or_else(|| strings(p), Ok)?;
    Ok(Some(ExprKind::Cast(value, ty)))
}

fn variable(p: &mut Parser) -> Result<ExprKind> {
    let (start, system) = (p.span(), p.is("@@"));
    let name = text(p.variable_name()?);
    Ok(match (system, !system && p.eat(":=")) {
        (_, true) => call(":=", vec![name, p.expr()?], start),
        (true, _) => call("@@", vec![name], start),
        (false, _) => call("@", vec![name], start),
    })
}

impl Parser<'_> {
    /// What follows the `@` or `@@` that comes next, in lower case and without a scope.
    pub(crate) fn variable_name(&mut self) -> Result<Name> {
        let (system, start) = (self.is("@@"), self.advance());
        if system
            && self.peek_at(1).is(".")
            && self.eat_any(&["global", "session", "local"]).is_some()
        {
            self.advance();
        }
        let mut parts = Vec::new();
        while parts.is_empty() || self.eat(".") {
            if matches!(
                self.peek().kind,
                Kind::Punctuation | Kind::Operator | Kind::Error | Kind::End
            ) {
                return Err(self.unexpected("a variable's name"));
            }
            parts.push(self.peek().text.to_lowercase());
            self.advance();
        }
        Ok(Name::new(parts.join("."), self.since(start)))
    }
}
