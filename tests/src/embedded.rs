//! What only the embedded driver has: files, migrations, its own transactions, and the pool.

use std::time::Duration;
use std::{fs, thread};

use rowproof::embedded::{Connection, Database, Isolation};
use rowproof::{ErrorKind, sql};

use crate::drivers::{add, count};
use crate::harness::{engine_schema, runtime};

const SOON: Duration = Duration::from_millis(50);

fn migrated() -> (Database, Connection) {
    let database = Database::open_in_memory().unwrap();
    let mut conn = database.connect().unwrap();
    conn.execute_batch(&engine_schema()).unwrap();
    (database, conn)
}

fn names(conn: &mut Connection) -> String {
    sql!("SELECT name FROM users ORDER BY name").run(conn).unwrap().concat()
}

#[test]
fn a_file_keeps_what_was_committed() {
    let folder = tempfile::tempdir().unwrap();
    let [path, copy] = ["app.db", "copy.db"].map(|name| folder.path().join(name));
    {
        let database = Database::open(&path).unwrap();
        assert_eq!(Database::open(&path).unwrap_err().sqlstate(), Some("55006"));
        let pool = database.pool(2).unwrap();
        runtime().block_on(async {
            pool.execute_batch(&engine_schema()).await.unwrap();
            add("a").run(&pool).await.unwrap();
            add("b").run(&mut pool.transaction().await.unwrap()).await.unwrap();
        });
        database.backup(&copy).unwrap();
    }
    for path in [path, copy] {
        assert_eq!(names(&mut Database::open(path).unwrap().connect().unwrap()), "a");
    }
}

#[test]
fn threads_share_a_database() {
    let (database, mut conn) = migrated();
    thread::scope(|scope| {
        for name in ["a", "b", "c"] {
            let database = &database;
            scope.spawn(move || add(name).run(&mut database.connect().unwrap()).unwrap());
        }
    });
    assert_eq!(names(&mut conn), "abc");
}

/// Leaves `a` and `c`.
macro_rules! nest {
    ($begin:expr $(, $await:ident)?) => {
        let mut outer = $begin $(.$await)?.unwrap();
        add("a").run(&mut outer)$(.$await)?.unwrap();
        let mut dropped = outer.transaction()$(.$await)?.unwrap();
        let mut inner = dropped.transaction()$(.$await)?.unwrap();
        add("b").run(&mut inner)$(.$await)?.unwrap();
        inner.commit()$(.$await)?.unwrap();
        drop(dropped);
        let mut failed = outer.transaction()$(.$await)?.unwrap();
        add("a").run(&mut failed)$(.$await)?.unwrap_err();
        assert_eq!(failed.commit()$(.$await)?.unwrap_err().sqlstate(), Some("25P02"));
        add("c").run(&mut outer)$(.$await)?.unwrap();
        outer.commit()$(.$await)?.unwrap();

        add("d").run(&mut $begin $(.$await)?.unwrap())$(.$await)?.unwrap();
        let mut failed = $begin $(.$await)?.unwrap();
        add("e").run(&mut failed)$(.$await)?.unwrap();
        add("e").run(&mut failed)$(.$await)?.unwrap_err();
        assert_eq!(failed.commit()$(.$await)?.unwrap_err().sqlstate(), Some("25P02"));
    };
}

#[test]
fn transactions_nest_and_roll_back_on_drop() {
    let (database, mut conn) = migrated();
    nest!(conn.transaction());
    assert_eq!(names(&mut conn), "ac");
    conn.execute_batch("DELETE FROM users").unwrap();
    let pool = database.pool(1).unwrap();
    runtime().block_on(async {
        nest!(pool.transaction(), await);
        let error = pool.execute_batch("BEGIN; DELETE FROM users").await.unwrap_err();
        assert_eq!(error.sqlstate(), Some("25001"));
        assert_eq!(count().run(&pool).await.unwrap(), 2);
    });
    assert_eq!(names(&mut conn), "ac");
}

#[test]
fn each_level_sees_what_it_promises() {
    use Isolation::*;
    for (level, seen, failure) in [
        (ReadCommitted, 1, None),
        (RepeatableRead, 0, None),
        (Serializable, 0, Some(ErrorKind::SerializationFailure)),
    ] {
        let (database, mut conn) = migrated();
        let mut transaction = conn.transaction_with(level).unwrap();
        assert_eq!(count().run(&mut transaction).unwrap(), 0);
        add("a").run(&mut database.connect().unwrap()).unwrap();
        assert_eq!(count().run(&mut transaction).unwrap(), seen);
        add("b").run(&mut transaction).unwrap();
        assert_eq!(transaction.commit().err().map(|error| error.kind()), failure);
    }
}

