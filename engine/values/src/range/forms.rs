//! Ranges and multiranges as text and on the wire. `ty` is always the range type.

use super::{Bound, Range, subtype};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::forms::{Wire, is_space, send_sized};
use crate::record::forms::{parse_part, print_part};
use crate::types::Type;
use crate::value::Value;

pub(crate) fn parse(text: &str, ty: &Type, cx: &Context) -> Result<Range> {
    let malformed = || Error::new("22P02", format!("malformed range literal: \"{text}\""));
    let mut rest = text;
    let written = split(&mut rest).filter(|_| rest.chars().all(is_space));
    convert(written.ok_or_else(malformed)?, ty, cx)
}

pub(crate) fn parse_many(text: &str, ty: &Type, cx: &Context) -> Result<Vec<Range>> {
    let malformed = || Error::new("22P02", format!("malformed multirange literal: \"{text}\""));
    let mut rest = text;
    let mut ranges = Vec::new();
    eat(&mut rest, &['{']).ok_or_else(malformed)?;
    while eat(&mut rest, &['}']).is_none() {
        if !ranges.is_empty() {
            eat(&mut rest, &[',']).ok_or_else(malformed)?;
        }
        ranges.push(convert(split(&mut rest).ok_or_else(malformed)?, ty, cx)?);
    }
    if rest.chars().all(is_space) { Ok(Range::merged(ranges)) } else { Err(malformed()) }
}

/// The text of each bound, and whether it is inclusive. `None` is the empty range.
type Written = Option<[(Option<String>, bool); 2]>;

fn eat(rest: &mut &str, wanted: &[char]) -> Option<char> {
    let trimmed = rest.trim_start_matches(is_space);
    *rest = trimmed.strip_prefix(wanted)?;
    trimmed.chars().next()
}

fn split(rest: &mut &str) -> Option<Written> {
    if let Some((word, after)) = rest.trim_start_matches(is_space).split_at_checked(5)
        && word.eq_ignore_ascii_case("empty")
    {
        *rest = after;
        return Some(None);
    }
    let opening = eat(rest, &['[', '('])?;
    let lower = parse_part(rest, &[',', ')', ']'])?;
    eat(rest, &[','])?;
    let upper = parse_part(rest, &[',', ')', ']'])?;
    let closing = eat(rest, &[']', ')'])?;
    Some(Some([(lower, opening == '['), (upper, closing == ']')]))
}

fn convert(written: Written, ty: &Type, cx: &Context) -> Result<Range> {
    let Some([lower, upper]) = written else { return Ok(Range::EMPTY) };
    let bound = |(text, inclusive): (Option<String>, bool)| {
        let value = text.map_or(Ok(Value::Null), |text| subtype(ty)?.parse(&text, cx))?;
        Ok(Bound { value, inclusive })
    };
    Range::new(bound(lower)?, bound(upper)?, ty)
}

pub(crate) fn print(range: &Range, ty: &Type, cx: &Context, out: &mut String) -> Result<()> {
    const SPECIAL: &str = "\"\\()[],";
    if range.empty {
        out.push_str("empty");
        return Ok(());
    }
    out.push(if range.lower.inclusive { '[' } else { '(' });
    print_part(&range.lower.value, subtype(ty)?, SPECIAL, cx, out)?;
    out.push(',');
    print_part(&range.upper.value, subtype(ty)?, SPECIAL, cx, out)?;
    out.push(if range.upper.inclusive { ']' } else { ')' });
    Ok(())
}

pub(crate) fn print_many(all: &[Range], ty: &Type, cx: &Context, out: &mut String) -> Result<()> {
    out.push('{');
    for (index, range) in all.iter().enumerate() {
        if index > 0 {
            out.push(',');
        }
        print(range, ty, cx, out)?;
    }
    out.push('}');
    Ok(())
}

pub(crate) fn receive(mut wire: Wire, ty: &Type, cx: &Context) -> Result<Range> {
    let [flags] = wire.take()?;
    let range = Range::from_flags(flags, || wire.sized(subtype(ty)?, cx))?;
    wire.end()?;
    if range.empty { Ok(range) } else { Range::new(range.lower, range.upper, ty) }
}

pub(crate) fn receive_many(mut wire: Wire, ty: &Type, cx: &Context) -> Result<Vec<Range>> {
    let mut ranges = Vec::new();
    for _ in 0..wire.count()? {
        ranges.push(wire.sized(ty, cx)?.as_range().map_err(|_| wire.invalid())?.clone());
    }
    wire.end().map(|()| Range::merged(ranges))
}

pub(crate) fn send(range: &Range, ty: &Type, out: &mut Vec<u8>) -> Result<()> {
    out.push(range.flags());
    let mut limits = [&range.lower.value, &range.upper.value].into_iter().filter(|v| !v.is_null());
    limits.try_for_each(|value| send_sized(value, subtype(ty)?, out))
}

pub(crate) fn send_many(ranges: &[Range], ty: &Type, out: &mut Vec<u8>) -> Result<()> {
    out.extend((ranges.len() as u32).to_be_bytes());
    ranges.iter().try_for_each(|range| send_sized(&range.clone().into(), ty, out))
}
