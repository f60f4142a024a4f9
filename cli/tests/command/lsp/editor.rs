//! An editor, as far as the server can tell.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use url::Url;

use crate::sandbox::Sandbox;

/// A server that is silent for this long has stalled, however busy the machine is.
const STALL: Duration = Duration::from_secs(60);

pub(super) const QUERY_FILE: &str = "queries/a.sql";
pub(super) const RUST_FILE: &str = "src/lib.rs";
pub(super) const MIGRATION: &str = "migrations/1_init.sql";

pub(super) struct Editor {
    pub(super) sandbox: Sandbox,
    server: Child,
    messages: Receiver<Value>,
    next_id: i64,
    buffers: HashMap<String, String>,
    /// The last `publishDiagnostics` for each URI.
    published: HashMap<String, Value>,
    /// The methods of the server's own requests.
    pub(super) asked: Vec<String>,
}

impl Editor {
    /// On a crate with the usual schema and these files.
    pub(super) fn with(files: &[(&str, &str)]) -> Self {
        let usual = [("rowproof.toml", ""), (QUERY_FILE, ""), (RUST_FILE, "")];
        Editor::on(Sandbox::with(&[&usual, files].concat()))
    }

    pub(super) fn on(sandbox: Sandbox) -> Self {
        let mut editor = Editor::spawn(sandbox, &[]);
        editor.initialize(json!({}));
        editor
    }

