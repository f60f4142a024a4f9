//! Messages over a socket, with waits that a deadline or Ctrl-C can end.

use std::io::{self, ErrorKind, Read, Write};
use std::time::Instant;

use bytes::BytesMut;
use fallible_iterator::FallibleIterator;
use postgres_protocol::message::backend::{ErrorResponseBody, Message};
use postgres_protocol::message::frontend;

use crate::database::error::{Error, Result};
use crate::database::interrupts;

/// A socket whose reads time out now and then.
pub(super) trait Stream: Read + Write + Send {}

impl<T: Read + Write + Send> Stream for T {}

/// A stream with TLS, and the hash that binds a login to it.
pub(super) type Encrypted = (Box<dyn Stream>, Option<Vec<u8>>);

/// What ends a wait.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub(super) deadline: Option<Instant>,
    pub(super) interruptible: bool,
}

impl Patience {
    /// Repeats `attempt` for as long as it only times out.
    pub(super) fn wait<T>(self, mut attempt: impl FnMut() -> io::Result<T>) -> Result<T> {
        use ErrorKind::{Interrupted, TimedOut, WouldBlock};
        loop {
            match attempt() {
                Err(cause) if matches!(cause.kind(), WouldBlock | TimedOut | Interrupted) => {}
                done => return Ok(done?),
            }
            if self.interruptible {
                interrupts::check()?;
            }
            if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Err(Error::connection("the server does not answer"));
            }
        }
    }
}

pub(super) struct Wire {
    stream: Box<dyn Stream>,
    incoming: BytesMut,
    /// What is sent before the next wait.
    pub(super) outgoing: BytesMut,
    pub(super) patience: Patience,
}

impl Wire {
    pub(super) fn new(stream: Box<dyn Stream>, patience: Patience) -> Wire {
        Wire { stream, incoming: BytesMut::new(), outgoing: BytesMut::new(), patience }
    }

    pub(super) fn receive(&mut self) -> Result<Message> {
        if !self.outgoing.is_empty() {
            self.stream.write_all(&self.outgoing.split())?;
            self.stream.flush()?;
        }
        loop {
            // Another kind of server's greeting would read as a message of a gigabyte or two.
            let is_huge = self.incoming.get(1).is_some_and(|byte| *byte > 0);
            if is_huge && self.patience.deadline.is_some() {
                return Err(not_postgres());
            }
            if let Some(message) = Message::parse(&mut self.incoming)? {
                return Ok(message);
            }
            let mut buffer = [0; 8192];
            match self.patience.wait(|| self.stream.read(&mut buffer))? {
                0 => return Err(Error::connection("the server closed the connection")),
                length => self.incoming.extend_from_slice(&buffer[..length]),
            }
        }
    }
}

impl Drop for Wire {
    /// Says goodbye after a login, or the server logs a lost connection.
    fn drop(&mut self) {
        if self.patience.deadline.is_none() {
            self.outgoing.clear();
            frontend::terminate(&mut self.outgoing);
            _ = self.stream.write_all(&self.outgoing);
        }
    }
}

pub(super) fn not_postgres() -> Error {
    Error::connection("what answers there is not a PostgreSQL server")
}

/// The error that the server reports.
pub(super) fn reported(body: &ErrorResponseBody) -> Result<Error> {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let fields: Vec<_> =
        body.fields().map(|it| Ok((it.type_(), text(it.value_bytes())))).collect()?;
    let field = |kind: u8| fields.iter().find(|field| field.0 == kind).map(|field| field.1.clone());
    let error = Error::statement(&field(b'C').unwrap_or_default(), field(b'M').unwrap_or_default());
    Ok(Error { constraint: field(b'n'), ..error })
}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        Error::connection(cause)
    }
}
