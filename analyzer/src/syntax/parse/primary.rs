//! Operands: constants, names, parentheses, CASE and the like.

use super::Parser;
use super::expr::system_call;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{Expr, ExprKind, Step, TypeName};
use crate::syntax::keywords;
use crate::syntax::lexer::Kind;

impl Parser<'_> {
    /// An expression with no operator outside parentheses.
    pub(crate) fn primary(&mut self) -> Result<Expr> {
        let start = self.span();
        let text = &self.peek().text;
        let constant = match self.peek().kind {
            Kind::Number => ExprKind::Number(text.replace('_', "")),
            Kind::String => ExprKind::String(text.to_string()),
            Kind::Bits => ExprKind::Bits(text.to_string()),
            Kind::Word if text == "null" => ExprKind::Null,
            Kind::Word if text == "true" || text == "false" => ExprKind::Bool(text == "true"),
            Kind::Word if text == "default" => ExprKind::Default,
            _ => {
                let (expr, accessible) = self.compound()?;
                return if accessible { self.accessed(expr, start) } else { Ok(expr) };
            }
        };
        Ok(Expr::new(constant, self.advance()))
    }

    /// Also says whether subscripts and fields may follow.
    fn compound(&mut self) -> Result<(Expr, bool)> {
        let start = self.span();
        if self.peek().kind == Kind::Param {
            return Ok((self.positional_parameter()?, true));
        }
        if self.at_named_parameter() {
            return Ok((self.named_parameter()?, true));
        }
        if self.at_sqlc_macro() {
            return Ok((self.sqlc_macro()?, true));
        }
        if self.at_parenthesized_query() {
            return Ok((Expr::new(ExprKind::Subquery(self.subquery()?), self.since(start)), true));
        }
        if self.is("(") {
            let mut items = self.parenthesized(Self::exprs)?;
            return Ok((
                if items.len() == 1 { items.remove(0) } else { self.row(items, start)? },
                true,
            ));
        }
        if !matches!(self.peek().kind, Kind::Word | Kind::QuotedName) {
            let error = self.unexpected("an expression");
            return Err(match self.is("?") {
                true => error.help("a parameter is written `$1` or `:name`"),
                false => error,
            });
        }
        if let Some(kind) = self.keyword_form()? {
            return Ok((Expr::new(kind, self.since(start)), false));
        }
        if let Some(literal) = self.keyword_literal()? {
            return Ok((literal, false));
        }
        self.named()
    }

    fn keyword_form(&mut self) -> Result<Option<ExprKind>> {
        let start = self.span();
        let called = self.peek_at(1).is("(");
        Ok(Some(match self.word() {
            "case" => self.case()?,
            "array" => {
                self.advance();
                if called { ExprKind::ArrayQuery(self.subquery()?) } else { self.array()? }
            }
            "exists" if called => {
                self.advance();
                ExprKind::Exists(self.subquery()?)
            }
            "row" if called => {
                let items = self.row_items()?;
                *self.row(items, start)?.kind
            }
            _ => return self.keyword_call(),
        }))
    }

    fn row_items(&mut self) -> Result<Vec<Expr>> {
        self.eat("row");
        if self.eat_all(&["(", ")"]) { Ok(Vec::new()) } else { self.parenthesized(Self::exprs) }
    }

    fn row(&mut self, mut items: Vec<Expr>, start: Span) -> Result<Expr> {
        if !self.eat("overlaps") {
            return Ok(Expr::new(ExprKind::Row(items), self.since(start)));
        }
        let right = self.row_items()?;
        if (items.len(), right.len()) != (2, 2) {
            let message = "OVERLAPS needs two values on each side";
            return Err(Diagnostic::error(Code::Syntax, self.since(start), message));
        }
        items.extend(right);
        Ok(system_call("overlaps", items, self.since(start)))
    }

    pub(super) fn case(&mut self) -> Result<ExprKind> {
        self.advance();
        let subject = if self.is("when") { None } else { Some(self.expr()?) };
        let mut arms = Vec::new();
        while arms.is_empty() || self.is("when") {
            self.expect("when")?;
            let condition = self.expr()?;
            self.expect("then")?;
            arms.push((condition, self.expr()?));
        }
        let otherwise = self.after("else", Self::expr)?;
        self.expect("end")?;
        Ok(ExprKind::Case { subject, arms, otherwise })
    }

    fn array(&mut self) -> Result<ExprKind> {
        self.expect("[")?;
        let items = if self.is("]") {
            Vec::new()
        } else if self.is("[") {
            self.list(|p| {
                let start = p.span();
                Ok(Expr::new(p.nested(Self::array)?, p.since(start)))
            })?
        } else {
            self.exprs()?
        };
        self.expect("]")?;
        Ok(ExprKind::Array(items))
    }

    /// `timestamp '…'` and its kin. The same words can also be names.
    fn keyword_literal(&mut self) -> Result<Option<Expr>> {
        let position = self.position();
        match self.keyword_type(false) {
            Ok(Some(ty)) if self.peek().kind == Kind::String => self.typed_literal(ty).map(Some),
            Ok(Some(ty)) if self.peek().kind == Kind::Param || self.at_named_parameter() => {
                let name = &ty.name.name.text;
                let help = format!("cast the parameter instead, as in `$1::{name}`");
                Err(self.unexpected("a string").help(help))
            }
            _ => {
                self.rewind(position);
                Ok(None)
            }
        }
    }

    fn typed_literal(&mut self, mut ty: TypeName) -> Result<Expr> {
        let text = self.string()?;
        if ty.name.name.text == "interval" && ty.modifier.is_empty() {
            ty.modifier = self.interval_fields()?;
        }
        let span = self.since(ty.span);
        Ok(Expr::new(ExprKind::Cast(Expr::new(ExprKind::String(text.text), text.span), ty), span))
    }

    /// A column, a call or a typed literal.
    fn named(&mut self) -> Result<(Expr, bool)> {
        let start = self.span();
        if keywords::is_reserved(self.word()) {
            return Err(self.unexpected("an expression"));
        }
        let mut length = 1;
        while self.peek_at(length).is(".")
            && matches!(self.peek_at(length + 1).kind, Kind::Word | Kind::QuotedName)
        {
            length += 2;
        }
        let called = self.peek_at(length).is("(");
        let next = if called { self.after_parenthesis(length) } else { self.peek_at(length) };
        if next.kind == Kind::String {
            let name = self.function_name()?;
            let modifier = self.type_modifier()?;
            let ty = TypeName::new(name, modifier, self.since(start));
            return Ok((self.typed_literal(ty)?, false));
        }
        if called {
            return Ok((Expr::new(ExprKind::Call(self.call()?), self.since(start)), false));
        }
        let mut names = vec![self.name()?];
        while self.eat(".") {
            if self.eat("*") {
                return Ok((Expr::new(ExprKind::Star(names), self.since(start)), false));
            }
            names.push(self.label()?);
        }
        Ok((Expr::new(ExprKind::Column(names), self.since(start)), true))
    }

    fn accessed(&mut self, base: Expr, start: Span) -> Result<Expr> {
        let steps = self.steps()?;
        Ok(match steps.is_empty() {
            true => base,
            false => Expr::new(ExprKind::Access(base, steps), self.since(start)),
        })
    }

    /// Any number of `.field`, `.*`, `[index]` and `[low:high]`.
    pub(super) fn steps(&mut self) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        while let Some(opener) = self.eat_any(&[".", "["]) {
            self.sink()?;
            steps.push(match opener {
                "." if self.is("*") => Step::AllFields(self.advance()),
                "." => Step::Field(self.label()?),
                _ => self.subscript()?,
            });
        }
        Ok(steps)
    }

    fn subscript(&mut self) -> Result<Step> {
        let open = self.is(":") && !self.at_named_subscript();
        let low = if open { None } else { Some(self.expr()?) };
        let step = match (low, self.eat(":")) {
            (Some(index), false) => Step::Index(index),
            (low, _) => Step::Slice(low, if self.is("]") { None } else { Some(self.expr()?) }),
        };
        self.expect("]")?;
        Ok(step)
    }
}
