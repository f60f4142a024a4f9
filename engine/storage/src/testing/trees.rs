//! Trees, overlays and cursors against the model, and the shape that trees take.

use std::ops::RangeBounds;

use fastrand::Rng;

use super::fixture::{rows, two_rows};
use super::model::{Rows, Trees, borrowed, compare_walk, random_bound, read_all};
use super::workload::{Shape, Work};
use crate::pages::PAGE_SIZE;
use crate::{Database, Error, Isolation, MAX_KEY_LEN, Options, Tree, btree};

const PAGE: u64 = PAGE_SIZE as u64;

fn commit(db: &Database, write: impl FnOnce(&mut crate::Transaction, Tree) -> crate::Result<()>) {
    let mut txn = db.begin(Isolation::ReadCommitted);
    let tree = txn.tree("t").unwrap_or_else(|| txn.create_tree("t").unwrap());
    write(&mut txn, tree).and_then(|()| txn.commit()).unwrap();
}

fn height(db: &Database) -> u8 {
    let version = db.shared.store.latest();
    version.pager.get(version.trees().next().unwrap().2.page).unwrap().level() + 1
}

#[test]
fn random_work_matches_the_model_and_leaks_no_page() {
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let (db, shape, mut trees) =
            (Database::in_memory(Options::default()), Shape::random(rng, 3000), Trees::new());
        let mut held = Vec::new();
        for round in 0..60 {
            let mut txn = db.begin(Isolation::Serializable);
            let work = Work::new(rng, shape, &mut txn, trees.clone());
            let edits = work.run().unwrap_or_else(|stop| panic!("seed {seed}: {stop:?}"));
            if round % 7 != 6 {
                edits.iter().for_each(|edit| edit.apply(&mut trees));
                if round % 20 == 0 {
                    held.push((txn.view().clone(), trees.clone()));
                }
                txn.commit().unwrap();
            }
            if round % 10 == 9 {
                assert_eq!(db.check().problems, [""; 0], "seed {seed}");
            }
        }
        db.compact().unwrap();
        held.push((db.snapshot(), trees));
        for (snapshot, trees) in held {
            assert!(read_all(&snapshot).unwrap() == trees, "seed {seed}");
        }
        let stats = db.stats();
        assert_eq!(
            (stats.used_bytes - 2 * PAGE, stats.cached_bytes),
            (stats.live_bytes, stats.live_bytes)
        );
    }
}

#[test]
fn a_large_overlay_is_walked_and_undone() {
    let (rng, shape) = (&mut Rng::with_seed(1), Shape { keys: 40_000, padding: 14, max_batch: 0 });
    let mut txn = Database::in_memory(Options::default()).begin(Isolation::ReadCommitted);
    let (tree, mut rows, mut savepoints) = (txn.create_tree("t").unwrap(), Rows::new(), Vec::new());
    // Scattered keys, then ascending ones, then scattered ones again.
    for round in 0..3 {
        savepoints.push((txn.savepoint(), rows.clone()));
        for step in 0..6000 {
            let key = if round == 1 { shape.key(shape.keys + step) } else { shape.random_key(rng) };
            txn.put(tree, &key, &[round]).unwrap();
            rows.insert(key, [round].into());
        }
    }
    savepoints.push((txn.savepoint(), rows));
    for (savepoint, rows) in savepoints.into_iter().rev() {
        txn.rollback_to(savepoint).unwrap();
        assert!(*read_all(txn.view()).unwrap()["t"] == rows);
        (0..10).for_each(|_| {
            compare_walk(rng, txn.cursor(tree).unwrap(), &rows, |rng| shape.random_key(rng))
                .unwrap()
        });
    }
}

