//! `rowproof pull`: a schema file from a live database.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use rowproof_analyzer::Dialect;
use rowproof_project::{CONFIG_FILE, Config, Diagnostic, up_scripts};
use rowproof_verify::drift::{dialect_of, is_pulled, pull};

use super::drift::{DatabaseOption, configure};
use super::generate;
use crate::open::ProjectOptions;
use crate::outcome::{Outcome, Status};
use crate::terminal::Terminal;

const FIRST_MIGRATION: &str = "0001_schema.sql";

#[derive(Args)]
#[command(after_help = "\
It only reads the database, and replaces no file but one that it wrote.

Examples:
  rowproof pull --database postgres://reader@db.example.com/app
  rowproof pull --database app.db --output -")]
pub(crate) struct Options {
    #[command(flatten)]
    database: DatabaseOption,
    /// The file to write, or - for stdout [default: the project's schema file, or 0001_schema.sql in its folder]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(options: &Options, flags: &ProjectOptions, terminal: &mut Terminal) -> Outcome {
    let url = options.database.url("")?;
    let config = configure(flags, &flags.root(), Some(dialect_of(&url)))?;
    let pulled = pull(&config, &url)?;
    terminal.complain(&pulled.warnings);
    let path = match &options.output {
        Some(path) if path.as_os_str() == "-" => {
            terminal.print_data(pulled.text.as_bytes());
            return Ok(Status::Fine);
        }
        Some(path) => path.clone(),
        None => schema_file(&config)?,
    };
    replace(&path, &pulled.text)?;
    terminal.note(&format!("wrote {} from {url}", path.display()));
    // Without this file the other commands would read the schema as PostgreSQL's.
    let is_default = options.output.is_none() && flags.schema.is_empty();
    if config.file.is_none() && config.dialect != Dialect::Postgres && is_default {
        let (path, dialect) =
            (config.root.join(CONFIG_FILE), format!("{:?}", config.dialect).to_lowercase());
        replace(&path, &format!("edition = 1\ndialect = \"{dialect}\"\n"))?;
        terminal.note(&format!("wrote {}", path.display()));
    }
    Ok(Status::Fine)
}

fn refusal(message: String) -> Vec<Diagnostic> {
    let help =
        "write the schema elsewhere with `--output FILE`, or compare it with `rowproof drift`";
    vec![Diagnostic::error("unwritable-file", message).with_help(help)]
}

/// The file that becomes the project's whole schema.
fn schema_file(config: &Config) -> Outcome<PathBuf> {
    let [path] = &config.schema[..] else {
        return Err(refusal("the project's schema is not one file or folder".to_owned()));
    };
    if path.is_file() || !path.is_dir() && path.extension().is_some() {
        return Ok(path.clone());
    }
    let scripts = up_scripts(path).unwrap_or_default();
    let mut others = scripts
        .iter()
        .filter(|(name, text)| name != FIRST_MIGRATION && has_statements(config, text));
    match others.next() {
        Some((name, _)) => Err(refusal(format!(
            "the project has migrations already, such as {}",
            path.join(name).display()
        ))),
        None => Ok(path.join(FIRST_MIGRATION)),
    }
}

fn has_statements(config: &Config, text: &str) -> bool {
    !rowproof_analyzer::split(config.dialect, text).statements.is_empty()
}

fn replace(path: &Path, text: &str) -> Outcome<()> {
    let old = fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    match &old {
        Ok(old) if !old.trim().is_empty() && !is_pulled(old) => {
            return Err(refusal(format!(
                "{} exists, and `rowproof pull` did not write it",
                path.display()
            )));
        }
        Err(cause) if path.exists() => return Err(vec![Diagnostic::unreadable(path, cause)]),
        _ => {}
    }
    generate::replace(path, text).map_err(|cause| vec![Diagnostic::unwritable(path, &cause)])
}
