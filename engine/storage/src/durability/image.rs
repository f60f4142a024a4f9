//! Writes a whole database file, which is how one is both created and backed up.
//!
//! The file is made under a temporary name and renamed once it is on the disk. Whoever makes the
//! file at some path holds the lock on the temporary one, so two of them cannot both succeed.

use std::path::Path;
use std::sync::Arc;

use super::log;
use super::manifest::Contents;
use super::superblock::{self, Superblock};
use crate::btree;
use crate::disk::{Barrier, Disk, File, sync_name, temporary_path};
use crate::error::{Error, Result};
use crate::mvcc::Version;
use crate::pages::{Bitmap, Draft, PageRef, Pager};

const CACHE_SIZE: usize = 2 << 20;

/// Makes a database with a new identity at `path`, where there must be nothing or an empty file.
pub(crate) fn write(
    disk: &dyn Disk,
    path: &Path,
    source: &Contents,
    permissions_of: &Path,
) -> Result<()> {
    check_vacant(disk, path)?;
    let temporary = temporary_path(path);
    let raw = disk
        .create(&temporary, permissions_of)
        .map_err(|cause| Error::io("create", path, cause))?;
    let file = Arc::new(File::new(raw, path));
    file.lock()?;
    // If another process got there first, `file` may be its database by now, and is not written to.
    let made = check_vacant(disk, path)
        .and_then(|()| fill(disk, &file, source).map_err(Error::without_halt))
        .and_then(|()| {
            disk.rename(&temporary, path).map_err(|cause| Error::io("create", path, cause))
        });
    if made.is_err() {
        _ = disk.remove(&temporary);
    }
    made?;
    sync_name(disk, path, Barrier::ImageName)
}

fn check_vacant(disk: &dyn Disk, path: &Path) -> Result<()> {
    let size_of = |path| disk.size_of(path).map_err(|cause| Error::io("examine", path, cause));
    let log = log::path_for(path);
    let has_log = size_of(&log)?.is_some();
    if size_of(path)?.is_some_and(|size| size > 0) {
        Err(Error::FileExists(path.into()))
    } else if has_log {
        let detail = "has no database file; put that back, or remove the log to start anew";
        Err(Error::WrongLog { path: log.as_path().into(), detail })
    } else {
        Ok(())
    }
}

fn fill(disk: &dyn Disk, file: &Arc<File>, source: &Contents) -> Result<()> {
    file.truncate(0)?;
    let pager = Arc::new(Pager::new(Some(file.clone()), CACHE_SIZE));
    let mut version = Version::empty(pager.clone(), source.version.number);
    let mut live = Bitmap::default();
    for (name, tree, root) in source.version.trees() {
        let mut draft = Draft::new(&pager, version.number);
        version.add_tree(name.clone(), tree, btree::copy(&mut draft, &source.version.pager, root)?);
        draft.keep().apply_to(&mut live);
    }
    let mut draft = Draft::new(&pager, version.number);
    let copy =
        Contents { version: Arc::new(version), live, counters: source.counters.clone(), ..*source };
    let blank = Superblock {
        database: u128::from(disk.random()) << 64 | u128::from(disk.random()),
        version: 0,
        manifest: PageRef::NONE,
        manifest_len: 0,
        pages: 0,
        log_salt: 0,
        needs_log: false,
    };
    let superblock = copy.write(&mut draft, blank)?;
    pager.flush()?;
    for generation in 0..2 {
        file.write_at(&superblock.encode(generation), superblock::offset(generation))?;
    }
    file.sync(Barrier::Image)
}
