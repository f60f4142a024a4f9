//! Where versions are made, one at a time.
//!
//! A commit first builds its version in free pages, where it can still fail without a trace. Then
//! its record goes to the log, and after the sync the version becomes the one that snapshots get.

mod group;
mod maintenance;
mod queue;
mod recovery;
mod store;

pub use maintenance::{IntegrityReport, Stats};
pub(crate) use store::{Request, Store};
