//! Converts between Rust values and those of SQLite and MySQL.
//!
//! On these, a type does not fix the form of a value: SQLite stores anything anywhere, and MySQL and
//! MariaDB give one expression different types. So a driver hands over a [`Datum`], a value that says
//! what it is, and a Rust type takes it if that loses nothing: `3.0` is an `i64`, and `3.5` is an error.
//! The SQL type decides only which Rust types compile, and in which form they are written.

/// Implements `FromSql` for each of the SQL types by one function of a [`Datum`].
macro_rules! reads {
    ($rust:ty: $read:expr => $($sql:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl $crate::codec::FromSql<$sql> for $rust {
            #[inline]
            fn from_sql(value: $crate::codec::Value<'_, $sql>) -> Result<Self, BoxError> {
                value.convert($read)
            }
        }
    )+};
}

/// Implements `ToSql` for each of the SQL types by one function of a value and an [`Output`].
macro_rules! writes {
    ($rust:ty: $write:expr => $($sql:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl $crate::codec::ToSql<$sql> for $rust {
            #[inline]
            fn to_sql(&self, out: $crate::codec::Encoder<'_, $sql>) -> Result<(), BoxError> {
                let write: fn(&Self, $crate::codec::datum::Output<'_>) -> Result<(), BoxError> = $write;
                write(self, $crate::codec::datum::Output(out.bytes))
            }
        }
    )+};
}

pub(crate) mod any;
mod argument;
pub(crate) mod calendar;
mod dates;
#[cfg(feature = "json")]
mod json;
mod numbers;
mod strings;
#[cfg(feature = "uuid")]
pub(crate) mod uuid;
mod value;

pub(crate) use argument::{Habit, Output};
pub(crate) use value::{Datum, Misfit};
