//! The statements that hold no others, and the SQL inside them.

use super::{Command, Sql, Statement, Target};
use crate::diagnostic::Result;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::parse::Parser;

/// One or more tokens, up to one of `stops` outside parentheses and brackets.
pub(super) fn until<'a>(p: &mut Parser<'a>, stops: &[&str]) -> Result<Vec<Token<'a>>> {
    let (mut tokens, mut depth) = (Vec::new(), 0);
    while depth > 0 || !stops.iter().any(|stop| p.is(stop)) {
        depth += i32::from(p.is("(") || p.is("[")) - i32::from(p.is(")") || p.is("]"));
        if depth < 0 || p.is(";") || matches!(p.peek().kind, Kind::End | Kind::Error) {
            return Err(p.unexpected_among(if depth > 0 { &[")"] } else { stops }));
        }
        tokens.push(p.peek().clone());
        p.advance();
    }
    if tokens.is_empty() { Err(p.unexpected("an expression")) } else { Ok(tokens) }
}

pub(super) fn expression(p: &mut Parser, stops: &[&str]) -> Result<Sql> {
    until(p, stops).map(|tokens| Sql::select(&tokens))
}

pub(super) fn target(p: &mut Parser) -> Result<Target> {
    let first = match p.peek().kind {
        Kind::Param => (format!("${}", p.peek().text), p.advance()).0,
        _ => p.label()?.text,
    };
    let mut target = Target { names: vec![first], subscripted: false };
    while let Some(opener) = p.eat_any(&[".", "["]) {
        if opener == "[" {
            until(p, &["]"])?;
            p.advance();
            target.subscripted = true;
        } else {
            target.names.push(p.label()?.text);
        }
    }
    Ok(target)
}

/// A query, or `EXECUTE text USING …`.
pub(super) fn command(p: &mut Parser, stop: &str) -> Result<Command> {
    if !p.eat("execute") {
        return until(p, &[stop]).map(|tokens| Command::Static(Sql::new(&tokens)));
    }
    let text = expression(p, &["using", stop])?;
    let using = p.after("using", |p| p.list(|p| expression(p, &[",", stop])))?;
    Ok(Command::Dynamic { text, using: using.unwrap_or_default() })
}

pub(super) fn cursor_call(p: &mut Parser) -> Result<Command> {
    let name = p.label()?.text;
    let args = |p: &mut Parser| p.list(|p| expression(p, &[",", ")"]));
    Ok(Command::Cursor { name, args: if p.is("(") { p.parenthesized(args)? } else { Vec::new() } })
}

/// A statement without its semicolon.
pub(super) fn simple(p: &mut Parser) -> Result<Statement> {
    // Most keywords can name a variable too.
    let start = p.position();
    if let Ok(target) = target(p)
        && p.eat_any(&[":=", "="]).is_some()
    {
        return Ok(Statement::Assign(target, expression(p, &[";"])?));
    }
    p.rewind(start);
    let run = |command| Statement::Run { command, into: Vec::new(), strict: false };
    let keyword = p.word().to_owned();
    p.advance();
    Ok(match &*keyword {
        "null" => Statement::Nothing,
        "assert" | "close" => until(p, &[";"]).map(|_| Statement::Nothing)?,
        "exit" | "continue" => Statement::Exit {
            label: if p.is(";") || p.is("when") { None } else { Some(p.label()?.text) },
            condition: p.after("when", |p| expression(p, &[";"]))?,
            continues: keyword == "continue",
        },
        "return" if p.is(";") => Statement::Return(None),
        "return" if p.eat("query") => Statement::Yield(Some(command(p, ";")?)),
        "return" if p.eat("next") => Statement::Yield(match p.is(";") {
            true => None,
            false => Some(Command::Static(expression(p, &[";"])?)),
        }),
        "return" => Statement::Return(Some(expression(p, &[";"])?)),
        "perform" => run(Command::Static(expression(p, &[";"])?)),
        "raise" => raise(p)?,
        "execute" => execute(p)?,
        "get" => diagnostics(p)?,
        "open" => open(p)?,
        "fetch" | "move" => {
            let tokens = until(p, &["into", ";"])?;
            let (cursor, direction) = tokens.split_last().expect("there is at least one token");
            let next = direction.iter().all(|t| t.is("next") || t.is("from") || t.is("in"));
            let into = p.after("into", |p| p.list(target))?.unwrap_or_default();
            Statement::Fetch { cursor: cursor.text.to_string(), next, into }
        }
        _ => {
            p.rewind(start);
            plain_sql(p)?
        }
    })
}

