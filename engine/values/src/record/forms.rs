//! A record as text and on the wire.

use std::fmt::Write;

use super::Record;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::forms::{Wire, is_space, send_sized};
use crate::types::Type;
use crate::value::Value;

pub(crate) fn parse(text: &str, ty: &Type, cx: &Context) -> Result<Record> {
    let malformed = |detail: &str| {
        Error::new("22P02", format!("malformed record literal: \"{text}\"")).with_detail(detail)
    };
    let opened = text.trim_start_matches(is_space).strip_prefix('(');
    let mut rest = opened.ok_or_else(|| malformed("Missing left parenthesis."))?;
    let mut fields = Vec::new();
    for field in ty.fields() {
        if !fields.is_empty() {
            rest = rest.strip_prefix(',').ok_or_else(|| malformed("Too few columns."))?;
        }
        let part = parse_part(&mut rest, &[',', ')']);
        fields.push(match part.ok_or_else(|| malformed("Unexpected end of input."))? {
            Some(text) => field.ty.parse(&text, cx)?,
            None => Value::Null,
        });
    }
    let after = rest.strip_prefix(')').ok_or_else(|| malformed("Too many columns."))?;
    if !after.chars().all(is_space) {
        return Err(malformed("Junk after right parenthesis."));
    }
    Ok(Record::new(ty.base().clone(), fields))
}

/// Reads a field or a range's bound, up to one of `ends`. Gives `None` if the text ends first, and
/// `Some(None)` if there is nothing to read.
pub(crate) fn parse_part(rest: &mut &str, ends: &[char]) -> Option<Option<String>> {
    if rest.starts_with(ends) {
        return Some(None);
    }
    let (mut text, mut quoted) = (String::new(), false);
    let mut chars = rest.chars();
    while quoted || !chars.as_str().starts_with(ends) {
        match chars.next()? {
            '\\' => text.push(chars.next()?),
            '"' if quoted && chars.as_str().starts_with('"') => text.extend(chars.next()),
            '"' => quoted = !quoted,
            c => text.push(c),
        }
    }
    *rest = chars.as_str();
    Some(Some(text))
}

pub(crate) fn print(record: &Record, cx: &Context, out: &mut String) -> Result<()> {
    out.push('(');
    for (index, (ty, value)) in record.typed().enumerate() {
        if index > 0 {
            out.push(',');
        }
        print_part(value, ty, "\"\\(),", cx, out)?;
    }
    out.push(')');
    Ok(())
}

/// Prints a field or a range's bound, in quotes if it holds space or one of `special`.
pub(crate) fn print_part(
    value: &Value,
    ty: &Type,
    special: &str,
    cx: &Context,
    out: &mut String,
) -> Result<()> {
    if value.is_null() {
        return Ok(());
    }
    let text = ty.to_text(value, cx)?;
    // Each level of nesting doubles the quotes.
    if text.len() > crate::value::MAX_LENGTH / 2 {
        return Err(Error::too_long());
    }
    if text.is_empty() || text.contains(|c| is_space(c) || special.contains(c)) {
        let _ = write!(out, "\"{}\"", text.replace('\\', "\\\\").replace('"', "\"\""));
    } else {
        out.push_str(&text);
    }
    Ok(())
}

pub(crate) fn receive(mut wire: Wire, ty: &Type, cx: &Context) -> Result<Record> {
    let (sent, expected) = (wire.i32()?, ty.fields().len());
    if sent as usize != expected {
        let message = format!("wrong number of columns: {sent}, expected {expected}");
        return Err(Error::new("42804", message));
    }
    let mut fields = Vec::new();
    for field in ty.fields() {
        wire.expect_type(&field.ty)?;
        fields.push(wire.sized(&field.ty, cx)?);
    }
    wire.end()?;
    Ok(Record::new(ty.base().clone(), fields))
}

pub(crate) fn send(record: &Record, out: &mut Vec<u8>) -> Result<()> {
    out.extend((record.fields.len() as u32).to_be_bytes());
    record.typed().try_for_each(|(ty, value)| {
        out.extend(ty.oid().to_be_bytes());
        send_sized(value, ty, out)
    })
}
