//! A value that says what it is, and the error for one that a Rust type cannot take.

use std::borrow::Cow;
use std::fmt;

use super::calendar::{Moment, Span};
use crate::codec::Value;
use crate::error::{BoxError, Error, ErrorKind};
use crate::sql_types::{Kind, SqlType};

/// One value of SQLite or MySQL. SQLite has only the first five kinds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Datum<'a> {
    Null,
    Integer(i64),
    Real(f64),
    /// On MySQL, any string: its driver does not tell a binary one from one with a binary collation.
    Text(&'a [u8]),
    Blob(&'a [u8]),
    Unsigned(u64),
    /// Digits, such as `-12.50`.
    Decimal(&'a str),
    Moment(Moment),
    Span(Span),
}

/// Why a Rust type cannot take a datum.
pub(crate) enum Misfit {
    /// It is another kind of thing than this, such as "an integer".
    Kind(&'static str),
    /// It is of the right kind. This ends the sentence "holds the integer 300, which …".
    Value(&'static str),
    Other(BoxError),
}

impl Misfit {
    pub(super) const OUT_OF_RANGE: Misfit = Misfit::Value("is outside the range of the Rust type");
    pub(super) const INEXACT: Misfit = Misfit::Value("the Rust type cannot hold exactly");
}

impl<'a> Datum<'a> {
    /// The bytes of a string, and none of anything else.
    pub(crate) fn bytes(self) -> &'a [u8] {
        match self {
            Datum::Text(bytes) | Datum::Blob(bytes) => bytes,
            _ => &[],
        }
    }

    #[inline]
    pub(crate) fn text(self) -> Result<&'a str, Misfit> {
        let Datum::Text(bytes) = self else { return Err(Misfit::Kind("text")) };
        str::from_utf8(bytes).map_err(|_| Misfit::Value("is not UTF-8"))
    }

    /// Text, or another of MySQL's values as the server would print it.
    #[inline]
    pub(super) fn printed(self) -> Result<Cow<'a, str>, Misfit> {
        Ok(match self {
            Datum::Integer(number) => number.to_string().into(),
            Datum::Unsigned(number) => number.to_string().into(),
            Datum::Decimal(digits) => digits.into(),
            Datum::Moment(moment) => moment.to_string().into(),
            Datum::Span(span) => span.to_string().into(),
            _ => self.text()?.into(),
        })
    }
}

/// As in "holds the integer 300".
impl fmt::Display for Datum<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 40;
        match *self {
            Datum::Null => f.write_str("NULL"),
            Datum::Integer(number) => write!(f, "the integer {number}"),
            Datum::Unsigned(number) => write!(f, "the integer {number}"),
            Datum::Real(number) => write!(f, "the real {number:?}"),
            Datum::Decimal(digits) => write!(f, "the decimal {digits}"),
            Datum::Text(bytes) => {
                let start = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]);
                write!(f, "the text {start:?}{}", if bytes.len() > SHOWN { "…" } else { "" })
            }
            Datum::Blob(bytes) => write!(f, "a blob of {} bytes", bytes.len()),
            Datum::Moment(moment) => write!(f, "the date {moment}"),
            Datum::Span(span) => write!(f, "the time {span}"),
        }
    }
}

impl<'a, S: SqlType> Value<'a, S> {
    /// Reads the datum, and words the error.
    #[inline]
    pub(crate) fn convert<T>(
        &self,
        read: impl FnOnce(Datum<'a>) -> Result<T, Misfit>,
    ) -> Result<T, BoxError> {
        let datum = self.datum.copied().unwrap_or(Datum::Text(self.bytes));
        read(datum).map_err(|misfit| explain(misfit, datum, S::KIND))
    }
}

/// In SQLite any one value may be of another kind. In MySQL that takes a column of another type.
#[cold]
fn explain(misfit: Misfit, datum: Datum<'_>, kind: &Kind) -> BoxError {
    match (misfit, kind) {
        (Misfit::Kind(wanted), Kind::Sqlite(_)) => {
            format!("holds {datum}, which is not {wanted}").into()
        }
        (Misfit::Kind(_), _) => {
            let message = format!(
                "holds {datum}, but was compiled as {kind}: the database differs from the schema"
            );
            Error::new(ErrorKind::ChangedColumn, message).into()
        }
        (Misfit::Value(reason), _) => format!("holds {datum}, which {reason}").into(),
        (Misfit::Other(cause), _) => cause,
    }
}
