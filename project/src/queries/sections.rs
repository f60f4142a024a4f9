//! Cuts a query file at its `-- name:` lines.
//!
//! Such a line may be inside a block comment or a string. Either that is meant, as when a query is
//! commented out, or the query above left something open. A comment between statements that closes
//! is meant. Within a statement, two stray quotes can pair up, so the line is passed over only if
//! that statement is well-formed and no statement starts below the line.

use std::ops::Range;

use rowproof_analyzer::{Code, Dialect, Edition, Schema, split};

/// A `-- name:` line, or sqlc's other forms, `/* name: … */` and MySQL's `# name:`.
#[derive(Clone)]
pub(super) struct Header {
    /// The line without its indentation and ending.
    pub(super) line: Range<usize>,
    /// The words after `name:`.
    pub(super) words: Vec<Range<usize>>,
}

/// Each header with the text below it. The text above the first header comes first, with none.
pub(super) fn sections(dialect: Dialect, text: &str) -> Vec<(Option<Header>, Range<usize>)> {
    let headers = headers(dialect, text);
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
    let end_of = |index: usize| headers.get(index).map_or(text.len(), |next| next.line.start);
    if headers.is_empty() || is_closed(dialect, &text[start..end_of(0)]) {
        return 0;
    }
    // With an empty line comment put before each header, one pass shows the first that is not quoted.
    let (mut probed, mut probes) = (text[start..end_of(0)].to_owned(), Vec::new());
    for index in 0..=headers.len() {
        probes.push(probed.len() + 1);
        probed += "\n--\n";
        probed += &text[end_of(index)..end_of(index + 1)];
    }
    let comments = split(dialect, &probed).line_comments;
    let is_comment =
        |probe: &usize| comments.binary_search_by_key(probe, |span| span.start()).is_ok();
    let Some(count) = probes.iter().position(is_comment) else { return 0 };

    let body = &text[start..end_of(count)];
    for statement in split(dialect, body).statements {
        let is_inside = |index: &usize| statement.range().contains(&(end_of(*index) - start));
        let inside: Vec<usize> = (0..count).filter(is_inside).collect();
        let names_a_statement = |index: &usize| {
            starts_a_statement(dialect, &text[headers[*index].line.end..end_of(index + 1)])
        };
        if inside.iter().any(names_a_statement)
            || !inside.is_empty() && is_malformed(dialect, &body[statement.range()])
        {
            return 0;
        }
    }
    count
}

fn starts_a_statement(dialect: Dialect, sql: &str) -> bool {
    let starts =
        ["select", "insert", "replace", "update", "delete", "merge", "with", "values", "call"];
    split(dialect, sql).statements.first().is_some_and(|first| {
        let word =
            sql[first.range()].split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
        starts.iter().any(|start| word.is_some_and(|word| word.eq_ignore_ascii_case(start)))
    })
}

fn is_malformed(dialect: Dialect, statement: &str) -> bool {
    let analysis = Schema::new(dialect, Edition::default()).analyze(statement);
    analysis.diagnostics.iter().any(|found| found.code == Code::Syntax)
}

/// Whether every string, quoted name and block comment in `sql` ends within it.
pub(super) fn is_closed(dialect: Dialect, sql: &str) -> bool {
    let comments = split(dialect, &format!("{sql}\n--")).line_comments;
    comments.last().is_some_and(|last| last.start() > sql.len())
}

fn headers(dialect: Dialect, text: &str) -> Vec<Header> {
    let offset = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    let range = |part: &str| offset(part)..offset(part) + part.len();
    let header = |line: &str| {
        let comment = match line
            .strip_prefix("--")
            .or(line.strip_prefix('#').filter(|_| dialect == Dialect::Mysql))
        {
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
