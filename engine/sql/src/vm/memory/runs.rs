//! Sorted runs in a file, and their merge.

use std::ops::Range;

use super::arena::{HEADER, header, lengths, split};
use super::file::TempFile;
use crate::error::Result;

pub(super) fn append_entry(file: &mut TempFile, key: &[u8], payload: &[u8]) -> Result<()> {
    [&header(key, payload)?, key, payload].into_iter().try_for_each(|part| file.append(part))
}

#[derive(Debug)]
struct Run {
    unread: Range<u64>,
    buffer: Vec<u8>,
    /// The current entry, within the buffer.
    entry: Range<usize>,
}

impl Run {
    /// Makes the buffer hold `needed` bytes from the start of the current entry.
    fn fill(&mut self, file: &TempFile, needed: usize) -> Result<()> {
        if self.buffer.len() - self.entry.start >= needed {
            return Ok(());
        }
        self.buffer.drain(..self.entry.start);
        self.entry = 0..0;
        let kept = self.buffer.len();
        let room = (self.buffer.capacity().max(needed) - kept) as u64;
        let count = room.min(self.unread.end - self.unread.start);
        self.buffer.resize(kept + count as usize, 0);
        file.read_at(self.unread.start, &mut self.buffer[kept..])?;
        self.unread.start += count;
        Ok(())
    }

    fn advance(&mut self, file: &TempFile) -> Result<bool> {
        self.entry.start = self.entry.end;
        if self.entry.start == self.buffer.len() && self.unread.is_empty() {
            return Ok(false);
        }
        self.fill(file, HEADER)?;
        let (key, payload) = lengths(&self.buffer[self.entry.start..]);
        self.fill(file, HEADER + key + payload)?;
        self.entry.end = self.entry.start + HEADER + key + payload;
        Ok(true)
    }

    fn current(&self) -> (&[u8], &[u8]) {
        split(&self.buffer[self.entry.start..])
    }
}

/// Gives the entries of several runs in order. Among equal keys, earlier runs go first.
#[derive(Debug)]
pub(super) struct Merge {
    runs: Vec<Run>,
    /// The runs that have an entry, with the least last.
    queue: Vec<usize>,
}

impl Merge {
    pub(super) fn new(file: &TempFile, spans: &[Range<u64>], block: usize) -> Result<Merge> {
        let run = |span: &Range<u64>| Run {
            unread: span.clone(),
            buffer: Vec::with_capacity(block),
            entry: 0..0,
        };
        let mut merge = Merge { runs: spans.iter().map(run).collect(), queue: Vec::new() };
        (0..spans.len()).try_for_each(|run| merge.enqueue(file, run))?;
        Ok(merge)
    }

    fn enqueue(&mut self, file: &TempFile, run: usize) -> Result<()> {
        if self.runs[run].advance(file)? {
            let rank = |run: usize| (self.runs[run].current().0, run);
            let at = self.queue.partition_point(|other| rank(*other) > rank(run));
            self.queue.insert(at, run);
        }
        Ok(())
    }

    pub(super) fn current(&self) -> Option<(&[u8], &[u8])> {
        self.queue.last().map(|run| self.runs[*run].current())
    }

    pub(super) fn advance(&mut self, file: &TempFile) -> Result<()> {
        self.queue.pop().map_or(Ok(()), |run| self.enqueue(file, run))
    }
}
