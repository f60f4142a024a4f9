//! UUIDs, which are read from 16 bytes or from text, and written as their column's type suggests.

use uuid::Uuid;
use uuid::fmt::Hyphenated;

use super::{Datum, Misfit};
use crate::error::BoxError;
use crate::sql_types::{mysql as my, sqlite as lite};

/// A UUID that SQLite stores as 16 bytes in a `TEXT` column, as sqlx and rusqlite put it there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct BlobUuid(pub Uuid);

fn read(datum: Datum<'_>) -> Result<Uuid, Misfit> {
    const NO_UUID: Misfit = Misfit::Value("is not a UUID");
    match datum {
        Datum::Blob(bytes) => Uuid::from_slice(bytes).map_err(|_| NO_UUID),
        Datum::Text(text) => Uuid::try_parse_ascii(text).map_err(|_| NO_UUID),
        _ => Err(Misfit::Kind("a UUID")),
    }
}

/// MySQL's binary strings arrive as text.
fn read_binary(datum: Datum<'_>) -> Result<Uuid, Misfit> {
    Uuid::from_slice(datum.bytes()).or_else(|_| read(datum))
}

reads!(Uuid: read => lite::Uuid, lite::Blob, lite::Text, lite::Any, my::Uuid, my::Text);
reads!(Uuid: read_binary => my::Binary);
writes!(Uuid: |id, out| out.blob(id.as_bytes()) => lite::Uuid, lite::Blob, lite::Any, my::Binary);
writes!(Uuid: |id, out| out.text(id) => lite::Text, my::Uuid, my::Text);

reads!(Hyphenated: |datum| read(datum).map(Uuid::hyphenated)
    => lite::Uuid, lite::Text, lite::Any, my::Uuid, my::Text);
writes!(Hyphenated: |id, out| out.text(id) => lite::Uuid, lite::Text, lite::Any, my::Uuid, my::Text);

reads!(BlobUuid: |datum| read(datum).map(BlobUuid) => lite::Text);
writes!(BlobUuid: |id, out| out.blob(id.0.as_bytes()) => lite::Text);
