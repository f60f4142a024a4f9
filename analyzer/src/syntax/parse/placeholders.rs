//! Numbers the parameters of SQLite and MySQL before parsing, since a `?` depends on all before it.
//!
//! Each spelling becomes one token with its number. As in SQLite, `?` and a new name take the
//! number after the highest so far. `$2` is the second wherever it stands, as in sqlx.
//! The server gets a plain `?` for each use.

use std::collections::BTreeSet;

use super::Parser;
use super::grammar::Placeholders;
use super::parameters::{Edit, MOST_PARAMETERS, Parameters, Written, position};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::span::Span;
use crate::syntax::lexer::{Kind, Token};

enum Spelling {
    Next,
    Position(usize),
    Name(String),
}

struct Use {
    spelling: Spelling,
    optional: bool,
    list: bool,
}

fn invalid(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::InvalidParameter, span, message)
}

impl<'a> Parser<'a> {
    /// The same statement's tokens with its parameters numbered.
    pub(super) fn number_parameters(&mut self, all: &mut Parameters) -> Result<Vec<Token<'a>>> {
        let spelled = |token: &Token| &self.source[token.span.range()];
        let params = || self.tokens.iter().filter(|token| token.kind == Kind::Param);
        let fixed = params().filter(|token| !spelled(token).starts_with('?'));
        let reserved: BTreeSet<usize> = fixed.filter_map(|token| position(&token.text)).collect();
        let has_variables = self.grammar.placeholders == Placeholders::MarksBesideVariables
            && (params().next().is_some() || self.sets_variables());
        let mut tokens = Vec::new();
        while !self.at_end() {
            let start = self.span();
            if self.is_all(&["sqlc", ".", "embed", "("]) {
                self.embed(all, &mut tokens)?;
                continue;
            }
            let Some(found) = self.parameter_use(has_variables)? else {
                tokens.push(self.peek().clone());
                self.advance();
                continue;
            };
            let span = self.since(start);
            let after = all.written.last_key_value().map_or(0, |(highest, _)| highest + 1);
            let free = (after..).find(|at| !reserved.contains(at)).unwrap_or(after);
            let (position, name) = match found.spelling {
                Spelling::Next => (free, None),
                Spelling::Position(position) => (position, None),
                Spelling::Name(name) => {
                    (*all.positions.entry(name.clone()).or_insert(free), Some(name))
                }
            };
            if position >= MOST_PARAMETERS {
                let message = format!("a statement can have at most {MOST_PARAMETERS} parameters");
                return Err(invalid(span, message));
            }
            let first = Written { name, span, list: found.list, ..Written::default() };
            let written = all.written.entry(position).or_insert(first);
            written.optional |= found.optional;
            if written.list != found.list {
                return Err(invalid(span, "a parameter cannot be both a list and one value"));
            }
            all.edits
                .insert(span.start(), Edit { span, text: "?".into(), position: Some(position) });
            tokens.push(Token { kind: Kind::Param, text: (position + 1).to_string().into(), span });
        }
        Ok(tokens)
    }

    fn sets_variables(&self) -> bool {
        self.is("set")
            || self
                .tokens
                .windows(2)
                .any(|pair| pair[1].is(":=") || (pair[0].is("into") && pair[1].is("@")))
    }

    fn parameter_use(&mut self, has_variables: bool) -> Result<Option<Use>> {
        let (start, mut optional, mut list) = (self.span(), false, false);
        let marked = self.is(":") || self.is("$") || (self.is("@") && !has_variables);
        let spelling = if self.peek().kind == Kind::Param {
            let spelling = match (&*self.peek().text, position(&self.peek().text)) {
                ("", _) => Spelling::Next,
                (_, Some(position)) => Spelling::Position(position),
                (digits, None) => {
                    return Err(invalid(start, format!("there is no parameter {digits}")));
                }
            };
            self.advance();
            spelling
        } else if marked && self.peek_at(1).kind == Kind::Word && self.touches_next() {
            self.advance();
            let mark = self.peek_at(1);
            optional = mark.kind == Kind::Param && mark.text.is_empty() && self.touches_next();
            let name = self.advance();
            self.at += usize::from(optional);
            Spelling::Name(self.source[name.range()].to_owned())
        } else if self.is_all(&["sqlc", "."]) && self.peek_at(3).is("(") {
            self.expect_all(&["sqlc", "."])?;
            let kind = self.expect_any(&["arg", "narg", "slice", "embed"])?;
            (optional, list) = (kind == "narg", kind == "slice");
            Spelling::Name(self.parenthesized(|p| p.string().or_else(|_| p.label()))?.text)
        } else {
            return Ok(None);
        };
        list |= self.eat_all(&["..", "."]);
        if list && optional {
            let error = invalid(self.since(start), "a list cannot be optional");
            return Err(error.help("pass an empty list instead"));
        }
        Ok(Some(Use { spelling, optional, list }))
    }

    /// `sqlc.embed(t)` is `t.*`.
    fn embed(&mut self, all: &mut Parameters, tokens: &mut Vec<Token<'a>>) -> Result<()> {
        let start = self.span();
        self.expect_all(&["sqlc", ".", "embed"])?;
        let name = self.parenthesized(|p| p.string().or_else(|_| p.label()))?.text;
        let (span, quote) = (self.since(start), self.grammar.name_quote.to_string());
        let text = format!("{quote}{}{quote}.*", name.replace(&quote, &quote.repeat(2)));
        all.edits.insert(span.start(), Edit { span, text, position: None });
        let parts = [
            (Kind::QuotedName, name),
            (Kind::Punctuation, ".".into()),
            (Kind::Operator, "*".into()),
        ];
        tokens.extend(parts.map(|(kind, text)| Token { kind, text: text.into(), span }));
        Ok(())
    }
}
