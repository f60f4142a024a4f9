//! `tsvector`: lexemes in order, each with the places where it stands.

use std::cmp::{Ordering, Reverse};
use std::fmt::Write;
use std::sync::Arc;

use super::syntax::{self, WEIGHTS, take_lexeme, take_terminated, write_lexeme};
use crate::codec::key::{encode_bytes, encode_int};
use crate::context::Context;
use crate::datum::Datum;
use crate::error::{Error, Result};
use crate::types::Type;

/// Holds the protocol's binary form: a count, then each lexeme, a zero, a count and the places.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TsVector(Arc<[u8]>);

/// A position in the text, counted from 1, with a weight in the top two bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place(u16);

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub lexeme: &'a str,
    places: &'a [[u8; 2]],
}

/// Later positions count as this one.
pub(super) const MAX_POSITION: usize = (1 << 14) - 1;
pub(super) const MAX_PLACES: usize = 256;
const MAX_SIZE: usize = (1 << 20) - 1;

impl Place {
    pub(super) fn new(position: usize, weight: u16) -> Place {
        Place(weight << 14 | position.min(MAX_POSITION) as u16)
    }

    pub(super) fn position(self) -> usize {
        usize::from(self.0) & MAX_POSITION
    }

    pub(super) fn weight(self) -> u16 {
        self.0 >> 14
    }
}

impl<'a> Entry<'a> {
    pub(super) fn places(self) -> impl ExactSizeIterator<Item = Place> + Clone + 'a {
        self.places.iter().map(|bytes| Place(u16::from_be_bytes(*bytes)))
    }

    pub(super) fn owned(self) -> (&'a str, Vec<Place>) {
        (self.lexeme, self.places().collect())
    }

    fn take(bytes: &mut &'a [u8]) -> Option<Entry<'a>> {
        let lexeme = take_terminated(bytes)?;
        let count = u16::from_be_bytes(bytes.split_off(..2)?.try_into().ok()?);
        Some(Entry { lexeme, places: bytes.split_off(..2 * usize::from(count))?.as_chunks().0 })
    }
}

impl TsVector {
    /// Merges equal lexemes, and keeps the first `most` places of each, at their highest weights.
    pub(super) fn new<S: AsRef<str>>(
        entries: impl IntoIterator<Item = (S, Vec<Place>)>,
        most: usize,
    ) -> Result<TsVector> {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_by(|a, b| a.0.as_ref().cmp(b.0.as_ref()));
        let (mut bytes, mut count) = (vec![0; 4], 0u32);
        for equal in entries.chunk_by(|a, b| a.0.as_ref() == b.0.as_ref()) {
            let mut places: Vec<Place> = equal.iter().flat_map(|entry| &entry.1).copied().collect();
            places.sort_by_key(|place| (place.position(), Reverse(place.weight())));
            places.dedup_by_key(|place| place.position());
            places.truncate(most);
            syntax::check_length(equal[0].0.as_ref())?;
            bytes.extend(
                equal[0].0.as_ref().bytes().chain([0]).chain((places.len() as u16).to_be_bytes()),
            );
            bytes.extend(places.iter().flat_map(|place| place.0.to_be_bytes()));
            count += 1;
        }
        bytes[..4].copy_from_slice(&count.to_be_bytes());
        match TsVector(bytes.into()) {
            vector if vector.0.len() < MAX_SIZE / 2 || vector.size() <= MAX_SIZE => Ok(vector),
            _ => Err(Error::new(
                "54000",
                format!("string is too long for tsvector (max {MAX_SIZE} bytes)"),
            )),
        }
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let mut rest = self.0.get(4..).unwrap_or_default();
        std::iter::from_fn(move || Entry::take(&mut rest))
    }

    /// The bytes of the lexemes and places as PostgreSQL lays them out, which its order goes by.
    fn size(&self) -> usize {
        self.entries().fold(0, |size, entry| match entry.places.len() {
            0 => size + entry.lexeme.len(),
            count => (size + entry.lexeme.len()).next_multiple_of(2) + 2 + 2 * count,
        })
    }
}