    pub(super) fn spawn(sandbox: Sandbox, flags: &[&str]) -> Self {
        let mut command = sandbox.command(&[&["lsp"], flags].concat());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut stdout = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || {
            while let Some(Ok(header)) = (&mut stdout).lines().next() {
                let length: usize =
                    header.strip_prefix("Content-Length: ").unwrap().parse().unwrap();
                let mut body = vec![0; length + "\r\n".len()];
                stdout.read_exact(&mut body).unwrap();
                _ = sender.send(serde_json::from_slice(&body).unwrap());
            }
        });
        let (buffers, published, asked) = Default::default();
        Editor { sandbox, server, messages, next_id: 0, buffers, published, asked }
    }

    pub(super) fn initialize(&mut self, capabilities: Value) {
        self.request(
            "initialize",
            json!({ "rootUri": self.uri(""), "capabilities": capabilities }),
        );
        self.notify("initialized", json!({}));
    }

    pub(super) fn uri(&self, path: &str) -> String {
        Url::from_file_path(self.sandbox.path(path)).unwrap().into()
    }

    pub(super) fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(super) fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub(super) fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The next message, if it is a response.
    fn receive(&mut self) -> Option<Value> {
        let message = self.messages.recv_timeout(STALL).expect("the server has stalled or ended");
        match message["method"].as_str() {
            Some("textDocument/publishDiagnostics") => {
                let uri = message["params"]["uri"].as_str().unwrap().to_owned();
                self.published.insert(uri, message["params"].clone());
            }
            Some(method) => self.asked.push(method.to_owned()),
            None => return Some(message),
        }
        None
    }

    pub(super) fn next_response(&mut self) -> Value {
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    pub(super) fn response(&mut self, method: &str, params: Value) -> Value {
        self.next_id += 1;
        let request =
            json!({ "jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params });
        self.send(&request.to_string());
        let response = self.next_response();
        assert_eq!(response["id"], self.next_id);
        response
    }

    #[track_caller]
    pub(super) fn request(&mut self, method: &str, params: Value) -> Value {
        let response = self.response(method, params);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    /// Opens a file with this text, or replaces its text. Nothing is saved.
    pub(super) fn edit(&mut self, path: &str, text: &str) {
        if self.buffers.insert(path.to_owned(), text.to_owned()).is_some() {
            return self.change(path, json!({ "text": text }));
        }
        let document =
            json!({ "uri": self.uri(path), "languageId": "", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// Replaces some bytes of an open file, and sends only that.
    pub(super) fn splice(&mut self, path: &str, bytes: Range<usize>, new: &str) {
        let text = self.buffers.get_mut(path).unwrap();
        let range =
            json!({ "start": position(text, bytes.start), "end": position(text, bytes.end) });
        text.replace_range(bytes, new);
        self.change(path, json!({ "range": range, "text": new }));
    }

    fn change(&mut self, path: &str, change: Value) {
        self.next_id += 1;
        let document = json!({ "uri": self.uri(path), "version": self.next_id });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    /// Waits for the diagnostics of the change just made.
    pub(super) fn await_version(&mut self, path: &str) {
        let (uri, version) = (self.uri(path), self.next_id);
        while self.published.get(&uri).is_none_or(|last| last["version"] != version) {
            self.receive();
        }
    }

    pub(super) fn close(&mut self, path: &str) {
        self.buffers.remove(path);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(path) } }));
    }

    /// Gives the file this text, and makes a request at the cursor in it.
    pub(super) fn ask(&mut self, method: &str, path: &str, text: &str) -> Value {
        self.edit(path, &text.replace('▌', ""));
        self.ask_at(method, path, text.find('▌').unwrap())
    }

    pub(super) fn ask_at(&mut self, method: &str, path: &str, offset: usize) -> Value {
        let at = position(&self.text(path), offset);
        let params = json!({
            "textDocument": { "uri": self.uri(path) },
            "position": at,
            "range": { "start": at, "end": at },
            "context": { "includeDeclaration": false, "diagnostics": [] },
        });
        self.request(&format!("textDocument/{method}"), params)
    }

    pub(super) fn text(&self, path: &str) -> String {
        let saved = || std::fs::read_to_string(self.sandbox.path(path)).unwrap_or_default();
        self.buffers.get(path).cloned().unwrap_or_else(saved)
    }

    /// A file's diagnostics once the server has caught up.
    pub(super) fn diagnostics(&mut self, path: &str) -> Vec<Value> {
        self.ask_at("hover", "none", 0);
        self.last_diagnostics(path)
    }

    fn last_diagnostics(&self, path: &str) -> Vec<Value> {
        let last = self.published.get(&self.uri(path));
        last.map(|last| last["diagnostics"].as_array().unwrap().clone()).unwrap_or_default()
    }

    /// Each as its code and the text that it underlines.
    pub(super) fn findings(&mut self, path: &str) -> Vec<String> {
        let (all, text) = (self.diagnostics(path), self.text(path));
        let brief = |it: &Value| {
            format!("{} {}", it["code"].as_str().unwrap(), &text[bytes(&text, &it["range"])])
        };
        all.iter().map(brief).collect()
    }

    /// Sends nothing, and waits until a file has diagnostics with these codes.
    pub(super) fn await_codes(&mut self, path: &str, codes: &[&str]) {
        while !self.last_diagnostics(path).iter().map(|it| &it["code"]).eq(codes) {
            self.receive();
        }
    }

    /// Each location as its file and its line, with the range in «».
    pub(super) fn lines(&self, locations: &Value) -> Vec<String> {
        let line = |location: &Value| {
            let full =
                Url::parse(location["uri"].as_str().unwrap()).unwrap().to_file_path().unwrap();
            let path = full.strip_prefix(self.sandbox.path("")).unwrap().to_str().unwrap();
            let text = self.text(&path.replace('\\', "/"));
            let Range { start, end } = bytes(&text, &location["range"]);
            let before = text[..start].rsplit('\n').next().unwrap().trim_start();
            let after = text[end..].lines().next().unwrap_or_default();
            format!(
                "{}: {before}«{}»{after}",
                full.file_name().unwrap().display(),
                &text[start..end]
            )
        };
        locations.as_array().into_iter().flatten().map(line).collect()
    }

    /// The file's text after these edits.
    pub(super) fn edited(&self, path: &str, edits: &[Value]) -> String {
        let mut text = self.text(path);
        let mut edits: Vec<_> =
            edits.iter().map(|edit| (bytes(&text, &edit["range"]), edit)).collect();
        edits.sort_by_key(|(range, _)| range.start);
        for (range, edit) in edits.into_iter().rev() {
            text.replace_range(range, edit["newText"].as_str().unwrap());
        }
        text
    }

    /// Closes the server's input, and gives its exit status and its log.
    pub(super) fn leave(&mut self) -> (i32, String) {
        drop(self.server.stdin.take());
        let log = std::io::read_to_string(self.server.stderr.take().unwrap()).unwrap();
        (self.server.wait().unwrap().code().unwrap(), log)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({ "line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count() })
}

pub(super) fn offset(text: &str, wanted: &Value) -> usize {
    let mut boundaries = (0..=text.len()).filter(|at| text.is_char_boundary(*at));
    boundaries.find(|at| position(text, *at) == *wanted).unwrap_or_else(|| panic!("no {wanted}"))
}

fn bytes(text: &str, range: &Value) -> Range<usize> {
    offset(text, &range["start"])..offset(text, &range["end"])
}

/// A query file with this one statement.
pub(super) fn named(sql: &str) -> String {
    format!("-- name: q\n{sql}")
}
