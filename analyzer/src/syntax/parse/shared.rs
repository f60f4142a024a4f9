//! The rules that SQLite and MySQL share, and PostgreSQL does not.

use super::Parser;
use super::expr::negated_if;
use crate::clauses::JoinKind;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{
    Body, Call, Cte, Expr, ExprKind, FromItem, Join, JoinCondition, Name, QualifiedName, Query,
    Select, SelectItem, Source, Test, With,
};
use crate::syntax::lexer::Kind;

/// A dialect's operators, whose levels `L` rise with how tightly they bind.
pub(super) struct Operators<L> {
    /// An operand, with any prefix operators, to the right of an operator of this level.
    pub(super) prefixed: fn(&mut Parser, L) -> Result<Expr>,
    /// The level of the operator that comes next.
    pub(super) level: fn(&Parser) -> Option<L>,
    /// That operator and what belongs to it, after its left operand.
    pub(super) suffixed: fn(&mut Parser, Expr, L) -> Result<ExprKind>,
}

pub(super) fn call(name: &str, args: Vec<Expr>, span: Span) -> ExprKind {
    ExprKind::Call(Call::new(QualifiedName::plain(name, span), args))
}

pub(super) fn binary(name: &str, span: Span, left: Expr, right: Expr) -> ExprKind {
    ExprKind::Operator { name: QualifiedName::plain(name, span), left: Some(left), right }
}

pub(super) fn text(name: Name) -> Expr {
    Expr::new(ExprKind::String(name.text), name.span)
}

pub(super) fn is_null(subject: Expr, negated: bool) -> ExprKind {
    ExprKind::Is { subject, test: Test::Null, negated }
}

/// `CASE WHEN a THEN b … ELSE z END` from the list `a, b, …, z`.
pub(super) fn choice(mut args: Vec<Expr>) -> ExprKind {
    let otherwise = if args.len() % 2 == 1 { args.pop() } else { None };
    let mut args = args.into_iter();
    let arms = std::iter::from_fn(|| args.next().zip(args.next())).collect();
    ExprKind::Case { subject: None, arms, otherwise }
}

/// `SELECT * FROM source`
pub(crate) fn everything_from(source: Source, span: Span) -> Query {
    let items = vec![SelectItem::new(Expr::new(ExprKind::Star(Vec::new()), span))];
    let from = vec![FromItem { source: Box::new(source), alias: None, span }];
    Query::new(Body::Select(Box::new(Select { items, from, ..Select::default() })), span)
}

pub(super) fn cross_join(left: FromItem, right: FromItem) -> FromItem {
    let (span, condition) = (left.span.to(right.span), JoinCondition::Cross);
    let join = Join { kind: JoinKind::Inner, span: right.span, left, right, condition };
    FromItem { source: Box::new(Source::Join(join)), alias: None, span }
}

/// The arguments of a call that is no more than a name and its arguments.
pub(super) fn take_arguments(call: &mut Call) -> Option<Vec<Expr>> {
    let plain = !call.star && !call.distinct && call.order.is_empty();
    (plain && call.filter.is_none() && call.over.is_none() && call.name.schema.is_none())
        .then(|| call.args.drain(..).map(|argument| argument.value).collect())
}

pub(super) fn unsupported(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(Code::Unsupported, span, format!("{what} is not supported"))
}

