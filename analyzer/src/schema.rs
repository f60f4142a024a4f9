//! The analyzer's front door: build a schema from scripts, then ask it about statements.

use crate::catalog::{Catalog, RelationKind, TypeDef, TypeKind};
use crate::diagnostic::Diagnostic;
use crate::dialect::Rules;
use crate::facts::{Analysis, Origin, Type};
use crate::ids::TypeId;
use crate::replay::{self, History};
use crate::settings::{Dialect, Edition};
use crate::span::Span;
use crate::stack::with_deep_stack;
use crate::syntax::lexer::tokenize_as;
use crate::syntax::parse::Parser;
use crate::syntax::split::Statements;
use crate::{algebraize, analysis};

/// The catalog that a series of migrations leaves behind.
#[derive(Clone, Debug)]
pub struct Schema {
    pub(crate) catalog: Catalog,
    pub(crate) history: History,
}

impl Schema {
    /// An empty database.
    pub fn new(dialect: Dialect, _edition: Edition) -> Self {
        Schema { catalog: Catalog::new(Rules::new(dialect).builtins), history: History::default() }
    }

    /// Replays one migration, as a session of its own. A statement that fails changes nothing,
    /// and the following ones are still applied.
    pub fn apply(&mut self, script: &str) -> Vec<Diagnostic> {
        self.apply_watched(script, |_, _| {})
    }

    /// As [`Schema::apply`], and shows `after` each statement with the catalog that it leaves.
    pub(crate) fn apply_watched(
        &mut self,
        script: &str,
        mut after: impl FnMut(&Catalog, Span) + Send,
    ) -> Vec<Diagnostic> {
        with_deep_stack(|| replay::apply(&mut self.catalog, &mut self.history, script, &mut after))
    }

    /// Whether a `-- rowproof:` comment in a later migration has answered this diagnostic of
    /// [`Schema::apply`], which then need not be shown.
    pub fn is_settled(&self, diagnostic: &Diagnostic) -> bool {
        self.history.is_settled(diagnostic) || self.catalog.has_mended(diagnostic)
    }

    /// Whether a statement that replay could not follow may have changed something of this name.
    pub(crate) fn may_be_wrong_about(&self, name: &str) -> bool {
        self.history.doubts(name)
    }

    /// Sets the schemas in which unqualified names are looked up, as the connection's setting does.
    pub fn set_search_path(&mut self, schemas: &[String]) {
        self.history.configure_search_path();
        self.catalog.search_path = schemas.to_vec();
        // MySQL's own database has no name before this.
        if let (Some(unnamed), Some(first)) = (self.catalog.find_schema(""), schemas.first()) {
            self.catalog.schemas.insert(unnamed, first.clone());
        }
    }

    /// Says that every connection to SQLite enforces foreign keys, so that proofs can rest on them.
    /// It counts for the migrations that are applied after it, and the other dialects ignore it.
    pub fn set_foreign_keys_enforced(&mut self, enforced: bool) {
        self.catalog.switches.enforces_foreign_keys = enforced;
    }

    /// Analyzes one statement. Comments and a final semicolon are allowed.
    pub fn analyze(&self, sql: &str) -> Analysis {
        with_deep_stack(|| analysis::analyze(&self.catalog, sql))
    }

    /// The statement's algebra as an indented tree, or `None` if it has errors.
    pub fn algebra(&self, sql: &str) -> Option<String> {
        with_deep_stack(|| analysis::algebra(&self.catalog, sql))
    }

    /// The enums and composite types that the migrations created, ordered by schema and name.
    pub fn user_types(&self) -> Vec<Type> {
        let catalog = &self.catalog;
        let wanted = |def: &TypeDef| match def.kind {
            TypeKind::Enum(_) => true,
            TypeKind::Composite(id) => matches!(catalog.relation(id).kind, RelationKind::Composite),
            _ => false,
        };
        let own = catalog.types.iter().filter(|(_, def)| def.extension.is_none() && wanted(def));
        let mut types: Vec<Type> = own.map(|(id, _)| analysis::public_type(catalog, id)).collect();
        types.sort_by(|a, b| (&a.schema, &a.name).cmp(&(&b.schema, &b.name)));
        types
    }

    /// The type that an SQL type name such as `bigint` or `billing.mood[]` stands for.
    pub fn find_type(&self, name: &str) -> Option<Type> {
        let dialect = self.catalog.builtins.dialect();
        let mut parser = Parser::of(dialect, name, tokenize_as(dialect, name, 0));
        let written = parser.type_name().ok().filter(|_| parser.at_end())?;
        let mut scratch = self.catalog.clone();
        if let Some(found) = Rules::new(dialect).typing.column_type(&mut scratch, &written, false) {
            return Some(analysis::public_type(&scratch, found.ok()?.0));
        }
        let (id, _) = algebraize::type_named(&self.catalog, &written).ok()?;
        Some(analysis::public_type(&self.catalog, id))
    }

    /// Every column of every table that the migrations created.
    pub fn table_columns(&self) -> Vec<Origin> {
        self.columns().map(|(origin, _)| origin).collect()
    }

    /// The same, each with its type.
    #[doc(hidden)]
    pub fn typed_columns(&self) -> Vec<(Origin, Type)> {
        let typed = |(origin, ty)| (origin, analysis::public_type(&self.catalog, ty));
        self.columns().map(typed).collect()
    }

    fn columns(&self) -> impl Iterator<Item = (Origin, TypeId)> {
        let tables = self.catalog.relations.iter().filter(|(_, found)| found.is_table());
        tables.flat_map(move |(_, table)| {
            table.live_columns().map(move |(_, column)| {
                let origin = Origin {
                    schema: self.catalog.schemas[&table.schema].clone(),
                    table: table.name.clone(),
                    column: column.name.clone(),
                };
                (origin, column.ty)
            })
        })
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
pub fn split(dialect: Dialect, script: &str) -> Outline {
    let mut reader = Statements::of(dialect, script, 0);
    let statements =
        std::iter::from_fn(|| reader.next().map(|tokens| reader.extent(&tokens))).collect();
    Outline { statements, line_comments: reader.into_line_comments() }
}
