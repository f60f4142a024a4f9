//! The texts of the files that an editor has open, which stand in for what is on disk.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::encoding::unix_lines;

/// Texts by the [`real_path`] of their files. A clone is another handle on the same ones.
#[derive(Clone, Debug, Default)]
pub struct Buffers(Arc<Mutex<BTreeMap<PathBuf, Buffer>>>);

#[derive(Debug)]
struct Buffer {
    text: String,
    /// It has never been on disk. A file that was deleted while open is gone from its folder.
    is_new: bool,
}

impl Buffers {
    /// Opens a file, or changes its text. Every character keeps its line and column.
    pub fn set(&self, path: &Path, text: &str) {
        let text = match text.strip_prefix('\u{feff}') {
            Some(rest) => unix_lines(format!(" {rest}")),
            None => unix_lines(text.to_owned()),
        };
        let mut all = self.lock();
        let is_new = all.get(path).map_or_else(|| !path.exists(), |open| open.is_new);
        all.insert(path.to_owned(), Buffer { text, is_new });
    }

    /// Closes a file.
    pub fn remove(&self, path: &Path) {
        self.lock().remove(path);
    }

    /// Whether a file is open.
    pub fn contains(&self, path: &Path) -> bool {
        self.lock().contains_key(path)
    }

    pub(crate) fn text(&self, path: &Path) -> Option<String> {
        self.lock().get(path).map(|open| open.text.clone())
    }

    /// The files that are yet to be saved for the first time.
    pub(crate) fn new_files(&self) -> Vec<PathBuf> {
        let mut all = self.lock();
        all.iter_mut().for_each(|(path, open)| open.is_new = open.is_new && !path.exists());
        all.iter().filter(|(_, open)| open.is_new).map(|(path, _)| path.clone()).collect()
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Buffer>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The one path of a file that may have several: absolute, and without `..` or symbolic links.
/// The file need not exist.
pub fn real_path(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let existing = path.ancestors().find_map(|above| Some((above.canonicalize().ok()?, above)));
    let Some((mut real, above)) = existing else { return path };
    for part in path.components().skip(above.components().count()) {
        match part {
            Component::ParentDir => _ = real.pop(),
            name => real.push(name),
        }
    }
    real
}
