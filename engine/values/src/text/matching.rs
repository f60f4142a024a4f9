//! The SQL functions that use regular expressions.

use std::sync::Arc;

use super::functions::{split, within_limit};
use super::like::similar_to_regex;
use super::regex::{Match, Options, Regex};
use crate::array::Array;
use crate::error::{Error, Result};
use crate::registry::{Args, Registry, Rows};
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("{text|name|bpchar}regexeq", |a| Ok(test(a, "")?.into()));
    r.scalar("{text|name|bpchar}regexne", |a| Ok((!test(a, "")?).into()));
    r.scalar("{text|name|bpchar}icregexeq texticregexeq(citext,{ci|}text)", |a| {
        Ok(test(a, "i")?.into())
    });
    r.scalar("{text|name|bpchar}icregexne texticregexne(citext,{ci|}text)", |a| {
        Ok((!test(a, "i")?).into())
    });
    r.scalar("regexp_like", |a| Ok(test(a, single_flags(a, 2, "regexp_like")?)?.into()));
    r.scalar("substring(text,text)", |a| substring(a, a.text(1)?));
    r.scalar("substring(text,text,text)", |a| {
        substring(a, &similar_to_regex(a.text(1)?, a.text(2)?)?)
    });
    r.scalar("regexp_match", first_groups);
    r.set("regexp_matches", all_groups);
    r.scalar("regexp_count", |a| {
        let (from, regex) = (start(a, 2)?, pattern(a, single_flags(a, 3, "regexp_count")?)?);
        Ok(regex.find_all(a.text(0)?, from).count().into())
    });
    r.scalar("regexp_substr", |a| {
        Ok(nth_group(a, 4, "regexp_substr")?
            .map(|(from, to)| a.text(0).map(|t| &t[from..to]))
            .transpose()?
            .into())
    });
    r.scalar("regexp_instr", |a| {
        let at_end = match a.int_or(4, 0)? {
            option @ (0 | 1) => option == 1,
            other => return Err(bad_parameter("endoption", other)),
        };
        let Some((from, to)) = nth_group(a, 5, "regexp_instr")? else { return Ok(Value::Int(0)) };
        Ok((a.text(0)?[..if at_end { to } else { from }].chars().count() + 1).into())
    });
    r.scalar("regexp_replace", replace);
    r.scalar("regexp_split_to_array", split_to_array);
    r.set("regexp_split_to_table", split_to_table);

    r.scalar("regexp_match(citext,citext{|,text})", |a| caseless(a, 2, first_groups));
    r.set("regexp_matches(citext,citext{|,text})", |a| caseless(a, 2, all_groups));
    r.scalar("regexp_replace(citext,citext,text{|,text})", |a| caseless(a, 3, replace));
    r.scalar("regexp_split_to_array(citext,citext{|,text})", |a| caseless(a, 2, split_to_array));
    r.set("regexp_split_to_table(citext,citext{|,text})", |a| caseless(a, 2, split_to_table));
    r.scalar("replace(citext,citext,citext)", |a| {
        replace(&Args { values: &[a[0].clone(), a[1].clone(), a[2].clone(), "giq".into()], ..*a })
    });
    r.scalar("split_part(citext,citext,int4)", |a| {
        let parts =
            split_to_array(&Args { values: &[a[0].clone(), a[1].clone(), "iq".into()], ..*a });
        Ok(parts?.as_array()?.element(&[a.int(2)? as i32]))
    });
}

/// Calls a function as `citext` does: it ignores case unless its flags ask for `c`.
fn caseless<T>(a: &Args, flags: usize, function: fn(&Args) -> Result<T>) -> Result<T> {
    let own = a.text_or(flags, "")?;
    let changed = if own.contains('c') { own.into() } else { format!("{own}i").into() };
    function(&Args { values: &[&a.values[..flags], &[changed]].concat(), ..*a })
}

fn first_groups(a: &Args) -> Result<Value> {
    let (text, regex) = (a.text(0)?, pattern(a, single_flags(a, 2, "regexp_match")?)?);
    Ok(regex.find(text, 0).map(|found| groups(text, &found)).into())
}

fn all_groups(a: &Args) -> Result<Rows> {
    let (text, flags) = (a.text(0)?, a.text_or(2, "")?);
    let limit = if flags.contains('g') { usize::MAX } else { 1 };
    let regex = pattern(a, flags)?;
    Ok(rows(regex.find_all(text, 0).take(limit).map(|found| groups(text, &found)).collect()))
}

fn split_to_array(a: &Args) -> Result<Value> {
    Ok(Array::new(pieces(a, "regexp_split_to_array")?).into())
}

fn split_to_table(a: &Args) -> Result<Rows> {
    pieces(a, "regexp_split_to_table").map(rows)
}

fn rows(values: Vec<Value>) -> Rows {
    Box::new(values.into_iter().map(Ok))
}

