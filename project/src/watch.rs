//! Reads files so that it can later tell, cheaply, whether they have changed.
//!
//! A path's stamp is its metadata. File times are coarse, so a second write just after the first
//! can leave the metadata as it was: a path that was fresh when stamped is compared by content too.
//!
//! To watch is to look again every so often. That needs nothing of the editor or the system, and
//! works on the network and container mounts that send no events.

use std::fs::Metadata;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::buffers::{Buffers, real_path};
use crate::config::{CONFIG_FILE, Config};
use crate::diagnostic::Diagnostic;
use crate::folder;
use crate::source::Source;

/// The files and folders that something was read from.
#[derive(Clone, Debug, Default)]
pub struct Watch {
    watched: Vec<Watched>,
    buffers: Option<Buffers>,
}

#[derive(Clone, Debug)]
struct Watched {
    path: PathBuf,
    /// Only a watch over buffers needs it.
    real_path: Option<PathBuf>,
    stamp: Option<Stamp>,
    content: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// Catches a replacement that keeps the time and the length, such as `cp -p`.
    identity: (u64, i64, i64),
}

impl Watch {
    /// A watch that reads an editor's buffers in place of their files.
    pub fn over(buffers: &Buffers) -> Self {
        Watch { watched: Vec::new(), buffers: Some(buffers.clone()) }
    }

    /// How long to wait for the next look, after one that took `cost`. However many files there
    /// are, watching takes no more than a fiftieth of one core.
    pub fn pause_after(cost: Duration) -> Duration {
        (cost * 50).clamp(Duration::from_millis(200), Duration::from_secs(5))
    }

    /// Stamps a file or folder, which need not exist. Call this before reading it.
    pub fn add(&mut self, path: &Path) {
        let stamp = Stamp::of(path);
        let content = stamp.as_ref().filter(|stamp| stamp.is_fresh()).map(|_| content(path));
        let real_path = self.buffers.is_some().then(|| real_path(path));
        self.watched.push(Watched { path: path.to_owned(), real_path, stamp, content });
    }

    /// Whether anything is different on disk. It costs one `stat` for each file and folder.
    pub fn has_changed(&self) -> bool {
        self.watched.iter().any(|watched| {
            Stamp::of(&watched.path) != watched.stamp
                || watched.content.is_some_and(|hash| hash != content(&watched.path))
        })
    }

    /// Whether a watch over buffers has the file or folder with this [`real_path`].
    pub fn includes(&self, real_path: &Path) -> bool {
        self.watched.iter().any(|watched| watched.real_path.as_deref() == Some(real_path))
    }

    /// As [`Source::read`].
    pub fn read(
        &mut self,
        path: &Path,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Source, Vec<Diagnostic>> {
        self.buffer(path).map_or_else(|| Source::read(path, warnings), Ok)
    }

    /// As [`Config::load`].
    pub fn config(&mut self, root: &Path) -> Result<Config, Vec<Diagnostic>> {
        match self.buffer(&root.join(CONFIG_FILE)) {
            Some(source) => Config::parse(root, &source),
            None => Config::load(root),
        }
    }

    /// Stamps a file, and gives its buffer if it has one.
    fn buffer(&mut self, path: &Path) -> Option<Source> {
        self.add(path);
        let text = self.buffers.as_ref()?.text(self.watched.last()?.real_path.as_ref()?)?;
        Some(Source::new(path, text))
    }

    /// As [`folder::files_below`], with the buffers that will be there once they are saved.
    pub(crate) fn files_below(
        &mut self,
        top: &Path,
        enter: &mut dyn FnMut(&Path) -> bool,
    ) -> Result<Vec<PathBuf>, Vec<Diagnostic>> {
        let first = self.watched.len();
        let mut files = folder::files_below(top, &mut |folder| {
            enter(folder).then(|| self.add(folder)).is_some()
        })?;
        for new in self.buffers.iter().flat_map(Buffers::new_files) {
            let name = folder::file_name(&new);
            let holder =
                self.watched[first..].iter().find(|it| it.real_path.as_deref() == new.parent());
            if let Some(holder) = holder.filter(|_| !folder::is_hidden(&name)) {
                let path = holder.path.join(name);
                let before =
                    files.partition_point(|other| folder::path_order(other, &path).is_lt());
                files.insert(before, path);
            }
        }
        Ok(files)
    }
}

impl Stamp {
    fn of(path: &Path) -> Option<Stamp> {
        let found = path.metadata().ok()?;
        Some(Stamp {
            modified: found.modified().ok(),
            length: found.len(),
            identity: identity(&found),
        })
    }

    fn is_fresh(&self) -> bool {
        let Some(modified) = self.modified else { return true };
        let since_epoch = modified.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let tick = Duration::from_millis(if since_epoch.subsec_nanos() == 0 { 2000 } else { 20 });
        modified.elapsed().is_ok_and(|age| age < tick)
    }
}

#[cfg(unix)]
fn identity(found: &Metadata) -> (u64, i64, i64) {
    use std::os::unix::fs::MetadataExt;
    (found.ino(), found.ctime(), found.ctime_nsec())
}

#[cfg(not(unix))]
fn identity(_: &Metadata) -> (u64, i64, i64) {
    (0, 0, 0)
}

fn content(path: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    if path.is_dir() {
        folder::entries(path).ok().hash(&mut hasher);
    } else if path.is_file() {
        std::fs::read(path).ok().hash(&mut hasher);
    }
    hasher.finish()
}
