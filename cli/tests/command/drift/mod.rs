//! `drift` and `pull`.

mod base;
mod databases;
mod edits;
mod pending;
mod pull;
mod schemas;
