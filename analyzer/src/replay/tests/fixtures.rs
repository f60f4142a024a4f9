//! Each fixture is a series of migrations. Statements that the server refuses are among them.

use super::{empty, listing, migrations, shown};
use crate::syntax::lexer::tokenize;
use crate::test_server::ScratchDatabase;
use crate::{Dialect, split};

macro_rules! fixtures {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("fixtures/", $name, ".sql")))),*] };
}

const FIXTURES: [(&str, &str); 10] = fixtures![
    "alter",
    "dependencies",
    "dump",
    "inheritance",
    "names",
    "partitions",
    "routines",
    "sessions",
    "tables",
    "types"
];

#[test]
fn fixtures_leave_the_catalog_of_their_snapshots() {
    for (name, fixture) in FIXTURES {
        let mut schema = empty();
        let mut outcome = String::new();
        for script in migrations(fixture) {
            outcome.extend(schema.apply(&script).iter().map(|found| shown(&script, found) + "\n"));
        }
        insta::assert_snapshot!(name, outcome + "\n" + &listing::of_catalog(&schema.catalog));
    }
}

#[test]
fn a_statement_with_a_token_missing_is_no_cause_for_panic() {
    for (_, fixture) in FIXTURES {
        for step in [7, 23] {
            let mut script = String::new();
            for (number, token) in tokenize(fixture, 0).iter().enumerate() {
                if number % step != 0 || token.is(";") {
                    script += &format!("{}\n", &fixture[token.span.range()]);
                }
            }
            let mut schema = empty();
            assert!(schema.apply(&script).iter().all(|it| script.get(it.span.range()).is_some()));
            listing::of_catalog(&schema.catalog);
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_server_refuses_the_same_statements_and_has_the_same_catalog() {
    let mut faults = String::new();
    for (name, fixture) in FIXTURES {
        let (mut schema, mut server) = (empty(), ScratchDatabase::create());
        for script in migrations(fixture) {
            let diagnostics = schema.apply(&script);
            for span in split(Dialect::Postgres, &script).statements {
                let sql = &script[span.range()];
                // These two are for psql.
                if sql.starts_with('\\') || sql.ends_with("stdin") {
                    continue;
                }
                let refusal = server.batch_execute(sql).err();
                let refusal = refusal.as_ref().and_then(|error| error.as_db_error());
                let ours = diagnostics.iter().find(|it| it.is_error() && span.to(it.span) == span);
                if ours.and_then(|it| it.sqlstate) != refusal.map(|error| error.code().code()) {
                    let ours = ours.map(|it| shown(&script, it));
                    let theirs = refusal.map(|error| (error.code().code(), error.message()));
                    faults += &format!("{name}: {sql}\nours:   {ours:?}\nserver: {theirs:?}\n");
                }
            }
            server.batch_execute("RESET ALL; DISCARD TEMP").unwrap();
            let ours = listing::of_catalog(&schema.catalog);
            faults += &listing::differences(&ours, &listing::of_server(&mut server));
        }
    }
    assert!(faults.is_empty(), "{faults}");
}
