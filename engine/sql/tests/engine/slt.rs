//! Runs tests/slt/*.slt on the engine, and on PostgreSQL, which judges what they expect.
//!
//! Each file has a database of its own. Blank lines part its records, and `#` begins a comment.
//!
//! | first line | the SQL below it must |
//! | --- | --- |
//! | `statement ok` | succeed |
//! | `statement count N` | affect N rows |
//! | `statement error CODE`, `query error CODE` | fail with this SQLSTATE |
//! | `query`, `query rowsort` | give the rows below `----`, in that order or in any |
//!
//! A row is its values' text forms with a space between them; `NULL` and `(empty)` stand for those.
//! A line `onlyif engine` before a record keeps it from PostgreSQL, as for a refusal or a plan.
//!
//! `ROWPROOF_SLT=name` runs only the files whose names contain that. With `ROWPROOF_RECORD=1`, the
//! test on PostgreSQL writes the server's rows into the files.

use std::path::{Path, PathBuf};
use std::{env, fs};

use postgres::{Client, NoTls, SimpleQueryMessage};
use rowproof_engine::{Connection, Database, Error, Options};

#[derive(Default)]
struct Answer {
    rows: Vec<String>,
    count: u64,
}

/// An answer, or a SQLSTATE and its message.
type Outcome = Result<Answer, (String, String)>;

fn line<'a>(values: impl Iterator<Item = Option<&'a str>>) -> String {
    let shown = values.map(|value| match value {
        None => "NULL",
        Some("") => "(empty)",
        Some(text) => text,
    });
    shown.collect::<Vec<_>>().join(" ").trim_end().replace('\n', "\\n")
}

fn on_engine(connection: &mut Connection, sql: &str) -> Result<Answer, Error> {
    let mut answer = Answer::default();
    for parsed in connection.script(sql)? {
        let statement = connection.prepare_parsed(parsed)?;
        let mut portal = connection.start(&statement, &[])?;
        while connection.next(&mut portal)? {
            let mut texts = Vec::new();
            for (value, column) in portal.row().iter().zip(portal.columns().unwrap_or_default()) {
                let text = || column.ty.to_text(value, connection.values());
                texts.push((!value.is_null()).then(text).transpose()?);
            }
            answer.rows.push(line(texts.iter().map(Option::as_deref)));
        }
        answer.count = portal.rows_affected();
    }
    connection.sync().map(|()| answer)
}

fn on_server(client: &mut Client, sql: &str) -> Outcome {
    let messages = client.simple_query(sql).map_err(|error| {
        let refusal = error.as_db_error().expect("the connection lasts");
        (refusal.code().code().to_owned(), refusal.message().to_owned())
    })?;
    let mut answer = Answer::default();
    for message in messages {
        match message {
            SimpleQueryMessage::Row(row) => {
                answer.rows.push(line((0..row.len()).map(|index| row.get(index))));
            }
            SimpleQueryMessage::CommandComplete(count) => answer.count = count,
            _ => {}
        }
    }
    Ok(answer)
}

/// What is wrong with an outcome, if anything.
fn judge(header: &str, expected: &[&str], outcome: &mut Outcome) -> Option<String> {
    let words: Vec<&str> = header.split_whitespace().collect();
    match (&words[..], outcome) {
        (["statement" | "query", "error", code], Err((found, _))) if code == found => None,
        (_, Err((code, message))) => Some(format!("failed with {code}: {message}")),
        (["statement" | "query", "error", ..], Ok(_)) => Some("succeeded".to_owned()),
        (["statement", "ok"], Ok(_)) => None,
        (["statement", "count", count], Ok(answer)) => {
            (count.parse() != Ok(answer.count)).then(|| format!("affected {} rows", answer.count))
        }
        (["query", modes @ ..], Ok(Answer { rows, .. })) => {
            let mut expected = expected.to_vec();
            if modes.contains(&"rowsort") {
                rows.sort();
                expected.sort();
            }
            (*rows != expected).then(|| format!("gave\n{}", rows.join("\n")))
        }
        _ => Some("is no kind of record".to_owned()),
    }
}

