//! A stable external merge sort of entries by the bytes of their keys.

use std::ops::Range;

use super::arena::{Arena, Place};
use super::file::TempFile;
use super::runs::{Merge, append_entry};
use super::{Budget, peak};
use crate::error::Result;

/// How many runs are merged at once. Each takes one block.
const FAN_IN: usize = 32;

#[derive(Debug)]
pub(crate) struct Sorter {
    budget: Budget,
    arena: Arena,
    /// The first bytes of each key, which decide most comparisons, and its entry.
    entries: Vec<(u64, Place)>,
    /// Only so many of the first entries are wanted.
    keep: usize,
    /// A key that `keep` entries are known not to exceed.
    threshold: Option<Vec<u8>>,
    file: Option<TempFile>,
    runs: Vec<Range<u64>>,
    merge: Option<Merge>,
    position: usize,
}

fn prefix(key: &[u8]) -> u64 {
    let (mut bytes, length) = ([0; 8], key.len().min(8));
    bytes[..length].copy_from_slice(&key[..length]);
    u64::from_be_bytes(bytes)
}

impl Sorter {
    pub(crate) fn new(budget: Budget) -> Sorter {
        Sorter::keeping(budget, usize::MAX)
    }

    /// A sorter that may forget all but the first `keep` entries.
    pub(in crate::vm) fn keeping(budget: Budget, keep: usize) -> Sorter {
        Sorter {
            arena: Arena::new(&budget),
            budget,
            entries: Vec::new(),
            keep: keep.max(1),
            threshold: None,
            file: None,
            runs: Vec::new(),
            merge: None,
            position: 0,
        }
    }

    /// Whether an entry with this key could be among those that are kept.
    pub(in crate::vm) fn wants(&self, key: &[u8]) -> bool {
        self.threshold.as_deref().is_none_or(|threshold| key < threshold)
    }

    pub(crate) fn push(&mut self, key: &[u8], payload: &[u8]) -> Result<()> {
        self.entries.push((prefix(key), self.arena.push(key, payload)?));
        let memory = self.arena.memory() + peak(&self.entries, 1);
        if memory > self.budget.bytes / 8 * 7 {
            self.write_run()?;
        } else if self.entries.len() / 2 >= self.keep.max(32) && memory < self.budget.bytes / 2 {
            self.sort();
            let all = std::mem::replace(&mut self.arena, Arena::new(&self.budget));
            for (_, place) in &mut self.entries {
                let (key, payload) = all.get(*place);
                *place = self.arena.push(key, payload)?;
            }
        }
        Ok(())
    }

    fn sort(&mut self) {
        let key = |place: Place| (self.arena.get(place).0, place);
        self.entries.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| key(a.1).cmp(&key(b.1))));
        if let Some((_, last)) = self.entries.get(self.keep - 1) {
            self.threshold = Some(key(*last).0.to_vec());
            self.entries.truncate(self.keep);
        }
    }

    fn write_run(&mut self) -> Result<()> {
        self.sort();
        let mut file = self.file.take().map_or_else(|| TempFile::new(&self.budget), Ok)?;
        let start = file.len();
        for (_, place) in self.entries.drain(..) {
            let (key, payload) = self.arena.get(place);
            append_entry(&mut file, key, payload)?;
        }
        self.runs.push(start..file.len());
        (self.file, self.arena) = (Some(file), Arena::new(&self.budget));
        Ok(())
    }

    /// Ends the input, and goes to the first entry. `check` may stop a long merge.
    pub(crate) fn finish(&mut self, check: &mut dyn FnMut() -> Result<()>) -> Result<()> {
        if self.file.is_some() {
            self.write_run()?;
            self.entries = Vec::new();
        }
        let Some(file) = &mut self.file else {
            self.sort();
            return Ok(());
        };
        while self.runs.len() > FAN_IN {
            let (mut longer, mut runs) = (TempFile::new(&self.budget)?, Vec::new());
            for spans in self.runs.chunks(FAN_IN) {
                let start = longer.len();
                let mut merge = Merge::new(file, spans, self.budget.block())?;
                while let Some((key, payload)) = merge.current() {
                    check()?;
                    append_entry(&mut longer, key, payload)?;
                    merge.advance(file)?;
                }
                runs.push(start..longer.len());
            }
            (*file, self.runs) = (longer, runs);
        }
        self.merge = Some(Merge::new(file, &self.runs, self.budget.block())?);
        Ok(())
    }

    /// The key and the payload of the current entry.
    pub(crate) fn current(&self) -> Option<(&[u8], &[u8])> {
        match &self.merge {
            Some(merge) => merge.current(),
            None => self.entries.get(self.position).map(|(_, place)| self.arena.get(*place)),
        }
    }

    pub(crate) fn advance(&mut self) -> Result<()> {
        self.position += 1;
        self.merge.as_mut().zip(self.file.as_ref()).map_or(Ok(()), |(m, file)| m.advance(file))
    }
}
