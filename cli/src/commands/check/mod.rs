//! `rowproof check`: what the compiler would say about every query, without compiling.

mod own_queries;
mod projects;

use std::path::{Path, PathBuf};

use clap::Args;
use rowproof_project::{Diagnostic, MacroCall, SavedQueries, SqlxCrate, Workspace};

use self::projects::Projects;
use crate::findings::Format;
use crate::open::ProjectOptions;
use crate::outcome::{Outcome, Status};
use crate::terminal::{Terminal, counted};

#[derive(Args)]
#[command(after_help = "\
In the root of a Cargo workspace it checks every member. It also reads sqlx's query macros.

Examples:
  rowproof check
  rowproof check --project crates/api --format json
  rowproof check --schema db/migrations --format github")]
pub(crate) struct Options {
    /// How to print the findings
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
}

pub(crate) fn run(options: &Options, flags: &ProjectOptions, terminal: &mut Terminal) -> Outcome {
    let root = flags.root();
    let workspace = Workspace::around(&root)?;
    let members =
        if workspace.root == root { workspace.members.clone() } else { vec![root.clone()] };
    let mut run = Run {
        projects: Projects::new(flags, &workspace),
        saved: SavedQueries::default(),
        findings: Vec::new(),
        counts: Counts::default(),
    };
    for folder in Some(&workspace.root).filter(|top| **top != root).into_iter().chain(&members) {
        run.findings.extend(run.saved.read(folder));
    }

    // One crate that cannot be checked does not hide the findings of the others.
    let causes: Vec<_> = members.iter().filter_map(|it| run.member(it).err()).flatten().collect();
    members.iter().for_each(|member| run.saved_without_call(member));
    match (run.projects.first(), causes.is_empty()) {
        (None, true) => run.own_queries(&root, &[], None)?,
        (None, false) => return Err(causes),
        (Some(_), _) => {}
    }

    let (first, findings) = (run.projects.first(), [run.projects.findings, run.findings].concat());
    let home = first.as_ref().and_then(|project| project.schema_files().first());
    options.format.print(&findings, home.map(PathBuf::as_path), terminal);
    terminal.note(&run.counts.summary(&findings));
    if causes.is_empty() { Ok(Status::of(&findings)) } else { Err(causes) }
}

struct Run<'a> {
    projects: Projects<'a>,
    saved: SavedQueries,
    findings: Vec<Diagnostic>,
    counts: Counts,
}

impl Run<'_> {
    /// A crate that has no queries needs no schema.
    fn member(&mut self, root: &Path) -> Outcome<()> {
        let is_project = self.projects.is_own(root)?;
        let calls = MacroCall::in_crate(root)?;
        let sqlx = SqlxCrate::read(self.projects.workspace, root)?;
        let project = if is_project || !calls.is_empty() {
            self.own_queries(root, &calls, Some(&sqlx))?;
            self.projects.own(root)?
        } else if sqlx.calls() > 0 {
            self.projects.for_sqlx(root, sqlx.migrations(), sqlx.dialect(&self.saved))?
        } else {
            return Ok(());
        };
        self.findings.extend(sqlx.check(&project, &mut self.saved));
        self.counts.sqlx_calls += sqlx.calls();
        Ok(())
    }

    fn own_queries(
        &mut self,
        root: &Path,
        calls: &[MacroCall],
        sqlx: Option<&SqlxCrate>,
    ) -> Outcome<()> {
        let project = self.projects.own(root)?;
        let mut files = project.query_files()?;
        files.retain(|file| sqlx.is_none_or(|sqlx| !sqlx.reads(file.source.path())));
        self.findings.extend(own_queries::check(&project, &files, calls));
        self.counts.named += files.iter().map(|file| file.queries.len()).sum::<usize>();
        self.counts.calls += calls.len();
        Ok(())
    }

    /// What sqlx saved in this folder for no call that we found, if it is clear which schema it is for.
    fn saved_without_call(&mut self, root: &Path) {
        let dialects = self.saved.unused_dialects(root);
        if let Some(project) = dialects.first().and_then(|it| self.projects.for_saved(root, *it)) {
            self.findings.extend(self.saved.check_unused(root, &project));
            self.counts.saved +=
                dialects.iter().filter(|it| **it == project.config().dialect).count();
        }
    }
}

#[derive(Default)]
struct Counts {
    named: usize,
    calls: usize,
    sqlx_calls: usize,
    saved: usize,
}

impl Counts {
    fn summary(&self, findings: &[Diagnostic]) -> String {
        let mut checked = vec![
            counted(self.named, "named query", "named queries"),
            counted(self.calls, "sql! call", "sql! calls"),
        ];
        if self.sqlx_calls > 0 {
            checked.push(counted(self.sqlx_calls, "sqlx call", "sqlx calls"));
        }
        if self.saved > 0 {
            checked.push(counted(
                self.saved,
                "other query saved by sqlx",
                "other queries saved by sqlx",
            ));
        }
        let last = checked.pop().unwrap_or_default();
        let errors = findings.iter().filter(|found| found.is_error()).count();
        format!(
            "checked {} and {last}: {}, {}",
            checked.join(", "),
            counted(errors, "error", "errors"),
            counted(findings.len() - errors, "warning", "warnings"),
        )
    }
}
