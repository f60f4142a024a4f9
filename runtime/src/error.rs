//! One error type for every driver.

use std::error::Error as StdError;
use std::fmt;
use std::panic::Location;

/// The outcome of a query.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a value could not be converted.
pub type BoxError = Box<dyn StdError + Send + Sync>;

/// What went wrong, in terms that are the same on every driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A primary key, unique constraint or unique index refused the row.
    UniqueViolation,
    /// A foreign key refused the change.
    ForeignKeyViolation,
    /// A NOT NULL constraint refused the row.
    NotNullViolation,
    /// A CHECK constraint of a table or domain refused the value.
    CheckViolation,
    /// An exclusion constraint refused the row.
    ExclusionViolation,
    /// The transaction conflicted with another, and may succeed if tried again.
    SerializationFailure,
    /// The transaction was ended to break a deadlock, and may succeed if tried again.
    Deadlock,
    /// The database refused the statement for another reason: see [`Error::sqlstate`] and [`Error::code`].
    Database,
    /// The connection, pool or driver failed.
    Driver,
    /// An argument has no SQL value. Nothing was sent.
    Encode,
    /// A value does not fit its Rust type.
    Decode,
    /// NULL came back where the Rust type has no room for it.
    UnexpectedNull,
    /// A result column is missing, or its name or type is not the one compiled against.
    ChangedColumn,
    /// More rows came back than were proved possible.
    TooManyRows,
    /// No row came back where one was proved certain.
    TooFewRows,
    /// `last_insert_id` was asked of a statement that has none. Nothing was sent.
    NoInsertId,
}

/// A failed query. Its `source` is the driver's or the conversion's own error.
///
/// ```
/// use rowproof::{Error, ErrorKind};
///
/// fn email_is_taken(error: &Error) -> bool {
///     matches!(
///         (error.kind(), error.constraint()),
///         (ErrorKind::UniqueViolation, Some("users_email_key"))
///     )
/// }
/// ```
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    query: Option<String>,
    column: Option<String>,
    sqlstate: Option<String>,
    code: Option<i32>,
    constraint: Option<String>,
    table: Option<String>,
    source: Option<BoxError>,
}

/// What a query is called in errors.
#[derive(Clone, Copy, Debug)]
pub(crate) enum QueryName {
    Named(&'static str),
    At(&'static Location<'static>),
}

/// What a database's refusal names.
#[derive(Default)]
pub(crate) struct Named<'a> {
    pub(crate) constraint: Option<&'a str>,
    pub(crate) table: Option<&'a str>,
    pub(crate) column: Option<&'a str>,
}

/// The fields of PostgreSQL's refusal.
pub(crate) struct Refusal<'a> {
    pub(crate) sqlstate: &'a str,
    pub(crate) message: &'a str,
    pub(crate) constraint: Option<&'a str>,
    pub(crate) table: Option<&'a str>,
    pub(crate) column: Option<&'a str>,
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The query's name in its query file, or the `file:line` of its `sql!` call.
    pub fn query(&self) -> Option<&str> {
        self.0.query.as_deref()
    }

    /// The result column that could not be read, or the table column that the database names.
    pub fn column(&self) -> Option<&str> {
        self.0.column.as_deref()
    }

    /// The name of the violated constraint.
    pub fn constraint(&self) -> Option<&str> {
        self.0.constraint.as_deref()
    }

    /// The table that the database names.
    pub fn table(&self) -> Option<&str> {
        self.0.table.as_deref()
    }

    /// The database's five-character code, such as `23505`. SQLite has none.
    pub fn sqlstate(&self) -> Option<&str> {
        self.0.sqlstate.as_deref()
    }

    /// MySQL's error number, or SQLite's extended result code.
    pub fn code(&self) -> Option<i32> {
        self.0.code
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Error(Box::new(Details {
            kind,
            message: message.into(),
            query: None,
            column: None,
            sqlstate: None,
            code: None,
            constraint: None,
            table: None,
            source: None,
        }))
    }

    pub(crate) fn refused(refusal: Refusal<'_>) -> Self {
        let kind = match refusal.sqlstate {
            "23505" => ErrorKind::UniqueViolation,
            // PostgreSQL 18 gives RESTRICT a code of its own.
            "23503" | "23001" => ErrorKind::ForeignKeyViolation,
            "23502" => ErrorKind::NotNullViolation,
            "23514" => ErrorKind::CheckViolation,
            "23P01" => ErrorKind::ExclusionViolation,
            "40001" => ErrorKind::SerializationFailure,
            "40P01" => ErrorKind::Deadlock,
            _ => ErrorKind::Database,
        };
        let Refusal { sqlstate, message, constraint, table, column } = refusal;
        let named = Named { constraint, table, column };
        Error::new(kind, message).naming(named).with_sqlstate(Some(sqlstate))
    }

    pub(crate) fn naming(mut self, named: Named<'_>) -> Self {
        self.0.constraint = named.constraint.map(str::to_owned);
        self.0.table = named.table.map(str::to_owned);
        self.0.column = named.column.map(str::to_owned);
        self
    }

    pub(crate) fn with_sqlstate(mut self, sqlstate: Option<&str>) -> Self {
        self.0.sqlstate = sqlstate.map(str::to_owned);
        self
    }

    pub(crate) fn with_code(mut self, code: i32) -> Self {
        self.0.code = Some(code);
        self
    }

    /// A failed conversion at `place`, such as "element 2". One of our own errors keeps its kind.
    #[cold]
    pub(crate) fn converting(kind: ErrorKind, place: fmt::Arguments<'_>, cause: BoxError) -> Self {
        let message = format!("{place}: {cause}");
        match cause.downcast::<Error>() {
            Ok(inner) => Error(Box::new(Details { message, ..*inner.0 })),
            Err(cause) => Error::new(kind, message).caused_by(cause),
        }
    }

    pub(crate) fn caused_by(mut self, source: impl Into<BoxError>) -> Self {
        self.0.source = Some(source.into());
        self
    }

    pub(crate) fn in_column(mut self, column: &str) -> Self {
        self.0.column = Some(column.to_owned());
        self
    }

    pub(crate) fn in_query(mut self, name: QueryName) -> Self {
        self.0.query = Some(match name {
            QueryName::Named(name) => name.to_owned(),
            QueryName::At(place) => format!("{}:{}", place.file(), place.line()),
        });
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(query) = self.query() {
            write!(f, "query {query}: ")?;
        }
        f.write_str(&self.0.message)?;
        match (self.code(), self.sqlstate()) {
            (Some(code), Some(sqlstate)) => write!(f, " (error {code}, SQLSTATE {sqlstate})"),
            (Some(code), None) => write!(f, " (error {code})"),
            (None, Some(sqlstate)) => write!(f, " (SQLSTATE {sqlstate})"),
            (None, None) => Ok(()),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
