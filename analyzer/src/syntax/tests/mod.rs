//! What the grammars of SQLite and MySQL take and refuse, and how their operators bind.
//!
//! Each line of a list is a statement after a mark: `+` if it is well-formed, `-` if it is not,
//! `?` if we do not support it, and `8` if only MySQL 8 takes it.

mod parameters;
mod precedence;

use super::{keywords, statement};
use crate::test_dialects::{self, Judge, Mariadb};
use crate::{Code, Dialect, split};

const SQLITE: &str = include_str!("sqlite.txt");
const MYSQL: &str = include_str!("mysql.txt");

fn marked(list: &str) -> impl Iterator<Item = (&str, String)> {
    let lines = list.lines().filter(|line| !line.is_empty());
    lines.map(|line| (&line[..1], line[2..].replace('¶', "\n")))
}

#[test]
fn statements_parse_as_they_are_marked() {
    let mut faults = String::new();
    for (dialect, list) in [(Dialect::Sqlite, SQLITE), (Dialect::Mysql, MYSQL)] {
        for (mark, sql) in marked(list) {
            let error = statement::parse(dialect, &sql).err();
            let found = error
                .as_ref()
                .map_or("+", |error| if error.code == Code::Unsupported { "?" } else { "-" });
            if found != mark.replace('8', "+") {
                faults += &format!("{dialect:?} {mark} {sql}: {error:?}\n");
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

/// For each statement, whether the server finds it malformed.
type Malformed = fn(&[String]) -> Vec<bool>;

fn in_sqlite(statements: &[String]) -> Vec<bool> {
    let server = test_dialects::sqlite();
    server
        .execute_batch(
            "CREATE TABLE t (a PRIMARY KEY, b); CREATE TABLE u (a, c); CREATE INDEX i ON t (b)",
        )
        .unwrap();
    let signs = [
        "syntax error",
        "incomplete input",
        "unrecognized token",
        "join",
        "JOIN",
        "should come after",
        "too big",
        "RAISE()",
    ];
    let is_malformed = |error: rusqlite::Error| {
        let message = error.to_string();
        signs.iter().any(|sign| message.split(" in ").next().unwrap().contains(sign))
    };
    statements.iter().map(|sql| server.prepare(sql).is_err_and(is_malformed)).collect()
}

fn in_mariadb(statements: &[String]) -> Vec<bool> {
    let prepare = |sql: &String| {
        format!(
            "PREPARE s FROM x'{}'",
            sql.bytes().map(|byte| format!("{byte:02x}")).collect::<String>()
        )
    };
    let prepared: Vec<_> = statements.iter().map(prepare).collect();
    let answers = Mariadb::create().run(&prepared.iter().map(String::as_str).collect::<Vec<_>>());
    let is_malformed =
        |error: &String| ["ERROR 1064", "ERROR 4161"].iter().any(|code| error.starts_with(code));
    answers.iter().map(|answer| answer.as_ref().is_err_and(is_malformed)).collect()
}

/// The server is asked about the text that a program would send it.
fn judge(dialect: Dialect, list: &str, malformed: Malformed) {
    let sent = |(_, sql): (&str, String)| match statement::parse(dialect, &sql) {
        Ok((statement, parameters)) => parameters.server_sql(statement.span).0,
        Err(_) => sql,
    };
    let statements: Vec<_> = marked(list).map(sent).collect();
    let judged = marked(list).zip(malformed(&statements));
    let faults: Vec<_> =
        judged.filter(|((mark, _), malformed)| *malformed != matches!(*mark, "-" | "8")).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn sqlite_agrees_with_the_marks() {
    judge(Dialect::Sqlite, SQLITE, in_sqlite);
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn mariadb_agrees_with_the_marks() {
    judge(Dialect::Mysql, MYSQL, in_mariadb);
}

fn judge_reserved(words: &[&str], malformed: Malformed) {
    assert!(words.is_sorted());
    let statements: Vec<_> = words.iter().map(|word| format!("SELECT 1 AS {word}")).collect();
    let names: Vec<_> =
        words.iter().zip(malformed(&statements)).filter(|(_, malformed)| !malformed).collect();
    assert!(names.is_empty(), "{names:?}");
}

#[test]
fn sqlite_reserves_our_reserved_words() {
    judge_reserved(keywords::sqlite::RESERVED, in_sqlite);
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn mariadb_reserves_our_reserved_words() {
    judge_reserved(keywords::mysql::RESERVED, in_mariadb);
}

#[test]
fn no_beginning_of_a_statement_is_cause_for_panic() {
    for dialect in [Dialect::Sqlite, Dialect::Mysql] {
        for (_, sql) in marked(SQLITE).chain(marked(MYSQL)) {
            for (end, _) in sql.char_indices().step_by(3) {
                let error = statement::parse(dialect, &sql[..end]).err();
                assert!(
                    error.is_none_or(|error| sql[..end].get(error.span.range()).is_some()),
                    "{sql}"
                );
            }
        }
    }
}

#[test]
fn scripts_are_cut_where_the_server_or_its_client_would() {
    let cut = |dialect, script: &'static str| -> Vec<&str> {
        split(dialect, script).statements.iter().map(|span| &script[span.range()]).collect()
    };
    assert_eq!(
        cut(
            Dialect::Sqlite,
            "SELECT [a;b], ';\\';; .tables\nCREATE TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE 1 WHEN 1 THEN 1 END; END; END"
        ),
        [
            "SELECT [a;b], ';\\'",
            ".tables",
            "CREATE TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE 1 WHEN 1 THEN 1 END; END",
            "END"
        ]
    );
    assert_eq!(
        cut(
            Dialect::Mysql,
            "BEGIN; SELECT '\\';' # ;\n;--> note;\n/*!40101 SET a = 1 */;\ndelimiter //\nSELECT 1; SELECT 2//\nDELIMITER ;\nSELECT 4/2"
        ),
        ["BEGIN", "SELECT '\\';'", "/*!40101 SET a = 1 */", "SELECT 1", "SELECT 2", "SELECT 4/2"]
    );
}
