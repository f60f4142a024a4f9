//! Blocks, branches and loops.

use super::statements::{command, cursor_call, expression, simple, target, until};
use super::{Block, Command, Declaration, Handler, Loop, Sql, Statement, implied};
use crate::diagnostic::Result;
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

/// `<<name>>`, if that comes next.
pub(super) fn label(p: &mut Parser) -> Result<Option<String>> {
    p.after("<<", |p| {
        let name = p.label()?;
        p.expect(">>").map(|_| name.text)
    })
}

pub(super) fn block(p: &mut Parser, label: Option<String>) -> Result<Block> {
    let mut declarations = Vec::new();
    if p.eat("declare") {
        while !p.is("begin") {
            if !p.eat("declare") {
                declarations.push((p.label()?.text, declaration(p)?));
                p.expect(";")?;
            }
        }
    }
    p.expect("begin")?;
    let body = statements(p)?;
    let mut handlers = Vec::new();
    if p.eat("exception") {
        while handlers.is_empty() || p.is("when") {
            handlers.push(handler(p)?);
        }
    }
    end(p, &[])?;
    Ok(Block { label, declarations, body, handlers })
}

/// `END`, these words, and any label.
fn end(p: &mut Parser, words: &[&str]) -> Result<()> {
    p.expect("end")?;
    p.expect_all(words)?;
    if !p.is(";") && !p.at_end() {
        p.label()?;
    }
    Ok(())
}

fn declaration(p: &mut Parser) -> Result<Declaration> {
    if p.eat_all(&["alias", "for"]) {
        return Ok(Declaration::Alias(target(p)?.names.pop().unwrap_or_default()));
    }
    let _scrolls = p.eat_all(&["no", "scroll"]) || p.eat("scroll");
    if p.eat("cursor") {
        let param = |p: &mut Parser| {
            let name = p.label()?;
            until(p, &[",", ")"]).map(|_| name.text)
        };
        let params = if p.is("(") { p.parenthesized(|p| p.list(param))? } else { Vec::new() };
        p.expect_any(&["for", "is"])?;
        return Ok(Declaration::Cursor { params, query: Sql::new(&until(p, &[";"])?).into() });
    }
    p.eat("constant");
    let mut ty = Parser::new(until(p, &[";", ":=", "=", "default", "not", "collate"])?);
    let ty = ty.type_name().ok().filter(|_| ty.at_end());
    p.after("collate", Parser::qualified_name)?;
    p.eat_all(&["not", "null"]);
    let value = p.eat_any(&[":=", "=", "default"]).map(|_| expression(p, &[";"])).transpose()?;
    Ok(Declaration::Variable { ty, value })
}

fn handler(p: &mut Parser) -> Result<Handler> {
    p.expect("when")?;
    let mut conditions = Vec::new();
    while conditions.is_empty() || p.eat("or") {
        conditions.push(if p.eat("sqlstate") { p.string() } else { p.label() }?.text);
    }
    p.expect("then")?;
    Ok(Handler { conditions, body: statements(p)? })
}

fn statements(p: &mut Parser) -> Result<Vec<Statement>> {
    let mut list = Vec::new();
    while !matches!(p.word(), "end" | "else" | "elsif" | "elseif" | "when" | "exception") {
        list.push(p.nested(statement)?);
        p.expect(";")?;
    }
    Ok(list)
}

fn statement(p: &mut Parser) -> Result<Statement> {
    let label = label(p)?;
    match p.word() {
        "declare" | "begin" => block(p, label).map(Statement::Block),
        "loop" | "while" | "for" | "foreach" => {
            let header = loop_header(p)?;
            p.expect("loop")?;
            let body = statements(p)?;
            end(p, &["loop"]).map(|()| Statement::Loop { label, header, body })
        }
        "if" => conditional(p),
        "case" => case(p),
        _ => simple(p),
    }
}

fn conditional(p: &mut Parser) -> Result<Statement> {
    p.advance();
    let mut arms = Vec::new();
    while arms.is_empty() || p.eat_any(&["elsif", "elseif"]).is_some() {
        let condition = expression(p, &["then"])?;
        p.advance();
        arms.push((condition, statements(p)?));
    }
    let otherwise = p.after("else", statements)?.unwrap_or_default();
    p.expect_all(&["end", "if"]).map(|()| Statement::If { arms, otherwise })
}

fn case(p: &mut Parser) -> Result<Statement> {
    let span = p.advance();
    let subject = if p.is("when") { None } else { Some(until(p, &["when"])?) };
    let mut arms = Vec::new();
    while p.eat("when") {
        let mut condition = until(p, &["then"])?;
        if let Some(subject) = &subject {
            let mark = |text| vec![implied(Kind::Punctuation, text, span)];
            let within = vec![implied(Kind::Word, "in", span)];
            let left = [mark("("), subject.clone(), mark(")")].concat();
            condition = [left, within, mark("("), condition, mark(")")].concat();
        }
        p.advance();
        arms.push((Sql::select(&condition), statements(p)?));
    }
    let not_found = || vec![Statement::Raise(Some("case_not_found".to_owned()))];
    let otherwise = p.after("else", statements)?.unwrap_or_else(not_found);
    p.expect_all(&["end", "case"]).map(|()| Statement::If { arms, otherwise })
}

fn loop_header(p: &mut Parser) -> Result<Loop> {
    let Some(keyword) = p.eat_any(&["while", "for", "foreach"]) else { return Ok(Loop::Forever) };
    if keyword == "while" {
        return expression(p, &["loop"]).map(Loop::While);
    }
    let mut targets = p.list(target)?;
    if keyword == "foreach" {
        let sliced = p.after("slice", Parser::integer)?.is_some_and(|dimensions| dimensions > 0);
        p.expect_all(&["in", "array"])?;
        return Ok(Loop::Elements { targets, sliced, array: expression(p, &["loop"])? });
    }
    p.expect("in")?;
    let (reverse, start) = (p.eat("reverse"), p.position());
    let from = expression(p, &["..", "loop"])?;
    if p.eat("..") {
        let variable = targets.swap_remove(0).names.swap_remove(0);
        let to = expression(p, &["by", "loop"])?;
        let step = p.after("by", |p| expression(p, &["loop"]))?;
        return Ok(Loop::Integers { variable, from, to, step, reverse });
    }
    p.rewind(start);
    let is_cursor = p.at_name()
        && !matches!(p.word(), "execute" | "values")
        && (p.peek_at(1).is("loop") || p.peek_at(1).is("("));
    let command: Command = if is_cursor { cursor_call(p)? } else { command(p, "loop")? };
    Ok(Loop::Rows { targets, command })
}
