//! `rowproof verify`: runs each query on generated rows, and holds the results against its proof.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use rowproof_analyzer::{Dialect, Facts};
use rowproof_project::{Checked, Diagnostic, Place, Project};
use rowproof_verify::database::{Backend, Connection, Error, Url, catch_interrupts};
use rowproof_verify::{Omission, Refutation, Verdict, Verifier};
use serde::Serialize;

use crate::open::ProjectOptions;
use crate::outcome::{Outcome, Status, cannot};
use crate::terminal::{Terminal, counted};

#[derive(Args)]
#[command(after_help = "\
Examples:
  rowproof verify
  rowproof verify queries/users.sql --seed 7
  rowproof verify --database postgres://localhost/postgres --strict")]
pub(crate) struct Options {
    /// Query files, or folders of them [default: the project's query files and sql! calls]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Use a scratch database on this server, which is created and dropped
    #[arg(long, value_name = "URL")]
    database: Option<String>,
    /// Another number gives other rows
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Exit with 1 also if a query is not verified
    #[arg(long)]
    strict: bool,
    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Human,
    Json,
}

/// A named query, or a `sql!` call.
struct Candidate {
    name: String,
    place: Place,
    sql: Place,
    facts: Option<Facts>,
}

pub(crate) fn run(options: &Options, project: &ProjectOptions, terminal: &mut Terminal) -> Outcome {
    let project = project.open()?;
    let mut errors = project.diagnostics().to_vec();
    let candidates = candidates(&project, &options.files, &mut errors)?;
    errors.retain(Diagnostic::is_error);
    terminal.complain(&errors);

    let connection = connect(project.config().dialect, options.database.as_deref())?;
    let (backend, mut progress) = (connection.backend(), Progress(Instant::now()));
    let mut show = |done| progress.show(terminal, done, project.migrations().len(), "migrations");
    let mut verifier = Verifier::new(&project, connection, &mut show).map_err(failure)?;
    explain_omissions(verifier.omissions(), terminal);

    let (mut verified, mut contradicted) = (0, 0);
    for (done, candidate) in candidates.iter().enumerate() {
        progress.show(terminal, done, candidates.len(), "queries");
        let verdict = match &candidate.facts {
            Some(facts) => {
                verifier.verify(candidate.sql.text(), facts, options.seed).map_err(failure)?
            }
            None => Verdict::NotVerified { reason: "it has errors".into(), suspicions: Vec::new() },
        };
        verified += usize::from(matches!(verdict, Verdict::Verified { .. }));
        contradicted += usize::from(matches!(verdict, Verdict::Contradicted(_)));
        let report = Report::new(candidate, &verdict);
        match options.format {
            Format::Human => terminal.print(&report.human()),
            Format::Json => terminal.print_json(&report),
        }
    }
    verifier.close().map_err(failure)?;

    let open = candidates.len() - verified - contradicted;
    terminal.note(&format!(
        "{} on {backend} with seed {}: {verified} verified, {contradicted} contradicted, {open} not verified",
        counted(candidates.len(), "query", "queries"),
        options.seed,
    ));
    let has_findings = contradicted > 0 || (options.strict && open > 0);
    Ok(if has_findings { Status::Findings } else { Status::of(&errors) })
}

fn candidates(
    project: &Project,
    paths: &[PathBuf],
    faults: &mut Vec<Diagnostic>,
) -> Outcome<Vec<Candidate>> {
    let (files, calls) = match paths {
        [] => (project.query_files()?, project.macro_calls()?),
        _ => (project.read_queries(paths)?, Vec::new()),
    };
    let mut all = Vec::new();
    for file in files {
        faults.extend(file.diagnostics);
        for query in file.queries {
            let Checked { facts, diagnostics, .. } = project.analyze(&query);
            faults.extend(diagnostics);
            all.push(Candidate {
                name: query.name,
                place: query.name_place,
                sql: query.sql,
                facts,
            });
        }
    }
    for call in calls {
        let Checked { facts, diagnostics, .. } = project.analyze_sql(&call.sql);
        faults.extend(diagnostics.into_iter().map(|fault| call.locate(fault)));
        all.push(Candidate { name: "sql!".to_owned(), place: call.literal, sql: call.sql, facts });
    }
    Ok(all)
}

