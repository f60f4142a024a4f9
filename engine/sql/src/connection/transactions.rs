//! BEGIN, COMMIT, savepoints, and running a statement within a transaction.

use std::sync::Arc;

use rowproof_analyzer::engine::{Control, Modes};
use rowproof_storage::{Durability, Isolation, Transaction};

use super::Connection;
use crate::access::{Context, Deferred};
use crate::ddl::Uncommitted;
use crate::error::{Error, Result};
use crate::settings::Settings;
use crate::shared::Shared;

/// Where a connection stands between statements.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Outside BEGIN.
    #[default]
    Idle,
    /// After BEGIN.
    InTransaction,
    /// After an error within BEGIN. Only ROLLBACK is taken.
    Failed,
}

#[derive(Default)]
pub(super) struct Open {
    pub(super) status: Status,
    /// The settings at its start. `None` if there is no transaction, not even an implicit one.
    start: Option<Settings>,
    /// It is begun by the first statement that needs a snapshot.
    pub(super) txn: Option<Transaction>,
    pub(super) definitions: Uncommitted,
    savepoints: Vec<Savepoint>,
    /// How many transactions have ended before it.
    pub(super) serial: u64,
}

struct Savepoint {
    name: String,
    mark: Option<rowproof_storage::Savepoint>,
    settings: Settings,
    definitions: Uncommitted,
    deferred: Deferred,
}

pub(super) fn aborted() -> Error {
    let message = "current transaction is aborted, commands ignored until end of transaction block";
    Error::new("25P02", message)
}

pub(super) fn outside_block(what: &str) -> Error {
    Error::new("25P01", format!("{what} can only be used in transaction blocks"))
}

impl Connection {
    /// Whether it is within BEGIN, and whether that has failed.
    pub fn status(&self) -> Status {
        self.transaction.status
    }

    /// A number that changes whenever a transaction ends.
    pub fn transaction_number(&self) -> u64 {
        self.transaction.serial
    }

    /// Commits the implicit transaction, if there is one. Portals end with it.
    pub fn sync(&mut self) -> Result<()> {
        match self.transaction.status {
            Status::Idle if self.transaction.start.is_some() => self.commit(),
            _ => Ok(()),
        }
    }

    /// Aborts the transaction as an error does, for an error that arose outside the engine.
    pub fn fail(&mut self) {
        let open = &mut self.transaction;
        match (open.status, open.savepoints.len()) {
            (Status::Idle, _) => return self.rollback(),
            (_, 0) => self.rollback(),
            (_, count) => self.undo_to(count - 1),
        }
        self.transaction.status = Status::Failed;
    }

    /// Ends any transaction, and discards what it did.
    pub fn rollback(&mut self) {
        if let Some(settings) = self.transaction.start.take() {
            self.session.settings = settings;
        }
        self.end();
    }

    /// Runs a public call, and aborts the transaction if it fails.
    #[inline]
    pub(super) fn guard<T>(&mut self, call: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        call(self).map_err(|error| {
            // The statement's own time ran out while it waited for a lock.
            let error = match error.code() {
                "55P03" => self.session.check_interrupt().err().unwrap_or(error),
                _ => error,
            };
            self.fail();
            error
        })
    }

    fn end(&mut self) {
        self.transaction = Open { serial: self.transaction.serial + 1, ..Open::default() };
        self.session.deferred = Deferred::default();
        self.session.settings.end_transaction();
        self.session.apply_settings();
        self.cursors.retain(|_, (portal, held)| *held && portal.keeps_rows());
    }

    /// Begins an implicit transaction, unless there is one.
    pub(super) fn open(&mut self) {
        let now = rowproof_values::Context::clock();
        self.session.values.statement_start = now;
        if self.transaction.start.is_none() {
            self.transaction.start = Some(self.session.settings.clone());
            self.session.values.transaction_start = now;
        }
    }

