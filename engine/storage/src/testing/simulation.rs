//! Random work on a disk that fails and crashes, compared with a model after every recovery.
//!
//! The model is the set of states that recovery may find. An acknowledged durable commit shrinks it
//! to one; a relaxed commit or one of unknown outcome adds a state. A seed gives the same run every
//! time. `ROWPROOF_CRASHES` sets the number of crashes, and `ROWPROOF_SEED` the first seed.

use std::path::Path;

use fastrand::Rng;

use super::disk::{Faults, SimDisk};
use super::fixture::{FILE, open_at};
use super::model::{Edit, Stop, Trees, read_all, require};
use super::workload::{Shape, Work};
use crate::disk::Barrier::{self, *};
use crate::durability::superblock;
use crate::pages::PAGE_SIZE;
use crate::{Database, Durability, Error, Isolation, Options, Snapshot};

const BACKUP: &str = "/backups/db";
const CRASHES_PER_SEED: u64 = 20;
const BARRIERS: [Barrier; 12] = [
    Commit,
    Erase,
    FoundName,
    NewLog,
    LogName,
    FoundLog,
    Pages,
    FoundSuperblock,
    FirstSuperblock,
    SecondSuperblock,
    Image,
    ImageName,
];

#[derive(Clone, Default)]
struct State {
    trees: Trees,
    /// The least value that the counter may have.
    counter: Option<i64>,
}

#[derive(Debug, Default)]
struct Totals {
    crashes: u64,
    power_failures: u64,
    crashes_in_recovery: u64,
    damaged_superblocks: u64,
    failed_calls: u64,
    acknowledged_commits: u64,
    failed_commits: u64,
    commits_in_doubt: u64,
    checkpoints: u64,
    compactions: u64,
    backups: u64,
}

struct Simulation<'a> {
    rng: Rng,
    disk: SimDisk,
    options: Options,
    shape: Shape,
    current: State,
    after_kill: Vec<State>,
    after_power_failure: Vec<State>,
    /// What the backup must hold, and whether it must exist.
    backup: Option<(Trees, bool)>,
    totals: &'a mut Totals,
}

impl<'a> Simulation<'a> {
    fn new(seed: u64, totals: &'a mut Totals) -> Self {
        let mut rng = Rng::with_seed(seed);
        let options =
            Options::default().cache_size(PAGE_SIZE << rng.u8(4..8)).log_size(8192 << rng.u8(..6));
        let (disk, shape, empty) =
            (SimDisk::new(rng.u64(..)), Shape::random(&mut rng, 160), State::default());
        let (after_kill, after_power_failure) = (vec![empty.clone()], vec![empty.clone()]);
        Self {
            rng,
            disk,
            options,
            shape,
            current: empty,
            after_kill,
            after_power_failure,
            backup: None,
            totals,
        }
    }

    /// The first processes die at the syncs in `opening`, and the others at random.
    fn run(&mut self, opening: &[Barrier]) -> Result<(), Stop> {
        for life in 0..CRASHES_PER_SEED as usize {
            let scripted = opening
                .get(life)
                .map(|&barrier| Faults { die_at: Some((barrier, 0)), ..Faults::default() });
            self.disk.machine().faults = scripted.unwrap_or_else(|| self.random_faults());
            self.live()?;
            self.crash()?;
        }
        self.recover()?
            .map(drop)
            .ok_or_else(|| Stop::Wrong("recovery failed on a sound disk".into()))
    }

    fn random_faults(&mut self) -> Faults {
        let rng = &mut self.rng;
        Faults {
            die_after: (rng.u8(..3) == 0).then(|| 1 << rng.u8(..8)).map(|most| rng.u32(..most)),
            die_at: rng.bool().then(|| (BARRIERS[rng.usize(..BARRIERS.len())], rng.u32(..3))),
            fail_one_in: (rng.u8(..3) == 0).then(|| 8 << rng.u8(..4)),
            full: rng.u8(..6) == 0,
            ..Faults::default()
        }
    }

    /// The life of one process, which may close and reopen the database.
    fn live(&mut self) -> Result<(), Stop> {
        loop {
            let Some(db) = self.recover()? else {
                self.totals.crashes_in_recovery += 1;
                return Ok(());
            };
            let mut held = Vec::new();
            for _ in 0..self.rng.u8(..24) {
                if self.disk.machine().dead {
                    break;
                }
                self.tolerating_faults(|this| this.step(&db, &mut held))?;
            }
            for (snapshot, trees) in held {
                require(self.disk.without_faults(|| read_all(&snapshot))? == trees, || {
                    "a snapshot changed".into()
                })?;
            }
            self.totals.checkpoints += db.stats().checkpoints;
            if self.disk.machine().dead || self.rng.u8(..4) > 0 {
                self.disk.machine().dead = true;
                return Ok(());
            }
            self.tolerating_faults(|this| Ok(db.close().map(|()| this.all_is_durable())?))?;
        }
    }

