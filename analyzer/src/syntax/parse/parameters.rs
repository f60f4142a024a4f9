//! The spellings of a parameter: `$1`, `:name`, and sqlc's `@name` and `sqlc.arg(name)`.

use std::collections::{BTreeMap, HashMap};

use super::Parser;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::facts::Placeholder;
use crate::span::Span;
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::lexer::Kind;

/// The wire protocol counts parameters in 16 bits.
const MOST_PARAMETERS: usize = 65535;

/// The parameters of a statement, and how to spell them for the server.
#[derive(Debug, Default)]
pub(crate) struct Parameters {
    /// By position, counted from zero.
    pub(crate) written: BTreeMap<usize, Written>,
    positions: HashMap<String, usize>,
    /// No position below this one is free.
    next_free: usize,
    /// What takes the place of a span, and the parameter that it marks, by the span's start.
    edits: BTreeMap<usize, (Span, String, Option<usize>)>,
    source: String,
}

#[derive(Debug, Default)]
pub(crate) struct Written {
    pub(crate) name: Option<String>,
    pub(crate) optional: bool,
    pub(crate) optional_elements: bool,
    pub(crate) span: Span,
}

impl Parameters {
    /// The part of the statement's text that `span` covers, as the server takes it.
    pub(crate) fn server_sql(&self, span: Span) -> (String, Vec<Placeholder>) {
        let (mut sql, mut done, mut placeholders) = (String::new(), span.start(), Vec::new());
        for (edit, text, param) in self.edits.range(span.range()).map(|(_, edit)| edit) {
            sql.push_str(&self.source[done..edit.start()]);
            // `LIMIT:n` must not become the one word `LIMIT$1`.
            if sql.ends_with(|c: char| c.is_alphanumeric() || c == '_' || c == '$') {
                sql.push(' ');
            }
            let range = sql.len()..sql.len() + text.len();
            placeholders.extend(param.map(|param| Placeholder { param, range }));
            sql.push_str(text);
            done = edit.end();
        }
        (sql + &self.source[done..span.end()], placeholders)
    }

    /// Named parameters take the positions that no `$n` has, in order of appearance.
    fn position_of(&mut self, name: String, span: Span) -> usize {
        *self.positions.entry(name).or_insert_with_key(|name| {
            while self.written.contains_key(&self.next_free) {
                self.next_free += 1;
            }
            let written = Written { name: Some(name.clone()), span, ..Written::default() };
            self.written.insert(self.next_free, written);
            self.next_free
        })
    }
}

fn position(digits: &str) -> Option<usize> {
    digits.parse().ok().filter(|number| (1..=MOST_PARAMETERS).contains(number)).map(|n| n - 1)
}

impl Parser<'_> {
    /// Turns named parameters on. `source` is the text that the tokens' spans refer to.
    pub(crate) fn with_parameters(mut self, source: &str) -> Self {
        let mut parameters = Parameters { source: source.to_owned(), ..Parameters::default() };
        for token in self.tokens.iter().filter(|token| token.kind == Kind::Param) {
            if let Some(position) = position(&token.text) {
                let written = Written { span: token.span, ..Written::default() };
                parameters.written.entry(position).or_insert(written);
            }
        }
        self.parameters = Some(parameters);
        self
    }

    pub(crate) fn into_parameters(self) -> Parameters {
        self.parameters.unwrap_or_default()
    }

    fn touches_next(&self) -> bool {
        self.peek().span.end() == self.peek_at(1).span.start()
    }

    pub(crate) fn at_named_parameter(&self) -> bool {
        self.parameters.is_some()
            && (self.is(":") || self.is("@"))
            && self.peek_at(1).kind == Kind::Word
            && self.touches_next()
    }

    /// Whether `:name` here is a parameter, rather than the upper bound in `array[:name]`.
    pub(super) fn at_named_subscript(&self) -> bool {
        let named = |p: &Parameters| p.written.values().all(|written| written.name.is_some());
        self.at_named_parameter() && self.parameters.as_ref().is_some_and(named)
    }

    pub(super) fn at_sqlc_macro(&self) -> bool {
        self.parameters.is_some() && self.is_all(&["sqlc", "."]) && self.peek_at(3).is("(")
    }

    pub(super) fn positional_parameter(&mut self) -> Result<Expr> {
        let Some(position) = position(&self.peek().text) else {
            let message = format!("there is no parameter ${}", self.peek().text);
            return Err(Diagnostic::error(Code::InvalidParameter, self.span(), message));
        };
        let start = self.advance();
        Ok(self.finish_parameter(position, start, false))
    }

    pub(super) fn named_parameter(&mut self) -> Result<Expr> {
        let start = self.advance();
        let optional = self.touches_next() && self.peek_at(1).is("?");
        let name = self.advance();
        if optional {
            self.advance();
        }
        // The name keeps its case, since it is also a Rust variable's.
        let name = self.parameters.as_ref().map_or("", |p| &p.source[name.range()]).to_owned();
        self.parameter_called(name, start, optional)
    }

    pub(super) fn sqlc_macro(&mut self) -> Result<Expr> {
        let start = self.span();
        self.expect_all(&["sqlc", "."])?;
        let kind = self.expect_any(&["arg", "narg", "slice", "embed"])?;
        let name = self.parenthesized(|p| p.string().or_else(|_| p.label()))?;
        if kind != "embed" {
            return self.parameter_called(name.text, start, kind == "narg");
        }
        let span = self.since(start);
        if let Some(parameters) = &mut self.parameters {
            let star = format!("\"{}\".*", name.text.replace('"', "\"\""));
            parameters.edits.insert(span.start(), (span, star, None));
        }
        Ok(Expr::new(ExprKind::Star(vec![name]), span))
    }

    fn parameter_called(&mut self, name: String, start: Span, optional: bool) -> Result<Expr> {
        let span = self.since(start);
        let position = self.parameters.get_or_insert_default().position_of(name, span);
        if position >= MOST_PARAMETERS {
            let message = format!("a statement can have at most {MOST_PARAMETERS} parameters");
            return Err(Diagnostic::error(Code::InvalidParameter, span, message));
        }
        Ok(self.finish_parameter(position, start, optional))
    }

    fn finish_parameter(&mut self, position: usize, start: Span, optional: bool) -> Expr {
        let optional_elements = self.parameters.is_some() && self.eat_all(&["[", "?", "]"]);
        let span = self.since(start);
        if let Some(parameters) = &mut self.parameters {
            let written = parameters.written.entry(position).or_default();
            written.optional |= optional;
            written.optional_elements |= optional_elements;
            parameters
                .edits
                .insert(span.start(), (span, format!("${}", position + 1), Some(position)));
        }
        Expr::new(ExprKind::Param(position), span)
    }
}