fn connect(dialect: Dialect, url: Option<&str>) -> Outcome<Connection> {
    let (wanted, scheme) = match dialect {
        Dialect::Sqlite => (Backend::Sqlite, "sqlite:"),
        Dialect::Mysql => (Backend::Mysql, "mysql://"),
        _ => (Backend::Postgres, "postgres://"),
    };
    let refuse = |message: String, help: String| {
        Err(vec![Diagnostic::error("database", message).with_help(help)])
    };
    let connection = match (url.map(Url::parse).transpose().map_err(failure)?, wanted) {
        (None, Backend::Postgres) => Connection::engine(),
        (None, Backend::Sqlite) => Connection::sqlite(),
        (None, _) => {
            let help =
                "add --database mysql://user:password@host/; only a scratch database is used there";
            return refuse("verifying MySQL queries takes a server".to_owned(), help.to_owned());
        }
        (Some(url), _)
            if url.backend() == wanted
                || (url.backend().speaks_postgres() && wanted.speaks_postgres()) =>
        {
            // Only on a server is there something to clean up.
            if matches!(url.backend(), Backend::Postgres | Backend::Mysql) {
                catch_interrupts().map_err(cannot("catch signals"))?;
            }
            Connection::scratch(&url)
        }
        (Some(url), _) => {
            let message = format!(
                "the project's dialect is {wanted}'s, but --database names {}",
                url.backend()
            );
            return refuse(message, format!("give a URL that starts with {scheme}"));
        }
    };
    connection.map_err(failure)
}

fn failure(error: Error) -> Vec<Diagnostic> {
    vec![Diagnostic::error("database", error.to_string())]
}

fn location(place: &Place) -> String {
    format!("{}:{}", place.source().path().display(), place.start().0)
}

/// One line for each reason, with the first place that it applies to.
fn explain_omissions(omissions: &[Omission], terminal: &mut Terminal) {
    if !omissions.is_empty() {
        terminal.note("left out of the migrations:");
    }
    for (position, first) in omissions.iter().enumerate() {
        let is_alike = |other: &&Omission| other.reason == first.reason;
        if !omissions[..position].iter().any(|earlier| is_alike(&earlier)) {
            let more = match omissions.iter().filter(is_alike).count() - 1 {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            terminal.note(&format!("  {}{more}: {}", location(&first.place), first.reason));
        }
    }
}

/// When progress was last shown.
struct Progress(Instant);

impl Progress {
    fn show(&mut self, terminal: &mut Terminal, done: usize, total: usize, things: &str) {
        if self.0.elapsed() >= Duration::from_secs(2) {
            terminal.note(&format!("… {done} of {total} {things}"));
            self.0 = Instant::now();
        }
    }
}

#[derive(Serialize)]
struct Report<'a> {
    name: &'a str,
    file: String,
    line: usize,
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    runs: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    runs_with_rows: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    cases: Vec<Case<'a>>,
}

#[derive(Serialize)]
struct Case<'a> {
    contradictions: Vec<String>,
    statements: &'a [String],
    arguments: Vec<Argument<'a>>,
}

#[derive(Serialize)]
struct Argument<'a> {
    name: &'a str,
    value: &'a str,
}

impl<'a> Report<'a> {
    fn new(candidate: &'a Candidate, verdict: &'a Verdict) -> Self {
        let (word, counts, reason, cases) = match verdict {
            Verdict::Verified { runs, hits } => ("verified", Some((*runs, *hits)), None, &[][..]),
            Verdict::NotVerified { reason, suspicions } => {
                ("not_verified", None, Some(reason.as_str()), &suspicions[..])
            }
            Verdict::Contradicted(refutations) => ("contradicted", None, None, &refutations[..]),
        };
        let case = |refutation: &'a Refutation| Case {
            contradictions: refutation.contradictions.iter().map(ToString::to_string).collect(),
            statements: &refutation.statements,
            arguments: refutation
                .arguments
                .iter()
                .map(|(name, value)| Argument { name, value })
                .collect(),
        };
        let (runs, runs_with_rows) = counts.unzip();
        Report {
            name: &candidate.name,
            file: candidate.place.source().path().display().to_string(),
            line: candidate.place.start().0,
            verdict: word,
            runs,
            runs_with_rows,
            reason,
            cases: cases.iter().map(case).collect(),
        }
    }

    /// Each case is valid SQL, to be pasted as it stands.
    fn human(&self) -> String {
        let verdict = self.verdict.replace('_', " ");
        let mut text = format!("{verdict:<12}  {} ({}:{})", self.name, self.file, self.line);
        text.extend(self.reason.map(|reason| format!(": {reason}")));
        for case in &self.cases {
            let comment = |line: &str| format!("\n    -- {}", line.replace('\n', "\n    -- "));
            text.extend(case.contradictions.iter().map(|found| comment(found)));
            text.extend(case.statements.iter().map(|statement| format!("\n    {statement};")));
            if case.statements.is_empty() {
                text += &comment("with no rows added");
            }
            let arguments = case.arguments.iter().map(|it| format!("{} = {}", it.name, it.value));
            let arguments = arguments.reduce(|a, b| format!("{a}, {b}"));
            text.extend(arguments.map(|arguments| comment(&format!("arguments: {arguments}"))));
            text.push('\n');
        }
        text
    }
}
