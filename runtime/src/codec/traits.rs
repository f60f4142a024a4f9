//! The two conversion traits, and the wrappers that they see through.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use super::datum::Datum;
use crate::error::{BoxError, Error, ErrorKind};

/// A Rust type that can be sent as a value of the SQL type `S`, never as NULL.
///
/// Implement it with [`newtype!`](crate::newtype) or [`labels!`](crate::labels), or by handing
/// `out` on to another type.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be sent as the SQL type `{S}`",
    label = "wrong type for this parameter",
    note = "only an optional parameter takes an `Option`: `:name?` makes one optional",
    note = "a type of your own needs `rowproof::newtype!`, and one of chrono, time, jiff, uuid, json or decimal needs that feature of rowproof"
)]
pub trait ToSql<S> {
    /// Writes the value.
    fn to_sql(&self, out: Encoder<'_, S>) -> Result<(), BoxError>;
}

/// A Rust type that can be read from a value of the SQL type `S`.
///
/// Implement it with [`newtype!`](crate::newtype) or [`labels!`](crate::labels), or by handing
/// `value` on to another type.
#[diagnostic::on_unimplemented(
    message = "the SQL type `{S}` cannot be read as `{Self}`",
    label = "wrong type for a column",
    note = "a type of your own needs `rowproof::newtype!`, and one of chrono, time, jiff, uuid, json or decimal needs that feature of rowproof"
)]
pub trait FromSql<S>: Sized {
    /// Reads a value that is not NULL.
    fn from_sql(value: Value<'_, S>) -> Result<Self, BoxError>;

    /// What stands for NULL, if anything does.
    #[doc(hidden)]
    fn null() -> Option<Self> {
        None
    }
}

/// Where one value of the SQL type `S` is written.
#[derive(Debug)]
pub struct Encoder<'a, S> {
    pub(super) bytes: &'a mut Vec<u8>,
    sql_type: PhantomData<fn() -> S>,
}

impl<'a, S> Encoder<'a, S> {
    pub(super) fn new(bytes: &'a mut Vec<u8>) -> Self {
        Encoder { bytes, sql_type: PhantomData }
    }

    /// Writes the value as these pieces, end to end.
    #[inline]
    pub(super) fn write(self, pieces: &[&[u8]]) -> Result<(), BoxError> {
        for piece in pieces {
            self.bytes.extend_from_slice(piece);
        }
        Ok(())
    }
}

/// One value of the SQL type `S`, as the database sent it.
#[derive(Debug)]
pub struct Value<'a, S> {
    pub(super) bytes: &'a [u8],
    /// What SQLite or MySQL sent. `bytes` are then those of a string.
    pub(super) datum: Option<&'a Datum<'a>>,
    sql_type: PhantomData<fn() -> S>,
}

impl<'a, S> Value<'a, S> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Value { bytes, datum: None, sql_type: PhantomData }
    }

    /// The same value, as one of a type that is sent in the same way.
    pub(super) fn cast<Other>(self) -> Value<'a, Other> {
        Value { bytes: self.bytes, datum: self.datum, sql_type: PhantomData }
    }

    /// The bytes of a value whose size is fixed.
    #[inline]
    pub(super) fn fixed<const N: usize>(&self) -> Result<[u8; N], BoxError> {
        let wrong_size = |_| format!("expected {N} bytes, got {}", self.bytes.len()).into();
        self.bytes.try_into().map_err(wrong_size)
    }

    /// Reads a value that may be NULL. `if_null` is the message for a `T` that has no room for it.
    #[inline]
    pub(crate) fn read<T: FromSql<S>>(
        bytes: Option<&'a [u8]>,
        if_null: &'static str,
    ) -> Result<T, BoxError> {
        match bytes {
            Some(bytes) => T::from_sql(Value::new(bytes)),
            None => Self::null(if_null),
        }
    }

    /// The same for a value of SQLite or MySQL.
    #[inline]
    pub(crate) fn read_datum<T: FromSql<S>>(
        datum: &'a Datum<'a>,
        if_null: &'static str,
    ) -> Result<T, BoxError> {
        match datum {
            Datum::Null => Self::null(if_null),
            _ => T::from_sql(Value { datum: Some(datum), ..Value::new(datum.bytes()) }),
        }
    }

    #[inline]
    fn null<T: FromSql<S>>(if_null: &'static str) -> Result<T, BoxError> {
        T::null().ok_or_else(|| Error::new(ErrorKind::UnexpectedNull, if_null).into())
    }
}

impl<S, T: FromSql<S>> FromSql<S> for Option<T> {
    #[inline]
    fn from_sql(value: Value<'_, S>) -> Result<Self, BoxError> {
        T::from_sql(value).map(Some)
    }

    fn null() -> Option<Self> {
        Some(None)
    }
}

macro_rules! pointers {
    ($($pointer:ty $(: $bound:path)?),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S, T: ToSql<S> + ?Sized $(+ $bound)?> ToSql<S> for $pointer {
            #[inline]
            fn to_sql(&self, out: Encoder<'_, S>) -> Result<(), BoxError> {
                T::to_sql(self, out)
            }
        }
    )*};
}

pointers!(&T, &mut T, Box<T>, Rc<T>, Arc<T>, Cow<'_, T>: ToOwned);
