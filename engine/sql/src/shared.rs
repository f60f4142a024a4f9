//! What the connections to one database share, and how each learns of a change of definitions.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use parking_lot::Mutex;
use rowproof_analyzer::engine::Definer;
use rowproof_storage::{Snapshot, Transaction};

use crate::access::Common;
use crate::description::Trees;
use crate::error::Result;
use crate::schema::Schema;
use crate::settings::Settings;

pub(crate) struct Shared {
    pub(crate) common: Arc<Common>,
    pub(crate) trees: Trees,
    pub(crate) definer: Mutex<Definer>,
    /// What a connection starts with.
    pub(crate) settings: Settings,
    /// The most bytes that one COPY may bring.
    pub(crate) copy_limit: usize,
    /// The committed definitions, and any that are being committed.
    schemas: Mutex<Vec<Arc<Schema>>>,
    /// The generation that was last offered for commit. No snapshot has a later one.
    newest: AtomicU64,
    last_generation: AtomicU64,
    last_connection: AtomicU32,
}

impl Shared {
    pub(crate) fn new(
        common: Common,
        trees: Trees,
        (schema, definer): (Schema, Definer),
        settings: Settings,
        copy_limit: usize,
    ) -> Shared {
        Shared {
            common: Arc::new(common),
            trees,
            definer: Mutex::new(definer),
            settings,
            copy_limit,
            newest: schema.generation().into(),
            last_generation: schema.generation().into(),
            schemas: Mutex::new(vec![Arc::new(schema)]),
            last_connection: 0.into(),
        }
    }

    pub(crate) fn new_generation(&self) -> u64 {
        self.last_generation.fetch_add(1, Ordering::Relaxed) + 1
    }

    pub(crate) fn new_connection(&self) -> u32 {
        self.last_connection.fetch_add(1, Ordering::Relaxed) + 1
    }

    pub(crate) fn committed_schema(&self) -> Arc<Schema> {
        self.schemas.lock()[0].clone()
    }

    /// Makes `known`, which is committed, the definitions of a snapshot that was taken just now.
    /// False if they have been replaced meanwhile, so that another snapshot must be taken.
    #[inline]
    pub(crate) fn catch_up(&self, known: &mut Arc<Schema>, snapshot: &Snapshot) -> Result<bool> {
        if self.newest.load(Ordering::SeqCst) == known.generation() {
            return Ok(true);
        }
        let generation = self.trees.generation(snapshot)?;
        let schemas = self.schemas.lock();
        let found = schemas.iter().find(|schema| schema.generation() == generation);
        Ok(found.inspect(|found| *known = Arc::clone(found)).is_some())
    }

    /// Commits a transaction that has changed the definitions to `schema`.
    pub(crate) fn commit(&self, txn: Transaction, schema: &Arc<Schema>) -> Result<()> {
        let generation = schema.generation();
        self.schemas.lock().push(schema.clone());
        self.newest.store(generation, Ordering::SeqCst);
        let outcome = txn.commit();
        let mut schemas = self.schemas.lock();
        match outcome {
            Ok(()) => schemas.retain(|other| other.generation() >= generation),
            Err(_) => schemas.retain(|other| other.generation() != generation),
        }
        Ok(outcome?)
    }
}
