//! Cuts a query file at its `-- name:` lines.
//!
//! Such a line may be inside a block comment or a string. Either that is meant, as when a query is
//! commented out, or the query above left something open. It is taken as meant only if the comment
//! or string closes, and what results is well-formed SQL.

use std::ops::Range;

use rowproof_analyzer::{Code, Dialect, Edition, Schema, split};

/// A `-- name:` line, or sqlc's other form, `/* name: … */`.
#[derive(Clone)]
pub(super) struct Header {
    /// The line without its indentation and ending.
    pub(super) line: Range<usize>,
    /// The words after `name:`.
    pub(super) words: Vec<Range<usize>>,
}

/// Each header with the text below it. The text above the first header comes first, with none.
pub(super) fn sections(dialect: Dialect, text: &str) -> Vec<(Option<Header>, Range<usize>)> {
    let headers = headers(text);
    let mut sections = Vec::new();
    let (mut header, mut start, mut rest) = (None, 0, headers.as_slice());
    loop {
        rest = &rest[quoted_headers(dialect, text, start, rest)..];
        sections.push((header, start..rest.first().map_or(text.len(), |next| next.line.start)));
        let Some((next, after)) = rest.split_first() else { return sections };
        (header, start, rest) = (Some(next.clone()), next.line.end, after);
    }
}

/// How many of the headers that follow `start` are only the content of a comment or a string.
fn quoted_headers(dialect: Dialect, text: &str, start: usize, headers: &[Header]) -> usize {
    let Some(first) = headers.first() else { return 0 };
    if is_closed(dialect, &text[start..first.line.start]) {
        return 0;
    }
    // With every header written as a line comment, one pass shows the first that is not quoted.
    let mut marked = text[start..].to_owned();
    for header in headers {
        let at = header.line.start - start;
        marked.replace_range(at..at + 2, "--");
    }
    let comments = split(dialect, &marked).line_comments;
    let is_comment = |header: &Header| {
        comments.binary_search_by_key(&(header.line.start - start), |span| span.start()).is_ok()
    };
    let is_block = |header: &Header| text[header.line.clone()].starts_with("/*");
    let count = match headers.iter().any(is_block) {
        // Rewriting a block comment upsets the nesting of one around it.
        true => headers.iter().position(|next| is_closed(dialect, &text[start..next.line.start])),
        false => headers.iter().position(is_comment),
    };
    let count = count.unwrap_or(headers.len());
    let body = &text[start..headers.get(count).map_or(text.len(), |next| next.line.start)];
    if !is_closed(dialect, body) {
        return 0;
    }
    let holds_a_header = |statement: &Range<usize>| {
        headers[..count].iter().any(|header| statement.contains(&(header.line.start - start)))
    };
    let is_malformed = |statement: Range<usize>| {
        let analysis = Schema::new(dialect, Edition::default()).analyze(&body[statement]);
        analysis.diagnostics.iter().any(|found| found.code == Code::Syntax)
    };
    let statements = split(dialect, body).statements.into_iter().map(|span| span.range());
    if statements.filter(holds_a_header).any(is_malformed) { 0 } else { count }
}

/// Whether every string, quoted name and block comment in `sql` ends within it.
pub(super) fn is_closed(dialect: Dialect, sql: &str) -> bool {
    let comments = split(dialect, &format!("{sql}\n--")).line_comments;
    comments.last().is_some_and(|last| last.start() > sql.len())
}

fn headers(text: &str) -> Vec<Header> {
    let offset = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    let range = |part: &str| offset(part)..offset(part) + part.len();
    let header = |line: &str| {
        let comment = match line.strip_prefix("--") {
            Some(comment) => comment,
            None => {
                line.strip_prefix("/*")?.strip_suffix("*/").filter(|inner| !inner.contains("*/"))?
            }
        };
        let (label, rest) = comment.split_once(':')?;
        let words: Vec<&str> = rest.split_whitespace().collect();
        let well_formed =
            matches!(words[..], [_]) || matches!(words[..], [_, last] if last.starts_with(':'));
        // Prose such as "Name: as the user typed it" is a comment like any other.
        let label = label.trim();
        (label == "name" || well_formed && label.eq_ignore_ascii_case("name"))
            .then(|| Header { line: range(line), words: words.into_iter().map(range).collect() })
    };
    text.lines().map(str::trim).filter_map(header).collect()
}
