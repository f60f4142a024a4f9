//! Where SQLite ends a statement: at a semicolon, but in a trigger only at `; END;`.

use super::Statements;
use crate::syntax::lexer::Token;

fn in_trigger_body(tokens: &[Token]) -> bool {
    let mut kind =
        tokens.iter().skip(1).filter(|token| !token.is("temp") && !token.is("temporary"));
    tokens[0].is("create")
        && kind.next().is_some_and(|token| token.is("trigger"))
        && tokens.iter().any(|token| token.is("begin"))
        && !matches!(tokens, [.., before, end] if end.is("end") && before.is(";"))
}

impl<'a> Statements<'a> {
    pub(super) fn sqlite_statement(&mut self) -> Option<Vec<Token<'a>>> {
        let first = self.lexer.find(|token| !token.is(";"))?;
        if first.is(".") {
            return Some(vec![self.client_command(first)]);
        }
        let mut tokens = vec![first];
        for token in self.lexer.by_ref() {
            if token.is(";") && !in_trigger_body(&tokens) {
                self.semicolon = Some(token.span);
                break;
            }
            tokens.push(token);
        }
        Some(tokens)
    }
}
