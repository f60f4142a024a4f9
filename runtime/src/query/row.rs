//! Reads a driver's row column by column, and holds it against what was proved.

use crate::codec::datum::Datum;
use crate::codec::server_type::{self, ServerType};
use crate::codec::{FromSql, Value};
use crate::error::{BoxError, Error, ErrorKind, Result};
use crate::sql_types::{Kind, SqlType};

const NEVER_NULL: &str = "is NULL, but was compiled as never NULL";

/// A row as a PostgreSQL driver holds it.
pub(crate) trait RawRow {
    /// The name and type of a column, if the row is that wide.
    fn column(&self, index: usize) -> Option<(&str, &dyn ServerType)>;

    /// A column's value in the binary format, or `None` for NULL.
    fn value(&self, index: usize) -> Result<Option<&[u8]>>;
}

/// No columns.
impl RawRow for () {
    fn column(&self, _: usize) -> Option<(&str, &dyn ServerType)> {
        None
    }

    fn value(&self, _: usize) -> Result<Option<&[u8]>> {
        Ok(None)
    }
}

/// A row as a driver of SQLite or MySQL holds it. Both methods give `None` beyond its end.
pub(crate) trait DataRow {
    fn name(&self, index: usize) -> Option<&str>;
    fn datum(&self, index: usize) -> Result<Option<Datum<'_>>>;
}

/// A row of one column.
impl DataRow for Datum<'_> {
    fn name(&self, _: usize) -> Option<&str> {
        None
    }

    fn datum(&self, index: usize) -> Result<Option<Datum<'_>>> {
        Ok((index == 0).then_some(*self))
    }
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
    data: Option<&'a dyn DataRow>,
    next: usize,
    /// All rows have the names and types of the first, so only that one is checked.
    is_first: bool,
    /// What errors call the next column, if not by its name on the server.
    label: Option<&'static str>,
    /// Whether the next column comes from a `*`.
    is_starred: bool,
}

impl<'a> Row<'a> {
    pub(crate) fn new(raw: &'a dyn RawRow, is_first: bool) -> Self {
        Row { raw, data: None, next: 0, is_first, label: None, is_starred: false }
    }

    pub(crate) fn of_data(data: &'a dyn DataRow, is_first: bool) -> Self {
        Row { data: Some(data), ..Row::new(&(), is_first) }
    }

    /// Has the next column's name checked on SQLite and MySQL, as a `*` may give another in its place.
    /// Other names cannot change, and those of expressions differ between releases.
    #[inline]
    pub fn starred(&mut self) -> &mut Self {
        self.is_starred = true;
        self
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
        if const { S::KIND.may_be_datum() }
            && let Some(data) = self.data
        {
            let datum = self.datum(data, name, label)?;
            return Value::<S>::read_datum(&datum, NEVER_NULL).map_err(|e| unreadable(label, e));
        }
        if self.is_first {
            self.check(name, label, S::KIND)?;
        }
        let bytes = self.raw.value(self.next)?;
        self.next += 1;
        Value::<S>::read(bytes, NEVER_NULL).map_err(|cause| unreadable(label, cause))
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

    #[inline]
    fn datum(&mut self, data: &'a dyn DataRow, name: &str, label: &str) -> Result<Datum<'a>> {
        if std::mem::take(&mut self.is_starred)
            && self.is_first
            && let Some(found) = data.name(self.next)
            && !found.eq_ignore_ascii_case(name)
            // SQLite numbers the columns of a join in brackets that share a name, as in `id:1`.
            && found.rsplit_once(':').is_none_or(|(stem, _)| !stem.eq_ignore_ascii_case(name))
        {
            return Err(changed(label, &format!("has `{found}` in its place")));
        }
        let datum = data.datum(self.next).map_err(|cause| unreadable(label, cause.into()))?;
        self.next += 1;
        datum.ok_or_else(|| changed(label, "is missing"))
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
        Err(changed(label, &change))
    }
}

#[cold]
fn changed(label: &str, change: &str) -> Error {
    let message = format!("column `{label}` {change}: the database differs from the schema");
    Error::new(ErrorKind::ChangedColumn, message).in_column(label)
}

#[cold]
fn unreadable(label: &str, cause: BoxError) -> Error {
    Error::converting(ErrorKind::Decode, format_args!("column `{label}`"), cause).in_column(label)
}
