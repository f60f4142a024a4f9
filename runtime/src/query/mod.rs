//! A statement with its arguments, ready to run.

mod row;

use std::fmt;
use std::marker::PhantomData;
use std::panic::Location;

pub(crate) use row::{RawRow, Row};

use crate::cardinality::RowsAffected;
use crate::codec::argument::{Argument, Arguments};
use crate::error::{Error, ErrorKind, QueryName, Result};
use crate::sql_types::{Parameter, SqlType};

/// A checked statement whose rows are `R`s, and whose [cardinality](crate::cardinality) is `C`.
///
/// Its arguments are already encoded, so it borrows nothing and can move to another thread.
#[must_use = "a query does nothing until you call `run` or `stream`"]
pub struct Query<R, C> {
    pub(crate) request: Request,
    pub(crate) decode: Decode<R>,
    cardinality: PhantomData<fn() -> C>,
}

pub(crate) type Decode<R> = fn(&mut Row<'_>) -> Result<R>;

/// The part of a query that a driver sees.
pub(crate) struct Request {
    pub(crate) name: QueryName,
    pub(crate) sql: &'static str,
    pub(crate) arguments: Arguments,
    /// The first argument that could not be encoded.
    pub(crate) failure: Option<Error>,
    pub(crate) has_columns: bool,
    /// Whether a column has a type that the driver must look up in the server's catalog.
    pub(crate) has_schema_types: bool,
    /// Whether to keep a prepared statement on the connection.
    pub(crate) prepare: bool,
}

impl<R, C> Query<R, C> {
    /// The statement as the server gets it.
    pub fn sql(&self) -> &'static str {
        self.request.sql
    }
}

/// What generated code calls. Checked-in files use it, so it stays compatible.
#[doc(hidden)]
impl<R, C> Query<R, C> {
    #[track_caller]
    pub fn new(sql: &'static str, decode: fn(&mut Row<'_>) -> Result<R>) -> Self {
        let request = Request {
            name: QueryName::At(Location::caller()),
            sql,
            arguments: Arguments::default(),
            failure: None,
            has_columns: true,
            has_schema_types: false,
            prepare: true,
        };
        Query { request, decode, cardinality: PhantomData }
    }

    pub fn named(mut self, name: &'static str) -> Self {
        self.request.name = QueryName::Named(name);
        self
    }

    pub fn with_schema_types(mut self) -> Self {
        self.request.has_schema_types = true;
        self
    }

    /// Adds the next argument, and declares its type if that is a built-in one.
    pub fn bind<P: Parameter, How>(mut self, value: &(impl Argument<P, How> + ?Sized)) -> Self {
        self.request.push(P::Sql::KIND.oid(), value);
        self
    }

    /// Adds an array of a domain, which the server does not take for an array of the base type.
    pub fn bind_untyped<P, How>(mut self, value: &(impl Argument<P, How> + ?Sized)) -> Self {
        self.request.push(None, value);
        self
    }
}

impl Query<(), RowsAffected> {
    #[doc(hidden)]
    #[track_caller]
    pub fn without_rows(sql: &'static str) -> Self {
        let mut query = Query::new(sql, |_| Ok(()));
        query.request.has_columns = false;
        query
    }
}

impl Request {
    fn push<P, How>(&mut self, oid: Option<u32>, value: &(impl Argument<P, How> + ?Sized)) {
        if let Err(cause) = self.arguments.push(oid, value) {
            let place = format_args!("parameter ${}", self.arguments.len());
            self.failure.get_or_insert(Error::converting(ErrorKind::Encode, place, cause));
        }
    }
}

/// Leaves the arguments out, as they may be secret.
impl<R, C> fmt::Debug for Query<R, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").field("sql", &self.request.sql).finish_non_exhaustive()
    }
}
