//! What differs between the databases that SQL is written for.

pub(crate) mod postgres;
