//! What a running statement can do: change rows, lock them, draw numbers, and ask about its session.
//!
//! A statement reads [`Context::snapshot`], which lacks its own writes, with storage cursors. It
//! writes through [`Context::insert`], [`Context::update`] and [`Context::delete`], which keep every
//! constraint and index. What can only be judged later, such as a foreign key whose parent may yet
//! come, is noted as a duty for the end of the statement or of the transaction.

mod advisory;
mod constraints;
mod duties;
mod entries;
mod functions;
mod pairing;
mod references;
mod rows;
mod sequences;
mod session;
mod system;

use std::sync::Arc;

use foldhash::HashSet;
use rowproof_analyzer::ids::RelationId;
use rowproof_storage::{Isolation, Snapshot, Transaction};
use rowproof_values::Value;

pub(crate) use duties::Deferred;
pub(crate) use functions::{catalog_set, session_function};
pub(crate) use rows::RowKey;
pub(crate) use session::{Common, Session};
pub(crate) use system::{index_definition, table_constraints, type_length};

use crate::error::{Error, Result};
use crate::schema::{Formula, Schema};

/// Runs a stored expression on a row. The machine that does so is built on this module.
pub(crate) type Evaluate = fn(&Formula, &[Value], &mut Context<'_>) -> Result<Value>;

/// A function that needs the session. A strict one is not called with a NULL.
pub(crate) type SessionFn = fn(&mut Context<'_>, &[Value]) -> Result<Value>;

/// One attempt at one statement.
pub(crate) struct Context<'a> {
    pub(crate) schema: &'a Arc<Schema>,
    /// The database as the statement found it.
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) txn: &'a mut Transaction,
    pub(crate) session: &'a mut Session,
    /// The tables that it has locked for writing.
    opened: Vec<RelationId>,
    /// The rows that it has written, if it has asked for that.
    written: Option<HashSet<(RelationId, RowKey)>>,
    /// It has removed a row or changed an indexed value, so the snapshot's row may be out of date.
    rekeyed: bool,
    duties: Vec<duties::Duty>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        schema: &'a Arc<Schema>,
        snapshot: &'a Snapshot,
        txn: &'a mut Transaction,
        session: &'a mut Session,
    ) -> Self {
        let (opened, written, rekeyed, duties) = Default::default();
        Context { schema, snapshot, txn, session, opened, written, rekeyed, duties }
    }

    /// The database with the statement's writes so far, as a volatile function's statements see it.
    pub(crate) fn current(&self) -> Snapshot {
        self.txn.view().clone()
    }

    /// Runs a statement of a function, whose rows and duties are not those of its caller.
    pub(crate) fn nested(&mut self, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let outer = (self.written.take(), std::mem::take(&mut self.duties));
        let result = run(self).and_then(|()| self.finish_statement());
        (self.written, self.duties) = outer;
        result
    }

    /// What functions on values may know.
    #[inline]
    pub(crate) fn values(&self) -> &rowproof_values::Context {
        &self.session.values
    }

    /// The bytes that one sort or hash table may hold before it spills.
    pub(crate) fn work_mem(&self) -> usize {
        self.session.settings.current.work_mem
    }

    /// Where to spill.
    pub(crate) fn temp_dir(&self) -> &std::path::Path {
        &self.session.common.temp_dir
    }

    /// Fails if the statement was cancelled or is out of time. It reads the clock only if there is a
    /// time-out.
    #[inline]
    pub(crate) fn check_interrupt(&self) -> Result<()> {
        self.session.check_interrupt()
    }

    #[inline]
    pub(crate) fn evaluate(&mut self, formula: &Formula, row: &[Value]) -> Result<Value> {
        (self.session.common.evaluate)(formula, row, self)
    }

    /// The error for something that has changed since the snapshot.
    pub(crate) fn conflict(&self) -> Error {
        match self.txn.isolation() {
            Isolation::ReadCommitted => rowproof_storage::Error::RetryStatement.into(),
            _ => rowproof_storage::Error::Serialization.into(),
        }
    }

    pub(crate) fn require_writable(&self, what: &str) -> Result<()> {
        match self.session.settings.current.read_only {
            true => Err(Error::new(
                "25006",
                format!("cannot execute {what} in a read-only transaction"),
            )),
            false => Ok(()),
        }
    }
}
