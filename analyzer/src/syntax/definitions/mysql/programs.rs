//! Triggers and stored routines, and the control flow of their bodies.

use std::ops::Range;

use crate::diagnostic::Result;
use crate::syntax::ast::Expr;
use crate::syntax::definitions::bodies;
use crate::syntax::definitions::tree::*;
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

/// A statement of a stored program. Each range is of token positions.
pub(crate) enum Step {
    Simple(Range<usize>),
    /// With whether it has a handler, and whether that goes on after a failure.
    Block {
        steps: Vec<Step>,
        handler: Option<bool>,
    },
    /// A condition that we cannot parse is `None`. ELSE has one that is true.
    If {
        arms: Vec<(Option<Expr>, Vec<Step>)>,
        extent: Range<usize>,
    },
    /// A loop or a CASE, which is not evaluated.
    Other(Range<usize>),
}

pub(super) fn trigger(p: &mut Parser, new: NewName) -> Result<Definition> {
    let timing = p.expect_any(&["before", "after"])?;
    let mut events = Vec::new();
    while events.is_empty() || p.eat("or") {
        events.push(p.expect_any(&["insert", "update", "delete"])?);
    }
    let columns = p.after("of", |p| p.list(Parser::name))?.unwrap_or_default();
    p.expect("on")?;
    let table = p.table()?;
    p.expect_all(&["for", "each", "row"])?;
    if p.eat_any(&["follows", "precedes"]).is_some() {
        p.string().or_else(|_| p.name())?;
    }
    let effects = bodies::effects(p.remaining());
    steps(p)?;
    let trigger = Trigger {
        name: new.name.name.text.clone(),
        timing,
        events,
        columns,
        effects,
        temporary: false,
    };
    Ok(Definition::CreateTrigger { new, table, trigger })
}

pub(super) fn routine(p: &mut Parser, kind: &str, replace: bool) -> Result<Definition> {
    let aggregate = kind == "aggregate";
    if aggregate {
        p.expect("function")?;
    }
    let new = p.new_name(false, replace)?;
    // One from a shared library says nothing of its parameters.
    if p.is("returns") {
        return p.inert();
    }
    let typed = |p: &mut Parser| {
        let mut ty = p.type_name()?;
        p.eat("binary");
        ty.details.charset = p.charset_clause()?.map(|charset| charset.text);
        p.eat("binary");
        p.after("collate", Parser::collation).map(|_| ty)
    };
    let param = |p: &mut Parser| {
        let gives = matches!(p.eat_any(&["in", "out", "inout"]), Some("out" | "inout"));
        Ok((p.name()?, typed(p)?, gives))
    };
    let params =
        if p.eat_all(&["(", ")"]) { Vec::new() } else { p.parenthesized(|p| p.list(param))? };
    let returns =
        (kind != "procedure").then(|| p.expect("returns").and_then(|_| typed(p))).transpose()?;
    characteristics(p)?;
    let (tokens, first) = (p.remaining().to_vec(), p.position());
    let mut gives_rows = false;
    visit(&steps(p)?, &mut |range| {
        let statement = &tokens[range.start - first..range.end - first];
        let has = |word| statement.iter().any(|token| token.is(word));
        let verb = statement.first().map_or("", |verb| &verb.text);
        let is_quiet =
            matches!(verb, "set" | "declare" | "insert" | "update" | "delete" | "replace");
        gives_rows |= ["returning", "call", "execute", "show"].into_iter().any(has)
            || (has("select") && !is_quiet && !(verb == "select" && has("into")));
    });
    // A dump spreads a body over conditional comments, so it is kept as its tokens.
    let mut body = String::new();
    for (at, token) in tokens.iter().enumerate() {
        let touches = at == 0 || tokens[at - 1].span.end() == token.span.start();
        body.extend([if touches { "" } else { " " }, &p.source[token.span.range()]]);
    }
    Ok(Definition::CreateRoutine {
        new,
        routine: Routine { params, returns, aggregate, body, gives_rows },
    })
}

fn visit(step: &Step, found: &mut dyn FnMut(&Range<usize>)) {
    match step {
        Step::Simple(range) | Step::Other(range) => found(range),
        Step::Block { steps, .. } => steps.iter().for_each(|step| visit(step, found)),
        Step::If { arms, .. } => {
            arms.iter().flat_map(|arm| &arm.1).for_each(|step| visit(step, found))
        }
    }
}

