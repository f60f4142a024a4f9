//! Each kind of executor, and what only MySQL has.

use rowproof::dialect::Mysql;
use rowproof::{AsyncExecutor, ErrorKind, Unprepared, sql};
use sqlx::Connection;

use crate::both::{UserId, add, check_transactions, count, db};
use crate::harness::{Db, everywhere};

everywhere!(
    there_are_pools_connections_and_transactions,
    a_violation_names_its_constraint,
    the_id_is_the_one_that_the_server_reports,
    a_deadlock_has_its_kind
);

fn there_are_pools_connections_and_transactions(db: &mut Db) {
    async fn generic(db: impl AsyncExecutor<'_, Mysql>) -> i64 {
        count().stream(db).next().await.unwrap().unwrap()
    }

    let (pool, mut conn) = (db.pool.clone(), db.runtime.block_on(db.connect()));
    let task = db.runtime.spawn(async move {
        check_transactions!(&pool, pool.begin(), await);
        check_transactions!(&mut conn, conn.begin(), await);
        add("ada").run(&mut pool.acquire().await.unwrap()).await.unwrap();
        (generic(Unprepared(&pool)).await, generic(&mut conn).await)
    });
    assert_eq!(db.runtime.block_on(task).unwrap(), (1, 1));
}

fn a_violation_names_its_constraint(db: &mut Db) {
    let name = "a' for key 'b";
    db.run(add(name));
    let error = db.fails(add(name), ErrorKind::UniqueViolation, "(error 1062, SQLSTATE 23000)");
    assert_eq!(error.constraint(), Some("name"));
    let error = db.fails(db::add_post(1, UserId(9)), ErrorKind::ForeignKeyViolation, "");
    assert_eq!((error.constraint(), error.table()), (Some("by_a_user"), Some("posts")));
    assert_eq!(db.fails(add(""), ErrorKind::CheckViolation, "").table(), Some("users"));
}

fn the_id_is_the_one_that_the_server_reports(db: &mut Db) {
    let two = sql!("INSERT INTO users (name) VALUES ('ada'), ('bo')");
    assert_eq!(db.run(two.last_insert_id()), Some(1));
    let upsert = sql!("INSERT INTO users (name) VALUES ('bo') ON DUPLICATE KEY UPDATE bio = 'x'");
    assert_eq!(db.run(upsert.last_insert_id()), Some(2));
    for none in [
        sql!("INSERT IGNORE INTO users (name) VALUES ('ada')"),
        sql!("UPDATE users SET bio = NULL"),
        db::add_post(1, UserId(1)),
    ] {
        assert_eq!(db.run(none.last_insert_id()), None);
    }
}

fn a_deadlock_has_its_kind(db: &mut Db) {
    db.execute("INSERT INTO users (id, name) VALUES (1, 'ada'), (2, 'bo')");
    let lock = |id: i64| sql!("UPDATE users SET bio = 'x' WHERE id = :id");
    let outcomes = db.runtime.block_on(async {
        let (mut first, mut other) = (db.pool.begin().await.unwrap(), db.connect().await);
        let mut second = other.begin().await.unwrap();
        lock(1).run(&mut first).await.unwrap();
        lock(2).run(&mut second).await.unwrap();
        let waiting = tokio::spawn(async move { lock(2).run(&mut first).await });
        [lock(1).run(&mut second).await, waiting.await.unwrap()]
    });
    let failures: Vec<_> = outcomes.into_iter().filter_map(Result::err).map(|e| e.kind()).collect();
    assert_eq!(failures, [ErrorKind::Deadlock]);
}
