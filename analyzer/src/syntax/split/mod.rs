//! Cuts a script into statements, as each database's own client does.

mod mysql;
mod postgres;
mod sqlite;

use super::lexer::{Conditional, Lexer, Token};
use crate::settings::Dialect;
use crate::span::Span;

/// The tokens of each statement in turn, without its semicolon. No statement is empty.
///
/// A client's command, such as `\connect` or `.mode`, is a statement of one token, whose text is the
/// whole line. The data after `COPY … FROM stdin` is passed over.
pub(crate) struct Statements<'a> {
    lexer: Lexer<'a>,
    dialect: Dialect,
    has_copy_data: bool,
    /// The semicolon that ended a statement most recently.
    pub(crate) semicolon: Option<Span>,
}

impl<'a> Statements<'a> {
    /// `script` begins at `offset` in the text that spans refer to.
    pub(crate) fn new(script: &'a str, offset: usize) -> Self {
        Statements::of(Dialect::Postgres, script, offset)
    }

    pub(crate) fn of(dialect: Dialect, script: &'a str, offset: usize) -> Self {
        let lexer = Lexer::new(dialect, script, offset);
        Statements { lexer, dialect, has_copy_data: true, semicolon: None }
    }

    /// For a script as a server gets it, where the data of COPY comes separately.
    pub(crate) fn without_copy_data(script: &'a str) -> Self {
        Statements { has_copy_data: false, ..Statements::new(script, 0) }
    }

    /// The `--` comments that have been passed so far.
    pub(crate) fn into_line_comments(self) -> Vec<Span> {
        self.lexer.line_comments
    }

    /// The conditional comments that have been passed so far.
    pub(crate) fn conditionals(&self) -> &[Conditional] {
        &self.lexer.conditionals
    }

    /// The text of the latest statement, with the whole of a conditional comment at either end.
    pub(crate) fn extent(&self, tokens: &[Token]) -> Span {
        let span = span_of(tokens);
        let recent = self.conditionals().iter().rev().take_while(|c| c.span.end() > span.start());
        recent.filter(|c| c.span.start() < span.end()).fold(span, |whole, c| whole.to(c.span))
    }

    fn client_command(&mut self, first: Token<'a>) -> Token<'a> {
        let line = self.lexer.skip_line().unwrap_or_default().trim_end();
        let span = Span::new(first.span.start(), first.span.end() + line.len());
        Token { text: format!("{}{line}", first.text).into(), span, ..first }
    }
}

impl<'a> Iterator for Statements<'a> {
    type Item = Vec<Token<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.dialect {
            Dialect::Postgres => self.postgres_statement(),
            Dialect::Sqlite => self.sqlite_statement(),
            Dialect::Mysql => self.mysql_statement(),
        }
    }
}

/// The span from a statement's first token to its last.
pub(crate) fn span_of(tokens: &[Token]) -> Span {
    match tokens {
        [first, .., last] => first.span.to(last.span),
        [only] => only.span,
        [] => Span::default(),
    }
}
