//! End-to-end tests on MariaDB.

#![cfg(test)]
// Generated code names our types, so they are as public as its functions.
#![allow(unreachable_pub)]

#[path = "../../both/mod.rs"]
mod both;
mod drivers;
mod harness;
mod misfits;
mod types;
