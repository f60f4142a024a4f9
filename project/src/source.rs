//! The text of a file, and places in it.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// A named text: a file's, or that of SQL from elsewhere. Cheap to clone.
#[derive(Clone)]
pub struct Source(Arc<Contents>);

struct Contents {
    path: PathBuf,
    text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Wraps `text` as it is. Text that is in no file can have an empty path.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        let (path, text) = (path.into(), text.into());
        Source(Arc::new(Contents { path, text, line_starts: OnceLock::new() }))
    }

    /// The path by which the file was opened.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The place of these bytes, widened to whole characters and cut to the text.
    pub fn place(&self, range: Range<usize>) -> Place {
        let start = self.text().floor_char_boundary(range.start);
        let end = self.text().ceil_char_boundary(range.end.clamp(start, self.text().len()));
        Place { source: self.clone(), range: start..end }
    }

    /// A line without its ending. Lines count from 1.
    pub fn line(&self, number: usize) -> Option<&str> {
        self.text()[*self.line_starts().get(number.checked_sub(1)?)?..].lines().next()
    }

    fn line_starts(&self) -> &[usize] {
        self.0.line_starts.get_or_init(|| {
            let after_feeds = self.text().match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(after_feeds).collect()
        })
    }

    /// The index of the line that holds a byte, and that line's first byte. Both count from 0.
    pub fn line_of(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts();
        let index = starts.partition_point(|start| *start <= offset) - 1;
        (index, starts[index])
    }

    fn position(&self, offset: usize) -> (usize, usize) {
        let (index, start) = self.line_of(offset);
        (index + 1, self.text()[start..offset].chars().count() + 1)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.path()).finish()
    }
}

/// A stretch of a [`Source`]. It displays as `path:line:column`.
#[derive(Clone, Debug)]
pub struct Place {
    source: Source,
    range: Range<usize>,
}

impl Place {
    /// The text that it is in.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Its bytes in the source's text.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The text that it covers.
    pub fn text(&self) -> &str {
        &self.source.text()[self.range()]
    }

    /// The line and column of its first character. Both count from 1, and columns count characters.
    pub fn start(&self) -> (usize, usize) {
        self.source.position(self.range.start)
    }

    /// The line and column after its last character.
    pub fn end(&self) -> (usize, usize) {
        self.source.position(self.range.end)
    }

    /// The place of a range that counts from this place's start, such as a span from the analyzer.
    pub fn part(&self, range: Range<usize>) -> Place {
        self.source.place(self.range.start + range.start..self.range.start + range.end)
    }

    /// Its first line in three parts: before it, within it and after it.
    pub(crate) fn first_line(&self) -> [&str; 3] {
        let text = self.source.text();
        let Range { start, end } = self.range();
        let line_end = text[start..].find(['\r', '\n']).map_or(text.len(), |at| start + at);
        let end = end.min(line_end);
        [&text[self.source.line_of(start).1..start], &text[start..end], &text[end..line_end]]
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.start();
        write!(f, "{}:{line}:{column}", self.source.path().display())
    }
}
