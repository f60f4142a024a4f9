//! Operators keep within `work_mem`, as the allocator sees it, and give the same rows when they spill.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use crate::client::{Client, database};

/// Counts what each thread holds, so that tests do not disturb each other.
struct Counting;

thread_local! {
    /// The bytes that are held now, and the most that have been.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

fn count(bytes: isize) {
    let (now, most) = HELD.get();
    HELD.set((now + bytes, most.max(now + bytes)));
}

// With no `realloc` of its own, a growing vector counts as both its old and its new size.
#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: both calls go to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const BUDGET: isize = 256 << 10;

/// Its text alone is more than ten times the budget. No two rows have the same, and a third of
/// them have the same `skewed`.
const ROWS: &str = "CREATE VIEW big AS
    SELECT g AS n, lpad((g * 7919 % 9001)::text, 300, '.') AS text, CASE WHEN g % 3 > 0 THEN g ELSE 0 END AS skewed
    FROM generate_series(1, 9000) g";

/// The answer, and the most memory that running the query took. Planning it is not counted.
fn measured(client: &mut Client, work_mem: isize, sql: &str) -> (String, isize) {
    client.run(&format!("SET work_mem = '{}kB'", work_mem >> 10));
    let conn = &mut client.0;
    let statement = conn.prepare(sql, &[]).unwrap();
    HELD.set((0, 0));
    let mut portal = conn.start(&statement, &[]).unwrap();
    assert!(conn.next(&mut portal).unwrap());
    let (answer, most) = (format!("{:?}", portal.row()), HELD.get().1);
    conn.sync().unwrap();
    (answer, most)
}

/// With room, the query takes ten times the budget. Without, it gives the same answer within it.
#[track_caller]
fn check(sql: &str) {
    let db = database(ROWS);
    let mut client = Client::new(&db);
    let (expected, roomy) = measured(&mut client, 1 << 30, sql);
    let (answer, tight) = measured(&mut client, BUDGET, sql);
    assert_eq!(answer, expected);
    assert!(roomy > 10 * BUDGET, "with room it took only {roomy} bytes");
    assert!(tight <= BUDGET, "it took {tight} bytes");
}

#[test]
fn a_sort() {
    check("SELECT n FROM big ORDER BY skewed, text DESC OFFSET 2500");
}

#[test]
fn a_join() {
    check("SELECT count(*), sum(a.n # b.n) FROM big a JOIN big b ON a.text = b.text AND a.n <> 5");
}

#[test]
fn a_full_join_with_one_key_larger_than_the_budget() {
    check(
        "SELECT count(*), count(few), sum(n), max(text)
         FROM (VALUES (0), (0), (1), (-1), (NULL)) v (few) FULL JOIN big ON few = skewed AND n % 2 = 1",
    );
}

#[test]
fn grouping() {
    check(
        "SELECT count(*), sum(total) FROM (SELECT sum(n) AS total FROM big GROUP BY ROLLUP (text)) t",
    );
}

#[test]
fn an_aggregate_with_distinct() {
    check(
        "SELECT sum(different) FROM (SELECT count(DISTINCT text) AS different FROM big GROUP BY skewed) t",
    );
}

#[test]
fn percentiles_and_the_mode() {
    check("SELECT percentile_disc(ARRAY[0.9, 0.1]) WITHIN GROUP (ORDER BY text DESC) FROM big");
    check("SELECT mode() WITHIN GROUP (ORDER BY left(text, 298)) FROM big");
    check(
        "SELECT percentile_cont(0.37) WITHIN GROUP (ORDER BY g) FROM generate_series(1, 70000) g",
    );
}

#[test]
fn distinct() {
    check(
        "SELECT count(*) FROM (SELECT text FROM big UNION SELECT text FROM big WHERE n % 4 = 0) t",
    );
}

#[test]
fn a_shared_query() {
    check(
        "WITH kept AS (SELECT * FROM big) SELECT (SELECT max(text) FROM kept), (SELECT sum(n) FROM kept)",
    );
}

#[test]
fn a_window() {
    check("SELECT max(later), sum(near) FROM
           (SELECT lead(text, 100) OVER () AS later, sum(n) OVER (ROWS 50 PRECEDING) AS near FROM big) t");
}

#[test]
fn top_n_needs_no_room() {
    let db = database(ROWS);
    let (answer, most) =
        measured(&mut Client::new(&db), 1 << 30, "SELECT n FROM big ORDER BY text LIMIT 5");
    // 7919 * 574 is one more than a multiple of 9001.
    assert_eq!(answer, "[Int(574)]");
    assert!(most < BUDGET / 2, "it took {most} bytes");
}
