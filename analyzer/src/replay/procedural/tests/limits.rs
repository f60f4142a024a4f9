//! Code that is wrong, endless or mangled.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{followed, replayed, tables, uncertain};
use crate::diagnostic::Code;
use crate::syntax::lexer::tokenize;

#[test]
fn an_error_undoes_the_whole_statement_and_has_its_place() {
    let calls =
        "CREATE PROCEDURE p() LANGUAGE plpgsql AS 'BEGIN CREATE TABLE t (); DROP TABLE nope; END';";
    for (script, code, place) in [
        ("DO $$ BEGIN CREATE TABLE t (); DROP TABLE nope; END $$", Code::UnknownTable, "nope"),
        ("DO 'BEGIN CREATE TABLE t (); DROP TABLE nope; END'", Code::UnknownTable, "nope"),
        ("DO 'BEGIN PERFORM ''é''; DROP TABLE nope; END'", Code::UnknownTable, "DO"),
        ("DO $$ BEGIN EXECUTE 'DROP TABLE nope'; END $$", Code::UnknownTable, "DO"),
        (&format!("{calls} CALL p()"), Code::UnknownTable, "CALL p()"),
        ("DO $$ BEGIN CREATE TABLE t (); RAISE 'no'; END $$", Code::RaisedException, "DO"),
        ("DO $$ BEGIN EXECUTE 'DROP TABLE ' || NULL; END $$", Code::RaisedException, "DO"),
        ("DO $$ BEGIN DROP TABEL t; EXCEPTION WHEN others THEN END $$", Code::Syntax, "TABEL"),
    ] {
        let (schema, diagnostics) = replayed(script);
        assert_eq!(
            diagnostics.iter().map(|error| error.code).collect::<Vec<_>>(),
            [code],
            "{script}"
        );
        assert!(script[diagnostics[0].span.range()].starts_with(place), "{script}");
        assert!(schema.catalog.relations.named("t").next().is_none(), "{script}");
    }
}

#[test]
fn what_we_cannot_follow_gets_a_warning_that_says_why() {
    let recursion =
        "CREATE PROCEDURE p() LANGUAGE plpgsql AS 'BEGIN CALL p(); DROP TABLE users; END';";
    let block = |body: &str| format!("DO $$ DECLARE s text := 'x'; a text[]; BEGIN {body}; END $$");
    for (script, why) in [
        (block("LOOP DROP TABLE IF EXISTS t; END LOOP"), "runs for too long"),
        (block("LOOP s := s || s; DROP TABLE IF EXISTS t; END LOOP"), "too large a value"),
        (block("LOOP a := ARRAY[a]; DROP TABLE IF EXISTS t; END LOOP"), "too large a value"),
        (format!("{recursion} CALL p()"), "too deeply"),
        (
            block(&format!("{}DROP TABLE users{}", "BEGIN ".repeat(3000), "; END".repeat(3000))),
            "not in SQL",
        ),
        ("DO LANGUAGE plpython3u $$ plpy.execute('DROP TABLE users') $$".to_owned(), "not in SQL"),
        ("CALL add_policy('users')".to_owned(), "no migration creates"),
    ] {
        let (schema, diagnostics) = replayed(&script);
        assert!(
            matches!(&diagnostics[..], [only] if only.message.contains(why)),
            "{diagnostics:?}"
        );
        assert!(
            tables(&schema.catalog).iter().any(|table| table.starts_with("users?")),
            "{script}"
        );
    }
}

#[test]
fn an_endless_function_with_no_ddl_has_an_unknown_result() {
    let (schema, diagnostics) = replayed(
        "CREATE FUNCTION f() RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN f() + f(); END';
         DO $$ BEGIN IF f() = 1 THEN CREATE TABLE t (); END IF; END $$",
    );
    assert_eq!(diagnostics, []);
    assert!(schema.catalog.relations.named("t").any(|(_, table)| table.uncertain));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Each edit puts one token of the script in the place of another, or takes one out.
    #[test]
    fn mangled_code_gets_diagnostics_within_the_script(
        case in any::<prop::sample::Index>(),
        edits in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, bool)>(), 1..3),
    ) {
        let cases = [followed(), uncertain()].concat();
        let mut script = case.get(&cases).1.to_owned();
        for (target, source, removes) in edits {
            let bodies = script.replace("$$", "  ");
            let spans: Vec<_> = tokenize(&bodies, 0).iter().map(|token| token.span.range()).collect();
            let text = if removes { "" } else { &script[source.get(&spans).clone()] }.to_owned();
            script.replace_range(target.get(&spans).clone(), &text);
        }
        for diagnostic in replayed(&script).1 {
            prop_assert!(script.get(diagnostic.span.range()).is_some(), "{script}");
        }
    }
}
