//! The seam between the dialects' grammars: the rules that differ, and a few facts about names.
//!
//! Rules that all three share, such as CASE and windows, reach the others through this table.

use super::{Parser, mysql, sqlite};
use crate::diagnostic::Result;
use crate::settings::Dialect;
use crate::syntax::ast::{Expr, Query, TypeName, With};
use crate::syntax::keywords;

type Rule<T> = fn(&mut Parser) -> Result<T>;

pub(super) struct Grammar {
    pub(super) expr: Rule<Expr>,
    /// What follows `WITH`.
    pub(super) with: Rule<With>,
    /// Selects between set operators, with the clauses after the last.
    pub(super) compound: Rule<Query>,
    pub(super) write: Rule<Query>,
    pub(super) type_name: Rule<TypeName>,
    pub(super) query_words: &'static [&'static str],
    pub(super) write_words: &'static [&'static str],
    pub(super) can_name: fn(&str) -> bool,
    pub(super) can_be_bare_alias: fn(&str) -> bool,
    /// A name keeps its case, and matches in any.
    pub(super) keeps_case: bool,
    /// Even so, the names of tables and their aliases match in their own case only.
    pub(super) exact_tables: bool,
    /// Where a name must come, a string is one.
    pub(super) strings_are_names: bool,
    pub(super) name_quote: char,
    pub(super) placeholders: Placeholders,
    /// A query may stand in parentheses of its own, so `((SELECT 1))` holds one query.
    pub(super) parenthesizes_queries: bool,
    /// `ORDER BY x USING <`
    pub(super) orders_by_operator: bool,
    /// `ON CONFLICT ON CONSTRAINT name`
    pub(super) names_arbiters: bool,
    /// `SET a[1].b = …`
    pub(super) assigns_parts: bool,
    /// `NULLS FIRST`, `FILTER`, and `GROUPS` and `EXCLUDE` in a frame.
    pub(super) has_standard_clauses: bool,
}

/// How the server takes parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placeholders {
    /// `$1`
    Dollars,
    /// `?` for each use.
    Marks,
    /// The same, and `@name` can also be a variable of the session.
    MarksBesideVariables,
}

impl Grammar {
    pub(super) fn of(dialect: Dialect) -> &'static Grammar {
        match dialect {
            Dialect::Postgres => &POSTGRES,
            Dialect::Sqlite => &SQLITE,
            Dialect::Mysql => &MYSQL,
        }
    }
}

static POSTGRES: Grammar = Grammar {
    expr: |p| p.postgres_expr(),
    with: |p| p.with_clause(),
    compound: |p| p.compound_query(),
    write: |p| p.write_query(),
    type_name: |p| p.postgres_type(),
    query_words: &["select", "with", "table"],
    write_words: &["insert", "update", "delete", "merge"],
    can_name: keywords::can_name_column,
    can_be_bare_alias: keywords::can_be_bare_label,
    keeps_case: false,
    exact_tables: true,
    strings_are_names: false,
    name_quote: '"',
    placeholders: Placeholders::Dollars,
    parenthesizes_queries: true,
    orders_by_operator: true,
    names_arbiters: true,
    assigns_parts: true,
    has_standard_clauses: true,
};

static SQLITE: Grammar = Grammar {
    expr: sqlite::expr,
    with: sqlite::with_clause,
    compound: sqlite::compound,
    write: sqlite::write,
    type_name: sqlite::type_name,
    query_words: &["select", "with"],
    write_words: &["insert", "update", "delete", "replace"],
    can_name: keywords::sqlite::can_name,
    can_be_bare_alias: keywords::sqlite::can_be_bare_alias,
    keeps_case: true,
    exact_tables: false,
    strings_are_names: true,
    name_quote: '"',
    placeholders: Placeholders::Marks,
    parenthesizes_queries: false,
    orders_by_operator: false,
    names_arbiters: false,
    assigns_parts: false,
    has_standard_clauses: true,
};

static MYSQL: Grammar = Grammar {
    expr: mysql::expr,
    with: mysql::with_clause,
    compound: mysql::compound,
    write: mysql::write,
    type_name: mysql::column_type,
    query_words: &["select", "with", "table"],
    write_words: &["insert", "update", "delete", "replace"],
    can_name: keywords::mysql::can_name,
    can_be_bare_alias: keywords::mysql::can_be_bare_alias,
    keeps_case: true,
    exact_tables: true,
    strings_are_names: false,
    name_quote: '`',
    placeholders: Placeholders::MarksBesideVariables,
    parenthesizes_queries: true,
    orders_by_operator: false,
    names_arbiters: false,
    assigns_parts: false,
    has_standard_clauses: false,
};
