//! Reads a driver's row column by column, and holds it against what was proved.

use crate::codec::server_type::{self, ServerType};
use crate::codec::{FromSql, Value};
use crate::error::{Error, ErrorKind, Result};
use crate::sql_types::{Kind, SqlType};

/// A row as a driver holds it.
pub(crate) trait RawRow {
    /// The name and type of a column, if the row is that wide.
    fn column(&self, index: usize) -> Option<(&str, &dyn ServerType)>;

    /// A column's value in the binary format, or `None` for NULL.
    fn value(&self, index: usize) -> Result<Option<&[u8]>>;
}

#[diagnostic::on_unimplemented(
    message = "the field `{Name}` is a `{Self}`, which cannot read the SQL type `{S}`",
    note = "a type of your own needs `rowproof::newtype!`, and one of chrono, time, jiff, uuid, json or decimal needs that feature of rowproof"
)]
pub trait Field<Name, S>: FromSql<S> {}

#[diagnostic::do_not_recommend]
impl<Name, S, T: FromSql<S>> Field<Name, S> for T {}

#[diagnostic::on_unimplemented(
    message = "the field `{Name}` is a `{Self}`, but needs to be an `Option` that can read the SQL type `{S}`",
    note = "its column can be NULL: `rowproof describe --explain` says why, and `AS \"name!\"` overrides that"
)]
pub trait NullableField<Name, S>: FromSql<S> {}

#[diagnostic::do_not_recommend]
impl<Name, S, T: FromSql<S>> NullableField<Name, S> for Option<T> {}

/// A cursor over the columns of one row.
pub struct Row<'a> {
    raw: &'a dyn RawRow,
    next: usize,
    /// All rows have the names and types of the first, so only that one is checked.
    is_first: bool,
    /// What errors call the next column, if not by its name on the server.
    label: Option<&'static str>,
}

impl<'a> Row<'a> {
    pub(crate) fn new(raw: &'a dyn RawRow, is_first: bool) -> Self {
        Row { raw, next: 0, is_first, label: None }
    }

    /// Gives the next column's name without the overrides in its alias.
    #[inline]
    pub fn called(&mut self, label: &'static str) -> &mut Self {
        self.label = Some(label);
        self
    }

    /// Reads the next column, which is proved never to be NULL.
    #[inline]
    pub fn get<S: SqlType, T: FromSql<S>>(&mut self, name: &str) -> Result<T> {
        let label = self.label.take().unwrap_or(name);
        if self.is_first {
            self.check(name, label, S::KIND)?;
        }
        let bytes = self.raw.value(self.next)?;
        self.next += 1;
        Value::<S>::read(bytes, "is NULL, but was compiled as never NULL").map_err(|cause| {
            Error::converting(ErrorKind::Decode, format_args!("column `{label}`"), cause)
                .in_column(label)
        })
    }

    /// Reads the next column, which may be NULL.
    #[inline]
    pub fn nullable<S: SqlType, T: FromSql<S>>(&mut self, name: &str) -> Result<Option<T>> {
        self.get::<S, Option<T>>(name)
    }

    /// Reads the next column into a field of the user's. `Name` is there for the compiler's errors.
    #[inline]
    pub fn field<Name, S: SqlType, T: Field<Name, S>>(&mut self, name: &str) -> Result<T> {
        self.get::<S, T>(name)
    }

    /// The same for a column that may be NULL.
    #[inline]
    pub fn nullable_field<Name, S: SqlType, T: NullableField<Name, S>>(
        &mut self,
        name: &str,
    ) -> Result<T> {
        self.get::<S, T>(name)
    }

    fn check(&self, name: &str, label: &str, kind: &Kind) -> Result<()> {
        let change = match self.raw.column(self.next) {
            None => "is missing".to_owned(),
            Some((found, _)) if found != name => format!("has `{found}` in its place"),
            Some((_, found)) if server_type::fits(kind, found) => return Ok(()),
            Some((_, found)) => {
                format!("has type {}, but was compiled as {kind}", found.name().to_lowercase())
            }
        };
        let message = format!("column `{label}` {change}: the database differs from the schema");
        Err(Error::new(ErrorKind::ChangedColumn, message).in_column(label))
    }
}
