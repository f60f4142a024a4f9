//! Decoding under random damage.
//!
//! Damage that a checksum catches must give an error or the right data. Damage under a checksum that
//! was made to match may give wrong data, but must never panic or hang.

use fastrand::Rng;

use super::disk::SimDisk;
use super::fixture::{FILE, LOG, kill, open};
use super::model::{Trees, read_all};
use super::workload::{Shape, Work};
use crate::disk::BLOCK_SIZE;
use crate::durability::log::RECORD_HEADER;
use crate::durability::{record, superblock};
use crate::pages::{Draft, PAGE_SIZE};
use crate::{Database, Isolation, Options};

struct Sample {
    file: Vec<u8>,
    log: Vec<u8>,
    shape: Shape,
    /// The state after each commit.
    states: Vec<Trees>,
}

fn commit_random_work(db: &Database, rng: &mut Rng, shape: Shape, trees: &mut Trees) {
    let mut txn = db.begin(Isolation::ReadCommitted);
    txn.update_counter(rng.u64(..3), |_| rng.bool().then_some(1));
    let work = Work::new(rng, shape, &mut txn, trees.clone());
    work.run().unwrap().iter().for_each(|edit| edit.apply(trees));
    txn.commit().unwrap();
}

/// A crashed database with a compact checkpoint, so that most of its bytes matter.
fn sample(rng: &mut Rng) -> Sample {
    let (disk, shape) = (SimDisk::new(rng.u64(..)), Shape::random(rng, 120));
    let (db, mut trees, mut states) = (open(&disk).unwrap(), Trees::new(), Vec::new());
    for round in 0..20 {
        commit_random_work(&db, rng, shape, &mut trees);
        states.push(trees.clone());
        if round == 15 {
            db.compact().unwrap();
        }
    }
    let used = (BLOCK_SIZE + db.stats().log_bytes) as usize;
    kill(&disk, db);
    Sample {
        file: disk.contents(FILE).unwrap(),
        log: disk.contents(LOG).unwrap()[..used].to_vec(),
        shape,
        states,
    }
}

fn mutate(rng: &mut Rng, bytes: &mut [u8]) {
    for _ in 0..rng.u8(1..4) {
        // Headers, slots and lengths are near the start.
        let reach = [40, 200, bytes.len()][rng.usize(..3)].min(bytes.len());
        let at = rng.usize(..reach);
        let end = (at + rng.usize(1..9)).min(bytes.len());
        match rng.u8(..4) {
            0 => bytes[at] ^= 1 << rng.u8(..8),
            1 => bytes[at] = bytes[at].wrapping_add_signed(rng.i8(-2..=2)),
            2 => bytes[at..end].fill([0, 0xff][rng.usize(..2)]),
            _ => rng.fill(&mut bytes[at..end]),
        }
    }
}

fn mutate_a_block(rng: &mut Rng, bytes: &mut [u8]) {
    let start = rng.usize(..bytes.len() / BLOCK_SIZE as usize) * BLOCK_SIZE as usize;
    mutate(rng, &mut bytes[start..start + BLOCK_SIZE as usize]);
}

