//! `rowproof lsp`: the language server, on stdin and stdout.

use std::io::{self, BufReader, BufWriter};
use std::path::{PathBuf, absolute};

use clap::Args;
use rowproof_lsp::{Ending, Overrides};
use rowproof_project::{Diagnostic, parse_dialect};

use crate::open::ProjectOptions;
use crate::outcome::{Outcome, Status};

#[derive(Args)]
#[command(after_help = "An editor starts this command. docs/editors.md has the set-up for each.")]
pub(crate) struct Options {
    /// Changes nothing. Some editors pass it to every server
    #[arg(long)]
    stdio: bool,
}

pub(crate) fn run(_: &Options, project: &ProjectOptions) -> Outcome {
    let full =
        |path: &PathBuf| absolute(path).map_err(|cause| vec![Diagnostic::unreadable(path, &cause)]);
    if let Some(folder) = &project.project {
        folder.read_dir().map_err(|cause| vec![Diagnostic::unreadable(folder, &cause)])?;
    }
    let dialect = project.dialect.as_deref().map(parse_dialect).transpose();
    // A schema makes a project of a folder that is none by itself.
    let names_a_project = project.project.is_some() || !project.schema.is_empty();
    let overrides = Overrides {
        project: names_a_project.then(|| full(&project.root().join("."))).transpose()?,
        dialect: dialect.map_err(|error| vec![*error])?,
        schema: project.schema.iter().map(full).collect::<Outcome<_>>()?,
    };
    match rowproof_lsp::serve(overrides, BufReader::new(io::stdin()), BufWriter::new(io::stdout()))
    {
        Ok(Ending::Orderly) => Ok(Status::Fine),
        // The protocol asks for status 1 here.
        Ok(Ending::Abrupt) => Ok(Status::Findings),
        Err(cause) => Err(vec![Diagnostic::error(
            "unwritable-file",
            format!("cannot write to stdout: {cause}"),
        )]),
    }
}
