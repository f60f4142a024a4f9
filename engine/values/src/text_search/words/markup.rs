//! Recognizes XML tags, comments and entities, which are not indexed.

use super::tokens::is_alphanumeric;

fn is_name_start(c: char) -> bool {
    c.is_ascii_alphabetic() || ":_".contains(c)
}

fn after_name(text: &str) -> &str {
    text.trim_start_matches(|c| is_alphanumeric(c) || ":_.-".contains(c))
}

/// Spaces that may end a line. The others are part of what they stand in.
pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\u{85}' | '\u{a0}' | '\u{2007}' | '\u{202f}')
}

/// What follows an entity, given what follows its `&`.
pub(super) fn after_entity(text: &str) -> Option<&str> {
    let (body, rest) = match text.strip_prefix('#') {
        None => (text, text.starts_with(is_name_start).then(|| after_name(text))?),
        Some(number) => match number.strip_prefix(['x', 'X']) {
            Some(hex) => (hex, hex.trim_start_matches(|c: char| c.is_ascii_hexdigit())),
            None => (number, number.trim_start_matches(|c: char| c.is_ascii_digit())),
        },
    };
    rest.strip_prefix(';').filter(|_| rest.len() < body.len())
}

/// What follows a tag, given what follows its `<`. `hidden` says whether a script or a style is
/// open, and changes with the name alone, even if no whole tag follows.
pub(super) fn after_tag<'a>(text: &'a str, hidden: &mut bool) -> Option<&'a str> {
    if let Some(comment) = text.strip_prefix("!--") {
        return comment.split_once("-->").map(|split| split.1);
    } else if let Some(rest) = ["!D", "!d", "?x"].iter().find_map(|start| text.strip_prefix(start))
    {
        return after_attributes(rest);
    }
    let name = match text.strip_prefix('/') {
        Some(name) => {
            Some(name).filter(|name| name.starts_with(|c: char| c.is_ascii_alphabetic()))?
        }
        None => Some(text).filter(|name| name.starts_with(is_name_start))?,
    };
    let rest = after_name(name);
    if !rest.starts_with(|c| c == '>' || is_space(c)) {
        return rest.strip_prefix("/>");
    }
    if ["script", "style"]
        .iter()
        .any(|hiding| hiding.eq_ignore_ascii_case(&name[..name.len() - rest.len()]))
    {
        *hidden = name.len() == text.len();
    }
    after_attributes(rest)
}

fn after_attributes(text: &str) -> Option<&str> {
    let mut chars = text.chars();
    loop {
        match chars.next()? {
            '>' => return Some(chars.as_str()),
            quote @ ('"' | '\'') => {
                // A backslash right after an escaped character escapes nothing.
                let mut escaped = false;
                while let Some(c) = Some(chars.next()?).filter(|c| *c != quote) {
                    escaped = c == '\\' && !escaped;
                    if escaped {
                        chars.next()?;
                        if chars.as_str().is_empty() {
                            return Some("");
                        }
                    }
                }
            }
            c if c.is_ascii_alphanumeric() || "=-_#/:.&?%~".contains(c) || is_space(c) => {}
            _ => return None,
        }
    }
}
