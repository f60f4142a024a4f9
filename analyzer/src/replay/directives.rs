//! The `-- rowproof:` comments, by which a user declares what a statement does.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::settings::Dialect;
use crate::span::Span;
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::lexer::{Token, tokenize_as};
use crate::syntax::parse::Parser;
use crate::syntax::split::Statements;

pub(super) enum Directive<'a> {
    /// The server took the earlier statements that we refuse at these names.
    Accept(Vec<Name>),
    /// The next statement is not replayed.
    Ignore,
    /// These statements are replayed, though the server never runs them.
    Assume(Vec<Vec<Token<'a>>>),
    /// The catalog is right about these relations, or about all.
    Trust(Option<Vec<QualifiedName>>),
}

const WORDS: [&str; 4] = ["accept", "assume", "ignore", "trust"];

/// The directive in a line comment of `script`, if it has one.
pub(super) fn read(dialect: Dialect, script: &str, comment: Span) -> Result<Option<Directive<'_>>> {
    let text = script[comment.range()].trim_start_matches('-').trim_start();
    let Some(text) = text.strip_prefix("rowproof:") else { return Ok(None) };
    let mut p = Parser::of(dialect, script, tokenize_as(dialect, text, comment.end() - text.len()));
    let directive = match p.eat_any(&WORDS) {
        // What follows is the user's reason.
        Some("ignore") => return Ok(Some(Directive::Ignore)),
        Some("assume") if p.at_end() => return Err(p.unexpected("a statement")),
        Some("assume") => {
            let start = p.span().start();
            let statements = Statements::of(dialect, &script[start..comment.end()], start);
            return Ok(Some(Directive::Assume(statements.collect())));
        }
        Some("accept") => Directive::Accept(p.list(Parser::label)?),
        Some(_) if p.eat("all") => Directive::Trust(None),
        Some(_) => Directive::Trust(Some(p.list(Parser::qualified_name)?)),
        // Prose may begin with the tool's name too, so this stops no build.
        None => {
            let span = if p.at_end() { comment } else { p.span() };
            let message =
                "a `rowproof:` comment goes on with `accept`, `assume`, `ignore` or `trust`";
            let warning = Diagnostic::warning(Code::Syntax, span, message);
            return Err(Diagnostic { sqlstate: None, ..warning.suggest(p.word(), WORDS) });
        }
    };
    p.eat(";");
    p.expect_end()?;
    Ok(Some(directive))
}
