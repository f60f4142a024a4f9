//! The same statements on a real server: its names, types and SQLSTATEs must be ours, and no row
//! that it returns may contradict a proof.

use postgres::types::{Kind, Type};
use postgres::{Client, SimpleQueryMessage};
use rowproof_analyzer::{Cardinality, Facts, Param, Shape};

use crate::test_server::ScratchDatabase;
use crate::{SCHEMA, SCHEMA_SQL, cases};

/// How many lists of arguments each statement is run with.
const RUNS: usize = 12;

fn type_name(ty: &Type) -> String {
    match ty.kind() {
        Kind::Domain(base) => type_name(base),
        Kind::Array(element) if ty.name().starts_with('_') => format!("{}[]", type_name(element)),
        _ if *ty == Type::RECORD_ARRAY => "record[]".to_owned(),
        _ => ty.name().to_owned(),
    }
}

/// Values that meet the rows of the library, and values that miss them.
fn samples(param: &Param) -> Vec<String> {
    let mut texts: Vec<&str> = match (param.ty.name.as_str(), &param.ty.shape) {
        (_, Shape::Enum(labels)) => labels.iter().map(String::as_str).collect(),
        ("int2[]" | "int4[]" | "int8[]" | "text[]", _) => vec!["{1,2}", "{}", "{3}"],
        (_, Shape::Array(_)) => vec!["{}"],
        ("int2" | "int4" | "int8" | "numeric" | "float4" | "float8", _) => {
            vec!["1", "0", "2", "9", "3"]
        }
        ("bool", _) => vec!["true", "false"],
        ("date" | "timestamp" | "timestamptz", _) => vec!["2024-03-01", "infinity"],
        ("interval", _) => vec!["1 day", "0"],
        ("json" | "jsonb", _) => vec!["{}", "null", "[1]"],
        _ => vec!["ann", "", "ANN", "x1"],
    };
    if param.optional_elements {
        texts.push("{NULL}");
    }
    let null = param.optional.then(|| "NULL".to_owned());
    null.into_iter().chain(texts.iter().map(|text| format!("'{text}'"))).collect()
}

/// What the rows of one run show to be wrong. `None` if the run fails, as a write may.
fn contradiction(server: &mut Client, facts: &Facts, run: usize) -> Option<Option<String>> {
    let pick = |(position, param): (usize, &Param)| {
        let samples = samples(param);
        samples[(run + position * (run / 4)) % samples.len()].clone()
    };
    let args: Vec<String> = facts.params.iter().enumerate().map(pick).collect();
    let sql = match args.is_empty() {
        true => facts.sql.clone(),
        false => format!("PREPARE q AS {}\n; EXECUTE q({})", facts.sql, args.join(", ")),
    };
    let result = server.simple_query(&format!("BEGIN; {sql}"));
    server.batch_execute("ROLLBACK").unwrap();
    // This fails where nothing was prepared.
    let _ = server.batch_execute("DEALLOCATE q");
    let mut count = 0;
    for message in result.ok()? {
        let SimpleQueryMessage::Row(row) = message else { continue };
        count += 1;
        if let Some((_, column)) =
            facts.columns.iter().enumerate().find(|(at, c)| !c.nullable() && row.get(*at).is_none())
        {
            return Some(Some(format!("{} is NULL for {args:?}", column.name)));
        }
    }
    let allowed = match facts.cardinality {
        _ if facts.columns.is_empty() => true,
        Cardinality::ExactlyZero => count == 0,
        Cardinality::ExactlyOne => count == 1,
        Cardinality::AtMostOne => count <= 1,
        Cardinality::OneOrMore => count >= 1,
        Cardinality::ZeroOrMore => true,
    };
    Some((!allowed).then(|| format!("{count} rows for {args:?}")))
}

fn disagreement(server: &mut Client, sql: &str) -> Option<String> {
    let analysis = SCHEMA.analyze(sql);
    let Some(facts) = &analysis.facts else {
        let ours = analysis.diagnostics.iter().find(|diagnostic| diagnostic.is_error())?.sqlstate?;
        // Some statements pass the parser, and fail when they are planned.
        let planned = server
            .prepare(sql)
            .and_then(|_| server.batch_execute(&format!("EXPLAIN (GENERIC_PLAN) {sql}")));
        let theirs = planned.err().and_then(|error| Some(error.code()?.code().to_owned()));
        return (theirs.as_deref() != Some(ours))
            .then(|| format!("we say {ours}, the server {theirs:?}"));
    };
    let prepared = match server.prepare(&facts.sql) {
        Ok(prepared) => prepared,
        Err(error) => return Some(format!("the server refuses it: {error:?}")),
    };
    let theirs: (Vec<_>, Vec<_>) = (
        prepared.params().iter().map(type_name).collect(),
        prepared
            .columns()
            .iter()
            .map(|column| (column.name(), type_name(column.type_())))
            .collect(),
    );
    let ours: (Vec<_>, Vec<_>) = (
        facts.params.iter().map(|param| param.ty.name.clone()).collect(),
        facts.columns.iter().map(|column| (column.name.as_str(), column.ty.name.clone())).collect(),
    );
    if ours != theirs {
        return Some(format!("we say {ours:?}, the server {theirs:?}"));
    }
    let runs = if facts.params.is_empty() { 1 } else { RUNS };
    (0..runs).find_map(|run| contradiction(server, facts, run).flatten())
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_server_agrees_on_empty_and_on_awkward_tables() {
    let mut server = ScratchDatabase::create();
    let mut faults = Vec::new();
    for script in [SCHEMA_SQL, include_str!("library/rows.sql")] {
        server.batch_execute(script).unwrap();
        for case in cases::all() {
            faults.extend(
                disagreement(&mut server, &case.sql)
                    .map(|fault| format!("{}: {fault}", case.place)),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn a_server_that_differs_from_the_schema_is_noticed() {
    let mut server = ScratchDatabase::create();
    let loosen =
        "ALTER TABLE authors ALTER name DROP NOT NULL, DROP CONSTRAINT authors_pkey CASCADE;
        INSERT INTO authors (id) VALUES (1), (1); ALTER TABLE notes ALTER body TYPE varchar";
    server.batch_execute(&format!("{SCHEMA_SQL}; {loosen}")).unwrap();
    for sql in [
        "SELECT name FROM authors",
        "SELECT id FROM authors WHERE id = $1",
        "SELECT body FROM notes",
    ] {
        assert!(disagreement(&mut server, sql).is_some(), "{sql}");
    }
}
