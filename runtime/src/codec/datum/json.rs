//! JSON, which is stored as its text.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Datum, Misfit, Output};
use crate::codec::json::Json;
use crate::codec::{Encoder, FromSql, ToSql, Value};
use crate::error::BoxError;
use crate::sql_types::{mysql as my, sqlite as lite};

/// SQLite turns the text of a number into a number, in a column that is declared `JSON`.
fn read<T: DeserializeOwned>(datum: Datum<'_>) -> Result<T, Misfit> {
    let parsed = match datum {
        Datum::Text(text) | Datum::Blob(text) => serde_json::from_slice(text),
        Datum::Real(number) => serde_json::from_str(&format!("{number:?}")),
        Datum::Moment(_) | Datum::Span(_) => return Err(Misfit::Kind("JSON")),
        _ => serde_json::from_str(&datum.printed()?),
    };
    parsed.map_err(|cause| match datum {
        Datum::Blob(_) if !cause.is_data() => {
            Misfit::Value("is not JSON text: select a JSONB value as `json(value)`")
        }
        _ => Misfit::Other(cause.into()),
    })
}

fn as_text(value: &impl Serialize, out: Output<'_>) -> Result<(), BoxError> {
    Ok(serde_json::to_writer(out.0, value)?)
}

fn as_blob(value: &impl Serialize, out: Output<'_>) -> Result<(), BoxError> {
    out.blob(&serde_json::to_vec(value)?)
}

macro_rules! documents {
    ($write:ident => $($sql:ty),*) => {$(
        reads!(serde_json::Value: read => $sql);
        writes!(serde_json::Value: |value, out| $write(value, out) => $sql);

        #[diagnostic::do_not_recommend]
        impl<T: Serialize> ToSql<$sql> for Json<T> {
            fn to_sql(&self, out: Encoder<'_, $sql>) -> Result<(), BoxError> {
                $write(&self.0, Output(out.bytes))
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: DeserializeOwned> FromSql<$sql> for Json<T> {
            fn from_sql(value: Value<'_, $sql>) -> Result<Self, BoxError> {
                value.convert(read).map(Json)
            }
        }
    )*};
}

documents!(as_text => lite::Json, lite::Text, lite::Any, my::Json, my::Text, my::Any);
documents!(as_blob => lite::Blob, my::Binary);
