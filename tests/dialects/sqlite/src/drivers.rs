//! Each kind of executor, and what only SQLite has.

use std::sync::Mutex;

use rowproof::dialect::Sqlite;
use rowproof::{AsyncExecutor, BlockingExecutor, Error, ErrorKind, Unprepared, sql};

use crate::both::{add, check_transactions, count, db};
use crate::harness::{Db, everywhere};

everywhere!(
    a_violation_names_what_sqlite_does,
    an_earlier_statements_rowid_is_never_given,
    parameters_may_have_numbers,
    a_query_may_have_several_statements,
    a_swallowed_row_is_noticed,
    a_stream_yields_rows_before_the_statement_ends
);

#[test]
fn rusqlite_has_connections_transactions_and_savepoints() {
    fn generic<'a>(db: impl BlockingExecutor<'a, Sqlite>) -> i64 {
        count().run(db).unwrap()
    }

    let db = Db::open(false);
    let mut conn = db.connect();
    check_transactions!(&conn, conn.transaction());
    check_transactions!(&mut conn, conn.savepoint());

    let transaction = conn.transaction().unwrap();
    add("ada").run(&transaction).unwrap();
    sql!("INSERT INTO posts SELECT 1, id, 99 FROM users").run(&transaction).unwrap();
    // The connection is free for other queries while a stream has it.
    let names = sql!("SELECT name FROM users").stream(&transaction);
    assert_eq!(names.map(|_| generic(&transaction)).collect::<Vec<_>>(), [1]);
    let error = Error::from(transaction.commit().unwrap_err());
    assert_eq!(error.kind(), ErrorKind::ForeignKeyViolation);

    assert_eq!(generic(Unprepared(&conn)), 0);
    assert_eq!(generic(&Mutex::new(conn).lock().unwrap()), 0);
}

#[test]
fn sqlx_has_pools_connections_and_transactions() {
    async fn generic(db: impl AsyncExecutor<'_, Sqlite>) -> i64 {
        count().stream(db).next().await.unwrap().unwrap()
    }

    let db = Db::open(true);
    let pool = db.runtime.block_on(db.pool());
    let task = db.runtime.spawn(async move {
        check_transactions!(&pool, pool.begin(), await);
        assert_eq!(generic(Unprepared(&pool)).await, 0);
        let mut conn = pool.acquire().await.unwrap();
        check_transactions!(&mut conn, sqlx::Connection::begin(&mut *conn), await);
        generic(&mut *conn).await
    });
    assert_eq!(db.runtime.block_on(task).unwrap(), 0);
}

#[test]
fn a_stale_snapshot_is_a_serialization_failure() {
    let db = Db::open(false);
    db.execute("PRAGMA journal_mode = WAL");
    let mut conn = db.connect();
    let transaction = conn.transaction().unwrap();
    count().run(&transaction).unwrap();
    db.execute("INSERT INTO users (name) VALUES ('ada')");
    assert_eq!(add("bo").run(&transaction).unwrap_err().kind(), ErrorKind::SerializationFailure);
}

/// sqlx's thread panics on a row that has grown since its statement was prepared.
#[test]
fn rows_are_not_lost_with_sqlxs_thread() {
    let mut db = Db::open(true);
    db.run(add("ada"));
    db.run(db::all_users());
    db.execute("ALTER TABLE users ADD age INT");
    db.fails(db::all_users(), ErrorKind::Driver, "crashed");
}

#[test]
fn the_example_gives_its_report() {
    let report = [
        "that title is taken",
        "1 pinned",
        "* Roses, due 2025-03-01",
        "- Bread",
        "water: Bread, Roses",
        "2 due",
    ];
    assert_eq!(notes::on_rusqlite().unwrap(), report);
    assert_eq!(crate::both::runtime().block_on(notes::on_sqlx()).unwrap(), report);
}

fn a_violation_names_what_sqlite_does(db: &mut Db) {
    db.run(add("ada"));
    let error = db.fails(add("ada"), ErrorKind::UniqueViolation, "users.name (error 2067)");
    assert_eq!(
        (error.table(), error.column(), error.sqlstate()),
        (Some("users"), Some("name"), None)
    );
    let twice = sql!("INSERT INTO settings VALUES ('a', 'on'), ('b', 'ON')");
    let error = db.fails(twice, ErrorKind::UniqueViolation, "");
    assert_eq!(error.constraint(), Some("one_of_each_value"));
}

fn an_earlier_statements_rowid_is_never_given(db: &mut Db) {
    db.run(add("ada"));
    for ignored in [
        sql!("INSERT OR IGNORE INTO users (name) VALUES ('ada')"),
        sql!("INSERT INTO users (name) VALUES ('ada') ON CONFLICT DO NOTHING"),
    ] {
        assert_eq!(db.run(ignored.last_insert_id()), None);
    }
    for other in [
        sql!("INSERT INTO users (name) VALUES ('ada') ON CONFLICT DO UPDATE SET bio = 'x'"),
        sql!(
            "INSERT INTO users (name) VALUES ('ada')
             ON CONFLICT (id) DO NOTHING ON CONFLICT (name) DO UPDATE SET bio = 'x'"
        ),
        sql!("INSERT INTO settings VALUES ('a', 'b')"),
        sql!("UPDATE users SET bio = 'x'"),
    ] {
        db.fails(other.last_insert_id(), ErrorKind::NoInsertId, "use RETURNING");
    }
    assert_eq!(db.run(sql!("SELECT bio FROM users")), [None], "nothing was sent");
    let two = sql!("REPLACE INTO users (id, name) VALUES (7, 'ada'), (-5, 'bo')");
    assert_eq!(db.run(two.last_insert_id()), Some(-5));
}

fn parameters_may_have_numbers(db: &mut Db) {
    db.run(sql!("INSERT INTO users (id, name, bio) VALUES (?2, ?1, ?1)", "ada", 7));
    let user = db.run(sql!("SELECT name, bio FROM users WHERE id = $1", 7)).unwrap();
    assert_eq!((user.name.as_str(), user.bio.as_deref()), ("ada", Some("ada")));
}

fn a_query_may_have_several_statements(db: &mut Db) {
    let (name, ids) = ("ada", [1, 2, 3]);
    let changed = db.run(sql!(
        "INSERT INTO users (name) VALUES (:name), ('bo');
         UPDATE users SET bio = :name WHERE id IN (:ids...) AND name <> :name"
    ));
    assert_eq!(changed, 3);
    let query = sql!("DELETE FROM users WHERE id = ?; SELECT bio FROM users WHERE id = ?", 1, 2);
    assert_eq!((db.run(query), db.run(count())), (Some(Some("ada".into())), 1));
}

fn a_swallowed_row_is_noticed(db: &mut Db) {
    db.execute("CREATE TRIGGER skip BEFORE INSERT ON users BEGIN SELECT RAISE(IGNORE); END");
    let insert = || sql!("INSERT INTO users (name) VALUES ('ada') RETURNING id");
    db.fails(insert(), ErrorKind::TooFewRows, "returned no row");
    assert_eq!(db.stream(insert(), 9), [Err(ErrorKind::TooFewRows)]);
}

fn a_stream_yields_rows_before_the_statement_ends(db: &mut Db) {
    let endless = sql!("WITH c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT n FROM c");
    assert_eq!(db.stream(endless, 2), [Ok(1), Ok(2)]);
    assert_eq!(db.run(count()), 0);
}
