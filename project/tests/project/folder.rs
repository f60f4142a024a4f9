//! A project in a temporary folder.

use std::fs;
use std::path::Path;

use rowproof_project::{Diagnostic, Project};
use tempfile::TempDir;

pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        let folder = Folder(TempDir::new().unwrap());
        for (path, text) in files {
            folder.write(path, text);
        }
        folder
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub(crate) fn load(&self) -> Project {
        Project::load(self.path()).unwrap()
    }

    /// Diagnostics as plain text, with paths that count from this folder.
    pub(crate) fn plain(&self, diagnostics: &[Diagnostic]) -> String {
        let texts: Vec<String> = diagnostics.iter().map(Diagnostic::plain).collect();
        texts.join("\n\n").replace(&format!("{}/", self.path().display()), "")
    }
}

/// Each diagnostic as `code line:column`.
pub(crate) fn brief(diagnostics: &[Diagnostic]) -> Vec<String> {
    let one = |found: &Diagnostic| match found.place.as_ref().map(|place| place.start()) {
        Some((line, column)) => format!("{} {line}:{column}", found.code),
        None => found.code.to_owned(),
    };
    diagnostics.iter().map(one).collect()
}
