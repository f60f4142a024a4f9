//! Writes JSON text.

use std::fmt::Write;

use super::binary::{Node, View};

pub(super) fn write_string(mut text: &str, out: &mut String) {
    out.push('"');
    while let Some(at) = text.bytes().position(|byte| matches!(byte, b'"' | b'\\' | ..0x20)) {
        out.push_str(&text[..at]);
        match text.as_bytes()[at] {
            b'"' => out.push_str("\\\""),
            b'\\' => out.push_str("\\\\"),
            b'\x08' => out.push_str("\\b"),
            b'\x0c' => out.push_str("\\f"),
            b'\n' => out.push_str("\\n"),
            b'\r' => out.push_str("\\r"),
            b'\t' => out.push_str("\\t"),
            control => _ = write!(out, "\\u{control:04x}"),
        }
        text = &text[at + 1..];
    }
    out.push_str(text);
    out.push('"');
}

/// On one line, or with each child on a line of its own, indented from `level`.
pub(super) fn write(node: Node, level: Option<usize>, out: &mut String) {
    let [open, close] = match node.view() {
        View::Null => return out.push_str("null"),
        View::Bool(truth) => return out.push_str(if truth { "true" } else { "false" }),
        View::String(text) => return write_string(text, out),
        View::Number(number) => return write!(out, "{number}").unwrap_or_default(),
        View::Array => ['[', ']'],
        View::Object => ['{', '}'],
    };
    let (inner, mut members) = (level.map(|level| level + 1), node.members());
    out.push(open);
    for index in 0..node.len() {
        if index > 0 {
            out.push_str(if level.is_some() { "," } else { ", " });
        }
        break_line(inner, out);
        if let Some((key, _)) = members.next() {
            write_string(key, out);
            out.push_str(": ");
        }
        write(node.child(index), inner, out);
    }
    break_line(level, out);
    out.push(close);
}

fn break_line(level: Option<usize>, out: &mut String) {
    if let Some(level) = level {
        out.push('\n');
        out.extend(std::iter::repeat_n("    ", level));
    }
}

impl Node<'_> {
    pub(super) fn text(self) -> String {
        let mut out = String::with_capacity(self.bytes().len() + 8);
        write(self, None, &mut out);
        out
    }
}
