use std::fs;

use crate::folder::Folder;

#[track_caller]
fn is_stale_after(change: impl FnOnce(&Folder)) -> bool {
    let folder = Folder::with(&[
        ("migrations/1_a/up.sql", "CREATE TABLE a (x int)"),
        ("migrations/2_b/down.sql", ""),
        ("queries/a.sql", ""),
    ]);
    let project = folder.load();
    assert!(!project.is_stale());
    change(&folder);
    project.is_stale()
}

#[test]
fn any_change_to_the_schema_is_seen_at_once() {
    assert!(is_stale_after(
        |folder| folder.write("migrations/1_a/up.sql", "CREATE TABLE b (x int)")
    ));
    assert!(is_stale_after(|folder| folder.write("migrations/2_b/up.sql", "")));
    assert!(is_stale_after(|folder| folder.write("migrations/3_c/up.sql", "")));
    assert!(is_stale_after(|folder| folder.write("rowproof.toml", "")));
    assert!(is_stale_after(
        |folder| fs::remove_file(folder.path().join("migrations/1_a/up.sql")).unwrap()
    ));
}

#[test]
fn other_files_do_not_count() {
    assert!(!is_stale_after(|folder| folder.write("queries/a.sql", "-- new")));
    assert!(!is_stale_after(|folder| folder.write("src/main.rs", "")));
}
