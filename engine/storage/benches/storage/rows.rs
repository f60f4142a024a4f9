//! The data of every benchmark: 8-byte keys with 100-byte values that can be checked.

use std::ops::Range;

use rowproof_storage::{Database, Isolation, Result, Snapshot, Tree};

pub(crate) const MIB: u64 = 1 << 20;

pub(crate) fn value(key: u64, revision: u8) -> [u8; 100] {
    let mut value = [revision; 100];
    value[..8].copy_from_slice(&key.to_le_bytes());
    value
}

pub(crate) fn create(db: &Database, name: &str) -> Result<Tree> {
    let mut txn = db.begin(Isolation::ReadCommitted);
    let tree = txn.create_tree(name)?;
    txn.commit().map(|()| tree)
}

/// One transaction, with a statement for each row.
pub(crate) fn write(
    db: &Database,
    tree: Tree,
    keys: impl IntoIterator<Item = u64>,
    revision: u8,
) -> Result<()> {
    let mut txn = db.begin(Isolation::ReadCommitted);
    for key in keys {
        txn.statement(|txn| txn.put(tree, &key.to_be_bytes(), &value(key, revision)))?;
    }
    txn.commit()
}

pub(crate) fn look_up(snapshot: &Snapshot, tree: Tree, key: u64) -> Result<()> {
    assert!(
        snapshot
            .get(tree, &key.to_be_bytes())?
            .is_some_and(|value| value[..8] == key.to_le_bytes())
    );
    Ok(())
}

pub(crate) fn scan(snapshot: &Snapshot, tree: Tree, keys: Range<u64>) -> Result<()> {
    let mut cursor = snapshot.cursor(tree)?;
    cursor.seek(&keys.start.to_be_bytes())?;
    for key in keys {
        assert!(cursor.value()?[..8] == key.to_le_bytes());
        cursor.move_next()?;
    }
    Ok(())
}
