//! A statement with its arguments, ready to run.

mod insert_id;
mod placeholders;
mod request;
mod row;

use std::fmt;
use std::marker::PhantomData;
use std::panic::Location;

pub(crate) use placeholders::Statement;
use request::Placeholder;
pub(crate) use request::Request;
pub(crate) use row::{DataRow, RawRow, Row};

use crate::cardinality::RowsAffected;
use crate::codec::argument::{Argument, Arguments, LIST};
use crate::dialect::Postgres;
use crate::error::{QueryName, Result};
use crate::sql_types::{Parameter, SqlType};

/// A checked statement whose rows are `R`s, and whose [cardinality](crate::cardinality) is `C`.
/// It runs on the drivers of its [dialect](crate::dialect), `D`.
///
/// Its arguments are already encoded, so it borrows nothing and can move to another thread.
#[must_use = "a query does nothing until you call `run` or `stream`"]
pub struct Query<R, C, D = Postgres> {
    pub(crate) request: Request,
    pub(crate) decode: Decode<R>,
    proved: PhantomData<fn() -> (C, D)>,
}

pub(crate) type Decode<R> = fn(&mut Row<'_>) -> Result<R>;

impl<R, C, D> Query<R, C, D> {
    /// The statement as the server gets it, except that a list has one placeholder.
    pub fn sql(&self) -> &'static str {
        self.request.sql
    }

    pub(crate) fn assemble(request: Request, decode: Decode<R>) -> Self {
        Query { request, decode, proved: PhantomData }
    }
}

/// What generated code calls. Checked-in files use it, so it stays compatible.
#[doc(hidden)]
impl<R, C, D> Query<R, C, D> {
    #[track_caller]
    pub fn new(sql: &'static str, decode: fn(&mut Row<'_>) -> Result<R>) -> Self {
        let request = Request {
            name: QueryName::At(Location::caller()),
            sql,
            arguments: Arguments::default(),
            placeholders: &[],
            failure: None,
            has_columns: true,
            has_schema_types: false,
            prepare: true,
            sets_rowid: false,
            wants_id: false,
        };
        Query::assemble(request, decode)
    }

    pub fn named(mut self, name: &'static str) -> Self {
        self.request.name = QueryName::Named(name);
        self
    }

    pub fn with_schema_types(mut self) -> Self {
        self.request.has_schema_types = true;
        self
    }

    pub fn with_placeholders(mut self, placeholders: &'static [Placeholder]) -> Self {
        self.request.placeholders = placeholders;
        self
    }

    pub fn setting_rowid(mut self) -> Self {
        self.request.sets_rowid = true;
        self
    }

    /// Adds a list for SQLite or MySQL.
    pub fn bind_list<P, How>(mut self, value: &(impl Argument<P, How> + ?Sized)) -> Self {
        self.request.push(Some(LIST), value);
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

impl<D> Query<(), RowsAffected, D> {
    #[doc(hidden)]
    #[track_caller]
    pub fn without_rows(sql: &'static str) -> Self {
        let mut query = Query::new(sql, |_| Ok(()));
        query.request.has_columns = false;
        query
    }
}

/// Leaves the arguments out, as they may be secret.
impl<R, C, D> fmt::Debug for Query<R, C, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").field("sql", &self.request.sql).finish_non_exhaustive()
    }
}
