//! Numbers, strings, bytes and maps of the standard library, and UUIDs.

use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;
use std::sync::Arc;

use super::datum::Datum;
use super::traits::{Encoder, FromSql, ToSql, Value};
use super::wire::{self, Reader};
use crate::error::BoxError;
use crate::sql_types::{self as sql, Textual};

/// Converts a type of fixed size by two functions, to and from an array of bytes.
macro_rules! fixed {
    ($($rust:ty as $sql:ident: $to:expr, $from:expr;)*) => {$(
        impl ToSql<sql::$sql> for $rust {
            #[inline]
            fn to_sql(&self, out: Encoder<'_, sql::$sql>) -> Result<(), BoxError> {
                out.write(&[&$to(*self)])
            }
        }

        impl FromSql<sql::$sql> for $rust {
            #[inline]
            fn from_sql(value: Value<'_, sql::$sql>) -> Result<Self, BoxError> {
                value.fixed().map($from)
            }
        }
    )*};
}

macro_rules! numbers {
    ($($rust:ident as $sql:ident),*) => {
        fixed! { $($rust as $sql: $rust::to_be_bytes, $rust::from_be_bytes;)* }
    };
}

// One Rust number for each SQL type, so that the type of a literal argument is inferred.
numbers!(i8 as Char, i16 as Int2, i32 as Int4, i64 as Int8, f32 as Float4, f64 as Float8);
numbers!(u32 as Oid, u32 as Xid, u64 as Xid8, u64 as PgLsn);

fixed! {
    bool as Bool: |value| [u8::from(value)], |[byte]| byte != 0;
    () as Void: |()| [], |[]| ();
    [u8; 6] as Macaddr: std::convert::identity, std::convert::identity;
    [u8; 8] as Macaddr8: std::convert::identity, std::convert::identity;
}

#[cfg(feature = "uuid")]
fixed! {
    uuid::Uuid as Uuid: uuid::Uuid::into_bytes, uuid::Uuid::from_bytes;
}

impl<S: Textual> ToSql<S> for str {
    #[inline]
    fn to_sql(&self, out: Encoder<'_, S>) -> Result<(), BoxError> {
        out.write(&[S::PREFIX, self.as_bytes()])
    }
}

impl<S: Textual> ToSql<S> for String {
    #[inline]
    fn to_sql(&self, out: Encoder<'_, S>) -> Result<(), BoxError> {
        self.as_str().to_sql(out)
    }
}

impl<'a, S: Textual> Value<'a, S> {
    #[inline]
    pub(super) fn text(&self) -> Result<&'a str, BoxError> {
        if const { S::KIND.may_be_datum() } {
            return self.convert(Datum::text);
        }
        let bytes = self.bytes.strip_prefix(S::PREFIX).ok_or("unknown version of the format")?;
        Ok(str::from_utf8(bytes)?)
    }
}

macro_rules! strings {
    ($($string:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S: Textual> FromSql<S> for $string {
            #[inline]
            fn from_sql(value: Value<'_, S>) -> Result<Self, BoxError> {
                if const { S::KIND.may_be_datum() } {
                    return value.printed().map(Into::into);
                }
                value.text().map(Into::into)
            }
        }
    )*};
}

strings!(String, Box<str>, Arc<str>);

#[diagnostic::do_not_recommend]
impl<const ID: u64> FromSql<sql::Enum<ID>> for String {
    fn from_sql(value: Value<'_, sql::Enum<ID>>) -> Result<Self, BoxError> {
        value.convert(Datum::text).map(str::to_owned)
    }
}

impl ToSql<sql::Bytea> for [u8] {
    fn to_sql(&self, out: Encoder<'_, sql::Bytea>) -> Result<(), BoxError> {
        out.write(&[self])
    }
}

impl ToSql<sql::Bytea> for Vec<u8> {
    fn to_sql(&self, out: Encoder<'_, sql::Bytea>) -> Result<(), BoxError> {
        out.write(&[self])
    }
}

impl<const N: usize> ToSql<sql::Bytea> for [u8; N] {
    fn to_sql(&self, out: Encoder<'_, sql::Bytea>) -> Result<(), BoxError> {
        out.write(&[self])
    }
}

impl FromSql<sql::Bytea> for Vec<u8> {
    fn from_sql(value: Value<'_, sql::Bytea>) -> Result<Self, BoxError> {
        Ok(value.bytes.to_vec())
    }
}

impl<const N: usize> FromSql<sql::Bytea> for [u8; N] {
    fn from_sql(value: Value<'_, sql::Bytea>) -> Result<Self, BoxError> {
        value.fixed()
    }
}

macro_rules! hstores {
    ($([$($generics:tt)*] $map:ty),*) => {$(
        impl<$($generics)*> ToSql<sql::Hstore> for $map {
            fn to_sql(&self, out: Encoder<'_, sql::Hstore>) -> Result<(), BoxError> {
                out.bytes.extend(wire::count(self.len())?);
                for text in self.iter().flat_map(|(key, value)| [Some(key), value.as_ref()]) {
                    out.bytes.extend(text.map_or(Ok(wire::NULL), |text| wire::count(text.len()))?);
                    out.bytes.extend_from_slice(text.map_or(&[], String::as_bytes));
                }
                Ok(())
            }
        }

        impl<$($generics)*> FromSql<sql::Hstore> for $map {
            fn from_sql(value: Value<'_, sql::Hstore>) -> Result<Self, BoxError> {
                let mut reader = Reader(value.bytes);
                let entries = reader.u32()?;
                (0..entries).map(|_| hstore_entry(&mut reader)).collect()
            }
        }
    )*};
}

hstores!(
    [] BTreeMap<String, Option<String>>,
    [H: BuildHasher + Default] HashMap<String, Option<String>, H>
);

fn hstore_entry(reader: &mut Reader<'_>) -> Result<(String, Option<String>), BoxError> {
    let key = str::from_utf8(reader.framed()?.ok_or("a key is NULL")?)?;
    let value = reader.framed()?.map(str::from_utf8).transpose()?;
    Ok((key.to_owned(), value.map(str::to_owned)))
}