/// Opens damaged copies of several samples. Some must be refused, and some not.
fn fuzz(
    damage: impl Fn(&mut Rng, &mut [u8], &mut [u8]),
    examine: impl Fn(&mut Rng, &Sample, &Database),
) {
    let (mut opened, mut refused) = (0, 0);
    let samples = std::env::var("ROWPROOF_FUZZ_SAMPLES").map_or(6, |value| value.parse().unwrap());
    for seed in 0..samples {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let sample = sample(rng);
        for _ in 0..80 {
            let (disk, mut file, mut log) =
                (SimDisk::new(0), sample.file.clone(), sample.log.clone());
            damage(rng, &mut file, &mut log);
            disk.set_contents(FILE, Some(file));
            disk.set_contents(LOG, Some(log));
            match open(&disk) {
                Ok(db) => {
                    examine(rng, &sample, &db);
                    opened += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(opened > 20 && refused > 20, "{opened} opened, {refused} refused");
}

#[test]
fn a_damaged_file_never_gives_wrong_data() {
    fuzz(
        |rng, file, _| mutate_a_block(rng, file),
        |_, sample, db| match read_all(&db.snapshot()) {
            Ok(trees) => assert!(Some(&trees) == sample.states.last()),
            Err(_) => assert!(!db.check().problems.is_empty()),
        },
    );
}

#[test]
fn a_damaged_log_silently_costs_at_most_its_last_commit() {
    fuzz(
        |rng, _, log| mutate_a_block(rng, log),
        |_, sample, db| {
            assert!(
                sample.states[sample.states.len() - 2..]
                    .contains(&read_all(&db.snapshot()).unwrap())
            )
        },
    );
}

#[test]
fn malformed_pages_with_valid_checksums_cause_no_panic() {
    let damage = |rng: &mut Rng, file: &mut [u8], _: &mut [u8]| {
        let number = rng.usize(..file.len() / PAGE_SIZE);
        let page = &mut file[number * PAGE_SIZE..][..PAGE_SIZE];
        if number < 2 {
            let (body, checksum) = page[..superblock::SIZE].split_last_chunk_mut().unwrap();
            mutate(rng, &mut body[56..105]);
            *checksum = crc32c::crc32c(body).to_le_bytes();
        } else {
            let (checksum, body) = page.split_first_chunk_mut().unwrap();
            mutate(rng, body);
            *checksum = crc32c::crc32c(body).to_le_bytes();
        }
    };
    fuzz(damage, |rng, sample, db| {
        // The check is what vouches for a file, so all that it passes must be readable.
        let (sound, readable) = (db.check().problems.is_empty(), read_all(&db.snapshot()).is_ok());
        assert!(readable || !sound);
        let [mut reader, mut writer] = [(); 2].map(|()| db.begin(Isolation::Serializable));
        for (_, tree) in db.snapshot().trees() {
            let mut cursor = reader.cursor(tree).unwrap();
            _ = cursor.seek_back(&sample.shape.random_key(rng));
            while let Ok(true) = cursor.move_prev() {}
            _ = reader.put(tree, b"reader", b"");
            for _ in 0..5 {
                _ = writer.put(
                    tree,
                    &sample.shape.random_key(rng),
                    &sample.shape.random_value(rng),
                );
                _ = writer.delete(tree, &sample.shape.random_key(rng));
            }
        }
        _ = (writer.commit(), reader.commit(), db.compact());
        // A commit turns a panic into this error.
        assert!(db.sync().is_ok());
    });
}

#[test]
fn malformed_records_with_valid_checksums_cause_no_panic() {
    let rng = &mut Rng::with_seed(0);
    let (shape, mut trees) = (Shape { keys: 60, padding: 3, max_batch: 5 }, Trees::new());
    let (db, mut accepted, mut refused) = (Database::in_memory(Options::default()), 0, 0);
    for _ in 0..150 {
        let (mut txn, mut body) = (db.begin(Isolation::ReadCommitted), Vec::new());
        let work = Work::new(rng, shape, &mut txn, trees.clone());
        work.run().unwrap();
        record::encode(&mut body, &txn.take_request().unwrap().writes, &[(1, Some(-1)), (2, None)]);
        drop(txn);

        let (writes, counters) = record::decode(&body).unwrap();
        let mut again = Vec::new();
        record::encode(&mut again, &writes, &counters);
        assert!(again == body);

        let version = db.shared.store.latest();
        for _ in 0..30 {
            let mut damaged = body[..rng.usize(1..2 * body.len()).min(body.len())].to_vec();
            mutate(rng, &mut damaged);
            let mut draft = Draft::new(&version.pager, version.number + 1);
            match record::decode(&damaged).map(|(writes, _)| writes.apply(&mut draft, &version)) {
                Some(Ok(_)) => accepted += 1,
                _ => refused += 1,
            }
        }
        commit_random_work(&db, rng, shape, &mut trees);
    }
    assert!(accepted > 100 && refused > 100, "{accepted} accepted, {refused} refused");
    assert!(db.check().problems.is_empty() && read_all(&db.snapshot()).unwrap() == trees);
}

#[test]
fn a_log_cut_at_any_byte_gives_a_prefix_of_the_commits() {
    let rng = &mut Rng::with_seed(3);
    let sample = sample(rng);
    for block in (BLOCK_SIZE as usize..sample.log.len()).step_by(BLOCK_SIZE as usize) {
        for cut in [0, 1, RECORD_HEADER, RECORD_HEADER + rng.usize(..200)] {
            let disk = SimDisk::new(0);
            disk.set_contents(FILE, Some(sample.file.clone()));
            disk.set_contents(LOG, Some(sample.log[..block + cut].to_vec()));
            assert!(
                sample.states[15..].contains(&read_all(&open(&disk).unwrap().snapshot()).unwrap())
            );
        }
    }
}
