//! Threads that move money between accounts, while the process is killed or the power fails.
//!
//! Each transfer also adds a numbered receipt, in another tree. The receipts must explain every
//! balance, so a transfer that is lost, doubled or half there shows.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use fastrand::Rng;

use super::disk::SimDisk;
use super::fixture::{FILE, open_at};
use crate::Isolation::{ReadCommitted, RepeatableRead, Serializable};
use crate::{Database, Error, Options, Result, Snapshot, Transaction};

const WRITERS: usize = 4;
const ACCOUNTS: u8 = 24;

/// Small enough for checkpoints and evictions to happen all the time.
fn options() -> Options {
    Options::default().cache_size(128 << 10).log_size(64 << 10)
}

fn create_trees(db: &Database) {
    let mut txn = db.begin(ReadCommitted);
    txn.create_tree("accounts")
        .and_then(|_| txn.create_tree("receipts"))
        .and_then(|_| txn.commit())
        .unwrap();
}

fn balance(value: Option<crate::Value>) -> i32 {
    value.map_or(0, |value| i32::from_le_bytes(*value.first_chunk().unwrap()))
}

fn transfer(txn: &mut Transaction, receipt: &[u8], from: u8, to: u8) -> Result<()> {
    let [accounts, receipts] = ["accounts", "receipts"].map(|name| txn.tree(name).unwrap());
    for (account, amount) in [(from, -1), (to, 1)] {
        txn.statement(|txn| {
            let balance = balance(txn.get(accounts, &[account])?) + amount;
            // Some balances span pages.
            txn.put(
                accounts,
                &[account],
                &balance.to_le_bytes().repeat(1 + usize::from(account % 6) * 250),
            )
        })?;
    }
    txn.put(receipts, receipt, &[from, to])
}

/// Checks the books, and returns how many transfers each writer has made.
fn audit(snapshot: &Snapshot) -> Result<[u32; WRITERS]> {
    let [accounts, receipts] = ["accounts", "receipts"].map(|name| snapshot.tree(name).unwrap());
    let (mut made, mut balances) = ([0u32; WRITERS], [0; ACCOUNTS as usize]);
    let mut cursor = snapshot.cursor(receipts)?;
    while cursor.move_next()? {
        let (writer, receipt) = (usize::from(cursor.key()[0]), cursor.value()?);
        made[writer] += 1;
        assert_eq!(cursor.key()[1..], made[writer].to_be_bytes(), "a receipt is missing");
        balances[usize::from(receipt[0])] -= 1;
        balances[usize::from(receipt[1])] += 1;
    }
    for account in 0..ACCOUNTS {
        assert_eq!(balance(snapshot.get(accounts, &[account])?), balances[usize::from(account)]);
    }
    Ok(made)
}

/// Transfers on every thread until the disk fails, or `acknowledge` returns false.
fn run_writers(db: &Database, acknowledge: impl Fn(usize, u32) -> bool + Sync) {
    let write = |writer: usize, mut made: u32| -> Result<()> {
        let mut rng = Rng::with_seed(u64::from(made) << 8 | writer as u64);
        loop {
            let mut txn = db.begin([ReadCommitted, RepeatableRead, Serializable][rng.usize(..3)]);
            let receipt = [&[writer as u8][..], &(made + 1).to_be_bytes()].concat();
            match transfer(&mut txn, &receipt, rng.u8(..ACCOUNTS), rng.u8(..ACCOUNTS))
                .and_then(|()| txn.commit())
            {
                Err(Error::Deadlock | Error::Serialization) => continue,
                other => other?,
            }
            made += 1;
            if !acknowledge(writer, made) {
                return Ok(());
            }
            match rng.u8(..100) {
                0 => db.compact()?,
                1 => _ = audit(&db.snapshot())?,
                _ => {}
            }
        }
    };
    let Ok(made) = audit(&db.snapshot()) else { return };
    thread::scope(|scope| {
        for (writer, made) in made.into_iter().enumerate() {
            scope.spawn(move || {
                let end = write(writer, made);
                assert!(
                    matches!(
                        end,
                        Ok(())
                            | Err(Error::Io { .. } | Error::OutcomeUnknown(_) | Error::Halted(_))
                    ),
                    "{end:?}"
                );
            });
        }
    });
}

/// Each writer has made all that was acknowledged, and at most the one transfer that was under way.
fn audit_after_crash(db: &Database, acknowledged: [u32; WRITERS]) -> [u32; WRITERS] {
    let made = audit(&db.snapshot()).unwrap();
    let is_plausible =
        |writer: usize| (acknowledged[writer]..=acknowledged[writer] + 1).contains(&made[writer]);
    assert!((0..WRITERS).all(is_plausible), "found {made:?} after {acknowledged:?}");
    let problems = db.check().problems;
    assert!(problems.iter().all(|problem| problem.contains("superblock")), "{problems:?}");
    made
}

