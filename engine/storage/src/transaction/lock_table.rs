//! Who holds which lock, and who waits for it.
//!
//! A resource is known by a keyed 64-bit hash, so a lock copies no key. A collision, at odds of 2^-64
//! a pair, makes one transaction wait for another needlessly and never lets two in.
//!
//! Waiters are served in order, so readers cannot starve an exclusive request. A circle of waits can
//! only close when someone starts to wait, and is looked for then: no timer is involved.

use std::hash::{BuildHasher, Hash};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use parking_lot::{Mutex, MutexGuard};
use smallvec::SmallVec;

use super::interrupt::Interrupt;
use crate::error::{Error, Result};

/// The memory that a lock takes.
pub(super) const LOCK_MEMORY: usize = 80;

pub(super) type Owner = u64;

/// One bit, and the bits of the modes that it cannot be held with.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub(super) bit: u8,
    pub(super) conflicts: u8,
}

/// How long to wait. With `block` unset, a taken lock is [`Error::LockBusy`].
pub(super) struct Patience<'a> {
    pub(super) block: bool,
    pub(super) timeout: Option<Duration>,
    pub(super) interrupt: Option<&'a Interrupt>,
}

#[derive(Clone, Copy, PartialEq)]
struct Grant {
    resource: u64,
    /// Zero if the owner had the mode already.
    bit: u8,
}

#[derive(Clone, Copy)]
struct Claim {
    owner: Owner,
    resource: u64,
    mode: Mode,
    /// Whether it may pass those who came earlier.
    skips_queue: bool,
}

#[derive(Default)]
pub(super) struct LockTable {
    hasher: foldhash::quality::RandomState,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// While only one transaction has locks, they are just listed. The next to come indexes them.
    alone: Option<(Owner, Vec<Grant>)>,
    /// Each owner's grants in order, so that a savepoint is a length.
    grants: HashMap<Owner, Vec<Grant>>,
    holders: HashMap<u64, SmallVec<[(Owner, u8); 1]>>,
    waiters: Vec<(Claim, Thread)>,
}

impl LockTable {
    pub(super) fn resource(&self, name: impl Hash) -> u64 {
        self.hasher.hash_one(name)
    }

    /// Takes a lock, and returns how many grants the owner has now.
    pub(super) fn acquire(
        &self,
        owner: Owner,
        resource: u64,
        mode: Mode,
        patience: Patience<'_>,
    ) -> Result<usize> {
        let mut state = self.state.lock();
        let grant = Grant { resource, bit: mode.bit };
        if state.grants.is_empty() {
            let (only, grants) = state.alone.get_or_insert_with(|| (owner, Vec::with_capacity(8)));
            if *only == owner {
                if !grants.iter().rev().take(4).any(|&recent| recent == grant) {
                    grants.push(grant);
                }
                return Ok(grants.len());
            }
            state.index_alone();
        }
        // A holder that queued behind those who wait for it would wait for ever.
        let skips_queue = state.holders_of(resource).any(|(holder, _)| holder == owner);
        let claim = Claim { owner, resource, mode, skips_queue };
        if state.blockers(&claim, state.waiters.len()).next().is_none() {
            return Ok(state.grant(owner, grant));
        }
        if !patience.block {
            return Err(Error::LockBusy);
        }
        state.waiters.push((claim, thread::current()));
        let waited =
            state.resolve_circles(owner).and_then(|()| Self::wait(&mut state, owner, &patience));
        if waited.is_err() {
            state.waiters.retain(|(claim, _)| claim.owner != owner);
            state.serve_waiters();
        }
        waited.map(|()| state.grants.get(&owner).map_or(0, Vec::len))
    }

    fn wait(
        state: &mut MutexGuard<'_, State>,
        owner: Owner,
        patience: &Patience<'_>,
    ) -> Result<()> {
        let deadline = patience.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        while state.position(owner).is_some() {
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            if patience.interrupt.is_some_and(Interrupt::is_raised) {
                return Err(Error::Interrupted);
            } else if left == Some(Duration::ZERO) {
                return Err(Error::LockTimeout);
            }
            let park = || left.map_or_else(thread::park, thread::park_timeout);
            MutexGuard::unlocked(state, || match patience.interrupt {
                Some(interrupt) => interrupt.unless_raised(park),
                None => park(),
            });
        }
        Ok(())
    }

