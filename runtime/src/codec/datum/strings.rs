//! Text, bytes, and MySQL's sets.

use std::borrow::Cow;

use super::{Datum, Misfit, Output};
use crate::codec::{Encoder, FromSql, ToSql, Value};
use crate::error::BoxError;
use crate::non_empty::NonEmpty;
use crate::sql_types::{Kind, SqlType, mysql as my, sqlite as lite};

impl<'a, S: SqlType> Value<'a, S> {
    /// A datum as a string. The two MySQL servers differ in which expressions give text.
    #[inline]
    pub(crate) fn printed(&self) -> Result<Cow<'a, str>, BoxError> {
        match S::KIND {
            Kind::Mysql(..) => self.convert(Datum::printed),
            _ => self.convert(Datum::text).map(Cow::Borrowed),
        }
    }
}

reads!(String: |datum| datum.printed().map(Cow::into_owned)
    => my::Date, my::Time, my::Datetime, my::Timestamp, my::Decimal, my::Uuid, my::Binary);
reads!(String: |datum| datum.text().map(str::to_owned) => lite::Blob);

fn bytes(datum: Datum<'_>) -> Result<&[u8], Misfit> {
    match datum {
        Datum::Blob(bytes) | Datum::Text(bytes) => Ok(bytes),
        _ => Err(Misfit::Kind("a blob")),
    }
}

reads!(Vec<u8>: |datum| bytes(datum).map(<[u8]>::to_vec)
    => lite::Blob, lite::Text, lite::Any, lite::Json, lite::Uuid, my::Binary, my::Text, my::Any);

macro_rules! blobs {
    ($($sql:ty),*) => {$(
        writes!([u8]: |bytes, out| out.blob(bytes) => $sql);
        writes!(Vec<u8>: |bytes, out| out.blob(bytes) => $sql);

        #[diagnostic::do_not_recommend]
        impl<const N: usize> ToSql<$sql> for [u8; N] {
            fn to_sql(&self, out: Encoder<'_, $sql>) -> Result<(), BoxError> {
                Output(out.bytes).blob(self)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<const N: usize> FromSql<$sql> for [u8; N] {
            fn from_sql(value: Value<'_, $sql>) -> Result<Self, BoxError> {
                value.convert(bytes)?;
                value.fixed()
            }
        }
    )*};
}

blobs!(lite::Blob, lite::Any, lite::Json, lite::Uuid, my::Binary, my::Any);

#[diagnostic::do_not_recommend]
impl<S: SqlType, T: FromSql<S>> FromSql<my::Set<S>> for Vec<T> {
    fn from_sql(value: Value<'_, my::Set<S>>) -> Result<Self, BoxError> {
        let members = value.convert(Datum::text)?.split(',').filter(|member| !member.is_empty());
        members.map(|member| T::from_sql(Value::new(member.as_bytes()))).collect()
    }
}

macro_rules! sets {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S: SqlType, T: ToSql<S>, $($generics)*> ToSql<my::Set<S>> for $list {
            fn to_sql(&self, out: Encoder<'_, my::Set<S>>) -> Result<(), BoxError> {
                write_set::<S, T>(self, out.bytes)
            }
        }
    )*};
}

sets!([] [T], [] Vec<T>, [] NonEmpty<T>, [const N: usize] [T; N]);

fn write_set<S, T: ToSql<S>>(members: &[T], out: &mut Vec<u8>) -> Result<(), BoxError> {
    for (index, member) in members.iter().enumerate() {
        out.extend((index > 0).then_some(b','));
        let start = out.len();
        member.to_sql(Encoder::new(out))?;
        if out[start..].contains(&b',') {
            return Err(format!("member {} has a comma, which a set cannot hold", index + 1).into());
        }
    }
    Ok(())
}
