//! End-to-end tests on SQLite.

#![cfg(test)]
// Generated code names our types, so they are as public as its functions.
#![allow(unreachable_pub)]

#[path = "../../both/mod.rs"]
mod both;
mod drivers;
mod harness;
mod misfits;
mod stored_forms;
mod types;
