//! The errors that many statements share.

use crate::diagnostic::{Code, Diagnostic};
use crate::span::Span;
use crate::syntax::ast::Name;

pub(super) fn missing(noun: &str, name: &Name) -> Diagnostic {
    let message = format!("{noun} \"{}\" does not exist", name.text);
    Diagnostic::error(Code::UnknownObject, name.span, message)
}

pub(super) fn duplicate(sqlstate: &'static str, noun: &str, name: &Name) -> Diagnostic {
    let message = format!("{noun} \"{}\" already exists", name.text);
    Diagnostic::error(Code::DuplicateObject, name.span, message).state(sqlstate)
}

pub(super) fn wrong_kind(name: &Name, wanted: &str) -> Diagnostic {
    let message = format!("\"{}\" is not {wanted}", name.text);
    Diagnostic::error(Code::WrongObjectKind, name.span, message)
}

pub(super) fn invalid(
    sqlstate: &'static str,
    span: Span,
    message: impl Into<String>,
) -> Diagnostic {
    Diagnostic::error(Code::InvalidDefinition, span, message).state(sqlstate)
}
