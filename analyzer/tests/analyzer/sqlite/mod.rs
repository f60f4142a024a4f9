//! SQLite: statements with their answers, and the same statements on SQLite itself.

use std::sync::LazyLock;

use rowproof_analyzer::{Cardinality, Dialect, Edition, Facts, Param, Schema, Shape};
use rusqlite::types::{Type, Value};
use rusqlite::{Connection, params_from_iter};

use crate::cases::{self, Case};

const SCHEMA_SQL: &str = include_str!("schema.sql");
/// How many lists of arguments each statement is run with.
const RUNS: usize = 16;

static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
    let mut schema = Schema::new(Dialect::Sqlite, Edition::First);
    assert_eq!(schema.apply(SCHEMA_SQL), []);
    schema
});

fn all() -> Vec<Case> {
    cases::in_folder("sqlite/cases")
}

/// Values that meet the rows of the club, and values that miss them. Only a list has several.
fn samples(param: &Param) -> Vec<Vec<Value>> {
    let element = if let Shape::Array(element) = &param.ty.shape { element } else { &param.ty };
    let texts = ["ann", "1", "ANN", "", "[1,null]"].map(|text| Value::Text(text.into()));
    let mut values: Vec<Value> = match element.name.as_str() {
        "integer" => [1, 0, 2, -1, 9].map(Value::Integer).into(),
        "real" | "numeric" => [1.0, 0.0, 0.5, f64::INFINITY].map(Value::Real).into(),
        "text" => texts.into(),
        "blob" => vec![Value::Blob(vec![]), Value::Blob(vec![1])],
        _ => [Value::Integer(1)].into_iter().chain(texts).collect(),
    };
    if param.optional || param.optional_elements {
        values.push(Value::Null);
    }
    match param.list {
        true => (0..=values.len()).map(|length| values[..length].to_vec()).collect(),
        false => values.into_iter().map(|value| vec![value]).collect(),
    }
}

/// The statement with each list spelled out, and a value for each `?`.
fn bound(facts: &Facts, run: usize) -> (String, Vec<Value>) {
    let (mut sql, mut done, mut values) = (String::new(), 0, Vec::new());
    for placeholder in &facts.placeholders {
        let mut samples = samples(&facts.params[placeholder.param]);
        let own = samples.swap_remove((run + placeholder.param * (run / 6)) % samples.len());
        sql += &facts.sql[done..placeholder.range.start];
        sql += &vec!["?"; own.len()].join(", ");
        done = placeholder.range.end;
        values.extend(own);
    }
    (sql + &facts.sql[done..], values)
}

fn is_of_class(ty: &str, value: &Value) -> bool {
    match (ty, value.data_type()) {
        ("any", _) | (_, Type::Null) | ("numeric", Type::Integer | Type::Real) => true,
        (ty, class) => class.to_string().eq_ignore_ascii_case(ty),
    }
}

/// What one run shows to be wrong. A run may fail, as a write that breaks a constraint does.
fn contradiction(database: &mut Connection, facts: &Facts, run: usize) -> Option<String> {
    let (sql, args) = bound(facts, run);
    let transaction = database.transaction().unwrap();
    let mut statement = transaction.prepare(&sql).unwrap();
    let read = |row: &rusqlite::Row| (0..facts.columns.len()).map(|at| row.get(at)).collect();
    let rows = statement.query_map(params_from_iter(&args), read).ok()?;
    let rows: Vec<Vec<Value>> = rows.collect::<Result<_, _>>().ok()?;
    for (column, value) in rows.iter().flat_map(|row| facts.columns.iter().zip(row)) {
        if (*value == Value::Null && !column.nullable()) || !is_of_class(&column.ty.name, value) {
            return Some(format!("{} is {value:?} for {args:?}", column.name));
        }
    }
    let allowed = match facts.cardinality {
        Cardinality::ExactlyZero => rows.is_empty(),
        Cardinality::ExactlyOne => rows.len() == 1,
        Cardinality::AtMostOne => rows.len() <= 1,
        Cardinality::OneOrMore => !rows.is_empty(),
        Cardinality::ZeroOrMore => true,
    };
    (!allowed).then(|| format!("{} rows for {args:?}", rows.len()))
}

fn disagreement(database: &mut Connection, sql: &str) -> Option<String> {
    let analysis = SCHEMA.analyze(sql);
    let Some(facts) = &analysis.facts else {
        return database.prepare(sql).is_ok().then(|| "SQLite takes it".to_owned());
    };
    let names: Vec<String> = match database.prepare(&facts.sql) {
        Ok(prepared) => prepared.column_names().map(str::to_owned).collect(),
        Err(error) => return Some(format!("SQLite refuses it: {error}")),
    };
    if !facts.columns.iter().map(|column| &column.name).eq(&names) {
        return Some(format!("SQLite names the columns {names:?}"));
    }
    let runs = if facts.params.is_empty() { 1 } else { RUNS };
    (0..runs).find_map(|run| contradiction(database, facts, run))
}

