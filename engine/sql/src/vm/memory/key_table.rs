//! Numbers distinct keys in the order in which they arrive. It lives in memory only.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::arena::{Arena, Place};
use super::{Budget, peak};
use crate::error::Result;

#[derive(Debug)]
pub(in crate::vm) struct KeyTable {
    keys: Arena,
    places: Vec<Place>,
    /// Half of a key's hash, which spares reading keys when the table grows, and its number.
    index: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl KeyTable {
    pub(in crate::vm) fn new(budget: &Budget) -> KeyTable {
        let (keys, hasher) = (Arena::new(budget), DefaultHashBuilder::default());
        KeyTable { keys, places: Vec::new(), index: HashTable::new(), hasher }
    }

    pub(in crate::vm) fn len(&self) -> usize {
        self.places.len()
    }

    pub(in crate::vm) fn key(&self, number: usize) -> &[u8] {
        self.keys.get(self.places[number]).0
    }

    #[inline]
    pub(in crate::vm) fn find(&self, key: &[u8]) -> Option<usize> {
        let hash = self.hasher.hash_one(key) as u32;
        let same = |entry: &(u32, u32)| entry.0 == hash && self.key(entry.1 as usize) == key;
        self.index.find(widened(hash), same).map(|entry| entry.1 as usize)
    }

    /// For a key that it does not have.
    pub(in crate::vm) fn add(&mut self, key: &[u8]) -> Result<usize> {
        let (hash, number) = (self.hasher.hash_one(key) as u32, self.places.len());
        self.places.push(self.keys.push(key, &[])?);
        self.index.insert_unique(widened(hash), (hash, number as u32), |entry| widened(entry.0));
        Ok(number)
    }

    /// The most that it takes while one more key is added.
    pub(in crate::vm) fn memory(&self) -> usize {
        if self.len() == u32::MAX as usize {
            return usize::MAX / 2;
        }
        let factor = if self.index.len() == self.index.capacity() { 3 } else { 1 };
        self.keys.memory() + peak(&self.places, 1) + self.index.allocation_size() * factor
    }
}
