//! Cuts a script into statements, as psql does.

use super::lexer::{Kind, Lexer, Token};
use crate::span::Span;

/// The tokens of each statement in turn, without its semicolon. No statement is empty.
///
/// A psql command such as `\connect` is a statement of one backslash token, whose text is the
/// whole line. The data after `COPY … FROM stdin` is passed over.
pub(crate) struct Statements<'a> {
    lexer: Lexer<'a>,
    has_copy_data: bool,
    /// The semicolon that ended a statement most recently.
    pub(crate) semicolon: Option<Span>,
}

impl<'a> Statements<'a> {
    /// `script` begins at `offset` in the text that spans refer to.
    pub(crate) fn new(script: &'a str, offset: usize) -> Self {
        Statements { lexer: Lexer::new(script, offset), has_copy_data: true, semicolon: None }
    }

    /// For a script as a server gets it, where the data of COPY comes separately.
    pub(crate) fn without_copy_data(script: &'a str) -> Self {
        Statements { has_copy_data: false, ..Statements::new(script, 0) }
    }

    /// The `--` comments that have been passed so far.
    pub(crate) fn into_line_comments(self) -> Vec<Span> {
        self.lexer.line_comments
    }

    fn psql_command(&mut self, backslash: Token<'a>) -> Token<'a> {
        let line = self.lexer.skip_line().unwrap_or_default().trim_end();
        let span = Span::new(backslash.span.start(), backslash.span.end() + line.len());
        Token { text: format!("\\{line}").into(), span, ..backslash }
    }

    fn skip_copy_data(&mut self) {
        while self.lexer.skip_line().is_some_and(|line| line.trim_end() != "\\.") {}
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

fn creates(tokens: &[Token], kinds: &[&str]) -> bool {
    let kind = if tokens.get(1).is_some_and(|token| token.is("or")) { 3 } else { 1 };
    tokens.first().is_some_and(|token| token.is("create"))
        && tokens.get(kind).is_some_and(|token| kinds.iter().any(|kind| token.is(kind)))
}

impl<'a> Iterator for Statements<'a> {
    type Item = Vec<Token<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut tokens: Vec<Token<'a>> = Vec::new();
        // Only a rule's parentheses and a routine's BEGIN ATOMIC hold semicolons. Elsewhere one
        // ends the statement, so that an unclosed parenthesis does not swallow the next.
        let (mut parentheses, mut blocks) = (0, 0);
        while let Some(token) = self.lexer.next() {
            match (token.kind, &*token.text) {
                (Kind::Punctuation, "\\") if tokens.is_empty() => {
                    return Some(vec![self.psql_command(token)]);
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
