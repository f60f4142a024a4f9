//! `tsvector` and `tsquery`.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::registry::Registry;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TsVector(Arc<[u8]>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TsQuery(Arc<[u8]>);

crate::datum::refused_datum!(TsVector, TsQuery);

/// The `regconfig` that a name stands for.
pub(crate) fn config_oid(name: &str) -> Result<u32> {
    Err(Error::unsupported(format_args!("text search configuration \"{name}\"")))
}

pub(crate) fn config_name(_oid: u32) -> Option<&'static str> {
    None
}

pub(crate) fn register(_: &mut Registry) {}
