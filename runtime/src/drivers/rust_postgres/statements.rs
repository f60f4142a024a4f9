//! Keeps each connection's prepared statements, which these drivers leave to their caller.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tokio_postgres::Statement;

use crate::query::Request;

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

/// The cached statements of the connection with this identity.
#[derive(Clone, Copy)]
pub(super) struct Statements(pub(super) usize);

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

    pub(super) fn clear(self) {
        self.shard().connections.remove(&self.0);
    }

    fn shard(self) -> MutexGuard<'static, Shard> {
        CACHE[self.0 % SHARDS].lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn key(request: &Request) -> (usize, usize) {
    (request.sql.as_ptr().addr(), request.sql.len())
}
