//! The integrity check, backup, compaction and statistics.

use std::path::Path;

use super::store::Store;
use crate::btree::{self, Root, Verifier};
use crate::disk::Disk;
use crate::durability::{Files, image};
use crate::error::{Error, Result};
use crate::mvcc::{Tree, Version};
use crate::pages::{Draft, FIRST_PAGE, PAGE_SIZE};

/// What [`Database::check`](crate::Database::check) found.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[must_use]
pub struct IntegrityReport {
    /// The trees that were checked.
    pub trees: u64,
    /// The rows that they should have.
    pub rows: u64,
    /// The pages that they should have.
    pub pages: u64,
    /// One line for each fault, with its place. Empty if the database is sound.
    pub problems: Vec<String>,
}

/// Sizes now, and counts since the database was opened.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Stats {
    /// The bytes of the pages that the latest version reaches.
    pub live_bytes: u64,
    /// The bytes of all pages that cannot be reused now: the above, and those kept for snapshots and
    /// the last checkpoint.
    pub used_bytes: u64,
    /// The bytes of the pages in the cache.
    pub cached_bytes: u64,
    /// The bytes of log since the last checkpoint.
    pub log_bytes: u64,
    /// Commits that wrote something.
    pub commits: u64,
    /// The syncs of the log that they shared.
    pub log_syncs: u64,
    /// Completed checkpoints.
    pub checkpoints: u64,
    /// Why the last automatic checkpoint failed, unless one has succeeded since.
    pub checkpoint_error: Option<Error>,
}

impl Store {
    pub(crate) fn stats(&self) -> Stats {
        let mut writer = self.writer.lock();
        writer.history.reclaim(&self.pager);
        let bytes = |pages| pages * PAGE_SIZE as u64;
        Stats {
            live_bytes: bytes(writer.history.live().count()),
            used_bytes: bytes(self.pager.busy_pages()),
            cached_bytes: bytes(self.pager.cached_pages()),
            log_bytes: writer.files.as_ref().map_or(0, Files::log_len),
            commits: writer.commits,
            log_syncs: writer.log_syncs,
            checkpoints: writer.checkpoints,
            checkpoint_error: writer.checkpoint_error.clone(),
        }
    }

    pub(crate) fn check(&self) -> IntegrityReport {
        let (contents, problems) = {
            let writer = self.writer.lock();
            (self.contents(&writer), writer.files.as_ref().map_or(Vec::new(), Files::verify))
        };
        let problems = problems.iter().map(Error::to_string).collect();
        let mut report =
            IntegrityReport { trees: 0, rows: 0, pages: contents.live.count(), problems };
        let mut verifier = Verifier::new(&self.pager, contents.live);
        for (name, _, root) in contents.version.trees() {
            report.trees += 1;
            report.rows = report.rows.saturating_add(root.rows);
            report.problems.extend(
                verifier.check(root).iter().map(|problem| format!("tree {name:?}: {problem}")),
            );
        }
        // Below a damaged page, every page is unreached.
        if let (lost @ 1.., true) = (verifier.unreached.count(), report.problems.is_empty()) {
            let last = verifier.unreached.end() - 1;
            report.problems.push(format!(
                "pages that are neither used nor free: {lost}, the last being page {last}"
            ));
        }
        report
    }

    pub(crate) fn backup(&self, disk: &dyn Disk, path: &Path) -> Result<()> {
        let contents = self.contents(&self.writer.lock());
        image::write(disk, path, &contents, if self.in_memory { path } else { self.pager.path() })
    }

    /// Fills the nodes, moves the pages to the front of the file, and cuts off the rest. Every step is
    /// a commit that changes no row, so it is as safe as any other and readers are not disturbed.
    pub(crate) fn compact(&self) -> Result<()> {
        self.checkpoint()?;
        let trees: Vec<Tree> = self.latest().names.values().copied().collect();
        // One at a time, so that the room needed is that of the largest tree.
        for tree in &trees {
            self.rewrite(std::slice::from_ref(tree), btree::repack)?;
        }
        // Moving a page copies the branches above it, which leaves holes for another round.
        for _ in 0..3 {
            let (count, end) = {
                let writer = self.writer.lock();
                (writer.history.live().count(), writer.history.live().end())
            };
            // Some slack for those copies, and for the manifest.
            let limit = FIRST_PAGE + count + count / 64 + 4;
            if self.in_memory || end <= limit {
                break;
            }
            self.rewrite(&trees, |draft, root| btree::relocate(draft, root, limit))?;
        }
        // The manifest was written while the front of the file was taken.
        self.checkpoint_latest(&mut self.writer.lock(), true)?;
        self.pager.trim()
    }

    fn rewrite(
        &self,
        trees: &[Tree],
        rewrite: impl Fn(&mut Draft<'_>, Root) -> Result<Root>,
    ) -> Result<()> {
        let writer = &mut *self.writer.lock();
        self.prepare(writer)?;
        let mut next = Version::clone(&self.latest());
        next.number = writer.next_number();
        let mut draft = Draft::new(&self.pager, next.number);
        for &tree in trees {
            if let Some(root) = next.root(tree) {
                next.set_root(tree, rewrite(&mut draft, root)?);
            }
        }
        if draft.changes().born.is_empty() {
            return Ok(());
        }
        self.commit_by_checkpoint(writer, next, draft, Vec::new()).map_err(Error::without_commit)
    }
}
