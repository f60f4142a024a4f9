//! A disk that keeps what was written apart from what is durable, and does its worst with the rest.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fastrand::Rng;
use parking_lot::{Mutex, MutexGuard};

use crate::disk::{BLOCK_SIZE, Barrier, Disk, RawFile};
use crate::durability::superblock;

const SECTOR: usize = 512;

/// What goes wrong from now on. The default is nothing.
#[derive(Clone, Default)]
pub(super) struct Faults {
    /// The process dies instead of making this many-th change.
    pub(super) die_after: Option<u32>,
    /// The process dies at the many-th sync of this kind.
    pub(super) die_at: Option<(Barrier, u32)>,
    /// Each call fails with a chance of one in this many.
    pub(super) fail_one_in: Option<u32>,
    /// The next sync of this kind fails.
    pub(super) fail_sync: Option<Barrier>,
    /// The next write fails, after storing everything.
    pub(super) fail_write: bool,
    /// The next write of a whole superblock fails, after storing this many bytes.
    pub(super) cut_superblock: Option<usize>,
    /// No file can grow.
    pub(super) full: bool,
}

enum Change {
    Write(usize, Vec<u8>),
    Truncate(usize),
}

#[derive(Default)]
struct Inode {
    visible: Vec<u8>,
    durable: Vec<u8>,
    unsynced: Vec<Change>,
}

type Names = BTreeMap<PathBuf, Arc<Mutex<Inode>>>;
/// Names that are set or removed in one atomic step.
type Renaming = Vec<(PathBuf, Option<Arc<Mutex<Inode>>>)>;

pub(super) struct Machine {
    rng: Rng,
    names: Names,
    durable_names: Names,
    unsynced_names: Vec<Renaming>,
    pub(super) faults: Faults,
    /// Syncs of this kind do nothing: the mutation that the simulation must notice.
    pub(super) removed: Option<Barrier>,
    pub(super) dead: bool,
    /// The calls that were made to fail.
    pub(super) failures: u64,
    /// A sync has failed since the last power failure, so reads may show what is not on the disk.
    pub(super) cache_lies: bool,
}

#[derive(Clone)]
pub(super) struct SimDisk(Arc<Mutex<Machine>>);

fn write(file: &mut Vec<u8>, offset: usize, bytes: &[u8]) {
    if !bytes.is_empty() {
        if file.len() < offset + bytes.len() {
            file.extend_from_slice(&vec![0; offset + bytes.len() - file.len()]);
        }
        file[offset..offset + bytes.len()].copy_from_slice(bytes);
    }
}

fn apply(file: &mut Vec<u8>, change: &Change) {
    match change {
        Change::Write(offset, bytes) => write(file, *offset, bytes),
        Change::Truncate(size) => file.resize(*size, 0),
    }
}

fn rename(names: &mut Names, renaming: &Renaming) {
    for (path, inode) in renaming {
        match inode {
            Some(inode) => names.insert(path.clone(), inode.clone()),
            None => names.remove(path),
        };
    }
}

impl Inode {
    /// Gives the unsynced changes their fates, in any order: kept, lost, torn or garbled.
    fn scramble(&mut self, rng: &mut Rng) {
        let mut changes = std::mem::take(&mut self.unsynced);
        rng.shuffle(&mut changes);
        // Half of the time all share one fate, or the extremes would hardly ever come up.
        let shared = rng.bool().then(|| rng.u8(..4));
        for change in changes {
            match (shared.unwrap_or_else(|| rng.u8(..4)), &change) {
                (0, _) => apply(&mut self.durable, &change),
                (1, Change::Write(offset, bytes)) => {
                    let (first, rest) = bytes.split_at((SECTOR - offset % SECTOR).min(bytes.len()));
                    let mut at = *offset;
                    for sector in [first].into_iter().chain(rest.chunks(SECTOR)) {
                        write(&mut self.durable, at, if rng.bool() { sector } else { &[] });
                        at += sector.len();
                    }
                }
                (2, Change::Write(offset, bytes)) => {
                    let start = offset - offset % BLOCK_SIZE as usize;
                    let end = (offset + bytes.len()).next_multiple_of(BLOCK_SIZE as usize);
                    write(&mut self.durable, start, &vec![rng.u8(..); end - start]);
                }
                _ => {}
            }
        }
    }
}

impl Machine {
    fn fail(&mut self, kind: io::ErrorKind) -> io::Error {
        self.failures += 1;
        kind.into()
    }