    /// Releases all but the first `keep` grants of `owner`.
    pub(super) fn release(&self, owner: Owner, keep: usize) {
        let state = &mut *self.state.lock();
        if let Some((_, grants)) = state.alone.as_mut().filter(|alone| alone.0 == owner) {
            grants.truncate(keep);
            state.alone.take_if(|_| keep == 0);
            return;
        }
        let Some(grants) = state.grants.get_mut(&owner) else { return };
        for Grant { resource, bit } in grants.drain(keep..) {
            if let Some(holders) = state.holders.get_mut(&resource) {
                holders.retain(|(holder, bits)| {
                    *bits &= !(if *holder == owner { bit } else { 0 });
                    *bits != 0
                });
                if holders.is_empty() {
                    state.holders.remove(&resource);
                }
            }
        }
        if keep == 0 {
            state.grants.remove(&owner);
            state.holders.shrink_to(4096.max(4 * state.holders.len()));
        }
        state.serve_waiters();
    }

    #[cfg(test)]
    pub(super) fn waiting(&self) -> usize {
        self.state.lock().waiters.len()
    }
}

impl State {
    fn index_alone(&mut self) {
        let Some((owner, mut grants)) = self.alone.take() else { return };
        for grant in &mut grants {
            if !self.hold(owner, *grant) {
                grant.bit = 0;
            }
        }
        self.grants.insert(owner, grants);
    }

    /// False if the owner had the mode already.
    fn hold(&mut self, owner: Owner, Grant { resource, bit }: Grant) -> bool {
        let holders = self.holders.entry(resource).or_default();
        match holders.iter_mut().find(|holder| holder.0 == owner) {
            Some((_, bits)) => std::mem::replace(bits, *bits | bit) & bit == 0,
            None => {
                holders.push((owner, bit));
                true
            }
        }
    }

    fn grant(&mut self, owner: Owner, grant: Grant) -> usize {
        let is_new = self.hold(owner, grant);
        let grants = self.grants.entry(owner).or_default();
        grants.extend(is_new.then_some(grant));
        grants.len()
    }

    fn holders_of(&self, resource: u64) -> impl Iterator<Item = (Owner, u8)> {
        self.holders.get(&resource).into_iter().flatten().copied()
    }

    fn position(&self, owner: Owner) -> Option<usize> {
        self.waiters.iter().position(|(claim, _)| claim.owner == owner)
    }

    /// Those whom `claim` must wait for: holders, and the first `ahead` waiters.
    fn blockers(&self, claim: &Claim, ahead: usize) -> impl Iterator<Item = Owner> {
        let earlier = self.waiters[..if claim.skips_queue { 0 } else { ahead }]
            .iter()
            .map(|(earlier, _)| earlier);
        let queued = earlier
            .filter(|other| other.resource == claim.resource)
            .map(|other| (other.owner, other.mode.bit));
        (self.holders_of(claim.resource).chain(queued))
            .filter(|&(other, bits)| other != claim.owner && bits & claim.mode.conflicts != 0)
            .map(|(other, _)| other)
    }

    fn serve_waiters(&mut self) {
        let mut index = 0;
        while let Some((claim, _)) = self.waiters.get(index) {
            if self.blockers(claim, index).next().is_some() {
                index += 1;
                continue;
            }
            let (claim, thread) = self.waiters.remove(index);
            self.grant(claim.owner, Grant { resource: claim.resource, bit: claim.mode.bit });
            thread.unpark();
        }
    }

    /// Everyone that `start` waits for, directly or not.
    fn waited_for(&self, start: Owner, through_queues: bool) -> HashSet<Owner> {
        let (mut seen, mut pending) = (HashSet::default(), vec![start]);
        while let Some(owner) = pending.pop() {
            if let Some(index) = self.position(owner) {
                let blockers =
                    self.blockers(&self.waiters[index].0, if through_queues { index } else { 0 });
                pending.extend(blockers.filter(|&blocker| seen.insert(blocker)));
            }
        }
        seen
    }

    /// Fails if the newest waiter has closed a circle of holders. A circle that is only due to the
    /// order of a queue is broken by giving up that order.
    fn resolve_circles(&mut self, newest: Owner) -> Result<()> {
        // No one waits for a transaction that is last in line and holds nothing that is wanted.
        let wanted =
            |(claim, _): &(Claim, Thread)| self.blockers(claim, 0).any(|holder| holder == newest);
        if !self.waiters.iter().any(wanted) {
            return Ok(());
        }
        if self.waited_for(newest, false).contains(&newest) {
            return Err(Error::Deadlock);
        }
        let involved = self.waited_for(newest, true);
        if involved.contains(&newest) {
            self.waiters
                .iter_mut()
                .for_each(|(claim, _)| claim.skips_queue |= involved.contains(&claim.owner));
            self.serve_waiters();
        }
        Ok(())
    }
}