    /// Takes the snapshot that a statement is to read, and finds the definitions that go with it.
    pub(super) fn take_snapshot(&mut self) -> Result<&mut Transaction> {
        let (open, settings) = (&mut self.transaction, &self.session.settings.current);
        let isolation = match settings.isolation {
            "serializable" => Isolation::Serializable,
            "repeatable read" => Isolation::RepeatableRead,
            _ => Isolation::ReadCommitted,
        };
        let mut txn = loop {
            let is_new = open.txn.is_none();
            let mut txn =
                open.txn.take().unwrap_or_else(|| self.shared.common.storage.begin(isolation));
            let moves = is_new || isolation == Isolation::ReadCommitted;
            if !is_new {
                txn.refresh();
            }
            if !moves
                || open.definitions.schema.is_some()
                || self.shared.catch_up(&mut self.committed, txn.view())?
            {
                if is_new {
                    txn.set_interrupt(self.session.interrupt.clone());
                    open.savepoints.iter_mut().for_each(|point| point.mark = Some(txn.savepoint()));
                }
                break txn;
            }
            open.txn = Some(txn).filter(|_| !is_new);
        };
        txn.set_lock_timeout(self.session.patience());
        self.update_view();
        Ok(self.transaction.txn.insert(txn))
    }

    /// Runs a statement that writes or locks: again, on a new snapshot, whenever READ COMMITTED
    /// finds that something has changed under it.
    pub(super) fn write<T>(
        &mut self,
        mut body: impl FnMut(&Shared, &mut Context, &mut Uncommitted) -> Result<T>,
    ) -> Result<T> {
        let start = self.take_snapshot()?.savepoint();
        let (definitions, deferred) =
            (self.transaction.definitions.clone(), self.session.deferred.clone());
        let notices = self.session.notices.len();
        loop {
            let Open { txn: Some(txn), definitions: pending, .. } = &mut self.transaction else {
                return Err(Error::internal("a statement outside a transaction"));
            };
            let snapshot = txn.view().clone();
            let mut cx = Context::new(&self.view.schema, &snapshot, txn, &mut self.session);
            let outcome = body(&self.shared, &mut cx, pending);
            match outcome.and_then(|done| cx.finish_statement().map(|()| done)) {
                Err(error) if error.is_retry() => txn.retry_statement(start)?,
                outcome => return txn.release(start).map_err(Error::from).and(outcome),
            }
            (*pending, self.session.deferred) = (definitions.clone(), deferred.clone());
            self.session.notices.truncate(notices);
            self.session.check_interrupt()?;
            self.take_snapshot()?;
        }
    }

    fn commit(&mut self) -> Result<()> {
        let outcome = self.finish_work().and_then(|()| self.make_durable());
        match outcome {
            Ok(()) => self.end(),
            Err(_) => self.rollback(),
        }
        outcome
    }

    fn finish_work(&mut self) -> Result<()> {
        if !self.session.deferred.is_empty() {
            self.write(|_, cx, _| cx.check_deferred(true))?;
        }
        if !self.cursors.is_empty() {
            self.hold_cursors()?;
        }
        for id in std::mem::take(&mut self.transaction.definitions.dropped_on_commit) {
            self.update_view();
            if let Some(name) = self.view.schema.relation_name(id.0) {
                self.run_internal(&format!("DROP TABLE {name} CASCADE"))?;
            }
        }
        Ok(())
    }

    fn make_durable(&mut self) -> Result<()> {
        let Some(mut txn) = self.transaction.txn.take() else { return Ok(()) };
        if !self.session.settings.current.synchronous_commit {
            txn.set_durability(Durability::Relaxed);
        }
        let Uncommitted { schema: Some(schema), spent_counters, .. } =
            &self.transaction.definitions
        else {
            return Ok(txn.commit()?);
        };
        self.shared.commit(txn, schema)?;
        self.committed = Arc::clone(schema);
        // Their removal is stored with whatever commits next.
        let mut sweeper = self.shared.common.storage.begin(Isolation::ReadCommitted);
        let _alone = self.shared.common.sequences.lock();
        spent_counters.iter().for_each(|id| _ = sweeper.update_counter(*id, |_| None));
        Ok(())
    }

    fn undo_to(&mut self, position: usize) {
        let open = &mut self.transaction;
        open.savepoints.truncate(position + 1);
        let point = &open.savepoints[position];
        if let Some((txn, mark)) = open.txn.as_mut().zip(point.mark) {
            txn.rollback_to(mark).expect("a savepoint lasts until it is released");
        }
        open.definitions = point.definitions.clone();
        (self.session.settings, self.session.deferred) =
            (point.settings.clone(), point.deferred.clone());
        self.session.apply_settings();
    }

