//! `IN (:list...)`, which PostgreSQL gets as an array.

use rowproof::sql;

use crate::UserId;
use crate::db::{self, Mood};
use crate::harness::{Db, everywhere};

everywhere!(a_list_is_one_parameter, nothing_is_in_an_empty_list);

const ROWS: &str = "
    INSERT INTO users (id, name, bio, mood) VALUES (1, 'ada', NULL, 'sad'), (2, 'bo', 'hi', 'ok');
    INSERT INTO posts VALUES (7, 2)";

fn a_list_is_one_parameter(db: &mut Db) {
    db.scratch.execute(ROWS);
    let many = Vec::from_iter(2..70_000);
    assert_eq!(db.run(sql!("SELECT name FROM users WHERE id IN (:many...)")), ["bo"]);
    assert_eq!(db.run(sql!("SELECT id FROM users WHERE mood IN (:m...)", m = [Mood::Sad])), [1]);
    let names = ["bo", "cy"];
    assert_eq!(db.run(sql!("SELECT id FROM users WHERE name NOT IN (sqlc.slice(names))")), [1]);
    assert_eq!(db.run(db::post_ids(&[UserId(1), UserId(2)])), [7]);
}

fn nothing_is_in_an_empty_list(db: &mut Db) {
    db.scratch.execute(ROWS);
    assert_eq!(db.run(db::post_ids(&[])), [0; 0]);
    assert_eq!(db.run(sql!("DELETE FROM posts WHERE author_id IN (:ids...)", ids = &[])), 0);
    assert_eq!(db.run(sql!("DELETE FROM users WHERE mood IN (:moods...)", moods = vec![])), 0);
    let all = sql!("SELECT bio FROM users WHERE bio NOT IN (:bios...) ORDER BY id", bios = []);
    assert_eq!(db.run(all), [None, Some("hi".into())]);
}
