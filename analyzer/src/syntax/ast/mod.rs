//! Statements as written. Names are folded but not resolved, and every node has its exact span.

mod expr;
mod query;
mod statement;
mod write;

use std::fmt;

pub(crate) use expr::*;
pub(crate) use query::*;
pub(crate) use statement::*;
pub(crate) use write::*;

use crate::span::Span;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

impl Name {
    pub(crate) fn new(text: impl Into<String>, span: Span) -> Self {
        Name { text: text.into(), span }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct QualifiedName {
    pub(crate) schema: Option<Name>,
    pub(crate) name: Name,
}

impl QualifiedName {
    pub(crate) fn plain(text: impl Into<String>, span: Span) -> Self {
        QualifiedName { schema: None, name: Name::new(text, span) }
    }

    /// A built-in object that SQL's own syntax stands for, whatever the search path.
    pub(crate) fn system(text: &str, span: Span) -> Self {
        QualifiedName { schema: Some(Name::new("pg_catalog", span)), name: Name::new(text, span) }
    }

    pub(crate) fn span(&self) -> Span {
        self.schema.as_ref().map_or(self.name.span, |schema| schema.span.to(self.name.span))
    }
}

impl fmt::Display for QualifiedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.schema {
            Some(schema) if schema.span != self.name.span => write!(f, "{}.", schema.text)?,
            _ => {}
        }
        f.write_str(&self.name.text)
    }
}

/// A type as written. SQL's spellings have become the catalog's: `integer` is `pg_catalog.int4`.
#[derive(Clone, Debug)]
pub(crate) struct TypeName {
    pub(crate) name: QualifiedName,
    /// The numbers in parentheses. An interval with fields has their mask first.
    pub(crate) modifier: Vec<i32>,
    pub(crate) array: bool,
    pub(crate) span: Span,
}

impl TypeName {
    pub(crate) fn system(text: &str, span: Span) -> Self {
        let name = QualifiedName::system(text, span);
        TypeName { name, modifier: Vec::new(), array: false, span }
    }
}
