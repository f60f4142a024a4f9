//! Many versions at once.
//!
//! A [`Version`] is the set of roots after one commit. Holding it keeps its pages from being reused,
//! and that is all a reader has to do. A writer collects its [`Writes`] privately, and they become
//! the next version at commit. [`History`] frees each replaced page once no version that is still
//! held lies between the page's birth and its retirement.

mod counters;
mod history;
mod overlay;
mod reads;
mod version;
mod writes;

pub(crate) use counters::{CounterChange, Counters};
pub(crate) use history::History;
pub(crate) use overlay::{Entry, Overlay, OverlayCursor};
pub(crate) use reads::{Reads, Span};
pub use version::Tree;
pub(crate) use version::Version;
pub(crate) use writes::{Base, Loaded, TreeWrites, Writes};
