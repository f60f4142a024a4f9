//! Constraints and isolation with several writers.

use std::thread;
use std::time::Duration;

use rowproof_engine::Database;

use crate::client::{Client, database};

const LEVELS: [&str; 3] = ["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"];

const FAMILY: &str = "
    CREATE TABLE parent (id int PRIMARY KEY, name text UNIQUE, n int DEFAULT 0);
    CREATE TABLE child (parent int REFERENCES parent);
    CREATE TABLE pet (owner text REFERENCES parent (name) ON DELETE CASCADE);
    CREATE TABLE seat (place int UNIQUE DEFERRABLE INITIALLY DEFERRED);
    INSERT INTO parent VALUES (1, 'a')";

fn begun(db: &Database, level: &str) -> Client {
    let mut client = Client::new(db);
    client.run(&format!("BEGIN ISOLATION LEVEL {level}; SELECT 1"));
    client
}

/// Runs `second` while `first` is uncommitted, makes sure that it waits, and commits `first`. Gives
/// the answer to `second` at each level.
fn race(first: &str, second: &'static str) -> [String; 3] {
    LEVELS.map(|level| {
        let db = database(FAMILY);
        let (mut one, mut two) = (begun(&db, level), begun(&db, level));
        one.run(first);
        let impatient = format!("SET lock_timeout = 1; {second}");
        assert_eq!(begun(&db, level).answer(&impatient), "55P03", "{second} did not wait");
        let waiter = thread::spawn(move || two.answer(second));
        thread::sleep(Duration::from_millis(5));
        one.run("COMMIT");
        let answer = waiter.join().unwrap();
        assert_eq!(db.check().problems, [""; 0]);
        answer
    })
}

#[test]
fn no_update_is_lost() {
    let add = "UPDATE parent SET n = n + 1 RETURNING n";
    assert_eq!(race(add, add), ["2", "40001", "40001"]);
    assert_eq!(race(add, "DELETE FROM parent WHERE n = 0 RETURNING n"), ["", "40001", "40001"]);
    assert_eq!(race(add, "SELECT n FROM parent FOR UPDATE"), ["1", "40001", "40001"]);
}

#[test]
fn two_writers_cannot_both_take_a_key() {
    let first = "INSERT INTO parent VALUES (2, 'b')";
    assert_eq!(race(first, "INSERT INTO parent VALUES (2, 'c')"), ["23505", "23505", "40001"]);
    assert_eq!(race(first, "INSERT INTO parent VALUES (3, 'b')"), ["23505", "23505", "40001"]);
    let upsert =
        "INSERT INTO parent VALUES (3, 'b') ON CONFLICT (name) DO UPDATE SET n = 5 RETURNING id, n";
    assert_eq!(race(first, upsert), ["2|5", "40001", "40001"]);
    assert_eq!(
        race("INSERT INTO seat VALUES (1)", "INSERT INTO seat VALUES (1); COMMIT"),
        ["23505"; 3]
    );
}

#[test]
fn a_child_and_its_parents_removal_wait_for_each_other() {
    let (add, remove) = ("INSERT INTO child VALUES (1)", "DELETE FROM parent");
    assert_eq!(race(add, remove), ["23503"; 3]);
    assert_eq!(race(add, "UPDATE parent SET id = 2"), ["23503"; 3]);
    assert_eq!(race(remove, add), ["23503", "40001", "40001"]);
    let cascade = "DELETE FROM parent; SELECT count(*) FROM pet";
    assert_eq!(race("INSERT INTO pet VALUES ('a')", cascade), ["0", "40001", "40001"]);
}

#[test]
fn a_child_does_not_wait_for_a_change_that_keeps_the_key() {
    let db = database(FAMILY);
    let mut one = begun(&db, LEVELS[0]);
    one.run("UPDATE parent SET n = 1");
    Client::new(&db)
        .run("SET lock_timeout = 1; INSERT INTO child VALUES (1); INSERT INTO pet VALUES ('a')");
}

#[test]
fn writers_and_definitions_wait_for_each_other() {
    let (index, twin) = ("CREATE UNIQUE INDEX ON parent (n)", "INSERT INTO parent VALUES (2, 'b')");
    assert_eq!(race(index, twin), ["23505", "40001", "40001"]);
    assert_eq!(race(twin, index), ["23505", "40001", "40001"]);
    assert_eq!(
        race("DROP TABLE child", "INSERT INTO child VALUES (1)"),
        ["42P01", "40001", "40001"]
    );
    assert_eq!(race("CREATE TABLE t ()", "CREATE TABLE t ()"), ["42P07", "40001", "40001"]);
    let link = "INSERT INTO seat VALUES (1); COMMIT; BEGIN; ALTER TABLE seat ADD FOREIGN KEY (place) REFERENCES parent";
    assert_eq!(race(link, "DELETE FROM parent"), ["23503", "40001", "40001"]);
}

#[test]
fn each_level_reads_what_it_should() {
    let seen = LEVELS.map(|level| {
        let db = database(FAMILY);
        let mut reader = begun(&db, level);
        Client::new(&db).run("ALTER TABLE parent DROP n; INSERT INTO parent VALUES (2, 'b')");
        reader.run("SELECT * FROM parent ORDER BY id")
    });
    assert_eq!(seen, ["1|a;2|b", "1|a|0", "1|a|0"]);
}