impl Parser<'_> {
    /// An expression whose operators all bind tighter than `floor`. All associate to the left.
    pub(super) fn climb<L: Copy + Ord>(&mut self, rules: &Operators<L>, floor: L) -> Result<Expr> {
        self.nested(|p| {
            let start = p.span();
            let mut left = (rules.prefixed)(p, floor)?;
            while let Some(level) = (rules.level)(p).filter(|level| *level > floor) {
                p.sink()?;
                left = Expr::new((rules.suffixed)(p, left, level)?, p.since(start));
            }
            Ok(left)
        })
    }

    /// A prefix operator and its operand. A minus sign is part of a number.
    pub(super) fn signed(&mut self, operand: fn(&mut Parser) -> Result<Expr>) -> Result<Expr> {
        let name = QualifiedName::plain(self.peek().text.to_string(), self.advance());
        let (start, right) = (name.name.span, operand(self)?);
        let kind = match &*right.kind {
            ExprKind::Number(digits) if name.name.text == "-" && !digits.starts_with('-') => {
                ExprKind::Number(format!("-{digits}"))
            }
            _ => ExprKind::Operator { name, left: None, right },
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    /// What follows `IN`, from its parenthesis on.
    pub(super) fn in_parenthesis(&mut self, subject: Expr, negated: bool) -> Result<ExprKind> {
        if self.at_parenthesized_query() {
            let query = self.subquery()?;
            return Ok(self.in_query(subject, query, negated));
        }
        if self.peek_at(2).is(")") && self.is_list(self.peek_at(1)) {
            let list = self.parenthesized(Self::numbered_parameter)?;
            return Ok(ExprKind::InParameter { subject, list, negated });
        }
        Ok(ExprKind::In { subject, list: self.parenthesized(Self::exprs)?, negated })
    }

    pub(super) fn in_query(&self, left: Expr, query: Query, negated: bool) -> ExprKind {
        let (span, operator) = (self.since(left.span), QualifiedName::plain("=", query.span));
        let test = ExprKind::QuantifiedQuery { left, operator, all: false, query };
        *negated_if(negated, Expr::new(test, span)).kind
    }

    /// What follows a keyword such as LIKE, which is at `keyword`.
    pub(super) fn pattern_match(
        &mut self,
        subject: Expr,
        keyword: Name,
        negated: bool,
        operand: fn(&mut Parser) -> Result<Expr>,
    ) -> Result<ExprKind> {
        let (start, pattern) = (subject.span, operand(self)?);
        let test = match self.after("escape", |p| operand(p))? {
            Some(escape) => call(&keyword.text, vec![pattern, subject, escape], keyword.span),
            None => binary(&keyword.text, keyword.span, subject, pattern),
        };
        Ok(*negated_if(negated, Expr::new(test, self.since(start))).kind)
    }

    /// A constant, a parameter, a parenthesis, CASE or EXISTS, if one comes next.
    pub(super) fn common_operand(&mut self) -> Result<Option<Expr>> {
        let (start, text) = (self.span(), &self.peek().text);
        let kind = match (self.peek().kind, self.word()) {
            (Kind::Number, _) => ExprKind::Number(text.replace('_', "")),
            (Kind::Bits, _) => ExprKind::Bits(text.to_string()),
            (_, "null") => ExprKind::Null,
            (_, "true" | "false") if !self.peek_at(1).is(".") => ExprKind::Bool(text == "true"),
            (Kind::Param, _) if self.is_list(self.peek()) => {
                let message = "a list can only be the whole content of `IN (…)`";
                return Err(Diagnostic::error(Code::InvalidParameter, start, message));
            }
            (Kind::Param, _) => return self.numbered_parameter().map(Some),
            _ => {
                let kind = self.common_compound()?;
                // A parenthesis leaves the span of what it holds.
                return Ok(
                    kind.map(|(kind, span)| Expr::new(kind, span.unwrap_or(self.since(start))))
                );
            }
        };
        Ok(Some(Expr::new(kind, self.advance())))
    }

    fn common_compound(&mut self) -> Result<Option<(ExprKind, Option<Span>)>> {
        let kind = if self.is("case") {
            self.case()?
        } else if self.eat("exists") {
            ExprKind::Exists(self.subquery()?)
        } else if self.at_parenthesized_query() {
            ExprKind::Subquery(self.subquery()?)
        } else if self.is("(") {
            match <[Expr; 1]>::try_from(self.parenthesized(Self::exprs)?) {
                Ok([only]) => return Ok(Some((*only.kind, Some(only.span)))),
                Err(items) => ExprKind::Row(items),
            }
        } else {
            return Ok(None);
        };
        Ok(Some((kind, None)))
    }

    /// `a`, `t.a` or `schema.t.a`.
    pub(super) fn column_reference(&mut self) -> Result<Expr> {
        let start = self.span();
        if !(self.at_name() || self.peek().kind == Kind::Word && self.at_qualifier()) {
            return Err(self.name().err().unwrap_or_else(|| self.unexpected("an expression")));
        }
        let mut names = vec![self.label()?];
        while names.len() < 3 && self.eat(".") {
            names.iter_mut().for_each(|table| table.any_case &= !self.grammar.exact_tables);
            names.push(self.label()?);
        }
        Ok(Expr::new(ExprKind::Column(names), self.since(start)))
    }

    /// In MySQL, a word that touches a dot is no keyword.
    fn at_qualifier(&self) -> bool {
        self.grammar.exact_tables && self.peek_at(1).is(".") && self.touches_next()
    }

    /// A function's name and what its parentheses hold, up to any ORDER BY.
    pub(super) fn open_call(&mut self) -> Result<Call> {
        let first = self.label()?;
        let mut name = self.qualify(first)?;
        name.name.text.make_ascii_lowercase();
        let mut call = Call::new(name, Vec::new());
        self.expect("(")?;
        call.distinct = self.eat_any(&["distinct", "all"]) == Some("distinct");
        call.star = !call.distinct && self.eat("*");
        if !call.star && !self.is(")") {
            call.args = Call::new(call.name.clone(), self.exprs()?).args;
            call.order = self.order_by()?;
        }
        Ok(call)
    }

    /// The name of a table or of its alias.
    pub(crate) fn as_table(&self, name: Name) -> Name {
        Name { any_case: name.any_case && !self.grammar.exact_tables, ..name }
    }

    /// `table` or `schema.table`.
    pub(crate) fn table(&mut self) -> Result<QualifiedName> {
        let first = if self.at_qualifier() { self.label()? } else { self.name()? };
        let first = self.as_table(first);
        Ok(match self.after(".", Self::label)? {
            Some(name) => QualifiedName { schema: Some(first), name: self.as_table(name) },
            None => QualifiedName { schema: None, name: first },
        })
    }

    /// A table that a query reads, which may be a common table expression.
    pub(super) fn mentioned_table(&mut self) -> Result<Source> {
        let name = self.table()?;
        self.mentions.extend(name.schema.is_none().then(|| name.name.text.clone()));
        Ok(Source::Table { name, only: false, sample: None })
    }

    /// `AS name`, or a name that may stand without `AS`.
    pub(super) fn optional_alias(&mut self, takes_string: bool) -> Result<Option<Name>> {
        let explicit = self.eat("as");
        if takes_string && self.peek().kind == Kind::String {
            return Ok(Some(Name { any_case: true, ..self.string()? }));
        }
        let opens_window = self.is("window") && self.peek_at(2).is("as");
        let present = explicit || (self.at_bare_label() && !opens_window);
        present.then(|| self.name()).transpose()
    }

    /// An item of a select list. `extent` gives the text that names it, from its own span.
    pub(super) fn result_column(
        &mut self,
        extent: fn(&Parser, Span) -> Span,
    ) -> Result<SelectItem> {
        let start = self.span();
        let star = [0, 2, 4].into_iter().find(|at| {
            self.peek_at(*at).is("*") && (1..*at).step_by(2).all(|dot| self.peek_at(dot).is("."))
        });
        if let Some(star) = star {
            let mut names = Vec::new();
            for _ in 0..star / 2 {
                let name = self.label()?;
                names.push(self.as_table(name));
                self.advance();
            }
            self.advance();
            return Ok(SelectItem::new(Expr::new(ExprKind::Star(names), self.since(start))));
        }
        let expr = self.expr()?;
        let written = Some(self.server_text(extent(self, self.since(start))));
        Ok(SelectItem { expr, alias: self.optional_alias(true)?, written })
    }

    /// The common table expressions after `WITH [RECURSIVE]`. `around` passes over what a dialect
    /// allows before and after each body.
    pub(super) fn plain_ctes(&mut self, around: fn(&mut Parser) -> Result<()>) -> Result<With> {
        let recursive = !self.peek_at(1).is("as") && self.eat("recursive");
        let mut ctes = self.list(|p| {
            let (name, columns) = (p.name()?, p.optional_names()?);
            p.expect("as")?;
            around(p)?;
            let before = p.mentions.len();
            let query = p.parenthesized(Self::query)?;
            let mentions = p.mentions[before..].to_vec();
            Ok(Cte { name, columns, query, search: None, cycle: None, mentions })
        })?;
        let declared: Vec<Name> = ctes.iter().map(|cte| self.as_table(cte.name.clone())).collect();
        for mention in ctes.iter_mut().flat_map(|cte| &mut cte.mentions) {
            if let Some(name) = declared.iter().find(|name| name.is(mention)) {
                mention.clone_from(&name.text);
            }
        }
        Ok(With { recursive, ctes })
    }

    /// `LIMIT n`, `LIMIT n OFFSET m` or `LIMIT m, n`, if one comes next.
    pub(super) fn limit_clause(
        &mut self,
        query: &mut Query,
        count: fn(&mut Parser) -> Result<Expr>,
    ) -> Result<()> {
        let Some(first) = self.after("limit", |p| count(p))? else { return Ok(()) };
        (query.limit, query.offset) = match self.eat_any(&[",", "offset"]) {
            Some(",") => (Some(count(self)?), Some(first)),
            Some(_) => (Some(first), Some(count(self)?)),
            None => (Some(first), None),
        };
        Ok(())
    }

    /// A collation's name, in lower case.
    pub(crate) fn collation(&mut self) -> Result<QualifiedName> {
        let name = self.string().or_else(|_| self.label())?;
        Ok(QualifiedName::plain(name.text.to_ascii_lowercase(), name.span))
    }

    /// `ON …` or `USING (…)`, if one comes next.
    pub(super) fn join_condition(&mut self) -> Result<Option<JoinCondition>> {
        if self.eat("using") {
            return Ok(Some(JoinCondition::Using { columns: self.names()?, alias: None }));
        }
        Ok(self.after("on", Self::expr)?.map(JoinCondition::On))
    }
}
