//! What `cargo sqlx prepare` saved: a file for each query in `.sqlx`, or before sqlx 0.7 all of
//! them in `sqlx-data.json`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rowproof_analyzer::{Dialect, Severity};
use serde_json::Value;

use crate::config::parse_dialect;
use crate::diagnostic::Diagnostic;
use crate::folder::{entries, file_name, has_extension};
use crate::project::Project;
use crate::source::{Place, Source};

/// Saved queries, by their text.
#[derive(Debug, Default)]
pub struct SavedQueries(BTreeMap<String, Saved>);

#[derive(Debug)]
pub(super) struct Saved {
    pub(super) dialect: Option<Dialect>,
    never_null: Vec<bool>,
    /// The crate or workspace that saved it.
    owner: PathBuf,
    place: Place,
    is_used: bool,
}

impl SavedQueries {
    /// Adds what the crate or workspace in `root` has saved, in place of what was there for the same
    /// queries. It gives a warning for each file that it has to leave out.
    pub fn read(&mut self, root: &Path) -> Vec<Diagnostic> {
        let (folder, single) = (root.join(".sqlx"), root.join("sqlx-data.json"));
        let (mut warnings, mut files) = (Vec::new(), Vec::new());
        match entries(&folder) {
            Ok(found) => files = found,
            Err(cause) if folder.exists() => warnings.push(Diagnostic::unreadable(&folder, &cause)),
            Err(_) => {}
        }
        files.retain(|file| file_name(file).starts_with("query-") && has_extension(file, "json"));
        for file in files.iter().chain(Some(&single).filter(|file| file.exists())) {
            let read = Source::read(file, &mut Vec::new());
            warnings
                .extend(read.and_then(|source| self.add(root, &source)).err().unwrap_or_default());
        }
        warnings.into_iter().map(as_warning).collect()
    }

    fn add(&mut self, owner: &Path, source: &Source) -> Result<(), Vec<Diagnostic>> {
        let invalid = |cause: &dyn std::fmt::Display| {
            let message = format!("{} is left out: {cause}", source.path().display());
            vec![
                Diagnostic::error("unreadable-file", message).with_help("run `cargo sqlx prepare`"),
            ]
        };
        let file: Value = serde_json::from_str(source.text()).map_err(|cause| invalid(&cause))?;
        let (database, queries) = match (&file["db"], file.as_object()) {
            (Value::String(name), Some(all)) => {
                (Some(name.as_str()), all.values().filter(|it| it.is_object()).collect())
            }
            _ => (file["db_name"].as_str(), vec![&file]),
        };
        for query in queries {
            let (Some(sql), Some(nullable)) =
                (query["query"].as_str(), query["describe"]["nullable"].as_array())
            else {
                return Err(invalid(&"it lacks `query` or `describe.nullable`"));
            };
            let spelled = query["query"].to_string();
            let start = source.text().find(&spelled).unwrap_or(0);
            let saved = Saved {
                dialect: database.and_then(|name| parse_dialect(name).ok()),
                never_null: nullable.iter().map(|flag| *flag == false).collect(),
                owner: owner.to_owned(),
                place: source.place(start..start + spelled.len()),
                is_used: false,
            };
            self.0.insert(sql.replace("\r\n", "\n"), saved);
        }
        Ok(())
    }

    pub(super) fn get(&self, sql: &str) -> Option<&Saved> {
        self.0.get(&sql.replace("\r\n", "\n"))
    }

    /// Gives, for each column, whether sqlx took it for non-null.
    pub(super) fn mark_used(&mut self, sql: &str) -> Option<&[bool]> {
        let saved = self.0.get_mut(&sql.replace("\r\n", "\n"))?;
        saved.is_used = true;
        Some(&saved.never_null)
    }

    /// The dialects of the queries that `owner` saved and that no call has used.
    pub fn unused_dialects(&self, owner: &Path) -> Vec<Dialect> {
        self.unused(owner).filter_map(|(_, saved)| saved.dialect).collect()
    }

    /// Analyzes those queries. A macro may have made them, or they may be left over, so their
    /// findings are warnings.
    pub fn check_unused(&self, owner: &Path, project: &Project) -> Vec<Diagnostic> {
        let mut findings = Vec::new();
        let dialect = Some(project.config().dialect);
        for (sql, saved) in self.unused(owner).filter(|(_, saved)| saved.dialect == dialect) {
            let sql = Source::new("", sql).place(0..sql.len());
            findings.extend(super::check(project, &sql, &saved.never_null).0.into_iter().map(
                |it| {
                    let help = "no call has this text: a macro makes it, or it is left over";
                    as_warning(it).at(saved.place.clone()).with_help(help)
                },
            ));
        }
        findings
    }

    fn unused(&self, owner: &Path) -> impl Iterator<Item = (&String, &Saved)> {
        self.0.iter().filter(move |(_, saved)| !saved.is_used && saved.owner == owner)
    }
}

fn as_warning(found: Diagnostic) -> Diagnostic {
    Diagnostic { severity: Severity::Warning, ..found }
}