/// What follows the colon: `1A,2`.
fn read_places(text: &str) -> Option<Vec<Place>> {
    let place = |text: &str| {
        let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let mut weight = 0;
        for letter in rest.chars().filter(|c| !c.is_ascii_digit()) {
            weight =
                syntax::weight(if letter == '*' { 'A' } else { letter }).filter(|_| weight == 0)?;
        }
        let position = digits.parse().unwrap_or(if digits.is_empty() { 0 } else { MAX_POSITION });
        (position > 0).then(|| Place::new(position, weight))
    };
    text.split(',').map(place).collect()
}

impl Datum for TsVector {
    fn parse(text: &str, _: &Type, _: &Context) -> Result<TsVector> {
        let invalid = || syntax::invalid("tsvector", text);
        let (mut rest, mut entries) = (text.trim_ascii_start(), Vec::new());
        while !rest.is_empty() {
            let (lexeme, mut places) =
                (take_lexeme(&mut rest, "").ok_or_else(invalid)?, Vec::new());
            if let Some(after) = rest.strip_prefix(':') {
                let (list, after) =
                    after.split_once(|c: char| c.is_ascii_whitespace()).unwrap_or((after, ""));
                (places, rest) = (read_places(list).ok_or_else(invalid)?, after);
            }
            entries.push((lexeme, places));
            rest = rest.trim_ascii_start();
        }
        TsVector::new(entries, MAX_PLACES)
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        for (index, entry) in self.entries().enumerate() {
            out.push_str(if index > 0 { " " } else { "" });
            write_lexeme(entry.lexeme, out);
            for (index, place) in entry.places().enumerate() {
                let _ = write!(out, "{}{}", if index > 0 { ',' } else { ':' }, place.position());
                out.extend((place.weight() > 0).then(|| WEIGHTS[usize::from(place.weight())]));
            }
        }
    }

    fn receive(bytes: &[u8], _: &Type) -> Result<TsVector> {
        let invalid = || Error::binary("tsvector");
        let (count, mut rest) = bytes.split_first_chunk().ok_or_else(invalid)?;
        let entries =
            (0..u32::from_be_bytes(*count)).map(|_| Entry::take(&mut rest).map(Entry::owned));
        let entries: Vec<_> = entries.collect::<Option<_>>().ok_or_else(invalid)?;
        if rest.is_empty() { TsVector::new(entries, MAX_PLACES) } else { Err(invalid()) }
    }

    fn send(&self, _: &Type, out: &mut Vec<u8>) {
        self.store(out);
    }

    fn key(&self, out: &mut Vec<u8>) {
        let count = self.entries().count();
        encode_int((4 * count + self.size()) as i64, out);
        encode_int(count as i64, out);
        for entry in self.entries() {
            out.push(entry.places.is_empty().into());
            encode_bytes(entry.lexeme.as_bytes(), out);
            let places = entry.places().map(|place| place.0.rotate_left(2));
            out.extend(
                [entry.places.len() as u16]
                    .into_iter()
                    .chain(places)
                    .flat_map(|number| (!number).to_be_bytes()),
            );
        }
    }

    fn store(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.0);
    }

    fn load(bytes: &[u8]) -> Result<TsVector> {
        if bytes.len() < 4 { Err(Error::damaged()) } else { Ok(TsVector(bytes.into())) }
    }

    fn heap_size(&self) -> usize {
        16 + self.0.len()
    }
}

/// For types whose order is so odd that it is defined once, by their keys.
pub(super) fn key_of(datum: &impl Datum) -> Vec<u8> {
    let mut key = Vec::new();
    datum.key(&mut key);
    key
}

impl Ord for TsVector {
    fn cmp(&self, other: &TsVector) -> Ordering {
        key_of(self).cmp(&key_of(other))
    }
}

impl PartialOrd for TsVector {
    fn partial_cmp(&self, other: &TsVector) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
