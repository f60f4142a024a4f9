//! The answers to an editor's requests, one module for each kind.

mod completion;
mod cursor;
mod diagnostics;
mod edits;
mod fixes;
mod hints;
mod hover;
mod markup;
mod navigation;

use serde_json::{Value, from_value, json};

use self::cursor::Cursor;
pub(crate) use self::diagnostics::Publisher;
use crate::documents::Documents;
use crate::protocol::{AtPosition, InRange};
use crate::workspace::Workspace;

pub(crate) fn capabilities() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        "completionProvider": { "triggerCharacters": ["."] },
        "definitionProvider": true,
        "hoverProvider": true,
        "inlayHintProvider": true,
        "referencesProvider": true,
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    })
}

pub(crate) struct Features<'a> {
    pub(crate) workspace: &'a Workspace,
    pub(crate) documents: &'a Documents,
    /// The editor's capabilities.
    pub(crate) client: &'a Value,
}

impl Features<'_> {
    /// `None` for a method that we do not have.
    pub(crate) fn answer(&self, method: &str, params: Value) -> Option<serde_json::Result<Value>> {
        let with_declaration = params["context"]["includeDeclaration"] == true;
        let only = params["context"]["only"].clone();
        Some(match method.strip_prefix("textDocument/")? {
            "hover" => self.at(params, |cursors| hover::hover(cursors.first()?, self.client)),
            "completion" => self.at(params, |cursors| completion::complete(cursors.first()?)),
            "definition" => {
                self.at(params, |cursors| navigation::definition(cursors, self.documents))
            }
            "references" => self.at(params, |cursors| {
                navigation::references(cursors, self.documents, with_declaration)
            }),
            "inlayHint" => {
                self.within(params, |path, at| hints::hints(self.workspace, path, at.range))
            }
            "codeAction" => {
                self.within(params, |path, at| fixes::fixes(self.workspace, path, at, &only))
            }
            _ => return None,
        })
    }

    /// There is a cursor for each project that the file is in, and none outside SQL.
    fn at(
        &self,
        params: Value,
        answer: impl FnOnce(&[Cursor<'_>]) -> Option<Value>,
    ) -> serde_json::Result<Value> {
        let AtPosition { text_document, position } = from_value(params)?;
        let path = self.documents.path(&text_document.uri);
        let cursors = path.map(|path| Cursor::all(self.workspace, self.documents, &path, position));
        Ok(answer(&cursors.unwrap_or_default()).into())
    }

    fn within(
        &self,
        params: Value,
        answer: impl FnOnce(&std::path::Path, &InRange) -> Vec<Value>,
    ) -> serde_json::Result<Value> {
        let at: InRange = from_value(params)?;
        let path = self.documents.path(&at.text_document.uri);
        Ok(path.map(|path| answer(&path, &at)).unwrap_or_default().into())
    }
}
