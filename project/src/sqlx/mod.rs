//! Checks a crate that is written for sqlx, as it is.
//!
//! The queries come from the calls of `query!` and its kin. What sqlx believes of them comes from
//! the files that `cargo sqlx prepare` saved, which the text of a query joins to its call.

mod saved;

use std::path::{Path, PathBuf};

use rowproof_analyzer::{Code, Dialect, Facts, Severity};

pub use self::saved::SavedQueries;
use crate::alias::{Alias, TypeOverride, needless_overrides};
use crate::calls::{self, MacroCall, SqlxUses};
use crate::config::parse_dialect;
use crate::diagnostic::Diagnostic;
use crate::project::Project;
use crate::source::{Place, Source};
use crate::workspace::Workspace;

/// The use that one crate makes of sqlx's macros.
#[derive(Debug)]
pub struct SqlxCrate {
    queries: Vec<SqlxQuery>,
    /// The calls whose files cannot be read.
    faults: Vec<Diagnostic>,
    migrations: Vec<PathBuf>,
    drivers: Vec<String>,
}

#[derive(Debug)]
struct SqlxQuery {
    call: MacroCall,
    /// The call's string, or the file that this names.
    sql: Place,
    is_unchecked: bool,
}

impl SqlxCrate {
    /// Reads the Rust files of the crate in `root`, and the query files that they name.
    pub fn read(workspace: &Workspace, root: &Path) -> Result<Self, Vec<Diagnostic>> {
        let (features, mut uses) = (workspace.features_of(root, "sqlx"), SqlxUses::default());
        for source in calls::rust_sources(root, &["query", "migrate"])? {
            uses.add(&source, features.is_some());
        }
        let migrations = uses.migrations.iter().map(|folder| root.join(folder));
        let mut found = SqlxCrate {
            queries: Vec::new(),
            faults: Vec::new(),
            migrations: migrations.filter(|folder| folder.is_dir()).collect(),
            drivers: features.unwrap_or_default(),
        };
        for calls::SqlxCall { call, names_file, is_unchecked } in uses.queries {
            let file =
                names_file.then(|| Source::read(&root.join(call.sql.text()), &mut found.faults));
            let sql = match file {
                None => call.sql.clone(),
                Some(Ok(file)) => file.place(0..file.text().len()),
                Some(Err(errors)) => {
                    found.faults.extend(errors.into_iter().map(|error| call.locate(error)));
                    continue;
                }
            };
            found.queries.push(SqlxQuery { call, sql, is_unchecked });
        }
        Ok(found)
    }

    /// The number of calls.
    pub fn calls(&self) -> usize {
        self.queries.len() + self.faults.iter().filter(|fault| fault.is_error()).count()
    }

    /// Each call, and its SQL.
    pub fn statements(&self) -> impl Iterator<Item = (&MacroCall, &Place)> {
        self.queries.iter().map(|query| (&query.call, &query.sql))
    }

    /// The folder that the crate's `migrate!` calls name, if they agree on one.
    pub fn migrations(&self) -> Option<&Path> {
        the_only(self.migrations.iter().map(PathBuf::as_path))
    }

    /// Whether `query_file!` reads this file, which is then no query file of rowproof's.
    pub fn reads(&self, file: &Path) -> bool {
        let file = file.canonicalize().ok();
        let is_it = |path: &Path| file.is_some() && path.canonicalize().ok() == file;
        self.queries.iter().any(|query| is_it(query.sql.source().path()))
    }

    /// The database that the queries were saved from, or else the one driver that the crate has.
    pub fn dialect(&self, saved: &SavedQueries) -> Option<Dialect> {
        let saved = self.queries.iter().filter_map(|query| saved.get(query.sql.text())?.dialect);
        let drivers = self.drivers.iter().map(|name| name.split('-').next().unwrap_or_default());
        the_only(saved).or_else(|| the_only(drivers.filter_map(|name| parse_dialect(name).ok())))
    }

    /// Analyzes every call, and notes in `saved` which of its queries are in use.
    pub fn check(&self, project: &Project, saved: &mut SavedQueries) -> Vec<Diagnostic> {
        let mut findings = self.faults.clone();
        for SqlxQuery { call, sql, is_unchecked } in &self.queries {
            let believed = saved.mark_used(sql.text()).filter(|_| !is_unchecked);
            let (mut found, facts) = check(project, sql, believed.unwrap_or_default());
            found.extend(facts.iter().flat_map(|facts| needless_overrides(facts, sql)).map(|it| {
                it.with_help("it can go once this query uses `sql!`; sqlx may still need it")
            }));
            findings.extend(found.into_iter().map(|found| call.locate(found)));
        }
        findings
    }
}

/// `never_null` says of each column whether sqlx took it for that.
fn check(project: &Project, sql: &Place, never_null: &[bool]) -> (Vec<Diagnostic>, Option<Facts>) {
    let checked = project.analyze_sql(sql);
    let mut findings = checked.diagnostics;
    // A statement that is beyond the analyzer is not thereby broken.
    for found in findings.iter_mut().filter(|found| found.code == Code::Unsupported.name()) {
        found.severity = Severity::Warning;
    }
    let columns = checked.facts.as_ref().map_or(&[][..], |facts| &facts.columns);
    // With another number of columns, what was saved is of an earlier schema.
    let is_current = columns.len() == never_null.len();
    for (column, _) in columns.iter().zip(never_null).filter(|(_, never)| is_current && **never) {
        let Alias { name, nullable, ty } = Alias::parse(&column.name);
        let has_room = match ty {
            Some(TypeOverride::Named(ty)) => {
                ty.split('<').next().is_some_and(|outer| outer.trim_end().ends_with("Option"))
            }
            other => other.is_some(),
        };
        if let Some(reason) =
            column.null_reason.as_ref().filter(|_| nullable.is_none() && !has_room)
        {
            let message =
                format!("sqlx takes `{name}` for non-null, but it can be NULL: {}", reason.message);
            let help = format!(
                "a NULL would fail at run time: write `AS \"{name}?\"`, or `AS \"{name}!\"` if there is never one"
            );
            let error = Diagnostic::error("missed-null", message).with_help(help);
            findings.push(error.at(sql.part(column.span.range())));
        }
    }
    (findings, checked.facts)
}

fn the_only<T: PartialEq>(mut all: impl Iterator<Item = T>) -> Option<T> {
    all.next().filter(|first| all.all(|other| other == *first))
}
