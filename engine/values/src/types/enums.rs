//! Enum labels, and the ranks that keep their keys in order as labels are added.
//!
//! A rank is a list of numbers, compared like the digits of a fraction, so there is always room
//! between two. Labels take their ranks in the order of their ids, each between its neighbours among
//! the older ones. A newer label therefore never changes the rank of an older one, and ranks need
//! not be stored.

use std::collections::BTreeMap;

use crate::value::Value;

#[derive(Debug, PartialEq, Eq)]
pub struct EnumType {
    labels: Vec<Label>,
    /// Positions, in the order of the labels' ids.
    by_id: Vec<u32>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Label {
    pub id: u32,
    pub name: String,
    /// The rank's numbers, two bytes each, then a zero.
    pub(crate) key: Vec<u8>,
}

impl EnumType {
    pub(super) fn new(labels: Vec<(u32, String)>) -> Self {
        let mut by_id: Vec<u32> = (0..labels.len() as u32).collect();
        by_id.sort_by_key(|&position| labels[position as usize].0);
        let mut ranks = BTreeMap::<u32, Vec<u16>>::new();
        for &position in &by_id {
            let below = ranks.range(..position).next_back().map_or(&[][..], |entry| entry.1);
            let above = ranks.range(position..).next().map_or(&[][..], |entry| entry.1);
            ranks.insert(position, between(below, above));
        }
        let label = |((id, name), rank): (_, Vec<u16>)| {
            let key = rank.iter().flat_map(|number| number.to_be_bytes()).chain([0]).collect();
            Label { id, name, key }
        };
        EnumType { labels: labels.into_iter().zip(ranks.into_values()).map(label).collect(), by_id }
    }

    /// In sort order.
    pub fn all(&self) -> &[Label] {
        &self.labels
    }

    pub fn at(&self, position: usize) -> Option<Value> {
        let label = self.labels.get(position)?;
        Some(Value::Enum { id: label.id, position: position as u32 })
    }

    pub fn by_id(&self, id: u32) -> Option<Value> {
        Some(Value::Enum { id, position: self.position(id)? })
    }

    pub fn by_name(&self, name: &str) -> Option<Value> {
        self.at(self.labels.iter().position(|label| label.name == name)?)
    }

    pub fn label(&self, id: u32) -> Option<&Label> {
        Some(&self.labels[self.position(id)? as usize])
    }

    fn position(&self, id: u32) -> Option<u32> {
        let found = self.by_id.binary_search_by_key(&id, |&at| self.labels[at as usize].id);
        found.ok().map(|index| self.by_id[index])
    }
}

/// The least number in a rank. Its first byte is above the zero that ends a key, and no rank ends
/// with it, so that there is room below every rank.
const LEAST: u16 = 0x0100;
const MIDDLE: u16 = 0x8000;

/// A rank between two others. An empty one stands for no limit.
fn between(mut below: &[u16], mut above: &[u16]) -> Vec<u16> {
    let mut rank = Vec::new();
    loop {
        let (low, high) = (below.first().copied(), above.first().copied());
        let last = match (low, high) {
            (None, None) => Some(MIDDLE),
            (Some(low), _) => low.checked_add(1).filter(|&next| high.is_none_or(|h| next < h)),
            (None, Some(high)) => Some(high - 1).filter(|&previous| previous > LEAST),
        };
        if let Some(last) = last {
            rank.push(last);
            return rank;
        }
        let shared = low.unwrap_or(LEAST);
        rank.push(shared);
        below = below.get(1..).unwrap_or_default();
        above = if high == Some(shared) { &above[1..] } else { &[] };
    }
}
