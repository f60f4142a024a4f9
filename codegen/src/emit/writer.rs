//! Indented lines of source.

use crate::text::docs::doc_comment;

/// The width at which a list goes onto several lines.
const WIDTH: usize = 100;

#[derive(Default)]
pub(super) struct Writer {
    text: String,
    depth: usize,
}

impl Writer {
    /// Only the first line is indented, so that a string literal keeps its value.
    pub(super) fn line(&mut self, line: &str) {
        self.text.push_str(&"    ".repeat(self.depth));
        self.text.push_str(line);
        self.text.push('\n');
    }

    /// An empty line, unless a block has just begun.
    pub(super) fn gap(&mut self) {
        if !self.text.ends_with("{\n") {
            self.text.push('\n');
        }
    }

    pub(super) fn doc(&mut self, text: &str) {
        doc_comment(text).iter().for_each(|line| self.line(line));
    }

    pub(super) fn block(&mut self, open: &str, close: &str, body: impl FnOnce(&mut Self)) {
        self.line(open);
        self.indented(body);
        self.line(close);
    }

    pub(super) fn indented(&mut self, body: impl FnOnce(&mut Self)) {
        self.depth += 1;
        body(self);
        self.depth -= 1;
    }

    /// Items between commas: on one line if they fit, and else one to a line.
    pub(super) fn list(&mut self, open: &str, items: &[String], close: &str) {
        let whole = format!("{open}{}{close}", items.join(", "));
        if items.is_empty() || self.depth * 4 + whole.chars().count() <= WIDTH {
            return self.line(&whole);
        }
        self.block(open, close, |out| items.iter().for_each(|item| out.line(&format!("{item},"))));
    }

    pub(super) fn finish(self) -> String {
        self.text
    }
}
