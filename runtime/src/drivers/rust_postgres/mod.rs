//! tokio-postgres, and the crates built on it: postgres and deadpool-postgres.

#[cfg(feature = "tokio-postgres")]
mod asynchronous;
#[cfg(feature = "postgres")]
mod blocking;
#[cfg(feature = "deadpool")]
mod deadpool;
mod statements;
mod values;
