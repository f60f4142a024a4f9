//! The Rust types of SQL values, and the traits that convert them.
//!
//! `Date`, `Time`, `Timestamp` and `Timestamptz` are the types of the first enabled feature among
//! `chrono`, `time` and `jiff`.

pub use crate::codec::datum::any::AnyValue;
#[cfg(feature = "uuid")]
pub use crate::codec::datum::uuid::BlobUuid;
#[cfg(feature = "json")]
pub use crate::codec::json::Json;
pub use crate::codec::lookup::UndeclaredEnum;
pub use crate::codec::network::Inet;
pub use crate::codec::numeric::Numeric;
pub use crate::codec::range::Range;
pub use crate::codec::structs::{BitString, Interval, Money, Point, Raw, TimeTz};
pub use crate::codec::{Encoder, FromSql, ToSql, Value};
pub use crate::error::BoxError;

#[cfg(feature = "chrono")]
pub use chrono;
#[cfg(feature = "jiff")]
pub use jiff;
#[cfg(feature = "decimal")]
pub use rust_decimal::Decimal;
#[cfg(feature = "json")]
pub use serde_json::Value as JsonValue;
#[cfg(feature = "time")]
pub use time;
#[cfg(feature = "uuid")]
pub use uuid::Uuid;

/// An `hstore`.
pub type Hstore = std::collections::BTreeMap<String, Option<String>>;

// One line, because the compiler shows it to whoever lacks the features.
#[cfg(any(feature = "chrono", feature = "time", feature = "jiff"))]
pub use crate::codec::dates::{Date, Time, Timestamp, Timestamptz};
