//! Keeps each connection's prepared statements, which these drivers leave to their caller.
//!
//! A client has no identity to ask for, and its own address changes when it moves. But it encodes
//! every request into one buffer that lives in the connection's shared allocation, and shows that
//! buffer to each argument. A [`Probe`] is an argument that notes the buffer's address and fails, so
//! that nothing is sent. A cached statement holds a weak reference to the same allocation, so no
//! other connection can get that address while we remember it.
//!
//! Statement names are unique in the process. A mix-up could therefore only make the server say
//! that a statement does not exist, which [`Statements::recover`] handles, and never run another.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytes::BytesMut;
use tokio_postgres::Statement;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{IsNull, ToSql, Type, to_sql_checked};

use crate::error::BoxError;
use crate::query::Request;

/// An argument that finds out which connection encodes it.
#[derive(Debug, Default)]
pub(super) struct Probe(AtomicUsize);

#[derive(Debug)]
struct NotSent;

impl fmt::Display for NotSent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a probe is never sent")
    }
}

impl std::error::Error for NotSent {}

impl ToSql for Probe {
    fn to_sql(&self, _: &Type, buffer: &mut BytesMut) -> Result<IsNull, BoxError> {
        self.0.store(std::ptr::from_mut(buffer).addr(), Relaxed);
        Err(Box::new(NotSent))
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl Probe {
    /// The statements of the connection, or `None` if it is closed.
    pub(super) fn statements(&self) -> Option<Statements> {
        Some(self.0.load(Relaxed)).filter(|address| *address != 0).map(Statements)
    }
}

/// We never learn that a connection has closed, so each shard forgets its least recently used one
/// when it is full. If that one is still open, it only has to prepare its statements again.
const CONNECTIONS_A_SHARD: usize = 64;
const SHARDS: usize = 17;

struct Shard {
    connections: BTreeMap<usize, Connection>,
    clock: u64,
}

#[derive(Default)]
struct Connection {
    /// By the address and length of the SQL, which is static.
    statements: BTreeMap<(usize, usize), Statement>,
    last_used: u64,
}

static CACHE: [Mutex<Shard>; SHARDS] =
    [const { Mutex::new(Shard { connections: BTreeMap::new(), clock: 0 }) }; SHARDS];

/// The cached statements of one connection.
#[derive(Clone, Copy)]
pub(super) struct Statements(usize);

impl Statements {
    pub(super) fn get(self, request: &Request) -> Option<Statement> {
        let shard = &mut *self.shard();
        let connection = shard.connections.get_mut(&self.0)?;
        shard.clock += 1;
        connection.last_used = shard.clock;
        let statement = connection.statements.get(&key(request))?;
        // Two crates may have the same text, and other types for it.
        let mut types = request.arguments.iter().zip(statement.params());
        types.all(|(argument, ty)| [0, ty.oid()].contains(&argument.oid)).then(|| statement.clone())
    }

    pub(super) fn insert(self, request: &Request, statement: Statement) {
        let shard = &mut *self.shard();
        shard.clock += 1;
        let connection = shard.connections.entry(self.0).or_default();
        connection.last_used = shard.clock;
        connection.statements.insert(key(request), statement);
        if shard.connections.len() > CONNECTIONS_A_SHARD {
            let oldest = shard.connections.values().map(|connection| connection.last_used).min();
            shard.connections.retain(|_, connection| Some(connection.last_used) != oldest);
        }
    }

    /// Looks at the failure of a cached statement, and says whether to try a fresh one.
    ///
    /// A migration can change a statement's result or drop the type of its parameter, and `DISCARD
    /// ALL` removes it. The other statements are then suspect too, so all are forgotten.
    pub(super) fn recover(self, error: &tokio_postgres::Error) -> bool {
        let Some(refusal) = error.as_db_error() else { return false };
        let stale = match refusal.code().code() {
            "0A000" => refusal.routine() == Some("RevalidateCachedQuery"),
            "26000" | "42804" | "42846" | "42883" | "XX000" => true,
            _ => false,
        };
        if stale {
            self.shard().connections.remove(&self.0);
        }
        // With a context, the error came from inside a procedure, which may have committed work.
        stale && refusal.where_().is_none()
    }

    fn shard(self) -> MutexGuard<'static, Shard> {
        CACHE[self.0 % SHARDS].lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn key(request: &Request) -> (usize, usize) {
    (request.sql.as_ptr().addr(), request.sql.len())
}

/// The error to report when preparing fails: in a transaction, the one that aborted it.
pub(super) fn first_cause(
    stale: Option<tokio_postgres::Error>,
    error: tokio_postgres::Error,
) -> tokio_postgres::Error {
    stale.filter(|_| error.code() == Some(&SqlState::IN_FAILED_SQL_TRANSACTION)).unwrap_or(error)
}

/// Whether to send the statement unnamed, in one round trip.
///
/// The driver looks an unknown column type up while the rows wait behind it, and so hangs on a
/// large result. Such a statement is prepared, and closed after its one use.
pub(super) fn goes_unnamed(request: &Request) -> bool {
    !request.prepare && !request.has_schema_types
}
