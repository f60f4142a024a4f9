use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rowproof_analyzer::Dialect;
use rowproof_project::{QueryFile, Source};

use crate::folder::{Folder, brief};

const SCHEMA: (&str, &str) = ("migrations/1_a.sql", "CREATE TABLE t (id int PRIMARY KEY, a text)");

fn parse(text: &str) -> QueryFile {
    QueryFile::parse(Dialect::Postgres, &Source::new("q.sql", text))
}

/// Each query as `name: sql`.
fn outline(text: &str) -> Vec<String> {
    parse(text)
        .queries
        .iter()
        .map(|query| format!("{}: {}", query.name, query.sql.text()))
        .collect()
}

/// Every diagnostic of these query files, as plain text.
fn diagnostics(files: &[(&str, &str)]) -> String {
    let folder = Folder::with(&[&[SCHEMA], files].concat());
    let project = folder.load();
    let mut found = Vec::new();
    for file in project.query_files().unwrap() {
        found.extend(file.diagnostics);
        found.extend(file.queries.iter().flat_map(|query| project.analyze(query).diagnostics));
    }
    folder.plain(&found)
}

#[test]
fn a_name_can_be_written_in_several_ways() {
    let text = "-- name: a\nSELECT 1;\n  --name:größe :one\nSELECT 2\n/* name: C :many */\nSELECT 3 -- end\n-- NAME : d\nSELECT 4";
    assert_eq!(outline(text), ["a: SELECT 1", "größe: SELECT 2", "C: SELECT 3", "d: SELECT 4"]);
}

#[test]
fn comments_below_the_name_are_documentation() {
    let file = parse(
        "-- licence\n-- name: a\n--\n-- First.\n--\n--     code\n-- Name: as the user typed it\n--\nSELECT 1 -- not this\n;",
    );
    assert_eq!(file.queries[0].docs, ["First.", "", "    code", "Name: as the user typed it"]);
    assert!(file.diagnostics.is_empty());
}

#[test]
fn a_file_of_comments_has_no_queries() {
    for text in ["", "\n", "-- nothing yet", "/* nothing; yet */\n;"] {
        let file = parse(text);
        assert!(file.queries.is_empty() && file.diagnostics.is_empty(), "{text}");
    }
}

#[test]
fn a_name_in_a_comment_or_string_is_no_query() {
    let commented = "/*\n-- name: old\nSELECT 0;\n*/\n-- name: a\nSELECT 1;\n/*\n-- name: b\nSELECT 2;\n/* name: c */\n*/";
    assert_eq!(outline(commented), ["a: SELECT 1"]);
    let quoted = "-- name: a\nSELECT $$\n-- name: b\n$$;\n-- name: c\nSELECT 3";
    assert_eq!(outline(quoted), ["a: SELECT $$\n-- name: b\n$$", "c: SELECT 3"]);
}

#[test]
fn an_unclosed_comment_is_an_error_wherever_it_is() {
    assert_eq!(brief(&parse("/* licence\n-- name: a\nSELECT 1").diagnostics).len(), 1);
    assert!(diagnostics(&[("queries/a.sql", "-- name: a\nSELECT 1; /* rest")]).contains("[syntax"));
}

#[test]
fn faults_of_names_and_statements() {
    let first = "SELECT 0;\n-- name: empty\n-- name: two\nSELECT 1;\nSELECT 2\nFROM t;\n-- name:\nSELECT 3;\n-- name: get user\nSELECT 4;\n-- name: x :exce\nSELECT 5;\n-- name: twice\nSELECT 6";
    let files = [("queries/a.sql", first), ("queries/more/b.SQL", "-- name: twice\nSELECT 7")];
    insta::assert_snapshot!(diagnostics(&files));
}

#[test]
fn annotations_warn_only_where_the_proof_disagrees() {
    let project = Folder::with(&[SCHEMA]).load();
    let statements =
        ["SELECT 1", "SELECT a FROM t WHERE id = $1", "SELECT a FROM t", "DELETE FROM t"];
    for (annotations, agreeing) in [
        (":one :batchone", [true, true, false, false]),
        (":many :batchmany", [false, false, true, false]),
        (":exec :execrows :execresult :copyfrom :batchexec", [false, false, false, true]),
    ] {
        for annotation in annotations.split(' ') {
            for (sql, agrees) in statements.into_iter().zip(agreeing) {
                let checked =
                    project.analyze(&parse(&format!("-- name: q {annotation}\n{sql}")).queries[0]);
                let expected: &[&str] = if agrees { &[] } else { &["annotation-mismatch 1:12"] };
                assert_eq!(brief(&checked.diagnostics), expected, "{annotation} {sql}");
                assert!(checked.facts.is_some());
            }
        }
    }
}

const GOOD: [&str; 5] = [
    "SELECT 1",
    "SELECT 'a' AS \"b\"",
    "-- it's fine\nSELECT 1",
    "SELECT /* c */ (1)",
    "SELECT $$a$$",
];
const BROKEN: [&str; 7] = [
    "SELECT 'a",
    "SELECT \"a",
    "SELECT 1 /* a",
    "SELECT (1",
    "SELECT $$a",
    "SELECT E'a\\'",
    "SELECT 1)",
];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 1000, ..ProptestConfig::default() })]

    #[test]
    fn a_broken_query_never_takes_down_another(
        bodies in prop::collection::vec(prop::sample::select([&GOOD[..], &BROKEN[..]].concat()), 1..6),
        end in prop::sample::select(&["\n", ";\n", "\n;\n"][..]),
    ) {
        let text: String = bodies.iter().enumerate().map(|(n, body)| format!("-- name: q{n}\n{body}{end}")).collect();
        let queries = parse(&text).queries;
        prop_assert_eq!(queries.len(), bodies.len(), "{}", text);
        for (query, body) in queries.iter().zip(&bodies).filter(|(_, body)| GOOD.contains(body)) {
            prop_assert_eq!(query.sql.text(), body.trim_start_matches("-- it's fine\n"));
        }
    }
}

#[test]
fn a_file_for_mysql_is_read_by_its_rules() {
    let text = "# name: first :one\nSELECT 'a\\'; -- b' # c;\n;\n-- name: second\nSELECT `;`";
    let file = QueryFile::parse(Dialect::Mysql, &Source::new("q.sql", text));
    let found: Vec<_> = file.queries.iter().map(|query| (&*query.name, query.sql.text())).collect();
    assert_eq!(found, [("first", "SELECT 'a\\'; -- b'"), ("second", "SELECT `;`")]);
}
