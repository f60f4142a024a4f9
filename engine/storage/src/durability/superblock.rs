//! The two superblocks, which say where the last checkpoint is.
//!
//! A checkpoint writes both, one after the other with a sync after each. A crash tears at most one.
//! And as they agree before the log or an old page is reused, either can be lost later at no cost.

use std::sync::Arc;

use super::reader::Reader;
use crate::disk::{Barrier, File};
use crate::error::{Error, Result};
use crate::pages::{PAGE_SIZE, PageRef};

pub(super) const FORMAT: u32 = 1;
const MAGIC: &[u8; 16] = b"\x89rowproof db\r\n\x1a\n";
pub(crate) const SIZE: usize = 512;
/// Where the lowest byte of the generation is.
const GENERATION_AT: u64 = 56;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Superblock {
    pub(crate) database: u128,
    pub(crate) version: u64,
    pub(crate) manifest: PageRef,
    pub(crate) manifest_len: u64,
    /// The file is at least this many pages long.
    pub(crate) pages: u64,
    /// The salt of the current log, or of the last one.
    pub(crate) log_salt: u64,
    /// Whether the log may hold commits that the checkpoint lacks.
    pub(crate) needs_log: bool,
}

enum Slot {
    Valid { generation: u64, superblock: Superblock },
    Newer(String),
    Damaged,
    Foreign,
}

impl Superblock {
    pub(super) fn encode(&self, generation: u64) -> Vec<u8> {
        let mut out = MAGIC.to_vec();
        out.extend(FORMAT.to_le_bytes());
        out.extend((PAGE_SIZE as u32).to_le_bytes());
        // No required features, and no optional ones.
        out.extend([0; 16]);
        out.extend(self.database.to_le_bytes());
        for field in [
            generation,
            self.version,
            self.manifest.0,
            self.manifest_len,
            self.pages,
            self.log_salt,
        ] {
            out.extend(field.to_le_bytes());
        }
        out.push(self.needs_log.into());
        out.resize(SIZE - 4, 0);
        out.extend(crc32c::crc32c(&out).to_le_bytes());
        out
    }

    fn decode(bytes: &[u8], slot: u64) -> Option<Slot> {
        let mut fields = Reader(bytes);
        if fields.array().as_ref() != Some(MAGIC) {
            return Some(Slot::Foreign);
        }
        let (body, checksum) = bytes.split_at_checked(SIZE - 4)?;
        if checksum != crc32c::crc32c(body).to_le_bytes() {
            return None;
        }
        let (format, page_size, required, _optional) =
            (fields.u32()?, fields.u32()?, fields.u64()?, fields.u64()?);
        if format != FORMAT {
            return Some(Slot::Newer(format!(
                "format {format}, and this release reads format {FORMAT}"
            )));
        } else if page_size as usize != PAGE_SIZE {
            return Some(Slot::Newer(format!("pages of {page_size} bytes")));
        } else if required != 0 {
            return Some(Slot::Newer(format!("the required features {required:#x}")));
        }
        let database = u128::from_le_bytes(fields.array()?);
        let generation = fields.serial().filter(|generation| generation % 2 == slot)?;
        let superblock = Self {
            database,
            version: fields.serial()?,
            manifest: PageRef(fields.u64()?),
            manifest_len: fields.u64()?,
            pages: fields.u64()?,
            log_salt: fields.u64()?,
            needs_log: fields.u8()? != 0,
        };
        Some(Slot::Valid { generation, superblock })
    }
}

pub(super) fn offset(generation: u64) -> u64 {
    generation % 2 * PAGE_SIZE as u64
}

fn read_slot(file: &File, slot: u64) -> Result<Slot> {
    let mut bytes = vec![0; file.size()?.saturating_sub(offset(slot)).min(SIZE as u64) as usize];
    file.read_at(&mut bytes, offset(slot))?;
    Ok(Superblock::decode(&bytes, slot).unwrap_or(Slot::Damaged))
}

pub(super) struct Superblocks {
    file: Arc<File>,
    current: Superblock,
    generation: u64,
    /// What the other slot held when the file was opened.
    found_older: Option<Superblock>,
}

impl Superblocks {
    pub(super) fn read(file: Arc<File>) -> Result<Self> {
        let path = file.path();
        let (generation, current, older) = match [read_slot(&file, 0)?, read_slot(&file, 1)?] {
            [Slot::Newer(detail), _] | [_, Slot::Newer(detail)] => {
                return Err(Error::newer_format(path, detail));
            }
            [
                Slot::Valid { generation: a, superblock: x },
                Slot::Valid { generation: b, superblock: y },
            ] => {
                if a > b {
                    (a, x, Some(y))
                } else {
                    (b, y, Some(x))
                }
            }
            [Slot::Valid { generation, superblock }, _]
            | [_, Slot::Valid { generation, superblock }] => (generation, superblock, None),
            [Slot::Foreign, Slot::Foreign] => return Err(Error::NotADatabase(path.clone())),
            _ => return Err(Error::damaged(path, "neither superblock can be read")),
        };
        Ok(Self { file, current, generation, found_older: older })
    }

    pub(super) fn current(&self) -> Superblock {
        self.current
    }

    /// After a crash, makes sure that both are on the disk and agree, before any page is reused.
    pub(super) fn settle(&mut self) -> Result<()> {
        // A write to one slot may still be under way, and must be over before the other is touched.
        self.file.sync(Barrier::FoundSuperblock)?;
        if self.found_older.is_some() {
            // The newer one may be in the kernel's cache only, and after a failed sync count as clean there.
            self.write(Barrier::FoundSuperblock)?;
        }
        if self.found_older == Some(self.current) { Ok(()) } else { self.switch_to(self.current) }
    }

    /// If this fails, either superblock may be the one that the next open finds, so the file halts.
    pub(super) fn switch_to(&mut self, next: Superblock) -> Result<()> {
        self.file.check_writable()?;
        self.write_both(next).map_err(|cause| Error::OutcomeUnknown(self.file.halt(cause)))
    }

    fn write_both(&mut self, next: Superblock) -> Result<()> {
        self.current = next;
        for why in [Barrier::FirstSuperblock, Barrier::SecondSuperblock] {
            self.generation += 1;
            // A write that fails could store only bytes that the old superblock has too. That one would
            // look untouched, and `settle` would rely on it although a failed sync may have destroyed it.
            // One byte is stored whole or not at all, and leaves the slot invalid until it is the newer.
            self.file
                .write_at(&[self.generation as u8], offset(self.generation) + GENERATION_AT)?;
            self.write(why)?;
        }
        Ok(())
    }

    fn write(&self, why: Barrier) -> Result<()> {
        self.file.write_at(&self.current.encode(self.generation), offset(self.generation))?;
        self.file.sync(why)
    }

    /// What is wrong with the stored copies.
    pub(super) fn verify(&self) -> Vec<Error> {
        let check = |slot| match read_slot(&self.file, slot) {
            Ok(Slot::Valid { superblock, .. }) if superblock == self.current => None,
            Ok(_) => Some(Error::damaged(
                self.file.path(),
                format_args!(
                    "superblock {slot} is not as written; the next write replaces it from the other"
                ),
            )),
            Err(error) => Some(error),
        };
        (0..2).filter_map(check).collect()
    }
}