#[test]
fn a_range_differs_exactly_when_a_write_changed_it() {
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let (db, shape) = (Database::in_memory(Options::default()), Shape::random(rng, 1200));
        commit(&db, |txn, tree| {
            (0..shape.keys).step_by(2).try_for_each(|key| txn.put(tree, &shape.key(key), b"v"))
        });
        let (old, mut changed) = (db.shared.store.latest(), Vec::new());
        commit(&db, |txn, tree| {
            let mut numbers: Vec<u32> = (0..shape.keys).collect();
            rng.shuffle(&mut numbers);
            for &number in &numbers[..rng.usize(1..8)] {
                let (key, is_put) = (shape.key(number), rng.bool());
                // The same value again is a change. Deleting what is not there is none.
                if is_put { txn.put(tree, &key, b"v") } else { txn.delete(tree, &key) }?;
                changed.extend((is_put || number % 2 == 0).then_some(key));
            }
            Ok(())
        });
        let [old_root, new_root] =
            [&old, &db.shared.store.latest()].map(|version| version.trees().next().unwrap().2);
        for _ in 0..200 {
            let [low, high] = [(); 2].map(|()| {
                let key = rng
                    .choice(&changed)
                    .cloned()
                    .filter(|_| rng.bool())
                    .unwrap_or_else(|| shape.random_key(rng));
                random_bound(rng, key)
            });
            let differs =
                btree::differs(&old.pager, old_root, new_root, (borrowed(&low), borrowed(&high)))
                    .unwrap();
            let range = (low, high);
            assert_eq!(differs, changed.iter().any(|key| range.contains(key)), "seed {seed}");
        }
    }
}

#[test]
fn appends_leave_full_pages_and_deletes_merge_them() {
    let db = Database::in_memory(Options::default());
    for key in 0..4000u32 {
        commit(&db, |txn, tree| txn.put(tree, &key.to_be_bytes(), &[0; 88]));
    }
    // 81 cells of 100 bytes to a leaf, and a root.
    assert_eq!(db.stats().live_bytes / PAGE, 4000u64.div_ceil(81) + 1);
    for key in (0..4000u32).filter(|key| key % 100 != 0) {
        commit(&db, |txn, tree| txn.delete(tree, &key.to_be_bytes()));
    }
    assert!(db.stats().live_bytes / PAGE <= 4);
    commit(&db, |txn, tree| (0..4000u32).try_for_each(|key| txn.delete(tree, &key.to_be_bytes())));
    assert_eq!(db.stats().live_bytes, 0);
}

#[test]
fn the_longest_keys_keep_the_height_logarithmic() {
    for descending in [false, true] {
        let (db, shape) = (
            Database::in_memory(Options::default()),
            Shape { keys: 0, padding: MAX_KEY_LEN - 4, max_batch: 0 },
        );
        for number in 0..512 {
            let key = shape.key(7 * if descending { 512 - number } else { number + 1 });
            commit(&db, |txn, tree| txn.put(tree, &key, &[1; 1300]));
        }
        assert!(height(&db) <= 10, "{} levels", height(&db));
        assert_eq!(db.check().problems, [""; 0]);
    }
}

#[test]
fn a_long_reader_keeps_only_the_pages_of_its_version() {
    let db = Database::in_memory(Options::default());
    let rewrite = |value: u8| {
        commit(&db, |txn, tree| {
            (0..500u32).try_for_each(|key| txn.put(tree, &key.to_be_bytes(), &[value; 100]))
        });
    };
    rewrite(0);
    let (reader, before) = (db.snapshot(), rows(&db.snapshot()));
    (1..50).for_each(rewrite);
    let stats = db.stats();
    assert_eq!(stats.used_bytes, 2 * stats.live_bytes + 2 * PAGE);
    assert_eq!(rows(&reader), before);
    drop(reader);
    assert_eq!(db.stats().used_bytes, stats.live_bytes + 2 * PAGE);
}

