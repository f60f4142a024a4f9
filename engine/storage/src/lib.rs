//! An ordered, transactional key-value store that survives crashes. It knows no SQL.
//!
//! A [`Database`] holds named trees of byte keys and values. A [`Snapshot`] reads one committed
//! state and never waits. A [`Transaction`] adds private writes and row locks on top of a snapshot,
//! and any number of them may write at once.
//!
//! ```
//! use rowproof_storage::{Database, Isolation, Options};
//!
//! let db = Database::in_memory(Options::default());
//! let mut txn = db.begin(Isolation::ReadCommitted);
//! let planets = txn.create_tree("planets")?;
//! txn.put(planets, b"mars", b"red")?;
//! txn.put(planets, b"earth", b"blue")?;
//! txn.commit()?;
//!
//! let mut cursor = db.snapshot().cursor(planets)?;
//! assert!(cursor.move_next()?);
//! assert_eq!((cursor.key(), cursor.value()?), (&b"earth"[..], &b"blue"[..]));
//! # Ok::<(), rowproof_storage::Error>(())
//! ```
//!
//! Each layer uses only those above it in this list:
//!
//! | module | job |
//! | --- | --- |
//! | `disk` | the few file operations that everything else is built from |
//! | `pages` | immutable, checksummed pages, their cache and their allocation |
//! | `btree` | copy-on-write B+trees of pages |
//! | `mvcc` | committed versions, uncommitted writes, and reclaiming what no one can see |
//! | `durability` | superblocks, checkpoints and the log |
//! | `commit` | the one place where a new version is made; recovery and maintenance |
//! | `transaction` | snapshots, cursors, locks and savepoints |

mod btree;
mod commit;
mod database;
mod disk;
mod durability;
mod error;
mod limits;
mod mvcc;
mod options;
mod pages;
#[cfg(test)]
mod testing;
mod transaction;

pub use btree::Value;
pub use commit::{IntegrityReport, Stats};
pub use database::Database;
pub use error::{Error, Result};
pub use limits::{MAX_KEY_LEN, MAX_VALUE_LEN};
pub use mvcc::Tree;
pub use options::{Durability, Options};
pub use transaction::{
    BulkLoad, Cursor, Interrupt, Isolation, Locked, RowLock, Savepoint, Snapshot, Transaction,
    TreeLock, Wait,
};
