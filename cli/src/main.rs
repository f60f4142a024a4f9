//! The `rowproof` command: arguments and printing. The work is done by the other crates.

mod commands;
mod findings;
mod json;
mod open;
mod outcome;
mod shell;
mod signals;
mod terminal;

use std::process::ExitCode;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{check, describe, drift, generate, init, lsp, pull, serve, verify};
use crate::open::ProjectOptions;
use crate::terminal::Terminal;

/// Proves the types, nullability and row counts of your SQL, with no database.
#[derive(Parser)]
#[command(name = "rowproof", version, after_help = EXIT_STATUS)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    project: ProjectOptions,
}

const EXIT_STATUS: &str = "Exit status: 0 fine, 1 findings or a failed statement, 2 could not run.";

#[derive(Subcommand)]
enum Command {
    /// Set a crate up: rowproof.toml, build.rs and folders. Overwrites nothing
    Init,
    /// Show each query's parameters, columns and row count
    Describe(describe::Options),
    /// Check every query in query files and in `sql!` calls, without compiling
    Check(check::Options),
    /// Write the query files as Rust, to the `output` of rowproof.toml
    Generate(generate::Options),
    /// Say how a live database, or a deployed commit, differs from the schema, and which queries break
    Drift(drift::Options),
    /// Write a schema file from a live database
    Pull(pull::Options),
    /// Run each query on generated rows, and hold the results against its proof
    Verify(verify::Options),
    /// Serve an editor: errors, proofs and completion while typing
    Lsp(lsp::Options),
    /// Run SQL on the embedded engine, on a file or in memory
    Shell(commands::shell::Options),
    /// Serve a database of the embedded engine over PostgreSQL's protocol
    Serve(serve::Options),
}

/// The project's flags may stand before and after the command's name. They are not clap's global
/// arguments, of which a later `--schema` would silently replace an earlier one.
fn arguments() -> Result<Arguments, clap::Error> {
    let matches = Arguments::command().mut_subcommands(ProjectOptions::augment_args).get_matches();
    let Arguments { command, mut project } = Arguments::from_arg_matches(&matches)?;
    if let Some((_, later)) = matches.subcommand() {
        project = project.and(ProjectOptions::from_arg_matches(later)?);
    }
    Ok(Arguments { command, project })
}

fn main() -> ExitCode {
    let Arguments { command, project } = arguments().unwrap_or_else(|error| error.exit());
    let mut terminal = Terminal::new();
    let outcome = match &command {
        Command::Init => init::run(&project, &mut terminal),
        Command::Describe(options) => describe::run(options, &project, &mut terminal),
        Command::Check(options) => check::run(options, &project, &mut terminal),
        Command::Generate(options) => generate::run(options, &project, &mut terminal),
        Command::Drift(options) => drift::run(options, &project, &mut terminal),
        Command::Pull(options) => pull::run(options, &project, &mut terminal),
        Command::Verify(options) => verify::run(options, &project, &mut terminal),
        Command::Lsp(options) => lsp::run(options, &project),
        Command::Shell(options) => commands::shell::run(options, &mut terminal),
        Command::Serve(options) => serve::run(options, &mut terminal),
    };
    match outcome.and_then(|status| terminal.flush().map(|()| status)) {
        Ok(status) => ExitCode::from(status as u8),
        Err(causes) => {
            terminal.complain(&causes);
            ExitCode::from(2)
        }
    }
}
