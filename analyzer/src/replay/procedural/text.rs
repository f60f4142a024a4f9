//! Strings with holes, and the server's ways to quote and match strings.
//!
//! A hole is a private-use character that stands for text we do not know. The lexer takes it for
//! a letter, so `DROP TABLE log_□` still has the tokens of a statement, and its last one says
//! which tables may be meant.

use regex_lite::{Regex, RegexBuilder};

use crate::syntax::keywords;

/// A hole with no identity. Any other hole stands for the same text wherever it occurs.
pub(super) const HOLE: char = '\u{F0000}';
const LAST_HOLE: char = '\u{FFFFD}';
/// The name of the database.
pub(super) const DATABASE: &str = "\u{FFFFD}";
/// A hole for what the server prints between the names and constants of an expression:
/// punctuation, and words of [`GLUE_WORDS`].
pub(super) const GLUE: char = '\u{FFFFC}';
const GLUE_WORDS: &str = "all and any array bigint boolean bpchar case character coalesce date distinct \
    double else end false from inherit integer interval jsonb not null numeric or precision real row \
    smallint text then timestamp true unknown uuid valid enforced varying when without zone";
/// Text of which we know only that it is not NULL.
pub(super) const SOME_TEXT: &str = "\u{F0000}\u{F0000}";

/// Keywords that may name a column, but that `quote_ident` quotes all the same.
#[rustfmt::skip]
pub(super) const QUOTED_KEYWORDS: &[&str] = &[
    "between", "bigint", "bit", "boolean", "char", "character", "coalesce", "dec", "decimal",
    "exists", "extract", "float", "greatest", "grouping", "inout", "int", "integer", "interval",
    "json", "json_array", "json_arrayagg", "json_exists", "json_object", "json_objectagg",
    "json_query", "json_scalar", "json_serialize", "json_table", "json_value", "least",
    "merge_action", "national", "nchar", "none", "normalize", "nullif", "numeric", "out", "overlay",
    "position", "precision", "real", "row", "setof", "smallint", "substring", "time", "timestamp",
    "treat", "trim", "values", "varchar", "xmlattributes", "xmlconcat", "xmlelement", "xmlexists",
    "xmlforest", "xmlnamespaces", "xmlparse", "xmlpi", "xmlroot", "xmlserialize", "xmltable",
];

pub(super) fn numbered_hole(number: u32) -> char {
    char::from_u32(u32::from(HOLE) + number).filter(|hole| *hole < GLUE).unwrap_or(HOLE)
}

pub(super) fn is_hole(c: char) -> bool {
    (HOLE..=LAST_HOLE).contains(&c)
}

pub(super) fn has_hole(text: &str) -> bool {
    !text.is_ascii() && text.chars().any(is_hole)
}

/// Whether this part of a string is more than a hole may hide: another statement, or more DDL.
pub(super) fn may_hold_ddl(text: &str) -> bool {
    let is_verb =
        |word: &str| ["alter", "create", "drop"].iter().any(|v| word.eq_ignore_ascii_case(v));
    text.contains(';') || text.split(|c: char| !c.is_alphanumeric() && c != '_').any(is_verb)
}

#[derive(Clone, Copy, PartialEq)]
enum Piece {
    Char(char),
    One,
    Many,
}

fn matches(pattern: &[Piece], text: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    let (mut piece, mut at, mut retry) = (0, 0, None);
    while at < text.len() {
        match (pattern.get(piece), retry) {
            (Some(Piece::Many), _) => (piece, retry) = (piece + 1, Some((piece + 1, at))),
            (Some(Piece::One), _) if !is_hole(text[at]) => (piece, at) = (piece + 1, at + 1),
            (Some(Piece::Char(c)), _) if *c == text[at] => (piece, at) = (piece + 1, at + 1),
            (_, Some((after, from))) => {
                (piece, at, retry) = (after, from + 1, Some((after, from + 1)));
            }
            (_, None) => return false,
        }
    }
    pattern[piece..].iter().all(|piece| *piece == Piece::Many)
}

/// Whether some filling of the holes of `partial` gives `text`.
pub(super) fn may_be(partial: &str, text: &str) -> bool {
    let piece = |c| if is_hole(c) { Piece::Many } else { Piece::Char(c) };
    // No name is so long, and the search could take the product of the lengths.
    text.len() > 1000 || matches(&partial.chars().map(piece).collect::<Vec<_>>(), text)
}

