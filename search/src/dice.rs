//! Every random choice of the generator, recorded so that a case can be shrunk.
//!
//! The record is a tree: each part of a statement keeps its choices between an `Open` and a `Close`.
//! Any record replays to a well-formed statement, because a missing choice is 0 and 0 is always the
//! simplest. So to shrink a statement is to cut pieces out of its record.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Throw {
    Open,
    Close,
    Pick(usize),
}

pub(crate) struct Dice {
    source: Source,
    record: Vec<Throw>,
}

enum Source {
    Seeded(fastrand::Rng),
    /// `missing` counts the open parts that the record does not have.
    Replay {
        record: Vec<Throw>,
        at: usize,
        missing: usize,
    },
}

impl Dice {
    pub(crate) fn seeded(seed: u64) -> Self {
        Dice { source: Source::Seeded(fastrand::Rng::with_seed(seed)), record: Vec::new() }
    }

    pub(crate) fn replay(record: Vec<Throw>) -> Self {
        Dice { source: Source::Replay { record, at: 0, missing: 0 }, record: Vec::new() }
    }

    pub(crate) fn into_record(self) -> Vec<Throw> {
        self.record
    }

    fn throw(&mut self, sides: usize, random: impl FnOnce(&mut fastrand::Rng) -> usize) -> usize {
        let picked = match &mut self.source {
            Source::Seeded(rng) => random(rng),
            Source::Replay { record, at, missing } => match record.get(*at) {
                Some(Throw::Pick(picked)) if *missing == 0 => {
                    *at += 1;
                    picked % sides
                }
                _ => 0,
            },
        };
        self.record.push(Throw::Pick(picked));
        picked
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.throw(bound, |rng| rng.usize(..bound))
    }

    pub(crate) fn chance(&mut self, percent: u32) -> bool {
        self.throw(2, |rng| usize::from(rng.u32(..100) < percent)) == 1
    }

    pub(crate) fn one_of<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.below(items.len())])
    }

    /// A position in `items`, which must not be empty. Every weight is positive.
    pub(crate) fn weighted<T>(&mut self, items: &[T], weight: impl Fn(&T) -> u32) -> usize {
        self.throw(items.len(), |rng| {
            let mut left = rng.u32(..items.iter().map(&weight).sum::<u32>());
            let reached =
                |item: &T| left.checked_sub(weight(item)).map(|rest| left = rest).is_none();
            items.iter().position(reached).expect("the throw is below the sum of the weights")
        })
    }

    pub(crate) fn open(&mut self) {
        self.record.push(Throw::Open);
        if let Source::Replay { record, at, missing } = &mut self.source {
            while *missing == 0 && matches!(record.get(*at), Some(Throw::Pick(_))) {
                *at += 1;
            }
            match record.get(*at) {
                Some(Throw::Open) if *missing == 0 => *at += 1,
                _ => *missing += 1,
            }
        }
    }

    pub(crate) fn close(&mut self) {
        self.record.push(Throw::Close);
        match &mut self.source {
            Source::Seeded(_) => {}
            Source::Replay { record, at, missing: 0 } => *at = end_of_part(record, *at),
            Source::Replay { missing, .. } => *missing -= 1,
        }
    }
}

/// The position after the `Close` of the part that `inside` lies in.
fn end_of_part(record: &[Throw], inside: usize) -> usize {
    let mut depth = 0;
    let closes = |throw: &Throw| {
        depth += i32::from(*throw == Throw::Open) - i32::from(*throw == Throw::Close);
        depth < 0
    };
    record[inside..].iter().position(closes).map_or(record.len(), |length| inside + length + 1)
}

/// Records that differ from this one at `at`, and may give a simpler statement.
pub(crate) fn simpler(record: &[Throw], at: usize) -> Vec<Vec<Throw>> {
    const MOST_LIFTED: usize = 24;
    let with = |middle: &[Throw], end: usize| [&record[..at], middle, &record[end..]].concat();
    match record[at] {
        Throw::Close | Throw::Pick(0) => Vec::new(),
        Throw::Pick(picked) => {
            (0..picked.min(3)).map(|less| with(&[Throw::Pick(less)], at + 1)).collect()
        }
        Throw::Open => {
            let end = end_of_part(record, at + 1);
            let inner = (at + 1..end).filter(|inner| record[*inner] == Throw::Open);
            let lifted =
                inner.map(|inner| with(&record[inner..end_of_part(record, inner + 1)], end));
            let cut = [with(&[Throw::Open, Throw::Close], end), with(&[], end)];
            cut.into_iter().chain(lifted.take(MOST_LIFTED)).collect()
        }
    }
}
