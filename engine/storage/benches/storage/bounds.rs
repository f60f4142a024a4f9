//! Memory and file size stay bounded. Each benchmark fails if its bound is passed.

use std::path::Path;
use std::{fs, thread};

use fastrand::Rng;
use rowproof_storage::{Database, Options, Result};

use crate::Outcome;
use crate::rows::{self, MIB};

/// The most memory that this process has had, as Linux reports it.
fn peak_memory() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kib =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?;
    Some(kib.parse::<u64>().ok()? * 1024)
}

/// Loads ten times the cache, and reads and writes all over it from four threads.
pub(crate) fn memory(path: &Path) -> Outcome {
    const CACHE: u64 = 64 * MIB;
    const ROWS: u64 = 6_300_000;
    let db = Database::open(path, Options::default().cache_size(CACHE as usize))?;
    let tree = rows::create(&db, "rows")?;
    (0..ROWS)
        .step_by(10_000)
        .try_for_each(|start| rows::write(&db, tree, start..start + 10_000, 0))?;
    let old = db.snapshot();
    let serve = |seed| -> Result<()> {
        let mut rng = Rng::with_seed(seed);
        for _ in 0..500 {
            (0..500).try_for_each(|_| rows::look_up(&db.snapshot(), tree, rng.u64(..ROWS)))?;
            // Each thread has its own keys, so that none deadlocks.
            rows::write(&db, tree, (0..50).map(|_| rng.u64(..ROWS / 4) * 4 + seed), 1)?;
        }
        rows::scan(&db.snapshot(), tree, 0..ROWS)
    };
    thread::scope(|scope| {
        [0, 1, 2, 3]
            .map(|seed| scope.spawn(move || serve(seed)))
            .into_iter()
            .try_for_each(|thread| thread.join().unwrap())
    })?;
    rows::scan(&old, tree, 0..ROWS)?;
    assert_eq!(db.check().problems, [""; 0]);

    let (data, peak) =
        (ROWS * 108, peak_memory().ok_or("peak memory can be measured on Linux only")?);
    println!(
        "  {} MiB of keys and values, {} MiB of cache, {} MiB at the peak",
        data / MIB,
        CACHE / MIB,
        peak / MIB
    );
    assert!(data >= 10 * CACHE && peak <= CACHE + 64 * MIB);
    Ok(())
}

/// Updates random rows round after round, with a reader that stays open throughout the second run.
pub(crate) fn growth(path: &Path) -> Outcome {
    const ROWS: u64 = 1_000_000;
    let (db, mut rng) = (Database::open(path, Options::default())?, Rng::with_seed(0));
    let tree = rows::create(&db, "rows")?;
    rows::write(&db, tree, 0..ROWS, 0)?;
    println!("  after loading: {} MiB", fs::metadata(path)?.len() / MIB);
    for (label, reader) in [("with no reader", false), ("with a long reader", true)] {
        let (_reader, mut sizes) = (reader.then(|| db.snapshot()), Vec::new());
        for round in 1..=10 {
            (0..1000).try_for_each(|_| {
                rows::write(&db, tree, (0..100).map(|_| rng.u64(..ROWS)), round)
            })?;
            sizes.push(fs::metadata(path)?.len() / MIB);
        }
        println!("  after each 100,000 updates {label}: {sizes:?} MiB");
        assert!(sizes[9] <= sizes[2] + 1, "the file keeps growing");
    }
    println!("  the log: {} MiB", fs::metadata(path.with_extension("db-log"))?.len() / MIB);
    Ok(())
}
