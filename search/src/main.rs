//! The long mode of the search.

use std::error::Error;
use std::io::{IsTerminal, stderr};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering};

use clap::Parser;
use rowproof_search::{Event, Search, Vocabulary};
use rowproof_verify::database::{Backend, Url, catch_interrupts};

/// Searches for statements on which the analyzer, the engine and a database disagree.
#[derive(Parser)]
struct Arguments {
    /// How many statements to run on the engine [default: 10000, or 0 with --database]
    #[arg(long, value_name = "N")]
    engine: Option<u64>,
    /// A server to make a scratch database on, or `sqlite:memory`. It decides the dialect
    #[arg(long, value_name = "URL")]
    database: Option<String>,
    /// How many statements to run on that database
    #[arg(long, value_name = "N", default_value_t = 10_000, requires = "database")]
    statements: u64,
    /// The seed of the first schema
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Stop after this many findings
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
    findings: u64,
    /// How many threads search
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..))]
    jobs: u8,
    /// Read the dialect's vocabulary from this folder, to try a change without a build
    #[arg(long, value_name = "FOLDER")]
    vocabularies: Option<PathBuf>,
    /// Print every statement, after what became of it
    #[arg(long)]
    verbose: bool,
}

fn main() -> ExitCode {
    match search(&Arguments::parse()) {
        Ok(findings) => ExitCode::from(u8::from(findings > 0)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn search(arguments: &Arguments) -> Result<u64, Box<dyn Error>> {
    let url = arguments.database.as_deref().map(Url::parse).transpose()?;
    let backend = url.as_ref().map_or(Backend::Engine, Url::backend);
    if arguments.engine.is_some() && !backend.speaks_postgres() {
        return Err(
            format!("--engine cannot go with {backend}: the engine has another dialect").into()
        );
    }
    let mut files = Vec::new();
    for (name, text) in Vocabulary::files(backend) {
        let path = arguments.vocabularies.as_ref().map(|folder| folder.join(name));
        let read = |path: PathBuf| {
            std::fs::read_to_string(&path).map_err(|cause| format!("{}: {cause}", path.display()))
        };
        files.push((*name, path.map_or(Ok((*text).to_owned()), read)?));
    }
    let search = Search {
        vocabulary: &Vocabulary::read(backend, &files)?,
        seed: arguments.seed,
        on_engine: arguments.engine.unwrap_or(if url.is_some() { 0 } else { 10_000 }),
        on_database: url.as_ref().map(|url| (url, arguments.statements)),
        batch: 200,
        most_findings: arguments.findings,
        jobs: arguments.jobs.into(),
    };
    catch_interrupts()?;
    let (findings, shows_progress) = (AtomicU64::new(0), stderr().is_terminal());
    let tallies = search.run(&|event| match event {
        Event::Found(reproduction) => {
            findings.fetch_add(1, Ordering::Relaxed);
            println!("{reproduction}");
        }
        Event::Tried(sql, outcome) if arguments.verbose => println!("{outcome}\t{sql}"),
        Event::Progress([engine, database]) if shows_progress => {
            eprint!("{} on the engine, {} on the database\r", engine.ran, database.ran)
        }
        _ => {}
    })?;
    for (backend, tally) in [Backend::Engine, backend].into_iter().zip(tallies) {
        if tally.tried > 0 {
            println!("On {backend}, {tally}");
        }
    }
    let findings = findings.into_inner();
    println!("findings: {findings}");
    Ok(findings)
}
