//! Migrations whose outcome is kept as snapshots, and which real servers judge.
//!
//! Each fixture is a series of migrations, with statements that the server refuses among them.
//! One whose name ends in `_alone` has what the servers at hand cannot judge.

mod listing;
mod random;

use std::path::Path;

use crate::replay::tests::shown;
use crate::syntax::lexer::tokenize_as;
use crate::test_dialects::{self, Judge, Mariadb};
use crate::{Dialect, Edition, Schema, split};

const DIALECTS: [(Dialect, &str); 2] = [(Dialect::Sqlite, "sqlite"), (Dialect::Mysql, "mysql")];

fn empty(dialect: Dialect) -> Schema {
    let mut schema = Schema::new(dialect, Edition::First);
    schema.set_foreign_keys_enforced(true);
    schema
}

/// Each fixture's name and text.
fn fixtures(folder: &str) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("src/replay/by_name/tests/fixtures")
        .join(folder);
    let read = |path: std::path::PathBuf| {
        (
            path.file_stem().unwrap().to_string_lossy().into_owned(),
            std::fs::read_to_string(path).unwrap(),
        )
    };
    let mut found: Vec<_> =
        folder.read_dir().unwrap().map(|entry| read(entry.unwrap().path())).collect();
    found.sort();
    assert!(!found.is_empty());
    found
}

#[test]
fn fixtures_leave_the_catalog_of_their_snapshots() {
    for (dialect, folder) in DIALECTS {
        for (name, fixture) in fixtures(folder) {
            let (mut schema, mut found) = (empty(dialect), Vec::new());
            for script in crate::replay::tests::migrations(&fixture) {
                found.extend(
                    schema.apply(&script).into_iter().map(|one| (shown(&script, &one), one)),
                );
            }
            let open = found.iter().filter(|(_, one)| !schema.is_settled(one));
            let outcome: String = open.map(|(text, _)| format!("{text}\n")).collect();
            let catalog = listing::of_catalog(&schema.catalog).join("\n");
            insta::assert_snapshot!(format!("{folder}_{name}"), format!("{outcome}\n{catalog}"));
        }
    }
}

#[test]
fn a_statement_with_a_token_missing_is_no_cause_for_panic() {
    for (dialect, folder) in DIALECTS {
        for ((_, fixture), step) in
            fixtures(folder).iter().flat_map(|one| [(one, 7), (one, 23), (one, 61)])
        {
            let tokens = tokenize_as(dialect, fixture, 0).into_iter().enumerate();
            let kept = tokens.filter(|(number, token)| number % step != 0 || token.is(";"));
            let script: String =
                kept.map(|(_, token)| format!("{}\n", &fixture[token.span.range()])).collect();
            let mut schema = empty(dialect);
            assert!(schema.apply(&script).iter().all(|it| script.get(it.span.range()).is_some()));
            listing::of_catalog(&schema.catalog);
        }
    }
}

/// Where we and the server disagree on a migration, and on the catalog after it.
fn disagreements(schema: &mut Schema, server: &mut dyn Judge, script: &str) -> String {
    let (dialect, diagnostics) = (schema.catalog.builtins.dialect(), schema.apply(script));
    let mut spans = split(dialect, script).statements;
    // These are for the client.
    spans.retain(|span| !script[span.range()].starts_with(['.', '\\']));
    let statements: Vec<_> = spans.iter().map(|span| &script[span.range()]).collect();
    let mut faults = String::new();
    for (span, answer) in spans.iter().zip(server.run(&statements)) {
        let ours = diagnostics.iter().find(|it| it.is_error() && span.to(it.span) == *span);
        if ours.is_some() != answer.is_err() {
            let ours = ours.map(|it| shown(script, it));
            faults += &format!(
                "{}\nours:   {ours:?}\nserver: {:?}\n",
                &script[span.range()],
                answer.err()
            );
        }
    }
    faults + &listing::differences(&schema.catalog, server)
}

fn judge_fixtures<J: Judge>((dialect, folder): (Dialect, &str), connect: fn() -> J) {
    let mut faults = String::new();
    for (name, fixture) in fixtures(folder).iter().filter(|(name, _)| !name.ends_with("_alone")) {
        let (mut schema, mut server) = (empty(dialect), connect());
        let scripts = crate::replay::tests::migrations(fixture);
        let mut found = scripts.map(|script| disagreements(&mut schema, &mut server, &script));
        faults.extend(found.find(|text| !text.is_empty()).map(|text| format!("== {name}\n{text}")));
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn sqlite_refuses_the_same_statements_and_has_the_same_catalog() {
    judge_fixtures(DIALECTS[0], test_dialects::sqlite);
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn mariadb_refuses_the_same_statements_and_has_the_same_catalog() {
    judge_fixtures(DIALECTS[1], Mariadb::create);
}

#[test]
fn foreign_keys_of_sqlite_prove_nothing_unless_the_project_says_so() {
    let script = "PRAGMA foreign_keys = ON; CREATE TABLE a (id INTEGER PRIMARY KEY);
        CREATE TABLE b (id INTEGER PRIMARY KEY, a INTEGER NOT NULL REFERENCES a)";
    let is_nullable = |mut schema: Schema| {
        assert_eq!(schema.apply(script), []);
        schema.analyze("SELECT a.id FROM b LEFT JOIN a ON a.id = b.a").facts.unwrap().columns[0]
            .nullable()
    };
    assert!(is_nullable(Schema::new(Dialect::Sqlite, Edition::First)));
    assert!(!is_nullable(empty(Dialect::Sqlite)));
}

#[test]
fn only_tables_and_aliases_keep_their_case_in_mysql() {
    let mut schema = empty(Dialect::Mysql);
    assert_eq!(schema.apply("CREATE TABLE Shelf (Id int)"), []);
    let code = |sql| schema.analyze(sql).diagnostics.first().map(|found| found.code.name());
    assert_eq!(code("WITH Own AS (SELECT s.ID FROM Shelf s) SELECT id FROM own"), None);
    assert_eq!(code("SELECT id FROM shelf"), Some("unknown-table"));
    assert_eq!(code("SELECT S.id FROM Shelf s"), Some("unknown-table"));
    assert_eq!(code("WITH shelf AS (SELECT 1 AS id) SELECT id FROM Shelf"), Some("unsupported"));
    assert_eq!(code("SELECT id FROM Shelf WHERE id LIKE '%' || 1"), Some("type-mismatch"));
}

#[test]
fn the_search_path_names_the_database_of_mysql() {
    let mut schema = empty(Dialect::Mysql);
    schema.set_search_path(&["shop".to_owned()]);
    assert_eq!(
        schema.apply(
            "CREATE TABLE shop.a (x int); CREATE TABLE b (y int); USE other; CREATE TABLE c (z int)"
        ),
        []
    );
    assert!(schema.analyze("SELECT x, y, z FROM a, shop.b, other.c").facts.is_some());
    assert!(schema.analyze("SELECT z FROM c").facts.is_none());
}
