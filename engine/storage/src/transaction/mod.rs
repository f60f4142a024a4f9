//! Reading and writing.
//!
//! A write takes the row's lock and then asks whether the row is still as the snapshot has it. If so
//! it goes into the transaction's overlay; if not, the [`Isolation`] level decides what must be run
//! again. Locks are held until the commit is visible, so no two commits ever race for a row.

mod cursor;
mod handle;
mod interrupt;
mod lock_table;
mod locking;
mod rows;
mod savepoints;
mod snapshot;
mod trees;

pub use cursor::Cursor;
pub(crate) use handle::Shared;
pub use handle::{Isolation, Savepoint, Transaction};
pub use interrupt::Interrupt;
pub use locking::{Locked, RowLock, TreeLock, Wait};
pub use snapshot::Snapshot;
pub use trees::BulkLoad;
