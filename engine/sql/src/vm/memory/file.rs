//! A file with no name, which the system removes when it is closed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use super::Budget;
use crate::error::{Error, Result};

#[derive(Debug)]
pub(super) struct TempFile {
    file: File,
    written: u64,
    /// What was appended after the first `written` bytes.
    pending: Vec<u8>,
}

fn failure(error: io::Error) -> Error {
    let code = if error.kind() == io::ErrorKind::StorageFull { "53100" } else { "58030" };
    Error::new(code, format!("could not use a temporary file: {error}"))
}

impl TempFile {
    pub(super) fn new(budget: &Budget) -> Result<TempFile> {
        let file = tempfile::tempfile_in(&budget.directory);
        let pending = Vec::with_capacity(budget.block());
        Ok(TempFile { file: file.map_err(failure)?, written: 0, pending })
    }

    pub(super) fn zeroed(budget: &Budget, length: u64) -> Result<TempFile> {
        let file = TempFile::new(budget)?;
        file.file.set_len(length).map_err(failure)?;
        Ok(TempFile { written: length, ..file })
    }

    pub(super) fn len(&self) -> u64 {
        self.written + self.pending.len() as u64
    }

    pub(super) fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if self.pending.len() + bytes.len() > self.pending.capacity() {
            self.write_at(self.written, &self.pending)?;
            self.written += self.pending.len() as u64;
            self.pending.clear();
        }
        if bytes.len() > self.pending.capacity() {
            self.write_at(self.written, bytes)?;
            self.written += bytes.len() as u64;
        } else {
            self.pending.extend_from_slice(bytes);
        }
        Ok(())
    }

    /// For bytes that were not appended.
    pub(super) fn write_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        let mut file = &self.file;
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(bytes)).map_err(failure)
    }

    pub(super) fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let stored = self.written.saturating_sub(offset).min(buffer.len() as u64);
        let (front, back) = buffer.split_at_mut(stored as usize);
        if !front.is_empty() {
            let mut file = &self.file;
            file.seek(SeekFrom::Start(offset))
                .and_then(|_| file.read_exact(front))
                .map_err(failure)?;
        }
        let start = offset.saturating_sub(self.written) as usize;
        back.copy_from_slice(&self.pending[start..start + back.len()]);
        Ok(())
    }
}
