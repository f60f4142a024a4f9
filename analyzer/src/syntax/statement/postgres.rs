//! PostgreSQL's utility statements.

use super::query;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{Name, Statement, StatementKind};
use crate::syntax::ddl;
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

/// The settings whose names the server does not show in lower case.
const MIXED_CASE_SETTINGS: [&str; 3] = ["TimeZone", "DateStyle", "IntervalStyle"];

pub(super) fn statement(p: &mut Parser) -> Result<Statement> {
    let keyword = Name::new(p.word(), p.span());
    let kind = match keyword.text.as_str() {
        _ if p.at_query(0) || p.at_write() || p.is("(") => query(p.statement()?),
        "explain" => p.nested(explain)?,
        "show" => show(p)?,
        "call" => p
            .expect("call")
            .and_then(|_| p.call())
            .map(|call| StatementKind::Call(Box::new(call)))?,
        "declare" => query_after(p, "for")?,
        "create" if has_parameter(p) => query_after(p, "as")?,
        "fetch" | "execute" | "copy" => {
            let message = match p.word() {
                "copy" => "COPY has a protocol of its own; use the driver's call for it",
                _ => {
                    "the columns of FETCH and EXECUTE depend on the session, so they cannot be proved"
                }
            };
            return Err(Diagnostic::error(Code::Unsupported, p.span(), message));
        }
        _ => match ddl::parse(p)? {
            ddl::Statement::OnRelations(tables) => StatementKind::Other(None, tables),
            _ => StatementKind::Other(None, Vec::new()),
        },
    };
    Ok(Statement { kind, span: p.since(keyword.span), keyword })
}

fn explain(p: &mut Parser) -> Result<StatementKind> {
    p.advance();
    let mut format = None;
    if p.is("(") && !p.at_parenthesized_query() {
        let option = |p: &mut Parser| {
            if p.label()?.text == "format" {
                format = Some(p.string().or_else(|_| p.label())?);
            } else if !p.is(",") && !p.is(")") {
                p.advance();
            }
            Ok(())
        };
        p.parenthesized(|p| p.list(option))?;
    }
    p.eat_any(&["analyze", "analyse"]);
    p.eat("verbose");
    Ok(StatementKind::Explain(Box::new(statement(p)?), format))
}

fn show(p: &mut Parser) -> Result<StatementKind> {
    p.advance();
    let name = match () {
        () if p.eat("all") => return Ok(StatementKind::Show(None)),
        () if p.eat_all(&["time", "zone"]) => "timezone".to_owned(),
        () if p.eat_all(&["transaction", "isolation", "level"]) => {
            "transaction_isolation".to_owned()
        }
        () if p.eat_all(&["session", "authorization"]) => "session_authorization".to_owned(),
        () => p.qualified_name()?.to_string(),
    };
    let shown = MIXED_CASE_SETTINGS.into_iter().find(|shown| shown.eq_ignore_ascii_case(&name));
    Ok(StatementKind::Show(Some(shown.map_or(name, str::to_owned))))
}

fn has_parameter(p: &mut Parser) -> bool {
    let start = p.position();
    while !p.at_end() && p.peek().kind != Kind::Param && !p.at_named_parameter() {
        p.advance();
    }
    let found = !p.at_end();
    p.rewind(start);
    found
}

/// The query of DECLARE … FOR or CREATE TABLE … AS, the only utility statements with parameters.
fn query_after(p: &mut Parser, keyword: &str) -> Result<StatementKind> {
    let mut takes_parameters = p.is("declare");
    while !p.at_end() && !p.is(keyword) {
        takes_parameters |= p.is("table");
        p.skip();
    }
    if !takes_parameters || !p.eat(keyword) {
        p.rewind(0);
        return Err(Diagnostic::error(
            Code::InvalidParameter,
            p.span(),
            "this statement cannot have parameters",
        ));
    }
    let query = p.query()?;
    _ = p.eat_all(&["with", "data"]) || p.eat_all(&["with", "no", "data"]);
    Ok(StatementKind::Other(Some(query), Vec::new()))
}
