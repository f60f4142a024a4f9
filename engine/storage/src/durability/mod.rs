//! What is on the disk, and the order in which it gets there.
//!
//! The database file holds the last *checkpoint*: a superblock points to a manifest, which lists
//! the roots of the trees. The *log* beside it holds one redo record for each commit since.
//! `docs/storage.md` has the byte layouts.

mod files;
pub(crate) mod image;
pub(crate) mod log;
pub(crate) mod manifest;
mod reader;
pub(crate) mod record;
pub(crate) mod superblock;

pub(crate) use files::Files;
pub(crate) use manifest::Contents;
