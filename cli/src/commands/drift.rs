//! `rowproof drift`: what differs between the schema and a database or a commit, and what that breaks.

use std::path::{Path, PathBuf};

use clap::Args;
use rowproof_analyzer::Dialect;
use rowproof_project::{Config, Diagnostic, Project, SavedQueries, SqlxCrate, Workspace};
use rowproof_verify::database::Url;
use rowproof_verify::drift::{self, Report};

use crate::findings::Format;
use crate::open::ProjectOptions;
use crate::outcome::{Outcome, Status};
use crate::terminal::{Terminal, counted};

#[derive(Args)]
#[command(after_help = "\
It only reads the database and the repository.

Examples:
  rowproof drift --database postgres://reader@db.example.com/app?sslmode=require
  rowproof drift --database app.db --ignore 'tmp_*'
  rowproof drift --base origin/main --format github")]
pub(crate) struct Options {
    #[command(flatten)]
    database: DatabaseOption,
    /// Check the queries of this commit, which is deployed, against the present schema
    #[arg(long, value_name = "GIT_REF", conflicts_with_all = ["database", "url", "allow_pending"])]
    base: Option<String>,
    /// Leave out the differences in an object, such as `users.note` or `audit.*`. Repeat it for several
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,
    /// Only warn of migrations that have not been applied yet
    #[arg(long)]
    allow_pending: bool,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
}

pub(crate) fn run(options: &Options, flags: &ProjectOptions, terminal: &mut Terminal) -> Outcome {
    let mut settings = drift::Options::default();
    (settings.ignore, settings.allow_pending) = (options.ignore.clone(), options.allow_pending);
    settings.schema_is_given = !flags.schema.is_empty();
    let root = schema_root(flags)?;
    let (project, report, summary) = match &options.base {
        Some(reference) => {
            let sqlx = SqlxCrate::read(&Workspace::around(&root)?, &root)?;
            let project =
                Project::new(configure(flags, &root, sqlx.dialect(&SavedQueries::default()))?)?;
            let report = drift::against_base(&project, reference, &settings)?;
            let summary = format!("since {reference}: {}", of_base(&report));
            (project, report, summary)
        }
        None => {
            let url = options.database.url(", or pass `--base GIT_REF`")?;
            let project = Project::new(configure(flags, &root, Some(drift::dialect_of(&url)))?)?;
            let report = drift::against_database(&project, &url, &settings)?;
            let summary = format!("{url}: {}", of_database(&report));
            (project, report, summary)
        }
    };
    options.format.print(
        &report.findings,
        project.schema_files().first().map(PathBuf::as_path),
        terminal,
    );
    report.harmless.iter().for_each(|change| terminal.note(&format!("harmless: {change}")));
    terminal.note(&summary);
    Ok(Status::of(&report.findings))
}

/// A crate of a workspace, or its root, can have its schema in another crate.
fn schema_root(flags: &ProjectOptions) -> Outcome<PathBuf> {
    let root = flags.root();
    if Workspace::has_schema(&root) || !flags.schema.is_empty() {
        return Ok(root);
    }
    Ok(Workspace::around(&root)?.schema_owner(&root).unwrap_or(root))
}

#[derive(Args)]
pub(super) struct DatabaseOption {
    /// The database to read: a postgres://, mysql:// or sqlite: URL, or a file [default: DATABASE_URL]
    #[arg(long, value_name = "URL")]
    database: Option<String>,
    /// A URL without its flag is taken too, since clap's refusal would print its password.
    #[arg(hide = true, conflicts_with = "database")]
    url: Option<String>,
}

impl DatabaseOption {
    pub(super) fn url(&self, alternative: &str) -> Outcome<Url> {
        let variable = std::env::var("DATABASE_URL").ok().filter(|url| !url.is_empty());
        let text = self.database.as_ref().or(self.url.as_ref()).or(variable.as_ref()).ok_or_else(
            || {
                let help = format!("pass `--database URL` or set DATABASE_URL{alternative}");
                vec![Diagnostic::error("database", "no database is named").with_help(help)]
            },
        )?;
        Url::parse(text).map_err(|cause| vec![Diagnostic::error("database", cause.to_string())])
    }
}

/// The `evident` dialect serves where neither a flag nor a file names one.
pub(super) fn configure(
    flags: &ProjectOptions,
    root: &Path,
    evident: Option<Dialect>,
) -> Outcome<Config> {
    let mut config = flags.configure(root)?;
    let is_open = config.file.is_none() && flags.dialect.is_none();
    config.dialect = evident.filter(|_| is_open).unwrap_or(config.dialect);
    Ok(config)
}

fn of_database(report: &Report) -> String {
    if report.findings.is_empty() {
        return "no drift".to_owned();
    }
    let pending = counted(report.pending, "pending migration", "pending migrations");
    let others = counted(report.differences, "other difference", "other differences");
    format!("{pending} and {others}; {}", of_queries(report))
}

fn of_base(report: &Report) -> String {
    let changes = counted(report.differences, "change", "changes");
    format!("{changes}, {} harmless; {}", report.harmless.len(), of_queries(report))
}

fn of_queries(report: &Report) -> String {
    let affected =
        format!("{} of {} affected", report.affected, counted(report.queries, "query", "queries"));
    match report.skipped {
        0 => affected,
        skipped => format!("{affected}, and {skipped} not analyzed because of errors of their own"),
    }
}
