//! Errors, each with the SQLSTATE that PostgreSQL gives it.

use std::fmt;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// One pointer wide, so that a `Result<Value>` is no larger than a `Value`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Report>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Report {
    code: &'static str,
    message: String,
    detail: Option<String>,
    hint: Option<String>,
}

impl Error {
    #[cold]
    pub fn new(code: &'static str, message: impl Into<String>) -> Self {
        Error(Box::new(Report { code, message: message.into(), detail: None, hint: None }))
    }

    pub fn with_detail(mut self, detail: impl Into<String>) -> Self {
        self.0.detail = Some(detail.into());
        self
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// The five characters of the SQLSTATE.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn detail(&self) -> Option<&str> {
        self.0.detail.as_deref()
    }

    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// Something that PostgreSQL has and the engine lacks.
    #[cold]
    pub fn unsupported(what: impl fmt::Display) -> Self {
        Error::new("0A000", format!("{what} is not supported"))
    }

    /// Text that is no value of the type.
    #[cold]
    pub fn syntax(type_name: &str, text: &str) -> Self {
        Error::new("22P02", format!("invalid input syntax for type {type_name}: \"{text}\""))
    }

    /// A result that the type cannot hold.
    #[cold]
    pub fn out_of_range(type_name: &str) -> Self {
        Error::new("22003", format!("{type_name} out of range"))
    }

    #[cold]
    pub fn division_by_zero() -> Self {
        Error::new("22012", "division by zero")
    }

    #[cold]
    pub fn too_long() -> Self {
        Error::new("54000", "requested length too large")
    }

    /// An argument that a function does not take.
    #[cold]
    pub fn parameter(message: impl Into<String>) -> Self {
        Error::new("22023", message)
    }

    /// Bytes from a client that are no value of the type.
    #[cold]
    pub fn binary(type_name: &str) -> Self {
        Error::new("22P03", format!("incorrect binary data format for type {type_name}"))
    }

    /// Stored bytes that no encoder wrote.
    #[cold]
    pub fn damaged() -> Self {
        Error::new("XX001", "a stored value is damaged")
    }

    /// A value that is not of the type that the plan promised.
    #[cold]
    pub fn mismatch(expected: &str) -> Self {
        Error::new("XX000", format!("internal error: expected a value of type {expected}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}
