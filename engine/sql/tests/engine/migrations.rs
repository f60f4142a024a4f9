//! Each migration is applied once, in order, and whole.

use crate::client::{Client, database};

const FIRST: (&str, &str) = ("1_init", "CREATE TABLE t (a int);\nSET search_path = nowhere;\n");
const SECOND: (&str, &str) = ("2_row", "BEGIN; INSERT INTO t VALUES (1); COMMIT;");

#[test]
fn each_is_applied_once_however_many_try() {
    let db = database("");
    let mut applied: Vec<_> = std::thread::scope(|scope| {
        let threads = [(); 4].map(|()| scope.spawn(|| db.migrate(&[FIRST, SECOND]).unwrap()));
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    applied.sort();
    assert_eq!(applied, ["1_init", "2_row"]);
    assert_eq!(db.migrate(&[(FIRST.0, &FIRST.1.replace('\n', "\r\n")), SECOND]).unwrap(), [""; 0]);
    assert_eq!(Client::new(&db).run("TABLE t"), "1");
}

#[test]
fn a_history_that_differs_is_refused() {
    let db = database("");
    db.migrate(&[FIRST]).unwrap();
    let refusal = |migrations: &[(&str, &str)]| db.migrate(migrations).unwrap_err().to_string();
    assert_eq!(
        refusal(&[(FIRST.0, "SELECT 1"), SECOND]),
        "migration \"1_init\" was edited after it was applied"
    );
    assert_eq!(refusal(&[SECOND]), "migration \"1_init\" was applied, but is missing");
    assert!(refusal(&[SECOND, FIRST]).starts_with("migration \"2_row\" is new, but comes before"));
    assert_eq!(refusal(&[FIRST, SECOND, SECOND]), "migration \"2_row\" is given twice");
    assert_eq!(Client::new(&db).run("TABLE t"), "");
}

#[test]
fn one_that_fails_leaves_nothing_and_names_its_line() {
    let db = database("");
    let error =
        db.migrate(&[FIRST, (SECOND.0, &format!("{}\nSELECT 1 / 0", SECOND.1))]).unwrap_err();
    assert_eq!((error.code(), error.context()), ("22012", Some("migration \"2_row\", line 2")));
    assert_eq!(db.migrate(&[FIRST, SECOND]).unwrap(), ["2_row"]);
    assert_eq!(Client::new(&db).run("TABLE t"), "1");
}
