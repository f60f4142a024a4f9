//! The errors with which a server refuses a definition.

use crate::diagnostic::{Code, Diagnostic};
use crate::span::Span;
use crate::syntax::ast::Name;

pub(super) fn invalid(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::InvalidDefinition, span, message)
}

pub(super) fn missing(noun: &str, name: &Name) -> Diagnostic {
    let code = if noun == "column" { Code::UnknownColumn } else { Code::UnknownObject };
    Diagnostic::error(code, name.span, format!("{noun} \"{}\" does not exist", name.text))
}

pub(super) fn duplicate(noun: &str, name: &Name) -> Diagnostic {
    let message = format!("{noun} \"{}\" already exists", name.text);
    Diagnostic::error(Code::DuplicateObject, name.span, message)
}

pub(super) fn wrong_kind(name: &Name, noun: &str) -> Diagnostic {
    Diagnostic::error(
        Code::WrongObjectKind,
        name.span,
        format!("\"{}\" is not a {noun}", name.text),
    )
}

/// `user` is a phrase such as "a foreign key of orders".
pub(super) fn needed(name: &Name, user: &str) -> Diagnostic {
    let message = format!("\"{}\" cannot be dropped, since {user} needs it", name.text);
    Diagnostic::error(Code::DependentObjects, name.span, message)
}
