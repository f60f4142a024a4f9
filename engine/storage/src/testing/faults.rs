//! What a failing disk does to the transaction that meets it, and to those after.

use super::disk::SimDisk;
use super::fixture::{FILE, LOG, kill, open, open_at, put, rows};
use crate::disk::Barrier;
use crate::{Database, Durability, Error, Isolation, Options};

fn one_row() -> (SimDisk, Database) {
    let disk = SimDisk::new(0);
    let db = open(&disk).unwrap();
    put(&db, "a", "1").unwrap();
    (disk, db)
}

fn after_power_failure(disk: &SimDisk, db: Database) -> Database {
    kill(disk, db);
    disk.restart(true);
    open(disk).unwrap()
}

#[test]
fn a_full_disk_fails_the_commit_that_needs_room() {
    let (disk, db) = one_row();
    disk.machine().faults.full = true;
    assert!(put(&db, "b", &"x".repeat(100_000)).unwrap_err().is_disk_full());
    assert!(db.checkpoint().unwrap_err().is_disk_full());
    put(&db, "c", "3").unwrap();

    // Even recovery has no room, yet the data can be read, and written once there is.
    kill(&disk, db);
    disk.machine().faults.full = true;
    let db = open(&disk).unwrap();
    assert_eq!(rows(&db.snapshot()), "a=1 c=3");
    assert!(put(&db, "d", "4").unwrap_err().is_disk_full());
    disk.machine().faults.full = false;
    put(&db, "e", "5").unwrap();
    assert_eq!(rows(&after_power_failure(&disk, db).snapshot()), "a=1 c=3 e=5");
}

#[test]
fn a_failed_write_fails_its_commit_for_good_even_if_the_bytes_arrived() {
    for commit_again in [false, true] {
        let (disk, db) = one_row();
        disk.machine().faults.fail_write = true;
        assert!(matches!(put(&db, "b", "2"), Err(Error::Io { .. })));
        if commit_again {
            put(&db, "c", "3").unwrap();
        }
        assert_eq!(
            rows(&after_power_failure(&disk, db).snapshot()),
            if commit_again { "a=1 c=3" } else { "a=1" }
        );
    }
}

#[test]
fn a_failed_sync_stops_writes_but_not_reads() {
    for barrier in
        [Barrier::Commit, Barrier::Pages, Barrier::FirstSuperblock, Barrier::SecondSuperblock]
    {
        let (disk, db) = one_row();
        disk.machine().faults.fail_sync = Some(barrier);
        if barrier == Barrier::Commit {
            assert!(matches!(put(&db, "a", "1"), Err(Error::OutcomeUnknown(_))));
        }
        for refused in [db.checkpoint(), put(&db, "b", "2"), db.compact(), db.sync()] {
            assert!(matches!(refused, Err(Error::Halted(_))), "{barrier:?}: {refused:?}");
        }
        assert_eq!(rows(&db.snapshot()), "a=1");
        assert!(matches!(db.close(), Err(Error::Halted(_))));
        let db = open(&disk).unwrap();
        put(&db, "c", "3").unwrap();
        assert_eq!(rows(&after_power_failure(&disk, db).snapshot()), "a=1 c=3");
    }
}

#[test]
fn one_superblock_outlives_a_failed_write_a_failed_sync_and_a_power_failure() {
    for seed in 0..200 {
        let disk = SimDisk::new(seed);
        let db = open(&disk).unwrap();
        put(&db, "a", "1").unwrap();
        // The first bytes of a superblock are those of the one that it replaces.
        disk.machine().faults.cut_superblock = Some([8, 56, 57, 511][seed as usize % 4]);
        assert!(matches!(db.checkpoint(), Err(Error::Halted(_))));
        drop(db);
        disk.machine().faults.fail_sync = Some(Barrier::FoundSuperblock);
        open(&disk).unwrap_err();
        disk.machine().faults.die_after = Some(2 + seed as u32 / 4 % 4);
        open(&disk).unwrap_err();
        disk.restart(true);
        let db = open(&disk).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(rows(&db.snapshot()), "a=1");
    }
}

#[test]
fn a_replay_that_needs_room_waits_for_it_and_loses_nothing() {
    let (disk, db) = one_row();
    let long = "x".repeat(1 << 20);
    put(&db, "b", &long).unwrap();
    kill(&disk, db);
    let small_cache = || open_at(&disk, FILE, Options::default().cache_size(1 << 20));
    disk.machine().faults.full = true;
    assert!(small_cache().unwrap_err().is_disk_full());
    assert!(rows(&open(&disk).unwrap().snapshot()) == format!("a=1 b={long}"));
    disk.machine().faults.full = false;
    assert!(rows(&small_cache().unwrap().snapshot()) == format!("a=1 b={long}"));
}

#[test]
fn a_failed_automatic_checkpoint_fails_no_commit_and_is_tried_again() {
    let disk = SimDisk::new(0);
    let db = open_at(&disk, FILE, Options::default().log_size(16 << 10)).unwrap();
    put(&db, "a", "1").unwrap();
    disk.machine().faults.full = true;
    (0..4).try_for_each(|_| put(&db, "a", "2")).unwrap();
    assert!(db.stats().checkpoint_error.is_some_and(|error| error.is_disk_full()));
    disk.machine().faults.full = false;
    (0..2).try_for_each(|_| put(&db, "a", "3")).unwrap();
    assert!(db.stats().checkpoint_error.is_none() && db.stats().checkpoints == 1);
}

#[test]
fn relaxed_commits_are_not_synced_and_are_lost_from_the_end_only() {
    let mut outcomes = Vec::new();
    for seed in 0..40 {
        let disk = SimDisk::new(seed);
        let db = open_at(&disk, FILE, Options::default().durability(Durability::Relaxed)).unwrap();
        put(&db, "a", "1").and_then(|()| db.sync()).unwrap();
        ["b", "c"].iter().try_for_each(|key| put(&db, key, "1")).unwrap();
        assert_eq!(db.stats().log_syncs, 0);
        outcomes.push(rows(&after_power_failure(&disk, db).snapshot()));
    }
    outcomes.sort();
    outcomes.dedup();
    assert_eq!(outcomes, ["a=1", "a=1 b=1", "a=1 b=1 c=1"]);
}

#[test]
fn counters_outlive_rollbacks_and_crashes() {
    let (disk, db) = one_row();
    let next = |db: &Database, id| {
        db.begin(Isolation::ReadCommitted).update_counter(id, |n| Some(n.unwrap_or(0) + 1))
    };
    assert_eq!([next(&db, 7), next(&db, 7), next(&db, 8)], [Some(1), Some(2), Some(1)]);
    put(&db, "b", "2").unwrap();
    let mut txn = db.begin(Isolation::ReadCommitted);
    txn.update_counter(8, |_| None);
    txn.commit().unwrap();

    let db = after_power_failure(&disk, db);
    assert_eq!([next(&db, 7), next(&db, 8)], [Some(3), Some(1)]);
    db.close().unwrap();
    assert_eq!((next(&open(&disk).unwrap(), 7), disk.contents(LOG)), (Some(4), None));
}
