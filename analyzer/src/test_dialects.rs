//! Scratch databases for the tests that a real SQLite or MariaDB judges.

use std::io::{Seek, Write};
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};

/// A statement's rows as text, or the server's refusal.
pub(crate) type Answer = Result<Vec<Vec<String>>, String>;

pub(crate) trait Judge {
    /// Runs these statements on one connection, and goes on after one that fails.
    fn run(&mut self, statements: &[&str]) -> Vec<Answer>;

    fn rows(&mut self, query: &str) -> Vec<Vec<String>> {
        self.run(&[query]).remove(0).unwrap_or_else(|error| panic!("{query}: {error}"))
    }
}

pub(crate) fn sqlite() -> rusqlite::Connection {
    rusqlite::Connection::open_in_memory().unwrap()
}

impl Judge for rusqlite::Connection {
    fn run(&mut self, statements: &[&str]) -> Vec<Answer> {
        use rusqlite::types::Value;
        let answer = |sql: &str| {
            let mut statement = self.prepare(sql)?;
            let width = statement.column_count();
            let text = |value| match value {
                Value::Null => "NULL".to_owned(),
                Value::Integer(number) => number.to_string(),
                Value::Text(text) => text,
                other => format!("{other:?}"),
            };
            let rows = statement
                .raw_query()
                .mapped(|row| (0..width).map(|at| row.get(at).map(text)).collect());
            rows.collect::<rusqlite::Result<_>>()
        };
        statements.iter().map(|sql| answer(sql).map_err(|error| error.to_string())).collect()
    }
}

/// A new database on the server at `ROWPROOF_TEST_MYSQL`, which is dropped with it.
///
/// It goes through the `mariadb` client, which comes with the server and spares the tests a driver.
pub(crate) struct Mariadb {
    options: Vec<String>,
    name: String,
}

impl Mariadb {
    pub(crate) fn create() -> Self {
        static CREATED: AtomicU32 = AtomicU32::new(0);
        let url = std::env::var("ROWPROOF_TEST_MYSQL").expect("set ROWPROOF_TEST_MYSQL to a URL");
        let authority = url.split('/').nth(2).and_then(|part| part.rsplit_once('@'));
        let (account, address) = authority.expect("the URL is mysql://USER[:PASSWORD]@HOST:PORT/…");
        let (user, password) = account.split_once(':').unwrap_or((account, ""));
        let (host, port) = address.rsplit_once(':').expect("the URL has a port");
        let settings = [("user", user), ("password", password), ("host", host), ("port", port)];
        let options = settings.map(|(name, value)| format!("--{name}={value}")).into();
        let number = CREATED.fetch_add(1, Ordering::Relaxed);
        let server =
            Mariadb { options, name: format!("rowproof_test_{}_{number}", std::process::id()) };
        let (_, errors) = server.client(&format!("CREATE DATABASE {};", server.name));
        assert!(errors.is_empty(), "{errors}");
        server
    }

    fn client(&self, script: &str) -> (String, String) {
        let path = std::env::temp_dir().join(&self.name);
        let mut input =
            std::fs::File::options().read(true).write(true).create_new(true).open(&path).unwrap();
        std::fs::remove_file(path).unwrap();
        input.write_all(script.as_bytes()).and_then(|()| input.rewind()).unwrap();
        let fixed = "--no-defaults --protocol=tcp --batch --force --comments --skip-column-names --default-character-set=utf8mb4";
        let output = Command::new("mariadb")
            .args(fixed.split(' '))
            .args(&self.options)
            .stdin(input)
            .output();
        let output = output.expect("the mariadb client is installed");
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        (text(&output.stdout), text(&output.stderr))
    }
}

impl Judge for Mariadb {
    fn run(&mut self, statements: &[&str]) -> Vec<Answer> {
        const END: &str = "end of an answer";
        let (mut script, mut first_lines) =
            (format!("USE {};\nDELIMITER @@@\n", self.name), Vec::new());
        let mut line = 3;
        for sql in statements {
            first_lines.push(line);
            script += &format!("{sql}\n@@@\nSELECT '{END}'@@@\n");
            line += sql.matches('\n').count() + 3;
        }
        let (output, errors) = self.client(&script);
        let rows = |text: &str| {
            Ok(text.lines().map(|row| row.split('\t').map(str::to_owned).collect()).collect())
        };
        let mut answers: Vec<Answer> =
            output.split_terminator(&format!("{END}\n")).map(rows).collect();
        assert_eq!(answers.len(), statements.len(), "{errors}");
        for error in errors.lines().filter(|line| line.starts_with("ERROR")) {
            let line = error
                .split(" at line ")
                .nth(1)
                .and_then(|rest| rest.split(':').next()?.parse().ok());
            let line: usize = line.unwrap_or_else(|| panic!("{error}"));
            answers[first_lines.partition_point(|first| *first <= line) - 1] =
                Err(error.to_owned());
        }
        answers
    }
}

impl Drop for Mariadb {
    fn drop(&mut self) {
        self.client(&format!("DROP DATABASE {};", self.name));
    }
}
