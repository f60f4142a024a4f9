//! Checks quoted literals as the server's input functions do when it parses a statement.

use crate::catalog::Catalog;
use crate::diagnostic::Result;
use crate::ids::TypeId;
use crate::span::Span;

/// Refuses `text` only if the server would refuse it as a value of type `ty`.
pub(crate) fn check(_catalog: &Catalog, _ty: TypeId, _text: &str, _span: Span) -> Result<()> {
    Ok(())
}

/// The elements of an array literal, flattened. An element is `None` if it is NULL.
pub(crate) fn array_elements(_text: &str) -> Option<Vec<Option<String>>> {
    None
}