/// `text LIKE pattern`, where the text may have holes.
pub(super) fn like(text: &str, pattern: &str) -> Option<bool> {
    let (mut pieces, mut chars) = (Vec::new(), pattern.chars());
    while let Some(c) = chars.next() {
        pieces.push(match c {
            '%' => Piece::Many,
            '_' => Piece::One,
            '\\' => Piece::Char(chars.next()?),
            _ => Piece::Char(c),
        });
    }
    if matches(&pieces, text) {
        return Some(true);
    }
    let mut start = text.chars().take_while(|c| !is_hole(*c)).zip(&pieces);
    let differs = start
        .by_ref()
        .take_while(|(_, piece)| **piece != Piece::Many)
        .any(|(c, piece)| ![Piece::One, Piece::Char(c)].contains(piece));
    let mut words = pattern.split(|c: char| !c.is_alphabetic()).map(str::to_lowercase);
    let lacks_word = !text.contains(|c| is_hole(c) && c != GLUE)
        && words.any(|word| !GLUE_WORDS.contains(&word) && !text.to_lowercase().contains(&word));
    (differs || lacks_word || !has_hole(text)).then_some(false)
}

/// A regular expression, if it keeps to what means the same to the server and to us.
pub(super) fn regex(pattern: &str, ignore_case: bool) -> Option<Regex> {
    let mut escapes = pattern.split('\\').skip(1).map(|rest| rest.chars().next());
    let shared = |c: char| "dDsSwW".contains(c) || (c.is_ascii_punctuation() && !"<>".contains(c));
    if !escapes.all(|c| c.is_some_and(shared)) || pattern.replace("(?:", "").contains("(?") {
        return None;
    }
    let mut builder = RegexBuilder::new(pattern);
    builder.case_insensitive(ignore_case).dot_matches_new_line(true).size_limit(1 << 16);
    builder.build().ok()
}

pub(super) fn quote_ident(name: &str) -> String {
    let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    let bare = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(plain)
        && keywords::can_name_column(name)
        && !QUOTED_KEYWORDS.contains(&name);
    if bare { name.to_owned() } else { format!("\"{}\"", name.replace('"', "\"\"")) }
}

pub(super) fn quote_literal(text: &str) -> String {
    let escape = if text.contains('\\') { "E" } else { "" };
    format!("{escape}'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}

/// The server's `format`, which fails beyond `limit` bytes. A NULL argument is `None`.
pub(super) fn format(template: &str, args: &[Option<String>], limit: usize) -> Option<String> {
    let (mut text, mut rest, mut next) = (String::new(), template, 0);
    while let Some((before, spec)) = rest.split_once('%') {
        text.push_str(before);
        let (options, kind) = spec.split_at(spec.find(['s', 'I', 'L', '%'])?);
        rest = &kind[1..];
        if kind.starts_with('%') {
            text.push(options.is_empty().then_some('%')?);
            continue;
        }
        let width = match options.split_once('$') {
            Some((position, width)) => {
                next = position.parse::<usize>().ok()?.checked_sub(1)?;
                width
            }
            None => options,
        };
        let piece = match (&kind[..1], args.get(next)?.as_deref()) {
            ("s", value) => value.unwrap_or_default().to_owned(),
            ("I", value) => quote_ident(value?),
            (_, value) => value.map_or("NULL".to_owned(), quote_literal),
        };
        next += 1;
        let width = if width.is_empty() { 0 } else { width.parse::<i16>().ok()? };
        let padding = usize::from(width.unsigned_abs()).saturating_sub(piece.chars().count());
        let padding = " ".repeat(padding);
        text.extend(if width < 0 { [piece, padding] } else { [padding, piece] });
        if text.len() > limit {
            return None;
        }
    }
    Some(text + rest)
}

/// The elements of a literal of one dimension, such as `{a,"b c",NULL}`.
pub(super) fn array_literal(text: &str) -> Option<Vec<Option<String>>> {
    let mut rest = text.trim().strip_prefix('{')?.strip_suffix('}')?.trim();
    let mut items = Vec::new();
    while !rest.is_empty() && !rest.contains('\\') {
        let (item, after) = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').map(|(item, after)| (Some(item), after))?,
            None => {
                let (item, after) = rest.split_at(rest.find([',', '{']).unwrap_or(rest.len()));
                (Some(item.trim()).filter(|item| !item.eq_ignore_ascii_case("null")), after)
            }
        };
        items.push(item.map(str::to_owned));
        rest = if after.trim().is_empty() { "" } else { after.trim().strip_prefix(',')?.trim() };
    }
    rest.is_empty().then_some(items)
}
