//! The write-ahead log: a header block, then the records since the last checkpoint.
//!
//! Each record's checksum continues that of the one before, starting from the log's salt and the
//! checkpoint's version. So what an earlier round or a failed write left in the file never passes
//! for the next record, and the file is reused without being cleared.
//!
//! Each record also says which version was known to be on the disk when it was written. That tells a
//! torn tail from damage: if the chain breaks before a version that a later record calls durable,
//! acknowledged commits are missing.

use std::path::{Path, PathBuf};

use crc32c::{crc32c, crc32c_append};

use super::reader::Reader;
use super::superblock::FORMAT;
use crate::disk::{BLOCK_SIZE, Barrier, Disk, File, sibling, sync_name, temporary_path};
use crate::error::{Error, Result};

const MAGIC: &[u8; 16] = b"\x89rowproof log\r\n\x1a";
const FILE_HEADER: usize = 48;
pub(crate) const RECORD_HEADER: usize = 40;
/// The most that the file grows beyond need, and the most buffer that is kept between commits.
const STEP: u64 = 1 << 20;
static ZEROS: [u8; 8 * BLOCK_SIZE as usize] = [0; _];

pub(crate) fn path_for(database: &Path) -> PathBuf {
    sibling(database, "-log")
}

/// The end of a chain of records.
#[derive(Clone, Copy)]
struct Tail {
    offset: u64,
    checksum: u32,
    version: u64,
}

impl Tail {
    fn start(salt: u64, version: u64) -> Self {
        Self {
            offset: BLOCK_SIZE,
            checksum: crc32c([salt, version].map(u64::to_le_bytes).as_flattened()),
            version,
        }
    }
}

struct RecordHeader {
    checksum: u32,
    len: u64,
    version: u64,
    previous: u64,
    durable: u64,
}

/// Vouches for a record header alone. No stored value can imitate it without knowing the salt.
fn header_checksum(salt: u64, offset: u64, header: &[u8]) -> [u8; 4] {
    crc32c_append(
        crc32c([salt, offset].map(u64::to_le_bytes).as_flattened()),
        &header[4..RECORD_HEADER],
    )
    .to_le_bytes()
}

/// A log to read.
pub(crate) struct LogFile {
    file: File,
    pub(super) database: u128,
    pub(super) salt: u64,
}

