//! The spellings of a parameter: `$1`, `:name`, and sqlc's `@name` and `sqlc.arg(name)`.
//!
//! With `...` after it, a parameter is the list of an `IN (…)`. PostgreSQL gets that as an array.

use std::collections::{BTreeMap, HashMap};

use super::Parser;
use super::grammar::Placeholders;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::facts::Placeholder;
use crate::span::Span;
use crate::syntax::ast::{Expr, ExprKind, QualifiedName};
use crate::syntax::lexer::{Kind, Token};

/// The wire protocol counts parameters in 16 bits.
pub(super) const MOST_PARAMETERS: usize = 65535;

/// The parameters of a statement, and how to spell them for the server.
#[derive(Debug, Default)]
pub(crate) struct Parameters {
    /// By position, counted from zero.
    pub(crate) written: BTreeMap<usize, Written>,
    /// What the parser warns of.
    pub(crate) warnings: Vec<Diagnostic>,
    pub(super) positions: HashMap<String, usize>,
    /// No position below this one is free.
    next_free: usize,
    /// What takes the place of a span, by the span's start.
    pub(super) edits: BTreeMap<usize, Edit>,
    source: String,
}

#[derive(Debug)]
pub(super) struct Edit {
    pub(super) span: Span,
    pub(super) text: String,
    /// The parameter that the text is a placeholder for.
    pub(super) position: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Written {
    pub(crate) name: Option<String>,
    pub(crate) optional: bool,
    pub(crate) optional_elements: bool,
    /// Its one placeholder stands for as many values as the caller has.
    pub(crate) list: bool,
    pub(crate) span: Span,
}

impl Parameters {
    /// `source` is the text that the tokens' spans refer to.
    pub(crate) fn of(source: &str) -> Self {
        Parameters { source: source.to_owned(), ..Parameters::default() }
    }

    /// The part of the statement's text that `span` covers, as the server takes it.
    pub(crate) fn server_sql(&self, span: Span) -> (String, Vec<Placeholder>) {
        let (mut sql, mut placeholders, mut done) = (String::new(), Vec::new(), span.start());
        for (_, Edit { span: edit, text, position }) in self.edits.range(span.range()) {
            sql.push_str(&self.source[done..edit.start()]);
            // `LIMIT:n` must not become the one word `LIMIT$1`.
            if !text.is_empty()
                && sql.ends_with(|c: char| c.is_alphanumeric() || c == '_' || c == '$')
            {
                sql.push(' ');
            }
            let range = sql.len()..sql.len() + text.len();
            placeholders.extend(position.map(|param| Placeholder { param, range }));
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

pub(super) fn position(digits: &str) -> Option<usize> {
    digits.parse().ok().filter(|number| (1..=MOST_PARAMETERS).contains(number)).map(|n| n - 1)
}

impl<'a> Parser<'a> {
    /// Turns named parameters on. They follow those that are already in `parameters`.
    pub(crate) fn with_parameters(mut self, mut parameters: Parameters) -> Result<Self> {
        if self.grammar.placeholders != Placeholders::Dollars {
            let tokens = self.number_parameters(&mut parameters)?;
            self = Parser::with_grammar(self.grammar, self.source, tokens);
        }
        for token in self.tokens.iter().filter(|token| token.kind == Kind::Param) {
            if let Some(position) = position(&token.text) {
                let written = Written { span: token.span, ..Written::default() };
                parameters.written.entry(position).or_insert(written);
            }
        }
        self.parameters = Some(parameters);
        Ok(self)
    }

    pub(crate) fn into_parameters(self) -> Parameters {
        let mut parameters = self.parameters.unwrap_or_default();
        parameters.warnings.extend(self.warnings);
        parameters
    }

    /// Has the server get other text in the place of `span`.
    pub(super) fn respell(&mut self, span: Span, text: &str) {
        if let Some(parameters) = &mut self.parameters {
            parameters.edits.insert(span.start(), Edit { span, text: text.into(), position: None });
        }
    }

    /// A part of the statement that has been parsed, as the server gets it.
    pub(super) fn server_text(&self, span: Span) -> String {
        let as_written = || self.source[span.range()].to_owned();
        self.parameters.as_ref().map_or_else(as_written, |all| all.server_sql(span).0)
    }

    /// Whether a token that has been given its number is a list.
    pub(super) fn is_list(&self, token: &Token) -> bool {
        let written = || self.parameters.as_ref()?.written.get(&position(&token.text)?);
        token.kind == Kind::Param && written().is_some_and(|written| written.list)
    }

    pub(super) fn numbered_parameter(&mut self) -> Result<Expr> {
        match position(&self.peek().text).filter(|_| self.parameters.is_some()) {
            Some(position) => Ok(Expr::new(ExprKind::Param(position), self.advance())),
            None => {
                let message = "there are no parameters here";
                Err(Diagnostic::error(Code::InvalidParameter, self.span(), message))
            }
        }
    }

    /// Whether the parenthesis that comes next holds a list parameter.
    pub(super) fn at_list_parameter(&self) -> bool {
        let closer = self.closers[self.at];
        let dotted =
            closer >= 2 && self.tokens[closer - 2].is("..") && self.tokens[closer - 1].is(".");
        let sliced = self.is_all(&["(", "sqlc", ".", "slice", "("]) && closer == self.at + 7;
        self.parameters.is_some() && self.is("(") && (dotted || sliced)
    }

    /// `subject IN ($1...)`, as `subject = ANY ($1)`. `start` is the subject's first token.
    pub(super) fn array_search(
        &mut self,
        subject: Expr,
        start: Span,
        keywords: Span,
        negated: bool,
    ) -> Result<ExprKind> {
        self.expect("(")?;
        let array = match () {
            () if self.peek().kind == Kind::Param => self.positional_parameter()?,
            () if self.at_named_parameter() => self.named_parameter()?,
            () if self.at_sqlc_macro() => self.sqlc_macro()?,
            () => return Err(self.unexpected("a parameter")),
        };
        let dots = self.span();
        if self.eat_all(&["..", "."]) {
            self.respell(self.since(dots), "");
        }
        self.expect(")")?;
        let (name, quantifier) = if negated { ("<>", "ALL") } else { ("=", "ANY") };
        // IN may follow a comparison without parentheses, and only this spelling of `=` may.
        let first = self.tokens.partition_point(|token| token.span.start() < start.start());
        let compared = ["=", "<>", "<", "<=", ">", ">="]
            .iter()
            .any(|operator| first > 0 && self.tokens[first - 1].is(operator));
        let spelled = if compared { format!("OPERATOR({name})") } else { name.to_owned() };
        self.respell(keywords, &format!("{spelled} {quantifier}"));
        let operator = QualifiedName::plain(name, keywords);
        Ok(ExprKind::Quantified { left: subject, operator, all: negated, array })
    }

    pub(super) fn touches_next(&self) -> bool {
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
        self.respell(span, &format!("\"{}\".*", name.text.replace('"', "\"\"")));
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
            let text = format!("${}", position + 1);
            parameters.edits.insert(span.start(), Edit { span, text, position: Some(position) });
        }
        Expr::new(ExprKind::Param(position), span)
    }
}
