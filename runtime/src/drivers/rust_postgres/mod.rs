//! tokio-postgres, and the crates built on it: postgres and deadpool-postgres.

#[cfg(feature = "tokio-postgres")]
mod asynchronous;
mod attempt;
#[cfg(feature = "postgres")]
mod blocking;
#[cfg(feature = "deadpool")]
mod deadpool;
mod identity;
mod statements;
mod values;
