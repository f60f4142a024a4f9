//! What a connection does, on whichever thread it lives: statements and nested transactions.

use rowproof_engine::{Portal, Statement, Status, Value};

use super::failure::{failure, refusal};
use super::rows::Batch;
use crate::codec::argument::{Arguments, Encoded};
use crate::error::Result;

/// What a transaction sees of others that run at the same time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Isolation {
    /// Each statement sees what was committed before it began.
    ReadCommitted,
    /// Every statement sees what was committed before the first. Changing a row that another has
    /// changed since is a [`SerializationFailure`](crate::ErrorKind::SerializationFailure).
    RepeatableRead,
    /// The same, and the commit fails too if something that the transaction read has changed.
    Serializable,
}

/// How many transactions enclose one. All but the outermost are savepoints.
pub(super) type Depth = usize;

pub(super) struct Session(pub(super) rowproof_engine::Connection);

/// A statement that is giving its rows.
pub(super) struct Cursor<'a> {
    connection: &'a mut rowproof_engine::Connection,
    pub(super) statement: Statement,
    portal: Portal,
}

impl Session {
    pub(super) fn start(&mut self, sql: &str, arguments: &Arguments) -> Result<Cursor<'_>> {
        let (statement, portal) = match self.try_start(sql, arguments) {
            // Another connection changed a definition between preparing and starting.
            Err(error) if error.is_stale_plan() && self.0.status() == Status::Idle => {
                self.try_start(sql, arguments)
            }
            outcome => outcome,
        }
        .map_err(failure)?;
        // A write has run to its end by now. It stands, whatever becomes of reading its rows.
        if portal.keeps_rows() {
            self.0.sync().map_err(failure)?;
        }
        Ok(Cursor { connection: &mut self.0, statement, portal })
    }

    fn try_start(
        &mut self,
        sql: &str,
        arguments: &Arguments,
    ) -> rowproof_engine::Result<(Statement, Portal)> {
        let declared: Vec<u32> = arguments.iter().map(|argument| argument.oid).collect();
        let statement = self.0.prepare(sql, &declared)?;
        let types = self.0.parameter_types(&statement)?;
        let read = |(argument, ty): (Encoded<'_>, &rowproof_engine::Type)| {
            argument.bytes.map_or(Ok(Value::Null), |bytes| ty.receive(bytes, self.0.values()))
        };
        let values: Result<Vec<_>, _> = arguments.iter().zip(&*types).map(read).collect();
        let portal =
            values.inspect_err(|_| self.0.fail()).map(|v| self.0.start(&statement, &v))??;
        Ok((statement, portal))
    }

    pub(super) fn execute_batch(&mut self, script: &str) -> Result<()> {
        self.0.execute_batch(script).map_err(|error| {
            match error.position().and_then(|offset| script.get(..offset)) {
                Some(before) => {
                    failure(error.with_context(format!("line {}", before.split('\n').count())))
                }
                None => failure(error),
            }
        })
    }

    /// Runs one statement, whose parsed form the engine keeps.
    fn command(&mut self, sql: &str) -> Result<()> {
        self.0.query(sql, &[]).map(drop).map_err(failure)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.0.status() == Status::Idle
    }

    pub(super) fn begin(&mut self, depth: Depth, isolation: Option<Isolation>) -> Result<()> {
        match isolation {
            _ if depth > 0 => self.command(&format!("SAVEPOINT rowproof_{depth}")),
            _ if !self.is_idle() => Err(refusal("25001", "a transaction is already in progress")),
            None => self.command("BEGIN"),
            Some(Isolation::ReadCommitted) => self.command("BEGIN ISOLATION LEVEL READ COMMITTED"),
            Some(Isolation::RepeatableRead) => {
                self.command("BEGIN ISOLATION LEVEL REPEATABLE READ")
            }
            Some(Isolation::Serializable) => self.command("BEGIN ISOLATION LEVEL SERIALIZABLE"),
        }
    }

    /// The transaction has ended afterwards, also if this fails.
    pub(super) fn commit(&mut self, depth: Depth) -> Result<()> {
        match (self.0.status(), depth) {
            (Status::Idle, _) => Err(refusal("25P01", "a statement has ended the transaction")),
            (Status::Failed, _) => self.rollback(depth).and(Err(refusal(
                "25P02",
                "the transaction was rolled back, because a statement in it had failed",
            ))),
            (_, 0) => self.command("COMMIT"),
            _ => self.command(&format!("RELEASE rowproof_{depth}")),
        }
    }

    pub(super) fn rollback(&mut self, depth: Depth) -> Result<()> {
        if depth == 0 {
            self.0.rollback();
            return Ok(());
        }
        self.command(&format!("ROLLBACK TO rowproof_{depth}"))?;
        self.command(&format!("RELEASE rowproof_{depth}"))
    }
}

impl Cursor<'_> {
    /// Adds the next row to `batch`. After the last, it gives the number of rows affected.
    pub(super) fn advance(&mut self, batch: &mut Batch) -> Result<Option<u64>> {
        while self.connection.next(&mut self.portal).map_err(failure)? {
            if self.portal.columns().is_some() {
                return batch.push(&self.portal).map(|()| None);
            }
        }
        self.connection.sync().map_err(failure)?;
        Ok(Some(self.portal.rows_affected()))
    }
}

/// A query that is not read to its end must not keep its snapshot.
impl Drop for Cursor<'_> {
    fn drop(&mut self) {
        _ = self.connection.sync();
    }
}
