//! Files that are not as they were written. Each is refused untouched, or read without loss.

use super::disk::SimDisk;
use super::fixture::{FILE, LOG, kill, open, put, rows};
use super::model::read_all;
use crate::durability::superblock;
use crate::pages::PAGE_SIZE;

const BLOCK: usize = crate::disk::BLOCK_SIZE as usize;

/// A checkpoint with `a`, and a log whose blocks 1, 2 and 3 add `b`, `c` and `d`.
fn crashed(seed: u64) -> SimDisk {
    let disk = SimDisk::new(seed);
    let db = open(&disk).unwrap();
    put(&db, "a", "1").and_then(|()| db.checkpoint()).unwrap();
    ["b", "c", "d"].iter().try_for_each(|key| put(&db, key, "1")).unwrap();
    kill(&disk, db);
    disk
}

fn recovered(disk: &SimDisk) -> String {
    rows(&open(disk).unwrap().snapshot())
}

#[track_caller]
fn refused(disk: &SimDisk, message: &str) {
    let before = [FILE, LOG].map(|path| disk.contents(path));
    let error = open(disk).unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
    assert!(before == [FILE, LOG].map(|path| disk.contents(path)), "the files were touched");
}

/// Changes both superblocks and gives them valid checksums.
fn edit_superblocks(disk: &SimDisk, at: usize, byte: u8) {
    disk.edit(FILE, |file| {
        for slot in [0, PAGE_SIZE] {
            file[slot + at] = byte;
            let (body, checksum) =
                file[slot..slot + superblock::SIZE].split_last_chunk_mut().unwrap();
            *checksum = crc32c::crc32c(body).to_le_bytes();
        }
    });
}

fn page_with(file: &[u8], text: &[u8]) -> usize {
    file.windows(text.len()).position(|window| window == text).unwrap() / PAGE_SIZE
}

#[test]
fn a_torn_tail_is_dropped() {
    for at in [0, 9, 45] {
        let disk = crashed(0);
        disk.edit(LOG, |log| log[3 * BLOCK + at] ^= 1);
        assert_eq!(recovered(&disk), "a=1 b=1 c=1");
    }
}

#[test]
fn damage_before_the_tail_is_an_error() {
    for at in [BLOCK, BLOCK + 45, 2 * BLOCK + 9, 2 * BLOCK + 45] {
        let disk = crashed(0);
        disk.edit(LOG, |log| log[at] ^= 1);
        refused(&disk, "/data/db-log is damaged: commits up to 3 were made");
    }
    let disk = crashed(0);
    disk.edit(LOG, |log| log[BLOCK..3 * BLOCK].fill(0));
    refused(&disk, "none after 1 (byte 4096) is readable");
    disk.edit(LOG, |log| log[20] ^= 1);
    refused(&disk, "does not start with the header of a log");
}

#[test]
fn either_superblock_can_be_lost_but_not_both() {
    for slot in [0, PAGE_SIZE] {
        let disk = crashed(0);
        disk.edit(FILE, |file| file[slot..slot + PAGE_SIZE].fill(0));
        assert_eq!(recovered(&disk), "a=1 b=1 c=1 d=1");

        // Now on a closed database, where the next write repairs it.
        disk.edit(FILE, |file| file[slot + 64] ^= 1);
        let db = open(&disk).unwrap();
        assert!(db.check().problems[0].contains("superblock"));
        put(&db, "e", "1").unwrap();
        assert_eq!((db.check().problems.len(), db.check().rows), (0, 5));
    }
    let disk = crashed(0);
    disk.edit(FILE, |file| [64, PAGE_SIZE + 64].into_iter().for_each(|at| file[at] ^= 1));
    refused(&disk, "neither superblock can be read");
}

#[test]
fn a_crashed_database_needs_its_own_log() {
    let disk = crashed(0);
    let log = disk.contents(LOG);
    disk.set_contents(LOG, None);
    refused(&disk, "the log /data/db-log is missing");
    disk.set_contents(LOG, crashed(1).contents(LOG));
    refused(&disk, "belongs to another database");

    // Its own log, but from before it was last reopened.
    disk.set_contents(LOG, log.clone());
    let db = open(&disk).unwrap();
    put(&db, "e", "1").unwrap();
    kill(&disk, db);
    disk.set_contents(LOG, log);
    refused(&disk, "belongs to an earlier or later copy");
}

#[test]
fn a_log_is_never_discarded_for_an_older_or_missing_file() {
    let disk = crashed(0);
    drop(open(&disk));
    let closed = disk.contents(FILE);
    let db = open(&disk).unwrap();
    put(&db, "e", "1").unwrap();
    let while_open = disk.contents(FILE);
    db.checkpoint().and_then(|()| put(&db, "f", "1")).unwrap();
    kill(&disk, db);
    for (file, message) in [
        (closed, "belongs to an earlier or later copy"),
        (while_open, "or the database file is an older copy"),
        (Some(Vec::new()), "has no database file"),
        (None, "has no database file"),
    ] {
        disk.set_contents(FILE, file);
        refused(&disk, message);
    }
}

#[test]
fn a_log_that_was_finished_with_is_ignored() {
    let disk = crashed(0);
    let log = disk.contents(LOG);
    drop(open(&disk));
    disk.set_contents(LOG, log);
    assert_eq!((recovered(&disk).as_str(), disk.contents(LOG)), ("a=1 b=1 c=1 d=1", None));
}

