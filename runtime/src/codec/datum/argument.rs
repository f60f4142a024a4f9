//! How an argument waits in its query until a driver binds it.
//!
//! Text is kept as it is, as for PostgreSQL, so strings and labels have one `ToSql` for all dialects.
//! Anything else follows a tag, a byte that UTF-8 never has.

use std::fmt;
use std::io::Write;

use super::value::Datum;
use crate::error::BoxError;

const INTEGER: u8 = 0xF8;
const UNSIGNED: u8 = 0xF9;
const REAL: u8 = 0xFA;
const BLOB: u8 = 0xFB;
const DECIMAL: u8 = 0xFC;
/// Before each of two texts.
const BY_HABIT: u8 = 0xFD;

/// Whose form to write where the drivers have each their own.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Habit {
    Rusqlite,
    Sqlx,
}

/// Where one argument is written.
pub(crate) struct Output<'a>(pub(super) &'a mut Vec<u8>);

impl Output<'_> {
    #[inline]
    fn tagged(self, tag: u8, bytes: &[u8]) -> Result<(), BoxError> {
        self.0.push(tag);
        self.0.extend_from_slice(bytes);
        Ok(())
    }

    #[inline]
    pub(super) fn integer(self, number: impl Into<i64>) -> Result<(), BoxError> {
        self.tagged(INTEGER, &number.into().to_ne_bytes())
    }

    #[inline]
    pub(super) fn unsigned(self, number: impl Into<u64>) -> Result<(), BoxError> {
        self.tagged(UNSIGNED, &number.into().to_ne_bytes())
    }

    /// SQLite would take NaN for NULL, which a proof may have ruled out.
    #[inline]
    pub(super) fn real(self, number: impl Into<f64>) -> Result<(), BoxError> {
        match number.into() {
            number if number.is_nan() => Err("is NaN, which the database cannot hold".into()),
            number => self.tagged(REAL, &number.to_ne_bytes()),
        }
    }

    #[inline]
    pub(super) fn blob(self, bytes: &[u8]) -> Result<(), BoxError> {
        self.tagged(BLOB, bytes)
    }

    pub(super) fn decimal(self, digits: &str) -> Result<(), BoxError> {
        self.tagged(DECIMAL, digits.as_bytes())
    }

    pub(super) fn text(self, text: impl fmt::Display) -> Result<(), BoxError> {
        Ok(write!(self.0, "{text}")?)
    }

    pub(super) fn text_by_habit(
        self,
        rusqlite: impl fmt::Display,
        sqlx: impl fmt::Display,
    ) -> Result<(), BoxError> {
        self.0.push(BY_HABIT);
        write!(self.0, "{rusqlite}")?;
        self.0.push(BY_HABIT);
        Ok(write!(self.0, "{sqlx}")?)
    }
}

impl<'a> Datum<'a> {
    /// Reads what an [`Output`] wrote, or `None` for NULL.
    #[inline]
    pub(crate) fn of_argument(bytes: Option<&'a [u8]>, habit: Habit) -> Self {
        let Some(bytes) = bytes else { return Datum::Null };
        let Some((&tag, rest)) = bytes.split_first() else { return Datum::Text(bytes) };
        match (tag, <[u8; 8]>::try_from(rest)) {
            (INTEGER, Ok(number)) => Datum::Integer(i64::from_ne_bytes(number)),
            (UNSIGNED, Ok(number)) => Datum::Unsigned(u64::from_ne_bytes(number)),
            (REAL, Ok(number)) => Datum::Real(f64::from_ne_bytes(number)),
            (BLOB, _) => Datum::Blob(rest),
            (DECIMAL, _) => Datum::Decimal(str::from_utf8(rest).unwrap_or_default()),
            (BY_HABIT, _) => {
                let text = rest.split(|&byte| byte == BY_HABIT).nth(habit as usize);
                Datum::Text(text.unwrap_or_default())
            }
            _ => Datum::Text(bytes),
        }
    }
}
