//! Cardinalities, arguments, rows, overrides and the database's refusals.

use rowproof::{ErrorKind, NonEmpty, sql};

use super::db::{self, AddUserParams, GetUserRow};
use super::{USERS, UserId, add, count};
use crate::harness::{Db, everywhere};

everywhere!(
    the_proof_picks_what_run_returns,
    rows_stream,
    a_parameter_may_be_used_twice_and_in_any_order,
    generated_functions_run,
    rows_go_into_the_users_types,
    an_expressions_name_holds_no_override,
    an_insert_gives_its_id,
    violations_have_a_kind
);

fn the_proof_picks_what_run_returns(db: &mut Db) {
    db.execute(USERS);
    let exactly_one: i64 = db.run(count());
    assert_eq!(exactly_one, 3);
    for (id, expected) in [(2, Some("bo")), (9, None)] {
        let at_most_one: Option<String> = db.run(sql!("SELECT name FROM users WHERE id = ?", id));
        assert_eq!(at_most_one.as_deref(), expected);
    }
    let one_or_more: NonEmpty<String> =
        db.run(sql!("SELECT name FROM users WHERE id = 1 UNION ALL SELECT 'z' ORDER BY 1"));
    assert_eq!(*one_or_more, ["ada", "z"]);
    let zero_or_more: Vec<Option<String>> = db.run(sql!("SELECT bio FROM users ORDER BY id"));
    assert_eq!(zero_or_more, [None, Some("ada".into()), Some("hi".into())]);
    let () = db.run(sql!("SELECT name FROM users LIMIT 0"));
    // A row counts even if it had that value already.
    let affected: u64 = db.run(sql!("UPDATE users SET bio = 'hi' WHERE id > 1"));
    assert_eq!(affected, 2);
    assert_eq!(db.run(sql!("DELETE FROM users WHERE id = 9")), 0);
    let returned: String = db.run(sql!("INSERT INTO users (name) VALUES ('di') RETURNING name"));
    assert_eq!((returned.as_str(), db.run(count())), ("di", 4));
}

fn rows_stream(db: &mut Db) {
    db.execute(USERS);
    let ids = || sql!("SELECT id FROM users ORDER BY id");
    assert_eq!(db.stream(ids(), 9), [Ok(1), Ok(2), Ok(3)]);
    assert_eq!(db.stream(ids(), 1), [Ok(1)]);
    assert_eq!(db.run(ids()), [1, 2, 3], "the statement starts afresh after a dropped stream");
    assert_eq!(db.stream(count(), 9), [Ok(3)]);
}

fn a_parameter_may_be_used_twice_and_in_any_order(db: &mut Db) {
    db.execute(USERS);
    let (word, least) = ("ada", 1);
    let query = sql!(
        "SELECT id FROM users /* ? */ WHERE (name = :word OR name = 'é?' OR id > :least + 1 OR bio = :word)
         AND id >= :least ORDER BY id"
    );
    assert_eq!(db.run(query), [1, 2, 3]);
    assert_eq!(db.run(sql!("SELECT id FROM users ORDER BY id LIMIT ? OFFSET ?", 1, 2)), [3]);

    let hostile = "'; DROP TABLE users; -- \\ \0 ?";
    db.run(sql!("UPDATE users SET bio = :bio, name = :hostile WHERE id = 3", bio = None));
    let user = db.run(sql!("SELECT name, bio FROM users WHERE id = 3")).unwrap();
    assert_eq!((user.name.as_str(), user.bio), (hostile, None));
}

fn generated_functions_run(db: &mut Db) {
    assert_eq!(db.run(db::add_user(AddUserParams { id: 7, name: "ada", bio: None })), 1);
    assert_eq!(db.run(db::add_post(1, UserId(7))), 1);
    let user = db.run(db::get_user(7)).unwrap();
    assert_eq!(user, GetUserRow { full_name: "ada".into(), bio: None });
    assert_eq!(serde_json::to_string(&user).unwrap(), r#"{"fullName":"ada","bio":null}"#);
}

fn rows_go_into_the_users_types(db: &mut Db) {
    #[derive(Clone, Copy, Debug, PartialEq)]
    enum Who {
        Ada,
        Bo,
    }
    rowproof::labels!(Who { Ada = "ada", Bo = "bo" });

    #[derive(Debug, PartialEq)]
    struct User {
        bio: Option<Box<str>>,
        id: UserId,
        name: Who,
    }

    db.execute(USERS);
    let by_name = |name: Who| sql!(as User, "SELECT * FROM users WHERE name = :name");
    let expected = User { bio: Some("ada".into()), id: UserId(2), name: Who::Bo };
    assert_eq!(db.run(by_name(Who::Bo)).into_iter().next(), Some(expected));
    let error = db.fails(sql!(as User, "SELECT * FROM users"), ErrorKind::Decode, r#"label "cy""#);
    assert_eq!(error.column(), Some("name"));

    let row = db.run(sql!(r#"SELECT max(id) AS "id!: UserId", count(*) AS `n?` FROM users"#));
    assert_eq!((row.id, row.n), (UserId(3), Some(3)));
}

fn an_expressions_name_holds_no_override(db: &mut Db) {
    let row = db.run(sql!("SELECT count(*) + ?, 'at: noon' FROM users", 2));
    assert_eq!((row.count, row.at_noon.as_str()), (2, "at: noon"));
}

fn an_insert_gives_its_id(db: &mut Db) {
    assert_eq!(db.run(add("ada").last_insert_id()), Some(1));
    assert_eq!(db.run(add("bo").last_insert_id()), Some(2));
    let nobody = sql!("INSERT INTO users (name) SELECT bio FROM users WHERE bio IS NOT NULL");
    assert_eq!(db.run(nobody.last_insert_id()), None);
}

fn violations_have_a_kind(db: &mut Db) {
    use ErrorKind::*;
    db.execute(USERS);
    db.run(db::add_post(1, UserId(1)));
    let error = db.fails(add("ada"), UniqueViolation, "name");
    assert!(error.code().is_some() && std::error::Error::source(&error).is_some());
    db.fails(db::add_post(1, UserId(2)), UniqueViolation, "query add_post: ");
    assert_eq!(db.fails(add(""), CheckViolation, "").constraint(), Some("has_name"));
    let error = db.fails(sql!("UPDATE users SET name = bio WHERE id = 1"), NotNullViolation, "");
    assert_eq!(error.column(), Some("name"));
    db.fails(db::add_post(2, UserId(9)), ForeignKeyViolation, "");
    db.fails(sql!("DELETE FROM users"), ForeignKeyViolation, "");
    db.execute("DROP TABLE posts");
    db.fails(db::add_post(2, UserId(1)), Database, "posts");
}
