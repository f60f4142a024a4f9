//! Pairs of a key and a payload, packed into blocks. Files hold them in the same form.

use super::Budget;
use crate::error::{Error, Result};

/// The two lengths that stand before an entry's bytes.
pub(super) const HEADER: usize = 8;

/// Later entries have greater places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    block: u32,
    offset: u32,
}

#[derive(Debug)]
pub(super) struct Arena {
    blocks: Vec<Vec<u8>>,
    block_size: usize,
    allocated: usize,
}

/// The lengths of the key and the payload of the entry that `bytes` starts with.
#[inline]
pub(super) fn lengths(bytes: &[u8]) -> (usize, usize) {
    let at = |i: usize| u32::from_le_bytes([bytes[i], bytes[i + 1], bytes[i + 2], bytes[i + 3]]);
    (at(0) as usize, at(4) as usize)
}

/// The key and the payload of the entry that `bytes` starts with.
#[inline]
pub(super) fn split(bytes: &[u8]) -> (&[u8], &[u8]) {
    let (key, payload) = lengths(bytes);
    bytes[HEADER..HEADER + key + payload].split_at(key)
}

pub(super) fn header(key: &[u8], payload: &[u8]) -> Result<[u8; HEADER]> {
    if u32::try_from(key.len() + payload.len()).is_err() {
        return Err(Error::new("54000", "a row of more than 4 GiB cannot be sorted or hashed"));
    }
    Ok((key.len() as u64 | (payload.len() as u64) << 32).to_le_bytes())
}

impl Arena {
    pub(super) fn new(budget: &Budget) -> Arena {
        Arena { blocks: Vec::new(), block_size: budget.block(), allocated: 0 }
    }

    pub(super) fn push(&mut self, key: &[u8], payload: &[u8]) -> Result<Place> {
        let (header, size) = (header(key, payload)?, HEADER + key.len() + payload.len());
        if self.blocks.last().is_none_or(|block| block.capacity() - block.len() < size) {
            // Small queries get small blocks.
            let capacity = self.allocated.clamp(256, self.block_size).max(size);
            self.blocks.push(Vec::with_capacity(capacity));
            self.allocated += capacity + 2 * size_of::<Vec<u8>>();
        }
        let last = self.blocks.len() - 1;
        let block = &mut self.blocks[last];
        let place = Place { block: last as u32, offset: block.len() as u32 };
        block.extend_from_slice(&header);
        block.extend_from_slice(key);
        block.extend_from_slice(payload);
        Ok(place)
    }

    #[inline]
    pub(super) fn get(&self, place: Place) -> (&[u8], &[u8]) {
        split(&self.blocks[place.block as usize][place.offset as usize..])
    }

    pub(super) fn memory(&self) -> usize {
        self.allocated
    }
}
