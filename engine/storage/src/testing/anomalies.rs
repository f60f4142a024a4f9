//! One script for each anomaly. Each says whether the anomaly happened, and is run at every level.

use std::ops::Bound;

use super::disk::SimDisk;
use super::fixture::{blocked, open, put, rows, two_rows};
use crate::Isolation::{self, ReadCommitted, RepeatableRead, Serializable};
use crate::{Database, Error, Options, Result, Transaction, Tree};

/// The database starts as `a=1 b=2`.
#[track_caller]
fn happens_at(levels: &[Isolation], script: impl Fn(&Database, Tree, Isolation) -> bool) {
    for level in [ReadCommitted, RepeatableRead, Serializable] {
        let (db, tree) = two_rows();
        assert_eq!(script(&db, tree, level), levels.contains(&level), "at {level:?}");
    }
}

fn read(txn: &mut Transaction, tree: Tree, key: &str) -> i32 {
    let value = txn.statement(|txn| txn.get(tree, key.as_bytes())).unwrap().unwrap();
    str::from_utf8(&value).unwrap().parse().unwrap()
}

fn write(txn: &mut Transaction, tree: Tree, key: &str, value: i32) -> Result<()> {
    txn.statement(|txn| txn.put(tree, key.as_bytes(), value.to_string().as_bytes()))
}

fn scan(txn: &mut Transaction) -> String {
    txn.refresh();
    rows(txn.view())
}

/// Whether it succeeded. The only failure that a script may meet is one of serialization.
fn succeeded(result: Result<()>) -> bool {
    assert!(matches!(result, Ok(()) | Err(Error::Serialization)), "{result:?}");
    result.is_ok()
}

#[test]
fn dirty_write() {
    happens_at(&[], |db, t, level| {
        let (mut first, second) = (db.begin(level), db.begin(level));
        write(&mut first, t, "a", 10).unwrap();
        let second = blocked(db, second, move |txn| {
            write(txn, t, "a", 20).and_then(|()| write(txn, t, "b", 20))
        });
        write(&mut first, t, "b", 10).and_then(|()| first.commit()).unwrap();
        let (result, second) = second.join().unwrap();
        let both = succeeded(result.and_then(|()| second.commit()));
        assert_eq!(both, level == ReadCommitted);
        rows(&db.snapshot()) != if both { "a=20 b=20" } else { "a=10 b=10" }
    });
}

#[test]
fn dirty_read() {
    happens_at(&[], |db, t, level| {
        let (mut writer, mut reader) = (db.begin(level), db.begin(level));
        write(&mut writer, t, "a", 10).unwrap();
        let during = read(&mut reader, t, "a");
        writer.rollback();
        (during, read(&mut reader, t, "a")) != (1, 1)
    });
}

#[test]
fn lost_update() {
    happens_at(&[ReadCommitted], |db, t, level| {
        let (mut first, mut second) = (db.begin(level), db.begin(level));
        let (x, y) = (read(&mut first, t, "a"), read(&mut second, t, "a"));
        write(&mut first, t, "a", x + 1).and_then(|()| first.commit()).unwrap();
        let both = succeeded(write(&mut second, t, "a", y + 1).and_then(|()| second.commit()));
        both && rows(&db.snapshot()) == "a=2 b=2"
    });
}

#[test]
fn lost_update_within_one_statement() {
    happens_at(&[], |db, t, level| {
        let increment = move |txn: &mut Transaction| {
            txn.statement(|txn| txn.put(t, b"a", &[txn.get(t, b"a")?.unwrap()[0] + 1]))
        };
        let mut first = db.begin(level);
        increment(&mut first).unwrap();
        let second = blocked(db, db.begin(level), increment);
        first.commit().unwrap();
        let (result, second) = second.join().unwrap();
        let both = succeeded(result.and_then(|()| second.commit()));
        assert_eq!(both, level == ReadCommitted);
        both && rows(&db.snapshot()) != "a=3 b=2"
    });
}

#[test]
fn read_skew() {
    happens_at(&[ReadCommitted], |db, t, level| {
        let (mut reader, mut writer) = (db.begin(level), db.begin(level));
        let a = read(&mut reader, t, "a");
        write(&mut writer, t, "a", 0).and_then(|()| write(&mut writer, t, "b", 3)).unwrap();
        writer.commit().unwrap();
        let b = read(&mut reader, t, "b");
        reader.commit().unwrap();
        a + b != 3
    });
}

#[test]
fn phantom() {
    happens_at(&[ReadCommitted], |db, _, level| {
        let mut reader = db.begin(level);
        let before = scan(&mut reader);
        put(db, "c", "3").unwrap();
        scan(&mut reader) != before
    });
}

#[test]
fn write_skew() {
    happens_at(&[ReadCommitted, RepeatableRead], |db, t, level| {
        // Each zeroes one row, having seen that the other is not zero.
        let (mut first, mut second) = (db.begin(level), db.begin(level));
        assert_eq!((read(&mut first, t, "b"), read(&mut second, t, "a")), (2, 1));
        write(&mut first, t, "a", 0).and_then(|()| write(&mut second, t, "b", 0)).unwrap();
        first.commit().unwrap();
        succeeded(second.commit());
        rows(&db.snapshot()) == "a=0 b=0"
    });
}

