//! The table of contents of a checkpoint: its trees, its counters and the pages in use.

use std::sync::Arc;

use super::reader::{KIND_BTREE, Reader, write_key};
use super::superblock::Superblock;
use crate::btree::Root;
use crate::error::{Error, Result};
use crate::mvcc::{Tree, Version};
use crate::pages::{Bitmap, Draft, FIRST_PAGE, PAGE_SIZE, PageRef, Pager, chain};

/// All that a checkpoint holds.
pub(crate) struct Contents {
    pub(crate) version: Arc<Version>,
    /// The pages that `version` reaches.
    pub(crate) live: Bitmap,
    pub(crate) counters: Vec<(u64, i64)>,
    pub(crate) next_tree: u64,
}

impl Contents {
    pub(crate) fn empty(pager: Arc<Pager>) -> Self {
        Self {
            version: Arc::new(Version::empty(pager, 0)),
            live: Bitmap::default(),
            counters: Vec::new(),
            next_tree: 1,
        }
    }

    /// Writes the manifest, and returns `superblock` changed to point to it.
    pub(super) fn write(
        &self,
        draft: &mut Draft<'_>,
        superblock: Superblock,
    ) -> Result<Superblock> {
        let bytes = self.encode();
        let manifest = chain::write(draft, &bytes)?;
        let pages =
            draft.changes().born.iter().map(|at| at.number() + 1).fold(self.live.end(), u64::max);
        Ok(Superblock {
            version: self.version.number,
            manifest,
            manifest_len: bytes.len() as u64,
            pages,
            ..superblock
        })
    }

    /// Reads a manifest from the file, and also returns its own pages.
    pub(super) fn read(
        pager: &Arc<Pager>,
        superblock: &Superblock,
        file_size: u64,
    ) -> Result<(Self, Vec<PageRef>)> {
        let path = pager.path();
        if file_size / (PAGE_SIZE as u64) < superblock.pages || file_size < superblock.manifest_len
        {
            let detail =
                format_args!("it is cut short, at {file_size} bytes of {} pages", superblock.pages);
            return Err(Error::damaged(path, detail));
        }
        let (mut bytes, mut pages) = (Vec::new(), Vec::new());
        let len = superblock.manifest_len as usize;
        chain::walk_with(
            pager,
            superblock.manifest,
            len,
            |at| pager.get_stored(at),
            |page| {
                bytes.extend(page.chain_bytes());
                pages.push(page.reference());
            },
        )?;
        let malformed = || Error::damaged(path, "the manifest of its checkpoint is malformed");
        let contents = Self::decode(&bytes, Version::empty(pager.clone(), superblock.version))
            .ok_or_else(malformed)??;
        let mut reserved = (0..FIRST_PAGE).chain(pages.iter().map(|at| at.number()));
        if contents.live.end() > superblock.pages
            || reserved.any(|number| contents.live.contains(number))
        {
            return Err(malformed());
        }
        Ok((contents, pages))
    }

    fn encode(&self) -> Vec<u8> {
        let words = self.live.words();
        let header = [
            self.next_tree,
            self.version.names.len() as u64,
            self.counters.len() as u64,
            words.len() as u64,
        ];
        let mut out: Vec<u8> = header.into_iter().flat_map(u64::to_le_bytes).collect();
        for (name, tree, root) in self.version.trees() {
            out.extend([tree.0, root.page.0, root.rows].map(u64::to_le_bytes).as_flattened());
            out.push(KIND_BTREE);
            write_key(&mut out, name.as_bytes());
        }
        for (id, value) in &self.counters {
            out.extend([id.to_le_bytes(), value.to_le_bytes()].as_flattened());
        }
        words.iter().for_each(|word| out.extend_from_slice(&word.to_le_bytes()));
        out
    }

    /// `None` if the bytes are malformed. Bytes after the last field are left for optional features.
    fn decode(bytes: &[u8], mut version: Version) -> Option<Result<Self>> {
        let mut fields = Reader(bytes);
        let (next_tree, trees, counters, words) =
            (fields.serial()?, fields.u64()?, fields.u64()?, fields.u64()?);
        for _ in 0..trees {
            let tree = Tree(fields.u64().filter(|&id| id < next_tree)?);
            let root = Root { page: PageRef(fields.u64()?), rows: fields.u64()? };
            let kind = fields.u8()?;
            if kind != KIND_BTREE {
                return Some(Err(Error::newer_format(
                    version.pager.path(),
                    format_args!("a tree of kind {kind}"),
                )));
            }
            version.add_tree(fields.name()?.into(), tree, root).then_some(())?;
        }
        let counters = (0..counters)
            .map(|_| Some((fields.u64()?, fields.u64()? as i64)))
            .collect::<Option<_>>()?;
        let live = Bitmap::from_words((0..words).map(|_| fields.u64()).collect::<Option<_>>()?);
        Some(Ok(Self { version: Arc::new(version), live, counters, next_tree }))
    }
}
