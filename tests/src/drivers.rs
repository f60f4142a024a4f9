//! What each driver must offer: transactions, streams, `Send` futures and the same errors.

use std::rc::Rc;
use std::sync::Arc;

use rowproof::cardinality::{ExactlyOne, RowsAffected};
use rowproof::embedded::Database;
use rowproof::{AsyncExecutor, BlockingExecutor, Error, ErrorKind, Query, sql};

use crate::harness::{Db, Scratch, engine_schema, everywhere, runtime};
use crate::{Email, UserId};

everywhere!(a_stream_yields_rows_before_the_statement_ends, violations_have_a_kind_and_a_name);

pub(crate) fn add(name: &str) -> Query<(), RowsAffected> {
    sql!("INSERT INTO users (name) VALUES (:name)")
}

pub(crate) fn count() -> Query<i64, ExactlyOne> {
    sql!("SELECT count(*) FROM users")
}

fn break_a_deferred_key() -> Query<(), RowsAffected> {
    sql!("INSERT INTO posts SELECT 1, id, 99 FROM users")
}

/// Rolls one transaction back, commits one, and fails one at its commit.
macro_rules! check_transactions {
    ($outside:expr, $begin:expr $(, $await:ident)?) => {
        let mut transaction = $begin $(.$await)?.unwrap();
        add("a").run(&mut transaction)$(.$await)?.unwrap();
        assert_eq!(count().run(&mut transaction)$(.$await)?.unwrap(), 1);
        transaction.rollback()$(.$await)?.unwrap();
        assert_eq!(count().run($outside)$(.$await)?.unwrap(), 0);

        let mut transaction = $begin $(.$await)?.unwrap();
        add("b").run(&mut transaction)$(.$await)?.unwrap();
        transaction.commit()$(.$await)?.unwrap();
        assert_eq!(count().run($outside)$(.$await)?.unwrap(), 1);

        let mut transaction = $begin $(.$await)?.unwrap();
        break_a_deferred_key().run(&mut transaction)$(.$await)?.unwrap();
        let error = Error::from(transaction.commit()$(.$await)?.unwrap_err());
        assert_eq!(error.constraint(), Some("late_editor"));
        sql!("DELETE FROM users").run($outside)$(.$await)?.unwrap();
    };
}

#[test]
fn transactions_on_the_engine() {
    let database = Database::open_in_memory().unwrap();
    let (mut conn, pool) = (database.connect().unwrap(), database.pool(2).unwrap());
    conn.execute_batch(&engine_schema()).unwrap();
    check_transactions!(&mut conn, conn.transaction());
    runtime().block_on(async {
        check_transactions!(&pool, pool.transaction(), await);
    });

    let scratch = Scratch::served();
    scratch.execute(&engine_schema());
    transactions(&scratch);
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn transactions_on_postgresql() {
    transactions(&Scratch::migrated());
}

fn transactions(scratch: &Scratch) {
    let mut client = scratch.connect();
    check_transactions!(&mut client, client.transaction());
    runtime().block_on(async {
        let mut client = scratch.tokio_postgres().await;
        check_transactions!(&client, client.transaction(), await);
        let mut client = scratch.deadpool().get().await.unwrap();
        check_transactions!(&client, client.transaction(), await);
        let pool = scratch.sqlx().await;
        check_transactions!(&pool, pool.begin(), await);
        let mut connection = pool.acquire().await.unwrap();
        check_transactions!(&mut connection, sqlx::Connection::begin(&mut *connection), await);
        assert_eq!(count().run(&mut *connection).await.unwrap(), 0);
    });
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn futures_and_streams_are_send() {
    async fn handler<'a>(db: impl AsyncExecutor<'a> + Copy, name: &str) -> rowproof::Result<i64> {
        // The `Rc` is not `Send`, and must be gone before the `.await`.
        sql!("INSERT INTO users (name) VALUES ($1)", Rc::<str>::from(name)).run(db).await?;
        count().stream(db).next().await.unwrap()
    }
    fn blocking<'a>(db: impl BlockingExecutor<'a>) -> i64 {
        count().run(db).unwrap()
    }

    let scratch = Scratch::migrated();
    runtime().block_on(async {
        let client = Arc::new(scratch.tokio_postgres().await);
        let (deadpool, sqlx) = (scratch.deadpool(), scratch.sqlx().await);
        let task = tokio::spawn(async move {
            let counts = [
                handler(&client, "a").await?,
                handler(&deadpool, "b").await?,
                handler(&sqlx, "c").await?,
            ];
            let mut transaction = sqlx.begin().await?;
            add("d").run(&mut transaction).await?;
            transaction.commit().await?;
            Ok::<_, Error>(counts)
        });
        assert_eq!(task.await.unwrap().unwrap(), [1, 2, 3]);
    });
    assert_eq!(blocking(&mut scratch.connect()), 4);
}

fn a_stream_yields_rows_before_the_statement_ends(db: &mut Db) {
    let failing = || sql!(r#"SELECT 1 / (3 - n) AS "n!" FROM generate_series(1, 5) n"#);
    let items = db.stream(failing(), 9);
    let items: Vec<_> = items.iter().map(|item| item.as_ref().map_err(Error::sqlstate)).collect();
    assert_eq!(items, [Ok(&0), Ok(&1), Err(Some("22012"))]);

    assert_eq!(db.stream(sql!("SELECT generate_series(1, 50000)"), 2).len(), 2);
    assert_eq!(db.run(count()), 0, "the connection works after a stream is dropped");
}

fn violations_have_a_kind_and_a_name(db: &mut Db) {
    use ErrorKind::*;
    db.run(add("ada"));
    db.run(sql!("INSERT INTO posts VALUES (1, $1, NULL, '[1,5)')", UserId(1)));
    let mail = Email("no.at".into());
    for (error, kind, constraint) in [
        (db.error(add("ada")), UniqueViolation, Some("users_name_key")),
        (db.error(add("")), CheckViolation, Some("has_name")),
        (db.error(sql!("UPDATE users SET mail = :mail")), CheckViolation, Some("has_at")),
        (db.error(sql!("UPDATE users SET name = bio")), NotNullViolation, None),
        (db.error(sql!("DELETE FROM users")), ForeignKeyViolation, Some("posts_author_id_fkey")),
        (
            db.error(sql!("INSERT INTO posts VALUES (2, 1, 99) RETURNING id")),
            ForeignKeyViolation,
            Some("late_editor"),
        ),
    ] {
        assert_eq!((error.kind(), error.constraint()), (kind, constraint), "{error}");
        assert!(std::error::Error::source(&error).is_some());
    }
    if db.is_postgresql() {
        let error = db.error(sql!("INSERT INTO posts VALUES (2, 1, NULL, '[4,6)')"));
        assert_eq!((error.kind(), error.constraint()), (ExclusionViolation, Some("one_at_a_time")));
    }
}
