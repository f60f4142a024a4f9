//! The text of a hover, as Markdown or plain. Names and comments in it stay text.

use serde_json::{Value, json};

pub(super) struct Markup {
    is_markdown: bool,
    blocks: Vec<String>,
}

impl Markup {
    /// `formats` are those that the editor can show. One that does not say shows Markdown.
    pub(super) fn new(formats: &Value) -> Self {
        let is_markdown =
            formats.as_array().is_none_or(|all| all.iter().any(|it| it == "markdown"));
        Markup { is_markdown, blocks: Vec::new() }
    }

    pub(super) fn code(&mut self, language: &str, code: &str) {
        let longest_run = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest_run.max(2) + 1);
        self.blocks.push(match self.is_markdown {
            true => format!("{fence}{language}\n{code}\n{fence}"),
            false => code.to_owned(),
        });
    }

    pub(super) fn prose(&mut self, text: &str) {
        self.blocks.push(if self.is_markdown { escaped(text) } else { text.to_owned() });
    }

    pub(super) fn finish(self) -> Option<Value> {
        let kind = if self.is_markdown { "markdown" } else { "plaintext" };
        (!self.blocks.is_empty())
            .then(|| json!({ "kind": kind, "value": self.blocks.join("\n\n") }))
    }
}

/// Some editors show the backslashes, so there are none where Markdown needs none: in a code span,
/// and before an underscore within a word.
fn escaped(text: &str) -> String {
    let has_spans =
        text.matches('`').count().is_multiple_of(2) && !text.contains("``") && !text.contains('\n');
    let (mut out, mut is_in_span) = (String::new(), false);
    for (at, character) in text.char_indices() {
        let is_special = match character {
            '`' if has_spans => {
                is_in_span = !is_in_span;
                false
            }
            '_' => {
                !text[..at].ends_with(char::is_alphanumeric)
                    || !text[at + 1..].starts_with(char::is_alphanumeric)
            }
            other => "\\`*[<&#~".contains(other),
        };
        out.extend((is_special && !is_in_span).then_some('\\'));
        out.push(character);
    }
    out
}
