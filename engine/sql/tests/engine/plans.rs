//! The planner's choices never change a query's rows.

use std::fmt::Write;

use crate::client::{Client, database};

struct Queries(fastrand::Rng);

impl Queries {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.0.usize(..options.len())]
    }

    fn column(&mut self, tables: usize) -> String {
        format!("t{}.{}", self.0.usize(..tables), self.pick(&["id", "a", "b"]))
    }

    fn condition(&mut self, tables: usize, depth: usize) -> String {
        let (column, other, number) = (self.column(tables), self.column(tables), self.0.u8(..8));
        let (sign, not) = (self.pick(&["=", "=", "=", "<", ">=", "<>"]), self.pick(&["", "NOT"]));
        match self.0.u8(..if depth == 0 { 5 } else { 10 }) {
            0 | 1 => format!("t{}.{} {sign} {other}", tables - 1, self.pick(&["id", "a", "b"])),
            2 => format!("{column} {sign} {number}"),
            3 => format!("{column} IS {not} NULL"),
            4 => format!("{column} {not} IN ({number}, 2)"),
            5 => format!("{column} {not} IN (SELECT a FROM t WHERE id < {number})"),
            6 => format!(
                "{not} EXISTS (SELECT FROM t t{tables} WHERE {})",
                self.condition(tables + 1, depth - 1)
            ),
            _ => {
                let word = self.pick(&["AND", "AND", "OR"]);
                format!(
                    "({} {word} {})",
                    self.condition(tables, depth - 1),
                    self.condition(tables, depth - 1)
                )
            }
        }
    }

    /// A query, with `{` and `}` around each condition.
    fn query(&mut self) -> String {
        let (tables, mut from) = (self.0.usize(1..4), "t t0".to_owned());
        for n in 1..tables {
            let kind = self.pick(&["", "", "LEFT", "LEFT", "RIGHT", "FULL"]);
            write!(from, " {kind} JOIN t t{n} ON {{{}}}", self.condition(n + 1, 1)).unwrap();
        }
        let (key, direction) = (self.column(tables), self.pick(&["", "DESC", "NULLS FIRST"]));
        let (filter, limit) = (self.condition(tables, 2), self.pick(&["3", "ALL"]));
        format!("SELECT {key} FROM {from} WHERE {{{filter}}} ORDER BY 1 {direction} LIMIT {limit}")
    }
}

/// A volatile condition stays where it is written, so the second form of a query is run naively.
#[test]
fn choices_keep_the_rows() {
    let rows = "INSERT INTO t SELECT g, nullif(g % 5, 0), nullif(g * g % 7, 4) FROM generate_series(1, 9) g";
    let indexes =
        "CREATE INDEX ON t (a, b DESC); CREATE INDEX ON t (b NULLS FIRST) WHERE a IS NOT NULL";
    let indexed =
        database(&format!("CREATE TABLE t (id int PRIMARY KEY, a int, b int8); {indexes}; {rows}"));
    let plain = database(&format!("CREATE TABLE t (id int, a int, b int8); {rows}"));
    let (mut clever, mut naive) = (Client::new(&indexed), Client::new(&plain));
    let (mut queries, mut answered) = (Queries(fastrand::Rng::with_seed(5)), 0);
    for _ in 0..400 {
        let query = queries.query();
        let expected = naive.run(&query.replace('{', "(random() < 0 OR ").replace('}', ")"));
        assert_eq!(clever.run(&query.replace(['{', '}'], "")), expected, "{query}");
        answered += usize::from(!expected.is_empty());
    }
    assert!(answered > 200, "only {answered} queries gave rows");
}