#[test]
fn only_serializable_stops_write_skew() {
    let ends = LEVELS.map(|level| {
        let db = database(FAMILY);
        let (mut one, mut two) = (begun(&db, level), begun(&db, level));
        for client in [&mut one, &mut two] {
            client.run("INSERT INTO child SELECT 1 WHERE NOT EXISTS (SELECT FROM child)");
        }
        one.run("COMMIT");
        two.answer("COMMIT")
    });
    assert_eq!(ends, ["", "", "40001"]);
}

#[test]
fn locked_rows_can_be_skipped_or_refused() {
    let db = database("CREATE TABLE job (id int PRIMARY KEY); INSERT INTO job VALUES (1), (2)");
    let take = "SELECT id FROM job ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED";
    let mut workers = [(); 3].map(|()| begun(&db, LEVELS[0]));
    assert_eq!(workers.each_mut().map(|worker| worker.run(take)), ["1", "2", ""]);
    assert_eq!(workers[2].answer("SELECT FROM job FOR SHARE NOWAIT"), "55P03");
    assert_eq!(begun(&db, LEVELS[0]).answer("LOCK job NOWAIT"), "55P03");
    assert_eq!(begun(&db, LEVELS[0]).answer("SET statement_timeout = 5; DELETE FROM job"), "57014");
    drop(workers);
    assert_eq!(Client::new(&db).run(take), "1");
}

#[test]
fn a_deadlock_fails_one_side_and_frees_the_other() {
    let db = database("CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1), (2)");
    let (mut one, mut two) = (begun(&db, LEVELS[0]), begun(&db, LEVELS[0]));
    one.run("DELETE FROM t WHERE id = 1");
    two.run("DELETE FROM t WHERE id = 2");
    let other = thread::spawn(move || two.answer("DELETE FROM t WHERE id = 1"));
    let mut answers = [one.answer("DELETE FROM t WHERE id = 2"), other.join().unwrap()];
    answers.sort();
    assert_eq!(answers, ["", "40P01"]);
}

#[test]
fn temporary_tables_and_advisory_locks_belong_to_their_connection() {
    let db = database("");
    let (mut one, mut two) = (Client::new(&db), Client::new(&db));
    one.run("CREATE TEMP TABLE t AS SELECT 1 AS a; SELECT pg_advisory_lock(7)");
    assert_eq!(two.answer("TABLE t"), "42P01");
    two.run("CREATE TEMP TABLE t AS SELECT 2 AS a");
    assert_eq!(
        [one.run("TABLE t"), two.run("SELECT a, pg_try_advisory_lock(7) FROM t")],
        ["1", "2|f"]
    );
    drop(one);
    assert_eq!(two.run("SELECT count(*), pg_try_advisory_lock(7) FROM pg_tables"), "1|t");
}

fn random_write(random: &mut fastrand::Rng) -> String {
    let (a, b) = (random.u8(..6), random.u8(..6));
    match random.u8(..13) {
        0 | 1 => format!("INSERT INTO parent VALUES ({a}, '{b}') ON CONFLICT DO NOTHING"),
        2 => format!("DELETE FROM parent WHERE id = {a}"),
        3 => format!("UPDATE parent SET id = {b} WHERE id = {a}"),
        4 => format!("UPDATE parent SET name = '{b}' WHERE id = {a}"),
        5 => format!("INSERT INTO child VALUES ({a})"),
        6 => format!("UPDATE child SET parent = {b} WHERE parent = {a}"),
        7 => format!("DELETE FROM child WHERE parent <= {a}"),
        8 => format!("INSERT INTO pet VALUES ('{a}')"),
        9 => format!("INSERT INTO seat VALUES ({a})"),
        10 => format!("DELETE FROM seat WHERE place <= {a}"),
        11 if a == 0 => "CREATE INDEX IF NOT EXISTS extra ON child (parent)".to_owned(),
        _ if a == 0 => "DROP INDEX IF EXISTS extra".to_owned(),
        _ => format!("UPDATE seat SET place = {b} WHERE place = {a}"),
    }
}

#[test]
fn constraints_hold_under_random_writers() {
    const FAULTS: &str = "SELECT
        (SELECT count(*) FROM child WHERE parent NOT IN (SELECT id FROM parent)),
        (SELECT count(*) FROM pet WHERE owner NOT IN (SELECT name FROM parent)),
        (SELECT count(*) - count(DISTINCT place) FROM seat),
        (SELECT count(*) - count(DISTINCT name) FROM parent)";
    let db = database(FAMILY);
    let work = |seed: u64| {
        let (mut client, mut random, mut commits) =
            (Client::new(&db), fastrand::Rng::with_seed(seed), 0);
        for _ in 0..200 {
            let writes = [(); 2].map(|()| random_write(&mut random)).join(";");
            let level = LEVELS[random.usize(..3)];
            match &*client.answer(&format!("BEGIN ISOLATION LEVEL {level}; {writes}; COMMIT")) {
                "" => commits += 1,
                "23503" | "23505" | "40001" | "40P01" | "55006" => client.0.rollback(),
                other => panic!("{other} from {writes}"),
            }
            client.0.query(FAULTS, &[]).unwrap()[0]
                .iter()
                .for_each(|n| assert_eq!(n.as_int(), Ok(0), "{writes}"));
        }
        assert!(commits > 20);
    };
    thread::scope(|scope| (0..4).for_each(|seed| _ = scope.spawn(move || work(seed))));
    assert_eq!(db.check().problems, [""; 0]);
}
