//! The case and the class of a character. A case maps one character to one, so `ß` has no capital.

pub(crate) fn to_lower(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

pub(crate) fn to_upper(c: char) -> char {
    let mut full = c.to_uppercase();
    let step = match c as u32 {
        _ if full.len() == 1 => return full.next().unwrap_or(c),
        // Greek letters with an iota below have a capital of one character and one of two.
        0x1f80..=0x1f87 | 0x1f90..=0x1f97 | 0x1fa0..=0x1fa7 => 8,
        0x1fb3 | 0x1fc3 | 0x1ff3 => 9,
        _ => 0,
    };
    char::from_u32(c as u32 + step).unwrap_or(c)
}

pub(crate) fn lower(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.chars().map(to_lower).collect() }
}

pub(crate) fn upper(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_uppercase() } else { text.chars().map(to_upper).collect() }
}

pub(crate) fn is_alphanumeric(c: char) -> bool {
    c.is_ascii_digit() || c.is_alphabetic()
}

pub(super) fn is_word(c: char) -> bool {
    c == '_' || is_alphanumeric(c)
}

/// Spaces that forbid a line break do not count.
pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\u{85}' | '\u{a0}' | '\u{2007}' | '\u{202f}')
}

fn is_graphic(c: char) -> bool {
    !c.is_control() && !is_space(c)
}

pub(super) type Class = fn(char) -> bool;

/// A POSIX class, such as `alpha`.
pub(super) fn class(name: &str) -> Option<Class> {
    Some(match name {
        "alnum" => is_alphanumeric,
        "alpha" => char::is_alphabetic,
        "ascii" => |c| c.is_ascii(),
        "blank" => |c| c == ' ' || c == '\t',
        "cntrl" => char::is_control,
        "digit" => |c| c.is_ascii_digit(),
        "graph" => is_graphic,
        "lower" => char::is_lowercase,
        "print" => |c| !c.is_control(),
        "punct" => |c| is_graphic(c) && !is_alphanumeric(c),
        "space" => is_space,
        "upper" => char::is_uppercase,
        "word" => is_word,
        "xdigit" => |c| c.is_ascii_hexdigit(),
        _ => return None,
    })
}