fn characteristics(p: &mut Parser) -> Result<()> {
    let phrases: [&[&str]; 7] = [
        &["language", "sql"],
        &["deterministic"],
        &["not", "deterministic"],
        &["contains", "sql"],
        &["no", "sql"],
        &["reads", "sql", "data"],
        &["modifies", "sql", "data"],
    ];
    loop {
        if p.eat("comment") {
            p.string()?;
        } else if p.eat_all(&["sql", "security"]) {
            p.label()?;
        } else if !phrases.iter().any(|phrase| p.eat_all(phrase)) {
            return Ok(());
        }
    }
}

/// One statement, which may hold others.
pub(crate) fn steps(p: &mut Parser) -> Result<Step> {
    p.nested(|p| {
        let first = p.position();
        let labelled = p.peek_at(1).is(":");
        p.rewind(first + 2 * usize::from(labelled));
        let step = match p.eat_any(&["begin", "if", "case", "loop", "repeat", "while", "for"]) {
            Some("begin") => block(p)?,
            Some("if") => Step::If { arms: arms(p, "elseif", "if")?, extent: first..p.position() },
            Some("case") => {
                condition(p, "when")?;
                arms(p, "when", "case").map(|_| Step::Other(first..p.position()))?
            }
            Some(kind) => {
                if matches!(kind, "while" | "for") {
                    condition(p, "do")?;
                }
                list(p)?;
                match kind {
                    "repeat" => _ = p.expect("until").and_then(|_| condition(p, "end"))?,
                    _ => _ = p.expect("end")?,
                }
                p.expect(kind).map(|_| Step::Other(first..p.position()))?
            }
            None => simple(p)?,
        };
        if labelled && p.at_name() {
            p.advance();
        }
        Ok(step)
    })
}

fn simple(p: &mut Parser) -> Result<Step> {
    let first = p.position();
    while !p.at_end() && !p.is(";") && p.peek().kind != Kind::Error {
        p.advance();
    }
    match p.position() == first || p.peek().kind == Kind::Error {
        true => Err(p.unexpected("a statement")),
        false => Ok(Step::Simple(first..p.position())),
    }
}

/// Statements, each with its semicolon, up to a word that ends them.
fn list(p: &mut Parser) -> Result<Vec<Step>> {
    let mut found = Vec::new();
    while !matches!(p.word(), "end" | "else" | "elseif" | "when" | "until") {
        found.push(steps(p)?);
        p.expect(";")?;
    }
    Ok(found)
}

fn block(p: &mut Parser) -> Result<Step> {
    p.eat_all(&["not", "atomic"]);
    let (mut found, mut handler) = (Vec::new(), None);
    while p.is("declare") {
        if !p.peek_at(2).is("handler") {
            found.push(simple(p)?);
        } else {
            let goes_on = p.peek_at(1).is("continue");
            p.rewind(p.position() + 3);
            p.expect("for")?;
            let conditions = p.list(|p| {
                let ends_rows = p.eat_all(&["not", "found"]);
                _ = p.eat("sqlstate") && p.eat("value");
                if !ends_rows {
                    p.advance();
                }
                Ok(ends_rows)
            })?;
            if conditions.contains(&false) {
                handler = Some(goes_on && handler != Some(false));
            }
            let first = p.position();
            steps(p)?;
            found.push(Step::Other(first..p.position()));
        }
        p.expect(";")?;
    }
    found.append(&mut list(p)?);
    p.expect("end").map(|_| Step::Block { steps: found, handler })
}

/// An expression, and the word that ends it.
fn condition(p: &mut Parser, end: &str) -> Result<Option<Expr>> {
    let first = p.position();
    if let Ok(found) = p.expr()
        && p.eat(end)
    {
        return Ok(Some(found));
    }
    p.rewind(first);
    while !p.at_end() && !p.is(end) && !p.is(";") {
        p.skip();
    }
    p.expect(end).map(|_| None)
}

fn arms(p: &mut Parser, next: &str, kind: &str) -> Result<Vec<(Option<Expr>, Vec<Step>)>> {
    let mut arms = Vec::new();
    while arms.is_empty() || p.eat(next) {
        arms.push((condition(p, "then")?, list(p)?));
    }
    let always = Expr::new(crate::syntax::ast::ExprKind::Bool(true), p.span());
    arms.extend(p.after("else", list)?.map(|steps| (Some(always), steps)));
    p.expect_all(&["end", kind]).map(|()| arms)
}
