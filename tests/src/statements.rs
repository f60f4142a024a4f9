//! Prepared statements: kept for each connection, renewed when stale, and avoidable.

use rowproof::sql;

use crate::db::{self, Mood};
use crate::harness::{Db, Scratch, on_each_driver};

/// How often each prepared statement on `users` has run in this session.
fn uses(db: &mut Db) -> Vec<i64> {
    db.run(sql!(
        r#"SELECT generic_plans + custom_plans AS "uses!" FROM pg_prepared_statements
           WHERE statement LIKE '%FROM use' || 'rs%'"#
    ))
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn a_statement_is_prepared_once() {
    on_each_driver(|db| {
        for id in 0..3 {
            db.run(db::get_user(id));
            db.stream(db::get_user(id), 9);
        }
        assert_eq!(uses(db), [6]);
    });
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn unprepared_keeps_none() {
    on_each_driver(|db| {
        db.unprepared = true;
        assert_eq!(
            db.run(sql!("INSERT INTO users (name, mood) VALUES ($1, $2)", "ada", Mood::Ok)),
            1
        );
        assert_eq!(db.run(sql!("SELECT name FROM users WHERE id = $1", 1)).unwrap(), "ada");
        assert_eq!(db.stream(sql!("SELECT name FROM users"), 9).len(), 1);
        // Large, with a type that the driver has yet to look up.
        assert_eq!(db.run(sql!("SELECT mood FROM users, generate_series(1, 50000)")).len(), 50000);
        assert_eq!(uses(db), [0; 0]);
    });
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn a_migration_that_keeps_the_rust_types_goes_unnoticed() {
    on_each_driver(|db| {
        db.scratch.execute("INSERT INTO users (id, name, bio) VALUES (1, 'ada', 'x')");
        let all = || sql!("SELECT * FROM users");
        assert_eq!(db.run(all()).len(), 1);
        db.scratch.execute("ALTER TABLE users ALTER bio TYPE text");
        assert_eq!(db.run(all())[0].bio.as_deref(), Some("x"));
        db.scratch.execute("ALTER TABLE users ADD extra int");
        assert_eq!(db.stream(all(), 9).remove(0).unwrap().name, "ada");
        assert_eq!(uses(db), [1]);

        // sqlx keeps its own statements, and does not renew one after this.
        if db.name != "sqlx" {
            let count = || sql!("SELECT count(*) FROM users WHERE mood = $1", Mood::Ok);
            assert_eq!(db.run(count()), 1);
            db.scratch.execute(
                "ALTER TYPE mood RENAME TO old; CREATE TYPE mood AS ENUM ('ok');
                 ALTER TABLE users ALTER mood DROP DEFAULT, ALTER mood TYPE mood USING mood::text::mood",
            );
            assert_eq!(db.run(count()), 1);
        }
    });
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn a_stale_statement_fails_one_transaction_with_its_own_error() {
    let scratch = Scratch::migrated();
    let mut client = scratch.connect();
    let bios = || sql!("SELECT bio FROM users");
    bios().run(&mut client).unwrap();
    scratch.execute("ALTER TABLE users ALTER bio TYPE text");
    let error = bios().run(&mut client.transaction().unwrap()).unwrap_err();
    assert_eq!(error.sqlstate(), Some("0A000"));
    bios().run(&mut client.transaction().unwrap()).unwrap();

    client.batch_execute("DISCARD ALL").unwrap();
    bios().run(&mut client).unwrap();
}

/// In a transaction, another connection's statement would be an error that no retry hides.
#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn statements_follow_their_connection_when_clients_move_or_are_replaced() {
    let scratch = Scratch::migrated();
    // One query has an argument and one has none, as they find their connection in different ways.
    let run = |client: &mut postgres::Client| {
        let mut transaction = client.transaction().unwrap();
        db::get_user(1).run(&mut transaction).unwrap();
        let uses = sql!(
            r#"SELECT min(generic_plans + custom_plans) AS "n!" FROM pg_prepared_statements
               WHERE statement NOT LIKE '%pg_cata' || 'log%'"#
        );
        uses.run(&mut transaction).unwrap()
    };
    let (mut first, mut second) = (scratch.connect(), scratch.connect());
    assert_eq!([run(&mut first), run(&mut first), run(&mut second)], [1, 2, 1]);
    std::mem::swap(&mut first, &mut second);
    assert_eq!([run(&mut first), run(&mut second)], [2, 3]);
    for _ in 0..10 {
        assert_eq!(run(&mut scratch.connect()), 1);
    }
}
