//! SELECT, VALUES, set operations and WITH.

use super::shared::everything_from;
use super::{NESTING_LIMIT, Parser};
use crate::clauses::{LockMode, LockStrength, LockWait, SetOperator};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{
    Body, Cte, Cycle, Expr, ExprKind, GroupItem, Locking, Query, Search, Select, SelectInto,
    SelectItem, SetOperation, Source, ValuesRow, With,
};

/// What can follow a parenthesized query that is part of a larger one.
const QUERY_CONTINUATIONS: &[&str] =
    &[")", "union", "intersect", "except", "order", "limit", "offset", "fetch", "for"];

fn repeated(clause: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, format!("a query can have only one {clause} clause"))
}

impl Parser<'_> {
    /// Whether a keyword that starts a query stands `ahead` tokens from here.
    pub(crate) fn at_query(&self, ahead: usize) -> bool {
        let token = self.peek_at(ahead);
        let opens_row = || {
            let keyword = usize::from(self.peek_at(ahead + 1).is("row"));
            self.peek_at(ahead + 1 + keyword).is("(")
        };
        self.grammar.query_words.iter().any(|word| token.is(word))
            || (token.is("values") && !self.in_upsert && opens_row())
    }

    pub(crate) fn at_write(&self) -> bool {
        self.grammar.write_words.contains(&self.word())
    }

    /// Tells `((SELECT 1) UNION …)` from `((SELECT 1) + …)`.
    pub(crate) fn at_parenthesized_query(&self) -> bool {
        let mut ahead = 0;
        let most = if self.grammar.parenthesizes_queries { NESTING_LIMIT } else { 1 };
        while self.peek_at(ahead).is("(") && ahead < most {
            let next = self.after_parenthesis(ahead);
            if ahead > 0 && !QUERY_CONTINUATIONS.iter().any(|text| next.is(text)) {
                return false;
            }
            ahead += 1;
        }
        ahead > 0 && self.at_query(ahead)
    }

    /// A query or a write, with any WITH clause.
    pub(crate) fn statement(&mut self) -> Result<Query> {
        self.nested(|p| p.with_clause_and(true))
    }

    pub(crate) fn query(&mut self) -> Result<Query> {
        self.nested(|p| p.with_clause_and(false))
    }

    /// A parenthesized query inside an expression.
    pub(super) fn subquery(&mut self) -> Result<Query> {
        self.fingerprinted(|p| p.parenthesized(Self::query))
    }

    pub(super) fn fingerprinted(&mut self, parse: fn(&mut Self) -> Result<Query>) -> Result<Query> {
        let first = self.at;
        let mut query = parse(self)?;
        // Brackets around the whole of it make no difference.
        let mut inside = first..self.at;
        while self.tokens[inside.start].is("(") && self.closers[inside.start] + 1 == inside.end {
            inside = inside.start + 1..inside.end - 1;
        }
        query.fingerprint = self.fingerprint(inside);
        Ok(query)
    }

    fn with_clause_and(&mut self, may_write: bool) -> Result<Query> {
        let start = self.span();
        let with = self.after("with", self.grammar.with)?;
        let writes = may_write && self.at_write();
        let mut query = if writes { self.grammar.write } else { self.grammar.compound }(self)?;
        if with.is_some() && query.with.is_some() {
            return Err(repeated("WITH", start));
        }
        query.with = with.or(query.with);
        query.span = self.since(start);
        Ok(query)
    }

    pub(super) fn compound_query(&mut self) -> Result<Query> {
        let mut query = self.set_operations(&["union", "except"], |p| p.simple_query())?;
        self.query_clauses(&mut query)?;
        Ok(query)
    }

    pub(super) fn with_clause(&mut self) -> Result<With> {
        let recursive = !self.peek_at(1).is("as") && self.eat("recursive");
        Ok(With { recursive, ctes: self.list(Self::cte)? })
    }

    fn cte(&mut self) -> Result<Cte> {
        let (name, columns) = (self.name()?, self.optional_names()?);
        self.expect("as")?;
        _ = self.eat("materialized") || self.eat_all(&["not", "materialized"]);
        let before = self.mentions.len();
        let query = self.parenthesized(Self::statement)?;
        let mentions = self.mentions[before..].to_vec();
        let search = self.after("search", |p| {
            let depth_first = p.expect_any(&["depth", "breadth"])? == "depth";
            p.expect_all(&["first", "by"])?;
            let by = p.list(Self::name)?;
            p.expect("set")?;
            Ok(Search { depth_first, by, set: p.name()? })
        })?;
        let cycle = self.after("cycle", |p| {
            let by = p.list(Self::name)?;
            p.expect("set")?;
            let set = p.name()?;
            let marks = p.after("to", |p| {
                Ok((p.primary()?, p.expect("default").and_then(|_| p.primary())?))
            })?;
            p.expect("using")?;
            Ok(Cycle { by, set, marks, path: p.name()? })
        })?;
        Ok(Cte { name, columns, query, search, cycle, mentions })
    }

    /// INTERSECT binds tighter than the others.
    pub(super) fn set_operations(
        &mut self,
        keywords: &[&'static str],
        simple: fn(&mut Parser) -> Result<Query>,
    ) -> Result<Query> {
        let start = self.span();
        let arm = |p: &mut Self| match keywords {
            ["intersect"] => simple(p),
            _ => p.nested(|p| p.set_operations(&["intersect"], simple)),
        };
        let mut left = arm(self)?;
        while let Some(keyword) = self.eat_any(keywords) {
            self.sink()?;
            let operator = match keyword {
                "union" => SetOperator::Union,
                "except" => SetOperator::Except,
                _ => SetOperator::Intersect,
            };
            let all = self.eat_any(&["all", "distinct"]) == Some("all");
            let operation = SetOperation { operator, all, left, right: arm(self)? };
            left = Query::new(Body::SetOperation(Box::new(operation)), self.since(start));
        }
        Ok(left)
    }

    fn simple_query(&mut self) -> Result<Query> {
        let start = self.span();
        if self.is("(") {
            return self.parenthesized(Self::query);
        }
        let body = match self.expect_any(&["select", "values", "table"])? {
            "select" => Body::Select(Box::new(self.select()?)),
            "values" => Body::Values(self.list(Self::values_row)?),
            _ => {
                let (name, only) = self.table_name()?;
                let span = name.span();
                *everything_from(Source::Table { name, only, sample: None }, span).body
            }
        };
        Ok(Query::new(body, self.since(start)))
    }

    pub(super) fn values_row(&mut self) -> Result<ValuesRow> {
        let start = self.span();
        Ok(ValuesRow { values: self.parenthesized(Self::exprs)?, span: self.since(start) })
    }

    fn select(&mut self) -> Result<Select> {
        let mut select = Select::default();
        if self.eat_any(&["distinct", "all"]) == Some("distinct") {
            let on = self.after("on", |p| p.parenthesized(Self::exprs))?;
            select.distinct = Some(on.unwrap_or_default());
        }
        let no_items = self.at_end()
            || matches!(
                self.word(),
                "from" | "into" | "where" | "group" | "having" | "on" | "returning"
            )
            || QUERY_CONTINUATIONS.iter().any(|text| self.is(text));
        if !no_items || select.distinct.is_some() {
            select.items = self.list(Self::select_item)?;
        }
        select.into = self.after("into", |p| {
            p.eat_any(&["local", "global"]);
            let persistence = p.eat_any(&["temporary", "temp", "unlogged"]);
            p.eat("table");
            let temporary = matches!(persistence, Some("temporary" | "temp"));
            Ok(SelectInto { table: p.qualified_name()?, temporary })
        })?;
        select.from = self.after("from", Self::source_list)?.unwrap_or_default();
        select.filter = self.after("where", Self::expr)?;
        if self.eat("group") {
            self.expect("by")?;
            select.group_distinct = self.eat_any(&["distinct", "all"]) == Some("distinct");
            select.group = self.list(Self::group_item)?;
        }
        self.having_and_windows(&mut select)?;
        Ok(select)
    }

    pub(super) fn having_and_windows(&mut self, select: &mut Select) -> Result<()> {
        select.having = self.after("having", Self::expr)?;
        if self.eat("window") {
            select.windows =
                self.list(|p| Ok((p.name()?, p.expect("as").and_then(|_| p.window_spec())?)))?;
        }
        Ok(())
    }

    pub(super) fn select_item(&mut self) -> Result<SelectItem> {
        if self.is("*") {
            let expr = Expr::new(ExprKind::Star(Vec::new()), self.advance());
            return Ok(SelectItem::new(expr));
        }
        let outer = std::mem::replace(&mut self.item_depth, self.depth + 1);
        let expr = self.expr()?;
        self.item_depth = outer;
        let alias = if self.eat("as") || self.at_bare_label() { Some(self.label()?) } else { None };
        Ok(SelectItem { expr, alias, written: None })
    }

    fn group_item(&mut self) -> Result<GroupItem> {
        let units = |p: &mut Self| p.parenthesized(|p| p.list(Self::grouped_together));
        if self.eat_all(&["(", ")"]) {
            Ok(GroupItem::Together(Vec::new()))
        } else if self.eat_all(&["grouping", "sets"]) {
            self.nested(|p| p.parenthesized(|p| p.list(Self::group_item))).map(GroupItem::Sets)
        } else if self.peek_at(1).is("(") && self.eat("rollup") {
            units(self).map(GroupItem::Rollup)
        } else if self.peek_at(1).is("(") && self.eat("cube") {
            units(self).map(GroupItem::Cube)
        } else {
            self.grouped_together().map(GroupItem::Together)
        }
    }

    /// In GROUP BY, `(a, b)` is two keys rather than a row.
    fn grouped_together(&mut self) -> Result<Vec<Expr>> {
        let parenthesized = self.is("(");
        let expr = self.expr()?;
        Ok(match *expr.kind {
            ExprKind::Row(items) if parenthesized => items,
            _ => vec![expr],
        })
    }

    /// ORDER BY, then limits and locks in any order.
    fn query_clauses(&mut self, query: &mut Query) -> Result<()> {
        if self.is("order") && !query.order.is_empty() {
            return Err(repeated("ORDER BY", self.span()));
        }
        query.order.append(&mut self.order_by()?);
        loop {
            let start = self.span();
            match self.eat_any(&["limit", "fetch", "offset", "for"]) {
                None => return Ok(()),
                Some("for") => query.locks.extend(self.locking(start)?),
                Some("offset") if query.offset.is_some() => return Err(repeated("OFFSET", start)),
                Some("offset") => {
                    query.offset = Some(self.expr()?);
                    self.eat_any(&["row", "rows"]);
                }
                Some(_) if query.limit.is_some() => return Err(repeated("LIMIT", start)),
                Some("limit") if self.is("all") => {
                    query.limit = Some(Expr::new(ExprKind::Null, self.advance()));
                }
                Some("limit") => query.limit = Some(self.expr()?),
                Some(_) => self.fetch(query, start, |p| p.restricted_expr())?,
            }
        }
    }

    pub(super) fn fetch(
        &mut self,
        query: &mut Query,
        start: Span,
        count: fn(&mut Parser) -> Result<Expr>,
    ) -> Result<()> {
        self.expect_any(&["first", "next"])?;
        query.limit = Some(match self.is("row") || self.is("rows") {
            true => Expr::new(ExprKind::Number("1".into()), self.span()),
            false => count(self)?,
        });
        self.expect_any(&["row", "rows"])?;
        query.with_ties = self.eat_all(&["with", "ties"]);
        if !query.with_ties {
            self.expect("only")?;
        } else if query.order.is_empty() {
            let message = "WITH TIES needs an ORDER BY clause";
            return Err(Diagnostic::error(Code::Syntax, self.since(start), message));
        }
        Ok(())
    }

    fn locking(&mut self, start: Span) -> Result<Option<Locking>> {
        let strength = match self.expect_any(&["update", "share", "no", "key", "read"])? {
            "update" => LockStrength::Update,
            "share" => LockStrength::Share,
            "no" => self.expect_all(&["key", "update"]).map(|()| LockStrength::NoKeyUpdate)?,
            "key" => self.expect("share").map(|_| LockStrength::KeyShare)?,
            _ => return self.expect("only").map(|_| None),
        };
        let of = self.after("of", |p| p.list(Self::name))?.unwrap_or_default();
        let wait = match self.eat_any(&["nowait", "skip"]) {
            Some("nowait") => LockWait::NoWait,
            Some(_) => self.expect("locked").map(|_| LockWait::SkipLocked)?,
            None => LockWait::Wait,
        };
        Ok(Some(Locking { mode: LockMode { strength, wait }, of, span: self.since(start) }))
    }
}
