//! A recursive-descent parser with the precedence of each server's own grammar.
//!
//! This file is the cursor over the tokens. The files beside it add one part of PostgreSQL's grammar
//! each, `sqlite` and `mysql` have the rules in which those differ, and `grammar` chooses among them.

mod calls;
mod documents;
mod expr;
mod from;
mod grammar;
mod mysql;
mod parameters;
mod placeholders;
mod primary;
mod query;
mod shared;
mod sqlite;
mod types;
mod write;

pub(crate) use parameters::Parameters;
pub(crate) use shared::everything_from;

use self::grammar::Grammar;
use super::ast::{Expr, Name, QualifiedName, TypeName};
use super::keywords;
use super::lexer::{Kind, Token};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::settings::Dialect;
use crate::span::Span;

/// The height to which a syntax tree may grow. Chains of AND and OR and lists do not count.
pub(crate) const NESTING_LIMIT: usize = 2000;

pub(crate) struct Parser<'a> {
    grammar: &'static Grammar,
    /// The text that the tokens' spans refer to. PostgreSQL's grammar does without.
    pub(crate) source: &'a str,
    pub(crate) warnings: Vec<Diagnostic>,
    /// In ON DUPLICATE KEY UPDATE, where `VALUES(` starts a call rather than a query.
    in_upsert: bool,
    /// The last one is [`Kind::End`].
    tokens: Vec<Token<'a>>,
    at: usize,
    /// For each `(`, the position of its `)`.
    closers: Vec<usize>,
    depth: usize,
    /// The greatest depth below the node that is being built.
    deepest: usize,
    /// The depth of the select-list item that is being parsed.
    item_depth: usize,
    /// `None` where named parameters are not allowed.
    parameters: Option<Parameters>,
    /// The unqualified table names seen so far.
    mentions: Vec<String>,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(tokens: Vec<Token<'a>>) -> Self {
        Parser::of(Dialect::Postgres, "", tokens)
    }

    pub(crate) fn of(dialect: Dialect, source: &'a str, tokens: Vec<Token<'a>>) -> Self {
        Parser::with_grammar(Grammar::of(dialect), source, tokens)
    }

    fn with_grammar(
        grammar: &'static Grammar,
        source: &'a str,
        mut tokens: Vec<Token<'a>>,
    ) -> Self {
        let end = tokens.last().map_or(0, |token| token.span.end());
        tokens.push(Token { kind: Kind::End, text: "".into(), span: Span::new(end, end) });
        let mut closers = vec![tokens.len() - 1; tokens.len()];
        let mut open = Vec::new();
        for (position, token) in tokens.iter().enumerate() {
            if token.is("(") {
                open.push(position);
            } else if token.is(")")
                && let Some(opener) = open.pop()
            {
                closers[opener] = position;
            }
        }
        Parser {
            grammar,
            source,
            warnings: Vec::new(),
            in_upsert: false,
            tokens,
            at: 0,
            closers,
            depth: 0,
            deepest: 0,
            item_depth: 0,
            parameters: None,
            mentions: vec![],
        }
    }

    pub(crate) fn expr(&mut self) -> Result<Expr> {
        (self.grammar.expr)(self)
    }

    pub(crate) fn type_name(&mut self) -> Result<TypeName> {
        (self.grammar.type_name)(self)
    }

    pub(crate) fn peek(&self) -> &Token<'a> {
        &self.tokens[self.at]
    }

    pub(crate) fn peek_at(&self, ahead: usize) -> &Token<'a> {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    /// The next token's text if it is a keyword or an unquoted name, and otherwise nothing.
    pub(crate) fn word(&self) -> &str {
        let token = self.peek();
        if token.kind == Kind::Word { &token.text } else { "" }
    }

    pub(crate) fn at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    /// Passes over one token, and gives its span.
    pub(crate) fn advance(&mut self) -> Span {
        let span = self.peek().span;
        self.at += usize::from(!self.at_end());
        span
    }

    /// A place to come back to with [`Parser::rewind`].
    pub(crate) fn position(&self) -> usize {
        self.at
    }

    pub(crate) fn rewind(&mut self, position: usize) {
        self.at = position;
    }

    /// The last token that was passed.
    pub(crate) fn previous(&self) -> &Token<'a> {
        &self.tokens[self.at.saturating_sub(1)]
    }

    /// The tokens that have not been passed.
    pub(crate) fn remaining(&self) -> &[Token<'a>] {
        &self.tokens[self.at..self.tokens.len() - 1]
    }

    /// A parser of only the tokens at these positions.
    pub(crate) fn part(&self, positions: std::ops::Range<usize>) -> Self {
        Parser::with_grammar(self.grammar, self.source, self.tokens[positions].to_vec())
    }

    pub(crate) fn span(&self) -> Span {
        self.peek().span
    }

    /// From `start` to the end of the last token that was passed.
    pub(crate) fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    pub(crate) fn is(&self, text: &str) -> bool {
        self.peek().is(text)
    }

    pub(crate) fn is_all(&self, texts: &[&str]) -> bool {
        texts.iter().enumerate().all(|(ahead, text)| self.peek_at(ahead).is(text))
    }

    pub(crate) fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        self.at += usize::from(found);
        found
    }

    /// Passes over all of these tokens, or none.
    pub(crate) fn eat_all(&mut self, texts: &[&str]) -> bool {
        let found = self.is_all(texts);
        self.at += if found { texts.len() } else { 0 };
        found
    }

    /// Passes over one of these tokens, and says which.
    pub(crate) fn eat_any(&mut self, texts: &[&'static str]) -> Option<&'static str> {
        texts.iter().copied().find(|text| self.eat(text))
    }

    pub(crate) fn expect(&mut self, text: &str) -> Result<Span> {
        match self.is(text) {
            true => Ok(self.advance()),
            false => Err(self.unexpected_among(&[text])),
        }
    }

    pub(crate) fn expect_all(&mut self, texts: &[&str]) -> Result<()> {
        texts.iter().try_for_each(|text| self.expect(text).map(drop))
    }

    pub(crate) fn expect_any(&mut self, texts: &[&'static str]) -> Result<&'static str> {
        self.eat_any(texts).ok_or_else(|| self.unexpected_among(texts))
    }

    pub(crate) fn expect_end(&self) -> Result<()> {
        if self.at_end() { Ok(()) } else { Err(self.unexpected("the end of the statement")) }
    }

    /// A syntax error at the next token. `expected` is a phrase such as "a column name".
    pub(crate) fn unexpected(&self, expected: &str) -> Diagnostic {
        let token = self.peek();
        let (message, span) = match token.kind {
            Kind::Error => (token.text.to_string(), token.span),
            Kind::End => {
                let last = self.tokens[self.at.saturating_sub(1)].span;
                (format!("syntax error at end of input: expected {expected}"), last)
            }
            kind => {
                let (mark, text) = match (kind, self.source.get(token.span.range())) {
                    (Kind::Param | Kind::Word, Some(text)) if self.grammar.keeps_case => ("", text),
                    (Kind::Param, _) => ("$", &*token.text),
                    _ => ("", &*token.text),
                };
                let text = &text[..text.floor_char_boundary(40)];
                (format!("syntax error at \"{mark}{text}\": expected {expected}"), token.span)
            }
        };
        Diagnostic::error(Code::Syntax, span, message)
    }

    /// A syntax error at the next token, which should be one of these.
    pub(crate) fn unexpected_among(&self, texts: &[&str]) -> Diagnostic {
        let quoted: Vec<_> =
            texts.iter().map(|text| format!("`{}`", text.to_uppercase())).collect();
        self.unexpected(&quoted.join(" or "))
    }

    /// Passes over one token, or over a whole parenthesis if the next token opens one.
    pub(crate) fn skip(&mut self) {
        if self.is("(") {
            self.at = self.closers[self.at];
        }
        self.advance();
    }

    /// Whether `keyword` stands in the parenthesis that follows the next token.
    fn has_keyword_within(&self, keyword: &str) -> bool {
        self.tokens[self.at..self.closers[self.at + 1]].iter().any(|token| token.is(keyword))
    }

    /// The token after the parenthesis that opens `ahead` tokens from here.
    fn after_parenthesis(&self, ahead: usize) -> &Token<'a> {
        let last = self.tokens.len() - 1;
        &self.tokens[(self.closers[(self.at + ahead).min(last)] + 1).min(last)]
    }

    /// Parses a node one level further down the tree.
    pub(crate) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let beside = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let node = self.sink().and_then(|()| parse(self));
        self.depth -= 1;
        self.deepest = self.deepest.max(beside);
        node
    }

    /// Notes that what was parsed so far becomes the left operand of a new node.
    fn sink(&mut self) -> Result<()> {
        self.deepest += 1;
        if self.deepest <= NESTING_LIMIT {
            return Ok(());
        }
        let message = format!("this statement exceeds the nesting limit of {NESTING_LIMIT} levels");
        Err(Diagnostic::error(Code::TooComplex, self.span(), message))
    }

    /// One or more items with commas between them.
    pub(crate) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(crate) fn parenthesized<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.expect("(")?;
        let node = parse(self)?;
        self.expect(")")?;
        Ok(node)
    }

    /// Parses what follows `keyword`, if that comes next.
    pub(crate) fn after<T>(
        &mut self,
        keyword: &str,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.eat(keyword) { parse(self).map(Some) } else { Ok(None) }
    }

    pub(crate) fn at_name(&self) -> bool {
        match self.peek().kind {
            Kind::Word => (self.grammar.can_name)(&self.peek().text),
            Kind::String => self.grammar.strings_are_names,
            kind => kind == Kind::QuotedName,
        }
    }

    /// A name that is no reserved word.
    pub(crate) fn name(&mut self) -> Result<Name> {
        if self.at_name() {
            return self.label();
        }
        let (error, quote) = (self.unexpected("a name"), self.grammar.name_quote);
        Err(match self.word() {
            "" => error,
            word => error
                .help(format!("{word} is reserved; as a name it is written {quote}{word}{quote}")),
        })
    }

    /// A name where any keyword will do, as after `AS` or a dot.
    pub(crate) fn label(&mut self) -> Result<Name> {
        let (token, any_case) = (self.peek(), self.grammar.keeps_case);
        let text = match token.kind {
            Kind::Word if any_case => &self.source[token.span.range()],
            Kind::Word | Kind::QuotedName => &token.text,
            Kind::String if self.grammar.strings_are_names => &token.text,
            _ => return Err(self.unexpected("a name")),
        };
        Ok(Name { any_case, ..Name::new(text.to_owned(), self.advance()) })
    }

    /// `(a, b, …)`
    pub(crate) fn names(&mut self) -> Result<Vec<Name>> {
        self.parenthesized(|p| p.list(Self::name))
    }

    pub(crate) fn optional_names(&mut self) -> Result<Vec<Name>> {
        if self.is("(") { self.names() } else { Ok(Vec::new()) }
    }

    /// `name`, `schema.name` or `database.schema.name`.
    pub(crate) fn qualified_name(&mut self) -> Result<QualifiedName> {
        let first = self.name()?;
        self.qualify(first)
    }

    /// Like [`Parser::qualified_name`], but words such as `left` may stand first.
    pub(crate) fn function_name(&mut self) -> Result<QualifiedName> {
        let first = if keywords::is_reserved(self.word()) { self.name()? } else { self.label()? };
        self.qualify(first)
    }

    fn qualify(&mut self, first: Name) -> Result<QualifiedName> {
        let mut name = QualifiedName { schema: None, name: first };
        for _ in 0..2 {
            if self.eat(".") {
                name = QualifiedName { schema: Some(name.name), name: self.label()? };
            }
        }
        Ok(name)
    }

    /// A string constant's value.
    pub(crate) fn string(&mut self) -> Result<Name> {
        match self.peek().kind {
            Kind::String => Ok(Name::new(self.peek().text.to_string(), self.advance())),
            _ => Err(self.unexpected("a string")),
        }
    }

    pub(crate) fn integer(&mut self) -> Result<i32> {
        let sign = if self.eat_any(&["-", "+"]) == Some("-") { -1 } else { 1 };
        match (self.peek().kind, self.peek().text.replace('_', "").parse::<i32>()) {
            (Kind::Number, Ok(value)) => {
                self.advance();
                Ok(sign * value)
            }
            _ => Err(self.unexpected("an integer")),
        }
    }
}
