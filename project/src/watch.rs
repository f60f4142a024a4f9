//! Tells cheaply whether files have changed since they were read.
//!
//! A path's stamp is its metadata. File times are coarse, so a second write just after the first
//! can leave the metadata as it was: a path that was fresh when stamped is compared by content too.

use std::fs::Metadata;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::folder;

#[derive(Clone, Debug, Default)]
pub(crate) struct Watch(Vec<Watched>);

#[derive(Clone, Debug)]
struct Watched {
    path: PathBuf,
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
    /// Stamps a file or folder, which need not exist. Call this before reading it.
    pub(crate) fn add(&mut self, path: &Path) {
        let stamp = Stamp::of(path);
        let content = stamp.as_ref().filter(|stamp| stamp.is_fresh()).map(|_| content(path));
        self.0.push(Watched { path: path.to_owned(), stamp, content });
    }

    pub(crate) fn has_changed(&self) -> bool {
        self.0.iter().any(|watched| {
            Stamp::of(&watched.path) != watched.stamp
                || watched.content.is_some_and(|hash| hash != content(&watched.path))
        })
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
