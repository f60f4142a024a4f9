//! A database that is not the one that the code was compiled against.

use rowproof::{ErrorKind, sql};

use super::db;
use crate::harness::{Db, everywhere};

everywhere!(a_null_names_its_query_and_column, rows_are_counted, a_star_is_never_misread);

fn replace_users(db: &Db, columns: &str, rows: &str) {
    db.execute(&format!(
        "DROP TABLE posts; DROP TABLE users;
         CREATE TABLE users ({columns}); INSERT INTO users VALUES {rows}"
    ));
}

fn a_null_names_its_query_and_column(db: &mut Db) {
    replace_users(db, "id INT, name TEXT, bio TEXT", "(1, 'ada', NULL), (2, NULL, NULL)");
    let words = "query get_user: column `fullName`: is NULL, but was compiled as never NULL";
    let error = db.fails(db::get_user(2), ErrorKind::UnexpectedNull, words);
    assert_eq!((error.query(), error.column()), (Some("get_user"), Some("fullName")));
    let names = db.stream(sql!("SELECT name FROM users ORDER BY id"), 9);
    assert_eq!(names, [Ok("ada".into()), Err(ErrorKind::UnexpectedNull)]);
}

fn rows_are_counted(db: &mut Db) {
    replace_users(db, "id INT, name TEXT, bio TEXT", "(1, 'ada', NULL), (1, 'bo', NULL)");
    db.fails(db::get_user(1), ErrorKind::TooManyRows, "query get_user: returned a second row");
}

fn a_star_is_never_misread(db: &mut Db) {
    replace_users(db, "id INT, bio TEXT, name TEXT", "(1, 'hi', 'ada')");
    db.reconnect();
    let error = db.fails(db::all_users(), ErrorKind::ChangedColumn, "has `bio` in its place");
    assert_eq!(error.column(), Some("name"));

    db.execute("ALTER TABLE users DROP bio");
    db.reconnect();
    db.fails(db::all_users(), ErrorKind::ChangedColumn, "column `bio` is missing");

    db.execute("ALTER TABLE users ADD BIO TEXT; ALTER TABLE users ADD age INT");
    db.reconnect();
    assert_eq!(db.run(db::all_users())[0].name, "ada");
}
