//! The language server: what the compiler would say about SQL, while it is being typed.
//!
//! ```text
//! transport ─► server ─► documents ─► workspace ─► features
//! ```
//!
//! `server` takes every message that has arrived, and only then brings the `workspace` up to date,
//! so a burst of keystrokes costs one check. The workspace reads projects as the macro does, but
//! through the editor's buffers, and keeps each proof until its SQL or the schema changes. Each of
//! the `features` turns those proofs into one kind of answer.
//!
//! This crate serves the `rowproof` command, which depends on its exact version. Its API is not stable.

mod documents;
mod features;
mod protocol;
mod server;
mod transport;
mod workspace;

pub use server::{Ending, serve};
pub use workspace::Overrides;
