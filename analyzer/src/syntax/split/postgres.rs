//! Where psql ends a statement.

use super::Statements;
use crate::syntax::lexer::{Kind, Token};

fn creates(tokens: &[Token], kinds: &[&str]) -> bool {
    let kind = if tokens.get(1).is_some_and(|token| token.is("or")) { 3 } else { 1 };
    tokens.first().is_some_and(|token| token.is("create"))
        && tokens.get(kind).is_some_and(|token| kinds.iter().any(|kind| token.is(kind)))
}

impl<'a> Statements<'a> {
    fn skip_copy_data(&mut self) {
        while self.lexer.skip_line().is_some_and(|line| line.trim_end() != "\\.") {}
    }

    pub(super) fn postgres_statement(&mut self) -> Option<Vec<Token<'a>>> {
        let mut tokens: Vec<Token<'a>> = Vec::new();
        // Only a rule's parentheses and a routine's BEGIN ATOMIC hold semicolons. Elsewhere one
        // ends the statement, so that an unclosed parenthesis does not swallow the next.
        let (mut parentheses, mut blocks) = (0, 0);
        while let Some(token) = self.lexer.next() {
            match (token.kind, &*token.text) {
                (Kind::Punctuation, "\\") if tokens.is_empty() => {
                    return Some(vec![self.client_command(token)]);
                }
                (Kind::Punctuation, ";") if tokens.is_empty() => continue,
                (Kind::Punctuation, ";")
                    if blocks == 0 && (parentheses <= 0 || !creates(&tokens, &["rule"])) =>
                {
                    self.semicolon = Some(token.span);
                    break;
                }
                (Kind::Punctuation, "(") => parentheses += 1,
                (Kind::Punctuation, ")") => parentheses -= 1,
                (Kind::Word, "atomic") => {
                    let begins = tokens.last().is_some_and(|last| last.is("begin"));
                    blocks += i32::from(begins && creates(&tokens, &["function", "procedure"]));
                }
                (Kind::Word, word) if blocks > 0 => {
                    let is_name = tokens.last().is_some_and(|last| last.is(".") || last.is("as"));
                    blocks += if is_name {
                        0
                    } else {
                        i32::from(word == "case") - i32::from(word == "end")
                    };
                }
                _ => {}
            }
            tokens.push(token);
        }
        if tokens.first()?.is("copy")
            && self.has_copy_data
            && tokens.windows(2).any(|pair| pair[0].is("from") && pair[1].is("stdin"))
        {
            self.skip_copy_data();
        }
        Some(tokens)
    }
}
