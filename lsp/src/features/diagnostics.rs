//! Tells the editor of the findings that it does not have yet.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rowproof_project::Diagnostic;
use serde::Serialize;
use serde_json::{Value, json};

use crate::documents::Documents;
use crate::protocol::Range;
use crate::workspace::Workspace;

#[derive(Default)]
pub(crate) struct Publisher {
    /// The findings that the editor has for each file, and the URI that it got them under.
    shown: BTreeMap<PathBuf, (String, Vec<Shown>)>,
    /// An edited file gets its findings even if they are the same, as those of its new version.
    owed: BTreeSet<PathBuf>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(super) struct Shown {
    pub(super) range: Range,
    severity: u8,
    code: &'static str,
    source: &'static str,
    message: String,
}

impl Shown {
    pub(super) fn new(found: &Diagnostic) -> Self {
        let help = found.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
        Shown {
            range: found.place.as_ref().map(Range::of).unwrap_or_default(),
            severity: if found.is_error() { 1 } else { 2 },
            code: found.code,
            source: "rowproof",
            message: format!("{}{help}", found.message),
        }
    }
}

impl Publisher {
    pub(crate) fn owe(&mut self, path: PathBuf) {
        self.owed.insert(path);
    }

    /// The parameters of each `publishDiagnostics` that is due.
    pub(crate) fn news(&mut self, workspace: &Workspace, documents: &Documents) -> Vec<Value> {
        let mut current: BTreeMap<&Path, Vec<Shown>> = BTreeMap::new();
        for (path, found) in workspace.projects().flat_map(|project| project.findings()) {
            current.entry(path).or_default().push(Shown::new(found));
        }
        let (owed, before) = (std::mem::take(&mut self.owed), std::mem::take(&mut self.shown));
        owed.iter().chain(before.keys()).for_each(|path| _ = current.entry(path).or_default());

        let mut news = Vec::new();
        for (path, mut findings) in current {
            // Projects that share their migrations find the same in them.
            findings.sort();
            findings.dedup();
            let Some(uri) = documents.uri(path) else { continue };
            let earlier = before.get(path);
            if let Some((other, _)) = earlier.filter(|(other, _)| *other != uri) {
                news.push(json!({ "uri": other, "diagnostics": [] }));
            }
            if owed.contains(path) || earlier.is_none_or(|it| it.0 != uri || it.1 != findings) {
                let mut params = json!({ "uri": uri, "diagnostics": findings });
                if let Some(version) = documents.version(path) {
                    params["version"] = version.into();
                }
                news.push(params);
            }
            if !findings.is_empty() {
                self.shown.insert(path.to_owned(), (uri, findings));
            }
        }
        news
    }
}
