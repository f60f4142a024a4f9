//! `rowproof check`: what the compiler would say about every query, without compiling.

use clap::Args;
use rowproof_codegen::{Mapping, name_clashes, signature};
use rowproof_project::{Checked, Diagnostic, Place};

use crate::findings::Format;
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

pub(crate) fn run(options: &Options, project: &ProjectOptions, terminal: &mut Terminal) -> Outcome {
    let project = project.open()?;
    let (files, calls) = (project.query_files()?, project.macro_calls()?);

    let mut findings = project.diagnostics().to_vec();
    let mapping = Mapping::new(&project).map_err(|errors| findings.extend(errors)).ok();
    // Valid SQL can still have no Rust form, as when two columns have one name.
    let with_rust_errors = |checked: Checked, sql: &Place, into_struct: bool| {
        let known = mapping.as_ref().zip(checked.facts.as_ref());
        let errors =
            known.and_then(|(mapping, facts)| signature(mapping, facts, sql, into_struct).err());
        checked.diagnostics.into_iter().chain(errors.unwrap_or_default())
    };
    for file in &files {
        findings.extend_from_slice(&file.diagnostics);
        for query in &file.queries {
            findings.extend(with_rust_errors(project.analyze(query), &query.sql, false));
        }
    }
    let queries = || files.iter().flat_map(|file| &file.queries);
    findings.extend(name_clashes(queries()));
    for call in &calls {
        let found = with_rust_errors(project.analyze_sql(&call.sql), &call.sql, call.has_row_type);
        findings.extend(found.map(|found| call.locate(found)));
    }

    options.format.print(&findings, project.schema_files().first().map(AsRef::as_ref), terminal);
    terminal.note(&summary(queries().count(), calls.len(), &findings));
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
