//! Very long and very deep statements run on a small stack, and endless ones can be stopped.

use std::thread;

use crate::client::{Client, database};

fn joined(count: usize, between: &str, part: impl Fn(usize) -> String) -> String {
    (1..=count).map(part).collect::<Vec<_>>().join(between)
}

#[track_caller]
fn check(sql: &str, expected: &str) {
    let run = || {
        let db = database(
            "CREATE TABLE t (id int PRIMARY KEY, v int); INSERT INTO t VALUES (1, 2), (2, 1)",
        );
        Client::new(&db).answer(sql)
    };
    let small = thread::Builder::new().stack_size(1 << 20);
    assert_eq!(
        thread::scope(|scope| small.spawn_scoped(scope, run).unwrap().join().unwrap()),
        expected
    );
}

#[test]
fn long_lists() {
    check(
        &format!("SELECT id FROM t WHERE {}", joined(5000, " OR ", |n| format!("v = {}", n + 1))),
        "1",
    );
    check(
        &format!(
            "SELECT id FROM t WHERE {}",
            joined(5000, " OR ", |n| format!("v - id = {n}  + id - 1"))
        ),
        "1",
    );
    check(
        &format!(
            "SELECT count(*) FROM ({}) u",
            joined(500, " UNION ", |n| format!("SELECT {n} % 100"))
        ),
        "100",
    );
    let rows = joined(10_000, ", ", |n| format!("({}, DEFAULT)", n + 2));
    check(&format!("INSERT INTO t VALUES {rows}; SELECT count(*) FROM t"), "10002");
}

#[test]
fn deep_nesting() {
    check(&format!("SELECT {} FROM t WHERE id = 1", joined(1500, " + ", |_| "v".into())), "3000");
    check(
        &format!(
            "SELECT v FROM t EXCEPT {}",
            joined(300, " EXCEPT ", |n| format!("SELECT {n} + 1"))
        ),
        "1",
    );
    check(
        &format!("SELECT {} v {} FROM t WHERE id = 1", "(SELECT ".repeat(200), ")".repeat(200)),
        "2",
    );
    let views =
        joined(60, ";", |n| format!("CREATE VIEW v{n} AS SELECT v + 1 AS v FROM v{}", n - 1));
    check(&format!("CREATE VIEW v0 AS TABLE t; {views}; SELECT v FROM v60 WHERE v > 61"), "62");
}

#[test]
fn many_joins() {
    let (from, chain) = (
        joined(100, ", ", |n| format!("t t{n}")),
        joined(99, " AND ", |n| format!("t{n}.v = t{}.id", n + 1)),
    );
    check(&format!("SELECT t100.id FROM {from} WHERE {chain} AND t1.id = 1"), "2");
    let ctes = joined(50, ", ", |n| {
        format!("c{n} AS (SELECT a.id, b.v FROM c{0} a JOIN c{0} b USING (id))", n - 1)
    });
    check(&format!("WITH c0 AS (TABLE t), {ctes} SELECT sum(v) FROM c50"), "3");
}

#[test]
fn endless_queries_time_out() {
    for endless in [
        "SELECT count(*) FROM generate_series(1, 1e18::int8)",
        "WITH RECURSIVE r AS (SELECT 1 UNION ALL TABLE r) SELECT count(*) FROM r",
        "SELECT count(*) FROM generate_series(1, 2000) a, generate_series(1, 2000) b, generate_series(1, 2000) c",
        "SELECT count(m) FROM (SELECT min(g) OVER (ROWS 999999 PRECEDING EXCLUDE TIES) AS m FROM generate_series(1, 999999) g) w",
    ] {
        check(&format!("SET statement_timeout = 50; {endless}"), "57014");
    }
}

#[test]
fn rows_stream_until_cancelled() {
    let db = database("");
    let mut conn = db.connect();
    let statement = conn.prepare("SELECT generate_series(1, 1e18::int8)", &[]).unwrap();
    let mut portal = conn.start(&statement, &[]).unwrap();
    assert!(conn.next(&mut portal).unwrap());
    conn.cancel_handle().cancel();
    let error = (0..1000).find_map(|_| conn.next(&mut portal).err());
    assert_eq!(error.unwrap().code(), "57014");
}
