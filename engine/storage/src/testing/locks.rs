//! Lock modes, waits and deadlocks.

use std::time::Duration;

use super::fixture::{blocked, put, rows, two_rows};
use crate::Isolation::{ReadCommitted, RepeatableRead, Serializable};
use crate::{Database, Error, Interrupt, Locked, RowLock, Transaction, Tree, TreeLock, Wait};

fn begin<const N: usize>(db: &Database) -> [Transaction; N] {
    [(); N].map(|()| db.begin(ReadCommitted))
}

fn is_free(db: &Database, tree: Tree, key: &[u8]) -> bool {
    db.begin(ReadCommitted).lock_row(tree, key, RowLock::Update, Wait::SkipLocked).unwrap()
        != Locked::Skipped
}

/// One line for each mode held, with an `x` for each mode that it keeps out.
fn conflict_table<M: Copy>(
    modes: [M; 4],
    lock: impl Fn(&mut Transaction, Tree, M) -> crate::Result<Locked>,
) -> [String; 4] {
    let (db, t) = two_rows();
    modes.map(|held| {
        let mut holder = db.begin(ReadCommitted);
        assert_eq!(lock(&mut holder, t, held).unwrap(), Locked::Unchanged);
        let is_busy =
            |wanted| matches!(lock(&mut db.begin(ReadCommitted), t, wanted), Err(Error::LockBusy));
        modes.map(|wanted| if is_busy(wanted) { 'x' } else { '.' }).iter().collect()
    })
}

#[test]
fn modes_conflict_as_documented() {
    let modes = [RowLock::KeyShare, RowLock::Share, RowLock::NoKeyUpdate, RowLock::Update];
    let table =
        conflict_table(modes, |txn, t, mode| txn.lock_row(t, b"absent", mode, Wait::NoWait));
    assert_eq!(table, ["...x", "..xx", ".xxx", "xxxx"]);
    let modes = [TreeLock::Read, TreeLock::Write, TreeLock::Share, TreeLock::Exclusive];
    let table = conflict_table(modes, |txn, t, mode| txn.lock_tree(t, mode, Wait::NoWait));
    assert_eq!(table, ["...x", "..xx", ".x.x", "xxxx"]);
}

#[test]
fn key_share_lets_a_row_be_updated_but_not_deleted() {
    let (db, t) = two_rows();
    let (mut child, mut late) = (db.begin(RepeatableRead), db.begin(RepeatableRead));
    put(&db, "a", "5").unwrap();
    assert_eq!(child.lock_row(t, b"a", RowLock::KeyShare, Wait::Block).unwrap(), Locked::Unchanged);
    put(&db, "a", "6").unwrap();
    assert_eq!((rows(child.view()), rows(&child.latest())), ("a=1 b=2".into(), "a=6 b=2".into()));
    let delete = blocked(&db, db.begin(ReadCommitted), move |txn| txn.delete(t, b"a"));
    child.commit().unwrap();
    let (result, delete) = delete.join().unwrap();
    result.and_then(|()| delete.commit()).unwrap();
    assert!(matches!(
        late.lock_row(t, b"a", RowLock::KeyShare, Wait::Block),
        Err(Error::Serialization)
    ));
}

#[test]
fn an_insert_waits_for_a_rival_and_goes_by_its_outcome() {
    for (level, rival_commits) in
        [ReadCommitted, RepeatableRead, Serializable].map(|l| [(l, true), (l, false)]).concat()
    {
        let (db, t) = two_rows();
        let mut rival = db.begin(level);
        assert!(rival.insert(t, b"c", b"1").unwrap());
        let insert = blocked(&db, db.begin(level), move |txn| txn.insert(t, b"c", b"2"));
        if rival_commits {
            rival.commit().unwrap()
        } else {
            rival.rollback()
        }
        match insert.join().unwrap() {
            (Ok(inserted), _txn) => {
                assert_eq!((inserted, is_free(&db, t, b"c")), (!rival_commits, rival_commits))
            }
            (Err(error), _) => assert!(
                matches!(error, Error::Serialization) && level == Serializable && rival_commits
            ),
        }
    }
}

#[test]
fn a_retried_statement_keeps_its_locks_and_a_rolled_back_one_does_not() {
    let (db, t) = two_rows();
    let mut txn = db.begin(ReadCommitted);
    txn.put(t, b"earlier", b"0").unwrap();
    let statement = txn.begin_statement();
    put(&db, "b", "5").unwrap();
    (0..9)
        .try_for_each(|key| txn.put(t, b"a", b"7").and_then(|()| txn.put(t, &[key], b"")))
        .unwrap();
    txn.put(t, b"earlier", b"1").unwrap();
    assert!(matches!(txn.put(t, b"b", b"7"), Err(Error::RetryStatement)));
    assert_eq!(txn.lock_row(t, b"b", RowLock::Update, Wait::Block).unwrap(), Locked::Changed);
    txn.retry_statement(statement).unwrap();
    assert_eq!(rows(txn.view()), "a=1 b=5 earlier=0");
    assert!(!is_free(&db, t, b"a") && !is_free(&db, t, b"b"));
    txn.rollback_to(statement).unwrap();
    assert!(is_free(&db, t, b"a") && is_free(&db, t, b"b") && !is_free(&db, t, b"earlier"));
}

