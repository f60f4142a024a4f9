//! Everything that a program may send as a query.

use super::{Call, Name, QualifiedName, Query};
use crate::span::Span;

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    /// Its first word.
    pub(crate) keyword: Name,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum StatementKind {
    Query(Query),
    /// With its FORMAT option.
    Explain(Box<Statement>, Option<Name>),
    /// The name of a setting, or `None` for SHOW ALL.
    Show(Option<String>),
    /// One row of integers, or of text, as a pragma gives it.
    Row {
        columns: Vec<String>,
        text: bool,
    },
    Call(Box<Call>),
    /// A statement that gives no rows, with the query and the tables that it uses.
    Other(Option<Query>, Vec<QualifiedName>),
}
