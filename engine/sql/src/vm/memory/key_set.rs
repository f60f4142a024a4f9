//! A set of keys that answers at once, however large it grows.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use super::file::TempFile;
use super::{Budget, KeyTable};
use crate::error::Result;

#[derive(Debug)]
pub(in crate::vm) struct KeySet {
    budget: Budget,
    first: KeyTable,
    /// The keys that came after the budget was spent.
    later: Option<DiskSet>,
}

impl KeySet {
    pub(in crate::vm) fn new(budget: Budget) -> KeySet {
        KeySet { first: KeyTable::new(&budget), budget, later: None }
    }

    pub(in crate::vm) fn contains(&self, key: &[u8]) -> Result<bool> {
        match &self.later {
            _ if self.first.find(key).is_some() => Ok(true),
            Some(later) => Ok(later.search(key)?.is_none()),
            None => Ok(false),
        }
    }

    /// Says whether the key is new.
    pub(in crate::vm) fn insert(&mut self, key: &[u8]) -> Result<bool> {
        if self.first.find(key).is_some() {
            return Ok(false);
        }
        match &mut self.later {
            Some(later) => later.insert(key, &self.budget),
            None if self.first.memory() < self.budget.bytes / 8 * 7 => {
                self.first.add(key).map(|_| true)
            }
            None => self.later.insert(DiskSet::new(&self.budget)?).insert(key, &self.budget),
        }
    }
}

/// A slot holds a key's hash, where the key starts, and its length plus one. Zeros mean empty.
type Slot = [u64; 3];
const SLOT_BYTES: u64 = 24;

/// Open addressing, in a file.
#[derive(Debug)]
struct DiskSet {
    keys: TempFile,
    slots: TempFile,
    count: u64,
    hasher: DefaultHashBuilder,
}

fn read_slot(slots: &TempFile, at: u64) -> Result<Slot> {
    let mut words = [[0; 8]; 3];
    slots.read_at(at * SLOT_BYTES, words.as_flattened_mut())?;
    Ok(words.map(u64::from_le_bytes))
}

fn write_slot(slots: &TempFile, at: u64, slot: Slot) -> Result<()> {
    slots.write_at(at * SLOT_BYTES, slot.map(u64::to_le_bytes).as_flattened())
}

/// The first empty slot for this hash, or `None` if `found` accepts a slot on the way.
fn probe(slots: &TempFile, hash: u64, found: impl Fn(Slot) -> Result<bool>) -> Result<Option<u64>> {
    let capacity = slots.len() / SLOT_BYTES;
    let mut at = hash % capacity;
    loop {
        match read_slot(slots, at)? {
            [_, _, 0] => return Ok(Some(at)),
            slot if slot[0] == hash && found(slot)? => return Ok(None),
            _ => at = (at + 1) % capacity,
        }
    }
}

impl DiskSet {
    fn new(budget: &Budget) -> Result<DiskSet> {
        let (keys, slots) = (TempFile::new(budget)?, TempFile::zeroed(budget, SLOT_BYTES << 12)?);
        Ok(DiskSet { keys, slots, count: 0, hasher: DefaultHashBuilder::default() })
    }

    /// The slot that the key would take, unless it has one.
    fn search(&self, key: &[u8]) -> Result<Option<u64>> {
        probe(&self.slots, self.hasher.hash_one(key), |[_, start, length]| {
            let mut stored = vec![0; length as usize - 1];
            self.keys.read_at(start, &mut stored)?;
            Ok(stored == key)
        })
    }

    fn insert(&mut self, key: &[u8], budget: &Budget) -> Result<bool> {
        let Some(at) = self.search(key)? else { return Ok(false) };
        let slot = [self.hasher.hash_one(key), self.keys.len(), key.len() as u64 + 1];
        write_slot(&self.slots, at, slot)?;
        self.keys.append(key)?;
        self.count += 1;
        let capacity = self.slots.len() / SLOT_BYTES;
        if self.count * 2 > capacity {
            let larger = TempFile::zeroed(budget, self.slots.len() * 4)?;
            for at in 0..capacity {
                let slot = read_slot(&self.slots, at)?;
                if slot[2] != 0
                    && let Some(to) = probe(&larger, slot[0], |_| Ok(false))?
                {
                    write_slot(&larger, to, slot)?;
                }
            }
            self.slots = larger;
        }
        Ok(true)
    }
}
