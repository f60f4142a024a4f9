//! `json`, which is checked text, `jsonb` and `jsonpath`.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::registry::Registry;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Jsonb(Arc<[u8]>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JsonPath(Arc<str>);

crate::datum::refused_datum!(Jsonb, JsonPath);

/// Checks the text of a `json` value.
pub(crate) fn validate(_text: &str) -> Result<()> {
    Err(Error::unsupported("type json"))
}

pub(crate) fn register(_: &mut Registry) {}