#[test]
fn a_cursor_outlives_the_bulk_load_that_it_reads() {
    for commits in [false, true] {
        let (db, tree) = two_rows();
        let mut txn = db.begin(Isolation::ReadCommitted);
        txn.bulk_load(tree, |load| (0..100).try_for_each(|key| load.push(&[key], &[key; 1000])))
            .unwrap();
        let mut cursor = txn.cursor(tree).unwrap();
        if commits {
            txn.commit().unwrap()
        } else {
            txn.rollback()
        }
        for _ in 0..3 {
            commit(&db, |txn, tree| (0..100).try_for_each(|key| txn.put(tree, &[key], &[0; 1000])));
        }
        assert!(
            (0..100)
                .all(|key| cursor.move_next().unwrap() && cursor.value().unwrap() == [key; 1000])
        );
        drop(cursor);
        assert_eq!(db.stats().used_bytes, db.stats().live_bytes + 2 * PAGE);
    }
}

#[test]
fn a_prefix_may_end_in_the_greatest_byte() {
    let (db, tree) = two_rows();
    let keys: [&[u8]; 5] = [b"a\xfe", b"a\xff", b"a\xff\xff", b"\xff", b"\xff\0"];
    commit(&db, |txn, tree| keys.iter().try_for_each(|key| txn.put(tree, key, b"")));
    let mut cursor = db.snapshot().cursor(tree).unwrap();
    for (prefix, expected) in [(&b""[..], 7), (b"a", 4), (b"a\xff", 2), (b"\xff", 2), (b"c", 0)] {
        cursor.set_prefix(prefix);
        assert_eq!(
            std::iter::from_fn(|| cursor.move_prev().unwrap().then_some(())).count(),
            expected
        );
    }
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    let (db, tree) = two_rows();
    let mut txn = db.begin(Isolation::ReadCommitted);
    assert!(matches!(txn.put(tree, &[0; MAX_KEY_LEN + 1], b""), Err(Error::KeyTooLong(2705))));
    assert!(matches!(
        txn.put(tree, b"", &vec![0; crate::MAX_VALUE_LEN + 1]),
        Err(Error::ValueTooLong(_))
    ));
    assert!(matches!(txn.put(Tree::from_id(9), b"", b""), Err(Error::NoSuchTree(9))));
    assert!(matches!(txn.create_tree("t"), Err(Error::TreeExists(_))));
    let unsorted =
        txn.bulk_load(tree, |load| load.push(b"k", &[0; 9000]).and_then(|()| load.push(b"k", b"")));
    assert!(matches!(unsorted, Err(Error::Unsorted)));
    let (outer, inner) = (txn.savepoint(), txn.savepoint());
    assert!(matches!(
        txn.release(db.begin(Isolation::ReadCommitted).savepoint()),
        Err(Error::NoSuchSavepoint)
    ));
    txn.rollback_to(outer).unwrap();
    assert!(matches!(txn.rollback_to(inner), Err(Error::NoSuchSavepoint)));
    txn.commit().unwrap();
    assert_eq!((rows(&db.snapshot()).as_str(), db.stats().used_bytes), ("a=1 b=2", 3 * PAGE));
}

#[test]
fn a_transaction_past_its_memory_limit_is_refused() {
    let db = Database::in_memory(Options::default().transaction_memory(100_000));
    commit(&db, |txn, tree| {
        // Replacing a row gives back the memory of the old value.
        (0..1000).try_for_each(|_| txn.statement(|txn| txn.put(tree, b"k", &[b'x'; 1000])))?;
        let too_much =
            txn.statement(|txn| (0..100u8).try_for_each(|key| txn.put(tree, &[key], &[0; 1000])));
        assert!(matches!(too_much, Err(Error::MemoryLimit(100_000))));
        txn.put(tree, b"k", &[b'y'; 90_000])?;
        // A bulk load is not held in the transaction's memory.
        txn.bulk_load(tree, |load| (0..200u8).try_for_each(|key| load.push(&[key], &[0; 1000])))
    });
    assert_eq!(db.check().rows, 200);
}