    /// An error is in order only if the disk caused it, and none may speak of damage.
    fn tolerating_faults<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let failures = self.disk.machine().failures;
        match body(self) {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Store(Error::Halted(cause))) if matches!(*cause, Error::Io { .. }) => {
                Ok(None)
            }
            Err(Stop::Store(Error::Io { .. } | Error::OutcomeUnknown(_)))
                if self.disk.machine().failures > failures =>
            {
                self.totals.failed_calls += u64::from(!self.disk.machine().dead);
                Ok(None)
            }
            Err(stop) => Err(stop),
        }
    }

    fn crash(&mut self) -> Result<(), Stop> {
        let power_failure = self.rng.u8(..5) < 3;
        self.disk.restart(power_failure);
        self.totals.crashes += 1;
        if power_failure {
            self.totals.power_failures += 1;
            self.after_kill = self.after_power_failure.clone();
            if self.rng.u8(..4) == 0 {
                self.damage_a_superblock();
            }
        }
        if let Some((trees, acknowledged)) = self.backup.take()
            && (acknowledged || self.disk.contents(BACKUP).is_some())
        {
            let backup = open_at(&self.disk, BACKUP, Options::default().create(false))?;
            require(read_all(&backup.snapshot())? == trees, || "the backup differs".into())?;
            require(backup.check().problems.is_empty(), || "the backup is unsound".into())?;
        }
        self.disk.set_contents(BACKUP, None);
        Ok(())
    }

    /// Destroys either superblock, if the other is whole.
    fn damage_a_superblock(&mut self) {
        let Some(file) = self.disk.contents(FILE) else { return };
        let is_whole = |at: usize| {
            let block =
                file.get(at..at + superblock::SIZE).and_then(|block| block.split_last_chunk());
            block.is_some_and(|(body, checksum)| *checksum == crc32c::crc32c(body).to_le_bytes())
        };
        if is_whole(0) && is_whole(PAGE_SIZE) {
            let at = self.rng.usize(..2) * PAGE_SIZE + self.rng.usize(..superblock::SIZE);
            self.disk.edit(FILE, |file| file[at] ^= 0x10);
            self.totals.damaged_superblocks += 1;
        }
    }

    /// Opens the database and holds it against the model. `None` if the disk did not let it open.
    fn recover(&mut self) -> Result<Option<Database>, Stop> {
        let opened =
            self.tolerating_faults(|this| Ok(open_at(&this.disk, FILE, this.options.clone())?))?;
        let Some(db) = opened else { return Ok(None) };
        let (trees, mut report) =
            self.disk.without_faults(|| (read_all(&db.snapshot()), db.check()));
        let found = State { trees: trees?, counter: db.begin(Isolation::ReadCommitted).counter(0) };
        report.problems.retain(|problem| !problem.contains("superblock"));
        require(report.problems.is_empty(), || report.problems.join("; "))?;
        let is_possible = self
            .after_kill
            .iter()
            .any(|state| state.trees == found.trees && state.counter <= found.counter);
        require(is_possible, || {
            format!("recovered none of the {} possible states", self.after_kill.len())
        })?;
        self.after_kill = vec![found.clone()];
        self.current = found;
        // With no room for a checkpoint and a log whose sync had failed, what is shown may yet be lost.
        if !(self.disk.machine().cache_lies && db.stats().checkpoint_error.is_some()) {
            self.after_power_failure = self.after_kill.clone();
        }
        Ok(Some(db))
    }

    fn all_is_durable(&mut self) {
        if !self.disk.machine().cache_lies {
            self.after_power_failure = self.after_kill.clone();
        }
    }

    fn step(&mut self, db: &Database, held: &mut Vec<(Snapshot, Trees)>) -> Result<(), Stop> {
        match self.rng.u8(..40) {
            0 | 1 => {
                db.checkpoint()?;
                self.all_is_durable();
            }
            2 => db.sync().map(|()| self.all_is_durable())?,
            3 => db.compact().map(|()| self.totals.compactions += 1)?,
            4 if self.backup.is_none() => {
                let result = db.shared.store.backup(&self.disk, Path::new(BACKUP));
                self.backup = Some((self.current.trees.clone(), result.is_ok()));
                result.map(|()| self.totals.backups += 1)?;
            }
            5..8 => held.push((db.snapshot(), self.current.trees.clone())),
            8 if !held.is_empty() => _ = held.swap_remove(self.rng.usize(..held.len())),
            9 => self.disk.machine().faults.full = self.rng.u8(..3) == 0,
            10..16 if !self.current.trees.is_empty() => self.commit_group(db, 3)?,
            _ => self.commit_group(db, 1)?,
        }
        Ok(())
    }

    fn commit_group(&mut self, db: &Database, size: u32) -> Result<(), Stop> {
        let (mut transactions, mut plans) = (Vec::new(), Vec::new());
        for lane in 0..size {
            let mut txn = db.begin(Isolation::RepeatableRead);
            let durable = self.rng.u8(..4) > 0;
            txn.set_durability(if durable { Durability::Full } else { Durability::Relaxed });
            if self.rng.u8(..4) == 0 {
                self.current.counter = txn.update_counter(0, |value| Some(value.unwrap_or(0) + 1));
            }
            let (rng, trees) = (&mut self.rng, self.current.trees.clone());
            let work = Work::new(rng, self.shape, &mut txn, trees).in_lane(lane, size);
            plans.push((work.run()?, durable));
            transactions.push(txn);
        }
        // The worst of failed writes: all of it arrives, and the crash comes right after the clean-up.
        if self.rng.u8(..40) == 0 {
            let faults = &mut self.disk.machine().faults;
            (faults.fail_write, faults.die_after) = (true, Some(3));
        }
        let results = match transactions.len() {
            _ if self.rng.u8(..12) == 0 => return Ok(()),
            1 => vec![transactions.remove(0).commit()],
            _ => {
                let requests: Vec<_> =
                    transactions.iter_mut().filter_map(|txn| txn.take_request()).collect();
                db.shared.store.commit_group(&requests).0
            }
        };
        let mut state = self.current.clone();
        for ((edits, durable), result) in plans.iter().zip(&results) {
            self.account(&mut state, edits, *durable, result);
        }
        if results.iter().any(Result::is_err) {
            let shown = self.disk.without_faults(|| read_all(&db.snapshot()))?;
            require(shown == self.current.trees, || "a failed commit is visible".into())?;
        }
        Ok(results.into_iter().collect::<Result<(), _>>()?)
    }

    fn account(
        &mut self,
        state: &mut State,
        edits: &[Edit],
        durable: bool,
        result: &Result<(), Error>,
    ) {
        match result {
            Ok(()) => self.totals.acknowledged_commits += 1,
            Err(Error::OutcomeUnknown(_)) => self.totals.commits_in_doubt += 1,
            Err(_) => return self.totals.failed_commits += 1,
        }
        edits.iter().for_each(|edit| edit.apply(&mut state.trees));
        if result.is_ok() {
            self.current = state.clone();
            self.after_kill.clear();
            if durable {
                self.after_power_failure.clear();
            }
        }
        self.after_kill.push(state.clone());
        self.after_power_failure.push(state.clone());
    }
}

