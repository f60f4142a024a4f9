//! One statement that a program sends: a query, a write, or a utility statement.

mod others;
mod postgres;
mod pragmas;

use super::ast::{Body, Query, Statement, StatementKind};
use super::parse::{Parameters, Parser};
use super::split::{Statements, span_of};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::settings::Dialect;
use crate::span::Span;

pub(crate) fn parse(dialect: Dialect, sql: &str) -> Result<(Statement, Parameters)> {
    parse_up_to(1, dialect, sql).map(|(mut all, parameters)| (all.remove(0), parameters))
}

/// The statements of one query, which share its parameters. There is at least one.
pub(crate) fn parse_all(dialect: Dialect, sql: &str) -> Result<(Vec<Statement>, Parameters)> {
    parse_up_to(if dialect.takes_several_statements() { usize::MAX } else { 1 }, dialect, sql)
}

fn parse_up_to(most: usize, dialect: Dialect, sql: &str) -> Result<(Vec<Statement>, Parameters)> {
    let mut statements = Statements::of(dialect, sql, 0);
    let (mut all, mut parameters) = (Vec::new(), Parameters::of(sql));
    while let Some(tokens) = statements.next() {
        if all.len() == most {
            let message = "a query is one statement, but this is a second";
            let error = Diagnostic::error(Code::Syntax, span_of(&tokens), message);
            return Err(error.help("run them one by one, or join them in a WITH clause"));
        }
        if let Some(comment) = statements.conditionals().iter().find(|comment| !comment.everywhere)
        {
            let message = "whether this comment is run depends on the server";
            return Err(Diagnostic::error(Code::Unsupported, comment.span, message));
        }
        let extent = statements.extent(&tokens);
        let mut parser = Parser::of(dialect, sql, tokens).with_parameters(parameters)?;
        let parsed = match dialect {
            Dialect::Postgres => postgres::statement(&mut parser)?,
            Dialect::Sqlite => others::statement(&mut parser, others::sqlite)?,
            Dialect::Mysql => others::statement(&mut parser, others::mysql)?,
        };
        parser.expect_end()?;
        all.push(Statement { span: extent, ..parsed });
        parameters = parser.into_parameters();
    }
    if all.is_empty() {
        let message = "there is no statement here";
        return Err(Diagnostic::error(Code::Syntax, Span::new(0, sql.len()), message));
    }
    Ok((all, parameters))
}

/// SELECT INTO gives its rows to a new table or to variables, not to the program.
fn query(query: Query) -> StatementKind {
    let mut first = &query;
    while let Body::SetOperation(operation) = &*first.body {
        first = &operation.left;
    }
    match &*first.body {
        Body::Select(select) if select.into.is_some() => {
            StatementKind::Other(Some(query), Vec::new())
        }
        _ => StatementKind::Query(query),
    }
}
