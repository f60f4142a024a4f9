//! The `.sql` files here hold statements, each followed by what must be found:
//!
//! ```text
//! SELECT name, born FROM authors WHERE id = $1
//! --> at_most_one (int4) name text, born date?
//! SELECT nmae FROM authors
//! --> 42703 unknown-column at nmae
//! ```
//!
//! A `?` marks an optional parameter or a nullable column. In the files of proofs, each rule has a
//! statement that it proves, and near misses that it must not. All answers are model-labelled.

use rowproof_analyzer::{Analysis, Schema, Type};

use crate::SCHEMA;

pub(crate) struct Case {
    pub(crate) place: String,
    pub(crate) sql: String,
    pub(crate) expected: String,
}

pub(crate) fn all() -> Vec<Case> {
    in_folder("cases")
}

pub(crate) fn in_folder(name: &str) -> Vec<Case> {
    let folder = format!("{}/tests/analyzer/{name}", env!("CARGO_MANIFEST_DIR"));
    let mut cases = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_none_or(|extension| extension != "sql") {
            continue;
        }
        let mut sql = String::new();
        for (number, line) in (1..).zip(std::fs::read_to_string(&path).unwrap().lines()) {
            match line.strip_prefix("--> ") {
                Some(expected) => {
                    let place = format!("{}:{number}", path.file_name().unwrap().display());
                    cases.push(Case {
                        place,
                        sql: std::mem::take(&mut sql),
                        expected: expected.into(),
                    });
                }
                None => sql.extend([line, "\n"]),
            }
        }
        assert_eq!(sql.trim(), "", "{} ends in a statement without an answer", path.display());
    }
    assert!(!cases.is_empty());
    cases
}

pub(crate) fn answer(sql: &str, analysis: &Analysis) -> String {
    let Some(facts) = &analysis.facts else {
        let errors = analysis.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        let shown = errors.map(|e| {
            format!("{} {} at {}", e.sqlstate.unwrap_or("-"), e.code.name(), &sql[e.span.range()])
        });
        return shown.collect::<Vec<_>>().join("; ");
    };
    let typed =
        |ty: &Type, nullable: bool| format!("{}{}", ty.name, if nullable { "?" } else { "" });
    let params: Vec<String> =
        facts.params.iter().map(|param| typed(&param.ty, param.optional)).collect();
    let columns: Vec<String> = facts
        .columns
        .iter()
        .map(|c| format!("{} {}", c.name, typed(&c.ty, c.nullable())))
        .collect();
    let params =
        if params.is_empty() { String::new() } else { format!(" ({})", params.join(", ")) };
    format!("{}{params} {}", facts.cardinality.name(), columns.join(", ")).trim_end().to_owned()
}

#[test]
fn each_statement_gets_its_answer() {
    check(&SCHEMA, all());
}

pub(crate) fn check(schema: &Schema, cases: Vec<Case>) {
    let fault = |case: Case| {
        let found = answer(&case.sql, &schema.analyze(&case.sql));
        (found != case.expected)
            .then(|| format!("{}\n  expected {}\n     found {found}", case.place, case.expected))
    };
    let faults: Vec<String> = cases.into_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Apart from the others, because a server needs ICU to create such a collation.
#[test]
fn a_nondeterministic_collation_makes_different_strings_equal() {
    let mut schema = SCHEMA.clone();
    let script = "CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
        CREATE TABLE topics (name text COLLATE any_case PRIMARY KEY)";
    assert_eq!(schema.apply(script), []);
    for (sql, expected) in [
        ("SELECT name FROM topics WHERE name = 'a' AND name = 'A'", "at_most_one name text"),
        ("SELECT name FROM topics WHERE name = 'a' COLLATE \"C\"", "at_most_one name text"),
        (
            "SELECT b.id FROM topics t JOIN books b ON b.isbn = t.name WHERE t.name = 'a'",
            "zero_or_more id int4",
        ),
        ("SELECT id FROM books WHERE isbn = 'a' COLLATE any_case", "zero_or_more id int4"),
        ("SELECT id FROM books WHERE isbn COLLATE any_case = 'a'", "zero_or_more id int4"),
        (
            "SELECT id FROM books WHERE isbn = (SELECT max(name) FROM topics)",
            "zero_or_more id int4",
        ),
        (
            "SELECT id FROM books WHERE nullif(isbn, 'x' COLLATE any_case) = 'a'",
            "zero_or_more id int4",
        ),
        ("SELECT 1 AS n FROM topics WHERE coalesce('a', name) = 'A'", "zero_or_more n int4"),
    ] {
        assert_eq!(answer(sql, &schema.analyze(sql)), expected, "{sql}");
    }
}
