//! Why a database did not do what it was asked.

use std::fmt;

/// The result of anything that a database is asked.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. Its text never has a password.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Error {
    /// What kind of failure it is.
    pub kind: Fault,
    /// The SQLSTATE, or nothing. SQLite's and MySQL's broken constraints get PostgreSQL's.
    pub sqlstate: String,
    /// The cause, in one sentence.
    pub message: String,
    /// The constraint that was violated, if the database names it apart from the message.
    pub constraint: Option<String>,
}

/// The kinds of failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The database could not be reached or opened, or the connection is lost.
    Connection,
    /// The statement failed, and the connection can go on.
    Statement,
    /// The database lacks something that the statement uses.
    Unsupported,
    /// The user pressed Ctrl-C. See [`catch_interrupts`](super::catch_interrupts).
    Interrupted,
}

impl Error {
    pub(crate) fn connection(message: impl fmt::Display) -> Self {
        Error { kind: Fault::Connection, ..Error::statement("", message) }
    }

    pub(crate) fn statement(sqlstate: &str, message: impl fmt::Display) -> Self {
        let kind = if sqlstate == "0A000" { Fault::Unsupported } else { Fault::Statement };
        Error { kind, sqlstate: sqlstate.into(), message: message.to_string(), constraint: None }
    }

    /// Whether nothing more can be asked of the connection.
    pub fn is_fatal(&self) -> bool {
        matches!(self.kind, Fault::Connection | Fault::Interrupted)
    }
}

/// Parts the errors that end a run, which are the outer ones, from those of one statement.
pub(crate) fn unless_fatal<T>(outcome: Result<T>) -> Result<Result<T>> {
    match outcome {
        Err(error) if error.is_fatal() => Err(error),
        outcome => Ok(outcome),
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