#[test]
fn write_skew_on_rows_that_do_not_exist_yet() {
    happens_at(&[ReadCommitted, RepeatableRead], |db, t, level| {
        let (mut first, mut second) = (db.begin(level), db.begin(level));
        assert_eq!(scan(&mut first), scan(&mut second));
        write(&mut first, t, "c", 3).and_then(|()| write(&mut second, t, "d", 3)).unwrap();
        first.commit().unwrap();
        succeeded(second.commit())
    });
}

#[test]
fn read_only_anomaly() {
    happens_at(&[ReadCommitted, RepeatableRead], |db, t, level| {
        // The withdrawal does not see the deposit, so it comes first. Yet the report sees only the deposit.
        let mut withdrawal = db.begin(level);
        assert_eq!(scan(&mut withdrawal), "a=1 b=2");
        put(db, "b", "20").unwrap();
        let mut report = db.begin(level);
        assert_eq!(scan(&mut report), "a=1 b=20");
        report.commit().unwrap();
        succeeded(write(&mut withdrawal, t, "a", -10).and_then(|()| withdrawal.commit()))
    });
}

#[test]
fn writing_the_same_value_is_a_conflict() {
    let (db, t) = two_rows();
    let mut txn = db.begin(RepeatableRead);
    put(&db, "a", "1").unwrap();
    assert!(!succeeded(write(&mut txn, t, "a", 5)));
    assert!(succeeded(write(&mut txn, t, "b", 5)));
}

#[test]
fn compaction_is_no_conflict() {
    for level in [ReadCommitted, RepeatableRead, Serializable] {
        let db = open(&SimDisk::new(0)).unwrap();
        // Emptying "a" leaves room at the front of the file, to which the value of "b" moves.
        for (key, len) in [("a", 400_000), ("b", 20_000), ("a", 0)] {
            put(&db, key, &"x".repeat(len)).unwrap();
        }
        let mut txn = db.begin(level);
        let t = txn.tree("t").unwrap();
        scan(&mut txn);
        txn.get(t, b"b").unwrap();
        db.compact().unwrap();
        txn.put(t, b"b", b"1").and_then(|()| txn.commit()).unwrap();
    }
}

#[test]
fn a_long_value_that_a_bulk_load_replaces_is_a_conflict() {
    let (db, t) = two_rows();
    // The loaded row gets the same stamp and length as the one that it replaces.
    let mut loader = db.begin(RepeatableRead);
    put(&db, "a", &"x".repeat(20_000)).unwrap();
    let mut txn = db.begin(RepeatableRead);
    loader.bulk_load(t, |load| load.push(b"a", &[b'y'; 20_000])).unwrap();
    loader.commit().unwrap();
    assert!(!succeeded(write(&mut txn, t, "a", 5)));
}

#[test]
fn serializable_minds_only_what_was_read() {
    type Read = fn(&mut crate::Cursor) -> Result<bool>;
    let in_range: Read = |cursor| {
        cursor.set_range(Bound::Excluded(b"b"), Bound::Excluded(b"d"));
        cursor.move_next()
    };
    let cases: [(Read, &str, &str); 4] = [
        (|cursor| cursor.move_next(), "A a", "aa b c"),
        (|cursor| cursor.move_prev(), "b c", "a aa"),
        (|cursor| cursor.seek_back(b"ab").and_then(|_| cursor.move_next()), "a aa ab ac b", "A c"),
        (in_range, "c", "a b d"),
    ];
    for (read, conflicting, harmless) in cases {
        for key in conflicting.split(' ').chain(harmless.split(' ')) {
            let (db, t) = two_rows();
            let mut txn = db.begin(Serializable);
            read(&mut txn.cursor(t).unwrap()).unwrap();
            put(&db, key, "9").unwrap();
            let committed = succeeded(write(&mut txn, t, "z", 0).and_then(|()| txn.commit()));
            assert_eq!(
                committed,
                harmless.split(' ').any(|harmless| harmless == key),
                "{key} of {conflicting}"
            );
        }
    }
}

#[test]
fn serializable_stays_sound_past_its_budget_for_reads() {
    let db = Database::in_memory(Options::default().transaction_memory(8000));
    put(&db, "a", "1").unwrap();
    let mut txn = db.begin(Serializable);
    let t = txn.tree("t").unwrap();
    (0..=255).for_each(|key| _ = txn.get(t, &[key]).unwrap());
    put(&db, "z", "9").unwrap();
    assert!(!succeeded(write(&mut txn, t, "a", 0).and_then(|()| txn.commit())));
}

#[test]
fn serializable_minds_the_names_that_it_looked_up() {
    let (db, t) = two_rows();
    let (mut txn, mut other) = (db.begin(Serializable), db.begin(Serializable));
    assert_eq!(txn.tree("u"), None);
    other.create_tree("u").and_then(|_| other.commit()).unwrap();
    assert!(!succeeded(write(&mut txn, t, "a", 0).and_then(|()| txn.commit())));
}