#[test]
fn a_process_killed_under_concurrent_writers_loses_nothing() {
    const CHILD: &str = "ROWPROOF_KILLED_DATABASE";
    if let Some(path) = std::env::var_os(CHILD) {
        println!("\nopening");
        return run_writers(&Database::open(path, options()).unwrap(), |writer, made| {
            println!("made {writer} {made}");
            true
        });
    }
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("db");
    create_trees(&Database::open(&path, options()).unwrap());
    let (mut rng, mut acknowledged) = (Rng::with_seed(0), [0; WRITERS]);
    for round in 0..std::env::var("ROWPROOF_KILLS").map_or(40, |kills| kills.parse().unwrap()) {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command
            .args(["a_process_killed_under", "--nocapture"])
            .env(CHILD, &path)
            .stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let mut lines = lines.skip_while(|line| line != "opening");

        // With one line only, the kill comes while the child recovers from the last.
        let wanted = if round % 4 == 1 { 1 } else { rng.usize(2..60) };
        let mut seen: Vec<String> = lines.by_ref().take(wanted).collect();
        if wanted > 1 {
            assert!(matches!(Database::open(&path, options()), Err(Error::InUse(_))));
        }
        thread::sleep(Duration::from_micros(rng.u64(..3000)));
        assert!(child.try_wait().unwrap().is_none(), "the child ended by itself: {seen:?}");
        child.kill().and_then(|()| child.wait()).unwrap();
        seen.extend(lines);
        for (writer, made) in
            seen.iter().filter_map(|line| line.strip_prefix("made ")?.split_once(' '))
        {
            acknowledged[writer.parse::<usize>().unwrap()] = made.parse().unwrap();
        }

        // A copy is audited, which leaves the recovery of the original to the next child.
        let copy = tempfile::tempdir().unwrap();
        for file in std::fs::read_dir(directory.path()).unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), copy.path().join(file.file_name())).unwrap();
        }
        acknowledged = audit_after_crash(
            &Database::open(copy.path().join("db"), options()).unwrap(),
            acknowledged,
        );
    }
    println!("transfers: {acknowledged:?}");
}

#[test]
fn a_power_failure_under_concurrent_writers_loses_nothing() {
    let (disk, mut rng, mut made) = (SimDisk::new(0), Rng::with_seed(0), [0; WRITERS]);
    create_trees(&open_at(&disk, FILE, options()).unwrap());
    for _ in 0..60 {
        let db = open_at(&disk, FILE, options()).unwrap();
        let acknowledged = audit_after_crash(&db, made).map(AtomicU32::new);
        disk.machine().faults.die_after = Some(rng.u32(..200));
        run_writers(&db, |writer, made| {
            acknowledged[writer].store(made, Relaxed);
            true
        });
        drop(db);
        disk.restart(true);
        made = acknowledged.map(AtomicU32::into_inner);
    }
    assert!(made.iter().sum::<u32>() > 300, "{made:?}");
}

#[test]
fn a_backup_taken_while_writers_run_is_consistent() {
    let directory = tempfile::tempdir().unwrap();
    let db = Database::open(directory.path().join("db"), options()).unwrap();
    create_trees(&db);
    run_writers(&db, |writer, made| {
        if made % 50 == 0 {
            let path = directory.path().join(format!("backup-{writer}-{made}"));
            let backup = db.backup(&path).and_then(|()| Database::open(&path, options())).unwrap();
            assert_eq!(audit(&backup.snapshot()).unwrap()[writer], made);
            assert_eq!([backup.check().problems, db.check().problems].concat(), [""; 0]);
        }
        made < 150
    });
    assert_eq!(audit(&db.snapshot()).unwrap(), [150; WRITERS]);
}

#[test]
fn serializable_keeps_an_invariant_that_spans_rows() {
    // Each adds a row if there are fewer than three, and otherwise removes one.
    let db = Database::in_memory(Options::default());
    create_trees(&db);
    let tree = db.snapshot().tree("accounts").unwrap();
    let step = |key: u8| {
        let mut txn = db.begin(Serializable);
        let (mut cursor, mut keys) = (txn.cursor(tree)?, Vec::new());
        while cursor.move_next()? {
            keys.push(cursor.key()[0]);
        }
        assert!(keys.len() <= 3, "{keys:?}");
        thread::yield_now();
        if keys.len() < 3 {
            txn.put(tree, &[key], b"")
        } else {
            txn.delete(tree, &[keys[usize::from(key) % 3]])
        }?;
        txn.commit()
    };
    thread::scope(|scope| {
        for _ in 0..WRITERS {
            scope.spawn(|| {
                (0..300).for_each(|_| {
                    assert!(matches!(step(fastrand::u8(..)), Ok(()) | Err(Error::Serialization)))
                })
            });
        }
    });
}
