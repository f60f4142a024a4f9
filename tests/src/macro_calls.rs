//! The forms that a call of `sql!` takes, and the shapes that it returns.

use std::borrow::Cow;

use rowproof::{NonEmpty, sql};

use crate::UserId;
use crate::db::Mood;
use crate::harness::{Db, everywhere};

everywhere!(
    the_proof_picks_the_shape,
    arguments_are_positional_named_or_captured,
    an_argument_may_be_owned_or_borrowed,
    rows_go_into_a_struct,
    aliases_override_the_proof,
    an_argument_is_never_spliced,
    a_whole_row_of_a_table_is_a_struct
);

fn the_proof_picks_the_shape(db: &mut Db) {
    let affected: u64 = db.run(sql!("INSERT INTO users (id, name) VALUES (1, 'a'), (2, 'b')"));
    assert_eq!(affected, 2);
    let one: i64 = db.run(sql!("SELECT count(*) FROM users"));
    assert_eq!(one, 2);
    let some: Option<Option<String>> = db.run(sql!("SELECT bio FROM users WHERE id = 1"));
    assert_eq!(some, Some(None));
    assert_eq!(db.run(sql!("SELECT name FROM users WHERE id = 3")), None::<String>);
    let at_least_one: NonEmpty<i32> = db.run(sql!("VALUES (1), (2)"));
    assert_eq!((at_least_one.first(), at_least_one.last()), (&1, &2));
    let any: Vec<String> = db.run(sql!("SELECT name FROM users ORDER BY id"));
    assert_eq!(any, ["a", "b"]);
    let () = db.run(sql!("SELECT name FROM users LIMIT 0"));
}

fn arguments_are_positional_named_or_captured(db: &mut Db) {
    let name = "ada";
    let id: i64 =
        db.run(sql!("INSERT INTO users (name, bio) VALUES (:name, :bio) RETURNING id", bio = None));
    let user = db.run(sql!("SELECT name, bio FROM users WHERE id = $1", id)).unwrap();
    assert_eq!((user.name, user.bio), ("ada".to_owned(), None));

    let (r#type, query, row) = (1, 2, 3);
    assert_eq!(db.run(sql!("SELECT :type::int + :query::int * :row::int", row,)), 7);
    let sum = sql!(
        "SELECT $1::int + $2::int",
        std::collections::HashMap::<u8, u8>::new().len() as i32 + 1,
        i32::from(id < 5)
    );
    assert_eq!(db.run(sum), 2);
    assert!(db.run(sql!("SELECT $1::bool AND $2::bool", id < 5, id == 1)));

    let mut counter = 1..;
    let mut next = || counter.next().unwrap();
    assert_eq!(db.run(sql!("SELECT :a::int * 10 + :b::int", b = next(), a = next())), 21);
}

fn an_argument_may_be_owned_or_borrowed(db: &mut Db) {
    let (owned, maybe) = (String::from("x"), Some(String::from("x")));
    macro_rules! each {
        ($sql:literal, $expected:expr, $($value:expr),*) => {$(
            assert_eq!(db.run(sql!($sql, $value)), $expected);
        )*};
    }
    each!(
        "SELECT $1::text",
        "x",
        "x",
        owned,
        &owned,
        owned[..],
        Cow::from("x"),
        format!("{owned}")
    );
    each!(
        "SELECT coalesce($1, 'none')",
        "x",
        "x",
        owned,
        &owned,
        Some("x"),
        Some(&owned),
        maybe,
        &maybe
    );
    each!("SELECT coalesce($1, 'none')", "none", None, Option::None, None::<&str>);
    each!("SELECT coalesce($1, 0::int8)", 5, 5, Some(5), UserId(5), Some(&UserId(5)));
    each!("SELECT $1::text[]", ["x"], ["x"], vec![&owned], &[owned.as_str()][..]);
}

fn rows_go_into_a_struct(db: &mut Db) {
    #[derive(Debug, PartialEq)]
    struct User<Id> {
        id: Id,
        name: Option<Box<str>>,
        bio: Option<String>,
        mood: Mood,
    }

    db.scratch.execute("INSERT INTO users (id, name) VALUES (1, 'ada')");
    let ada = [User { id: UserId(1), name: Some("ada".into()), bio: None, mood: Mood::Ok }];
    assert_eq!(db.run(sql!(as User<UserId>, "SELECT mood, id, name, bio FROM users")), ada);
    assert_eq!(
        db.run(sql!(as User, r#"SELECT id AS "id: UserId", name, bio, mood FROM users"#)),
        ada
    );
    assert_eq!(db.run(sql!(as User, r#"SELECT id AS "id: _", name, bio, mood FROM users"#)), ada);
}

fn aliases_override_the_proof(db: &mut Db) {
    mod a_module_whose_name_takes_an_alias_past_the_limit_of_the_server {
        pub(super) use crate::UserId;
    }

    db.scratch.execute("INSERT INTO users (id, name) VALUES (1, 'ada')");
    let row = db.run(sql!(
        r#"SELECT max(id) AS "a!", count(*) AS "b?", max(id) AS "c: UserId", max(id) AS "d!: UserId",
                  max(id) AS "e!: a_module_whose_name_takes_an_alias_past_the_limit_of_the_server::UserId"
           FROM users"#
    ));
    assert_eq!((row.a, row.b, row.c), (1, Some(1), Some(UserId(1))));
    assert_eq!((row.d, row.e), (UserId(1), UserId(1)));
}

fn an_argument_is_never_spliced(db: &mut Db) {
    let name = "'); DROP TABLE users; -- $1 :name \\";
    let stored = db.run(sql!("INSERT INTO users (name) VALUES (:name) RETURNING name"));
    assert_eq!(stored, name);
    let text = db.run(sql!("SELECT '\"#\\ \r\n\u{202e} {name} :name' /* :name */"));
    assert_eq!(text, "\"#\\ \r\n\u{202e} {name} :name");
}

fn a_whole_row_of_a_table_is_a_struct(db: &mut Db) {
    db.scratch.execute("INSERT INTO users (id, name) VALUES (1, 'ada')");
    let user = db.run(sql!(r#"SELECT u AS "u!" FROM users u"#)).remove(0);
    assert_eq!((user.id, user.mood.map(|mood| mood.as_str())), (Some(1), Some("ok")));
}

#[test]
#[allow(dead_code, non_snake_case)]
fn an_expansion_ignores_the_names_around_it() {
    struct Option;
    struct String;
    struct Vec;
    struct Result;
    struct SqlRow(i64);
    fn Ok() {}

    let query = sql!("SELECT bio, scores, mood FROM users WHERE id = :id", id = SqlRow(1).0);
    assert_eq!(query.sql(), "SELECT bio, scores, mood FROM users WHERE id = $1");
}
