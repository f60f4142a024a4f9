//! The life of a connection: takes messages, and decides when to check and to publish.

use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use rowproof_analyzer::editor::with_deep_stack;
use rowproof_project::Watch;
use serde_json::{Value, from_value, json};

use crate::documents::Documents;
use crate::features::{self, Features, Publisher};
use crate::protocol::{Changed, Closed, Opened, path_of};
use crate::transport::{self, Incoming};
use crate::workspace::{Extent, Overrides, Workspace};

/// How the editor left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It sent `shutdown` first.
    Orderly,
    /// It did not.
    Abrupt,
}

/// Serves one editor until it sends `exit` or closes `input`. It fails if `output` does.
pub fn serve(
    overrides: Overrides,
    input: impl BufRead + Send + 'static,
    output: impl Write + Send,
) -> io::Result<Ending> {
    let messages = transport::listen(input)?;
    with_deep_stack(move || {
        let documents = Documents::default();
        let mut server = Server {
            output,
            phase: Phase::Starting,
            client: Value::Null,
            workspace: Workspace::new(overrides, &documents.buffers),
            documents,
            publisher: Publisher::default(),
            next_look: Instant::now(),
            requests_sent: 0,
        };
        match server.run(&messages) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(cause),
            _ if server.phase == Phase::ShutDown => Ok(Ending::Orderly),
            _ => Ok(Ending::Abrupt),
        }
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server<W> {
    output: W,
    phase: Phase,
    /// The editor's capabilities.
    client: Value,
    documents: Documents,
    workspace: Workspace,
    publisher: Publisher,
    /// When the disk is next looked at.
    next_look: Instant,
    requests_sent: i32,
}

impl<W: Write> Server<W> {
    fn run(&mut self, messages: &Receiver<Incoming>) -> io::Result<()> {
        loop {
            let work = self.workspace.next_work().filter(|_| self.phase == Phase::Running);
            let patience = match work {
                Some(_) => Duration::ZERO,
                None => self.next_look.saturating_duration_since(Instant::now()),
            };
            match messages.recv_timeout(patience) {
                Ok(Incoming::Message(Message::Notification(last))) if last.method == "exit" => {
                    return Ok(());
                }
                Ok(Incoming::Message(Message::Notification(message))) => self.notice(message),
                Ok(Incoming::Message(Message::Request(request))) => self.answer(request)?,
                Ok(Incoming::Message(Message::Response(_))) => {}
                Ok(Incoming::Malformed(error)) => transport::write_raw(&mut self.output, &error)?,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Err(RecvTimeoutError::Timeout) => match work {
                    Some(extent) => self.check(extent)?,
                    None => self.look_at_disk(),
                },
            }
        }
    }

    fn look_at_disk(&mut self) {
        let start = Instant::now();
        self.workspace.look_at_disk();
        self.next_look = Instant::now() + Watch::pause_after(start.elapsed());
    }

    fn check(&mut self, extent: Extent) -> io::Result<()> {
        let Some(has_new_schema) = self.workspace.check(&self.documents, extent) else {
            return Ok(());
        };
        for params in self.publisher.news(&self.workspace, &self.documents) {
            let method = "textDocument/publishDiagnostics".to_owned();
            Message::from(Notification { method, params }).write(&mut self.output)?;
        }
        if has_new_schema && self.client["workspace"]["inlayHint"]["refreshSupport"] == true {
            self.requests_sent += 1;
            let method = "workspace/inlayHint/refresh".to_owned();
            let request = Request::new(self.requests_sent.into(), method, ());
            Message::from(request).write(&mut self.output)?;
        }
        Ok(())
    }

    fn notice(&mut self, Notification { method, params }: Notification) {
        if self.phase == Phase::Running
            && let Err(cause) = self.take_notice(&method, params)
        {
            // A notification has no answer. Editors keep stderr as the server's log.
            _ = writeln!(io::stderr(), "{method} is ignored: {cause}");
        }
    }

    fn take_notice(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        let documents = &mut self.documents;
        let edited = match method {
            "textDocument/didChange" => documents.change(from_value::<Changed>(params)?),
            "textDocument/didOpen" => documents.open(from_value::<Opened>(params)?.text_document),
            "textDocument/didClose" => {
                documents.close(&from_value::<Closed>(params)?.text_document.uri)
            }
            "workspace/didChangeWorkspaceFolders" => {
                folders(&params["event"]["removed"])
                    .for_each(|path| documents.remove_folder(&path));
                folders(&params["event"]["added"]).for_each(|path| documents.add_folder(path));
                self.workspace.search_again();
                None
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.look_at_disk();
                None
            }
            _ => None,
        };
        if let Some(path) = edited {
            if method != "textDocument/didChange" {
                self.look_at_disk();
                self.workspace.opened_or_closed(&path);
            }
            self.workspace.edited(&path);
            self.publisher.owe(path);
        }
        Ok(())
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let refusal = |code, message: &str| Err((code, message.to_owned()));
        let result = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => Ok(self.initialize(params)),
            (Phase::Starting, _) => {
                refusal(ErrorCode::ServerNotInitialized, "send `initialize` first")
            }
            (Phase::Running, "initialize") => {
                refusal(ErrorCode::InvalidRequest, "the server is running")
            }
            (Phase::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "the server has shut down"),
            (Phase::Running, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            // An editor asks for these at each keystroke, so they wait for no other file.
            (Phase::Running, "textDocument/completion") => {
                self.check(Extent::Urgent)?;
                self.feature(&method, params)
            }
            (Phase::Running, "textDocument/inlayHint") => {
                self.check(Extent::OpenFiles)?;
                self.feature(&method, params)
            }
            (Phase::Running, _) => {
                self.look_at_disk();
                self.check(Extent::Everything)?;
                self.feature(&method, params)
            }
        };
        let response = match result {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err((code, message)) => Response::new_err(id, code as i32, message),
        };
        Message::from(response).write(&mut self.output)
    }

    fn feature(&self, method: &str, params: Value) -> Result<Value, (ErrorCode, String)> {
        let features = Features {
            workspace: &self.workspace,
            documents: &self.documents,
            client: &self.client,
        };
        match catch_unwind(AssertUnwindSafe(|| features.answer(method, params))) {
            Ok(Some(answer)) => {
                answer.map_err(|cause| (ErrorCode::InvalidParams, cause.to_string()))
            }
            Ok(None) => Err((ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
            Err(_) => Err((ErrorCode::InternalError, "rowproof failed: see its log".to_owned())),
        }
    }

    fn initialize(&mut self, params: Value) -> Value {
        let mut roots: Vec<PathBuf> = folders(&params["workspaceFolders"]).collect();
        if roots.is_empty() {
            let root = params["rootUri"].as_str().and_then(path_of);
            roots.extend(root.or(params["rootPath"].as_str().map(PathBuf::from)));
        }
        roots.into_iter().for_each(|root| self.documents.add_folder(root));
        (self.phase, self.client) = (Phase::Running, params["capabilities"].clone());
        json!({
            "capabilities": features::capabilities(),
            "serverInfo": { "name": "rowproof", "version": env!("CARGO_PKG_VERSION") },
        })
    }
}

fn folders(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array().into_iter().flatten().filter_map(|folder| path_of(folder["uri"].as_str()?))
}
