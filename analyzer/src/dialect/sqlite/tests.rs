//! The table of functions and operators, held against SQLite itself.

use std::collections::BTreeSet;

use rusqlite::Connection;
use rusqlite::types::{Type, ValueRef};

use super::functions::SIGNATURES;
use super::signature::{Form, Returns, Signature};
use crate::catalog::FunctionKind;
use crate::{Dialect, Edition, Schema};

/// Each row of `hard` has awkward values, and each of `bare` has NULL.
const SCHEMA: &str = "
    CREATE TABLE hard (i INTEGER NOT NULL, r REAL NOT NULL, t TEXT NOT NULL, j TEXT NOT NULL,
        b BLOB NOT NULL, a NOT NULL);
    CREATE TABLE bare (n INTEGER);";
const ROWS: &str = r#"
    INSERT INTO hard VALUES (0, 9e999, '', '{}', x'', x''), (1, -9e999, 'a', 'null', x'00', ''),
        (-2, 0, '9e999', '[null]', x'5b5d', -9e999), (3, 0.5, '-9e999', '{"a":null}', x'ff', '1'),
        (2, -1.5, char(0), '1', x'31', 0);
    INSERT INTO bare VALUES (NULL);"#;

/// The arguments to try for a parameter. `{}` stands for one of two scans of `hard`.
fn candidates(letter: u8) -> &'static [&'static str] {
    match letter {
        b't' => &[
            "{}.j", "'$.a'", "'now'", "{}.t", "n", "{}.b", "'$'", "''", "'%s'", "'+1 day'", "{}.a",
            "{}.i",
        ],
        b'i' | b'n' | b'r' => &["{}.i", "2", "{}.r", "n", "{}.t", "0.5", "0", "-1", "{}.a"],
        _ => &["{}.i", "{}.t", "n", "{}.r", "{}.b"],
    }
}

/// Each candidate for one of the first two parameters, with the first candidate for the other and
/// with its own kind. The later parameters follow the second.
fn argument_lists(letters: &[u8]) -> BTreeSet<Vec<String>> {
    let pick = |first: usize, second: usize| {
        let argument = |(at, letter): (usize, &u8)| {
            let (choice, scan) =
                if at == 0 { (first, "x") } else { (second + (at - 1) * first, "y") };
            candidates(*letter)[choice % candidates(*letter).len()].replace("{}", scan)
        };
        letters.iter().enumerate().map(argument).collect()
    };
    (0..12).flat_map(|at| [pick(at, 0), pick(0, at), pick(at, at)]).collect()
}

fn calls(signature: &Signature) -> Vec<String> {
    let name = signature.name;
    let written = |args: Vec<String>| match (signature.form, &args[..]) {
        (Form::Operator(_), [operand]) => format!("{name} ({operand})"),
        (Form::Operator(_), [left, right]) => format!("{left} {name} ({right})"),
        _ => format!("{name}({})", args.join(", ")),
    };
    let lists = (0..=3).filter_map(|count| signature.letters(count));
    lists.flat_map(|letters| argument_lists(&letters)).map(written).collect()
}

/// Each query gives a call's results, and is run once for each row of `x`, so that an argument that
/// is an error spoils little.
fn queries(signature: &Signature) -> Vec<String> {
    const FROM: &str = "FROM hard x, hard y, bare WHERE x.rowid = ?";
    let queries = |call: String| match (signature.kind, signature.returns) {
        (_, Returns::Table(_)) => {
            vec![format!("SELECT f.* FROM hard x, hard y, bare, {call} f WHERE x.rowid = ?")]
        }
        (FunctionKind::Plain, _) => vec![format!("SELECT {call}, NULL {FROM}")],
        (kind, _) => {
            let over = format!("SELECT {call} OVER (ORDER BY y.i ROWS 1 PRECEDING) {FROM}");
            let grouped =
                format!("SELECT {call} FROM hard x, hard y, bare WHERE x.rowid <= ? GROUP BY n");
            if kind == FunctionKind::Window { vec![over] } else { vec![over, grouped] }
        }
    };
    calls(signature).into_iter().flat_map(queries).collect()
}

