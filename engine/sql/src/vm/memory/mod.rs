//! Containers that keep within a [`Budget`], and put the rest in temporary files.
//!
//! | container | keeps | past its budget |
//! | --- | --- | --- |
//! | [`Sorter`] | entries in the order of their keys | writes sorted runs, and merges them |
//! | [`Spool`] | rows by number | writes pages of rows, and reads one page at a time |
//! | [`KeySet`] | which keys it has seen | puts further keys in a hash table on disk |
//!
//! Keys are the bytes of [`rowproof_values::key`], so comparing and hashing them needs no types.

mod arena;
mod file;
mod key_set;
mod key_table;
mod runs;
mod sorter;
mod spool;

use std::path::Path;
use std::sync::Arc;

pub(super) use key_set::KeySet;
pub(super) use key_table::KeyTable;
pub(crate) use sorter::Sorter;
pub(super) use spool::{Spool, SpoolReader};

/// How much memory something may hold, and where its files go.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub(crate) bytes: usize,
    pub(crate) directory: Arc<Path>,
}

impl Budget {
    /// One of `parts` equal shares.
    pub(super) fn share(&self, parts: usize) -> Budget {
        Budget { bytes: self.bytes / parts.max(1), directory: self.directory.clone() }
    }

    /// The size of one buffer. Some dozens of them fit in the budget.
    fn block(&self) -> usize {
        (self.bytes / 64).clamp(256, 64 << 10)
    }
}

/// The most that a vector takes on its way to holding `more` further items. While it doubles, the
/// old and the new allocation both exist.
pub(super) fn peak<T>(vector: &Vec<T>, more: usize) -> usize {
    let factor = if vector.len() + more > vector.capacity() { 3 } else { 1 };
    vector.capacity() * size_of::<T>() * factor
}
