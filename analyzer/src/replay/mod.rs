//! Replays migrations on the catalog, as the server would run them.
//!
//! ```text
//! apply ─► procedural ─► session ─► catalog
//! ```
//!
//! [`apply`] cuts a script into statements and reads its `-- rowproof:` comments. `procedural`
//! evaluates the statements that run code. It hands all others, and the DDL that it finds in that
//! code, to the `session`. That is PostgreSQL's path; `by_name` is the one of SQLite and MySQL.

mod by_name;
mod directives;
mod procedural;
mod session;
#[cfg(test)]
mod tests;

pub(crate) use session::History;

use crate::catalog::Catalog;
use crate::diagnostic::Diagnostic;
use crate::span::Span;
use crate::syntax::ast::QualifiedName;
use crate::syntax::lexer::Token;
use crate::syntax::split::{Statements, span_of};
use by_name::Replay;
use directives::Directive;
use session::Session;

/// Replays one migration, as a session of its own. `after` sees the catalog after each statement.
pub(crate) fn apply(
    catalog: &mut Catalog,
    history: &mut History,
    script: &str,
    after: &mut dyn FnMut(&Catalog, Span),
) -> Vec<Diagnostic> {
    match Replay::start(Session::start(catalog, history)) {
        Ok(replay) => run_script(replay, script, after),
        Err(session) => run_script(*session, script, after),
    }
}

/// What runs the statements of one migration.
trait Connection<'a> {
    fn session(&mut self) -> &mut Session<'a>;
    fn run(&mut self, script: &str, tokens: Vec<Token>);
    fn trust(&mut self, names: Option<&[QualifiedName]>);
    fn finish(self) -> Vec<Diagnostic>;
}

fn run_script<'a>(
    mut connection: impl Connection<'a>,
    script: &str,
    after: &mut dyn FnMut(&Catalog, Span),
) -> Vec<Diagnostic> {
    let dialect = connection.session().catalog.builtins.dialect();
    let mut reader = Statements::of(dialect, script, 0);
    let statements: Vec<_> = reader.by_ref().collect();
    let mut comments = reader.into_line_comments().into_iter().peekable();
    for tokens in statements.into_iter().map(Some).chain([None]) {
        let end = tokens.as_ref().map_or(script.len(), |tokens| span_of(tokens).end());
        let mut ignored = false;
        while let Some(comment) = comments.next_if(|comment| comment.start() < end) {
            match directives::read(dialect, script, comment) {
                Ok(None) => {}
                Ok(Some(Directive::Accept(names))) => connection.session().accept(&names),
                Ok(Some(Directive::Ignore)) => ignored = true,
                Ok(Some(Directive::Assume(statements))) => {
                    statements.into_iter().for_each(|tokens| connection.run(script, tokens));
                    after(connection.session().catalog, comment);
                }
                Ok(Some(Directive::Trust(names))) => connection.trust(names.as_deref()),
                Err(error) => connection.session().report(error),
            }
        }
        if let Some(tokens) = tokens.filter(|_| !ignored) {
            let span = span_of(&tokens);
            connection.run(script, tokens);
            after(connection.session().catalog, span);
        }
    }
    connection.finish()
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

impl<'a> Connection<'a> for Session<'a> {
    fn session(&mut self) -> &mut Session<'a> {
        self
    }

    fn run(&mut self, script: &str, tokens: Vec<Token>) {
        let span = span_of(&tokens);
        if let Err(error) = procedural::execute(self, tokens) {
            let tokens = Statements::new(&script[span.range()], span.start()).next();
            self.fail(&tokens.unwrap_or_default(), error);
        }
    }

    fn trust(&mut self, names: Option<&[QualifiedName]>) {
        Session::trust(self, names);
    }

    fn finish(self) -> Vec<Diagnostic> {
        Session::finish(self)
    }
}

impl<'a> Connection<'a> for Replay<'a> {
    fn session(&mut self) -> &mut Session<'a> {
        &mut self.session
    }

    fn run(&mut self, script: &str, tokens: Vec<Token>) {
        Replay::run(self, script, tokens);
    }

    fn trust(&mut self, names: Option<&[QualifiedName]>) {
        Replay::trust(self, names);
    }

    fn finish(self) -> Vec<Diagnostic> {
        Replay::finish(self)
    }
}
