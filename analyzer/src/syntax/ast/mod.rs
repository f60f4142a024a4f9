//! Statements as written. Names are not resolved, and every node has its exact span.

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
    /// PostgreSQL folds it. The other dialects keep its case, which result columns show.
    pub(crate) text: String,
    pub(crate) span: Span,
    /// It also names what is spelled in another case.
    pub(crate) any_case: bool,
    /// SQLite's `"text"`, which is a string if it names no column.
    pub(crate) or_string: bool,
}

impl Name {
    pub(crate) fn new(text: impl Into<String>, span: Span) -> Self {
        Name { text: text.into(), span, any_case: false, or_string: false }
    }

    /// Whether it refers to what was declared with this name.
    pub(crate) fn is(&self, declared: &str) -> bool {
        self.text == declared || (self.any_case && self.text.eq_ignore_ascii_case(declared))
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
    pub(crate) details: Box<TypeDetails>,
    pub(crate) span: Span,
}

/// What SQLite and MySQL say of a type beside its name.
///
/// SQLite's name is all its words in lower case, and empty if there are none. MySQL's is the one
/// that the server shows: `INTEGER` is `int`, and `BOOL` is `tinyint` with the modifier 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypeDetails {
    /// The whole type as it was written.
    pub(crate) written: String,
    pub(crate) unsigned: bool,
    pub(crate) zerofill: bool,
    /// The members of an ENUM or a SET.
    pub(crate) labels: Vec<String>,
    /// In lower case.
    pub(crate) charset: Option<String>,
}

impl TypeName {
    pub(crate) fn system(text: &str, span: Span) -> Self {
        TypeName::new(QualifiedName::system(text, span), Vec::new(), span)
    }

    pub(crate) fn new(name: QualifiedName, modifier: Vec<i32>, span: Span) -> Self {
        TypeName { name, modifier, array: false, details: Box::default(), span }
    }
}