fn compile(a: &Args, pattern: &str, flags: &str) -> Result<Arc<Regex>> {
    let mut options = Options::default();
    for flag in flags.chars().filter(|&flag| flag != 'g') {
        if !options.set(flag)? {
            return Err(Error::parameter(format!("invalid regular expression option: \"{flag}\"")));
        }
    }
    a.call.memo(&[flags, "\0", pattern].concat(), || Regex::new(pattern, options))
}

fn pattern(a: &Args, flags: &str) -> Result<Arc<Regex>> {
    compile(a, a.text(1)?, flags)
}

/// The flags of a function that does not take `g`.
fn single_flags<'a>(a: &Args<'a>, index: usize, function: &str) -> Result<&'a str> {
    match a.text_or(index, "")? {
        flags if flags.contains('g') => {
            Err(Error::parameter(format!("{function}() does not support the \"global\" option")))
        }
        flags => Ok(flags),
    }
}

fn bad_parameter(name: &str, value: i64) -> Error {
    Error::parameter(format!("invalid value for parameter \"{name}\": {value}"))
}

/// An optional argument whose default is its least value.
fn at_least(a: &Args, index: usize, least: i64, name: &str) -> Result<usize> {
    match a.int_or(index, least)? {
        value if value < least => Err(bad_parameter(name, value)),
        value => Ok(value as usize),
    }
}

/// The byte at which the search starts, which may lie past the end.
fn start(a: &Args, index: usize) -> Result<usize> {
    let skipped = at_least(a, index, 1, "start")? - 1;
    let before = split(a.text(0)?, skipped).0;
    Ok(before.len() + skipped - before.chars().count())
}

fn test(a: &Args, flags: &str) -> Result<bool> {
    Ok(pattern(a, flags)?.is_match(a.text(0)?))
}

/// The groups of a match, or the whole of it if the pattern has none.
fn reported(found: &Match) -> &[Option<(usize, usize)>] {
    &found.groups[usize::from(found.groups.len() > 1)..]
}

fn groups(text: &str, found: &Match) -> Value {
    let texts = reported(found).iter().map(|span| span.map(|(from, to)| &text[from..to]).into());
    texts.collect::<Array>().into()
}

fn substring(a: &Args, pattern: &str) -> Result<Value> {
    let text = a.text(0)?;
    let span = compile(a, pattern, "")?.find(text, 0).and_then(|found| reported(&found)[0]);
    Ok(span.map(|(from, to)| &text[from..to]).into())
}

/// For the arguments `text, pattern, start, n`, then flags and a group's number at `flags`.
fn nth_group(a: &Args, flags: usize, function: &str) -> Result<Option<(usize, usize)>> {
    let (from, n) = (start(a, 2)?, at_least(a, 3, 1, "n")?);
    let group = at_least(a, flags + 1, 0, "subexpr")?;
    let found =
        pattern(a, single_flags(a, flags, function)?)?.find_all(a.text(0)?, from).nth(n - 1);
    Ok(found.and_then(|found| match group {
        0 => found.groups[0],
        _ => reported(&found).get(group - 1).copied().flatten(),
    }))
}

fn replace(a: &Args) -> Result<Value> {
    let (text, template) = (a.text(0)?, a.text(2)?);
    let positioned = matches!(a[3], Value::Int(_));
    let from = if positioned { start(a, 3)? } else { 0 };
    let flags = a.text_or(if positioned { 5 } else { 3 }, "")?;
    let n = if a.has(4) { at_least(a, 4, 0, "n")? } else { usize::from(!flags.contains('g')) };
    let regex = pattern(a, flags)?;
    let wanted = if n == 0 { usize::MAX } else { 1 };
    let (mut out, mut copied) = (String::new(), 0);
    for found in regex.find_all(text, from).skip(n.saturating_sub(1)).take(wanted) {
        out.push_str(&text[copied..found.start]);
        expand(template, text, &found, &mut out);
        within_limit(out.len())?;
        copied = found.end;
    }
    Ok((out + &text[copied..]).into())
}

/// Appends a replacement, in which `\1` is a group, `\&` the match and `\\` a backslash.
fn expand(mut template: &str, text: &str, found: &Match, out: &mut String) {
    while let Some((plain, rest)) = template.split_once('\\') {
        out.push_str(plain);
        let group = match rest.bytes().next() {
            Some(digit @ b'1'..=b'9') => usize::from(digit - b'0'),
            Some(b'&') => 0,
            _ => {
                out.push('\\');
                template = rest.strip_prefix('\\').unwrap_or(rest);
                continue;
            }
        };
        out.extend(found.groups.get(group).copied().flatten().map(|(from, to)| &text[from..to]));
        template = &rest[1..];
    }
    out.push_str(template);
}

/// What lies between the matches. An empty match at either end, or right after another, is none.
fn pieces(a: &Args, function: &str) -> Result<Vec<Value>> {
    let (text, regex) = (a.text(0)?, pattern(a, single_flags(a, 2, function)?)?);
    let (mut pieces, mut from) = (Vec::new(), 0);
    for found in regex.find_all(text, 0) {
        if found.start < text.len() && found.end > from {
            pieces.push(text[from..found.start].into());
            from = found.end;
        }
    }
    pieces.push(text[from..].into());
    Ok(pieces)
}