    /// Decides whether a call fails.
    fn call(&mut self, changes_something: bool) -> io::Result<()> {
        if let Some(left) = self.faults.die_after.as_mut().filter(|_| changes_something) {
            self.dead |= *left == 0;
            *left = left.saturating_sub(1);
        }
        if self.dead {
            return Err(self.fail(io::ErrorKind::Other));
        }
        // Reads are many, and would leave little else to fail.
        let odds =
            self.faults.fail_one_in.map(|odds| if changes_something { odds } else { odds * 20 });
        if odds.is_some_and(|odds| self.rng.u32(..odds) == 0) {
            // What matters most is a crash right after the failure has been dealt with.
            if self.rng.bool() {
                self.faults.die_after = Some(self.rng.u32(..4));
            }
            return Err(self.fail(io::ErrorKind::Other));
        }
        Ok(())
    }

    /// Whether the sync has its effect.
    fn sync(&mut self, why: Barrier) -> io::Result<bool> {
        if let Some((_, left)) = self.faults.die_at.as_mut().filter(|at| at.0 == why) {
            self.dead |= *left == 0;
            *left = left.saturating_sub(1);
        }
        if self.faults.fail_sync.take_if(|failing| *failing == why).is_some() {
            return Err(self.fail(io::ErrorKind::Other));
        }
        self.call(true).map(|()| self.removed != Some(why))
    }

    fn set_names(&mut self, renaming: Renaming) {
        rename(&mut self.names, &renaming);
        self.unsynced_names.push(renaming);
    }

    fn inode(&self, path: &Path) -> io::Result<Arc<Mutex<Inode>>> {
        self.names.get(path).cloned().ok_or(io::ErrorKind::NotFound.into())
    }
}

impl SimDisk {
    pub(super) fn new(seed: u64) -> Self {
        Self(Arc::new(Mutex::new(Machine {
            rng: Rng::with_seed(seed),
            names: Names::new(),
            durable_names: Names::new(),
            unsynced_names: Vec::new(),
            faults: Faults::default(),
            removed: None,
            dead: false,
            failures: 0,
            cache_lies: false,
        })))
    }

    pub(super) fn machine(&self) -> MutexGuard<'_, Machine> {
        self.0.lock()
    }

    /// Starts a new process. Without a power failure, it finds all that the last one wrote.
    pub(super) fn restart(&self, power_failure: bool) {
        let machine = &mut *self.machine();
        (machine.dead, machine.faults) = (false, Faults::default());
        if !power_failure {
            return;
        }
        for renaming in std::mem::take(&mut machine.unsynced_names) {
            if machine.rng.bool() {
                rename(&mut machine.durable_names, &renaming);
            }
        }
        machine.names = machine.durable_names.clone();
        machine.cache_lies = false;
        for inode in machine.names.values() {
            let inode = &mut *inode.lock();
            inode.scramble(&mut machine.rng);
            inode.visible.clone_from(&inode.durable);
        }
    }

    /// Runs `body` on a disk that works.
    pub(super) fn without_faults<T>(&self, body: impl FnOnce() -> T) -> T {
        let faults = std::mem::take(&mut self.machine().faults);
        let dead = std::mem::take(&mut self.machine().dead);
        let result = body();
        let mut machine = self.machine();
        (machine.faults, machine.dead) = (faults, dead);
        result
    }

    pub(super) fn contents(&self, path: &str) -> Option<Vec<u8>> {
        self.machine().names.get(Path::new(path)).map(|inode| inode.lock().visible.clone())
    }

    /// Durably replaces or removes a file that is not open.
    pub(super) fn set_contents(&self, path: &str, bytes: Option<Vec<u8>>) {
        let inode = bytes.map(|bytes| Inode {
            visible: bytes.clone(),
            durable: bytes,
            unsynced: Vec::new(),
        });
        let renaming = vec![(path.into(), inode.map(|inode| Arc::new(Mutex::new(inode))))];
        let machine = &mut *self.machine();
        machine
            .unsynced_names
            .retain(|renaming| renaming.iter().all(|(name, _)| name != Path::new(path)));
        rename(&mut machine.names, &renaming);
        rename(&mut machine.durable_names, &renaming);
    }

    /// Changes the bytes of a file in place, whether it is open or not.
    pub(super) fn edit(&self, path: &str, edit: impl FnOnce(&mut Vec<u8>)) {
        let inode = self.machine().inode(Path::new(path)).unwrap();
        let inode = &mut *inode.lock();
        edit(&mut inode.visible);
        inode.durable.clone_from(&inode.visible);
        inode.unsynced.clear();
    }
}

