//! The utility statements of SQLite and MySQL.

use super::query;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{
    Body, Call, Expr, ExprKind, Name, Query, Select, SelectItem, Statement, StatementKind,
};
use crate::syntax::definitions::{self, Definition};
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

/// The first words of MySQL's statements whose columns are the server's choice.
#[rustfmt::skip]
const REPORTS: &[&str] = &[
    "analyze", "cache", "check", "checksum", "desc", "describe", "execute", "explain", "handler",
    "help", "optimize", "repair", "show",
];

pub(super) fn statement(
    p: &mut Parser,
    utility: fn(&mut Parser) -> Result<StatementKind>,
) -> Result<Statement> {
    let keyword = Name::new(p.word(), p.span());
    let is_query = p.at_query(0) || p.at_write() || p.is("(");
    let kind = if is_query { query(p.statement()?) } else { utility(p)? };
    Ok(Statement { kind, span: p.since(keyword.span), keyword })
}

fn unknown_columns(p: &Parser) -> Diagnostic {
    let message = format!(
        "the columns of {} depend on the server, so they cannot be proved",
        p.word().to_uppercase()
    );
    Diagnostic::error(Code::Unsupported, p.span(), message)
}

/// A statement without rows, which takes parameters only in a query of its own.
fn definition(
    p: &mut Parser,
    parse: fn(&mut Parser) -> Result<Definition>,
) -> Result<StatementKind> {
    let parameter =
        p.remaining().iter().find(|token| token.kind == Kind::Param).map(|token| token.span);
    if p.peek().kind != Kind::Word {
        return Err(p.unexpected("a statement"));
    }
    Ok(match (parse(p)?, parameter) {
        (Definition::CreateTable { query: Some(query), .. }, _) => {
            StatementKind::Other(Some(query), Vec::new())
        }
        (Definition::Set(settings), Some(_)) => {
            evaluated(settings.into_iter().map(|(_, value)| value))
        }
        (_, Some(span)) => {
            return Err(Diagnostic::error(
                Code::InvalidParameter,
                span,
                "this statement cannot have parameters",
            ));
        }
        (_, None) => StatementKind::Other(None, Vec::new()),
    })
}

/// A statement that computes these values and gives none.
fn evaluated(values: impl Iterator<Item = Expr>) -> StatementKind {
    let is_word = |value: &Expr| matches!(*value.kind, ExprKind::Column(_) | ExprKind::Default);
    let items: Vec<_> = values.filter(|value| !is_word(value)).map(SelectItem::new).collect();
    let span = items.iter().map(|item| item.expr.span).reduce(|all, next| all.to(next));
    let select = Body::Select(Box::new(Select { items, ..Select::default() }));
    StatementKind::Other(span.map(|span| Query::new(select, span)), Vec::new())
}

pub(super) fn sqlite(p: &mut Parser) -> Result<StatementKind> {
    match p.word() {
        "pragma" => super::pragmas::pragma(p),
        "explain" => Err(unknown_columns(p)),
        "vacuum" if p.peek_at(1).is("into") || p.peek_at(2).is("into") => {
            while !p.eat("into") {
                p.advance();
            }
            Ok(evaluated([p.expr()?].into_iter()))
        }
        "attach" => {
            p.advance();
            p.eat("database");
            let file = p.expr()?;
            p.expect("as")?;
            Ok(evaluated([file, p.expr()?].into_iter()))
        }
        _ => definition(p, definitions::sqlite_statement),
    }
}

pub(super) fn mysql(p: &mut Parser) -> Result<StatementKind> {
    if REPORTS.contains(&p.word()) || p.is_all(&["xa", "recover"]) {
        return Err(unknown_columns(p));
    }
    if p.eat("do") {
        return Ok(evaluated(p.exprs()?.into_iter()));
    }
    if p.eat("truncate") {
        p.eat("table");
        return Ok(StatementKind::Other(None, vec![p.table()?]));
    }
    let start = p.position();
    match p.word() {
        "call" | "begin" | "if" | "case" | "loop" | "while" | "repeat" | "for" => {}
        "set" if p.peek_at(1).is("statement") => return Err(unknown_columns(p)),
        _ => return definition(p, definitions::mysql_statement),
    }
    match definitions::mysql_statement(p)? {
        Definition::Call { mut name, args } => {
            name.name.text.make_ascii_lowercase();
            Ok(StatementKind::Call(Box::new(Call::new(name, args))))
        }
        Definition::Compound => {
            p.rewind(start);
            Err(unknown_columns(p))
        }
        _ => Ok(StatementKind::Other(None, Vec::new())),
    }
}