impl LogFile {
    pub(super) fn open(disk: &dyn Disk, path: &Path) -> Result<Self> {
        let file = File::open(disk, path)?;
        let mut header = [0; FILE_HEADER];
        file.read_at(&mut header, 0)?;
        let mut fields = Reader(&header);
        let decoded = (|| {
            fields.array().filter(|magic| magic == MAGIC)?;
            let found = (fields.u32()?, u128::from_le_bytes(fields.array()?), fields.u64()?);
            (fields.u32()? == crc32c(&header[..FILE_HEADER - 4])).then_some(found)
        })();
        match decoded {
            Some((FORMAT, database, salt)) => Ok(Self { file, database, salt }),
            Some((format, ..)) => Err(Error::newer_format(path, format_args!("format {format}"))),
            None => Err(Error::damaged(path, "it does not start with the header of a log")),
        }
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    fn header_at(&self, offset: u64, size: u64) -> Result<Option<RecordHeader>> {
        let mut bytes = [0; RECORD_HEADER];
        if offset + RECORD_HEADER as u64 > size {
            return Ok(None);
        }
        self.file.read_at(&mut bytes, offset)?;
        let mut fields = Reader(&bytes);
        Ok((|| {
            fields
                .array()
                .filter(|&stored| stored == header_checksum(self.salt, offset, &bytes))?;
            let header = RecordHeader {
                checksum: fields.u32()?,
                len: fields.serial()?,
                version: fields.serial()?,
                previous: fields.u64()?,
                durable: fields.u64()?,
            };
            (header.previous < header.version && header.durable < header.version).then_some(header)
        })())
    }

    /// Reads the record that continues `tail` into `body`, and returns the new tail.
    fn next(&self, tail: Tail, size: u64, body: &mut Vec<u8>) -> Result<Option<Tail>> {
        // It follows directly, or in the next block if there was a sync between.
        for offset in [tail.offset, tail.offset.next_multiple_of(BLOCK_SIZE)] {
            let Some(header) = self.header_at(offset, size)? else { continue };
            let start = offset + RECORD_HEADER as u64;
            if header.previous != tail.version || start + header.len > size {
                continue;
            }
            body.resize(header.len as usize, 0);
            self.file.read_at(body, start)?;
            let fields =
                [header.len, header.version, header.previous, header.durable].map(u64::to_le_bytes);
            let checksum = crc32c_append(crc32c_append(tail.checksum, fields.as_flattened()), body);
            if checksum == header.checksum {
                return Ok(Some(Tail {
                    offset: start + header.len,
                    checksum,
                    version: header.version,
                }));
            }
        }
        Ok(None)
    }

    /// The headers that start a block. The first record after each sync is among them.
    fn block_headers(&self) -> Result<impl Iterator<Item = Result<RecordHeader>>> {
        let size = self.file.size()?;
        let offsets = (BLOCK_SIZE..size).step_by(BLOCK_SIZE as usize);
        Ok(offsets.filter_map(move |offset| self.header_at(offset, size).transpose()))
    }

    pub(super) fn has_records(&self) -> Result<bool> {
        Ok(self.block_headers()?.next().transpose()?.is_some())
    }

    fn follow(
        &self,
        checkpoint: u64,
        mut visit: impl FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<Tail> {
        let (mut tail, size, mut body) =
            (Tail::start(self.salt, checkpoint), self.file.size()?, Vec::new());
        while let Some(next) = self.next(tail, size, &mut body)? {
            visit(next.version, &body)?;
            tail = next;
        }
        Ok(tail)
    }

    /// Visits the version and body of each record after the checkpoint, up to a torn tail.
    pub(crate) fn replay(
        &self,
        checkpoint: u64,
        visit: impl FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        self.follow(checkpoint, visit).map(drop)
    }

    /// Fails if the chain breaks before `acknowledged`, or before a version that the log calls durable.
    pub(super) fn verify(&self, checkpoint: u64, acknowledged: u64) -> Result<()> {
        let tail = self.follow(checkpoint, |_, _| Ok(()))?;
        let durable = self
            .block_headers()?
            .try_fold(acknowledged, |most, header| Ok(most.max(header?.durable)))?;
        if durable <= tail.version {
            return Ok(());
        }
        let Tail { offset, version, .. } = tail;
        let or_stale =
            if version == checkpoint { ", or the database file is an older copy" } else { "" };
        let detail = format_args!(
            "commits up to {durable} were made, but none after {version} (byte {offset}) is readable{or_stale}"
        );
        Err(Error::damaged(self.file.path(), detail))
    }
}

/// A log to append to.
pub(crate) struct Log {
    pub(super) stored: LogFile,
    /// The file is filled up to here. Overwriting syncs faster than growing, and needs no new space.
    allocated: u64,
    written: Tail,
    /// The last version that a sync or a checkpoint has covered.
    durable: u64,
    /// Records that are not written yet, and where they end.
    buffer: Vec<u8>,
    staged: Tail,
}

impl Log {
    /// Replaces any log of the database at `path` by an empty one.
    pub(super) fn create(
        disk: &dyn Disk,
        path: &Path,
        database: u128,
        version: u64,
    ) -> Result<Self> {
        sync_name(disk, path, Barrier::FoundName)?;
        let (log_path, salt) = (path_for(path), disk.random());
        let temporary = temporary_path(&log_path);
        let raw = disk
            .create(&temporary, path)
            .map_err(|cause| Error::io("create", &temporary, cause))?;
        let file = File::new(raw, &log_path);
        let mut header =
            [&MAGIC[..], &FORMAT.to_le_bytes(), &database.to_le_bytes(), &salt.to_le_bytes()]
                .concat();
        header.extend(crc32c(&header).to_le_bytes());
        header.resize(BLOCK_SIZE as usize, 0);
        file.write_at(&header, 0)?;
        file.sync(Barrier::NewLog).map_err(Error::without_halt)?;
        disk.rename(&temporary, &log_path)
            .map_err(|cause| Error::io("create", &log_path, cause))?;
        sync_name(disk, &log_path, Barrier::LogName)?;
        let (stored, tail) = (LogFile { file, database, salt }, Tail::start(salt, version));
        Ok(Self {
            stored,
            allocated: BLOCK_SIZE,
            written: tail,
            durable: version,
            buffer: Vec::new(),
            staged: tail,
        })
    }

    /// Starts over, after a checkpoint of `version`.
    pub(super) fn restart(&mut self, version: u64) {
        self.written = Tail::start(self.stored.salt, version);
        (self.staged, self.durable) = (self.written, version);
    }

    pub(crate) fn len(&self) -> u64 {
        self.written.offset - BLOCK_SIZE
    }

    pub(super) fn last_version(&self) -> u64 {
        self.written.version
    }

    /// Adds a record to those that the next [`write`](Self::write) stores.
    pub(crate) fn stage(&mut self, version: u64, write_body: impl FnOnce(&mut Vec<u8>)) {
        let start = self.buffer.len();
        self.buffer.extend_from_slice(&[0; RECORD_HEADER]);
        write_body(&mut self.buffer);
        let record = &mut self.buffer[start..];
        let fields =
            [(record.len() - RECORD_HEADER) as u64, version, self.staged.version, self.durable];
        record[8..RECORD_HEADER].copy_from_slice(fields.map(u64::to_le_bytes).as_flattened());
        let checksum = crc32c_append(self.staged.checksum, &record[8..]);
        record[4..8].copy_from_slice(&checksum.to_le_bytes());
        let own = header_checksum(self.stored.salt, self.staged.offset, record);
        record[..4].copy_from_slice(&own);
        self.staged = Tail { offset: self.staged.offset + record.len() as u64, checksum, version };
    }

    /// Stores the staged records. After any error but `OutcomeUnknown`, recovery will find none of them.
    pub(crate) fn write(&mut self, sync: bool) -> Result<()> {
        let result = self.write_staged(sync);
        self.staged = self.written;
        self.buffer.clear();
        self.buffer.shrink_to(STEP as usize);
        result
    }

    fn write_staged(&mut self, sync: bool) -> Result<()> {
        self.allocate(self.staged.offset)?;
        let file = &self.stored.file;
        if !self.buffer.is_empty()
            && let Err(cause) = file.write_at(&self.buffer, self.written.offset)
        {
            // Whole records may have got through. Without the first header, the chain ends before them.
            let erased = file
                .write_at(&[0; RECORD_HEADER], self.written.offset)
                .and_then(|()| file.sync(Barrier::Erase));
            return Err(if erased.is_ok() {
                cause
            } else {
                Error::OutcomeUnknown(file.halt(cause))
            });
        }
        if sync && self.durable < self.staged.version {
            file.sync(Barrier::Commit).map_err(|cause| Error::OutcomeUnknown(file.halt(cause)))?;
            self.durable = self.staged.version;
            // A later write that tears must not take an acknowledged commit with it.
            self.staged.offset = self.staged.offset.next_multiple_of(BLOCK_SIZE);
        }
        self.written = self.staged;
        Ok(())
    }

    fn allocate(&mut self, needed: u64) -> Result<()> {
        if needed <= self.allocated {
            return Ok(());
        }
        let wanted = needed + self.allocated.min(STEP);
        while self.allocated < wanted {
            // Large writes would get large pages in the kernel's cache, which each commit then pays for.
            match self.stored.file.write_at(&ZEROS, self.allocated) {
                Ok(()) => self.allocated += ZEROS.len() as u64,
                Err(error) if error.is_disk_full() && needed <= self.allocated => break,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
