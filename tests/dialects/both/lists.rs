//! `IN (:list...)`.

use rowproof::{ErrorKind, sql};

use super::{USERS, UserId, db};
use crate::harness::{Db, everywhere};

everywhere!(a_list_takes_any_slice, an_empty_list_holds_nothing, lists_mix_with_other_parameters);

fn a_list_takes_any_slice(db: &mut Db) {
    db.execute(USERS);
    let names = |ids: &[i64]| sql!("SELECT name FROM users WHERE id IN (:ids...) ORDER BY id");
    assert_eq!(db.run(names(&[2])), ["bo"]);
    assert_eq!(db.run(names(&[3, 9, 1, 3])), ["ada", "cy"]);
    assert_eq!(db.run(names(&Vec::from_iter(2..20_000))), ["bo", "cy"]);
    db.fails(names(&Vec::from_iter(0..70_000)), ErrorKind::Database, "too many");

    let (owned, borrowed) = (vec![String::from("ada")], ["bo", "?"]);
    let query = sql!("DELETE FROM users WHERE name IN (:owned...) OR name IN (:borrowed...)");
    assert_eq!(db.run(query), 2);
}

fn an_empty_list_holds_nothing(db: &mut Db) {
    db.execute(USERS);
    assert_eq!(db.run(db::named(&[])), [0; 0]);
    assert_eq!(db.run(sql!("DELETE FROM users WHERE id IN (:ids...)", ids = [])), 0);
    let others =
        |bios: &[&str]| sql!("SELECT bio FROM users WHERE bio NOT IN (:bios...) ORDER BY id");
    assert_eq!(db.run(others(&["hi"])), [Some("ada".into())]);
    // Even NULL is surely not in it.
    assert_eq!(db.run(others(&[])), [None, Some("ada".into()), Some("hi".into())]);
    let counted = sql!("SELECT count(*) IN (:counts...) AS found FROM users", counts = &[]);
    assert!(!db.run(counted));
}

fn lists_mix_with_other_parameters(db: &mut Db) {
    db.execute(USERS);
    assert_eq!(db.run(db::named(&["ada".into(), "nobody".into()])), [1, 2]);
    db.execute("INSERT INTO posts (id, author_id) VALUES (1, 1), (2, 2), (3, 3)");
    let posts = db.run(db::posts_by(&[UserId(1), UserId(2)], 1));
    assert_eq!(posts, [db::PostsByRow { id: 2, author_id: UserId(2) }]);

    let (low, authors) = (1, vec![UserId(1), UserId(3)]);
    let query =
        sql!("SELECT id FROM posts WHERE id > :low AND author_id IN (:authors...) AND id <> :low");
    assert_eq!(db.run(query), [3]);
    assert_eq!(db.run(sql!("SELECT id FROM posts WHERE author_id IN (:a...)", a = vec![])), [0; 0]);
}
