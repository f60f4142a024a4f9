//! How `sql!` finds the Rust type of an enum or composite type without knowing its path.
//!
//! The generated module has one impl of [`Declared`] for each SQL type, so the compiler infers the
//! Rust type, whichever module or crate holds it. If an enum has no such impl, method resolution
//! moves on from `Lookup` to `&Lookup`, which answers with [`UndeclaredEnum`].

use std::fmt;
use std::marker::PhantomData;

use super::declared::{read_label, write_label};
use super::traits::{Encoder, FromSql, ToSql, Value};
use crate::error::BoxError;
use crate::sql_types::Enum;

/// Says that `T` is the Rust type generated for this SQL type.
#[diagnostic::on_unimplemented(
    message = "a composite type in this query's result has no Rust type",
    label = "needs the Rust type of `{Self}`",
    note = "include the generated code in your crate, or call `rowproof::schema_types!();` once",
    note = "if the type has changed in a migration, run `rowproof generate` again"
)]
pub trait Declared<T> {}

/// The question of which Rust type stands for `S`.
pub struct Lookup<S>(pub PhantomData<S>);

/// The answer.
pub trait Find<T>: Sized {
    /// Carries the type.
    fn rust_type(self) -> PhantomData<T> {
        PhantomData
    }
}

impl<S: Declared<T>, T> Find<T> for Lookup<S> {}
impl<const ID: u64> Find<UndeclaredEnum<ID>> for &Lookup<Enum<ID>> {}

/// A value of an SQL enum that has no Rust enum in this crate. It can be shown, compared with a
/// label and passed to another query.
///
/// To get a Rust enum, include the generated code, or call [`schema_types!`](crate::schema_types).
/// If you do, and a migration has changed the enum since, run `rowproof generate` again.
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct UndeclaredEnum<const ID: u64>(String);

impl<const ID: u64> UndeclaredEnum<ID> {
    /// The label in SQL.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl<const ID: u64> PartialEq<&str> for UndeclaredEnum<ID> {
    fn eq(&self, label: &&str) -> bool {
        self.0 == *label
    }
}

impl<const ID: u64> fmt::Display for UndeclaredEnum<ID> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl<const ID: u64> fmt::Debug for UndeclaredEnum<ID> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

impl<const ID: u64> ToSql<Enum<ID>> for UndeclaredEnum<ID> {
    fn to_sql(&self, out: Encoder<'_, Enum<ID>>) -> Result<(), BoxError> {
        write_label(&self.0, out)
    }
}

impl<const ID: u64> FromSql<Enum<ID>> for UndeclaredEnum<ID> {
    fn from_sql(value: Value<'_, Enum<ID>>) -> Result<Self, BoxError> {
        read_label(value).map(|label| UndeclaredEnum(label.to_owned()))
    }
}
