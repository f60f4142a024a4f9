//! Prints the findings of `check` and `drift`, for people or for a CI service.

mod github;
mod sarif;

use std::path::{Component, Path, PathBuf};

use clap::ValueEnum;
use rowproof_project::Diagnostic;

use crate::json::Finding;
use crate::terminal::Terminal;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Each finding with its source lines
    Human,
    /// A line of JSON for each finding
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// One SARIF 2.1.0 log, for code scanning
    Sarif,
}

impl Format {
    /// Code scanning drops a result that is in no file, so SARIF puts such a one in `home`.
    pub(crate) fn print(self, findings: &[Diagnostic], home: Option<&Path>, out: &mut Terminal) {
        match self {
            Format::Human => out.print_findings(findings),
            Format::Json => findings.iter().for_each(|found| out.print_json(&Finding::new(found))),
            Format::Github => findings.iter().for_each(|it| out.print(&github::annotation(it))),
            Format::Sarif => out.print_json(&sarif::log(findings, home)),
        }
    }
}

/// The message and the advice, for a format that has one field for both.
fn full_message(found: &Diagnostic) -> String {
    match &found.help {
        Some(help) => format!("{}\nhelp: {help}", found.message),
        None => found.message.clone(),
    }
}

/// A file's path as CI services want it: from the root of its repository, with forward slashes.
fn from_repository(file: &Path) -> String {
    let mut full = PathBuf::new();
    for part in std::path::absolute(file).as_deref().unwrap_or(file).components() {
        match part {
            Component::ParentDir => _ = full.pop(),
            part => full.push(part),
        }
    }
    let root = full.ancestors().find(|folder| folder.join(".git").exists());
    let path = root.and_then(|root| full.strip_prefix(root).ok()).unwrap_or(file);
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