fn raise(p: &mut Parser) -> Result<Statement> {
    if p.is(";") {
        return Ok(Statement::Raise(None));
    }
    let level = p.eat_any(&["exception", "debug", "log", "info", "notice", "warning"]);
    let kind = p.peek().kind;
    let mut condition = match kind {
        Kind::Word if p.eat("sqlstate") => p.string()?.text,
        Kind::Word if !p.is("using") => p.label()?.text,
        _ => "raise_exception".to_owned(),
    };
    let rest = if p.is(";") { Vec::new() } else { until(p, &[";"])? };
    if let Some(option) = rest.windows(3).find(|option| option[0].is("errcode")) {
        condition = option[2].text.to_string();
    }
    Ok(match level {
        None | Some("exception") => Statement::Raise(Some(condition)),
        Some(_) => Statement::Nothing,
    })
}

fn execute(p: &mut Parser) -> Result<Statement> {
    let text = expression(p, &["into", "using", ";"])?;
    let (mut into, mut strict, mut using) = (Vec::new(), false, Vec::new());
    while let Some(clause) = p.eat_any(&["into", "using"]) {
        match clause {
            "into" if into.is_empty() => (strict, into) = (p.eat("strict"), p.list(target)?),
            "into" => return Err(p.unexpected("only one INTO clause")),
            _ => using = p.list(|p| expression(p, &[",", "into", ";"]))?,
        }
    }
    Ok(Statement::Run { command: Command::Dynamic { text, using }, into, strict })
}

fn diagnostics(p: &mut Parser) -> Result<Statement> {
    p.eat_any(&["current", "stacked"]);
    p.expect("diagnostics")?;
    let item = |p: &mut Parser| {
        let target = target(p)?;
        p.expect_any(&["=", ":="])?;
        p.label().map(|_| target)
    };
    p.list(item).map(Statement::Diagnostics)
}

fn open(p: &mut Parser) -> Result<Statement> {
    let cursor = p.peek().text.to_string();
    let declared = cursor_call(p)?;
    let _scrolls = p.eat_all(&["no", "scroll"]) || p.eat("scroll");
    let command = p.after("for", |p| command(p, ";"))?.unwrap_or(declared);
    Ok(Statement::Open { cursor, command })
}

/// An SQL statement, out of which the INTO clause is taken, wherever it stands.
fn plain_sql(p: &mut Parser) -> Result<Statement> {
    let (mut tokens, mut into, mut strict) = (Vec::<Token>::new(), Vec::new(), false);
    // A rule's parentheses and a routine's BEGIN ATOMIC hold semicolons.
    let (mut parentheses, mut blocks) = (0, 0);
    while !p.is(";") || parentheses > 0 || blocks > 0 {
        if matches!(p.peek().kind, Kind::End | Kind::Error) {
            return Err(p.unexpected_among(&[";"]));
        }
        let names_table = tokens.last().is_some_and(|last| last.is("insert") || last.is("merge"))
            || tokens.first().is_some_and(|first| first.is("import"));
        if !names_table && into.is_empty() && p.eat("into") {
            (strict, into) = (p.eat("strict"), p.list(target)?);
            continue;
        }
        parentheses += i32::from(p.is("(")) - i32::from(p.is(")"));
        if p.is_all(&["begin", "atomic"]) || (blocks > 0 && p.is("case")) {
            blocks += 1;
        } else if blocks > 0 && p.is("end") {
            blocks -= 1;
        }
        tokens.push(p.peek().clone());
        p.advance();
    }
    if tokens.is_empty() {
        return Err(p.unexpected("a statement"));
    }
    Ok(Statement::Run { command: Command::Static(Sql::new(&tokens)), into, strict })
}
