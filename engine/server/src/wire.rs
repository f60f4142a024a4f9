//! Messages to and from one socket, within their limits.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bytes::{Buf, BytesMut};
use parking_lot::Mutex;
use pgwire::messages::{DecodeContext, Message, PgWireFrontendMessage, ProtocolVersion};

use crate::fault::{Fault, Result};

/// The longest message before login, in bytes.
const LOGIN_MESSAGE_LIMIT: usize = 10_000;
/// The longest message after it.
const MESSAGE_LIMIT: usize = 256 << 20;
/// Output is sent once there is this much, so that rows stream.
const CHUNK: usize = 64 << 10;
/// How much a busy session's input may grow while its end is looked for.
const READ_AHEAD: usize = 1 << 20;

/// A client's socket, shared by its session and the thread that watches over all of them.
pub(crate) struct Socket {
    stream: TcpStream,
    /// The session holds this while it waits for a message, and not while it runs one.
    input: Mutex<Input>,
    abandoned: AtomicBool,
}

struct Input {
    bytes: BytesMut,
    scratch: Box<[u8]>,
    /// No message has been taken since the last probe.
    stalled: bool,
}

impl Input {
    /// Whether there was more to read.
    fn read(&mut self, mut stream: &TcpStream) -> io::Result<bool> {
        loop {
            match stream.read(&mut self.scratch) {
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                outcome => {
                    let count = outcome?;
                    self.bytes.extend_from_slice(&self.scratch[..count]);
                    return Ok(count > 0);
                }
            }
        }
    }

    fn fill(&mut self, stream: &TcpStream, length: usize) -> Result {
        while self.bytes.len() < length {
            if !self.read(stream)? {
                return Err(Fault::Gone);
            }
        }
        Ok(())
    }
}

impl Socket {
    pub(crate) fn new(stream: TcpStream) -> Socket {
        _ = stream.set_nodelay(true);
        let input =
            Input { bytes: BytesMut::new(), scratch: vec![0; CHUNK].into(), stalled: false };
        Socket { stream, input: Mutex::new(input), abandoned: AtomicBool::new(false) }
    }

    /// Takes no more messages, not even those that have arrived.
    pub(crate) fn abandon(&self, how: Shutdown) {
        self.abandoned.store(true, Ordering::Relaxed);
        _ = self.stream.shutdown(how);
    }

    pub(crate) fn is_abandoned(&self) -> bool {
        self.abandoned.load(Ordering::Relaxed)
    }

    /// Abandons the socket if the session has been busy since the last probe and the client has
    /// hung up. The end of the stream may lie behind further messages, so those are read and kept.
    pub(crate) fn probe(&self) {
        let Some(mut input) = self.input.try_lock() else { return };
        if !std::mem::replace(&mut input.stalled, true)
            || self.stream.set_read_timeout(Some(Duration::from_millis(1))).is_err()
        {
            return;
        }
        let is_open = loop {
            match (input.bytes.len() < READ_AHEAD).then(|| input.read(&self.stream)) {
                Some(Ok(true)) => {}
                Some(Ok(false)) => break false,
                Some(Err(cause)) => {
                    break matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut);
                }
                None => break matches!(self.stream.take_error(), Ok(None)),
            }
        };
        if !is_open || self.stream.set_read_timeout(None).is_err() {
            self.abandon(Shutdown::Both);
        }
    }
}

/// How far the conversation has come, which decides what may be received.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    /// Messages have no type byte yet.
    Startup,
    Login,
    Session,
}

/// The session's end of a socket.
pub(crate) struct Wire {
    socket: Arc<Socket>,
    pub(crate) output: BytesMut,
}

impl Wire {
    pub(crate) fn new(socket: Arc<Socket>) -> Wire {
        Wire { socket, output: BytesMut::new() }
    }

    /// One whole message. Memory is taken as its bytes arrive, not for the length that it claims.
    pub(crate) fn frame(&mut self, stage: Stage) -> Result<BytesMut> {
        let Socket { stream, input, .. } = &*self.socket;
        let (mut input, start) = (input.lock(), usize::from(stage != Stage::Startup));
        input.fill(stream, start + 4)?;
        let length = (&input.bytes[start..]).get_u32() as usize;
        let limit = if stage == Stage::Session { MESSAGE_LIMIT } else { LOGIN_MESSAGE_LIMIT };
        if !(4..=limit).contains(&length) {
            let message = format!("invalid message length {length}: it must be 4 to {limit} bytes");
            return Err(Fault::protocol(message));
        }
        input.fill(stream, start + length)?;
        input.stalled = false;
        let frame = input.bytes.split_to(start + length);
        if length > READ_AHEAD {
            input.bytes = BytesMut::from(&input.bytes[..]);
        }
        if self.socket.is_abandoned() { Err(Fault::Gone) } else { Ok(frame) }
    }

    pub(crate) fn send(&mut self, message: &impl Message) -> Result {
        let start = self.output.len();
        message.encode(&mut self.output).map_err(|cause| {
            self.output.truncate(start);
            Fault::fatal("54000", format!("cannot send the answer: {cause}"))
        })?;
        if self.output.len() >= CHUNK { self.flush() } else { Ok(()) }
    }

    pub(crate) fn flush(&mut self) -> Result {
        (&self.socket.stream).write_all(&self.output)?;
        match self.output.len() > READ_AHEAD {
            true => self.output = BytesMut::new(),
            false => self.output.clear(),
        }
        Ok(())
    }
}

pub(crate) fn decode(mut frame: BytesMut, stage: Stage) -> Result<PgWireFrontendMessage> {
    let mut context = DecodeContext::new(ProtocolVersion::PROTOCOL3_0);
    context.awaiting_frontend_ssl = false;
    context.awaiting_frontend_startup = stage == Stage::Startup;
    PgWireFrontendMessage::decode(&mut frame, &context)?
        .ok_or_else(|| Fault::protocol("invalid message: it is too short"))
}

/// Refuses SQL text that `decode` would alter: bytes that are no UTF-8, or lie behind its end.
pub(crate) fn check_text(frame: &[u8]) -> Result {
    let mut parts = frame[5..].splitn(3, |byte| *byte == 0);
    let strings = match frame[0] {
        b'Q' => 1,
        b'P' => 2,
        _ => return Ok(()),
    };
    parts.by_ref().take(strings).try_for_each(|part| text(part).map(drop))?;
    match (frame[0], parts.next(), parts.next()) {
        (b'Q', Some([]), None) | (b'P', Some(_), _) => Ok(()),
        _ => Err(Fault::statement("08P01", "invalid message format")),
    }
}

pub(crate) fn text(bytes: &[u8]) -> Result<&str> {
    let offset = match str::from_utf8(bytes) {
        Ok(text) => match text.find('\0') {
            None => return Ok(text),
            Some(offset) => offset,
        },
        Err(cause) => cause.valid_up_to(),
    };
    let message = format!("invalid byte sequence for encoding \"UTF8\": {:#04x}", bytes[offset]);
    Err(Fault::statement("22021", message))
}
