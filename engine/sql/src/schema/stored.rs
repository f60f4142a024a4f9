//! What the engine keeps of a relation beside its definition.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicI64;

use rowproof_analyzer::catalog::Written;
use rowproof_analyzer::ids::{Slot, TypeId};
use rowproof_storage::Tree;

#[derive(Clone, Debug, Default)]
pub(crate) struct Stored {
    /// It changes whenever what a writer of the table must do changes.
    pub(crate) revision: u64,
    /// The rows of a table or a materialized view.
    pub(crate) tree: Option<Tree>,
    /// The primary key whose values are the rows' keys. Without one, rows are numbered.
    pub(crate) clustered_by: Option<u32>,
    /// By the index's id. The clustering index has none, nor has one of a kind that we lack.
    pub(crate) index_trees: BTreeMap<u32, Tree>,
    /// The greatest number that a row has been given.
    pub(crate) last_row: Arc<AtomicI64>,
    pub(crate) statistics: Option<Arc<Statistics>>,
    pub(crate) sequence: Option<Sequence>,
    /// The statement that defined a view.
    pub(crate) definition: Option<Arc<Written>>,
    /// A materialized view WITH NO DATA.
    pub(crate) unpopulated: bool,
}

/// What ANALYZE found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statistics {
    pub(crate) rows: u64,
    pub(crate) columns: BTreeMap<Slot, ColumnStatistics>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ColumnStatistics {
    /// How many different values there were, without NULL.
    pub(crate) distinct: u64,
    pub(crate) nulls: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sequence {
    /// Names its two counters. A restart takes new ones, so that a rollback can undo it.
    pub(crate) counter: u32,
    pub(crate) ty: TypeId,
    pub(crate) start: i64,
    pub(crate) increment: i64,
    pub(crate) min: i64,
    pub(crate) max: i64,
    pub(crate) cache: i64,
    pub(crate) cycle: bool,
}

impl Sequence {
    /// The storage counters of its last value, and of whether that has been handed out.
    pub(crate) fn counters(&self) -> [u64; 2] {
        [u64::from(self.counter) * 2, u64::from(self.counter) * 2 + 1]
    }
}