/// Runs a file's records, and gives its faults. With `record`, it rewrites their rows instead.
fn run(path: &Path, host: &str, record: bool, mut execute: impl FnMut(&str) -> Outcome) -> String {
    let text = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let (mut faults, mut blocks, mut number) = (String::new(), Vec::new(), 1);
    for block in text.trim_end().split("\n\n") {
        let place = format!("{}:{number}", path.display());
        number += block.matches('\n').count() + 2;
        blocks.push(block.to_owned());
        let (question, rows) = block.split_once("\n----\n").unwrap_or((block, ""));
        let question = question.trim_end_matches("\n----");
        let mut lines =
            question.lines().skip_while(|l| l.is_empty() || l.starts_with('#')).peekable();
        let only = lines.next_if(|line| line.starts_with("onlyif "));
        assert!(only.is_none_or(|only| only == "onlyif engine"), "{place}: unknown condition");
        let Some(header) = lines.next().filter(|_| only.is_none() || host == "engine") else {
            continue;
        };
        let sql = lines.collect::<Vec<_>>().join("\n");
        let (expected, mut outcome) = (rows.lines().collect::<Vec<_>>(), execute(&sql));
        match (judge(header, &expected, &mut outcome), outcome) {
            (Some(fault), Ok(answer)) if record && fault.starts_with("gave") => {
                blocks.pop();
                blocks.push([vec![format!("{question}\n----")], answer.rows].concat().join("\n"));
            }
            (Some(fault), _) => {
                faults += &format!("{place}:\n{block}\non the {host}, it {fault}\n\n")
            }
            (None, _) => {}
        }
    }
    if record {
        fs::write(path, blocks.join("\n\n") + "\n").unwrap();
    }
    faults
}

fn for_each_file(run: impl FnMut(PathBuf) -> String) {
    let wanted = env::var("ROWPROOF_SLT").unwrap_or_default();
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/slt")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.file_name().unwrap().to_string_lossy().contains(&wanted));
    paths.sort();
    assert!(!paths.is_empty(), "no file's name contains {wanted:?}");
    let faults: String = paths.into_iter().map(run).collect();
    assert!(faults.is_empty(), "\n{faults}");
}

#[test]
fn on_the_engine() {
    for_each_file(|path| {
        let mut connection = Database::in_memory(Options::default()).unwrap().connect();
        run(&path, "engine", false, |sql| {
            on_engine(&mut connection, sql).map_err(|e| (e.code().to_owned(), e.to_string()))
        })
    });
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn on_postgresql() {
    let url = env::var("ROWPROOF_TEST_POSTGRES").expect("ROWPROOF_TEST_POSTGRES is set");
    let mut config: postgres::Config = url.parse().unwrap();
    let mut server = config.connect(NoTls).unwrap();
    let name = format!("rowproof_slt_{}", std::process::id());
    config.dbname(&name).options("-c TimeZone=UTC");
    for_each_file(|path| {
        let create =
            format!("CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C.UTF-8'");
        server.batch_execute(&create).unwrap();
        let (mut client, record) = (config.connect(NoTls).unwrap(), env::var_os("ROWPROOF_RECORD"));
        let faults = run(&path, "server", record.is_some(), |sql| on_server(&mut client, sql));
        server.batch_execute(&format!("DROP DATABASE {name} (FORCE)")).unwrap();
        faults
    });
}

#[test]
fn a_wrong_expectation_is_a_fault() {
    let rows = || Ok(Answer { rows: vec!["2".into(), "1".into()], count: 2 });
    assert_eq!(judge("query rowsort", &["1", "2"], &mut rows()), None);
    for header in ["query", "statement count 3", "statement error 22012", "statement okay"] {
        assert!(judge(header, &["1", "2"], &mut rows()).is_some(), "{header}");
    }
    assert!(judge("query error 22012", &[], &mut Err(("22003".into(), "".into()))).is_some());
}
