//! `rowproof check`: what the compiler would say about every query, without compiling.

use clap::{Args, ValueEnum};
use rowproof_project::Diagnostic;

use crate::json::Finding;
use crate::open::ProjectOptions;
use crate::outcome::{Outcome, Status};
use crate::terminal::{Terminal, counted};

#[derive(Args)]
#[command(after_help = "\
Examples:
  rowproof check
  rowproof check --project crates/api --format json")]
pub(crate) struct Options {
    /// How to print the findings
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Each finding with its source lines
    Human,
    /// A line of JSON for each finding
    Json,
}

pub(crate) fn run(options: &Options, project: &ProjectOptions, terminal: &mut Terminal) -> Outcome {
    let project = project.open()?;
    let (files, calls) = (project.query_files()?, project.macro_calls()?);

    let mut findings = project.diagnostics().to_vec();
    for file in &files {
        findings.extend_from_slice(&file.diagnostics);
        findings.extend(file.queries.iter().flat_map(|query| project.analyze(query).diagnostics));
    }
    for call in &calls {
        let checked = project.analyze_sql(&call.sql);
        findings.extend(checked.diagnostics.into_iter().map(|found| call.locate(found)));
    }

    match options.format {
        Format::Human => terminal.print_findings(&findings),
        Format::Json => findings.iter().for_each(|found| terminal.print_json(&Finding::new(found))),
    }
    let named = files.iter().map(|file| file.queries.len()).sum();
    terminal.note(&summary(named, calls.len(), &findings));
    Ok(Status::of(&findings))
}

fn summary(named: usize, calls: usize, findings: &[Diagnostic]) -> String {
    let errors = findings.iter().filter(|found| found.is_error()).count();
    format!(
        "checked {} and {}: {}, {}",
        counted(named, "named query", "named queries"),
        counted(calls, "sql! call", "sql! calls"),
        counted(errors, "error", "errors"),
        counted(findings.len() - errors, "warning", "warnings"),
    )
}
