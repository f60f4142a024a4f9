//! Who is connected: limits, cancel keys, and noticing who has gone.

use std::net::Shutdown;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use rowproof_engine::{CancelHandle, Connection};

use crate::fault::{Fault, Result};
use crate::wire::Socket;

/// How many may be logging in at once. One more drops whoever has been at it longest, so that idle
/// sockets cannot keep others out.
const LOGINS: usize = 256;
const LOGIN_TIME: Duration = Duration::from_secs(30);
const TICK: Duration = Duration::from_millis(100);
/// How long a stopping server lets its sessions say so.
const GRACE: Duration = Duration::from_secs(1);

pub(crate) struct Clients {
    limit: usize,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// The oldest first.
    all: Vec<Arc<Client>>,
    stopped: Option<Instant>,
}

struct Client {
    socket: Arc<Socket>,
    arrived: Instant,
    login: OnceLock<Login>,
}

struct Login {
    key: (i32, i32),
    cancel: CancelHandle,
}

/// A client's place in the list, which it leaves when this is dropped.
pub(crate) struct Seat {
    pub(crate) clients: Arc<Clients>,
    client: Arc<Client>,
}

impl Clients {
    pub(crate) fn new(limit: usize) -> Clients {
        Clients { limit, state: Mutex::default(), changed: Condvar::new() }
    }

    /// `None` once the server is stopping.
    pub(crate) fn seat(self: &Arc<Self>, socket: Arc<Socket>) -> Option<Seat> {
        let mut state = self.state.lock();
        if state.stopped.is_some() {
            return None;
        }
        let waiting = state.all.iter().rev().filter(|client| client.login.get().is_none());
        waiting.skip(LOGINS - 1).for_each(|client| client.socket.abandon(Shutdown::Both));
        let client = Arc::new(Client { socket, arrived: Instant::now(), login: OnceLock::new() });
        state.all.push(client.clone());
        Some(Seat { clients: self.clone(), client })
    }

    pub(crate) fn cancel(&self, key: (i32, i32)) {
        let state = self.state.lock();
        let logins = state.all.iter().filter_map(|client| client.login.get());
        logins.filter(|login| login.key == key).for_each(|login| login.cancel.cancel());
    }

    pub(crate) fn stop(&self) {
        self.state.lock().stopped.get_or_insert_with(Instant::now);
        self.changed.notify_all();
    }

    pub(crate) fn is_stopping(&self) -> bool {
        self.state.lock().stopped.is_some()
    }

    /// Ends the work of clients that have gone, until the server has stopped and none is left.
    pub(crate) fn watch(&self) {
        loop {
            let mut state = self.state.lock();
            if state.stopped.is_some() && state.all.is_empty() {
                return;
            }
            self.changed.wait_for(&mut state, TICK);
            let (all, stopped) = (state.all.clone(), state.stopped);
            drop(state);
            all.iter().for_each(|client| client.inspect(stopped));
        }
    }
}

impl Client {
    fn inspect(&self, stopped: Option<Instant>) {
        match (stopped, self.login.get()) {
            (Some(when), _) if when.elapsed() < GRACE => self.socket.abandon(Shutdown::Read),
            (None, Some(_)) => self.socket.probe(),
            (None, None) if self.arrived.elapsed() < LOGIN_TIME => {}
            _ => self.socket.abandon(Shutdown::Both),
        }
        if let Some(login) = self.login.get().filter(|_| self.socket.is_abandoned()) {
            login.cancel.cancel_all();
        }
    }
}

impl Seat {
    /// Counts the client as logged in, and gives the key that cancels its statements.
    pub(crate) fn admit(&self, connection: &Connection) -> Result<(i32, i32)> {
        let secret = getrandom::u32().map_err(|cause| Fault::fatal("58000", cause.to_string()))?;
        let (state, limit) = (self.clients.state.lock(), self.clients.limit);
        if state.all.iter().filter(|client| client.login.get().is_some()).count() >= limit {
            let message = format!("sorry, too many clients already: the limit is {limit}");
            return Err(Fault::fatal("53300", message));
        }
        let key = (connection.id().cast_signed(), secret.cast_signed());
        _ = self.client.login.set(Login { key, cancel: connection.cancel_handle() });
        Ok(key)
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let mut state = self.clients.state.lock();
        state.all.retain(|client| !Arc::ptr_eq(client, &self.client));
        if state.stopped.is_some() {
            self.clients.changed.notify_all();
        }
        // The watcher may still hold the socket, and would keep it open.
        self.client.socket.abandon(Shutdown::Both);
    }
}
