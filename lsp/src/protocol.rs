//! The few of the protocol's types that the server reads, and its positions and URIs.
//!
//! A crate with all of the protocol's types takes longer to compile than this whole server. These
//! also name only the fields that are used, so nothing else that an editor sends can be refused.

use std::path::{Path, PathBuf};

use rowproof_project::{Place, Source};
use serde::{Deserialize, Serialize};
use url::Url;

/// Both count from 0, and `character` counts UTF-16 code units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Default, Deserialize, Serialize)]
pub(crate) struct Position {
    line: usize,
    character: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Default, Deserialize, Serialize)]
pub(crate) struct Range {
    pub(crate) start: Position,
    pub(crate) end: Position,
}

#[derive(Deserialize)]
pub(crate) struct Identifier {
    pub(crate) uri: String,
    pub(crate) version: Option<i64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Opened {
    pub(crate) text_document: OpenedDocument,
}

#[derive(Deserialize)]
pub(crate) struct OpenedDocument {
    #[serde(flatten)]
    pub(crate) identifier: Identifier,
    pub(crate) text: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Changed {
    pub(crate) text_document: Identifier,
    pub(crate) content_changes: Vec<Change>,
}

#[derive(Deserialize)]
pub(crate) struct Change {
    /// `None` for the whole text.
    pub(crate) range: Option<Range>,
    pub(crate) text: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Closed {
    pub(crate) text_document: Identifier,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct AtPosition {
    pub(crate) text_document: Identifier,
    pub(crate) position: Position,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct InRange {
    pub(crate) text_document: Identifier,
    pub(crate) range: Range,
}

impl Position {
    pub(crate) fn of(source: &Source, offset: usize) -> Self {
        let (line, start) = source.line_of(offset);
        Position { line, character: source.text()[start..offset].encode_utf16().count() }
    }

    /// The byte in a text with any line endings. A position past the end of a line is that end, and
    /// one within a character is its start.
    pub(crate) fn offset(self, text: &str) -> usize {
        let line_length = |rest: &str| rest.bytes().position(|byte| matches!(byte, b'\r' | b'\n'));
        let mut start = 0;
        for _ in 0..self.line {
            let Some(length) = line_length(&text[start..]) else { return text.len() };
            start += length + if text[start + length..].starts_with("\r\n") { 2 } else { 1 };
        }
        let rest = &text[start..];
        let (line, mut units) = (&rest[..line_length(rest).unwrap_or(rest.len())], 0);
        let within = line.find(|character: char| {
            units += character.len_utf16();
            units > self.character
        });
        start + within.unwrap_or(line.len())
    }
}

impl Range {
    pub(crate) fn of(place: &Place) -> Self {
        let position = |offset| Position::of(place.source(), offset);
        Range { start: position(place.range().start), end: position(place.range().end) }
    }

    pub(crate) fn touches(self, other: Range) -> bool {
        self.start <= other.end && other.start <= self.end
    }
}

/// `None` for a document that is no file, such as an untitled one or a revision in Git.
pub(crate) fn path_of(uri: &str) -> Option<PathBuf> {
    Url::parse(uri).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()
}

pub(crate) fn uri_of(path: &Path) -> Option<String> {
    Url::from_file_path(path).ok().map(String::from)
}
