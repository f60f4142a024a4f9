//! Holds the table of literals, and seeded mutations of it, against a live server.

use postgres::Client;

use super::super::array_elements;
use super::fixture::{TYPES, cases, catalog, verdict};
use crate::test_server::ScratchDatabase;

const MUTATIONS_PER_CASE: usize = 100;

/// Types for which we refuse all that the server does, and with its SQLSTATE.
const EXACT: &str = "bool int2 int4 int8 amount uuid bytea varbit json mood \
    _int4 _text _mood pair _pair";

/// What a mutation inserts, besides pieces of other cases.
const INSERTED: &str = "0123456789  \t\n\u{b}+-.,:;/_@\"\\(){}[]=abefjnpuxzEJPTZé";

fn database() -> ScratchDatabase {
    let mut database = ScratchDatabase::create();
    database.batch_execute(TYPES).unwrap();
    database
}

fn server_verdicts(client: &mut Client, ty: &str, texts: &[String]) -> Vec<String> {
    let query = "SELECT coalesce((pg_input_error_info(text, $1)).sql_error_code, 'ok')
        FROM unnest($2::text[]) text";
    client.query(query, &[&ty, &texts]).unwrap().iter().map(|row| row.get(0)).collect()
}

fn texts_of(ty: &str) -> Vec<String> {
    cases().iter().filter(|case| case.ty == ty).map(|case| case.text.clone()).collect()
}

/// Gives numbers below a bound, the same ones on every run.
fn seeded() -> impl FnMut(usize) -> usize {
    let mut state = 1u64;
    move |bound| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    }
}

/// The type's cases, each with one to three edits.
fn mutations(ty: &str) -> Vec<String> {
    let mut below = seeded();
    let inserted: Vec<_> = INSERTED.chars().collect();
    let texts: Vec<Vec<_>> = texts_of(ty).iter().map(|text| text.chars().collect()).collect();
    let mut mutated = Vec::new();
    for text in texts.iter().cycle().take(texts.len() * MUTATIONS_PER_CASE) {
        let mut text = text.clone();
        for _ in 0..=below(3) {
            let (source, most) = match below(4) {
                0 => (&texts[below(texts.len())], 10),
                _ => (&inserted, 1),
            };
            let piece = source.iter().skip(below(source.len() + 1)).take(below(most + 1));
            let start = below(text.len() + 1);
            text.splice(start..text.len().min(start + below(3)), piece.copied());
        }
        mutated.push(text.into_iter().collect());
    }
    mutated
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_server_agrees_with_the_table() {
    let mut database = database();
    for case in cases() {
        let verdicts = server_verdicts(&mut database, case.ty, std::slice::from_ref(&case.text));
        assert_eq!(verdicts, [case.verdict], "{case:?}");
    }
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn nothing_is_refused_that_the_server_takes() {
    let (mut database, catalog) = (database(), catalog());
    let mut types: Vec<_> = cases().iter().map(|case| case.ty).collect();
    types.sort_unstable();
    types.dedup();
    let mut faults = Vec::new();
    for ty in types {
        let exact = EXACT.split(' ').any(|name| name == ty);
        let texts = mutations(ty);
        for (text, theirs) in texts.iter().zip(server_verdicts(&mut database, ty, &texts)) {
            let ours = verdict(&catalog, ty, text);
            if ours != theirs && (exact || theirs == "ok") {
                faults.push(format!("{ty} {text:?}: we say {ours}, the server {theirs}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn no_date_or_time_is_refused_that_some_style_takes() {
    const WORDS: &str = "0 1 7 12 13 31 60 99 100 366 1230 2024 12345 240101 2024-02-30 2024-13-01 \
        24:00 1:60 1:2:3 - + . / : , @ T Z J P jan Sept mon am pm bc ad dst at on utc zulu Japan \
        Etc/GMT+1 EST5EDT now today epoch allballs infinity y m d h mm s dow doy isoyear julian \
        timezone timezone_h qtr day week millisecondsx ago";
    let (mut database, catalog) = (database(), catalog());
    let (mut below, words) = (seeded(), WORDS.split(' ').collect::<Vec<_>>());
    let mut phrase = || -> String {
        (0..=below(4)).flat_map(|_| [words[below(words.len())], ["", " "][below(2)]]).collect()
    };
    for style in ["MDY", "DMY", "YMD"] {
        database.batch_execute(&format!("SET DateStyle = {style}")).unwrap();
        for ty in ["date", "timestamptz", "timetz", "interval"] {
            let mut refused: Vec<_> = (0..MUTATIONS_PER_CASE * 100).map(|_| phrase()).collect();
            refused.retain(|text| verdict(&catalog, ty, text) != "ok");
            assert!(!refused.is_empty());
            let verdicts = refused.iter().zip(server_verdicts(&mut database, ty, &refused));
            let taken: Vec<_> = verdicts.filter(|(_, theirs)| theirs == "ok").collect();
            assert!(taken.is_empty(), "under {style} the server takes as {ty}: {taken:?}");
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn array_elements_are_the_servers() {
    let query = "SELECT CASE WHEN pg_input_is_valid(text, 'text[]')
        THEN ARRAY(SELECT unnest(text::text[])) END FROM unnest($1::text[]) text";
    let texts = [mutations("_text"), mutations("_int4")].concat();
    for (text, row) in texts.iter().zip(database().query(query, &[&texts]).unwrap()) {
        assert_eq!(array_elements(text), row.get(0), "{text:?}");
    }
}
