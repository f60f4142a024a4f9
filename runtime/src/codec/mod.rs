//! Converts between Rust values and PostgreSQL's binary format, once for all drivers.
//! [`datum`] does the same for SQLite and MySQL.
//!
//! [`ToSql`] has no way to write NULL, and an [`Encoder`] is tied to one SQL type. So no Rust type,
//! whoever wrote it, can put NULL into a required parameter or its elements. Only
//! [`argument`] writes NULL, and only where the query allows it.

pub(crate) mod argument;
pub(crate) mod array;
#[cfg(any(feature = "chrono", feature = "time", feature = "jiff"))]
pub(crate) mod dates;
pub(crate) mod datum;
#[cfg(feature = "decimal")]
mod decimal;
pub(crate) mod declared;
#[cfg(feature = "json")]
pub(crate) mod json;
pub(crate) mod lookup;
pub(crate) mod network;
pub(crate) mod numeric;
pub(crate) mod range;
mod record;
mod scalars;
pub(crate) mod server_type;
pub(crate) mod structs;
#[cfg(test)]
mod tests;
mod traits;
mod wire;

pub use traits::{Encoder, FromSql, ToSql, Value};
