//! One session: its statements, its transaction and its settings.
//!
//! The calls follow PostgreSQL's protocol, so that the server and the embedded driver are both thin:
//!
//! ```text
//! prepare ─► Statement ─► start ─► Portal ─► next, next, … ─► sync
//! ```
//!
//! Outside BEGIN, everything up to [`Connection::sync`] is one implicit transaction. Any error
//! aborts the transaction, so a failed statement changes nothing.

mod commands;
mod cursors;
mod integrity;
mod migrations;
mod portal;
mod queries;
mod statement;
mod transactions;

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use foldhash::HashMap;
use parking_lot::Mutex;
use rowproof_storage::Interrupt;
use rowproof_values::Value;

pub use portal::{Copying, Portal};
pub use statement::{Column, Parsed, Statement};
pub use transactions::Status;

use crate::access::Session;
use crate::error::{Notice, Result};
use crate::schema::Schema;
use crate::settings;
use crate::shared::Shared;

/// A session with a [`Database`](crate::Database). Dropping it rolls its transaction back.
pub struct Connection {
    shared: Arc<Shared>,
    session: Session,
    cancel: CancelHandle,
    transaction: transactions::Open,
    /// The committed definitions, as of the latest snapshot that it took.
    committed: Arc<Schema>,
    view: queries::View,
    /// The queries that were prepared lately, by their text.
    plans: HashMap<Arc<str>, Statement>,
    /// Those of PREPARE.
    prepared: HashMap<String, Statement>,
    /// Those of DECLARE, each with whether it outlasts its transaction.
    cursors: HashMap<String, (Portal, bool)>,
    /// The settings as [`Connection::changed_settings`] last found them.
    reported: Option<Arc<settings::Values>>,
}

/// Stops the statement that a connection is running, from any thread.
#[derive(Clone, Debug)]
pub struct CancelHandle {
    interrupt: Interrupt,
    lasting: Arc<Mutex<bool>>,
}

impl CancelHandle {
    /// Makes the statement fail with SQLSTATE 57014. It does nothing if none is running.
    pub fn cancel(&self) {
        self.interrupt.raise();
    }

    /// The same, also for statements that have yet to start, until [`CancelHandle::resume`].
    pub fn cancel_all(&self) {
        *self.lasting.lock() = true;
        self.cancel();
    }

    /// Lets statements run again.
    pub fn resume(&self) {
        *self.lasting.lock() = false;
    }
}

/// The settings that a server tells its client of.
#[rustfmt::skip]
const REPORTED: &[&str] = &[
    "application_name", "client_encoding", "DateStyle", "default_transaction_read_only",
    "in_hot_standby", "integer_datetimes", "IntervalStyle", "is_superuser", "search_path",
    "server_encoding", "server_version", "session_authorization", "standard_conforming_strings",
    "TimeZone",
];

impl Connection {
    pub(crate) fn new(shared: Arc<Shared>, id: u32) -> Connection {
        let mut session = Session::new(shared.common.clone(), id, shared.settings.clone());
        session.settings.end_transaction();
        session.apply_settings();
        let committed = shared.committed_schema();
        let view = queries::View::new(&committed, &mut session);
        let (transaction, plans, prepared, cursors, reported) = Default::default();
        let cancel = CancelHandle { interrupt: session.interrupt.clone(), lasting: Arc::default() };
        Connection {
            shared,
            session,
            cancel,
            transaction,
            committed,
            view,
            plans,
            prepared,
            cursors,
            reported,
        }
    }

    /// One for the engine's own statements, which no setting of the user's gets in the way of.
    pub(crate) fn internal(shared: Arc<Shared>) -> Connection {
        let mut connection = Connection::new(shared, 0);
        connection.session.settings = settings::Settings::new();
        connection
    }

    /// Runs every statement of a script, and passes over their rows. Without BEGIN in it, they
    /// take effect together or not at all.
    pub fn execute_batch(&mut self, script: &str) -> Result<()> {
        for parsed in self.script(script)? {
            self.run_parsed(parsed)?;
        }
        self.sync()
    }

    fn run_parsed(&mut self, parsed: Parsed) -> Result<()> {
        let statement = self.prepare_parsed(parsed)?;
        let mut portal = self.start(&statement, &[])?;
        while self.next(&mut portal)? {}
        Ok(())
    }

    /// Runs one statement, and gives all its rows.
    pub fn query(&mut self, sql: &str, params: &[Value]) -> Result<Vec<Vec<Value>>> {
        let statement = self.prepare(sql, &[])?;
        let (mut portal, mut rows) = (self.start(&statement, params)?, Vec::new());
        while self.next(&mut portal)? {
            rows.push(portal.row().to_vec());
        }
        self.sync().map(|()| rows)
    }

    /// Sets what the session starts with and RESET goes back to, as a client's startup message
    /// does. `session_authorization` is the user's name, and `rowproof.database` the database's.
    pub fn configure(&mut self, name: &str, value: &str) -> Result<()> {
        self.session.settings.configure(&name.to_lowercase(), value)?;
        self.session.settings.end_transaction();
        self.session.apply_settings();
        Ok(())
    }

    /// The settings that a server reports and that have changed since the last call: at first, all.
    pub fn changed_settings(&mut self) -> Vec<(&'static str, String)> {
        let now = &self.session.settings.current;
        if self.reported.as_ref().is_some_and(|before| Arc::ptr_eq(before, now)) {
            return Vec::new();
        }
        let before = self.reported.replace(now.clone());
        let changed =
            |name: &&&str| before.as_ref().is_none_or(|old| old.get(name) != now.get(name));
        let value = |name: &&'static str| (*name, now.get(name).unwrap_or_default().to_owned());
        REPORTED.iter().filter(changed).map(value).collect()
    }

    /// The notices since the last call. Only the latest thousand are kept.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.session.notices)
    }

    /// What the text forms of values depend on, such as the time zone.
    pub fn values(&self) -> &rowproof_values::Context {
        &self.session.values
    }

    /// The number that `pg_backend_pid()` gives.
    pub fn id(&self) -> u32 {
        self.session.id
    }

    /// A handle that other threads can keep.
    pub fn cancel_handle(&self) -> CancelHandle {
        self.cancel.clone()
    }

    /// Starts `statement_timeout` anew and forgets any cancel, as for a portal that is taken up
    /// again. [`Connection::start`] does so too.
    pub fn restart_clock(&mut self) {
        self.session.interrupt.clear();
        if *self.cancel.lasting.lock() {
            self.cancel.cancel();
        }
        let timeout = self.session.settings.current.statement_timeout;
        self.session.deadline = timeout.map(|timeout| Instant::now() + timeout);
        let notices = &mut self.session.notices;
        notices.drain(..notices.len().saturating_sub(1000));
    }

    fn drop_temporary_objects(&mut self) -> Result<()> {
        self.update_view();
        match self.view.schema.schema_named("pg_temp") {
            Some(_) => self.run_internal("DROP SCHEMA pg_temp CASCADE"),
            None => Ok(()),
        }
    }

    fn run_internal(&mut self, sql: &str) -> Result<()> {
        self.script(sql)?.into_iter().try_for_each(|parsed| self.run_parsed(parsed))
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.cancel.resume();
        self.rollback();
        self.session.settings = settings::Settings::new();
        // Dropping must not wait long for another's DDL. What stays is removed at the next opening.
        if !std::thread::panicking() && self.configure("lock_timeout", "1s").is_ok() {
            _ = self.drop_temporary_objects().and_then(|()| self.sync());
        }
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection")
            .field("id", &self.id())
            .field("status", &self.status())
            .finish()
    }
}