#[test]
fn foreign_newer_and_short_files_are_refused() {
    let disk = SimDisk::new(0);
    for foreign in [b"x".to_vec(), b"SQLite format 3\0".repeat(2000), vec![0; 3 * PAGE_SIZE]] {
        disk.set_contents(FILE, Some(foreign));
        refused(&disk, "/data/db is not a rowproof database");
    }
    for (at, byte, message) in
        [(16, 2, "it has format 2"), (21, 0x40, "pages of 16384"), (24, 4, "features 0x4")]
    {
        let disk = crashed(0);
        edit_superblocks(&disk, at, byte);
        refused(&disk, message);
    }
    let disk = crashed(0);
    disk.edit(FILE, |file| file.truncate(3 * PAGE_SIZE));
    refused(&disk, "it is cut short");
}

#[test]
fn an_unknown_optional_feature_is_no_obstacle() {
    let disk = crashed(0);
    edit_superblocks(&disk, 32, 1);
    assert_eq!(recovered(&disk), "a=1 b=1 c=1 d=1");
}

#[test]
fn a_damaged_page_that_recovery_needs_is_an_error() {
    let disk = crashed(0);
    disk.edit(FILE, |file| file[3 * PAGE_SIZE + 100] ^= 1);
    refused(&disk, "page 3 fails its checksum");
}

#[test]
fn a_damaged_page_fails_only_those_who_read_it() {
    let disk = SimDisk::new(0);
    let db = open(&disk).unwrap();
    (10..50).try_for_each(|key| put(&db, &format!("key{key}"), &"v".repeat(1000))).unwrap();
    db.close().unwrap();
    let page = page_with(&disk.contents(FILE).unwrap(), b"key11");
    disk.edit(FILE, |file| file[page * PAGE_SIZE + 500] ^= 1);
    let before = disk.contents(FILE);

    let db = open(&disk).unwrap();
    let (snapshot, message) =
        (db.snapshot(), format!("/data/db is damaged: page {page} fails its checksum"));
    let tree = snapshot.tree("t").unwrap();
    assert_eq!(snapshot.get(tree, b"key11").unwrap_err().to_string(), message);
    assert_eq!(read_all(&snapshot).unwrap_err().to_string(), message);
    assert_eq!(db.shared.store.backup(&disk, "/backup".as_ref()).unwrap_err().to_string(), message);
    assert_eq!(snapshot.get(tree, b"key49").unwrap().unwrap().len(), 1000);
    assert_eq!(db.check().problems, [format!("tree \"t\": {message}")]);
    drop((snapshot, db));
    assert!(disk.contents(FILE) == before && disk.contents("/backup").is_none());
}

#[test]
fn the_check_finds_faults_of_structure_under_valid_checksums() {
    let disk = SimDisk::new(0);
    let db = open(&disk).unwrap();
    put(&db, "key1", "").and_then(|()| put(&db, "key2", "")).and_then(|()| db.close()).unwrap();
    let sound = disk.contents(FILE).unwrap();
    let find = |text: &[u8]| sound.windows(text.len()).position(|window| window == text).unwrap();
    // In the manifest, the tree's row count comes before its kind and name, and the bitmap after.
    let (key, kind) = (find(b"key1"), find(b"\x01\x01\0t"));
    for (at, byte, symptom) in [
        (key + 3, b'3', "has keys out of order"),
        (kind - 8, 9, "is the root of 2 rows, but 9 are on record"),
        (kind + 4, sound[kind + 4] ^ 1 << (key / PAGE_SIZE), "is both used and free"),
        (kind + 4, sound[kind + 4] | 1 << 2, "neither used nor free: 1, the last being page 2"),
        (kind, 2, "needs a later release of rowproof: it has a tree of kind 2"),
    ] {
        let mut file = sound.clone();
        file[at] = byte;
        let (checksum, body) =
            file[at - at % PAGE_SIZE..][..PAGE_SIZE].split_first_chunk_mut().unwrap();
        *checksum = crc32c::crc32c(body).to_le_bytes();
        disk.set_contents(FILE, Some(file));
        let problems =
            open(&disk).map_or_else(|error| error.to_string(), |db| db.check().problems.concat());
        assert!(problems.contains(symptom), "{problems:?} instead of {symptom:?}");
    }
}

#[test]
fn the_check_sees_damage_behind_the_cache_and_lost_or_misplaced_writes() {
    let disk = SimDisk::new(0);
    let db = open(&disk).unwrap();
    let mut earlier = Vec::new();
    for value in ["first", "second", "third", "fourth", "fifth"] {
        earlier.push(disk.contents(FILE).unwrap());
        put(&db, "a", value).and_then(|()| db.checkpoint()).unwrap();
    }
    let page = page_with(&disk.contents(FILE).unwrap(), b"fifth");
    let bytes = |file: &[u8], page: usize| file[page * PAGE_SIZE..][..PAGE_SIZE].to_vec();
    for (stale, symptom) in
        [(bytes(&earlier[4], page), "another version"), (bytes(&earlier[4], page ^ 1), "elsewhere")]
    {
        disk.edit(FILE, |file| file[page * PAGE_SIZE..][..PAGE_SIZE].copy_from_slice(&stale));
        assert!(db.check().problems[0].contains(symptom), "{:?}", db.check());
    }
    put(&db, "a", "sixth").unwrap();
    disk.edit(LOG, |log| log[BLOCK + 45] ^= 1);
    assert!(db.check().problems[0].contains("db-log is damaged"));
}
