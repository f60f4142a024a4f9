//! `rowproof verify`. Each refutation that it prints is run again here, on a database of our own.

mod connections;
mod migrations;
mod refutations;
mod rows;

use rowproof_verify::database::{Backend, Connection, Rows, Url};
use serde_json::Value;

use crate::sandbox::{Ran, Sandbox};

/// The URL of a test server, if this kind of database needs one.
fn server(backend: Backend) -> Option<String> {
    let variable = match backend {
        Backend::Postgres => "ROWPROOF_TEST_POSTGRES",
        Backend::Mysql => "ROWPROOF_TEST_MYSQL",
        Backend::Engine | Backend::Sqlite => return None,
    };
    Some(std::env::var(variable).expect(variable))
}

fn scratch(backend: Backend) -> Connection {
    let opened = match server(backend) {
        Some(url) => Connection::scratch(&Url::parse(&url).unwrap()),
        None if backend == Backend::Sqlite => Connection::sqlite(),
        None => Connection::engine(),
    };
    opened.unwrap()
}

/// A project of one migration. Each line of `queries` is a query, named by its number from zero.
fn project(backend: Backend, schema: &str, queries: &str) -> Sandbox {
    let dialect = match backend {
        Backend::Sqlite => "sqlite",
        Backend::Mysql => "mysql",
        Backend::Engine | Backend::Postgres => "postgres",
    };
    let named = lines(queries).enumerate().map(|(at, sql)| format!("-- name: q{at}\n{sql};\n"));
    Sandbox::with(&[
        ("rowproof.toml", &format!("edition = 1\ndialect = \"{dialect}\"\n")),
        ("migrations/1_init.sql", schema),
        ("queries/all.sql", &named.collect::<String>()),
    ])
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty())
}

fn verify(backend: Backend, schema: &str, queries: &str) -> Ran {
    let (url, mut arguments) = (server(backend), vec!["verify", "--format", "json"]);
    arguments.extend(url.iter().flat_map(|url| ["--database", url]));
    project(backend, schema, queries).run(&arguments)
}

/// Each query's verdict, with any reason after a colon.
fn verdicts(ran: &Ran) -> Vec<String> {
    let verdict = |line: &Value| {
        let reason = line["reason"].as_str().map(|reason| format!(": {reason}"));
        format!("{}{}", line["verdict"].as_str().unwrap(), reason.unwrap_or_default())
    };
    ran.json_lines().iter().map(verdict).collect()
}

#[track_caller]
fn assert_all_verified(backend: Backend, schema: &str, queries: &str) {
    let ran = verify(backend, schema, queries).exits(0);
    assert_eq!(verdicts(&ran), vec!["verified"; lines(queries).count()], "{}", ran.transcript());
}

/// Runs a printed case as a user would, and takes its rows out again.
fn replay(connection: &mut Connection, sql: &str, case: &Value) -> Rows {
    let mut sql = sql.to_owned();
    for argument in case["arguments"].as_array().unwrap() {
        let [name, value] = ["name", "value"].map(|key| argument[key].as_str().unwrap());
        let list =
            if value.starts_with('(') { format!("IN {value}") } else { format!("= ANY({value})") };
        sql = sql.replace(&format!("IN ({name}...)"), &list).replace(name, value);
    }
    connection.script("BEGIN").unwrap();
    for statement in case["statements"].as_array().unwrap() {
        connection.script(statement.as_str().unwrap()).unwrap();
    }
    let rows = connection.run(&sql, &[]).unwrap();
    connection.script("ROLLBACK").unwrap();
    rows
}
