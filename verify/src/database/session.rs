//! What each database implements, and what goes in and out.

use std::time::Duration;

use super::error::Result;

/// How long reaching a server and logging in may take.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);

/// How often a wait for a server looks for Ctrl-C.
pub(super) const POLL: Duration = Duration::from_millis(100);

pub(super) trait Session: Send {
    fn script(&mut self, sql: &str) -> Result<()>;
    fn prepare(&mut self, sql: &str) -> Result<Description>;
    fn run(&mut self, sql: &str, arguments: &[Argument]) -> Result<Rows>;
    fn set_timeout(&mut self, limit: Duration) -> Result<()>;
}

/// A value for a parameter. PostgreSQL and the engine read each from its text.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "they are SQLite's storage classes")]
pub enum Argument {
    Null,
    Text(String),
    Integer(i64),
    Real(f64),
    Blob(Vec<u8>),
}

/// What a database says of a statement before it runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// Each parameter's type. The names are empty on SQLite and MySQL.
    pub params: Vec<String>,
    /// The result's columns.
    pub columns: Vec<Column>,
}

/// A column of a result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// Its name.
    pub name: String,
    /// Its type by the analyzer's name. SQLite types values rather than columns, so there it is
    /// the storage classes that the rows have, such as `integer|real`, or nothing.
    pub ty: String,
}

/// The result of a statement.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rows {
    /// The columns.
    pub columns: Vec<Column>,
    /// Each value in the database's text form. Bytes that are no text look like `\x00ff`.
    pub rows: Vec<Vec<Option<String>>>,
    /// How many rows it wrote, if it is a write.
    pub affected: u64,
}

impl Argument {
    /// The argument that `text` stands for in a type of SQLite or MySQL. What is not a number or
    /// `\x` and hexadecimal digits stays text.
    pub fn typed(ty: &str, text: Option<&str>) -> Argument {
        let Some(text) = text else { return Argument::Null };
        let integer = || text.parse().ok().map(Argument::Integer);
        let real = || text.parse().ok().filter(|real: &f64| real.is_finite()).map(Argument::Real);
        let found = match ty.split([' ', '(']).next().unwrap_or(ty) {
            "integer" | "tinyint" | "smallint" | "mediumint" | "int" | "bigint" | "year"
            | "bit" => integer(),
            "real" | "float" | "double" => real(),
            "numeric" | "any" => integer().or_else(real),
            "blob" | "tinyblob" | "mediumblob" | "longblob" | "binary" | "varbinary" => {
                unhex(text).map(Argument::Blob)
            }
            _ => None,
        };
        found.unwrap_or_else(|| Argument::Text(text.to_owned()))
    }

    /// Its text form, or `None` for NULL.
    pub fn text(&self) -> Option<String> {
        match self {
            Argument::Null => None,
            Argument::Text(text) => Some(text.clone()),
            Argument::Integer(number) => Some(number.to_string()),
            Argument::Real(number) => Some(format!("{number:?}")),
            Argument::Blob(bytes) => Some(hex(bytes)),
        }
    }
}

impl From<&str> for Argument {
    fn from(text: &str) -> Self {
        Argument::Text(text.to_owned())
    }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold("\\x".to_owned(), |text, byte| text + &format!("{byte:02x}"))
}

fn unhex(text: &str) -> Option<Vec<u8>> {
    let digits = text.strip_prefix("\\x")?;
    let byte = |start: usize| u8::from_str_radix(digits.get(start..start + 2)?, 16).ok();
    (0..digits.len()).step_by(2).map(byte).collect()
}
