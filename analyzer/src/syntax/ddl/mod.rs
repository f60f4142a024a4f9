//! Every statement that is no query or write.

use super::parse::Parser;
use crate::diagnostic::Result;

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// It cannot affect the catalog.
    Inert,
}

/// Parses one whole statement, to the end of the tokens.
pub(crate) fn parse(p: &mut Parser) -> Result<Statement> {
    while !p.at_end() {
        p.advance();
    }
    Ok(Statement::Inert)
}
