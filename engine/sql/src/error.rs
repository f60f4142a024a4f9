//! Errors and notices, with the SQLSTATE and the fields that PostgreSQL gives them.

use std::fmt;

use rowproof_analyzer::Diagnostic;
use rowproof_storage::Error as StorageError;

/// The result of anything that the engine does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

const STALE_PLAN: &str = "cached plan must not change result type";

/// Why a statement failed.
#[derive(Clone, Debug)]
pub struct Error(Box<Report>);

#[derive(Clone, Debug, Default)]
struct Report {
    code: &'static str,
    message: String,
    detail: Option<String>,
    hint: Option<String>,
    context: Option<String>,
    position: Option<usize>,
    schema: Option<String>,
    table: Option<String>,
    column: Option<String>,
    constraint: Option<String>,
    retry: bool,
}

macro_rules! fields {
    ($($(#[$doc:meta])* $field:ident $setter:ident;)*) => {$(
        $(#[$doc])*
        pub fn $field(&self) -> Option<&str> {
            self.0.$field.as_deref()
        }

        #[doc(hidden)]
        pub fn $setter(mut self, text: impl Into<String>) -> Self {
            self.0.$field = Some(text.into());
            self
        }
    )*};
}

impl Error {
    #[doc(hidden)]
    #[cold]
    pub fn new(code: &'static str, message: impl Into<String>) -> Self {
        Error(Box::new(Report { code, message: message.into(), ..Report::default() }))
    }

    /// Something that PostgreSQL has and the engine lacks.
    #[doc(hidden)]
    #[cold]
    pub fn unsupported(what: impl fmt::Display) -> Self {
        Error::new("0A000", format!("{what} is not supported"))
    }

    /// A fault of the engine's own.
    #[cold]
    pub(crate) fn internal(what: impl fmt::Display) -> Self {
        Error::new("XX000", format!("internal error: {what}"))
    }

    /// The five characters of the SQLSTATE.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// The cause, in one sentence.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    fields! {
        /// More about the cause, such as the key that was there already.
        detail with_detail;
        /// What to do about it.
        hint with_hint;
        /// What was going on, such as the line that COPY was reading.
        context with_context;
        /// The schema of the table at fault.
        schema with_schema;
        /// The table at fault.
        table with_table;
        /// The column at fault.
        column with_column;
        /// The constraint that was violated.
        constraint with_constraint;
    }

    /// The offset in bytes of the fault in the SQL text that was given.
    pub fn position(&self) -> Option<usize> {
        self.0.position
    }

    /// The same error in a script, in which its statement begins at `offset`.
    pub(crate) fn shifted(mut self, offset: usize) -> Self {
        self.0.position = self.0.position.map(|position| position + offset);
        self
    }

    /// For an error in other text than the statement's, such as a function's body.
    pub(crate) fn without_position(mut self) -> Self {
        self.0.position = None;
        self
    }

    /// A prepared statement's columns are no longer those that it was described with.
    #[cold]
    pub(crate) fn stale_plan() -> Self {
        Error::new("0A000", STALE_PLAN)
    }

    /// Whether the statement would run if it were prepared again.
    pub fn is_stale_plan(&self) -> bool {
        self.0.message == STALE_PLAN
    }

    /// Whether READ COMMITTED answers it by running the statement again.
    pub(crate) fn is_retry(&self) -> bool {
        self.0.retry
    }
}

impl From<rowproof_values::Error> for Error {
    #[cold]
    fn from(error: rowproof_values::Error) -> Self {
        let mut converted = Error::new(error.code(), error.message());
        converted.0.detail = error.detail().map(str::to_owned);
        converted.0.hint = error.hint().map(str::to_owned);
        converted
    }
}

#[doc(hidden)]
impl From<Diagnostic> for Error {
    #[cold]
    fn from(diagnostic: Diagnostic) -> Self {
        let mut error = Error::new(diagnostic.sqlstate.unwrap_or("0A000"), diagnostic.message);
        error.0.hint = diagnostic.help;
        error.0.position = Some(diagnostic.span.start()).filter(|_| diagnostic.span.end() > 0);
        error
    }
}

#[doc(hidden)]
impl From<StorageError> for Error {
    #[cold]
    fn from(cause: StorageError) -> Self {
        use StorageError::*;
        let (code, message) = match &cause {
            RetryStatement | Serialization => {
                ("40001", "could not serialize access due to concurrent update")
            }
            Deadlock => ("40P01", "deadlock detected"),
            LockTimeout => ("55P03", "canceling statement due to lock timeout"),
            LockBusy => ("55P03", "could not obtain lock"),
            Interrupted => ("57014", "canceling statement due to user request"),
            MemoryLimit(_) => ("53200", ""),
            KeyTooLong(_) | ValueTooLong(_) => ("54000", ""),
            Damaged { .. } | WrongLog { .. } | NotADatabase(_) => ("XX001", ""),
            NewerFormat { .. } => ("0A000", ""),
            InUse(_) => ("55006", ""),
            FileExists(_) => ("58P02", ""),
            OutcomeUnknown(_) => ("08007", ""),
            Closed => ("57P01", ""),
            _ if cause.is_disk_full() => ("53100", ""),
            Io { .. } | Halted(_) => ("58030", ""),
            _ => ("XX000", ""),
        };
        let message = if message.is_empty() { cause.to_string() } else { message.to_owned() };
        let mut error = Error::new(code, message);
        error.0.retry = matches!(cause, RetryStatement);
        error
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

/// Something that a statement has to say, though it went well.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// `NOTICE` or `WARNING`.
    pub severity: &'static str,
    /// The five characters of the SQLSTATE.
    pub code: &'static str,
    /// What it says.
    pub message: String,
}
