//! `LIKE`, `ILIKE` and `SIMILAR TO`.

use super::characters::lower;
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("{text|name|bpchar|bytea|}like", |a| like(a).map(Value::Bool));
    r.scalar("{textn|namen|bpcharn|bytean|not}like", |a| Ok((!like(a)?).into()));
    r.scalar("{text|name|bpchar}iclike texticlike(citext,{ci|}text)", |a| Ok(ilike(a)?.into()));
    r.scalar(
        "{text|name|bpchar}icnlike texticnlike(citext,{ci|}text)",
        |a| Ok((!ilike(a)?).into()),
    );
    r.scalar("like_escape(text,text)", |a| {
        let escape = single(a.text(1)?.chars())?;
        Ok(Value::Text(with_backslashes(a.text(0)?.chars(), escape).into_iter().collect()))
    });
    r.scalar("like_escape(bytea,bytea)", |a| {
        let escape = single(a.bytes(1)?.iter().copied())?;
        Ok(with_backslashes(a.bytes(0)?.iter().copied(), escape).into())
    });
    r.scalar("similar_to_escape similar_escape", |a| match &a[0] {
        Value::Null => Ok(Value::Null),
        pattern => similar_to_regex(pattern.as_text()?, a.text(1).unwrap_or("\\")).map(Value::from),
    });
}

fn like(a: &Args) -> Result<bool> {
    matches(a[0].as_raw()?, a[1].as_raw()?, matches!(a[0], Value::Text(_)))
}

fn ilike(a: &Args) -> Result<bool> {
    matches(lower(a.text(0)?).as_bytes(), lower(a.text(1)?).as_bytes(), true)
}

/// Only the last `%` is ever tried again, so the time is at most the product of the lengths.
fn matches<'a>(mut text: &'a [u8], mut pattern: &'a [u8], utf8: bool) -> Result<bool> {
    let skip_one = |text: &'a [u8]| {
        let width = if utf8 { text[0].leading_ones().max(1) as usize } else { 1 };
        text.get(width..).unwrap_or_default()
    };
    let mut retry: Option<(&[u8], &[u8])> = None;
    loop {
        (text, pattern) = match (text, pattern) {
            ([], []) | (_, [b'%']) => return Ok(true),
            (_, [b'%', rest @ ..]) => {
                // No match can start before the next byte that the pattern asks for.
                if let [wanted, ..] = rest
                    && !b"%_\\".contains(wanted)
                {
                    let Some(at) = text.iter().position(|byte| byte == wanted) else {
                        return Ok(false);
                    };
                    text = &text[at..];
                }
                retry = Some((text, pattern));
                (text, rest)
            }
            ([], _) => return Ok(false),
            (_, [b'\\']) => {
                return Err(Error::new("22025", "LIKE pattern must not end with escape character"));
            }
            (_, [b'_', rest @ ..]) => (skip_one(text), rest),
            ([byte, after @ ..], [b'\\', wanted, rest @ ..]) if byte == wanted => (after, rest),
            ([byte, after @ ..], [wanted, rest @ ..]) if byte == wanted && *wanted != b'\\' => {
                (after, rest)
            }
            _ => match retry {
                Some((text, pattern)) => (skip_one(text), pattern),
                None => return Ok(false),
            },
        };
    }
}

/// The escape character, if there is one.
fn single<T>(mut escape: impl Iterator<Item = T>) -> Result<Option<T>> {
    match (escape.next(), escape.next()) {
        (first, None) => Ok(first),
        _ => Err(Error::new("22025", "invalid escape string")
            .with_hint("Escape string must be empty or one character.")),
    }
}

/// A pattern that means the same with the backslash as its escape character.
fn with_backslashes<T>(pattern: impl Iterator<Item = T>, escape: Option<T>) -> Vec<T>
where
    T: Copy + PartialEq + From<u8>,
{
    let backslash = T::from(b'\\');
    let (mut out, mut escaped) = (Vec::new(), false);
    for item in pattern {
        let escapes = !escaped && Some(item) == escape;
        if escapes || !escaped && item == backslash {
            out.push(backslash);
        }
        if !escapes {
            out.push(item);
        }
        escaped = escapes;
    }
    out
}

/// Escaped double quotes divide the pattern into three, of which `substring` gives the middle.
pub(super) fn similar_to_regex(pattern: &str, escape: &str) -> Result<String> {
    let escape = single(escape.chars())?;
    let mut out = String::from("^(?:");
    let mut separators = ["){1,1}?(", "){1,1}(?:"].into_iter();
    // The depth of brackets, and where a `]` would be a member of the outermost, not its end.
    let (mut depth, mut first_member) = (0, 0);
    let mut chars = pattern.chars();
    while let Some(c) = chars.next() {
        match c {
            _ if Some(c) == escape => match chars.next() {
                Some('"') if depth == 0 => out += separators.next().ok_or_else(too_many_parts)?,
                Some(next) => out.extend(['\\', next]),
                None => {}
            },
            '\\' => out += "\\\\",
            '[' => {
                out.push(c);
                depth += 1;
                if depth == 1 {
                    first_member = out.len() + usize::from(chars.as_str().starts_with('^'));
                }
            }
            _ if depth > 0 => {
                depth -= usize::from(c == ']' && out.len() > first_member);
                out.push(c);
            }
            '%' => out += ".*",
            '_' => out.push('.'),
            '(' => out += "(?:",
            '.' | '^' | '$' => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    Ok(out + ")$")
}

fn too_many_parts() -> Error {
    let message =
        "SQL regular expression may not contain more than two escape-double-quote separators";
    Error::new("2200C", message)
}
