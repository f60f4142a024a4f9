//! A temporary project, and the command run in it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const SCHEMA: &str = "\
CREATE DOMAIN email AS text;
CREATE TABLE users (id bigint PRIMARY KEY, name text NOT NULL, bio text, email email);
CREATE TABLE posts (id bigint PRIMARY KEY, author bigint NOT NULL REFERENCES users, title text NOT NULL);
";

pub(crate) const GET_USER: &str =
    "-- name: get_user\nSELECT name, bio FROM users WHERE id = :id;\n";

pub(crate) struct Sandbox(TempDir);

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Sandbox {
    pub(crate) fn empty() -> Self {
        Sandbox(tempfile::Builder::new().prefix("déjà vu").tempdir().unwrap())
    }

    /// A crate with the usual schema and these files.
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Sandbox::empty();
        for (path, text) in
            [("Cargo.toml", "[package]"), ("migrations/1_init.sql", SCHEMA)].iter().chain(files)
        {
            sandbox.write(path, text);
        }
        sandbox
    }

    pub(crate) fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub(crate) fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), content).unwrap();
    }

    pub(crate) fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rowproof"));
        command.args(arguments).current_dir(self.0.path()).env_remove("CLICOLOR_FORCE");
        command
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Ran {
        Ran::from(&mut self.command(arguments))
    }
}

impl From<&mut Command> for Ran {
    fn from(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: output.status.code().unwrap(), stdout, stderr }
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}", self.transcript());
        self
    }

    pub(crate) fn json_lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Each line of JSON as `severity code file:line:column`.
    pub(crate) fn findings(&self) -> Vec<String> {
        let brief = |found: &Value| {
            let [severity, code, file] =
                ["severity", "code", "file"].map(|key| found[key].as_str().unwrap_or_default());
            format!("{severity} {code} {file}:{}:{}", found["line"], found["column"])
        };
        self.json_lines().iter().map(brief).collect()
    }

    pub(crate) fn transcript(&self) -> String {
        format!("exit {}\n--- stdout\n{}--- stderr\n{}", self.status, self.stdout, self.stderr)
    }
}
