//! The analyzer's front door: build a schema from scripts, then ask it about statements.

use crate::catalog::Catalog;
use crate::diagnostic::{Code, Diagnostic};
use crate::dialect::postgres::builtins;
use crate::facts::{Analysis, Type};
use crate::replay::{self, History};
use crate::span::Span;
use crate::syntax::split::{Statements, span_of};

/// The database whose rules apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// PostgreSQL.
    #[default]
    Postgres,
}

/// The set of proof rules. A sharper proof changes users' types, so it waits for a new edition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// `edition = 1`
    #[default]
    First,
}

/// The catalog that a series of migrations leaves behind.
#[derive(Clone, Debug)]
pub struct Schema {
    pub(crate) catalog: Catalog,
    history: History,
}

impl Schema {
    /// An empty database.
    pub fn new(_dialect: Dialect, _edition: Edition) -> Self {
        Schema { catalog: Catalog::new(builtins::tables()), history: History::default() }
    }

    /// Replays one migration, as a session of its own. A statement that fails changes nothing,
    /// and the following ones are still applied.
    pub fn apply(&mut self, script: &str) -> Vec<Diagnostic> {
        replay::apply(&mut self.catalog, &mut self.history, script)
    }

    /// Whether a `-- rowproof: trust` comment in a later migration has answered this warning of
    /// [`Schema::apply`], which then need not be shown.
    pub fn is_settled(&self, warning: &Diagnostic) -> bool {
        self.history.is_settled(warning)
    }

    /// Sets the schemas in which unqualified names are looked up, as the connection's setting does.
    pub fn set_search_path(&mut self, schemas: &[String]) {
        self.history.configure_search_path();
        self.catalog.search_path = schemas.to_vec();
    }

    /// Analyzes one statement. Comments and a final semicolon are allowed.
    pub fn analyze(&self, sql: &str) -> Analysis {
        let error = Diagnostic::error(Code::Unsupported, Span::new(0, sql.len()), "not analyzed");
        Analysis { facts: None, diagnostics: vec![error] }
    }

    /// The statement's algebra as an indented tree, or `None` if it has errors.
    pub fn algebra(&self, _sql: &str) -> Option<String> {
        None
    }

    /// The enums and composite types that the migrations created, ordered by schema and name.
    pub fn user_types(&self) -> Vec<Type> {
        Vec::new()
    }

    /// The type that an SQL type name such as `bigint` or `billing.mood[]` stands for.
    pub fn find_type(&self, _name: &str) -> Option<Type> {
        None
    }

    /// Every column of every table that the migrations created.
    pub fn table_columns(&self) -> Vec<crate::facts::Origin> {
        let mut origins = Vec::new();
        for (_, table) in self.catalog.relations.iter().filter(|(_, found)| found.is_table()) {
            origins.extend(table.live_columns().map(|(_, column)| crate::facts::Origin {
                schema: self.catalog.schemas[&table.schema].clone(),
                table: table.name.clone(),
                column: column.name.clone(),
            }));
        }
        origins
    }
}

/// Where a script's statements and top-level `--` comments are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outline {
    /// Each statement from its first token to its last, without the semicolon.
    pub statements: Vec<Span>,
    /// Each `--` comment outside strings and block comments, without its line ending.
    pub line_comments: Vec<Span>,
}

/// Finds the statements of a script without parsing them.
pub fn split(_dialect: Dialect, script: &str) -> Outline {
    let mut reader = Statements::new(script, 0);
    let statements = reader.by_ref().map(|tokens| span_of(&tokens)).collect();
    Outline { statements, line_comments: reader.into_line_comments() }
}
