//! The part of a query that a driver sees.

use std::ops::Range;

use crate::codec::argument::{Argument, Arguments};
use crate::error::{Error, ErrorKind, QueryName};

/// Where a placeholder is in the text, and the index of its parameter.
pub(crate) type Placeholder = (Range<usize>, usize);

pub(crate) struct Request {
    pub(crate) name: QueryName,
    pub(crate) sql: &'static str,
    pub(crate) arguments: Arguments,
    /// None if the arguments can be bound as they are.
    pub(crate) placeholders: &'static [Placeholder],
    /// The first reason not to send it, such as an argument that could not be encoded.
    pub(crate) failure: Option<Error>,
    pub(crate) has_columns: bool,
    /// Whether a column has a type that the driver must look up in the server's catalog.
    pub(crate) has_schema_types: bool,
    /// Whether to keep a prepared statement on the connection.
    pub(crate) prepare: bool,
    /// Whether SQLite's last rowid is this statement's own, if it changed a row.
    pub(crate) sets_rowid: bool,
    /// Whether the driver is to hand over the last insert id as a row.
    pub(crate) wants_id: bool,
}

impl Request {
    pub(super) fn push<P, How>(
        &mut self,
        oid: Option<u32>,
        value: &(impl Argument<P, How> + ?Sized),
    ) {
        if let Err(cause) = self.arguments.push(oid, value) {
            let place = format_args!("parameter ${}", self.arguments.len());
            self.failure.get_or_insert(Error::converting(ErrorKind::Encode, place, cause));
        }
    }
}
