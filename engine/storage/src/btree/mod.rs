//! Copy-on-write B+trees.
//!
//! A tree is a [`Root`], and never changes. [`edit()`] merges a sorted batch of writes into it and
//! returns a new root that shares every untouched subtree, so a page is copied once for a commit
//! however many of its rows change.
//!
//! A branch cell holds a child and a lower bound for that child's keys. Leaves have no sibling
//! links, which copying could not keep up.

mod builder;
mod cursor;
mod diff;
mod edit;
mod node;
mod rewrite;
mod verify;

pub(crate) use builder::Builder;
pub(crate) use cursor::TreeCursor;
pub(crate) use diff::differs;
pub(crate) use edit::edit;
pub use node::Value;
pub(crate) use node::{Direction, Root, Row, find};
pub(crate) use rewrite::{copy, relocate, repack, retire};
pub(crate) use verify::Verifier;