fn is_of_class(ty: &str, value: ValueRef) -> bool {
    match (ty, value.data_type()) {
        ("any", _) | (_, Type::Null) | ("numeric", Type::Integer | Type::Real) => true,
        (ty, class) => class.to_string().eq_ignore_ascii_case(ty),
    }
}

/// What the rows contradict. `None` if SQLite gives none.
fn faults(schema: &Schema, database: &Connection, sql: &str) -> Option<Vec<String>> {
    let mut statement = database.prepare(sql).ok()?;
    let Some(facts) = schema.analyze(sql).facts else {
        return Some(vec![format!("{sql}: refused")]);
    };
    // A call that is proved to be NULL when `n` is must be so.
    let call = sql.strip_prefix("SELECT ").and_then(|rest| rest.split_once(", NULL FROM"));
    let strict = call.filter(|(call, _)| call.contains('n')).is_some_and(|(call, _)| {
        let narrowed = format!("SELECT n FROM hard x, hard y, bare WHERE ({call}) IS NOT NULL");
        schema.analyze(&narrowed).facts.is_some_and(|facts| !facts.columns[0].nullable())
    });
    let (mut faults, mut seen) = (Vec::new(), false);
    for x in 1..=5 {
        let mut rows = statement.query([x]).ok()?;
        while let Ok(Some(row)) = rows.next() {
            seen = true;
            for (at, column) in facts.columns.iter().enumerate() {
                let value = row.get_ref_unwrap(at);
                let wrong = if value == ValueRef::Null { !column.nullable() } else { strict };
                if wrong || !is_of_class(&column.ty.name, value) {
                    faults.push(format!("{sql}: {} is {value:?}", column.name));
                }
            }
        }
    }
    faults.truncate(1);
    seen.then_some(faults)
}

fn library_functions(database: &Connection) -> BTreeSet<String> {
    let mut listing = database.prepare("SELECT name FROM pragma_function_list").unwrap();
    listing.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn every_function_gives_what_the_table_says() {
    let mut schema = Schema::new(Dialect::Sqlite, Edition::First);
    assert_eq!(schema.apply(SCHEMA), []);
    let database = Connection::open_in_memory().unwrap();
    database.execute_batch(&format!("{SCHEMA}{ROWS}")).unwrap();
    let (mut done, mut ran, mut found) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
    for signature in SIGNATURES {
        for sql in queries(signature).into_iter().filter(|sql| done.insert(sql.clone())) {
            if let Some(faults) = faults(&schema, &database, &sql) {
                ran.insert(signature.name);
                found.extend(faults);
            }
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
    // These are keywords, or need a full-text table. The cases have them.
    let elsewhere = "current_date current_time current_timestamp match bm25 highlight snippet offsets matchinfo";
    let present = library_functions(&database);
    let names = SIGNATURES.iter().map(|signature| signature.name);
    let idle: Vec<_> = names
        .filter(|name| present.contains(*name) && !ran.contains(name) && !elsewhere.contains(name))
        .collect();
    assert!(idle.is_empty(), "never ran: {idle:?}");
}

#[test]
fn the_table_lacks_no_function_that_a_query_would_call() {
    let rewritten = "coalesce ifnull nullif if iif likely unlikely likelihood";
    let internal = ["fts", "rtree", "optimize", "load_extension", "sqlite_log", "subtype"];
    let mut missing = library_functions(&Connection::open_in_memory().unwrap());
    missing.retain(|name| {
        !SIGNATURES.iter().any(|signature| signature.name == name)
            && !rewritten.split(' ').any(|other| other == name)
            && !internal.iter().any(|start| name.starts_with(start))
    });
    assert_eq!(missing, BTreeSet::new());
}
