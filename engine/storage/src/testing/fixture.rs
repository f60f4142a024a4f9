//! Small databases for scripted tests.

use std::path::Path;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::disk::SimDisk;
use crate::commit::Store;
use crate::{Database, Isolation, Options, Result, Snapshot, Transaction, Tree};

pub(super) const FILE: &str = "/data/db";
pub(super) const LOG: &str = "/data/db-log";

pub(super) fn open_at(disk: &SimDisk, path: &str, options: Options) -> Result<Database> {
    Store::open(Arc::new(disk.clone()), Path::new(path), options).map(Database::from_store)
}

pub(super) fn open(disk: &SimDisk) -> Result<Database> {
    open_at(disk, FILE, Options::default())
}

/// Ends the process without closing the database.
pub(super) fn kill(disk: &SimDisk, db: Database) {
    disk.machine().dead = true;
    drop(db);
    disk.restart(false);
}

/// Commits one row to the tree "t", which is created if need be.
pub(super) fn put(db: &Database, key: &str, value: &str) -> Result<()> {
    let mut txn = db.begin(Isolation::ReadCommitted);
    let tree = txn.tree("t").map_or_else(|| txn.create_tree("t"), Ok)?;
    txn.put(tree, key.as_bytes(), value.as_bytes())?;
    txn.commit()
}

/// The rows of "t", as in `a=1 b=2`.
pub(super) fn rows(snapshot: &Snapshot) -> String {
    let mut cursor = snapshot.cursor(snapshot.tree("t").unwrap()).unwrap();
    let mut rows = Vec::new();
    while cursor.move_next().unwrap() {
        rows.push(format!(
            "{}={}",
            cursor.key().escape_ascii(),
            cursor.value().unwrap().escape_ascii()
        ));
    }
    rows.join(" ")
}

/// A database in memory whose tree "t" has `a=1 b=2`.
pub(super) fn two_rows() -> (Database, Tree) {
    let db = Database::in_memory(Options::default());
    put(&db, "a", "1").and_then(|()| put(&db, "b", "2")).unwrap();
    let tree = db.snapshot().tree("t").unwrap();
    (db, tree)
}

/// Runs `step` on another thread, and returns once it waits for a lock. Panics if it does not wait.
pub(super) fn blocked<T: Send + 'static>(
    db: &Database,
    mut txn: Transaction,
    step: impl FnOnce(&mut Transaction) -> T + Send + 'static,
) -> JoinHandle<(T, Transaction)> {
    let (before, start) = (db.shared.lock_waiters(), Instant::now());
    let handle = thread::spawn(move || (step(&mut txn), txn));
    while db.shared.lock_waiters() <= before {
        assert!(
            !handle.is_finished() && start.elapsed() < Duration::from_secs(60),
            "the step did not wait"
        );
        thread::sleep(Duration::from_millis(1));
    }
    handle
}
