//! What the embedded engine asks of the analyzer: statements as [`Command`]s, queries as typed
//! trees, and definitions applied to a catalog. Nothing here infers nulls, keys or rows.

mod binding;
mod clauses;
mod commands;
mod definitions;
mod grammar;
mod literals;
mod respelled;
mod storage_parameters;
mod written;

pub use binding::{Bound, assigned, bind, bind_argument, bind_body, bind_default, converted};
pub use commands::*;
pub use definitions::{Applied, Definer, install_extension};
pub use literals::{conflict_strings, literals_of_expr, literals_of_plan, string_of};
pub use respelled::{respelled_expr, respelled_query};
pub use written::{bind_domain, bind_relation, bind_view, read_expr, shown_expr};

use crate::catalog::Catalog;
use crate::diagnostic::Diagnostic;
use crate::dialect::Rules;
use crate::ids::{RelationId, TypeId};
use crate::settings::Dialect;
use crate::syntax::lexer::{Kind, Token, tokenize};
use crate::syntax::parse::Parser;
use crate::syntax::split::{Statements, span_of};
use crate::{algebraize, stack};

/// The catalog of a new database.
pub fn empty_catalog() -> Catalog {
    Catalog::new(Rules::new(Dialect::Postgres).builtins)
}

/// Parses every statement of a script. The spans in each count from the start of its own text.
pub fn parse(script: &str) -> Result<Vec<Statement>, (usize, Diagnostic)> {
    let mut statements = Vec::new();
    for mut tokens in Statements::without_copy_data(script) {
        let span = span_of(&tokens);
        for token in &mut tokens {
            let (start, end) = (token.span.start(), token.span.end());
            token.span = crate::Span::new(start - span.start(), end - span.start());
        }
        let (text, deep) = (&script[span.range()], is_deep(&tokens));
        let command = with_stack(deep, || grammar::command(tokens, text, deep));
        let command = command.map_err(|error| (span.start(), error))?;
        statements.push(Statement { text: text.into(), offset: span.start(), command });
    }
    Ok(statements)
}

/// What a shell's input begins with. Places are in bytes.
#[derive(Debug, PartialEq)]
pub enum Typed {
    /// Only space and comments.
    Nothing,
    /// A statement that lacks its semicolon.
    Unfinished,
    /// A statement, and the end of its semicolon.
    Statement(usize),
    /// A command to the shell, to the end of its line.
    Backslash(std::ops::Range<usize>),
}

/// Tells a shell whether it has something to run yet.
pub fn first_typed(text: &str) -> Typed {
    let mut statements = Statements::without_copy_data(text);
    match (statements.next().as_deref(), statements.semicolon) {
        (None, _) => Typed::Nothing,
        (_, Some(semicolon)) => Typed::Statement(semicolon.end()),
        (Some([only]), _) if only.kind == Kind::Punctuation && only.text.starts_with('\\') => {
            Typed::Backslash(only.span.range())
        }
        _ => Typed::Unfinished,
    }
}

/// Whether a statement could nest further than an ordinary thread's stack allows.
fn is_deep(tokens: &[Token]) -> bool {
    const SHALLOW: usize = if cfg!(debug_assertions) { 24 } else { 96 };
    let nests = |token: &&Token| match token.kind {
        Kind::Word | Kind::Operator => true,
        Kind::Punctuation => !token.is(",") && !token.is(")"),
        _ => false,
    };
    tokens.iter().filter(nests).nth(SHALLOW).is_some()
}

/// Runs `work`, on a stack with room for the most deeply nested SQL if it is `deep`.
pub fn with_stack<T: Send>(deep: bool, work: impl FnOnce() -> T + Send) -> T {
    if deep { stack::with_deep_stack(work) } else { work() }
}

/// The name that a string such as `billing."Invoices"` spells.
pub fn parse_name(text: &str) -> Option<ObjectName> {
    let mut parser = Parser::new(tokenize(text, 0));
    let first = parser.label().ok()?;
    let name = match parser.eat(".") {
        true => ObjectName::new(Some(&first.text), &parser.label().ok()?.text),
        false => ObjectName::new(None, &first.text),
    };
    parser.at_end().then_some(name)
}

/// The type that a string such as `double precision[]` names.
pub fn find_type(catalog: &Catalog, text: &str) -> Result<TypeId, Diagnostic> {
    let mut parser = Parser::new(tokenize(text, 0));
    let name = parser.type_name()?;
    parser.expect_end()?;
    Ok(algebraize::type_named(catalog, &name)?.0)
}

/// The relation of this name on the search path.
pub fn find_relation(catalog: &Catalog, name: &ObjectName) -> Result<RelationId, Diagnostic> {
    catalog.resolve_relation(&name.0)
}

/// A name as SQL must spell it.
pub fn quote_name(name: &str) -> String {
    let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    let bare = name.chars().all(plain) && name.starts_with(|c: char| !c.is_ascii_digit());
    match bare && crate::syntax::keywords::can_name_column(name) {
        true => name.to_owned(),
        false => format!("\"{}\"", name.replace('"', "\"\"")),
    }
}