fn database(script: &str) -> Connection {
    let database = Connection::open_in_memory().unwrap();
    database.execute_batch(&format!("PRAGMA foreign_keys = OFF; {script}")).unwrap();
    database
}

#[test]
fn each_statement_gets_its_answer() {
    cases::check(&SCHEMA, all());
}

#[test]
fn sqlite_agrees_on_empty_and_on_awkward_tables() {
    let mut faults = Vec::new();
    for rows in ["", include_str!("rows.sql")] {
        let mut database = database(&format!("{SCHEMA_SQL}{rows}"));
        // The drivers' tests run the queries of several statements.
        for case in all().iter().filter(|case| !case.sql.contains("; ")) {
            let fault = disagreement(&mut database, &case.sql);
            faults.extend(fault.map(|fault| format!("{}: {fault}", case.place)));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_database_that_differs_from_the_schema_is_noticed() {
    let mut database = database(
        "CREATE TABLE boat (id, name, crew, Berths); CREATE TABLE lost (id);
        INSERT INTO boat VALUES (1, NULL, 'two', 1), (1, NULL, 2, 1)",
    );
    for sql in [
        "SELECT name FROM boat",
        "SELECT id FROM boat WHERE id = ?",
        "SELECT crew FROM boat",
        "SELECT berths FROM boat",
        "SELECT id FROM sailor",
        "SELECT id FROM lost",
    ] {
        assert!(disagreement(&mut database, sql).is_some(), "{sql}");
    }
}

/// The answer to a statement under a schema of its own, which SQLite must not contradict.
fn confirmed(script: &str, sql: &str) -> Vec<(String, bool)> {
    let mut schema = Schema::new(Dialect::Sqlite, Edition::First);
    assert_eq!(schema.apply(script), []);
    let facts = schema.analyze(sql).facts.unwrap();
    assert_eq!(contradiction(&mut database(script), &facts, 0), None);
    facts.columns.iter().map(|column| (column.ty.name.to_string(), column.nullable())).collect()
}

#[test]
fn a_full_text_column_that_is_not_indexed_holds_anything() {
    for module in ["fts5(body, id UNINDEXED)", "fts4(body, id, notindexed=id)"] {
        let script = format!(
            "CREATE VIRTUAL TABLE found USING {module}; INSERT INTO found VALUES ('ann', 7);"
        );
        let columns = confirmed(&script, "SELECT body, id FROM found");
        assert_eq!(columns, [("text".to_owned(), true), ("any".to_owned(), true)]);
    }
}

#[test]
fn an_r_tree_returns_no_id_for_a_new_row() {
    let script = "CREATE VIRTUAL TABLE area USING rtree(id, low, high);";
    let columns = confirmed(script, "INSERT INTO area (low, high) VALUES (1.5, 2.5) RETURNING id");
    assert_eq!(columns, [("integer".to_owned(), true)]);
}

#[test]
fn a_declared_type_follows_its_values() {
    let sql =
        "SELECT paid, coalesce(paid, TRUE), paid + 1, id = 1, max(joined), nick, nick || '', email
        FROM sailor WHERE joined > ? AND paid IN (?...)";
    let facts = SCHEMA.analyze(sql).facts.unwrap();
    let declared: Vec<_> =
        facts.columns.iter().map(|column| column.ty.declared.as_deref()).collect();
    let (flag, moment) = (Some("BOOLEAN"), Some("DATETIME"));
    assert_eq!(declared, [flag, flag, None, flag, moment, Some("VARCHAR"), None, None]);
    assert_eq!(facts.params[0].ty.declared.as_deref(), moment);
    let Shape::Array(element) = &facts.params[1].ty.shape else { panic!("a list is an array") };
    assert_eq!((facts.params[1].list, element.declared.as_deref()), (true, flag));
}

#[test]
fn each_placeholder_knows_its_parameter() {
    let sql = "SELECT '?' FROM sailor WHERE (:é IS NULL OR nick = :é) AND id IN (:ids...) LIMIT :n";
    let facts = SCHEMA.analyze(sql).facts.unwrap();
    assert_eq!(
        facts.sql,
        "SELECT '?' FROM sailor WHERE (? IS NULL OR nick = ?) AND id IN (?) LIMIT ?"
    );
    let marks: Vec<_> =
        facts.placeholders.iter().map(|one| (one.param, one.range.clone())).collect();
    assert_eq!(marks, [(0, 30..31), (0, 50..51), (1, 64..65), (2, 73..74)]);
}

#[test]
fn the_manual_shows_what_is_proved() {
    crate::manual::check_examples("sqlite.md", Dialect::Sqlite);
}
