//! Evaluates DO, CALL and the statements that call a migration's own functions.

use super::session::{Session, Suspects};
use crate::diagnostic::Result;
use crate::syntax::lexer::Token;
use crate::syntax::split::span_of;

/// Runs any statement of a migration. One that fails has changed nothing.
pub(super) fn execute(session: &mut Session, tokens: Vec<Token>) -> Result<()> {
    if tokens.first().is_some_and(|first| first.is("do") || first.is("call")) {
        session.doubt(span_of(&tokens), "it runs procedural code", Suspects::All);
        return Ok(());
    }
    session.execute(tokens)
}
