//! Dates and times in the three date crates. What is finer than a microsecond is dropped.

// Only one crate's aliases are exported.
#![allow(unreachable_pub)]

#[cfg(feature = "chrono")]
mod chrono;
mod epoch;
#[cfg(feature = "jiff")]
mod jiff;
#[cfg(feature = "time")]
mod time;

#[cfg(feature = "chrono")]
pub use self::chrono::{Date, Time, Timestamp, Timestamptz};
#[cfg(not(any(feature = "chrono", feature = "time")))]
pub use self::jiff::{Date, Time, Timestamp, Timestamptz};
#[cfg(all(feature = "time", not(feature = "chrono")))]
pub use self::time::{Date, Time, Timestamp, Timestamptz};
