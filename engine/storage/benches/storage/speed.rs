//! The paths that an SQL engine leans on, with all the data in the cache. Commits are also given
//! as a ratio to the least that a durable write can cost: overwriting a block and syncing it.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::Path;
use std::thread;
use std::time::Instant;

use fastrand::Rng;
use rowproof_storage::{Database, Durability, Isolation, Options, Result};

use crate::Outcome;
use crate::rows::{self, MIB};

const ROWS: u64 = 1_000_000;
const COMMITS: u64 = 4000;

/// Prints and returns the nanoseconds for each of `count` things.
fn time<E>(label: &str, count: u64, work: impl FnOnce() -> Result<(), E>) -> Result<f64, E> {
    let start = Instant::now();
    work()?;
    let each = start.elapsed().as_nanos() as f64 / count as f64;
    println!("  {label:<44}{each:>10.0} ns");
    Ok(each)
}

pub(crate) fn run(path: &Path) -> Outcome {
    let (db, mut rng) = (
        Database::open(path, Options::default().cache_size(512 * MIB as usize))?,
        Rng::with_seed(0),
    );
    let (tree, loaded) = (rows::create(&db, "rows")?, rows::create(&db, "loaded")?);
    time("ascending writes in one transaction, a row", ROWS, || {
        rows::write(&db, tree, 0..ROWS, 0)
    })?;
    time("bulk load, a row", ROWS, || {
        let mut txn = db.begin(Isolation::ReadCommitted);
        txn.bulk_load(loaded, |load| {
            (0..ROWS).try_for_each(|key| load.push(&key.to_be_bytes(), &rows::value(key, 0)))
        })?;
        txn.commit()
    })?;
    time("random lookup on a new snapshot", ROWS, || {
        (0..ROWS).try_for_each(|_| rows::look_up(&db.snapshot(), tree, rng.u64(..ROWS)))
    })?;
    time("range of 100 rows", ROWS / 10, || {
        (0..ROWS / 10)
            .map(|_| rng.u64(..ROWS - 100))
            .try_for_each(|start| rows::scan(&db.snapshot(), tree, start..start + 100))
    })?;
    time("full scan, a row", 10 * ROWS, || {
        (0..10).try_for_each(|_| rows::scan(&db.snapshot(), tree, 0..ROWS))
    })?;
    time("random updates in one transaction, a row", ROWS / 10, || {
        rows::write(&db, tree, (0..ROWS / 10).map(|_| rng.u64(..ROWS)), 1)
    })?;
    time("relaxed commit of one row", ROWS / 10, || {
        (0..ROWS / 10).map(|_| rng.u64(..ROWS)).try_for_each(|key| {
            let mut txn = db.begin(Isolation::ReadCommitted);
            txn.set_durability(Durability::Relaxed);
            txn.put(tree, &key.to_be_bytes(), &rows::value(key, 2)).and_then(|()| txn.commit())
        })
    })?;
    db.checkpoint()?;

    let mut file = File::create(path.with_extension("raw"))?;
    file.write_all(&vec![1; COMMITS as usize * 4096])
        .and_then(|()| file.sync_all())
        .and_then(|()| file.rewind())?;
    let floor = time("bare write and sync", COMMITS, || {
        (0..COMMITS).try_for_each(|_| file.write_all(&[2; 4096]).and_then(|()| file.sync_data()))
    })?;
    for threads in [1, 8] {
        let commit = |seed| {
            let mut rng = Rng::with_seed(seed);
            (0..COMMITS).try_for_each(|_| rows::write(&db, tree, [rng.u64(..ROWS)], 3))
        };
        let before = db.stats();
        let each = time(
            &format!("durable commit of one row, {threads} at once"),
            threads * COMMITS,
            || {
                thread::scope(|scope| {
                    let running: Vec<_> =
                        (0..threads).map(|seed| scope.spawn(move || commit(seed))).collect();
                    running.into_iter().try_for_each(|thread| thread.join().unwrap())
                })
            },
        )?;
        let shared = (db.stats().commits - before.commits) as f64
            / (db.stats().log_syncs - before.log_syncs) as f64;
        println!(
            "    {:.2} times the rate of the bare sync, {shared:.1} commits to a sync",
            floor / each
        );
    }
    Ok(())
}
