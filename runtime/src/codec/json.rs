//! `json` and `jsonb` through serde.

use std::ops::{Deref, DerefMut};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::traits::{Encoder, FromSql, ToSql, Value};
use crate::error::BoxError;
use crate::sql_types as sql;

/// A `json` or `jsonb` value as any type that serde converts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Json<T>(pub T);

impl<T> Deref for Json<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Json<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

macro_rules! formats {
    ($($sql:ty: $version:literal),*) => {$(
        impl<T: Serialize> ToSql<$sql> for Json<T> {
            fn to_sql(&self, out: Encoder<'_, $sql>) -> Result<(), BoxError> {
                out.bytes.extend_from_slice($version);
                Ok(serde_json::to_writer(out.bytes, &self.0)?)
            }
        }

        impl<T: DeserializeOwned> FromSql<$sql> for Json<T> {
            fn from_sql(value: Value<'_, $sql>) -> Result<Self, BoxError> {
                let text = value.bytes.strip_prefix($version).ok_or("unknown version of jsonb")?;
                Ok(Json(serde_json::from_slice(text)?))
            }
        }

        impl ToSql<$sql> for serde_json::Value {
            fn to_sql(&self, out: Encoder<'_, $sql>) -> Result<(), BoxError> {
                Json(self).to_sql(out)
            }
        }

        impl FromSql<$sql> for serde_json::Value {
            fn from_sql(value: Value<'_, $sql>) -> Result<Self, BoxError> {
                Json::from_sql(value).map(|json| json.0)
            }
        }
    )*};
}

formats!(sql::Json: b"", sql::Jsonb: b"\x01");