#[test]
fn a_lock_taken_again_after_a_savepoint_outlives_it() {
    let (db, t) = two_rows();
    let mut txn = db.begin(ReadCommitted);
    (0..9).try_for_each(|key| txn.put(t, &[key], b"")).unwrap();
    let savepoint = txn.savepoint();
    txn.put(t, &[0], b"again").unwrap();
    assert!(!is_free(&db, t, &[0]));
    txn.rollback_to(savepoint).unwrap();
    assert!(!is_free(&db, t, &[0]));
}

#[test]
fn the_transaction_that_closes_a_circle_is_the_one_to_fail() {
    let (db, t) = two_rows();
    let [mut first, mut second, mut third] = begin(&db);
    for (txn, key) in [(&mut first, b"1"), (&mut second, b"2"), (&mut third, b"3")] {
        txn.put(t, key, b"").unwrap();
    }
    let first = blocked(&db, first, move |txn| txn.put(t, b"2", b""));
    let second = blocked(&db, second, move |txn| txn.put(t, b"3", b""));
    assert!(matches!(third.put(t, b"1", b""), Err(Error::Deadlock)));
    third.rollback();
    second.join().unwrap().0.unwrap();
    first.join().unwrap().0.unwrap();
}

#[test]
fn two_upgrades_of_a_shared_lock_deadlock() {
    let (db, t) = two_rows();
    let [mut first, mut second] = begin(&db);
    for txn in [&mut first, &mut second] {
        assert_eq!(txn.lock_row(t, b"a", RowLock::Share, Wait::Block).unwrap(), Locked::Unchanged);
    }
    let first = blocked(&db, first, move |txn| txn.put(t, b"a", b""));
    assert!(matches!(second.put(t, b"a", b""), Err(Error::Deadlock)));
    second.rollback();
    first.join().unwrap().0.unwrap();
}

#[test]
fn waiters_are_served_in_order_unless_that_would_deadlock() {
    let (db, t) = two_rows();
    let [mut reader, writer, mut latecomer] = begin(&db);
    let share =
        move |txn: &mut Transaction, wait| txn.lock_row(t, b"a", RowLock::Share, wait).unwrap();
    assert_eq!(share(&mut reader, Wait::Block), Locked::Unchanged);
    let writer = blocked(&db, writer, move |txn| txn.put(t, b"a", b""));
    assert_eq!(share(&mut latecomer, Wait::SkipLocked), Locked::Skipped);

    // The reader comes to wait for the latecomer, who is in line behind the writer, who waits for the reader.
    latecomer.put(t, b"b", b"").unwrap();
    let reader = blocked(&db, reader, move |txn| txn.put(t, b"b", b""));
    assert_eq!(share(&mut latecomer, Wait::Block), Locked::Unchanged);
    latecomer.rollback();
    reader.join().unwrap().0.unwrap();
    writer.join().unwrap().0.unwrap();
}

#[test]
fn a_wait_ends_by_time_out_or_interrupt() {
    let (db, t) = two_rows();
    let [mut holder, mut waiter] = begin(&db);
    holder.put(t, b"a", b"").unwrap();
    waiter.set_lock_timeout(Some(Duration::from_millis(5)));
    assert!(matches!(waiter.put(t, b"a", b""), Err(Error::LockTimeout)));

    let interrupt = Interrupt::default();
    waiter.set_lock_timeout(None);
    waiter.set_interrupt(interrupt.clone());
    let waiting = blocked(&db, waiter, move |txn| txn.put(t, b"a", b""));
    interrupt.raise();
    let (result, mut waiter) = waiting.join().unwrap();
    assert!(matches!(result, Err(Error::Interrupted)));
    interrupt.clear();
    holder.rollback();
    assert!(is_free(&db, t, b"a"));
    waiter.put(t, b"a", b"3").and_then(|()| waiter.commit()).unwrap();
}

#[test]
fn a_drop_waits_for_writers_but_not_for_snapshots() {
    let (db, t) = two_rows();
    let ([mut writer, dropper, mut late], snapshot) = (begin(&db), db.snapshot());
    writer.put(t, b"c", b"3").unwrap();
    let dropper = blocked(&db, dropper, move |txn| txn.drop_tree(t));
    writer.commit().unwrap();
    let (result, dropper) = dropper.join().unwrap();
    assert_eq!(rows(&db.snapshot()), "a=1 b=2 c=3");
    result.and_then(|()| dropper.commit()).unwrap();
    assert_eq!((rows(&snapshot).as_str(), db.snapshot().tree("t")), ("a=1 b=2", None));
    assert!(matches!(late.put(t, b"d", b""), Err(Error::RetryStatement)));
    assert!(matches!(late.statement(|txn| txn.put(t, b"d", b"")), Err(Error::NoSuchTree(_))));
}

#[test]
fn a_tree_lock_tells_of_writes_that_it_waited_for() {
    let (db, t) = two_rows();
    let [mut writer, indexer] = begin(&db);
    writer.put(t, b"c", b"3").unwrap();
    let indexer = blocked(&db, indexer, move |txn| txn.lock_tree(t, TreeLock::Share, Wait::Block));
    writer.commit().unwrap();
    assert_eq!(indexer.join().unwrap().0.unwrap(), Locked::Changed);
}

#[test]
fn only_one_of_two_creators_gets_the_name() {
    let (db, _) = two_rows();
    let [mut first, second] = begin(&db);
    first.create_tree("u").unwrap();
    let second = blocked(&db, second, |txn| txn.statement(|txn| txn.create_tree("u")));
    first.commit().unwrap();
    assert!(matches!(second.join().unwrap().0, Err(Error::TreeExists(_))));
}
