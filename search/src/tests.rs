//! Short seeded searches, and that a search can fail.

use std::sync::Mutex;

use rowproof_verify::database::{Backend, Url};

use crate::dice::Dice;
use crate::generate::{self, Language};
use crate::{Event, Reproduction, Search, Tally, Vocabulary};

/// The backend's vocabulary, with `more` read after it.
fn vocabulary(backend: Backend, more: &str) -> Result<Vocabulary, String> {
    Vocabulary::read(backend, &[Vocabulary::files(backend), &[("more.txt", more)]].concat())
}

/// Runs `statements` on the database, or else on the engine, up to the first finding.
fn search(database: Option<&Url>, more: &str, statements: u64) -> (Tally, Option<Reproduction>) {
    let search = Search {
        vocabulary: &vocabulary(database.map_or(Backend::Engine, Url::backend), more).unwrap(),
        seed: 0,
        on_engine: if database.is_some() { 0 } else { statements },
        on_database: database.map(|url| (url, statements)),
        batch: 50,
        most_findings: 1,
        jobs: 1,
    };
    let found = Mutex::new(None);
    let tallies = search.run(&|event| {
        if let Event::Found(reproduction) = event {
            *found.lock().unwrap() = Some(reproduction.clone());
        }
    });
    (tallies.unwrap()[usize::from(database.is_some())], found.into_inner().unwrap())
}

/// The shares keep a change to the generator from making the search idle.
#[track_caller]
fn finds_nothing(database: Option<&Url>, statements: u64) -> Tally {
    let (tally, found) = search(database, "", statements);
    if let Some(reproduction) = found {
        panic!("{reproduction}");
    }
    assert!(tally.ran * 4 > tally.tried * 3, "{tally}");
    // MySQL refuses more of the rows that are offered, and its UPDATE returns none. On SQLite, values
    // of different classes are compared too, and seldom meet.
    let part = if database.is_some_and(|url| !url.backend().speaks_postgres()) { 3 } else { 2 };
    assert!(tally.with_rows * part > tally.ran && tally.with_proof * 2 > tally.ran, "{tally}");
    tally
}

fn server(variable: &str) -> Url {
    Url::parse(&std::env::var(variable).unwrap_or_else(|_| panic!("set {variable}"))).unwrap()
}

#[test]
fn the_engine_contradicts_no_proof() {
    finds_nothing(None, 1000);
}

#[test]
fn sqlite_contradicts_no_proof() {
    finds_nothing(Some(&Url::parse("sqlite:memory").unwrap()), 1000);
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn postgres_agrees_with_the_analyzer_and_the_engine() {
    let tally = finds_nothing(Some(&server("ROWPROOF_TEST_POSTGRES")), 1000);
    assert!(tally.compared * 3 > tally.ran, "{tally}");
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn mariadb_contradicts_no_proof() {
    finds_nothing(Some(&server("ROWPROOF_TEST_MYSQL")), 1000);
}

#[test]
fn a_null_behind_the_analyzers_back_is_found_and_shrunk() {
    // The analyzer is not shown the statement that begins the transaction.
    let unseen = "[key] anew\n1 * UNIQUE ({columns})\n\
        [column-definition] anew\n1 * {name} {R type} NOT NULL  -- required\n\
        [begin] anew\n1 * ALTER TABLE t0 ALTER int_a DROP NOT NULL; UPDATE t0 SET int_a = NULL; BEGIN";
    let found = search(None, unseen, 1000).1.expect("the NULL is met");
    assert!(found.message.ends_with("is NULL, but was proved never to be"), "{found}");
    assert!(found.script.len() <= 6 && found.script.last().unwrap().len() < 80, "{found}");
}

#[test]
fn a_record_of_choices_gives_its_statement_again() {
    let language =
        Language { vocabulary: &vocabulary(Backend::Engine, "").unwrap(), server_only: true };
    for seed in 0..50 {
        let mut dice = Dice::seeded(seed);
        let tables = generate::script(language, &mut dice).unwrap().tables;
        let mut dice = Dice::seeded(seed);
        let sql = |dice: &mut Dice| generate::statement(language, &tables, dice).unwrap().sql;
        assert_eq!(sql(&mut dice), sql(&mut Dice::replay(dice.into_record())));
    }
}

#[test]
fn a_fault_in_a_vocabulary_is_reported_at_its_line() {
    for (line, message) in [
        ("often * 1", "a form starts with its weight, from 1 to 1000000"),
        ("1 integer 1", "`integer` is no type"),
        ("1 * {int} -- slow", "`slow` is no mark"),
        ("1 * {int", "a hole has no `}`"),
        ("1 * {int} + {#2}", "`{#2}` repeats no earlier hole"),
        ("1 * {int colum}", "`colum` is no section and no built-in hole"),
        ("[call] afresh", "only `anew` can follow a section's name"),
    ] {
        let error = vocabulary(Backend::Engine, &format!("[call]\n{line}")).unwrap_err();
        assert_eq!(error, format!("more.txt:2: {message}"));
    }
}
