//! Numbers outside transactions: the stuff of sequences.
//!
//! A change takes effect at once and is never rolled back. It goes into the log with the next commit
//! of any transaction, so no commit survives a crash without the counter values that it used.

use std::collections::{BTreeMap, BTreeSet};

use parking_lot::Mutex;

/// A counter's id with its value, or with `None` if it was removed.
pub(crate) type CounterChange = (u64, Option<i64>);

#[derive(Default)]
pub(crate) struct Counters(Mutex<State>);

#[derive(Default)]
struct State {
    values: BTreeMap<u64, i64>,
    unlogged: BTreeSet<u64>,
}

impl State {
    fn set(&mut self, (id, value): CounterChange) {
        match value {
            Some(value) => self.values.insert(id, value),
            None => self.values.remove(&id),
        };
    }
}

impl Counters {
    pub(crate) fn get(&self, id: u64) -> Option<i64> {
        self.0.lock().values.get(&id).copied()
    }

    pub(crate) fn update(
        &self,
        id: u64,
        update: impl FnOnce(Option<i64>) -> Option<i64>,
    ) -> Option<i64> {
        let mut state = self.0.lock();
        let value = update(state.values.get(&id).copied());
        state.set((id, value));
        state.unlogged.insert(id);
        value
    }

    /// Sets values that were read from the disk.
    pub(crate) fn restore(&self, changes: impl IntoIterator<Item = CounterChange>) {
        let mut state = self.0.lock();
        changes.into_iter().for_each(|change| state.set(change));
    }

    pub(crate) fn all(&self) -> Vec<(u64, i64)> {
        self.0.lock().values.iter().map(|(&id, &value)| (id, value)).collect()
    }

    pub(crate) fn has_unlogged(&self) -> bool {
        !self.0.lock().unlogged.is_empty()
    }

    /// What changed since the last call. If it is not stored after all, it must be put back.
    pub(crate) fn take_unlogged(&self) -> Vec<CounterChange> {
        let mut state = self.0.lock();
        std::mem::take(&mut state.unlogged)
            .into_iter()
            .map(|id| (id, state.values.get(&id).copied()))
            .collect()
    }

    pub(crate) fn put_back(&self, changes: &[CounterChange]) {
        self.0.lock().unlogged.extend(changes.iter().map(|change| change.0));
    }
}
