//! Opening, closing, backing up and compacting.

use std::fs;
use std::path::{Path, PathBuf};

use rowproof_storage::{
    Cursor, Database, Error, Isolation, MAX_VALUE_LEN, Options, Snapshot, Transaction, Tree, Value,
};
use tempfile::TempDir;

fn scratch() -> (TempDir, PathBuf) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("app.db");
    (directory, path)
}

fn open(path: &Path) -> Database {
    Database::open(path, Options::default()).unwrap()
}

fn write(
    db: &Database,
    name: &str,
    body: impl FnOnce(&mut Transaction, Tree) -> Result<(), Error>,
) -> Tree {
    let mut txn = db.begin(Isolation::ReadCommitted);
    let tree = txn.tree(name).unwrap_or_else(|| txn.create_tree(name).unwrap());
    body(&mut txn, tree).and_then(|()| txn.commit()).unwrap();
    tree
}

fn names(directory: &TempDir) -> Vec<String> {
    let entries = fs::read_dir(directory.path()).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Handles can go to other threads, and into async tasks.
const _: () = {
    const fn is_send<T: Send + 'static>() {}
    const fn is_sync<T: Send + Sync + 'static>() {}
    is_sync::<(Database, Snapshot, Transaction, Value, Error)>();
    is_send::<Cursor>();
};

#[test]
fn a_closed_database_is_one_file_and_reading_does_not_change_it() {
    let (directory, path) = scratch();
    let db = open(&path);
    let tree = write(&db, "t", |txn, tree| txn.put(tree, b"k", b"v"));
    assert_eq!(names(&directory), ["app.db", "app.db-log"]);
    let other = db.clone();
    db.close().unwrap();
    let mut late = other.begin(Isolation::ReadCommitted);
    assert!(matches!(
        late.put(tree, b"late", b"").and_then(|()| late.commit()),
        Err(Error::Closed)
    ));
    drop(other);

    let before = fs::read(&path).unwrap();
    assert_eq!(*open(&path).snapshot().get(tree, b"k").unwrap().unwrap(), *b"v");
    assert!(fs::read(&path).unwrap() == before);
    assert_eq!(names(&directory), ["app.db"]);
}

#[test]
fn a_second_open_is_refused_until_the_last_handle_is_gone() {
    let (_directory, path) = scratch();
    let snapshot = open(&path).snapshot();
    let error = Database::open(&path, Options::default()).unwrap_err();
    assert!(error.to_string().ends_with("app.db is already open, in this process or another"));
    drop(snapshot);
    open(&path);
}

#[test]
fn of_many_that_create_a_file_at_once_only_one_has_it_open() {
    for _ in 0..10 {
        let (_directory, path) = scratch();
        let results = std::thread::scope(|scope| {
            [(); 4]
                .map(|()| scope.spawn(|| Database::open(&path, Options::default())))
                .map(|t| t.join().unwrap())
        });
        assert!(
            results.iter().all(|result| matches!(result, Ok(_) | Err(Error::InUse(_)))),
            "{results:?}"
        );
        assert!(results.into_iter().flatten().count() <= 1);
        assert!(open(&path).check().problems.is_empty());
    }
}

#[test]
fn only_a_missing_or_empty_file_is_made_a_database() {
    let (directory, path) = scratch();
    let error = |path: &Path, options| Database::open(path, options).unwrap_err().to_string();
    assert!(error(&path, Options::default().create(false)).starts_with("could not open"));
    assert!(error(&path.join("nested"), Options::default()).starts_with("could not open"));
    assert!(error(directory.path(), Options::default()).ends_with("not a regular file"));
    fs::write(&path, "a letter").unwrap();
    assert!(error(&path, Options::default()).ends_with("app.db is not a rowproof database"));
    assert_eq!(
        (fs::read_to_string(&path).unwrap(), names(&directory)),
        ("a letter".into(), vec!["app.db".into()])
    );
    fs::write(&path, "").unwrap();
    assert_eq!(open(&path).snapshot().trees(), []);
}

#[cfg(unix)]
#[test]
fn the_log_follows_links_and_is_as_private_as_the_file() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (directory, path) = scratch();
    let link = directory.path().join("link");
    symlink(&path, &link).unwrap();
    assert!(
        Database::open(&link, Options::default()).is_err(),
        "a link to nowhere is not replaced"
    );
    fs::write(&path, "")
        .and_then(|()| fs::set_permissions(&path, fs::Permissions::from_mode(0o600)))
        .unwrap();
    let db = open(&link);
    write(&db, "t", |_, _| Ok(()));
    db.backup(directory.path().join("backup")).unwrap();
    for name in ["app.db", "app.db-log", "backup"] {
        assert_eq!(
            fs::metadata(directory.path().join(name)).unwrap().permissions().mode() & 0o777,
            0o600
        );
    }
}

#[test]
fn a_backup_replaces_nothing_and_works_from_memory() {
    let (directory, path) = scratch();
    let db = Database::in_memory(Options::default());
    let tree = write(&db, "t", |txn, tree| {
        txn.update_counter(1, |_| Some(41));
        txn.put(tree, b"k", &[7; 20_000])
    });
    db.backup(&path).unwrap();
    assert!(matches!(db.backup(&path), Err(Error::FileExists(_))));
    assert_eq!(names(&directory), ["app.db"]);
    let mut txn = open(&path).begin(Isolation::ReadCommitted);
    assert_eq!(
        (txn.counter(1), &*txn.get(tree, b"k").unwrap().unwrap()),
        (Some(41), &[7; 20_000][..])
    );
    assert_ne!(txn.create_tree("u").unwrap(), tree);
}

#[test]
fn compaction_gives_back_the_room_of_deleted_rows() {
    let (directory, path) = scratch();
    let db = open(&path);
    let value = |key: u32| vec![key as u8; if key.is_multiple_of(500) { 30_000 } else { 200 }];
    for name in ["a", "b"] {
        write(&db, name, |txn, tree| {
            (0..10_000u32).try_for_each(|key| txn.put(tree, &key.to_be_bytes(), &value(key)))
        });
    }
    db.checkpoint().unwrap();
    write(&db, "a", |txn, tree| txn.drop_tree(tree));
    let mut doomed = (0..10_000u32).filter(|key| key % 4 != 0);
    let tree = write(&db, "b", |txn, tree| {
        doomed.try_for_each(|key| txn.delete(tree, &key.to_be_bytes()))
    });
    db.compact().and_then(|()| db.backup(directory.path().join("dense"))).unwrap();

    let [size, dense] =
        ["app.db", "dense"].map(|name| fs::metadata(directory.path().join(name)).unwrap().len());
    assert!(size <= dense + dense / 16, "{size} bytes where {dense} would do");
    drop(db);
    let db = open(&path);
    assert_eq!((db.check().problems.len(), db.check().rows), (0, 2500));
    assert_eq!(*db.snapshot().get(tree, &9500u32.to_be_bytes()).unwrap().unwrap(), value(9500));
}

#[test]
fn the_longest_value_passes_through_a_small_cache() {
    let (_directory, path) = scratch();
    let mut value = (0..=250).collect::<Vec<u8>>().repeat(MAX_VALUE_LEN / 250);
    value.truncate(MAX_VALUE_LEN);
    let db = Database::open(&path, Options::default().cache_size(1 << 20)).unwrap();
    let tree = write(&db, "t", |txn, tree| txn.put(tree, b"k", &value));
    assert!(*db.snapshot().get(tree, b"k").unwrap().unwrap() == *value);
    assert!(db.stats().cached_bytes <= 2 << 20);
}
