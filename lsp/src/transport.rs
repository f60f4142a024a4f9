//! Messages on a pair of byte streams.
//!
//! lsp-server's own reader ends the connection at the first message that it cannot parse, and
//! allocates whatever length a header claims. This one reports such a message and goes on.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

pub(crate) enum Incoming {
    Message(Message),
    /// It is no message. This is the error response that it gets.
    Malformed(Value),
}

/// Reads on a thread of its own, so that the editor never waits to write. The channel closes at
/// the end of the input.
pub(crate) fn listen(mut input: impl BufRead + Send + 'static) -> io::Result<Receiver<Incoming>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        while let Some(body) = read_body(&mut input) {
            if sender.send(decode(&body)).is_err() {
                break;
            }
        }
    })?;
    Ok(receiver)
}

/// Whatever stands before a length, such as the rest of a message that had none, is passed over.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|read| *read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse::<u32>().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length.into()).read_to_end(&mut body).ok()?;
            return Some(body);
        }
    }
}

fn decode(body: &[u8]) -> Incoming {
    let malformed = |id: &Value, code: ErrorCode, message: String| {
        let error = json!({ "code": code as i32, "message": message });
        Incoming::Malformed(json!({ "jsonrpc": "2.0", "id": id, "error": error }))
    };
    let value: Value = match serde_json::from_slice(body) {
        Ok(value) => value,
        Err(cause) => return malformed(&Value::Null, ErrorCode::ParseError, cause.to_string()),
    };
    let id = value["id"].clone();
    let is_answer = ["result", "error"].iter().any(|key| value.get(key).is_some());
    let message = match () {
        () if is_answer => serde_json::from_value(value).map(Message::Response),
        () if id.is_null() => serde_json::from_value(value).map(Message::Notification),
        () => serde_json::from_value(value).map(Message::Request),
    };
    match message {
        Ok(message) => Incoming::Message(message),
        // The id of an answer is one of ours, which the editor would take for one of its own.
        Err(cause) if is_answer => {
            malformed(&Value::Null, ErrorCode::InvalidRequest, cause.to_string())
        }
        Err(cause) => malformed(&id, ErrorCode::InvalidRequest, cause.to_string()),
    }
}

/// Writes what [`Message::write`] cannot: a response whose id is null.
pub(crate) fn write_raw(output: &mut impl Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
