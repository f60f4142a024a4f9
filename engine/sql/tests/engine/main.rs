//! The engine, through its public calls.

mod client;
mod concurrency;
mod copy;
mod files;
mod migrations;
mod refusals;
mod slt;
mod statements;
