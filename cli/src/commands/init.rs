//! `rowproof init`: adds to a crate the files that it lacks, and says what is left to do by hand.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use rowproof_analyzer::Dialect;
use rowproof_project::{CONFIG_FILE, Config, Diagnostic};

use crate::open::ProjectOptions;
use crate::outcome::{Outcome, Status};
use crate::terminal::Terminal;

const BUILD_SCRIPT: &str = "fn main() {\n    rowproof_codegen::build();\n}\n";

/// What a new project of one dialect starts with.
struct Start {
    /// The lines of rowproof.toml that choose the dialect.
    settings: &'static str,
    /// The columns of the example's table.
    columns: [&'static str; 3],
    after_columns: &'static str,
    /// The features of its drivers, and the one to begin with.
    drivers: (&'static str, &'static str),
}

impl Start {
    fn of(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Sqlite => Start {
                settings: "dialect = \"sqlite\"\n\
                    # foreign_keys = true # if every connection enforces them, proofs can rest on them",
                columns: ["INTEGER PRIMARY KEY", "TEXT NOT NULL", "TEXT"],
                after_columns: " STRICT",
                drivers: ("rusqlite or sqlx-sqlite", "rusqlite"),
            },
            Dialect::Mysql => Start {
                settings: "dialect = \"mysql\"",
                columns: ["bigint AUTO_INCREMENT PRIMARY KEY", "varchar(255) NOT NULL", "text"],
                after_columns: "",
                drivers: ("sqlx-mysql", "sqlx-mysql"),
            },
            _ => Start {
                settings: "dialect = \"postgres\"",
                columns: [
                    "bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
                    "text NOT NULL",
                    "text",
                ],
                after_columns: "",
                drivers: ("tokio-postgres, postgres, deadpool or sqlx-postgres", "tokio-postgres"),
            },
        }
    }

    /// Like the first queries it holds only comments, which keep its folder in git and clash with
    /// nothing that is added.
    fn migration(&self) -> String {
        let ([id, name, bio], after) = (self.columns, self.after_columns);
        format!(
            "\
-- Your schema starts here. For example:
--
--     CREATE TABLE users (
--         id   {id},
--         name {name},
--         bio  {bio}
--     ){after};
"
        )
    }
}

const FIRST_QUERIES: &str = "\
-- Each statement in this folder becomes a Rust function. For example:
--
--     -- name: get_user
--     -- The user with this id.
--     SELECT name, bio FROM users WHERE id = :id;
";

pub(crate) fn run(options: &ProjectOptions, terminal: &mut Terminal) -> Outcome {
    let root = options.project.clone().unwrap_or_default();
    let config = options.configure(&root)?;
    let start = Start::of(config.dialect);

    let mut files = vec![
        (root.join(CONFIG_FILE), configuration(&config, start.settings)),
        (root.join("build.rs"), BUILD_SCRIPT.to_owned()),
    ];
    files.extend(starter(&config.schema, "0001_init.sql", &start.migration()));
    files.extend(starter(&config.queries, "queries.sql", FIRST_QUERIES));
    for (path, text) in &files {
        let verb = match create(path, text) {
            Ok(true) => "created",
            Ok(false) => "kept",
            Err(cause) => return Err(vec![Diagnostic::unwritable(path, &cause)]),
        };
        terminal.print(&format!("{verb} {}", path.display()));
    }
    for step in remaining_steps(&root, &start) {
        terminal.print(&format!("\n{step}"));
    }
    Ok(Status::Fine)
}

fn configuration(config: &Config, settings: &str) -> String {
    let root = config.root.canonicalize().or_else(|_| std::env::current_dir()).unwrap_or_default();
    // A path from `--schema` counts from the current folder, and one in the file from the project's.
    let quoted = |path: &PathBuf| {
        let absolute =
            path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_default();
        let inside = path.strip_prefix(&config.root).or_else(|_| absolute.strip_prefix(&root));
        // A JSON string is also a TOML string.
        serde_json::Value::from(inside.unwrap_or(&absolute).to_string_lossy()).to_string()
    };
    let schema = match config.schema.iter().map(quoted).collect::<Vec<_>>().as_slice() {
        [one] => one.clone(),
        several => format!("[{}]", several.join(", ")),
    };
    format!(
        r#"edition = 1
{settings}
schema = {schema} # a folder, a file, or a list of them
queries = "queries"
output = "src/db.rs" # where `rowproof generate` writes

# An SQL type, or table.column, to a Rust type:
# [types]
# "users.id" = "crate::UserId"
"#
    )
}

/// A first file for the first of `paths`, if none of them holds anything yet.
fn starter(paths: &[PathBuf], name: &str, text: &str) -> Option<(PathBuf, String)> {
    let is_hidden = |entry: fs::DirEntry| entry.file_name().to_string_lossy().starts_with('.');
    let is_vacant = |path: &PathBuf| {
        !path.exists() || path.read_dir().is_ok_and(|entries| entries.flatten().all(is_hidden))
    };
    let first = paths.first().filter(|_| paths.iter().all(is_vacant))?;
    let is_file = first.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sql"));
    Some((if is_file { first.clone() } else { first.join(name) }, text.to_owned()))
}

/// Writes a file unless there is one, and says whether it did.
fn create(path: &Path, text: &str) -> io::Result<bool> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    match File::create_new(path) {
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Ok(false),
        file => file?.write_all(text.as_bytes()).map(|()| true),
    }
}

fn remaining_steps(root: &Path, start: &Start) -> Vec<String> {
    let read = |name: &str| fs::read_to_string(root.join(name)).unwrap_or_default();
    let version = concat!(env!("CARGO_PKG_VERSION_MAJOR"), ".", env!("CARGO_PKG_VERSION_MINOR"));
    let manifest = read("Cargo.toml");
    let ((drivers, driver), mut steps) = (start.drivers, Vec::new());
    if manifest.is_empty() {
        steps.push("There is no Cargo.toml here yet: `cargo init` makes one.".to_owned());
    }
    if !manifest.contains("rowproof-codegen") {
        steps.push(format!(
            r#"Add to Cargo.toml, with the feature of your driver ({drivers}):

    [dependencies]
    rowproof = {{ version = "{version}", features = ["{driver}"] }}

    [build-dependencies]
    rowproof-codegen = "{version}""#
        ));
    }
    if !read("build.rs").contains("rowproof_codegen") {
        steps.push("Add to `main` in build.rs:\n\n    rowproof_codegen::build();".to_owned());
    }
    steps.push(
        "Then use `rowproof::sql!` anywhere, and bring the query files in with:\n\n    \
         mod db {\n        rowproof::include_queries!();\n    }"
            .to_owned(),
    );
    steps
}
