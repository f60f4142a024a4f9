//! What `rowproof verify` asks of the analyzer: the catalog and a statement's tree, to make rows
//! from, and what each statement of a migration does, to tell what leaving it out would mean.

use crate::algebra::Plan;
use crate::catalog::Catalog;
use crate::ids::{RelationId, TypeId};
use crate::schema::Schema;
use crate::settings::Dialect;
use crate::span::Span;
use crate::stack::with_deep_stack;
use crate::syntax::lexer::{Kind, tokenize_as};
use crate::{algebraize, syntax};

pub fn catalog(schema: &Schema) -> &Catalog {
    &schema.catalog
}

/// A statement's tree, and the type of each parameter or of a list's elements.
pub fn plan(schema: &Schema, sql: &str) -> Option<(Plan, Vec<TypeId>)> {
    with_deep_stack(|| {
        let (statement, parameters) =
            syntax::statement::parse(schema.catalog.builtins.dialect(), sql).ok()?;
        let bound = algebraize::statement(&schema.catalog, &statement, &parameters).0?;
        let types = bound.params.into_values().map(|used| used.ty.unwrap_or(TypeId::UNKNOWN));
        Some((bound.plan, types.collect()))
    })
}

/// A token.
#[derive(Clone, Debug)]
pub struct Word {
    pub kind: WordKind,
    /// Without quotes and escapes. A plain one is in lower case.
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordKind {
    /// A keyword, an unquoted name or a sign.
    Plain,
    QuotedName,
    String,
    Other,
}

pub fn words(dialect: Dialect, text: &str) -> Vec<Word> {
    let words = tokenize_as(dialect, text, 0).into_iter().map(|token| {
        let kind = match token.kind {
            Kind::Word | Kind::Operator | Kind::Punctuation => WordKind::Plain,
            Kind::QuotedName => WordKind::QuotedName,
            Kind::String => WordKind::String,
            _ => WordKind::Other,
        };
        Word { kind, text: token.text.into_owned(), span: token.span }
    });
    words.collect()
}

/// What a statement of a migration, or a `-- rowproof: assume` comment, has done.
#[derive(Clone, Debug)]
pub struct Replayed {
    pub span: Span,
    /// The relations that it created, changed or dropped.
    pub changed: Vec<RelationId>,
    /// On PostgreSQL, each definition that it ran: itself, or those that its code came to.
    pub definitions: Vec<String>,
}

/// As [`Schema::apply`], but gives what each statement did in place of the diagnostics.
pub fn replay(schema: &mut Schema, script: &str) -> Vec<Replayed> {
    let (mut all, mut journalled) = (Vec::new(), 0);
    schema.history.transcript = Some(Vec::new());
    schema.apply_watched(script, |catalog, span| {
        let changed = catalog.relations.journalled().skip(journalled).collect();
        journalled = catalog.relations.journalled().len();
        all.push(Replayed { span, changed, definitions: Vec::new() });
    });
    for (span, text) in schema.history.transcript.take().unwrap_or_default() {
        let statement = all.iter_mut().find(|one| one.span.end() >= span.end());
        statement.into_iter().for_each(|one| one.definitions.push(text.clone()));
    }
    all
}
