//! As much of Rust's lexical grammar as tells code from comments and literals.
//!
//! It takes any text, where a real lexer gives up on a whole file for one unbalanced bracket.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A closed string literal of any kind, with its prefix and quotes.
    String,
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) start: usize,
}

/// The tokens of a file, without its comments.
///
/// A quote that is not closed yet turns all the code below it into strings, and the strings into
/// code. In such a file, what looks like a string that ends where a call's would begin is none.
pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let all = tokens_of(text, false);
    let is_open =
        all.last().is_some_and(|last| last.kind == Kind::Other && last.text.starts_with('"'));
    if is_open { tokens_of(text, true) } else { all }
}

fn ends_at_a_call(string: &str) -> bool {
    let call = string.rsplit_once("sql!").map(|(_, rest)| rest.trim_start());
    let call = call.and_then(|rest| rest.strip_prefix(['(', '[', '{']));
    let arguments = call.map(|rest| rest.trim_end_matches(['"', '#', 'r']).trim());
    arguments.is_some_and(|before| {
        before.is_empty() || before.starts_with("as ") && before.ends_with(',')
    })
}

fn tokens_of(text: &str, has_stray_quote: bool) -> Vec<Token<'_>> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while start < text.len() {
        let (kind, length) = match next(&text[start..]) {
            (Some(Kind::String), length)
                if has_stray_quote
                    && text[start..].starts_with('"')
                    && ends_at_a_call(&text[start..start + length]) =>
            {
                (Some(Kind::Other), 1)
            }
            found => found,
        };
        tokens.extend(kind.map(|kind| Token { kind, text: &text[start..start + length], start }));
        start += length;
    }
    tokens
}

/// The kind and length of what `rest` starts with. Whitespace and comments have no kind.
fn next(rest: &str) -> (Option<Kind>, usize) {
    let string = |length: Option<usize>| match length {
        Some(length) => (Some(Kind::String), length),
        None => (Some(Kind::Other), rest.len()),
    };
    let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
    let first = rest.chars().next().unwrap_or_default();
    let length = match (&rest[..word], &rest.as_bytes()[word..]) {
        ("", [b'/', b'/', ..]) => return (None, rest.find('\n').unwrap_or(rest.len())),
        ("", [b'/', b'*', ..]) => return (None, block_comment(rest.as_bytes())),
        ("", _) if first.is_whitespace() => return (None, first.len_utf8()),
        ("" | "b" | "c", [b'"', ..]) => return string(quoted(rest.as_bytes(), word + 1)),
        ("r" | "br" | "cr", _) if rest[word..].trim_start_matches('#').starts_with('"') => {
            return string(raw(&rest[word..]).map(|length| word + length));
        }
        ("", [b'\'', ..]) => character(rest),
        ("", [b':', b':', ..] | [b'-', b'>', ..]) => 2,
        ("", _) => first.len_utf8(),
        _ => word,
    };
    (Some(Kind::Other), length)
}

fn block_comment(rest: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 && at < rest.len() {
        (at, depth) = match rest[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    at
}

fn quoted(rest: &[u8], mut at: usize) -> Option<usize> {
    loop {
        match rest.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

fn raw(rest: &str) -> Option<usize> {
    let hashes = rest.find('"')?;
    let closing = format!("\"{}", &rest[..hashes]);
    Some(hashes + 1 + rest[hashes + 1..].find(&closing)? + closing.len())
}

/// A character literal, or only the quote of a lifetime.
fn character(rest: &str) -> usize {
    let mut characters = rest.char_indices().skip(1);
    let closing = match characters.next() {
        Some((_, '\\')) => characters.skip(1).take(16).find(|(_, c)| *c == '\''),
        _ => characters.next().filter(|(_, c)| *c == '\''),
    };
    closing.map_or(1, |(at, _)| at + 1)
}
