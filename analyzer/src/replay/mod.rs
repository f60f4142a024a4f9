//! Replays migrations on the catalog, as the server would run them.
//!
//! ```text
//! apply ─► procedural ─► session ─► catalog
//! ```
//!
//! [`apply`] cuts a script into statements and reads its `-- rowproof:` comments. `procedural`
//! evaluates the statements that run code. It hands all others, and the DDL that it finds in that
//! code, to the `session`.

mod directives;
mod procedural;
mod session;
#[cfg(test)]
mod tests;

pub(crate) use session::History;

use crate::catalog::Catalog;
use crate::diagnostic::Diagnostic;
use crate::span::Span;
use crate::syntax::lexer::Token;
use crate::syntax::split::{Statements, span_of};
use directives::Directive;
use session::Session;

/// Replays one migration, as a session of its own. `after` sees the catalog after each statement.
pub(crate) fn apply(
    catalog: &mut Catalog,
    history: &mut History,
    script: &str,
    after: &mut dyn FnMut(&Catalog, Span),
) -> Vec<Diagnostic> {
    let mut session = Session::start(catalog, history);
    let mut reader = Statements::new(script, 0);
    let statements: Vec<_> = reader.by_ref().collect();
    let mut comments = reader.into_line_comments().into_iter().peekable();
    for tokens in statements.into_iter().map(Some).chain([None]) {
        let end = tokens.as_ref().map_or(script.len(), |tokens| span_of(tokens).end());
        let mut ignored = false;
        while let Some(comment) = comments.next_if(|comment| comment.start() < end) {
            match directives::read(script, comment) {
                Ok(None) => {}
                Ok(Some(Directive::Accept(names))) => session.accept(&names),
                Ok(Some(Directive::Ignore)) => ignored = true,
                Ok(Some(Directive::Assume(statements))) => {
                    statements.into_iter().for_each(|tokens| run(&mut session, script, tokens));
                    after(session.catalog, comment);
                }
                Ok(Some(Directive::Trust(names))) => session.trust(names.as_deref()),
                Err(error) => session.report(error),
            }
        }
        if let Some(tokens) = tokens.filter(|_| !ignored) {
            let span = span_of(&tokens);
            run(&mut session, script, tokens);
            after(session.catalog, span);
        }
    }
    session.finish()
}

/// Applies one definition, and leaves the catalog's record of what it changed.
pub(crate) fn define(
    catalog: &mut Catalog,
    history: &mut History,
    statement: crate::syntax::ddl::Statement,
    span: Span,
) -> crate::diagnostic::Result<()> {
    Session::start(catalog, history).define(statement, span)
}

fn run(session: &mut Session, script: &str, tokens: Vec<Token>) {
    let span = span_of(&tokens);
    if let Err(error) = procedural::execute(session, tokens) {
        let tokens = Statements::new(&script[span.range()], span.start()).next();
        session.fail(&tokens.unwrap_or_default(), error);
    }
}