#[test]
fn a_write_stands_though_its_rows_are_not_read() {
    let (_, mut conn) = migrated();
    let insert = sql!("INSERT INTO users (name) VALUES ('a'), ('b') RETURNING name");
    assert_eq!(insert.stream(&mut conn).next().unwrap().unwrap(), "a");
    let error =
        sql!(r#"INSERT INTO users (name) VALUES ('c') RETURNING bio AS "bio!""#).run(&mut conn);
    assert_eq!(error.unwrap_err().kind(), ErrorKind::UnexpectedNull);
    drop(conn.transaction());
    assert_eq!(names(&mut conn), "abc");
}

#[test]
fn a_waiting_query_blocks_no_task_and_ends_with_its_future() {
    let (database, mut conn) = migrated();
    let pool = database.pool(1).unwrap();
    let mut holder = conn.transaction().unwrap();
    add("a").run(&mut holder).unwrap();
    let one_thread = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    one_thread.block_on(async {
        assert!(tokio::time::timeout(SOON, add("a").run(&pool)).await.is_err());
        // This one is dropped before its statement has begun to wait.
        let script = pool.execute_batch("SELECT 1; INSERT INTO users (name) VALUES ('a')");
        assert_eq!(count().run(&pool).await.unwrap(), 0);
        assert!(tokio::time::timeout(Duration::ZERO, script).await.is_err());
        let tasks = ["b", "c", "d"].map(|name| {
            let pool = pool.clone();
            tokio::spawn(async move {
                let mut transaction = pool.transaction().await?;
                add(name).run(&mut transaction).await?;
                transaction.commit().await
            })
        });
        for task in tasks {
            task.await.unwrap().unwrap();
        }
    });
    drop((holder, pool));
    assert_eq!(names(&mut conn), "bcd");
}

#[test]
fn another_thread_cancels_a_statement() {
    let (_, mut conn) = migrated();
    let handle = conn.cancel_handle();
    let sleeper = thread::spawn(move || conn.execute_batch("SELECT pg_sleep(600)"));
    while !sleeper.is_finished() {
        handle.cancel();
        thread::sleep(SOON);
    }
    assert_eq!(sleeper.join().unwrap().unwrap_err().sqlstate(), Some("57014"));
}

#[test]
fn a_changed_schema_is_planned_for_anew() {
    let (database, mut conn) = migrated();
    add("a").run(&mut conn).unwrap();
    for change in ["", "ALTER TABLE users ALTER bio TYPE text", "ALTER TABLE users ADD extra int"] {
        database.connect().unwrap().execute_batch(change).unwrap();
        assert_eq!(sql!("SELECT * FROM users").run(&mut conn).unwrap()[0].name, "a");
    }
}

#[test]
fn a_script_s_error_names_its_line() {
    let error = migrated().1.execute_batch("SELECT 1;\nSELECT nope").unwrap_err();
    assert!(error.to_string().starts_with("line 2: "), "{error}");
}

#[test]
fn migrations_run_once_each_in_order_without_their_down_halves() {
    let (folder, database) = (tempfile::tempdir().unwrap(), Database::open_in_memory().unwrap());
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let first =
        "-- +goose Up\nCREATE TABLE users (name text);\n-- +goose Down\nDROP TABLE users;\n";
    write("9_users.sql", first);
    write("10_ada.sql", "INSERT INTO users VALUES ('a')");
    write("10_ada.down.sql", "DELETE FROM users");
    assert_eq!(database.migrate(&folder).unwrap(), ["9_users.sql", "10_ada.sql"]);

    write(
        "9_users.sql",
        &first.replace("DROP TABLE", "DROP TABLE IF EXISTS").replace('\n', "\r\n"),
    );
    write("11_bo.sql", "INSERT INTO users VALUES ('b');\nSELECT nope");
    let error = database.migrate(&folder).unwrap_err();
    assert!(error.to_string().starts_with(r#"migration "11_bo.sql", line 2: "#), "{error}");
    write("11_bo.sql", "INSERT INTO users VALUES ('b')");
    assert_eq!(database.migrate(&folder).unwrap(), ["11_bo.sql"]);
    assert!(database.migrate(&folder).unwrap().is_empty());
    assert_eq!(names(&mut database.connect().unwrap()), "ab");

    write("10_ada.sql", "INSERT INTO users VALUES ('A')");
    let error = database.migrate(&folder).unwrap_err();
    assert!(error.to_string().contains(r#""10_ada.sql" was edited"#), "{error}");
    let error = database.migrate_scripts(&[("9_users.sql", first)]).unwrap_err();
    assert!(error.to_string().contains(r#""10_ada.sql" was applied, but is missing"#), "{error}");
    assert_eq!(database.migrate(folder.path().join("no")).unwrap_err().kind(), ErrorKind::Driver);
}