impl Disk for SimDisk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn RawFile>> {
        let mut machine = self.machine();
        machine.call(false)?;
        Ok(Box::new(SimFile { disk: self.clone(), inode: machine.inode(path)? }))
    }

    fn create(&self, path: &Path, _: &Path) -> io::Result<Box<dyn RawFile>> {
        let mut machine = self.machine();
        machine.call(true)?;
        if !machine.names.contains_key(path) {
            machine.set_names(vec![(path.into(), Some(Arc::default()))]);
        }
        Ok(Box::new(SimFile { disk: self.clone(), inode: machine.inode(path)? }))
    }

    fn size_of(&self, path: &Path) -> io::Result<Option<u64>> {
        let mut machine = self.machine();
        machine.call(false)?;
        Ok(machine.names.get(path).map(|inode| inode.lock().visible.len() as u64))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut machine = self.machine();
        machine.call(true)?;
        let inode = machine.inode(from)?;
        machine.set_names(vec![(from.into(), None), (to.into(), Some(inode))]);
        Ok(())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let mut machine = self.machine();
        machine.call(true)?;
        machine.inode(path)?;
        machine.set_names(vec![(path.into(), None)]);
        Ok(())
    }

    fn sync_directory(&self, path: &Path, why: Barrier) -> io::Result<()> {
        let machine = &mut *self.machine();
        if machine.sync(why)? {
            for renaming in machine
                .unsynced_names
                .extract_if(.., |renaming| renaming[0].0.parent() == path.parent())
            {
                rename(&mut machine.durable_names, &renaming);
            }
        }
        Ok(())
    }

    fn random(&self) -> u64 {
        self.machine().rng.u64(..)
    }
}

struct SimFile {
    disk: SimDisk,
    inode: Arc<Mutex<Inode>>,
}

impl SimFile {
    fn change(&self, change: Change) {
        let mut inode = self.inode.lock();
        apply(&mut inode.visible, &change);
        inode.unsynced.push(change);
    }
}

impl RawFile for SimFile {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        self.disk.machine().call(false)?;
        let inode = self.inode.lock();
        let bytes = inode.visible.get(offset as usize..offset as usize + buffer.len());
        if !buffer.is_empty() {
            buffer.copy_from_slice(bytes.ok_or(io::ErrorKind::UnexpectedEof)?);
        }
        Ok(())
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        let machine = &mut *self.disk.machine();
        let room = self.inode.lock().visible.len().saturating_sub(offset as usize);
        let is_superblock = bytes.len() == superblock::SIZE;
        let (stored, result) = match machine.call(true) {
            Ok(()) if machine.faults.full && room < bytes.len() => {
                (room, Err(machine.fail(io::ErrorKind::StorageFull)))
            }
            Ok(()) if std::mem::take(&mut machine.faults.fail_write) => {
                (bytes.len(), Err(machine.fail(io::ErrorKind::Other)))
            }
            Ok(()) => match machine.faults.cut_superblock.take_if(|_| is_superblock) {
                Some(stored) => (stored, Err(machine.fail(io::ErrorKind::Other))),
                None => (bytes.len(), Ok(())),
            },
            Err(error) if machine.dead => return Err(error),
            // A write that fails may have stored any part.
            Err(error) => (machine.rng.usize(..=2 * bytes.len()).min(bytes.len()), Err(error)),
        };
        if stored > 0 {
            self.change(Change::Write(offset as usize, bytes[..stored].to_vec()));
        }
        result
    }

    fn size(&self) -> io::Result<u64> {
        self.disk.machine().call(false)?;
        Ok(self.inode.lock().visible.len() as u64)
    }

    fn truncate(&self, size: u64) -> io::Result<()> {
        self.disk.machine().call(true)?;
        self.change(Change::Truncate(size as usize));
        Ok(())
    }

    fn sync(&self, why: Barrier) -> io::Result<()> {
        let machine = &mut *self.disk.machine();
        let inode = &mut *self.inode.lock();
        let result = machine.sync(why);
        match result {
            Ok(true) => {
                inode.unsynced.drain(..).for_each(|change| apply(&mut inode.durable, &change))
            }
            // As on Linux: the pages count as clean, whatever became of them, and reads still show them.
            Err(_) if !machine.dead => {
                inode.scramble(&mut machine.rng);
                machine.cache_lies = true;
            }
            _ => {}
        }
        result.map(drop)
    }

    fn try_lock(&self) -> io::Result<bool> {
        Ok(true)
    }
}
