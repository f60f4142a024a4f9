//! A disk that reads the operating system's files and keeps every change to them in memory.
//!
//! Recovery writes, and so does closing. On this disk both can run without touching a database.

use std::collections::{BTreeMap, HashMap};
use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

use super::{BLOCK_SIZE, Barrier, Disk, OsDisk, RawFile};

#[derive(Default)]
pub(crate) struct ShadowDisk {
    /// The files that have been opened, and with `None` those that were removed.
    files: Mutex<HashMap<PathBuf, Option<ShadowFile>>>,
}

#[derive(Clone, Default)]
struct ShadowFile(Arc<Mutex<Shadow>>);

#[derive(Default)]
struct Shadow {
    real: Option<File>,
    /// How much of the real file still shows.
    visible: u64,
    size: u64,
    written: BTreeMap<u64, Vec<u8>>,
}

impl ShadowDisk {
    fn find(&self, path: &Path) -> io::Result<ShadowFile> {
        let mut files = self.files.lock();
        if let Some(known) = files.get(path) {
            return known.clone().ok_or(io::ErrorKind::NotFound.into());
        }
        let size = OsDisk.size_of(path)?.unwrap_or(0);
        let real = Some(File::open(path)?);
        let shadow = Shadow { real, visible: size, size, written: BTreeMap::new() };
        let file = ShadowFile(Arc::new(Mutex::new(shadow)));
        files.insert(path.to_owned(), Some(file.clone()));
        Ok(file)
    }
}

impl Disk for ShadowDisk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn RawFile>> {
        Ok(Box::new(self.find(path)?))
    }

    fn create(&self, path: &Path, _: &Path) -> io::Result<Box<dyn RawFile>> {
        if self.size_of(path)?.is_none() {
            self.files.lock().insert(path.to_owned(), Some(ShadowFile::default()));
        }
        self.open(path)
    }

    fn size_of(&self, path: &Path) -> io::Result<Option<u64>> {
        match self.files.lock().get(path) {
            Some(known) => Ok(known.as_ref().map(|file| file.0.lock().size)),
            None => OsDisk.size_of(path),
        }
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        let file = self.find(from)?;
        self.files.lock().extend([(from.to_owned(), None), (to.to_owned(), Some(file))]);
        Ok(())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.files.lock().insert(path.to_owned(), None);
        Ok(())
    }

    fn sync_directory(&self, _: &Path, _: Barrier) -> io::Result<()> {
        Ok(())
    }

    fn random(&self) -> u64 {
        OsDisk.random()
    }
}

impl Shadow {
    fn block(&mut self, number: u64) -> io::Result<Vec<u8>> {
        if let Some(block) = self.written.get(&number) {
            return Ok(block.clone());
        }
        let (start, mut block) = (number * BLOCK_SIZE, Vec::new());
        if let Some(real) = &mut self.real {
            real.seek(SeekFrom::Start(start))?;
            real.take(self.visible.saturating_sub(start).min(BLOCK_SIZE))
                .read_to_end(&mut block)?;
        }
        block.resize(BLOCK_SIZE as usize, 0);
        Ok(block)
    }
}

/// For each block that these bytes touch: its number, and their places in it and in the buffer.
fn pieces(
    offset: u64,
    length: usize,
) -> impl Iterator<Item = (u64, usize, std::ops::Range<usize>)> {
    let end = offset + length as u64;
    (offset / BLOCK_SIZE..end.div_ceil(BLOCK_SIZE)).map(move |number| {
        let (from, to) = (offset.max(number * BLOCK_SIZE), end.min((number + 1) * BLOCK_SIZE));
        (number, (from % BLOCK_SIZE) as usize, (from - offset) as usize..(to - offset) as usize)
    })
}

impl RawFile for ShadowFile {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        let mut shadow = self.0.lock();
        if offset + buffer.len() as u64 > shadow.size {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        for (number, within, part) in pieces(offset, buffer.len()) {
            buffer[part.clone()].copy_from_slice(&shadow.block(number)?[within..][..part.len()]);
        }
        Ok(())
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        let mut shadow = self.0.lock();
        for (number, within, part) in pieces(offset, bytes.len()) {
            let mut block = shadow.block(number)?;
            block[within..][..part.len()].copy_from_slice(&bytes[part]);
            shadow.written.insert(number, block);
        }
        shadow.size = shadow.size.max(offset + bytes.len() as u64);
        Ok(())
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.0.lock().size)
    }

    fn truncate(&self, size: u64) -> io::Result<()> {
        let mut shadow = self.0.lock();
        (shadow.size, shadow.visible) = (size, shadow.visible.min(size));
        shadow.written.split_off(&size.div_ceil(BLOCK_SIZE));
        if let Some(last) = shadow.written.get_mut(&(size / BLOCK_SIZE)) {
            last[(size % BLOCK_SIZE) as usize..].fill(0);
        }
        Ok(())
    }

    fn sync(&self, _: Barrier) -> io::Result<()> {
        Ok(())
    }

    /// A shared lock, which keeps writers out and lets other such readers in.
    fn try_lock(&self) -> io::Result<bool> {
        match self.0.lock().real.as_ref().map_or(Ok(()), File::try_lock_shared) {
            Ok(()) => Ok(true),
            Err(TryLockError::WouldBlock) => Ok(false),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }
}

impl Drop for Shadow {
    fn drop(&mut self) {
        // Closing would not unlock while a child that is being spawned has a copy of the descriptor.
        self.real.iter().for_each(|real| _ = real.unlock());
    }
}