    /// Sets one of the `transaction_` settings, if it is not too late for that.
    pub(super) fn set_mode(&mut self, name: &str, value: Option<&str>) -> Result<()> {
        let (open, settings) = (&self.transaction, &mut self.session.settings);
        let before = settings.current.clone();
        settings.set(name, value, true)?;
        let loosens = before.isolation != settings.current.isolation
            || before.read_only && !settings.current.read_only;
        match loosens && (open.txn.is_some() || !open.savepoints.is_empty()) {
            true => Err(Error::new(
                "25001",
                format!("{name} must be set before any query or savepoint"),
            )),
            false => Ok(()),
        }
    }

    /// Sets the modes of this transaction, or with the prefix `default_` those of later ones.
    fn set_modes(&mut self, modes: Modes, prefix: &str) -> Result<()> {
        let flag = |on: Option<bool>| on.map(|on| if on { "on" } else { "off" });
        let (read_only, deferrable) = (flag(modes.read_only), flag(modes.deferrable));
        for (name, value) in
            [("isolation", modes.isolation), ("read_only", read_only), ("deferrable", deferrable)]
        {
            let Some(value) = value else { continue };
            let name = format!("{prefix}transaction_{name}");
            match prefix {
                "" => self.set_mode(&name, Some(value))?,
                _ => self.session.settings.set(&name, Some(value), false)?,
            }
        }
        Ok(())
    }

    /// Gives the command tag. `in_script` says that other statements came with this one.
    pub(super) fn control(&mut self, control: &Control, in_script: bool) -> Result<&'static str> {
        let status = self.transaction.status;
        match control {
            Control::Begin(modes, tag) => {
                if status == Status::InTransaction {
                    self.session.warn("25001", "there is already a transaction in progress");
                }
                self.transaction.status = Status::InTransaction;
                self.set_modes(*modes, "").map(|()| *tag)
            }
            Control::Commit { chain } => self.conclude(status != Status::Failed, *chain),
            Control::Rollback { chain } => self.conclude(false, *chain),
            Control::SetTransaction(modes) => {
                if status == Status::Idle && !in_script {
                    self.session.warn("25P01", outside_block("SET TRANSACTION").message());
                }
                self.set_modes(*modes, "").map(|()| "SET")
            }
            Control::SetCharacteristics(modes) => {
                self.set_modes(*modes, "default_").map(|()| "SET")
            }
            _ if status == Status::Idle => Err(outside_block("a savepoint")),
            Control::Savepoint(name) => {
                let open = &mut self.transaction;
                open.savepoints.push(Savepoint {
                    name: name.clone(),
                    mark: open.txn.as_mut().map(Transaction::savepoint),
                    settings: self.session.settings.clone(),
                    definitions: open.definitions.clone(),
                    deferred: self.session.deferred.clone(),
                });
                Ok("SAVEPOINT")
            }
            Control::Release(name) => {
                let position = self.savepoint_named(name)?;
                let mark = self.transaction.savepoints.split_off(position)[0].mark;
                if let Some((txn, mark)) = self.transaction.txn.as_mut().zip(mark) {
                    txn.release(mark)?;
                }
                Ok("RELEASE")
            }
            Control::RollbackTo(name) => {
                self.undo_to(self.savepoint_named(name)?);
                self.transaction.status = Status::InTransaction;
                Ok("ROLLBACK")
            }
        }
    }

    fn savepoint_named(&self, name: &str) -> Result<usize> {
        let found = self.transaction.savepoints.iter().rposition(|point| point.name == name);
        found.ok_or_else(|| Error::new("3B001", format!("savepoint \"{name}\" does not exist")))
    }

    fn conclude(&mut self, commit: bool, chain: bool) -> Result<&'static str> {
        match self.transaction.status {
            Status::Idle if chain => return Err(outside_block("AND CHAIN")),
            Status::Idle => self.session.warn("25P01", "there is no transaction in progress"),
            _ => {}
        }
        let settings = &self.session.settings.current;
        let modes = Modes {
            isolation: Some(settings.isolation),
            read_only: Some(settings.read_only),
            deferrable: None,
        };
        match commit {
            true => self.commit()?,
            false => self.rollback(),
        }
        if chain {
            self.open();
            self.control(&Control::Begin(modes, ""), false)?;
        }
        Ok(if commit { "COMMIT" } else { "ROLLBACK" })
    }
}
