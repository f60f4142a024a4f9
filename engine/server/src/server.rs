//! Listening, and stopping.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rowproof_engine::{Database, Error};

use crate::clients::{Clients, Seat};
use crate::fault::{self, Fault};
use crate::login;
use crate::scram::Password;
use crate::session::Session;
use crate::wire::{Socket, Wire};

/// As much as a main thread usually has.
const STACK: usize = 8 << 20;

/// A running server. Dropping it cancels every statement, rolls every transaction back, and waits
/// for the sessions to end.
pub struct Server {
    address: SocketAddr,
    clients: Arc<Clients>,
    watcher: Option<JoinHandle<()>>,
    acceptor: Option<JoinHandle<()>>,
}

impl Server {
    /// Serves `database`, on threads of its own, to at most `connections` clients at a time.
    pub fn start(
        listener: TcpListener,
        database: Database,
        password: Password,
        connections: usize,
    ) -> io::Result<Server> {
        let (address, clients) = (listener.local_addr()?, Arc::new(Clients::new(connections)));
        let (watched, accepted) = (clients.clone(), clients.clone());
        let mut server = Server { address, clients, watcher: None, acceptor: None };
        server.watcher = Some(thread::Builder::new().spawn(move || watched.watch())?);
        let accept = move || accept(&listener, &accepted, &database, &Arc::new(password));
        server.acceptor = Some(thread::Builder::new().spawn(accept)?);
        Ok(server)
    }

    /// Where a client on this machine reaches it.
    pub fn address(&self) -> SocketAddr {
        let mut address = self.address;
        match address.ip() {
            ip if !ip.is_unspecified() => {}
            ip if ip.is_ipv4() => address.set_ip(Ipv4Addr::LOCALHOST.into()),
            _ => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        }
        address
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.clients.stop();
        // Only a connection wakes the thread that waits for one.
        let woken = TcpStream::connect_timeout(&self.address(), Duration::from_secs(1)).is_ok();
        for thread in [self.acceptor.take().filter(|_| woken), self.watcher.take()] {
            _ = thread.map(JoinHandle::join);
        }
    }
}

fn accept(
    listener: &TcpListener,
    clients: &Arc<Clients>,
    database: &Database,
    password: &Arc<Password>,
) {
    while !clients.is_stopping() {
        let Ok((stream, _)) = listener.accept() else {
            // Most likely no file descriptor is left, until some client goes.
            thread::sleep(Duration::from_millis(50));
            continue;
        };
        let socket = Arc::new(Socket::new(stream));
        let Some(seat) = clients.seat(socket.clone()) else { return };
        let (database, password) = (database.clone(), password.clone());
        let session = move || serve(Wire::new(socket), &seat, database, &password);
        // If no thread can be had, the client finds its connection closed.
        _ = thread::Builder::new().name("session".into()).stack_size(STACK).spawn(session);
    }
}

fn serve(mut wire: Wire, seat: &Seat, database: Database, password: &Password) {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        let connection = login::log_in(&mut wire, seat, &database, password)?;
        Session::new(&mut wire, &seat.clients, connection).run()
    }));
    let error = match outcome {
        Ok(Err(Fault::Gone)) if seat.clients.is_stopping() => {
            Error::new("57P01", "terminating connection because the server is stopping")
        }
        Ok(Ok(()) | Err(Fault::Gone)) => return,
        Ok(Err(Fault::Fatal(error) | Fault::Statement(error))) => error,
        Err(_) => Error::new("XX000", "internal error: the session has panicked"),
    };
    _ = wire.send(&fault::error_response("FATAL", &error, "")).and_then(|()| wire.flush());
}
