//! The files and folders that the editor has open, and the URIs by which it knows them.
//!
//! Everything else knows a file by its real path, since a project may reach it through `..` or a
//! symbolic link.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rowproof_project::{Buffers, real_path};

use crate::protocol::{Changed, Identifier, OpenedDocument, path_of, uri_of};

#[derive(Default)]
pub(crate) struct Documents {
    /// By URI.
    open: HashMap<String, Document>,
    /// Each folder's real path, and the editor's.
    folders: Vec<(PathBuf, PathBuf)>,
    pub(crate) buffers: Buffers,
}

struct Document {
    path: PathBuf,
    version: Option<i64>,
    /// With the editor's own line endings.
    text: String,
}

impl Documents {
    pub(crate) fn open(&mut self, opened: OpenedDocument) -> Option<PathBuf> {
        let OpenedDocument { identifier: Identifier { uri, version }, text } = opened;
        let path = real_path(&path_of(&uri)?);
        self.buffers.set(&path, &text);
        self.open.insert(uri, Document { path: path.clone(), version, text });
        Some(path)
    }

    pub(crate) fn change(&mut self, changed: Changed) -> Option<PathBuf> {
        let document = self.open.get_mut(&changed.text_document.uri)?;
        for change in changed.content_changes {
            let text = &mut document.text;
            let (start, end) = change.range.map_or((0, text.len()), |range| {
                (range.start.offset(text), range.end.offset(text))
            });
            text.replace_range(start.min(end)..end.max(start), &change.text);
        }
        document.version = changed.text_document.version;
        self.buffers.set(&document.path, &document.text);
        Some(document.path.clone())
    }

    pub(crate) fn close(&mut self, uri: &str) -> Option<PathBuf> {
        let path = self.open.remove(uri)?.path;
        match self.find(&path) {
            Some((_, other)) => self.buffers.set(&path, &other.text),
            None => self.buffers.remove(&path),
        }
        Some(path)
    }

    pub(crate) fn add_folder(&mut self, folder: PathBuf) {
        self.folders.push((real_path(&folder), folder));
    }

    pub(crate) fn remove_folder(&mut self, folder: &Path) {
        self.folders.retain(|(_, other)| other != folder);
    }

    pub(crate) fn folders(&self) -> impl Iterator<Item = &Path> {
        self.folders.iter().map(|(real, _)| real.as_path())
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.open.values().map(|document| document.path.as_path())
    }

    /// The real path of a file, which need not be open.
    pub(crate) fn path(&self, uri: &str) -> Option<PathBuf> {
        let open = self.open.get(uri).map(|document| document.path.clone());
        open.or_else(|| Some(real_path(&path_of(uri)?)))
    }

    /// A file's URI as the editor spells it, or would.
    pub(crate) fn uri(&self, path: &Path) -> Option<String> {
        if let Some((uri, _)) = self.find(path) {
            return Some(uri.clone());
        }
        let mut folders = self.folders.iter();
        let spelled = folders.find_map(|(real, own)| Some(own.join(path.strip_prefix(real).ok()?)));
        uri_of(spelled.as_deref().unwrap_or(path))
    }

    pub(crate) fn version(&self, path: &Path) -> Option<i64> {
        self.find(path)?.1.version
    }

    fn find(&self, path: &Path) -> Option<(&String, &Document)> {
        self.open.iter().find(|(_, document)| document.path == path)
    }
}
