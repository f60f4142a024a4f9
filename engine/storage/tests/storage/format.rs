//! Files of format 1 must open for ever. The fixture is what [`write_sample`] left at a crash, and is
//! never written again.

use std::fs;
use std::path::Path;

use rowproof_storage::{Database, Durability, Error, Isolation, Options, Result, Transaction};

const FILES: [&str; 2] = ["format-1.db", "format-1.db-log"];

fn long_value(seed: u8) -> Vec<u8> {
    (0..9000).map(|index| (index % 251) as u8 ^ seed).collect()
}

fn commit(db: &Database, body: impl FnOnce(&mut Transaction) -> Result<()>) {
    let mut txn = db.begin(Isolation::ReadCommitted);
    body(&mut txn).and_then(|()| txn.commit()).unwrap();
}

/// Every kind of page and of log operation, with records both in blocks of their own and packed.
fn write_sample(db: &Database) {
    commit(db, |txn| {
        let rows = txn.create_tree("rows")?;
        (0..300u32).try_for_each(|key| {
            txn.put(rows, &key.to_be_bytes(), format!("the row with the key {key}").as_bytes())
        })?;
        txn.put(rows, b"long", &long_value(1))?;
        for name in ["cleared", "dropped"] {
            txn.create_tree(name).and_then(|tree| txn.put(tree, b"old", b""))?;
        }
        (1..=3).for_each(|id| _ = txn.update_counter(id, |_| Some(-7)));
        Ok(())
    });
    db.checkpoint().unwrap();
    let [rows, cleared, dropped] =
        ["rows", "cleared", "dropped"].map(|name| db.snapshot().tree(name).unwrap());
    commit(db, |txn| {
        txn.delete(rows, &5u32.to_be_bytes())?;
        txn.clear_tree(cleared).and_then(|()| txn.put(cleared, b"", b"new"))?;
        txn.drop_tree(dropped)
    });
    commit(db, |txn| {
        txn.set_durability(Durability::Relaxed);
        txn.create_tree("créé").and_then(|tree| txn.put(tree, b"long", &long_value(2)))
    });
    commit(db, |txn| {
        txn.update_counter(2, |_| Some(i64::MAX));
        txn.update_counter(3, |_| None);
        txn.put(rows, &6u32.to_be_bytes(), b"changed")
    });
}

fn copy_files(from: &Path, to: &Path) {
    FILES.iter().for_each(|name| _ = fs::copy(from.join(name), to.join(name)).unwrap());
}

fn check_sample(crashed: &Path) -> Result<(), Error> {
    let directory = tempfile::tempdir().unwrap();
    copy_files(crashed, directory.path());
    let db = Database::open(directory.path().join(FILES[0]), Options::default().create(false))?;
    let mut txn = db.begin(Isolation::ReadCommitted);
    let trees = txn.view().trees();
    let ids: Vec<_> = trees.iter().map(|(name, tree)| (name.as_str(), tree.id())).collect();
    assert_eq!(ids, [("cleared", 2), ("créé", 4), ("rows", 1)]);
    let [cleared, created, rows] = [0, 1, 2].map(|index| trees[index].1);
    let get = |tree, key: &[u8]| txn.get(tree, key).unwrap().map(|value| value.to_vec());
    for key in 0..300u32 {
        let value = if key == 6 { "changed".into() } else { format!("the row with the key {key}") };
        assert_eq!(get(rows, &key.to_be_bytes()), (key != 5).then(|| value.into_bytes()));
    }
    assert_eq!(
        [get(rows, b"long"), get(created, b"long")],
        [1, 2].map(|seed| Some(long_value(seed)))
    );
    assert_eq!([get(cleared, b"old"), get(cleared, b"")], [None, Some(b"new".to_vec())]);
    assert_eq!([1, 2, 3].map(|id| txn.counter(id)), [Some(-7), Some(i64::MAX), None]);
    assert_eq!(txn.create_tree("next")?.id(), 5);
    txn.commit()?;
    assert_eq!((db.check().problems, db.check().rows), (vec![], 302));
    Ok(())
}

#[test]
fn a_file_of_format_1_with_an_unreplayed_log_opens() {
    check_sample(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")).unwrap();
}

#[cfg(unix)]
#[test]
fn the_same_work_today_gives_the_same_data() {
    let directory = tempfile::tempdir().unwrap();
    let db = Database::open(directory.path().join(FILES[0]), Options::default()).unwrap();
    write_sample(&db);
    check_sample(directory.path()).unwrap();
}
