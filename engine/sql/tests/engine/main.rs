//! The engine, through its public calls.

mod client;
mod concurrency;
mod copy;
mod files;
mod memory;
mod migrations;
mod plans;
mod refusals;
mod sizes;
mod slt;
mod statements;
