//! Large and damaged statements get an answer or an error, never a crash.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::{SCHEMA, cases};

fn answer(sql: &str) -> String {
    cases::answer(sql, &SCHEMA.analyze(sql))
}

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (1..=count).map(part).collect::<Vec<_>>().join(separator)
}

#[test]
fn long_lists_keep_their_proofs() {
    let ors = joined(5000, " OR ", |n| format!("editor = {n}"));
    assert_eq!(
        answer(&format!("SELECT editor FROM books WHERE {ors}")),
        "zero_or_more editor int4"
    );
    let arms = joined(500, " UNION ALL ", |n| format!("SELECT id FROM books WHERE id = {n}"));
    assert_eq!(answer(&arms), "zero_or_more id int4");
    let rows = joined(10_000, ", ", |n| format!("({n}, 'a')"));
    assert_eq!(
        answer(&format!("INSERT INTO authors VALUES {rows} RETURNING id")),
        "one_or_more id int4"
    );
    let joins = joined(50, " ", |n| format!("LEFT JOIN authors a{n} ON a{n}.id = a{}.id", n - 1));
    assert_eq!(
        answer(&format!("SELECT a50.name FROM authors a0 {joins} WHERE a0.id = 1")),
        "at_most_one name text"
    );
    let ctes = joined(50, ", ", |n| {
        format!("c{n} AS (SELECT a.id FROM c{0} a JOIN c{0} b USING (id))", n - 1)
    });
    let sql = format!("WITH c0 AS (SELECT id FROM books), {ctes} SELECT id FROM c50 WHERE id = 1");
    assert_eq!(answer(&sql), "at_most_one id int4");
}

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_beyond() {
    let nest = |open: &str, close: &str, depth: usize| {
        format!("SELECT {}1{} AS n", open.repeat(depth), close.repeat(depth))
    };
    for (open, close, depth) in
        [("(", ")", 1900), ("abs(", ")", 1900), ("", "+1", 1900), ("(SELECT ", ")", 400)]
    {
        assert_eq!(answer(&nest(open, close, depth)), "exactly_one n int4", "{open}{close}");
        assert!(
            answer(&nest(open, close, 100_000)).starts_with("54001 too-complex"),
            "{open}{close}"
        );
    }
    assert!(answer(&nest("(", " BETWEEN 0 AND 1)::int", 40)).starts_with("54001 too-complex"));
}

/// Swaps pieces of valid statements into each other, which reaches far deeper than random text.
#[test]
fn spliced_statements_never_panic() {
    let mut cases = cases::all();
    cases.sort_by(|a, b| a.place.cmp(&b.place));
    let words = |sql: &'_ str| -> Vec<String> {
        let lines = sql.lines().filter(|line| !line.starts_with("--"));
        lines
            .flat_map(|line| line.split_inclusive([' ', '(', ')', ',']))
            .map(str::to_owned)
            .collect()
    };
    let statements: Vec<Vec<String>> = cases.iter().map(|case| words(&case.sql)).collect();
    let config = ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let cases = config.cases.max(5000);
    let splice = any::<[Index; 4]>().prop_flat_map(|at| (Just(at), 0..3usize, 0..4usize));
    let outcome = TestRunner::new(ProptestConfig { cases, ..config }).run(
        &splice,
        |([a, b, to, from], removed, added)| {
            let (mut sql, donor) = (a.get(&statements).clone(), b.get(&statements));
            let (to, from) = (to.index(sql.len()), from.index(donor.len()));
            sql.splice(to..sql.len().min(to + removed), donor[from..].iter().take(added).cloned());
            let sql = sql.concat();
            let analysis = SCHEMA.analyze(&sql);
            prop_assert_eq!(
                analysis.facts.is_none(),
                analysis.diagnostics.iter().any(|d| d.is_error()),
                "{}",
                sql
            );
            prop_assert!(
                analysis.diagnostics.iter().all(|d| sql.get(d.span.range()).is_some()),
                "{}",
                sql
            );
            Ok(())
        },
    );
    outcome.unwrap();
}