fn simulate(
    seed: u64,
    opening: &[Barrier],
    removed: Option<Barrier>,
    totals: &mut Totals,
) -> Result<(), Stop> {
    let mut simulation = Simulation::new(seed, totals);
    simulation.disk.machine().removed = removed;
    simulation.run(opening)
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

#[test]
fn every_acknowledged_commit_survives_and_none_is_seen_in_part() {
    let (first, mut totals) = (setting("ROWPROOF_SEED", 0), Totals::default());
    for seed in first..first + setting("ROWPROOF_CRASHES", 1500).div_ceil(CRASHES_PER_SEED) {
        match simulate(seed, &[], None, &mut totals) {
            Ok(()) => {}
            Err(Stop::Store(error)) => panic!("seed {seed}: {error}"),
            Err(Stop::Wrong(what)) => panic!("seed {seed}: {what}"),
        }
    }
    println!("{totals:#?}");
    assert!(totals.acknowledged_commits > totals.crashes, "the faults leave too little work done");
}

#[test]
fn removing_any_one_kind_of_sync_makes_the_simulation_fail() {
    for barrier in BARRIERS {
        // These matter only after two crashes in the right places, which chance is slow to bring.
        let opening: &[Barrier] = match barrier {
            FoundName => &[ImageName, LogName],
            FoundSuperblock => &[FirstSuperblock, FirstSuperblock],
            FoundLog => &[Commit],
            _ => &[],
        };
        let fails =
            |seed, removed| simulate(seed, opening, removed, &mut Totals::default()).is_err();
        let seed = (0..300).find(|&seed| fails(seed, Some(barrier)));
        let seed = seed.unwrap_or_else(|| panic!("no run notices that {barrier:?} is not synced"));
        println!("{barrier:?}: seed {seed}");
        assert!(!fails(seed, None), "seed {seed} fails with the sync of {barrier:?} too");
    }
}
